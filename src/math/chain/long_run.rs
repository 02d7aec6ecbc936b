//! Time averages over an endless run. They exist for reducible and periodic chains too.

use super::elimination::{Elimination, either};
use super::{Chain, Matrix, not_reached, ratio_bounds};
use crate::error::Result;
use crate::math::numerics::Wide;
use crate::math::numerics::graph::components;

impl Chain {
    /// Calls `visit` with each strongly connected component, its inner matrix and its states' rates out of it.
    fn each_component(
        &self,
        closed_only: bool,
        mut visit: impl FnMut(&[u32], Matrix, Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        let mut numbers = vec![u32::MAX; self.len()];
        components(
            self.len(),
            |_| true,
            |state| self.matrix.targets(state),
            |members| {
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
        let (mut values, mut closed) = (vec![0.0; self.len()], vec![false; self.len()]);
        self.each_component(true, |members, inner, leaving| {
            let rewards: Vec<f64> = members
                .iter()
                .map(|&state| rewards[state as usize])
                .collect();
            let direct = |budget| {
                let times =
                    Elimination::new(&inner, &leaving, budget)?.times(&vec![0.0; members.len()]);
                let earned: Wide = times
                    .iter()
                    .zip(&rewards)
                    .map(|(&time, &reward)| time * reward.into())
                    .sum();
                Some((earned / times.into_iter().sum()).float())
            };
            let mut averages = Averages {
                matrix: &inner,
                rewards: &rewards,
                tolerance: (self.tolerance / 10.0).max(1e-13),
                pairs: Vec::new(),
            };
            let mean = if rewards.iter().all(|&reward| reward == rewards[0]) {
                Some(rewards[0])
            } else {
                either(&inner, direct, |sweeps| averages.run(sweeps))
            };
            let mean = mean
                .filter(|mean| mean.is_finite())
                .ok_or_else(|| not_reached(self.tolerance, self.len()))?;
            members
                .iter()
                .for_each(|&state| (values[state as usize], closed[state as usize]) = (mean, true));
            Ok(())
        })?;
        if closed.contains(&false) {
            self.absorb(
                |state| !closed[state],
                Some((&vec![0.0; self.len()], 0.0)),
                &mut values,
            )?;
        }
        Ok(values)
    }

    /// The long-run share of time in each state, from the initial distribution.
    pub fn long_run_distribution(&self) -> Result<Vec<f64>> {
        let mut parts = Vec::new();
        self.each_component(false, |members, inner, leaving| {
            let elimination = Elimination::new(&inner, &leaving, 8_000_000_000)
                .ok_or_else(|| not_reached(self.tolerance, self.len()))?;
            parts.push((
                members.to_vec(),
                elimination,
                leaving.iter().all(|&rate| rate == 0.0),
            ));
            Ok(())
        })?;
        let (mut arrivals, mut shares) = (vec![0.0; self.len()], vec![0.0; self.len()]);
        self.initial
            .iter()
            .for_each(|&(state, chance)| arrivals[state as usize] += chance);
        for (members, elimination, closed) in parts.iter().rev() {
            let entering: Vec<f64> = members
                .iter()
                .map(|&state| arrivals[state as usize])
                .collect();
            let chance: f64 = entering.iter().sum();
            let times = elimination.times(&if *closed {
                vec![0.0; members.len()]
            } else {
                entering
            });
            let total: Wide = times.iter().copied().sum();
            for (&state, time) in members.iter().zip(times) {
                if *closed {
                    shares[state as usize] = (Wide::from(chance) * time / total).float();
                } else {
                    self.matrix
                        .exits(state as usize)
                        .for_each(|(target, rate)| {
                            arrivals[target] += (time * rate.into()).float()
                        });
                }
            }
        }
        Ok(shares)
    }
}

/// Bounds on the long-run mean of a closed component.
///
/// A Gauss–Seidel sweep is itself a step of a Markov chain. Sweeping the reward and the time of a visit therefore
/// keeps the ratio of their stationary means, which is the answer, between the least and the greatest of their ratios.
struct Averages<'a> {
    matrix: &'a Matrix,
    rewards: &'a [f64],
    tolerance: f64,
    pairs: Vec<[f64; 2]>,
}

impl Averages<'_> {
    /// The share of its old value that a state keeps in a sweep, which stops a periodic chain from cycling.
    const INERTIA: f64 = 0.05;

    fn run(&mut self, sweeps: usize) -> Option<f64> {
        let count = self.matrix.len();
        let stays: Vec<f64> = (0..count).map(|i| 1.0 / self.matrix.exit_rate(i)).collect();
        if self.pairs.is_empty() {
            self.pairs = vec![[0.0; 2]; count];
            for i in (0..count).rev() {
                let [reward, time] = self.matrix.row_times_each(i, &self.pairs);
                self.pairs[i] = [reward + self.rewards[i], time + 1.0]
                    .map(|sum| sum * stays[i] * (1.0 - Self::INERTIA));
            }
        }
        for sweep in 1..=sweeps {
            for i in (0..count).rev() {
                let (sums, old) = (self.matrix.row_times_each(i, &self.pairs), self.pairs[i]);
                self.pairs[i] = [0, 1]
                    .map(|k| sums[k] * stays[i] * (1.0 - Self::INERTIA) + Self::INERTIA * old[k]);
            }
            if sweep % 4 == 0 {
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
