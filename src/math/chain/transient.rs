//! Values at a finite time, and totals up to it.
//!
//! A chain in continuous time is uniformised (Jensen, 1953): it takes a Poisson number of discrete steps. Where the
//! steps would be too many, a small chain is squared, and a large one has its tail extrapolated or is cut down to its
//! likely states. The choice depends on the chain and the time alone,
//! so a value is the same whichever other times are asked for.

use super::dense::{self, Stretch, add};
use super::tail::{Patience, Tail};
use super::{Chain, Matrix, likely, not_reached, weighted};
use crate::error::Result;
use crate::math::numerics::counting::{Count, Masses};
use crate::math::parallel::lock;
use serde::Serialize;
use std::sync::{Mutex, OnceLock};

/// The most multiplications that stepping or squaring may take.
const MAX_WORK: f64 = 4e11;
/// Above this much work, a tail is looked for first.
const TAIL_WORK: f64 = 3e8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Gather {
    /// The mean reward at the time.
    At,
    /// The mean reward gathered up to the time.
    Total,
}

pub struct Process {
    pub(super) step: Matrix,
    /// Steps for each unit of time; none in discrete time.
    pub(super) rate: Option<f64>,
    pub(super) tolerance: f64,
}

/// The weight of each step in a sum.
enum Weights {
    Poisson(Masses, f64, Gather),
    Exact(usize, Gather),
}

impl Weights {
    /// The weight of step `k`, and a bound on all the weights after it.
    fn at(&self, k: usize) -> (f64, f64) {
        match *self {
            Self::Poisson(ref counts, _, Gather::At) => (counts.at(k), counts.at_least(k + 1)),
            Self::Poisson(ref counts, rate, Gather::Total) => (
                counts.at_least(k + 1) / rate,
                counts.at_least(k + 2) * counts.end().saturating_sub(k) as f64 / rate,
            ),
            Self::Exact(steps, Gather::At) => (f64::from(k == steps), f64::from(k < steps)),
            Self::Exact(steps, Gather::Total) => {
                (f64::from(k < steps), steps.saturating_sub(k + 1) as f64)
            }
        }
    }
}

/// Runs a loop of many small parallel products from inside the pool, where starting one costs little.
fn pooled<T: Send>(step: &Matrix, body: impl FnOnce() -> T + Send) -> T {
    if step.len() > super::SMALL {
        rayon::scope(|_| body())
    } else {
        body()
    }
}

impl Process {
    /// The chain with its `frozen` states made absorbing.
    pub fn new(chain: &Chain, frozen: impl Fn(usize) -> bool) -> Self {
        let exit_rate = |state| {
            if frozen(state) {
                0.0
            } else {
                chain.matrix.exit_rate(state)
            }
        };
        // The margin leaves every state a chance to stay, which keeps that chance accurate and the steps aperiodic.
        let rate = chain.continuous.then(|| {
            Some(1.02 * (0..chain.len()).map(exit_rate).fold(0.0, f64::max))
                .filter(|&rate| rate > 0.0)
                .unwrap_or(1.0)
        });
        let mut step = Matrix::default();
        for state in 0..chain.len() {
            match rate {
                _ if frozen(state) => step.push([(state as u32, 1.0)]),
                None => step.push(
                    chain
                        .matrix
                        .row(state)
                        .map(|(to, chance)| (to as u32, chance)),
                ),
                Some(rate) => step.push(
                    chain
                        .matrix
                        .exits(state)
                        .map(|(to, own)| (to as u32, own / rate))
                        .chain([(state as u32, 1.0 - exit_rate(state) / rate)]),
                ),
            }
        }
        Self {
            step,
            rate,
            tolerance: chain.tolerance,
        }
    }

    pub(super) fn expected_steps(&self, time: f64) -> f64 {
        self.rate.unwrap_or(1.0) * time
    }

    fn stepping_work(&self, time: f64) -> f64 {
        let steps = self.expected_steps(time);
        // Each step adds a rounding error, so there is a limit to their number too.
        let possible = steps * f64::EPSILON < self.tolerance && steps < 5e7;
        if possible {
            (steps + 8.0 * steps.sqrt()) * (self.step.entries() + 20) as f64
        } else {
            f64::INFINITY
        }
    }

    fn squaring_work(&self, time: f64) -> f64 {
        dense::work(self.step.len(), self.expected_steps(time))
    }

    fn work(&self, time: f64) -> f64 {
        self.stepping_work(time).min(self.squaring_work(time))
    }

    fn may_need_tail(&self, time: f64) -> bool {
        self.work(time) > TAIL_WORK && self.expected_steps(time) > 20_000.0
    }

    fn tail(&self, rewards: &[f64], patience: Patience) -> Option<Tail> {
        let most_steps = (4_000_000_000 / (self.step.entries() + 20)).clamp(2000, 50_000);
        pooled(&self.step, || {
            Tail::find(self, rewards, most_steps, patience)
        })
    }

    /// The stretch from 0 to `time` if squaring is the cheaper way, and `None` if stepping is.
    fn stretch(&self, rewards: &[f64], time: f64) -> Result<Option<Stretch>> {
        let (stepping, squaring) = (self.stepping_work(time), self.squaring_work(time));
        if stepping.min(squaring) > MAX_WORK {
            return Err(not_reached(self.tolerance, self.step.len()));
        }
        Ok((squaring < stepping).then(|| Stretch::of(&self.step, rewards, self.rate, time)))
    }

    fn weights(&self, time: f64, gather: Gather) -> Weights {
        self.rate
            .map_or(Weights::Exact(time as usize, gather), |rate| {
                Weights::Poisson(Count::Poisson(rate * time).masses(), rate, gather)
            })
    }

