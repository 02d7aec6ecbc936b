//! Bounds on a term's value, from bounds on its variables. They may be too wide, and are never too narrow.

use super::{Binary, Term, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub const ANY: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };
    pub const UNIT: Self = Self {
        low: 0.0,
        high: 1.0,
    };

    pub fn exactly(x: f64) -> Self {
        Self { low: x, high: x }
    }

    fn only_value(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The span of a function that is monotone in each of its two arguments.
    fn by_corners(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let corners = [
            f(self.low, other.low),
            f(self.low, other.high),
            f(self.high, other.low),
            f(self.high, other.high),
        ];
        if corners.iter().any(|x| x.is_nan()) {
            return Self::ANY;
        }
        Self {
            low: corners.into_iter().fold(f64::INFINITY, f64::min),
            high: corners.into_iter().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    pub fn times(self, other: Self) -> Self {
        self.by_corners(other, |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b })
    }

    /// The span as a truth value.
    fn truth(self) -> Self {
        Self {
            low: f64::from(self.low > 0.0 || self.high < 0.0),
            high: f64::from(self.only_value() != Some(0.0)),
        }
    }
}

impl Term {
    pub fn span(&self, variable: &impl Fn(usize) -> Span) -> Span {
        match self {
            Self::Constant(x) => Span::exactly(*x),
            Self::Variable(index) => variable(*index),
            Self::Unary(operator, inner) => {
                let (inner, apply) = (inner.span(variable), |x, _| operator.apply(x));
                match operator {
                    Unary::Not => inner.truth().by_corners(inner, apply),
                    Unary::Negate | Unary::Floor | Unary::Ceil | Unary::Exp | Unary::Sqrt => {
                        inner.by_corners(inner, apply)
                    }
                    _ => Span::ANY,
                }
            }
            Self::Binary(operator, parts) => {
                use Binary::*;
                let (left, right, apply) =
                    (parts[0].span(variable), parts[1].span(variable), |a, b| {
                        operator.apply(a, b)
                    });
                match operator {
                    _ if left.only_value().and(right.only_value()).is_some() => {
                        left.by_corners(right, apply)
                    }
                    And | Or => left.truth().by_corners(right.truth(), apply),
                    Equal | NotEqual if left.low <= right.high && right.low <= left.high => {
                        Span::UNIT
                    }
                    Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
                        left.by_corners(right, apply)
                    }
                    Add | Subtract | Min | Max => left.by_corners(right, apply),
                    Multiply => left.times(right),
                    Divide if right.truth().low == 1.0 => left.by_corners(right, apply),
                    _ => Span::ANY,
                }
            }
            Self::If(parts) => {
                let [then, otherwise] = [&parts[1], &parts[2]].map(|part| part.span(variable));
                match parts[0].span(variable).truth().only_value() {
                    Some(0.0) => otherwise,
                    Some(_) => then,
                    None => Span {
                        low: then.low.min(otherwise.low),
                        high: then.high.max(otherwise.high),
                    },
                }
            }
        }
    }
}
