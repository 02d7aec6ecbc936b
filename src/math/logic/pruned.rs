//! Decision diagrams that hold a little less, or a little more, than a module's function.
//!
//! An AND is worked out from the top down, level by level, so that the chance of reaching each pair
//! of edges is known before it is expanded. Where a level has too many pairs, those that could
//! change the least are replaced: by false for the lower diagram, and by one of their two edges for
//! the upper one. Such diagrams are known as restricted and relaxed ones.

use super::Circuit;
use super::bdd::{FALSE, TRUE, branches};
use super::nodes::{Full, Node, Table};
use crate::math::numerics::Chance;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    fn negated_if(self, negate: bool) -> Self {
        if (self == Self::Lower) == negate {
            Self::Upper
        } else {
            Self::Lower
        }
    }
}

/// The AND of two edges: an edge, or the number of the pair that will give it.
#[derive(Clone, Copy)]
enum Outcome {
    Edge(u32),
    Pair(u32),
}

#[derive(Clone, Copy)]
struct Pair {
    a: u32,
    b: u32,
    reach: f64,
    high: Outcome,
    low: Outcome,
}

/// The pairs that start with one variable.
#[derive(Default)]
struct Level {
    numbers: FxHashMap<(u32, u32), u32>,
    pairs: Vec<u32>,
}

pub struct Pruned<'a> {
    pub table: Table,
    /// Roughly those of the variables. They choose what is pruned, and decide nothing else.
    variables: &'a [Chance],
    /// The chance of each edge.
    chances: Vec<f64>,
    /// The most pairs that are expanded on one level of an AND.
    width: usize,
    pairs: Vec<Pair>,
    levels: BTreeMap<u32, Level>,
    /// How many pairs may still be looked at.
    budget: usize,
}

impl<'a> Pruned<'a> {
    pub fn new(variables: &'a [Chance], width: usize, limit: usize, budget: usize) -> Self {
        Self {
            table: Table::new(1, limit),
            variables,
            chances: vec![1.0, 0.0],
            width,
            pairs: Vec::new(),
            levels: BTreeMap::new(),
            budget,
        }
    }

    /// An edge on this side of the last of `gates`. `order` has the circuit's node for each variable.
    pub fn build(
        &mut self,
        circuit: &Circuit,
        gates: &[usize],
        order: &[usize],
        side: Side,
    ) -> Result<u32, Full> {
        let mut edges = FxHashMap::default();
        for (variable, &node) in order.iter().enumerate() {
            let edge = self.node(variable as u32, TRUE, FALSE)?;
            edges.extend([((node, Side::Lower), edge), ((node, Side::Upper), edge)]);
        }
        let top = (gates[gates.len() - 1], side);
        let mut needed = rustc_hash::FxHashSet::from_iter([top]);
        let mut wanted = Vec::new();
        for &gate in gates.iter().rev() {
            for side in [Side::Lower, Side::Upper] {
                if needed.contains(&(gate, side)) {
                    wanted.push((gate, side));
                    let inputs = circuit.nodes[gate].inputs.iter();
                    needed.extend(
                        inputs.map(|input| (input.node(), side.negated_if(input.is_negated()))),
                    );
                }
            }
        }
        for (gate, side) in wanted.into_iter().rev() {
            let node = &circuit.nodes[gate];
            let mut inputs: Vec<u32> = node
                .inputs
                .iter()
                .map(|input| {
                    edges[&(input.node(), side.negated_if(input.is_negated()))]
                        ^ u32::from(input.is_negated())
                })
                .collect();
            inputs.sort_by_key(|&edge| std::cmp::Reverse(self.variable(edge)));
            edges.insert((gate, side), self.at_least(node.least, &inputs, side)?);
        }
        Ok(edges[&top])
    }

    /// `reached[k]` says that at least k of the inputs so far are true.
    fn at_least(&mut self, least: usize, inputs: &[u32], side: Side) -> Result<u32, Full> {
        let mut reached = vec![FALSE; least + 1];
        reached[0] = TRUE;
        for (index, &input) in inputs.iter().enumerate() {
            let lowest = (least + index + 1).saturating_sub(inputs.len()).max(1);
            for count in (lowest..=least.min(index + 1)).rev() {
                let newly = self.and(input, reached[count - 1], side)?;
                reached[count] =
                    self.and(newly ^ 1, reached[count] ^ 1, side.negated_if(true))? ^ 1;
            }
        }
        Ok(reached[least])
    }

    fn variable(&self, edge: u32) -> u32 {
        self.table.nodes[edge as usize / 2].variable
    }

