//! Minimal cut sets, as zero-suppressed diagrams (Minato, 1993), by Rauzy's algorithm (1993).
//!
//! A cut set is a set of events that causes the top when they occur and no others do. It is minimal if no subset does.

use super::bdd::{self, branches};
use super::nodes::{Full, Node, Table};
use super::solver::{Module, Solver, Variable, too_large};
use crate::error::Result;
use std::collections::BinaryHeap;

/// The family with no set, and the one whose only set is empty.
const NONE: u32 = 0;
const EMPTY: u32 = 1;

pub struct CutSets(Vec<Module>);

struct Minimiser<'a> {
    diagram: &'a [Node],
    table: Table,
    /// The minimal sets of each edge of the diagram, once known.
    known: Vec<u32>,
}

impl Minimiser<'_> {
    fn node(&mut self, variable: u32, high: u32, low: u32) -> std::result::Result<u32, Full> {
        if high == NONE {
            Ok(low)
        } else {
            self.table.number(Node {
                variable,
                high,
                low,
            })
        }
    }

    fn minimal(&mut self, edge: u32) -> std::result::Result<u32, Full> {
        if self.known[edge as usize] == u32::MAX {
            let variable = self.diagram[edge as usize / 2].variable;
            let (high, low) = branches(self.diagram, edge, variable);
            let (with, without) = (self.minimal(high)?, self.minimal(low)?);
            let needing = self.unless_covered(with, without)?;
            self.known[edge as usize] = self.node(variable, needing, without)?;
        }
        Ok(self.known[edge as usize])
    }

    /// The sets of `family` that contain no set of `smaller`.
    fn unless_covered(&mut self, family: u32, mut smaller: u32) -> std::result::Result<u32, Full> {
        if family == NONE || family == smaller {
            return Ok(NONE);
        }
        // Minimal sets hold the empty one only if it is alone.
        if family == EMPTY {
            return Ok(EMPTY);
        }
        let node = self.table.nodes[family as usize];
        while self.table.nodes[smaller as usize].variable < node.variable {
            smaller = self.table.nodes[smaller as usize].low;
        }
        if smaller <= EMPTY || smaller == family {
            return Ok(if smaller == NONE { family } else { NONE });
        }
        if let Some(known) = self.table.recall(family, smaller) {
            return Ok(known);
        }
        let other = self.table.nodes[smaller as usize];
        let (high, rest) = if other.variable == node.variable {
            (self.unless_covered(node.high, other.high)?, other.low)
        } else {
            (node.high, smaller)
        };
        let below = (
            self.unless_covered(high, rest)?,
            self.unless_covered(node.low, rest)?,
        );
        let result = if below == (node.high, node.low) {
            family
        } else {
            self.node(node.variable, below.0, below.1)?
        };
        self.table.remember(family, smaller, result);
        Ok(result)
    }
}

impl CutSets {
    pub fn new(solver: &Solver) -> Result<Self> {
        let minimise = |module: &Module| {
            let mut minimiser = Minimiser {
                diagram: &module.nodes,
                table: Table::new(2, solver.limit),
                known: vec![u32::MAX; 2 * module.nodes.len()],
            };
            (
                minimiser.known[bdd::TRUE as usize],
                minimiser.known[bdd::FALSE as usize],
            ) = (EMPTY, NONE);
            let root = minimiser
                .minimal(module.root)
                .map_err(|Full| too_large(solver.limit))?;
            let (nodes, root) = minimiser.table.extract(root, 0);
            Ok(Module {
                nodes,
                root,
                variables: module.variables.clone(),
            })
        };
        solver
            .modules
            .iter()
            .map(minimise)
            .collect::<Result<_>>()
            .map(Self)
    }

    pub fn size(&self) -> usize {
        self.0.iter().map(|module| module.nodes.len()).sum()
    }

