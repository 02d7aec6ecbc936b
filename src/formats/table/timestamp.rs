//! Timestamps as logs hold them.

use super::units::{HOUR, MINUTE};
use jiff::civil::Date;
use smallvec::SmallVec;

/// The order of a date's numbers, where the year does not stand first in full.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Dmy,
    Mdy,
    Ymd,
}

impl Order {
    pub const NAMED: [(&str, Self); 3] =
        [("dmy", Self::Dmy), ("mdy", Self::Mdy), ("ymd", Self::Ymd)];
}

/// What a time is counted from. Two times can be subtracted only if they agree in this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zone {
    Local,
    Known,
    /// An abbreviation that several parts of the world use, which is sure to mean the same only as
    /// itself.
    Shared(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// The numbers are the year, the month and the day.
    Fixed,
    /// They stand as written, and the year is last unless the user says otherwise.
    Open,
    /// The same, with dots. Nearly all who write so put the day first.
    Dotted,
    /// 25-04-03, whose year may be at either end.
    Dashed,
}

/// A timestamp as written. The order of its numbers may be open, and is then decided for the whole
/// table.
#[derive(Clone, Copy)]
pub struct Timestamp {
    numbers: [i16; 3],
    form: Form,
    /// Into the day; in UTC if a zone is given.
    seconds: f64,
    pub zone: Zone,
}

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// Hours ahead of UTC, and the abbreviations for it.
#[rustfmt::skip]
const ZONES: &[(f64, &str)] = &[
    (0.0, "z utc ut gmt wet"), (1.0, "cet mez west bst"), (2.0, "cest mesz eet sast"),
    (3.0, "eest msk"), (8.0, "awst hkt sgt"), (9.0, "jst kst"), (9.5, "acst"), (10.0, "aest"),
    (10.5, "acdt"), (11.0, "aedt"), (12.0, "nzst"), (13.0, "nzdt"), (-4.0, "edt"), (-5.0, "est"),
    (-6.0, "mdt"), (-7.0, "mst pdt"), (-8.0, "pst akdt"), (-9.0, "akst"), (-10.0, "hst"),
];

