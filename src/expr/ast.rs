//! The tree of an expression, whose names mean nothing yet.

use crate::math::term::{Binary, Unary};
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Ast {
    Number(f64),
    Text(String),
    Name(String),
    List(Vec<Ast>),
    Unary(Unary, Box<Ast>),
    Binary(Binary, Box<Ast>, Box<Ast>),
    If(Box<[Ast; 3]>),
    Call {
        name: String,
        arguments: Vec<Ast>,
        named: Vec<(String, Ast)>,
    },
}

impl Ast {
    pub fn children(&self) -> Vec<&Ast> {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Name(_) => Vec::new(),
            Self::List(items) => items.iter().collect(),
            Self::Unary(_, inner) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            Self::If(parts) => parts.iter().collect(),
            Self::Call {
                arguments, named, ..
            } => arguments
                .iter()
                .chain(named.iter().map(|(_, value)| value))
                .collect(),
        }
    }

    /// Whether `test` holds for this piece, or for any within it.
    pub fn has(&self, test: &impl Fn(&Ast) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.has(test))
    }

    pub fn children_mut(&mut self) -> Vec<&mut Ast> {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Name(_) => Vec::new(),
            Self::List(items) => items.iter_mut().collect(),
            Self::Unary(_, inner) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            Self::If(parts) => parts.iter_mut().collect(),
            Self::Call {
                arguments, named, ..
            } => arguments
                .iter_mut()
                .chain(named.iter_mut().map(|(_, value)| value))
                .collect(),
        }
    }

    pub(super) fn binary(operator: Binary, left: Ast, right: Ast) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }
}
