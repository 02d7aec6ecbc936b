//! Calls: of functions, laws and searches, and of measures with changed parameters.

use super::{Compiler, ranging};
use crate::error::{Error, Place, Result};
use crate::expr::Ast;
use crate::expr::function::{self, Function};
use crate::expr::statistic::Statistic;
use crate::math::lifetime::{self, Constructor};
use crate::math::term::{Binary, Unary};
use crate::program::uncertainty::Question;
use crate::program::{Code, Definition};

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
        if let Some(&(_, ranging)) = ranging::NAMED.iter().find(|(known, _)| *known == lower)
            && let Some(code) = self.ranging(&lower, ranging, arguments, named, place)?
        {
            return Ok(code);
        }
        if let Some(question) = Question::called(name, arguments) {
            return self.sampled(&lower, question, arguments, named, place);
        }
        let function = Function::called(&lower, arguments.len());
        match (lower.as_str(), arguments) {
            ("model", _) => self.foreign(arguments, named, place),
            ("fitted", _) => self.fitted(arguments, named, place),
            ("cdf", [formula]) if named.is_empty() => {
                let formula = self.formula("cdf(…)", formula.clone(), Some("t"), place)?;
                Ok(Code::Cdf(Box::new(formula)))
            }
            ("or_missing", [inner]) if named.is_empty() => {
                Ok(Code::OrMissing(Box::new(self.branch(inner, place)?)))
            }
            _ if let Some(statistic) = Statistic::named(&lower) => {
                let (statistic, ordered) = statistic.for_call(&lower, arguments, named)?;
                let codes = ordered.into_iter().map(|ast| self.compile(ast, place));
                Ok(Code::Statistic(statistic, codes.collect::<Result<_>>()?))
            }
            (_, [operand]) if let (Some(operator), []) = (Unary::named(&lower), named) => Ok(
                Code::Unary(operator, Box::new(self.compile(operand, place)?)),
            ),
            _ if let (Some(function), []) = (function, named) => {
                Ok(Code::Function(function, self.all(arguments, place)?))
            }
            (_, [a, b]) if let (Some(operator), []) = (Binary::named(&lower), named) => {
                Ok(Code::Binary(
                    operator,
                    Box::new([self.compile(a, place)?, self.compile(b, place)?]),
                ))
            }
            _ if function_names().contains(&lower) => {
                Err(invalid!("`{name}` does not take these arguments"))
            }
            _ if self.resolve(name).is_some() => {
                Err(invalid!("the arguments of `{name}` need names")
                    .hint(format!("write, say, {name}(time=2)")))
            }
            _ => Err(self.unknown("function or measure", name, &function_names())),
        }
    }

    /// Whether a call makes a law. `gamma(4)` is the function, and a user's own `normal` can be
    /// called with changes.
    fn means_law(&self, name: &str, arguments: &[Ast], named: &[(String, Ast)]) -> bool {
        let lower = name.to_lowercase();
        let is_function =
            Unary::named(&lower).is_some() && arguments.len() == 1 && named.is_empty();
        let is_changed = || {
            let has_changes = arguments.is_empty()
                && named
                    .iter()
                    .all(|(key, _)| self.program.named(key).is_some());
            self.is_own_name(name)
                && has_changes
                && Constructor::for_call(&lower, arguments, named).is_err()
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
            let slot = self.settable(key).ok_or_else(|| {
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
                Some(kind) => {
                    kind.allow_change(key)?;
                    self.argument(ast, kind, key, place)?
                }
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
        let models = &self.program.vocabulary.models;
        let other = Self::for_model(&models.find(model)?, models)?;
        if other.program.measures().is_empty() {
            return Err(invalid!(
                "`model` cannot call `{model}`, which has no measures of its own"
            )
            .hint("give it a manifest, and read that with `experiment`"));
        }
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
        Ok(Code::Foreign {
            program: Box::new(other.program),
            measure,
            settings: values,
        })
    }
}

fn function_names() -> Vec<String> {
    function::numeric_names()
        .chain(Function::names())
        .chain(ranging::NAMED.map(|(name, _)| name))
        .chain(Question::NAMED.map(|(name, _)| name))
        .chain(["model", "cdf", "fitted", "or_missing"])
        .chain(lifetime::FAMILIES.iter().copied())
        .map(str::to_owned)
        .chain(Statistic::names())
        .collect()
}
