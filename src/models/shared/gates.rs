//! What fault trees, block diagrams and attack trees have in common: gates that a manifest writes,
//! their picture, and their shared decision diagrams.

use crate::error::{At, Error, Result};
use crate::expr::{Ast, Formula, Map};
use crate::fingerprint::Fingerprint;
use crate::input::same_word;
use crate::math::logic::{Circuit, Connective, CutSets, Part, Signal, Solver, Structure};
use crate::math::term::{Binary, Unary};
use crate::model::drawing::Drawing;
use crate::model::work::sized;
use crate::model::{Arguments, Common, Fields, Kind, Parameter, ParameterId, parameter};
use serde::Serialize;
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

pub const MAX_NODES: Parameter = parameter(
    "max_nodes",
    Kind::Whole(2, 250_000_000),
    "The most nodes of a decision diagram.",
)
.or("60000000");

/// The rough memory of one node of a decision diagram.
const NODE_BYTES: usize = 12;
/// The most candidates for the top that an error names.
const MAX_TOPS_NAMED: usize = 8;

/// The functions by which a manifest writes gates. A count comes first in those that map to
/// `AtLeast`.
pub type Vocabulary = &'static [(&'static str, Connective)];

/// The static gates of a fault tree.
pub const LOGIC: Vocabulary = WITH_DYNAMIC.split_at(4).0;

pub const WITH_DYNAMIC: Vocabulary = &[
    ("atleast", Connective::AtLeast(0)),
    ("at_least", Connective::AtLeast(0)),
    ("xor", Connective::Xor),
    ("not", Connective::Not),
    ("pand", Connective::PriorityAnd),
    ("por", Connective::PriorityOr),
    ("spare", Connective::Spare),
    ("seq", Connective::InOrder),
    ("mutex", Connective::Exclusive),
];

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
    // All gates get their numbers first, so that a formula may use one that comes later.
    for (name, formula) in gates {
        let part = structure.add(name, Connective::Or, Vec::new(), &formula.place);
        if !name.is_empty() && parts.insert(name, part).is_some() {
            return Err(invalid!(
                "`{name}` is defined twice, as a gate and as what gates are made of"
            )
            .at(&formula.place));
        }
    }
    for (index, (_, formula)) in gates.iter().enumerate() {
        let reader = Reader {
            formula,
            parts: &parts,
            vocabulary,
        };
        let (connective, inputs) = reader
            .gate(&formula.ast, &mut structure)
            .at(&formula.place)?;
        structure.gates[index].connective = connective;
        structure.gates[index].inputs = inputs;
    }
    Ok(structure)
}

/// Reads the formula of one named gate.
struct Reader<'a> {
    formula: &'a Formula,
    parts: &'a HashMap<&'a str, Part>,
    vocabulary: Vocabulary,
}

impl Reader<'_> {
    /// The gate that `ast` writes. The gates inside it are added to `structure`, with no names.
    fn gate(&self, ast: &Ast, structure: &mut Structure) -> Result<(Connective, Vec<Part>)> {
        let (connective, operands) = self.outermost(ast)?;
        let mut inputs = Vec::new();
        for operand in operands {
            inputs.push(self.input(operand, structure)?);
        }
        Ok((connective, inputs))
    }

    fn input(&self, ast: &Ast, structure: &mut Structure) -> Result<Part> {
        if let Ast::Name(name) = ast {
            return self.parts.get(name.as_str()).copied().ok_or_else(|| {
                Error::unknown("name", name, self.parts.keys().collect::<BTreeSet<_>>())
            });
        }
        let (connective, inputs) = self.gate(ast, structure)?;
        Ok(structure.add("", connective, inputs, &self.formula.place))
    }

    fn words(&self) -> Vec<&'static str> {
        self.vocabulary.iter().map(|&(word, _)| word).collect()
    }

    /// The outermost connective of `ast`, and its operands.
    fn outermost<'t>(&self, ast: &'t Ast) -> Result<(Connective, Vec<&'t Ast>)> {
        let has_not = self
            .vocabulary
            .iter()
            .any(|&(_, own)| own == Connective::Not);
        match ast {
            Ast::Name(_) => Ok((Connective::Or, vec![ast])),
            Ast::Unary(Unary::Not, operand) if has_not => Ok((Connective::Not, vec![&**operand])),
            Ast::Binary(Binary::And, ..) => Ok((Connective::And, chained(Binary::And, ast))),
            Ast::Binary(Binary::Or, ..) => Ok((Connective::Or, chained(Binary::Or, ast))),
            Ast::Call {
                name,
                arguments,
                named,
            } if named.is_empty() && !arguments.is_empty() => self.call(name, arguments),
            _ => Err(
                invalid!("`{}` is not a gate", self.formula.text).hint(format!(
                    "join names with and, or, {}; put a name with a hyphen in `backquotes`",
                    self.words().join(", ")
                )),
            ),
        }
    }

    fn call<'t>(&self, name: &str, arguments: &'t [Ast]) -> Result<(Connective, Vec<&'t Ast>)> {
        let found = self
            .vocabulary
            .iter()
            .find(|(word, _)| same_word(name, word));
        let Some(&(_, connective)) = found else {
            return Err(Error::unknown("gate", name, self.words()));
        };
        if !matches!(connective, Connective::AtLeast(_)) {
            return Ok((connective, arguments.iter().collect()));
        }
        // A count that is not a constant is refused with those that are out of range.
        let term = self.formula.term(&arguments[0], &|_| Ok(None), &Vec::new)?;
        let count = term.constant().unwrap_or(-1.0);
        let inputs = arguments.len() - 1;
        if count.fract() != 0.0 || !(1.0..=inputs as f64).contains(&count) {
            return Err(invalid!(
                "`{name}` needs a whole number from 1 to its {inputs} inputs, not {count}"
            ));
        }
        Ok((
            Connective::AtLeast(count as usize),
            arguments[1..].iter().collect(),
        ))
    }
}

