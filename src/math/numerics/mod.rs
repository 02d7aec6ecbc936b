//! Numerical methods that know no model.

pub mod beta;
pub mod bounds;
pub mod counting;
pub mod distribution;
pub mod gamma;
pub mod graph;
pub mod integral;
pub mod logarithm;
pub mod newton;
pub mod quadrature;
pub mod search;
pub mod special;
mod wide;

pub use wide::Wide;

/// A number in this range may be a probability whose point is how little it falls short of 1.
pub const NEAR_ONE: std::ops::RangeInclusive<f64> = 0.9..=1.0;

/// A binomial coefficient with this many factors is past the largest float, so more change nothing.
const MAX_FACTORS: f64 = 1100.0;

/// Whether two numbers agree to a relative `tolerance`.
pub fn close(a: f64, b: f64, tolerance: f64) -> bool {
    a == b || (a - b).abs() <= tolerance * a.abs().min(b.abs())
}

/// The binomial coefficient; NaN unless both are whole and `n` ≥ 0.
///
/// It is the product of (n − i + 1) / i for i up to the lesser of k and n − k. That is exact while
/// the partial products stay below 2⁵³, and beyond it has two roundings for each factor.
pub fn choose(n: f64, k: f64) -> f64 {
    if n.fract() != 0.0 || k.fract() != 0.0 || n < 0.0 {
        return f64::NAN;
    }
    if k < 0.0 || k > n {
        return 0.0;
    }
    let factors = k.min(n - k).min(MAX_FACTORS) as u32;
    let mut product = 1.0f64;
    for i in (1..=factors).map(f64::from) {
        let factor = n - i + 1.0;
        // Multiplying first keeps the product whole, but can overflow where the result does not.
        let widened = product * factor;
        product = if widened.is_finite() {
            widened / i
        } else {
            product / i * factor
        };
    }
    product.round()
}

/// A probability beside its complement, each computed on its own so that a tiny one keeps its
/// digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chance {
    pub yes: f64,
    pub no: f64,
}

impl Chance {
    pub const CERTAIN: Self = Self { yes: 1.0, no: 0.0 };
    pub const NEVER: Self = Self { yes: 0.0, no: 1.0 };

    pub fn of(yes: f64) -> Self {
        Self { yes, no: 1.0 - yes }
    }

    /// The chance of surviving a cumulative hazard, exp(−hazard). Whichever side may be tiny is
    /// computed directly, and the other from it.
    #[inline]
    pub fn surviving(hazard: f64) -> Self {
        if hazard < 0.5 {
            Self::of(-libm::expm1(-hazard)).not()
        } else {
            Self::of(libm::exp(-hazard))
        }
    }

    /// The cumulative hazard, −ln(yes).
    pub fn hazard(self) -> f64 {
        if self.no < 0.5 {
            -libm::log1p(-self.no)
        } else {
            -libm::log(self.yes)
        }
    }

    pub fn not(self) -> Self {
        Self {
            yes: self.no,
            no: self.yes,
        }
    }

    /// Two weights, scaled to add up to 1.
    pub fn weighing(yes: f64, no: f64) -> Self {
        Self {
            yes: yes / (yes + no),
            no: no / (yes + no),
        }
    }
}

/// A sum that keeps what each addition rounds away (Neumaier, 1974).
#[derive(Clone, Copy, Default)]
pub struct Sum {
    rounded: f64,
    lost: f64,
}

impl Sum {
    pub fn add(&mut self, x: f64) {
        let next = self.rounded + x;
        if next.is_finite() {
            self.lost += if self.rounded.abs() >= x.abs() {
                (self.rounded - next) + x
            } else {
                (x - next) + self.rounded
            };
        }
        self.rounded = next;
    }

    pub fn value(self) -> f64 {
        self.rounded + self.lost
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// The positions of the bits that are set.
#[inline]
pub fn ones(bits: u64) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
        .take_while(|&bits| bits != 0)
        .map(|bits| bits.trailing_zeros() as usize)
}

/// ln(eᵃ + eᵇ), with no overflow.
pub fn ln_sum(a: f64, b: f64) -> f64 {
    let (larger, smaller) = if a > b { (a, b) } else { (b, a) };
    if smaller == f64::NEG_INFINITY {
        larger
    } else {
        larger + libm::log1p(libm::exp(smaller - larger))
    }
}
