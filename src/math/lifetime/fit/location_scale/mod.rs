//! The laws under which the age, or its logarithm, is a standard law that has been shifted and
//! stretched.
//!
//! With x for that quantity, the standard variable is z = b x − a. With d failures of known age,
//! the log-likelihood is
//!
//! ```text
//! Σ count · term(a, b)  +  d ln b  +  a constant
//! ```
//!
//! The three standard laws have log-concave densities, so without late entry this is concave in a
//! and b (Burridge, 1981), and has one maximum at most. With late entry the maximum that is found
//! may be only a local one.

mod axis;
mod standard;

pub use axis::{Axis, Ruling};
pub use standard::{Jet, Shape};

use super::likelihood::{self, Likelihood, Solution, Term};
use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::newton::{self, Survey};
use axis::{ExactPart, Placement};

/// The values of b from which the search starts in turn, each for a wider law than the last.
const FIRST_SLOPES: [f64; 3] = [1.0, 0.1, 0.01];
/// No row starts at a larger z than this, in size, so that its hazard does not swamp the others.
const FARTHEST_START: f64 = 4.0;

/// The coordinates are a and b.
struct LocationScale {
    shape: Shape,
    axis: Axis,
    terms: Vec<Term>,
    exact: ExactPart,
}

impl LocationScale {
    fn new(shape: Shape, axis: Axis, observations: &[Observation]) -> Self {
        let terms = likelihood::terms(observations, |age| axis.place(age));
        let exact = axis.exact_part(&terms);
        Self {
            shape,
            axis,
            terms,
            exact,
        }
    }
}

impl Likelihood for LocationScale {
    fn survey(&self, point: &[f64]) -> Survey {
        let (a, b) = (point[0], point[1]);
        let is_law = b > 0.0;
        let of_chunk = |terms: &[Term]| {
            terms.iter().fold(Jet::default(), |sum, term| {
                sum.plus(term.count, self.shape.jet(term, a, b))
            })
        };
        let terms = if is_law { &self.terms[..] } else { &[] };
        let sum = likelihood::sum(terms, of_chunk, |sum, part| sum.plus(1.0, part));
        let ExactPart { count, constant } = self.exact;
        Survey {
            value: if is_law {
                sum.value + count * libm::log(b) + constant
            } else {
                f64::NEG_INFINITY
            },
            gradient: vec![sum.by_a, sum.by_b + count / b],
            curvature: vec![
                -sum.by_aa,
                -sum.by_ab,
                -sum.by_ab,
                count / (b * b) - sum.by_bb,
            ],
        }
    }

    fn free(&self, point: &[f64]) -> Vec<f64> {
        vec![libm::log(point[1]), point[0]]
    }

    /// The prior is d location · d scale / scale, which is da · db / b².
    fn unfree(&self, free: &[f64]) -> (Vec<f64>, f64) {
        (vec![free[1], libm::exp(free[0])], -free[0])
    }

    fn law(&self, point: &[f64]) -> Lifetime {
        let Placement { location, scale } = self.axis.placement(point[0], point[1]);
        match self.shape {
            Shape::Weibull => Lifetime::Weibull {
                shape: 1.0 / scale,
                scale: libm::exp(location),
            },
            Shape::LogLogistic => Lifetime::LogLogistic {
                shape: 1.0 / scale,
                scale: libm::exp(location),
            },
            Shape::Lognormal => Lifetime::Lognormal {
                mu: location,
                sigma: scale,
            },
            Shape::Normal => Lifetime::Normal {
                mean: location,
                sd: scale,
            },
        }
    }
}

/// `None` if no start leads to a maximum. For a long log, the first start is the fit to a sample.
pub fn fit(shape: Shape, observations: &[Observation]) -> Option<Solution> {
    let sample = likelihood::sample(observations);
    let ruling = match shape {
        Shape::Normal => Ruling::Age,
        Shape::Weibull | Shape::Lognormal | Shape::LogLogistic => Ruling::LnAge,
    };
    let axis = Axis::new(sample.as_deref().unwrap_or(observations), ruling);
    let plain = FIRST_SLOPES.map(|b| vec![0.0, b.min(FARTHEST_START / axis.reach)]);
    let rough = sample.and_then(|sample| {
        let likelihood = LocationScale::new(shape, axis, &sample);
        newton::maximise(|point| likelihood.survey(point), &plain[0])
    });
    let starts = rough.map(|rough| rough.point).into_iter().chain(plain);
    Solution::find(LocationScale::new(shape, axis, observations), starts)
}
