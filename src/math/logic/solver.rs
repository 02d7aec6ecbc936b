//! The diagrams of all modules, and the probabilities that follow from them.

use super::bdd::FLAG_BITS;
use super::diagram::{Diagram, Variable};
use super::lanes::Pass;
use super::modules::{self, Prepared};
use super::nodes::{Full, MOST_NODES, too_large};
use super::race::race;
use super::{Circuit, Signal};
use crate::error::Result;
use crate::math::numerics::Chance;
use crate::math::parallel::in_pool;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::OnceLock;

/// Each module comes after those in it. The last is the top.
pub struct Solver {
    pub(super) modules: Vec<Diagram>,
    /// One for each module, made when a sweep first needs it.
    passes: Vec<OnceLock<Pass>>,
    pub(super) limit: usize,
    /// The events that the top may depend on.
    pub events: Vec<usize>,
    /// Those of them whose occurrence may undo the top.
    pub negated: Vec<usize>,
}

/// The top event's probability with one event certain and with it impossible, and the derivative
/// between them.
#[derive(Clone, Copy)]
pub struct Importance {
    pub birnbaum: f64,
    pub with: f64,
    pub without: f64,
}

impl Importance {
    /// Of the top for itself.
    const OF_TOP: Self = Self {
        birnbaum: 1.0,
        with: 1.0,
        without: 0.0,
    };
}

/// What stands for a node of the circuit in the modules above it.
#[derive(Clone, Copy)]
struct StandIn {
    variable: Variable,
    /// Whether the variable is the node's negation.
    is_negated: bool,
}

struct Chances {
    /// Of each module's variables.
    variables: Vec<Vec<Chance>>,
    top: Chance,
}

/// The gates of the module at `head`, without those of the modules in it. Each comes after its
/// inputs.
pub(super) fn own_gates(circuit: &Circuit, head: usize, is_module: &[bool]) -> Vec<usize> {
    let mut gates = vec![head];
    let mut seen = FxHashSet::default();
    let mut next = 0;
    while next < gates.len() {
        let gate = gates[next];
        for input in circuit.nodes[gate].inputs.iter().map(|input| input.node()) {
            if !is_module[input] && seen.insert(input) {
                gates.push(input);
            }
        }
        next += 1;
    }
    gates.sort_unstable();
    gates
}