/// A zone with its hours ahead of UTC.
fn zone(text: &str) -> Option<(Zone, f64)> {
    let (name, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let name = name.trim();
    if offset.is_empty() {
        return match name {
            "" => Some((Zone::Local, 0.0)),
            "cst" => Some((Zone::Shared("central"), -6.0)),
            "cdt" => Some((Zone::Shared("central"), -5.0)),
            "ist" => Some((Zone::Shared("ist"), 5.5)),
            _ => ZONES
                .iter()
                .find(|(_, names)| names.split(' ').any(|known| known == name))
                .map(|&(hours, _)| (Zone::Known, hours)),
        };
    }
    // A name after the offset, as in `+0200 CEST`, adds nothing.
    let digits = offset.split([' ', '[']).next()?.replace(':', "");
    // With its sign, an offset reads +2, +02 or +0200.
    let hours = match (digits.len(), digits.parse::<i16>().ok()?) {
        (2 | 3, hours) => f64::from(hours),
        (5, both) => f64::from(both / 100) + f64::from(both % 100) / 60.0,
        _ => return None,
    };
    ["", "z", "utc", "gmt"]
        .contains(&name)
        .then_some((Zone::Known, hours))
}

/// The hours, minutes and seconds of 14:30, 14.30, 1430 or 143015, as far as they are given.
fn clock_parts(clock: &str) -> Option<SmallVec<[&str; 3]>> {
    let leading_digits = clock.find(['.', ',']).unwrap_or(clock.len());
    Some(match leading_digits {
        _ if clock.contains(':') => clock.split(':').collect(),
        0 if clock.is_empty() => SmallVec::new(),
        4 if clock.len() == 4 => [&clock[..2], &clock[2..]].into_iter().collect(),
        6 => [&clock[..2], &clock[2..4], &clock[4..]].into(),
        // 8.50 is ten to nine. 8.5 could be half past eight, and is not read.
        _ if clock.split('.').skip(1).all(|part| part.len() == 2) => clock.split('.').collect(),
        _ => return None,
    })
}

/// Seconds into the day, from 14:30, 2:30:15.5 pm, 14.30 or 143015, and the zone after them.
fn time_of_day(text: &str) -> Option<(f64, Zone)> {
    let text = text
        .trim()
        .to_ascii_lowercase()
        .replace("a.m.", "am")
        .replace("p.m.", "pm");
    let length = text.find(|c: char| !matches!(c, '0'..='9' | ':' | '.' | ','));
    let (clock, rest) = text.split_at(length.unwrap_or(text.len()));
    let rest = rest.trim_start();
    // On a clock of twelve hours, the hour at which this half of the day begins.
    let (half_day, rest) = if let Some(after) = rest.strip_prefix("am") {
        (Some(0.0), after)
    } else if let Some(after) = rest.strip_prefix("pm") {
        (Some(12.0), after)
    } else {
        (None, rest)
    };
    let (zone, ahead) = zone(rest.trim())?;
    let parts = clock_parts(clock)?;
    if parts.len() > 3 {
        return None;
    }
    let part = |index: usize, most: f64| {
        let Some(text) = parts.get(index) else {
            return Some(0.0);
        };
        let number = text.replace(',', ".").parse::<f64>().ok();
        number.filter(|x| *x <= most && (index > 0 || x.fract() == 0.0))
    };
    let hours = match half_day {
        Some(start) => part(0, 12.0)? % 12.0 + start,
        None => part(0, 24.0)?,
    };
    let minutes = part(1, 59.0)?;
    // A minute may end with a leap second.
    let seconds = part(2, 61.0)?;
    Some((HOUR * (hours - ahead) + MINUTE * minutes + seconds, zone))
}

/// The place from 1 of the name with which `word` begins.
fn position_among(names: &[&str], word: &str) -> Option<i16> {
    let start = word.get(..3)?;
    names
        .iter()
        .position(|name| start.eq_ignore_ascii_case(name))
        .map(|index| index as i16 + 1)
}

/// Takes the next run of digits, or of letters, from `rest`.
fn next_part<'a>(rest: &mut &'a str) -> &'a str {
    let text = rest.trim_start_matches([' ', '-', '/', '.', ',']);
    let is_digit = text.starts_with(|c: char| c.is_ascii_digit());
    let ends = |c: char| {
        if is_digit {
            !c.is_ascii_digit()
        } else {
            !c.is_ascii_alphabetic()
        }
    };
    let (part, after) = text.split_at(text.find(ends).unwrap_or(text.len()));
    *rest = after;
    let endings = ["st", "nd", "rd", "th"];
    if is_digit && let Some(past) = endings.iter().find_map(|ending| after.strip_prefix(ending)) {
        *rest = past;
    }
    part
}

