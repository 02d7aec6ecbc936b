//! The binomial and Poisson laws, accurate in both tails.
//!
//! Masses are built outward from the mode by the ratio of neighbours, and then scaled to add up to 1. Nothing is
//! subtracted and no large logarithm is taken, so the relative error is a few roundings for each step from the mode.

use super::Chance;

/// Masses below this share of the largest are dropped, which keeps sums clear of slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-305;

#[derive(Clone, Copy, Debug)]
pub enum Count {
    /// The number of successes in so many trials.
    Binomial(usize, Chance),
    Poisson(f64),
}

impl Count {
    fn mode(self) -> usize {
        match self {
            Self::Binomial(trials, chance) => {
                (((trials + 1) as f64 * chance.yes) as usize).min(trials)
            }
            Self::Poisson(mean) => mean as usize,
        }
    }

    /// P(i + 1) / P(i), as a numerator and a denominator.
    #[inline]
    fn ratio(self, i: usize) -> (f64, f64) {
        match self {
            Self::Binomial(trials, chance) => {
                ((trials - i) as f64 * chance.yes, (i + 1) as f64 * chance.no)
            }
            Self::Poisson(mean) => (mean, (i + 1) as f64),
        }
    }

    /// Visits the counts below the mode and then those above it, for as long as `visit` asks for more.
    #[inline]
    fn walk(self, mut visit: impl FnMut(usize, f64) -> bool) {
        let mode = self.mode();
        let mut weight = 1.0;
        visit(mode, weight);
        for i in (0..mode).rev() {
            let (up, down) = self.ratio(i);
            weight *= down / up;
            if weight < NEGLIGIBLE || !visit(i, weight) {
                break;
            }
        }
        weight = 1.0;
        for i in mode..if let Self::Binomial(trials, _) = self {
            trials
        } else {
            usize::MAX
        } {
            let (up, down) = self.ratio(i);
            weight *= up / down;
            if weight < NEGLIGIBLE || !visit(i + 1, weight) {
                break;
            }
        }
    }

    /// Whether counts up to `limit` are too unlikely for a float.
    pub fn is_far_above(self, limit: usize) -> bool {
        matches!(self, Self::Poisson(mean) if mean.is_infinite() || mean - 40.0 * mean.sqrt() - 800.0 > limit as f64)
    }

    /// The chance of a count of at most `limit`.
    pub fn at_most(self, limit: usize) -> Chance {
        if self.is_far_above(limit) {
            return Chance::NEVER;
        }
        let (mode, mut sums) = (self.mode(), [0.0; 2]);
        self.walk(|i, weight| {
            let side = usize::from(i > limit);
            sums[side] += weight;
            let crosses_later = (i > limit) != (i > mode);
            crosses_later || weight > 1e-20 * sums[side]
        });
        Chance::weighing(sums[0], sums[1])
    }

    /// The logarithm of the mass at `i` and beyond it, away from the mode, for tails too small for a float.
    pub fn ln_tail(self, i: usize) -> f64 {
        let (k, ln_factorial) = (i as f64, |n: usize| libm::lgamma(n as f64 + 1.0));
        let ln_mass = match self {
            Self::Poisson(mean) => k * libm::log(mean) - mean - ln_factorial(i),
            Self::Binomial(n, chance) => {
                let ln_ways = ln_factorial(n) - ln_factorial(i) - ln_factorial(n - i);
                ln_ways - k * chance.hazard() - (n - i) as f64 * chance.not().hazard()
            }
        };
        let (upward, mut j, mut weight, mut sum) = (i > self.mode(), i, 1.0, 1.0);
        while weight > 1e-20 && j > 0 {
            let (up, down) = self.ratio(if upward { j } else { j - 1 });
            (weight, j) = if upward {
                (weight * up / down, j + 1)
            } else {
                (weight * down / up, j - 1)
            };
            sum += weight;
        }
        ln_mass + libm::log(sum)
    }

    /// The masses that a float can hold. The mean must be small enough for them to fit in memory.
    pub fn masses(self) -> Masses {
        let (mode, mut below, mut above) = (self.mode(), Vec::new(), Vec::new());
        self.walk(|i, weight| {
            if i < mode { &mut below } else { &mut above }.push(weight);
            true
        });
        let first = mode - below.len();
        below.reverse();
        below.extend(above);
        let total: f64 = below.iter().sum();
        below.iter_mut().for_each(|mass| *mass /= total);
        let mut tails = vec![0.0; below.len() + 1];
        (0..below.len())
            .rev()
            .for_each(|i| tails[i] = tails[i + 1] + below[i]);
        Masses {
            first,
            masses: below,
            tails,
        }
    }
}

pub struct Masses {
    /// The count that `masses[0]` belongs to.
    pub first: usize,
    pub masses: Vec<f64>,
    tails: Vec<f64>,
}

impl Masses {
    /// One past the last count with any mass.
    pub fn end(&self) -> usize {
        self.first + self.masses.len()
    }

    pub fn at(&self, count: usize) -> f64 {
        count
            .checked_sub(self.first)
            .and_then(|i| self.masses.get(i))
            .copied()
            .unwrap_or(0.0)
    }

    pub fn at_least(&self, count: usize) -> f64 {
        self.tails
            .get(count.saturating_sub(self.first))
            .copied()
            .unwrap_or(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::numerics::{choose, close};

    proptest::proptest! {
        #![proptest_config(crate::seeded(200))]
        #[test]
        fn binomial_tails_equal_the_plain_sums(n in 1usize..40, limit in 0usize..40, p in 0.001f64..0.999) {
            let limit = limit % n;
            let mass = |i: usize| choose(n as f64, i as f64) * p.powi(i as i32) * (1.0 - p).powi((n - i) as i32);
            let count = Count::Binomial(n, Chance::of(p));
            let above: f64 = (limit + 1..=n).map(mass).sum();
            assert!(close(count.at_most(limit).yes, (0..=limit).map(mass).sum(), 1e-12));
            assert!(close(count.at_most(limit).no, above, 1e-12));
            assert!(close(count.masses().at_least(limit + 1), above, 1e-12));
        }
    }

    #[test]
    fn logarithmic_tails_continue_the_plain_ones() {
        for count in [
            Count::Poisson(100.0),
            Count::Binomial(1000, Chance::of(0.1)),
        ] {
            assert!(close(count.ln_tail(300), count.at_most(299).no.ln(), 1e-12));
            assert!(close(count.ln_tail(10), count.at_most(10).yes.ln(), 1e-12));
        }
    }
}
