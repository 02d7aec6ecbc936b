//! How far a condition is from changing.

use super::{Binary, Term, Unary};

impl Term {
    /// About how many changes by 1 in the variables would make it hold, or fail if that is `wanted`.
    pub fn distance(&self, wanted: bool, variables: &[i32]) -> f64 {
        if self.holds(variables) == wanted {
            return 0.0;
        }
        let (operator, [left, right]) = match self {
            Self::Unary(Unary::Not, inner) => return inner.distance(!wanted, variables),
            Self::Binary(operator, parts) => (*operator, &**parts),
            _ => {
                return if wanted {
                    1.0
                } else {
                    self.value(variables).abs()
                };
            }
        };
        let each = || [left, right].map(|part| part.distance(wanted, variables));
        let gap = || (left.value(variables) - right.value(variables)).abs();
        use Binary::*;
        match (operator, wanted) {
            (And | Multiply, true) | (Or | Add, false) => each().iter().sum(),
            (And | Multiply, false) | (Or | Add, true) => {
                each().into_iter().fold(f64::INFINITY, f64::min)
            }
            (Less | Greater, true) | (LessOrEqual | GreaterOrEqual, false) => gap() + 1.0,
            (Less | Greater | NotEqual, false) | (LessOrEqual | GreaterOrEqual | Equal, true) => {
                gap()
            }
            _ => 1.0,
        }
    }
}
