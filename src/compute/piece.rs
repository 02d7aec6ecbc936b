//! Some rows of a table, and the bytes that they are saved as.

use super::Cells;
use crate::expr::{Value, add_warning, cells};

#[derive(Default)]
pub struct Piece {
    pub cells: Cells,
    pub warnings: Vec<String>,
}

#[inline]
pub fn merge(warnings: &mut Vec<String>, more: Vec<String>) {
    for warning in more {
        add_warning(warnings, warning);
    }
}

/// The cells, the warnings as further cells, and their number.
pub fn encode(row_cells: &[Value], warnings: &[String]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(9 * (row_cells.len() + 1));
    for cell in row_cells {
        cells::write(cell, &mut bytes);
    }
    for warning in warnings {
        cells::write(&Value::text(warning), &mut bytes);
    }
    cells::write(&warnings.len().into(), &mut bytes);
    bytes
}

impl Piece {
    pub fn append(&mut self, other: Self) {
        self.cells.by_row().extend(other.cells.into_rows());
        merge(&mut self.warnings, other.warnings);
    }

    /// What `bytes` holds, if they can be read.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let mut cells = cells::read(bytes)?;
        let count = cells.pop()?.number().ok()? as usize;
        let warnings = cells.split_off(cells.len().checked_sub(count)?);
        Some(Self {
            cells: Cells::ByRow(cells),
            warnings: warnings.iter().map(Value::to_string).collect(),
        })
    }
}
