//! PRISM's expressions as terms: names are resolved, formulas expanded, and types checked.

use crate::error::{Error, Place, Result};
use crate::expr::Value;
use crate::formats::prism::syntax::*;
use crate::math::term::{Binary, Term, Unary};
use crate::model::{Arguments, Given};
use crate::number::{counted, is_whole};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

/// The most parts of one expression once its formulas are expanded.
const MAX_PARTS: usize = 500_000;
/// How deeply definitions may refer to others.
const MAX_NESTING: usize = 2000;

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Variable(usize, Type),
    Constant(&'a Constant, &'a Place),
    Formula(&'a Expr, &'a Place),
}

/// The end of a sentence about an expression with no value.
pub const UNDEFINED: &str =
    "has no value: it takes an integer to a negative power, `mod` by less than 1, or 0/0";

#[derive(Clone)]
pub struct Typed {
    pub term: Term,
    pub kind: Type,
    /// The condition under which PRISM would stop with an error in evaluating it, if there is any.
    pub undefined: Option<Term>,
}

impl Typed {
    pub fn new(term: Term, kind: Type) -> Self {
        Self {
            term,
            kind,
            undefined: None,
        }
    }

    /// The term, with NaN where it has no value.
    pub fn or_nan(self) -> Term {
        match self.undefined {
            Some(undefined) => Term::conditional(undefined, Term::Constant(f64::NAN), self.term),
            None => self.term,
        }
    }

    /// `undefined`, for a part that is evaluated only if `condition` has this value.
    fn undefined_if(&self, condition: &Term, holds: bool) -> Option<Term> {
        let (undefined, never) = (self.undefined.clone()?, Term::Constant(0.0));
        let (then, otherwise) = if holds {
            (undefined, never)
        } else {
            (never, undefined)
        };
        Some(Term::conditional(condition.clone(), then, otherwise))
    }
}

fn any_of(conditions: impl IntoIterator<Item = Option<Term>>) -> Option<Term> {
    let possible = conditions
        .into_iter()
        .flatten()
        .filter(|condition| condition.constant() != Some(0.0));
    possible.reduce(|a, b| Term::binary(Binary::Or, a, b))
}

/// A type as a PRISM file writes it.
fn keyword(kind: Type) -> &'static str {
    match kind {
        Type::Int => "int",
        Type::Double => "double",
        Type::Bool => "bool",
    }
}

/// Gives a term to the parts of a property that no model's expression has.
pub type Operators<'a> = dyn Fn(&Expr) -> Result<Typed> + 'a;

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub file: &'a Place,
    /// The module whose renaming applies.
    pub module: Option<&'a Module>,
    pub operators: Option<&'a Operators<'a>>,
}

impl<'a> Setting<'a> {
    pub fn of(file: &'a Place, module: Option<&'a Module>) -> Self {
        Self {
            file,
            module,
            operators: None,
        }
    }
}

pub struct Names<'a> {
    meanings: FxHashMap<&'a str, Meaning<'a>>,
    pub labels: BTreeMap<&'a str, (&'a Expr, &'a Place)>,
    point: &'a dyn Arguments,
    /// The constants' values, as far as they have been worked out.
    constants: RefCell<FxHashMap<&'a str, f64>>,
    /// The open constants that have been read.
    opened: RefCell<BTreeSet<&'a str>>,
    pub warnings: RefCell<Vec<String>>,
    /// The names whose definitions are being compiled, the innermost last.
    expanding: RefCell<Vec<&'a str>>,
    /// Those of the expression at hand so far.
    parts: Cell<usize>,
}

impl<'a> Names<'a> {
    pub fn new(source: &'a Source, point: &'a dyn Arguments) -> Result<Self> {
        let names = Self {
            meanings: FxHashMap::default(),
            labels: BTreeMap::new(),
            point,
            constants: RefCell::default(),
            opened: RefCell::default(),
            warnings: RefCell::default(),
            expanding: RefCell::default(),
            parts: Cell::new(0),
        };
        names.with_properties(source)
    }

