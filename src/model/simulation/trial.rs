//! A few runs, from which `plan` tells how long all would take.

use super::Simulator;
use super::effort::{Effort, FIRST_STAGE};
use super::runs::add;
use crate::error::Result;
use crate::math::estimate::{Estimate, GROUPS};
use crate::math::parallel::lock;
use crate::math::random::Random;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const BUDGET: Duration = Duration::from_millis(100);

/// Adds the time that the rest of the effort would take to `seconds`, and returns the outputs'
/// means.
pub fn trial<S: Simulator>(
    simulator: &S,
    effort: Effort,
    output: usize,
    seed: u64,
    seconds: &Mutex<f64>,
) -> Result<Vec<f64>> {
    let started = Instant::now();
    let supports = simulator.outputs();
    let mut scratch = simulator.scratch();
    let mut outputs = vec![0.0; supports.len()];
    let mut sums = vec![0.0; supports.len()];
    let mut seen = Vec::new();
    while seen.len() < 2 || (seen.len() < GROUPS && started.elapsed() < BUDGET) {
        simulator.run(
            &mut scratch,
            &mut Random::new(seed, seen.len() as u64),
            &mut outputs,
        )?;
        add(&mut sums, &outputs);
        seen.push(outputs[output]);
    }
    let played = seen.len() as f64;
    let error = Estimate::from_groups(&seen, seen.len() as u64, supports[output]).relative_error();
    // The error falls as 1/√runs.
    let needed = effort.precision.map_or(f64::INFINITY, |precision| {
        played * (error / precision) * (error / precision)
    });
    let runs = needed.max(FIRST_STAGE as f64).min(effort.runs as f64);
    *lock(seconds) += started.elapsed().as_secs_f64() * (runs / played - 1.0).max(0.0);
    Ok(sums.iter().map(|sum| sum / played).collect())
}
