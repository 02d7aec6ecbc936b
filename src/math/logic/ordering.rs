//! Orders for a module's variables. The size of a diagram depends on little else, and no one rule
//! is always good.

use super::Circuit;
use rustc_hash::{FxHashMap, FxHashSet};

/// A module: its gates, each after its inputs. Any other node that they use is a variable.
pub struct Module<'a> {
    pub circuit: &'a Circuit,
    pub gates: &'a [usize],
}

/// Each rule walks the gates depth first. They differ in which input of a gate they take first.
#[derive(Clone, Copy)]
pub enum Rule {
    /// The one with the most variables under it.
    Heaviest,
    /// The one with the fewest, after which related variables are drawn together.
    Relaxed,
    /// The one that gets most of a flow from the top.
    GreatestFlow,
    /// Gates before variables, and of each the one that is used most.
    MostUsed,
}

/// In the order in which they are tried.
pub const RULES: [Rule; 4] = [
    Rule::Heaviest,
    Rule::Relaxed,
    Rule::GreatestFlow,
    Rule::MostUsed,
];

/// How often the nodes are moved, in relaxing an order.
const ROUNDS: usize = 20;

/// The centres of the gates that a node belongs to.
#[derive(Clone, Copy, Default)]
struct Pull {
    sum: f64,
    count: f64,
}

impl Pull {
    fn mean(self) -> f64 {
        self.sum / self.count
    }
}

impl Module<'_> {
    fn top(&self) -> usize {
        self.gates[self.gates.len() - 1]
    }

    fn inputs(&self, gate: usize) -> impl Iterator<Item = usize> {
        self.circuit.nodes[gate]
            .inputs
            .iter()
            .map(|input| input.node())
    }

    fn is_gate(&self, node: usize) -> bool {
        self.gates.binary_search(&node).is_ok()
    }

    /// Variables as a depth-first walk meets them, taking each gate's inputs in rising order of
    /// `rank`.
    fn depth_first(&self, rank: impl Fn(usize) -> f64) -> Vec<usize> {
        let mut order = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![self.top()];
        while let Some(node) = pending.pop() {
            if !seen.insert(node) {
                continue;
            }
            if self.is_gate(node) {
                let mut inputs: Vec<_> = self.inputs(node).collect();
                inputs.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
                pending.extend(inputs.into_iter().rev());
            } else {
                order.push(node);
            }
        }
        order
    }

    /// For each gate, its number of variables if nothing were shared.
    fn weights(&self) -> FxHashMap<usize, f64> {
        let mut weights = FxHashMap::<usize, f64>::default();
        for &gate in self.gates {
            let weight: f64 = self
                .inputs(gate)
                .map(|input| weights.get(&input).copied().unwrap_or(1.0))
                .sum();
            weights.insert(gate, weight);
        }
        weights
    }

    /// Each node's share of a unit that flows down from the top and splits evenly at every gate
    /// (Minato et al., 1990).
    fn flows(&self) -> FxHashMap<usize, f64> {
        let mut flows = FxHashMap::from_iter([(self.top(), 1.0)]);
        for &gate in self.gates.iter().rev() {
            let share = flows[&gate] / self.inputs(gate).count() as f64;
            for input in self.inputs(gate) {
                *flows.entry(input).or_default() += share;
            }
        }
        flows
    }

    /// Moves each node towards the centres of the gates that it belongs to (FORCE: Aloul, Markov
    /// and Sakallah, 2003).
    fn relaxed(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut position = vec![0.0f64; self.top() + 1];
        for (rank, &variable) in order.iter().enumerate() {
            position[variable] = rank as f64;
        }
        for &gate in self.gates {
            position[gate] = self.inputs(gate).map(|input| position[input]).sum::<f64>()
                / self.inputs(gate).count() as f64;
        }
        let mut all: Vec<usize> = order.iter().chain(self.gates).copied().collect();
        for _ in 0..ROUNDS {
            let mut pulls = vec![Pull::default(); position.len()];
            for &gate in self.gates {
                let members = || self.inputs(gate).chain([gate]);
                let centre =
                    members().map(|node| position[node]).sum::<f64>() / members().count() as f64;
                for node in members() {
                    pulls[node].sum += centre;
                    pulls[node].count += 1.0;
                }
            }
            all.sort_by(|&a, &b| pulls[a].mean().total_cmp(&pulls[b].mean()));
            for (rank, &node) in all.iter().enumerate() {
                position[node] = rank as f64;
            }
        }
        order.sort_by(|&a, &b| position[a].total_cmp(&position[b]));
        order
    }

    /// How often each node is an input.
    fn uses(&self) -> FxHashMap<usize, f64> {
        let mut uses = FxHashMap::<usize, f64>::default();
        for input in self.gates.iter().flat_map(|&gate| self.inputs(gate)) {
            *uses.entry(input).or_default() += 1.0;
        }
        uses
    }

    /// The circuit's node for each variable, from the top of the diagram down.
    pub fn order(&self, rule: Rule) -> Vec<usize> {
        let weights = self.weights();
        let weight = |node: usize| weights.get(&node).copied().unwrap_or(1.0);
        match rule {
            Rule::Heaviest => self.depth_first(|node| -weight(node)),
            Rule::Relaxed => self.relaxed(self.depth_first(weight)),
            Rule::GreatestFlow => {
                let flows = self.flows();
                self.depth_first(|node| -flows[&node])
            }
            Rule::MostUsed => {
                let uses = self.uses();
                self.depth_first(|node| {
                    if self.is_gate(node) {
                        -uses[&node]
                    } else {
                        1.0 / uses[&node]
                    }
                })
            }
        }
    }
}
