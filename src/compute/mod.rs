//! From an experiment to the rows of its table: in parallel, in grid order, and in bounded memory.

mod block;
mod cells;
mod earlier;
mod forecast;
mod groups;
mod layout;
mod piece;
mod sweep;

pub use cells::Cells;
pub use earlier::Earlier;
pub use forecast::forecast;
pub use layout::{Column, Layout, Sink, Type};

use crate::error::{Error, Result};
use crate::experiment::{Experiment, Summary};
use crate::expr::Notes;
use crate::fingerprint::Fingerprint;
use crate::math::parallel::{self, lock};
use crate::model::Batch;
use crate::model::batch::until_answered;
use crate::model::work::{Engine, Journal, Progress, Shard, Work};
use block::Block;
use groups::Groups;
use piece::Piece;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The points of one row group. At most two such waves are in memory.
const WAVE: u64 = 1 << 16;
/// A grid of more than one wave is handed out, saved and sharded in blocks of this many points.
const BLOCK: u64 = 512;
/// A smaller grid is cut this finely, so that no thread is left with a long tail of slow points.
const BLOCKS_FOR_A_THREAD: u64 = 64;
/// Or as coarsely as this, to give a model as many points as it sweeps at once.
const FEWEST_BLOCKS_FOR_A_THREAD: u64 = 8;

/// In a large grid, a point or a block is worth saving if it took this long.
const COSTLY: Duration = Duration::from_millis(2);

/// What a computation met on the way.
#[derive(Default)]
pub struct Account {
    pub rows: u64,
    /// Points that were taken from saved pieces.
    pub reused: u64,
    pub warnings: Vec<String>,
    /// Whether a simulated value went into a parameter or a search, at a point that was not taken
    /// from saved pieces.
    pub carried: bool,
}

/// Saved points. Unlike a run's pieces they outlive it, for the day that an axis grows or a column
/// is added.
pub struct Points {
    pub journal: Journal,
    pub earlier: Option<Earlier>,
}

impl Points {
    fn is_empty(&self) -> bool {
        self.journal.is_empty() && self.earlier.as_ref().is_none_or(Earlier::is_empty)
    }

    fn has(&self, key: &Fingerprint) -> bool {
        let is_in = |earlier: &Earlier| earlier.find(key).is_some();
        self.journal.get(key).is_some() || self.earlier.as_ref().is_some_and(is_in)
    }
}

pub struct Computation<'a> {
    experiment: &'a Experiment,
    work: Work<'a>,

    points: Option<&'a Points>,
    shard: Option<Shard>,
    reused: AtomicU64,
    /// The points that were taken column by column, for the log.
    swept: AtomicU64,
    carried: AtomicBool,
    /// Whether it is still worth trying to sweep a block.
    sweeps: AtomicBool,
    started: Instant,
}

impl<'a> Computation<'a> {
    pub fn new(experiment: &'a Experiment, work: Work<'a>, points: Option<&'a Points>) -> Self {
        Self {
            experiment,
            work,
            points,
            shard: None,
            reused: AtomicU64::new(0),
            swept: AtomicU64::new(0),
            carried: AtomicBool::new(false),
            sweeps: AtomicBool::new(sweep::may_suit(experiment, &work)),
            started: Instant::now(),
        }
    }

