//! Named gates over independent events, as a user or a file wrote them.

use super::circuit::{Circuit, Signal};
use crate::error::{Place, Result, abridged};
use crate::math::numerics::graph::dependency_order;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Connective {
    And,
    /// An AND whose inputs happen in order.
    Sequence,
    Or,
    AtLeast(usize),
    /// True if no input is.
    Not,
    /// True for an odd number of inputs.
    Xor,
    /// The gates of dynamic fault trees, which no circuit can hold.
    PriorityAnd,
    PriorityOr,
    Spare,
    /// An AND whose inputs cannot fail out of order.
    InOrder,
    /// An OR of which only one input can fail.
    Exclusive,
}

impl Connective {
    pub fn is_dynamic(self) -> bool {
        matches!(
            self,
            Self::PriorityAnd | Self::PriorityOr | Self::Spare | Self::InOrder | Self::Exclusive
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub enum Part {
    Event(usize),
    Gate(usize),
}

#[derive(Clone, Debug)]
pub struct Gate {
    /// Empty for a gate inside another's formula.
    pub name: String,
    pub connective: Connective,
    pub inputs: Vec<Part>,
    pub place: Place,
}

#[derive(Clone, Debug, Default)]
pub struct Structure {
    pub events: Vec<String>,
    pub gates: Vec<Gate>,
}

impl Structure {
    pub fn add(
        &mut self,
        name: &str,
        connective: Connective,
        inputs: Vec<Part>,
        place: &Place,
    ) -> Part {
        self.gates.push(Gate {
            name: name.to_owned(),
            connective,
            inputs,
            place: place.clone(),
        });
        Part::Gate(self.gates.len() - 1)
    }

    fn gates_under(&self, gate: usize) -> Vec<usize> {
        self.gates[gate]
            .inputs
            .iter()
            .filter_map(|part| match *part {
                Part::Gate(inner) => Some(inner),
                Part::Event(_) => None,
            })
            .collect()
    }

    /// The gates that `roots` depend on, each after its inputs. A cycle is an error.
    pub fn ordered(&self, roots: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
        dependency_order(self.gates.len(), roots, |gate| self.gates_under(gate)).map_err(|cycle| {
            let names: Vec<_> = cycle
                .iter()
                .map(|&gate| self.gates[gate].name.as_str())
                .filter(|name| !name.is_empty())
                .collect();
            invalid!("the gates form a cycle: {}", abridged(&names.join(" → ")))
                .at(&self.gates[cycle[0]].place)
        })
    }

    /// Adds the gate `top` to a circuit, in which `event` gives each event's signal.
    pub fn signal(
        &self,
        top: usize,
        circuit: &mut Circuit,
        event: impl Fn(&mut Circuit, usize) -> Signal,
    ) -> Result<Signal> {
        // A cycle is refused even among gates that `top` does not use.
        self.ordered(0..self.gates.len())?;
        Ok(self.signals(&[top], circuit, event)?[top])
    }

    /// Adds the gates under `roots` to a circuit, and returns their signals by the gates' numbers.
    pub fn signals(
        &self,
        roots: &[usize],
        circuit: &mut Circuit,
        event: impl Fn(&mut Circuit, usize) -> Signal,
    ) -> Result<Vec<Signal>> {
        let mut signals = vec![Signal::FALSE; self.gates.len()];
        for gate in self.ordered(roots.iter().copied())? {
            let input = |part: &Part| match *part {
                Part::Event(index) => event(circuit, index),
                Part::Gate(inner) => signals[inner],
            };
            let inputs: Vec<_> = self.gates[gate].inputs.iter().map(input).collect();
            signals[gate] = match self.gates[gate].connective {
                Connective::And | Connective::Sequence => circuit.and(inputs),
                Connective::Or => circuit.or(inputs),
                Connective::AtLeast(least) => circuit.at_least(least, inputs),
                Connective::Not => !circuit.or(inputs),
                Connective::Xor => inputs
                    .into_iter()
                    .fold(Signal::FALSE, |odd, input| circuit.xor(odd, input)),
                _ => {
                    return Err(invalid!("this gate is dynamic, and cannot stand here")
                        .at(&self.gates[gate].place));
                }
            };
        }
        Ok(signals)
    }

    pub fn names(&self, events: &[usize]) -> String {
        events
            .iter()
            .map(|&event| self.events[event].as_str())
            .collect::<Vec<_>>()
            .join(", ")
    }
}
