//! Cuts the dynamic modules out of a tree, from the top down.

use super::machine::Module;
use super::network::{Dependency, Kind, Network, Node, components};
use crate::error::Result;
use crate::math::logic::{Connective, Part, Structure};
use crate::math::numerics::graph::position_or_append;
use std::collections::BTreeMap;

/// What lies deeper is left in one module, which bounds the stack.
const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
pub enum Grain {
    Finest,
    /// A dynamic tree is one module.
    Whole,
}

/// A static tree, in which each module stands as an event.
pub struct Crown {
    pub structure: Structure,
    pub top: usize,
    pub modules: Vec<Module>,
}

struct Cutter {
    network: Network,
    crown: Crown,
    first_module: usize,
}

/// The modules become the events from `first_module` on.
pub fn cut(
    structure: &Structure,
    top: usize,
    dependencies: &[Dependency],
    first_module: usize,
    grain: Grain,
) -> Result<Crown> {
    let mut cutter = Cutter {
        network: Network::new(structure, top, dependencies)?,
        crown: Crown {
            structure: structure.clone(),
            top,
            modules: Vec::new(),
        },
        first_module,
    };
    let root = cutter.network.number(Part::Gate(top));
    let all = &cutter.network.order;
    let leaders = cutter.components(all);
    let members: Vec<_> = all
        .iter()
        .copied()
        .filter(|&node| leaders[node] == leaders[root])
        .collect();
    let part = cutter.part(
        root,
        &members,
        if grain == Grain::Whole { MAX_DEPTH } else { 0 },
    );
    let mut crown = cutter.crown;
    crown.top = crown.structure.gates.len();
    crown
        .structure
        .add("", Connective::Or, vec![part], &structure.gates[top].place);
    Ok(crown)
}

impl Cutter {
    fn components(&self, members: &[usize]) -> Vec<usize> {
        let nodes = &self.network.nodes;
        components(
            nodes.len(),
            members
                .iter()
                .flat_map(|&node| nodes[node].inputs.iter().map(move |&input| (node, input))),
        )
    }

    fn is_static(&self, members: &[usize]) -> bool {
        members
            .iter()
            .all(|&node| self.network.nodes[node].kind.is_static())
    }

    /// What stands for `root` in the crown. Nothing but `members` bears on it.
    fn part(&mut self, root: usize, members: &[usize], depth: usize) -> Part {
        let (part, Node { kind, inputs, .. }) =
            (self.network.part(root), self.network.nodes[root].clone());
        if self.is_static(members) {
            return part;
        }
        let is_used = members
            .iter()
            .any(|&node| self.network.nodes[node].inputs.contains(&root));
        let (Part::Gate(gate), true) = (part, kind.is_static() && !is_used && depth < MAX_DEPTH)
        else {
            return self.module(members, 1, &[root]);
        };
        let rest: Vec<_> = members
            .iter()
            .copied()
            .filter(|&node| node != root)
            .collect();
        let leaders = self.components(&rest);
        // The inputs that hang together, with all that bears on them.
        let mut groups: BTreeMap<usize, (Vec<usize>, Vec<usize>)> = BTreeMap::new();
        for &input in &inputs {
            groups.entry(leaders[input]).or_default().0.push(input);
        }
        for node in rest {
            groups.entry(leaders[node]).or_default().1.push(node);
        }
        let connective = match kind {
            Kind::Vote(1) => Connective::Or,
            Kind::Vote(least) if least == inputs.len() => Connective::And,
            _ if groups
                .values()
                .any(|(inputs, members)| inputs.len() > 1 && !self.is_static(members)) =>
            {
                return self.module(members, 1, &[root]);
            }
            _ => self.crown.structure.gates[gate].connective,
        };
        let mut parts = Vec::new();
        for (inputs, members) in groups.values() {
            match inputs[..] {
                [input] => parts.push(self.part(input, members, depth + 1)),
                _ if self.is_static(members) => {
                    parts.extend(inputs.iter().map(|&input| self.network.part(input)))
                }
                _ if connective == Connective::And => {
                    parts.push(self.module(members, inputs.len(), inputs))
                }
                _ => parts.push(self.module(members, 1, inputs)),
            }
        }
        let gate = &mut self.crown.structure.gates[gate];
        (gate.connective, gate.inputs) = (connective, parts);
        part
    }

    /// Adds the module that fails when `least` of `inputs` have.
    fn module(&mut self, members: &[usize], least: usize, inputs: &[usize]) -> Part {
        let numbers: BTreeMap<usize, usize> = members.iter().copied().zip(0..).collect();
        let renumbered = |inputs: &[usize]| inputs.iter().map(|input| numbers[input]).collect();
        let mut units = Vec::new();
        let own = |&member: &usize| {
            let Node { kind, inputs, unit } = &self.network.nodes[member];
            Node {
                kind: *kind,
                inputs: renumbered(inputs),
                unit: unit.map(|unit| position_or_append(&mut units, unit)),
            }
        };
        let mut nodes: Vec<_> = members.iter().map(own).collect();
        nodes.push(Node::new(Kind::Vote(least), renumbered(inputs)));
        self.crown.modules.push(Module {
            nodes,
            units: units.len(),
        });
        Part::Event(self.first_module + self.crown.modules.len() - 1)
    }
}
