//! Whether a table that was accepted or stored still has the values of a fresh one.

mod reading;

pub use reading::Typed;

use crate::error::Result;
use crate::experiment::Experiment;
use crate::expr::Value;
use crate::math::numerics::{NEAR_ONE, close};
use crate::number::counted;
use crate::table::Source;
use reading::{Cursor, unix_lines};

/// How many differing cells are named.
const LISTED: usize = 5;
/// The relative difference allowed when the manifest sets none, beside the solvers' stated errors.
const DEFAULT_TOLERANCE: f64 = 1e-9;
/// A few steps between floats just below 1. It also covers a spreadsheet's fifteen digits.
const ROUNDING: f64 = 1e-15;

/// A probability near 1 is judged by its distance from 1.
fn is_within(old: f64, new: f64, tolerance: f64) -> bool {
    if NEAR_ONE.contains(&old) && NEAR_ONE.contains(&new) {
        return (old - new).abs() <= tolerance * (1.0 - old.max(new)) + ROUNDING;
    }
    close(old, new, tolerance)
}

/// Whether a solver's stated error covers the `difference`, old less new, in the experiment's
/// column `owner`.
///
/// A row of `errors` has three cells for each of the experiment's columns: 0, and how far below and
/// above its value the stated errors reach.
fn is_explained(difference: f64, errors: Option<&[Value]>, owner: usize) -> bool {
    const CELLS: usize = 3;
    const BELOW: usize = 1;
    const ABOVE: usize = 2;
    let reach = |end: usize| {
        errors
            .and_then(|errors| errors[CELLS * owner + end].number().ok())
            .unwrap_or(0.0)
    };
    (reach(BELOW)..=reach(ABOVE)).contains(&difference)
}

fn plain_text(cell: &Value) -> String {
    if matches!(cell, Value::Missing) {
        String::new()
    } else {
        unix_lines(&cell.to_string())
    }
}

#[derive(Default)]
pub struct Comparison {
    /// How the tables differ, a line each; none if they agree.
    pub lines: Vec<String>,
    /// Whether they differ in nothing but the values of computed numbers, which a solver's error
    /// might explain.
    pub only_numbers: bool,
    /// The columns of intervals that the old table lacks.
    pub new_intervals: Vec<String>,
    /// Whether it agrees only with the table as the first release made it.
    pub is_as_first_released: bool,
}

impl Comparison {
    pub fn differs_in_numbers(&self) -> bool {
        self.only_numbers && !self.lines.is_empty()
    }
}

pub struct Comparer<'a> {
    pub experiment: &'a Experiment,
    /// What messages call the old table's values.
    pub old_name: &'a str,
    /// Whether the old table may lack intervals. Format 1 dropped those that went through a
    /// parameter or a search.
    pub may_lack_intervals: bool,
}

/// The columns of the fresh table.
struct Columns {
    names: Vec<String>,
    /// For each, the experiment's column that it is, or whose interval it holds.
    owners: Vec<usize>,
}

impl Columns {
    fn new(names: Vec<String>, experiment: &Experiment) -> Self {
        let mut owners = Vec::new();
        let mut owner = 0;
        for name in &names {
            // The ends of an interval follow their column, under names of their own.
            let mut columns = experiment.columns.iter();
            if let Some(own) = columns.position(|column| column.name == *name) {
                owner = own;
            }
            owners.push(owner);
        }
        Self { names, owners }
    }

    /// Whether the column is an end of an interval of which the old table has no end.
    fn is_new_interval(
        &self,
        column: usize,
        old_names: &[String],
        experiment: &Experiment,
    ) -> bool {
        let owner = self.owners[column];
        let is_end = |other: usize| {
            self.owners[other] == owner && self.names[other] != experiment.columns[owner].name
        };
        let mut ends = (0..self.names.len()).filter(|&other| is_end(other));
        is_end(column) && ends.all(|end| !old_names.contains(&self.names[end]))
    }
}