    /// Computes the whole table into `sink`.
    pub fn table(self, sink: &mut dyn Sink) -> Result<Account> {
        if let Some(summary) = &self.experiment.summary {
            let (table, mut account) = self.summarised(summary)?;
            let work = Work {
                journal: None,
                progress: None,
                ..self.work
            };
            let own = Computation::new(&table, work, None).table(sink)?;
            piece::merge(&mut account.warnings, own.warnings);
            return Ok(Account {
                rows: own.rows,
                ..account
            });
        }
        // In a table of errors every column has an interval, whose name could be that of a user's
        // column.
        let name = |column: &crate::experiment::Column| {
            if self.work.bounds_errors {
                column.slot.to_string()
            } else {
                column.name.clone()
            }
        };
        let mut layout = Layout::new(
            self.experiment
                .columns
                .iter()
                .map(|column| (name(column), column.whole)),
        );
        // The columns' types are known only from their values. If a late row needs a wider type,
        // the table starts again.
        'again: loop {
            let mut account = Account::default();
            let mut waves = self.waves();
            let mut ready = waves.next().map(|wave| self.wave(wave));
            while let Some(pieces) = ready.transpose()? {
                // Writing a wave hardly uses more than one core, so the next is computed meanwhile.
                let next = waves.next();
                let stored;
                (stored, ready) = parallel::beside(
                    || store(pieces, &mut layout, &mut account, sink),
                    || next.clone().map(|wave| self.wave(wave)),
                );
                if !stored? {
                    continue 'again;
                }
            }
            if account.rows == 0 {
                self.check_no_rows()?;
                sink.start(layout.columns())?;
            }
            return Ok(self.closed(account));
        }
    }

    /// The experiment whose points are the groups of this one's rows.
    fn summarised(&self, summary: &Summary) -> Result<(Experiment, Account)> {
        let width = self.experiment.columns.len();
        let notes = Notes::default();
        let mut groups = Groups::new(summary, width, &self.work, &notes);
        let mut account = Account::default();
        let mut waves = self.waves();
        let mut ready = waves.next().map(|wave| self.wave(wave));
        while let Some(pieces) = ready.transpose()? {
            let next = waves.next();
            let take = |piece: Piece| {
                piece::merge(&mut account.warnings, piece.warnings);
                account.rows += piece.cells.rows(width) as u64;
                piece
                    .cells
                    .into_rows()
                    .chunks(width)
                    .try_for_each(|row| groups.take(row))
            };
            let taken;
            (taken, ready) = parallel::beside(
                || pieces.into_iter().try_for_each(take),
                || next.clone().map(|wave| self.wave(wave)),
            );
            taken?;
        }
        if account.rows == 0 {
            self.check_no_rows()?;
        }
        let table = summary.over(groups.finish()?)?;
        piece::merge(&mut account.warnings, notes.take_warnings());
        Ok((table, self.closed(account)))
    }

    /// A measure may have no records, but a `where` that keeps nothing is a slip.
    fn check_no_rows(&self) -> Result<()> {
        match &self.experiment.filter {
            Some(filter) if self.experiment.records.is_none() => {
                Err(invalid!("`where` leaves no point of the grid").at(&filter.place))
            }
            _ => Ok(()),
        }
    }

    fn closed(&self, account: Account) -> Account {
        tracing::info!(
            points = self.experiment.grid.len(),
            swept = self.swept.load(Relaxed),
            seconds = self.started.elapsed().as_secs_f64(),
            "computed"
        );
        Account {
            reused: self.reused.load(Relaxed),
            carried: self.carried.load(Relaxed),
            ..account
        }
    }

    /// Computes one shard's share into the saved pieces, and returns its warnings.
    pub fn share(mut self, shard: Shard) -> Result<Vec<String>> {
        self.shard = Some(shard);
        let mut warnings = Vec::new();
        for wave in self.waves() {
            self.wave(wave)?
                .into_iter()
                .for_each(|piece| piece::merge(&mut warnings, piece.warnings));
        }
        Ok(warnings)
    }

    fn waves(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        let points = self.experiment.grid.len();
        (0..points)
            .step_by(WAVE as usize)
            .map(move |first| first..points.min(first + WAVE))
    }

    fn is_large(&self) -> bool {
        self.experiment.grid.len() > WAVE
    }

    /// How many of a wave's `points` a thread takes at once.
    fn block_size(&self, points: u64, threads: u64) -> u64 {
        if self.is_large() {
            return BLOCK;
        }
        let fine = (points / (BLOCKS_FOR_A_THREAD * threads)).max(1);
        let width = self.experiment.manifest.model.sweep_width() as u64;
        match self.experiment.grid.axes.last() {
            // One thread takes all the times of a family, since the others would only wait for the
            // work that they share.
            Some(axis) if axis.is_time && points / axis.length >= 2 * threads => axis.length,
            _ if width * FEWEST_BLOCKS_FOR_A_THREAD * threads <= points => {
                fine.next_multiple_of(width)
            }
            _ => fine,
        }
    }

    /// The wave's pieces in order, or the error of its first point that has one.
    fn wave(&self, points: Range<u64>) -> Result<Vec<Piece>> {
        let size = self.block_size(points.end - points.start, parallel::threads() as u64);
        let firsts = points.clone().step_by(size as usize);
        let mut blocks: Vec<_> = firsts
            .map(|first| Mutex::new(Block::new(first..points.end.min(first + size))))
            .collect();
        let mut failure = None;
        let outcome = until_answered(self.experiment.manifest.model.batch(), &self.work, || {
            if let Some((position, error)) = self.pass(&blocks) {
                blocks.truncate(position);
                failure = Some(error);
            }
            if blocks.iter().any(|block| !lock(block).is_done()) {
                return Err(Error::pending());
            }
            failure.take().map_or(Ok(()), Err)
        });
        let saved = self.points.map(|points| &points.journal);
        for journal in [saved, self.work.journal, self.work.kept]
            .into_iter()
            .flatten()
        {
            journal.flush()?;
        }
        outcome?;
        let piece = |block: &Mutex<Block>| std::mem::take(&mut lock(block).piece);
        Ok(blocks.iter().map(piece).collect())
    }

    /// Takes each block as far as it goes with the answers at hand. Returns the first that fails.
    fn pass(&self, blocks: &[Mutex<Block>]) -> Option<(usize, Error)> {
        let batch = self.experiment.manifest.model.batch();
        let next = AtomicUsize::new(0);
        let must_stop = AtomicBool::new(false);
        let worker = || {
            let _busy = self.work.engine.occupy(1);
            while !must_stop.load(Relaxed) {
                let position = next.fetch_add(1, Relaxed);
                let mut block = lock(blocks.get(position)?);
                if block.is_done() {
                    continue;
                }
                match self.work_on(&mut block) {
                    Ok(()) => {}
                    Err(error) if error.is_pending() => {
                        must_stop.fetch_or(batch.is_some_and(Batch::is_full), Relaxed);
                    }
                    Err(error) => {
                        must_stop.store(true, Relaxed);
                        return Some((position, error));
                    }
                }
            }
            None
        };
        let failures = parallel::on_threads(parallel::threads().min(blocks.len()), worker);
        failures
            .into_iter()
            .flatten()
            .min_by_key(|(position, _)| *position)
    }
}

