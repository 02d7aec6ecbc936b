//! Evaluates a property. Each operator gives a value for every state, and then counts as one more variable.

use super::build::Built;
use super::compile::{Names, Setting, Typed, UNDEFINED};
use crate::error::{At, Error, Place, Result};
use crate::expr::Value;
use crate::formats::prism::syntax::*;
use crate::math::term::Term;
use crate::models::shared::state_based::Solving;
use std::cell::RefCell;
use std::collections::HashMap;

/// How deeply labels and named properties may refer to one another.
const MAX_REFERENCES: usize = 50;

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub built: &'a Built,
    pub source: &'a Source,
    /// The property file, whose named properties others may use.
    pub declared: &'a Source,
    pub names: &'a Names<'a>,
    pub solving: Solving<'a>,
    /// Where the property is written.
    pub file: &'a Place,
    /// Whether the values in all states are used, and not only those in the initial ones.
    pub is_nested: bool,
    pub references: &'a References,
}

/// The labels and properties that have been used by name. One that is being worked out has no values yet.
#[derive(Default)]
pub struct References(RefCell<HashMap<(String, bool), Option<Values>>>);

/// A value for each state. Truth values are 0 and 1, and NaN stands for none.
#[derive(Clone)]
pub struct Values {
    pub values: Vec<f64>,
    pub kind: Type,
}

impl Values {
    pub fn truths(set: &[bool]) -> Self {
        Self {
            values: crate::math::chain::indicator(set),
            kind: Type::Bool,
        }
    }
}

/// A term over the variables, and after them over the values of the operators in it.
pub struct Prepared {
    pub typed: Typed,
    pub operands: Vec<Vec<f64>>,
}

impl<'a> Checker<'a> {
    /// The value in the initial state.
    pub fn answer(&self, property: &Expr) -> Result<Value> {
        let (initial, place) = (
            self.built.chain.initial.len(),
            self.file.on_line(property.line),
        );
        match &property.form {
            Form::Query(query, None)
                if initial == 1
                    && let Some(value) = self.along_a_curve(query).at(&place)? =>
            {
                return Ok(value.into());
            }
            Form::Filter(operation, parts) if operation == "range" => {
                return self.range(parts).at(&place);
            }
            _ => {}
        }
        let Values { values, kind } = self.values(property)?;
        let at_start = &values[..initial];
        self.check_defined(at_start.iter().copied().enumerate())
            .at(&place)?;
        if kind == Type::Bool {
            return Ok(Value::Flag(at_start.iter().all(|&value| value != 0.0)));
        }
        let tolerance = if kind == Type::Int {
            0.0
        } else {
            self.built.chain.tolerance()
        };
        if at_start
            .iter()
            .all(|&value| crate::math::numerics::close(value, at_start[0], tolerance))
        {
            return Ok(at_start[0].into());
        }
        Err(
            invalid!("there are {initial} initial states, and their values differ")
                .hint("say which you want, as in filter(max, …, \"init\")"),
        )
    }

    pub fn describe(&self, state: usize) -> String {
        self.built.describe(state)
    }

    pub fn check_defined(&self, mut values: impl Iterator<Item = (usize, f64)>) -> Result<()> {
        match values.find(|(_, value)| value.is_nan()) {
            Some((state, _)) => Err(invalid!("the property {UNDEFINED}")
                .during(format!("the state ({})", self.describe(state)))),
            None => Ok(()),
        }
    }

    pub fn nested(&self) -> Self {
        Self {
            is_nested: true,
            ..*self
        }
    }

    /// The label or the property of this name, as an expression and the file that it stands in.
    fn named(&self, name: &str) -> Result<(&'a Expr, &'a Place)> {
        let mut properties = self
            .declared
            .properties
            .iter()
            .filter(|own| own.name.as_deref() == Some(name));
        match (
            self.names.labels.get(name),
            properties.next(),
            properties.next(),
        ) {
            (Some(&label), ..) => Ok(label),
            (_, Some(property), None) => Ok((
                property.expr.as_ref().map_err(Error::clone)?,
                &self.declared.file,
            )),
            (_, Some(_), Some(_)) => Err(invalid!("two properties are called \"{name}\"")),
            _ => {
                let properties = self
                    .declared
                    .properties
                    .iter()
                    .filter_map(|own| own.name.as_deref());
                Err(Error::unknown(
                    "label",
                    name,
                    self.names.labels.keys().copied().chain(properties),
                ))
            }
        }
    }

