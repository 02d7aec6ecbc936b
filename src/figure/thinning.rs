//! Cuts a long series down to what the eye can tell apart, so that a figure of any table fits in
//! memory.
//!
//! A series is thinned whenever it outgrows its room, over the range that it has by then. So which
//! rows stay depends on their order, unless the figure has an `x_range`.

use super::facet::{Facet, Row};
use super::scale::extent;
use super::spec::{Kind, Spacing};
use crate::error::Result;
use std::collections::HashSet;

/// The most rows of a figure that cannot be thinned.
const MAX_ROWS: usize = 3000;
/// A line is thinned to the ends and extremes of this many slices, each about a pixel wide.
const SLICES: usize = 1000;
/// The most cells along each side of a heat map.
const CELLS: usize = 160;

/// How many rows a series may gather before it is first thinned.
pub fn room(kind: Kind) -> usize {
    match kind {
        _ if kind.has_curves() => 8 * SLICES,
        Kind::Heatmap => 4 * CELLS * CELLS,
        _ => MAX_ROWS,
    }
}

/// Whether a complete series of so many rows is thinned before it is drawn.
pub fn is_due_at_end(kind: Kind, rows: usize) -> bool {
    match kind {
        // A slice keeps up to four rows of one column: its two ends and its two extremes.
        Kind::Line => rows > 4 * SLICES,
        Kind::Heatmap => true,
        _ => false,
    }
}

/// Fails for any kind but a line or a heat map, where no row can be spared.
pub fn thin(facet: &mut Facet, series: usize) -> Result<()> {
    let rows = std::mem::take(&mut facet.series[series]);
    let keep = match facet.panel.kind {
        Kind::Line => extremes(facet, &rows)?,
        Kind::Heatmap => lattice(facet, &rows)?,
        _ => {
            let most = room(facet.panel.kind);
            return Err(invalid!("this kind of figure is limited to {most} rows")
                .hint("pick some with `at` or `where`"));
        }
    };
    facet.series[series] = rows
        .into_iter()
        .zip(keep)
        .filter_map(|(row, keep)| keep.then_some(row))
        .collect();
    Ok(())
}

/// Which of `count` equal slices of its range each row's number falls in. An empty cell falls in
/// the first.
fn slices(
    facet: &Facet,
    rows: &[Row],
    column: usize,
    count: usize,
    spacing: Spacing,
    shown: Option<(f64, f64)>,
) -> Result<Vec<usize>> {
    let mut places = Vec::with_capacity(rows.len());
    for row in rows {
        places.push(
            facet
                .number(row, column)?
                .map_or(f64::NAN, |x| spacing.place(x)),
        );
    }
    let shown = shown.map(|(low, high)| (spacing.place(low), spacing.place(high)));
    let (low, high) = shown
        .or_else(|| extent(places.iter().copied()))
        .unwrap_or((0.0, 1.0));
    // What lies beyond the ends has a slice on each side.
    let step = if shown.is_some() {
        (high - low) / (count - 2) as f64
    } else {
        0.0
    };
    let (low, high) = (low - step, high + step);
    let slice = |x: f64| (((x - low) / (high - low) * count as f64) as usize).min(count - 1);
    Ok(places.into_iter().map(slice).collect())
}

/// The least and the greatest number in one slice so far, and the first rows that have them.
#[derive(Clone, Copy)]
struct Extremes {
    low: f64,
    high: f64,
    low_row: usize,
    high_row: usize,
}

impl Extremes {
    /// An empty slice points at the first row, which is always kept.
    const EMPTY: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
        low_row: 0,
        high_row: 0,
    };

    fn include(&mut self, number: f64, row: usize) {
        if number < self.low {
            self.low = number;
            self.low_row = row;
        }
        if number > self.high {
            self.high = number;
            self.high_row = row;
        }
    }
}

/// Marks the rows that are leftmost, rightmost, lowest or highest in their slice of the horizontal
/// axis. Spikes survive this. A gap of empty cells within a slice may not, nor may the extremes of
/// an interval.
fn extremes(facet: &Facet, rows: &[Row]) -> Result<Vec<bool>> {
    let panel = facet.panel;
    let x = facet.column(&panel.x[0])?;
    let slice_of = slices(
        facet,
        rows,
        x,
        SLICES,
        panel.x_axis.spacing,
        panel.x_axis.range,
    )?;
    let mut keep = vec![false; rows.len()];
    keep[0] = true;
    for name in panel.x.iter().chain(&panel.y).chain(&panel.points) {
        let column = facet.column(name)?;
        let mut by_slice = vec![Extremes::EMPTY; SLICES];
        for (index, row) in rows.iter().enumerate() {
            if let Some(number) = facet.number(row, column)? {
                by_slice[slice_of[index]].include(number, index);
            }
        }
        for found in by_slice {
            keep[found.low_row] = true;
            keep[found.high_row] = true;
        }
    }
    Ok(keep)
}

/// Marks the rows of a coarser map. An axis with too many numbers is cut into equal slices, and
/// each slice keeps the first number that falls in it. This samples and does not average, so a
/// feature narrower than a slice can be lost.
fn lattice(facet: &Facet, rows: &[Row]) -> Result<Vec<bool>> {
    let mut keep = vec![true; rows.len()];
    for name in [&facet.panel.x[0], &facet.panel.y[0]] {
        let column = facet.column(name)?;
        let bits = |row: &Row| row[column].number().map_or(0, f64::to_bits);
        if rows.iter().map(bits).collect::<HashSet<_>>().len() <= CELLS {
            continue;
        }
        let slice_of = slices(facet, rows, column, CELLS, Spacing::Linear, None)?;
        let mut first_in_slice = vec![None; CELLS];
        for ((row, slice), keep) in rows.iter().zip(slice_of).zip(&mut keep) {
            let first = *first_in_slice[slice].get_or_insert(bits(row));
            *keep &= first == bits(row);
        }
    }
    Ok(keep)
}
