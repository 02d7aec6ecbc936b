//! Lifetime laws: one type for every model, accurate in both tails.

mod constructor;
mod curve;
mod custom;
pub mod fit;
mod mixture;
mod observation;
pub mod replacement;
mod symbol;

pub use constructor::{Constructor, FAMILIES};
pub use observation::{History, Log, Observation, Tally};
pub use symbol::Symbol;

use crate::error::Result;
use crate::math::numerics::counting::Count;
use crate::math::numerics::quadrature::mean_lifetime;
use crate::math::numerics::special::{
    ln_normal_density, ln_normal_tail, normal_hazard, normal_tail,
};
use crate::math::numerics::{Chance, gamma, ln_sum};
use crate::math::random::Random;
use crate::math::term::Term;
use crate::number::brief;
use curve::Curve;
use custom::Custom;
use fit::Fit;
use mixture::Mixture;
use serde::Serialize;
use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

/// A smaller chance of survival is so near to underflow that it may have lost terms.
const LEAST_SURVIVAL: f64 = 1e-280;
/// Up to this shape an Erlang life is drawn phase by phase. Beyond it, by one search.
const MOST_PHASES_DRAWN: usize = 200;

/// Below, S is the chance of outliving t, and H = −ln S the cumulative hazard.
#[derive(Clone, Serialize)]
pub enum Lifetime {
    /// H = rate · t.
    Exponential {
        rate: f64,
    },
    /// H = (t / scale)^shape.
    Weibull {
        shape: f64,
        scale: f64,
    },
    /// The logarithm of the life is normal.
    Lognormal {
        mu: f64,
        sigma: f64,
    },
    /// The sum of `shape` exponential phases: S is the chance of a Poisson count below `shape`.
    Erlang {
        shape: usize,
        rate: f64,
    },
    /// The same for a shape that need not be whole.
    Gamma {
        shape: f64,
        rate: f64,
    },
    /// What would lie below 0 fails at once.
    Normal {
        mean: f64,
        sd: f64,
    },
    /// S = 1 / (1 + (t / scale)^shape).
    LogLogistic {
        shape: f64,
        scale: f64,
    },
    /// Two Weibull populations.
    Mixture(Mixture),
    Uniform {
        low: f64,
        high: f64,
    },
    Fixed(f64),
    /// A distribution function given as a formula.
    Custom(Arc<Custom>),
    /// A log's own curve.
    Steps(Arc<Curve>),
    Fitted(Arc<Fit>),
}

impl Lifetime {
    /// The law whose distribution function is `term`, of the single variable t.
    pub fn from_cdf(term: Term) -> Result<Self> {
        Ok(Self::Custom(Arc::new(Custom::new(term)?)))
    }

    /// The law itself, without the record of how it was fitted.
    pub fn plain(&self) -> &Self {
        if let Self::Fitted(fit) = self {
            &fit.law
        } else {
            self
        }
    }

    /// H(t) = −ln P(lifetime > t). For a family with no last age, it stays finite far past the
    /// point where the probability underflows.
    ///
    /// Each law is worked out either here or in [`Self::survival`], and the other follows from it.
    pub fn cumulative_hazard(&self, t: f64) -> f64 {
        match *self.plain() {
            Self::Exponential { rate } => {
                if rate == 0.0 {
                    0.0
                } else {
                    rate * t
                }
            }
            Self::Weibull { shape, scale } => libm::pow(t / scale, shape),
            Self::Lognormal { .. } | Self::Erlang { .. } | Self::Normal { .. }
                if t.is_infinite() =>
            {
                t
            }
            Self::Lognormal { mu, sigma } => -ln_normal_tail((libm::log(t) - mu) / sigma),
            Self::Erlang { shape, rate } if self.survival(t).yes < LEAST_SURVIVAL => {
                -Count::Poisson(rate * t).ln_tail(shape - 1)
            }
            Self::Gamma { shape, rate } => 0.0 - gamma::ln_tail(shape, rate * t),
            Self::Normal { mean, sd } => -ln_normal_tail((t - mean) / sd),
            Self::LogLogistic { shape, scale } => ln_sum(0.0, shape * libm::log(t / scale)),
            Self::Mixture(mixture) => mixture.cumulative_hazard(t),
            _ => self.survival(t).hazard(),
        }
    }

    /// The chance of outliving `t`, beside the distribution function.
    pub fn survival(&self, t: f64) -> Chance {
        match *self.plain() {
            Self::Erlang { shape, rate } => Count::Poisson(rate * t).at_most(shape - 1),
            Self::Uniform { low, high } => {
                let t = t.clamp(low, high);
                Chance::weighing(high - t, t - low)
            }
            Self::Fixed(x) => {
                if t < x {
                    Chance::CERTAIN
                } else {
                    Chance::NEVER
                }
            }
            Self::Custom(ref custom) => custom.survival(t),
            Self::Steps(ref steps) => steps.survival(t),
            _ => Chance::surviving(self.cumulative_hazard(t)),
        }
    }

