//! Estimates by `method: rare`, and whether they can be trusted.

use super::effort::Effort;
use super::runs::Simulated;
use super::{Played, Runs, Simulator, Totals, estimate_with, in_stages};
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::estimate::{Estimate, Support};
use crate::math::random::Random;
use crate::math::rare::{self, Aim, Atlas, Stochastic};
use crate::model::work::Work;
use crate::model::{Arguments, Common, Fields};
use serde::Serialize;
use std::ops::Range;

/// The precision and the cap on the runs, if neither `runs` nor `precision` is given.
const USUAL_EFFORT: Effort = Effort {
    runs: 20_000,
    precision: Some(0.05),
};
/// An interval is trusted if the estimate is spread over the runs as it would be over so many equal
/// ones: (Σx)²/Σx². With fewer, the runs that matter most are likely to be missing still.
const EFFECTIVE_RUNS: f64 = 100.0;
/// No interval is narrower than this share, since what a run neglects may be missed by all.
const NARROWEST: f64 = 1e-4;

/// What a run reports, in order.
const RARE: usize = 0;
const BESIDE: usize = 1;
const SQUARE: usize = 2;

#[derive(Serialize)]
struct Populations<'a> {
    identity: Fingerprint,
    aim: Aim,
    #[serde(skip)]
    system: &'a dyn Stochastic,
}

impl Simulator for Populations<'_> {
    type Scratch = Atlas;

    fn outputs(&self) -> Vec<Support> {
        vec![Support::Any; 3]
    }

    fn scratch(&self) -> Atlas {
        Atlas::default()
    }

    fn run(&self, atlas: &mut Atlas, random: &mut Random, outputs: &mut [f64]) -> Result<u64> {
        let found = rare::run(self.system, self.aim, atlas, random)?;
        outputs.copy_from_slice(&[found.rare, found.beside, found.rare * found.rare]);
        Ok(found.moves)
    }
}

struct Judged<'a> {
    runs: Simulated<'a, Populations<'a>>,
    /// What the value could be at all.
    range: (f64, f64),
}

fn mean_of(totals: &Totals, output: usize) -> Estimate {
    Estimate::from_groups(&totals.groups(output), totals.runs, Support::Any)
}

fn effective_runs(totals: &Totals) -> f64 {
    let [sum, squares] = [RARE, SQUARE].map(|output| totals.groups(output).iter().sum::<f64>());
    if squares > 0.0 {
        sum * sum / squares
    } else {
        0.0
    }
}

impl Judged<'_> {
    fn doubt(&self, totals: &Totals) -> Option<&'static str> {
        let drift = mean_of(totals, BESIDE);
        let is_long_run = matches!(self.runs.simulator.aim, Aim::Between(from, _) if from > 0.0);
        match effective_runs(totals) {
            0.0 => Some("no history reached what is asked about"),
            ..EFFECTIVE_RUNS => Some("too few runs carry the estimate; give more `runs`"),
            _ if is_long_run && drift.mean.abs() > drift.width() => {
                Some("it still drifts; give a longer `horizon`")
            }
            _ => None,
        }
    }
}

impl Runs for Judged<'_> {
    fn identity(&self, seed: u64) -> Fingerprint {
        self.runs.identity(seed)
    }

    fn width(&self) -> usize {
        self.runs.width()
    }

    fn play(&self, runs: Range<u64>, work: &Work) -> Result<Played> {
        self.runs.play(runs, work)
    }

    fn estimate(&self, totals: &Totals, _: usize, _: &Work) -> Estimate {
        let (rare, beside) = (mean_of(totals, RARE), mean_of(totals, BESIDE));
        let mut estimate = match self.runs.simulator.aim {
            Aim::Cycle => Estimate::paired(&rare, &beside, |value, time| value / time),
            Aim::CycleToTarget => Estimate::paired(&rare, &beside, |chance, time| time / chance),
            Aim::ReachedBy(_) | Aim::At(_) | Aim::Between(..) => rare,
        };
        let (least, most) = self.range;
        if self.doubt(totals).is_some() {
            return Estimate::bounded(estimate.mean.clamp(least, most), least, most);
        }
        if estimate.relative_error() < NARROWEST {
            let margin = NARROWEST * estimate.mean.abs();
            estimate = estimate.widened(margin, margin);
        }
        for end in [&mut estimate.low, &mut estimate.mean, &mut estimate.high] {
            *end = end.clamp(least, most);
        }
        estimate
    }

    fn remark(&self, totals: &Totals, _: usize, point: &dyn Arguments) {
        if let Some(doubt) = self.doubt(totals) {
            point.warn(format!(
                "`method: rare` cannot be trusted here, so its interval is all that the \
                 value could be: {doubt}"
            ));
        }
    }
}

/// The value that `aim` asks for, which lies in `range`. For a cycle, it is the long-run mean or the
/// mean time to the target.
pub fn estimate(
    point: &dyn Arguments,
    system: &dyn Stochastic,
    identity: Fingerprint,
    aim: Aim,
    range: (f64, f64),
) -> Result<Estimate> {
    let is_given = point.has(Common::Runs)? || point.has(Common::Precision)?;
    let effort = if is_given {
        Effort::read(point)?
    } else {
        Effort {
            runs: USUAL_EFFORT.runs.min(point.whole(Common::MaxRuns)? as u64),
            ..USUAL_EFFORT
        }
    };
    let simulator = Populations {
        identity,
        aim,
        system,
    };
    let value = if point.work().trial.is_some() {
        estimate_with(effort, point, &simulator, RARE)?
    } else {
        let runs = Simulated {
            simulator: &simulator,
            supports: simulator.outputs(),
        };
        in_stages(effort, point, &Judged { runs, range }, RARE)?
    };
    super::as_estimate(value)
}
