//! The first pass over a log: what kind of cells each column has, and how numbers and dates are
//! written.

use super::Context;
use super::layout::{Layout, Times};
use super::meaning::is_surely_censoring;
use super::moments::Moments;
use super::options::Options;
use super::profile::{LEFT_OUT, MAX_CODES, Profile};
use super::selection::Selection;
use crate::error::{Result, abridged};
use crate::formats::table::is_blank;
use crate::formats::table::numbers::Mark;
use crate::formats::table::timestamp::{Order, Timestamp};

#[derive(Default)]
pub struct Survey {
    pub rows: usize,
    pub columns: Vec<Profile>,
    pub moments: Moments,
    pub mark: Option<Mark>,
    pub order: Option<Order>,
}

/// What the layout expects a column to hold.
#[derive(Clone, Copy)]
enum Kind {
    Timed,
    Counted,
    Coded,
    Other,
}

/// A way of writing, and the line of the first cell that shows it.
struct Shown<T> {
    way: T,
    line: usize,
}

/// How the cells so far write numbers and dates. What an option says of this is not checked.
struct Writing<'a> {
    options: &'a Options<'a>,
    mark: Option<Shown<Mark>>,
    order: Option<Shown<Order>>,
    has_commas: bool,
}

/// Keeps the first way of writing that a cell shows, and refuses another.
fn agree<T: PartialEq + Copy>(
    seen: &mut Option<Shown<T>>,
    way: Option<T>,
    cell: &str,
    line: usize,
    what: &str,
) -> Result<()> {
    let Some(way) = way else { return Ok(()) };
    let first = seen.get_or_insert(Shown { way, line });
    if way == first.way {
        return Ok(());
    }
    Err(invalid!(
        "`{}` has another {what} than line {}",
        abridged(cell),
        first.line
    ))
}

impl Writing<'_> {
    /// Whole counts say nothing against the times' own mark.
    fn note_count(&mut self, cell: &str) {
        if self.options.mark.is_none() {
            self.has_commas |= cell.as_bytes().contains(&b',');
        }
    }

    /// `digits` is the part of `cell` that is a number.
    fn note_time(&mut self, digits: &str, cell: &str, line: usize) -> Result<()> {
        if self.options.mark.is_some() {
            return Ok(());
        }
        self.has_commas |= digits.as_bytes().contains(&b',');
        agree(
            &mut self.mark,
            Mark::shown_by(digits),
            cell,
            line,
            "decimal mark",
        )
    }

    fn note_date(&mut self, stamp: Timestamp, cell: &str, line: usize) -> Result<()> {
        if self.options.order().is_some() {
            return Ok(());
        }
        agree(
            &mut self.order,
            stamp.shown_order(),
            cell,
            line,
            "order of day and month",
        )
    }
}

/// The kind of each column. Where one has two roles, the later in this function holds.
fn kinds(layout: &Layout) -> Vec<Kind> {
    let mut kinds = vec![Kind::Other; layout.headers.len()];
    let of_units = (0..layout.headers.len()).filter(|&column| layout.headers[column].is_unit());
    for column in layout.coded().into_iter().chain(of_units) {
        kinds[column] = Kind::Coded;
    }
    for column in layout.count.into_iter().chain(layout.inspected) {
        kinds[column] = Kind::Counted;
    }
    for column in layout.timed() {
        kinds[column] = Kind::Timed;
    }
    kinds
}

impl Survey {
    pub fn take(context: &Context, layout: &Layout, selection: &Selection) -> Result<Self> {
        let options = context.options;
        let kinds = kinds(layout);
        let ends = match layout.times {
            Times::Stretch { start, end } => vec![start, end],
            _ => Vec::new(),
        };
        let mut survey = Self {
            columns: vec![Profile::default(); kinds.len()],
            ..Self::default()
        };
        let mut writing = Writing {
            options,
            mark: None,
            order: None,
            has_commas: false,
        };
        let mut visit = |cells: &[&str], line: usize| -> Result<()> {
            survey.rows += 1;
            for (column, (&cell, profile)) in cells.iter().zip(&mut survey.columns).enumerate() {
                let is_number = profile.note_kind(cell);
                match kinds[column] {
                    Kind::Coded => profile.note_code(cell, line),
                    Kind::Other if !is_number && survey.rows <= MAX_CODES => {
                        profile.has_survivors |= is_surely_censoring(cell);
                    }
                    Kind::Counted if is_number => writing.note_count(cell),
                    Kind::Other | Kind::Counted => {}
                    Kind::Timed if is_number => {
                        if ends.contains(&column) {
                            survey.moments.note(cell, options.order());
                        }
                        writing.note_time(cell, cell, line)?;
                    }
                    Kind::Timed if let Some(stamp) = Timestamp::parse(cell) => {
                        profile.has_dates = true;
                        writing.note_date(stamp, cell, line)?;
                    }
                    Kind::Timed if is_blank(cell) => writing.note_time(cell, cell, line)?,
                    Kind::Timed => {
                        let digits = profile.note_other_time(cell);
                        writing.note_time(digits, cell, line)?;
                    }
                }
            }
            Ok(())
        };
        // A code that an option lists is no slip just because `where` leaves out its rows.
        let coded = layout.coded();
        let mut left_out = vec![Profile::default(); kinds.len()];
        let mut pass = |cells: &[&str]| {
            for &column in &coded {
                left_out[column].note_code(cells[column], LEFT_OUT);
            }
        };
        let summaries = selection.rows(&mut visit, &mut pass)?;
        selection.report(&summaries, survey.rows)?;
        for (profile, others) in survey.columns.iter_mut().zip(&left_out) {
            for code in others.all_codes() {
                profile.note_code(code, LEFT_OUT);
            }
        }

        let customary = Mark::customary(context.table.has_semicolons(), writing.has_commas);
        survey.mark = options
            .mark
            .or(writing.mark.map(|shown| shown.way))
            .or(customary);
        survey.order = options.order().or(writing.order.map(|shown| shown.way));
        Ok(survey)
    }
}
