//! The work that a run saves as it goes, for a later run or from a shard.

use super::Runner;
use crate::compute::{Computation, Earlier, Points};
use crate::error::{At, Result};
use crate::experiment::Experiment;
use crate::fingerprint::Fingerprint;
use crate::model::work::{Journal, Progress, Shard, Work};
use crate::project::stamp::{PROGRAM, Stamp};
use crate::project::{self, Entry, Loaded, STATE};
use std::path::{Path, PathBuf};

/// The folder for what is of no use once the table is complete.
const UNFINISHED: &str = "unfinished";

const POINTS: &str = "points";

/// Saved points, the pieces that serve only an unfinished run, and what the model keeps.
pub(super) struct Saved {
    points: Points,
    pieces: Journal,
    kept: Journal,
}

pub enum Share {
    /// With its warnings.
    Saved(Vec<String>),
    /// Its points are not known before this experiment has been put together.
    Waiting(String),
}

impl Runner<'_> {
    pub(super) fn all_saved(&self, entry: &Entry) -> PathBuf {
        self.project
            .path(entry.file(Path::new(STATE).join("pieces"), ".d"))
    }

    /// The folder is named by all that a point's row depends on, so a stale piece is never found.
    fn saved_folder(&self, entry: &Entry, experiment: &Experiment) -> PathBuf {
        self.folder_for(entry, &experiment.meaning.row.to_string())
    }

    fn kept_folder(&self, entry: &Entry, experiment: &Experiment) -> PathBuf {
        self.folder_for(entry, &experiment.meaning.model.to_string())
    }

    fn folder_for(&self, entry: &Entry, meaning: &str) -> PathBuf {
        self.all_saved(entry)
            .join(Fingerprint::of((&*PROGRAM, meaning)).to_string())
    }

    /// The simulations and the answers of a program that earlier runs have kept.
    pub fn kept(&self, entry: &Entry, experiment: &Experiment) -> Journal {
        Journal::open(self.kept_folder(entry, experiment))
    }

    fn earlier(&self, entry: &Entry, experiment: &Experiment) -> Option<Earlier> {
        let stamp = Stamp::read(self.project, entry)?;
        if stamp.row_meaning == experiment.meaning.row.to_string() {
            return None;
        }
        Earlier::new(experiment, &stamp.column_meanings, || {
            Journal::open(self.folder_for(entry, &stamp.row_meaning).join(POINTS))
        })
    }

    pub(super) fn saved(&self, entry: &Entry, experiment: &Experiment) -> Saved {
        let folder = self.saved_folder(entry, experiment);
        Saved {
            points: Points {
                journal: Journal::open(folder.join(POINTS)),
                earlier: self.earlier(entry, experiment),
            },
            kept: self.kept(entry, experiment),
            pieces: Journal::open(folder.join(UNFINISHED)),
        }
    }

    /// Removes what was saved for other definitions, and the pieces of the run that has finished.
    pub(super) fn drop_spent_pieces(&self, entry: &Entry, experiment: &Experiment) {
        let current = self.saved_folder(entry, experiment);
        let folders = self.all_saved(entry).read_dir().into_iter().flatten();
        for folder in folders.flatten() {
            if folder.path() != current && folder.path() != self.kept_folder(entry, experiment) {
                _ = std::fs::remove_dir_all(folder.path());
            }
        }
        _ = std::fs::remove_dir_all(current.join(UNFINISHED));
    }

    /// Gives `body` a computation that shows its progress, and that uses and adds to what is
    /// `saved`.
    pub(super) fn computing<T>(
        &self,
        entry: &Entry,
        experiment: &Experiment,
        saved: Option<&Saved>,
        body: impl FnOnce(Computation) -> T,
    ) -> T {
        let progress = Progress::new(&entry.name(), experiment.grid.len(), "points");
        let work = Work {
            journal: saved.map(|saved| &saved.pieces),
            kept: saved.map(|saved| &saved.kept),
            progress: Some(&progress),
            ..self.project.engine.work(experiment.manifest.seed)
        };
        body(Computation::new(
            experiment,
            work,
            saved.map(|saved| &saved.points),
        ))
    }

    /// The file whose presence says that a shard has finished its share of this very grid.
    pub fn shard_marker(&self, entry: &Entry, experiment: &Experiment, shard: Shard) -> PathBuf {
        let grid = experiment.meaning.table.to_string();
        self.saved_folder(entry, experiment)
            .join(UNFINISHED)
            .join(format!(
                "{grid}-{}-of-{}.done",
                shard.index + 1,
                shard.count
            ))
    }

    /// Computes a shard's share into the saved pieces. It takes no lock, and writes no result.
    pub fn share(&self, entry: &Entry, shard: Shard) -> Result<Share> {
        let Loaded {
            experiment, source, ..
        } = self.load(entry)?;
        if let Some(need) = experiment.awaited.first() {
            return Ok(Share::Waiting(need.clone()));
        }
        if !self.needs_table(entry, &experiment) {
            return Ok(Share::Saved(Vec::new()));
        }
        // Runs shared with an earlier experiment must be saved for this one too, so the cache
        // starts empty.
        self.project.engine.cache.clear();
        let saved = self.saved(entry, &experiment);
        let warnings = self.computing(entry, &experiment, Some(&saved), |computation| {
            computation.share(shard)
        });
        // The marker must not show before the journals are closed.
        drop(saved);
        let warnings = warnings.at(&source.place)?;
        project::write(&self.shard_marker(entry, &experiment, shard), "")?;
        Ok(Share::Saved(warnings))
    }
}
