//! The fastest attack.
//!
//! A plan takes one input of each OR. Its leaves run side by side, each once, except that in a
//! sequence the leaves that an input adds wait for all those before them. The plan takes as long as
//! its longest chain of waiting.

use super::leaves::Best;
use crate::error::Result;
use crate::math::logic::{Connective, Part, Structure};
use crate::math::numerics::graph::dependency_order;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The most plans that are compared at one gate. Only gates above shared leaves keep more than one.
const MAX_PLANS: usize = 20_000;

/// Each leaf, with the leaves that it waits for.
type Plan = BTreeMap<usize, BTreeSet<usize>>;

/// Infinite if two sequences demand opposite orders.
fn duration(plan: &Plan, times: &[Option<f64>]) -> f64 {
    let Ok(order) = dependency_order(times.len(), plan.keys().copied(), |leaf| {
        plan[&leaf].iter().copied().collect()
    }) else {
        return f64::INFINITY;
    };
    let mut ends = BTreeMap::<usize, f64>::new();
    for leaf in order {
        let start = plan[&leaf]
            .iter()
            .map(|earlier| ends[earlier])
            .fold(0.0, f64::max);
        ends.insert(leaf, times[leaf].unwrap_or(0.0) + start);
    }
    ends.into_values().fold(0.0, f64::max)
}

fn joined(first: &Plan, second: &Plan, in_order: bool) -> Plan {
    let mut plan = first.clone();
    for (&leaf, waits) in second {
        match plan.get_mut(&leaf) {
            // An earlier input of the sequence has done this leaf already.
            Some(_) if in_order => {}
            Some(own) => own.extend(waits),
            None => {
                let mut waits = waits.clone();
                if in_order {
                    waits.extend(first.keys());
                }
                plan.insert(leaf, waits);
            }
        }
    }
    plan
}

/// How many paths lead from the goal to each part. A leaf with only one is not shared.
fn path_counts(structure: &Structure, goal: usize, order: &[usize]) -> HashMap<Part, f64> {
    let mut paths = HashMap::from([(Part::Gate(goal), 1.0f64)]);
    for &gate in order.iter().rev() {
        let own = paths[&Part::Gate(gate)];
        for &input in &structure.gates[gate].inputs {
            *paths.entry(input).or_default() += own;
        }
    }
    paths
}

/// The fastest plan, and of those that tie, one with the fewest leaves.
fn quickest(plans: Vec<Plan>, times: &[Option<f64>]) -> Option<Plan> {
    plans
        .into_iter()
        .map(|plan| (duration(&plan, times), plan))
        .min_by(|(time_a, a), (time_b, b)| time_a.total_cmp(time_b).then(a.len().cmp(&b.len())))
        .map(|(_, plan)| plan)
}

/// The duration and the leaves of the fastest plan. A leaf with no time cannot be done.
///
/// Plans are built from the leaves up. Of a gate's plans with no shared leaf only the fastest is
/// kept, while those with one are all kept, since the best of them depends on the rest of the
/// attack.
pub fn fastest(structure: &Structure, goal: usize, times: &[Option<f64>]) -> Result<Option<Best>> {
    let order = structure.ordered([goal])?;
    let paths = path_counts(structure, goal, &order);
    // With no sequence a plan lasts as long as its slowest leaf, and sharing changes nothing.
    let has_sequence = order
        .iter()
        .any(|&gate| structure.gates[gate].connective == Connective::Sequence);
    let mut plans = vec![Vec::<Plan>::new(); structure.gates.len()];
    for &index in &order {
        let gate = &structure.gates[index];
        let mut own = if gate.connective == Connective::Or {
            Vec::new()
        } else {
            vec![Plan::new()]
        };
        for &input in &gate.inputs {
            let options = match input {
                Part::Event(leaf) if times[leaf].is_some() => {
                    vec![Plan::from([(leaf, BTreeSet::new())])]
                }
                Part::Event(_) => Vec::new(),
                Part::Gate(inner) => plans[inner].clone(),
            };
            if gate.connective == Connective::Or {
                own.extend(options);
            } else if own.len() * options.len() <= MAX_PLANS {
                own = own
                    .iter()
                    .flat_map(|first| {
                        options.iter().map(|second| {
                            joined(first, second, gate.connective == Connective::Sequence)
                        })
                    })
                    .collect();
            } else {
                return Err(invalid!(
                    "shared leaves leave more than {MAX_PLANS} plans to compare under this gate"
                )
                .at(&gate.place));
            }
            own.sort();
            own.dedup();
        }
        let is_private = |plan: &Plan| {
            !has_sequence || plan.keys().all(|&leaf| paths[&Part::Event(leaf)] == 1.0)
        };
        let (private, shared): (Vec<_>, Vec<_>) = own
            .into_iter()
            .partition(|plan| index == goal || is_private(plan));
        plans[index] = quickest(private, times).into_iter().chain(shared).collect();
    }
    let best = plans[goal].first().map(|plan| Best {
        amount: duration(plan, times),
        leaves: plan.keys().copied().collect(),
    });
    Ok(best.filter(|best| best.amount.is_finite()))
}