    /// Adds a file's declarations.
    pub fn with_properties(mut self, source: &'a Source) -> Result<Self> {
        let variables = source
            .variables()
            .enumerate()
            .map(|(index, (variable, _))| {
                let kind = if variable.range.is_some() {
                    Type::Int
                } else {
                    Type::Bool
                };
                Meaning::Variable(index, kind)
            });
        let constants = source
            .constants
            .iter()
            .map(|constant| Meaning::Constant(constant, &source.file));
        let formulas = source
            .formulas
            .iter()
            .map(|(_, formula)| Meaning::Formula(formula, &source.file));
        let meanings = variables.chain(constants).chain(formulas);
        for ((name, line), meaning) in source.names().zip(meanings) {
            if self.meanings.insert(name, meaning).is_some() {
                return Err(invalid!("`{name}` is defined twice")
                    .hint("a copy of a module must rename all its variables")
                    .at(&source.file.on_line(line)));
            }
        }
        for (name, expr) in &source.labels {
            if ["init", "deadlock"].contains(&name.as_str())
                || self.labels.insert(name, (expr, &source.file)).is_some()
            {
                return Err(
                    invalid!("the label \"{name}\" is defined twice, or is built in")
                        .at(&source.file.on_line(expr.line)),
                );
            }
        }
        Ok(self)
    }

    /// The open constants that have been read so far.
    pub fn opened(&self) -> Vec<String> {
        self.opened
            .borrow()
            .iter()
            .map(|&name| name.to_owned())
            .collect()
    }

    /// An expression of the `wanted` type. An int will do for a double.
    pub fn typed_as(&self, expr: &Expr, setting: Setting, wanted: Type) -> Result<Typed> {
        self.parts.set(0);
        self.as_type(expr, setting, wanted)
    }

    /// The same as a term, which is NaN where it has no value.
    pub fn term(&self, expr: &Expr, setting: Setting, wanted: Type) -> Result<Term> {
        let typed = self.typed_as(expr, setting, wanted)?;
        Ok(self.leniently(typed, wanted, &setting.file.on_line(expr.line)))
    }

    /// A rate such as `pow(10, -3)` is an error to PRISM, but can mean only one thing.
    pub fn leniently(&self, typed: Typed, wanted: Type, place: &Place) -> Term {
        if wanted == Type::Double
            && typed.undefined == Some(Term::TRUE)
            && typed.term.constant().is_none_or(f64::is_finite)
        {
            let message = "PRISM refuses a negative power of an integer, and `mod` by a \
                negative number; write 10.0, not 10";
            self.warnings.borrow_mut().push(if place.file.is_empty() {
                message.to_owned()
            } else {
                format!("{place}: {message}")
            });
            return typed.term;
        }
        typed.or_nan()
    }

    pub fn constant(&self, expr: &Expr, setting: Setting, wanted: Type) -> Result<f64> {
        let place = setting.file.on_line(expr.line);
        let typed = self.as_type(expr, setting, wanted)?;
        match self.leniently(typed, wanted, &place).constant() {
            Some(value) if value.is_nan() => Err(invalid!("this {UNDEFINED}").at(&place)),
            Some(value) => Ok(value),
            None => Err(invalid!("this must be a constant number").at(&place)),
        }
    }

    fn as_type(&self, expr: &Expr, setting: Setting, wanted: Type) -> Result<Typed> {
        let typed = self.typed(expr, setting)?;
        let found = typed.kind;
        if found == wanted || (found, wanted) == (Type::Int, Type::Double) {
            return Ok(typed);
        }
        let error = invalid!(
            "expected a value of type {}, found one of type {}",
            keyword(wanted),
            keyword(found)
        )
        .at(&setting.file.on_line(expr.line));
        Err(if (found, wanted) == (Type::Double, Type::Int) {
            error.hint("`/` always gives a double; use floor(…)")
        } else {
            error
        })
    }

    fn open_constant(&self, constant: &'a Constant, place: &Place) -> Result<f64> {
        let name = &constant.name;
        let Given {
            value,
            place: given_at,
        } = self.point.given("constant", name)?.ok_or_else(|| {
            invalid!("the constant `{name}` is undefined")
                .hint("give it a value under `params` or `grid`")
                .at(place)
        })?;
        let fits = |x: &f64| match constant.kind {
            Type::Int => is_whole(*x) && !matches!(value, Value::Flag(_)),
            Type::Bool => *x == 0.0 || *x == 1.0,
            Type::Double => true,
        };
        let wrong = || {
            invalid!(
                "the constant `{name}` is of type {}, and cannot be {value}",
                keyword(constant.kind)
            )
            .at(&given_at)
        };
        self.opened.borrow_mut().insert(name);
        value.number().ok().filter(fits).ok_or_else(wrong)
    }

