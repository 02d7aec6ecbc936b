//! A chain as a sequence of discrete steps, which is what every method for a finite time works on.
//!
//! A chain in continuous time is uniformised (Jensen, 1953). With the generator Q and a rate q
//! above every exit rate, a step is P = I + Q/q, and the number of steps up to a time t is Poisson
//! with the mean qt.

use super::{Chain, Matrix};
use serde::Serialize;

/// The rate of steps over the greatest exit rate. The margin leaves every state a chance to stay,
/// which keeps that chance accurate and the steps aperiodic.
const RATE_MARGIN: f64 = 1.02;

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

impl Process {
    /// The chain with its `frozen` states made absorbing.
    pub fn new(chain: &Chain, frozen: impl Fn(usize) -> bool) -> Self {
        let matrix = &chain.matrix;
        let exit_rate = |state: usize| {
            if frozen(state) {
                0.0
            } else {
                matrix.exit_rate(state)
            }
        };
        let rate = if chain.continuous {
            let fastest = (0..chain.len()).map(exit_rate).fold(0.0, f64::max);
            // Where nothing moves, any rate will do.
            Some(if fastest > 0.0 {
                RATE_MARGIN * fastest
            } else {
                1.0
            })
        } else {
            None
        };
        let mut step = Matrix::default();
        for state in 0..chain.len() {
            if frozen(state) {
                step.push([(state as u32, 1.0)]);
            } else if let Some(rate) = rate {
                let moves = matrix.exits(state).map(|(to, own)| (to as u32, own / rate));
                let stay = (state as u32, 1.0 - exit_rate(state) / rate);
                step.push(moves.chain([stay]));
            } else {
                step.push(matrix.row(state).map(|(to, chance)| (to as u32, chance)));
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
}
