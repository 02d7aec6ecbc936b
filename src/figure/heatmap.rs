//! A value over two axes, as colour.
//!
//! Each distinct value along an axis gets a cell of the same size, so uneven steps look even. The
//! colours span the panel's own least and greatest values, so those of two panels do not compare.

use super::Drawing;
use super::canvas::{Anchor, BLACK, Canvas, Font, GREY, Pen, Size, WHITE, corners};
use super::facet::{Facet, same};
use super::frame::{Axis, Frame};
use super::legend::{Entry, Legend};
use super::numerals::Numerals;
use super::scale::{Ends, Mark, Scale};
use super::spec::AxisSpec;
use super::style::heat;
use crate::error::Result;
use crate::expr::Value;
use plotters::style::RGBColor;

/// For values above and below anything that the colour scale can show.
const ABOVE: RGBColor = RGBColor(0xfb, 0xf0, 0xd9);
const BELOW: RGBColor = RGBColor(0xc8, 0xc8, 0xc8);
/// The stretch of the colour scale that is too dark for black text.
const DARK: std::ops::Range<f64> = -0.1..0.55;
/// Numbers along an axis are thinned to fewer than this, but names cannot be.
const MAX_LEVELS: usize = 400;
const MOST_MARKS: usize = 16;
/// The least digits of a number along an axis.
const MARK_DIGITS: usize = 3;
const CELL_FONT: Font = Font {
    size: 9.0,
    ..Font::SMALL
};
/// A lower cell has no room for its number.
const LEAST_TEXT_HEIGHT: f64 = 12.0;
/// The colour bar is a stack of so many strips of one colour.
const BAR_STRIPS: u32 = 64;
const BAR_TICKS: usize = 7;

/// The distinct values of a column: numbers in rising order, text as it comes.
fn levels<'a>(facet: &'a Facet, column: usize) -> Vec<&'a Value> {
    let mut levels: Vec<&Value> = Vec::new();
    for cell in facet.rows().map(|row| &row[column]) {
        if !levels.iter().rev().any(|level| same(level, cell)) {
            levels.push(cell);
        }
    }
    let rank = |level: &Value| level.number().unwrap_or(0.0);
    levels.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    levels
}

fn axis<'a>(levels: &[&Value], label: &'a str, version: u32) -> Axis<'a> {
    let numerals = Numerals::for_keys(levels.iter().copied(), MARK_DIGITS, version);
    let mark = |index: usize| Mark {
        share: (index as f64 + 0.5) / levels.len() as f64,
        text: numerals.text(levels[index]),
    };
    let stride = levels.len().div_ceil(MOST_MARKS);
    Axis {
        marks: (0..levels.len()).step_by(stride).map(mark).collect(),
        label,
        grid: false,
    }
}

struct Map<'a> {
    across: Vec<&'a Value>,
    up: Vec<&'a Value>,
    /// Row by row, from the bottom left.
    cells: Vec<Option<f64>>,
}

fn read<'a>(facet: &'a Facet) -> Result<Map<'a>> {
    let panel = facet.panel;
    let x = facet.column(&panel.x[0])?;
    let y = facet.column(&panel.y[0])?;
    let value = facet.column(&panel.value[0])?;
    let (across, up) = (levels(facet, x), levels(facet, y));
    if across.len().max(up.len()) > MAX_LEVELS {
        return Err(invalid!(
            "a heat map is limited to {MAX_LEVELS} names along an axis"
        ));
    }
    let mut cells: Vec<Option<f64>> = vec![None; across.len() * up.len()];
    for row in facet.rows() {
        let position = |levels: &[&Value], column: usize| {
            levels
                .iter()
                .position(|level| same(level, &row[column]))
                .unwrap_or(0)
        };
        let index = position(&up, y) * across.len() + position(&across, x);
        let number = facet.number(row, value)?;
        if cells[index].is_some() && cells[index] != number {
            return Err(invalid!("several rows fall in one cell of the heat map")
                .hint("name the other axes under `panel`, or pick one value with `at`"));
        }
        cells[index] = number;
    }
    Ok(Map { across, up, cells })
}

fn colour_at(share: f64) -> RGBColor {
    if share.is_finite() {
        heat(share)
    } else if share > 0.0 {
        ABOVE
    } else {
        BELOW
    }
}

