//! Independent runs of a simulation, in parallel, with results that do not depend on how they were spread.
//!
//! Run `i` draws from stream `i` and belongs to group `i mod 100`. A piece is a stretch of one group's runs, added up
//! in order; pieces are added up in order too. They are also what is saved, and what shards divide.

use super::enums::Common;
use super::work::Work;
use super::{Arguments, Fields, Kind, POSITIVE, Parameter, choices, parameter};
use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::estimate::{Estimate, GROUPS, Support};
use crate::math::parallel::{self, lock};
use crate::math::random::Random;
use crate::math::term::Span;
use rayon::prelude::*;
use serde::Serialize;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

const MAX_RUNS: u64 = 1_000_000_000_000;
/// With `precision`, the runs start at this many, and grow by half until it is reached.
const FIRST_STAGE: u64 = 400;
/// Pieces are saved once a simulation has taken this long.
const SAVE_AFTER: Duration = Duration::from_millis(100);
/// The most events in one run. A run that needs more is refused, not left to hang.
pub const MAX_EVENTS: u64 = 200_000_000;

choices!(
    pub enum Method {
        Exact = "exact",
        Simulation = "simulation",
    }
);

impl Method {
    /// The point's `method`, if its model has one and it is set.
    pub fn of(point: &dyn Arguments) -> Result<Option<Self>> {
        point
            .has(Common::Method)?
            .then(|| point.choice(Common::Method))
            .transpose()
    }
}

pub const METHOD: &[Parameter] =
    &[parameter("method", Method::KIND, "How the measures are found.").or("exact")];

pub const SAMPLING: &[Parameter] = &[
    parameter(
        "runs",
        Kind::Whole(2, MAX_RUNS),
        "Simulation runs: 10000 unless given. With `precision`, their cap.",
    ),
    parameter(
        "precision",
        POSITIVE,
        "Instead of `runs`: simulate until the 95% interval is within this share of the value.",
    ),
    parameter(
        "max_runs",
        Kind::Whole(2, MAX_RUNS),
        "The cap on the runs when `precision` is given.",
    )
    .or("1000000"),
];

/// A model's side of a simulation. Its runs are shared and saved by its fingerprint.
pub trait Simulator: Serialize + Sync {
    /// Memory that one run leaves to the next.
    type Scratch;

    /// What each run reports.
    fn outputs(&self) -> Vec<Support>;

    /// What a run could report for an output that was `seen` in every run so far.
    fn possible(&self, output: usize, seen: f64) -> Span {
        if uses_chance(self) {
            self.outputs()[output].span()
        } else {
            Span::exactly(seen)
        }
    }

    fn scratch(&self) -> Self::Scratch;

    /// Plays one run, fills `outputs`, and returns the number of events.
    fn run(
        &self,
        scratch: &mut Self::Scratch,
        random: &mut Random,
        outputs: &mut [f64],
    ) -> Result<u64>;
}

#[derive(Clone, Copy, Debug)]
struct Effort {
    runs: u64,
    precision: Option<f64>,
}

impl Effort {
    fn read(point: &dyn Arguments) -> Result<Self> {
        let precision = point.optional_number(Common::Precision)?;
        let runs = match (point.optional_number(Common::Runs)?, precision) {
            (Some(runs), _) => runs,
            (None, Some(_)) => point.number(Common::MaxRuns)?,
            (None, None) => 10_000.0,
        };
        Ok(Self {
            runs: runs as u64,
            precision,
        })
    }

    /// The stretch of runs that follows the first `done`.
    fn stage(self, done: u64) -> Range<u64> {
        let grown = (done + done / 2)
            .next_multiple_of(GROUPS as u64)
            .max(FIRST_STAGE);
        done..if self.precision.is_some() {
            grown.min(self.runs)
        } else {
            self.runs
        }
    }
}

/// The times to observe for a point whose `time` is finite, in rising order, and the position of its own among them.
pub fn observation_times(point: &dyn Arguments, time: f64) -> (Vec<f64>, usize) {
    let mut times = point.times();
    times.retain(|other| other.is_finite() && *other >= 0.0);
    times.push(time);
    times.sort_by(f64::total_cmp);
    times.dedup();
    let position = times.partition_point(|other| *other < time);
    (times, position)
}

