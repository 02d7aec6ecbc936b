//! Whether a table that was accepted or stored still has the values of a fresh one.

use crate::compute::{Column, Type};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::expr::Value;
use crate::math::numerics::{NEAR_ONE, close};
use crate::number::{self, counted};
use crate::table::Source;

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

/// A cell of a CSV, which is text, as a value of its column's type; as it is, if it cannot be one.
fn typed(cell: &Value, kind: Type) -> Value {
    let Value::Text(text) = cell else {
        return cell.clone();
    };
    let value = match kind {
        // A spreadsheet may have given it a decimal comma.
        Type::Whole | Type::Real => number::parse(&text.replace(',', ".")).map(Value::Number),
        Type::Flag => crate::input::flag(text).map(Value::Flag),
        Type::Text => None,
    };
    value.unwrap_or_else(|| cell.clone())
}

/// Line ends are made alike, since editors and checkouts change them.
fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn plain_text(cell: &Value) -> String {
    if matches!(cell, Value::Missing) {
        String::new()
    } else {
        unix_lines(&cell.to_string())
    }
}

/// A table whose cells are read as the types that the same columns have in another.
pub struct Typed {
    source: Box<dyn Source>,
    columns: Vec<Column>,
}

impl Typed {
    pub fn new(source: Box<dyn Source>, like: &[Column]) -> Self {
        let retyped = |own: &Column| {
            like.iter()
                .find(|column| unix_lines(&column.name) == unix_lines(&own.name))
                .unwrap_or(own)
                .clone()
        };
        Self {
            columns: source.columns().iter().map(retyped).collect(),
            source,
        }
    }
}

impl Source for Typed {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn next_rows(&mut self) -> Result<Vec<Value>> {
        let cells = self.source.next_rows()?;
        Ok(cells
            .iter()
            .zip(self.columns.iter().cycle())
            .map(|(cell, column)| typed(cell, column.kind))
            .collect())
    }
}

/// Reads a table one row at a time.
struct Cursor<'a> {
    source: &'a mut dyn Source,
    cells: Vec<Value>,
    next: usize,
    rows: usize,
}

impl<'a> Cursor<'a> {
    fn new(source: &'a mut dyn Source) -> Self {
        Self {
            source,
            cells: Vec::new(),
            next: 0,
            rows: 0,
        }
    }

    fn row(&mut self) -> Result<Option<&[Value]>> {
        if self.next >= self.cells.len() {
            (self.cells, self.next) = (self.source.next_rows()?, 0);
        }
        let first = self.next;
        self.next += self.source.columns().len();
        let row = self
            .cells
            .get(first..self.next)
            .filter(|row| !row.is_empty());
        self.rows += usize::from(row.is_some());
        Ok(row)
    }
}

#[derive(Default)]
pub struct Comparison {
    /// How the tables differ, a line each; none if they agree.
    pub lines: Vec<String>,
    /// Whether they differ in nothing but the values of computed numbers, which a solver's error might explain.
    pub only_numbers: bool,
    /// The columns of intervals that the old table lacks.
    pub new_intervals: Vec<String>,
    /// Whether the old table agrees only if runs that all gave the same have an interval of no width.
    pub has_narrow_intervals: bool,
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
    /// Whether the old table may lack intervals. Format 1 dropped those that went through a parameter or a search.
    pub may_lack_intervals: bool,
}

impl Comparer<'_> {
    /// For each column of the fresh table, the experiment's column that it is, or whose interval it holds.
    fn owners(&self, names: &[String]) -> Vec<usize> {
        let mut owner = 0;
        let next = |name: &String| {
            owner = self
                .experiment
                .columns
                .iter()
                .position(|column| column.name == *name)
                .unwrap_or(owner);
            owner
        };
        names.iter().map(next).collect()
    }

    /// All are read in pieces. `errors` has three cells for each of the experiment's columns: 0, and how far below and
    /// above its value the stated errors reach.
    pub fn compare(
        &self,
        old: &mut dyn Source,
        fresh: &mut dyn Source,
        errors: Option<&mut dyn Source>,
    ) -> Result<Comparison> {
        let (names, old_names, old_name) = (fresh.names(), old.names(), self.old_name);
        let owners = self.owners(&names);
        let is_new_interval = |column: usize| {
            let owner = &self.experiment.columns[owners[column]].name;
            let mut ends = (0..names.len())
                .filter(|&end| owners[end] == owners[column] && names[end] != *owner);
            self.may_lack_intervals
                && names[column] != *owner
                && ends.all(|end| !old_names.contains(&names[end]))
        };
        let (new, kept): (Vec<_>, Vec<_>) =
            (0..names.len()).partition(|&column| is_new_interval(column));
        if !kept
            .iter()
            .map(|&column| unix_lines(&names[column]))
            .eq(old_names.iter().map(|name| unix_lines(name)))
        {
            let line = format!(
                "the columns differ: {old_name} {}; actual {}",
                old_names.join(", "),
                names.join(", ")
            );
            return Ok(Comparison {
                lines: vec![line],
                ..Comparison::default()
            });
        }

        let (tolerance, keys) = (
            self.experiment
                .manifest
                .tolerance
                .unwrap_or(DEFAULT_TOLERANCE),
            self.experiment.grid.width(),
        );
        let (mut old, mut errors) = (Cursor::new(old), errors.map(Cursor::new));
        let (mut lines, mut rows, mut differing, mut only_numbers) = (Vec::new(), 0, 0, true);
        fresh.each_row(&mut |row| {
            rows += 1;
            let errors = errors.as_mut().map(Cursor::row).transpose()?.flatten();
            for (was, &column) in old.row()?.unwrap_or_default().iter().zip(&kept) {
                let reach = |end: usize| {
                    errors
                        .and_then(|errors| errors[3 * owners[column] + end].number().ok())
                        .unwrap_or(0.0)
                };
                let agrees = match (was, &row[column]) {
                    (&Value::Number(old), &Value::Number(new)) => {
                        is_within(old, new, tolerance)
                            || (reach(1)..=reach(2)).contains(&(old - new))
                    }
                    (old, new) => {
                        let agrees = plain_text(old) == plain_text(new);
                        only_numbers &= agrees;
                        agrees
                    }
                };
                differing += usize::from(!agrees);
                if !agrees && differing <= LISTED {
                    let point: Vec<_> = names
                        .iter()
                        .zip(row)
                        .take(keys)
                        .map(|(name, cell)| format!("{name} = {cell}"))
                        .collect();
                    let point = if point.is_empty() {
                        String::new()
                    } else {
                        format!(" ({})", point.join(", "))
                    };
                    let (name, actual) = (&names[column], &row[column]);
                    lines.push(format!(
                        "row {rows}{point}, column {name}: {old_name} {was}, actual {actual}"
                    ));
                }
            }
            Ok(())
        })?;
        while old.row()?.is_some() {}
        if differing > LISTED {
            lines.push(format!("and {} more", counted(differing - LISTED, "cell")));
        }
        if old.rows != rows {
            lines.insert(
                0,
                format!(
                    "{old_name} {}, actual {}",
                    counted(old.rows, "row"),
                    counted(rows, "row")
                ),
            );
        }
        let new_intervals = new
            .into_iter()
            .map(|column| names[column].clone())
            .collect();
        Ok(Comparison {
            lines,
            only_numbers: only_numbers && old.rows == rows,
            new_intervals,
            has_narrow_intervals: false,
        })
    }
}
