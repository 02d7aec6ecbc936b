//! The Weibull law that the controller fits to its own log.
//!
//! A run fits one in every round, and needs no intervals. For a given shape the best scale has a closed form, which
//! leaves one equation in the shape. The seeded runs depend on its very roots.

use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::search;

/// For failures of known age, and stretches that ended in none. `None` if the likelihood has no maximum.
pub fn weibull(log: &[Observation]) -> Option<Lifetime> {
    let failed = || log.iter().filter(|seen| seen.has_failed());
    let (failures, longest) = (
        failed().count() as f64,
        log.iter().map(|seen| seen.lower).fold(0.0, f64::max),
    );
    failed().find(|seen| seen.lower < longest)?;
    let logarithm = |age: f64| libm::log(age) - libm::log(longest);
    let logarithms = |age: fn(&Observation) -> f64| {
        log.iter()
            .map(age)
            .filter(|age| *age > 0.0)
            .map(logarithm)
            .collect()
    };
    let (exits, entries): (Vec<_>, Vec<_>) =
        (logarithms(|seen| seen.lower), logarithms(|seen| seen.entry));
    let mean_log = failed().map(|seen| logarithm(seen.lower)).sum::<f64>() / failures;
    // The sums of tᵏ and tᵏ ln t over the time watched.
    let moments = |shape: f64| {
        let add = |sums: [f64; 2], &x: &f64| {
            let weight = libm::exp(shape * x);
            [sums[0] + weight, sums[1] + weight * x]
        };
        let [to, from] = [&exits, &entries].map(|logs| logs.iter().fold([0.0; 2], add));
        [to[0] - from[0], to[1] - from[1]]
    };
    let score = |log_shape: f64| {
        let [total, first] = moments(libm::exp(log_shape));
        Ok(1.0 + libm::exp(log_shape) * (mean_log - first / total))
    };
    let root = |low, high| search::root(score, low, high).ok().flatten();
    let shape = libm::exp(root(-1.5, 2.0).or_else(|| root(-8.0, 30.0))?);
    Some(Lifetime::Weibull {
        shape,
        scale: longest * libm::exp(libm::log(moments(shape)[0] / failures) / shape),
    })
}
