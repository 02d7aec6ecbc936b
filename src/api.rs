//! What a Rust or Python caller gets: typed tables, with their warnings and figures.

use crate::compute::{self, Cells, Sink, Type};
use crate::error::Result;
use crate::experiment::Question;
use crate::expr::Value;
use crate::figure::Format;
use crate::model::Kind;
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

fn takes_list(kind: &Kind) -> bool {
    match kind {
        Kind::List(_) => true,
        Kind::Either(options) => options.iter().any(takes_list),
        Kind::Fixed(inner) => takes_list(inner),
        _ => false,
    }
}

/// A value as the command line writes it. JSON is YAML too.
fn written(value: &Json) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

impl Engine {
    /// Answers one question, as `dependlab eval` does.
    ///
    /// A list is an axis of the grid, unless its parameter takes a list: then a list of lists is. Text
    /// is read as on the command line. `uncertain` maps names to their laws.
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
        let declaration = self.models.find(model)?;
        let is_list = |name: &str| {
            declaration
                .declaration()
                .parameters()
                .any(|known| known.name == name && takes_list(&known.kind))
        };
        let mut words = Vec::new();
        for (name, value) in settings {
            match value {
                Json::Object(laws) if *name == "uncertain" => words.extend(
                    laws.iter()
                        .map(|(name, law)| format!("{name}~{}", written(law))),
                ),
                Json::Array(values)
                    if !is_list(name) || values.first().is_some_and(Json::is_array) =>
                {
                    if values.is_empty() {
                        return Err(invalid!("the axis `{name}` has no values"));
                    }
                    words.push(format!(
                        "{name}={},",
                        values.iter().map(written).collect::<Vec<_>>().join(",")
                    ));
                }
                value => words.push(format!("{name}={}", written(value))),
            }
        }
        let settings: Vec<_> = words.iter().map(String::as_str).collect();
        let question = Question {
            model,
            settings: &settings,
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
    /// The project is the one that holds `manifest`. If there is no such file, it is taken for the
    /// name of an experiment in the working directory's project.
    ///
    /// # Errors
    ///
    /// If the manifest is wrong, cannot be computed, or is not exactly one experiment.
    pub fn run(&self, manifest: impl AsRef<Path>) -> Result<Table> {
        let manifest = manifest.as_ref();
        let project = if manifest.is_file() {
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
