//! Gives GreatSPN's expressions their meaning.
//!
//! A division drops its remainder where GreatSPN's grammar takes the whole expression for an
//! integer: in a marking, a multiplicity or an integer constant, and in a comparison of two
//! integers. In a rate, a weight or a delay it does not.

use super::syntax::{self, Expression};
use crate::error::{At, Error, Place, Result, abridged};
use crate::input::xml::Element;
use crate::math::term::{Binary, Term, Unary};
use crate::model::Arguments;
use crate::number::counted;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

/// How deeply constants may be defined by one another.
const MAX_DEPTH: usize = 50;
/// The most arguments of `Min` or `Max`, so that its term stays shallow.
const MAX_ARGUMENTS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Whole,
    Real,
}

#[derive(Clone, Copy)]
pub struct Constant {
    pub value: f64,
    pub arithmetic: Arithmetic,
}

/// The names of one page.
pub struct Terms<'a> {
    point: &'a dyn Arguments,
    definitions: FxHashMap<&'a str, &'a Element>,
    pub places: FxHashMap<&'a str, usize>,
    /// The constants that have been needed. One that is being worked out has none yet.
    constants: RefCell<FxHashMap<&'a str, Option<Result<Constant>>>>,
    depth: Cell<usize>,
    pub warnings: RefCell<Vec<String>>,
}

/// An attribute's expression.
pub struct Written<'a> {
    pub expression: Expression,
    pub text: &'a str,
    pub place: &'a Place,
}

impl<'a> Written<'a> {
    pub fn read(element: &'a Element, key: &str, default: &'a str) -> Result<Self> {
        let text = element
            .optional(key)
            .filter(|text| !text.is_empty())
            .unwrap_or(default);
        let place = &element.place;
        Ok(Self {
            expression: syntax::parse(text).at(place)?,
            text,
            place,
        })
    }
}

