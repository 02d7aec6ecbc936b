//! What fault trees, block diagrams and attack trees have in common: gates that a manifest writes, their picture,
//! and their shared decision diagrams.

use crate::error::{At, Error, Result};
use crate::expr::{Ast, Formula, Map};
use crate::fingerprint::Fingerprint;
use crate::math::logic::{Circuit, Connective, CutSets, Part, Signal, Solver, Structure};
use crate::math::term::{Binary, Unary};
use crate::model::drawing::Drawing;
use crate::model::{Arguments, Common, Fields, Kind, Parameter, ParameterId, parameter};
use serde::Serialize;
use std::collections::HashMap;
use std::sync::Arc;

pub const MAX_NODES: Parameter = parameter(
    "max_nodes",
    Kind::Whole(2, 250_000_000),
    "The most nodes of a decision diagram.",
)
.or("60000000");

/// The functions by which a manifest writes gates. A count comes first in those that map to `AtLeast`.
pub type Vocabulary = &'static [(&'static str, Connective)];

/// Gates written as expressions over the names of `events` and of each other.
pub fn from_formulas(
    gates: &[(&str, &Formula)],
    events: &Map,
    vocabulary: Vocabulary,
) -> Result<Structure> {
    let mut structure = Structure {
        events: events.keys().map(str::to_owned).collect(),
        gates: Vec::new(),
    };
    let mut parts: HashMap<&str, Part> = events
        .keys()
        .enumerate()
        .map(|(index, name)| (name, Part::Event(index)))
        .collect();
    for (name, formula) in gates {
        if parts
            .insert(
                name,
                structure.add(name, Connective::Or, Vec::new(), &formula.place),
            )
            .is_some()
        {
            return Err(invalid!(
                "`{name}` is defined twice, as a gate and as what gates are made of"
            )
            .at(&formula.place));
        }
    }
    for (index, (_, formula)) in gates.iter().enumerate() {
        (
            structure.gates[index].connective,
            structure.gates[index].inputs,
        ) = read(&mut structure, &formula.ast, formula, &parts, vocabulary).at(&formula.place)?;
    }
    Ok(structure)
}

