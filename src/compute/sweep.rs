//! A block of points worked out column by column, where that gives what the points would one by one.

use super::piece::{self, Piece};
use super::{COSTLY, Cells, Computation};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::expr::{Notes, Strip, Value};
use crate::model::work::Work;
use crate::model::{Swept, Unswept};
use crate::program::{Scope, Sweep};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// Fewer points are quicker one by one.
const FEWEST_POINTS: u64 = 4;

pub fn may_suit(experiment: &Experiment, work: &Work) -> bool {
    experiment.records.is_none()
        && experiment.program.uncertainty.subjects.is_empty()
        && !work.bounds_errors
}

impl Computation<'_> {
    /// `None` if the points are to be taken one by one.
    pub(super) fn swept(&self, points: Range<u64>) -> Result<Option<Piece>> {
        // The shards of a small grid divide it more finely than by blocks.
        if !self.sweeps.load(Relaxed)
            || points.end - points.start < FEWEST_POINTS
            || (self.shard.is_some() && !self.is_large())
        {
            return Ok(None);
        }
        self.work.engine.check_cancelled()?;
        let notes = Notes::default();
        let mut scope = Scope::new(&self.experiment.program, &self.work, &notes);
        match self.sweep(&mut scope, points.clone()) {
            Ok(piece) => {
                self.swept.fetch_add(points.end - points.start, Relaxed);
                return Ok(Some(piece));
            }
            Err(Unswept::Unsuited) => self.sweeps.store(false, Relaxed),
            Err(Unswept::Uneven) => {}
            Err(Unswept::Failed(error)) => {
                return Err(error.during(self.experiment.describe(&scope)));
            }
        }
        Ok(None)
    }

    fn sweep(&self, scope: &mut Scope, points: Range<u64>) -> Swept<Piece> {
        let Experiment { grid, columns, .. } = self.experiment;
        let started = Instant::now();
        let mut points: Vec<_> = points.collect();
        if let Some(filter) = &self.experiment.filter {
            points = Sweep::new(scope, grid, points)?.selected(&filter.code)?;
        }
        if points.is_empty() {
            return Ok(Piece::default());
        }
        if self.has_saved_any(scope, &points)? {
            return Err(Unswept::Uneven);
        }
        let mut sweep = Sweep::new(scope, grid, points.clone())?;
        let mut strips = Vec::with_capacity(columns.len());
        for column in columns {
            strips.push(match sweep.slot(column.slot)? {
                Strip::Same(value) if !value.is_plain() => {
                    match self.experiment.cell(sweep.first_point(), column.slot) {
                        Ok(text @ Value::Text(_)) => Strip::Same(text),
                        _ => return Err(Unswept::Unsuited),
                    }
                }
                strip => strip,
            });
        }
        let warnings = sweep.finish()?;
        let rows = points.len();
        let is_costly = !self.is_large() || started.elapsed() > COSTLY * rows as u32;
        if let Some(saved) = self.points.filter(|_| is_costly) {
            for (row, &point) in points.iter().enumerate() {
                scope.move_to(grid, point)?;
                let cells: Vec<_> = strips.iter().map(|strip| strip.at(row)).collect();
                let key = self.experiment.point_key(scope);
                saved.journal.put(&key, &piece::encode(&cells, &warnings))?;
            }
        }
        let cells = Cells::ByColumn { rows, strips };
        Ok(Piece { cells, warnings })
    }

    fn has_saved_any(&self, scope: &mut Scope, points: &[u64]) -> Result<bool> {
        let saved = self.points.filter(|saved| !saved.is_empty());
        let Some(saved) = saved else {
            return Ok(false);
        };
        for &point in points {
            scope.move_to(&self.experiment.grid, point)?;
            if saved.has(&self.experiment.point_key(scope)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