    /// The failure rate at age `t`; infinite where failure is certain.
    pub fn hazard(&self, t: f64) -> Result<f64> {
        Ok(match *self.plain() {
            Self::Exponential { rate } => rate,
            Self::Weibull { shape, scale } => shape / scale * libm::pow(t / scale, shape - 1.0),
            Self::Lognormal { .. } if t == 0.0 || t.is_infinite() => 0.0,
            Self::Lognormal { mu, sigma } => {
                normal_hazard((libm::log(t) - mu) / sigma) / (sigma * t)
            }
            Self::Erlang { shape, rate } => {
                // The survival function over the density is a finite sum of positive terms:
                // (1 + (k − 1)/x + (k − 1)(k − 2)/x² + …) / rate, for shape k and x = rate · t.
                let mut term = 1.0;
                let mut sum = 0.0;
                for i in (1..shape).rev() {
                    term *= i as f64 / (rate * t);
                    sum += term;
                }
                rate / (1.0 + sum)
            }
            Self::Gamma { shape, rate } => rate * gamma::hazard(shape, rate * t),
            Self::Normal { .. } if t.is_infinite() => t,
            Self::Normal { mean, sd } => normal_hazard((t - mean) / sd) / sd,
            Self::LogLogistic { shape, scale } if t == 0.0 => {
                shape / scale * libm::pow(0.0, shape - 1.0)
            }
            Self::LogLogistic { shape, .. } => shape / t * self.survival(t).no,
            Self::Mixture(mixture) => mixture.hazard(t),
            Self::Uniform { low, high } => {
                if t < low {
                    0.0
                } else {
                    1.0 / (high - t).max(0.0)
                }
            }
            Self::Fixed(x) => {
                if t < x {
                    0.0
                } else {
                    f64::INFINITY
                }
            }
            Self::Custom(ref custom) => {
                let left = custom.survival(t).yes;
                if left > 0.0 {
                    custom.density(t) / left
                } else {
                    f64::INFINITY
                }
            }
            _ => {
                return Err(invalid!(
                    "a Kaplan–Meier curve is made of steps, and has no density or hazard"
                )
                .hint("fit a family, such as weibull"));
            }
        })
    }

    /// The hazard times the survival. It is 0 wherever the survival underflows.
    pub fn density(&self, t: f64) -> Result<f64> {
        let hazard = self.hazard(t)?;
        let left = self.survival(t).yes;
        Ok(match self.plain() {
            Self::Fixed(x) if t == *x => f64::INFINITY,
            _ if left == 0.0 => 0.0,
            _ => hazard * left,
        })
    }

    /// The area under the survival curve. That of a formula is found by quadrature, and that of a
    /// curve of steps ends at the log's longest time.
    pub fn mean(&self) -> Result<f64> {
        Ok(match *self.plain() {
            Self::Exponential { rate } => 1.0 / rate,
            Self::Weibull { shape, scale } => scale * libm::tgamma(1.0 + 1.0 / shape),
            Self::Lognormal { mu, sigma } => libm::exp(mu + sigma * sigma / 2.0),
            Self::Erlang { shape, rate } => shape as f64 / rate,
            Self::Gamma { shape, rate } => shape / rate,
            Self::Normal { mean, sd } => {
                // The mean of max(X, 0): μ Φ(μ/σ) + σ φ(μ/σ).
                mean * normal_tail(-mean / sd) + sd * libm::exp(ln_normal_density(mean / sd))
            }
            Self::LogLogistic { shape: ..=1.0, .. } => f64::INFINITY,
            Self::LogLogistic { shape, scale } => scale * (PI / shape) / libm::sin(PI / shape),
            Self::Mixture(mixture) => mixture.mean(),
            Self::Uniform { low, high } => (low + high) / 2.0,
            Self::Fixed(x) => x,
            Self::Steps(ref steps) => steps.restricted_mean(),
            _ => mean_lifetime(&|t| Ok(self.survival(t).yes))?,
        })
    }

    /// The least age at which the cumulative hazard reaches `hazard`; infinite if it never does.
    pub fn age_at(&self, hazard: f64) -> f64 {
        match *self.plain() {
            Self::Exponential { rate } => hazard / rate,
            Self::Weibull { shape, scale } => scale * libm::pow(hazard, 1.0 / shape),
            Self::LogLogistic { shape, scale } => {
                scale * libm::pow(libm::expm1(hazard), 1.0 / shape)
            }
            Self::Uniform { low, high } => low + (high - low) * Chance::surviving(hazard).no,
            Self::Fixed(x) => x,
            _ => self.search_for_age(hazard),
        }
    }

