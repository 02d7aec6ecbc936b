//! A stretch of points on one thread. Each is left out, found among the saved ones, left to another
//! shard, or computed.

use super::piece::{self, Piece};
use super::{BLOCK, Computation};
use crate::error::{Cause, Result};
use crate::experiment::Experiment;
use crate::expr::{Notes, Value, add_warning};
use crate::fingerprint::Fingerprint;
use crate::model::work::{Shard, Work};
use crate::number::counted;
use crate::program::Scope;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// In a large grid, a point or a block is worth saving if it took this long, and every block once
/// the run is long.
const COSTLY: Duration = Duration::from_millis(2);
const LONG_RUN: Duration = Duration::from_secs(10);
/// Reading the clock costs as much as a cheap point, so among cheap ones only one in so many is
/// timed.
const TIMED_ONE_IN: u64 = 32;
/// With fewer families than this for each shard, the shards divide a simulation's runs and not the
/// points.
const FAMILIES_FOR_A_SHARD: u64 = 16;

/// What a point needs.
enum Need {
    /// `where` leaves it out, or it is another shard's.
    Nothing,
    Saved(Box<Piece>),
    Computing,
}

impl Computation<'_> {
    fn advance(&self, points: u64) {
        if let Some(progress) = self.work.progress {
            progress.advance(points);
        }
    }

    /// The rows of `points`. In a large grid, the block as a whole is what is saved and sharded.
    pub(super) fn block(&self, points: Range<u64>) -> Result<Piece> {
        if !self.is_large() {
            return self.compute_block(points);
        }
        let count = points.end - points.start;
        let key = Fingerprint::of((self.experiment.meaning, &points));
        let piece = if self
            .shard
            .is_some_and(|shard| !shard.owns(points.start / BLOCK))
        {
            Piece::default()
        } else if let Some(saved) = self
            .work
            .journal
            .and_then(|journal| Piece::decode(&journal.get(&key)?))
        {
            self.reused.fetch_add(count, Relaxed);
            saved
        } else {
            let started = Instant::now();
            let piece = self.compute_block(points)?;
            let is_worth_saving = self.shard.is_some()
                || started.elapsed() > COSTLY
                || self.started.elapsed() > LONG_RUN;
            if let Some(journal) = self.work.journal.filter(|_| is_worth_saving) {
                journal.put(&key, &piece::encode(&piece.cells, &piece.warnings))?;
            }
            piece
        };
        self.advance(count);
        Ok(piece)
    }

    /// Takes the points in batches of the size that the model likes, with a scope for each point of
    /// a batch.
    fn compute_block(&self, points: Range<u64>) -> Result<Piece> {
        let experiment = self.experiment;
        let count = (points.end - points.start) as usize;
        let batch_size = experiment.manifest.model.batch_size().clamp(1, count);
        let notes: Vec<_> = (0..batch_size).map(|_| Notes::default()).collect();
        let mut scopes: Vec<_> = notes
            .iter()
            .map(|notes| Scope::new(&experiment.program, &self.work, notes))
            .collect();
        let mut needs = Vec::with_capacity(batch_size);
        let mut piece = Piece {
            cells: Vec::with_capacity(count * experiment.columns.len()),
            ..Piece::default()
        };
        let mut was_costly = true;
        for first in points.clone().step_by(batch_size) {
            self.work.engine.check_cancelled()?;
            let timer = (was_costly || first % TIMED_ONE_IN == 0).then(Instant::now);
            for (scope, index) in scopes.iter_mut().zip(first..points.end) {
                needs.push(self.enter(scope, index, &mut piece.warnings));
            }
            if needs.len() > 1 {
                self.ask_together(&mut scopes, &needs);
            }
            for (scope, need) in scopes.iter_mut().zip(needs.drain(..)) {
                let outcome = need.and_then(|need| self.finish(scope, need, &mut piece, timer));
                was_costly = outcome.map_err(|error| error.during(experiment.describe(scope)))?;
                if !self.is_large() {
                    self.advance(1);
                }
            }
        }
        self.carried
            .fetch_or(notes.iter().any(|notes| notes.carried.get()), Relaxed);
        Ok(piece)
    }

    fn ask_together(&self, scopes: &mut [Scope], needs: &[Result<Need>]) {
        let wanted = scopes
            .iter_mut()
            .zip(needs)
            .filter(|(_, need)| matches!(need, Ok(Need::Computing)));
        let mut scopes: Vec<_> = wanted.map(|(scope, _)| scope).collect();
        for &measure in &self.batched {
            Scope::ask_together(&mut scopes, measure);
        }
    }

    /// Moves `scope` to the point `index`, and finds what that needs.
    #[inline]
    fn enter(&self, scope: &mut Scope, index: u64, warnings: &mut Vec<String>) -> Result<Need> {
        if !self.experiment.enter(scope, index)? {
            return Ok(Need::Nothing);
        }
        if let Some(journal) = self.points.filter(|journal| !journal.is_empty())
            && let Some(bytes) = journal.get(&self.experiment.point_key(scope))
            && let Some(saved) = Piece::decode(&bytes)
        {
            return Ok(Need::Saved(Box::new(saved)));
        }
        match self.shard {
            Some(shard) if !self.is_large() => self.need_of_shard(scope, index, shard, warnings),
            _ => Ok(Need::Computing),
        }
    }

    /// A shard of a small grid plays its share of each point's runs, or else takes whole families
    /// of points.
    fn need_of_shard(
        &self,
        scope: &Scope,
        index: u64,
        shard: Shard,
        warnings: &mut Vec<String>,
    ) -> Result<Need> {
        let (family, families) = self.experiment.grid.family(index);
        if families < FAMILIES_FOR_A_SHARD * shard.count
            && self.experiment.manifest.model.simulates(scope)?
        {
            if self.share_of_runs(index, shard)? {
                return Ok(Need::Nothing);
            }
            if families < shard.count {
                // This is about the shards, and is not saved with the point.
                add_warning(
                    warnings,
                    format!(
                        "each simulation here depends on the outcome of the one before, so one \
                         shard computes a whole point, and more than {} will not help",
                        counted(families, "shard")
                    ),
                );
            }
        }
        Ok(
            if shard.owns(family + self.experiment.definition.offset()) {
                Need::Computing
            } else {
                Need::Nothing
            },
        )
    }

    /// Plays this shard's runs of each simulation that the point needs. The row itself is only a
    /// stand-in, and so is any complaint about its numbers: a real one comes again when the table
    /// is put together. Returns false if the runs cannot be divided, since some depend on the
    /// outcome of others.
    fn share_of_runs(&self, index: u64, shard: Shard) -> Result<bool> {
        let (work, notes) = (
            Work {
                runs_of: Some(shard),
                ..self.work
            },
            Notes::default(),
        );
        let mut scope = Scope::new(&self.experiment.program, &work, &notes);
        self.experiment.enter(&mut scope, index)?;
        let problems = self
            .experiment
            .columns
            .iter()
            .filter_map(|column| scope.get(column.slot).err());
        problems
            .into_iter()
            .find(|error| error.cause() == Cause::Unfinished)
            .map_or(Ok(!notes.stepwise.get()), Err)
    }

    /// Adds the point's rows and warnings to `piece`, and says whether they are worth saving by
    /// themselves.
    #[inline]
    fn finish(
        &self,
        scope: &mut Scope,
        need: Need,
        piece: &mut Piece,
        timer: Option<Instant>,
    ) -> Result<bool> {
        let is_costly = match need {
            Need::Computing => return self.compute_point(scope, piece, timer),
            Need::Nothing => false,
            Need::Saved(saved) => {
                piece.append(*saved);
                self.reused.fetch_add(1, Relaxed);
                true
            }
        };
        piece::merge(&mut piece.warnings, scope.notes.take_warnings());
        Ok(is_costly)
    }

    #[inline]
    fn compute_point(
        &self,
        scope: &mut Scope,
        piece: &mut Piece,
        timer: Option<Instant>,
    ) -> Result<bool> {
        let notes = scope.notes;
        let first = piece.cells.len();
        rows(self.experiment, scope, &mut piece.cells)?;
        let cells = &mut piece.cells[first..];
        if self.work.bounds_errors {
            cells.iter_mut().for_each(|cell| *cell = error_of(cell));
        } else if notes.doubts.borrow().iter().any(|doubt| doubt.is_equality) {
            notes.warn(
                "simulated values count as equal on an interval that is wider than they are; \
                 add runs"
                    .to_owned(),
            );
        }
        let warnings = notes.take_warnings();
        let is_costly = !self.is_large() || timer.is_some_and(|timer| timer.elapsed() > COSTLY);
        if let Some(journal) = self.points.filter(|_| is_costly) {
            journal.put(
                &self.experiment.point_key(scope),
                &piece::encode(cells, &warnings),
            )?;
        }
        piece::merge(&mut piece.warnings, warnings);
        Ok(is_costly)
    }
}

