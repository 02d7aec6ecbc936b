//! Numbers ≥ 0 with a float's digits and a far wider range, for products of thousands of small
//! probabilities.

use std::ops::{Add, AddAssign, Div, Mul};

const STEP_BITS: i32 = 512;
/// 2²⁵⁶, written as a float's biased exponent above its 52 bits of fraction.
const BOUND: f64 = f64::from_bits((1023 + 256) << 52);
/// 2 to the power `STEP_BITS`.
const STEP: f64 = BOUND * BOUND;

/// `digits` × `STEP`^`steps`, with `digits` between 1/`BOUND` and `BOUND`. Scaling by a power of
/// two is exact, so within a float's range the results are a float's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    digits: f64,
    steps: i32,
}

impl Wide {
    /// Its `steps` are below any other number's, with room to add or subtract two of them.
    pub const ZERO: Self = Self {
        digits: 0.0,
        steps: i32::MIN / 4,
    };

    #[inline]
    fn new(mut digits: f64, mut steps: i32) -> Self {
        if digits == 0.0 {
            return Self::ZERO;
        }
        while digits > 0.0 && digits < 1.0 / BOUND {
            digits *= STEP;
            steps -= 1;
        }
        while digits >= BOUND && digits.is_finite() {
            digits /= STEP;
            steps += 1;
        }
        Self { digits, steps }
    }

    /// The nearest float, which may be 0 or infinite.
    pub fn float(self) -> f64 {
        // Four steps either way are past the range of a float.
        libm::scalbn(self.digits, STEP_BITS * self.steps.clamp(-4, 4))
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(x: f64) -> Self {
        Self::new(x, 0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.steps >= other.steps {
            (self, other)
        } else {
            (other, self)
        };
        match large.steps - small.steps {
            0 => Self::new(large.digits + small.digits, large.steps),
            1 => Self::new(large.digits + small.digits / STEP, large.steps),
            // The smaller is far below the last digit of the larger.
            _ => large,
        }
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.digits * other.digits, self.steps + other.steps)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(self.digits / other.digits, self.steps - other.steps)
    }
}

impl std::iter::Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
