//! What the cells of one column are like.

use super::meaning::{is_listed, without_mark};
use crate::error::abridged;
use crate::formats::table::{is_blank, numbers, units};
use rustc_hash::FxHashMap;

/// The most codes that are kept of one column.
pub const MAX_CODES: usize = 10_000;
/// Fewer rows than this may run 1, 2, 3 by chance.
const NUMBERED_ROWS: usize = 5;

#[derive(Clone, Default)]
pub struct Profile {
    numbers: usize,
    /// The cells that are neither numbers nor blank.
    texts: usize,
    /// Whether a cell has broken the run 0, 1, 2, … or 1, 2, 3, …, and the last number of the run.
    is_irregular: bool,
    last: Option<u64>,
    pub has_dates: bool,
    /// Whether a cell names its own unit.
    pub has_spans: bool,
    /// Whether a cell is marked as censored, as 460+ is.
    pub has_marks: bool,
    /// The cells that read as 14:30 does.
    times_of_day: usize,
    /// Whether a cell is a word for a unit that still works.
    pub has_survivors: bool,
    /// Each code with the first line on which it stands; 0 if only in rows that `where` leaves out.
    codes: FxHashMap<String, usize>,
}

impl Profile {
    pub fn has_numbers(&self) -> bool {
        self.numbers > self.texts
    }

    pub fn has_times_of_day(&self) -> bool {
        self.times_of_day > 0 && self.times_of_day == self.texts + self.numbers
    }

    /// The units of time that a column of nothing but these names.
    pub fn units(&self) -> Vec<&'static str> {
        let units = self
            .codes()
            .into_iter()
            .map(|(code, _)| units::Unit::named(code).filter(|unit| unit.seconds.is_some()));
        let mut names: Vec<_> = units
            .map(|unit| Some(unit?.name))
            .collect::<Option<_>>()
            .unwrap_or_default();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn has_plain_numbers(&self) -> bool {
        self.numbers > 0
    }

    /// Whether the cells run 0, 1, 2, … or 1, 2, 3, …, however few they are.
    pub fn is_regular(&self) -> bool {
        !self.is_irregular
    }

    pub fn numbers_the_rows(&self) -> bool {
        !self.is_irregular && self.numbers >= NUMBERED_ROWS
    }

    /// The codes of the rows that count, in the order in which they first appear, each with its line.
    pub fn codes(&self) -> Vec<(&str, usize)> {
        let mut codes: Vec<_> = self.all_codes().filter(|(_, line)| *line > 0).collect();
        codes.sort_by_key(|(_, line)| *line);
        codes
    }

    pub fn all_codes(&self) -> impl Iterator<Item = (&str, usize)> {
        self.codes.iter().map(|(code, line)| (code.as_str(), *line))
    }

    /// Whether any row of the log has one of `codes` in this column.
    pub fn has_any(&self, codes: &[String]) -> bool {
        self.all_codes().any(|(cell, _)| is_listed(codes, cell))
    }

    /// The codes, for a message.
    pub fn listed(&self) -> String {
        abridged(
            &self
                .codes()
                .iter()
                .map(|(code, _)| *code)
                .filter(|code| !code.is_empty())
                .collect::<Vec<_>>()
                .join(", "),
        )
    }

    pub fn note_code(&mut self, cell: &str, line: usize) {
        let has_room = self.codes.len() < MAX_CODES;
        match self.codes.get_mut(cell) {
            Some(first @ 0) => *first = line,
            None if has_room => _ = self.codes.insert(cell.to_owned(), line),
            _ => {}
        }
    }

    /// Says whether the cell is a number.
    pub fn note_kind(&mut self, cell: &str) -> bool {
        let is_number = numbers::looks_numeric(cell);
        if !self.is_irregular {
            let number = cell.parse().ok();
            self.is_irregular = number
                .is_none_or(|number: u64| self.last.map_or(number > 1, |last| number != last + 1));
            self.last = number;
        }
        self.numbers += usize::from(is_number);
        self.texts += usize::from(!is_number && !is_blank(cell));
        is_number
    }

    /// Notes a time that is neither a plain number nor a date, such as 460+, 12 h or 14:30. Gives the number at its start, unless that is a clock's reading.
    pub fn note_other_time<'c>(&mut self, cell: &'c str) -> &'c str {
        let (bare, mark) = without_mark(cell);
        self.has_marks |= mark.is_some();
        let hour = bare
            .split_once(':')
            .and_then(|(hour, _)| hour.parse::<u8>().ok());
        self.times_of_day += usize::from(hour.is_some_and(|hour| hour < 24));
        let (number, unit) = units::leading_number(bare);
        if numbers::looks_numeric(bare) {
            self.numbers += 1;
        } else {
            self.has_spans |= bare.contains(':')
                || bare.starts_with('P')
                || (numbers::looks_numeric(number) && !unit.is_empty());
        }
        if number.contains(':') { "" } else { number }
    }
}
