//! Tables with rules above and below, as journals set them.

use super::Drawing;
use super::canvas::{Anchor, BLACK, Canvas, Font, Pen, corners};
use super::facet::{Facet, Row, same};
use super::numerals::{Numerals, typeset};
use super::spec::USUAL_DIGITS;
use crate::error::Result;
use crate::expr::Value;
use plotters::style::RGBColor;

const ROW_HEIGHT: f64 = 19.0;
const PADDING: f64 = 9.0;
const HIGHLIGHT: RGBColor = RGBColor(0xd3, 0xe8, 0xf7);
/// The weights of the rules: at the top and the foot, under the headings, and under a heading
/// that spans several columns.
const OUTER_RULE: f64 = 1.2;
const HEADING_RULE: f64 = 0.6;
const SPAN_RULE: f64 = 0.4;
/// A decimal of up to so many digits comes back from a float as it was typed.
const TYPED_DIGITS: usize = 15;
/// The digits of the number after ±.
const MARGIN_DIGITS: usize = 2;

struct Column<'a> {
    heading: String,
    name: &'a str,
    /// For each line of the table, the row that fills this cell, if any does.
    rows: Vec<Option<&'a Row>>,
}

/// `x` to exactly so many significant digits, trailing zeros included.
fn significant(x: f64, digits: usize) -> String {
    let scientific = format!("{x:.*e}", digits - 1);
    match scientific
        .split_once('e')
        .and_then(|(_, power)| power.parse::<i32>().ok())
    {
        _ if x == 0.0 => "0".to_owned(),
        Some(power @ -4..=6) => typeset(&format!(
            "{x:.*}",
            (digits as i32 - 1 - power).max(0) as usize
        )),
        _ => typeset(&scientific),
    }
}

impl Column<'_> {
    /// Chooses the digits. A grid's values are always told apart, and results are unless the
    /// manifest fixes `digits`.
    fn numerals(&self, facet: &Facet, index: usize) -> Numerals {
        let panel = facet.panel;
        let cells = facet.rows().map(|row| &row[index]);
        if panel.axis_columns.iter().any(|name| name == self.name) {
            Numerals::for_keys(cells, panel.digits(), facet.version)
        } else if panel.chosen_digits.is_none() {
            Numerals::for_results(cells, panel.digits(), facet.version)
        } else {
            Numerals::rounded(panel.digits(), facet.version)
        }
    }

    fn texts(&self, facet: &Facet) -> Result<Vec<String>> {
        let index = facet.column(self.name)?;
        let digits = facet.panel.digits();
        // Numbers that were typed, such as a grid's, are shown as they are.
        let is_short =
            |x: f64| x.fract() == 0.0 || crate::number::round_to(x, digits.max(USUAL_DIGITS)) == x;
        let typed = self
            .rows
            .iter()
            .flatten()
            .filter_map(|row| row[index].number().ok())
            .all(is_short);
        let rounded = Numerals::rounded(digits, facet.version);
        let in_full = Numerals::rounded(TYPED_DIGITS, facet.version);
        let numerals = self.numerals(facet, index);
        let interval = facet.interval(self.name);
        let ends = |row: &Row| {
            interval.map(|columns| {
                [columns.low, columns.high].map(|end| row[end].number().unwrap_or(0.0))
            })
        };
        let text = |row: &Row| match (&row[index], ends(row)) {
            (Value::Number(x), Some([low, high])) if low < high => {
                let margin = significant((high - low) / 2.0, MARGIN_DIGITS);
                format!("{} ± {margin}", significant(*x, rounded.digits(*x)))
            }
            (Value::Number(x), _) if !typed => significant(*x, numerals.digits(*x)),
            (cell, _) => in_full.text(cell),
        };
        Ok(self
            .rows
            .iter()
            .map(|row| row.map_or(String::new(), text))
            .collect())
    }
}

