//! Turns the elements of a model into gates, events and parameters.

mod alignment;
mod common_cause;
mod expression;
mod names;
mod substitution;

use crate::error::{Error, Place, Result, abridged};
use crate::formats::open_psa::document::{Document, constant, inner, leaf, only};
use crate::formats::open_psa::expression::Expression;
use crate::formats::open_psa::units::Unit;
use crate::formats::open_psa::{OpenPsa, Quantity, Source};
use crate::input::xml::Element;
use crate::math::logic::{Connective, Part};
use crate::number::counted;
use names::{Names, Scope};

/// Past this many, a file's warnings are only counted.
const MAX_WARNINGS: usize = 20;
/// Only the first few undefined names get a hint, since each hint takes a look at every name.
const MAX_HINTS: usize = 20;

/// What a formula can name.
#[derive(Clone, Copy, PartialEq)]
pub struct Named {
    pub part: Part,
    /// The element that refers to such a thing. A member of a common-cause group is a gate, but a `basic-event`.
    pub tag: &'static str,
}

#[derive(Default)]
pub struct Reader {
    pub tree: OpenPsa,
    parts: Names<Named>,
    parameters: Names<usize>,
    /// The basic events that are used and never declared.
    undeclared: Vec<usize>,
    hints: usize,
    /// The units that the mission time has been given.
    time_units: Vec<Unit>,
}

pub fn read(document: &Document) -> Result<OpenPsa> {
    let (mut reader, mut definitions) = (Reader::default(), Vec::new());
    reader.tree.warnings.clone_from(&document.warnings);
    gather(&document.elements, &Scope::default(), &mut definitions)?;
    let declared = definitions
        .iter()
        .map(|(element, scope)| reader.declare(element, scope));
    let numbers = declared.collect::<Result<Vec<_>>>()?;
    for ((element, scope), number) in definitions.iter().zip(numbers) {
        reader.define(element, scope, number)?;
    }
    Ok(reader.finish())
}

/// Lists the definitions in `elements` and in the containers among them.
fn gather<'a>(
    elements: &'a [Element],
    scope: &Scope,
    into: &mut Vec<(&'a Element, Scope)>,
) -> Result<()> {
    for element in elements {
        let scope = scope.of(element)?;
        match &*element.name {
            "model-data" => gather(&element.children, &scope, into)?,
            "define-fault-tree" | "define-component" => gather(
                &element.children,
                &scope.inside(element.attribute("name")?),
                into,
            )?,
            "define-gate" | "define-basic-event" | "define-house-event" | "define-parameter" => {
                into.push((element, scope))
            }
            "define-CCF-group" | "define-substitution" | "define-alignment" => {
                into.push((element, scope))
            }
            _ => return Err(element.unsupported()),
        }
    }
    Ok(())
}

impl Reader {
    pub fn warn(&mut self, place: &Place, message: impl std::fmt::Display) {
        self.tree.warnings.push(format!("{place}: {message}"));
    }

    pub fn note_mission_time(&mut self, unit: Unit, place: &Place) {
        if self.time_units.contains(&unit) {
            return;
        }
        if let Some(other) = self.time_units.first() {
            let clash = format!("the mission time is in {unit} here and in {other} elsewhere");
            self.warn(
                place,
                format!("{clash}, and the one number `time` serves as both; give them one `unit`"),
            );
        }
        self.time_units.push(unit);
    }

    pub fn add_event(&mut self, name: String, source: Source, place: &Place) -> usize {
        self.tree.structure.events.push(name.clone());
        self.tree.events.push(Quantity {
            name,
            source,
            unit: None,
            place: place.clone(),
        });
        self.tree.events.len() - 1
    }

    pub fn add_parameter(&mut self, name: String, source: Source, place: &Place) -> usize {
        self.tree.parameters.push(Quantity {
            name,
            source,
            unit: None,
            place: place.clone(),
        });
        self.tree.parameters.len() - 1
    }

