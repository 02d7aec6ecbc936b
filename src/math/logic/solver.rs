//! The diagrams of all modules, and the probabilities that follow from them.

use super::bdd::{Attempt, FALSE, TRUE};
use super::nodes::{MOST_NODES, Node};
use super::ordering::{self, RULES};
use super::{Circuit, Signal, modules};
use crate::error::{Error, Result};
use crate::math::numerics::Chance;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// What a diagram's variable stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    Event(usize),
    Module(usize),
}

/// A module's function. It is false when no event has occurred, unless it is the top, so that a module behaves like an
/// event in a cut set.
pub(super) struct Module {
    pub nodes: Vec<Node>,
    pub root: u32,
    pub variables: Vec<Variable>,
}

/// Each module comes after those in it. The last is the top.
pub struct Solver {
    pub(super) modules: Vec<Module>,
    pub(super) limit: usize,
    /// The events that the top may depend on.
    pub events: Vec<usize>,
    /// Those of them whose occurrence may undo the top.
    pub negated: Vec<usize>,
}

/// The top event's probability with one event certain and with it impossible, and the derivative between them.
pub struct Importance {
    pub birnbaum: f64,
    pub with: f64,
    pub without: f64,
}

pub(super) fn too_large(limit: usize) -> Error {
    invalid!("the decision diagram outgrows the limit of {limit} nodes")
        .hint("raise `max_nodes` if there is memory for it, at about 40 bytes a node")
}

/// The race is given up once the steps exceed the limit on nodes by this factor.
const STEPS_PER_NODE: usize = 4;

/// Races the rules of ordering. All get the same, growing budget of steps, since an early lead says little. Only when
/// their nodes together reach the limit do the hindmost drop out. Budgets are counts and not times, so the winner is
/// always the same.
fn race<'a>(circuit: &'a Circuit, gates: &'a [usize], limit: usize) -> Result<(Attempt<'a>, u32)> {
    let attempt = |rule| {
        Attempt::new(
            circuit,
            gates,
            ordering::Module { circuit, gates }.order(rule),
            limit,
        )
    };
    let mut first = attempt(0);
    let mut budget = if gates.len() == 1 { usize::MAX } else { 5000 };
    if let Ok(root) = first.proceed(budget) {
        return Ok((first, root));
    }
    let mut attempts: Vec<_> = [first].into_iter().chain((1..RULES).map(attempt)).collect();
    loop {
        budget += budget / 2;
        let roots: Vec<_> = attempts
            .par_iter_mut()
            .map(|attempt| attempt.proceed(budget).ok())
            .collect();
        let finished = roots
            .iter()
            .enumerate()
            .filter_map(|(index, root)| Some((attempts[index].table.nodes.len(), index, (*root)?)));
        if let Some((_, index, root)) = finished.min() {
            return Ok((attempts.swap_remove(index), root));
        }
        attempts.sort_by_key(|attempt| std::cmp::Reverse(attempt.gates_done));
        while attempts
            .iter()
            .map(|attempt| attempt.table.nodes.len())
            .sum::<usize>()
            >= limit
        {
            attempts.pop();
        }
        if attempts.is_empty() || budget / STEPS_PER_NODE > limit.max(10_000) {
            return Err(too_large(limit));
        }
    }
}

impl Solver {
    pub fn new(circuit: &Circuit, top: Signal, limit: usize) -> Result<Self> {
        let limit = limit.min(MOST_NODES);
        let mut solver = Self {
            modules: Vec::new(),
            limit,
            events: Vec::new(),
            negated: circuit.negated_events(top),
        };
        let (circuit, top, is_module) = modules::prepare(circuit, top);
        // For each node that is a variable: what it stands for, and whether that is the node's negation.
        let mut variables: Vec<_> = circuit
            .nodes
            .iter()
            .map(|node| (Variable::Event(node.event.unwrap_or(0)), false))
            .collect();
        let mut created = 0;
        for index in (1..circuit.nodes.len())
            .filter(|&index| is_module[index] && circuit.nodes[index].event.is_none())
        {
            let (mut gates, mut seen, mut next) = (vec![index], FxHashSet::default(), 0);
            while let Some(&gate) = gates.get(next) {
                gates.extend(
                    circuit.nodes[gate]
                        .inputs
                        .iter()
                        .map(|input| input.node())
                        .filter(|&input| !is_module[input] && seen.insert(input)),
                );
                next += 1;
            }
            gates.sort_unstable();
            let (attempt, root) = race(&circuit, &gates, limit)?;
            created += attempt.table.nodes.len();
            let (nodes, root) = attempt.table.extract(root, 1);
            let mut module = Module {
                nodes,
                root,
                variables: attempt
                    .order
                    .iter()
                    .map(|&node| variables[node].0)
                    .collect(),
            };
            module.swap_branches(
                &attempt
                    .order
                    .iter()
                    .map(|&node| variables[node].1)
                    .collect::<Vec<_>>(),
            );
            let negated = if index == top.node() {
                top.is_negated()
            } else {
                module.holds_with_no_event()
            };
            module.root ^= u32::from(negated);
            variables[index] = (Variable::Module(solver.modules.len()), negated);
            solver.modules.push(module);
        }
        if solver.modules.is_empty() {
            let terminal = Node {
                variable: super::nodes::BOTTOM,
                high: 0,
                low: 0,
            };
            let nodes = [
                terminal,
                Node {
                    variable: 0,
                    high: TRUE,
                    low: FALSE,
                },
            ][..if top.node() == 0 { 1 } else { 2 }]
                .to_vec();
            let root = 2 * (nodes.len() as u32 - 1) + u32::from(top.is_negated());
            solver.modules.push(Module {
                nodes,
                root,
                variables: circuit.nodes[top.node()]
                    .event
                    .map(Variable::Event)
                    .into_iter()
                    .collect(),
            });
        }
        let variables = solver.modules.iter().flat_map(|module| &module.variables);
        solver.events = variables
            .filter_map(|variable| {
                if let Variable::Event(event) = variable {
                    Some(*event)
                } else {
                    None
                }
            })
            .collect();
        solver.events.sort_unstable();
        solver
            .negated
            .retain(|event| solver.events.binary_search(event).is_ok());
        tracing::info!(
            modules = solver.modules.len(),
            created,
            kept = solver.size(),
            "built the decision diagram"
        );
        Ok(solver)
    }