    /// Floats ≥ 0 are ordered as their bits are, so halving the bits finds the very float, in at
    /// most 63 steps.
    fn search_for_age(&self, hazard: f64) -> f64 {
        let mut below = 0;
        let mut above = f64::INFINITY.to_bits();
        while below < above {
            let middle = below + (above - below) / 2;
            if self.cumulative_hazard(f64::from_bits(middle)) >= hazard {
                above = middle;
            } else {
                below = middle + 1;
            }
        }
        f64::from_bits(above)
    }

    /// A life. Where there is no quicker way, it is the age at which H reaches an exponential draw.
    #[inline]
    pub fn sample(&self, random: &mut Random) -> f64 {
        match *self.plain() {
            Self::Fixed(x) => x,
            Self::Lognormal { mu, sigma } => libm::exp(mu + sigma * random.normal()),
            Self::Erlang { shape, rate } if shape <= MOST_PHASES_DRAWN => {
                (0..shape).map(|_| random.exponential()).sum::<f64>() / rate
            }
            Self::Gamma { shape, rate } => random.gamma(shape) / rate,
            Self::Normal { mean, sd } => (mean + sd * random.normal()).max(0.0),
            Self::Mixture(mixture) => mixture.sample(random),
            _ => self.age_at(random.exponential()),
        }
    }

    /// How much longer something lives that has reached `age`: until H has grown by an
    /// exponential draw.
    pub fn sample_from(&self, age: f64, random: &mut Random) -> f64 {
        (self.age_at(self.hazard_so_far(age) + random.exponential()) - age).max(0.0)
    }

    /// The cumulative hazard that something of this age has already come through. Something new has
    /// met none.
    pub fn hazard_so_far(&self, age: f64) -> f64 {
        if age > 0.0 {
            self.cumulative_hazard(age)
        } else {
            0.0
        }
    }

    pub fn family(&self) -> &'static str {
        match self.plain() {
            Self::Exponential { .. } => "exponential",
            Self::Weibull { .. } => "weibull",
            Self::Lognormal { .. } => "lognormal",
            Self::Erlang { .. } => "erlang",
            Self::Gamma { .. } => "gamma",
            Self::Normal { .. } => "normal",
            Self::LogLogistic { .. } => "loglogistic",
            Self::Mixture(_) => "mixture",
            Self::Uniform { .. } => "uniform",
            Self::Fixed(_) => "fixed",
            Self::Custom(_) => "cdf",
            Self::Steps(curve) if curve.is_turnbulls() => "turnbull",
            _ => "kaplan-meier",
        }
    }

    /// In the order in which the law is written. A formula and a curve of steps have none.
    pub fn parameters(&self) -> Vec<(Symbol, f64)> {
        match *self.plain() {
            Self::Exponential { rate } => vec![(Symbol::Rate, rate)],
            Self::Weibull { shape, scale } | Self::LogLogistic { shape, scale } => {
                vec![(Symbol::Shape, shape), (Symbol::Scale, scale)]
            }
            Self::Lognormal { mu, sigma } => vec![(Symbol::Mu, mu), (Symbol::Sigma, sigma)],
            Self::Erlang { shape, rate } => {
                vec![(Symbol::Shape, shape as f64), (Symbol::Rate, rate)]
            }
            Self::Gamma { shape, rate } => vec![(Symbol::Shape, shape), (Symbol::Rate, rate)],
            Self::Normal { mean, sd } => vec![(Symbol::Mean, mean), (Symbol::Sd, sd)],
            Self::Mixture(Mixture {
                weight,
                shapes: [shape1, shape2],
                scales: [scale1, scale2],
            }) => {
                vec![
                    (Symbol::Weight, weight),
                    (Symbol::Shape1, shape1),
                    (Symbol::Scale1, scale1),
                    (Symbol::Shape2, shape2),
                    (Symbol::Scale2, scale2),
                ]
            }
            Self::Uniform { low, high } => vec![(Symbol::Low, low), (Symbol::High, high)],
            Self::Fixed(x) => vec![(Symbol::Value, x)],
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Lifetime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters: Vec<_> = self
            .parameters()
            .iter()
            .map(|(name, value)| format!("{name}={}", brief(*value, 6)))
            .collect();
        if parameters.is_empty() {
            f.write_str(self.family())
        } else {
            write!(f, "{}({})", self.family(), parameters.join(", "))
        }
    }
}
