//! The exponential law, and the Weibull law with its shape given: H(t) = rate · u(t), where only the rate is unknown.
//!
//! With d failures of known age and the exposure T = Σ (u(lower) − u(entry)), the log-likelihood is
//! d ln rate − rate T + Σ ln(1 − exp(−rate (u(upper) − u(lower)))), the last over the bracketed failures.

use super::likelihood::{self, Likelihood, Solution};
use crate::error::Result;
use crate::math::lifetime::{Lifetime, Observation, Tally};
use crate::math::numerics::newton::Survey;
use crate::math::numerics::special::NO_FAILURE_BOUND;

pub struct Proportional {
    /// `None` for the exponential law.
    shape: Option<f64>,
    /// For a Weibull law, u(t) = (t / longest)^shape.
    longest: f64,
    exact: f64,
    exposure: f64,
    /// The width in u of each bracket, and its count.
    brackets: Vec<(f64, f64)>,
    /// The sum of ln u′ over the failures of known age.
    constant: f64,
    /// A first guess, which is the maximum itself if there are no brackets. The coordinate is the rate over this.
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
        let bracketed = observations.iter().filter(|seen| seen.is_bracketed());
        let brackets: Vec<_> = bracketed
            .map(|seen| (u(seen.upper) - u(seen.lower), seen.count))
            .collect();
        let failures = exact + brackets.iter().map(|(_, count)| count).sum::<f64>();
        let halves: f64 = brackets
            .iter()
            .map(|(width, count)| count * width / 2.0)
            .sum();
        let guess = (if failures > 0.0 {
            failures
        } else {
            NO_FAILURE_BOUND
        }) / (exposure + halves);
        if !(guess.is_normal() && exposure > 0.0) {
            return Err(invalid!(
                "the times for which the units are known to have worked add up to {exposure}, which gives no rate"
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

    /// For a log with no failures: the law with the highest rate that is not rejected at 5%.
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
    fn survey(&self, point: &[f64]) -> Survey {
        let (factor, rate) = (point[0], point[0] * self.guess);
        let add = |a: [f64; 3], b: [f64; 3]| std::array::from_fn(|i| a[i] + b[i]);
        let of_bracket = |&(width, count): &(f64, f64)| {
            let (hazard, slope) = (rate * width, self.guess * width);
            let odds = 1.0 / libm::expm1(hazard);
            [
                -libm::log1p(odds),
                slope * odds,
                slope * odds * slope * (1.0 + odds),
            ]
            .map(|term| count * term)
        };
        let [value, slope, bend] = likelihood::sum(
            &self.brackets,
            |chunk| chunk.iter().map(of_bracket).fold([0.0; 3], add),
            add,
        );
        Survey {
            value: value + self.exact * libm::log(rate) - rate * self.exposure + self.constant,
            gradient: vec![slope + self.exact / factor - self.guess * self.exposure],
            curvature: vec![bend + self.exact / (factor * factor)],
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
