//! The ranges that a number may be held to.

use super::close;

/// The relative error that a short calculation may leave in a whole number.
const ROUNDING: f64 = 1e-14;

#[derive(Clone, Copy, Debug)]
pub enum Bounds {
    Finite,
    NonNegative,
    Positive,
    Probability,
    /// From 0 to `inf`.
    Time,
    /// Above 0, up to `inf`.
    Interval,
}

impl Bounds {
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        match self {
            Self::Finite => x.is_finite(),
            Self::NonNegative => x >= 0.0 && x.is_finite(),
            Self::Positive => x > 0.0 && x.is_finite(),
            Self::Probability => (0.0..=1.0).contains(&x),
            Self::Time => x >= 0.0,
            Self::Interval => x > 0.0,
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Finite => "a finite number",
            Self::NonNegative => "a finite number ≥ 0",
            Self::Positive => "a finite number > 0",
            Self::Probability => "a number from 0 to 1",
            Self::Time => "a number ≥ 0, or inf",
            Self::Interval => "a number > 0, or inf",
        }
    }
}

/// The whole number that `x` is meant as, if it is within rounding of one: 0.1 * 30 is meant as 3.
pub fn meant_as_whole(x: f64) -> Option<f64> {
    close(x, x.round(), ROUNDING).then(|| x.round())
}
