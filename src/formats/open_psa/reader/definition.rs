//! Definitions, in two passes: all are declared and then each is read, so they may come in any
//! order.

use super::names::Scope;
use super::{Kind, Named, Reader, alignment, common_cause, substitution};
use crate::error::{Place, Result};
use crate::formats::open_psa::Source;
use crate::formats::open_psa::document::{constant, inner, only};
use crate::formats::open_psa::expression::Expression;
use crate::input::xml::Element;
use crate::math::logic::{Connective, Part};

/// What a definition defines.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Gate,
    BasicEvent,
    HouseEvent,
    Parameter,
    CommonCauseGroup,
    Substitution,
    Alignment,
}

struct Definition<'a> {
    subject: Subject,
    element: &'a Element,
    scope: Scope,
}

pub fn read_all(reader: &mut Reader, elements: &[&Element]) -> Result<()> {
    let mut definitions = Vec::new();
    gather(
        elements.iter().copied(),
        &Scope::default(),
        &mut definitions,
    )?;
    let mut numbers = Vec::new();
    for definition in &definitions {
        numbers.push(reader.declare(definition)?);
    }
    for (definition, number) in definitions.iter().zip(numbers) {
        reader.define(definition, number)?;
    }
    Ok(())
}

/// Lists the definitions in `elements` and in the containers among them.
fn gather<'a>(
    elements: impl IntoIterator<Item = &'a Element>,
    scope: &Scope,
    into: &mut Vec<Definition<'a>>,
) -> Result<()> {
    for element in elements {
        let scope = scope.of(element)?;
        let subject = match &*element.name {
            "model-data" => {
                gather(&element.children, &scope, into)?;
                continue;
            }
            "define-fault-tree" | "define-component" => {
                let inside = scope.inside(element.attribute("name")?);
                gather(&element.children, &inside, into)?;
                continue;
            }
            "define-gate" => Subject::Gate,
            "define-basic-event" => Subject::BasicEvent,
            "define-house-event" => Subject::HouseEvent,
            "define-parameter" => Subject::Parameter,
            "define-CCF-group" => Subject::CommonCauseGroup,
            "define-substitution" => Subject::Substitution,
            "define-alignment" => Subject::Alignment,
            _ => return Err(element.unsupported()),
        };
        into.push(Definition {
            subject,
            element,
            scope,
        });
    }
    Ok(())
}

/// The source of an event or a parameter until its definition is found to state one.
fn no_value(name: &str, place: &Place) -> Source {
    Source::Open(
        invalid!("`{name}` has no value")
            .hint("give it one in the file, or under `params`")
            .at(place),
    )
}

impl Reader {
    /// Gives a definition its number among the gates, the events or the parameters. A common-cause
    /// group's members become gates, and it gets the first one's number. Nothing refers to a
    /// substitution or an alignment, so theirs is 0 and is never used.
    fn declare(&mut self, definition: &Definition) -> Result<usize> {
        let Definition {
            subject,
            element,
            scope,
        } = definition;
        if *subject == Subject::Substitution {
            return Ok(0);
        }
        let place = &element.place;
        let name = element.attribute("name")?;
        if name.is_empty() {
            return Err(invalid!("the name is empty").at(place));
        }
        let known_as = scope.known_as(name);
        let next_gate = self.tree.structure.gates.len();
        match subject {
            Subject::Gate => {
                let structure = &mut self.tree.structure;
                let named = Named {
                    part: structure.add(&known_as, Connective::Or, Vec::new(), place),
                    kind: Kind::Gate,
                };
                self.parts.define(scope, name, named, place)?;
                Ok(next_gate)
            }
            Subject::Parameter => {
                let source = no_value(&known_as, place);
                let number = self.add_parameter(known_as, source, place);
                self.tree.parameters[number].unit = self.unit(element);
                self.parameters.define(scope, name, number, place)?;
                Ok(number)
            }
            Subject::BasicEvent | Subject::HouseEvent => {
                let source = no_value(&known_as, place);
                let number = self.add_event(known_as, source, place);
                let kind = match subject {
                    Subject::BasicEvent => Kind::BasicEvent,
                    _ => Kind::HouseEvent,
                };
                let part = Part::Event(number);
                self.parts
                    .define(scope, name, Named { part, kind }, place)?;
                Ok(number)
            }
            Subject::CommonCauseGroup => {
                for member in common_cause::members(element)? {
                    let named = Named {
                        part: self.add_gate(Connective::Or, Vec::new(), place),
                        kind: Kind::BasicEvent,
                    };
                    self.parts
                        .define(scope, member.attribute("name")?, named, &member.place)?;
                }
                Ok(next_gate)
            }
            Subject::Substitution | Subject::Alignment => Ok(0),
        }
    }

    /// Reads the body of the definition that was declared with this `number`.
    fn define(&mut self, definition: &Definition, number: usize) -> Result<()> {
        let Definition {
            subject,
            element,
            scope,
        } = definition;
        match subject {
            Subject::Gate => self.define_gate(element, scope, number),
            Subject::BasicEvent => {
                if let Some(source) = self.source(element, scope) {
                    self.tree.events[number].source = source;
                }
            }
            Subject::Parameter => {
                if let Some(source) = self.source(element, scope) {
                    self.tree.parameters[number].source = source;
                }
            }
            Subject::HouseEvent => {
                let holds = only(element)?.map_or(Ok(false), constant)?;
                self.tree.houses.insert(number, holds);
            }
            Subject::CommonCauseGroup => {
                if let Err(error) = common_cause::expand(self, element, scope, number) {
                    let size = common_cause::members(element)?.len();
                    for gate in number..number + size {
                        self.tree.broken.insert(gate, error.clone());
                    }
                }
            }
            Subject::Substitution => substitution::read(self, element, scope)?,
            Subject::Alignment => alignment::read(self, element, scope)?,
        }
        Ok(())
    }

    fn define_gate(&mut self, element: &Element, scope: &Scope, number: usize) {
        match inner(element).and_then(|formula| self.formula(formula, scope)) {
            Ok(formula) => {
                let gate = &mut self.tree.structure.gates[number];
                gate.connective = formula.connective;
                gate.inputs = formula.inputs;
            }
            Err(error) => {
                self.tree.flaw.get_or_insert_with(|| error.clone());
                self.tree.broken.insert(number, error);
            }
        }
    }

    /// The source that a definition states, if it does.
    fn source(&mut self, definition: &Element, scope: &Scope) -> Option<Source> {
        let expression = only(definition)
            .transpose()?
            .and_then(|element| Expression::read(element, scope, self));
        Some(expression.map_or_else(Source::Broken, Source::Expression))
    }
}
