//! Open-PSA's stochastic layer: arithmetic, the built-in failure models, and deviates.

use super::share::Share;
use super::units::Unit;
use crate::math::term::{Binary, Unary};

#[derive(Clone)]
pub enum Expression {
    Number(f64),
    Parameter(usize),
    MissionTime(Unit),
    Apply(Operation, Vec<Expression>),
    Test(Box<Test>),
}

/// A question about the path that an event tree has taken so far.
#[derive(Clone)]
pub enum Test {
    Initiator(String),
    Function { name: String, state: String },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Unary(Unary),
    /// Joins any number of arguments from the left.
    Fold(Binary),
    /// Conditions with their values, and last the value if none holds.
    Switch,
    Mean,
    BuiltIn(BuiltIn),
    /// With its number among the model's deviates, which its copies share.
    Deviate(Deviate, u32),
    /// A subgroup's share of a common-cause group's probability, from the group's factors.
    Share(Share),
    /// A share, times the probability that it is a share of.
    CommonCause,
}

/// A model of failure. Its last argument is the time.
#[derive(Clone, Copy, PartialEq)]
pub enum BuiltIn {
    Exponential,
    Glm,
    Weibull,
    PeriodicTest,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Deviate {
    Uniform,
    Normal,
    Lognormal,
    Gamma,
    Beta,
    /// A lower bound, and then each bin's upper bound and weight.
    Histogram,
}

impl Expression {
    /// A copy in which each test is replaced by its answer.
    pub fn answered(&self, holds: &impl Fn(&Test) -> bool) -> Self {
        match self {
            Self::Test(test) => Self::Number(holds(test).into()),
            Self::Apply(operation, arguments) => Self::Apply(
                *operation,
                arguments
                    .iter()
                    .map(|argument| argument.answered(holds))
                    .collect(),
            ),
            other => other.clone(),
        }
    }

    /// Calls `visit` on all that is no operation.
    pub fn leaves(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Apply(_, arguments) => {
                for argument in arguments {
                    argument.leaves(visit);
                }
            }
            leaf => visit(leaf),
        }
    }

    pub fn add_parameters(&self, into: &mut Vec<usize>) {
        self.leaves(&mut |leaf| {
            if let Self::Parameter(parameter) = leaf {
                into.push(*parameter);
            }
        });
    }
}