/// Hands a wave to `sink`. Returns false, and hands over nothing, if it needs other columns than
/// the rows before it.
fn store(
    pieces: Vec<Piece>,
    layout: &mut Layout,
    account: &mut Account,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let mut batches = Vec::new();
    for piece in pieces {
        batches.push(piece.cells);
        piece::merge(&mut account.warnings, piece.warnings);
    }
    if layout.widen(&batches) && account.rows > 0 {
        return Ok(false);
    }
    let rows = batches
        .iter()
        .map(|cells| cells.rows(layout.width()))
        .sum::<usize>();
    if rows > 0 {
        if account.rows == 0 {
            sink.start(layout.columns())?;
        }
        sink.append(
            batches
                .into_iter()
                .map(|cells| layout.conform(cells))
                .collect(),
        )?;
        account.rows += rows as u64;
    }
    Ok(true)
}

/// The experiment at whose points claims are judged. A summary's must be computed for that.
pub fn claimed(experiment: &Experiment, work: Work) -> Result<Experiment> {
    match &experiment.summary {
        Some(summary) => Ok(Computation::new(experiment, work, None)
            .summarised(summary)?
            .0),
        None => Ok(experiment.clone()),
    }
}

/// The whole table at once, with nothing saved, for `eval`.
pub fn in_memory(
    experiment: &Experiment,
    engine: &Engine,
    table: &mut dyn Sink,
) -> Result<Account> {
    const MAX_POINTS: u64 = 2_000_000;
    if experiment.grid.len() > MAX_POINTS {
        return Err(invalid!("`eval` is limited to {MAX_POINTS} points")
            .hint("write a manifest, and use `dependlab run`"));
    }

    let progress = Progress::new("eval", experiment.grid.len(), "points");
    let work = Work {
        progress: Some(&progress),
        ..engine.work(experiment.manifest.seed)
    };
    let mut account = Computation::new(experiment, work, None).table(table)?;
    account
        .warnings
        .splice(..0, experiment.warnings.iter().cloned());
    Ok(account)
}
