//! The Boolean formulas of gates, in terms of the few connectives that a structure has.

use super::Reader;
use super::names::Scope;
use crate::error::Result;
use crate::formats::open_psa::document::{constant, leaf};
use crate::input::xml::Element;
use crate::math::logic::{Connective, Part};
use crate::number::counted;
use rustc_hash::FxHashSet;

/// The outermost gate of a formula. Those inside it are already in the structure.
pub struct Formula {
    pub connective: Connective,
    pub inputs: Vec<Part>,
}

impl Formula {
    fn new(connective: Connective, inputs: Vec<Part>) -> Self {
        Self { connective, inputs }
    }
}

/// The attribute `key` of an element, as a count of some of its `inputs`.
fn count(element: &Element, key: &str, inputs: usize) -> Result<usize> {
    match crate::number::parse(element.attribute(key)?) {
        Some(x) if x.fract() == 0.0 && (0.0..=inputs as f64).contains(&x) => Ok(x as usize),
        _ => Err(
            invalid!("`{key}` must be a whole number, at most the {inputs} inputs")
                .at(&element.place),
        ),
    }
}

impl Reader {
    /// A formula as one input of a gate.
    pub fn part(&mut self, element: &Element, scope: &Scope) -> Result<Part> {
        let Formula { connective, inputs } = self.formula(element, scope)?;
        if connective == Connective::Or && inputs.len() == 1 {
            return Ok(inputs[0]);
        }
        Ok(self.add_gate(connective, inputs, &element.place))
    }

    /// A reference to an event or a gate, a `<constant>`, or an operator with formulas inside it.
    pub fn formula(&mut self, element: &Element, scope: &Scope) -> Result<Formula> {
        match &*element.name {
            tag @ ("event" | "gate" | "basic-event" | "house-event") => {
                let tag = match leaf(element)?.optional("type") {
                    Some(stated) if tag == "event" => stated,
                    _ => tag,
                };
                let named = self.named(tag, element.attribute("name")?, scope, &element.place)?;
                Ok(Formula::new(Connective::Or, vec![named.part]))
            }
            "constant" => {
                // With no inputs, an AND is true and an OR is false.
                let connective = if constant(element)? {
                    Connective::And
                } else {
                    Connective::Or
                };
                Ok(Formula::new(connective, Vec::new()))
            }
            "and" | "or" | "not" | "xor" | "iff" | "nand" | "nor" | "imply" | "atleast"
            | "cardinality" => {
                let mut inputs = Vec::new();
                for child in &element.children {
                    inputs.push(self.part(child, scope)?);
                }
                self.operator(element, inputs)
            }
            _ => Err(element.unsupported()),
        }
    }

    /// The operator that `element` names, over these inputs. `Not` of several is their NOR.
    fn operator(&mut self, element: &Element, inputs: Vec<Part>) -> Result<Formula> {
        use Connective::{And, AtLeast, Not, Or, Xor};
        let tag = element.name.as_str();
        let place = &element.place;
        let is_counting = ["atleast", "cardinality", "xor", "iff"].contains(&tag);
        if is_counting && inputs.iter().collect::<FxHashSet<_>>().len() < inputs.len() {
            self.warn(
                place,
                format!("<{tag}> has the same input twice, and counts it twice"),
            );
        }
        let mut gate =
            |connective, inputs: &[Part]| self.add_gate(connective, inputs.to_vec(), place);
        Ok(match (tag, inputs.len()) {
            ("and", 1..) => Formula::new(And, inputs),
            ("or", 1..) => Formula::new(Or, inputs),
            ("not", 1) | ("nor", 1..) => Formula::new(Not, inputs),
            ("xor", 1..) => Formula::new(Xor, inputs),
            // A chain of equivalences holds if an even number of its inputs is false.
            ("iff", size @ 2..) if size % 2 == 1 => Formula::new(Xor, inputs),
            ("iff", 2..) => Formula::new(Not, vec![gate(Xor, &inputs)]),
            ("nand", 1..) => Formula::new(Not, vec![gate(And, &inputs)]),
            ("imply", 2) => {
                let premise_fails = gate(Not, &inputs[..1]);
                Formula::new(Or, vec![premise_fails, inputs[1]])
            }
            ("atleast", size @ 1..) => Formula::new(AtLeast(count(element, "min", size)?), inputs),
            ("cardinality", size @ 1..) => {
                let least = count(element, "min", size)?;
                let most = count(element, "max", size)?;
                if least > most {
                    return Err(invalid!("`min` is above `max`").at(place));
                }
                let too_many = gate(AtLeast(most + 1), &inputs);
                let enough = gate(AtLeast(least), &inputs);
                let not_too_many = gate(Not, &[too_many]);
                Formula::new(And, vec![enough, not_too_many])
            }
            (_, size) => {
                return Err(invalid!("<{tag}> cannot have {}", counted(size, "input")).at(place));
            }
        })
    }
}