/// How far below and above its mean a cell may be, as an interval about 0; no way at all where
/// nothing bounds that.
fn error_of(cell: &Value) -> Value {
    let ends = match cell {
        Value::Estimate(estimate) => [estimate.low, estimate.high].map(|end| end - estimate.mean),
        _ => [0.0; 2],
    };
    Value::with_interval(0.0, ends.map(|end| if end.is_finite() { end } else { 0.0 }))
}

/// Appends the cells of the present point's rows.
#[inline]
pub fn rows(experiment: &Experiment, scope: &mut Scope, cells: &mut Vec<Value>) -> Result<()> {
    experiment.rows(scope, |scope| {
        for column in &experiment.columns {
            cells.push(match experiment.cell(scope, column.slot)? {
                Value::Estimate(estimate) => {
                    Value::with_interval(estimate.mean, [estimate.low, estimate.high])
                }
                cell => cell,
            });
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use crate::compute::{Column, Sink, in_memory};
    use crate::error::Result;
    use crate::experiment::Question;
    use crate::expr::Value;
    use crate::math::parallel::{Pool, lock};
    use crate::model::work::Engine;
    use crate::model::{Arguments, Declaration, FINITE, Fields, Model, Registry};
    use crate::model::{measure, measures, parameter, parameters};
    use std::collections::BTreeSet;
    use std::sync::{Arc, Mutex};

    parameters!(
        enum Param {
            X = parameter("x", FINITE, ""),
        }
    );

    measures!(
        enum Metric {
            Double = measure("double", ""),
            Root = measure("square_root", ""),
        }
    );

    static DECLARATION: Declaration = Declaration {
        name: "own",
        summary: "",
        parameters: Param::DECLARED,
        groups: &[],
        measures: Metric::DECLARED,
        example: "",
    };

    #[derive(Default)]
    struct Own {
        batch_size: usize,
        /// The size of each batch that it was asked for, and the `x` of each point.
        batches: Mutex<Vec<usize>>,
        asked: Mutex<Vec<f64>>,
    }

    impl Model for Own {
        fn declaration(&self) -> &Declaration {
            &DECLARATION
        }

        fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
            let x = point.number(Param::X)?;
            lock(&self.asked).push(x);
            point.warn(format!("at {x}"));
            match Metric::ALL[measure] {
                Metric::Double => Ok((2.0 * x).into()),
                Metric::Root if x < 0.0 => Err(invalid!("no root")),
                Metric::Root => Ok(x.sqrt().into()),
            }
        }

        fn batch_size(&self) -> usize {
            self.batch_size
        }

        fn measure_batch(&self, measure: usize, points: &[&dyn Arguments]) -> Vec<Result<Value>> {
            lock(&self.batches).push(points.len());
            points
                .iter()
                .map(|&point| self.measure(measure, point))
                .collect()
        }
    }

    impl Sink for Vec<String> {
        fn start(&mut self, _: Vec<Column>) -> Result<()> {
            Ok(())
        }

        fn append(&mut self, batches: Vec<Vec<Value>>) -> Result<()> {
            self.extend(batches.iter().flatten().map(Value::to_string));
            Ok(())
        }
    }

    /// The table's cells and then its warnings, or its error; and the model that was asked.
    fn outcome(batch_size: usize, xs: &str, columns: &str) -> (Vec<String>, Arc<Own>) {
        let model = Arc::new(Own {
            batch_size,
            ..Own::default()
        });
        let engine = Engine::of(Registry::new(vec![model.clone()]), Pool::new(1).unwrap());
        let question = Question {
            model: "own",
            settings: &[xs],
            measures: &[columns],
            seed: 0,
        };
        let mut lines = Vec::new();
        match engine
            .pool
            .run(|| in_memory(&question.experiment(&engine)?, &engine, &mut lines))
        {
            // Within a point, the warnings of a batch come before the others.
            Ok(summary) => lines.extend(BTreeSet::from_iter(summary.warnings)),
            Err(error) => lines.push(error.to_string()),
        }
        (lines, model)
    }

    #[test]
    fn a_model_is_asked_in_batches_and_once_for_each_point() {
        let (lines, model) = outcome(3, "x=1,2,3,4,5", "a=double,b=double+a");
        assert_eq!(*lock(&model.batches), [3, 2]);
        assert_eq!(*lock(&model.asked), [1.0, 2.0, 3.0, 4.0, 5.0]);
        assert_eq!(lines[..6], ["1", "2", "4", "2", "4", "8"]);
    }

    #[test]
    fn batches_change_no_row_warning_or_error() {
        let xs = "x=4,1,-9,-1,0,16";
        for columns in [
            "double",
            "square_root",
            "a=if(x < 0, double, square_root)",
            "a=double(x=7) - double",
        ] {
            assert_eq!(
                outcome(4, xs, columns).0,
                outcome(1, xs, columns).0,
                "{columns}"
            );
        }
        assert!(outcome(4, xs, "square_root").0[0].contains("x = -9"));
    }

    #[test]
    fn a_measure_that_a_condition_may_skip_is_not_asked_for_in_advance() {
        let (_, model) = outcome(4, "x=4,-9", "a=if(x < 0, 0, square_root)");
        assert_eq!(*lock(&model.asked), [4.0]);
    }
}
