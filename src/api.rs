//! What a Rust or Python caller gets: typed tables, with their warnings and figures.

use crate::compute::{self, Cells, Sink, Type};
use crate::error::Result;
use crate::experiment::{Question, Settings};
use crate::expr::Value;
use crate::figure::Format;
use crate::model::work::Engine;
use crate::project::{Project, Ran, Runner, shown};
use crate::table::parquet;
use serde_json::Value as Json;
use std::path::Path;

/// A result, column by column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Each with its name.
    pub columns: Vec<(String, Column)>,
    pub warnings: Vec<String>,
    /// The SVG of each figure that the manifest has.
    pub figures: Vec<String>,
}

/// A cell is `None` where it has no value.
#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    Whole(Vec<Option<i64>>),
    Real(Vec<Option<f64>>),
    Flag(Vec<Option<bool>>),
    Text(Vec<Option<String>>),
}

impl Column {
    fn push(&mut self, cell: &Value) {
        match self {
            Self::Whole(cells) => cells.push(cell.as_number().map(|x| x as i64)),
            Self::Real(cells) => cells.push(cell.as_number()),
            Self::Flag(cells) => cells.push(cell.flag().ok()),
            Self::Text(cells) => cells.push(cell.as_str().map(str::to_owned)),
        }
    }
}

#[derive(Default)]
struct Columns(Vec<(String, Column)>);

impl Sink for Columns {
    fn start(&mut self, columns: Vec<compute::Column>) -> Result<()> {
        let empty = |kind| match kind {
            Type::Whole => Column::Whole(Vec::new()),
            Type::Real => Column::Real(Vec::new()),
            Type::Flag => Column::Flag(Vec::new()),
            Type::Text => Column::Text(Vec::new()),
        };
        *self = Self(
            columns
                .into_iter()
                .map(|own| (own.name, empty(own.kind)))
                .collect(),
        );
        Ok(())
    }

    fn append(&mut self, batches: Vec<Cells>) -> Result<()> {
        let Self(columns) = self;
        let width = columns.len();
        for cells in batches {
            for (index, (_, column)) in columns.iter_mut().enumerate() {
                cells.each_in(index, width, |cell| column.push(cell));
            }
        }
        Ok(())
    }
}

impl Columns {
    fn into_table(self, warnings: Vec<String>, figures: Vec<String>) -> Table {
        let Self(columns) = self;
        Table {
            columns,
            warnings,
            figures,
        }
    }
}

impl Engine {
    /// Answers one question, as `dependlab eval` does.
    ///
    /// A list is an axis of the grid, unless its parameter takes a list: then a list of lists is. Text
    /// is read as in a manifest, in quotes. `uncertain` and `where` are the manifest's keys.
    ///
    /// ```
    /// use dependlab::{Column, Engine};
    /// let settings = [("n", vec![1, 3].into()), ("f", 0.into())];
    /// let table = Engine::new(1)?.table("replication", &settings, &["mttf"], 0)?;
    /// assert_eq!(table.columns[0], ("n".to_owned(), Column::Whole(vec![Some(1), Some(3)])));
    /// # Ok::<(), dependlab::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Engine::evaluate`].
    pub fn table(
        &self,
        model: &str,
        settings: &[(&str, Json)],
        measures: &[&str],
        seed: u64,
    ) -> Result<Table> {
        let question = Question {
            model,
            settings: Settings::Values(settings),
            measures,
            seed,
        };
        let mut columns = Columns::default();
        let warnings = self.answer(question, &mut columns)?;
        Ok(columns.into_table(warnings, Vec::new()))
    }

    /// Gives the rows to `sink`, and returns the warnings.
    pub(crate) fn answer(
        &self,
        question: Question,
        sink: &mut (dyn Sink + Send),
    ) -> Result<Vec<String>> {
        let account = self
            .pool
            .run(|| compute::in_memory(&question.experiment(self)?, self, sink))?;
        Ok(account.warnings)
    }

    /// Brings one experiment of a project up to date, as `dependlab run` does, and reads its outputs.
    ///
    /// The project is the one that holds `manifest`. If there is no such path, it is taken for the
    /// name of an experiment in the working directory's project.
    ///
    /// # Errors
    ///
    /// If the manifest is wrong, cannot be computed, or is not exactly one experiment.
    pub fn run(&self, manifest: impl AsRef<Path>) -> Result<Table> {
        let manifest = manifest.as_ref();
        let project = if manifest.exists() {
            Project::around(manifest, self)?
        } else {
            Project::find(self)?
        };
        let selected = project.select(&[manifest.to_owned()])?.entries;
        let [entry] = &selected[..] else {
            return Err(invalid!(
                "`{}` has {} experiments, and not one",
                shown(manifest),
                selected.len()
            ));
        };
        self.pool.run(|| {
            let runner = Runner::new(&project);
            let mut warnings = Vec::new();
            for own in project.in_order(&selected) {
                warnings.extend(match runner.run(&own, false)? {
                    Ran::UpToDate(warnings) => warnings,
                    Ran::Computed(_, made) => made.warnings,
                });
            }
            let svg = |figure: &_| {
                project
                    .read(&entry.figure(figure, Format::Svg), crate::input::LOG_LIMIT)?
                    .text()
            };
            let figures = runner
                .load(entry)?
                .figures
                .iter()
                .map(svg)
                .collect::<Result<_>>()?;
            let result = entry.result();
            let mut columns = Columns::default();
            parquet::Reader::open(&project.path(&result), &shown(&result))?
                .copy_to(&mut columns)?;
            Ok(columns.into_table(warnings, figures))
        })
    }
}
