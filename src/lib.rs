//! A reproducible experiment pipeline for models of dependability and security.
//!
//! The interface is the command line and the manifest format. An [`Engine`] offers `eval` and
//! `run` to Rust. `docs/architecture.md` describes the layers of the code.

// The layers, from the bottom up. Each imports only from those before it.
#[macro_use]
mod error;
mod fingerprint;
mod input;
mod number;

mod math;

mod expr;

mod model;

mod formats;

mod models;

mod compute;
mod experiment;
mod manifest;
mod program;

mod figure;
mod table;

mod check;
mod claim;
mod project;

mod api;
mod cli;
mod report;

pub use api::{Column, Table};
pub use cli::{command_line, command_line_from};
pub use error::Error;
pub use model::work::Engine;

use math::parallel::Pool;

/// Answers one question, as `dependlab eval --format json` does: one JSON object for each row.
///
/// Warnings go to `tracing`, or to stderr if no subscriber is set. An [`Engine`] can send them
/// elsewhere.
///
/// ```
/// let settings = ["n=3", "f=1", "attack=parallel"];
/// let rows = dependlab::evaluate("replication", &settings, &["mttf"], 0)?;
/// assert!((rows[0]["mttf"].as_f64().unwrap() - 5.0 / 6.0).abs() < 1e-12);
/// # Ok::<(), dependlab::Error>(())
/// ```
///
/// # Errors
///
/// If the model, a setting or a measure is wrong, or the answer cannot be computed to the model's
/// accuracy.
pub fn evaluate(
    model: &str,
    settings: &[&str],
    measures: &[&str],
    seed: u64,
) -> Result<Vec<serde_json::Map<String, serde_json::Value>>, Error> {
    Engine::of(models::built_in(), Pool::default()).evaluate(model, settings, measures, seed)
}

impl Engine {
    /// An engine with the built-in models, and so many threads of its own; one for each core, if
    /// `threads` is 0.
    ///
    /// # Errors
    ///
    /// If the system will not start the threads.
    pub fn new(threads: usize) -> Result<Self, Error> {
        Ok(Self::of(models::built_in(), Pool::new(threads)?))
    }

    /// As [`evaluate`]. State spaces, decision diagrams and runs are kept for later calls, up to
    /// about 200 MB.
    ///
    /// ```
    /// let (sender, warnings) = std::sync::mpsc::channel();
    /// let listener = move |warning: &str| _ = sender.send(warning.to_owned());
    /// let engine = dependlab::Engine::new(2)?.on_warning(listener);
    /// let settings = ["n=3", "f=1", "method=simulation", "precision=0.001", "max_runs=500"];
    /// engine.evaluate("replication", &settings, &["mttf"], 0)?;
    /// assert!(warnings.try_recv().unwrap().contains("was not reached"));
    /// # Ok::<(), dependlab::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`evaluate`], and once the engine is cancelled.
    pub fn evaluate(
        &self,
        model: &str,
        settings: &[&str],
        measures: &[&str],
        seed: u64,
    ) -> Result<Vec<serde_json::Map<String, serde_json::Value>>, Error> {
        let question = experiment::Question {
            model,
            settings: experiment::Settings::Words(settings),
            measures,
            seed,
        };
        let mut table = table::Table::default();
        for warning in &self.answer(question, &mut table)? {
            self.warn(warning);
        }
        Ok(table::text::json(&table))
    }
}

#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
