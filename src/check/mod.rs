//! Compares fresh outputs with the expected and the stored ones, and judges the claims.

mod accept;
mod figures;
mod folder;
pub mod formats;
mod fresh;
mod orphans;
mod outcome;
mod tables;

pub use accept::accept;
pub use folder::check_folder;
pub use fresh::Fresh;
pub use orphans::Orphans;
pub use outcome::{Failure, Kind, Outcome};

use crate::claim::Judgement;
use crate::error::Result;
use crate::input::MODEL_LIMIT;
use crate::project::{self, Entry, Loaded, Project, Runner, STATE, ending, shown};
use figures::Likeness;
use std::path::{Path, PathBuf};

/// A table with more rows than this is expected as Parquet, not as CSV.
pub const CSV_ROWS: usize = 100_000;

pub fn check<'a>(runner: &'a Runner<'a>, entry: &'a Entry) -> (Outcome, Option<Fresh<'a>>) {
    let mut outcome = Outcome {
        name: entry.name(),
        path: shown(&entry.manifest),
        ..Outcome::default()
    };
    let examined = Fresh::compute(runner, entry).and_then(|fresh| {
        outcome.warnings.clone_from(&fresh.made.warnings);
        Examiner {
            fresh: &fresh,
            project: runner.project,
            outcome: &mut outcome,
        }
        .outputs();
        outcome.claims = judge(runner, &fresh.loaded)?;
        outcome.failures.extend(
            claim_failures(&outcome.claims).map(|message| Failure::new(Kind::Claim, message)),
        );
        Ok(fresh)
    });
    let fresh = examined
        .map_err(|error| outcome.failures.push(error.into()))
        .ok();
    (outcome, fresh)
}

struct Examiner<'a> {
    fresh: &'a Fresh<'a>,
    project: &'a Project,
    outcome: &'a mut Outcome,
}

impl Examiner<'_> {
    /// Expected outputs must be there. Stored ones need not be, but must be right if they are.
    fn outputs(&mut self) {
        let (fresh, entry) = (self.fresh, self.fresh.entry);
        let expected_table = expected_table(self.project, entry, fresh.made.summary.rows as usize);
        let expected_table = self
            .expected(expected_table)
            .filter(|path| self.table(path, Kind::Table));
        let stored_table = self
            .stored(entry.result())
            .filter(|path| self.table(path, Kind::Stored));
        let is_own_run = fresh.runner.staleness(entry).is_none();
        for (index, figure) in fresh.loaded.figures.iter().enumerate() {
            _ = std::fs::remove_file(
                self.project
                    .path(Path::new(STATE).join(self.picture_path(index))),
            );
            let expected = self.expected(entry.expected(&ending(figure, "svg")));
            let expected = expected
                .and_then(|path| self.svg(index, &path, expected_table.as_deref(), Kind::Figure));
            // With no stored table, the stored figure was drawn with the expected one.
            let own_table = stored_table.as_deref().or(expected_table.as_deref());
            let stored = self.stored(entry.file("figures", &ending(figure, "svg")));
            let stored = stored.and_then(|path| self.svg(index, &path, own_table, Kind::Stored));
            // The stamp's hash shows that this very program made the PNG from this very SVG.
            let is_vouched_for = is_own_run && stored.as_ref() == Some(&fresh.made.figures[index]);
            if let Some(path) = self
                .stored(entry.file("figures", &ending(figure, "png")))
                .filter(|_| !is_vouched_for)
            {
                let passed: Vec<_> = stored.into_iter().chain(expected).collect();
                let png = self.project.read(&path, MODEL_LIMIT);
                let likeness =
                    png.and_then(|png| fresh.compare_png(index, &png.bytes, &passed, own_table));
                self.record(index, &path, likeness, Kind::Stored);
            }
        }
    }

    fn fail(&mut self, kind: Kind, message: String) {
        self.outcome.failures.push(Failure::new(kind, message));
    }

    fn expected(&mut self, path: PathBuf) -> Option<PathBuf> {
        if !self.project.path(&path).exists() {
            self.fail(
                Kind::Missing,
                format!("the expected output {} is missing", shown(&path)),
            );
            return None;
        }
        Some(path)
    }

    fn stored(&self, path: PathBuf) -> Option<PathBuf> {
        self.project
            .path(&path)
            .symlink_metadata()
            .is_ok()
            .then_some(path)
    }

    /// Whether the table at `path` passes.
    fn table(&mut self, path: &Path, kind: Kind) -> bool {
        let is_stored = kind == Kind::Stored;
        if is_stored
            && project::hash_file(&self.project.path(path)) == project::hash_file(&self.fresh.table)
        {
            return true;
        }
        let message = match self
            .fresh
            .compare(path, if is_stored { "stored" } else { "expected" })
        {
            Ok(comparison) if comparison.lines.is_empty() => {
                if !comparison.new_intervals.is_empty() {
                    let (path, columns) = (shown(path), comparison.new_intervals.join(", "));
                    self.outcome.warnings.push(format!(
                        "{path} lacks the intervals {columns}; `dependlab accept` will add them"
                    ));
                }
                if comparison.has_narrow_intervals {
                    self.outcome.warnings.push(format!(
                        "{} has intervals that allow for no outcome beyond those seen; `dependlab accept` will widen them",
                        shown(path)
                    ));
                }
                return true;
            }
            // The cells have been listed for the expected table already, and are most likely the same.
            Ok(_)
                if self
                    .outcome
                    .failures
                    .iter()
                    .any(|failure| failure.kind == Kind::Table) =>
            {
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
        self.record(index, path, likeness, kind)
            .then_some(svg.ok()?)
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
                self.illustrate(&mut failure, self.picture_path(index), png);
                self.outcome.failures.push(failure);
            }
            Err(error) => self.fail(kind, format!("{}: {}", shown(path), error.message())),
        }
        self.outcome.failures.len() == failures
    }

    /// Gives a figure's first failure its picture. In a read-only project, only the report can show it.
    fn illustrate(&self, failure: &mut Failure, name: PathBuf, png: Vec<u8>) {
        if self
            .outcome
            .failures
            .iter()
            .filter_map(|failure| failure.picture.as_ref())
            .any(|(known, _)| *known == name)
        {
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

fn table_ending(rows: usize) -> &'static str {
    if rows > CSV_ROWS { ".parquet" } else { ".csv" }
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

fn judge(runner: &Runner, loaded: &Loaded) -> Result<Vec<Judgement>> {
    let experiment = &loaded.experiment;
    let work = runner.project.engine.work(experiment.manifest.seed);
    loaded
        .claims
        .iter()
        .map(|claim| claim.judge(experiment, &work))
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