impl Comparer<'_> {
    /// All the tables are read in pieces. `errors` is that of the solvers' stated errors, within
    /// which a number may move.
    pub fn compare(
        &self,
        old: &mut dyn Source,
        fresh: &mut dyn Source,
        errors: Option<&mut dyn Source>,
    ) -> Result<Comparison> {
        let columns = Columns::new(fresh.names(), self.experiment);
        let names = &columns.names;
        let old_names = old.names();
        let (new, kept): (Vec<usize>, Vec<usize>) = (0..names.len()).partition(|&column| {
            self.may_lack_intervals && columns.is_new_interval(column, &old_names, self.experiment)
        });
        let kept_names = kept.iter().map(|&column| unix_lines(&names[column]));
        if !kept_names.eq(old_names.iter().map(|name| unix_lines(name))) {
            let line = format!(
                "the columns differ: {} {}; actual {}",
                self.old_name,
                old_names.join(", "),
                names.join(", ")
            );
            return Ok(Comparison {
                lines: vec![line],
                ..Comparison::default()
            });
        }
        Ok(Comparison {
            new_intervals: new.iter().map(|&column| names[column].clone()).collect(),
            ..self.compare_rows(old, fresh, errors, &columns, &kept)?
        })
    }

    /// `kept` has the fresh column for each column of the old table.
    fn compare_rows(
        &self,
        old: &mut dyn Source,
        fresh: &mut dyn Source,
        errors: Option<&mut dyn Source>,
        columns: &Columns,
        kept: &[usize],
    ) -> Result<Comparison> {
        let old_name = self.old_name;
        let manifest = &self.experiment.manifest;
        let tolerance = manifest.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        let mut old = Cursor::new(old);
        let mut errors = errors.map(Cursor::new);
        let mut lines = Vec::new();
        let mut rows: usize = 0;
        let mut differing: usize = 0;
        let mut only_numbers = true;
        fresh.each_row(&mut |row| {
            rows += 1;
            let errors = errors.as_mut().map(Cursor::row).transpose()?.flatten();
            for (was, &column) in old.row()?.unwrap_or_default().iter().zip(kept) {
                let actual = &row[column];
                let agrees = match (was, actual) {
                    (&Value::Number(old), &Value::Number(new)) => {
                        is_within(old, new, tolerance)
                            || is_explained(old - new, errors, columns.owners[column])
                    }
                    _ => {
                        let agrees = plain_text(was) == plain_text(actual);
                        only_numbers &= agrees;
                        agrees
                    }
                };
                if agrees {
                    continue;
                }
                differing += 1;
                if differing <= LISTED {
                    let point = self.point(row, &columns.names);
                    let name = &columns.names[column];
                    lines.push(format!(
                        "row {rows}{point}, column {name}: {old_name} {was}, actual {actual}"
                    ));
                }
            }
            Ok(())
        })?;
        // Any rows that the old table has left are only counted.
        while old.row()?.is_some() {}
        if differing > LISTED {
            lines.push(format!("and {} more", counted(differing - LISTED, "cell")));
        }
        if old.rows != rows {
            let [was, actual] = [old.rows, rows].map(|rows| counted(rows, "row"));
            lines.insert(0, format!("{old_name} {was}, actual {actual}"));
        }
        Ok(Comparison {
            lines,
            only_numbers: only_numbers && old.rows == rows,
            ..Comparison::default()
        })
    }

    /// The row's point of the grid, in brackets after a space; nothing if there are no axes.
    fn point(&self, row: &[Value], names: &[String]) -> String {
        let keys: Vec<String> = names
            .iter()
            .zip(row)
            .take(self.experiment.grid.width())
            .map(|(name, cell)| format!("{name} = {cell}"))
            .collect();
        if keys.is_empty() {
            String::new()
        } else {
            format!(" ({})", keys.join(", "))
        }
    }
}
