//! Simulated time, kept so that fixed delays add up as they do on paper: three ticks of 0.1 end exactly at 0.3.

/// A time as the nearest float, and what that leaves over. Sums of these are good to about 30 digits, so two that are
/// equal on paper round to the same float.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub time: f64,
    pub rest: f64,
}

/// Whole numbers up to this are exact as floats.
const MAX_EXACT: f64 = (1u64 << 53) as f64;
/// The largest product of numerator and denominator that is tried. Few floats lie beside so simple a fraction by chance.
const MAX_COMPLEXITY: f64 = 1e13;

impl Moment {
    /// The short decimal or simple fraction that `x` was most likely rounded from.
    pub fn meant_by(x: f64) -> Self {
        let fraction = (x.is_finite() && x.fract() != 0.0)
            .then(|| short_decimal(x).or_else(|| simple_fraction(x)));
        let Some((above, below)) = fraction.flatten() else {
            return Self { time: x, rest: 0.0 };
        };
        let time = above / below;
        Self {
            time,
            rest: libm::fma(-time, below, above) / below,
        }
    }

    /// By Knuth's exact sum of two floats.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let sum = self.time + other.time;
        if !sum.is_finite() {
            return Self {
                time: sum,
                rest: 0.0,
            };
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

fn short_decimal(x: f64) -> Option<(f64, f64)> {
    let (digits, exponent) = crate::number::decimal(x);
    let below = 10u64.checked_pow(exponent.unsigned_abs())? as f64;
    (digits < 10i128.pow(13) && below <= MAX_EXACT).then_some((digits as f64, below))
}

/// The first convergent of the continued fraction that is within rounding of `x`.
fn simple_fraction(x: f64) -> Option<(f64, f64)> {
    let ([mut above, mut below], [mut above_before, mut below_before]) =
        ([x.floor(), 1.0], [1.0, 0.0]);
    let mut rest = x.fract();
    while above.max(1.0) * below <= MAX_COMPLEXITY {
        if (above / below - x).abs() <= 2.0 * f64::EPSILON * x {
            return Some((above, below));
        }
        let whole = rest.recip().floor();
        rest = rest.recip() - whole;
        (above, above_before) = (whole * above + above_before, above);
        (below, below_before) = (whole * below + below_before, below);
    }
    None
}
