//! Tables with rules above and below, as journals set them: as a picture, and as files for a
//! document.

mod cells;
mod files;

pub use files::{csv, latex, markdown};

use crate::error::Result;
use crate::figure::canvas::{Anchor, Canvas, Pen};
use crate::figure::facet::Facet;
use crate::figure::plane::{Size, corners};
use crate::figure::room::Drawing;
use crate::figure::shades::BLACK;
use crate::figure::text::{Block, Font};
use plotters::style::RGBColor;

/// The space on each side of a cell's text: as usual, and where the table must be narrow.
const PADDINGS: [f64; 2] = [8.0, 4.0];
/// The space between two rows, and that on each side of a rule.
const ROW_GAP: f64 = 3.0;
const RULE_GAP: f64 = 2.0;
const HIGHLIGHT: RGBColor = RGBColor(0xd3, 0xe8, 0xf7);
/// The weights of the rules: at the top and the foot, under the headings, and under a heading
/// that spans several columns.
const OUTER_RULE: f64 = 1.2;
const HEADING_RULE: f64 = 0.6;
const SPAN_RULE: f64 = 0.4;
/// Texts are broken at a width that falls by this factor, until the table fits.
const NARROWING: f64 = 0.9;
const NARROWEST: f64 = 20.0;

#[derive(Clone, Default)]
struct Cell {
    /// Labels. A number has one.
    lines: Vec<String>,
    /// As a CSV file has it, and the half-width of its interval.
    field: String,
    margin: Option<String>,
    /// Characters whose room is left empty after a number.
    blank: String,
    is_marked: bool,
}

#[derive(Clone)]
struct Column {
    heading: Vec<String>,
    is_text: bool,
    cells: Vec<Cell>,
}

/// One table, with its texts broken into lines.
#[derive(Clone)]
pub struct Sheet {
    title: String,
    columns: Vec<Column>,
    /// A single `value` is named once, in a heading over the columns from this one on.
    span: Option<(usize, Vec<String>)>,
    padding: f64,
}

impl Cell {
    fn block(&self, font: Font) -> Block {
        let font = if self.is_marked { font.bold() } else { font };
        let mut block = font.stacked(&self.lines);
        let blank = font.width(&self.blank);
        block.width += blank;
        block.lines.iter_mut().for_each(|line| line.width += blank);
        block
    }
}

impl Column {
    fn width_of_cells(&self, font: Font) -> f64 {
        self.cells
            .iter()
            .map(|cell| cell.block(font).width)
            .fold(0.0, f64::max)
    }

    /// With no heading or text wider than `limit`, as far as its words and numbers allow.
    fn within(&self, limit: f64, font: Font) -> Self {
        let mut column = self.clone();
        for cell in column.cells.iter_mut().filter(|_| self.is_text) {
            cell.lines = font.broken(&cell.lines.join(" "), limit);
        }
        column.heading = font.broken(
            &self.heading.join(" "),
            limit.max(column.width_of_cells(font)),
        );
        column
    }
}

impl Sheet {
    /// As narrow as it must be to keep within `room`, if it can be.
    pub fn within(facet: &Facet, font: Font, room: f64) -> Result<Self> {
        let panel = facet.panel;
        let span = match &panel.value[..] {
            [value] => Some((panel.shown.len(), vec![panel.name(value).to_owned()])),
            _ => None,
        };
        let whole = Self {
            title: facet.title.clone(),
            columns: cells::columns(facet)?,
            span,
            padding: PADDINGS[0],
        };
        let mut sheet = whole.clone();
        let mut limit = whole.widths(font).into_iter().fold(0.0, f64::max);
        let width = |sheet: &Self| sheet.widths(font).iter().sum::<f64>();
        while width(&sheet) > room && limit > NARROWEST {
            if sheet.padding == PADDINGS[1] {
                limit *= NARROWING;
                sheet.columns = whole
                    .columns
                    .iter()
                    .map(|column| column.within(limit, font))
                    .collect();
            }
            sheet.padding = PADDINGS[1];
        }
        // What is left over goes back between the columns.
        let spare = (room - 0.1 - width(&sheet)) / (2 * sheet.columns.len()) as f64;
        sheet.padding = (sheet.padding + spare).clamp(PADDINGS[1], PADDINGS[0]);
        let widths = sheet.widths(font);
        if let Some((first, lines)) = &mut sheet.span {
            *lines = font.broken(
                &lines[0],
                widths[*first..].iter().sum::<f64>() - 2.0 * sheet.padding,
            );
        }
        Ok(sheet)
    }

    fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }

    /// With their padding. The last column is widened for the longest word that spans it.
    fn widths(&self, font: Font) -> Vec<f64> {
        let width = |column: &Column| {
            column
                .width_of_cells(font)
                .max(font.widest(&column.heading))
                + 2.0 * self.padding
        };
        let mut widths: Vec<_> = self.columns.iter().map(width).collect();
        if let Some((first, lines)) = &self.span {
            let lack = font.block(&lines.join(" "), 0.0).width + 2.0 * self.padding
                - widths[*first..].iter().sum::<f64>();
            widths
                .iter_mut()
                .rev()
                .take(1)
                .for_each(|last| *last += lack.max(0.0));
        }
        widths
    }

    pub fn draw(&self, font: Font) -> Drawing {
        let mut setter = Setter {
            sheet: self,
            widths: self.widths(font),
            canvas: Canvas::default(),
            top: 0.0,
        };
        let width: f64 = setter.widths.iter().sum();
        setter.rule(0.0, OUTER_RULE);
        if let Some((first, lines)) = &self.span {
            let (left, block) = (
                setter.widths[..*first].iter().sum::<f64>(),
                font.stacked(lines),
            );
            setter.canvas.block(
                (left.midpoint(width), setter.top + block.height / 2.0),
                &block,
                Anchor::Middle,
            );
            setter.top += block.height;
            setter.rule(left + self.padding / 2.0, SPAN_RULE);
        }
        setter.row(
            self.columns
                .iter()
                .map(|column| (font.stacked(&column.heading), false))
                .collect(),
            true,
        );
        setter.rule(0.0, HEADING_RULE);
        for row in 0..self.rows() {
            let cells = self.columns.iter().map(|column| &column.cells[row]);
            setter.row(
                cells
                    .map(|cell| (cell.block(font), cell.is_marked))
                    .collect(),
                false,
            );
        }
        setter.rule(0.0, OUTER_RULE);
        Drawing {
            canvas: setter.canvas,
            size: Size {
                width,
                height: setter.top,
            },
            ..Drawing::default()
        }
    }
}

/// Draws a sheet from the top down.
struct Setter<'a> {
    sheet: &'a Sheet,
    widths: Vec<f64>,
    canvas: Canvas,
    top: f64,
}

impl Setter<'_> {
    fn rule(&mut self, left: f64, weight: f64) {
        let (y, right) = (self.top + RULE_GAP, self.widths.iter().sum());
        self.canvas
            .line(&[(left, y), (right, y)], Pen::solid(BLACK, weight));
        self.top += 2.0 * RULE_GAP;
    }

    /// Each text comes with whether it is highlighted. Headings stand on the foot of their row.
    fn row(&mut self, texts: Vec<(Block, bool)>, is_heading: bool) {
        let tallest = texts
            .iter()
            .map(|(text, _)| text.height)
            .fold(super::text::SIZE, f64::max);
        let (mut left, foot) = (0.0, self.top + tallest + ROW_GAP);
        for (((text, is_marked), column), width) in
            texts.iter().zip(&self.sheet.columns).zip(&self.widths)
        {
            if *is_marked {
                self.canvas.fill(
                    &corners(
                        (left + 1.5, self.top + 0.7),
                        (left + width - 1.5, foot - 0.7),
                    ),
                    HIGHLIGHT,
                    1.0,
                );
            }
            let (x, anchor) = match column.is_text {
                true => (left + self.sheet.padding, Anchor::Start),
                false => (left + width - self.sheet.padding, Anchor::End),
            };
            let y = if is_heading {
                foot - (ROW_GAP + text.height) / 2.0
            } else {
                self.top.midpoint(foot)
            };
            self.canvas.block((x, y), text, anchor);
            left += width;
        }
        self.top = foot;
    }
}