    /// Σ weightₖ · matrixᵏ · start, until what is left cannot matter to any element. No element exceeds `bound`.
    fn sum_steps(
        &self,
        matrix: &Matrix,
        start: Vec<f64>,
        weights: &Weights,
        bound: f64,
    ) -> Vec<f64> {
        pooled(matrix, || {
            let (mut sum, mut next, mut now, mut reached) =
                (vec![0.0; start.len()], start.clone(), start, 0);
            for k in 0.. {
                let (weight, rest) = weights.at(k);
                if weight > 0.0 {
                    add(&mut sum, weight, &now);
                }
                if rest < self.tolerance {
                    let (count, least) = sum
                        .iter()
                        .filter(|&&x| x > 0.0)
                        .fold((0, f64::INFINITY), |(count, least), &x| {
                            (count + 1, least.min(x))
                        });
                    if rest == 0.0
                        || (std::mem::replace(&mut reached, count) == count
                            && rest * bound <= 1e-3 * self.tolerance * least)
                    {
                        break;
                    }
                }
                matrix.each_row(&mut next, |state| matrix.row_times(state, &now));
                std::mem::swap(&mut now, &mut next);
            }
            sum
        })
    }

    /// The value from every state.
    pub fn values(&self, rewards: &[f64], time: f64, gather: Gather) -> Result<Vec<f64>> {
        if let Some(values) = self
            .may_need_tail(time)
            .then(|| {
                self.tail(rewards, Patience::Full)?
                    .values(self, time, gather)
            })
            .flatten()
        {
            return Ok(values);
        }
        Ok(match self.stretch(rewards, time)? {
            Some(stretch) => stretch.values(rewards, gather),
            None => self.sum_steps(
                &self.step,
                rewards.to_vec(),
                &self.weights(time, gather),
                rewards.iter().copied().fold(0.0, f64::max),
            ),
        })
    }

    /// The probability of each state at `time`.
    pub fn distribution(&self, initial: &[(u32, f64)], time: f64) -> Result<Vec<f64>> {
        let mut start = vec![0.0; self.step.len()];
        let stretch = self.stretch(&start, time)?;
        initial
            .iter()
            .for_each(|&(state, chance)| start[state as usize] += chance);
        let Some(stretch) = stretch else {
            return Ok(self.sum_steps(
                &self.step.transposed(),
                start,
                &self.weights(time, Gather::At),
                1.0,
            ));
        };
        let mut distribution = vec![0.0; start.len()];
        stretch
            .rows()
            .zip(start)
            .for_each(|(row, chance)| add(&mut distribution, chance, row));
        Ok(distribution)
    }
}

/// One reward from one initial distribution, as a function of time. All times share one pass through the steps.
pub struct Curve {
    process: Process,
    rewards: Vec<f64>,
    largest: f64,
    initial: Vec<(u32, f64)>,
    /// The mean reward after each step so far, and every state's value after the last.
    pass: Mutex<(Vec<f64>, Vec<f64>)>,
    quick_tail: OnceLock<Option<Tail>>,
    slow_tail: OnceLock<Option<Tail>>,
}

impl Curve {
    pub fn new(process: Process, rewards: Vec<f64>, initial: &[(u32, f64)]) -> Self {
        let (pass, largest) = (
            Mutex::new((vec![weighted(initial, &rewards)], rewards.clone())),
            rewards.iter().copied().fold(0.0, f64::max),
        );
        Self {
            process,
            rewards,
            largest,
            initial: initial.to_vec(),
            pass,
            quick_tail: OnceLock::new(),
            slow_tail: OnceLock::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.process.step.bytes() + 16 * self.rewards.len()
    }

    /// The value by a tail or by the likely states, if either will vouch for it.
    fn by_shortcut(&self, time: f64, gather: Gather) -> Option<f64> {
        let Self {
            process,
            rewards,
            initial,
            ..
        } = self;
        let by_tail = |tail: &Option<Tail>| tail.as_ref()?.value(process, initial, time, gather);
        // Steps are shared between times, and squaring is not, so it must be far cheaper.
        let by_likely = || {
            likely::value(
                process,
                rewards,
                initial,
                (time, gather),
                process.work(time).min(MAX_WORK) / 8.0,
            )
        };
        let quick = self
            .quick_tail
            .get_or_init(|| process.tail(rewards, Patience::WhilePromising));
        by_tail(quick).or_else(by_likely).or_else(|| {
            by_tail(self.slow_tail.get_or_init(|| {
                quick
                    .is_none()
                    .then(|| process.tail(rewards, Patience::Full))
                    .flatten()
            }))
        })
    }

    pub fn at(&self, time: f64, gather: Gather) -> Result<f64> {
        let (process, step) = (&self.process, &self.process.step);
        if let Some(value) = process
            .may_need_tail(time)
            .then(|| self.by_shortcut(time, gather))
            .flatten()
        {
            return Ok(value);
        }
        if let Some(stretch) = process.stretch(&self.rewards, time)? {
            return Ok(weighted(
                &self.initial,
                &stretch.values(&self.rewards, gather),
            ));
        }
        let weights = process.weights(time, gather);
        let (means, now) = &mut *lock(&self.pass);
        let known = means.len();
        let sum = pooled(step, || {
            let (mut sum, mut next) = (0.0, Vec::new());
            for k in 0.. {
                if k == means.len() {
                    next.resize(now.len(), 0.0);
                    step.each_row(&mut next, |state| step.row_times(state, now));
                    std::mem::swap(now, &mut next);
                    means.push(weighted(&self.initial, now));
                }
                let (weight, rest) = weights.at(k);
                sum += weight * means[k];
                if rest * self.largest <= 1e-3 * process.tolerance * sum {
                    break;
                }
            }
            sum
        });
        tracing::debug!(steps = means.len() - known, "stepped");
        Ok(sum)
    }
}