impl<'a> Terms<'a> {
    pub fn new(
        constants: &[&'a Element],
        places: &[&'a Element],
        point: &'a dyn Arguments,
    ) -> Result<Self> {
        let mut definitions = FxHashMap::default();
        let mut numbers = FxHashMap::default();
        let twice =
            |element: &Element, name| invalid!("`{name}` is defined twice").at(&element.place);
        for &element in constants {
            let name = element.attribute("name")?;
            if definitions.insert(name, element).is_some() {
                return Err(twice(element, name));
            }
        }
        for (number, &element) in places.iter().enumerate() {
            let name = element.attribute("name")?;
            if numbers.insert(name, number).is_some() || definitions.contains_key(name) {
                return Err(twice(element, name));
            }
        }
        Ok(Self {
            point,
            definitions,
            places: numbers,
            constants: RefCell::default(),
            depth: Cell::new(0),
            warnings: RefCell::default(),
        })
    }

    pub fn warn(&self, place: &Place, message: impl std::fmt::Display) {
        self.warnings
            .borrow_mut()
            .push(format!("{place}: {message}"));
    }

    /// The constant or template of this name, if there is one. It is worked out when first needed.
    pub fn constant(&self, name: &str) -> Result<Option<Constant>> {
        let Some((&name, &element)) = self.definitions.get_key_value(name) else {
            return Ok(None);
        };
        if let Some(known) = self.constants.borrow().get(name) {
            let circular =
                || Err(invalid!("the constant `{name}` depends on itself").at(&element.place));
            return known.clone().unwrap_or_else(circular).map(Some);
        }
        if self.depth.get() >= MAX_DEPTH {
            return Err(
                invalid!("constants are nested deeper than the limit of {MAX_DEPTH}")
                    .at(&element.place),
            );
        }
        self.constants.borrow_mut().insert(name, None);
        self.depth.update(|depth| depth + 1);
        let constant = self.evaluate(name, element).at(&element.place);
        self.depth.update(|depth| depth - 1);
        self.constants
            .borrow_mut()
            .insert(name, Some(constant.clone()));
        constant.map(Some)
    }

    fn evaluate(&self, name: &str, element: &Element) -> Result<Constant> {
        let stated = element.optional("consttype").or(element.optional("type"));
        let is_integer = stated.is_some_and(|kind| kind.eq_ignore_ascii_case("integer"));
        let arithmetic = if is_integer {
            Arithmetic::Whole
        } else {
            Arithmetic::Real
        };
        let value = match self.point.given("constant", name)? {
            Some(given) => given.value.number().at(&given.place)?,
            None if element.name == "template" => {
                return Err(invalid!("the template `{name}` has no value")
                    .hint("give it one under `params` or `grid`"));
            }
            None if element
                .optional("domain")
                .is_some_and(|domain| !domain.is_empty()) =>
            {
                return Err(invalid!(
                    "the constant `{name}` is coloured, which is not supported"
                ));
            }
            None => {
                // This fails if there is no value, for which `Written` would take a default.
                element.attribute("value")?;
                let written = Written::read(element, "value", "")?;
                let value = self.whole_term(&written, arithmetic)?.constant();
                value.ok_or_else(|| invalid!("the constant `{name}` depends on the marking"))?
            }
        };
        Ok(Constant {
            value,
            arithmetic: if value.fract() == 0.0 {
                arithmetic
            } else {
                Arithmetic::Real
            },
        })
    }

    /// The term of an attribute that asks for this arithmetic. It gets real arithmetic all the same
    /// unless GreatSPN's grammar can take it for an integer.
    pub fn whole_term(&self, written: &Written, arithmetic: Arithmetic) -> Result<Term> {
        let arithmetic = if self.is_whole(&written.expression) {
            arithmetic
        } else {
            Arithmetic::Real
        };
        self.term(&written.expression, arithmetic, written)
    }

    pub fn attribute(
        &self,
        element: &Element,
        key: &str,
        default: &str,
        arithmetic: Arithmetic,
    ) -> Result<Term> {
        self.whole_term(&Written::read(element, key, default)?, arithmetic)
    }

    /// Whether GreatSPN's grammar can take this for an integer.
    fn is_whole(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Number(_, is_whole) => *is_whole,
            Expression::Tokens(_) => true,
            Expression::Name(name) => match self.constant(name) {
                Ok(Some(constant)) => constant.arithmetic == Arithmetic::Whole,
                _ => self.places.contains_key(name.as_str()),
            },
            Expression::Unary(_, inner) => self.is_whole(inner),
            Expression::Binary(_, sides) => sides.iter().all(|side| self.is_whole(side)),
            Expression::Call(name, arguments) => match name.as_str() {
                "Floor" | "Ceil" | "Round" => true,
                "If" => arguments[1..]
                    .iter()
                    .all(|argument| self.is_whole(argument)),
                "Abs" | "Factorial" | "Min" | "Max" | "Mod" | "Binomial" | "Pow" | "Fract" => {
                    arguments.iter().all(|argument| self.is_whole(argument))
                }
                _ => false,
            },
        }
    }

    fn unknown(&self, what: &str, name: &str) -> Error {
        let mut known: Vec<_> = self.places.keys().chain(self.definitions.keys()).collect();
        known.sort_unstable();
        Error::unknown(what, name, known)
    }

    pub fn place(&self, name: &str) -> Result<usize> {
        self.places
            .get(name)
            .copied()
            .ok_or_else(|| self.unknown("place", name))
    }

    fn name(&self, name: &str) -> Result<Term> {
        if let Some(constant) = self.constant(name)? {
            return Ok(Term::Constant(constant.value));
        }
        Ok(
            match (self.places.get(name), name.to_lowercase().as_str()) {
                (Some(&place), _) => Term::Variable(place),
                (_, "true") => Term::TRUE,
                (_, "false") => Term::Constant(0.0),
                (_, "infinite" | "infinity" | "inf") => Term::Constant(f64::INFINITY),
                _ if name == "pi" => Term::Constant(std::f64::consts::PI),
                _ if name == "e" => Term::Constant(std::f64::consts::E),
                _ => return Err(self.unknown("name", name)),
            },
        )
    }

    /// A piece of what is `written`.
    pub fn term(
        &self,
        expression: &Expression,
        arithmetic: Arithmetic,
        written: &Written,
    ) -> Result<Term> {
        let term = match expression {
            Expression::Number(x, _) => Ok(Term::Constant(*x)),
            Expression::Name(name) => self.name(name),
            Expression::Tokens(name) => self.place(name).map(Term::Variable),
            Expression::Unary(operator, inner) => Ok(Term::unary(
                *operator,
                self.term(inner, arithmetic, written)?,
            )),
            Expression::Binary(operator, sides) => {
                self.binary(*operator, &sides[..], arithmetic, written)
            }
            Expression::Call(name, arguments) => self.call(name, arguments, arithmetic, written),
        };
        match term.at(written.place)? {
            Term::Constant(x) if x.is_nan() => {
                Err(invalid!("`{}` is not a number", abridged(written.text)).at(written.place))
            }
            term => Ok(term),
        }
    }

    fn binary(
        &self,
        operator: Binary,
        sides: &[Expression],
        arithmetic: Arithmetic,
        written: &Written,
    ) -> Result<Term> {
        let arithmetic = match operator.compares() {
            true if sides.iter().all(|side| self.is_whole(side)) => Arithmetic::Whole,
            true => Arithmetic::Real,
            false => arithmetic,
        };
        let left = self.term(&sides[0], arithmetic, written)?;
        let right = self.term(&sides[1], arithmetic, written)?;
        let operator = if operator == Binary::Modulo {
            Binary::Remainder
        } else {
            operator
        };
        let term = Term::binary(operator, left, right);
        let may_have_fraction = term.constant().is_none_or(|x| x.fract() != 0.0);
        let is_truncated = matches!(operator, Binary::Divide | Binary::Power)
            && arithmetic == Arithmetic::Whole
            && may_have_fraction;
        if !is_truncated {
            return Ok(term);
        }
        if operator == Binary::Divide {
            let text = abridged(written.text);
            self.warn(
                written.place,
                format!("`{text}` divides integers, and drops the remainder as GreatSPN does"),
            );
        }
        Ok(Term::unary(Unary::Truncate, term))
    }

    fn call(
        &self,
        name: &str,
        arguments: &[Expression],
        arithmetic: Arithmetic,
        written: &Written,
    ) -> Result<Term> {
        let lower = name.to_lowercase();
        let binary = match lower.as_str() {
            "fract" => Some(Binary::Divide),
            "binomial" => Some(Binary::Choose),
            other => Binary::named(other),
        };
        let term = |argument, arithmetic| self.term(argument, arithmetic, written);
        match (Unary::named(&lower), binary, arguments) {
            (.., [condition, then, otherwise]) if lower == "if" => Ok(Term::conditional(
                term(condition, arithmetic)?,
                term(then, arithmetic)?,
                term(otherwise, arithmetic)?,
            )),
            // Java rounds a half upwards.
            (Some(Unary::Round), _, [only]) => Ok(Term::unary(
                Unary::Floor,
                Term::binary(
                    Binary::Add,
                    term(only, Arithmetic::Real)?,
                    Term::Constant(0.5),
                ),
            )),
            (Some(operator @ (Unary::Abs | Unary::Factorial)), _, [only]) => {
                Ok(Term::unary(operator, term(only, arithmetic)?))
            }
            (Some(operator), _, [only]) => Ok(Term::unary(operator, term(only, Arithmetic::Real)?)),
            (_, Some(operator), [_, _]) => self.binary(operator, arguments, arithmetic, written),
            (_, Some(operator @ (Binary::Min | Binary::Max)), _)
                if arguments.len() <= MAX_ARGUMENTS =>
            {
                let terms = arguments
                    .iter()
                    .map(|argument| term(argument, arithmetic))
                    .collect::<Result<Vec<_>>>()?;
                Ok(Term::joined(operator, terms, 0.0))
            }
            (None, None, _) if lower != "if" => {
                Err(invalid!("the function `{name}` is not supported here"))
            }
            _ => Err(invalid!(
                "`{name}` does not take {}",
                counted(arguments.len(), "argument")
            )),
        }
    }
}
