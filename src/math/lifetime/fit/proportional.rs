//! The exponential law, and the Weibull law with its shape given: H(t) = rate · u(t), where only
//! the rate is unknown.
//!
//! With d failures of known age and the exposure T = Σ (u(lower) − u(entry)), the log-likelihood is
//!
//! ```text
//! d ln rate  −  rate T  +  Σ ln(1 − exp(−rate (u(upper) − u(lower))))  +  a constant
//! ```
//!
//! where the sum is over the bracketed failures. It is concave in the rate. With no brackets its
//! maximum is d / T, and with some it is found by Newton's method.

use super::likelihood::{self, Likelihood, Solution};
use crate::error::Result;
use crate::math::lifetime::{Lifetime, Observation, Tally};
use crate::math::numerics::newton::Survey;
use crate::math::numerics::special::NO_FAILURE_BOUND;

/// Failures that are known only between two ages.
struct Bracket {
    /// u(upper) − u(lower).
    width: f64,
    count: f64,
}

/// The brackets' part of the log-likelihood, with its slope and minus its second derivative.
#[derive(Clone, Copy, Default)]
struct Sums {
    value: f64,
    slope: f64,
    curvature: f64,
}

impl Sums {
    fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slope: self.slope + other.slope,
            curvature: self.curvature + other.curvature,
        }
    }
}

pub struct Proportional {
    /// `None` for the exponential law.
    shape: Option<f64>,
    /// For a Weibull law, u(t) = (t / longest)^shape.
    longest: f64,
    /// The number of failures of known age.
    exact: f64,
    exposure: f64,
    brackets: Vec<Bracket>,
    /// The sum of ln u′ over the failures of known age.
    constant: f64,
    /// A first guess, which is the maximum itself if there are no brackets. The coordinate is the
    /// rate over this.
    guess: f64,
}

impl Proportional {
    pub fn new(shape: Option<f64>, observations: &[Observation]) -> Result<Self> {
        let Tally { exact, longest, .. } = Tally::of(observations);
        let u = |age: f64| shape.map_or(age, |shape| libm::pow(age / longest, shape));
        let ln_slope = |age: f64| {
            shape.map_or(0.0, |shape| {
                libm::log(shape / longest) + (shape - 1.0) * libm::log(age / longest)
            })
        };
        let exposure: f64 = observations
            .iter()
            .map(|seen| seen.count * (u(seen.lower) - u(seen.entry)))
            .sum();
        let brackets: Vec<Bracket> = observations
            .iter()
            .filter(|seen| seen.is_bracketed())
            .map(|seen| Bracket {
                width: u(seen.upper) - u(seen.lower),
                count: seen.count,
            })
            .collect();
        let failures = exact + brackets.iter().map(|bracket| bracket.count).sum::<f64>();
        // The guess puts each bracketed failure in the middle of its bracket.
        let halves: f64 = brackets
            .iter()
            .map(|bracket| bracket.count * bracket.width / 2.0)
            .sum();
        let expected = if failures > 0.0 {
            failures
        } else {
            NO_FAILURE_BOUND
        };
        let guess = expected / (exposure + halves);
        if !(guess.is_normal() && exposure > 0.0) {
            return Err(invalid!(
                "the times for which the units are known to have worked add up to {exposure}, \
                 which gives no rate"
            ));
        }
        let constant = observations
            .iter()
            .filter(|seen| seen.is_exact())
            .map(|seen| seen.count * ln_slope(seen.lower))
            .sum();
        Ok(Self {
            shape,
            longest,
            exact,
            exposure,
            brackets,
            constant,
            guess,
        })
    }

    /// For a log with no failures: the law with the highest rate that is not rejected at 5%. It
    /// has exp(−rate T) = 0.05.
    pub fn bound(&self) -> Lifetime {
        self.law(&[1.0])
    }

    pub fn solve(self) -> Option<Solution> {
        let is_closed_form = self.brackets.is_empty();
        let mut solution = Solution::find(self, [vec![1.0]])?;
        if is_closed_form {
            solution.maximum.point = vec![1.0];
        }
        Some(solution)
    }
}

impl Likelihood for Proportional {
    fn free(&self, point: &[f64]) -> Vec<f64> {
        vec![libm::log(point[0])]
    }

    /// The prior is d rate / rate.
    fn unfree(&self, free: &[f64]) -> (Vec<f64>, f64) {
        (vec![libm::exp(free[0])], 0.0)
    }

    fn survey(&self, point: &[f64]) -> Survey {
        let factor = point[0];
        let rate = factor * self.guess;
        // With h for a bracket's hazard, and o = 1 / (exp(h) − 1) for the odds of outliving it, its
        // term is −ln(1 + o). That has the slope h′ o, and the second derivative −h′² o (1 + o).
        let of_bracket = |&Bracket { width, count }: &Bracket| {
            let odds = 1.0 / libm::expm1(rate * width);
            let hazard_slope = self.guess * width;
            Sums {
                value: count * -libm::log1p(odds),
                slope: count * (hazard_slope * odds),
                curvature: count * (hazard_slope * odds * hazard_slope * (1.0 + odds)),
            }
        };
        let of_chunk = |chunk: &[Bracket]| {
            chunk
                .iter()
                .map(of_bracket)
                .fold(Sums::default(), Sums::plus)
        };
        let sums = likelihood::sum(&self.brackets, of_chunk, Sums::plus);
        Survey {
            value: sums.value + self.exact * libm::log(rate) - rate * self.exposure + self.constant,
            gradient: vec![sums.slope + self.exact / factor - self.guess * self.exposure],
            curvature: vec![sums.curvature + self.exact / (factor * factor)],
        }
    }

    fn law(&self, point: &[f64]) -> Lifetime {
        let rate = point[0] * self.guess;
        match self.shape {
            None => Lifetime::Exponential { rate },
            Some(shape) => Lifetime::Weibull {
                shape,
                scale: self.longest * libm::pow(rate, -1.0 / shape),
            },
        }
    }
}
