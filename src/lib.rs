//! A reproducible experiment pipeline for models of dependability and security.
//!
//! Data moves one way: `manifest` → `experiment` and `grid` → `compute` (which asks the `models`) → `table` →
//! `figure` → `check`. The interface is the command line and the manifest format; [`evaluate`] offers `eval` to Rust.

#[macro_use]
mod error;

mod check;
mod claim;
mod cli;
mod compute;
mod experiment;
mod expr;
mod figure;
mod fingerprint;
mod formats;
mod input;
mod manifest;
mod math;
mod model;
mod models;
mod number;
mod program;
mod project;
mod report;
mod table;

pub use cli::command_line;
pub use error::Error;

/// Answers one question, as `dependlab eval --format json` does: one JSON object for each row.
///
/// Warnings go to `tracing`, or to stderr if no subscriber is set. [`answer`] returns them instead.
///
/// ```
/// let rows = dependlab::evaluate("replication", &["n=3", "f=1", "attack=parallel"], &["mttf"], 0)?;
/// assert!((rows[0]["mttf"].as_f64().unwrap() - 5.0 / 6.0).abs() < 1e-12);
/// # Ok::<(), dependlab::Error>(())
/// ```
///
/// # Errors
///
/// If the model, a setting or a measure is wrong, or the answer cannot be computed to the model's accuracy.
pub fn evaluate(
    model: &str,
    settings: &[&str],
    measures: &[&str],
    seed: u64,
) -> Result<Vec<serde_json::Map<String, serde_json::Value>>, Error> {
    let Answer { rows, warnings } = answer(model, settings, measures, seed)?;
    for warning in warnings {
        if tracing::dispatcher::get_default(|current| current.is::<tracing::subscriber::NoSubscriber>()) {
            eprintln!("warning: dependlab: {warning}");
        } else {
            tracing::warn!("{warning}");
        }
    }
    Ok(rows)
}

/// The rows of a question's table, and what a reader of them should know.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    pub rows: Vec<serde_json::Map<String, serde_json::Value>>,
    pub warnings: Vec<String>,
}

/// As [`evaluate`], with the warnings beside the rows.
///
/// ```
/// let settings = ["n=3", "f=1", "method=simulation", "precision=0.001", "max_runs=500"];
/// let answer = dependlab::answer("replication", &settings, &["mttf"], 0)?;
/// assert!(answer.warnings[0].contains("was not reached"));
/// # Ok::<(), dependlab::Error>(())
/// ```
///
/// # Errors
///
/// As [`evaluate`].
pub fn answer(model: &str, settings: &[&str], measures: &[&str], seed: u64) -> Result<Answer, Error> {
    model::work::on_large_stack(|| {
        let mut table = table::Table::default();
        let experiment = experiment::Question { model, settings, measures, seed }.experiment(&models::built_in())?;
        let summary = compute::in_memory(&experiment, &mut table)?;
        Ok(Answer { rows: table::text::json(&table), warnings: summary.warnings })
    })
}

#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
