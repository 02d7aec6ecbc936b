//! Brings an experiment's results and figures up to date.

mod make;
mod saved;

pub use make::Made;
pub use saved::Share;

use super::stamp::{PROGRAM, Stamp, hash_file};
use super::{Entry, Loaded, Project, STATE, Staging, shown};

use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::figure::Drawn;
use crate::math::parallel;
use make::Origin;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

/// Computes the experiments of one project.
pub struct Runner<'a> {
    pub project: &'a Project,
    /// It is told when a table is complete, before the figures are drawn.
    pub after_table: Option<&'a (dyn Fn(&Experiment) + Sync)>,
}

pub enum Ran {
    /// With the warnings of the run that made the outputs.
    UpToDate(Vec<String>),
    Computed(Box<Loaded>, Made),
}

impl<'a> Runner<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self {
            project,
            after_table: None,
        }
    }

    /// Why the experiment would run; `None` if it is up to date.
    pub fn staleness(&self, entry: &Entry) -> Option<String> {
        self.own_staleness(entry)
            .or_else(|| Some(format!("{} is out of date", self.stale_need(entry)?.name())))
    }

    fn own_staleness(&self, entry: &Entry) -> Option<String> {
        match Stamp::read(self.project, entry) {
            Some(stamp) => stamp.staleness(self.project, entry),
            None => Some("it has not been run here".to_owned()),
        }
    }

    /// The first of all that the experiment needs that would have to run.
    pub fn stale_need(&self, entry: &Entry) -> Option<Entry> {
        match self.project.needs(entry) {
            Ok(needs) => needs
                .into_iter()
                .find(|need| self.own_staleness(need).is_some()),
            Err(_circle) => Some(entry.clone()),
        }
    }

    /// The entry with the results of those of its needs that are up to date.
    pub fn load(&self, entry: &Entry) -> Result<Loaded> {
        self.project.load_with(entry, &|need| {
            let is_current = self.staleness(need).is_none();
            Ok(is_current.then(|| self.project.path(need.result())))
        })
    }

    /// The stamp of the stored result, if that still has the rows that the experiment means.
    fn stored(&self, entry: &Entry, experiment: &Experiment) -> Option<Stamp> {
        Stamp::read(self.project, entry).filter(|stamp| {
            let result = entry.result();
            stamp.program == *PROGRAM
                && stamp.meaning == experiment.meaning.table.to_string()
                && hash_file(&self.project.path(&result))
                    .is_some_and(|hash| stamp.outputs.get(&shown(&result)) == Some(&hash))
        })
    }

    /// Whether a run would have to compute the table. A new comment, figure or claim needs none of
    /// that.
    pub fn needs_table(&self, entry: &Entry, experiment: &Experiment) -> bool {
        self.stored(entry, experiment).is_none()
    }

    /// The files that the last run read.
    pub fn inputs(&self, entry: &Entry) -> Vec<PathBuf> {
        Stamp::read(self.project, entry)
            .unwrap_or_default()
            .inputs
            .into_keys()
            .map(PathBuf::from)
            .collect()
    }

    /// Drops the saved pieces, and the record that the outputs are up to date. The outputs stay.
    pub fn forget(&self, entry: &Entry) {
        if let Some(mut stamp) = Stamp::read(self.project, entry) {
            stamp.program.clear();
            _ = stamp.write(self.project, entry);
        }
        _ = std::fs::remove_dir_all(self.all_saved(entry));
    }

    /// Keeps other processes from writing this experiment's files until the returned file is
    /// dropped.
    pub fn lock(&self, entry: &Entry) -> Result<File> {
        let path = self
            .project
            .path(entry.file(Path::new(STATE).join("locks"), ".lock"));
        let open = || {
            if let Some(folder) = path.parent() {
                std::fs::create_dir_all(folder)?;
            }
            // A colleague's lock file may be readable only, which is enough to lock it.
            let file =
                File::create(&path).or_else(|problem| File::open(&path).map_err(|_| problem))?;
            // Some cluster file systems have no locks. Outputs are still renamed into place whole.
            if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
                self.project.engine.warn(&format!(
                    "{}: waiting for another dependlab in this project",
                    entry.name()
                ));
                file.lock()?;
            }
            std::io::Result::Ok(file)
        };
        open().map_err(|problem| Error::writing(&path, problem))
    }

    pub fn run(&self, entry: &Entry, force: bool) -> Result<Ran> {
        if !self.project.engine.runs_commands {
            // A manifest that runs a program is refused, even if its outputs are up to date.
            self.project.load(entry)?;
        }
        self.project.needs(entry)?;
        if let Some(need) = self.stale_need(entry) {
            return Err(unfinished!(
                "{} needs {}, which could not be run",
                entry.name(),
                need.name()
            ));
        }
        let current = || {
            Stamp::read(self.project, entry)
                .filter(|stamp| !force && stamp.staleness(self.project, entry).is_none())
        };
        if let Some(stamp) = current() {
            return Ok(Ran::UpToDate(stamp.warnings));
        }
        let _lock = self.lock(entry)?;
        // Another process may have made the outputs while this one waited.
        if let Some(stamp) = current() {
            return Ok(Ran::UpToDate(stamp.warnings));
        }
        let loaded = self.load(entry)?;
        let experiment = &loaded.experiment;
        if force {
            self.forget(entry);
        }
        let mut staging = Staging::default();
        let table = staging.reserve(&self.project.path(entry.result()))?;
        staging.sweep();
        let origin = match self.stored(entry, experiment) {
            Some(stamp) if !force => Origin::Stored(stamp.table_warnings),
            _ => Origin::Resumed(Box::new(self.saved(entry, experiment))),
        };
        let made = self.make(entry, &loaded, &table, origin)?;
        let mut outputs = vec![entry.result()];
        outputs.extend(self.stage_figures(entry, &loaded, &made.figures, &mut staging)?);
        staging.sweep();
        staging.commit()?;

        let stamp = self.stamp(&loaded, &made, &outputs);
        self.tidy(entry, experiment, &stamp);
        stamp.write(self.project, entry)?;
        Ok(Ran::Computed(Box::new(loaded), made))
    }

    /// Stages each figure in each of its formats, and returns the files' paths in the project.
    fn stage_figures(
        &self,
        entry: &Entry,
        loaded: &Loaded,
        drawn: &[Drawn],
        staging: &mut Staging,
    ) -> Result<Vec<PathBuf>> {
        let mut wanted = Vec::new();
        for (figure, drawn) in loaded.figures.iter().zip(drawn) {
            wanted.extend(
                figure
                    .setup
                    .formats
                    .iter()
                    .map(|&format| (entry.figure(figure, format), drawn, format)),
            );
        }
        let contents: Vec<_> = parallel::in_pool(|| {
            wanted
                .par_iter()
                .map(|(_, drawn, format)| drawn.file(*format))
                .collect::<Result<_>>()
        })?;
        for ((path, ..), content) in wanted.iter().zip(contents) {
            staging.add(&self.project.path(path), &content)?;
        }
        Ok(wanted.into_iter().map(|(path, ..)| path).collect())
    }

    /// The record of a run whose files, at `paths`, are in place.
    fn stamp(&self, loaded: &Loaded, made: &Made, paths: &[PathBuf]) -> Stamp {
        let experiment = &loaded.experiment;
        let files = experiment.program.files.values().map(|input| &**input);
        let mut inputs = BTreeMap::new();
        for input in files.chain([&loaded.source]) {
            inputs.insert(input.place.file.to_string(), input.hash.to_string());
        }
        let mut outputs = BTreeMap::new();
        for path in paths {
            let hash = hash_file(&self.project.path(path));
            outputs.insert(shown(path), hash.unwrap_or_default());
        }
        Stamp {
            program: PROGRAM.clone(),
            meaning: experiment.meaning.table.to_string(),
            row_meaning: experiment.meaning.row.to_string(),
            column_meanings: experiment
                .meaning
                .columns
                .iter()
                .map(ToString::to_string)
                .collect(),
            inputs,
            outputs,
            warnings: made.warnings.clone(),
            table_warnings: made.summary.warnings.clone(),
            figure_defaults: loaded.figure_defaults.clone(),
        }
    }

    /// Removes figures that the manifest no longer has, and pieces that no later run can use.
    fn tidy(&self, entry: &Entry, experiment: &Experiment, stamp: &Stamp) {
        for (path, hash) in Stamp::read(self.project, entry).unwrap_or_default().outputs {
            let is_ours = path.starts_with("figures/")
                && !path.contains("/../")
                && hash_file(&self.project.path(&path)) == Some(hash);
            if is_ours && !stamp.outputs.contains_key(&path) {
                _ = std::fs::remove_file(self.project.path(path));
            }
        }
        self.drop_spent_pieces(entry, experiment);
    }
}
