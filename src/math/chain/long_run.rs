//! Time averages over an endless run. They exist for reducible and periodic chains too.
//!
//! A run ends up in a closed component, where its average is Σ πᵢ · rewardᵢ with the stationary
//! distribution π. Any other state's value is the mean of those averages, by its chances of ending
//! in each.

use super::absorption::Quantity;
use super::elimination::{Elimination, FULL_BUDGET, either};
use super::matrix::OUTSIDE;
use super::{
    Chain, LEAST_SWEEP_TOLERANCE, Matrix, SWEEPS_PER_CHECK, not_reached, ratio_bounds, spread_out,
};
use crate::error::Result;
use crate::math::numerics::Wide;
use crate::math::numerics::graph::components;

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    All,
    /// The components that are never left.
    Closed,
}

/// A strongly connected component, ready to be solved for any arrivals.
struct Eliminated {
    members: Vec<u32>,
    elimination: Elimination,
    is_closed: bool,
}

impl Chain {
    /// Calls `visit` with each strongly connected component, its inner matrix and its states' rates
    /// out of it.
    fn each_component(
        &self,
        wanted: Wanted,
        mut visit: impl FnMut(&[u32], Matrix, Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        let closed_only = wanted == Wanted::Closed;
        let mut numbers = vec![OUTSIDE; self.len()];
        components(
            self.len(),
            |_| true,
            |state| self.matrix.targets(state),
            |members| {
                // Most single states are passed through, and are spared a matrix of their own.
                if closed_only
                    && matches!(*members, [state] if self.matrix.exit_rate(state as usize) > 0.0)
                {
                    return Ok(());
                }
                members.sort_unstable();
                let mut leaving = vec![0.0; members.len()];
                let inner = self.matrix.among(members, &mut numbers, |member, _, rate| {
                    leaving[member] += rate
                });
                if closed_only && leaving.iter().any(|&rate| rate > 0.0) {
                    Ok(())
                } else {
                    visit(members, inner, leaving)
                }
            },
        )
    }

    /// The long-run mean of `rewards`, from each state.
    pub fn long_run(&self, rewards: &[f64]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.len()];
        let mut closed = vec![false; self.len()];
        self.each_component(Wanted::Closed, |members, inner, leaving| {
            let own_rewards: Vec<f64> = members
                .iter()
                .map(|&state| rewards[state as usize])
                .collect();
            let mean = self
                .stationary_mean(&inner, &leaving, &own_rewards)
                .filter(|mean| mean.is_finite())
                .ok_or_else(|| not_reached(self.tolerance, self.len()))?;
            for &state in members {
                values[state as usize] = mean;
                closed[state as usize] = true;
            }
            Ok(())
        })?;
        if closed.contains(&false) {
            // What is earned on the way counts for nothing in the long run.
            let nothing = vec![0.0; self.len()];
            let quantity = Quantity::Reward {
                rewards: &nothing,
                trapped: 0.0,
            };
            self.absorb(|state| !closed[state], quantity, &mut values)?;
        }
        Ok(values)
    }

    /// The long-run mean of `rewards` in a closed component.
    fn stationary_mean(&self, inner: &Matrix, leaving: &[f64], rewards: &[f64]) -> Option<f64> {
        if rewards.iter().all(|&reward| reward == rewards[0]) {
            return Some(rewards[0]);
        }
        let direct = |budget| {
            let times = Elimination::new(inner, leaving, budget)?.times(&vec![0.0; rewards.len()]);
            let earned: Wide = times
                .iter()
                .zip(rewards)
                .map(|(&time, &reward)| time * Wide::from(reward))
                .sum();
            let total: Wide = times.into_iter().sum();
            Some((earned / total).float())
        };
        let mut averages = Averages {
            matrix: inner,
            rewards,
            tolerance: (self.tolerance / 10.0).max(LEAST_SWEEP_TOLERANCE),
            pairs: Vec::new(),
        };
        either(inner, direct, |sweeps| averages.run(sweeps))
    }

    /// The long-run share of time in each state, from the initial distribution. This is by
    /// elimination alone, and fails where that is too much work.
    pub fn long_run_distribution(&self) -> Result<Vec<f64>> {
        let mut parts = Vec::new();
        self.each_component(Wanted::All, |members, inner, leaving| {
            let elimination = Elimination::new(&inner, &leaving, FULL_BUDGET)
                .ok_or_else(|| not_reached(self.tolerance, self.len()))?;
            parts.push(Eliminated {
                members: members.to_vec(),
                elimination,
                is_closed: leaving.iter().all(|&rate| rate == 0.0),
            });
            Ok(())
        })?;
        let mut arrivals = spread_out(&self.initial, self.len());
        let mut shares = vec![0.0; self.len()];
        // In reverse, each component comes after all that lead to it, so its arrivals are complete.
        for part in parts.iter().rev() {
            let members = &part.members;
            let entering: Vec<f64> = members
                .iter()
                .map(|&state| arrivals[state as usize])
                .collect();
            if part.is_closed {
                let chance: f64 = entering.iter().sum();
                let times = part.elimination.times(&vec![0.0; members.len()]);
                let total: Wide = times.iter().copied().sum();
                for (&state, time) in members.iter().zip(times) {
                    shares[state as usize] = (Wide::from(chance) * time / total).float();
                }
            } else {
                for (&state, time) in members.iter().zip(part.elimination.times(&entering)) {
                    for (target, rate) in self.matrix.exits(state as usize) {
                        arrivals[target] += (time * Wide::from(rate)).float();
                    }
                }
            }
        }
        Ok(shares)
    }
}

/// Bounds on the long-run mean of a closed component.
///
/// A Gauss–Seidel sweep is itself a step of a Markov chain. Sweeping the reward and the time of a
/// visit therefore keeps the ratio of their stationary means, which is the answer, between the
/// least and the greatest of their ratios.
struct Averages<'a> {
    matrix: &'a Matrix,
    rewards: &'a [f64],
    tolerance: f64,
    /// `[reward, time]` for each state; empty before the first sweep.
    pairs: Vec<[f64; 2]>,
}

impl Averages<'_> {
    /// The share of its old value that a state keeps in a sweep, which stops a periodic chain from
    /// cycling.
    const INERTIA: f64 = 0.05;

    /// Carries on for at most so many sweeps; `None` if the bounds have not met by then.
    fn run(&mut self, sweeps: usize) -> Option<f64> {
        let count = self.matrix.len();
        let stays: Vec<f64> = (0..count).map(|i| 1.0 / self.matrix.exit_rate(i)).collect();
        if self.pairs.is_empty() {
            self.pairs = vec![[0.0; 2]; count];
            for i in (0..count).rev() {
                let [reward, time] = self.matrix.at(i).times_each(&self.pairs);
                self.pairs[i] = [reward + self.rewards[i], time + 1.0]
                    .map(|sum| sum * stays[i] * (1.0 - Self::INERTIA));
            }
        }
        for sweep in 1..=sweeps {
            let pairs = &mut self.pairs[..count];
            for (i, row) in self.matrix.rows(0..count).enumerate().rev() {
                let sums = row.times_each(pairs);
                let old = pairs[i];
                pairs[i] = [0, 1]
                    .map(|k| sums[k] * stays[i] * (1.0 - Self::INERTIA) + Self::INERTIA * old[k]);
            }
            if sweep.is_multiple_of(SWEEPS_PER_CHECK) {
                let (low, high) =
                    ratio_bounds(self.pairs.iter().map(|&[reward, time]| (reward, time)));
                if high - low <= self.tolerance * low {
                    return Some((low + high) / 2.0);
                }
            }
        }
        None
    }
}
