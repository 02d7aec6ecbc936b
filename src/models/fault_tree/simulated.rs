//! Estimates for the dynamic modules that no chain can hold, and for the tree above them.

use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::dynamic::{Life, Machine, Module};
use crate::math::estimate::{Estimate, Support};
use crate::math::logic::Solver;
use crate::math::numerics::Chance;
use crate::math::random::Random;
use crate::math::rare::Aim;
use crate::model::simulation::{self, Method, Simulator, observation_times};
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::failure::Metric;
use serde::Serialize;
use std::sync::Arc;

pub const RACE: &str = "two spare gates can want one spare in the same step; the one that the top reaches first \
    gets it";

const ORDER: &str =
    "some runs depend on the order of failures that are due at once; the written order is taken";
/// A law's tail is heavy if the life that one in 10,000 reaches is so many times its mean.
const HEAVY: f64 = 50.0;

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
    /// Whether it reports the complement, to which `precision` then applies.
    counts_up: bool,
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
            let has_failed = history.has_failed_by(time);
            let down = match self.asked {
                Asked::Life => failure,
                Asked::ShareDown if has_failed && time > 0.0 => (1.0 - failure / time).max(0.0),
                Asked::ShareDown | Asked::FailedBy => f64::from(has_failed),
            };
            *output = if self.counts_up { 1.0 - down } else { down };
        }
        Ok(history.events)
    }
}

pub struct Simulated<'a> {
    module: &'a Module,
    lives: &'a [Life],
    point: &'a dyn Arguments,
    metric: Metric,
}

impl<'a> Simulated<'a> {
    pub fn new(
        module: &'a Module,
        lives: &'a [Life],
        point: &'a dyn Arguments,
        metric: Metric,
    ) -> Self {
        Self {
            metric,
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
            metric,
        } = *self;
        let identity = Fingerprint::of((module.shape(), lives));
        if Method::of(point)? == Some(Method::Rare) && asked != Asked::Life {
            return self.rare(identity, asked, time);
        }
        let (times, position) = if time.is_finite() {
            observation_times(point, time)
        } else {
            (vec![time], 0)
        };
        let counts_up = matches!(
            metric,
            Metric::Reliability | Metric::PointAvailability | Metric::Availability
        );
        let question = Question {
            identity,
            module,
            lives,
            asked,
            counts_up,
            times,
        };
        for (output, warning) in [(ORDER_MATTERS, ORDER), (HAS_RACED, RACE)] {
            if simulation::rough_estimate(point, &question, output)?.number()? > 0.0 {
                point.warn(warning.to_owned());
            }
        }
        let estimate = simulation::as_estimate(simulation::estimate(
            point,
            &question,
            FIRST_ANSWER + position,
        )?)?;
        Ok(if counts_up {
            estimate.map(|up| 1.0 - up)
        } else {
            estimate
        })
    }

    fn rare(&self, identity: Fingerprint, asked: Asked, time: f64) -> Result<Estimate> {
        let machine = Machine::new(self.module, self.lives);
        if machine.may_hang_on_order() {
            self.point.warn(
                "failures that are due at once may meet at a dynamic gate; the written order \
                 is taken"
                    .to_owned(),
            );
        }
        let estimate = |aim, most| {
            simulation::rare::estimate(self.point, &machine, identity, aim, (0.0, most))
        };
        if asked == Asked::ShareDown && time > 0.0 && time.is_finite() {
            return Ok(estimate(Aim::Between(0.0, time), time)?.map(|down| down / time));
        }
        estimate(Aim::ReachedBy(time), 1.0)
    }

    pub fn failed_by(&self, time: f64) -> Result<Estimate> {
        self.estimate(Asked::FailedBy, time)
    }

    /// `mttf`, `availability` or `unavailability`, of a module that is the whole tree.
    pub fn of_history(&self) -> Result<Value> {
        let metric = self.metric;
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
        let is_heavy = |life: &&Life| {
            life.law.mean().is_ok_and(|mean| {
                mean.is_infinite() && life.rate().is_none()
                    || life.law.age_at(libm::log(1e4)) > HEAVY * mean
            })
        };
        if let Some(life) = self
            .lives
            .iter()
            .find(is_heavy)
            .filter(|_| metric == Metric::Mttf)
        {
            self.point.warn(format!(
                "{} has so heavy a tail that the interval of `mttf` may be too narrow",
                life.law
            ));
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
        return Err(
            invalid!("of several simulated modules, none can be under `not` or `xor`")
                .hint("ask for the probability of each module, as its own `top`"),
        );
    }
    let (a, b) = (value(&|own| own.low), value(&|own| own.high));
    Ok(Estimate::bounded(
        value(&|own| own.mean),
        a.min(b),
        a.max(b),
    ))
}
