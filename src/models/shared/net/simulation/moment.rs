//! Simulated time, kept so that fixed delays add up as they do on paper: three ticks of 0.1 end
//! exactly at 0.3.

use crate::number::decimal;

/// A time as the nearest float, and what that leaves over. Sums of these are good to about 30
/// digits, so two that are equal on paper round to the same float.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub time: f64,
    pub rest: f64,
}

/// Whole numbers up to this are exact as floats.
const MAX_EXACT: f64 = (1u64 << 53) as f64;
/// The largest product of numerator and denominator that is tried. Few floats lie beside so simple
/// a fraction by chance.
const MAX_COMPLEXITY: f64 = 1e13;
/// The most digits in a decimal that is taken to be meant as it stands.
const MAX_DIGITS: u32 = 13;

/// Two whole numbers, above and below the line.
#[derive(Clone, Copy)]
struct Fraction {
    above: f64,
    below: f64,
}

impl Moment {
    /// The float itself, as for a time that is drawn at random.
    #[inline]
    pub fn exactly(time: f64) -> Self {
        Self { time, rest: 0.0 }
    }

    /// The short decimal or simple fraction that `x` was most likely rounded from, or else `x`.
    pub fn meant_by(x: f64) -> Self {
        if !x.is_finite() || x.fract() == 0.0 {
            return Self::exactly(x);
        }
        let Some(Fraction { above, below }) = short_decimal(x).or_else(|| simple_fraction(x))
        else {
            return Self::exactly(x);
        };
        let time = above / below;
        // The fused product gives above − time · below with no rounding.
        let rest = libm::fma(-time, below, above) / below;
        Self { time, rest }
    }

    /// By Knuth's exact sum of two floats: with s = a + b as rounded and p = s − a, the rounding
    /// loses (a − (s − p)) + (b − p). The two rests are added to that in plain floats, which is
    /// where the accuracy ends.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let sum = self.time + other.time;
        if !sum.is_finite() {
            return Self::exactly(sum);
        }
        let part = sum - self.time;
        let rest = (self.time - (sum - part)) + (other.time - part) + (self.rest + other.rest);
        let time = sum + rest;
        Self {
            time,
            rest: rest - (time - sum),
        }
    }
}

fn short_decimal(x: f64) -> Option<Fraction> {
    let (digits, exponent) = decimal(x);
    let below = 10u64.checked_pow(exponent.unsigned_abs())? as f64;
    let is_short = digits < 10i128.pow(MAX_DIGITS) && below <= MAX_EXACT;
    is_short.then_some(Fraction {
        above: digits as f64,
        below,
    })
}

/// The first convergent of the continued fraction that is within rounding of `x`. With a the next
/// whole part, the convergents follow from pₙ = a·pₙ₋₁ + pₙ₋₂ above, and likewise below.
fn simple_fraction(x: f64) -> Option<Fraction> {
    let mut before = Fraction {
        above: 1.0,
        below: 0.0,
    };
    let mut latest = Fraction {
        above: x.floor(),
        below: 1.0,
    };
    let mut rest = x.fract();
    while latest.above.max(1.0) * latest.below <= MAX_COMPLEXITY {
        if (latest.above / latest.below - x).abs() <= 2.0 * f64::EPSILON * x {
            return Some(latest);
        }
        let whole = rest.recip().floor();
        rest = rest.recip() - whole;
        let next = Fraction {
            above: whole * latest.above + before.above,
            below: whole * latest.below + before.below,
        };
        before = latest;
        latest = next;
    }
    None
}
