//! A lower and an upper bound on the probability of a circuit whose diagram is too large.
//!
//! A module is solved exactly if a small diagram will do. Otherwise it is pruned, less and less,
//! for as long as there is room. Room is counted in nodes and steps, so the bounds are always the
//! same.

use super::modules::{self, Prepared};
use super::nodes::{MOST_NODES, Node};
use super::ordering::{Module, RULES};
use super::pruned::{Pruned, Side};
use super::race::race;
use super::solver::own_gates;
use super::{Circuit, Signal};
use crate::error::Result;
use crate::math::numerics::Chance;
use crate::math::parallel::in_pool;

/// The limit on nodes is divided by these: for the exact diagram, and for each pruned one.
const EXACT_SHARE: usize = 10;
const PRUNED_SHARE: usize = 4;
/// The pairs that a pruned diagram may look at, for each node that it may have.
const PAIRS_PER_NODE: usize = 4;
/// Once a diagram has this share of its room, only the best order goes on.
const RACE_SHARE: usize = 10;
/// Bounds this close, relatively, are not worth another round.
const CLOSE_ENOUGH: f64 = 1e-9;
/// The share by which the bounds are moved apart, for the rounding of up to a million variables.
const ROUNDING: f64 = 1e-9;
/// The same where nothing was pruned.
const EXACT_ROUNDING: f64 = 1e-12;

/// Each end has its complement, so that both keep their digits.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub lower: Chance,
    pub upper: Chance,
}

impl Bounds {
    const UNKNOWN: Self = Self {
        lower: Chance::NEVER,
        upper: Chance::CERTAIN,
    };

    fn exactly(chance: Chance) -> Self {
        Self {
            lower: chance,
            upper: chance,
        }
    }

    fn negated_if(self, negate: bool) -> Self {
        if negate {
            Self {
                lower: self.upper.not(),
                upper: self.lower.not(),
            }
        } else {
            self
        }
    }

    /// The gap between them, where it has the more digits.
    fn gap(self) -> f64 {
        if self.upper.yes < 0.5 {
            self.upper.yes - self.lower.yes
        } else {
            self.lower.no - self.upper.no
        }
    }

    fn within(self, other: Self) -> Self {
        let (a, b) = (self, other);
        Self {
            lower: Chance {
                yes: a.lower.yes.max(b.lower.yes),
                no: a.lower.no.min(b.lower.no),
            },
            upper: Chance {
                yes: a.upper.yes.min(b.upper.yes),
                no: a.upper.no.max(b.upper.no),
            },
        }
    }

    /// Of an edge, when each node may take either end of its variable's bounds.
    fn of_edge(nodes: &[Node], edge: u32, variables: &[Self]) -> Self {
        let extremes = |pick: fn(f64, f64) -> f64| {
            let mut sides = vec![1.0, 0.0];
            for node in &nodes[1..=edge as usize / 2] {
                let Self { lower, upper } = variables[node.variable as usize];
                let side = |flip: u32| {
                    let (high, low) = (
                        sides[(node.high ^ flip) as usize],
                        sides[(node.low ^ flip) as usize],
                    );
                    pick(
                        lower.yes * high + lower.no * low,
                        upper.yes * high + upper.no * low,
                    )
                    .min(1.0)
                };
                sides.extend([side(0), side(1)]);
            }
            Chance {
                yes: sides[edge as usize],
                no: sides[edge as usize ^ 1],
            }
        };
        let (least, most) = (extremes(f64::min), extremes(f64::max));
        Self {
            lower: Chance {
                yes: least.yes,
                no: most.no,
            },
            upper: Chance {
                yes: most.yes,
                no: least.no,
            },
        }
    }

    /// The two probabilities, moved apart by what rounding could have hidden.
    pub fn ends(self) -> [f64; 2] {
        let margin = if self.gap() > 0.0 {
            ROUNDING
        } else {
            EXACT_ROUNDING
        };
        [
            self.lower.yes * (1.0 - margin),
            (self.upper.yes * (1.0 + margin)).min(1.0),
        ]
    }
}

/// One round's result under one order.
struct Round {
    bounds: Bounds,
    nodes: usize,
}