    pub fn add_gate(&mut self, connective: Connective, inputs: Vec<Part>, place: &Place) -> Part {
        self.tree.structure.add("", connective, inputs, place)
    }

    /// Gives a definition its number. A common-cause group's members become gates, and it gets the first one's number.
    fn declare(&mut self, element: &Element, scope: &Scope) -> Result<usize> {
        let (place, next_gate) = (&element.place, self.tree.structure.gates.len());
        if element.name == "define-substitution" {
            return Ok(0);
        }
        let name = element.attribute("name")?;
        if name.is_empty() {
            return Err(invalid!("the name is empty").at(place));
        }
        let known_as = scope.known_as(name);
        let open = || {
            Source::Open(
                invalid!("`{known_as}` has no value")
                    .hint("give it one in the file, or under `params`")
                    .at(place),
            )
        };
        match &*element.name {
            "define-gate" => {
                let part = self
                    .tree
                    .structure
                    .add(&known_as, Connective::Or, Vec::new(), place);
                self.parts
                    .define(scope, name, Named { part, tag: "gate" }, place)?;
            }
            "define-parameter" => {
                let number = self.add_parameter(known_as.clone(), open(), place);
                self.tree.parameters[number].unit = self.unit(element);
                return self
                    .parameters
                    .define(scope, name, number, place)
                    .map(|()| number);
            }
            "define-basic-event" | "define-house-event" => {
                let number = self.add_event(known_as.clone(), open(), place);
                let tag = if element.name == "define-basic-event" {
                    "basic-event"
                } else {
                    "house-event"
                };
                return self
                    .parts
                    .define(
                        scope,
                        name,
                        Named {
                            part: Part::Event(number),
                            tag,
                        },
                        place,
                    )
                    .map(|()| number);
            }
            "define-CCF-group" => {
                for member in common_cause::members(element)? {
                    let named = Named {
                        part: self.add_gate(Connective::Or, Vec::new(), place),
                        tag: "basic-event",
                    };
                    self.parts
                        .define(scope, member.attribute("name")?, named, &member.place)?;
                }
            }
            _ => {}
        }
        Ok(next_gate)
    }

