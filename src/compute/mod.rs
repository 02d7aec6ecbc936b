//! From an experiment to the rows of its table: in parallel, in grid order, and in bounded memory.

mod forecast;
mod layout;
mod piece;

pub use forecast::forecast;
pub use layout::{Column, Layout, Sink, Type};

use crate::error::Result;
use crate::experiment::Experiment;
use crate::expr::{Notes, Value};
use crate::fingerprint::Fingerprint;
use crate::math::parallel;
use crate::model::Common;
use crate::model::work::{Engine, Journal, Progress, Shard, Work};
use crate::number::counted;
use crate::program::Scope;
use piece::Piece;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The points of one row group. At most two such waves are in memory.
const WAVE: u64 = 1 << 16;
/// A grid of more than one wave is handed out, saved and sharded in blocks of this many points.
const BLOCK: u64 = 512;
/// In such a grid, a point or a block is worth saving if it took this long, and every block once the run is long.
const COSTLY: Duration = Duration::from_millis(2);
const LONG_RUN: Duration = Duration::from_secs(10);

/// What a computation met on the way.
#[derive(Default)]
pub struct Summary {
    pub rows: u64,
    /// Points that were taken from saved pieces.
    pub reused: u64,
    pub warnings: Vec<String>,
    /// Whether a simulated value went into a parameter or a search, at a point that was not taken from saved pieces.
    pub carried: bool,
}

pub struct Computation<'a> {
    experiment: &'a Experiment,
    work: Work<'a>,
    /// Saved points. Unlike the pieces in `work`, they outlive the run, for the day that an axis grows.
    points: Option<&'a Journal>,
    shard: Option<Shard>,
    reused: AtomicU64,
    carried: AtomicBool,
    started: Instant,
}

impl<'a> Computation<'a> {
    pub fn new(experiment: &'a Experiment, work: Work<'a>, points: Option<&'a Journal>) -> Self {
        Self {
            experiment,
            work,
            points,
            shard: None,
            reused: AtomicU64::new(0),
            carried: AtomicBool::new(false),
            started: Instant::now(),
        }
    }

