//! The incomplete gamma function, in logarithms, so that both tails keep their digits.
//!
//! The methods are those of the NIST Digital Library of Mathematical Functions, 8.7.1 and 8.9.2.
//! They take about √shape terms. The relative error is near 1e-13 for shapes from 1e-3 to
//! [`MAX_SHAPE`].

use super::Chance;
use std::f64::consts::TAU;

pub const MAX_SHAPE: f64 = 1e7;
const MAX_TERMS: u32 = 100_000;
/// From this shape on, four terms of Stirling's series are as good as a float.
const LARGE_SHAPE: f64 = 30.0;
/// A term below this share of a sum cannot change it.
const UNFELT: f64 = 1e-18;

/// ln(xᵃ e⁻ˣ / Γ(a)), which is x times the density. For a large shape the three terms nearly
/// cancel, so Stirling's series takes their place. With d = (x − a)/a, that gives
/// a (ln(1 + d) − d) + ln(a/2π)/2 − (1/12a − 1/360a³ + 1/1260a⁵ − 1/1680a⁷).
pub fn ln_kernel(shape: f64, x: f64) -> f64 {
    if shape < LARGE_SHAPE {
        return shape * libm::log(x) - x - libm::lgamma(shape);
    }
    let excess = (x - shape) / shape;
    let ln_ratio = if excess.abs() < 0.5 {
        libm::log1p(excess)
    } else {
        libm::log(x / shape)
    };
    let small = 1.0 / (shape * shape);
    let stirling =
        (1.0 / 12.0 - small * (1.0 / 360.0 - small * (1.0 / 1260.0 - small / 1680.0))) / shape;
    shape * (ln_ratio - excess) + 0.5 * libm::log(shape / TAU) - stirling
}

/// The logarithm of the chance that a gamma variable of rate 1 is above `x`. The series converges
/// fast below x = a + 1, and the continued fraction above it.
pub fn ln_tail(shape: f64, x: f64) -> f64 {
    match x {
        ..=0.0 => 0.0,
        f64::INFINITY => f64::NEG_INFINITY,
        _ if x < shape + 1.0 => {
            let below = libm::exp(ln_kernel(shape, x)) * series(shape, x);
            libm::log1p(-below.min(1.0))
        }
        _ => ln_kernel(shape, x) - libm::log(fraction(shape, x)),
    }
}

/// The chance that a gamma variable of rate 1 is at most `x`.
pub fn below(shape: f64, x: f64) -> Chance {
    if 0.0 < x && x < shape + 1.0 {
        Chance::of(libm::exp(ln_kernel(shape, x) + libm::log(series(shape, x))).min(1.0))
    } else {
        Chance::surviving(-ln_tail(shape, x)).not()
    }
}

/// The failure rate at `x`, for a rate of 1.
pub fn hazard(shape: f64, x: f64) -> f64 {
    match x {
        0.0 if shape < 1.0 => f64::INFINITY,
        0.0 => f64::from(shape == 1.0),
        f64::INFINITY => 1.0,
        _ if x < shape + 1.0 => libm::exp(ln_kernel(shape, x) - ln_tail(shape, x)) / x,
        _ => fraction(shape, x) / x,
    }
}

/// The chance below `x` over the kernel: Σ xⁿ / (a (a + 1) … (a + n)).
fn series(shape: f64, x: f64) -> f64 {
    let mut term = 1.0 / shape;
    let mut sum = term;
    for n in 1..MAX_TERMS {
        term *= x / (shape + f64::from(n));
        sum += term;
        if term < UNFELT * sum {
            break;
        }
    }
    sum
}

/// The kernel over the chance above `x`: x + 1 − a + 1 (a − 1) / (x + 3 − a + 2 (a − 2) / …), by
/// Lentz's method.
fn fraction(shape: f64, x: f64) -> f64 {
    let first = x + 1.0 - shape;
    let mut value = first;
    // The ratios of successive convergents' numerators, and the inverse for their denominators.
    let mut numerators = first;
    let mut denominators = 0.0;
    for n in (1..MAX_TERMS).map(f64::from) {
        let above = n * (shape - n);
        let below = first + 2.0 * n;
        denominators = 1.0 / (below + above * denominators);
        numerators = below + above / numerators;
        value *= numerators * denominators;
        if (numerators * denominators - 1.0).abs() < 2.0 * f64::EPSILON {
            break;
        }
    }
    value
}