/// The estimate of one of a simulator's outputs. The runs are shared with every point that has the same simulator.
pub fn estimate<S: Simulator>(
    point: &dyn Arguments,
    simulator: &S,
    output: usize,
) -> Result<Value> {
    estimate_with(Effort::read(point)?, point, simulator, output)
}

/// The same from the first stage of runs alone, for an output near 0, which no relative precision would do for.
pub fn rough_estimate<S: Simulator>(
    point: &dyn Arguments,
    simulator: &S,
    output: usize,
) -> Result<Value> {
    estimate_with(
        Effort {
            runs: Effort::read(point)?.stage(0).end,
            precision: None,
        },
        point,
        simulator,
        output,
    )
}

fn estimate_with<S: Simulator>(
    effort: Effort,
    point: &dyn Arguments,
    simulator: &S,
    output: usize,
) -> Result<Value> {
    let work = point.work();
    let identity = Fingerprint::of((simulator, work.seed));
    let outputs = simulator.outputs();
    if let Some(seconds) = work.trial {
        let tried = work.shared(identity, || {
            Ok((trial(simulator, effort, output, work.seed, seconds)?, 0))
        })?;
        return Ok(Value::Number(tried[output]));
    }
    let mut sums = vec![0.0; GROUPS];
    let (mut done, mut stand_in) = (0, None::<(Estimate, u64)>);
    loop {
        let stage = effort.stage(done);
        // A shard plays the first, short stage in full, to foresee how many more the precision will take.
        let shard = work
            .runs_of
            .filter(|_| effort.precision.is_none() || done > 0);
        let tally = work.shared((identity, &stage, shard), || {
            let tally = tally(
                simulator,
                outputs.len(),
                identity,
                stage.clone(),
                &Work {
                    runs_of: shard,
                    ..*work
                },
            )?;
            let size = 8 * tally.len();
            Ok((tally, size))
        })?;
        sums.iter_mut()
            .zip(tally.chunks(outputs.len()))
            .for_each(|(sum, group)| *sum += group[output]);
        done = stage.end;
        let mut estimate = Estimate::from_groups(&sums, done, outputs[output]);
        if estimate.has_no_spread() && !work.ignores_unseen {
            let possible = simulator.possible(output, estimate.mean);
            estimate = estimate.allowing_for_unseen(possible, done);
        }
        let mut reached = estimate.relative_error();
        if work.runs_of.is_some() {
            let (first, runs) = stand_in.get_or_insert((estimate, done));
            (estimate, reached) = (
                first.clone(),
                first.relative_error() * (*runs as f64 / done as f64).sqrt(),
            );
        }
        let missed = effort.precision.filter(|&precision| reached > precision);
        if missed.is_none() || done == effort.runs {
            if let Some(precision) = missed.filter(|_| work.runs_of.is_none()) {
                point.warn(format!(
                    "the precision of {precision} was not reached within the cap of {done} runs"
                ));
            }
            return Ok(Value::Estimate(Arc::new(estimate)));
        }
    }
}

/// Whether a run draws from its stream. If one does not, all are the same. Draws from branches are not seen.
pub fn uses_chance<S: Simulator + ?Sized>(simulator: &S) -> bool {
    let (mut random, mut outputs) = (Random::new(0, 0), vec![0.0; simulator.outputs().len()]);
    simulator
        .run(&mut simulator.scratch(), &mut random, &mut outputs)
        .is_err()
        || random.draws() > 0
}

