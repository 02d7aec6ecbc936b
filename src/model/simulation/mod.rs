//! Independent runs of a simulation, in parallel, with results that do not depend on how they were
//! spread.

mod effort;
pub mod rare;
mod runs;
mod tally;
mod trial;

use crate::error::Result;
use crate::expr::Value;
use crate::math::estimate::{Estimate, Support};
use crate::math::random::Random;
use crate::math::term::Span;
use crate::model::enums::Common;
use crate::model::work::{self, Work};
use crate::model::{Arguments, Fields, Kind, POSITIVE, Parameter, choices, parameter};
use effort::Effort;
use runs::Simulated;
pub use runs::{Played, Runs, Totals};
use serde::Serialize;
use std::sync::Arc;
use tally::tally;
use trial::trial;

const MOST_RUNS: u64 = 1_000_000_000_000;
/// The most events in one run. A run that needs more is refused, not left to hang.
pub const MAX_EVENTS: u64 = 200_000_000;

choices!(
    pub enum Method {
        Exact = "exact",
        Simulation = "simulation",
        Rare = "rare",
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

/// For a model that has no `rare`.
pub const METHOD: &[Parameter] = &[parameter(
    "method",
    Kind::Choice(&["exact", "simulation"]),
    "How the measures are found.",
)
.or("exact")];

pub const RUNS: Parameter = parameter(
    "runs",
    Kind::Whole(2, MOST_RUNS),
    "Simulation runs: 10000 unless given. With `precision`, their cap.",
);
pub const PRECISION: Parameter = parameter(
    "precision",
    POSITIVE,
    "Instead of `runs`: simulate until the 95% interval is within this share of the value.",
);
pub const MAX_RUNS: Parameter = parameter(
    "max_runs",
    Kind::Whole(2, MOST_RUNS),
    "The cap on the runs when `precision` is given.",
)
.or("1000000");
pub const SAMPLING: &[Parameter] = &[RUNS, PRECISION, MAX_RUNS];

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

/// The times to observe for a point whose `time` is finite, in rising order, and the position of
/// its own among them.
pub fn observation_times(point: &dyn Arguments, time: f64) -> (Vec<f64>, usize) {
    let mut times = point.times();
    times.retain(|other| other.is_finite() && *other >= 0.0);
    times.push(time);
    times.sort_by(f64::total_cmp);
    times.dedup();
    let position = times.partition_point(|other| *other < time);
    (times, position)
}

/// The estimate of one of a simulator's outputs. The runs are shared with every point that has the
/// same simulator.
pub fn estimate<S: Simulator>(
    point: &dyn Arguments,
    simulator: &S,
    output: usize,
) -> Result<Value> {
    estimate_with(Effort::read(point)?, point, simulator, output)
}

/// The same from the first stage of runs alone, for an output near 0, which no relative precision
/// would do for.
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

/// A shard lacks the others' runs, so it keeps to its first estimate, and foresees that the error
/// falls as 1/√runs.
struct StandIn {
    estimate: Estimate,
    runs: u64,
}

fn estimate_with<S: Simulator>(
    effort: Effort,
    point: &dyn Arguments,
    simulator: &S,
    output: usize,
) -> Result<Value> {
    let work = point.work();
    let supports = simulator.outputs();
    let source = Simulated {
        simulator,
        supports,
    };
    if let Some(seconds) = work.trial {
        let means = work.shared(source.identity(work.seed), || {
            Ok((trial(simulator, effort, output, work.seed, seconds)?, 0))
        })?;
        return Ok(Value::Number(means[output]));
    }
    in_stages(effort, point, &source, output)
}

/// As [`estimate`], for runs that no [`Simulator`] plays.
pub fn estimate_of(point: &dyn Arguments, source: &dyn Runs, measure: usize) -> Result<Value> {
    in_stages(Effort::read(point)?, point, source, measure)
}

/// Plays stage after stage, until the precision or the cap is reached.
fn in_stages(
    effort: Effort,
    point: &dyn Arguments,
    source: &dyn Runs,
    measure: usize,
) -> Result<Value> {
    let work = point.work();
    let identity = source.identity(work.seed);
    let mut totals = Totals {
        stages: Vec::new(),
        runs: 0,
    };
    let mut stand_in = None;
    loop {
        let stage = effort.stage(totals.runs);
        // A shard plays the first, short stage in full, to foresee how many more the precision will
        // take.
        let runs_of = if effort.precision.is_some() && totals.runs == 0 {
            None
        } else {
            work.runs_of
        };
        let tally = work.shared((identity, &stage, runs_of), || {
            let tally = tally(source, identity, stage.clone(), &Work { runs_of, ..*work })?;
            work::sized(tally, |tally| size_of_val(&tally[..]))
        })?;
        totals.stages.push(tally);
        totals.runs = stage.end;
        let done = totals.runs;
        let mut estimate = source.estimate(&totals, measure, work);
        let mut error = estimate.relative_error();
        if work.runs_of.is_some() {
            let first = stand_in.get_or_insert(StandIn {
                estimate,
                runs: done,
            });
            estimate = first.estimate.clone();
            error = estimate.relative_error() * (first.runs as f64 / done as f64).sqrt();
        }
        match effort.precision.filter(|&precision| error > precision) {
            Some(_) if done < effort.runs => continue,
            Some(precision) if work.runs_of.is_none() => {
                point.warn(format!(
                    "the precision of {precision} was not reached within the cap of {done} runs"
                ));
            }
            _ => {}
        }
        if work.runs_of.is_none() {
            source.remark(&totals, measure, point);
        }
        return Ok(Value::Estimate(Arc::new(estimate)));
    }
}

/// Whether a run draws from its stream. If one does not, all are the same. Draws from branches are
/// not seen.
pub fn uses_chance<S: Simulator + ?Sized>(simulator: &S) -> bool {
    let (mut random, mut outputs) = (Random::new(0, 0), vec![0.0; simulator.outputs().len()]);
    simulator
        .run(&mut simulator.scratch(), &mut random, &mut outputs)
        .is_err()
        || random.draws() > 0
}

/// What [`estimate`] gave. A trial gives a plain number.
pub fn as_estimate(value: Value) -> Result<Estimate> {
    match value {
        Value::Estimate(estimate) => Ok(Arc::unwrap_or_clone(estimate)),
        trial => trial
            .number()
            .map(|mean| Estimate::bounded(mean, mean, mean)),
    }
}
