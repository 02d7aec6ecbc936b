//! The columns of a computed table, whose types follow from its values.

use super::Cells;
use crate::error::Result;
use crate::expr::{Strip, Value};
use crate::number::is_whole;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Whole,
    Real,
    Flag,
    Text,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    pub kind: Type,
}

impl Column {
    pub fn is_numeric(&self) -> bool {
        matches!(self.kind, Type::Whole | Type::Real)
    }
}

/// Takes a table as it is computed.
pub trait Sink {
    /// Begins the table, and drops whatever came before.
    fn start(&mut self, columns: Vec<Column>) -> Result<()>;

    fn append(&mut self, batches: Vec<Cells>) -> Result<()>;
}

/// What has been seen in each computed column, from which the table's own columns follow.
pub struct Layout {
    names: Vec<String>,
    seen: Vec<u8>,
}

const NUMBER: u8 = 1;
const FRACTION: u8 = 2;
const INTERVAL: u8 = 4;
const FLAG: u8 = 8;
const TEXT: u8 = 16;

fn kind(seen: u8) -> Type {
    match (seen & TEXT != 0, seen & FLAG != 0, seen & NUMBER != 0) {
        (true, ..) | (_, true, true) => Type::Text,
        (_, true, _) => Type::Flag,
        _ if seen & FRACTION == 0 => Type::Whole,
        _ => Type::Real,
    }
}

#[inline]
fn note(seen: &mut u8, cell: &Value) {
    *seen |= match cell {
        Value::Missing => 0,
        Value::Number(x) if *seen & FRACTION != 0 || !is_whole(*x) => NUMBER | FRACTION,
        Value::Number(_) => NUMBER,
        Value::Estimate(_) => NUMBER | FRACTION | INTERVAL,
        Value::Flag(_) => FLAG,
        _ => TEXT,
    };
}

impl Layout {
    /// Each column's name, and whether it is meant to hold whole numbers.
    pub fn new(columns: impl Iterator<Item = (String, bool)>) -> Self {
        let (names, seen) = columns
            .map(|(name, whole)| (name, if whole { 0 } else { FRACTION }))
            .unzip();
        Self { names, seen }
    }

    /// The cells in a row, before intervals get columns of their own.
    pub fn width(&self) -> usize {
        self.names.len()
    }

    /// Takes in more rows, and says whether the table's columns have changed.
    pub fn widen(&mut self, batches: &[Cells]) -> bool {
        let shape = |seen: &[u8]| {
            seen.iter()
                .map(|&seen| (kind(seen), seen & INTERVAL))
                .collect::<Vec<_>>()
        };
        let before = shape(&self.seen);
        let width = self.width();
        for cells in batches {
            for (column, seen) in self.seen.iter_mut().enumerate() {
                match cells.strip(column) {
                    Some(Strip::Same(cell)) => note(seen, cell),
                    Some(Strip::Numbers(_)) if *seen & FRACTION != 0 => *seen |= NUMBER,
                    _ => cells.each_in(column, width, |cell| note(seen, cell)),
                }
            }
        }
        before != shape(&self.seen)
    }

    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for (name, &seen) in self.names.iter().zip(&self.seen) {
            columns.push(Column {
                name: name.clone(),
                kind: kind(seen),
            });
            if seen & INTERVAL != 0 {
                // The user's own columns keep their names.
                let mut ends = ["low", "high"].map(|end| format!("{name}_{end}"));
                while ends.iter().any(|end| self.names.contains(end)) {
                    ends = ends.map(|end| end + "_95");
                }
                columns.extend(ends.map(|name| Column {
                    name,
                    kind: Type::Real,
                }));
            }
        }
        columns
    }

    /// Rows as the table holds them: intervals in columns of their own, and nothing but text in a
    /// column of text.
    pub fn conform(&self, cells: Cells) -> Cells {
        if self.seen.iter().all(|&seen| {
            seen & INTERVAL == 0 && (kind(seen) != Type::Text || seen & (NUMBER | FLAG) == 0)
        }) {
            return cells;
        }
        let cells = cells.into_rows();
        let mut rows = Vec::with_capacity(2 * cells.len());
        for (cell, &seen) in cells.into_iter().zip(self.seen.iter().cycle()) {
            let [value, low, high] = match cell {
                Value::Estimate(estimate) => {
                    [estimate.mean, estimate.low, estimate.high].map(Value::Number)
                }
                Value::Number(x) => [x; 3].map(Value::Number),
                other => [other, Value::Missing, Value::Missing],
            };
            let as_text = kind(seen) == Type::Text && !matches!(value, Value::Missing);
            rows.push(if as_text {
                Value::text(value.to_string())
            } else {
                value
            });
            rows.extend([low, high].into_iter().filter(|_| seen & INTERVAL != 0));
        }
        Cells::ByRow(rows)
    }
}
