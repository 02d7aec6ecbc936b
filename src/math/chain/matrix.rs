//! A sparse square matrix, row after row.

use rayon::prelude::*;

/// Products are spread over threads in blocks of this many rows. A row is always summed by one thread, in order.
const BLOCK: usize = 2048;

#[derive(Clone)]
pub struct Matrix {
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
        row.sort_by_key(|entry| entry.0);
        self.push(
            row.chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum())),
        );
        row.clear();
    }

    #[inline]
    pub fn targets(&self, row: usize) -> &[u32] {
        &self.columns[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let range = self.starts[row] as usize..self.starts[row + 1] as usize;
        self.columns[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&column, &value)| (column as usize, value))
    }

    /// The row without its entry on the diagonal.
    #[inline]
    pub fn exits(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.row(row).filter(move |entry| entry.0 != row)
    }

    pub fn exit_rate(&self, row: usize) -> f64 {
        self.exits(row).fold(0.0, |sum, entry| sum + entry.1)
    }

    #[inline]
    pub fn row_times(&self, row: usize, vector: &[f64]) -> f64 {
        self.row(row)
            .fold(0.0, |sum, (column, value)| sum + value * vector[column])
    }

    /// The sum over a row of several vectors at once.
    #[inline]
    pub fn row_times_each<const N: usize>(&self, row: usize, vectors: &[[f64; N]]) -> [f64; N] {
        self.row(row).fold([0.0; N], |sums, (column, value)| {
            std::array::from_fn(|i| sums[i] + value * vectors[column][i])
        })
    }

    /// Sets each element of `into` to `element` of its row.
    #[inline]
    pub fn each_row<T: Send>(&self, into: &mut [T], element: impl Fn(usize) -> T + Sync) {
        let fill = |(block, into): (usize, &mut [T])| {
            into.iter_mut()
                .enumerate()
                .for_each(|(row, slot)| *slot = element(block * BLOCK + row))
        };
        if self.len() > 2 * BLOCK {
            into.par_chunks_mut(BLOCK).enumerate().for_each(fill)
        } else {
            fill((0, into))
        }
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0u32; self.len() + 1];
        self.columns
            .iter()
            .for_each(|&column| starts[column as usize + 1] += 1);
        (0..self.len()).for_each(|row| starts[row + 1] += starts[row]);
        let (mut next, mut columns, mut values) = (
            starts.clone(),
            vec![0; self.entries()],
            vec![0.0; self.entries()],
        );
        for row in 0..self.len() {
            for (column, value) in self.row(row) {
                (
                    columns[next[column] as usize],
                    values[next[column] as usize],
                ) = (row as u32, value);
                next[column] += 1;
            }
        }
        Self {
            starts,
            columns,
            values,
        }
    }

    /// The entries among `members`, which are numbered anew in that order, without the diagonal. `outside` is given
    /// each entry that leaves them. `numbers` must be all `u32::MAX`, and is left so.
    pub fn among(
        &self,
        members: &[u32],
        numbers: &mut [u32],
        mut outside: impl FnMut(usize, usize, f64),
    ) -> Self {
        members
            .iter()
            .enumerate()
            .for_each(|(number, &state)| numbers[state as usize] = number as u32);
        let mut inner = Self::default();
        for (number, &state) in members.iter().enumerate() {
            inner.push(self.exits(state as usize).filter_map(|(target, value)| {
                if numbers[target] == u32::MAX {
                    outside(number, target, value);
                }
                (numbers[target] != u32::MAX).then_some((numbers[target], value))
            }));
        }
        members
            .iter()
            .for_each(|&state| numbers[state as usize] = u32::MAX);
        inner
    }
}