    /// A constant's value, which is worked out once.
    fn value_of(&self, name: &'a str, constant: &'a Constant, file: &Place) -> Result<f64> {
        if let Some(&known) = self.constants.borrow().get(name) {
            return Ok(known);
        }
        let value = match &constant.value {
            Some(value) => self.constant(value, Setting::of(file, None), constant.kind)?,
            None => self.open_constant(constant, &file.on_line(constant.line))?,
        };
        self.constants.borrow_mut().insert(name, value);
        Ok(value)
    }

    /// A name that no file declares. A property may use the manifest's own, such as a time bound.
    fn undeclared(&self, name: &str, line: usize, setting: Setting) -> Result<Typed> {
        let is_in_property = setting.operators.is_some();
        if is_in_property && let Some(given) = self.point.given("constant", name)? {
            if let Value::Flag(flag) = given.value {
                return Ok(Typed::new(Term::Constant(flag.into()), Type::Bool));
            }
            let x = given.value.number()?;
            let kind = if x.fract() == 0.0 {
                Type::Int
            } else {
                Type::Double
            };
            return Ok(Typed::new(Term::Constant(x), kind));
        }
        let known: BTreeSet<_> = self.meanings.keys().collect();
        Err(Error::unknown("name", name, known).at(&setting.file.on_line(line)))
    }

    fn name(&self, written: &str, line: usize, setting: Setting) -> Result<Typed> {
        // Formulas are expanded before a module is renamed.
        let is_formula = matches!(self.meanings.get(written), Some(Meaning::Formula(..)));
        let name = match setting.module {
            Some(module) if !is_formula => module.renamed(written),
            _ => written,
        };
        let Some((&name, &meaning)) = self.meanings.get_key_value(name) else {
            return self.undeclared(name, line, setting);
        };
        if self.expanding.borrow().contains(&name) || self.expanding.borrow().len() > MAX_NESTING {
            return Err(invalid!("circular definition: `{name}` depends on itself")
                .at(&setting.file.on_line(line)));
        }
        self.expanding.borrow_mut().push(name);
        let result = match meaning {
            Meaning::Variable(index, kind) => Ok(Typed::new(Term::Variable(index), kind)),
            Meaning::Formula(formula, file) => self.typed(formula, Setting { file, ..setting }),
            Meaning::Constant(constant, file) => self
                .value_of(name, constant, file)
                .map(|value| Typed::new(Term::Constant(value), constant.kind)),
        };
        self.expanding.borrow_mut().pop();
        result
    }

    /// Counts parts of the expression that is being compiled.
    fn count(&self, more: usize, expr: &Expr, setting: Setting) -> Result<()> {
        self.parts.update(|parts| parts + more);
        if self.parts.get() > MAX_PARTS {
            return Err(invalid!(
                "with its formulas expanded, the expression is past the limit of {MAX_PARTS} parts"
            )
            .at(&setting.file.on_line(expr.line)));
        }
        Ok(())
    }

    /// Several values of one type: all truth values if those are allowed, or else all numbers.
    fn alike(
        &self,
        exprs: &[Expr],
        truths_too: bool,
        setting: Setting,
    ) -> Result<(Vec<Typed>, Type)> {
        let parts = exprs
            .iter()
            .map(|expr| self.typed(expr, setting))
            .collect::<Result<Vec<_>>>()?;
        let count = |kind| parts.iter().filter(|part| part.kind == kind).count();
        let kind = match count(Type::Bool) {
            0 if count(Type::Double) > 0 => Type::Double,
            0 => Type::Int,
            truths if truths_too && truths == parts.len() => Type::Bool,
            _ => {
                return Err(invalid!("expected a number, found a value of type bool")
                    .at(&setting.file.on_line(exprs[0].line)));
            }
        };
        Ok((parts, kind))
    }

    /// The operands joined from the left.
    fn operation(&self, operator: Binary, operands: &[Expr], setting: Setting) -> Result<Typed> {
        let truths_too = matches!(operator, Binary::Equal | Binary::NotEqual);
        let (parts, kind) = self.alike(operands, truths_too, setting)?;
        let second_is_below = |least: f64| {
            Some(Term::binary(
                Binary::Less,
                parts[1].term.clone(),
                Term::Constant(least),
            ))
        };
        let (own_undefined, kind) = match (operator, kind) {
            (Binary::Modulo, Type::Int) => (second_is_below(1.0), kind),
            (Binary::Modulo, _) => {
                return Err(invalid!("`mod` takes integers")
                    .hint("use floor(…)")
                    .at(&setting.file.on_line(operands[0].line)));
            }
            (Binary::Power, Type::Int) => (second_is_below(0.0), kind),
            (Binary::Divide | Binary::Log, _) => (None, Type::Double),
            _ if operator.compares() => (None, Type::Bool),
            _ => (None, kind),
        };
        let (terms, undefined): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .map(|part| (part.term, part.undefined))
            .unzip();
        Ok(Typed {
            term: Term::joined(operator, terms, 0.0),
            kind,
            undefined: any_of(undefined.into_iter().chain([own_undefined])),
        })
    }

