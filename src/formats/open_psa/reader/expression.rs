//! Reads expressions.

use super::Reader;
use super::names::Scope;
use crate::error::Result;
use crate::formats::open_psa::document::leaf;
use crate::formats::open_psa::expression::{BuiltIn, Deviate, Expression, Operation};
use crate::formats::open_psa::units::Unit;
use crate::input::xml::Element;
use crate::math::term::{Binary, Unary};
use crate::number::counted;

/// The operation that an element names, and the numbers of arguments that it may have; any, if none is listed.
fn operation(name: &str) -> Option<(Operation, &'static [usize])> {
    use Operation::{Fold, Mean, Switch};
    Some(match name {
        "neg" => (Operation::Unary(Unary::Negate), &[1]),
        "not" => (Operation::Unary(Unary::Not), &[1]),
        "add" => (Fold(Binary::Add), &[]),
        "sub" => (Fold(Binary::Subtract), &[]),
        "mul" => (Fold(Binary::Multiply), &[]),
        "div" => (Fold(Binary::Divide), &[]),
        "min" => (Fold(Binary::Min), &[]),
        "max" => (Fold(Binary::Max), &[]),
        "and" => (Fold(Binary::And), &[]),
        "or" => (Fold(Binary::Or), &[]),
        "mod" => (Fold(Binary::Modulo), &[2]),
        "pow" => (Fold(Binary::Power), &[2]),
        "eq" => (Fold(Binary::Equal), &[2]),
        "df" => (Fold(Binary::NotEqual), &[2]),
        "lt" => (Fold(Binary::Less), &[2]),
        "gt" => (Fold(Binary::Greater), &[2]),
        "leq" => (Fold(Binary::LessOrEqual), &[2]),
        "geq" => (Fold(Binary::GreaterOrEqual), &[2]),
        "ite" => (Switch, &[3]),
        "switch" => (Switch, &[]),
        "mean" => (Mean, &[]),
        "exponential" => (Operation::BuiltIn(BuiltIn::Exponential), &[2]),
        "GLM" => (Operation::BuiltIn(BuiltIn::Glm), &[4]),
        "Weibull" => (Operation::BuiltIn(BuiltIn::Weibull), &[4]),
        "periodic-test" => (Operation::BuiltIn(BuiltIn::PeriodicTest), &[4, 5, 11]),
        "uniform-deviate" => (Operation::Deviate(Deviate::Uniform), &[2]),
        "normal-deviate" => (Operation::Deviate(Deviate::Normal), &[2]),
        "lognormal-deviate" => (Operation::Deviate(Deviate::Lognormal), &[2, 3]),
        "gamma-deviate" => (Operation::Deviate(Deviate::Gamma), &[2]),
        "beta-deviate" => (Operation::Deviate(Deviate::Beta), &[2]),
        "histogram" => (Operation::Deviate(Deviate::Histogram), &[]),
        _ => (Operation::Unary(Unary::named(name)?), &[1]),
    })
}

fn number(element: &Element) -> Result<f64> {
    let (tag, text) = (&element.name, leaf(element)?.attribute("value")?);
    let number = if tag == "bool" {
        crate::input::flag(text).map(f64::from)
    } else {
        crate::number::parse(text)
    };
    let hint = if text.contains(',') {
        "a decimal comma? Write 0.5, not 0,5"
    } else {
        "write a number such as 1.5e-3"
    };
    number.ok_or_else(|| {
        invalid!("`{text}` is not a value for <{tag}>")
            .hint(hint)
            .at(&element.place)
    })
}

/// The elements of the arguments, with those of each `<case>` or `<bin>` in its place.
fn arguments(element: &Element) -> Result<Vec<&Element>> {
    let children = &element.children[..];
    let (pair, before, pairs, after) = match (&*element.name, children) {
        ("switch", [cases @ .., default]) => ("case", None, cases, Some(default)),
        ("histogram", [lowest, bins @ ..]) if !bins.is_empty() => ("bin", Some(lowest), bins, None),
        ("histogram", _) => {
            return Err(invalid!("<histogram> needs a lower bound and bins").at(&element.place));
        }
        _ => return Ok(children.iter().collect()),
    };
    if let Some(odd) = pairs
        .iter()
        .find(|child| child.name != pair || child.children.len() != 2)
    {
        return Err(
            invalid!("<{}> needs a <{pair}> of two elements here", element.name).at(&odd.place),
        );
    }
    Ok(before
        .into_iter()
        .chain(pairs.iter().flat_map(|pair| &pair.children))
        .chain(after)
        .collect())
}

impl Expression {
    pub fn read(element: &Element, scope: &Scope, reader: &mut Reader) -> Result<Self> {
        let (tag, place) = (&*element.name, &element.place);
        match tag {
            "float" | "int" | "bool" => return number(element).map(Self::Number),
            "pi" => return leaf(element).map(|_| Self::Number(std::f64::consts::PI)),
            "parameter" => return reader.parameter(element, scope).map(Self::Parameter),
            "system-mission-time" | "mission-time" => {
                let unit = match reader.unit(leaf(element)?).unwrap_or(Unit::Hours) {
                    Unit::Years => Unit::Years,
                    Unit::Hours | Unit::Plain(_) => Unit::Hours,
                    other => {
                        return Err(invalid!("the mission time cannot be in {other}").at(place));
                    }
                };
                reader.note_mission_time(unit, place);
                return Ok(Self::MissionTime(unit));
            }
            "extern-function" => {
                return Err(
                    invalid!("<extern-function> calls a library, which is not supported")
                        .hint("give this parameter or event a value under `params`")
                        .at(place),
                );
            }
            _ => {}
        }
        let (operation, counts) = operation(tag).ok_or_else(|| element.unsupported())?;
        let arguments = arguments(element)?;
        if arguments.is_empty() || !(counts.is_empty() || counts.contains(&arguments.len())) {
            return Err(invalid!(
                "<{tag}> cannot have {}",
                counted(arguments.len(), "argument")
            )
            .at(place));
        }
        let arguments = arguments
            .into_iter()
            .map(|child| Self::read(child, scope, reader));
        Ok(Self::Apply(operation, arguments.collect::<Result<_>>()?))
    }
}
