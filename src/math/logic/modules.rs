//! Rewrites a circuit so that as much of it as possible falls into modules: gates that share no
//! event with the rest.

use super::{Circuit, Signal};
use rustc_hash::FxHashMap;

/// The most rounds of factoring, which ends sooner once the circuit stops shrinking.
const FACTORING_ROUNDS: usize = 8;
/// A group may itself be a module that joins a group, so grouping is repeated.
const GROUPING_ROUNDS: usize = 3;
/// Gates with this many inputs are left nested, since copying them level by level would take
/// quadratic time.
const LONG_GATE: usize = 2000;

pub struct Prepared {
    pub circuit: Circuit,
    pub top: Signal,
    /// For each node. An event is a module too.
    pub is_module: Vec<bool>,
}

pub fn prepare(circuit: &Circuit, top: Signal) -> Prepared {
    let (mut circuit, mut top) = flattened(circuit, top);
    for _ in 0..FACTORING_ROUNDS {
        let before = size(&circuit, top);
        (circuit, top) = factored(&circuit, top);
        (circuit, top) = flattened(&circuit, top);
        if size(&circuit, top) >= before {
            break;
        }
    }
    for _ in 0..GROUPING_ROUNDS {
        (circuit, top) = grouped(&circuit, top);
    }
    let is_module = find(&circuit, top);
    Prepared {
        circuit,
        top,
        is_module,
    }
}

fn size(circuit: &Circuit, top: Signal) -> u32 {
    circuit.uses(top).iter().sum()
}

/// Merges each AND that only one other AND uses into that one.
fn flattened(circuit: &Circuit, top: Signal) -> (Circuit, Signal) {
    let uses = circuit.uses(top);
    circuit.rebuilt(top, |copy, index, inputs| {
        let node = &circuit.nodes[index];
        if !node.is_and() {
            return copy.at_least(node.least, inputs);
        }
        let mut merged = Vec::new();
        for (old, new) in node.inputs.iter().zip(inputs) {
            let inner = &copy.nodes[new.node()];
            if uses[old.node()] == 1
                && !new.is_negated()
                && inner.is_and()
                && inner.inputs.len() < LONG_GATE
            {
                merged.extend(&inner.inputs)
            } else {
                merged.push(new)
            }
        }
        copy.and(merged)
    })
}

/// Takes what all the ORs under an AND have in common out of them:
/// (a or b) and (a or c) is a or (b and c).
fn factored(circuit: &Circuit, top: Signal) -> (Circuit, Signal) {
    let uses = circuit.uses(top);
    circuit.rebuilt(top, |copy, index, inputs| {
        let node = &circuit.nodes[index];
        let is_own_or = |old: &Signal, new: &Signal| {
            uses[old.node()] == 1 && new.is_negated() && copy.nodes[new.node()].is_and()
        };
        let (ors, others): (Vec<_>, Vec<_>) = node
            .inputs
            .iter()
            .zip(&inputs)
            .partition(|(old, new)| is_own_or(old, new));
        // An OR is stored as a negated AND, so these are the negations of its inputs.
        let parts: Vec<Vec<Signal>> = ors
            .iter()
            .map(|(_, new)| copy.nodes[new.node()].inputs.clone())
            .collect();
        let mut counts = FxHashMap::<Signal, usize>::default();
        for &part in parts.iter().flatten() {
            *counts.entry(part).or_default() += 1;
        }
        let mut common: Vec<Signal> = parts
            .first()
            .into_iter()
            .flatten()
            .copied()
            .filter(|part| counts[part] == parts.len())
            .collect();
        // A vote can be factored too, but only if all its inputs are such ORs.
        if parts.len() < 2 || common.is_empty() || !(node.is_and() || others.is_empty()) {
            return copy.at_least(node.least, inputs);
        }
        let mut rests = Vec::with_capacity(parts.len());
        for own in &parts {
            let rest = own
                .iter()
                .copied()
                .filter(|part| counts[part] < parts.len());
            rests.push(!copy.and(rest.collect()));
        }
        common.push(!copy.at_least(node.least - others.len(), rests));
        let joined = !copy.and(common);
        let untouched = others.into_iter().map(|(_, new)| *new);
        copy.and(untouched.chain([joined]).collect())
    })
}

/// Gives modules that always appear together, in the same ANDs, an AND of their own.
fn grouped(circuit: &Circuit, top: Signal) -> (Circuit, Signal) {
    let uses = circuit.uses(top);
    let is_module = find(circuit, top);
    let mut parents = FxHashMap::<Signal, Vec<usize>>::default();
    for (index, node) in circuit.nodes.iter().enumerate() {
        if uses[index] > 0 && node.is_and() {
            for &input in node.inputs.iter().filter(|input| is_module[input.node()]) {
                parents.entry(input).or_default().push(index);
            }
        }
    }
    // A module that is also used in any other way stays on its own.
    parents.retain(|signal, parents| parents.len() == uses[signal.node()] as usize);
    circuit.rebuilt(top, |copy, index, inputs| {
        let node = &circuit.nodes[index];
        let mut groups: Vec<Vec<Signal>> = Vec::new();
        let mut positions = FxHashMap::<&Vec<usize>, usize>::default();
        for (old, new) in node.inputs.iter().zip(inputs) {
            let position = match parents.get(old) {
                Some(own) => *positions.entry(own).or_insert(groups.len()),
                None => groups.len(),
            };
            if position == groups.len() {
                groups.push(Vec::new());
            }
            groups[position].push(new);
        }
        let inputs: Vec<_> = groups.into_iter().map(|group| copy.and(group)).collect();
        if node.is_and() {
            copy.and(inputs)
        } else {
            copy.at_least(node.least, inputs)
        }
    })
}

/// The first and the last time at which a walk meets any of some nodes.
#[derive(Clone, Copy)]
struct Meetings {
    first: u32,
    last: u32,
}

impl Meetings {
    const NONE: Self = Self {
        first: u32::MAX,
        last: 0,
    };

    fn join(self, other: Self) -> Self {
        Self {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
        }
    }
}

/// A gate is a module if everything under it is met only between entering and leaving it, in a
/// depth-first walk (Dutuit and Rauzy, 1996).
fn find(circuit: &Circuit, top: Signal) -> Vec<bool> {
    let count = circuit.nodes.len();
    // Times on the clock, where 0 is never.
    let mut entered = vec![0u32; count];
    let mut left = vec![0u32; count];
    let mut last_met = vec![0u32; count];
    let mut clock = 1;
    entered[top.node()] = clock;
    // Each node on the path, with the position of its next input.
    let mut path = vec![(top.node(), 0)];
    while let Some((node, next)) = path.pop() {
        clock += 1;
        let Some(input) = circuit.nodes[node]
            .inputs
            .get(next)
            .map(|input| input.node())
        else {
            left[node] = clock;
            last_met[node] = clock;
            continue;
        };
        path.push((node, next + 1));
        last_met[input] = clock;
        if entered[input] == 0 {
            entered[input] = clock;
            path.push((input, 0));
        }
    }
    // For each node together with everything under it.
    let mut meetings = vec![Meetings::NONE; count];
    let mut is_module = vec![false; count];
    for node in (0..count).filter(|&node| entered[node] > 0) {
        let inputs = circuit.nodes[node].inputs.iter();
        let below = inputs
            .map(|input| meetings[input.node()])
            .fold(Meetings::NONE, Meetings::join);
        is_module[node] = below.first > entered[node] && below.last < left[node];
        meetings[node] = below.join(Meetings {
            first: entered[node],
            last: last_met[node],
        });
    }
    is_module
}
