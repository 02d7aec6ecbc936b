//! Long horizons on large chains.
//!
//! After enough steps, a chain that has not been absorbed has forgotten where it started: from
//! every state, survivors have the same mean reward and the same chance of absorption in the next
//! step. Those ratios are bounded by their least and greatest values over the states, now and at
//! every later step. Once the bounds meet, the rest is geometric.

use super::process::{Gather, Process};
use super::{Matrix, ratio_bounds, weighted};

/// The bounds are compared once in so many steps.
const STEPS_PER_CHECK: usize = 32;
/// The pace at which they close is not judged before this many steps.
const FAIR_TRIAL: usize = 1024;
/// They must meet this many times closer than the tolerance, since the exponent of survival
/// multiplies their gap.
const SHARPNESS: f64 = 1e4;
/// Rounding may keep them this far apart.
const LEAST_SPREAD: f64 = 2e-14;
/// Beyond this x, e⁻ˣ is 0 as a float, so its error grows no further.
const MAX_EXPONENT: f64 = 750.0;
/// A Poisson count this many standard deviations below its mean is too unlikely for a float.
const DEVIATIONS: f64 = 40.0;

/// Five means from one state, after the steps so far. They are an array so that one pass over the
/// matrix steps them all. The constants below are their positions.
type Means = [f64; 5];
/// The chance of not being absorbed yet.
const SURVIVING: usize = 0;
/// The chance of being absorbed in the next step.
const ABSORBED_NEXT: usize = 1;
/// The reward, on the paths that survive.
const SURVIVING_REWARD: usize = 2;
/// The reward of where the next step leads, on the paths that it absorbs.
const NEXT_REWARD: usize = 3;
/// The reward, on the paths that are absorbed already.
const ABSORBED_REWARD: usize = 4;

/// The terms that make up a state's value.
struct Terms<T> {
    /// The chance of surviving the steps that were taken.
    surviving: T,
    /// The mean reward, on the paths that they absorbed.
    absorbed: T,
    /// The total gathered in them.
    gathered: T,
}

pub struct Tail {
    /// How many steps were taken.
    steps: f64,
    /// The relative gap between the bounds.
    spread: f64,
    /// A survivor's chance of absorption in a step.
    hazard: f64,
    /// The mean reward of survivors.
    surviving_reward: f64,
    /// The mean reward of where they are absorbed.
    absorbed_reward: f64,
    states: Terms<Vec<f64>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    /// Give up once the bounds close too slowly to meet in time.
    WhilePromising,
    Full,
}

/// Each state's means before any step.
fn first_means(step: &Matrix, rewards: &[f64]) -> Vec<Means> {
    let absorbing: Vec<bool> = (0..step.len())
        .map(|state| step.exit_rate(state) == 0.0)
        .collect();
    let of_state = |state: usize| {
        let mut means: Means = [0.0; 5];
        if absorbing[state] {
            means[ABSORBED_REWARD] = rewards[state];
        } else {
            let absorbed = || step.row(state).filter(|&(to, _)| absorbing[to]);
            means[SURVIVING] = 1.0;
            means[ABSORBED_NEXT] = absorbed().map(|(_, chance)| chance).sum();
            means[SURVIVING_REWARD] = rewards[state];
            means[NEXT_REWARD] = absorbed().map(|(to, chance)| chance * rewards[to]).sum();
        }
        means
    };
    (0..step.len()).map(of_state).collect()
}

/// The least and the greatest, over the states, of one of the means given survival.
fn bounds_for_survivors(states: &[Means], position: usize) -> (f64, f64) {
    let surviving = states.iter().filter(|means| means[SURVIVING] > 0.0);
    ratio_bounds(surviving.map(|means| (means[position], means[SURVIVING])))
}

/// e⁻ˣ − (1 − x), by its series up to x⁵ where the terms would cancel.
fn beyond_linear(x: f64) -> f64 {
    if x < 1e-3 {
        x * x / 2.0 * (1.0 - x / 3.0 * (1.0 - x / 4.0 * (1.0 - x / 5.0)))
    } else {
        x + libm::expm1(-x)
    }
}

