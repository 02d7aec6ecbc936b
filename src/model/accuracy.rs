//! The error that a solver states for its answers. `check` takes a move within it for no
//! difference.

use crate::expr::Value;
use crate::math::estimate::Estimate;
use crate::math::numerics::NEAR_ONE;
use std::sync::Arc;

/// What the rounding of a long sum may add to the error of a probability near 1.
const ROUNDING: f64 = 1e-14;
/// However loose a solver is, a probability near 1 may move away from it by this share of its
/// distance at most. So a better solver may find more nines, and none is ever lost.
const KEPT_DISTANCE: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Accuracy {
    relative: f64,
    /// Whether the error of a probability is relative to its complement too.
    both_tails: bool,
}

/// That of closed forms, decision diagrams and quadrature.
impl Default for Accuracy {
    fn default() -> Self {
        Self::in_both_tails(1e-11)
    }
}

impl Accuracy {
    pub const fn relative(relative: f64) -> Self {
        Self {
            relative,
            both_tails: false,
        }
    }

    pub const fn in_both_tails(relative: f64) -> Self {
        Self {
            relative,
            both_tails: true,
        }
    }

    pub fn or_worse(self, other: Self) -> Self {
        Self {
            relative: self.relative.max(other.relative),
            both_tails: self.both_tails && other.both_tails,
        }
    }

    /// Where an earlier answer may lie, if this one is `x`.
    fn around(self, x: f64) -> Estimate {
        let error = self.relative * x.abs();
        if !NEAR_ONE.contains(&x) {
            return Estimate::bounded(x, x - error, x + error);
        }
        let (below, above) = match self.both_tails {
            true => (self.relative * (1.0 - x), self.relative * (1.0 - x)),
            false => (error, error.min(KEPT_DISTANCE * (1.0 - x))),
        };
        Estimate::bounded(x, x - below - ROUNDING, (x + above + ROUNDING).min(1.0))
    }

    /// A measure's value, with this error as the interval of each number. A simulation has none:
    /// its seed decides it.
    pub fn bound(self, value: &Value) -> Value {
        match value {
            Value::Estimate(estimate) if estimate.propagates() => estimate.mean.into(),
            Value::Estimate(fitted) => self.bound(&fitted.mean.into()),
            Value::Number(x) if x.is_finite() => Value::Estimate(Arc::new(self.around(*x))),
            Value::Records(rows) => Value::records(
                rows.iter()
                    .map(|row| row.iter().map(|cell| self.bound(cell)).collect())
                    .collect(),
            ),
            _ => value.clone(),
        }
    }
}
