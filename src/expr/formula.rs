//! An expression that a model interprets, because it speaks of the model's own state.

use super::value::Formula;
use super::{Ast, Value, function};
use crate::error::{At, Error, Result};
use crate::math::term::{Binary, Term, Unary};
use crate::number::counted;

/// Gives the meaning of a piece of a formula, if it is the model's own.
pub type Resolver<'a> = dyn Fn(&Ast) -> Result<Option<Term>> + 'a;

impl Formula {
    pub fn captured(&self, name: &str) -> Option<&Value> {
        self.captured
            .iter()
            .find(|(known, _)| &**known == name)
            .map(|(_, value)| value)
    }

    /// The formula over `variables`, numbered in that order.
    pub fn over(&self, variables: &[impl AsRef<str>]) -> Result<Term> {
        let resolve = |ast: &Ast| match ast {
            Ast::Name(name) => Ok(variables
                .iter()
                .position(|known| known.as_ref() == name)
                .map(Term::Variable)),
            // The parser reads `Inf` as a number, but a variable of that name hides it.
            Ast::Number(f64::INFINITY) => {
                let is_meant =
                    |name: &str| name.parse() == Ok(f64::INFINITY) && self.text.contains(name);
                Ok(variables
                    .iter()
                    .position(|known| is_meant(known.as_ref()))
                    .map(Term::Variable))
            }
            _ => Ok(None),
        };
        self.term(&self.ast, &resolve, &|| {
            variables
                .iter()
                .map(|name| name.as_ref().to_owned())
                .collect()
        })
    }

    /// Compiles a piece of the formula. The model's names, which `known` lists for hints, hide the
    /// manifest's.
    pub fn term(
        &self,
        ast: &Ast,
        resolve: &Resolver,
        known: &dyn Fn() -> Vec<String>,
    ) -> Result<Term> {
        if let Some(term) = resolve(ast).at(&self.place)? {
            return Ok(term);
        }
        let inner = |ast: &Ast| self.term(ast, resolve, known);
        let term = match ast {
            Ast::Number(x) => Term::Constant(*x),
            Ast::Name(name) => match self
                .captured(name)
                .cloned()
                .or_else(|| function::constant(name))
            {
                Some(value) => Term::Constant(value.number().at(&self.place)?),
                None => return Err(Error::unknown("name", name, known()).at(&self.place)),
            },
            Ast::Unary(operator, operand) => Term::unary(*operator, inner(operand)?),
            Ast::Binary(operator @ (Binary::Equal | Binary::NotEqual), left, right)
                if let (Some(a), Some(b)) = (self.label(left), self.label(right)) =>
            {
                Term::Constant(f64::from((a == b) == (*operator == Binary::Equal)))
            }
            Ast::Binary(operator, left, right) => {
                Term::binary(*operator, inner(left)?, inner(right)?)
            }
            Ast::If(parts) => {
                Term::conditional(inner(&parts[0])?, inner(&parts[1])?, inner(&parts[2])?)
            }
            Ast::Call {
                name, arguments, ..
            } if name == "item"
                && let [Ast::Name(list), index] = &arguments[..]
                && let Some(list) = self.captured(list) =>
            {
                let index = inner(index)?.constant().ok_or_else(|| {
                    invalid!("the index in `{}` must not depend on the state", self.text)
                        .at(&self.place)
                })?;
                Term::Constant(
                    function::item(list, index)
                        .and_then(|item| item.number())
                        .at(&self.place)?,
                )
            }
            Ast::Call {
                name,
                arguments,
                named,
            } if named.is_empty() => {
                call(name, arguments.iter().map(inner).collect::<Result<_>>()?).at(&self.place)?
            }
            _ => {
                return Err(
                    invalid!("`{}` must be a number or a condition", self.text).at(&self.place)
                );
            }
        };
        if term.constant().is_some_and(f64::is_nan) {
            return Err(invalid!("`{}` is not a number", self.text).at(&self.place));
        }
        Ok(term)
    }

    fn label<'a>(&'a self, ast: &'a Ast) -> Option<&'a str> {
        match ast {
            Ast::Text(text) => Some(text),
            Ast::Name(name) => self.captured(name)?.as_str(),
            _ => None,
        }
    }
}

fn call(name: &str, mut arguments: Vec<Term>) -> Result<Term> {
    match (Unary::named(name), Binary::named(name), arguments.len()) {
        (Some(operator), _, 1) => Ok(Term::unary(operator, arguments.remove(0))),
        (_, Some(operator), 2) | (_, Some(operator @ (Binary::Min | Binary::Max)), 1..) => {
            Ok(Term::joined(operator, arguments, 0.0))
        }
        (None, None, _) => Err(Error::unknown("function", name, function::numeric_names())),
        (_, _, count) => Err(invalid!(
            "`{name}` does not take {}",
            counted(count, "argument")
        )),
    }
}