/// `None` if there is no room. `known` has the bounds of the circuit's nodes.
fn round(
    module: &Module,
    order: &[usize],
    known: &[Bounds],
    width: usize,
    room: usize,
) -> Option<Round> {
    let variables: Vec<_> = order.iter().map(|&node| known[node]).collect();
    let middle =
        |own: &Bounds| Chance::weighing(own.lower.yes + own.upper.yes, own.lower.no + own.upper.no);
    let rough: Vec<_> = variables.iter().map(middle).collect();
    let build = |side| {
        let mut pruned = Pruned::new(&rough, width, room, PAIRS_PER_NODE * room);
        let edge = pruned
            .build(module.circuit, module.gates, order, side)
            .ok()?;
        let nodes = std::mem::take(&mut pruned.table.nodes);
        drop(pruned);
        Some(Round {
            bounds: Bounds::of_edge(&nodes, edge, &variables),
            nodes: nodes.len(),
        })
    };
    let (below, above) = in_pool(|| rayon::join(|| build(Side::Lower), || build(Side::Upper)));
    let (below, above) = (below?, above?);
    Some(Round {
        bounds: Bounds {
            lower: below.bounds.lower,
            upper: above.bounds.upper,
        },
        nodes: below.nodes.max(above.nodes),
    })
}

fn of_module(module: &Module, known: &[Bounds], limit: usize) -> Bounds {
    if let Ok((attempt, root)) = race(module.circuit, module.gates, limit.div_ceil(EXACT_SHARE)) {
        let variables: Vec<_> = attempt.order.iter().map(|&node| known[node]).collect();
        return Bounds::of_edge(&attempt.table.nodes, root, &variables);
    }
    let room = limit / PRUNED_SHARE;
    let mut orders: Vec<_> = RULES.into_iter().map(|rule| module.order(rule)).collect();
    let mut best = Bounds::UNKNOWN;
    let (mut width, mut nodes_before) = (1, 0);
    while !orders.is_empty() && best.gap() > CLOSE_ENOUGH * best.upper.yes.min(best.lower.no) {
        let mut rounds: Vec<_> = orders
            .into_iter()
            .filter_map(|order| Some((round(module, &order, known, width, room)?, order)))
            .collect();
        for (round, _) in &rounds {
            best = best.within(round.bounds);
            tracing::debug!(
                width,
                round.nodes,
                lower = round.bounds.lower.yes,
                upper = round.bounds.upper.yes,
                "pruned"
            );
        }
        rounds.sort_by(|(a, _), (b, _)| a.bounds.gap().total_cmp(&b.bounds.gap()));
        let nodes = rounds.first().map_or(0, |(round, _)| round.nodes);
        // Either the width no longer binds, or twice the width would not fit.
        if nodes == nodes_before || nodes + nodes / 2 > room {
            break;
        }
        if nodes > room / RACE_SHARE {
            rounds.truncate(1);
        }
        nodes_before = nodes;
        orders = rounds.into_iter().map(|(_, order)| order).collect();
        width *= 2;
    }
    best
}

/// `chances` is told which events are needed, and gives those of all.
pub fn bounds(
    circuit: &Circuit,
    top: Signal,
    limit: usize,
    chances: impl FnOnce(&[usize]) -> Result<Vec<Chance>>,
) -> Result<Bounds> {
    let Prepared {
        circuit,
        top,
        is_module,
    } = modules::prepare(circuit, top);
    let nodes = || (1..circuit.nodes.len()).filter(|&node| is_module[node]);
    let events: Vec<_> = nodes()
        .filter_map(|node| circuit.nodes[node].event)
        .collect();
    let chances = chances(&events)?;
    let mut known = vec![Bounds::exactly(Chance::CERTAIN); circuit.nodes.len()];
    for node in nodes() {
        known[node] = match circuit.nodes[node].event {
            Some(event) => Bounds::exactly(chances[event]),
            None => {
                let gates = &own_gates(&circuit, node, &is_module);
                of_module(
                    &Module {
                        circuit: &circuit,
                        gates,
                    },
                    &known,
                    limit.min(MOST_NODES),
                )
            }
        };
    }
    Ok(known[top.node()].negated_if(top.is_negated()))
}
