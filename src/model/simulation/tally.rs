//! Plays a stage of runs and adds up their outputs, in an order that no thread or shard changes.
//!
//! Run `i` draws from stream `i` and belongs to group `i mod 100`; a round is one run of each
//! group. A piece is a stretch of one group's runs, added up in order; pieces are added up in order
//! too. They are also what is saved, and what shards divide.

use super::Simulator;
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::estimate::GROUPS;
use crate::math::parallel::in_pool;
use crate::math::random::Random;
use crate::model::work::Work;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Pieces are saved once a simulation has taken this long.
const SAVE_AFTER: Duration = Duration::from_millis(100);
/// These two decide the order of the sums, and so the last bits of every simulated result.
const MOST_PIECES_OF_A_GROUP: u64 = 100;
const FEWEST_RUNS_OF_A_PIECE: u64 = 64;
/// So many pieces are in memory at once.
const WAVE: usize = 10 * GROUPS;

/// What has been played, for the log.
#[derive(Default)]
struct Counts {
    runs: AtomicU64,
    events: AtomicU64,
    draws: AtomicU64,
}

struct Stage<'a, S> {
    simulator: &'a S,
    /// That of the simulator and the seed.
    identity: Fingerprint,
    runs: Range<u64>,
    runs_of_a_piece: u64,
    outputs: usize,
    work: &'a Work<'a>,
    started: Instant,
    /// Later pieces are not played, and earlier ones are, so that the error is always the first.
    first_failure: AtomicUsize,
    counts: Counts,
}

/// For each group, the sum of each output over its share of `runs`, which start at a multiple of
/// the number of groups.
pub fn tally<S: Simulator>(
    simulator: &S,
    identity: Fingerprint,
    runs: Range<u64>,
    work: &Work,
) -> Result<Vec<f64>> {
    let rounds = (runs.end - runs.start).div_ceil(GROUPS as u64);
    let runs_of_a_piece = rounds
        .div_ceil(MOST_PIECES_OF_A_GROUP)
        .max(FEWEST_RUNS_OF_A_PIECE);
    let pieces = rounds.div_ceil(runs_of_a_piece) as usize * GROUPS;
    let outputs = simulator.outputs().len();
    let stage = Stage {
        simulator,
        identity,
        runs,
        runs_of_a_piece,
        outputs,
        work,
        started: Instant::now(),
        first_failure: AtomicUsize::new(usize::MAX),
        counts: Counts::default(),
    };
    let mut tally = vec![0.0; GROUPS * outputs];
    for first in (0..pieces).step_by(WAVE) {
        let wave = (first..pieces.min(first + WAVE))
            .into_par_iter()
            .with_max_len(1);
        let wave: Vec<_> = in_pool(|| wave.map(|piece| stage.piece(piece)).collect());
        for (piece, sums) in wave.into_iter().enumerate() {
            add(&mut tally[piece % GROUPS * outputs..], &sums?);
        }
    }
    if tally.iter().any(|sum| sum.is_nan()) {
        return Err(invalid!("a simulated quantity is not a number"));
    }
    tracing::info!(
        runs = stage.counts.runs.load(Relaxed),
        events = stage.counts.events.load(Relaxed),
        draws = stage.counts.draws.load(Relaxed),
        seconds = stage.started.elapsed().as_secs_f64(),
        "simulated"
    );
    Ok(tally)
}

#[inline]
pub fn add(sums: &mut [f64], values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value;
    }
}

impl<S: Simulator> Stage<'_, S> {
    /// The sums of a piece: those that were saved, zeros if it is another shard's, or else as
    /// played.
    fn piece(&self, piece: usize) -> Result<Vec<f64>> {
        let span = self.runs_of_a_piece * GROUPS as u64;
        let first = self.runs.start + (piece / GROUPS) as u64 * span + (piece % GROUPS) as u64;
        let end = self.runs.end.min(first + span);
        let key = Fingerprint::of((self.identity, first, end));
        if let Some(saved) = self.work.journal.and_then(|journal| journal.get(&key)) {
            let (numbers, _) = saved.as_chunks();
            return Ok(numbers.iter().copied().map(f64::from_le_bytes).collect());
        }
        let shard = self.work.runs_of;
        let is_foreign =
            shard.is_some_and(|shard| !shard.owns(piece as u64 + self.identity.offset()));
        if first >= end || is_foreign || piece > self.first_failure.load(Relaxed) {
            return Ok(vec![0.0; self.outputs]);
        }
        let sums = self
            .play(first..end)
            .inspect_err(|_| _ = self.first_failure.fetch_min(piece, Relaxed))?;
        if let Some(journal) = self.work.journal
            && (shard.is_some() || self.started.elapsed() > SAVE_AFTER)
        {
            let bytes: Vec<_> = sums.iter().flat_map(|sum| sum.to_le_bytes()).collect();
            journal.put(&key, &bytes)?;
        }
        Ok(sums)
    }

    /// Plays those of `runs` that are in the group of the first.
    fn play(&self, runs: Range<u64>) -> Result<Vec<f64>> {
        let mut scratch = self.simulator.scratch();
        let mut outputs = vec![0.0; self.outputs];
        let mut sums = vec![0.0; self.outputs];
        let (mut played, mut events, mut draws) = (0, 0, 0);
        for run in runs.step_by(GROUPS) {
            self.work.engine.check_cancelled()?;
            let mut random = Random::new(self.work.seed, run);
            events += self
                .simulator
                .run(&mut scratch, &mut random, &mut outputs)?;
            draws += random.draws();
            played += 1;
            add(&mut sums, &outputs);
        }
        self.counts.runs.fetch_add(played, Relaxed);
        self.counts.events.fetch_add(events, Relaxed);
        self.counts.draws.fetch_add(draws, Relaxed);
        if let Some(progress) = self.work.progress {
            progress.add_runs(played);
        }
        Ok(sums)
    }
}
