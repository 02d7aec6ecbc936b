//! How a log says what became of its units: by codes, by counts, or by its times alone.

use super::Context;
use super::layout::{Layout, Times};
use super::status::{Clues, Status};
use super::survey::Survey;
use crate::error::Result;
use crate::formats::table::numbers::looks_numeric;
use crate::input::flag;

pub const SAME_UNITS: &str = "for the same units, give each row the age of the inspection before it as `lower`, its own as \
    `upper`, all that were looked at as `inspected`, and the new failures as `failed`";

pub enum Outcome {
    /// Every row is a failure, unless its times show otherwise.
    Implied,
    /// With a `mode`, only the failures that have one of the listed codes in that column count as such.
    Coded { status: Status, mode: Option<usize> },
    /// So many failed at this age, and so many were withdrawn.
    Tallied { failed: usize, censored: usize },
    /// Of so many that were looked at, so many had failed.
    Inspected { failed: usize, inspected: usize },
}

/// Whether a column holds numbers, and some that are neither 0 nor 1.
fn counts(survey: &Survey, column: usize) -> bool {
    let codes = survey.columns[column].codes();
    let filled = || {
        codes
            .iter()
            .map(|(code, _)| *code)
            .filter(|code| !code.is_empty())
    };
    filled().all(looks_numeric) && filled().any(|code| flag(code).is_none())
}

impl Outcome {
    pub fn settle(context: &Context, layout: &Layout, survey: &Survey) -> Result<Self> {
        let options = context.options;
        if options.all_failed() {
            if let Some(key) = ["failure", "censoring", "inspected"]
                .into_iter()
                .find(|key| options.has(key))
            {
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

    fn counted(context: &Context, layout: &Layout, survey: &Survey) -> Result<Option<Self>> {
        let options = context.options;
        let usual = |affirms: fn(&super::headers::Header) -> bool| {
            layout.statuses.iter().copied().find(|&column| {
                affirms(&layout.headers[column]) && survey.columns[column].has_numbers()
            })
        };
        // Beside a column of truth values that says how each row ended, no other is taken for a count unasked.
        let is_told = layout
            .failed
            .or(layout.censored)
            .is_some_and(|column| !counts(survey, column));
        let usual = |affirms| usual(affirms).filter(|_| !is_told);
        let failed = layout
            .failed
            .or_else(|| usual(|header| header.affirms_failure()));
        let censored = layout
            .censored
            .or_else(|| usual(|header| header.affirms_censoring()));
        let outcome = match (failed, layout.inspected, censored) {
            (Some(failed), Some(inspected), _)
                if options.has("inspected") || counts(survey, failed) =>
            {
                Self::Inspected { failed, inspected }
            }
            (None, Some(_), _) if options.has("inspected") => {
                return Err(
                    invalid!("`inspected` needs a column that counts the failed units")
                        .hint("name it with failed=\"…\""),
                );
            }
            (Some(failed), _, Some(censored))
                if [failed, censored]
                    .iter()
                    .all(|&column| survey.columns[column].has_numbers())
                    && (counts(survey, failed) || counts(survey, censored)) =>
            {
                Self::Tallied { failed, censored }
            }
            _ => return Ok(None),
        };
        let [first, second] = [0, 1].map(|role| context.name(outcome.roles()[role].1));
        if let Some(key) = ["failure", "censoring"]
            .into_iter()
            .find(|key| options.has(key))
        {
            return Err(invalid!("`{first}` and `{second}` count units, and have no codes for `{key}` to choose from")
                .hint(format!(
                    "leave `{key}` out; or, if they are codes after all, list the other column in `ignore`"
                )));
        }
        if outcome
            .roles()
            .iter()
            .any(|&(_, column)| layout.headers[column].is_cumulative())
        {
            return Err(
                invalid!("a cumulative count has the same failures in many rows").hint(SAME_UNITS),
            );
        }
        if matches!(outcome, Self::Tallied { censored, .. } if layout.headers[censored].affirms_survival())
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
        Ok(Some(outcome))
    }

    fn coded(context: &Context, layout: &Layout, survey: &Survey) -> Result<Self> {
        let options = context.options;
        let (failure, censoring) = (options.list("failure"), options.list("censoring"));
        let has_codes = |column: &usize, codes| survey.columns[*column].has_any(codes);
        let told = match (layout.failed, layout.censored) {
            (_, Some(censored)) if options.has("censored") && !options.has("failed") => {
                Some((censored, false))
            }
            (Some(failed), _) => Some((failed, true)),
            (None, censored) => censored.map(|censored| (censored, false)),
        };
        let candidates = told.map_or_else(|| layout.statuses.clone(), |(column, _)| vec![column]);
        // Failure codes that no status has, but the column of modes does, choose among the failures.
        let chooses_modes = !candidates.is_empty()
            && !failure.is_empty()
            && !candidates.iter().any(|column| has_codes(column, failure));
        let mode = layout
            .mode
            .filter(|mode| chooses_modes && (options.has("mode") || has_codes(mode, failure)));
        let clues = |column: usize, failure, censoring| Clues {
            column,
            header: &layout.headers[column],
            profile: &survey.columns[column],
            told: told
                .filter(|(own, _)| *own == column)
                .map(|(_, true_is_failure)| true_is_failure),
            failure,
            censoring,
        };
        if let Some(mode) = mode {
            clues(mode, failure, &[]).read(context)?;
        }
        let failure = if mode.is_some() { &[] } else { failure };
        let candidates = if candidates.is_empty() {
            layout.mode.into_iter().collect()
        } else {
            candidates
        };
        let (read, unread): (Vec<_>, Vec<_>) = candidates
            .iter()
            .map(|&column| clues(column, failure, censoring).read(context))
            .partition(Result::is_ok);
        let mut read = read.into_iter().flatten();
        match (read.next(), read.next(), unread.into_iter().find_map(Result::err)) {
            (Some(first), Some(second), _) => {
                let [first, second] = [first, second].map(|status| context.name(status.column));
                Err(invalid!("both `{first}` and `{second}` could say how a row ended")
                    .hint("list the one that does not in ignore=[…]"))
            }
            (Some(status), ..) => Ok(Self::Coded { status, mode }),
            (None, _, Some(error))
                if !(Self::times_tell(layout, survey)
                    && candidates.first() == layout.mode.as_ref()
                    && failure.is_empty()) =>
            {
                Err(error)
            }
            _ if Self::times_tell(layout, survey) && failure.is_empty() => Ok(Self::Implied),
            _ => Err(invalid!("the log has no column `failed`; it has {}", context.table.listed())
                .hint("name it with failed=\"…\", or with censored=\"…\" if it is true for what still works; say failed=true if every row that has an end is a failure")),
        }
    }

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
                [(role, status.column)]
                    .into_iter()
                    .chain(mode.map(|mode| ("mode", mode)))
                    .collect()
            }
            Self::Tallied { failed, censored } => vec![("failed", failed), ("censored", censored)],
            Self::Inspected { failed, inspected } => {
                vec![("failed", failed), ("inspected", inspected)]
            }
        }
    }
}
