//! Minimal cut sets, as zero-suppressed diagrams (Minato, 1993), by Rauzy's algorithm (1993).
//!
//! A cut set is a set of events that causes the top when they occur and no others do. It is minimal
//! if no subset does.

use super::bdd::{self, branches};
use super::diagram::{Diagram, Variable};
use super::nodes::{Full, Node, Table, too_large};
use super::solver::Solver;
use crate::error::Result;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The family with no set, and the one whose only set is empty.
const NONE: u32 = 0;
const EMPTY: u32 = 1;
const TERMINALS: usize = 2;
/// A family that has not been worked out yet.
const UNKNOWN: u32 = u32::MAX;
/// Costs are held below this, since an infinite cost must stay apart from having no set.
const MAX_COST: f64 = 1e290;

/// The sets of one module. A node has those of `low`, and those of `high` with its variable added.
struct Family {
    nodes: Vec<Node>,
    root: u32,
    variables: Vec<Variable>,
}

pub struct CutSets {
    /// Each comes after those in it. The last is the top.
    modules: Vec<Family>,
}

/// A node of one module's family.
#[derive(Clone, Copy)]
struct Place {
    module: usize,
    node: u32,
}

/// A set that is being put together.
#[derive(Clone, Default)]
struct Partial {
    events: Vec<usize>,
    /// The cost of those events.
    spent: f64,
    /// The nodes from each of which a set is still to be added.
    open: Vec<Place>,
}

impl Partial {
    /// The cost of its cheapest completion, from the `least` cost at each node.
    fn bound(&self, least: &[Vec<f64>]) -> f64 {
        let to_come = self
            .open
            .iter()
            .map(|place| least[place.module][place.node as usize]);
        self.spent + to_come.sum::<f64>()
    }
}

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

    /// The minimal sets of a function: those with its first variable false, and with that variable
    /// added, those with it true that contain none of the former.
    fn minimal(&mut self, edge: u32) -> std::result::Result<u32, Full> {
        if self.known[edge as usize] == UNKNOWN {
            let variable = self.diagram[edge as usize / 2].variable;
            let (high, low) = branches(self.diagram, edge, variable);
            let with = self.minimal(high)?;
            let without = self.minimal(low)?;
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
        let high = self.unless_covered(high, rest)?;
        let low = self.unless_covered(node.low, rest)?;
        let result = if (high, low) == (node.high, node.low) {
            family
        } else {
            self.node(node.variable, high, low)?
        };
        self.table.remember(family, smaller, result);
        Ok(result)
    }
}

impl Family {
    fn new(diagram: &Diagram, limit: usize) -> Result<Self> {
        let mut known = vec![UNKNOWN; 2 * diagram.nodes.len()];
        known[bdd::TRUE as usize] = EMPTY;
        known[bdd::FALSE as usize] = NONE;
        let mut minimiser = Minimiser {
            diagram: &diagram.nodes,
            table: Table::new(TERMINALS, limit),
            known,
        };
        let root = minimiser
            .minimal(diagram.root)
            .map_err(|Full| too_large(limit))?;
        // These edges are never complemented, so they have no flag.
        let (nodes, root) = minimiser.table.extract(root, 0);
        Ok(Self {
            nodes,
            root,
            variables: diagram.variables.clone(),
        })
    }
}

impl CutSets {
    pub fn new(solver: &Solver) -> Result<Self> {
        let families = solver
            .modules
            .iter()
            .map(|diagram| Family::new(diagram, solver.limit));
        Ok(Self {
            modules: families.collect::<Result<_>>()?,
        })
    }

    pub fn size(&self) -> usize {
        self.modules.iter().map(|module| module.nodes.len()).sum()
    }

    fn root_of(&self, module: usize) -> Place {
        Place {
            module,
            node: self.modules[module].root,
        }
    }

    /// Each node's value, module by module. `either` joins alternatives and `both` joins the parts
    /// of one set; `units` are the values of having no set and of the empty set.
    fn values<T: Clone>(
        &self,
        units: [T; 2],
        event: impl Fn(usize) -> T,
        either: impl Fn(T, &T) -> T,
        both: impl Fn(&T, &T) -> T,
    ) -> Vec<Vec<T>> {
        let mut all: Vec<Vec<T>> = Vec::new();
        for module in &self.modules {
            let own = |variable: &Variable| match *variable {
                Variable::Event(index) => event(index),
                Variable::Module(inner) => all[inner][self.modules[inner].root as usize].clone(),
            };
            let variables: Vec<T> = module.variables.iter().map(own).collect();
            let mut values = units.to_vec();
            for node in &module.nodes[TERMINALS..] {
                let with = both(
                    &variables[node.variable as usize],
                    &values[node.high as usize],
                );
                values.push(either(with, &values[node.low as usize]));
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
        let top = self.modules.len() - 1;
        self.values(units, event, either, both)
            .swap_remove(top)
            .swap_remove(self.modules[top].root as usize)
    }

    /// The sum over the sets of the product of their events' weights.
    pub fn sum(&self, weight: impl Fn(usize) -> f64) -> f64 {
        self.fold([0.0, 1.0], weight, |a, b| a + b, |a, b| a * b)
    }

    /// The sets in rising order of the sum of their events' costs, by a best-first search that
    /// never strays.
    pub fn cheapest_first(&self, cost: impl Fn(usize) -> f64) -> impl Iterator<Item = Vec<usize>> {
        let cost = move |event: usize| cost(event).min(MAX_COST);
        let least = self.values([f64::INFINITY, 0.0], &cost, |a, b| a.min(*b), |a, b| a + b);
        let top = self.root_of(self.modules.len() - 1);
        // The branches not taken, and a queue of their positions. Floats ≥ 0 sort as their bits do.
        let mut waiting = vec![Partial {
            events: Vec::new(),
            spent: 0.0,
            open: vec![top],
        }];
        let priority = |bound: f64| Reverse(bound.abs().to_bits());
        let mut queue: BinaryHeap<(Reverse<u64>, usize)> = BinaryHeap::new();
        if top.node != NONE {
            queue.push((priority(0.0), 0));
        }
        std::iter::from_fn(move || {
            let (_, position) = queue.pop()?;
            let mut set = std::mem::take(&mut waiting[position]);
            while let Some(place) = set.open.pop() {
                if place.node == EMPTY {
                    continue;
                }
                let (with, without) = self.branch(set, place, &cost);
                let (better, worse) = if with.bound(&least) <= without.bound(&least) {
                    (with, without)
                } else {
                    (without, with)
                };
                let bound = worse.bound(&least);
                if bound.is_finite() {
                    queue.push((priority(bound), waiting.len()));
                    waiting.push(worse);
                }
                set = better;
            }
            set.events.sort_unstable();
            Some(set.events)
        })
    }

    /// A partial set carried on from `place`: with the variable there, and without it.
    fn branch(
        &self,
        set: Partial,
        place: Place,
        cost: &impl Fn(usize) -> f64,
    ) -> (Partial, Partial) {
        let family = &self.modules[place.module];
        let node = family.nodes[place.node as usize];
        let mut with = set.clone();
        let mut without = set;
        with.open.push(Place {
            node: node.high,
            ..place
        });
        without.open.push(Place {
            node: node.low,
            ..place
        });
        match family.variables[node.variable as usize] {
            Variable::Event(event) => {
                with.events.push(event);
                with.spent += cost(event);
            }
            Variable::Module(inner) => with.open.push(self.root_of(inner)),
        }
        (with, without)
    }
}
