//! Values at a finite time, by taking one step after another.
//!
//! With the step P and the rewards r, the value is Σ wₖ Pᵏ r. If N is the number of steps up to the
//! time, wₖ is P(N = k) for the reward at the time, and P(N > k) times the mean length of a step
//! for the total. Every step adds a rounding error, so their number is limited by the tolerance.

use super::process::{Gather, Process};
use super::{Matrix, SMALL, add_scaled, largest, weighted};
use crate::math::numerics::counting::{Count, Masses};
use crate::math::parallel::in_pool;

/// The most steps that may be expected.
const MAX_STEPS: f64 = 5e7;
/// A sum runs about this many standard deviations past the mean number of steps.
const DEVIATIONS: f64 = 8.0;
/// What a step costs however small the matrix is, in multiplications.
const STEP_OVERHEAD: usize = 20;
/// The share of the tolerance that the terms left out of a sum may take.
const TRUNCATION_SHARE: f64 = 1e-3;

/// Roughly the time that one step takes, in multiplications.
pub fn work_per_step(process: &Process) -> usize {
    process.step.entries() + STEP_OVERHEAD
}

/// The same for all the steps up to `time`; infinite if they are too many.
pub fn work(process: &Process, time: f64) -> f64 {
    let steps = process.expected_steps(time);
    let keeps_digits = steps * f64::EPSILON < process.tolerance;
    if keeps_digits && steps < MAX_STEPS {
        (steps + DEVIATIONS * steps.sqrt()) * work_per_step(process) as f64
    } else {
        f64::INFINITY
    }
}

/// Runs a loop of many small parallel products from inside the pool, where starting one costs
/// little.
pub fn pooled<T: Send>(step: &Matrix, body: impl FnOnce() -> T + Send) -> T {
    if step.len() > SMALL {
        in_pool(body)
    } else {
        body()
    }
}

/// The number of steps up to a time.
enum Steps {
    Poisson { counts: Masses, rate: f64 },
    Exact(usize),
}

/// The weight of each step in a sum.
pub struct Weights {
    steps: Steps,
    gather: Gather,
}

struct Weight {
    own: f64,
    /// A bound on the sum of all later weights.
    rest: f64,
}

impl Weights {
    pub fn new(process: &Process, time: f64, gather: Gather) -> Self {
        let steps = match process.rate {
            Some(rate) => Steps::Poisson {
                counts: Count::Poisson(rate * time).masses(),
                rate,
            },
            None => Steps::Exact(time as usize),
        };
        Self { steps, gather }
    }

    fn at(&self, k: usize) -> Weight {
        match (&self.steps, self.gather) {
            (Steps::Poisson { counts, .. }, Gather::At) => Weight {
                own: counts.at(k),
                rest: counts.at_least(k + 1),
            },
            (Steps::Poisson { counts, rate }, Gather::Total) => Weight {
                own: counts.at_least(k + 1) / rate,
                rest: counts.at_least(k + 2) * counts.end().saturating_sub(k) as f64 / rate,
            },
            (&Steps::Exact(steps), Gather::At) => Weight {
                own: f64::from(k == steps),
                rest: f64::from(k < steps),
            },
            (&Steps::Exact(steps), Gather::Total) => Weight {
                own: f64::from(k < steps),
                rest: steps.saturating_sub(k + 1) as f64,
            },
        }
    }
}

/// The value from every state.
pub fn values(process: &Process, rewards: &[f64], time: f64, gather: Gather) -> Vec<f64> {
    let weights = Weights::new(process, time, gather);
    sum_steps(
        &process.step,
        rewards.to_vec(),
        &weights,
        largest(rewards),
        process.tolerance,
    )
}

/// The probability of each state at `time`, from those at the `start`.
pub fn distribution(process: &Process, start: Vec<f64>, time: f64) -> Vec<f64> {
    let forward = process.step.transposed();
    let weights = Weights::new(process, time, Gather::At);
    sum_steps(&forward, start, &weights, 1.0, process.tolerance)
}

/// Σ weightₖ · matrixᵏ · start, until what is left cannot matter to any element. No element exceeds
/// `bound`.
fn sum_steps(
    matrix: &Matrix,
    start: Vec<f64>,
    weights: &Weights,
    bound: f64,
    tolerance: f64,
) -> Vec<f64> {
    pooled(matrix, || {
        let mut sum = vec![0.0; start.len()];
        let mut next = start.clone();
        let mut now = start;
        let mut positive_before = 0;
        for k in 0.. {
            let Weight { own, rest } = weights.at(k);
            if own > 0.0 {
                add_scaled(&mut sum, own, &now);
            }
            if rest < tolerance {
                let mut positive = 0;
                let mut least = f64::INFINITY;
                for &x in sum.iter().filter(|&&x| x > 0.0) {
                    positive += 1;
                    least = least.min(x);
                }
                // While elements are still leaving 0, the least of them is yet to be seen.
                let is_negligible = positive == positive_before
                    && rest * bound <= TRUNCATION_SHARE * tolerance * least;
                if rest == 0.0 || is_negligible {
                    break;
                }
                positive_before = positive;
            }
            matrix.multiply(&now, &mut next);
            std::mem::swap(&mut now, &mut next);
        }
        sum
    })
}

/// The steps taken so far for one reward and one initial distribution, which serve for any time.
pub struct Pass {
    /// The mean reward after each step, from the initial distribution.
    means: Vec<f64>,
    /// Every state's value after the last step.
    now: Vec<f64>,
    largest_reward: f64,
}

impl Pass {
    pub fn new(rewards: &[f64], initial: &[(u32, f64)]) -> Self {
        Self {
            means: vec![weighted(initial, rewards)],
            now: rewards.to_vec(),
            largest_reward: largest(rewards),
        }
    }

    /// Σ weightₖ · meanₖ, with as many further steps as that needs.
    pub fn sum(&mut self, process: &Process, initial: &[(u32, f64)], weights: &Weights) -> f64 {
        let step = &process.step;
        let known = self.means.len();
        let sum = pooled(step, || {
            let mut sum = 0.0;
            let mut next = Vec::new();
            for k in 0.. {
                if k == self.means.len() {
                    let now = &self.now;
                    next.resize(now.len(), 0.0);
                    step.multiply(now, &mut next);
                    std::mem::swap(&mut self.now, &mut next);
                    self.means.push(weighted(initial, &self.now));
                }
                let Weight { own, rest } = weights.at(k);
                sum += own * self.means[k];
                if rest * self.largest_reward <= TRUNCATION_SHARE * process.tolerance * sum {
                    break;
                }
            }
            sum
        });
        tracing::debug!(steps = self.means.len() - known, "stepped");
        sum
    }
}
