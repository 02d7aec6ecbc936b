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

#[derive(Clone, Serialize)]
pub enum Lifetime {
    Exponential {
        rate: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    Lognormal {
        mu: f64,
        sigma: f64,
    },
    Erlang {
        shape: usize,
        rate: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
    /// What would lie below 0 fails at once.
    Normal {
        mean: f64,
        sd: f64,
    },
    LogLogistic {
        shape: f64,
        scale: f64,
    },
    Mixture(Mixture),
    Uniform {
        low: f64,
        high: f64,
    },
    Fixed(f64),
    Custom(Arc<Custom>),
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

    /// H(t) = −ln P(lifetime > t). It stays finite far past the point where the probability underflows.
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
            Self::Erlang { shape, rate } if self.survival(t).yes < 1e-280 => {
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
                Chance::weighing(high - t.clamp(low, high), t.clamp(low, high) - low)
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
                // The survival function over the density is a finite sum of positive terms.
                let terms = (1..shape).rev().scan(1.0, |term, i| {
                    *term *= i as f64 / (rate * t);
                    Some(*term)
                });
                rate / (1.0 + terms.sum::<f64>())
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
            Self::Custom(ref custom) => Some(custom.survival(t).yes)
                .filter(|&left| left > 0.0)
                .map_or(f64::INFINITY, |left| custom.density(t) / left),
            _ => {
                return Err(invalid!(
                    "a Kaplan–Meier curve is made of steps, and has no density or hazard"
                )
                .hint("fit a family, such as weibull"));
            }
        })
    }

    pub fn density(&self, t: f64) -> Result<f64> {
        let (hazard, left) = (self.hazard(t)?, self.survival(t).yes);
        Ok(match self.plain() {
            Self::Fixed(x) if t == *x => f64::INFINITY,
            _ if left == 0.0 => 0.0,
            _ => hazard * left,
        })
    }

    pub fn mean(&self) -> Result<f64> {
        Ok(match *self.plain() {
            Self::Exponential { rate } => 1.0 / rate,
            Self::Weibull { shape, scale } => scale * libm::tgamma(1.0 + 1.0 / shape),
            Self::Lognormal { mu, sigma } => libm::exp(mu + sigma * sigma / 2.0),
            Self::Erlang { shape, rate } => shape as f64 / rate,
            Self::Gamma { shape, rate } => shape / rate,
            Self::Normal { mean, sd } => {
                mean * normal_tail(-mean / sd) + sd * libm::exp(ln_normal_density(mean / sd))
            }
            Self::LogLogistic { shape: ..=1.0, .. } => f64::INFINITY,
            Self::LogLogistic { shape, scale } => scale * (PI / shape) / libm::sin(PI / shape),
            Self::Mixture(mixture) => mixture.mean(),
            Self::Uniform { low, high } => (low + high) / 2.0,
            Self::Fixed(x) => x,
            Self::Steps(ref steps) => steps.restricted_mean(),
            _ => crate::math::numerics::quadrature::mean_lifetime(&|t| Ok(self.survival(t).yes))?,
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
            _ => {
                // Floats ≥ 0 are ordered as their bits are, so halving the bits finds the very float.
                let (mut below, mut above) = (0, f64::INFINITY.to_bits());
                while below < above {
                    let middle = below + (above - below) / 2;
                    (below, above) = if self.cumulative_hazard(f64::from_bits(middle)) >= hazard {
                        (below, middle)
                    } else {
                        (middle + 1, above)
                    };
                }
                f64::from_bits(above)
            }
        }
    }

    #[inline]
    pub fn sample(&self, random: &mut Random) -> f64 {
        match *self.plain() {
            Self::Fixed(x) => x,
            Self::Lognormal { mu, sigma } => libm::exp(mu + sigma * random.normal()),
            Self::Erlang { shape, rate } if shape <= 200 => {
                (0..shape).map(|_| random.exponential()).sum::<f64>() / rate
            }
            Self::Gamma { shape, rate } => random.gamma(shape) / rate,
            Self::Normal { mean, sd } => (mean + sd * random.normal()).max(0.0),
            Self::Mixture(mixture) => mixture.sample(random),
            _ => self.age_at(random.exponential()),
        }
    }

    /// How much longer something lives that has reached `age`.
    pub fn sample_from(&self, age: f64, random: &mut Random) -> f64 {
        (self.age_at(self.hazard_so_far(age) + random.exponential()) - age).max(0.0)
    }

    /// The cumulative hazard that something of this age has already come through. Something new has met none.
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
