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
    /// For a node that is dynamic or under a dynamic one, the only such node through which its part
    /// bears on the rest, if there is only one.
    outlets: Vec<Option<usize>>,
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
        outlets: Vec::new(),
    };
    let root = cutter.network.number(Part::Gate(top));
    cutter.outlets = cutter.outlets(root);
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

    fn outlets(&self, root: usize) -> Vec<Option<usize>> {
        let Network { nodes, order, .. } = &self.network;
        let mut is_under = vec![false; nodes.len()];
        for &node in order.iter().rev() {
            let is_written_dynamic = matches!(self.network.part(node), Part::Gate(gate) if self.crown.structure.gates.get(gate).is_some_and(|gate| gate.connective.is_dynamic()));
            if is_under[node] || is_written_dynamic || !nodes[node].kind.is_static() {
                is_under[node] = true;
                nodes[node]
                    .inputs
                    .iter()
                    .for_each(|&input| is_under[input] = true);
            }
        }
        let (under, above): (Vec<_>, Vec<_>) = order.iter().partition(|&&node| is_under[node]);
        let leaders = self.components(&under);
        let mut outlets = BTreeMap::new();
        for &node in above
            .iter()
            .flat_map(|&gate| &nodes[gate].inputs)
            .chain([&root])
            .filter(|&&node| is_under[node])
        {
            let only = outlets.entry(leaders[node]).or_insert(Some(node));
            *only = only.filter(|&only| only == node);
        }
        leaders.iter().map(|leader| *outlets.get(leader)?).collect()
    }

    /// Whether these are static, but for parts that have one outlet each.
    fn fits_crown(&self, members: &[usize]) -> bool {
        members
            .iter()
            .all(|&node| self.network.nodes[node].kind.is_static() || self.outlets[node].is_some())
    }

    /// Leaves `members` in the crown, with a module for each outlet. Gives what stands for `roots`.
    fn crowned(&mut self, roots: &[usize], members: &[usize]) -> Vec<Part> {
        let mut parts = BTreeMap::<usize, Vec<usize>>::new();
        for &node in members {
            if let Some(outlet) = self.outlets[node] {
                parts.entry(outlet).or_default().push(node);
            }
        }
        let modules: BTreeMap<_, _> = parts
            .iter()
            .map(|(&outlet, members)| (outlet, self.module(members, 1, &[outlet])))
            .collect();
        let stand_in = |node: &usize| {
            modules
                .get(node)
                .copied()
                .unwrap_or(self.network.part(*node))
        };
        for &node in members.iter().filter(|&&node| self.outlets[node].is_none()) {
            if let Part::Gate(gate) = self.network.part(node) {
                self.crown.structure.gates[gate].inputs = self.network.nodes[node]
                    .inputs
                    .iter()
                    .map(stand_in)
                    .collect();
            }
        }
        roots.iter().map(stand_in).collect()
    }

    /// What stands for `root` in the crown. Nothing but `members` bears on it.
    fn part(&mut self, root: usize, members: &[usize], depth: usize) -> Part {
        let (part, Node { kind, inputs, .. }) =
            (self.network.part(root), self.network.nodes[root].clone());
        if depth < MAX_DEPTH && self.fits_crown(members) {
            return self.crowned(&[root], members)[0];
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
                .any(|(inputs, members)| inputs.len() > 1 && !self.fits_crown(members)) =>
            {
                return self.module(members, 1, &[root]);
            }
            _ => self.crown.structure.gates[gate].connective,
        };
        let mut parts = Vec::new();
        for (inputs, members) in groups.values() {
            match inputs[..] {
                [input] => parts.push(self.part(input, members, depth + 1)),
                _ if self.fits_crown(members) => parts.extend(self.crowned(inputs, members)),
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
