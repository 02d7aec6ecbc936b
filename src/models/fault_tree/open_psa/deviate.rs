//! A deviate's value at one sample.

use crate::error::Result;
use crate::formats::open_psa::expression::Deviate;
use crate::math::numerics::distribution::Distribution;
use crate::math::numerics::special::normal_score;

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
            if level <= 0.5 {
                return Err(invalid!(
                    "a <lognormal-deviate> needs a level above 0.5 to be drawn"
                ));
            }
            let z = if level == 0.95 {
                Z_OF_USUAL_LEVEL
            } else {
                normal_score(level)
            };
            let sigma = libm::log(error_factor) / z;
            mean * libm::exp(sigma * (normal_score(share) - 0.5 * sigma))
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

const Z_OF_USUAL_LEVEL: f64 = 1.644_853_626_951_472_2;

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
