//! Markov chains: building their state spaces, and solving them with a bound on the error.
//!
//! No solver subtracts one probability from another, so tiny values keep their digits, and none
//! stops because its iterates have stopped moving: each carries a lower and an upper bound, and
//! stops when they meet.

mod absorption;
pub mod decision;
mod dense;
mod elimination;
mod likely;
mod long_run;
mod matrix;
mod possible;
mod process;
pub mod space;
mod stepping;
mod tail;
pub mod timed;
mod transient;

pub use matrix::Matrix;
pub use possible::Until;
pub use process::{Gather, Process};
pub use transient::Curve;

use crate::error::Error;

/// Chains with at most this many states are solved to `SMALL_TOLERANCE`, whatever is asked for.
const SMALL: usize = 1000;
const SMALL_TOLERANCE: f64 = 1e-10;
/// The least relative gap that sweeps are asked to close, since rounding may keep their bounds
/// apart.
const LEAST_SWEEP_TOLERANCE: f64 = 1e-13;
/// Comparing the bounds takes a pass over the states too, so it is done once in so many sweeps.
const SWEEPS_PER_CHECK: usize = 4;

pub struct Chain {
    /// Rates in continuous time, probabilities in discrete time.
    pub matrix: Matrix,
    pub continuous: bool,
    /// The states in which it may start, each with its chance.
    pub initial: Vec<(u32, f64)>,
    tolerance: f64,
}

impl Chain {
    pub fn new(matrix: Matrix, continuous: bool, initial: Vec<(u32, f64)>, tolerance: f64) -> Self {
        Self {
            tolerance: tolerance_for(matrix.len(), tolerance),
            matrix,
            continuous,
            initial,
        }
    }

    /// The relative error to which it is solved.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    pub fn len(&self) -> usize {
        self.matrix.len()
    }

    /// The mean of a value of each state, over the initial distribution.
    pub fn start(&self, values: &[f64]) -> f64 {
        weighted(&self.initial, values)
    }
}

/// The tolerance to which so many states are solved, when this one is asked for.
pub fn tolerance_for(states: usize, asked: f64) -> f64 {
    if states <= SMALL {
        asked.min(SMALL_TOLERANCE)
    } else {
        asked
    }
}

fn weighted(initial: &[(u32, f64)], values: &[f64]) -> f64 {
    initial.iter().fold(0.0, |sum, &(state, chance)| {
        sum + chance * values[state as usize]
    })
}

/// The chance of starting in each of `count` states.
fn spread_out(initial: &[(u32, f64)], count: usize) -> Vec<f64> {
    let mut chances = vec![0.0; count];
    for &(state, chance) in initial {
        chances[state as usize] += chance;
    }
    chances
}

fn largest(rewards: &[f64]) -> f64 {
    rewards.iter().copied().fold(0.0, f64::max)
}

/// Adds `factor` times each of `terms` to `sum`, as far as the shorter of them goes.
#[inline]
fn add_scaled(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

/// 1 for the states that are in a set, 0 for the rest.
pub fn indicator(set: &[bool]) -> Vec<f64> {
    set.iter().map(|&member| f64::from(member)).collect()
}

pub fn complement(set: &[bool]) -> Vec<bool> {
    set.iter().map(|member| !member).collect()
}

fn not_reached(tolerance: f64, states: usize) -> Error {
    unfinished!(
        "a relative error of {tolerance:e} was not reached on this chain of {states} states"
    )
    .hint(
        "it is too large for a direct method and too stiff for an iterative one; \
         lump states, or allow a larger `tolerance`",
    )
}

/// The least and the greatest of the ratios within `pairs`. A denominator of 0 leaves the ratio
/// unbounded.
fn ratio_bounds(pairs: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    pairs.fold((f64::INFINITY, 0.0), |(low, high), (above, below)| {
        if below > 0.0 {
            (low.min(above / below), high.max(above / below))
        } else {
            (0.0, f64::INFINITY)
        }
    })
}
