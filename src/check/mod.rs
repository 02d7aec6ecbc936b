//! Compares fresh outputs with the expected and the stored ones, and judges the claims.

mod accept;
mod examiner;
mod figures;
mod folder;
pub mod formats;
mod fresh;
mod orphans;
mod outcome;
mod overlap;
mod tables;

pub use accept::accept;
pub use folder::check_folder;
pub use fresh::{Checker, Fresh, Outputs};
pub use orphans::Orphans;
pub use outcome::{Failure, Kind, Outcome};
pub use overlap::each;

use crate::claim::Judgement;
use crate::compute;
use crate::error::Result;
use crate::model::work::{Journal, Work};
use crate::project::{Entry, Loaded, Runner, shown};

/// A table with more rows than this is expected as Parquet, not as CSV.
pub const CSV_ROWS: usize = 100_000;

/// How the experiment fares, and its fresh outputs unless an error stopped the check.
pub fn check<'a>(checker: &Checker<'a>, entry: &'a Entry) -> (Outcome, Option<Fresh<'a>>) {
    let mut outcome = Outcome {
        name: entry.name(),
        path: shown(&entry.manifest),
        ..Outcome::default()
    };
    match examine(checker, entry, &mut outcome) {
        Ok(fresh) => (outcome, Some(fresh)),
        Err(error) => {
            outcome.failures.push(error.into());
            (outcome, None)
        }
    }
}

fn examine<'a>(
    checker: &Checker<'a>,
    entry: &'a Entry,
    outcome: &mut Outcome,
) -> Result<Fresh<'a>> {
    let fresh = Fresh::compute(checker, entry)?;
    outcome.warnings.clone_from(&fresh.made.warnings);
    examiner::compare_outputs(&fresh, outcome);
    outcome.claims = judge(checker.runner, &fresh.loaded, None)?;
    for message in claim_failures(&outcome.claims) {
        outcome.failures.push(Failure::new(Kind::Claim, message));
    }
    Ok(fresh)
}

fn table_ending(rows: usize) -> &'static str {
    if rows > CSV_ROWS { ".parquet" } else { ".csv" }
}

fn judge(runner: &Runner, loaded: &Loaded, kept: Option<&Journal>) -> Result<Vec<Judgement>> {
    let experiment = &loaded.experiment;
    let work = Work {
        kept,
        ..runner.project.engine.work(experiment.manifest.seed)
    };
    if loaded.claims.is_empty() {
        return Ok(Vec::new());
    }
    let experiment = compute::claimed(experiment, work)?;
    loaded
        .claims
        .iter()
        .map(|claim| claim.judge(&experiment, &work))
        .collect()
}

fn claim_failures(claims: &[Judgement]) -> impl Iterator<Item = String> {
    claims.iter().filter_map(|claim| {
        Some(format!(
            "{}: the claim “{}” fails: {}",
            claim.place,
            claim.says,
            claim.failure.as_ref()?
        ))
    })
}
