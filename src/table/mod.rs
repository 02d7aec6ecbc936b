//! Tables of results, in memory, on disk and on screen.
//!
//! A cell is a [`Value`] that is missing, a number, a truth value or text. Rows are stored one
//! after another.

pub mod latex;
pub mod parquet;
pub mod text;
mod wanted;

pub use wanted::Wanted;

use crate::compute::{Cells, Column, Sink};
use crate::error::Result;
use crate::expr::Value;

/// Gives a stored table some rows at a time.
pub trait Source {
    fn columns(&self) -> &[Column];

    /// The next rows; none at the end.
    fn next_rows(&mut self) -> Result<Vec<Value>>;

    fn names(&self) -> Vec<String> {
        self.columns()
            .iter()
            .map(|column| column.name.clone())
            .collect()
    }

    fn each_row(&mut self, visit: &mut dyn FnMut(&[Value]) -> Result<()>) -> Result<()> {
        loop {
            let cells = self.next_rows()?;
            if cells.is_empty() {
                return Ok(());
            }
            cells
                .chunks(self.columns().len())
                .try_for_each(&mut *visit)?;
        }
    }
}

/// A table in memory.
#[derive(Clone, Default)]
pub struct Table {
    pub columns: Vec<Column>,
    pub cells: Vec<Value>,
}

impl Table {
    /// All the rows that `source` has left.
    pub fn read(source: &mut dyn Source) -> Result<Self> {
        let mut table = Self {
            columns: source.columns().to_vec(),
            cells: Vec::new(),
        };
        source.each_row(&mut |row| {
            table.cells.extend_from_slice(row);
            Ok(())
        })?;
        Ok(table)
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, Value> {
        self.cells.chunks(self.columns.len().max(1))
    }
}

impl Sink for Table {
    fn start(&mut self, columns: Vec<Column>) -> Result<()> {
        *self = Self {
            columns,
            cells: Vec::new(),
        };
        Ok(())
    }

    fn append(&mut self, batches: Vec<Cells>) -> Result<()> {
        self.cells
            .extend(batches.into_iter().flat_map(Cells::into_rows));
        Ok(())
    }
}

impl Source for Table {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn next_rows(&mut self) -> Result<Vec<Value>> {
        Ok(std::mem::take(&mut self.cells))
    }
}
