//! The binomial and Poisson laws, accurate in both tails.
//!
//! Masses are built outward from the mode by the ratio of neighbours, and then scaled to a sum
//! of 1. Nothing is subtracted and no large logarithm is taken, so the relative error is a few
//! roundings for each step from the mode.

use super::Chance;
use fearless_simd::{Level, dispatch, f64x8, prelude::*};

/// Masses below this share of the largest are dropped, which keeps sums clear of slow subnormal
/// numbers.
const NEGLIGIBLE: f64 = 1e-305;
/// A term below this share of a sum cannot change it.
const UNFELT: f64 = 1e-20;
/// A Poisson count is too unlikely for a float once it is below the mean by so many standard
/// deviations, and so many counts more.
const FAR_DEVIATIONS: f64 = 40.0;
const FAR_COUNTS: f64 = 800.0;
/// So many counts are walked side by side.
const LANES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Count {
    /// The number of successes in so many trials.
    Binomial(usize, Chance),
    /// With this mean.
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

    /// Visits the mode, the counts below it and then those above it, each with its mass as a share
    /// of the mode's. Each way, it goes on for as long as `visit` asks for more.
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
        let most = match self {
            Self::Binomial(trials, _) => trials,
            Self::Poisson(_) => usize::MAX,
        };
        for i in mode..most {
            let (up, down) = self.ratio(i);
            weight *= up / down;
            if weight < NEGLIGIBLE || !visit(i + 1, weight) {
                break;
            }
        }
    }

    /// Whether counts up to `limit` are too unlikely for a float.
    pub fn is_far_above(self, limit: usize) -> bool {
        let Self::Poisson(mean) = self else {
            return false;
        };
        mean.is_infinite() || mean - FAR_DEVIATIONS * mean.sqrt() - FAR_COUNTS > limit as f64
    }

    /// The chance of a count of at most `limit`.
    pub fn at_most(self, limit: usize) -> Chance {
        if self.is_far_above(limit) {
            return Chance::NEVER;
        }
        let mode = self.mode();
        let mut within = 0.0;
        let mut beyond = 0.0;
        self.walk(|i, weight| {
            let sum: &mut f64 = if i > limit { &mut beyond } else { &mut within };
            *sum += weight;
            // However small the terms get, the sum on the other side of the limit is still to come.
            let crosses_later = (i > limit) != (i > mode);
            crosses_later || weight > UNFELT * *sum
        });
        Chance::weighing(within, beyond)
    }

    /// The same for each of some `counts`, to the last bit. Neighbours with one mode share vector
    /// instructions.
    pub fn each_at_most(counts: &[Self], limit: usize) -> Vec<Chance> {
        let mut chances = Vec::with_capacity(counts.len());
        let level = Level::new();
        for group in counts.chunks(LANES) {
            match Abreast::of(group, limit) {
                Some(abreast) => {
                    chances.extend(dispatch!(level, simd => abreast.at_most(simd, limit)))
                }
                None => chances.extend(group.iter().map(|count| count.at_most(limit))),
            }
        }
        chances
    }

    /// The logarithm of the mass at `i` and beyond it, away from the mode, for tails too small for
    /// a float.
    ///
    /// The mass at `i` comes from logarithms of factorials. They partly cancel, so the absolute
    /// error grows with the counts.
    pub fn ln_tail(self, i: usize) -> f64 {
        let k = i as f64;
        let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
        let ln_mass = match self {
            Self::Poisson(mean) => k * libm::log(mean) - mean - ln_factorial(i),
            Self::Binomial(n, chance) => {
                let ln_ways = ln_factorial(n) - ln_factorial(i) - ln_factorial(n - i);
                ln_ways - k * chance.hazard() - (n - i) as f64 * chance.not().hazard()
            }
        };
        let upward = i > self.mode();
        let mut j = i;
        let mut weight = 1.0;
        let mut sum = 1.0;
        while weight > UNFELT && j > 0 {
            if upward {
                let (up, down) = self.ratio(j);
                weight = weight * up / down;
                j += 1;
            } else {
                j -= 1;
                let (up, down) = self.ratio(j);
                weight = weight * down / up;
            }
            sum += weight;
        }
        ln_mass + libm::log(sum)
    }

    /// The masses that a float can hold. The mean must be small enough for them to fit in memory.
    pub fn masses(self) -> Masses {
        let mode = self.mode();
        let mut below = Vec::new();
        let mut from_mode = Vec::new();
        self.walk(|i, weight| {
            if i < mode {
                below.push(weight);
            } else {
                from_mode.push(weight);
            }
            true
        });
        let first = mode - below.len();
        let mut masses: Vec<f64> = below;
        masses.reverse();
        masses.extend(from_mode);
        let total: f64 = masses.iter().sum();
        for mass in &mut masses {
            *mass /= total;
        }
        // Summed from the far end, so that a small tail keeps its digits.
        let mut tails = vec![0.0f64; masses.len() + 1];
        for (i, mass) in masses.iter().enumerate().rev() {
            tails[i] = tails[i + 1] + mass;
        }
        Masses {
            first,
            masses,
            tails,
        }
    }
}

