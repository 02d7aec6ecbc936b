//! Plays a stage of runs and adds up their outputs, in an order that no thread or shard changes.
//!
//! Run `i` draws from stream `i` and belongs to group `i mod 100`; a round is one run of each
//! group. A piece is a stretch of one group's runs, added up in order; pieces are added up in order
//! too. They are also what is saved, and what shards divide.

use super::runs::{Runs, add};
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::estimate::GROUPS;
use crate::math::parallel::in_pool;
use crate::model::work::Work;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Pieces are saved once a simulation has taken this long.
const SAVE_AFTER: Duration = Duration::from_millis(100);
/// A whole tally is kept if it took this long for each of its numbers, so 8 MB a second at most.
const KEPT_AFTER: Duration = Duration::from_micros(1);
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
    saved_pieces: AtomicU64,
}

struct Stage<'a> {
    source: &'a dyn Runs,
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
pub fn tally(
    source: &dyn Runs,
    identity: Fingerprint,
    runs: Range<u64>,
    work: &Work,
) -> Result<Vec<f64>> {
    let key = Fingerprint::of((identity, &runs));
    // A shard's tally is only its share.
    let kept = work.kept.filter(|_| work.runs_of.is_none());
    if let Some(tally) = kept.and_then(|kept| kept.numbers(&key)) {
        return Ok(tally);
    }
    let rounds = (runs.end - runs.start).div_ceil(GROUPS as u64);
    let runs_of_a_piece = rounds
        .div_ceil(MOST_PIECES_OF_A_GROUP)
        .max(FEWEST_RUNS_OF_A_PIECE);
    let pieces = rounds.div_ceil(runs_of_a_piece) as usize * GROUPS;
    let outputs = source.width();
    let stage = Stage {
        source,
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
    let is_costly = stage.started.elapsed() > KEPT_AFTER * tally.len() as u32
        || stage.counts.saved_pieces.load(Relaxed) > 0;
    if let Some(kept) = kept.filter(|_| is_costly) {
        kept.put_numbers(&key, tally.iter().copied())?;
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

impl Stage<'_> {
    /// The sums of a piece: those that were saved, zeros if it is another shard's, or else as
    /// played.
    fn piece(&self, piece: usize) -> Result<Vec<f64>> {
        let span = self.runs_of_a_piece * GROUPS as u64;
        let first = self.runs.start + (piece / GROUPS) as u64 * span + (piece % GROUPS) as u64;
        let end = self.runs.end.min(first + span);
        let key = Fingerprint::of((self.identity, first, end));
        if let Some(saved) = self.work.journal.and_then(|journal| journal.numbers(&key)) {
            self.counts.saved_pieces.fetch_add(1, Relaxed);
            return Ok(saved);
        }
        let shard = self.work.runs_of;
        let is_foreign =
            shard.is_some_and(|shard| !shard.owns(piece as u64 + self.identity.offset()));
        if first >= end || is_foreign || piece > self.first_failure.load(Relaxed) {
            return Ok(vec![0.0; self.outputs]);
        }
        let played = self
            .source
            .play(first..end, self.work)
            .inspect_err(|error| {
                if !error.is_pending() {
                    self.first_failure.fetch_min(piece, Relaxed);
                }
            })?;
        self.counts.runs.fetch_add(played.runs, Relaxed);
        self.counts.events.fetch_add(played.events, Relaxed);
        self.counts.draws.fetch_add(played.draws, Relaxed);
        let sums = played.sums;
        if let Some(journal) = self.work.journal
            && (shard.is_some() || self.started.elapsed() > SAVE_AFTER)
        {
            journal.put_numbers(&key, sums.iter().copied())?;
        }
        Ok(sums)
    }
}
