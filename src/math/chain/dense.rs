//! Long horizons on small chains, by repeated squaring.
//!
//! Each row is scaled back to a sum of 1 after every product. Without that, a rounding in the diagonal would act as a
//! leak, and over 10⁹ mean stays a leak outweighs a rare failure.

use super::{Gather, Matrix};
use crate::math::numerics::counting::Count;
use crate::math::numerics::dot;
use rayon::prelude::*;

/// Terms of the series for the first, short stretch, in which 1/8 of a step is expected at most.
const TERMS: usize = 16;

/// What happens over one stretch of time: where each state leads, and the reward gathered on the way.
#[derive(Clone)]
pub struct Stretch {
    moves: Vec<f64>,
    gathered: Vec<f64>,
}

/// How often the first stretch is doubled. There are many more stretches than states, so that a path across the
/// whole chain takes few steps in any one.
fn doublings(steps: f64, states: usize) -> i32 {
    libm::log2(8.0 * steps.max(states as f64)).ceil() as i32
}

/// Roughly the time that squaring takes, in multiplications of a sparse product.
pub fn work(states: usize, steps: f64) -> f64 {
    let count = states as f64;
    if count > 4000.0 || steps > 1e300 {
        return f64::INFINITY;
    }
    (f64::from(doublings(steps, states)) * count / 4.0 + 4.0 * TERMS as f64)
        * (count * count + 50.0)
}

impl Stretch {
    /// The stretch from 0 to `time`. Steps come at the given `rate`, or in discrete time one for each unit.
    pub fn of(step: &Matrix, rewards: &[f64], rate: Option<f64>, time: f64) -> Self {
        rate.map_or_else(
            || Self::steps(step, rewards, time),
            |rate| Self::time(step, rewards, rate, time),
        )
    }

    /// The value from every state.
    pub fn values(self, rewards: &[f64], gather: Gather) -> Vec<f64> {
        if gather == Gather::At {
            self.rows().map(|row| dot(row, rewards)).collect()
        } else {
            self.gathered
        }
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
            step.row(state)
                .for_each(|(via, chance)| add(row, chance, &self.moves[via * count..]));
        }
        moves
    }

    fn then(&self, next: &Self) -> Self {
        let count = self.gathered.len();
        let mut moves = vec![0.0; count * count];
        let fill = |(row, first): (&mut [f64], &[f64])| {
            first
                .iter()
                .zip(next.rows())
                .filter(|(chance, _)| **chance > 0.0)
                .for_each(|(&chance, onward)| add(row, chance, onward));
            let total: f64 = row.iter().sum();
            row.iter_mut().for_each(|chance| {
                *chance = if *chance < 1e-305 {
                    0.0
                } else {
                    *chance / total
                }
            });
        };
        if count >= 64 {
            moves
                .par_chunks_mut(count)
                .zip(self.moves.par_chunks(count))
                .for_each(fill);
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
            (power, steps) = (power.then(&power), (steps / 2.0).floor());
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
            ..power.clone()
        };
        for k in 0..=TERMS {
            add(&mut whole.moves, counts.at(k), &power.moves);
            add(
                &mut whole.gathered,
                counts.at_least(k + 1) / rate,
                &power
                    .rows()
                    .map(|row| dot(row, rewards))
                    .collect::<Vec<_>>(),
            );
            power.moves = power.after(step);
        }
        (0..doublings).fold(whole, |whole, _| whole.then(&whole))
    }
}

#[inline]
pub fn add(sum: &mut [f64], factor: f64, terms: &[f64]) {
    sum.iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| *sum += factor * term);
}
