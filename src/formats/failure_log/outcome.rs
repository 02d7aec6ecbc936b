//! How a log says what became of its units: by codes, by counts, or by its times alone.

use super::Context;
use super::headers::Header;
use super::layout::{Layout, Times};
use super::meaning::Meaning;
use super::status::{Clues, Status};
use super::survey::Survey;
use crate::error::{Error, Result};
use crate::formats::table::numbers::looks_numeric;
use crate::input::flag;

pub const SAME_UNITS: &str = "for the same units, give each row the age of the inspection before \
    it as `lower`, its own as `upper`, all that were looked at as `inspected`, and the new \
    failures as `failed`";

pub enum Outcome {
    /// Every row is a failure, unless its times show otherwise.
    Implied,
    /// With a `mode`, only the failures that have one of the listed codes in that column count as
    /// such.
    Coded { status: Status, mode: Option<usize> },
    /// So many failed at this age, and so many were withdrawn.
    Tallied { failed: usize, censored: usize },
    /// Of so many that were looked at, so many had failed.
    Inspected { failed: usize, inspected: usize },
}

/// Whether a column holds numbers, and some that are neither 0 nor 1.
fn counts(survey: &Survey, column: usize) -> bool {
    let codes = survey.columns[column].filled_codes();
    codes.iter().all(|code| looks_numeric(code)) && codes.iter().any(|code| flag(code).is_none())
}

/// The column that `failed` or `censored` names.
#[derive(Clone, Copy)]
struct Told {
    column: usize,
    true_means: Meaning,
}

impl Told {
    /// `failed` goes first, unless only `censored` is given as an option.
    fn find(context: &Context, layout: &Layout) -> Option<Self> {
        let failed = layout.failed.map(|column| Self {
            column,
            true_means: Meaning::Failed,
        });
        let censored = layout.censored.map(|column| Self {
            column,
            true_means: Meaning::Censored,
        });
        if context.options.has("censored") && !context.options.has("failed") {
            censored.or(failed)
        } else {
            failed.or(censored)
        }
    }
}

fn no_status(context: &Context) -> Error {
    invalid!(
        "the log has no column `failed`; it has {}",
        context.table.listed()
    )
    .hint(
        "name it with failed=\"…\", or with censored=\"…\" if it is true for what still works; say \
         failed=true if every row that has an end is a failure",
    )
}

impl Outcome {
    pub fn settle(context: &Context, layout: &Layout, survey: &Survey) -> Result<Self> {
        let options = context.options;
        if options.all_failed() {
            if let Some(key) = options.first_given(&["failure", "censoring", "inspected"]) {
                context.warn(format!(
                    "`{key}` has no effect, since failed=true makes every row a failure"
                ));
            }
            return Ok(Self::Implied);
        }
        match Self::counted(context, layout, survey)? {
            Some(outcome) => Ok(outcome),
            None => Self::coded(context, layout, survey),
        }
    }

    /// `None` unless two columns count units.
    fn counted(context: &Context, layout: &Layout, survey: &Survey) -> Result<Option<Self>> {
        let options = context.options;
        let has_numbers = |column: usize| survey.columns[column].has_numbers();
        // Beside a column of truth values that says how each row ended, no other is taken for a
        // count unasked.
        let is_told = layout
            .failed
            .or(layout.censored)
            .is_some_and(|column| !counts(survey, column));
        let usual = |affirms: fn(&Header) -> bool| {
            if is_told {
                return None;
            }
            let mut statuses = layout.statuses.iter().copied();
            statuses.find(|&column| affirms(&layout.headers[column]) && has_numbers(column))
        };
        let failed = layout.failed.or_else(|| usual(Header::affirms_failure));
        let censored = layout.censored.or_else(|| usual(Header::affirms_censoring));
        let (outcome, columns) = match (failed, layout.inspected, censored) {
            (Some(failed), Some(inspected), _)
                if options.has("inspected") || counts(survey, failed) =>
            {
                (Self::Inspected { failed, inspected }, [failed, inspected])
            }
            (None, Some(_), _) if options.has("inspected") => {
                return Err(
                    invalid!("`inspected` needs a column that counts the failed units")
                        .hint("name it with failed=\"…\""),
                );
            }
            (Some(failed), _, Some(censored))
                if has_numbers(failed)
                    && has_numbers(censored)
                    && (counts(survey, failed) || counts(survey, censored)) =>
            {
                (Self::Tallied { failed, censored }, [failed, censored])
            }
            _ => return Ok(None),
        };
        outcome.check_counts(context, layout, columns)?;
        Ok(Some(outcome))
    }

