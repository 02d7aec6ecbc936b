//! The finished diagram of one module, with its probability and the derivatives of that.

use super::bdd::{FALSE, TRUE};
use super::nodes::Node;
use crate::math::numerics::Chance;

/// What a diagram's variable stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Variable {
    Event(usize),
    Module(usize),
}

/// A module's function. It is false when no event has occurred, unless it is the top, so that a
/// module behaves like an event in a cut set.
pub struct Diagram {
    pub nodes: Vec<Node>,
    pub root: u32,
    pub variables: Vec<Variable>,
}

/// The chance of an edge, from the two sides of each node's. An odd edge swaps them, with no branch.
#[inline]
fn along(edge: u32, sides: &[f64]) -> Chance {
    Chance {
        yes: sides[edge as usize],
        no: sides[edge as usize ^ 1],
    }
}

impl Diagram {
    /// One event alone, or with none the constant true.
    pub fn without_gates(event: Option<usize>) -> Self {
        let mut nodes = vec![Node::TERMINAL];
        let mut variables = Vec::new();
        if let Some(event) = event {
            nodes.push(Node {
                variable: 0,
                high: TRUE,
                low: FALSE,
            });
            variables.push(Variable::Event(event));
        }
        let root = 2 * (nodes.len() as u32 - 1);
        Self {
            nodes,
            root,
            variables,
        }
    }

    /// Negates some variables. High edges may then be complemented, which only building a diagram
    /// cannot bear.
    pub fn swap_branches(&mut self, is_negated: impl Fn(usize) -> bool) {
        for node in &mut self.nodes[1..] {
            if is_negated(node.variable as usize) {
                std::mem::swap(&mut node.high, &mut node.low);
            }
        }
    }

    pub fn holds_with_no_event(&self) -> bool {
        let mut edge = self.root;
        while edge > FALSE {
            edge = self.nodes[edge as usize / 2].low ^ (edge & 1);
        }
        edge == TRUE
    }

    /// The chance of each variable, from those of the events and of the modules before this one.
    pub fn inputs(&self, events: &[Chance], modules: &[Chance]) -> Vec<Chance> {
        let chance = |variable: &Variable| match *variable {
            Variable::Event(event) => events[event],
            Variable::Module(inner) => modules[inner],
        };
        self.variables.iter().map(chance).collect()
    }

    /// The module's chance, from those of its variables. Each node's two sides are left in `sides`.
    ///
    /// A node whose variable has the chance p has p · high + (1 − p) · low. Both sides are summed
    /// on their own and nothing is subtracted, so a tiny one keeps its digits until it underflows.
    pub fn chance(&self, variables: &[Chance], sides: &mut Vec<f64>) -> Chance {
        sides.resize(2 * self.nodes.len(), 0.0);
        let sides = &mut sides[..];
        sides[..2].copy_from_slice(&[1.0, 0.0]);
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let own = variables[node.variable as usize];
            let high = along(node.high, sides);
            let low = along(node.low, sides);
            sides[2 * index + 1] = own.yes * high.no + own.no * low.no;
            sides[2 * index] = own.yes * high.yes + own.no * low.yes;
        }
        let root = along(self.root, sides);
        Chance::weighing(root.yes, root.no)
    }

    /// The derivative of the module's probability by each variable's, in one pass from the root
    /// down.
    ///
    /// It is Σ weight · (high − low) over the variable's nodes, where a weight is the derivative by
    /// that node's probability. The difference loses digits where the branches are nearly equal.
    pub fn slopes(&self, variables: &[Chance]) -> Vec<f64> {
        let mut chances = Vec::new();
        self.chance(variables, &mut chances);
        let mut slopes = vec![0.0; variables.len()];
        let mut weights = vec![0.0; self.nodes.len()];
        let sign = |edge: u32| if edge % 2 == 1 { -1.0 } else { 1.0 };
        weights[self.root as usize / 2] = sign(self.root);
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let own = variables[node.variable as usize];
            let high = along(node.high, &chances);
            let low = along(node.low, &chances);
            let weight: f64 = weights[index];
            // The smaller side has the more digits.
            let difference = if high.yes + low.yes < 1.0 {
                high.yes - low.yes
            } else {
                low.no - high.no
            };
            slopes[node.variable as usize] += weight * difference;
            weights[node.high as usize / 2] += weight * own.yes * sign(node.high);
            weights[node.low as usize / 2] += weight * own.no * sign(node.low);
        }
        slopes
    }
}