/// The key to the colours. It stands beside the frame, and is as tall.
struct ColourBar {
    frame: Frame,
    left: f64,
    right: f64,
}

impl ColourBar {
    fn paint(&self, canvas: &mut Canvas) {
        let share = |strip: u32| f64::from(strip) / f64::from(BAR_STRIPS);
        for strip in 0..BAR_STRIPS {
            let (from, to) = (share(strip), share(strip + 1));
            let area = corners(
                (self.left, self.frame.y(from)),
                (self.right, self.frame.y(to)),
            );
            canvas.fill(&area, heat((from + to) / 2.0), 1.0);
        }
    }

    /// Draws the ticks and the name, and returns how far to the right they reach.
    fn label(&self, canvas: &mut Canvas, scale: &Scale, name: &str) -> f64 {
        let right = self.right;
        let marks = scale.marks();
        for mark in &marks {
            let y = self.frame.y(mark.share);
            canvas.line(&[(right, y), (right + 3.0, y)], Pen::solid(GREY, 0.9));
            canvas.text((right + 6.0, y), &mark.text, Font::BODY, Anchor::Start);
        }
        let end = right + 28.0 + Font::BODY.widest(marks.iter().map(|mark| &mark.text));
        canvas.text(
            (end - 8.0, self.frame.y(0.5)),
            name,
            Font::LABEL,
            Anchor::Upright,
        );
        end
    }
}

pub fn draw(facet: &Facet, area: Size) -> Result<Drawing> {
    let panel = facet.panel;
    let Map { across, up, cells } = read(facet)?;
    let values = || cells.iter().flatten().copied();
    let spec = AxisSpec {
        logarithmic: panel.log_colours,
        ..AxisSpec::default()
    };
    let scale = Scale::fit(values(), &spec, BAR_TICKS, Ends::Tight);
    let x_label = panel
        .x_axis
        .label
        .as_deref()
        .unwrap_or(panel.name(&panel.x[0]));
    let y_label = panel
        .y_axis
        .label
        .as_deref()
        .unwrap_or(panel.name(&panel.y[0]));
    let mut canvas = Canvas::default();
    let (frame, Size { width, height }) = Frame::draw(
        &mut canvas,
        area,
        &axis(&across, x_label, facet.version),
        &axis(&up, y_label, facet.version),
    );

    let (columns, rows) = (across.len() as f64, up.len() as f64);
    let numerals = Numerals::rounded(panel.digits(), facet.version);
    let text = |number: f64| numerals.text(&number.into());
    // The cells show their numbers only if all of them fit.
    let annotated = area.height / rows >= LEAST_TEXT_HEIGHT
        && CELL_FONT.widest(values().map(text)) + 2.0 <= area.width / columns;
    let mut colours = Canvas::default();
    let mut numbers = Canvas::default();
    let mut legend = Legend::default();
    for (index, cell) in cells.iter().enumerate() {
        let Some(number) = *cell else { continue };
        let share = scale.share(number);
        let fill = colour_at(share);
        if !share.is_finite() {
            let name = if number < 0.0 {
                "below 0".to_owned()
            } else {
                text(number)
            };
            legend.add(Entry {
                name,
                fill: Some(fill),
                ..Entry::default()
            });
        }
        let column = (index % across.len()) as f64;
        let row = (index / across.len()) as f64;
        let at = |dx: f64, dy: f64| frame.at(((column + dx) / columns, (row + dy) / rows));
        colours.fill(&corners(at(0.0, 0.0), at(1.0, 1.0)), fill, 1.0);
        if annotated {
            let colour = if DARK.contains(&share) { WHITE } else { BLACK };
            let font = Font {
                colour,
                ..CELL_FONT
            };
            numbers.text(at(0.5, 0.5), &text(number), font, Anchor::Middle);
        }
    }

    let bar = ColourBar {
        frame,
        left: width + 6.0,
        right: width + 19.0,
    };
    bar.paint(&mut colours);
    canvas.place_crisp(&colours);
    canvas.place(&numbers, (0.0, 0.0));
    let width = bar.label(&mut canvas, &scale, panel.name(&panel.value[0]));
    Ok(Drawing {
        canvas,
        width,
        height,
        legend,
    })
}