    pub fn size(&self) -> usize {
        self.modules.iter().map(|module| module.nodes.len()).sum()
    }

    /// The chance of each module's variables, and last the top's alone.
    fn chances(&self, events: &[Chance]) -> (Vec<Vec<Chance>>, Chance) {
        let (mut inputs, mut outputs, mut scratch) = (Vec::new(), Vec::<Chance>::new(), Vec::new());
        for module in &self.modules {
            let chance = |variable: &Variable| match *variable {
                Variable::Event(event) => events[event],
                Variable::Module(inner) => outputs[inner],
            };
            inputs.push(module.variables.iter().map(chance).collect::<Vec<_>>());
            outputs.push(module.chance(&inputs[inputs.len() - 1], &mut scratch));
        }
        (inputs, outputs[outputs.len() - 1])
    }

    pub fn probability(&self, events: &[Chance]) -> Chance {
        self.chances(events).1
    }

    /// Each event's importance. The conditional probabilities are computed in full, so one that is 0 is exactly 0.
    pub fn importance(&self, events: &[Chance]) -> Vec<(usize, Importance)> {
        let (inputs, mut found) = (self.chances(events).0, Vec::new());
        let mut of_modules: Vec<_> = self
            .modules
            .iter()
            .map(|_| Importance {
                birnbaum: 1.0,
                with: 1.0,
                without: 0.0,
            })
            .collect();
        for (index, module) in self.modules.iter().enumerate().rev() {
            let Importance {
                birnbaum,
                with,
                without,
            } = of_modules[index];
            let slopes = module.slopes(&inputs[index]);
            let of_variable = |scratch: &mut Vec<Chance>, variable: usize| {
                let mut given = |fixed: Chance| {
                    let mut chances = inputs[index].clone();
                    chances[variable] = fixed;
                    let own = module.chance(&chances, scratch);
                    own.yes * with + own.no * without
                };
                Importance {
                    birnbaum: birnbaum * slopes[variable],
                    with: given(Chance::CERTAIN),
                    without: given(Chance::NEVER),
                }
            };
            let importances: Vec<_> = (0..module.variables.len())
                .into_par_iter()
                .map_init(Vec::new, of_variable)
                .collect();
            for (variable, importance) in module.variables.iter().zip(importances) {
                match *variable {
                    Variable::Event(event) => found.push((event, importance)),
                    Variable::Module(inner) => of_modules[inner] = importance,
                }
            }
        }
        found.sort_by_key(|(event, _)| *event);
        found
    }
}

fn along(edge: u32, chances: &[Chance]) -> Chance {
    let chance = chances[edge as usize / 2];
    if edge % 2 == 1 { chance.not() } else { chance }
}

impl Module {
    /// Negates some variables. High edges may then be complemented, which only building a diagram cannot bear.
    fn swap_branches(&mut self, negated: &[bool]) {
        self.nodes[1..]
            .iter_mut()
            .filter(|node| negated[node.variable as usize])
            .for_each(|node| std::mem::swap(&mut node.high, &mut node.low));
    }

    fn holds_with_no_event(&self) -> bool {
        let lowest = std::iter::successors(Some(self.root), |&edge| {
            (edge > FALSE).then(|| self.nodes[edge as usize / 2].low ^ edge & 1)
        });
        lowest.last() == Some(TRUE)
    }

    fn chance(&self, variables: &[Chance], nodes: &mut Vec<Chance>) -> Chance {
        nodes.clear();
        nodes.push(Chance::CERTAIN);
        for node in &self.nodes[1..] {
            let (own, high, low) = (
                variables[node.variable as usize],
                along(node.high, nodes),
                along(node.low, nodes),
            );
            nodes.push(Chance {
                yes: own.yes * high.yes + own.no * low.yes,
                no: own.yes * high.no + own.no * low.no,
            });
        }
        let root = along(self.root, nodes);
        Chance::weighing(root.yes, root.no)
    }

    /// The derivative of the module's probability by each variable's, in one pass from the root down.
    fn slopes(&self, variables: &[Chance]) -> Vec<f64> {
        let (mut chances, mut slopes, mut weights) = (
            Vec::new(),
            vec![0.0; variables.len()],
            vec![0.0; self.nodes.len()],
        );
        self.chance(variables, &mut chances);
        let sign = |edge: u32| if edge % 2 == 1 { -1.0 } else { 1.0 };
        weights[self.root as usize / 2] = sign(self.root);
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let (own, high, low, weight) = (
                variables[node.variable as usize],
                along(node.high, &chances),
                along(node.low, &chances),
                weights[index],
            );
            slopes[node.variable as usize] += weight
                * if high.yes + low.yes < 1.0 {
                    high.yes - low.yes
                } else {
                    low.no - high.no
                };
            weights[node.high as usize / 2] += weight * own.yes * sign(node.high);
            weights[node.low as usize / 2] += weight * own.no * sign(node.low);
        }
        slopes
    }
}
