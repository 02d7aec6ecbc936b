//! The measures of anything that comes down to a Markov chain: a chain itself, a net, or an attack
//! graph.

use crate::error::{Error, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::chain::decision::Solution;
use crate::math::chain::space::{Explored, Route, Space, Start, System};
use crate::math::chain::{Chain, Curve, Gather, Process, complement, indicator};
use crate::math::numerics::Chance;
use crate::model::work::sized;
use crate::model::{
    Accuracy, Arguments, Common, Fields, Kind, Measure, POSITIVE, Parameter, measure, parameter,
};
use serde::Serialize;

pub const MAX_STATES: Parameter = parameter(
    "max_states",
    Kind::Whole(1, 1_000_000_000),
    "The most states, with 30 transitions allowed for each.",
)
.or("10000000");

pub const SOLVING: &[Parameter] = &[
    parameter(
        "tolerance",
        POSITIVE,
        "The relative error allowed. Chains of up to 1000 states are solved to 1e-10 at least.",
    )
    .or("1e-6"),
    MAX_STATES,
];

/// A probability within so many tolerances of 1 is found from its complement.
const NINES_MARGIN: f64 = 1e4;
/// However loose the tolerance, one that is further than this from 1 is taken as it is.
const NINES_REACH: f64 = 0.1;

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
    SolvedStates,
    Transitions,
    Distribution,
}

impl StateMeasure {
    pub fn ends_at_failure(self) -> bool {
        matches!(self, Self::Dependability(measure) if measure.ends_at_failure())
    }
}

pub fn too_many_states(limit: usize) -> Error {
    invalid!("the state space is past the limit of {limit} states, or of their transitions").hint(
        "raise `max_states` if there is memory for it, at about 40 bytes a state and 24 a \
             transition",
    )
}

pub fn whole_steps(time: f64) -> Result<f64> {
    if time.is_infinite() || time.fract() == 0.0 {
        return Ok(time);
    }
    Err(invalid!(
        "time counts steps in a discrete chain, and cannot be {time}"
    ))
}

/// Explores `system`. Samples share one state space with others of the same `family`, as far as
/// they differ only in their rates.
pub fn explore<S: System>(
    system: &S,
    start: &Start,
    family: impl Serialize,
    point: &dyn Arguments,
    too_many: impl Fn(&[i32]) -> Error + Sync,
) -> Result<Explored> {
    if point.is_sampled() && !S::HAS_ROWS {
        let find = || sized(Route::find(system, start, &too_many)?, Route::bytes);
        let route = point
            .work()
            .shared((family, &start.ranges, &start.states), find);
        // An error may be another sample's.
        if let Some(explored) = route.ok().and_then(|route| route.follow(system, start)) {
            return Ok(explored);
        }
    }
    Space::explore(system, start, &too_many)
}

/// A chain, and what tells it from other chains in shared work.
#[derive(Clone, Copy)]
pub struct Solving<'a> {
    pub chain: &'a Chain,
    pub key: Fingerprint,
    pub point: &'a dyn Arguments,
}

/// What a curve over time counts.
pub struct Counting {
    pub rewards: Vec<f64>,
    /// The states that are never left. An empty list stands for none.
    pub frozen: Vec<bool>,
}

impl Counting {
    /// Rewards in the chain as it is.
    pub fn throughout(rewards: Vec<f64>) -> Self {
        Self {
            rewards,
            frozen: Vec::new(),
        }
    }
}

/// The curve of the gains or of the losses.
struct SignedCurve {
    sign: f64,
    curve: Curve,
}

/// The sizes of the rewards that have this sign, and 0 for the others.
pub fn of_sign(rewards: &[f64], sign: f64) -> Vec<f64> {
    rewards
        .iter()
        .map(|reward| (sign * reward).max(0.0))
        .collect()
}

/// Solves for the gains and the losses apart, since the solvers' bounds hold only for rewards of
/// one sign. `solve` is told whether it has the losses.
///
/// The answer is the difference of the two, so its relative error has no bound where they nearly
/// cancel.
pub fn signed<T: AsMut<[f64]>>(
    rewards: &[f64],
    solve: impl Fn(Vec<f64>, bool) -> Result<T>,
) -> Result<T> {
    let mut values = solve(of_sign(rewards, 1.0), false)?;
    if rewards.iter().any(|&reward| reward < 0.0) {
        let mut losses = solve(of_sign(rewards, -1.0), true)?;
        for (gain, loss) in values.as_mut().iter_mut().zip(losses.as_mut()) {
            *gain -= *loss;
        }
    }
    Ok(values)
}

impl<'a> Solving<'a> {
    pub fn new(chain: &'a Chain, key: Fingerprint, point: &'a dyn Arguments) -> Self {
        point.state_accuracy(Accuracy::relative(chain.tolerance()));
        Self { chain, key, point }
    }

