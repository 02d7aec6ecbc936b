//! The outcome of `check`, for people and for CI.

mod junit;

pub use junit::junit;

use super::Outcome;
use crate::claim::{FAILED, VERDICTS};
use crate::number::counted;
use std::fmt::Write;

/// A line that says whether it passed, with its failures and the next command indented below.
pub fn text(outcome: &Outcome) -> String {
    let claims = if outcome.claims.is_empty() {
        String::new()
    } else {
        format!(" ({})", counted(outcome.claims.len(), "claim"))
    };
    let status = if outcome.failures.is_empty() {
        "ok  "
    } else {
        "FAIL"
    };
    let mut text = format!("{status} {}{claims}\n", outcome.name);
    let next_command = outcome.next_command();
    let messages = outcome.failures.iter().map(|failure| &failure.message);
    for line in messages
        .chain(&next_command)
        .flat_map(|message| message.lines())
    {
        _ = writeln!(text, "     {line}");
    }
    text
}

fn failed(outcomes: &[Outcome]) -> usize {
    outcomes
        .iter()
        .filter(|outcome| !outcome.failures.is_empty())
        .count()
}

/// How many claims have each standing, if there are any, and how many outcomes passed.
pub fn summary(outcomes: &[Outcome]) -> String {
    let claims = || outcomes.iter().flat_map(|outcome| &outcome.claims);
    let count = |standing: &str| claims().filter(|claim| claim.standing == standing).count();
    let mut standings: Vec<&str> = VERDICTS.iter().map(|(name, _)| *name).collect();
    if count(FAILED) > 0 {
        standings.push(FAILED);
    }
    let earned: Vec<String> = standings
        .into_iter()
        .map(|standing| format!("{} {standing}", count(standing)))
        .collect();
    let verdicts = if claims().next().is_some() {
        format!("claims: {}\n", earned.join(", "))
    } else {
        String::new()
    };
    let failed = failed(outcomes);
    let passed = outcomes.len() - failed;
    format!("{verdicts}{passed} passed, {failed} failed\n")
}

/// What to say of the figures that an earlier version drew, if there are any.
pub fn outdated(outcomes: &[Outcome]) -> Option<String> {
    let files: usize = outcomes.iter().map(|outcome| outcome.outdated.len()).sum();
    (files > 0).then(|| {
        format!(
            "an earlier version drew {}, of which only the description could be compared; \
             `dependlab accept` will update them",
            counted(files, "figure file")
        )
    })
}

pub fn json(outcomes: &[Outcome]) -> String {
    let failed = failed(outcomes);
    let passed = outcomes.len() - failed;
    let all = serde_json::json!({"passed": passed, "failed": failed, "experiments": outcomes});
    format!("{all:#}\n")
}
