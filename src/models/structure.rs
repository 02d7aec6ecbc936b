//! What fault trees, block diagrams and attack trees have in common: named gates over independent events.

use super::drawing::Drawing;
use super::{Arguments, Kind, Parameter, parameter};
use crate::error::{At, Error, Place, Result};
use crate::expr::{Ast, Binary, Formula, Map, Unary};
use crate::logic::{Circuit, CutSets, Signal, Solver};
use crate::numerics::graph::dependency_order;
use std::collections::HashMap;
use std::fmt::Debug;
use std::sync::Arc;

pub const MAX_NODES: Parameter =
    parameter("max_nodes", Kind::Whole(2, 250_000_000), "The most nodes of a decision diagram.").or("60000000");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Connective {
    And,
    /// An AND whose inputs happen in order.
    Sequence,
    Or,
    AtLeast(usize),
    Not,
    /// True for an odd number of inputs.
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

/// The functions by which a manifest writes gates. A count comes first in those that map to `AtLeast`.
pub type Vocabulary = &'static [(&'static str, Connective)];

impl Structure {
    /// Gates written as expressions over the names of `events` and of each other.
    pub fn from_formulas(gates: &[(&str, &Formula)], events: &Map, vocabulary: Vocabulary) -> Result<Self> {
        let mut structure = Self { events: events.keys().map(str::to_owned).collect(), gates: Vec::new() };
        let mut parts: HashMap<&str, Part> =
            events.keys().enumerate().map(|(index, name)| (name, Part::Event(index))).collect();
        for (name, formula) in gates {
            if parts.insert(name, structure.add(name, Connective::Or, Vec::new(), &formula.place)).is_some() {
                return Err(
                    invalid!("`{name}` is defined twice, as a gate and as what gates are made of").at(&formula.place)
                );
            }
        }
        for (index, (_, formula)) in gates.iter().enumerate() {
            (structure.gates[index].connective, structure.gates[index].inputs) =
                structure.read(&formula.ast, formula, &parts, vocabulary).at(&formula.place)?;
        }
        Ok(structure)
    }

    pub fn add(&mut self, name: &str, connective: Connective, inputs: Vec<Part>, place: &Place) -> Part {
        self.gates.push(Gate { name: name.to_owned(), connective, inputs, place: place.clone() });
        Part::Gate(self.gates.len() - 1)
    }

    fn read(
        &mut self,
        ast: &Ast,
        formula: &Formula,
        parts: &HashMap<&str, Part>,
        vocabulary: Vocabulary,
    ) -> Result<(Connective, Vec<Part>)> {
        let (connective, operands): (_, Vec<&Ast>) = match ast {
            Ast::Name(_) => (Connective::Or, vec![ast]),
            Ast::Unary(Unary::Not, operand) if vocabulary.iter().any(|word| word.1 == Connective::Not) => {
                (Connective::Not, vec![operand])
            }
            Ast::Binary(operator @ (Binary::And | Binary::Or), ..) => {
                let (mut operands, mut rest) = (Vec::new(), ast);
                while let Ast::Binary(inner, left, right) = rest
                    && inner == operator
                {
                    operands.push(&**right);
                    rest = left;
                }
                (
                    if *operator == Binary::And { Connective::And } else { Connective::Or },
                    operands.into_iter().chain([rest]).rev().collect(),
                )
            }
            Ast::Call { name, arguments, named } if named.is_empty() && !arguments.is_empty() => {
                let found = vocabulary.iter().find(|word| crate::input::same_word(name, word.0));
                match found.ok_or_else(|| Error::unknown("gate", name, vocabulary.iter().map(|word| word.0)))?.1 {
                    Connective::AtLeast(_) => {
                        let (count, inputs) = (
                            formula.term(&arguments[0], &|_| Ok(None), &Vec::new)?.constant().unwrap_or(-1.0),
                            arguments.len() - 1,
                        );
                        if count.fract() != 0.0 || !(1.0..=inputs as f64).contains(&count) {
                            return Err(invalid!(
                                "`{name}` needs a whole number from 1 to its {inputs} inputs, not {count}"
                            ));
                        }
                        (Connective::AtLeast(count as usize), arguments[1..].iter().collect())
                    }
                    connective => (connective, arguments.iter().collect()),
                }
            }
            _ => {
                let words: Vec<_> = vocabulary.iter().map(|word| word.0).collect();
                return Err(invalid!("`{}` is not a gate", formula.text).hint(format!(
                    "join names with and, or, {}; put a name with a hyphen in `backquotes`",
                    words.join(", ")
                )));
            }
        };
        let mut input = |operand: &&Ast| match operand {
            Ast::Name(name) => parts
                .get(name.as_str())
                .copied()
                .ok_or_else(|| Error::unknown("name", name, parts.keys().collect::<std::collections::BTreeSet<_>>())),
            _ => self
                .read(operand, formula, parts, vocabulary)
                .map(|(connective, inputs)| self.add("", connective, inputs, &formula.place)),
        };
        Ok((connective, operands.iter().map(&mut input).collect::<Result<_>>()?))
    }

    fn gates_under(&self, gate: usize) -> Vec<usize> {
        self.gates[gate]
            .inputs
            .iter()
            .filter_map(|part| if let Part::Gate(inner) = part { Some(*inner) } else { None })
            .collect()
    }

