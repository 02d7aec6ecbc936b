//! The normal law and Student's t.

use std::f64::consts::{PI, SQRT_2};

/// The standard normal's 97.5% point.
pub const Z_95: f64 = 1.959_963_984_540_054;

pub fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z / SQRT_2)
}

pub fn ln_normal_density(z: f64) -> f64 {
    -0.5 * z * z - 0.918_938_533_204_672_8
}

/// The density over the tail, which stays finite where both underflow.
pub fn normal_hazard(z: f64) -> f64 {
    if z < 20.0 {
        return libm::exp(ln_normal_density(z)) / normal_tail(z);
    }
    // Laplace's continued fraction.
    (1..=12).rev().fold(z, |rest, k| z + f64::from(k) / rest)
}

pub fn ln_normal_tail(z: f64) -> f64 {
    match z {
        ..0.0 => libm::log1p(-normal_tail(-z)),
        ..20.0 => libm::log(normal_tail(z)),
        _ => ln_normal_density(z) - libm::log(normal_hazard(z)),
    }
}

/// The z below which the standard normal law has the chance `share`.
pub fn normal_quantile(share: f64) -> f64 {
    let tail = share.min(1.0 - share);
    let z = super::search::root(|z| Ok(ln_normal_tail(z) - libm::log(tail)), -1.0, 40.0)
        .ok()
        .flatten();
    z.unwrap_or(f64::INFINITY).copysign(share - 0.5)
}

/// The 97.5% point of Student's t with this many degrees of freedom.
pub fn student_95(freedom: usize) -> f64 {
    // P(|T| < t) is a finite series in θ = atan(t/√ν): Abramowitz and Stegun, 26.7.3 and 26.7.4.
    let within = |theta: f64| {
        let (sin, cos) = libm::sincos(theta);
        let odd = freedom % 2 == 1;
        let (mut term, mut sum) = (if odd { cos } else { 1.0 }, 0.0);
        for k in (if odd { 3 } else { 2 }..=freedom).step_by(2) {
            sum += term;
            term *= cos * cos * (k - 1) as f64 / k as f64;
        }
        if odd {
            2.0 / PI * (theta + sin * sum)
        } else {
            sin * sum
        }
    };
    let theta = super::search::root(|theta| Ok(within(theta) - 0.95), 0.0, PI / 2.0)
        .ok()
        .flatten();
    theta.map_or(f64::INFINITY, |theta| {
        (freedom as f64).sqrt() * libm::tan(theta)
    })
}

/// −ln 0.05: the most failures that can have been expected, at 95%, where none was seen.
pub const NO_FAILURE_BOUND: f64 = 2.995_732_273_553_991;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::numerics::close;

    #[test]
    fn quantiles_match_the_tables() {
        for (freedom, t) in [
            (1, 12.7062),
            (2, 4.30265),
            (5, 2.57058),
            (30, 2.04227),
            (99, 1.98422),
        ] {
            assert!(close(student_95(freedom), t, 1e-5), "{freedom}");
        }
        assert!(close(normal_tail(Z_95), 0.025, 1e-14));
        assert!(close(ln_normal_tail(30.0), normal_tail(30.0).ln(), 1e-14));
    }
}
