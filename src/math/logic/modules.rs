//! Rewrites a circuit so that as much of it as possible falls into modules: gates that share no event with the rest.

use super::{Circuit, Signal};
use rustc_hash::FxHashMap;

/// Returns the new circuit, its top, and which of its nodes are modules.
pub fn prepare(circuit: &Circuit, top: Signal) -> (Circuit, Signal, Vec<bool>) {
    let (mut circuit, mut top) = flattened(circuit, top);
    for _ in 0..8 {
        let before = size(&circuit, top);
        (circuit, top) = factored(&circuit, top);
        (circuit, top) = flattened(&circuit, top);
        if size(&circuit, top) >= before {
            break;
        }
    }
    for _ in 0..3 {
        (circuit, top) = grouped(&circuit, top);
    }
    let modules = find(&circuit, top);
    (circuit, top, modules)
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
            // Very long gates are left nested, since copying them level by level would take quadratic time.
            let inner = &copy.nodes[new.node()];
            if uses[old.node()] == 1
                && !new.is_negated()
                && inner.is_and()
                && inner.inputs.len() < 2000
            {
                merged.extend(&inner.inputs)
            } else {
                merged.push(new)
            }
        }
        copy.and(merged)
    })
}

/// Takes what all the ORs under an AND have in common out of them: (a or b) and (a or c) is a or (b and c).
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
        let parts: Vec<Vec<Signal>> = ors
            .iter()
            .map(|(_, new)| copy.nodes[new.node()].inputs.clone())
            .collect();
        let mut counts = FxHashMap::<Signal, usize>::default();
        parts
            .iter()
            .flatten()
            .for_each(|&part| *counts.entry(part).or_default() += 1);
        let mut common: Vec<Signal> = parts
            .first()
            .into_iter()
            .flatten()
            .copied()
            .filter(|part| counts[part] == parts.len())
            .collect();
        if parts.len() < 2 || common.is_empty() || !(node.is_and() || others.is_empty()) {
            return copy.at_least(node.least, inputs);
        }
        let rests: Vec<_> = parts
            .iter()
            .map(|own| {
                !copy.and(
                    own.iter()
                        .copied()
                        .filter(|part| counts[part] < parts.len())
                        .collect(),
                )
            })
            .collect();
        common.push(!copy.at_least(node.least - others.len(), rests));
        let joined = !copy.and(common);
        copy.and(
            others
                .into_iter()
                .map(|(_, new)| *new)
                .chain([joined])
                .collect(),
        )
    })
}

/// Gives modules that always appear together, in the same ANDs, an AND of their own.
fn grouped(circuit: &Circuit, top: Signal) -> (Circuit, Signal) {
    let (uses, modules) = (circuit.uses(top), find(circuit, top));
    let mut parents = FxHashMap::<Signal, Vec<usize>>::default();
    for (index, node) in circuit
        .nodes
        .iter()
        .enumerate()
        .filter(|(index, node)| uses[*index] > 0 && node.is_and())
    {
        node.inputs
            .iter()
            .filter(|input| modules[input.node()])
            .for_each(|&input| parents.entry(input).or_default().push(index));
    }
    parents.retain(|signal, parents| parents.len() == uses[signal.node()] as usize);
    circuit.rebuilt(top, |copy, index, inputs| {
        let node = &circuit.nodes[index];
        let (mut groups, mut positions) = (Vec::<Vec<Signal>>::new(), FxHashMap::default());
        for (old, new) in node.inputs.iter().zip(inputs) {
            let position = parents.get(old).map_or(groups.len(), |parents| {
                *positions.entry(parents).or_insert(groups.len())
            });
            groups.resize_with(groups.len().max(position + 1), Vec::new);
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

/// A gate is a module if everything under it is met only between entering and leaving it, in a depth-first walk
/// (Dutuit and Rauzy, 1996).
fn find(circuit: &Circuit, top: Signal) -> Vec<bool> {
    let count = circuit.nodes.len();
    let (mut entered, mut left, mut last_met, mut clock) =
        (vec![0u32; count], vec![0; count], vec![0; count], 1);
    let mut path = vec![(top.node(), 0)];
    entered[top.node()] = 1;
    while let Some((node, next)) = path.pop() {
        clock += 1;
        let Some(input) = circuit.nodes[node]
            .inputs
            .get(next)
            .map(|input| input.node())
        else {
            (left[node], last_met[node]) = (clock, clock);
            continue;
        };
        path.push((node, next + 1));
        last_met[input] = clock;
        if entered[input] == 0 {
            entered[input] = clock;
            path.push((input, 0));
        }
    }
    let (mut span, mut modules) = (vec![(u32::MAX, 0); count], vec![false; count]);
    for node in (0..count).filter(|&node| entered[node] > 0) {
        let below = circuit.nodes[node]
            .inputs
            .iter()
            .fold((u32::MAX, 0), |(from, to), input| {
                (from.min(span[input.node()].0), to.max(span[input.node()].1))
            });
        modules[node] = below.0 > entered[node] && below.1 < left[node];
        span[node] = (below.0.min(entered[node]), below.1.max(last_met[node]));
    }
    modules
}