    /// The gates that `roots` depend on, each after its inputs. A cycle is an error.
    pub fn ordered(&self, roots: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
        dependency_order(self.gates.len(), roots, |gate| self.gates_under(gate)).map_err(|cycle| {
            let names: Vec<_> =
                cycle.iter().map(|&gate| self.gates[gate].name.as_str()).filter(|name| !name.is_empty()).collect();
            invalid!("the gates form a cycle: {}", crate::error::abridged(&names.join(" → ")))
                .at(&self.gates[cycle[0]].place)
        })
    }

    /// The gate that the point's parameter `key` names, or else the only one that no other uses.
    pub fn top(&self, point: &dyn Arguments, key: &str) -> Result<usize> {
        let names = || self.gates.iter().map(|gate| &gate.name).filter(|name| !name.is_empty());
        if let Some(wanted) = point.optional(key)?.map(|name| name.to_string()) {
            return self
                .gates
                .iter()
                .position(|gate| gate.name == wanted)
                .ok_or_else(|| Error::unknown("gate", &wanted, names()).at(&point.place(key)));
        }
        let mut used = vec![false; self.gates.len()];
        self.gates.iter().flat_map(|gate| &gate.inputs).for_each(|part| {
            if let Part::Gate(inner) = part {
                used[*inner] = true
            }
        });
        match (0..used.len()).filter(|&gate| !used[gate] && !self.gates[gate].name.is_empty()).collect::<Vec<_>>()[..] {
            [top] => Ok(top),
            [] => Err(self
                .ordered(0..used.len())
                .err()
                .unwrap_or_else(|| invalid!("there are no gates").hint("give `gates`"))),
            ref tops => {
                let names: Vec<_> = tops.iter().take(8).map(|&gate| self.gates[gate].name.as_str()).collect();
                Err(invalid!("several gates could be the top: {}", names.join(", "))
                    .hint(format!("choose one with `{key}`"))
                    .at(&self.gates[tops[1]].place))
            }
        }
    }

    /// Adds the gate `top` to a circuit, in which `event` gives each event's signal.
    pub fn signal(
        &self,
        top: usize,
        circuit: &mut Circuit,
        event: impl Fn(&mut Circuit, usize) -> Signal,
    ) -> Result<Signal> {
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
                Connective::Xor => inputs.into_iter().fold(Signal::FALSE, |odd, input| circuit.xor(odd, input)),
            };
        }
        Ok(signals)
    }

    /// The tree under `top`. As is the custom, a repeated event is drawn at each use, and a repeated gate in full once.
    pub fn diagram(&self, top: usize, label: impl Fn(usize) -> String) -> Result<Drawing> {
        self.ordered([top])?;
        let (mut drawing, mut drawn) = (Drawing::default(), vec![false; self.gates.len()]);
        let mut pending = std::collections::VecDeque::from([(Part::Gate(top), "1".to_owned(), 0)]);
        while let Some((part, id, layer)) = pending.pop_front() {
            let gate = match part {
                Part::Event(event) => {
                    drawing.node(&id, &label(event), "event", Some(layer))?;
                    continue;
                }
                Part::Gate(gate) if std::mem::replace(&mut drawn[gate], true) => {
                    drawing.node(&id, &format!("△ {}", self.gates[gate].name), "box", Some(layer))?;
                    continue;
                }
                Part::Gate(gate) => &self.gates[gate],
            };
            let symbol = match gate.connective {
                Connective::AtLeast(least) => format!("{least}/{}", gate.inputs.len()),
                Connective::Sequence => "sand".to_owned(),
                other => format!("{other:?}").to_lowercase(),
            };
            drawing.node(&id, &gate.name.replace('_', " "), &format!("gate {symbol}"), Some(layer))?;
            for (position, &input) in gate.inputs.iter().enumerate() {
                pending.push_back((input, format!("{id}.{}", position + 1), layer + 1));
                drawing.edge(&id, &format!("{id}.{}", position + 1), "", "branch")?;
            }
        }
        Ok(drawing)
    }

    pub fn names(&self, events: &[usize]) -> String {
        events.iter().map(|&event| self.events[event].as_str()).collect::<Vec<_>>().join(", ")
    }
}

/// The formulas of a mapping from names to gates.
pub fn formulas(gates: &Map) -> Result<Vec<(&str, &Formula)>> {
    gates.entries.iter().map(|entry| Ok((&*entry.key, &**entry.value.formula()?))).collect()
}

/// A structure's decision diagrams, which all points with the same `identity` share.
pub struct Solved<'a> {
    pub solver: Arc<Solver>,
    key: crate::work::Key,
    point: &'a dyn Arguments,
}

impl<'a> Solved<'a> {
    pub fn new(
        point: &'a dyn Arguments,
        identity: impl Debug,
        build: impl FnOnce(&mut Circuit) -> Result<Signal>,
    ) -> Result<Self> {
        let limit = point.whole("max_nodes")?;
        let key = crate::work::key((identity, limit));
        let solver = point.work().shared(key, || {
            let mut circuit = Circuit::default();
            let top = build(&mut circuit)?;
            crate::work::sized(Solver::new(&circuit, top, limit)?, |solver| 12 * solver.size())
        })?;
        Ok(Self { solver, key, point })
    }

    pub fn cut_sets(&self) -> Result<Arc<CutSets>> {
        self.point.work().shared(self.key, || crate::work::sized(CutSets::new(&self.solver)?, |sets| 12 * sets.size()))
    }
}
