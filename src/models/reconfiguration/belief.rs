//! The Weibull law that the controller fits to its own log, by maximum likelihood.
//!
//! A run fits one in every round, and needs no intervals. With d failures and the shape k, let
//! T(k) = Σ (exitᵏ − entryᵏ) over all stretches. The best scale is (T / d)^(1/k), which leaves one
//! equation in the shape:
//!
//! ```text
//! 1 + k (the failures' mean of ln t − T′(k) / T(k)) = 0
//! ```
//!
//! Ages are taken as shares of the longest, so that no power overflows. The seeded runs depend on
//! the very roots that are found.

use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::search;

/// Where ln k is sought first: shapes from about 0.2 to 7.
const USUAL: [f64; 2] = [-1.5, 2.0];
/// Where it is sought if it is not there.
const WIDEST: [f64; 2] = [-8.0, 30.0];

/// Σ tᵏ, and its derivative by k, Σ tᵏ ln t.
struct Powers {
    sum: f64,
    slope: f64,
}

impl Powers {
    fn of(logarithms: &[f64], shape: f64) -> Self {
        let mut sum = 0.0;
        let mut slope = 0.0;
        for &logarithm in logarithms {
            let power = libm::exp(shape * logarithm);
            sum += power;
            slope += power * logarithm;
        }
        Self { sum, slope }
    }
}

/// For failures of known age, and stretches that ended in none. `None` if the likelihood has no
/// maximum within [`WIDEST`].
pub fn weibull(log: &[Observation]) -> Option<Lifetime> {
    let failed = || log.iter().filter(|seen| seen.has_failed());
    let failures = failed().count() as f64;
    let longest = log.iter().map(|seen| seen.lower).fold(0.0, f64::max);
    // If every failure is at the longest age, a greater shape is always likelier.
    if !failed().any(|seen| seen.lower < longest) {
        return None;
    }
    let logarithm = |age: f64| libm::log(age) - libm::log(longest);
    let logarithms = |age: fn(&Observation) -> f64| -> Vec<f64> {
        log.iter()
            .map(age)
            .filter(|age| *age > 0.0)
            .map(logarithm)
            .collect()
    };
    let exits = logarithms(|seen| seen.lower);
    let entries = logarithms(|seen| seen.entry);
    let mean_log = failed().map(|seen| logarithm(seen.lower)).sum::<f64>() / failures;
    let exposure = |shape: f64| {
        let to = Powers::of(&exits, shape);
        let from = Powers::of(&entries, shape);
        Powers {
            sum: to.sum - from.sum,
            slope: to.slope - from.slope,
        }
    };
    let score = |log_shape: f64| {
        let shape = libm::exp(log_shape);
        let Powers { sum, slope } = exposure(shape);
        Ok(1.0 + shape * (mean_log - slope / sum))
    };
    let root = |[low, high]: [f64; 2]| search::root(score, low, high).ok().flatten();
    let shape = libm::exp(root(USUAL).or_else(|| root(WIDEST))?);
    let scale = longest * libm::exp(libm::log(exposure(shape).sum / failures) / shape);
    Some(Lifetime::Weibull { shape, scale })
}
