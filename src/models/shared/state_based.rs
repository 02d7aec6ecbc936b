//! The measures of anything that comes down to a Markov chain: a chain itself, a net, or an attack graph.

use crate::error::{Error, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::chain::{Chain, Curve, Gather, Process, complement, indicator};
use crate::model::{
    Accuracy, Arguments, Common, Fields, Kind, Measure, POSITIVE, Parameter, measure, parameter,
};
use serde::Serialize;

pub const SOLVING: &[Parameter] = &[
    parameter(
        "tolerance",
        POSITIVE,
        "The relative error allowed. Chains of up to 1000 states are solved to 1e-10 at least.",
    )
    .or("1e-6"),
    parameter(
        "max_states",
        Kind::Whole(1, 1_000_000_000),
        "The most states, with 30 transitions allowed for each.",
    )
    .or("10000000"),
];

/// A probability within so many tolerances of 1 is found from its complement.
const NINES_MARGIN: f64 = 1e4;

pub const POINT_AVAILABILITY: Measure = measure(
    "point_availability",
    "The probability of being up at `time`.",
);
pub const REWARD_AT: Measure = measure(
    "reward_at",
    "The mean reward rate at `time`; its long-run mean at `inf`.",
);
pub const REWARD_TOTAL: Measure = measure("reward_total", "The mean reward gathered up to `time`.");

/// The measures that follow from which states are up.
#[derive(Clone, Copy, PartialEq)]
pub enum Dependability {
    Reliability,
    Unreliability,
    Availability,
    Unavailability,
    PointAvailability,
    Mttf,
}

impl Dependability {
    /// Whether it asks about the first failure, so that nothing after that matters.
    pub fn ends_at_failure(self) -> bool {
        matches!(self, Self::Reliability | Self::Unreliability | Self::Mttf)
    }
}

/// What can be asked of anything that has states.
#[derive(Clone, Copy, PartialEq)]
pub enum StateMeasure {
    Dependability(Dependability),
    Reward(Gather),
    States,
    Transitions,
    Distribution,
}

pub fn too_many_states(limit: usize) -> Error {
    invalid!("the state space is past the limit of {limit} states, or of their transitions")
        .hint("raise `max_states` if there is memory for it, at about 40 bytes a state and 24 a transition")
}

/// A chain, and what tells it from other chains in shared work.
#[derive(Clone, Copy)]
pub struct Solving<'a> {
    pub chain: &'a Chain,
    pub key: Fingerprint,
    pub point: &'a dyn Arguments,
}

/// Solves for the gains and the losses apart, since the solvers' bounds hold only for rewards of one sign.
pub fn signed<T: AsMut<[f64]>>(
    rewards: &[f64],
    solve: impl Fn(Vec<f64>, bool) -> Result<T>,
) -> Result<T> {
    let part = |sign: f64| {
        solve(
            rewards
                .iter()
                .map(|reward| (sign * reward).max(0.0))
                .collect(),
            sign < 0.0,
        )
    };
    let mut values = part(1.0)?;
    if rewards.iter().any(|&reward| reward < 0.0) {
        values
            .as_mut()
            .iter_mut()
            .zip(part(-1.0)?.as_mut())
            .for_each(|(gain, loss)| *gain -= *loss);
    }
    Ok(values)
}

impl<'a> Solving<'a> {
    pub fn new(chain: &'a Chain, key: Fingerprint, point: &'a dyn Arguments) -> Self {
        point.state_accuracy(Accuracy::relative(chain.tolerance()));
        Self { chain, key, point }
    }

    pub fn check_time(self, time: f64) -> Result<f64> {
        if self.chain.continuous || time.is_infinite() || time.fract() == 0.0 {
            return Ok(time);
        }
        Err(invalid!(
            "time counts steps in a discrete chain, and cannot be {time}"
        ))
    }

    /// A reward's mean at a finite time, or its total until then, in the chain with some states frozen. `define` gives
    /// the rewards and those states, and `what` names them. All times share one pass.
    pub fn curve(
        self,
        what: impl Serialize,
        time: f64,
        gather: Gather,
        define: impl FnOnce() -> Result<(Vec<f64>, Vec<bool>)>,
    ) -> Result<f64> {
        let curves = self.point.work().shared((self.key, what), || {
            let (rewards, frozen) = define()?;
            let curve = |sign: f64| {
                let process = Process::new(self.chain, |state| frozen.get(state) == Some(&true));
                (
                    sign,
                    Curve::new(
                        process,
                        rewards
                            .iter()
                            .map(|reward| (sign * reward).max(0.0))
                            .collect(),
                        &self.chain.initial,
                    ),
                )
            };
            let curves: Vec<_> = [1.0, -1.0]
                .into_iter()
                .filter(|sign| rewards.iter().any(|reward| sign * reward > 0.0))
                .map(curve)
                .collect();
            let size = curves.iter().map(|(_, curve)| curve.bytes()).sum();
            Ok((curves, size))
        })?;
        curves.iter().try_fold(0.0, |sum, (sign, curve)| {
            Ok(sum + sign * curve.at(self.check_time(time)?, gather)?)
        })
    }

