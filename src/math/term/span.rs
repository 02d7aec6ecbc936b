//! Bounds on a term's value, from bounds on its variables. They may be too wide, and are never too
//! narrow.
//!
//! This is interval arithmetic, as in Moore's *Interval Analysis*. Each use of a variable is
//! bounded on its own, so for x in [0, 1] the span of x − x is [−1, 1]. Nothing is rounded
//! outwards: rounding keeps the order of numbers, so the bounds hold for the floats that
//! `Term::value` works out, and not for exact reals. They say nothing of a value that is NaN.

use super::{Binary, Term, Unary};

/// The numbers from `low` to `high`, with both ends.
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

    fn excludes_zero(self) -> bool {
        self.low > 0.0 || self.high < 0.0
    }

    fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// The least span that holds both.
    fn hull(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    /// The span of a function that is monotone.
    fn by_ends(self, f: impl Fn(f64) -> f64) -> Self {
        self.by_corners(self, |x, _| f(x))
    }

    /// The span of a function that is monotone in each of its two arguments, and so is least and
    /// greatest at corners. If a corner is NaN, as ∞ − ∞ is, nothing is known.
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

    /// An infinite end stands for values that are finite, so 0 times it is 0.
    pub fn times(self, other: Self) -> Self {
        self.by_corners(other, |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b })
    }

    /// The span as a truth value.
    fn truth(self) -> Self {
        Self {
            low: f64::from(self.excludes_zero()),
            high: f64::from(self.only_value() != Some(0.0)),
        }
    }

    fn unary(operator: Unary, inner: Self) -> Self {
        let apply = |x: f64| operator.apply(x);
        match operator {
            Unary::Not => inner.truth().by_ends(apply),
            Unary::Negate | Unary::Floor | Unary::Ceil | Unary::Exp | Unary::Sqrt => {
                inner.by_ends(apply)
            }
            _ => Self::ANY,
        }
    }

    fn binary(operator: Binary, left: Self, right: Self) -> Self {
        use Binary::*;
        let apply = |a: f64, b: f64| operator.apply(a, b);
        if left.only_value().is_some() && right.only_value().is_some() {
            return left.by_corners(right, apply);
        }
        match operator {
            And | Or => left.truth().by_corners(right.truth(), apply),
            // Equality is not monotone, but it is constant over spans that lie apart.
            Equal | NotEqual if left.overlaps(right) => Self::UNIT,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
                left.by_corners(right, apply)
            }
            Add | Subtract | Min | Max => left.by_corners(right, apply),
            Multiply => left.times(right),
            Divide if right.excludes_zero() => left.by_corners(right, apply),
            _ => Self::ANY,
        }
    }
}

impl Term {
    /// Bounds on the term, if each variable lies in the span that `variable` gives for its number.
    pub fn span(&self, variable: &impl Fn(usize) -> Span) -> Span {
        match self {
            Self::Constant(x) => Span::exactly(*x),
            Self::Variable(index) => variable(*index),
            Self::Unary(operator, inner) => Span::unary(*operator, inner.span(variable)),
            Self::Binary(operator, parts) => {
                let [left, right] = &**parts;
                Span::binary(*operator, left.span(variable), right.span(variable))
            }
            Self::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let then = then.span(variable);
                let otherwise = otherwise.span(variable);
                match condition.span(variable).truth().only_value() {
                    Some(0.0) => otherwise,
                    Some(_) => then,
                    None => then.hull(otherwise),
                }
            }
        }
    }
}
