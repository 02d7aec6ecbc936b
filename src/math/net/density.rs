//! A delay whose density is a weighted sum of simple pieces. Weights may be negative, so it is
//! drawn by inversion.

use crate::error::Result;
use crate::math::numerics::counting::Count;
use crate::number::brief;
use serde::Serialize;

/// How far the total probability may be from 1, since files round their coefficients.
const TOLERANCE: f64 = 1e-4;

/// How far the distribution function may fall by rounding, before the density counts as negative.
const MAX_FALL: f64 = 1e-7;
/// A fall is looked for at times from 2⁻⁴⁰ to 2⁴⁰, with so many to each doubling.
const DOUBLINGS: i32 = 40;
const STEPS_A_DOUBLING: i32 = 16;

/// A series ends at a term that is this small beside its sum, and so is lost in rounding.
const NEGLIGIBLE: f64 = 1e-17;
const MAX_TERMS: u32 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Piece {
    /// All the mass at one time.
    Point(f64),
    Curve(Curve),
    /// The law whose distribution function is 1 − (scale / x)^shape, from x = scale on.
    Pareto {
        scale: f64,
        shape: f64,
    },
}

/// x^power e^(−decay x) between two times.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Curve {
    pub power: u32,
    pub decay: f64,
    pub from: f64,
    pub to: f64,
}

/// One term of a density's sum.
#[derive(Clone, Copy, Serialize)]
pub struct Weighted {
    pub weight: f64,
    pub piece: Piece,
}

impl Piece {
    pub fn times(self, weight: f64) -> Weighted {
        Weighted {
            weight,
            piece: self,
        }
    }

    /// The mass up to and including `time`.
    fn mass(self, time: f64) -> f64 {
        match self {
            Self::Point(at) => f64::from(at <= time),
            Self::Pareto { scale, shape } => 1.0 - libm::pow(scale / time.max(scale), shape),
            Self::Curve(curve) => curve.area(time),
        }
    }

    /// The times at which it begins and ends.
    fn ends(self) -> [f64; 2] {
        match self {
            Self::Point(at) => [at, at],
            Self::Pareto { scale, .. } => [scale, f64::INFINITY],
            Self::Curve(curve) => [curve.from, curve.to],
        }
    }
}

impl Curve {
    /// The area under the curve up to `time`. It is a difference of two integrals, so it loses
    /// digits over a stretch that is short beside its distance from 0.
    fn area(self, time: f64) -> f64 {
        let Self {
            power,
            decay,
            from,
            to,
        } = self;
        let end = time.min(to);
        if end <= from {
            0.0
        } else if decay > 0.0 {
            decaying_area(power, decay, from, end)
        } else {
            rising_area(power, -decay, end) - rising_area(power, -decay, from)
        }
    }
}

/// The integral of xⁿ e^(−λx) from a to b, for a whole n and λ > 0.
///
/// The incomplete gamma function of a whole order is a Poisson tail. So with N(μ) a Poisson count
/// of mean μ, the integral is (P(N(λa) ≤ n) − P(N(λb) ≤ n)) n! / λⁿ⁺¹. The last factor is found
/// from its logarithm, and overflows for a high power with a slow decay even if the integral would
/// not.
fn decaying_area(power: u32, decay: f64, from: f64, to: f64) -> f64 {
    let [start, end] = [from, to].map(|x| Count::Poisson(decay * x).at_most(power as usize));
    // Chances near 1 would cancel, so there their complements are subtracted.
    let share = if start.yes < 0.5 {
        start.yes - end.yes
    } else {
        end.no - start.no
    };
    let order = f64::from(power + 1);
    share * libm::exp(libm::lgamma(order) - order * libm::log(decay))
}

/// The integral of xⁿ e^(gx) from 0 to b, for g ≥ 0.
///
/// The exponential's series, integrated term by term, gives Σ gᵏ bⁿ⁺¹⁺ᵏ / (k! (n + 1 + k)) over
/// k ≥ 0. No term is negative, so nothing cancels. It needs more than g b terms, and is infinite
/// once one of them overflows.
fn rising_area(power: u32, growth: f64, end: f64) -> f64 {
    let mut term = libm::pow(end, f64::from(power + 1));
    let mut sum: f64 = 0.0;
    for k in 0..MAX_TERMS {
        sum += term / f64::from(power + 1 + k);
        term *= growth * end / f64::from(k + 1);
        if !sum.is_finite() || term <= NEGLIGIBLE * sum {
            break;
        }
    }
    sum
}

#[derive(Serialize)]
pub struct Density {
    pieces: Vec<Weighted>,
    /// The pieces' area, by which they are divided to make it exactly 1.
    total: f64,
}

impl Density {
    /// Refuses pieces that do not add up to 1, or whose sum is seen to be negative.
    pub fn new(mut pieces: Vec<Weighted>) -> Result<Self> {
        pieces.retain(|term| term.weight != 0.0);
        let mut density = Self { pieces, total: 1.0 };
        let total = density.up_to(f64::INFINITY);
        if !total.is_finite() || (total - 1.0).abs() > TOLERANCE {
            let total = if total.is_finite() {
                format!("the area {}", brief(total, 6))
            } else {
                "no finite area".to_owned()
            };
            return Err(invalid!(
                "the delay's density has {total}, and a density has the area 1"
            ));
        }
        density.total = total;
        density.check_never_falls()?;
        Ok(density)
    }

    /// Looks for a fall in the distribution function: on a geometric grid, and at and just before
    /// each end of a piece. A dip that is made good between two such times goes unseen.
    fn check_never_falls(&self) -> Result<()> {
        let ends = self
            .pieces
            .iter()
            .flat_map(|term| term.piece.ends())
            .flat_map(|end| [end.next_down(), end]);
        let steps = DOUBLINGS * STEPS_A_DOUBLING;
        let mut times: Vec<_> = (-steps..steps)
            .map(|step| libm::exp2(f64::from(step) / f64::from(STEPS_A_DOUBLING)))
            .chain(ends)
            .collect();
        times.sort_by(f64::total_cmp);
        let mut highest = 0.0;
        for time in times {
            let mass = self.up_to(time);
            if mass < highest - MAX_FALL {
                return Err(invalid!(
                    "the delay's density is negative near x = {}",
                    brief(time, 3)
                ));
            }
            highest = mass.max(highest);
        }
        Ok(())
    }

    /// The distribution function. Where weights of both signs cancel, its error is set by the
    /// largest term and not by the sum.
    fn up_to(&self, time: f64) -> f64 {
        self.pieces
            .iter()
            .map(|term| term.weight * term.piece.mass(time))
            .sum::<f64>()
            / self.total
    }

    /// The least time by which the delay has ended with this probability.
    ///
    /// It is found by bisection, and is as accurate as `up_to`. That cannot tell apart chances
    /// within about 10⁻¹⁶ of 1, which cuts off the far tail.
    pub fn quantile(&self, probability: f64) -> f64 {
        // Floats ≥ 0 are ordered as their bits are, so halving the bits finds the very float.
        let mut below = 0;
        let mut above = f64::MAX.to_bits();
        while below < above {
            let middle = below + (above - below) / 2;
            if self.up_to(f64::from_bits(middle)) >= probability {
                above = middle;
            } else {
                below = middle + 1;
            }
        }
        f64::from_bits(above)
    }
}
