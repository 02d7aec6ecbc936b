//! The normal law and Student's t.

use super::search::root;
use std::f64::consts::{PI, SQRT_2};

/// The standard normal's 97.5% point.
pub const Z_95: f64 = 1.959_963_984_540_054;

/// ln √(2π).
const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;
/// From this z on the tail comes from a continued fraction, well before it underflows.
const FAR: f64 = 20.0;
/// The depth of that fraction, which is ample so far out.
const FRACTION_TERMS: i32 = 12;
/// The tail beyond this z is below the least float.
const MAX_Z: f64 = 40.0;

/// P(Z > z) = erfc(z/√2) / 2. It underflows near z = 38, where [`ln_normal_tail`] carries on.
pub fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z / SQRT_2)
}

pub fn ln_normal_density(z: f64) -> f64 {
    -0.5 * z * z - LN_SQRT_TAU
}

/// The density over the tail, which stays finite where both underflow.
///
/// Far out it is Laplace's continued fraction, z + 1/(z + 2/(z + 3/…)).
pub fn normal_hazard(z: f64) -> f64 {
    if z < FAR {
        return libm::exp(ln_normal_density(z)) / normal_tail(z);
    }
    (1..=FRACTION_TERMS)
        .rev()
        .fold(z, |rest, k| z + f64::from(k) / rest)
}

/// ln P(Z > z), which keeps its digits where the tail is nearly 1 and where it underflows.
pub fn ln_normal_tail(z: f64) -> f64 {
    match z {
        ..0.0 => libm::log1p(-normal_tail(-z)),
        ..FAR => libm::log(normal_tail(z)),
        _ => ln_normal_density(z) - libm::log(normal_hazard(z)),
    }
}

/// The z below which the standard normal law has the chance `share`.
///
/// It is a root of the logarithm of the nearer tail. Close to 1, `share` itself holds few digits of
/// that tail.
pub fn normal_quantile(share: f64) -> f64 {
    let tail = share.min(1.0 - share);
    let z = root(|z| Ok(ln_normal_tail(z) - libm::log(tail)), -1.0, MAX_Z)
        .ok()
        .flatten();
    z.unwrap_or(f64::INFINITY).copysign(share - 0.5)
}

/// The same and far quicker, by the rational functions of Wichura's algorithm AS 241 (1988).
#[inline]
pub fn normal_score(share: f64) -> f64 {
    #[rustfmt::skip]
    const CENTRE: [[f64; 8]; 2] = [
        [3.387_132_872_796_366_5, 133.141_667_891_784_38, 1_971.590_950_306_551_3,
         13_731.693_765_509_46, 45_921.953_931_549_87, 67_265.770_927_008_7,
         33_430.575_583_588_13, 2_509.080_928_730_122_7],
        [1.0, 42.313_330_701_600_91, 687.187_007_492_057_9, 5_394.196_021_424_751,
         21_213.794_301_586_597, 39_307.895_800_092_71, 28_729.085_735_721_943,
         5_226.495_278_852_854],
    ];
    #[rustfmt::skip]
    const TAIL: [[f64; 8]; 2] = [
        [1.423_437_110_749_683_5, 4.630_337_846_156_546, 5.769_497_221_460_691,
         3.647_848_324_763_204_5, 1.270_458_252_452_368_4, 0.241_780_725_177_450_6,
         0.022_723_844_989_269_184, 7.745_450_142_783_414e-4],
        [1.0, 2.053_191_626_637_759, 1.676_384_830_183_803_8, 0.689_767_334_985_1,
         0.148_103_976_427_480_08, 0.015_198_666_563_616_457, 5.475_938_084_995_345e-4,
         1.050_750_071_644_416_9e-9],
    ];
    let ratio = |[above, below]: &[[f64; 8]; 2], x: f64| {
        let sum = |terms: &[f64; 8]| {
            terms[..7]
                .iter()
                .rfold(terms[7], |sum, term| sum * x + term)
        };
        sum(above) / sum(below)
    };
    let offset = share - 0.5;
    if offset.abs() <= 0.425 {
        return offset * ratio(&CENTRE, 0.180_625 - offset * offset);
    }
    match (-libm::log(share.min(1.0 - share))).sqrt() {
        depth @ ..=5.0 => ratio(&TAIL, depth - 1.6).copysign(offset),
        _ => normal_quantile(share),
    }
}

/// P(|T| < t) for Student's t with ν degrees of freedom, from θ = atan(t/√ν).
///
/// It is a finite series of about ν/2 terms in cos θ: Abramowitz and Stegun, 26.7.3 and 26.7.4.
fn student_within(freedom: usize, theta: f64) -> f64 {
    let (sin, cos) = libm::sincos(theta);
    let series = |first_term: f64, first_k: usize| {
        let mut term = first_term;
        let mut sum = 0.0;
        for k in (first_k..=freedom).step_by(2) {
            sum += term;
            term *= cos * cos * (k - 1) as f64 / k as f64;
        }
        sum
    };
    if freedom % 2 == 1 {
        2.0 / PI * (theta + sin * series(cos, 3))
    } else {
        sin * series(1.0, 2)
    }
}

/// The 97.5% point of Student's t with this many degrees of freedom; infinite with none.
pub fn student_95(freedom: usize) -> f64 {
    let excess = |theta: f64| Ok(student_within(freedom, theta) - 0.95);
    let theta = root(excess, 0.0, PI / 2.0).ok().flatten();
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
        for share in [1e-10, 0.025, 0.3, 0.51, 0.999] {
            assert!(
                (normal_score(share) - normal_quantile(share)).abs() < 1e-14,
                "{share}"
            );
        }
        assert!(close(normal_tail(Z_95), 0.025, 1e-14));
        assert!(close(ln_normal_tail(30.0), normal_tail(30.0).ln(), 1e-14));
    }
}
