//! A dynamic tree as one graph of events, gates, and what couples them from the side.

use crate::error::Result;
use crate::math::logic::{Connective, Part, Structure};
use crate::math::numerics::graph::dependency_order;
use serde::Serialize;

/// When `trigger` fails, the event `target` follows with this probability.
pub struct Dependency {
    pub trigger: Part,
    pub target: usize,
    pub probability: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Kind {
    Event(usize),
    /// It fails when so many of its inputs have.
    Vote(usize),
    /// A gate that a failure can undo, which no chain can hold.
    Negating,
    PriorityAnd,
    PriorityOr,
    Spare,
    /// These two forbid failures of their inputs: out of order, or of more than one.
    InOrder,
    Exclusive,
    /// With its probability. Its inputs are the target and then the trigger. With no trigger it acts
    /// at the start.
    Dependency(f64),
}

impl Kind {
    pub fn is_static(self) -> bool {
        matches!(self, Self::Event(_) | Self::Vote(_) | Self::Negating)
    }

    /// Whether it acts on its inputs, and so counts even if the top does not use it.
    fn couples(self) -> bool {
        matches!(
            self,
            Self::Spare | Self::InOrder | Self::Exclusive | Self::Dependency(_)
        )
    }
}

#[derive(Clone, Serialize)]
pub struct Node {
    pub kind: Kind,
    pub inputs: Vec<usize>,
    /// The spare unit that it belongs to, if it is dormant until that is claimed.
    pub unit: Option<usize>,
}

impl Node {
    pub fn new(kind: Kind, inputs: Vec<usize>) -> Self {
        Self {
            kind,
            inputs,
            unit: None,
        }
    }
}

/// The structure's events come first, and then its gates.
pub struct Network {
    pub nodes: Vec<Node>,
    events: usize,
    /// The nodes that can matter, each after its inputs.
    pub order: Vec<usize>,
}

/// For each node, the least one that `links` join it to.
pub fn components(count: usize, links: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut leaders: Vec<_> = (0..count).collect();
    let find = |leaders: &mut [usize], mut node: usize| {
        while leaders[node] != node {
            leaders[node] = leaders[leaders[node]];
            node = leaders[node];
        }
        node
    };
    for (a, b) in links {
        let (a, b) = (find(&mut leaders, a), find(&mut leaders, b));
        leaders[a.max(b)] = a.min(b);
    }
    (0..count).map(|node| find(&mut leaders, node)).collect()
}

impl Network {
    pub fn new(structure: &Structure, top: usize, dependencies: &[Dependency]) -> Result<Self> {
        structure.ordered(0..structure.gates.len())?;
        let events = structure.events.len();
        let nodes = (0..events)
            .map(|event| Node::new(Kind::Event(event), Vec::new()))
            .collect();
        let mut network = Self {
            nodes,
            events,
            order: Vec::new(),
        };
        let mut couplings = Vec::new();
        for gate in &structure.gates {
            let inputs: Vec<_> = gate
                .inputs
                .iter()
                .map(|&part| network.number(part))
                .collect();
            let (kind, restriction) = match gate.connective {
                Connective::And | Connective::Sequence => (Kind::Vote(inputs.len()), None),
                Connective::Or => (Kind::Vote(1), None),
                Connective::AtLeast(least) => (Kind::Vote(least), None),
                Connective::Not | Connective::Xor => (Kind::Negating, None),
                Connective::PriorityAnd => (Kind::PriorityAnd, None),
                Connective::PriorityOr => (Kind::PriorityOr, None),
                Connective::Spare => (Kind::Spare, None),
                Connective::InOrder => (Kind::Vote(inputs.len()), Some(Kind::InOrder)),
                Connective::Exclusive => (Kind::Vote(1), Some(Kind::Exclusive)),
            };
            couplings.extend(restriction.map(|kind| Node::new(kind, inputs.clone())));
            network.nodes.push(Node::new(kind, inputs));
        }
        for own in dependencies {
            couplings.push(Node::new(
                Kind::Dependency(own.probability),
                vec![own.target, network.number(own.trigger)],
            ));
        }
        network.nodes.extend(couplings);
        let (nodes, top) = (&network.nodes, events + top);
        let roots = [top]
            .into_iter()
            .chain((0..nodes.len()).filter(|&node| nodes[node].kind.couples()));
        // Nothing uses a coupling, so they add no cycle.
        network.order = dependency_order(nodes.len(), roots, |node| nodes[node].inputs.clone())
            .unwrap_or_default();
        network.find_units(top);
        Ok(network)
    }

    pub fn number(&self, part: Part) -> usize {
        match part {
            Part::Event(event) => event,
            Part::Gate(gate) => self.events + gate,
        }
    }

    pub fn part(&self, node: usize) -> Part {
        node.checked_sub(self.events)
            .map_or(Part::Event(node), Part::Gate)
    }

    /// A spare gate's input is a unit with all that ordinary gates join it to, unless that has the top.
    fn find_units(&mut self, top: usize) {
        let nodes = &self.nodes;
        let links = self
            .order
            .iter()
            .filter(|&&node| !nodes[node].kind.couples());
        let regions = components(
            nodes.len(),
            links.flat_map(|&node| nodes[node].inputs.iter().map(move |&input| (node, input))),
        );
        let mut waits = vec![false; nodes.len()];
        for &input in nodes
            .iter()
            .filter(|node| node.kind == Kind::Spare)
            .flat_map(|node| &node.inputs)
        {
            waits[regions[input]] = regions[input] != regions[top];
        }
        for (node, region) in self.nodes.iter_mut().zip(regions) {
            node.unit = waits[region].then_some(region);
        }
    }
}
