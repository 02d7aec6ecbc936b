//! The first pass over a log: what kind of cells each column has, and how numbers and dates are written.

use super::layout::{Layout, Times};
use super::selection::Selection;
use super::{Context, clock, status};
use crate::error::{Result, abridged};
use crate::formats::table::numbers::{self, Mark};
use crate::formats::table::timestamp::{Order, Timestamp};
use crate::formats::table::{is_blank, units};
use rustc_hash::FxHashMap;
use std::ops::Range;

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
    has_survivors: bool,
    /// Each code with the first line on which it stands; 0 if only in rows that `where` leaves out.
    codes: FxHashMap<String, usize>,
}

/// What the plain numbers under `start` and `end` could be.
#[derive(Default)]
pub struct Moments {
    /// The least and the greatest.
    range: Option<(f64, f64)>,
    /// How many there are, and how many of them read as 20250403 does.
    count: usize,
    compact: usize,
    months: usize,
}

/// The first cell that shows a way of writing, and its line.
type Shown<T> = Option<(T, usize)>;

#[derive(Default)]
pub struct Survey {
    pub rows: usize,
    pub columns: Vec<Profile>,
    pub moments: Moments,
    pub mark: Option<Mark>,
    pub order: Option<Order>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Timed,
    Counted,
    Coded,
    Other,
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

    fn note_code(&mut self, cell: &str, line: usize) {
        let has_room = self.codes.len() < MAX_CODES;
        match self.codes.get_mut(cell) {
            Some(first @ 0) => *first = line,
            None if has_room => _ = self.codes.insert(cell.to_owned(), line),
            _ => {}
        }
    }

    /// Says whether the cell is a number.
    fn note_kind(&mut self, cell: &str) -> bool {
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
}

impl Moments {
    pub fn are_compact_dates(&self) -> bool {
        self.count > 0 && self.compact == self.count
    }

    /// Whether they all read as 202504 does.
    pub fn are_months(&self) -> bool {
        self.count > 0 && self.months == self.count
    }

    pub fn may_be_dates(&self) -> bool {
        self.are_compact_dates()
            || self.lie_in(clock::SERIAL_DAYS, 1.0)
            || self.unix_tick().is_some()
    }

    /// Whether they all lie in `range`, once they are multiplied by `tick`.
    pub fn lie_in(&self, range: Range<f64>, tick: f64) -> bool {
        self.range.is_some_and(|(least, most)| {
            range.contains(&(least * tick)) && range.contains(&(most * tick))
        })
    }

    /// The seconds in their unit, if they look like Unix time.
    pub fn unix_tick(&self) -> Option<f64> {
        [1.0, 1e-3, 1e-6, 1e-9]
            .into_iter()
            .find(|&tick| self.lie_in(clock::UNIX_SECONDS, tick))
    }