    /// Computes the whole table into `sink`.
    pub fn table(self, sink: &mut dyn Sink) -> Result<Summary> {
        // In a table of errors every column has an interval, whose name could be that of a user's column.
        let name = |column: &crate::experiment::Column| {
            if self.work.bounds_errors { column.slot.to_string() } else { column.name.clone() }
        };
        let mut layout = Layout::new(self.experiment.columns.iter().map(|column| (name(column), column.whole)));
        // The columns' types are known only from their values. If a late row needs a wider type, the table starts again.
        'again: loop {
            let mut summary = Summary::default();
            let mut waves = self.waves();
            let mut ready = waves.next().map(|wave| self.wave(wave));
            while let Some(pieces) = ready.transpose()? {
                // Writing a wave hardly uses more than one core, so the next is computed meanwhile.
                let next = waves.next();
                let stored;
                (stored, ready) = parallel::beside(
                    || store(pieces, &mut layout, &mut summary, sink),
                    || next.clone().map(|wave| self.wave(wave)),
                );
                if !stored? {
                    continue 'again;
                }
            }
            if summary.rows == 0 {
                if let Some((_, place)) = self.experiment.filter.as_ref().filter(|_| self.experiment.records.is_none())
                {
                    return Err(invalid!("`where` leaves no point of the grid").at(place));
                }
                sink.start(layout.columns())?;
            }
            tracing::info!(
                points = self.experiment.grid.len(),
                seconds = self.started.elapsed().as_secs_f64(),
                "computed"
            );
            return Ok(Summary { reused: self.reused.load(Relaxed), carried: self.carried.load(Relaxed), ..summary });
        }
    }

    /// Computes one shard's share into the saved pieces, and returns its warnings.
    pub fn share(mut self, shard: Shard) -> Result<Vec<String>> {
        self.shard = Some(shard);
        let mut warnings = Vec::new();
        for wave in self.waves() {
            self.wave(wave)?.into_iter().for_each(|piece| piece::merge(&mut warnings, piece.warnings));
        }
        Ok(warnings)
    }

    fn waves(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        let points = self.experiment.grid.len();
        (0..points).step_by(WAVE as usize).map(move |first| first..points.min(first + WAVE))
    }

    fn is_large(&self) -> bool {
        self.experiment.grid.len() > WAVE
    }

    /// The wave's pieces in order, or the error of its first point that has one.
    fn wave(&self, points: Range<u64>) -> Result<Vec<Piece>> {
        let (threads, count) = (parallel::threads() as u64, points.end - points.start);
        let time = self.experiment.program.slot_of(Common::Time.into());
        let size = match self.experiment.grid.axes.last() {
            _ if self.is_large() => BLOCK,
            // One thread takes all the times of a family, since the others would only wait for the work that they share.
            Some(axis) if time.is_some_and(|time| axis.slots == [time]) && count / axis.length >= 2 * threads => {
                axis.length
            }
            _ => (count / (64 * threads)).max(1),
        };
        let (next, failed) = (AtomicU64::new(points.start), AtomicBool::new(false));
        let worker = || {
            let mut done = Vec::new();
            while !failed.load(Relaxed) {
                let first = next.fetch_add(size, Relaxed);
                if first >= points.end {
                    break;
                }
                done.push((
                    first,
                    self.batch(first..points.end.min(first + size)).inspect_err(|_| failed.store(true, Relaxed)),
                ));
            }
            done
        };
        let mut done: Vec<_> =
            parallel::on_threads(threads.min(count.div_ceil(size)) as usize, worker).into_iter().flatten().collect();
        done.sort_by_key(|(first, _)| *first);
        self.points.into_iter().chain(self.work.journal).try_for_each(Journal::flush)?;
        done.into_iter().map(|(_, piece)| piece).collect()
    }

    fn batch(&self, points: Range<u64>) -> Result<Piece> {
        let count = points.end - points.start;
        let advance = |steps| _ = self.work.progress.inspect(|progress| progress.advance(steps));
        let saved_as = self
            .work
            .journal
            .filter(|_| self.is_large())
            .map(|journal| (journal, Fingerprint::of((self.experiment.meaning, &points))));
        if self.is_large() && self.shard.is_some_and(|shard| !shard.owns(points.start / BLOCK)) {
            advance(count);
            return Ok(Piece::default());
        }
        let mut piece =
            Piece { cells: Vec::with_capacity(count as usize * self.experiment.columns.len()), ..Piece::default() };
        if saved_as.and_then(|(journal, key)| piece.restore(&journal.get(&key)?)).is_some() {
            self.reused.fetch_add(count, Relaxed);
            advance(count);
            return Ok(piece);
        }
        let (started, notes) = (Instant::now(), Notes::default());
        let mut scope = Scope::new(&self.experiment.program, &self.work, &notes);
        // Reading the clock costs as much as a cheap point, so a large grid is timed only while its points are costly.
        let mut costly = true;
        for index in points {
            self.work.engine.check_cancelled()?;
            let timer = (costly || index % 32 == 0).then(Instant::now);
            let saved = self.point(&mut scope, index, &mut piece, timer);
            costly = saved.map_err(|error| error.during(self.experiment.describe(&scope)))?;
            if !self.is_large() {
                advance(1);
            }
        }
        if self.is_large() {
            advance(count);
        }
        self.carried.fetch_or(notes.carried.get(), Relaxed);
        let worth_saving = self.shard.is_some() || started.elapsed() > COSTLY || self.started.elapsed() > LONG_RUN;
        if let Some((journal, key)) = saved_as.filter(|_| worth_saving) {
            journal.put(&key, &piece::encode(&piece.cells, &piece.warnings))?;
        }
        Ok(piece)
    }

    /// Adds one point's rows to `piece`, and says whether they were worth saving by themselves.
    fn point(&self, scope: &mut Scope, index: u64, piece: &mut Piece, timer: Option<Instant>) -> Result<bool> {
        let (experiment, notes) = (self.experiment, scope.notes);
        let kept = experiment.enter(scope, index)?;
        if !kept {
            piece::merge(&mut piece.warnings, notes.take_warnings());
            return Ok(false);
        }
        let earlier = self.points.filter(|journal| !journal.is_empty());
        if earlier.and_then(|journal| piece.restore(&journal.get(&experiment.point_key(scope))?)).is_some() {
            piece::merge(&mut piece.warnings, notes.take_warnings());
            self.reused.fetch_add(1, Relaxed);
            return Ok(true);
        }
        if let Some(shard) = self.shard.filter(|_| !self.is_large()) {
            let (family, families) = experiment.grid.family(index);
            if families < 16 * shard.count && experiment.manifest.model.simulates(scope)? {
                if self.share_of_runs(index, shard)? {
                    return Ok(true);
                }
                if families < shard.count {
                    piece::merge(
                        &mut piece.warnings,
                        vec![format!(
                            "each simulation here depends on the outcome of the one before, so one shard computes a whole point, and more than {} will not help",
                            counted(families, "shard")
                        )],
                    );
                }
            }
            if !shard.owns(family + experiment.definition.offset()) {
                return Ok(true);
            }
        }
        let first = piece.cells.len();
        rows(experiment, scope, &mut piece.cells)?;
        if self.work.bounds_errors {
            piece.cells[first..].iter_mut().for_each(|cell| *cell = error_of(cell));
        } else if notes.doubts.borrow().iter().any(|doubt| doubt.is_equality) {
            notes.warn(
                "simulated values count as equal on an interval that is wider than they are; add runs".to_owned(),
            );
        }
        let (warned, costly) =
            (notes.take_warnings(), !self.is_large() || timer.is_some_and(|timer| timer.elapsed() > COSTLY));
        if let Some(journal) = self.points.filter(|_| costly) {
            journal.put(&experiment.point_key(scope), &piece::encode(&piece.cells[first..], &warned))?;
        }
        piece::merge(&mut piece.warnings, warned);
        Ok(costly)
    }

    /// Plays this shard's runs of each simulation that the point needs. The row itself is only a stand-in, and so is
    /// any complaint about its numbers: a real one comes again when the table is put together. Returns false if
    /// the runs cannot be divided, since some depend on the outcome of others.
    fn share_of_runs(&self, index: u64, shard: Shard) -> Result<bool> {
        let (work, notes) = (Work { runs_of: Some(shard), ..self.work }, Notes::default());
        let mut scope = Scope::new(&self.experiment.program, &work, &notes);
        self.experiment.enter(&mut scope, index)?;
        let problems = self.experiment.columns.iter().filter_map(|column| scope.get(column.slot).err());
        problems
            .into_iter()
            .find(|error| error.cause() == crate::error::Cause::Unfinished)
            .map_or(Ok(!notes.stepwise.get()), Err)
    }
}

