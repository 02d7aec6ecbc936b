//! Holds each of an experiment's files, expected or stored, against its fresh outputs.

use super::figures::Likeness;
use super::tables::Comparison;
use super::{Failure, Fresh, Kind, Outcome, table_ending};
use crate::error::Result;
use crate::figure::Format;
use crate::input::MODEL_LIMIT;
use crate::project::{self, Entry, Project, STATE, ending, shown};
use std::path::{Path, PathBuf};

/// Notes in `outcome` how the files compare. Expected outputs must be there. Stored ones need not
/// be, but must be right if they are.
pub fn compare_outputs(fresh: &Fresh, outcome: &mut Outcome) {
    let project = fresh.runner.project;
    let mut examiner = Examiner {
        fresh,
        project,
        outcome,
    };
    let tables = examiner.tables();
    let is_own_run = fresh.runner.staleness(fresh.entry).is_none();
    for index in 0..fresh.loaded.figures.len() {
        examiner.figure(index, &tables, is_own_run);
    }
}

/// The tables that are there and that pass.
struct Tables {
    expected: Option<PathBuf>,
    stored: Option<PathBuf>,
}

struct Examiner<'a> {
    fresh: &'a Fresh<'a>,
    project: &'a Project,
    outcome: &'a mut Outcome,
}

