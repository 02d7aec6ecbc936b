//! How an experiment fared in a check.

use crate::claim::Judgement;
use crate::error::{Cause, Error};

/// What a failure is about.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The experiment could not be computed.
    Error,
    /// An expected output is not there.
    Missing,
    /// No manifest makes an expected output that is there.
    Orphan,
    /// The expected table is not the fresh one.
    Table,
    /// An expected figure is not the fresh one.
    Figure,
    /// A file under `results/` or `figures/` is not what the manifest gives.
    Stored,
    /// A claim does not earn its verdict.
    Claim,
    /// The items of a study and the sources of its manifests do not match.
    Study,
}

#[derive(serde::Serialize)]
pub struct Failure {
    pub kind: Kind,
    pub message: String,
    /// Where `picture` was saved, if it could be.
    pub image: Option<String>,
    /// A PNG of expected, actual and difference, with a relative path for it.
    #[serde(skip)]
    pub picture: Option<(std::path::PathBuf, Vec<u8>)>,
    #[serde(skip)]
    pub cause: Cause,
}

impl Failure {
    pub(super) fn new(kind: Kind, message: String) -> Self {
        Self {
            kind,
            message,
            image: None,
            picture: None,
            cause: Cause::Unfinished,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self {
            cause: error.cause(),
            ..Self::new(Kind::Error, error.to_string())
        }
    }
}

/// How one experiment, or one folder, fared.
#[derive(Default, serde::Serialize)]
pub struct Outcome {
    pub name: String,
    pub path: String,
    pub failures: Vec<Failure>,
    pub claims: Vec<Judgement>,
    pub warnings: Vec<String>,
    /// The figures that pass, but that an earlier version of the drawing code made.
    pub outdated: Vec<String>,
}

impl Outcome {
    /// The command that resolves the failures, if they are differences that may be intended.
    pub fn next_command(&self) -> Option<String> {
        if self.failures.is_empty() {
            return None;
        }
        let kinds = || self.failures.iter().map(|failure| failure.kind);
        let advice = if kinds().any(|kind| matches!(kind, Kind::Error | Kind::Claim | Kind::Study))
        {
            "after mending it, run: dependlab check"
        } else if kinds().all(|kind| kind == Kind::Stored) {
            "to write it again, run: dependlab run"
        } else {
            "if this is intended, run: dependlab accept"
        };
        Some(format!(
            "{advice} {}",
            crate::input::shell_quoted(&self.path)
        ))
    }
}