impl Tail {
    /// Steps until the bounds meet; `None` if they do not within `most_steps`.
    pub fn find(
        process: &Process,
        rewards: &[f64],
        most_steps: usize,
        patience: Patience,
    ) -> Option<Self> {
        let step = &process.step;
        let target = (process.tolerance / SHARPNESS).max(LEAST_SPREAD);
        let mut now = first_means(step, rewards);
        let mut next = now.clone();
        let mut gathered = vec![0.0; step.len()];
        let mut spread_at_half = f64::INFINITY;
        for steps in 1..=most_steps {
            for (total, means) in gathered.iter_mut().zip(&now) {
                *total += means[SURVIVING_REWARD] + means[ABSORBED_REWARD];
            }
            step.multiply_each(&now, &mut next);
            std::mem::swap(&mut now, &mut next);
            if !steps.is_multiple_of(STEPS_PER_CHECK) {
                continue;
            }
            let bounds = [ABSORBED_NEXT, SURVIVING_REWARD, NEXT_REWARD]
                .map(|position| bounds_for_survivors(&now, position));
            let spread = bounds
                .iter()
                .map(|&(low, high)| if high > low { (high - low) / low } else { 0.0 })
                .fold(0.0, f64::max);
            if patience == Patience::WhilePromising && steps.is_power_of_two() {
                // The gap is taken to go on closing geometrically, as over the last half of the
                // steps.
                let pace = libm::log(spread_at_half / spread) / (steps / 2) as f64;
                let can_meet = pace * (most_steps - steps) as f64 >= libm::log(spread / target);
                if steps >= FAIR_TRIAL && spread > target && !can_meet {
                    return None;
                }
                spread_at_half = spread;
            }
            if spread <= target {
                let [hazard, surviving_reward, next_reward] =
                    bounds.map(|(low, high)| if high >= low { (low + high) / 2.0 } else { 0.0 });
                return Some(Self {
                    steps: steps as f64,
                    spread,
                    hazard,
                    surviving_reward,
                    absorbed_reward: if hazard > 0.0 {
                        next_reward / hazard
                    } else {
                        0.0
                    },
                    states: Terms {
                        surviving: now.iter().map(|means| means[SURVIVING]).collect(),
                        absorbed: now.iter().map(|means| means[ABSORBED_REWARD]).collect(),
                        gathered,
                    },
                });
            }
        }
        None
    }

    /// The weight of each term in a value at `time`; `None` if the tail cannot vouch for that time.
    ///
    /// With the hazard h, a survivor of the n steps taken survives N steps in all with the chance
    /// (1 − h)^(N − n). For a Poisson N with the mean m, that averages to exp(−mh) / (1 − h)ⁿ. The
    /// steps that it spends surviving are its chance of absorption over h.
    fn weights(&self, process: &Process, time: f64, gather: Gather) -> Option<Terms<f64>> {
        let h = self.hazard;
        let decay = -libm::log1p(-h);
        let expected = process.expected_steps(time);
        let later = expected - self.steps;
        let is_continuous = process.rate.is_some();
        let exponent = if is_continuous {
            expected * h - self.steps * decay
        } else {
            later * decay
        };
        // The chance of fewer steps than were taken must be nil, also once it is weighted by
        // survival.
        let is_far = expected * (1.0 - h) - DEVIATIONS * expected.sqrt() > self.steps;
        let error = self.spread * (1.0 + exponent.min(MAX_EXPONENT));
        if !is_far || error > process.tolerance {
            return None;
        }
        let surviving = libm::exp(-exponent);
        let absorbed = -libm::expm1(-exponent);
        if gather == Gather::At {
            return Some(Terms {
                surviving: self.surviving_reward * surviving + self.absorbed_reward * absorbed,
                absorbed: 1.0,
                gathered: 0.0,
            });
        }
        // Steps spent absorbed are `later` less those spent surviving, written so that nothing
        // cancels. The excess is that of `later` · h over the exponent.
        let excess = beyond_linear(decay) * if is_continuous { self.steps } else { -later };
        let (steps_surviving, steps_absorbed) = if h > 0.0 {
            (absorbed / h, (beyond_linear(exponent) + excess) / h)
        } else {
            (later, 0.0)
        };
        let earned =
            self.surviving_reward * steps_surviving + self.absorbed_reward * steps_absorbed;
        let rate = process.rate.unwrap_or(1.0);
        Some(Terms {
            surviving: earned / rate,
            absorbed: later / rate,
            gathered: 1.0 / rate,
        })
    }

    /// The weighted sum of the terms, each of which `read` takes from its values for all states.
    fn combine(&self, weights: &Terms<f64>, read: impl Fn(&[f64]) -> f64) -> f64 {
        weights.surviving * read(&self.states.surviving)
            + weights.absorbed * read(&self.states.absorbed)
            + weights.gathered * read(&self.states.gathered)
    }

    /// The value from every state.
    pub fn values(&self, process: &Process, time: f64, gather: Gather) -> Option<Vec<f64>> {
        let weights = self.weights(process, time, gather)?;
        let of_state = |state: usize| self.combine(&weights, |values| values[state]);
        Some((0..process.step.len()).map(of_state).collect())
    }

    /// The value from `initial`.
    pub fn value(
        &self,
        process: &Process,
        initial: &[(u32, f64)],
        time: f64,
        gather: Gather,
    ) -> Option<f64> {
        let weights = self.weights(process, time, gather)?;
        Some(self.combine(&weights, |values| weighted(initial, values)))
    }
}
