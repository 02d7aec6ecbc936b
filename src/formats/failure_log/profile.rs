//! What the cells of one column are like.

use super::meaning::{is_listed, without_mark};
use crate::error::abridged;
use crate::formats::table::{is_blank, numbers, units};
use rustc_hash::FxHashMap;

/// The most codes that are kept of one column.
pub const MAX_CODES: usize = 10_000;
/// Stands for the line of a code that only the rows left out by `where` have.
pub const LEFT_OUT: usize = 0;
/// Fewer rows than this may run 1, 2, 3 by chance.
const NUMBERED_ROWS: usize = 5;

#[derive(Clone, Default)]
pub struct Profile {
    numbers: usize,
    /// The cells that are neither numbers nor blank.
    texts: usize,
    /// Whether a cell has broken the run 0, 1, 2, … or 1, 2, 3, ….
    is_irregular: bool,
    /// The last number of that run.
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
    /// Each code with the first line on which it stands, or `LEFT_OUT`.
    codes: FxHashMap<String, usize>,
}

impl Profile {
    pub fn has_numbers(&self) -> bool {
        self.numbers > self.texts
    }

    pub fn has_times_of_day(&self) -> bool {
        self.times_of_day > 0 && self.times_of_day == self.texts + self.numbers
    }

    /// The units of time that the column names, if it holds nothing else.
    pub fn units(&self) -> Vec<&'static str> {
        let named: Option<Vec<_>> = self.codes().into_iter().map(units::Unit::of_time).collect();
        let mut names: Vec<_> = named.into_iter().flatten().map(|unit| unit.name).collect();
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

    /// The codes of the rows that count, in the order in which they first appear.
    pub fn codes(&self) -> Vec<&str> {
        let mut codes: Vec<_> = self
            .codes
            .iter()
            .filter(|(_, line)| **line != LEFT_OUT)
            .collect();
        codes.sort_by_key(|(_, line)| **line);
        codes.into_iter().map(|(code, _)| code.as_str()).collect()
    }

    /// The same, without the empty cell.
    pub fn filled_codes(&self) -> Vec<&str> {
        let mut codes = self.codes();
        codes.retain(|code| !code.is_empty());
        codes
    }

    /// The line on which one of the `codes` first stands.
    pub fn line_of(&self, code: &str) -> usize {
        self.codes[code]
    }

    /// The codes of every row, whether it counts or not, in no order.
    pub fn all_codes(&self) -> impl Iterator<Item = &str> {
        self.codes.keys().map(String::as_str)
    }

    /// Whether any row of the log has one of `codes` in this column.
    pub fn has_any(&self, codes: &[String]) -> bool {
        self.all_codes().any(|cell| is_listed(codes, cell))
    }

    /// The codes, for a message.
    pub fn listed(&self) -> String {
        abridged(&self.filled_codes().join(", "))
    }

    pub fn note_code(&mut self, cell: &str, line: usize) {
        let has_room = self.codes.len() < MAX_CODES;
        match self.codes.get_mut(cell) {
            Some(first) if *first == LEFT_OUT => *first = line,
            None if has_room => _ = self.codes.insert(cell.to_owned(), line),
            _ => {}
        }
    }

    /// Says whether the cell is a number.
    pub fn note_kind(&mut self, cell: &str) -> bool {
        let is_number = numbers::looks_numeric(cell);
        if !self.is_irregular {
            let number = cell.parse::<u64>().ok();
            self.is_irregular = match (self.last, number) {
                (_, None) => true,
                (None, Some(first)) => first > 1,
                (Some(last), Some(next)) => next != last + 1,
            };
            self.last = number;
        }
        self.numbers += usize::from(is_number);
        self.texts += usize::from(!is_number && !is_blank(cell));
        is_number
    }

    /// Notes a time that is neither a plain number nor a date, such as 460+, 12 h or 14:30. Gives
    /// the number at its start, unless that is a clock's reading.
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
