//! The laws under which the age, or its logarithm, is a standard law that has been shifted and stretched.
//!
//! With x for that quantity, the standard variable is z = b x − a. The three standard laws have log-concave densities,
//! so without late entry the log-likelihood is concave in a and b (Burridge, 1981), and has one maximum at most.

use super::likelihood::{self, Likelihood, Solution, Term};
use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::ln_sum;
use crate::math::numerics::newton::{self, Survey};
use crate::math::numerics::special::{ln_normal_density, ln_normal_tail, normal_hazard};

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Weibull,
    Lognormal,
    LogLogistic,
    Normal,
}

/// A function of z with its first and second derivatives.
type Curve = [f64; 3];

/// A function of a and b with its derivatives.
#[derive(Clone, Copy, Default)]
pub struct Jet {
    pub value: f64,
    /// By a, and by b.
    pub first: [f64; 2],
    /// Twice by a, by both, and twice by b.
    pub second: [f64; 3],
}

impl Jet {
    fn of([value, slope, bend]: Curve, x: f64) -> Self {
        Self {
            value,
            first: [-slope, slope * x],
            second: [bend, -bend * x, bend * x * x],
        }
    }

    /// This one, and `factor` times the other.
    #[inline]
    fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            value: self.value + factor * other.value,
            first: std::array::from_fn(|i| self.first[i] + factor * other.first[i]),
            second: std::array::from_fn(|i| self.second[i] + factor * other.second[i]),
        }
    }
}

impl Shape {
    #[inline]
    fn cumulative_hazard(self, z: f64) -> Curve {
        match self {
            Self::Weibull => [libm::exp(z); 3],
            Self::Lognormal | Self::Normal => {
                let hazard = normal_hazard(z);
                [-ln_normal_tail(z), hazard, hazard * (hazard - z)]
            }
            Self::LogLogistic => {
                let total = ln_sum(0.0, z);
                let failed = libm::exp(z - total);
                [total, failed, failed * libm::exp(-total)]
            }
        }
    }

    #[inline]
    fn ln_density(self, z: f64) -> Curve {
        match self {
            Self::Weibull => {
                let hazard = libm::exp(z);
                [z - hazard, 1.0 - hazard, -hazard]
            }
            Self::Lognormal | Self::Normal => [ln_normal_density(z), -z, -1.0],
            Self::LogLogistic => {
                let [total, failed, density] = self.cumulative_hazard(z);
                [z - 2.0 * total, 1.0 - 2.0 * failed, -2.0 * density]
            }
        }
    }

    /// One unit's term. For a known age it lacks the ln b that turns the density of z into that of x.
    #[inline]
    pub fn jet(self, term: &Term, a: f64, b: f64) -> Jet {
        if term.lower == term.upper {
            return Jet::of(self.ln_density(b * term.lower - a), term.lower);
        }
        let hazard = |x: f64| Jet::of(self.cumulative_hazard(b * x - a), x);
        let before = if term.lower.is_finite() {
            hazard(term.lower)
        } else {
            Jet::default()
        };
        let outlived = Jet::default().plus(-1.0, before);
        if term.upper.is_infinite() {
            return outlived;
        }
        // The chance is exp(−H(lower)) (1 − exp(−Δ)), where Δ is the hazard within the interval.
        let within = hazard(term.upper).plus(-1.0, before);
        if within.value > 700.0 {
            return outlived;
        }
        let growth = libm::expm1(within.value);
        let (mut jet, [by_a, by_b]) = (outlived.plus(1.0 / growth, within), within.first);
        let [slope_a, slope_b] = [by_a / growth, by_b / growth];
        jet.value = outlived.value + libm::log(growth / (1.0 + growth));
        jet.second[0] -= slope_a * (slope_a + by_a);
        jet.second[1] -= slope_a * (slope_b + by_b);
        jet.second[2] -= slope_b * (slope_b + by_b);
        jet
    }
}

/// What turns an age into x, which lies around 0 for the failures and is of the order of 1.
#[derive(Clone, Copy)]
pub struct Axis {
    is_logarithmic: bool,
    pub centre: f64,
    pub spread: f64,
    /// The largest x, in size.
    reach: f64,
}

