//! A stretch of points on one thread. Each is left out, found among the saved ones, left to another
//! shard, or computed.

use super::piece::{self, Piece};
use super::{BLOCK, COSTLY, Computation};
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

/// Once a run has taken this long, every block of a large grid is worth saving.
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
    /// With the cells that an earlier run has left, for each column or for none.
    Computing(Vec<Option<Value>>),
}

/// The points that a thread takes at once, and how far they have got.
pub(super) struct Block {
    points: Range<u64>,
    /// The first point whose rows are not in `piece`.
    next: u64,
    pub piece: Piece,
}

impl Block {
    pub fn new(points: Range<u64>) -> Self {
        Self {
            next: points.start,
            points,
            piece: Piece::default(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.next == self.points.end
    }
}

impl Computation<'_> {
    /// Finishes the block, unless a point of it is pending. In a large grid, the block as a whole
    /// is what is saved and sharded.
    pub(super) fn work_on(&self, block: &mut Block) -> Result<()> {
        if !self.is_large() {
            return self.compute_block(block);
        }
        let points = block.points.clone();
        let count = points.end - points.start;
        let key = Fingerprint::of((self.experiment.meaning.table, &points));
        let saved = || Piece::decode(&self.work.journal?.get(&key)?);
        if self
            .shard
            .is_some_and(|shard| !shard.owns(points.start / BLOCK))
        {
            block.next = points.end;
        } else if let Some(saved) = saved() {
            self.reused.fetch_add(count, Relaxed);
            block.piece = saved;
            block.next = points.end;
        } else {
            let started = Instant::now();
            self.compute_block(block)?;
            let is_worth_saving = self.shard.is_some()
                || started.elapsed() > COSTLY
                || self.started.elapsed() > LONG_RUN;
            if let Some(journal) = self.work.journal.filter(|_| is_worth_saving) {
                journal.put(
                    &key,
                    &piece::encode(block.piece.cells.by_row(), &block.piece.warnings),
                )?;
            }
        }
        self.advance(count);
        Ok(())
    }

    fn compute_block(&self, block: &mut Block) -> Result<()> {
        if block.next == block.points.start
            && let Some(piece) = self.swept(block.points.clone())?
        {
            block.piece = piece;
            block.next = block.points.end;
            if !self.is_large() {
                self.advance(block.points.end - block.points.start);
            }
            return Ok(());
        }
        let experiment = self.experiment;
        let notes = Notes::default();
        let mut scope = Scope::new(&experiment.program, &self.work, &notes);
        let piece = &mut block.piece;
        let mut was_costly = true;
        let mut outcome = Ok(());
        for index in block.next..block.points.end {
            self.work.engine.check_cancelled()?;
            let timer = (was_costly || index % TIMED_ONE_IN == 0).then(Instant::now);
            let first_cell = piece.cells.by_row().len();
            let need = self.enter(&mut scope, index, &mut piece.warnings);
            match need.and_then(|need| self.finish(&mut scope, need, piece, timer)) {
                Ok(is_costly) => was_costly = is_costly,
                Err(error) if error.is_pending() => {
                    piece.cells.by_row().truncate(first_cell);
                    self.note_questions(&mut scope, index + 1..block.points.end);
                    outcome = Err(error);
                    break;
                }
                Err(error) => return Err(error.during(experiment.describe(&scope))),
            }
            if index == block.points.start {
                let rest = block.points.end - index - 1;
                piece
                    .cells
                    .by_row()
                    .reserve(rest as usize * experiment.columns.len());
            }
            block.next = index + 1;
            if !self.is_large() {
                self.advance(1);
            }
        }
        self.carried.fetch_or(notes.carried.get(), Relaxed);
        outcome
    }

    /// Tries the points that follow a pending one, only so that the model learns what they need.
    fn note_questions(&self, scope: &mut Scope, points: Range<u64>) {
        let batch = self.experiment.manifest.model.batch();
        let mut cells = Vec::new();
        for index in points.take_while(|_| batch.is_some_and(|batch| !batch.is_full())) {
            if let Ok(Need::Computing(known)) = self.enter(scope, index, &mut Vec::new()) {
                _ = rows(self.experiment, scope, &known, &mut cells);
                cells.clear();
            }
        }
    }

    fn advance(&self, points: u64) {
        if let Some(progress) = self.work.progress {
            progress.advance(points);
        }
    }

    /// Moves `scope` to the point `index`, and finds what that needs.
    #[inline]
    fn enter(&self, scope: &mut Scope, index: u64, warnings: &mut Vec<String>) -> Result<Need> {
        if !self.experiment.enter(scope, index)? {
            return Ok(Need::Nothing);
        }
        if let Some(points) = self.points.filter(|points| !points.journal.is_empty())
            && let Some(bytes) = points.journal.get(&self.experiment.point_key(scope))
            && let Some(saved) = Piece::decode(&bytes)
        {
            return Ok(Need::Saved(Box::new(saved)));
        }
        if let Some(earlier) = self.points.and_then(|points| points.earlier.as_ref())
            && let Some((known, warnings)) = earlier.find(&self.experiment.point_key(scope))
        {
            warnings
                .into_iter()
                .for_each(|warning| scope.notes.warn(warning));
            return Ok(self.resume(scope, known));
        }
        match self.shard {
            Some(shard) if !self.is_large() => self.need_of_shard(scope, index, shard, warnings),
            _ => Ok(Need::Computing(Vec::new())),
        }
    }

    /// Lets new columns build on the `known` cells. Text may stand for a list or a law, and an
    /// interval has lost its runs, so those are worked out again if they are needed.
    fn resume(&self, scope: &mut Scope, known: Vec<Option<Value>>) -> Need {
        for (column, cell) in self.experiment.columns.iter().zip(&known) {
            if let Some(plain @ (Value::Number(_) | Value::Flag(_) | Value::Missing)) = cell
                && column.slot >= self.experiment.first_column
            {
                scope.recall(column.slot, plain.clone());
            }
        }
        Need::Computing(known)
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
            && (!self.experiment.program.uncertainty.subjects.is_empty()
                || self.experiment.manifest.model.simulates(scope)?)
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
            if shard.owns(family + self.experiment.meaning.row.offset()) {
                Need::Computing(Vec::new())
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
        let columns = self.experiment.columns.iter();
        let problems: Vec<_> = columns
            .filter_map(|column| scope.get(column.slot).err())
            .collect();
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
            Need::Computing(known) => return self.compute_point(scope, &known, piece, timer),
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
        known: &[Option<Value>],
        piece: &mut Piece,
        timer: Option<Instant>,
    ) -> Result<bool> {
        let notes = scope.notes;
        let cells = piece.cells.by_row();
        let first = cells.len();
        rows(self.experiment, scope, known, cells)?;
        let cells = &mut cells[first..];
        if self.work.bounds_errors {
            // A summary needs the values too, and gives the errors of its own cells.
            if self.experiment.summary.is_none() {
                cells.iter_mut().for_each(|cell| *cell = error_of(cell));
            }
        } else if notes.doubts.borrow().iter().any(|doubt| doubt.is_equality) {
            notes.warn(
                "simulated values count as equal on an interval that is wider than they are; \
                 add runs"
                    .to_owned(),
            );
        }
        let warnings = notes.take_warnings();
        let is_costly = !self.is_large()
            || !known.is_empty()
            || timer.is_some_and(|timer| timer.elapsed() > COSTLY);
        if let Some(points) = self.points.filter(|_| is_costly) {
            points.journal.put(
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

/// Appends the cells of the present point's rows, of which some may be `known`.
#[inline]
pub fn rows(
    experiment: &Experiment,
    scope: &mut Scope,
    known: &[Option<Value>],
    cells: &mut Vec<Value>,
) -> Result<()> {
    experiment.rows(scope, |scope| {
        for (position, column) in experiment.columns.iter().enumerate() {
            let cell = match known.get(position) {
                Some(Some(cell)) => Ok(cell.clone()),
                _ => experiment.cell(scope, column.slot),
            };
            cells.push(match cell {
                Ok(Value::Estimate(estimate)) => {
                    Value::with_interval(estimate.mean, [estimate.low, estimate.high])
                }
                Ok(cell) => cell,
                Err(error) => {
                    if error.is_pending() {
                        let later = (position + 1..experiment.columns.len())
                            .filter(|&later| !matches!(known.get(later), Some(Some(_))));
                        later.for_each(|later| _ = scope.get(experiment.columns[later].slot));
                    }
                    return Err(error);
                }
            });
        }
        Ok(())
    })
}