    fn mean(self, rewards: &[f64], solve: impl Fn(&[f64]) -> Result<Vec<f64>>) -> Result<f64> {
        Ok(signed(rewards, |rewards, _| {
            Ok([self.chain.start(&solve(&rewards)?)])
        })?[0])
    }

    /// `reward_at` or `reward_total`.
    pub fn reward(
        self,
        gather: Gather,
        what: impl Serialize,
        rewards: impl FnOnce() -> Result<Vec<f64>>,
    ) -> Result<f64> {
        match (self.point.number(Common::Time)?, gather) {
            (f64::INFINITY, Gather::At) => {
                self.mean(&rewards()?, |rewards| self.chain.long_run(rewards))
            }
            (f64::INFINITY, Gather::Total) => {
                self.mean(&rewards()?, |rewards| self.chain.total_reward(rewards))
            }
            (time, _) => self.curve(("reward", what), time, gather, || {
                Ok((rewards()?, Vec::new()))
            }),
        }
    }

    /// One of the measures that follow from which states are `up`. `what` names that set.
    pub fn dependability(
        self,
        measure: Dependability,
        what: impl Serialize,
        up: impl Fn() -> Result<Vec<bool>>,
    ) -> Result<f64> {
        let chain = self.chain;
        if measure == Dependability::Mttf {
            return Ok(
                chain.start(&chain.reward_until(&vec![1.0; chain.len()], &complement(&up()?))?)
            );
        }
        let wants_down = matches!(
            measure,
            Dependability::Unreliability | Dependability::Unavailability
        );
        let share = self.share(measure, wants_down, &what, &up)?;
        // The error is relative to the value, and so near 1 it would swamp the distance from 1.
        if !wants_down && 1.0 - share < (NINES_MARGIN * chain.tolerance()).min(0.1) {
            return Ok(1.0 - self.share(measure, true, &what, &up)?);
        }
        Ok(share.min(1.0))
    }

    /// The reliability or availability that `measure` asks for, or its complement.
    fn share(
        self,
        measure: Dependability,
        wants_down: bool,
        what: impl Serialize,
        up: impl Fn() -> Result<Vec<bool>>,
    ) -> Result<f64> {
        let (chain, time) = (self.chain, self.point.number(Common::Time)?);
        let counted = |up: &[bool]| {
            indicator(&if wants_down {
                complement(up)
            } else {
                up.to_vec()
            })
        };
        Ok(match measure {
            Dependability::Reliability | Dependability::Unreliability if time.is_infinite() => {
                let up = up()?;
                let fails = chain.reach(&up, &complement(&up))?;
                chain.start(&if wants_down {
                    fails
                } else {
                    chain.reach(
                        &up,
                        &fails
                            .iter()
                            .map(|&chance| chance == 0.0)
                            .collect::<Vec<_>>(),
                    )?
                })
            }
            Dependability::Reliability | Dependability::Unreliability => {
                let define = || up().map(|up| (counted(&up), complement(&up)));
                self.curve(
                    ("first failure", wants_down, what),
                    time,
                    Gather::At,
                    define,
                )?
            }
            _ if measure == Dependability::PointAvailability
                || time == 0.0
                || time.is_infinite() =>
            {
                self.reward(Gather::At, (wants_down, what), || Ok(counted(&up()?)))?
            }
            _ => self.reward(Gather::Total, (wants_down, what), || Ok(counted(&up()?)))? / time,
        })
    }

    /// The probability of each state at `time`; its long-run share at `inf`.
    pub fn distribution(self, name: impl Fn(usize) -> String) -> Result<Value> {
        let chances = match self.check_time(self.point.number(Common::Time)?)? {
            f64::INFINITY => self.chain.long_run_distribution(),
            time => Process::new(self.chain, |_| false).distribution(&self.chain.initial, time),
        };
        let row = |(state, chance): (usize, f64)| vec![Value::text(name(state)), chance.into()];
        Ok(Value::records(
            chances?.into_iter().enumerate().map(row).collect(),
        ))
    }
}
