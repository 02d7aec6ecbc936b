//! Cells as a figure prints them. Values that are shown together get the digits that tell them
//! apart.

use crate::expr::Value;
use crate::number::{self, Digits};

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
pub enum Numerals {
    /// So many digits for every number, as version 1 of the drawing had it.
    Fixed(usize),
    Distinct(Digits),
}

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
    pub fn for_keys<'a>(
        cells: impl IntoIterator<Item = &'a Value>,
        least: usize,
        version: u32,
    ) -> Self {
        if version == 1 {
            Self::Fixed(least)
        } else {
            Self::Distinct(Digits::for_keys(numbers(cells), least))
        }
    }

    /// For computed cells.
    pub fn for_results<'a>(
        cells: impl IntoIterator<Item = &'a Value>,
        least: usize,
        version: u32,
    ) -> Self {
        if version == 1 {
            Self::Fixed(least)
        } else {
            Self::Distinct(Digits::for_results(numbers(cells), least))
        }
    }

    /// So many digits, but for a number that would read as 1.
    pub fn rounded(digits: usize, version: u32) -> Self {
        Self::for_results([], digits, version)
    }

    pub fn digits(&self, x: f64) -> usize {
        match self {
            Self::Fixed(digits) => *digits,
            Self::Distinct(digits) => digits.of(x),
        }
    }

    pub fn text(&self, cell: &Value) -> String {
        match *cell {
            Value::Number(x) if number::is_whole(x) => typeset(&number::exact(x)),
            Value::Number(x) => typeset(&number::exact(number::round_to(x, self.digits(x)))),
            Value::Flag(flag) => if flag { "yes" } else { "no" }.to_owned(),
            _ => crate::table::text::readable(cell, 0),
        }
    }
}
