//! Where the effects of dependencies can meet.

use super::network::{Kind, Node};

/// For each of `dependencies`, the nodes that its effects can reach and that mind their order.
pub(super) fn stakes(
    nodes: &[Node],
    actors: &[Vec<usize>],
    dependencies: &[usize],
) -> Vec<Vec<usize>> {
    let mut effects = vec![Vec::new(); nodes.len()];
    for (number, node) in nodes.iter().enumerate() {
        let mut causes = &node.inputs[..];
        if let Kind::Dependency(_) = node.kind {
            effects[number].push(causes[0]);
            causes = &causes[1..];
        }
        for &cause in causes {
            effects[cause].push(number);
        }
        if node.kind == Kind::Spare {
            // Those that may take its spares, or wake it.
            let others = node
                .inputs
                .iter()
                .chain([&number])
                .flat_map(|&own| &actors[own]);
            for &other in others.filter(|&&other| nodes[other].kind == Kind::Spare) {
                effects[other].push(number);
            }
        }
    }
    let mut stakes = vec![Vec::new(); nodes.len()];
    for &dependency in dependencies {
        let mut is_reached = vec![false; nodes.len()];
        let mut pending = vec![dependency];
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut is_reached[node], true) {
                continue;
            }
            pending.extend(&effects[node]);
            let kind = nodes[node].kind;
            if !kind.is_static() && !matches!(kind, Kind::Dependency(_)) {
                stakes[dependency].push(node);
            }
        }
    }
    stakes
}
