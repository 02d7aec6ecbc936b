//! Another experiment's result as a table of the manifest.

use crate::error::Result;
use crate::expr::Value;
use crate::formats::table::{Filter, column_named};
use crate::input::Input;
use crate::program::rows::RowWriter;
use std::sync::Arc;

/// The experiments that a manifest may read.
pub trait Library {
    fn experiment(&self, name: &str) -> Result<Upstream>;
}

/// For a question that belongs to no project.
pub struct NoLibrary;

impl Library for NoLibrary {
    fn experiment(&self, name: &str) -> Result<Upstream> {
        Err(
            invalid!("only a manifest can read another experiment").hint(format!(
                "name its result, as in {{file: results/{name}.parquet}}"
            )),
        )
    }
}

pub struct Upstream {
    /// Its columns, without the ends of their intervals.
    pub names: Vec<String>,
    /// `None` if it has not been computed, or is out of date.
    pub stored: Option<Stored>,
}

pub struct Stored {
    /// The table's columns. The ends of an interval follow the column that they belong to.
    pub names: Vec<String>,
    /// Gives the cells of some more rows; none at the end.
    pub next_rows: Box<dyn FnMut() -> Result<Vec<Value>>>,
    pub input: Arc<Input>,
}

impl Upstream {
    /// Writes the columns at `positions` among its names. Each takes its interval along.
    pub(super) fn read(
        self,
        positions: &[usize],
        filter: Option<&Filter>,
        writer: &mut RowWriter,
    ) -> Result<()> {
        let Some(mut stored) = self.stored else {
            return Ok(());
        };
        let mut columns = Vec::new();
        for &position in positions {
            let column = column_named(&stored.names, &self.names[position])?;
            let next = stored.names.get(column + 1);
            columns.push((column, next.is_some_and(|next| !self.names.contains(next))));
        }
        let mut number: usize = 0;
        let mut taken = Vec::new();
        loop {
            let cells = (stored.next_rows)()?;
            if cells.is_empty() {
                return Ok(());
            }
            for row in cells.chunks(stored.names.len()) {
                number += 1;
                let is_taken = filter.map_or(Ok(true), |filter| takes(filter, row));
                if !is_taken.map_err(|error| error.during(format!("row {number}")))? {
                    continue;
                }
                taken.clear();
                taken.extend(
                    columns
                        .iter()
                        .map(|&(column, has_interval)| match row[column..] {
                            [
                                Value::Number(x),
                                Value::Number(low),
                                Value::Number(high),
                                ..,
                            ] if has_interval => Value::bounded(x, low, high),
                            _ => row[column].clone(),
                        }),
                );
                taken.push(number.into());
                writer.push(&taken)?;
            }
        }
    }
}

fn takes(filter: &Filter, row: &[Value]) -> Result<bool> {
    let mut texts = vec![String::new(); row.len()];
    for &column in &filter.columns {
        if !matches!(row[column], Value::Missing) {
            texts[column] = row[column].to_string();
        }
    }
    filter.takes(&texts.iter().map(String::as_str).collect::<Vec<_>>())
}
