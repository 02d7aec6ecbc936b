//! Cells as a figure prints them. Values that are shown together get the digits that tell them
//! apart.

use super::text;
use crate::expr::Value;
use crate::number::{self, Digits};

const READING_DIGITS: usize = 6;

fn superscript(power: &str) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    power.chars().map(raised).collect()
}

/// Turns `1.2e-6` into 1.2×10⁻⁶, and `inf` into ∞.
pub fn typeset(number: &str) -> String {
    match number.split_once('e') {
        Some(("1", power)) => format!("10{}", superscript(power)),
        Some((digits, power)) => format!("{digits}×10{}", superscript(power)),
        None => number.replace("inf", "∞"),
    }
    .replace('-', "−")
}

#[derive(Clone)]
pub struct Numerals(Digits);

fn numbers<'a>(cells: impl IntoIterator<Item = &'a Value>) -> impl Iterator<Item = f64> {
    cells.into_iter().filter_map(|cell| {
        if let Value::Number(x) = cell {
            Some(*x)
        } else {
            None
        }
    })
}

impl Numerals {
    /// For cells that name something.
    pub fn for_keys<'a>(cells: impl IntoIterator<Item = &'a Value>, least: usize) -> Self {
        Self(Digits::for_keys(numbers(cells), least))
    }

    /// For computed cells.
    pub fn for_results<'a>(cells: impl IntoIterator<Item = &'a Value>, least: usize) -> Self {
        Self(Digits::for_results(numbers(cells), least))
    }

    /// So many digits, but for a number that would read as 1.
    pub fn rounded(digits: usize) -> Self {
        Self::for_results([], digits)
    }

    pub fn digits(&self, x: f64) -> usize {
        self.0.of(x)
    }

    /// The cell as a label.
    pub fn text(&self, cell: &Value) -> String {
        match *cell {
            Value::Number(x) if number::is_whole(x) => typeset(&number::exact(x)),
            Value::Number(x) => typeset(&number::exact(number::round_to(x, self.digits(x)))),
            Value::Flag(flag) => if flag { "yes" } else { "no" }.to_owned(),
            _ => text::of_cell(&crate::table::text::readable(cell, 0)),
        }
    }
}

/// A value for a reader who points at it.
pub fn reading(label: &str, x: f64, interval: Option<[f64; 2]>) -> String {
    let shown = |x: f64| number::brief(x, READING_DIGITS);
    let ends = interval.map(|[low, high]| format!(" ({} to {})", shown(low), shown(high)));
    format!(
        "{}: {}{}",
        text::plain(label),
        shown(x),
        ends.unwrap_or_default()
    )
}