    fn call(&self, name: &str, arguments: &[Expr], setting: Setting) -> Result<Typed> {
        let rounded = |operator, shift: Option<f64>| {
            let Typed {
                term, undefined, ..
            } = self.as_type(&arguments[0], setting, Type::Double)?;
            let term = match shift {
                Some(shift) => Term::binary(Binary::Add, term, Term::Constant(shift)),
                None => term,
            };
            Ok(Typed {
                term: Term::unary(operator, term),
                kind: Type::Int,
                undefined,
            })
        };
        match (name, arguments.len()) {
            ("floor", 1) => rounded(Unary::Floor, None),
            ("ceil", 1) => rounded(Unary::Ceil, None),
            // PRISM rounds a tie upward.
            ("round", 1) => rounded(Unary::Floor, Some(0.5)),
            ("min" | "max", _) | ("pow" | "mod" | "log", 2)
                if let Some(operator) = Binary::named(name) =>
            {
                self.operation(operator, arguments, setting)
            }
            (_, count) => Err(invalid!(
                "there is no function `{name}` of {}",
                counted(count, "argument")
            )
            .at(&setting.file.on_line(arguments[0].line))),
        }
    }

    pub fn typed(&self, expr: &Expr, setting: Setting) -> Result<Typed> {
        self.count(1, expr, setting)?;
        let truth = |expr: &Expr| self.as_type(expr, setting, Type::Bool);
        // A condition is copied into the `undefined` of what it guards, and then counts twice.
        let guarding = |condition: &Expr, guarded: &[&Typed]| -> Result<Typed> {
            let before = self.parts.get();
            let typed = truth(condition)?;
            let copies = guarded
                .iter()
                .filter(|part| part.undefined.is_some())
                .count();
            let size = self.parts.get().saturating_sub(before);
            self.count(copies * size, expr, setting)?;
            Ok(typed)
        };
        match &expr.form {
            Form::Literal(value, kind) => Ok(Typed::new(Term::Constant(*value), *kind)),
            Form::Name(name) => self.name(name, expr.line, setting),
            Form::Unary(operator, operand) => {
                let wanted = if *operator == Unary::Not {
                    Type::Bool
                } else {
                    Type::Double
                };
                let inner = self.as_type(operand, setting, wanted)?;
                Ok(Typed {
                    term: Term::unary(*operator, inner.term),
                    ..inner
                })
            }
            Form::Binary(operator @ (Binary::And | Binary::Or), parts) => {
                let right = truth(&parts[1])?;
                let left = guarding(&parts[0], &[&right])?;
                let undefined = any_of([
                    left.undefined,
                    right.undefined_if(&left.term, *operator == Binary::And),
                ]);
                Ok(Typed {
                    term: Term::binary(*operator, left.term, right.term),
                    kind: Type::Bool,
                    undefined,
                })
            }
            Form::Binary(operator, parts) => self.operation(*operator, &parts[..], setting),
            Form::If(parts) => {
                let (mut branches, kind) = self.alike(&parts[1..], true, setting)?;
                let (then, otherwise) = (branches.remove(0), branches.remove(0));
                let Typed {
                    term: condition,
                    undefined,
                    ..
                } = guarding(&parts[0], &[&then, &otherwise])?;
                let undefined = any_of([
                    undefined,
                    then.undefined_if(&condition, true),
                    otherwise.undefined_if(&condition, false),
                ]);
                Ok(Typed {
                    term: Term::conditional(condition, then.term, otherwise.term),
                    kind,
                    undefined,
                })
            }
            Form::Call(name, arguments) => self.call(name, arguments, setting),
            _ => match setting.operators {
                Some(operators) => operators(expr),
                None => Err(invalid!("labels and P, S and R belong in properties")
                    .at(&setting.file.on_line(expr.line))),
            },
        }
    }
}