/// The sum of each output over each group's runs in `stage`, which starts at a multiple of the number of groups.
fn tally<S: Simulator>(
    simulator: &S,
    width: usize,
    identity: Fingerprint,
    stage: Range<u64>,
    work: &Work,
) -> Result<Vec<f64>> {
    let groups = GROUPS as u64;
    let rounds = (stage.end - stage.start).div_ceil(groups);
    let rounds_each = rounds.div_ceil(100).max(64);
    let pieces = (rounds.div_ceil(rounds_each) * groups) as usize;
    let (started, played) = (Instant::now(), [const { AtomicU64::new(0) }; 3]);
    let first_failure = AtomicUsize::new(usize::MAX);

    let play = |piece: usize| -> Result<Vec<f64>> {
        let first =
            stage.start + piece as u64 / groups * rounds_each * groups + piece as u64 % groups;
        let end = stage.end.min(first + rounds_each * groups);
        let key = Fingerprint::of((identity, first, end));
        if let Some(saved) = work.journal.and_then(|journal| journal.get(&key)) {
            return Ok(saved
                .as_chunks()
                .0
                .iter()
                .map(|bytes| f64::from_le_bytes(*bytes))
                .collect());
        }
        let mut sums = vec![0.0; width];
        let foreign = work
            .runs_of
            .is_some_and(|shard| !shard.owns(piece as u64 + identity.offset()));
        if first >= end || foreign || piece > first_failure.load(Relaxed) {
            return Ok(sums);
        }
        let (mut scratch, mut outputs, mut counts) =
            (simulator.scratch(), vec![0.0; width], [0; 3]);
        for run in (first..end).step_by(GROUPS) {
            work.engine.check_cancelled()?;
            let mut random = Random::new(work.seed, run);
            let events = simulator.run(&mut scratch, &mut random, &mut outputs);
            let events = events.inspect_err(|_| _ = first_failure.fetch_min(piece, Relaxed))?;
            sums.iter_mut()
                .zip(&outputs)
                .for_each(|(sum, output)| *sum += output);
            counts = [
                counts[0] + 1,
                counts[1] + events,
                counts[2] + random.draws(),
            ];
        }
        played
            .iter()
            .zip(counts)
            .for_each(|(total, count)| _ = total.fetch_add(count, Relaxed));
        work.progress
            .inspect(|progress| progress.add_runs(counts[0]));
        if let Some(journal) = work
            .journal
            .filter(|_| work.runs_of.is_some() || started.elapsed() > SAVE_AFTER)
        {
            journal.put(
                &key,
                &sums
                    .iter()
                    .flat_map(|sum| sum.to_le_bytes())
                    .collect::<Vec<_>>(),
            )?;
        }
        Ok(sums)
    };

    let mut tally = vec![0.0; GROUPS * width];
    for first in (0..pieces).step_by(10 * GROUPS) {
        let wave = first..pieces.min(first + 10 * GROUPS);
        let wave: Vec<_> =
            parallel::in_pool(|| wave.into_par_iter().with_max_len(1).map(play).collect());
        for (piece, sums) in wave.into_iter().enumerate() {
            tally[piece % GROUPS * width..]
                .iter_mut()
                .zip(sums?)
                .for_each(|(total, sum)| *total += sum);
        }
    }
    if tally.iter().any(|sum| sum.is_nan()) {
        return Err(invalid!("a simulated quantity is not a number"));
    }
    let [runs, events, draws] = played.map(AtomicU64::into_inner);
    tracing::info!(
        runs,
        events,
        draws,
        seconds = started.elapsed().as_secs_f64(),
        "simulated"
    );
    Ok(tally)
}

/// Plays a few runs, adds the time that the whole effort would take to `seconds`, and returns the outputs' means.
fn trial<S: Simulator>(
    simulator: &S,
    effort: Effort,
    output: usize,
    seed: u64,
    seconds: &std::sync::Mutex<f64>,
) -> Result<Vec<f64>> {
    let (started, support, mut scratch) =
        (Instant::now(), simulator.outputs(), simulator.scratch());
    let (mut outputs, mut sums, mut seen) = (
        vec![0.0; support.len()],
        vec![0.0; support.len()],
        Vec::new(),
    );
    while seen.len() < 2 || (seen.len() < GROUPS && started.elapsed() < SAVE_AFTER) {
        simulator.run(
            &mut scratch,
            &mut Random::new(seed, seen.len() as u64),
            &mut outputs,
        )?;
        sums.iter_mut()
            .zip(&outputs)
            .for_each(|(sum, output)| *sum += output);
        seen.push(outputs[output]);
    }
    let played = seen.len() as f64;
    let error = Estimate::from_groups(&seen, seen.len() as u64, support[output]).relative_error();
    let needed = effort.precision.map_or(f64::INFINITY, |precision| {
        played * (error / precision) * (error / precision)
    });
    let runs = needed.max(FIRST_STAGE as f64).min(effort.runs as f64);
    *lock(seconds) += started.elapsed().as_secs_f64() * (runs / played - 1.0).max(0.0);
    Ok(sums.iter().map(|sum| sum / played).collect())
}
