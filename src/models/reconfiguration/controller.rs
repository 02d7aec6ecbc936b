//! The self-reconfiguration loop of the paper's Figure 12.
//!
//! In each round the controller fits a Weibull law to its own log, picks the mechanism and the
//! interval that are best under that law, and attempts the work. Every segment goes into the log:
//! censored if it ended in a pause, and watched only from the age that the pause before it left.

use super::declaration::Param;
use super::schedule::{self, Choice, Schedule};
use super::{belief, read};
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

/// Until it has seen so many failures, the controller does not reconfigure.
const FAILURES_TO_LEARN: usize = 2;

/// What a run reports of the controller's pick in each round.
#[derive(Clone, Copy)]
pub enum Output {
    /// Under the true law.
    Survival,
    Segment,
}

impl Output {
    const ALL: [Self; 2] = [Self::Survival, Self::Segment];
}

#[derive(Serialize)]
struct Controller {
    /// Known to the simulation, and not to the controller.
    truth: Arc<Lifetime>,
    work: f64,
    choices: Vec<Choice>,
    rounds: usize,
}

pub fn measure(output: Output, point: &dyn Arguments) -> Result<Value> {
    let round = point.whole(Param::Round)?;
    let rounds = round.max(point.optional_number(Param::Rounds)?.unwrap_or(0.0) as usize);
    let controller = Controller {
        truth: point.law(Param::Lifetime)?,
        work: read::work(point)?,
        choices: read::mechanisms(point)?.choices,
        rounds,
    };
    let number = Output::ALL.len() * (round - 1) + output as usize;
    simulation::estimate(point, &controller, number)
}

impl Controller {
    /// Works through the schedule up to the first failure, and logs each segment.
    fn attempt(
        &self,
        schedule: &Schedule,
        reset: f64,
        log: &mut Vec<Observation>,
        random: &mut Random,
    ) {
        let mut entry = 0.0;
        for length in schedule.lengths() {
            let life = self.truth.sample_from(entry, random);
            let failed = life <= length;
            log.push(Observation::new(entry, entry + life.min(length), failed));
            if failed {
                break;
            }
            entry = (1.0 - reset) * (entry + length);
        }
    }
}

impl Simulator for Controller {
    type Scratch = Vec<Observation>;

    fn outputs(&self) -> Vec<Support> {
        vec![Support::NonNegative; Output::ALL.len() * self.rounds]
    }

    fn possible(&self, output: usize, seen: f64) -> Span {
        // A round has at most one failure, so the first rounds are the same in every run.
        let earlier_rounds = output / Output::ALL.len();
        if earlier_rounds < FAILURES_TO_LEARN {
            return Span::exactly(seen);
        }
        match Output::ALL[output % Output::ALL.len()] {
            Output::Survival => Span::UNIT,
            Output::Segment => Span {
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
        let mut segments = 1;
        let mut reset = 1.0;
        for outputs in outputs.chunks_mut(Output::ALL.len()) {
            let failures = log.iter().filter(|seen| seen.has_failed()).count();
            if failures >= FAILURES_TO_LEARN
                && let Some(believed) = belief::weibull(log)
            {
                let best = schedule::best(&believed, self.work, &self.choices);
                segments = best.segments;
                reset = self.choices[best.choice].reset;
            }
            let schedule = Schedule::evenly(self.work, segments);
            let risk = schedule.risk(&self.truth, reset);
            outputs[Output::Survival as usize] = Chance::surviving(risk.hazard).yes;
            outputs[Output::Segment as usize] = self.work / segments as f64;
            self.attempt(&schedule, reset, log, random);
        }
        Ok(log.len() as u64)
    }
}