    /// Each node's value, module by module. `either` joins alternatives and `both` joins the parts of one set; `units`
    /// are the values of having no set and of the empty set.
    fn values<T: Clone>(
        &self,
        units: [T; 2],
        event: impl Fn(usize) -> T,
        either: impl Fn(T, &T) -> T,
        both: impl Fn(&T, &T) -> T,
    ) -> Vec<Vec<T>> {
        let mut all: Vec<Vec<T>> = Vec::new();
        for module in &self.0 {
            let own = |variable: &Variable| match *variable {
                Variable::Event(index) => event(index),
                Variable::Module(inner) => all[inner][self.0[inner].root as usize].clone(),
            };
            let (variables, mut values): (Vec<T>, _) =
                (module.variables.iter().map(own).collect(), units.to_vec());
            for node in &module.nodes[2..] {
                values.push(either(
                    both(
                        &variables[node.variable as usize],
                        &values[node.high as usize],
                    ),
                    &values[node.low as usize],
                ));
            }
            all.push(values);
        }
        all
    }

    /// One value for the whole family, without listing it.
    pub fn fold<T: Clone>(
        &self,
        units: [T; 2],
        event: impl Fn(usize) -> T,
        either: impl Fn(T, &T) -> T,
        both: impl Fn(&T, &T) -> T,
    ) -> T {
        let top = self.0.len() - 1;
        self.values(units, event, either, both)
            .swap_remove(top)
            .swap_remove(self.0[top].root as usize)
    }

    /// The sum over the sets of the product of their events' weights.
    pub fn sum(&self, weight: impl Fn(usize) -> f64) -> f64 {
        self.fold([0.0, 1.0], weight, |a, b| a + b, |a, b| a * b)
    }

    /// The sets in rising order of the sum of their events' costs, by a best-first search that never strays.
    pub fn cheapest_first(&self, cost: impl Fn(usize) -> f64) -> impl Iterator<Item = Vec<usize>> {
        // An infinite cost must stay apart from having no set.
        let cost = move |event: usize| cost(event).min(1e290);
        let least = self.values([f64::INFINITY, 0.0], &cost, |a, b| a.min(*b), |a, b| a + b);
        let top = (self.0.len() - 1, self.0[self.0.len() - 1].root);
        // A partial set: the events so far, their cost, and the nodes whose sets are still to be added.
        let mut partial = vec![(Vec::new(), 0.0, vec![top])];
        let priority = |bound: f64| std::cmp::Reverse(bound.abs().to_bits());
        let mut queue = BinaryHeap::from_iter((top.1 != NONE).then_some((priority(0.0), 0)));
        std::iter::from_fn(move || {
            let (mut events, mut spent, mut open): (Vec<usize>, f64, Vec<(usize, u32)>) =
                std::mem::take(&mut partial[queue.pop()?.1]);
            while let Some((index, number)) = open.pop() {
                let (module, node) = (&self.0[index], self.0[index].nodes[number as usize]);
                if number == EMPTY {
                    continue;
                }
                let (mut with, mut without) =
                    ((events.clone(), spent, open.clone()), (events, spent, open));
                with.2.push((index, node.high));
                without.2.push((index, node.low));
                match module.variables[node.variable as usize] {
                    Variable::Event(event) => {
                        (with.0, with.1) = ([with.0, vec![event]].concat(), spent + cost(event))
                    }
                    Variable::Module(inner) => with.2.push((inner, self.0[inner].root)),
                }
                let bound = |(_, spent, open): &(Vec<usize>, f64, Vec<(usize, u32)>)| {
                    spent
                        + open
                            .iter()
                            .map(|&(index, node)| least[index][node as usize])
                            .sum::<f64>()
                };
                let (better, worse) = if bound(&with) <= bound(&without) {
                    (with, without)
                } else {
                    (without, with)
                };
                if bound(&worse).is_finite() {
                    queue.push((priority(bound(&worse)), partial.len()));
                    partial.push(worse);
                }
                (events, spent, open) = better;
            }
            events.sort_unstable();
            Some(events)
        })
    }
}
