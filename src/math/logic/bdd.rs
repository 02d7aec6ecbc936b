//! Binary decision diagrams with complemented edges (Brace, Rudell and Bryant, 1990).
//!
//! An edge is twice its node's number, plus one if it is complemented. A high edge never is. Node 0
//! is true.

use super::Circuit;
use super::nodes::{Full, Node, Table};
use rustc_hash::FxHashMap;

pub const TRUE: u32 = 0;
pub const FALSE: u32 = 1;
/// The bits of an edge below its node's number.
pub const FLAG_BITS: u32 = 1;

/// The two edges below `edge`, for `variable` true and false.
#[inline]
pub fn branches(nodes: &[Node], edge: u32, variable: u32) -> (u32, u32) {
    let node = nodes[edge as usize / 2];
    if node.variable == variable {
        let flip = edge & 1;
        (node.high ^ flip, node.low ^ flip)
    } else {
        (edge, edge)
    }
}

/// One module's diagram under one order of its variables. It can be stopped at a limit, and carried
/// on later.
pub struct Attempt<'a> {
    circuit: &'a Circuit,
    /// The module's gates, each after its inputs.
    gates: &'a [usize],
    /// The circuit's node for each variable, from the top down.
    pub order: Vec<usize>,
    pub table: Table,
    /// The edge for each of the circuit's nodes that has been built.
    edges: FxHashMap<usize, u32>,
    pub gates_done: usize,
    budget: usize,
}

impl<'a> Attempt<'a> {
    pub fn new(circuit: &'a Circuit, gates: &'a [usize], order: Vec<usize>, limit: usize) -> Self {
        Self {
            circuit,
            gates,
            order,
            table: Table::new(1, limit),
            edges: FxHashMap::default(),
            gates_done: 0,
            budget: 0,
        }
    }

    /// The edge of the module's last gate, unless that takes more than `budget` steps in all, or
    /// too many nodes.
    pub fn proceed(&mut self, budget: usize) -> Result<u32, Full> {
        self.budget = budget;
        for variable in self.edges.len()..self.order.len() {
            let edge = self.table.edge(variable as u32, TRUE, FALSE)?;
            self.edges.insert(self.order[variable], edge);
        }
        let mut edge = TRUE;
        for &gate in &self.gates[self.gates_done..] {
            let gate_node = &self.circuit.nodes[gate];
            let mut inputs: Vec<u32> = gate_node
                .inputs
                .iter()
                .map(|input| self.edges[&input.node()] ^ u32::from(input.is_negated()))
                .collect();
            // Joining from the bottom up keeps each step near the top of what has been built.
            inputs.sort_by_key(|&edge| {
                std::cmp::Reverse(self.table.nodes[edge as usize / 2].variable)
            });
            edge = if gate_node.is_and() {
                inputs
                    .into_iter()
                    .try_fold(TRUE, |all, input| self.and(all, input))?
            } else {
                self.at_least(gate_node.least, &inputs)?
            };
            self.edges.insert(gate, edge);
            self.gates_done += 1;
        }
        Ok(edge)
    }

    /// Takes in one input after another. `reached[k]` says that at least k of them so far are true.
    fn at_least(&mut self, least: usize, inputs: &[u32]) -> Result<u32, Full> {
        let mut reached = vec![FALSE; least + 1];
        reached[0] = TRUE;
        for (index, &input) in inputs.iter().enumerate() {
            // Counts that the remaining inputs cannot raise to `least` no longer matter.
            let lowest = (least + index + 1).saturating_sub(inputs.len()).max(1);
            let highest = least.min(index + 1);
            for count in (lowest..=highest).rev() {
                let newly = self.and(input, reached[count - 1])?;
                reached[count] = self.or(newly, reached[count])?;
            }
        }
        Ok(reached[least])
    }

    #[inline]
    fn and(&mut self, a: u32, b: u32) -> Result<u32, Full> {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            _ if a == TRUE || a == b => Ok(b),
            _ if a == FALSE || a == b ^ 1 => Ok(FALSE),
            _ => self.expand(a, b),
        }
    }

    #[inline]
    fn or(&mut self, a: u32, b: u32) -> Result<u32, Full> {
        Ok(self.and(a ^ 1, b ^ 1)? ^ 1)
    }

    /// The AND of two edges, by Shannon's expansion on the first variable of either.
    fn expand(&mut self, a: u32, b: u32) -> Result<u32, Full> {
        let nodes = &self.table.nodes;
        let variable = nodes[a as usize / 2]
            .variable
            .min(nodes[b as usize / 2].variable);
        if let Some(known) = self.table.recall(a, b) {
            return Ok(known);
        } else if self.table.steps > self.budget {
            return Err(Full);
        }
        let (a_high, a_low) = branches(nodes, a, variable);
        let (b_high, b_low) = branches(nodes, b, variable);
        let high = self.and(a_high, b_high)?;
        let low = self.and(a_low, b_low)?;
        // A result that is one of the operands needs no look in the table.
        let edge = if (high, low) == (a_high, a_low) {
            a
        } else if (high, low) == (b_high, b_low) {
            b
        } else {
            self.table.edge(variable, high, low)?
        };
        self.table.remember(a, b, edge);
        Ok(edge)
    }
}

impl Table {
    /// The edge to a node with these branches, which is added if it is new.
    #[inline]
    pub fn edge(&mut self, variable: u32, high: u32, low: u32) -> Result<u32, Full> {
        if high == low {
            return Ok(high);
        }
        let flip = high & 1;
        let number = self.number(Node {
            variable,
            high: high ^ flip,
            low: low ^ flip,
        })?;
        Ok(2 * number + flip)
    }
}
