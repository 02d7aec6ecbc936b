//! Units in headers, and spans of time in cells: `12 h`, `1d 4h`, `0 days 01:12:00` and `PT1H30M`.

use super::numbers::{self, Mark};
use crate::error::{Result, abridged};

/// What an age is counted in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    /// `None` for a measure of use, such as cycles.
    pub seconds: Option<f64>,
}

const fn time(name: &'static str, seconds: f64) -> Unit {
    Unit {
        name,
        seconds: Some(seconds),
    }
}

const fn usage(name: &'static str) -> Unit {
    Unit {
        name,
        seconds: None,
    }
}

pub const MINUTE: f64 = 60.0;
pub const HOUR: f64 = 3600.0;
pub const DAY: f64 = 86_400.0;
/// The Julian year of 365¼ days.
const YEAR: f64 = 31_557_600.0;

/// Each unit, with its other spellings. A lone `m` could be minutes, months or miles.
const UNITS: &[(Unit, &str)] = &[
    (time("milliseconds", 1e-3), "millisecond ms msec"),
    (time("seconds", 1.0), "second s sec secs"),
    (time("minutes", MINUTE), "minute min mins"),
    (Unit::HOURS, "hour h hr hrs"),
    (time("days", DAY), "day d"),
    (time("weeks", 7.0 * DAY), "week wk wks"),
    (time("months", YEAR / 12.0), "month mo mos"),
    (time("years", YEAR), "year y yr yrs"),
    (usage("cycles"), "cycle"),
    (usage("kilocycles"), "kcycles"),
    (usage("megacycles"), ""),
    (usage("revolutions"), "revs"),
    (usage("kilometres"), "kilometers km"),
    (usage("miles"), "mi"),
    (usage("demands"), ""),
    (usage("operations"), ""),
];

impl Unit {
    pub const HOURS: Self = time("hours", HOUR);

    pub fn named(word: &str) -> Option<Self> {
        let is_it = |spelling: &str| spelling.eq_ignore_ascii_case(word.trim_end_matches('.'));
        UNITS
            .iter()
            .find(|(unit, others)| is_it(unit.name) || others.split_whitespace().any(is_it))
            .map(|(unit, _)| *unit)
    }

    /// The same, unless it is a measure of use.
    pub fn of_time(word: &str) -> Option<Self> {
        Self::named(word).filter(|unit| unit.seconds.is_some())
    }

    pub fn names_of_time() -> impl Iterator<Item = &'static str> {
        UNITS
            .iter()
            .filter(|(unit, _)| unit.seconds.is_some())
            .map(|(unit, _)| unit.name)
    }
}

/// Seconds in `h:mm:ss`. With two parts, only the unit of the column can tell `h:mm` from `m:ss`.
fn clock_seconds(text: &str, column: Option<Unit>) -> Result<Option<f64>> {
    let parts = text.split(':').map(|part| {
        part.replace(',', ".")
            .parse()
            .ok()
            .filter(|x: &f64| x.is_finite() && x.is_sign_positive())
    });
    let parts: Option<Vec<f64>> = parts.collect();
    match (parts.as_deref(), column.and_then(|unit| unit.seconds)) {
        (Some(&[hours, minutes @ ..60.0, seconds @ ..60.0]), _) => {
            Ok(Some(HOUR * hours + MINUTE * minutes + seconds))
        }
        (Some(&[whole, sixtieths @ ..60.0]), Some(unit @ (MINUTE | HOUR))) => {
            Ok(Some(unit * whole + unit / 60.0 * sixtieths))
        }
        (Some(&[_, ..60.0]), _) => Err(invalid!(
            "`{}` may be hours and minutes, or minutes and seconds",
            abridged(text)
        )
        .hint("end the column's name with (hours) or (minutes), or write h:mm:ss")),
        _ => Ok(None),
    }
}

/// Parts `text` into the number at its start and the rest.
pub fn leading_number(text: &str) -> (&str, &str) {
    let (number, rest) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    (number.trim(), rest)
}

/// The seconds in a span of time that names its units, or is written as a clock shows it; `None` if
/// `cell` is not one.
pub fn span_seconds(cell: &str, mark: Option<Mark>, column: Option<Unit>) -> Result<Option<f64>> {
    let is_iso = cell.starts_with('P');
    let mut rest = cell.strip_prefix('P').unwrap_or(cell);
    let mut total = 0.0;
    // Each unit must be smaller than the one before.
    let mut last_unit = f64::INFINITY;
    let mut is_past_days = false;
    while !rest.is_empty() {
        if is_iso && let Some(after) = rest.strip_prefix('T') {
            rest = after;
            is_past_days = true;
        }
        let (number, after) = leading_number(rest);
        if after.is_empty() && number.contains(':') {
            let column = if last_unit == DAY {
                Some(Unit::HOURS)
            } else {
                column
            };
            return Ok(clock_seconds(number, column)?.map(|seconds| total + seconds));
        }
        let length = after
            .find(|c: char| !c.is_alphabetic() || (is_iso && c == 'T'))
            .unwrap_or(after.len());
        let (word, after) = after.split_at(length);
        let word = match word {
            "m" if last_unit <= DAY || after.ends_with('s') => "minutes",
            "M" if is_iso && is_past_days => "minutes",
            "M" if is_iso => "months",
            "w" | "W" => "weeks",
            other => other,
        };
        let unit = Unit::named(word)
            .and_then(|unit| unit.seconds)
            .filter(|&unit| unit < last_unit);
        let Some(unit) = unit else { return Ok(None) };
        let Some(count) = numbers::read(number, mark)? else {
            return Ok(None);
        };
        total += count * unit;
        last_unit = unit;
        rest = after.trim_start_matches([' ', ',', '.', '+']);
    }
    Ok(last_unit.is_finite().then_some(total))
}