impl Examiner<'_> {
    fn tables(&mut self) -> Tables {
        let entry = self.fresh.entry;
        let rows = self.fresh.made.summary.rows as usize;
        let expected = expected_table(self.project, entry, rows);
        let expected_passes = self.require(&expected) && self.table(&expected, Kind::Table);
        let stored = entry.result();
        let stored_passes = self.is_there(&stored) && self.table(&stored, Kind::Stored);
        Tables {
            expected: expected_passes.then_some(expected),
            stored: stored_passes.then_some(stored),
        }
    }

    /// Examines the files of figure `index`. `is_own_run` says whether the stamp is up to date.
    fn figure(&mut self, index: usize, tables: &Tables, is_own_run: bool) {
        let fresh = self.fresh;
        let figure = &fresh.loaded.figures[index];
        let earlier_picture = Path::new(STATE).join(self.picture_path(index));
        _ = std::fs::remove_file(self.project.path(earlier_picture));

        let path = fresh.entry.expected(&ending(figure, "svg"));
        let expected = if self.require(&path) {
            self.svg(index, &path, tables.expected.as_deref(), Kind::Figure)
        } else {
            None
        };

        // With no stored table, the stored figure was drawn with the expected one.
        let own_table = tables.stored.as_deref().or(tables.expected.as_deref());
        let path = fresh.entry.figure(figure, Format::Svg);
        let stored = if self.is_there(&path) {
            self.svg(index, &path, own_table, Kind::Stored)
        } else {
            None
        };

        // The stamp's hashes show that this very program made the other files with this very SVG.
        if is_own_run && stored.as_ref() == Some(&fresh.made.figures[index].svg) {
            return;
        }
        let passed: Vec<_> = stored.into_iter().chain(expected).collect();
        for &format in figure
            .setup
            .formats
            .iter()
            .filter(|&&format| format != Format::Svg)
        {
            let path = fresh.entry.figure(figure, format);
            if self.is_there(&path) {
                let file = self.project.read(&path, MODEL_LIMIT);
                let likeness = file
                    .and_then(|file| fresh.compare_file(index, format, &file, &passed, own_table));
                self.record(index, &path, likeness, Kind::Stored);
            }
        }
    }

    fn fail(&mut self, kind: Kind, message: String) {
        self.outcome.failures.push(Failure::new(kind, message));
    }

    /// Whether an expected output exists. It is a failure if not.
    fn require(&mut self, path: &Path) -> bool {
        let exists = self.project.path(path).exists();
        if !exists {
            let message = format!("the expected output {} is missing", shown(path));
            self.fail(Kind::Missing, message);
        }
        exists
    }

    /// Whether anything is at `path`, be it a broken link.
    fn is_there(&self, path: &Path) -> bool {
        self.project.path(path).symlink_metadata().is_ok()
    }

    /// Whether the table at `path` passes.
    fn table(&mut self, path: &Path, kind: Kind) -> bool {
        let is_stored = kind == Kind::Stored;
        if is_stored
            && project::hash_file(&self.project.path(path)) == project::hash_file(&self.fresh.table)
        {
            return true;
        }
        let old_name = if is_stored { "stored" } else { "expected" };
        let failures = &self.outcome.failures;
        let expected_differs = failures.iter().any(|failure| failure.kind == Kind::Table);
        let message = match self.fresh.compare(path, old_name) {
            Ok(comparison) if comparison.lines.is_empty() => {
                self.warn_of_intervals(path, &comparison);
                return true;
            }
            // The cells have been listed for the expected table already, and are most likely the
            // same.
            Ok(_) if expected_differs => {
                format!("the stored {} differs too", shown(path))
            }
            Ok(comparison) if is_stored => {
                format!(
                    "the stored {} differs:\n{}",
                    shown(path),
                    comparison.lines.join("\n")
                )
            }
            Ok(comparison) => comparison.lines.join("\n"),
            Err(error) => error.to_string(),
        };
        self.fail(kind, message);
        false
    }

    /// Says what `accept` would do to the intervals of a table that passes.
    fn warn_of_intervals(&mut self, path: &Path, comparison: &Comparison) {
        let path = shown(path);
        if !comparison.new_intervals.is_empty() {
            let columns = comparison.new_intervals.join(", ");
            self.outcome.warnings.push(format!(
                "{path} lacks the intervals {columns}; `dependlab accept` will add them"
            ));
        }
        if comparison.is_as_first_released {
            self.outcome.warnings.push(format!(
                "{path} has intervals that allow for no outcome beyond those seen, or a net without \
                 its delays; `dependlab accept` will widen them, or add these"
            ));
        }
    }

    /// The SVG at `path`, if it passes.
    fn svg(
        &mut self,
        index: usize,
        path: &Path,
        own_table: Option<&Path>,
        kind: Kind,
    ) -> Option<String> {
        let svg = self
            .project
            .read(path, MODEL_LIMIT)
            .and_then(|svg| svg.text());
        let likeness = svg
            .clone()
            .and_then(|svg| self.fresh.compare_svg(index, &svg, own_table));
        let passes = self.record(index, path, likeness, kind);
        if passes { svg.ok() } else { None }
    }

    fn picture_path(&self, index: usize) -> PathBuf {
        self.fresh.entry.file(
            "differences",
            &ending(&self.fresh.loaded.figures[index], "png"),
        )
    }

    /// Notes how the file at `path` compares with figure `index`, and says whether it passes.
    fn record(
        &mut self,
        index: usize,
        path: &Path,
        likeness: Result<Likeness>,
        kind: Kind,
    ) -> bool {
        let failures = self.outcome.failures.len();
        match likeness {
            Ok(Likeness::Same) => {}
            Ok(Likeness::Outdated) => self.outcome.outdated.push(shown(path)),
            Ok(Likeness::Different(how, png)) => {
                let mut failure = Failure::new(
                    kind,
                    format!("the figure differs from {} in {how}", shown(path)),
                );
                if let Some(png) = png {
                    self.illustrate(&mut failure, self.picture_path(index), png);
                }
                self.outcome.failures.push(failure);
            }
            Err(error) => self.fail(kind, format!("{}: {}", shown(path), error.message())),
        }
        self.outcome.failures.len() == failures
    }

    /// Gives a figure's first failure its picture. In a read-only project, only the report can show
    /// it.
    fn illustrate(&self, failure: &mut Failure, name: PathBuf, png: Vec<u8>) {
        let failures = self.outcome.failures.iter();
        let mut pictures = failures.filter_map(|failure| failure.picture.as_ref());
        if pictures.any(|(known, _)| *known == name) {
            return;
        }
        let path = Path::new(STATE).join(&name);
        if project::write(&self.project.path(&path), &png).is_ok() {
            failure.message += &format!("; see {}", shown(&path));
            failure.image = Some(shown(&path));
        }
        failure.picture = Some((name, png));
    }
}

/// The expected table that is there; else the one that a table of so many `rows` would have.
fn expected_table(project: &Project, entry: &Entry, rows: usize) -> PathBuf {
    let own = entry.expected(table_ending(rows));
    let forms = [
        own.clone(),
        entry.expected(".csv"),
        entry.expected(".parquet"),
    ];
    forms
        .into_iter()
        .find(|path| project.path(path).exists())
        .unwrap_or(own)
}