    fn note(&mut self, cell: &str, order: Option<Order>) {
        self.compact +=
            usize::from(self.compact == self.count && Timestamp::compact(cell, order).is_some());
        let is_month = |digits: u32| {
            (195_001..210_000).contains(&digits) && (1..=12).contains(&(digits % 100))
        };
        self.months += usize::from(cell.parse().is_ok_and(is_month));
        self.count += 1;
        // Only the size matters here, so an open mark may be taken either way.
        if let Ok(Some(x)) = numbers::read(cell, Mark::shown_by(cell).or(Some(Mark::Point))) {
            self.range = Some(
                self.range
                    .map_or((x, x), |(least, most)| (least.min(x), most.max(x))),
            );
        }
    }
}

/// Keeps the first way of writing that a cell shows, and refuses another.
fn agree<T: PartialEq + Copy>(
    seen: &mut Shown<T>,
    shown: Option<T>,
    cell: &str,
    line: usize,
    what: &str,
) -> Result<()> {
    match shown.map(|shown| (shown, *seen.get_or_insert((shown, line)))) {
        Some((shown, (first, first_line))) if shown != first => Err(invalid!(
            "`{}` has another {what} than line {first_line}",
            abridged(cell)
        )),
        _ => Ok(()),
    }
}

impl Survey {
    pub fn take(context: &Context, layout: &Layout, selection: &Selection) -> Result<Self> {
        let (options, width) = (context.options, context.table.header.len());
        let mut kinds = vec![Kind::Other; width];
        let of_units = (0..width).filter(|&column| layout.headers[column].is_unit());
        layout
            .coded()
            .into_iter()
            .chain(of_units)
            .for_each(|column| kinds[column] = Kind::Coded);
        layout
            .count
            .into_iter()
            .chain(layout.inspected)
            .for_each(|column| kinds[column] = Kind::Counted);
        layout
            .timed()
            .into_iter()
            .for_each(|column| kinds[column] = Kind::Timed);
        let ends = if let Times::Stretch { .. } = layout.times {
            layout.times.columns()
        } else {
            Vec::new()
        };

        let mut survey = Self {
            columns: vec![Profile::default(); width],
            ..Self::default()
        };
        let mut passed = vec![Profile::default(); width];
        let (mut marks, mut orders, mut has_commas) = (None, None, false);
        let mut visit = |cells: &[&str], line| {
            survey.rows += 1;
            for (column, (&cell, profile)) in cells.iter().zip(&mut survey.columns).enumerate() {
                let is_number = profile.note_kind(cell);
                let mut digits = cell;
                match kinds[column] {
                    Kind::Coded => profile.note_code(cell, line),
                    Kind::Other => {
                        profile.has_survivors |= !is_number
                            && survey.rows <= MAX_CODES
                            && status::is_surely_censoring(cell)
                    }
                    Kind::Timed if is_number && ends.contains(&column) => {
                        survey.moments.note(cell, options.order())
                    }
                    Kind::Timed if !is_number && let Some(stamp) = Timestamp::parse(cell) => {
                        profile.has_dates = true;
                        let shown = stamp.shown_order().filter(|_| options.order().is_none());
                        agree(&mut orders, shown, cell, line, "order of day and month")?;
                        continue;
                    }
                    Kind::Timed if !is_number && !is_blank(cell) => {
                        let (bare, mark) = clock::without_mark(cell);
                        let (number, unit) = units::leading_number(bare);
                        let is_bare_number = numbers::looks_numeric(bare);
                        let hour = bare
                            .split_once(':')
                            .and_then(|(hour, _)| hour.parse::<u8>().ok());
                        profile.times_of_day += usize::from(hour.is_some_and(|hour| hour < 24));
                        profile.has_marks |= mark.is_some();
                        profile.numbers += usize::from(is_bare_number);
                        profile.has_spans |= !is_bare_number
                            && (bare.contains(':')
                                || bare.starts_with('P')
                                || (numbers::looks_numeric(number) && !unit.is_empty()));
                        digits = if number.contains(':') { "" } else { number };
                    }
                    _ => {}
                }
                if (kinds[column] == Kind::Timed || (kinds[column] == Kind::Counted && is_number))
                    && options.mark.is_none()
                {
                    has_commas |= digits.as_bytes().contains(&b',');
                    // Whole counts say nothing against the times' own mark.
                    let shown = Mark::shown_by(digits).filter(|_| kinds[column] == Kind::Timed);
                    agree(&mut marks, shown, cell, line, "decimal mark")?;
                }
            }
            Ok(())
        };
        let coded = layout.coded();
        let summaries = selection.rows(&mut visit, &mut |cells| {
            coded
                .iter()
                .for_each(|&column| passed[column].note_code(cells[column], 0))
        })?;
        selection.report(&summaries, survey.rows)?;
        for (profile, passed) in survey.columns.iter_mut().zip(&passed) {
            passed
                .all_codes()
                .for_each(|(code, _)| profile.note_code(code, 0));
        }
        let customary = Mark::customary(context.table.has_semicolons(), has_commas);
        survey.mark = options.mark.or(marks.map(|(mark, _)| mark)).or(customary);
        survey.order = options.order().or(orders.map(|(order, _)| order));
        Ok(survey)
    }

    /// Warns of the columns that could change the fit, and that nothing has read.
    pub fn name_unread(&self, context: &Context, layout: &Layout, read: &[usize]) {
        let unread = (0..self.columns.len())
            .filter(|column| !read.contains(column) && !layout.ignored.contains(column));
        let is_index =
            |column: usize| layout.headers[column].is_index() && !self.columns[column].is_irregular;
        let has_status = read.iter().any(|column| layout.coded().contains(column));
        let matters = |&column: &usize| {
            let profile = &self.columns[column];
            let has_survivors = profile.has_survivors
                || profile
                    .codes()
                    .iter()
                    .any(|(code, _)| status::is_surely_censoring(code));
            (profile.has_numbers() && !is_index(column)) || (has_survivors && !has_status)
        };
        let names: Vec<_> = unread
            .filter(matters)
            .map(|column| context.name(column))
            .collect();
        if !names.is_empty() {
            let (shown, more) = names.split_at(names.len().min(20));
            let quoted = |mark: char| {
                shown
                    .iter()
                    .map(|name| format!("{mark}{name}{mark}"))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let more = if more.is_empty() {
                String::new()
            } else {
                format!(" and {} more", more.len())
            };
            context.warn(format!(
                "not read: {}{more}; give a column its role, as with `count`, `entry` or `where`, or say ignore=[{}]",
                quoted('`'),
                quoted('"')
            ));
        }
    }
}
