//! What happens until a set of states is left: the chance of each way out, and the reward gathered on the way.
//!
//! The strongly connected components are solved one at a time, each after those that it leads to.

use super::elimination::{Elimination, either};
use super::{Chain, Matrix, not_reached, ratio_bounds};
use crate::error::Result;
use crate::math::numerics::graph::components;

/// The largest float below 1, which marks a probability that rounds to 1 and is not.
const ALMOST: f64 = 1.0 - f64::EPSILON / 2.0;

impl Chain {
    /// The probability of reaching `target` through `allowed` states. Exactly 0 and 1 are decided on the graph.
    pub fn reach(&self, allowed: &[bool], target: &[bool]) -> Result<Vec<f64>> {
        let mut values = super::indicator(target);
        self.absorb(|state| allowed[state] && !target[state], None, &mut values)?;
        Ok(values)
    }

    /// The mean reward gathered until `target`; infinite where that may never be reached.
    pub fn reward_until(&self, rewards: &[f64], target: &[bool]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.len()];
        self.absorb(
            |state| !target[state],
            Some((rewards, f64::INFINITY)),
            &mut values,
        )?;
        Ok(values)
    }

    /// The mean reward gathered for ever.
    pub fn total_reward(&self, rewards: &[f64]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.len()];
        self.absorb(|_| true, Some((rewards, 0.0)), &mut values)?;
        Ok(values)
    }

    /// Fills in `values` for the states `inside`, from those outside. With rewards comes the value of being trapped
    /// where nothing is earned. Without them, the values are probabilities.
    pub(super) fn absorb(
        &self,
        inside: impl Fn(usize) -> bool,
        rewards: Option<(&[f64], f64)>,
        values: &mut [f64],
    ) -> Result<()> {
        let (matrix, mut numbers, mut iterated) = (&self.matrix, Vec::new(), 0.0);
        let reward = |state: u32| rewards.map_or(0.0, |(rewards, _)| rewards[state as usize]);
        components(
            self.len(),
            inside,
            |state| matrix.targets(state),
            |members| {
                // Whether every way out leads to the same value, and whether any leads to more than 0.
                let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
                let (mut leaving, mut gains) = (
                    smallvec::SmallVec::<[f64; 1]>::from_elem(0.0, members.len()),
                    smallvec::SmallVec::<[f64; 1]>::new(),
                );
                members.sort_unstable();
                gains.extend(members.iter().map(|&state| reward(state)));
                let earns = gains.iter().any(|&gain| gain > 0.0);
                let mut leave = |member: usize, target: usize, rate: f64| {
                    (leaving[member], gains[member]) = (
                        leaving[member] + rate,
                        gains[member] + rate * values[target],
                    );
                    (least, most) = (least.min(values[target]), most.max(values[target]));
                };
                let inner = if let [state] = *members {
                    matrix
                        .exits(state as usize)
                        .for_each(|(target, rate)| leave(0, target, rate));
                    None
                } else {
                    numbers.resize(self.len(), u32::MAX);
                    Some(matrix.among(members, &mut numbers, leave))
                };
                let uniform = match rewards {
                    Some((_, trapped)) if least > most => {
                        Some(if earns { f64::INFINITY } else { trapped })
                    }
                    None if least > most => Some(0.0),
                    _ if most.is_infinite() || (least == most && !earns) => Some(most),
                    _ => None,
                };
                let mixed = |value: f64| {
                    if rewards.is_some() {
                        value
                    } else {
                        value.clamp(f64::MIN_POSITIVE, ALMOST)
                    }
                };
                match (uniform, inner) {
                    (Some(value), _) => members
                        .iter()
                        .for_each(|&state| values[state as usize] = value),
                    (None, None) => values[members[0] as usize] = mixed(gains[0] / leaving[0]),
                    (None, Some(inner)) => {
                        let direct = |budget| {
                            Some(Elimination::new(&inner, &leaving, budget)?.solve(&gains))
                        };
                        // Errors add up along a path of components, so the k-th that is iterated gets a k²-th of the tolerance.
                        iterated += f64::from(members.len() > super::SMALL);
                        let mut sweeps = Sweeps::new(
                            &inner,
                            &leaving,
                            &gains,
                            self.tolerance / (10.0 * iterated * iterated),
                        );
                        let solution = either(&inner, direct, |count| sweeps.run(count));
                        let solution =
                            solution.ok_or_else(|| not_reached(self.tolerance, self.len()))?;
                        if !solution.iter().all(|x| x.is_finite()) {
                            return Err(unfinished!(
                                "a mean time or reward is finite, but past the largest number, 1.8e308"
                            ));
                        }
                        members
                            .iter()
                            .zip(solution)
                            .for_each(|(&state, value)| values[state as usize] = mixed(value));
                    }
                }
                Ok(())
            },
        )
    }
}

/// Sound value iteration (Quatmann and Katoen, 2018), with Gauss–Seidel sweeps.
///
/// Each state carries what it has gained so far, its chance of having left, and its chance of still being inside.
/// Every true value lies between the least and the greatest ratio of the first two.
struct Sweeps<'a> {
    matrix: &'a Matrix,
    leaving: &'a [f64],
    gains: &'a [f64],
    tolerance: f64,
    state: Vec<[f64; 3]>,
}

impl<'a> Sweeps<'a> {
    fn new(matrix: &'a Matrix, leaving: &'a [f64], gains: &'a [f64], tolerance: f64) -> Self {
        Self {
            matrix,
            leaving,
            gains,
            tolerance: tolerance.max(1e-13),
            state: Vec::new(),
        }
    }

    fn run(&mut self, sweeps: usize) -> Option<Vec<f64>> {
        self.state.resize(self.matrix.len(), [0.0, 0.0, 1.0]);
        let stays: Vec<f64> = (0..self.matrix.len())
            .map(|i| 1.0 / (self.leaving[i] + self.matrix.exit_rate(i)))
            .collect();
        for sweep in 1..=sweeps {
            for i in (0..self.matrix.len()).rev() {
                let [gained, left, inside] = self.matrix.row_times_each(i, &self.state);
                self.state[i] = [
                    (gained + self.gains[i]) * stays[i],
                    (left + self.leaving[i]) * stays[i],
                    inside * stays[i],
                ];
            }
            if sweep % 4 == 0 {
                // A chance at the end of a float's range has lost its digits, and bounds nothing.
                let pairs = self
                    .state
                    .iter()
                    .map(|&[gained, left, _]| (gained, if left > 1e-290 { left } else { 0.0 }));
                let (low, high) = ratio_bounds(pairs);
                if self.state.iter().all(|&[gained, _, inside]| {
                    inside * (high - low) <= self.tolerance * (gained + inside * low)
                }) {
                    return Some(
                        self.state
                            .iter()
                            .map(|&[gained, _, inside]| gained + inside * (low + high) / 2.0)
                            .collect(),
                    );
                }
            }
        }
        None
    }
}