    pub fn check_time(self, time: f64) -> Result<f64> {
        if self.chain.continuous {
            Ok(time)
        } else {
            whole_steps(time)
        }
    }

    /// A reward's mean at a finite time, or its total until then, in the chain with some states
    /// frozen. `define` gives the rewards and those states, and `what` names them. All times share
    /// one pass.
    pub fn curve(
        self,
        what: impl Serialize,
        time: f64,
        gather: Gather,
        define: impl FnOnce() -> Result<Counting>,
    ) -> Result<f64> {
        let curves = self.point.work().shared((self.key, what), || {
            let Counting { rewards, frozen } = define()?;
            let mut curves = Vec::new();
            for sign in [1.0f64, -1.0] {
                if rewards.iter().any(|reward| sign * reward > 0.0) {
                    let process =
                        Process::new(self.chain, |state| frozen.get(state) == Some(&true));
                    let curve = Curve::new(process, of_sign(&rewards, sign), &self.chain.initial);
                    curves.push(SignedCurve { sign, curve });
                }
            }
            let size = curves.iter().map(|own| own.curve.bytes()).sum();
            Ok((curves, size))
        })?;
        let mut sum = 0.0;
        for SignedCurve { sign, curve } in curves.iter() {
            sum += sign * curve.at(self.check_time(time)?, gather)?;
        }
        Ok(sum)
    }

    /// The mean, over the initial distribution, of what `solve` gives for each state.
    fn mean(self, rewards: &[f64], solve: impl Fn(&[f64]) -> Result<Vec<f64>>) -> Result<f64> {
        let [mean] = signed(rewards, |rewards, _| {
            Ok([self.chain.start(&solve(&rewards)?)])
        })?;
        Ok(mean)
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
                Ok(Counting::throughout(rewards()?))
            }),
        }
    }

    /// One of the measures that follow from which states are `up`. `what` names that set.
    ///
    /// The MTTF is the mean time until a down state is reached. Reliability is the probability of
    /// being up at `time` in the chain whose down states are never left. Availability is the mean
    /// time spent up, divided by `time`. Each has the chain's relative tolerance.
    pub fn dependability(
        self,
        measure: Dependability,
        what: impl Serialize,
        up: impl Fn() -> Result<Vec<bool>>,
    ) -> Result<f64> {
        let chain = self.chain;
        if measure == Dependability::Mttf {
            let times = chain.reward_until(&vec![1.0; chain.len()], &complement(&up()?))?;
            return Ok(chain.start(&times));
        }
        let wants_down = matches!(
            measure,
            Dependability::Unreliability | Dependability::Unavailability
        );
        let time = self.point.number(Common::Time)?;
        let share = self.share(measure, wants_down, time, &what, &up)?;
        // The error is relative to the value, and so near 1 it would swamp the distance from 1.
        if !wants_down && 1.0 - share < (NINES_MARGIN * chain.tolerance()).min(NINES_REACH) {
            return Ok(1.0 - self.share(measure, true, time, &what, &up)?);
        }
        Ok(share.min(1.0))
    }

    /// The chance of having left the `up` states by `time`, with the digits of both tails.
    pub fn failed_by(self, time: f64, up: impl Fn() -> Result<Vec<bool>>) -> Result<Chance> {
        let share = |wants_down| self.share(Dependability::Reliability, wants_down, time, (), &up);
        let failed = share(true)?;
        Ok(if failed <= 0.5 {
            Chance::of(failed)
        } else {
            Chance::of(share(false)?).not()
        })
    }

    /// The reliability or availability that `measure` asks for, or its complement.
    fn share(
        self,
        measure: Dependability,
        wants_down: bool,
        time: f64,
        what: impl Serialize,
        up: impl Fn() -> Result<Vec<bool>>,
    ) -> Result<f64> {
        let chain = self.chain;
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
                if wants_down {
                    return Ok(chain.start(&fails));
                }
                // A run that never fails comes to a state from which it cannot.
                let safe: Vec<_> = fails.iter().map(|&chance| chance == 0.0).collect();
                chain.start(&chain.reach(&up, &safe)?)
            }
            Dependability::Reliability | Dependability::Unreliability => {
                let define = || {
                    up().map(|up| Counting {
                        rewards: counted(&up),
                        frozen: complement(&up),
                    })
                };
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

/// States the error that a decision process's ties may hide, and warns if that is large.
pub fn note_doubt(solution: Solution, point: &dyn Arguments) -> Result<Solution> {
    point.state_accuracy(Accuracy::relative(
        solution.doubt.min(point.number(Common::Tolerance)?),
    ));
    if solution.doubt > point.number(Common::Tolerance)? {
        point.warn(
            "some choices tie within rounding, and the process can take so many steps that a \
             better strategy may have gone unseen"
                .to_owned(),
        );
    }
    Ok(solution)
}