fn read(
    structure: &mut Structure,
    ast: &Ast,
    formula: &Formula,
    parts: &HashMap<&str, Part>,
    vocabulary: Vocabulary,
) -> Result<(Connective, Vec<Part>)> {
    let (connective, operands): (_, Vec<&Ast>) = match ast {
        Ast::Name(_) => (Connective::Or, vec![ast]),
        Ast::Unary(Unary::Not, operand)
            if vocabulary.iter().any(|word| word.1 == Connective::Not) =>
        {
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
                if *operator == Binary::And {
                    Connective::And
                } else {
                    Connective::Or
                },
                operands.into_iter().chain([rest]).rev().collect(),
            )
        }
        Ast::Call {
            name,
            arguments,
            named,
        } if named.is_empty() && !arguments.is_empty() => {
            let found = vocabulary
                .iter()
                .find(|word| crate::input::same_word(name, word.0));
            match found
                .ok_or_else(|| Error::unknown("gate", name, vocabulary.iter().map(|word| word.0)))?
                .1
            {
                Connective::AtLeast(_) => {
                    let (count, inputs) = (
                        formula
                            .term(&arguments[0], &|_| Ok(None), &Vec::new)?
                            .constant()
                            .unwrap_or(-1.0),
                        arguments.len() - 1,
                    );
                    if count.fract() != 0.0 || !(1.0..=inputs as f64).contains(&count) {
                        return Err(invalid!(
                            "`{name}` needs a whole number from 1 to its {inputs} inputs, not {count}"
                        ));
                    }
                    (
                        Connective::AtLeast(count as usize),
                        arguments[1..].iter().collect(),
                    )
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
        Ast::Name(name) => parts.get(name.as_str()).copied().ok_or_else(|| {
            Error::unknown(
                "name",
                name,
                parts.keys().collect::<std::collections::BTreeSet<_>>(),
            )
        }),
        _ => read(structure, operand, formula, parts, vocabulary)
            .map(|(connective, inputs)| structure.add("", connective, inputs, &formula.place)),
    };
    Ok((
        connective,
        operands.iter().map(&mut input).collect::<Result<_>>()?,
    ))
}

/// The gate that the point's parameter `key` names, or else the only one that no other uses.
pub fn top(
    structure: &Structure,
    point: &dyn Arguments,
    key: impl Into<ParameterId>,
) -> Result<usize> {
    let key = key.into();
    let names = || {
        structure
            .gates
            .iter()
            .map(|gate| &gate.name)
            .filter(|name| !name.is_empty())
    };
    if let Some(wanted) = point.optional(key)?.map(|name| name.to_string()) {
        return structure
            .gates
            .iter()
            .position(|gate| gate.name == wanted)
            .ok_or_else(|| Error::unknown("gate", &wanted, names()).at(&point.place(key)));
    }
    let mut used = vec![false; structure.gates.len()];
    structure
        .gates
        .iter()
        .flat_map(|gate| &gate.inputs)
        .for_each(|part| {
            if let Part::Gate(inner) = part {
                used[*inner] = true
            }
        });
    match (0..used.len())
        .filter(|&gate| !used[gate] && !structure.gates[gate].name.is_empty())
        .collect::<Vec<_>>()[..]
    {
        [top] => Ok(top),
        [] => Err(structure
            .ordered(0..used.len())
            .err()
            .unwrap_or_else(|| invalid!("there are no gates").hint("give `gates`"))),
        ref tops => {
            let names: Vec<_> = tops
                .iter()
                .take(8)
                .map(|&gate| structure.gates[gate].name.as_str())
                .collect();
            Err(
                invalid!("several gates could be the top: {}", names.join(", "))
                    .hint(format!("choose one with `{}`", point.name(key)))
                    .at(&structure.gates[tops[1]].place),
            )
        }
    }
}

/// The tree under `top`. As is the custom, a repeated event is drawn at each use, and a repeated gate in full once.
pub fn diagram(
    structure: &Structure,
    top: usize,
    label: impl Fn(usize) -> String,
) -> Result<Drawing> {
    structure.ordered([top])?;
    let (mut drawing, mut drawn) = (Drawing::default(), vec![false; structure.gates.len()]);
    let mut pending = std::collections::VecDeque::from([(Part::Gate(top), "1".to_owned(), 0)]);
    while let Some((part, id, layer)) = pending.pop_front() {
        let gate = match part {
            Part::Event(event) => {
                drawing.node(&id, &label(event), "event", Some(layer))?;
                continue;
            }
            Part::Gate(gate) if std::mem::replace(&mut drawn[gate], true) => {
                drawing.node(
                    &id,
                    &format!("△ {}", structure.gates[gate].name),
                    "box",
                    Some(layer),
                )?;
                continue;
            }
            Part::Gate(gate) => &structure.gates[gate],
        };
        let symbol = match gate.connective {
            Connective::AtLeast(least) => format!("{least}/{}", gate.inputs.len()),
            Connective::Sequence => "sand".to_owned(),
            other => format!("{other:?}").to_lowercase(),
        };
        drawing.node(
            &id,
            &gate.name.replace('_', " "),
            &format!("gate {symbol}"),
            Some(layer),
        )?;
        for (position, &input) in gate.inputs.iter().enumerate() {
            pending.push_back((input, format!("{id}.{}", position + 1), layer + 1));
            drawing.edge(&id, &format!("{id}.{}", position + 1), "", "branch")?;
        }
    }
    Ok(drawing)
}

/// The formulas of a mapping from names to gates.
pub fn formulas(gates: &Map) -> Result<Vec<(&str, &Formula)>> {
    gates
        .entries
        .iter()
        .map(|entry| Ok((&*entry.key, &**entry.value.formula()?)))
        .collect()
}

/// A structure's decision diagrams, which all points with the same `identity` share.
pub struct Solved<'a> {
    pub solver: Arc<Solver>,
    key: Fingerprint,
    point: &'a dyn Arguments,
}

impl<'a> Solved<'a> {
    pub fn new(
        point: &'a dyn Arguments,
        identity: impl Serialize,
        build: impl FnOnce(&mut Circuit) -> Result<Signal>,
    ) -> Result<Self> {
        let limit = point.whole(Common::MaxNodes)?;
        let key = Fingerprint::of((identity, limit));
        let solver = point.work().shared(key, || {
            let mut circuit = Circuit::default();
            let top = build(&mut circuit)?;
            crate::model::work::sized(Solver::new(&circuit, top, limit)?, |solver| {
                12 * solver.size()
            })
        })?;
        Ok(Self { solver, key, point })
    }

    pub fn cut_sets(&self) -> Result<Arc<CutSets>> {
        self.point.work().shared(self.key, || {
            crate::model::work::sized(CutSets::new(&self.solver)?, |sets| 12 * sets.size())
        })
    }
}