    fn referred(&self, name: &str, body: &Expr, file: &'a Place) -> Result<Values> {
        let (key, known) = ((name.to_owned(), self.is_nested), &self.references.0);
        if let Some(found) = known.borrow().get(&key) {
            return found
                .clone()
                .ok_or_else(|| invalid!("circular definition: \"{name}\" depends on itself"));
        } else if known
            .borrow()
            .values()
            .filter(|values| values.is_none())
            .count()
            >= MAX_REFERENCES
        {
            return Err(invalid!(
                "names refer to names more deeply than the limit of {MAX_REFERENCES}"
            ));
        }
        known.borrow_mut().insert(key.clone(), None);
        let values = Checker { file, ..*self }.values(body)?;
        known.borrow_mut().insert(key, Some(values.clone()));
        Ok(values)
    }

    pub fn prepare(&self, expr: &Expr) -> Result<Prepared> {
        let (operands, count) = (RefCell::new(Vec::new()), self.built.space.len());
        let operand = |Values { values, kind }| {
            let term = Term::Variable(self.built.system.variables.len() + operands.borrow().len());
            let is_nan = || {
                Term::binary(
                    crate::math::term::Binary::NotEqual,
                    term.clone(),
                    term.clone(),
                )
            };
            let undefined = values.iter().any(|value| value.is_nan()).then(is_nan);
            operands.borrow_mut().push(values);
            Typed {
                term,
                kind,
                undefined,
            }
        };
        let states = |is_member: &dyn Fn(usize) -> bool| {
            Values::truths(&(0..count).map(is_member).collect::<Vec<_>>())
        };
        let operator = |expr: &Expr| {
            Ok(operand(match &expr.form {
                Form::Label(label) if label == "init" => {
                    states(&|state| state < self.built.chain.initial.len())
                }
                Form::Label(label) if label == "deadlock" => {
                    states(&|state| self.built.deadlocks.binary_search(&(state as u32)).is_ok())
                }
                Form::Label(name) => {
                    let (body, file) = self.named(name)?;
                    // A plain label stays a term, by which work on it can be shared.
                    match self.names.labels.contains_key(name.as_str()).then(|| {
                        self.names
                            .typed_as(body, Setting::of(file, None), Type::Bool)
                    }) {
                        Some(Ok(typed)) => return Ok(typed),
                        Some(Err(error)) if *file == self.source.file => return Err(error),
                        _ => match self.referred(name, body, file)? {
                            Values { values, kind }
                                if values.iter().all(|&value| value == values[0]) =>
                            {
                                return Ok(Typed::new(Term::Constant(values[0]), kind));
                            }
                            values => values,
                        },
                    }
                }
                Form::Query(query, None) => Values {
                    values: self.query(query)?,
                    kind: Type::Double,
                },
                Form::Query(query, Some((relation, bound))) => {
                    Values::truths(&self.compared(query, *relation, self.constant(bound)?)?)
                }
                Form::Exists(path) => Values::truths(&self.is_possible(path, true)?),
                Form::Filter(operation, parts) => self.filter(operation, parts)?,
                _ => return Err(invalid!("this is not supported in a property")),
            }))
        };
        let operators = |expr: &Expr| operator(expr).at(&self.file.on_line(expr.line));
        let typed = self.names.typed(
            expr,
            Setting {
                file: self.file,
                module: None,
                operators: Some(&operators),
            },
        )?;
        Ok(Prepared {
            typed,
            operands: operands.take(),
        })
    }

    pub fn values(&self, expr: &Expr) -> Result<Values> {
        let Prepared {
            typed,
            mut operands,
        } = self.prepare(expr)?;
        let (kind, term) = (typed.kind, typed.or_nan());
        if term == Term::Variable(self.built.system.variables.len()) {
            return Ok(Values {
                values: operands.swap_remove(0),
                kind,
            });
        }
        let values = self
            .built
            .space
            .map(|state, variables, all: &mut Vec<f64>| {
                if operands.is_empty() {
                    return Ok(term.value(variables));
                }
                all.clear();
                all.extend(
                    variables
                        .iter()
                        .copied()
                        .map(f64::from)
                        .chain(operands.iter().map(|values| values[state])),
                );
                Ok(term.value(all))
            })?;
        Ok(Values { values, kind })
    }

    pub fn set(&self, expr: &Expr) -> Result<Vec<bool>> {
        let (Values { values, kind }, place) =
            (self.nested().values(expr)?, self.file.on_line(expr.line));
        if kind != Type::Bool {
            return Err(invalid!("expected a condition, found a number").at(&place));
        }
        self.check_defined(values.iter().copied().enumerate())
            .at(&place)?;
        Ok(values.into_iter().map(|value| value != 0.0).collect())
    }

    pub fn constant(&self, expr: &Expr) -> Result<f64> {
        let (typed, place) = (self.prepare(expr)?.typed, self.file.on_line(expr.line));
        let value = (typed.kind != Type::Bool)
            .then(|| self.names.leniently(typed, Type::Double, &place).constant())
            .flatten();
        value
            .filter(|x| !x.is_nan())
            .ok_or_else(|| invalid!("a bound must be a constant number").at(&place))
    }
}
