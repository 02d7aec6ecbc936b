//! An experiment's outputs computed afresh, and how a table that was kept earlier compares with
//! them.

use super::tables::{Comparer, Comparison, Typed};
use crate::error::{Error, Result};
use crate::input::LOG_LIMIT;
use crate::model::drawing::DIAGRAM_FIELDS;
use crate::model::work::Work;
use crate::project::{Entry, Loaded, Made, Project, Ran, Runner, STATE, shown};
use crate::table::{Source, parquet, text};
use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use tempfile::TempPath;

/// What becomes of the fresh outputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Outputs {
    Dropped,
    Stored,
}

/// Checks some experiments. One that reads another's table gets that afresh too, and never the
/// stored one.
pub struct Checker<'a> {
    pub runner: &'a Runner<'a>,
    outputs: Outputs,
    needed: BTreeSet<Entry>,
    /// The fresh tables of those that are needed.
    tables: RefCell<BTreeMap<Entry, Rc<TempPath>>>,
}

impl<'a> Checker<'a> {
    pub fn new(runner: &'a Runner<'a>, entries: &[Entry]) -> Self {
        let needs = entries
            .iter()
            .flat_map(|entry| runner.project.needs(entry).unwrap_or_default());
        Self {
            runner,
            outputs: Outputs::Dropped,
            needed: needs.collect(),
            tables: RefCell::default(),
        }
    }

    pub fn with(self, outputs: Outputs) -> Self {
        Self { outputs, ..self }
    }

    /// Whether it reads another's table, or another reads its own.
    pub fn is_linked(&self, entry: &Entry) -> bool {
        self.needed.contains(entry) || !self.runner.project.direct_needs(entry).is_empty()
    }

    fn table(&self, need: &Entry) -> Result<PathBuf> {
        if let Some(table) = self.tables.borrow().get(need) {
            return Ok(table.to_path_buf());
        }
        let table = Fresh::compute(self, need)?.table;
        self.tables.borrow_mut().insert(need.clone(), table.clone());
        Ok(table.to_path_buf())
    }
}

pub struct Fresh<'a> {
    pub runner: &'a Runner<'a>,
    pub entry: &'a Entry,
    pub loaded: Loaded,
    pub manifest_text: String,
    pub table: Rc<TempPath>,
    pub made: Made,
    /// The table of each cell's stated error, made only once a number has moved. `None` if it
    /// cannot be.
    errors: OnceCell<Option<TempPath>>,
    /// Likewise, the table as the first release made it.
    first: OnceCell<Option<TempPath>>,
}

/// A file that goes away by itself: in the project, whose disk holds tables, or else in the
/// system's folder for them.
fn scratch(project: &Project) -> Result<TempPath> {
    let folder = project.path(STATE);
    let mut names = tempfile::Builder::new();
    names.prefix("check-");
    let file = std::fs::create_dir_all(&folder)
        .and_then(|()| names.tempfile_in(&folder))
        .or_else(|_| names.tempfile());
    let unwritable = |problem| {
        Error::writing(&std::env::temp_dir(), problem)
            .hint("set TMPDIR to a folder that can be written")
    };
    Ok(file.map_err(unwritable)?.into_temp_path())
}

/// The CSV or Parquet file at `path`.
pub fn open_table(project: &Project, path: &Path) -> Result<Box<dyn Source>> {
    if path.extension().is_some_and(|extension| extension == "csv") {
        let table = text::read_csv(&project.read(path, LOG_LIMIT)?)?;
        Ok(Box::new(table))
    } else {
        let reader = parquet::Reader::open(&project.path(path), &shown(path))?;
        Ok(Box::new(reader))
    }
}

impl<'a> Fresh<'a> {
    pub fn compute(checker: &Checker<'a>, entry: &'a Entry) -> Result<Self> {
        let runner = checker.runner;
        let table = Rc::new(scratch(runner.project)?);
        let (loaded, made) = if checker.outputs == Outputs::Stored {
            for need in runner.project.needs(entry)? {
                checker.table(&need)?;
            }
            let Ran::Computed(loaded, made) = runner.run(entry, true)? else {
                unreachable!("a forced run computes")
            };
            std::fs::copy(runner.project.path(entry.result()), &*table)
                .map_err(|problem| Error::writing(&table, problem))?;
            (*loaded, made)
        } else {
            let loaded = runner
                .project
                .load_with(entry, &|need| checker.table(need).map(Some))?;
            let made = runner.afresh(entry, &loaded, &table)?;
            (loaded, made)
        };
        if checker.needed.contains(entry) {
            checker
                .tables
                .borrow_mut()
                .insert(entry.clone(), table.clone());
        }
        Ok(Self {
            runner,
            entry,
            manifest_text: loaded.source.text()?,
            loaded,
            table,
            made,
            errors: OnceCell::new(),
            first: OnceCell::new(),
        })
    }

    pub fn rows(&self) -> Result<parquet::Reader> {
        parquet::Reader::open(&self.table, "the fresh table")
    }

    /// The table at `path`, with the types of the fresh table.
    pub fn open(&self, path: &Path) -> Result<Typed> {
        Ok(Typed::new(
            open_table(self.runner.project, path)?,
            self.rows()?.columns(),
        ))
    }

    /// The table as it is with the work changed by `adjust`, computed once into `kept`.
    fn variant(
        &self,
        kept: &OnceCell<Option<TempPath>>,
        adjust: fn(&mut Work),
    ) -> Option<parquet::Reader> {
        let compute = || {
            let table = scratch(self.runner.project).ok()?;
            self.runner
                .variant(&self.loaded.experiment, adjust, &table)
                .ok()
                .map(|()| table)
        };
        let reader =
            parquet::Reader::open(kept.get_or_init(compute).as_ref()?, "a scratch table").ok()?;
        (reader.rows() as u64 == self.made.summary.rows).then_some(reader)
    }

    /// Compares the table at `path`, whose values messages call `old_name`. Unless the manifest
    /// sets a tolerance, a number that has moved within the error that its solvers state is no
    /// difference.
    pub fn compare(&self, path: &Path, old_name: &str) -> Result<Comparison> {
        let comparer = Comparer {
            experiment: self.loaded.experiment.stored(),
            old_name,
            may_lack_intervals: self.made.summary.carried,
        };
        let compare_with = |rows: &dyn Fn() -> Result<parquet::Reader>| {
            let comparison = comparer.compare(&mut self.open(path)?, &mut rows()?, None)?;
            let may_be_error = comparison.differs_in_numbers()
                && self.loaded.experiment.manifest.tolerance.is_none();
            if may_be_error
                && let Some(mut errors) =
                    self.variant(&self.errors, |work| work.bounds_errors = true)
            {
                return comparer.compare(&mut self.open(path)?, &mut rows()?, Some(&mut errors));
            }
            Ok(comparison)
        };
        let comparison = compare_with(&|| self.rows())?;
        let is_diagram = DIAGRAM_FIELDS.iter().all(|field| {
            self.loaded
                .experiment
                .stored()
                .columns
                .iter()
                .any(|column| column.name == *field)
        });
        if comparison.differs_in_numbers() || (is_diagram && !comparison.lines.is_empty()) {
            let first = || {
                self.variant(&self.first, |work| work.as_first_released = true)
                    .ok_or(unfinished!("no table"))
            };
            if let Ok(agreeing) = compare_with(&first)
                && agreeing.lines.is_empty()
            {
                return Ok(Comparison {
                    is_as_first_released: true,
                    ..agreeing
                });
            }
        }
        Ok(comparison)
    }
}
