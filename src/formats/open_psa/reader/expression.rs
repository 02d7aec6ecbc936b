//! Reads expressions.

use super::Reader;
use super::names::Scope;
use crate::error::Result;
use crate::formats::open_psa::document::leaf;
use crate::formats::open_psa::expression::{BuiltIn, Deviate, Expression, Operation, Test};
use crate::formats::open_psa::units::Unit;
use crate::input::xml::Element;
use crate::math::term::{Binary, Unary};
use crate::number::counted;

/// The numbers of arguments that an operation may have.
enum Arity {
    OneOrMore,
    OneOf(&'static [usize]),
}

impl Arity {
    fn allows(&self, count: usize) -> bool {
        match self {
            Self::OneOrMore => count > 0,
            Self::OneOf(counts) => counts.contains(&count),
        }
    }
}

/// The operation that an element names.
fn operation(name: &str) -> Option<(Operation, Arity)> {
    use Arity::{OneOf, OneOrMore};
    use Operation::{Fold, Mean, Switch};
    Some(match name {
        "neg" => (Operation::Unary(Unary::Negate), OneOf(&[1])),
        "not" => (Operation::Unary(Unary::Not), OneOf(&[1])),
        "add" => (Fold(Binary::Add), OneOrMore),
        "sub" => (Fold(Binary::Subtract), OneOrMore),
        "mul" => (Fold(Binary::Multiply), OneOrMore),
        "div" => (Fold(Binary::Divide), OneOrMore),
        "min" => (Fold(Binary::Min), OneOrMore),
        "max" => (Fold(Binary::Max), OneOrMore),
        "and" => (Fold(Binary::And), OneOrMore),
        "or" => (Fold(Binary::Or), OneOrMore),
        "mod" => (Fold(Binary::Modulo), OneOf(&[2])),
        "pow" => (Fold(Binary::Power), OneOf(&[2])),
        "eq" => (Fold(Binary::Equal), OneOf(&[2])),
        "df" => (Fold(Binary::NotEqual), OneOf(&[2])),
        "lt" => (Fold(Binary::Less), OneOf(&[2])),
        "gt" => (Fold(Binary::Greater), OneOf(&[2])),
        "leq" => (Fold(Binary::LessOrEqual), OneOf(&[2])),
        "geq" => (Fold(Binary::GreaterOrEqual), OneOf(&[2])),
        "ite" => (Switch, OneOf(&[3])),
        "switch" => (Switch, OneOrMore),
        "mean" => (Mean, OneOrMore),
        "exponential" => (Operation::BuiltIn(BuiltIn::Exponential), OneOf(&[2])),
        "GLM" => (Operation::BuiltIn(BuiltIn::Glm), OneOf(&[4])),
        "Weibull" => (Operation::BuiltIn(BuiltIn::Weibull), OneOf(&[4])),
        "periodic-test" => (
            Operation::BuiltIn(BuiltIn::PeriodicTest),
            OneOf(&[4, 5, 11]),
        ),
        "uniform-deviate" => (Operation::Deviate(Deviate::Uniform, 0), OneOf(&[2])),
        "normal-deviate" => (Operation::Deviate(Deviate::Normal, 0), OneOf(&[2])),
        "lognormal-deviate" => (Operation::Deviate(Deviate::Lognormal, 0), OneOf(&[2, 3])),
        "gamma-deviate" => (Operation::Deviate(Deviate::Gamma, 0), OneOf(&[2])),
        "beta-deviate" => (Operation::Deviate(Deviate::Beta, 0), OneOf(&[2])),
        "histogram" => (Operation::Deviate(Deviate::Histogram, 0), OneOrMore),
        _ => (Operation::Unary(Unary::named(name)?), OneOf(&[1])),
    })
}

/// A `<float>`, an `<int>` or a `<bool>`.
fn number(element: &Element) -> Result<f64> {
    let tag = &element.name;
    let text = leaf(element)?.attribute("value")?;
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
    let mut arguments = Vec::new();
    match (&*element.name, &element.children[..]) {
        ("switch", [cases @ .., default]) => {
            arguments.extend(unpaired(element, cases, "case")?);
            arguments.push(default);
        }
        ("histogram", [lowest, bins @ ..]) if !bins.is_empty() => {
            arguments.push(lowest);
            arguments.extend(unpaired(element, bins, "bin")?);
        }
        ("histogram", _) => {
            return Err(invalid!("<histogram> needs a lower bound and bins").at(&element.place));
        }
        (_, children) => arguments.extend(children),
    }
    Ok(arguments)
}

/// The children of `pairs`, each of which must be called `tag` and have two.
fn unpaired<'a>(parent: &Element, pairs: &'a [Element], tag: &str) -> Result<Vec<&'a Element>> {
    let is_odd = |pair: &&Element| pair.name != tag || pair.children.len() != 2;
    if let Some(odd) = pairs.iter().find(is_odd) {
        return Err(
            invalid!("<{}> needs a <{tag}> of two elements here", parent.name).at(&odd.place),
        );
    }
    Ok(pairs.iter().flat_map(|pair| &pair.children).collect())
}

impl Expression {
    /// A constant, a parameter, the mission time, or an operation on further expressions.
    pub fn read(element: &Element, scope: &Scope, reader: &mut Reader) -> Result<Self> {
        let tag = &*element.name;
        let place = &element.place;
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
            "test-initiating-event" | "test-functional-event" if reader.is_in_event_trees => {
                let name = leaf(element)?.attribute("name")?.to_owned();
                return Ok(Self::Test(Box::new(match tag {
                    "test-initiating-event" => Test::Initiator(name),
                    _ => Test::Function {
                        name,
                        state: element.attribute("state")?.to_owned(),
                    },
                })));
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
        let (mut operation, arity) = operation(tag).ok_or_else(|| element.unsupported())?;
        if let Operation::Deviate(_, number) = &mut operation {
            *number = reader.deviates;
            reader.deviates += 1;
        }
        let arguments = arguments(element)?;
        if !arity.allows(arguments.len()) {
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