    fn define(&mut self, element: &Element, scope: &Scope, number: usize) -> Result<()> {
        match &*element.name {
            "define-gate" => {
                match inner(element).and_then(|formula| self.formula(formula, scope)) {
                    Ok((connective, inputs)) => {
                        let gate = &mut self.tree.structure.gates[number];
                        (gate.connective, gate.inputs) = (connective, inputs);
                    }
                    Err(error) => {
                        self.tree.flaw.get_or_insert_with(|| error.clone());
                        self.tree.broken.insert(number, error);
                    }
                }
            }
            "define-basic-event" if let Some(source) = self.source(element, scope) => {
                self.tree.events[number].source = source
            }
            "define-parameter" if let Some(source) = self.source(element, scope) => {
                self.tree.parameters[number].source = source
            }
            "define-house-event" => {
                _ = self
                    .tree
                    .houses
                    .insert(number, only(element)?.map_or(Ok(false), constant)?)
            }
            "define-CCF-group" => {
                if let Err(error) = common_cause::expand(self, element, scope, number) {
                    let members = number..number + common_cause::members(element)?.len();
                    self.tree
                        .broken
                        .extend(members.map(|gate| (gate, error.clone())));
                }
            }
            "define-substitution" => substitution::read(self, element, scope)?,
            "define-alignment" => alignment::read(self, element, scope)?,
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self) -> OpenPsa {
        let tree = &mut self.tree;
        if tree.flaw.is_none() {
            tree.flaw = tree.structure.ordered(0..tree.structure.gates.len()).err();
        }
        // A file that declares no basic events is a bare structure. In one that declares some, the rest may be slips.
        if let Some(&first) = self.undeclared.first()
            && tree.events.len() > tree.houses.len() + self.undeclared.len()
        {
            let (place, names) = (
                &tree.events[first].place,
                abridged(&tree.structure.names(&self.undeclared)),
            );
            tree.warnings.push(format!(
                "{place}: these are never defined, and are taken for basic events: {names}"
            ));
        }
        tree.warnings.extend(tree.substitutions.warning());
        if let Some(rest) = tree
            .warnings
            .len()
            .checked_sub(MAX_WARNINGS)
            .filter(|&rest| rest > 0)
        {
            tree.warnings
                .drain(MAX_WARNINGS - 2..MAX_WARNINGS - 2 + rest);
            tree.warnings.push(format!(
                "the model has {} more of such kinds",
                counted(rest, "warning")
            ));
        }
        self.tree
    }

    pub fn unit(&mut self, element: &Element) -> Option<Unit> {
        let name = element.optional("unit")?;
        let unit = Unit::named(name);
        if unit.is_none() {
            self.warn(
                &element.place,
                format!("Open-PSA has no unit `{name}`, so the value is used as it is"),
            );
        }
        unit
    }

    /// The source that a definition states, if it does.
    fn source(&mut self, definition: &Element, scope: &Scope) -> Option<Source> {
        let expression = only(definition)
            .transpose()?
            .and_then(|element| Expression::read(element, scope, self));
        Some(expression.map_or_else(Source::Broken, Source::Expression))
    }

    fn undefined<T: Copy + PartialEq>(
        names: &Names<T>,
        hints: &mut usize,
        what: &str,
        name: &str,
        place: &Place,
    ) -> Error {
        *hints += 1;
        if *hints <= MAX_HINTS {
            names.undefined(what, name, place)
        } else {
            Names::<T>::default().undefined(what, name, place)
        }
    }

    fn warn_of_private(&mut self, name: &str, place: &Place) {
        let message =
            "is the public one here, as in SCRAM; the private one further out needs its full path";
        self.warn(place, format!("`{name}` {message}"));
    }

    pub fn parameter(&mut self, reference: &Element, scope: &Scope) -> Result<usize> {
        let (name, place) = (leaf(reference)?.attribute("name")?, &reference.place);
        let found = self.parameters.find(name, scope, |_| true);
        let found = found.ok_or_else(|| {
            Self::undefined(&self.parameters, &mut self.hints, "parameter", name, place)
        })?;
        if found.passes_over_private {
            self.warn_of_private(name, place);
        }
        let defined = self.tree.parameters[found.value].unit;
        match (self.unit(reference), defined) {
            (Some(used), Some(defined)) if used != defined => Err(invalid!(
                "`{name}` is defined in {defined}, and used in {used}"
            )
            .hint("make the two agree")
            .at(place)),
            (Some(used), None) if used.needs_conversion() => Err(invalid!(
                "`{name}` is used in {used}, and defined with no unit"
            )
            .hint(format!("add unit=\"{used}\" to its definition"))
            .at(place)),
            _ => Ok(found.value),
        }
    }

    /// What `name` stands for in an element called `tag`.
    pub fn named(&mut self, tag: &str, name: &str, scope: &Scope, place: &Place) -> Result<Named> {
        if let Some(found) = self
            .parts
            .find(name, scope, |named| tag == "event" || named.tag == tag)
        {
            if found.passes_over_private {
                self.warn_of_private(name, place);
            }
            if tag != "event" && found.value.tag != tag {
                self.warn(
                    place,
                    format!(
                        "`{name}` is used as a <{tag}>, and is taken for the {} that it is",
                        found.value.tag
                    ),
                );
            }
            return Ok(found.value);
        }
        let error = Self::undefined(&self.parts, &mut self.hints, tag, name, place);
        if !["event", "basic-event"].contains(&tag) || name.is_empty() {
            return Err(error);
        }
        let number = self.add_event(name.to_owned(), Source::Open(error), place);
        let named = Named {
            part: Part::Event(number),
            tag: "basic-event",
        };
        self.undeclared.push(number);
        self.parts
            .define(&Scope::default(), name, named, place)
            .map(|()| named)
    }

    /// A formula as one input of a gate.
    pub fn part(&mut self, element: &Element, scope: &Scope) -> Result<Part> {
        Ok(match self.formula(element, scope)? {
            (Connective::Or, single) if single.len() == 1 => single[0],
            (connective, inputs) => self.add_gate(connective, inputs, &element.place),
        })
    }

    fn formula(&mut self, element: &Element, scope: &Scope) -> Result<(Connective, Vec<Part>)> {
        let place = &element.place;
        let kind = match &*element.name {
            tag @ ("event" | "gate" | "basic-event" | "house-event") => {
                let tag = leaf(element)?
                    .optional("type")
                    .filter(|_| tag == "event")
                    .unwrap_or(tag);
                return Ok((
                    Connective::Or,
                    vec![
                        self.named(tag, element.attribute("name")?, scope, place)?
                            .part,
                    ],
                ));
            }
            "constant" => {
                return Ok((
                    if constant(element)? {
                        Connective::And
                    } else {
                        Connective::Or
                    },
                    Vec::new(),
                ));
            }
            kind @ ("and" | "or" | "not" | "xor" | "iff" | "nand" | "nor" | "imply" | "atleast"
            | "cardinality") => kind,
            _ => return Err(element.unsupported()),
        };
        let inputs = element
            .children
            .iter()
            .map(|child| self.part(child, scope))
            .collect::<Result<Vec<_>>>()?;
        let is_counting = ["atleast", "cardinality", "xor", "iff"].contains(&kind);
        if is_counting && inputs.iter().collect::<rustc_hash::FxHashSet<_>>().len() < inputs.len() {
            self.warn(
                place,
                format!("<{kind}> has the same input twice, and counts it twice"),
            );
        }
        let count = |key: &str| {
            let count = crate::number::parse(element.attribute(key)?)
                .filter(|x| x.fract() == 0.0 && (0.0..=inputs.len() as f64).contains(x));
            let wrong = || {
                invalid!(
                    "`{key}` must be a whole number, at most the {} inputs",
                    inputs.len()
                )
                .at(place)
            };
            count.map(|x| x as usize).ok_or_else(wrong)
        };
        let mut gate =
            |connective, inputs: &[Part]| self.add_gate(connective, inputs.to_vec(), place);
        Ok(match (kind, &inputs[..]) {
            ("and", [_, ..]) => (Connective::And, inputs),
            ("or", [_, ..]) => (Connective::Or, inputs),
            ("not", [_]) | ("nor", [_, ..]) => (Connective::Not, inputs),
            ("xor", [_, ..]) => (Connective::Xor, inputs),
            // A chain of equivalences holds if an even number of its inputs is false.
            ("iff", [_, _, ..]) if inputs.len() % 2 == 1 => (Connective::Xor, inputs),
            ("iff", [_, _, ..]) => (Connective::Not, vec![gate(Connective::Xor, &inputs)]),
            ("nand", [_, ..]) => (Connective::Not, vec![gate(Connective::And, &inputs)]),
            ("imply", [premise, conclusion]) => (
                Connective::Or,
                vec![gate(Connective::Not, &[*premise]), *conclusion],
            ),
            ("atleast", [_, ..]) => (Connective::AtLeast(count("min")?), inputs),
            ("cardinality", [_, ..]) => {
                let (least, most) = (count("min")?, count("max")?);
                if least > most {
                    return Err(invalid!("`min` is above `max`").at(place));
                }
                let too_many = gate(Connective::AtLeast(most + 1), &inputs);
                (
                    Connective::And,
                    vec![
                        gate(Connective::AtLeast(least), &inputs),
                        gate(Connective::Not, &[too_many]),
                    ],
                )
            }
            _ => {
                return Err(
                    invalid!("<{kind}> cannot have {}", counted(inputs.len(), "input")).at(place),
                );
            }
        })
    }
}
