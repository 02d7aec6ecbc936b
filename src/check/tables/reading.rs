//! Reads a table that was kept, so that its cells can be held against fresh ones.

use crate::compute::{Column, Type};
use crate::error::Result;
use crate::expr::Value;
use crate::number;
use crate::table::Source;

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
pub fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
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
pub struct Cursor<'a> {
    source: &'a mut dyn Source,
    /// The piece that was read last.
    cells: Vec<Value>,
    /// Where the next row starts in it.
    next: usize,
    /// How many rows have been given.
    pub rows: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a mut dyn Source) -> Self {
        Self {
            source,
            cells: Vec::new(),
            next: 0,
            rows: 0,
        }
    }

    /// The next row; `None` at the end.
    pub fn row(&mut self) -> Result<Option<&[Value]>> {
        if self.next >= self.cells.len() {
            self.cells = self.source.next_rows()?;
            self.next = 0;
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
