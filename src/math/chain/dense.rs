//! Long horizons on small chains, by repeated squaring.
//!
//! Over a stretch of time, let M be the chances of moving between states, and g the rewards
//! gathered. Twice that stretch has M² and g + Mg. In continuous time, the first stretch is short
//! enough for a few terms of the Poisson series. In discrete time, powers of two are joined by the
//! binary digits of the number of steps.
//!
//! Each row is scaled back to a sum of 1 after every product. Without that, a rounding in the
//! diagonal would act as a leak, and over 10⁹ mean stays a leak outweighs a rare failure.

use super::process::Gather;
use super::{Matrix, add_scaled};
use crate::math::numerics::counting::Count;
use crate::math::numerics::dot;
use crate::math::parallel::in_pool;
use rayon::prelude::*;

/// Terms of the series for the first, short stretch, in which 1/8 of a step is expected at most.
const TERMS: usize = 16;
/// The fewest first stretches for each expected step.
const STRETCHES_PER_STEP: f64 = 8.0;
/// The most states whose full matrices are held in memory.
const MAX_STATES: f64 = 4000.0;
/// More steps than this come too near the largest float.
const MAX_STEPS: f64 = 1e300;
/// Chances below this are dropped, which keeps products clear of slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-305;
/// From this many states on, a product is spread over threads.
const PARALLEL_STATES: usize = 64;

/// What happens over one stretch of time: where each state leads, and the reward gathered on the
/// way.
pub struct Stretch {
    /// A full square matrix, row after row.
    moves: Vec<f64>,
    gathered: Vec<f64>,
}

/// How often the first stretch is doubled. There are many more stretches than states, so that a
/// path across the whole chain takes few steps in any one.
fn doublings(steps: f64, states: usize) -> i32 {
    libm::log2(STRETCHES_PER_STEP * steps.max(states as f64)).ceil() as i32
}

/// Roughly the time that squaring takes, in multiplications of a sparse product.
pub fn work(states: usize, steps: f64) -> f64 {
    let count = states as f64;
    if count > MAX_STATES || steps > MAX_STEPS {
        return f64::INFINITY;
    }
    // Both are for one entry of the matrix. Dense multiplications count as a quarter each.
    let squaring = f64::from(doublings(steps, states)) * count / 4.0;
    let series = 4.0 * TERMS as f64;
    (squaring + series) * (count * count + 50.0)
}

impl Stretch {
    /// The stretch from 0 to `time`. Steps come at the given `rate`, or in discrete time one for
    /// each unit.
    pub fn of(step: &Matrix, rewards: &[f64], rate: Option<f64>, time: f64) -> Self {
        match rate {
            Some(rate) => Self::time(step, rewards, rate, time),
            None => Self::steps(step, rewards, time),
        }
    }

    /// The value from every state.
    pub fn values(self, rewards: &[f64], gather: Gather) -> Vec<f64> {
        match gather {
            Gather::At => self.rewards_at_end(rewards),
            Gather::Total => self.gathered,
        }
    }

    fn rewards_at_end(&self, rewards: &[f64]) -> Vec<f64> {
        self.rows().map(|row| dot(row, rewards)).collect()
    }

    fn identity(count: usize) -> Self {
        Self {
            moves: (0..count * count)
                .map(|i| f64::from(i / count == i % count))
                .collect(),
            gathered: vec![0.0; count],
        }
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, f64> {
        self.moves.chunks(self.gathered.len())
    }

    /// `step` applied before this stretch's moves.
    fn after(&self, step: &Matrix) -> Vec<f64> {
        let count = step.len();
        let mut moves = vec![0.0; count * count];
        for (state, row) in moves.chunks_mut(count).enumerate() {
            for (via, chance) in step.row(state) {
                add_scaled(row, chance, &self.moves[via * count..]);
            }
        }
        moves
    }

    /// This stretch, followed by `next`.
    fn then(&self, next: &Self) -> Self {
        let count = self.gathered.len();
        let mut moves = vec![0.0; count * count];
        let fill = |(row, first): (&mut [f64], &[f64])| {
            for (&chance, onward) in first.iter().zip(next.rows()) {
                if chance > 0.0 {
                    add_scaled(row, chance, onward);
                }
            }
            let total: f64 = row.iter().sum();
            for chance in row {
                *chance = if *chance < NEGLIGIBLE {
                    0.0
                } else {
                    *chance / total
                };
            }
        };
        if count >= PARALLEL_STATES {
            in_pool(|| {
                moves
                    .par_chunks_mut(count)
                    .zip(self.moves.par_chunks(count))
                    .for_each(fill)
            });
        } else {
            moves.chunks_mut(count).zip(self.rows()).for_each(fill);
        }
        Self {
            moves,
            gathered: self
                .rows()
                .zip(&self.gathered)
                .map(|(row, gathered)| gathered + dot(row, &next.gathered))
                .collect(),
        }
    }

    /// So many steps of a chain in discrete time.
    fn steps(step: &Matrix, rewards: &[f64], mut steps: f64) -> Self {
        let mut whole = Self::identity(step.len());
        let mut power = Self {
            moves: whole.after(step),
            gathered: rewards.to_vec(),
        };
        while steps >= 1.0 {
            if steps % 2.0 == 1.0 {
                whole = whole.then(&power);
            }
            power = power.then(&power);
            steps = (steps / 2.0).floor();
        }
        whole
    }

    /// A `time` in which steps come at the given `rate`.
    fn time(step: &Matrix, rewards: &[f64], rate: f64, time: f64) -> Self {
        let doublings = doublings(rate * time, step.len());
        let counts = Count::Poisson(libm::scalbn(rate * time, -doublings)).masses();
        let mut power = Self::identity(step.len());
        let mut whole = Self {
            moves: vec![0.0; power.moves.len()],
            gathered: vec![0.0; step.len()],
        };
        for k in 0..=TERMS {
            let time_spent = counts.at_least(k + 1) / rate;
            add_scaled(&mut whole.moves, counts.at(k), &power.moves);
            add_scaled(
                &mut whole.gathered,
                time_spent,
                &power.rewards_at_end(rewards),
            );
            power.moves = power.after(step);
        }
        for _ in 0..doublings {
            whole = whole.then(&whole);
        }
        whole
    }
}
