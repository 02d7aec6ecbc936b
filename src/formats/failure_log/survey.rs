//! The first pass over a log: what kind of cells each column has, and how numbers and dates are written.

use super::Context;
use super::layout::{Layout, Times};
use super::meaning::is_surely_censoring;
use super::moments::Moments;
use super::profile::{MAX_CODES, Profile};
use super::selection::Selection;
use crate::error::{Result, abridged};
use crate::formats::table::is_blank;
use crate::formats::table::numbers::Mark;
use crate::formats::table::timestamp::{Order, Timestamp};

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
                        profile.has_survivors |=
                            !is_number && survey.rows <= MAX_CODES && is_surely_censoring(cell)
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
                        digits = profile.note_other_time(cell);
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
}