impl Timestamp {
    /// Reads 2025-04-03, 03/04/25, 03.04.2025, 20250403T1430, 3 Apr 2025, April 3, 2025 and what
    /// `date` prints. Each may have a weekday, a time and a zone.
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text;
        let mut first = next_part(&mut rest);
        if position_among(&WEEKDAYS, first).is_some() {
            first = next_part(&mut rest);
        }
        if first.len() == 8 && rest.starts_with(['T', ' ', '_', '-']) {
            return Self::of_parts([&first[..4], &first[4..6], &first[6..]], &rest[1..], ' ');
        }
        let separator = rest.chars().next()?;
        let second = next_part(&mut rest);
        // In `Apr 3 14:30:00 CEST 2025` the year comes last.
        let past_digits = rest
            .trim_start()
            .trim_start_matches(|c: char| c.is_ascii_digit());
        let is_month = |part: &str| position_among(&MONTHS, part).is_some();
        if past_digits.starts_with(':')
            && let Some((time, year)) = rest.rsplit_once(' ')
            && time.contains(':')
            && year.len() == 4
            && year.starts_with(['1', '2'])
            && (is_month(first) || is_month(second))
        {
            return Self::of_parts([first, second, year], time, separator);
        }
        let third = next_part(&mut rest);
        let mut time = rest.trim_start_matches([' ', 'T', 't', ',']);
        // Apache's logs have a colon after the year.
        if third.len() == 4 {
            time = time.strip_prefix(':').unwrap_or(time);
        }
        Self::of_parts([first, second, third], time, separator)
    }

    /// Reads digits alone: 20250403, with or without hhmm or hhmmss. Only an `order` can put the
    /// year last.
    pub fn compact(text: &str, order: Option<Order>) -> Option<Self> {
        if ![8, 12, 14].contains(&text.len()) || !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let parts = match order {
            Some(Order::Dmy | Order::Mdy) => [&text[..2], &text[2..4], &text[4..8]],
            _ => [&text[..4], &text[4..6], &text[6..8]],
        };
        let is_recent = parts
            .iter()
            .any(|part| ("1900".."2200").contains(part) && part.len() == 4);
        Self::of_parts(parts, &text[8..], '/')
            .filter(|stamp| is_recent && stamp.seconds(order).is_some())
    }

    fn of_parts(parts: [&str; 3], time: &str, separator: char) -> Option<Self> {
        let number = |part: &str| match part.len() {
            ..=2 => part.parse::<i16>().ok(),
            _ => None,
        };
        let year = |part: &str| match (part.len(), part.parse::<i16>().ok()?) {
            (2, year) => Some(year.max(0)),
            // The year 0001 must not be taken for 01.
            (4, year) => Some(year.max(100)),
            _ => None,
        };
        let month = |part: &str| position_among(&MONTHS, part);
        let (numbers, form) = match parts {
            [first, second, day] if first.len() == 4 && month(first).is_none() => (
                [
                    year(first)?,
                    number(second).or(month(second))?,
                    number(day)?,
                ],
                Form::Fixed,
            ),
            [day, name, last] | [name, day, last] if let Some(month) = month(name) => {
                ([year(last)?, month, number(day)?], Form::Fixed)
            }
            [first, second, last] => {
                let form = match separator {
                    '.' => Form::Dotted,
                    '-' if last.len() == 2 => Form::Dashed,
                    _ => Form::Open,
                };
                ([number(first)?, number(second)?, year(last)?], form)
            }
        };
        let (seconds, zone) = time_of_day(time)?;
        Some(Self {
            numbers,
            form,
            seconds,
            zone,
        })
    }

    /// The order that this date's own numbers allow, if they allow only one.
    pub fn shown_order(self) -> Option<Order> {
        match (self.form, self.numbers) {
            (Form::Fixed | Form::Dashed, _) => None,
            (_, [(13..), ..]) => Some(Order::Dmy),
            (_, [_, (13..), _]) => Some(Order::Mdy),
            _ => None,
        }
    }

    /// Whether the date means nothing until an order is known.
    pub fn needs_order(self) -> bool {
        self.form == Form::Dashed || (self.form == Form::Open && self.numbers[0] != self.numbers[1])
    }

    /// Seconds since 1970; `None` if there is no such date. As in POSIX, a year of two digits lies
    /// in 1969 to 2068.
    pub fn seconds(self, order: Option<Order>) -> Option<f64> {
        let [a, b, c] = self.numbers;
        let [year, month, day] = match (self.form, order) {
            (Form::Fixed, _) | (_, Some(Order::Ymd)) => [a, b, c],
            (_, Some(Order::Mdy)) => [c, a, b],
            _ => [c, b, a],
        };
        let century = match year {
            ..69 => 2000,
            69..100 => 1900,
            _ => 0,
        };
        let date = Date::new(century + year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Some(date.duration_since(Date::constant(1970, 1, 1)).as_secs() as f64 + self.seconds)
    }
}
