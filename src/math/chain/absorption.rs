//! What happens until a set of states is left: the chance of each way out, and the reward gathered
//! on the way.
//!
//! The strongly connected components are solved one at a time, each after those that it leads to.
//! Within one, the values x satisfy exit rateᵢ · xᵢ = rewardᵢ + Σ rateᵢⱼ · xⱼ, over the other
//! states j.

use super::elimination::{Elimination, either};
use super::matrix::OUTSIDE;
use super::{
    Chain, LEAST_SWEEP_TOLERANCE, Matrix, SMALL, SWEEPS_PER_CHECK, not_reached, ratio_bounds,
};
use crate::error::Result;
use crate::math::numerics::graph::components;
use smallvec::SmallVec;

/// The largest float below 1, which marks a probability that rounds to 1 and is not.
pub(super) const ALMOST: f64 = 1.0 - f64::EPSILON / 2.0;
/// A chance below this, at the end of a float's range, has lost its digits and bounds nothing.
const LEAST_CHANCE: f64 = 1e-290;

/// What the values of states are.
#[derive(Clone, Copy)]
pub(super) enum Quantity<'a> {
    Probability,
    Reward {
        rewards: &'a [f64],
        /// The value of being trapped where nothing is earned.
        trapped: f64,
    },
}

impl Quantity<'_> {
    fn reward(self, state: u32) -> f64 {
        match self {
            Self::Probability => 0.0,
            Self::Reward { rewards, .. } => rewards[state as usize],
        }
    }

    /// A value that mixes different outcomes. As a probability it is neither 0 nor 1, however it
    /// rounds.
    fn mixed(self, value: f64) -> f64 {
        match self {
            Self::Probability => value.clamp(f64::MIN_POSITIVE, ALMOST),
            Self::Reward { .. } => value,
        }
    }
}

/// The ways out of a component. Most components have one member, which needs no allocation.
struct Exits {
    /// Each member's rate out of the component.
    leaving: SmallVec<[f64; 1]>,
    /// Each member's reward, plus its rates out times the values that they lead to.
    gains: SmallVec<[f64; 1]>,
    /// Whether any member has a reward.
    earns: bool,
    /// The least and the greatest of the values that they lead to.
    least: f64,
    most: f64,
}

impl Exits {
    /// With no way out yet.
    #[inline]
    fn new(members: &[u32], quantity: Quantity<'_>) -> Self {
        let gains: SmallVec<[f64; 1]> = members
            .iter()
            .map(|&state| quantity.reward(state))
            .collect();
        Self {
            leaving: SmallVec::from_elem(0.0, members.len()),
            earns: gains.iter().any(|&gain| gain > 0.0),
            gains,
            least: f64::INFINITY,
            most: f64::NEG_INFINITY,
        }
    }

    #[inline]
    fn include(&mut self, member: usize, rate: f64, value: f64) {
        self.leaving[member] += rate;
        self.gains[member] += rate * value;
        self.least = self.least.min(value);
        self.most = self.most.max(value);
    }

    /// The value of every member, where it follows without solving anything.
    #[inline]
    fn uniform_value(&self, quantity: Quantity<'_>) -> Option<f64> {
        let has_no_way_out = self.least > self.most;
        if has_no_way_out {
            return Some(match quantity {
                Quantity::Probability => 0.0,
                Quantity::Reward { .. } if self.earns => f64::INFINITY,
                Quantity::Reward { trapped, .. } => trapped,
            });
        }
        let all_end_alike = self.least == self.most && !self.earns;
        (self.most.is_infinite() || all_end_alike).then_some(self.most)
    }
}

impl Chain {
    /// The probability of reaching `target` through `allowed` states. Exactly 0 and 1 are decided
    /// on the graph.
    pub fn reach(&self, allowed: &[bool], target: &[bool]) -> Result<Vec<f64>> {
        let mut values = super::indicator(target);
        self.absorb(
            |state| allowed[state] && !target[state],
            Quantity::Probability,
            &mut values,
        )?;
        Ok(values)
    }

