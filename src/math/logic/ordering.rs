//! Orders for a module's variables. The size of a diagram depends on little else, and no one rule is always good.

use super::Circuit;
use rustc_hash::{FxHashMap, FxHashSet};

/// A module: its gates, each after its inputs. Any other node that they use is a variable.
pub struct Module<'a> {
    pub circuit: &'a Circuit,
    pub gates: &'a [usize],
}

pub const RULES: usize = 4;

impl Module<'_> {
    fn inputs(&self, gate: usize) -> impl Iterator<Item = usize> {
        self.circuit.nodes[gate]
            .inputs
            .iter()
            .map(|input| input.node())
    }

    fn is_gate(&self, node: usize) -> bool {
        self.gates.binary_search(&node).is_ok()
    }

    /// Variables as a depth-first walk meets them, taking each gate's inputs in rising order of `rank`.
    fn depth_first(&self, rank: impl Fn(usize) -> f64) -> Vec<usize> {
        let (mut order, mut seen, mut pending) = (
            Vec::new(),
            FxHashSet::default(),
            vec![self.gates[self.gates.len() - 1]],
        );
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
            weights.insert(
                gate,
                self.inputs(gate)
                    .map(|input| weights.get(&input).copied().unwrap_or(1.0))
                    .sum(),
            );
        }
        weights
    }

    /// Each node's share of a unit that flows down from the top and splits evenly at every gate (Minato et al., 1990).
    fn flows(&self) -> FxHashMap<usize, f64> {
        let mut flows = FxHashMap::from_iter([(self.gates[self.gates.len() - 1], 1.0)]);
        for &gate in self.gates.iter().rev() {
            let share = flows[&gate] / self.inputs(gate).count() as f64;
            self.inputs(gate)
                .for_each(|input| *flows.entry(input).or_default() += share);
        }
        flows
    }

    /// Moves each node towards the centres of the gates that it belongs to (FORCE: Aloul, Markov and Sakallah, 2003).
    fn relaxed(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut position = vec![0.0f64; self.gates[self.gates.len() - 1] + 1];
        order
            .iter()
            .enumerate()
            .for_each(|(rank, &variable)| position[variable] = rank as f64);
        for &gate in self.gates {
            position[gate] = self.inputs(gate).map(|input| position[input]).sum::<f64>()
                / self.inputs(gate).count() as f64;
        }
        let mut all: Vec<usize> = order.iter().chain(self.gates).copied().collect();
        for _ in 0..20 {
            let mut pulls = vec![(0.0, 0.0); position.len()];
            for &gate in self.gates {
                let members = || self.inputs(gate).chain([gate]);
                let centre =
                    members().map(|node| position[node]).sum::<f64>() / members().count() as f64;
                members()
                    .for_each(|node| pulls[node] = (pulls[node].0 + centre, pulls[node].1 + 1.0));
            }
            all.sort_by(|&a, &b| (pulls[a].0 / pulls[a].1).total_cmp(&(pulls[b].0 / pulls[b].1)));
            all.iter()
                .enumerate()
                .for_each(|(rank, &node)| position[node] = rank as f64);
        }
        order.sort_by(|&a, &b| position[a].total_cmp(&position[b]));
        order
    }

    pub fn order(&self, rule: usize) -> Vec<usize> {
        let weights = self.weights();
        let weight = |node: usize| weights.get(&node).copied().unwrap_or(1.0);
        let mut uses = FxHashMap::<usize, f64>::default();
        self.gates
            .iter()
            .flat_map(|&gate| self.inputs(gate))
            .for_each(|input| *uses.entry(input).or_default() += 1.0);
        match rule {
            0 => self.depth_first(|node| -weight(node)),
            1 => self.relaxed(self.depth_first(weight)),
            2 => {
                let flows = self.flows();
                self.depth_first(|node| -flows[&node])
            }
            _ => self.depth_first(|node| {
                if self.is_gate(node) {
                    -uses[&node]
                } else {
                    1.0 / uses[&node]
                }
            }),
        }
    }
}