/// How far below and above its mean a cell may be, as an interval about 0; no way at all where nothing bounds that.
fn error_of(cell: &Value) -> Value {
    let ends = match cell {
        Value::Estimate(estimate) => [estimate.low, estimate.high].map(|end| end - estimate.mean),
        _ => [0.0; 2],
    };
    Value::with_interval(0.0, ends.map(|end| if end.is_finite() { end } else { 0.0 }))
}

/// Hands a wave to `sink`. Returns false, and hands over nothing, if it needs other columns than the rows before it.
fn store(pieces: Vec<Piece>, layout: &mut Layout, summary: &mut Summary, sink: &mut dyn Sink) -> Result<bool> {
    let mut batches = Vec::new();
    for piece in pieces {
        batches.push(piece.cells);
        piece::merge(&mut summary.warnings, piece.warnings);
    }
    if layout.widen(&batches) && summary.rows > 0 {
        return Ok(false);
    }
    let rows = batches.iter().map(Vec::len).sum::<usize>() / layout.width();
    if rows > 0 {
        if summary.rows == 0 {
            sink.start(layout.columns())?;
        }
        sink.append(batches.into_iter().map(|cells| layout.conform(cells)).collect())?;
        summary.rows += rows as u64;
    }
    Ok(true)
}

/// The whole table at once, with nothing saved, for `eval`.
pub fn in_memory(experiment: &Experiment, engine: &Engine, table: &mut dyn Sink) -> Result<Summary> {
    const MAX_POINTS: u64 = 2_000_000;
    if experiment.grid.len() > MAX_POINTS {
        return Err(
            invalid!("`eval` is limited to {MAX_POINTS} points").hint("write a manifest, and use `dependlab run`")
        );
    }

    let progress = Progress::new("eval", experiment.grid.len(), "points");
    let work = Work { progress: Some(&progress), ..engine.work(experiment.manifest.seed) };
    let mut summary = Computation::new(experiment, work, None).table(table)?;
    summary.warnings.splice(..0, experiment.warnings.iter().cloned());
    Ok(summary)
}

/// Appends the cells of the present point's rows.
#[inline]
fn rows(experiment: &Experiment, scope: &mut Scope, cells: &mut Vec<Value>) -> Result<()> {
    experiment.rows(scope, |scope| {
        for column in &experiment.columns {
            cells.push(match experiment.cell(scope, column.slot)? {
                Value::Estimate(estimate) => Value::with_interval(estimate.mean, [estimate.low, estimate.high]),
                cell => cell,
            });
        }
        Ok(())
    })
}
