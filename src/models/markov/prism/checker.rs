//! Evaluates a property. Each operator gives a value for every state, and then counts as one more
//! variable.

use super::build::{Built, Dynamics};
use super::compile::{Names, Setting, Typed, UNDEFINED};

use crate::error::{At, Error, Place, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::formats::prism::syntax::*;
use crate::math::chain::indicator;
use crate::math::numerics::close;
use crate::math::term::{Binary, Term};
use crate::model::Arguments;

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
    pub point: &'a dyn Arguments,
    /// What tells the model from others in shared work.
    pub key: Fingerprint,
    /// Where the property is written.
    pub file: &'a Place,
    /// Whether the values in all states are used, and not only those in the initial ones.
    pub is_nested: bool,
    pub references: &'a References,
}

/// The labels and properties that have been used by name. One that is being worked out has no
/// values yet.
#[derive(Default)]
pub struct References {
    known: RefCell<HashMap<Reference, Option<Values>>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Reference {
    name: String,
    is_nested: bool,
}

/// A value for each state. Truth values are 0 and 1, and NaN stands for none.
#[derive(Clone)]
pub struct Values {
    pub values: Vec<f64>,
    pub kind: Type,
}

impl Values {
    pub fn truths(set: &[bool]) -> Self {
        Self {
            values: indicator(set),
            kind: Type::Bool,
        }
    }
}

/// A term over the variables, and after them over the values of the operators in it.
pub struct Prepared {
    pub typed: Typed,
    pub operands: Vec<Vec<f64>>,
}

/// What a label or an operator comes to.
enum Operand {
    Term(Typed),
    Values(Values),
}

impl<'a> Checker<'a> {
    /// The value in the initial state.
    pub fn answer(&self, property: &Expr) -> Result<Value> {
        let initial = self.built.starts;
        let place = self.file.on_line(property.line);
        match &property.form {
            Form::Query(query, _, None)
                if initial == 1
                    && self.built.chain().is_ok()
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
            self.built.tolerance()
        };
        if at_start
            .iter()
            .all(|&value| close(value, at_start[0], tolerance))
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
        let known = &self.references.known;
        let key = Reference {
            name: name.to_owned(),
            is_nested: self.is_nested,
        };
        if let Some(found) = known.borrow().get(&key) {
            return found
                .clone()
                .ok_or_else(|| invalid!("circular definition: \"{name}\" depends on itself"));
        }
        let depth = known
            .borrow()
            .values()
            .filter(|values| values.is_none())
            .count();
        if depth >= MAX_REFERENCES {
            return Err(invalid!(
                "names refer to names more deeply than the limit of {MAX_REFERENCES}"
            ));
        }
        known.borrow_mut().insert(key.clone(), None);
        let values = Checker { file, ..*self }.values(body)?;
        known.borrow_mut().insert(key, Some(values.clone()));
        Ok(values)
    }

    fn states_where(&self, is_member: impl Fn(usize) -> bool) -> Values {
        let set: Vec<bool> = (0..self.built.space.len()).map(is_member).collect();
        Values::truths(&set)
    }

    /// A label or a property that is used by its name.
    fn label(&self, name: &str) -> Result<Operand> {
        let (body, file) = self.named(name)?;
        // A plain label stays a term, by which work on it can be shared.
        if self.names.labels.contains_key(name) {
            match self
                .names
                .typed_as(body, Setting::of(file, None), Type::Bool)
            {
                Ok(typed) => return Ok(Operand::Term(typed)),
                Err(error) if *file == self.source.file => return Err(error),
                // One in a property file may have operators in it.
                Err(_) => {}
            }
        }
        let found = self.referred(name, body, file)?;
        if found.values.iter().all(|&value| value == found.values[0]) {
            let constant = Term::Constant(found.values[0]);
            return Ok(Operand::Term(Typed::new(constant, found.kind)));
        }
        Ok(Operand::Values(found))
    }

    /// A part of a property that no model's expression has.
    fn operand(&self, expr: &Expr) -> Result<Operand> {
        let built = self.built;
        Ok(Operand::Values(match &expr.form {
            Form::Label(label) if label == "init" => {
                self.states_where(|state| state < built.starts)
            }
            Form::Label(label) if label == "deadlock" => {
                self.states_where(|state| built.deadlocks.binary_search(&(state as u32)).is_ok())
            }
            Form::Label(name) => return self.label(name),
            Form::Query(query, direction, threshold)
                if let Dynamics::Decisions(decisions) = &built.dynamics =>
            {
                self.optimum(decisions, query, *direction, threshold.as_ref())?
            }
            // A chain has no choices, so its least and its greatest value are the same.
            Form::Query(query, _, None) => Values {
                values: self.query(query)?,
                kind: Type::Double,
            },
            Form::Query(query, _, Some((relation, bound))) => {
                Values::truths(&self.compared(query, *relation, self.constant(bound)?)?)
            }
            Form::Exists(path) => Values::truths(&self.is_possible(path, true)?),
            Form::Filter(operation, parts) => self.filter(operation, parts)?,
            _ => return Err(invalid!("this is not supported in a property")),
        }))
    }

    pub fn prepare(&self, expr: &Expr) -> Result<Prepared> {
        let operands = RefCell::new(Vec::<Vec<f64>>::new());
        let as_variable = |Values { values, kind }| {
            let term = Term::Variable(self.built.system.variables.len() + operands.borrow().len());
            // Only NaN differs from itself.
            let is_nan = || Term::binary(Binary::NotEqual, term.clone(), term.clone());
            let undefined = values.iter().any(|value| value.is_nan()).then(is_nan);
            operands.borrow_mut().push(values);
            Typed {
                term,
                kind,
                undefined,
            }
        };
        let operators = |expr: &Expr| -> Result<Typed> {
            let place = self.file.on_line(expr.line);
            Ok(match self.operand(expr).at(&place)? {
                Operand::Term(typed) => typed,
                Operand::Values(values) => as_variable(values),
            })
        };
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
        let kind = typed.kind;
        let term = typed.or_nan();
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
                all.extend(variables.iter().copied().map(f64::from));
                all.extend(operands.iter().map(|values| values[state]));
                Ok(term.value(all))
            })?;
        Ok(Values { values, kind })
    }

    pub fn set(&self, expr: &Expr) -> Result<Vec<bool>> {
        let Values { values, kind } = self.nested().values(expr)?;
        let place = self.file.on_line(expr.line);
        if kind != Type::Bool {
            return Err(invalid!("expected a condition, found a number").at(&place));
        }
        self.check_defined(values.iter().copied().enumerate())
            .at(&place)?;
        Ok(values.into_iter().map(|value| value != 0.0).collect())
    }

    pub fn constant(&self, expr: &Expr) -> Result<f64> {
        let typed = self.prepare(expr)?.typed;
        let place = self.file.on_line(expr.line);
        if typed.kind != Type::Bool
            && let Some(value) = self.names.leniently(typed, Type::Double, &place).constant()
            && !value.is_nan()
        {
            return Ok(value);
        }
        Err(invalid!("a bound must be a constant number").at(&place))
    }
}