/// The operands of a chain such as `a and b and c`, which the parser groups from the left.
fn chained(operator: Binary, ast: &Ast) -> Vec<&Ast> {
    let mut operands = Vec::new();
    let mut rest = ast;
    while let Ast::Binary(inner, left, right) = rest
        && *inner == operator
    {
        operands.push(&**right);
        rest = left;
    }
    operands.push(rest);
    operands.reverse();
    operands
}

/// The gate that the point's parameter `key` names, or else the only one that no other uses.
pub fn top(
    structure: &Structure,
    point: &dyn Arguments,
    key: impl Into<ParameterId>,
) -> Result<usize> {
    top_beside(structure, &[], point, key)
}

/// The same, where these parts have a use outside the gates.
pub fn top_beside(
    structure: &Structure,
    others: &[Part],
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
    for part in structure
        .gates
        .iter()
        .flat_map(|gate| &gate.inputs)
        .chain(others)
    {
        if let Part::Gate(inner) = part {
            used[*inner] = true;
        }
    }
    let tops: Vec<_> = (0..used.len())
        .filter(|&gate| !used[gate] && !structure.gates[gate].name.is_empty())
        .collect();
    match tops[..] {
        [top] => Ok(top),
        [] => {
            // If every gate is used by another, there is a cycle to report.
            structure.ordered(0..used.len())?;
            Err(invalid!("there are no gates").hint("give `gates`"))
        }
        [_, second, ..] => {
            let names: Vec<_> = tops
                .iter()
                .take(MAX_TOPS_NAMED)
                .map(|&gate| structure.gates[gate].name.as_str())
                .collect();
            Err(
                invalid!("several gates could be the top: {}", names.join(", "))
                    .hint(format!("choose one with `{}`", point.name(key)))
                    .at(&structure.gates[second].place),
            )
        }
    }
}

/// The tree under `top`. As is the custom, a repeated event is drawn at each use, and a repeated
/// gate in full once.
pub fn diagram(
    structure: &Structure,
    top: usize,
    label: impl Fn(usize) -> String,
) -> Result<Drawing> {
    structure.ordered([top])?;
    let mut drawing = Drawing::default();
    let mut drawn = vec![false; structure.gates.len()];
    let mut pending = VecDeque::from([(Part::Gate(top), "1".to_owned(), 0)]);
    while let Some((part, id, layer)) = pending.pop_front() {
        let gate = match part {
            Part::Event(event) => {
                drawing.node(&id, &label(event), "event", Some(layer))?;
                continue;
            }
            Part::Gate(gate) if drawn[gate] => {
                let transfer = format!("△ {}", structure.gates[gate].name);
                drawing.node(&id, &transfer, "box", Some(layer))?;
                continue;
            }
            Part::Gate(gate) => {
                drawn[gate] = true;
                &structure.gates[gate]
            }
        };
        let symbol = match gate.connective {
            Connective::AtLeast(least) => format!("{least}/{}", gate.inputs.len()),
            Connective::Sequence => "sand".to_owned(),
            Connective::And => "and".to_owned(),
            Connective::Or => "or".to_owned(),
            Connective::Not => "not".to_owned(),
            Connective::Xor => "xor".to_owned(),
            Connective::PriorityAnd => "pand".to_owned(),
            Connective::PriorityOr => "por".to_owned(),
            Connective::Spare => "spare".to_owned(),
            Connective::InOrder => "seq".to_owned(),
            Connective::Exclusive => "mutex".to_owned(),
        };
        drawing.node(
            &id,
            &gate.name.replace('_', " "),
            &format!("gate {symbol}"),
            Some(layer),
        )?;
        for (position, &input) in gate.inputs.iter().enumerate() {
            let input_id = format!("{id}.{}", position + 1);
            drawing.edge(&id, &input_id, "", "branch")?;
            pending.push_back((input, input_id, layer + 1));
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
            sized(Solver::new(&circuit, top, limit)?, |solver| {
                NODE_BYTES * solver.size()
            })
        })?;
        Ok(Self { solver, key, point })
    }

    pub fn cut_sets(&self) -> Result<Arc<CutSets>> {
        self.point.work().shared(self.key, || {
            sized(CutSets::new(&self.solver)?, |sets| NODE_BYTES * sets.size())
        })
    }
}
