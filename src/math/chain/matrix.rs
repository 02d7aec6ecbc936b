//! A sparse matrix, row after row. Whatever speaks of a diagonal needs a square one.

use crate::math::parallel::in_pool;
use rayon::prelude::*;
use std::ops::Range;

/// Products are spread over threads in blocks of this many rows. A row is always summed by one
/// thread, in order.
const BLOCK: usize = 2048;
/// The number, in `among`, of a state that is no member.
pub(super) const OUTSIDE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Matrix {
    /// Where each row begins in `columns` and `values`, and where the last ends.
    starts: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Default for Matrix {
    fn default() -> Self {
        Self {
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
        }
    }
}

impl Matrix {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    pub fn bytes(&self) -> usize {
        4 * self.len() + 12 * self.entries()
    }

    /// Appends a row that has no column twice.
    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = (u32, f64)>) {
        for (column, value) in row {
            self.columns.push(column);
            self.values.push(value);
        }
        self.starts.push(self.columns.len() as u32);
    }

    /// Appends a row, with entries for the same column added up, and empties `row`.
    #[inline]
    pub fn push_merged(&mut self, row: &mut Vec<(u32, f64)>) {
        row.sort_by_key(|&(column, _)| column);
        self.push(row.chunk_by(|(a, _), (b, _)| a == b).map(|same| {
            let (column, _) = same[0];
            (column, same.iter().map(|&(_, value)| value).sum())
        }));
        row.clear();
    }

    #[inline]
    pub fn targets(&self, row: usize) -> &[u32] {
        &self.columns[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// Those of several rows, one after another.
    #[inline]
    pub fn targets_of(&self, rows: Range<usize>) -> &[u32] {
        &self.columns[self.starts[rows.start] as usize..self.starts[rows.end] as usize]
    }

    /// Adds `weight` times a row to `into`.
    #[inline]
    pub fn add_row(&self, row: usize, weight: f64, into: &mut [f64]) {
        if weight != 0.0 {
            self.row(row)
                .for_each(|(column, value)| into[column] += weight * value);
        }
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let Row { columns, values } = self.at(row);
        columns
            .iter()
            .zip(values)
            .map(|(&column, &value)| (column as usize, value))
    }

    /// The row without its entry on the diagonal.
    #[inline]
    pub fn exits(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.row(row).filter(move |&(column, _)| column != row)
    }

    pub fn exit_rate(&self, row: usize) -> f64 {
        self.exits(row).fold(0.0, |sum, (_, rate)| sum + rate)
    }

    #[inline]
    pub fn at(&self, row: usize) -> Row<'_> {
        let entries = self.starts[row] as usize..self.starts[row + 1] as usize;
        Row {
            columns: &self.columns[entries.clone()],
            values: &self.values[entries],
        }
    }

    /// The rows in `range`. Walking them so spares most of the bounds checks, which in rows of a
    /// few entries cost as much as the arithmetic.
    #[inline]
    pub fn rows(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator {
        let columns = &self.columns[..];
        let values = &self.values[..columns.len()];
        self.starts[range.start..=range.end]
            .windows(2)
            .map(move |ends| {
                let entries = ends[0] as usize..ends[1] as usize;
                Row {
                    columns: &columns[entries.clone()],
                    values: &values[entries],
                }
            })
    }

    /// Has `fill` set each stretch of `into`, whose first row it is given.
    #[inline]
    fn in_blocks<T: Send>(&self, into: &mut [T], fill: impl Fn(usize, &mut [T]) + Sync) {
        if self.len() > 2 * BLOCK {
            let blocks = into.par_chunks_mut(BLOCK).enumerate();
            in_pool(|| blocks.for_each(|(block, into)| fill(block * BLOCK, into)));
        } else {
            fill(0, into);
        }
    }

    /// Sets `into` to this matrix times `vector`.
    pub fn multiply(&self, vector: &[f64], into: &mut [f64]) {
        self.in_blocks(into, |first, into| self.multiply_rows(first, vector, into));
    }

    /// Stepping spends nearly all its time here. On an AMD EPYC the inner loop is a quarter slower
    /// when the linker lays its closing jump across two cache lines, so look there first if a
    /// benchmark moves for no reason.
    #[inline(never)]
    fn multiply_rows(&self, first: usize, vector: &[f64], into: &mut [f64]) {
        let rows = self.rows(first..first + into.len());
        for (product, row) in into.iter_mut().zip(rows) {
            *product = row.times(vector);
        }
    }

    /// The same as `multiply`, for several vectors at once.
    pub fn multiply_each<const N: usize>(&self, vectors: &[[f64; N]], into: &mut [[f64; N]]) {
        self.in_blocks(into, |first, into| {
            let rows = self.rows(first..first + into.len());
            for (products, row) in into.iter_mut().zip(rows) {
                *products = row.times_each(vectors);
            }
        });
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0u32; self.len() + 1];
        for &column in &self.columns {
            starts[column as usize + 1] += 1;
        }
        for row in 0..self.len() {
            starts[row + 1] += starts[row];
        }
        let mut next = starts.clone();
        let mut columns = vec![0; self.entries()];
        let mut values = vec![0.0; self.entries()];
        for row in 0..self.len() {
            for (column, value) in self.row(row) {
                let entry = next[column] as usize;
                columns[entry] = row as u32;
                values[entry] = value;
                next[column] += 1;
            }
        }
        Self {
            starts,
            columns,
            values,
        }
    }

    /// The entries among `members`, which are numbered anew in that order, without the diagonal.
    /// `outside` is given each entry that leaves them: the member's new number, the target and the
    /// value. `numbers` must be all `OUTSIDE`, and is left so.
    pub fn among(
        &self,
        members: &[u32],
        numbers: &mut [u32],
        mut outside: impl FnMut(usize, usize, f64),
    ) -> Self {
        for (number, &state) in members.iter().enumerate() {
            numbers[state as usize] = number as u32;
        }
        let mut inner = Self::default();
        for (number, &state) in members.iter().enumerate() {
            for (target, value) in self.exits(state as usize) {
                if numbers[target] == OUTSIDE {
                    outside(number, target, value);
                } else {
                    inner.columns.push(numbers[target]);
                    inner.values.push(value);
                }
            }
            inner.starts.push(inner.columns.len() as u32);
        }
        for &state in members {
            numbers[state as usize] = OUTSIDE;
        }
        inner
    }
}

pub struct Row<'a> {
    columns: &'a [u32],
    values: &'a [f64],
}

impl Row<'_> {
    #[inline]
    pub fn times(&self, vector: &[f64]) -> f64 {
        let entries = self.columns.iter().zip(self.values);
        entries.fold(0.0, |sum, (&column, value)| {
            sum + value * vector[column as usize]
        })
    }

    /// The products with several vectors at once.
    #[inline]
    pub fn times_each<const N: usize>(&self, vectors: &[[f64; N]]) -> [f64; N] {
        let entries = self.columns.iter().zip(self.values);
        entries.fold([0.0; N], |sums, (&column, value)| {
            std::array::from_fn(|i| sums[i] + value * vectors[column as usize][i])
        })
    }
}
