//! Some rows of a table, in the order in which they were worked out.

use crate::expr::{Strip, Value};

pub enum Cells {
    /// One row after another.
    ByRow(Vec<Value>),
    /// All of these are plain.
    ByColumn { rows: usize, strips: Vec<Strip> },
}

impl Default for Cells {
    fn default() -> Self {
        Self::ByRow(Vec::new())
    }
}

impl Cells {
    pub fn rows(&self, width: usize) -> usize {
        match self {
            Self::ByRow(cells) => cells.len() / width,
            Self::ByColumn { rows, .. } => *rows,
        }
    }

    /// Puts them one row after another, unless they are.
    pub fn by_row(&mut self) -> &mut Vec<Value> {
        if let Self::ByColumn { rows, strips } = self {
            let mut cells = Vec::with_capacity(*rows * strips.len());
            for row in 0..*rows {
                cells.extend(strips.iter().map(|strip| strip.at(row)));
            }
            *self = Self::ByRow(cells);
        }
        match self {
            Self::ByRow(cells) => cells,
            Self::ByColumn { .. } => unreachable!("they were just put by row"),
        }
    }

    pub fn into_rows(mut self) -> Vec<Value> {
        std::mem::take(self.by_row())
    }

    /// Visits the cells of one column, of so many.
    #[inline]
    pub fn each_in(&self, column: usize, width: usize, mut visit: impl FnMut(&Value)) {
        match self {
            Self::ByRow(cells) => cells.iter().skip(column).step_by(width).for_each(visit),
            Self::ByColumn { rows, strips } => match &strips[column] {
                Strip::Same(value) => (0..*rows).for_each(|_| visit(value)),
                Strip::Numbers(numbers) => numbers.iter().for_each(|&x| visit(&Value::Number(x))),
                Strip::Values(values) => values.iter().for_each(visit),
            },
        }
    }

    /// That column as a whole, if it is held so.
    pub fn strip(&self, column: usize) -> Option<&Strip> {
        match self {
            Self::ByRow(_) => None,
            Self::ByColumn { strips, .. } => Some(&strips[column]),
        }
    }
}
