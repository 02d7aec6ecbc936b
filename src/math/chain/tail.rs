//! Long horizons on large chains.
//!
//! After enough steps, a chain that has not been absorbed has forgotten where it started: from every state, survivors
//! have the same mean reward and the same chance of absorption in the next step. Those ratios are bounded by their
//! least and greatest values over the states, now and at every later step. Once the bounds meet, the rest is geometric.

use super::transient::{Gather, Process};
use super::{ratio_bounds, weighted};

pub struct Tail {
    steps: f64,
    /// The relative gap between the bounds.
    spread: f64,
    /// For survivors: the chance of absorption in a step, the mean reward, and the mean reward of where they are absorbed.
    hazard: f64,
    surviving_reward: f64,
    absorbed_reward: f64,
    /// For each state: the chance of surviving so far, the mean reward of the absorbed, and the total gathered.
    states: [Vec<f64>; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    /// Give up once the bounds close too slowly to meet in time.
    WhilePromising,
    Full,
}

impl Tail {
    pub fn find(
        process: &Process,
        rewards: &[f64],
        most_steps: usize,
        patience: Patience,
    ) -> Option<Self> {
        let (step, count) = (&process.step, process.step.len());
        let absorbing: Vec<bool> = (0..count)
            .map(|state| step.exit_rate(state) == 0.0)
            .collect();
        let start = |state: usize| {
            let absorbed = || step.row(state).filter(|entry| absorbing[entry.0]);
            let (hazard, gain) = (
                absorbed().map(|entry| entry.1).sum(),
                absorbed().map(|entry| entry.1 * rewards[entry.0]).sum(),
            );
            if absorbing[state] {
                [0.0, 0.0, 0.0, 0.0, rewards[state]]
            } else {
                [1.0, hazard, rewards[state], gain, 0.0]
            }
        };
        let mut now: Vec<[f64; 5]> = (0..count).map(start).collect();
        let (mut next, mut total) = (now.clone(), vec![0.0; count]);
        let (target, mut earlier_spread) = ((process.tolerance / 1e4).max(2e-14), f64::INFINITY);
        for steps in 1..=most_steps {
            total
                .iter_mut()
                .zip(&now)
                .for_each(|(total, parts)| *total += parts[2] + parts[4]);
            step.each_row(&mut next, |state| step.row_times_each(state, &now));
            std::mem::swap(&mut now, &mut next);
            if steps % 32 == 0 {
                let bounds = [1, 2, 3].map(|k| {
                    ratio_bounds(
                        now.iter()
                            .filter(|parts| parts[0] > 0.0)
                            .map(|parts| (parts[k], parts[0])),
                    )
                });
                let spread = bounds
                    .iter()
                    .map(|&(low, high)| if high > low { (high - low) / low } else { 0.0 })
                    .fold(0.0, f64::max);
                if patience == Patience::WhilePromising && steps.is_power_of_two() {
                    let pace = libm::log(std::mem::replace(&mut earlier_spread, spread) / spread)
                        / (steps / 2) as f64;
                    let can_meet = pace * (most_steps - steps) as f64 >= libm::log(spread / target);
                    if steps >= 1024 && spread > target && !can_meet {
                        return None;
                    }
                }
                if spread <= target {
                    let [hazard, surviving_reward, gain] = bounds
                        .map(|(low, high)| if high >= low { (low + high) / 2.0 } else { 0.0 });
                    let states = [
                        now.iter().map(|parts| parts[0]).collect(),
                        now.iter().map(|parts| parts[4]).collect(),
                        total,
                    ];
                    let absorbed_reward = if hazard > 0.0 { gain / hazard } else { 0.0 };
                    return Some(Self {
                        steps: steps as f64,
                        spread,
                        hazard,
                        surviving_reward,
                        absorbed_reward,
                        states,
                    });
                }
            }
        }
        None
    }

    /// How the three numbers of a state make up its value at `time`; `None` if the tail cannot vouch for that time.
    fn weights(&self, process: &Process, time: f64, gather: Gather) -> Option<[f64; 3]> {
        let (h, expected) = (self.hazard, process.expected_steps(time));
        let (decay, later) = (-libm::log1p(-h), expected - self.steps);
        let exponent = if process.rate.is_some() {
            expected * h - self.steps * decay
        } else {
            later * decay
        };
        // The chance of fewer steps than were taken must be nil, also once it is weighted by survival.
        let far = expected * (1.0 - h) - 40.0 * expected.sqrt() > self.steps;
        if !far || self.spread * (1.0 + exponent.min(750.0)) > process.tolerance {
            return None;
        }
        let (surviving, absorbed) = (libm::exp(-exponent), -libm::expm1(-exponent));
        if gather == Gather::At {
            return Some([
                self.surviving_reward * surviving + self.absorbed_reward * absorbed,
                1.0,
                0.0,
            ]);
        }
        // Steps spent absorbed are `later` less those spent surviving, written so that nothing cancels.
        let beyond_linear = |x: f64| {
            if x < 1e-3 {
                x * x / 2.0 * (1.0 - x / 3.0 * (1.0 - x / 4.0 * (1.0 - x / 5.0)))
            } else {
                x + libm::expm1(-x)
            }
        };
        let excess = beyond_linear(decay)
            * if process.rate.is_some() {
                self.steps
            } else {
                -later
            };
        let (alive, dead) = if h > 0.0 {
            (absorbed / h, (beyond_linear(exponent) + excess) / h)
        } else {
            (later, 0.0)
        };
        Some(
            [
                self.surviving_reward * alive + self.absorbed_reward * dead,
                later,
                1.0,
            ]
            .map(|weight| weight / process.rate.unwrap_or(1.0)),
        )
    }

    pub fn values(&self, process: &Process, time: f64, gather: Gather) -> Option<Vec<f64>> {
        let weights = self.weights(process, time, gather)?;
        Some(
            (0..process.step.len())
                .map(|state| (0..3).map(|k| weights[k] * self.states[k][state]).sum())
                .collect(),
        )
    }

    pub fn value(
        &self,
        process: &Process,
        initial: &[(u32, f64)],
        time: f64,
        gather: Gather,
    ) -> Option<f64> {
        Some(
            self.weights(process, time, gather)?
                .iter()
                .zip(&self.states)
                .map(|(weight, values)| weight * weighted(initial, values))
                .sum(),
        )
    }
}
