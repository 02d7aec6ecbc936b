//! The gamma law, whose density for the shape k and the rate λ is (λt)ᵏ exp(−λt) / (t Γ(k)).
//!
//! Its tail has no simple derivative by the shape, so derivatives come from differences. A maximum
//! whose shape lies outside `LEAST_SHAPE..=MAX_SHAPE` is not found.

use super::likelihood::{self, Likelihood, Solution, Term};
use super::location_scale::{self, Shape};
use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::gamma::{MAX_SHAPE, ln_kernel, ln_tail};
use crate::math::numerics::newton::{self, Survey};

/// The step of the differences, which leaves an error of about 1e-9 in the maximum.
const STEP: f64 = 1e-4;
const LEAST_SHAPE: f64 = 1e-3;
/// A Weibull shape above 1, raised to this power, is a gamma shape of about the same variance.
const SHAPE_POWER: f64 = 1.8;

/// The coordinates are the logarithms of the shape and of the mean, which are orthogonal for a
/// complete sample. The second is ln(mean / `first_mean`) / `spread`, to be of the order of 1.
struct Gamma {
    terms: Vec<Term>,
    first_mean: f64,
    /// Roughly the spread of the logarithms of the lives.
    spread: f64,
}

impl Gamma {
    fn shape_and_rate(&self, point: &[f64]) -> (f64, f64) {
        let shape = libm::exp(point[0]);
        let mean = self.first_mean * libm::exp(self.spread * point[1]);
        (shape, shape / mean)
    }
}

impl Likelihood for Gamma {
    fn value(&self, point: &[f64]) -> f64 {
        let (shape, rate) = self.shape_and_rate(point);
        if !((LEAST_SHAPE..=MAX_SHAPE).contains(&shape) && rate.is_normal()) {
            return f64::NEG_INFINITY;
        }
        let of_unit = |&Term { lower, upper, .. }: &Term| {
            if lower == upper {
                return ln_kernel(shape, rate * lower) - libm::log(lower);
            }
            // S(lower) − S(upper) is taken as S(lower) (1 − S(upper) / S(lower)), in logarithms.
            let outlived = ln_tail(shape, rate * lower);
            outlived + libm::log(-libm::expm1(ln_tail(shape, rate * upper) - outlived))
        };
        likelihood::sum(
            &self.terms,
            |terms| terms.iter().map(|term| term.count * of_unit(term)).sum(),
            |a: f64, b| a + b,
        )
    }

    fn survey(&self, point: &[f64]) -> Survey {
        Survey::by_differences(|point| self.value(point), point, &[STEP; 2])
    }

    fn law(&self, point: &[f64]) -> Lifetime {
        let (shape, rate) = self.shape_and_rate(point);
        Lifetime::Gamma { shape, rate }
    }
}

/// The search starts from the Weibull fit.
pub fn fit(observations: &[Observation]) -> Option<Solution> {
    let sample = likelihood::sample(observations);
    let weibull = |observations| location_scale::fit(Shape::Weibull, observations);
    let law = sample
        .as_deref()
        .and_then(weibull)
        .or_else(|| weibull(observations))?
        .law();
    let Lifetime::Weibull { shape, scale } = law else {
        return None;
    };
    // Below 1, the two shapes rule the early failures alike.
    let power = if shape > 1.0 { SHAPE_POWER } else { 1.0 };
    let first = [libm::log(shape) * power, 0.0];
    let over = |observations| Gamma {
        terms: likelihood::terms(observations, |age| age),
        first_mean: scale,
        spread: 1.0 / shape,
    };
    let rough = sample
        .as_deref()
        .map(over)
        .and_then(|rough| newton::maximise(|point| rough.survey(point), &first));
    let start = rough.map_or(first.to_vec(), |rough| rough.point);
    Solution::find(over(observations), [start])
}
