//! A delay whose density is a weighted sum of simple pieces. Weights may be negative, so it is drawn by inversion.

use crate::error::Result;
use crate::math::numerics::counting::Count;
use crate::number::brief;
use serde::Serialize;

/// How far the total probability may be from 1, since files round their coefficients.
const TOLERANCE: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Piece {
    /// All the mass at one time.
    Point(f64),
    /// x^power e^(−decay x) between two times.
    Curve {
        power: u32,
        decay: f64,
        from: f64,
        to: f64,
    },
    Pareto {
        scale: f64,
        shape: f64,
    },
}

impl Piece {
    /// The mass up to and including `time`.
    fn mass(self, time: f64) -> f64 {
        match self {
            Self::Point(at) => f64::from(at <= time),
            Self::Pareto { scale, shape } => 1.0 - libm::pow(scale / time.max(scale), shape),
            Self::Curve { from, to, .. } if time.min(to) <= from => 0.0,
            Self::Curve {
                power,
                decay,
                from,
                to,
            } if decay > 0.0 => {
                // The incomplete gamma function of a whole order is a Poisson tail.
                let [start, end] =
                    [from, time.min(to)].map(|x| Count::Poisson(decay * x).at_most(power as usize));
                let order = f64::from(power + 1);
                let share = if start.yes < 0.5 {
                    start.yes - end.yes
                } else {
                    end.no - start.no
                };
                share * libm::exp(libm::lgamma(order) - order * libm::log(decay))
            }
            Self::Curve {
                power,
                decay,
                from,
                to,
            } => rising_area(power, -decay, time.min(to)) - rising_area(power, -decay, from),
        }
    }

    /// The times at which it begins and ends.
    fn ends(self) -> [f64; 2] {
        match self {
            Self::Point(at) => [at, at],
            Self::Pareto { scale, .. } => [scale, f64::INFINITY],
            Self::Curve { from, to, .. } => [from, to],
        }
    }
}

/// The integral of x^power e^(growth x) from 0 to `end`, by its series of positive terms.
fn rising_area(power: u32, growth: f64, end: f64) -> f64 {
    let (mut term, mut sum) = (libm::pow(end, f64::from(power + 1)), 0.0);
    for k in 0..2000 {
        sum += term / f64::from(power + 1 + k);
        term *= growth * end / f64::from(k + 1);
        if !sum.is_finite() || term <= 1e-17 * sum {
            break;
        }
    }
    sum
}

#[derive(Debug, Serialize)]
pub struct Density {
    pieces: Vec<(f64, Piece)>,
    total: f64,
}

impl Density {
    /// Refuses pieces that do not add up to 1, or whose sum is seen to be negative.
    pub fn new(mut pieces: Vec<(f64, Piece)>) -> Result<Self> {
        pieces.retain(|&(weight, _)| weight != 0.0);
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
        let ends = density
            .pieces
            .iter()
            .flat_map(|(_, piece)| piece.ends())
            .flat_map(|end| [end.next_down(), end]);
        let mut times: Vec<_> = (-640..640)
            .map(|step| libm::exp2(f64::from(step) / 16.0))
            .chain(ends)
            .collect();
        times.sort_by(f64::total_cmp);
        let mut highest = 0.0;
        for time in times {
            let mass = density.up_to(time);
            if mass < highest - 1e-7 {
                return Err(invalid!(
                    "the delay's density is negative near x = {}",
                    brief(time, 3)
                ));
            }
            highest = mass.max(highest);
        }
        Ok(density)
    }

    fn up_to(&self, time: f64) -> f64 {
        self.pieces
            .iter()
            .map(|(weight, piece)| weight * piece.mass(time))
            .sum::<f64>()
            / self.total
    }

    /// The least time by which the delay has ended with this probability.
    pub fn quantile(&self, probability: f64) -> f64 {
        // Floats ≥ 0 are ordered as their bits are, so halving the bits finds the very float.
        let (mut below, mut above) = (0, f64::MAX.to_bits());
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