/// Counts whose walks take the same steps.
struct Abreast {
    /// `None` for Poisson counts, whose means are then the `yes`.
    trials: Option<usize>,
    mode: usize,
    yes: [f64; LANES],
    no: [f64; LANES],
}

impl Abreast {
    #[inline]
    fn of(counts: &[Count], limit: usize) -> Option<Self> {
        let counts: &[Count; LANES] = counts.try_into().ok()?;
        let parts = counts.map(|count| match count {
            Count::Binomial(trials, chance) => (Some(trials), chance),
            Count::Poisson(mean) => (None, Chance { yes: mean, no: 1.0 }),
        });
        let ((trials, _), mode) = (parts[0], counts[0].mode());
        let is_alike = parts.iter().all(|&(own, _)| own == trials)
            && counts
                .iter()
                .all(|count| count.mode() == mode && !count.is_far_above(limit));
        is_alike.then(|| Self {
            trials,
            mode,
            yes: parts.map(|(_, chance)| chance.yes),
            no: parts.map(|(_, chance)| chance.no),
        })
    }

    /// As [`Count::at_most`]. A lane whose walk has ended goes on with the weight 0.
    #[inline(always)]
    fn at_most<S: Simd>(&self, simd: S, limit: usize) -> [Chance; LANES] {
        let (yes, no) = (
            f64x8::from_slice(simd, &self.yes),
            f64x8::from_slice(simd, &self.no),
        );
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        // Within the limit, and beyond it.
        let mut sums = [zero; 2];
        sums[usize::from(self.mode > limit)] = one;
        let above = self.trials.map_or(usize::MAX, |trials| trials - self.mode);
        for (is_upward, steps) in [(false, self.mode), (true, above)] {
            let mut weight = one;
            for step in 0..steps {
                let lower = if is_upward {
                    self.mode + step
                } else {
                    self.mode - step - 1
                };
                let up = yes * self.trials.map_or(1.0, |trials| (trials - lower) as f64);
                let down = no * (lower + 1) as f64;
                weight *= if is_upward { up / down } else { down / up };
                weight = weight.simd_lt(NEGLIGIBLE).select(zero, weight);
                let is_beyond = lower + usize::from(is_upward) > limit;
                let sum = &mut sums[usize::from(is_beyond)];
                *sum += weight;
                if is_beyond == is_upward {
                    weight = weight.simd_gt(*sum * UNFELT).select(weight, zero);
                }
                if weight.simd_eq(0.0).all_true() {
                    break;
                }
            }
        }
        let total = sums[0] + sums[1];
        let (yes, no) = (sums[0] / total, sums[1] / total);
        std::array::from_fn(|lane| Chance {
            yes: yes[lane],
            no: no[lane],
        })
    }
}

pub struct Masses {
    /// The count that `masses[0]` belongs to.
    pub first: usize,
    pub masses: Vec<f64>,
    /// The sum of `masses` from each position on.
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
        fn binomial_tails_equal_the_plain_sums(
            n in 1usize..40,
            limit in 0usize..40,
            p in 0.001f64..0.999,
        ) {
            let limit = limit % n;
            let mass = |i: usize| {
                choose(n as f64, i as f64) * p.powi(i as i32) * (1.0 - p).powi((n - i) as i32)
            };
            let count = Count::Binomial(n, Chance::of(p));
            let above: f64 = (limit + 1..=n).map(mass).sum();
            assert!(close(count.at_most(limit).yes, (0..=limit).map(mass).sum(), 1e-12));
            assert!(close(count.at_most(limit).no, above, 1e-12));
            assert!(close(count.masses().at_least(limit + 1), above, 1e-12));
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(500))]
        #[test]
        fn lanes_give_the_bits_of_single_counts(
            n in 1usize..2000,
            share in 0f64..1.0,
            power in -300f64..3.0,
            spacing in 0f64..0.01,
        ) {
            let limit = (share * share * n as f64) as usize;
            for start in [0.0, libm::exp10(power), libm::exp10(power / 100.0)] {
                let hazards = (0..20).map(|lane| start * (1.0 + spacing * f64::from(lane)));
                let binomial = |hazard| Count::Binomial(n, Chance::surviving(hazard).not());
                let poisson = hazards.clone().map(Count::Poisson);
                let counts: Vec<_> = hazards.map(binomial).chain(poisson).collect();
                let single: Vec<_> = counts.iter().map(|count| count.at_most(limit)).collect();
                assert_eq!(Count::each_at_most(&counts, limit), single);
            }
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