    fn node(&mut self, variable: u32, high: u32, low: u32) -> Result<u32, Full> {
        let edge = self.table.edge(variable, high, low)?;
        if self.chances.len() < 2 * self.table.nodes.len() {
            let Node { high, low, .. } = self.table.nodes[edge as usize / 2];
            let own = self.variables[variable as usize];
            let chance = |flip: u32| {
                own.yes * self.chances[(high ^ flip) as usize]
                    + own.no * self.chances[(low ^ flip) as usize]
            };
            self.chances.extend([chance(0), chance(1)]);
        }
        Ok(edge)
    }

    /// Notes that the AND of two edges is reached with this chance.
    fn ask(&mut self, a: u32, b: u32, reach: f64) -> Outcome {
        let (a, b) = (a.min(b), a.max(b));
        if a == TRUE || a == b {
            return Outcome::Edge(b);
        } else if a == FALSE || a == b ^ 1 {
            return Outcome::Edge(FALSE);
        }
        let variable = self.variable(a).min(self.variable(b));
        let level = self.levels.entry(variable).or_default();
        let number = *level.numbers.entry((a, b)).or_insert_with(|| {
            let open = Outcome::Edge(FALSE);
            level.pairs.push(self.pairs.len() as u32);
            self.pairs.push(Pair {
                a,
                b,
                reach: 0.0,
                high: open,
                low: open,
            });
            self.pairs.len() as u32 - 1
        });
        self.pairs[number as usize].reach += reach;
        Outcome::Pair(number)
    }

    /// What could stand for the AND of two edges on this side, and the most that it is off by.
    fn stand_in(&self, a: u32, b: u32, side: Side) -> (u32, f64) {
        let chance = |edge: u32| self.chances[edge as usize];
        // Near 1 it is the complements that have the digits.
        let is_rarer = chance(a) * chance(b ^ 1) < chance(b) * chance(a ^ 1);
        let (rarer, other) = if is_rarer { (a, b) } else { (b, a) };
        match side {
            Side::Lower => (FALSE, chance(rarer)),
            Side::Upper => (rarer, chance(rarer).min(chance(other ^ 1))),
        }
    }

    /// The greatest error among those of a level's pairs that are pruned.
    fn threshold(&self, pairs: &[u32], side: Side) -> f64 {
        if pairs.len() <= self.width {
            return f64::NEG_INFINITY;
        }
        let error = |&number: &u32| {
            let Pair { a, b, reach, .. } = self.pairs[number as usize];
            reach * self.stand_in(a, b, side).1
        };
        let mut errors: Vec<_> = pairs.iter().map(error).collect();
        *errors
            .select_nth_unstable_by(self.width, |a, b| b.total_cmp(a))
            .1
    }

    fn and(&mut self, a: u32, b: u32, side: Side) -> Result<u32, Full> {
        self.pairs.clear();
        let root = self.ask(a, b, 1.0);
        let mut done = Vec::new();
        while let Some((variable, Level { pairs, .. })) = self.levels.pop_first() {
            self.budget = self.budget.checked_sub(pairs.len()).ok_or(Full)?;
            if self.pairs.len() > self.table.limit {
                return Err(Full);
            }
            let own = self.variables[variable as usize];
            let threshold = self.threshold(&pairs, side);
            for &number in &pairs {
                let Pair { a, b, reach, .. } = self.pairs[number as usize];
                let (stand_in, error) = self.stand_in(a, b, side);
                let (high, low) = if reach * error <= threshold {
                    (Outcome::Edge(stand_in), Outcome::Edge(stand_in))
                } else {
                    let (a_high, a_low) = branches(&self.table.nodes, a, variable);
                    let (b_high, b_low) = branches(&self.table.nodes, b, variable);
                    (
                        self.ask(a_high, b_high, reach * own.yes),
                        self.ask(a_low, b_low, reach * own.no),
                    )
                };
                let pair = &mut self.pairs[number as usize];
                (pair.high, pair.low) = (high, low);
            }
            done.push((variable, pairs));
        }
        let mut edges = vec![FALSE; self.pairs.len()];
        let edge = |outcome, edges: &[u32]| match outcome {
            Outcome::Edge(edge) => edge,
            Outcome::Pair(number) => edges[number as usize],
        };
        for (variable, pairs) in done.into_iter().rev() {
            for number in pairs {
                let Pair { high, low, .. } = self.pairs[number as usize];
                edges[number as usize] =
                    self.node(variable, edge(high, &edges), edge(low, &edges))?;
            }
        }
        Ok(edge(root, &edges))
    }
}
