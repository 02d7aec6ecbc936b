//! Estimates for the dynamic modules that no chain can hold, and for the tree above them.

use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::dynamic::{Life, Machine, Module};
use crate::math::estimate::{Estimate, Support};
use crate::math::logic::Solver;
use crate::math::numerics::Chance;
use crate::math::random::Random;
use crate::model::simulation::{self, Simulator, observation_times};
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::failure::Metric;
use serde::Serialize;
use std::sync::Arc;

pub const RACE: &str = "two spare gates can want one spare in the same step; the one that the top reaches first gets it";

/// The outputs start with whether a run's result hung on the order of dependent failures, and
/// whether it saw spare gates race.
const ORDER_MATTERS: usize = 0;
const HAS_RACED: usize = 1;
const FIRST_ANSWER: usize = 2;

#[derive(Clone, Copy, PartialEq, Serialize)]
enum Asked {
    FailedBy,
    ShareDown,
    /// The time of failure, with no horizon.
    Life,
}

#[derive(Serialize)]
struct Question<'a> {
    identity: Fingerprint,
    #[serde(skip)]
    module: &'a Module,
    #[serde(skip)]
    lives: &'a [Life],
    asked: Asked,
    /// In rising order, with an answer for each.
    times: Vec<f64>,
}

impl Simulator for Question<'_> {
    type Scratch = Machine;

    fn outputs(&self) -> Vec<Support> {
        let support = match self.asked {
            Asked::FailedBy => Support::Event,
            Asked::ShareDown => Support::Share,
            Asked::Life => Support::NonNegative,
        };
        let mut outputs = vec![Support::Event; FIRST_ANSWER];
        outputs.resize(FIRST_ANSWER + self.times.len(), support);
        outputs
    }

    fn scratch(&self) -> Machine {
        Machine::new(self.module, self.lives)
    }

    fn run(&self, machine: &mut Machine, random: &mut Random, outputs: &mut [f64]) -> Result<u64> {
        let history = machine.play(self.times[self.times.len() - 1], random);
        outputs[ORDER_MATTERS] = f64::from(history.order_matters);
        outputs[HAS_RACED] = f64::from(machine.has_raced());
        let failure = history.failure;
        for (output, &time) in outputs[FIRST_ANSWER..].iter_mut().zip(&self.times) {
            let has_failed = failure <= time && failure.is_finite();
            *output = match self.asked {
                Asked::Life => failure,
                Asked::ShareDown if has_failed && time > 0.0 => 1.0 - failure / time,
                Asked::ShareDown | Asked::FailedBy => f64::from(has_failed),
            };
        }
        Ok(history.events)
    }
}

pub struct Simulated<'a> {
    module: &'a Module,
    lives: &'a [Life],
    point: &'a dyn Arguments,
}

impl<'a> Simulated<'a> {
    pub fn new(module: &'a Module, lives: &'a [Life], point: &'a dyn Arguments) -> Self {
        Self {
            module,
            lives,
            point,
        }
    }

    fn estimate(&self, asked: Asked, time: f64) -> Result<Estimate> {
        let Self {
            module,
            lives,
            point,
        } = *self;
        let (times, position) = if time.is_finite() {
            observation_times(point, time)
        } else {
            (vec![time], 0)
        };
        let question = Question {
            identity: Fingerprint::of((module.shape(), lives)),
            module,
            lives,
            asked,
            times,
        };
        let is_seen = |output| {
            Ok::<_, crate::error::Error>(
                simulation::rough_estimate(point, &question, output)?.number()? > 0.0,
            )
        };
        if is_seen(ORDER_MATTERS)? {
            point.warn("some runs depend on the order in which dependent events fail; the written order is taken".to_owned());
        }
        if is_seen(HAS_RACED)? {
            point.warn(RACE.to_owned());
        }
        Ok(
            match simulation::estimate(point, &question, FIRST_ANSWER + position)? {
                Value::Estimate(estimate) => (*estimate).clone(),
                trial => trial
                    .number()
                    .map(|mean| Estimate::bounded(mean, mean, mean))?,
            },
        )
    }

    pub fn failed_by(&self, time: f64) -> Result<Estimate> {
        self.estimate(Asked::FailedBy, time)
    }

    /// `mttf`, `availability` or `unavailability`, of a module that is the whole tree.
    pub fn of_history(&self, metric: Metric) -> Result<Value> {
        let share_down = || self.estimate(Asked::ShareDown, self.point.number(Common::Time)?);
        let estimate = match metric {
            Metric::Availability => share_down()?.map(|down| 1.0 - down),
            Metric::Unavailability => share_down()?,
            _ => self.estimate(Asked::Life, f64::INFINITY)?,
        };
        if estimate.mean == f64::INFINITY {
            return Ok(f64::INFINITY.into());
        }
        if metric == Metric::Mttf && Machine::new(self.module, self.lives).may_last() {
            self.point.warn(
                "every run failed, but if a history that none met never fails, `mttf` is infinite"
                    .to_owned(),
            );
        }
        Ok(Value::Estimate(Arc::new(estimate)))
    }
}

/// A probability of the whole tree, from those of its events and the `estimates` for some of them.
///
/// With several, the interval runs from the value at all their lower ends to that at all their
/// upper ones. That holds however their errors are related.
pub fn of_crown(
    metric: Metric,
    solver: &Solver,
    chances: &[Chance],
    estimates: &[(usize, Estimate)],
) -> Result<Estimate> {
    let value = |failed: &dyn Fn(&Estimate) -> f64| {
        let mut chances = chances.to_vec();
        for (event, estimate) in estimates {
            chances[*event] = Chance::of(failed(estimate));
        }
        let top = solver.probability(&chances);
        if matches!(metric, Metric::Probability | Metric::Unreliability) {
            top.yes
        } else {
            top.no
        }
    };
    if let [(_, only)] = estimates {
        let (never, always) = (value(&|_| 0.0), value(&|_| 1.0));
        return Ok(only.map(|failed| never * (1.0 - failed) + always * failed));
    }
    if estimates
        .iter()
        .any(|(event, _)| solver.negated.contains(event))
    {
        return Err(invalid!(
            "of several simulated modules, none can be under `not` or `xor`"
        ));
    }
    let (a, b) = (value(&|own| own.low), value(&|own| own.high));
    Ok(Estimate::bounded(
        value(&|own| own.mean),
        a.min(b),
        a.max(b),
    ))
}