impl Solver {
    /// Fails if a module's diagram needs more than `limit` nodes, or far more steps than that.
    pub fn new(circuit: &Circuit, top: Signal, limit: usize) -> Result<Self> {
        let limit = limit.min(MOST_NODES);
        let mut solver = Self {
            modules: Vec::new(),
            passes: Vec::new(),
            limit,
            events: Vec::new(),
            negated: circuit.negated_events(top),
        };
        let Prepared {
            circuit,
            top,
            is_module,
        } = modules::prepare(circuit, top);
        // A gate's entry is read only if it heads a module, and is filled in before that.
        let mut stand_ins: Vec<StandIn> = circuit
            .nodes
            .iter()
            .map(|node| StandIn {
                variable: Variable::Event(node.event.unwrap_or(0)),
                is_negated: false,
            })
            .collect();
        let mut created = 0;
        let is_head = |&node: &usize| is_module[node] && circuit.nodes[node].event.is_none();
        for head in (1..circuit.nodes.len()).filter(is_head) {
            let gates = own_gates(&circuit, head, &is_module);
            let (attempt, root) = race(&circuit, &gates, limit).map_err(|Full| too_large(limit))?;
            created += attempt.table.nodes.len();
            let (nodes, root) = attempt.table.extract(root, FLAG_BITS);
            let order = &attempt.order;
            let variables = order.iter().map(|&node| stand_ins[node].variable).collect();
            let mut module = Diagram {
                nodes,
                root,
                variables,
            };
            module.swap_branches(|variable| stand_ins[order[variable]].is_negated);
            let is_negated = if head == top.node() {
                top.is_negated()
            } else {
                module.holds_with_no_event()
            };
            module.root ^= u32::from(is_negated);
            stand_ins[head] = StandIn {
                variable: Variable::Module(solver.modules.len()),
                is_negated,
            };
            solver.modules.push(module);
        }
        if solver.modules.is_empty() {
            let mut module = Diagram::without_gates(circuit.nodes[top.node()].event);
            module.root ^= u32::from(top.is_negated());
            solver.modules.push(module);
        }
        for variable in solver.modules.iter().flat_map(|module| &module.variables) {
            if let Variable::Event(event) = *variable {
                solver.events.push(event);
            }
        }
        solver
            .passes
            .resize_with(solver.modules.len(), OnceLock::new);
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

    fn chances(&self, events: &[Chance]) -> Chances {
        let mut variables = Vec::new();
        let mut outputs: Vec<Chance> = Vec::new();
        let mut scratch = Vec::new();
        for module in &self.modules {
            let own = module.inputs(events, &outputs);
            outputs.push(module.chance(&own, &mut scratch));
            variables.push(own);
        }
        Chances {
            variables,
            top: outputs[outputs.len() - 1],
        }
    }

    pub fn probability(&self, events: &[Chance]) -> Chance {
        self.chances(events).top
    }

    /// The same at each of some points. A module that is the same at all of them is summed once.
    pub fn probabilities(&self, points: &[Vec<Chance>]) -> Vec<Chance> {
        let mut outputs = vec![Vec::with_capacity(self.modules.len()); points.len()];
        let mut scratch = Vec::new();
        for (module, pass) in self.modules.iter().zip(&self.passes) {
            let inputs = points.iter().zip(&outputs);
            let inputs: Vec<_> = inputs
                .map(|(events, inner)| module.inputs(events, inner))
                .collect();
            let found = match &inputs[..] {
                [first, others @ ..] if others.iter().all(|other| other == first) => {
                    vec![module.chance(first, &mut scratch); points.len()]
                }
                _ => pass.get_or_init(|| Pass::of(module)).chances(&inputs),
            };
            for (outputs, chance) in outputs.iter_mut().zip(found) {
                outputs.push(chance);
            }
        }
        outputs.iter().map(|own| own[own.len() - 1]).collect()
    }

    /// The derivative of the top's probability by each event's, in one pass over each module.
    pub fn birnbaum(&self, events: &[Chance]) -> Vec<(usize, f64)> {
        let inputs = self.chances(events).variables;
        let mut found = Vec::new();
        let mut of_modules = vec![1.0; self.modules.len()];
        for (index, module) in self.modules.iter().enumerate().rev() {
            let outer = of_modules[index];
            for (variable, slope) in module.variables.iter().zip(module.slopes(&inputs[index])) {
                match *variable {
                    Variable::Event(event) => found.push((event, outer * slope)),
                    Variable::Module(inner) => of_modules[inner] = outer * slope,
                }
            }
        }
        found
    }

    /// Each event's importance. The conditional probabilities are computed in full, so one that is
    /// 0 is exactly 0.
    ///
    /// Modules are taken from the top down. Each is independent of the rest, so derivatives
    /// multiply, and the top's probability is the mean of those with and without the module, by the
    /// module's own chance.
    pub fn importance(&self, events: &[Chance]) -> Vec<(usize, Importance)> {
        let inputs = self.chances(events).variables;
        let mut found = Vec::new();
        let mut of_modules = vec![Importance::OF_TOP; self.modules.len()];
        for (index, module) in self.modules.iter().enumerate().rev() {
            let Importance {
                birnbaum,
                with,
                without,
            } = of_modules[index];
            let slopes = module.slopes(&inputs[index]);
            let of_variable = |scratch: &mut Vec<f64>, variable: usize| {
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
            let importances: Vec<_> = in_pool(|| {
                (0..module.variables.len())
                    .into_par_iter()
                    .map_init(Vec::new, of_variable)
                    .collect()
            });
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