    /// The mean reward gathered until `target`; infinite where that may never be reached.
    pub fn reward_until(&self, rewards: &[f64], target: &[bool]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.len()];
        let quantity = Quantity::Reward {
            rewards,
            trapped: f64::INFINITY,
        };
        self.absorb(|state| !target[state], quantity, &mut values)?;
        Ok(values)
    }

    /// The mean reward gathered for ever.
    pub fn total_reward(&self, rewards: &[f64]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.len()];
        let quantity = Quantity::Reward {
            rewards,
            trapped: 0.0,
        };
        self.absorb(|_| true, quantity, &mut values)?;
        Ok(values)
    }

    /// Fills in `values` for the states `inside`, from those outside.
    pub(super) fn absorb(
        &self,
        inside: impl Fn(usize) -> bool,
        quantity: Quantity<'_>,
        values: &mut [f64],
    ) -> Result<()> {
        let matrix = &self.matrix;
        let mut numbers = Vec::new();
        let mut large_components = 0.0;
        let solve = |members: &mut [u32]| -> Result<()> {
            members.sort_unstable();
            let mut exits = Exits::new(members, quantity);
            let inner = if let [state] = *members {
                for (target, rate) in matrix.exits(state as usize) {
                    exits.include(0, rate, values[target]);
                }
                None
            } else {
                numbers.resize(self.len(), OUTSIDE);
                Some(matrix.among(members, &mut numbers, |member, target, rate| {
                    exits.include(member, rate, values[target])
                }))
            };
            if let Some(value) = exits.uniform_value(quantity) {
                for &state in members.iter() {
                    values[state as usize] = value;
                }
            } else if let Some(inner) = inner {
                // Errors add up along a path of components, so the k-th that may be iterated gets a
                // k²-th of the tolerance.
                large_components += f64::from(members.len() > SMALL);
                let tolerance = self.tolerance / (10.0 * large_components * large_components);
                let solution = self.solve_component(&inner, &exits, tolerance)?;
                for (&state, value) in members.iter().zip(solution) {
                    values[state as usize] = quantity.mixed(value);
                }
            } else {
                values[members[0] as usize] = quantity.mixed(exits.gains[0] / exits.leaving[0]);
            }
            Ok(())
        };
        components(self.len(), inside, |state| matrix.targets(state), solve)
    }

    /// The values of a component with several members.
    fn solve_component(&self, inner: &Matrix, exits: &Exits, tolerance: f64) -> Result<Vec<f64>> {
        let Exits { leaving, gains, .. } = exits;
        let direct = |budget| Some(Elimination::new(inner, leaving, budget)?.solve(gains));
        let mut sweeps = Sweeps::new(inner, leaving, gains, tolerance);
        let solution = either(inner, direct, |count| sweeps.run(count))
            .ok_or_else(|| not_reached(self.tolerance, self.len()))?;
        if !solution.iter().all(|x| x.is_finite()) {
            return Err(unfinished!(
                "a mean time or reward is finite, but past the largest number, 1.8e308"
            ));
        }
        Ok(solution)
    }
}

/// Sound value iteration (Quatmann and Katoen, 2018), with Gauss–Seidel sweeps.
///
/// Each state carries what it has gained so far, its chance of having left, and its chance of still
/// being inside. Every true value lies between the least and the greatest ratio of the first two. A
/// state's own value is therefore its gain, plus its chance of being inside times a number between
/// those bounds.
struct Sweeps<'a> {
    matrix: &'a Matrix,
    leaving: &'a [f64],
    gains: &'a [f64],
    tolerance: f64,
    /// `[gained, left, inside]`, as an array so that one pass over a row sums all three.
    state: Vec<[f64; 3]>,
}

impl<'a> Sweeps<'a> {
    fn new(matrix: &'a Matrix, leaving: &'a [f64], gains: &'a [f64], tolerance: f64) -> Self {
        Self {
            matrix,
            leaving,
            gains,
            tolerance: tolerance.max(LEAST_SWEEP_TOLERANCE),
            state: Vec::new(),
        }
    }

    /// Carries on for at most so many sweeps; `None` if the bounds have not met by then.
    fn run(&mut self, sweeps: usize) -> Option<Vec<f64>> {
        self.state.resize(self.matrix.len(), [0.0, 0.0, 1.0]);
        let stays: Vec<f64> = (0..self.matrix.len())
            .map(|i| 1.0 / (self.leaving[i] + self.matrix.exit_rate(i)))
            .collect();
        for sweep in 1..=sweeps {
            for i in (0..self.matrix.len()).rev() {
                let [gained, left, inside] = self.matrix.at(i).times_each(&self.state);
                self.state[i] = [
                    (gained + self.gains[i]) * stays[i],
                    (left + self.leaving[i]) * stays[i],
                    inside * stays[i],
                ];
            }
            if sweep.is_multiple_of(SWEEPS_PER_CHECK)
                && let Some(solution) = self.solution()
            {
                return Some(solution);
            }
        }
        None
    }

    /// The middle of each state's bounds, if they are all within the tolerance.
    fn solution(&self) -> Option<Vec<f64>> {
        let (low, high) = ratio_bounds(
            self.state
                .iter()
                .map(|&[gained, left, _]| (gained, if left > LEAST_CHANCE { left } else { 0.0 })),
        );
        let have_met = self.state.iter().all(|&[gained, _, inside]| {
            inside * (high - low) <= self.tolerance * (gained + inside * low)
        });
        let middle = |&[gained, _, inside]: &[f64; 3]| gained + inside * (low + high) / 2.0;
        have_met.then(|| self.state.iter().map(middle).collect())
    }
}
