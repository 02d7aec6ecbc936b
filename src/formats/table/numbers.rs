//! Numbers with either decimal mark, and with their thousands grouped or not.

use crate::error::{Result, abridged};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

/// Whether a cell is made of what a number is made of. This is quick, and does not say which number
/// it is.
pub fn looks_numeric(cell: &str) -> bool {
    if cell.bytes().all(|byte| byte.is_ascii_digit()) {
        return !cell.is_empty();
    }
    let is_part = |c: char| {
        matches!(
            c,
            '0'..='9' | '.' | ',' | '\'' | ' ' | '\u{a0}' | '\u{202f}'
        )
    };
    let digits = cell.strip_prefix(['-', '+', '−']).unwrap_or(cell);
    let is_plain =
        digits.chars().all(is_part) && digits.bytes().filter(|&byte| byte == b'.').count() < 2;
    digits.contains(|c: char| c.is_ascii_digit()) && (is_plain || cell.parse::<f64>().is_ok())
}

impl Mark {
    /// The decimal mark, where a number itself shows it. 1,234 and 1.234 do not.
    pub fn shown_by(text: &str) -> Option<Self> {
        // A lone point is how SAS and Stata write a missing value.
        if !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let last = text
            .bytes()
            .rposition(|byte| byte == b',' || byte == b'.')?;
        let sign = char::from(text.as_bytes()[last]);
        let (before, after) = (&text[..last], &text[last + 1..]);
        let (own, other) = if sign == ',' {
            (Self::Comma, Self::Point)
        } else {
            (Self::Point, Self::Comma)
        };
        let could_group = after.len() == 3
            && after.bytes().all(|byte| byte.is_ascii_digit())
            && (1..=3).contains(&before.len())
            && !before.starts_with('0');
        // A mark that comes twice groups thousands.
        if before.contains(sign) {
            Some(other)
        } else {
            (!could_group).then_some(own)
        }
    }

    /// The mark to assume where no number shows it; `None` if the table's marks could be read in
    /// two ways.
    pub fn customary(has_semicolons: bool, has_commas: bool) -> Option<Self> {
        match (has_semicolons, has_commas) {
            (true, true) => Some(Self::Comma),
            (false, false) => Some(Self::Point),
            _ => None,
        }
    }
}

/// The finite number in `cell`, or `None` if it holds something else.
pub fn read(cell: &str, mark: Option<Mark>) -> Result<Option<f64>> {
    if mark.is_none() && cell.contains([',', '.']) {
        return Err(invalid!(
            "in `{}`, the mark may be a decimal one or may group thousands",
            abridged(cell)
        )
        .hint("say which is decimal, with decimal=\",\" or decimal=\".\""));
    }
    let (decimal, grouping) = if mark == Some(Mark::Comma) {
        (',', '.')
    } else {
        ('.', ',')
    };
    if let Ok(x) = cell.parse::<f64>()
        && (grouping == ',' || !cell.contains(grouping))
    {
        return Ok(Some(x).filter(|x| x.is_finite()));
    }
    let is_grouping = |c: char| c == grouping || c == '\'' || c.is_whitespace();
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
    let is_grouped_by_three = whole
        .split(is_grouping)
        .skip(1)
        .all(|group| group.len() == 3)
        && !fraction.contains(grouping);
    let plain = cell.replace(is_grouping, "").replace(decimal, ".");
    Ok(crate::number::parse(&plain).filter(|x| x.is_finite() && is_grouped_by_three))
}

/// The infinity that a cell spells, if it does.
pub fn infinity(cell: &str) -> Option<f64> {
    let may_be = cell.len() <= "-infinity".len() && cell.contains(['f', 'F', '∞']);
    may_be
        .then(|| crate::number::parse(cell))?
        .filter(|x| x.is_infinite())
}
