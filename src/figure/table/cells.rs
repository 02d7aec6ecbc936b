//! Which rows fill a table's cells, and to how many digits.

use super::{Cell, Column};
use crate::error::Result;
use crate::expr::Value;
use crate::figure::facet::{Facet, Row, same};
use crate::figure::numerals::{Numerals, typeset};
use crate::figure::spec::USUAL_DIGITS;
use crate::figure::text;
use crate::number::{exact, round_to};
use crate::table::text::csv_field;

/// A decimal of up to so many digits comes back from a float as it was typed.
const TYPED_DIGITS: usize = 15;
/// The digits of the number after ±.
const MARGIN_DIGITS: usize = 2;

struct Source<'a> {
    heading: String,
    name: &'a str,
    /// For each line of the table, the row that fills this cell, if any does.
    rows: Vec<Option<&'a Row>>,
}

/// The power of ten of the first digit of `x`, once that is rounded to so many digits.
fn power(x: f64, digits: usize) -> Option<i32> {
    format!("{x:.*e}", digits - 1)
        .split_once('e')?
        .1
        .parse()
        .ok()
}

/// `x` to exactly so many significant digits, trailing zeros included.
fn significant(x: f64, digits: usize) -> String {
    match power(x, digits) {
        _ if x == 0.0 => "0".to_owned(),
        Some(power @ -4..=6) => format!("{x:.*}", (digits as i32 - 1 - power).max(0) as usize),
        _ => format!("{x:.*e}", digits - 1),
    }
}

/// The digits of `x` that reach as far as those of its `margin`.
fn digits_beside(x: f64, margin: f64) -> Option<usize> {
    let more = power(x, TYPED_DIGITS)? - power(margin, MARGIN_DIGITS)?;
    Some((MARGIN_DIGITS as i32 + more).clamp(1, TYPED_DIGITS as i32) as usize)
}

impl Cell {
    fn of_number(number: String) -> Self {
        Self {
            lines: vec![typeset(&number)],
            field: number,
            ..Self::default()
        }
    }

    /// `x` to so many digits, ± its margin. If `has_power`, they have one of ten in common.
    fn with_margin(x: f64, digits: usize, margin: f64, has_power: bool) -> Self {
        let common = power(x, digits)
            .filter(|_| has_power && x != 0.0)
            .unwrap_or(0);
        let [scaled, reach] = [x, margin].map(|part| part / libm::exp10(common.into()));
        let reach = match power(reach, MARGIN_DIGITS) {
            Some(power @ -9..0) => format!(
                "{reach:.*}",
                MARGIN_DIGITS - 1 + power.unsigned_abs() as usize
            ),
            _ => significant(reach, MARGIN_DIGITS),
        };
        let both = format!(
            "{} ± {}",
            typeset(&significant(scaled, digits)),
            typeset(&reach)
        );
        Self {
            lines: vec![if common == 0 {
                both
            } else {
                format!("({both})×{}", typeset(&format!("1e{common}")))
            }],
            field: significant(x, digits),
            margin: Some(significant(margin, MARGIN_DIGITS)),
            ..Self::default()
        }
    }
}

/// Gives plain numbers the blanks that bring their decimal points under each other.
fn align_points(cells: &mut [Cell]) {
    let tail = |cell: &Cell| {
        cell.field
            .find('.')
            .map_or(0, |point| cell.field.len() - point)
    };
    if cells
        .iter()
        .any(|cell| cell.margin.is_some() || cell.field.contains('e'))
    {
        return;
    }
    let longest = cells.iter().map(tail).max().unwrap_or(0);
    for cell in cells {
        let own = tail(cell);
        cell.blank = (own..longest)
            .map(|place| if place == 0 { '.' } else { '0' })
            .collect();
    }
}

impl Source<'_> {
    /// Chooses the digits. A grid's values are always told apart, and results are unless the
    /// manifest fixes `digits`.
    fn numerals(&self, facet: &Facet, index: usize) -> Numerals {
        let chosen = facet.panel.chosen_digits(self.name);
        let cells = facet.rows().map(|row| &row[index]);
        match chosen {
            _ if facet
                .panel
                .axis_columns
                .iter()
                .any(|name| name == self.name) =>
            {
                Numerals::for_keys(cells, chosen.unwrap_or(USUAL_DIGITS))
            }
            Some(digits) => Numerals::rounded(digits),
            None => Numerals::for_results(cells, USUAL_DIGITS),
        }
    }

    fn column(self, facet: &Facet, may_stand_out: bool) -> Result<Column> {
        let index = facet.column(self.name)?;
        let chosen = facet.panel.chosen_digits(self.name);
        let filled = || self.rows.iter().flatten().map(|row| &row[index]);
        // Numbers that were typed, such as a grid's, are shown as they are.
        let is_short =
            |x: f64| x.fract() == 0.0 || round_to(x, chosen.unwrap_or(0).max(USUAL_DIGITS)) == x;
        let is_typed = filled().filter_map(|cell| cell.number().ok()).all(is_short);
        let has_power = filled()
            .filter_map(|cell| cell.number().ok())
            .any(|x| significant(x, 1).contains('e'));
        let numerals = self.numerals(facet, index);
        let interval = facet.interval(self.name);
        let margin = |row: &Row| {
            let interval = interval?
                .read(row)
                .filter(|interval| interval.low < interval.high)?;
            Some((interval.high - interval.low) / 2.0)
        };
        let cell = |row: &Row| match (&row[index], margin(row)) {
            (&Value::Number(x), Some(margin)) => {
                let digits = chosen
                    .or_else(|| digits_beside(x, margin))
                    .unwrap_or(USUAL_DIGITS);
                Cell::with_margin(x, Numerals::rounded(digits).digits(x), margin, has_power)
            }
            (&Value::Number(x), _) if is_typed => Cell::of_number(exact(x)),
            (&Value::Number(x), _) => Cell::of_number(significant(x, numerals.digits(x))),
            (other, _) => {
                let label = numerals.text(other);
                Cell {
                    field: csv_field(&text::plain(&label)),
                    lines: vec![label],
                    ..Cell::default()
                }
            }
        };
        let marked = |row: &Row| Cell {
            is_marked: may_stand_out && facet.is_highlighted(row, self.name),
            ..cell(row)
        };
        let is_text = filled().any(|cell| cell.as_str().is_some());
        let mut cells: Vec<_> = self
            .rows
            .iter()
            .map(|row| row.map(marked).unwrap_or_default())
            .collect();
        if !is_text {
            align_points(&mut cells);
        }
        Ok(Column {
            is_text,
            cells,
            heading: vec![self.heading],
        })
    }
}

/// The columns that are shown as they are, then one for each series and `value`. With `across`,
/// rows that agree in the first kind share a line.
fn sources<'a>(facet: &'a Facet) -> Result<Vec<Source<'a>>> {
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
    let plain = |name: &'a String| Source {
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
        columns.push(Source {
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

pub fn columns(facet: &Facet) -> Result<Vec<Column>> {
    let panel = facet.panel;
    let column = |(position, source): (usize, Source)| {
        source.column(
            facet,
            panel.series.is_empty() || position >= panel.shown.len(),
        )
    };
    sources(facet)?
        .into_iter()
        .enumerate()
        .map(column)
        .collect()
}
