//! Numeric expressions over numbered variables, for inner loops: guards, rates, rewards,
//! distribution functions.

mod distance;
mod operator;
mod span;
mod written;

pub use operator::{Binary, Unary};
pub use span::Span;

use serde::Serialize;

/// Truth values are 0 and 1. The constructors fold constants.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Term {
    Constant(f64),
    Variable(usize),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
    /// The condition, the value if it holds, and the value if not.
    If(Box<[Term; 3]>),
}

impl Term {
    pub const TRUE: Self = Self::Constant(1.0);

    pub fn unary(operator: Unary, inner: Term) -> Self {
        match inner {
            Self::Constant(x) => Self::Constant(operator.apply(x)),
            inner => Self::Unary(operator, Box::new(inner)),
        }
    }

    pub fn binary(operator: Binary, left: Term, right: Term) -> Self {
        match (left, right) {
            (Self::Constant(a), Self::Constant(b)) => Self::Constant(operator.apply(a, b)),
            (left, right) => Self::Binary(operator, Box::new([left, right])),
        }
    }

    pub fn conditional(condition: Term, then: Term, otherwise: Term) -> Self {
        match condition {
            Self::Constant(0.0) => otherwise,
            Self::Constant(_) => then,
            condition => Self::If(Box::new([condition, then, otherwise])),
        }
    }

    /// `terms` joined from the left by `operator`, or `empty` if there are none.
    pub fn joined(operator: Binary, terms: impl IntoIterator<Item = Term>, empty: f64) -> Self {
        terms
            .into_iter()
            .reduce(|left, right| Self::binary(operator, left, right))
            .unwrap_or(Self::Constant(empty))
    }

    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(x) = self {
            Some(*x)
        } else {
            None
        }
    }

    /// Leaves are read in place, which spares most of the calls.
    #[inline(always)]
    pub fn value<T: Copy + Into<f64>>(&self, variables: &[T]) -> f64 {
        match self {
            Self::Constant(x) => *x,
            Self::Variable(index) => variables[*index].into(),
            _ => self.operation(variables),
        }
    }

    fn operation<T: Copy + Into<f64>>(&self, variables: &[T]) -> f64 {
        match self {
            Self::Binary(Binary::And, parts) => {
                f64::from(parts[0].holds(variables) && parts[1].holds(variables))
            }
            Self::Binary(Binary::Or, parts) => {
                f64::from(parts[0].holds(variables) || parts[1].holds(variables))
            }
            Self::Binary(operator, parts) => {
                operator.apply(parts[0].value(variables), parts[1].value(variables))
            }
            Self::Unary(operator, inner) => operator.apply(inner.value(variables)),
            Self::If(parts) => {
                parts[if parts[0].holds(variables) { 1 } else { 2 }].value(variables)
            }
            Self::Constant(x) => *x,
            Self::Variable(index) => variables[*index].into(),
        }
    }

    #[inline(always)]
    pub fn holds<T: Copy + Into<f64>>(&self, variables: &[T]) -> bool {
        self.value(variables) != 0.0
    }

    /// Calls `visit` on each variable that the term reads.
    pub fn variables(&self, visit: &mut impl FnMut(usize)) {
        match self {
            Self::Constant(_) => {}
            Self::Variable(index) => visit(*index),
            Self::Unary(_, inner) => inner.variables(visit),
            Self::Binary(_, parts) => parts.iter().for_each(|part| part.variables(visit)),
            Self::If(parts) => parts.iter().for_each(|part| part.variables(visit)),
        }
    }

    /// Adds the parts of a conjunction, which must all hold, but for those that always do.
    pub fn conjuncts(self, into: &mut Vec<Term>) {
        match self {
            Self::Binary(Binary::And, parts) => {
                parts.into_iter().for_each(|part| part.conjuncts(into))
            }
            Self::Constant(x) if x != 0.0 => {}
            other => into.push(other),
        }
    }
}
