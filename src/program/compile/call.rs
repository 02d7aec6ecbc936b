//! Calls: of functions, laws and searches, and of measures with changed parameters.

use super::Compiler;
use crate::error::{Error, Place, Result};
use crate::expr::Ast;
use crate::expr::function::Function;
use crate::math::lifetime::{self, Constructor};
use crate::math::term::{Binary, Unary};
use crate::program::code::Search;
use crate::program::{Code, Definition, Vocabulary};

impl Compiler {
    pub(super) fn call(
        &mut self,
        name: &str,
        arguments: &[Ast],
        named: &[(String, Ast)],
        place: &Place,
    ) -> Result<Code> {
        let lower = name.to_lowercase();
        if self.means_law(name, arguments, named) {
            let (constructor, ordered) = Constructor::for_call(&lower, arguments, named)?;
            return Ok(Code::Law(
                constructor,
                ordered
                    .iter()
                    .map(|ast| self.compile(ast, place))
                    .collect::<Result<_>>()?,
            ));
        }
        if arguments.is_empty()
            && let Some(code) = self.changed(name, named, place)?
        {
            return Ok(code);
        }
        let search = [
            ("root", Search::Root),
            ("argmax", Search::Argmax),
            ("argmin", Search::Argmin),
        ];
        let functions = Function::NAMED
            .iter()
            .filter(|function| function.0 == lower);
        let function = functions
            .clone()
            .find(|function| (function.2..=function.3).contains(&arguments.len()));
        match (lower.as_str(), arguments) {
            ("model", _) => self.foreign(arguments, named, place),
            ("fitted", _) => self.fitted(arguments, named, place),
            ("cdf", [formula]) if named.is_empty() => Ok(Code::Cdf(Box::new(self.formula(
                "cdf(…)",
                formula.clone(),
                Some("t"),
                place,
            )?))),
            _ if let Some(&(_, search)) = search.iter().find(|search| search.0 == lower) => {
                self.search(&lower, search, arguments, place)
            }
            (_, [operand]) if let (Some(operator), []) = (Unary::named(&lower), named) => Ok(
                Code::Unary(operator, Box::new(self.compile(operand, place)?)),
            ),
            _ if let (Some(function), []) = (function, named) => {
                Ok(Code::Function(function.1, self.all(arguments, place)?))
            }
            (_, [a, b]) if let (Some(operator), []) = (Binary::named(&lower), named) => {
                Ok(Code::Binary(
                    operator,
                    Box::new([self.compile(a, place)?, self.compile(b, place)?]),
                ))
            }
            _ if function_names().contains(&lower.as_str()) => {
                Err(invalid!("`{name}` does not take these arguments"))
            }
            _ if self.resolve(name).is_some() => {
                Err(invalid!("the arguments of `{name}` need names")
                    .hint(format!("write, say, {name}(time=2)")))
            }
            _ => Err(self.unknown("function or measure", name, &function_names())),
        }
    }

    /// Whether a call makes a law. `gamma(4)` is the function, and a user's own `normal` can be called with changes.
    fn means_law(&self, name: &str, arguments: &[Ast], named: &[(String, Ast)]) -> bool {
        let lower = name.to_lowercase();
        let is_function =
            Unary::named(&lower).is_some() && arguments.len() == 1 && named.is_empty();
        let is_changed = || {
            let is_own = self
                .visible(name)
                .is_some_and(|slot| self.program.slots[slot].kind.is_none());
            let has_changes = arguments.is_empty()
                && named
                    .iter()
                    .all(|(key, _)| self.program.named(key).is_some());
            is_own && has_changes && Constructor::for_call(&lower, arguments, named).is_err()
        };
        lifetime::FAMILIES.contains(&lower.as_str()) && !is_function && !is_changed()
    }

    /// A measure or a name, with some parameters changed.
    fn changed(
        &mut self,
        name: &str,
        changes: &[(String, Ast)],
        place: &Place,
    ) -> Result<Option<Code>> {
        let is_field =
            |slot: usize| matches!(self.program.slots[slot].definition, Definition::Field(..));
        let measure = self
            .measure(name)
            .filter(|_| self.visible(name).is_none_or(is_field));
        let Some(inner) = measure.or_else(|| self.resolve(name)) else {
            return Ok(None);
        };
        let mut compiled = Vec::new();
        for (key, ast) in changes {
            let slot = self.program.named(key).ok_or_else(|| {
                Error::unknown(
                    "parameter",
                    key,
                    self.program
                        .slots
                        .iter()
                        .take(self.first_column)
                        .map(|slot| &slot.name),
                )
            })?;
            let code = match self.program.slots[slot].kind {
                Some(kind) => self.argument(ast, kind, key, place)?,
                None => self.compile(ast, place)?,
            };
            compiled.push((slot, code));
        }
        Ok(Some(Code::With(compiled, Box::new(inner))))
    }

    /// `model(NAME, MEASURE, parameter=…)`, which lets one model be checked against another.
    fn foreign(
        &mut self,
        arguments: &[Ast],
        settings: &[(String, Ast)],
        place: &Place,
    ) -> Result<Code> {
        let [Ast::Name(model) | Ast::Text(model), Ast::Name(measure)] = arguments else {
            return Err(
                invalid!("`model` takes a model, a measure, and named parameters")
                    .hint("write, say, model(replication, mttf, n=3, f=1)"),
            );
        };
        let Vocabulary(models) = &self.program.vocabulary;
        let other = Self::for_model(&models.find(model)?, models)?;
        let Some(Code::Measure(measure)) = other.measure(measure) else {
            return Err(other.unknown("measure", measure, &[]));
        };
        let mut values = Vec::new();
        for (key, ast) in settings {
            let slot = other
                .program
                .slot(key)
                .and_then(|slot| Some((slot, other.program.slots[slot].kind?)));
            let (slot, kind) = slot.ok_or_else(|| {
                Error::unknown(
                    "parameter",
                    key,
                    other.program.slots.iter().map(|slot| &slot.name),
                )
            })?;
            values.push((slot, self.argument(ast, kind, key, place)?));
        }
        Ok(Code::Foreign(Box::new(other.program), measure, values))
    }

    fn search(
        &mut self,
        name: &str,
        search: Search,
        arguments: &[Ast],
        place: &Place,
    ) -> Result<Code> {
        let [body, Ast::Name(variable), low, high] = arguments else {
            return Err(
                invalid!("`{name}` takes an expression, a name, and two ends").hint(format!(
                    "write, say, {name}(reliability - 0.9, time, 0, 10)"
                )),
            );
        };
        let known = self.program.named(variable);
        let slot = known.unwrap_or_else(|| self.add(variable, None, place));
        let parts = [
            self.compile(body, place)?,
            self.compile(low, place)?,
            self.compile(high, place)?,
        ];
        if known.is_none() && !self.used.contains(&slot) {
            return Err(Error::unknown(
                "parameter",
                variable,
                self.program.slots[..slot].iter().map(|slot| &slot.name),
            ));
        }
        Ok(Code::Search(search, slot, Box::new(parts)))
    }
}

fn function_names() -> Vec<&'static str> {
    let numeric = Unary::NAMED
        .iter()
        .map(|named| named.0)
        .chain(Binary::NAMED.iter().map(|named| named.0));
    let special = ["model", "root", "argmax", "argmin", "cdf", "fitted"]
        .into_iter()
        .chain(lifetime::FAMILIES.iter().copied());
    numeric
        .chain(Function::NAMED.iter().map(|named| named.0))
        .chain(special)
        .collect()
}