impl Axis {
    pub fn new(observations: &[Observation], is_logarithmic: bool) -> Self {
        let raw = |age: f64| if is_logarithmic { libm::log(age) } else { age };
        let middle = |seen: &Observation| raw(seen.lower + (seen.last_age() - seen.lower) / 2.0);
        let points: Vec<_> = observations
            .iter()
            .map(|seen| (middle(seen), seen))
            .filter(|(y, _)| y.is_finite())
            .collect();
        let failures = || points.iter().filter(|(_, seen)| seen.has_failed());
        let centre = failures().map(|(y, seen)| y * seen.count).sum::<f64>()
            / failures().map(|(_, seen)| seen.count).sum::<f64>();
        let farthest = points
            .iter()
            .map(|(y, _)| (y - centre).abs())
            .fold(0.0, f64::max);
        let squares: f64 = points
            .iter()
            .map(|(y, _)| (y - centre) / farthest)
            .map(|x| x * x)
            .sum();
        let spread = Some(farthest * (squares / points.len() as f64).sqrt())
            .filter(|spread| spread.is_normal());
        let spread = spread.unwrap_or(if is_logarithmic { 1.0 } else { centre });
        Self {
            is_logarithmic,
            centre,
            spread,
            reach: farthest / spread,
        }
    }

    pub fn place(&self, age: f64) -> f64 {
        ((if self.is_logarithmic {
            libm::log(age)
        } else {
            age
        }) - self.centre)
            / self.spread
    }

    /// The location and the scale of the age, or of its logarithm, under the law with these coordinates.
    pub fn location_and_scale(&self, a: f64, b: f64) -> (f64, f64) {
        (self.centre + self.spread * a / b, self.spread / b)
    }

    /// The number of failures of known age, and what turns the logarithm of their density in x into that in the age.
    pub fn exact_part(&self, terms: &[Term]) -> (f64, f64) {
        let exact = || terms.iter().filter(|term| term.lower == term.upper);
        let count: f64 = exact().map(|term| term.count).sum();
        let ln_ages = || {
            count * self.centre
                + self.spread * exact().map(|term| term.count * term.lower).sum::<f64>()
        };
        (
            count,
            -count * libm::log(self.spread) - if self.is_logarithmic { ln_ages() } else { 0.0 },
        )
    }
}

struct LocationScale {
    shape: Shape,
    axis: Axis,
    terms: Vec<Term>,
    exact: f64,
    constant: f64,
}

impl LocationScale {
    fn new(shape: Shape, axis: Axis, observations: &[Observation]) -> Self {
        let terms = likelihood::terms(observations, |age| axis.place(age));
        let (exact, constant) = axis.exact_part(&terms);
        Self {
            shape,
            axis,
            terms,
            exact,
            constant,
        }
    }
}

impl Likelihood for LocationScale {
    fn survey(&self, point: &[f64]) -> Survey {
        let (a, b) = (point[0], point[1]);
        let of_chunk = |terms: &[Term]| {
            terms.iter().fold(Jet::default(), |sum, term| {
                sum.plus(term.count, self.shape.jet(term, a, b))
            })
        };
        let terms = if b > 0.0 { &self.terms[..] } else { &[] };
        let Jet {
            value,
            first,
            second,
        } = likelihood::sum(terms, of_chunk, |sum, part| sum.plus(1.0, part));
        Survey {
            value: if b > 0.0 {
                value + self.exact * libm::log(b) + self.constant
            } else {
                f64::NEG_INFINITY
            },
            gradient: vec![first[0], first[1] + self.exact / b],
            curvature: vec![
                -second[0],
                -second[1],
                -second[1],
                self.exact / (b * b) - second[2],
            ],
        }
    }

    fn law(&self, point: &[f64]) -> Lifetime {
        let (location, scale) = self.axis.location_and_scale(point[0], point[1]);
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

pub fn fit(shape: Shape, observations: &[Observation]) -> Option<Solution> {
    let sample = likelihood::sample(observations);
    let axis = Axis::new(
        sample.as_deref().unwrap_or(observations),
        shape != Shape::Normal,
    );
    // No row should start so far out in a tail that its hazard swamps the others.
    let plain = [1.0, 0.1, 0.01].map(|share: f64| vec![0.0, share.min(4.0 / axis.reach)]);
    let rough = sample.and_then(|sample| {
        let likelihood = LocationScale::new(shape, axis, &sample);
        newton::maximise(|point| likelihood.survey(point), &plain[0])
    });
    Solution::find(
        LocationScale::new(shape, axis, observations),
        rough.map(|rough| rough.point).into_iter().chain(plain),
    )
}