/// The columns that are shown as they are, then one for each series and `value`. With `across`,
/// rows that agree in the first kind share a line.
fn columns<'a>(facet: &'a Facet) -> Result<Vec<Column<'a>>> {
    let panel = facet.panel;
    let keys = panel
        .shown
        .iter()
        .map(|name| facet.column(name))
        .collect::<Result<Vec<_>>>()?;
    let alike = |a: &Row, b: &Row| keys.iter().all(|&key| same(&a[key], &b[key]));
    let mut lines: Vec<&Row> = Vec::new();
    for row in facet.rows() {
        if panel.series.is_empty() || !lines.iter().any(|line| alike(line, row)) {
            lines.push(row);
        }
    }
    let plain = |name: &'a String| Column {
        heading: panel.name(name).to_owned(),
        name,
        rows: lines.iter().copied().map(Some).collect(),
    };
    let mut columns: Vec<_> = panel.shown.iter().map(plain).collect();
    for (series, name) in facet
        .series
        .iter()
        .flat_map(|series| panel.value.iter().map(move |name| (series, name)))
    {
        let rows: Vec<_> = lines
            .iter()
            .map(|line| series.iter().find(|row| alike(line, row)))
            .collect();
        if rows.iter().flatten().count() < series.len() {
            return Err(invalid!("several rows fall in one cell of the table")
                .hint("add the other axes to `columns`, or pick one value with `at`"));
        }
        let heading = facet.series_name(series)?;
        columns.push(Column {
            heading: if panel.value.len() > 1 {
                format!("{}, {heading}", panel.name(name))
            } else {
                heading
            },
            name,
            rows,
        });
    }
    Ok(columns)
}

pub fn draw(facet: &Facet) -> Result<Drawing> {
    let panel = facet.panel;
    let columns = columns(facet)?;
    let bold = Font {
        bold: true,
        ..Font::BODY
    };
    // A single `value` is named once, in a heading that spans its columns.
    let spanned = panel.value.len() == 1;
    let top = if spanned { ROW_HEIGHT } else { 0.0 };
    // Line 0 holds the headings. The others stand a little lower, clear of the rule.
    let middle =
        |line: usize| top + (line as f64 + 0.5) * ROW_HEIGHT + if line > 0 { 4.0 } else { 1.0 };
    let mut canvas = Canvas::default();
    let mut left = 0.0;
    let mut span_from = 0.0;
    for (position, column) in columns.iter().enumerate() {
        let texts = column.texts(facet)?;
        let index = facet.column(column.name)?;
        let may_stand_out = panel.series.is_empty() || position >= panel.shown.len();
        let marked: Vec<_> = column
            .rows
            .iter()
            .map(|row| {
                may_stand_out && row.is_some_and(|row| facet.is_highlighted(row, column.name))
            })
            .collect();
        let font = |line: usize| if marked[line] { bold } else { Font::BODY };
        let width = texts
            .iter()
            .enumerate()
            .map(|(line, text)| font(line).width(text))
            .fold(Font::BODY.width(&column.heading), f64::max)
            + 2.0 * PADDING;
        let is_text = column
            .rows
            .iter()
            .flatten()
            .any(|row| row[index].as_str().is_some());
        let (x, anchor) = if is_text {
            (left + PADDING, Anchor::Start)
        } else {
            (left + width - PADDING, Anchor::End)
        };
        canvas.text((x, middle(0)), &column.heading, Font::BODY, anchor);
        for (line, text) in texts.iter().enumerate() {
            let y = middle(line + 1);
            if marked[line] {
                canvas.fill(
                    &corners((left + 2.0, y - 8.5), (left + width - 2.0, y + 8.5)),
                    HIGHLIGHT,
                    1.0,
                );
            }
            canvas.text((x, y), text, font(line), anchor);
        }
        left += width;
        if position < panel.shown.len() {
            span_from = left;
        }
    }
    let height =
        middle(columns.first().map_or(0, |column| column.rows.len())) + ROW_HEIGHT / 2.0 + 3.0;
    for (y, weight) in [
        (0.0, OUTER_RULE),
        (top + ROW_HEIGHT + 2.0, HEADING_RULE),
        (height, OUTER_RULE),
    ] {
        canvas.line(&[(0.0, y), (left, y)], Pen::solid(BLACK, weight));
    }
    if spanned {
        canvas.text(
            ((span_from + left) / 2.0, ROW_HEIGHT / 2.0 + 1.0),
            panel.name(&panel.value[0]),
            Font::BODY,
            Anchor::Middle,
        );
        canvas.line(
            &[
                (span_from + 4.0, ROW_HEIGHT + 1.0),
                (left, ROW_HEIGHT + 1.0),
            ],
            Pen::solid(BLACK, SPAN_RULE),
        );
    }
    Ok(Drawing {
        canvas,
        width: left,
        height,
        legend: Default::default(),
    })
}
