//! The self-reconfiguration loop of the paper's Figure 12.
//!
//! In each round the controller fits a Weibull law to its own log, picks the mechanism and the interval that are best
//! under that law, and attempts the work. Every segment goes into the log: censored if it ended in a pause, and watched
//! only from the age that the pause before it left. Until it has seen two failures, the controller does not reconfigure.

use super::schedule::{self, Choice, Schedule};
use super::{Metric, Param};
use crate::error::Result;
use crate::expr::Value;
use crate::math::estimate::Support;
use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::Chance;
use crate::math::random::Random;
use crate::math::term::Span;
use crate::model::simulation::{self, Simulator};
use crate::model::{Arguments, Fields};
use serde::Serialize;
use std::sync::Arc;

#[derive(Serialize)]
struct Controller {
    /// Known to the simulation, and not to the controller.
    truth: Arc<Lifetime>,
    work: f64,
    choices: Vec<Choice>,
    rounds: usize,
}

pub(super) fn measure(metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let round = point.whole(Param::Round)?;
    let rounds = round.max(point.optional_number(Param::Rounds)?.unwrap_or(0.0) as usize);
    let controller = Controller {
        truth: point.law(Param::Lifetime)?,
        work: super::work(point)?,
        choices: super::choices(point)?.1,
        rounds,
    };
    simulation::estimate(
        point,
        &controller,
        2 * (round - 1) + usize::from(metric == Metric::LearnedSegment),
    )
}

impl Simulator for Controller {
    type Scratch = Vec<Observation>;

    fn outputs(&self) -> Vec<Support> {
        vec![Support::NonNegative; 2 * self.rounds]
    }

    fn possible(&self, output: usize, seen: f64) -> Span {
        match (output / 2, output % 2) {
            // It takes two failures, and so two rounds, before the controller changes anything.
            (0 | 1, _) => Span::exactly(seen),
            (_, 0) => Span::UNIT,
            _ => Span {
                low: 0.0,
                high: self.work,
            },
        }
    }

    fn scratch(&self) -> Vec<Observation> {
        Vec::new()
    }

    fn run(
        &self,
        log: &mut Vec<Observation>,
        random: &mut Random,
        outputs: &mut [f64],
    ) -> Result<u64> {
        log.clear();
        let (mut segments, mut reset) = (1, 1.0);
        for outputs in outputs.chunks_mut(2) {
            if log.iter().filter(|seen| seen.has_failed()).count() >= 2
                && let Some(believed) = super::belief::weibull(log)
            {
                let best = schedule::best(&believed, self.work, &self.choices);
                (segments, reset) = (best.segments, self.choices[best.choice].reset);
            }
            let schedule = Schedule::evenly(self.work, segments);
            outputs.copy_from_slice(&[
                Chance::surviving(schedule.hazard(&self.truth, reset).0).yes,
                self.work / segments as f64,
            ]);
            let mut entry = 0.0;
            for length in schedule.lengths() {
                let life = self.truth.sample_from(entry, random);
                log.push(Observation::new(
                    entry,
                    entry + life.min(length),
                    life <= length,
                ));
                if life <= length {
                    break;
                }
                entry = (1.0 - reset) * (entry + length);
            }
        }
        Ok(log.len() as u64)
    }
}
