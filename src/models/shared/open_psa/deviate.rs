//! A deviate's value at one sample.

use crate::error::Result;
use crate::formats::open_psa::expression::{Deviate, Expression, Operation};
use crate::formats::open_psa::{Quantity, Source};
use crate::math::numerics::distribution::Distribution;
use crate::math::numerics::special::normal_score;

#[derive(Clone, Copy)]
pub struct Lognormal {
    mean: f64,
    sigma: f64,
}

impl Lognormal {
    fn new(mean: f64, error_factor: f64, level: f64) -> Option<Self> {
        (mean >= 0.0 && error_factor >= 1.0 && 0.5 < level && level < 1.0).then(|| Self {
            mean,
            sigma: libm::log(error_factor) / normal_score(level),
        })
    }

    /// The law and the deviate's number, for a quantity that is this deviate of plain numbers and
    /// nothing else. Most uncertain events are, and their samples need not walk an expression.
    pub fn of(quantity: &Quantity) -> Option<(Self, u32)> {
        use Expression::{Apply, Number};
        match (&quantity.source, quantity.unit) {
            (
                Source::Expression(Apply(
                    Operation::Deviate(Deviate::Lognormal, number),
                    arguments,
                )),
                None,
            ) if let [Number(mean), Number(factor), Number(level)] = arguments[..] => {
                Some((Self::new(mean, factor, level)?, *number))
            }
            _ => None,
        }
    }

    #[inline]
    pub fn at(self, share: f64) -> f64 {
        self.mean * libm::exp(self.sigma * (normal_score(share) - 0.5 * self.sigma))
    }
}

/// The value that has `share` of the deviate's law below it. The arguments have been checked.
pub fn drawn(deviate: Deviate, x: &[f64], share: f64) -> Result<f64> {
    let within_limits = |law: Distribution| match law.is_within_limits() {
        true => Ok(law.draw(share)),
        false => Err(invalid!("a deviate with a shape above 1e7 cannot be drawn")),
    };
    Ok(match (deviate, x) {
        (Deviate::Uniform, &[low, high]) => low + share * (high - low),
        (Deviate::Normal, &[mean, deviation]) => mean + deviation * normal_score(share),
        (Deviate::Lognormal, &[mu, sigma]) => libm::exp(mu + sigma * normal_score(share)),
        (Deviate::Lognormal, &[mean, error_factor, level]) => {
            Lognormal::new(mean, error_factor, level)
                .ok_or_else(|| {
                    invalid!("a <lognormal-deviate> needs a level above 0.5 to be drawn")
                })?
                .at(share)
        }
        (Deviate::Gamma, &[0.0, _] | &[_, 0.0]) | (Deviate::Beta, &[0.0, _]) => 0.0,
        (Deviate::Beta, &[_, 0.0]) => 1.0,
        (Deviate::Gamma, &[shape, scale]) => {
            scale * within_limits(Distribution::Gamma { shape, rate: 1.0 })?
        }
        (Deviate::Beta, &[a, b]) => within_limits(Distribution::Beta { a, b })?,
        _ => of_histogram(x[0], &x[1..], share),
    })
}

/// `bins` has each bin's upper bound and weight. Within a bin, all values are alike.
fn of_histogram(mut lower: f64, bins: &[f64], share: f64) -> f64 {
    let (bins, _) = bins.as_chunks();
    let mut left = share * bins.iter().map(|[_, weight]| weight).sum::<f64>();
    for &[upper, weight] in bins {
        if left < weight {
            return lower + (upper - lower) * left / weight;
        }
        left -= weight;
        lower = upper;
    }
    lower
}