    /// Refuses two `columns` of counts where an option or a header speaks against them.
    fn check_counts(&self, context: &Context, layout: &Layout, columns: [usize; 2]) -> Result<()> {
        let [first, second] = columns.map(|column| context.name(column));
        if let Some(key) = context.options.first_given(&["failure", "censoring"]) {
            return Err(invalid!(
                "`{first}` and `{second}` count units, and have no codes for `{key}` to choose from"
            )
            .hint(format!(
                "leave `{key}` out; or, if they are codes after all, list the other column in \
                 `ignore`"
            )));
        }
        if columns
            .iter()
            .any(|&column| layout.headers[column].is_cumulative())
        {
            return Err(
                invalid!("a cumulative count has the same failures in many rows").hint(SAME_UNITS),
            );
        }
        if let Self::Tallied { censored, .. } = *self
            && layout.headers[censored].affirms_survival()
        {
            return Err(invalid!(
                "`{second}` may count units that go on to the next row, or a batch of its own"
            )
            .hint(format!(
                "{SAME_UNITS}; for separate batches, add a column `inspected` with the size of each"
            )));
        }
        if let Some(count) = layout.count {
            let count = context.name(count);
            return Err(
                invalid!("`{count}` counts units, and so do `{first}` and `{second}`")
                    .hint("list what is not a count in `ignore`"),
            );
        }
        Ok(())
    }

    fn coded(context: &Context, layout: &Layout, survey: &Survey) -> Result<Self> {
        let options = context.options;
        let mut failure = options.list("failure");
        let censoring = options.list("censoring");
        let told = Told::find(context, layout);
        let mut candidates = told.map_or_else(|| layout.statuses.clone(), |told| vec![told.column]);
        let clues = |column: usize, failure, censoring| Clues {
            column,
            header: &layout.headers[column],
            profile: &survey.columns[column],
            told: told
                .filter(|told| told.column == column)
                .map(|told| told.true_means),
            failure,
            censoring,
        };

        // Failure codes that no status has, but the column of modes does, choose among the
        // failures.
        let has_failures = |column: usize| survey.columns[column].has_any(failure);
        let chooses_modes = !candidates.is_empty()
            && !failure.is_empty()
            && !candidates.iter().any(|&column| has_failures(column));
        let mode = layout
            .mode
            .filter(|&mode| chooses_modes && (options.has("mode") || has_failures(mode)));
        if let Some(mode) = mode {
            // Only for its checks of the list.
            clues(mode, failure, &[]).read(context)?;
            failure = &[];
        }
        if candidates.is_empty() {
            candidates.extend(layout.mode);
        }

        let mut statuses = Vec::new();
        let mut first_error = None;
        for &column in &candidates {
            match clues(column, failure, censoring).read(context) {
                Ok(status) => statuses.push(status),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        if let [first, second, ..] = &statuses[..] {
            let [first, second] = [first, second].map(|status| context.name(status.column));
            return Err(
                invalid!("both `{first}` and `{second}` could say how a row ended")
                    .hint("list the one that does not in ignore=[…]"),
            );
        }
        if let Some(status) = statuses.pop() {
            return Ok(Self::Coded { status, mode });
        }
        // A log whose times tell needs no status, and its modes need not be readable as one.
        let is_implied = Self::times_tell(layout, survey) && failure.is_empty();
        let is_only_mode = candidates.first() == layout.mode.as_ref();
        match first_error {
            Some(error) if !(is_implied && is_only_mode) => Err(error),
            _ if is_implied => Ok(Self::Implied),
            _ => Err(no_status(context)),
        }
    }

    /// Whether the times by themselves show which rows are failures.
    fn times_tell(layout: &Layout, survey: &Survey) -> bool {
        match layout.times {
            Times::Age(column) => survey.columns[column].has_marks,
            Times::Stretch { end, .. } => layout.headers[end].speaks_of_failure(),
            Times::Bounds { .. } => true,
        }
    }

    pub fn roles(&self) -> Vec<(&'static str, usize)> {
        match *self {
            Self::Implied => Vec::new(),
            Self::Coded { ref status, mode } => {
                let role = if status.is_inverse {
                    "censored"
                } else {
                    "failed"
                };
                let mut roles = vec![(role, status.column)];
                roles.extend(mode.map(|mode| ("mode", mode)));
                roles
            }
            Self::Tallied { failed, censored } => vec![("failed", failed), ("censored", censored)],
            Self::Inspected { failed, inspected } => {
                vec![("failed", failed), ("inspected", inspected)]
            }
        }
    }
}
