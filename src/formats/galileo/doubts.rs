//! What a file says that Storm's rules read in another way than its author may mean.

use super::{Amount, Failure, Galileo};
use crate::error::abridged;
use crate::math::logic::{Connective, Gate, Part};
use std::collections::BTreeSet;

#[derive(Clone, Copy)]
pub enum Temperature {
    Cold,
    Hot,
}

impl Temperature {
    pub fn of(keyword: &str) -> Option<Self> {
        match keyword {
            "csp" => Some(Self::Cold),
            "hsp" => Some(Self::Hot),
            _ => None,
        }
    }
}

/// `spares` are gates by their numbers, with what their keywords say.
pub fn of(tree: &Galileo, spares: &[(usize, Temperature)]) -> Vec<String> {
    let gates = &tree.structure.gates;
    let spares = spares.iter();
    let mut doubts: Vec<_> = spares
        .filter_map(|&(gate, said)| misnamed(tree, &gates[gate], said))
        .collect();
    for (name, event) in tree.structure.events.iter().zip(&tree.events) {
        if matches!(event.dormancy, Amount::Number(x) if x > 1.0) {
            doubts.push(format!(
                "{}: with a `dorm` above 1, `{name}` ages faster while it waits than in use",
                event.place
            ));
        }
    }
    for gate in gates {
        let repeats = |at: usize| gate.inputs[..at].contains(&gate.inputs[at]);
        if matches!(gate.connective, Connective::AtLeast(_)) && (0..gate.inputs.len()).any(repeats)
        {
            doubts.push(format!(
                "{}: `{}` has the same input twice, which counts as two votes",
                gate.place, gate.name
            ));
        }
    }
    doubts
}

/// The events that wait with a gate's spares. Those that a gate within has as spares are its own.
fn waiting(tree: &Galileo, gate: &Gate) -> BTreeSet<usize> {
    let (mut events, mut seen) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = gate.inputs[1..].to_vec();
    while let Some(part) = pending.pop() {
        match part {
            Part::Event(event) => _ = events.insert(event),
            Part::Gate(inner) if seen.insert(inner) => {
                let inner = &tree.structure.gates[inner];
                let is_spare = inner.connective == Connective::Spare;
                pending.extend(&inner.inputs[..if is_spare { 1 } else { inner.inputs.len() }]);
            }
            Part::Gate(_) => {}
        }
    }
    events
}

fn misnamed(tree: &Galileo, gate: &Gate, said: Temperature) -> Option<String> {
    let (keyword, word, dormancy) = match said {
        Temperature::Cold => ("csp", "cold", 0.0),
        Temperature::Hot => ("hsp", "hot", 1.0),
    };
    let differs = |&event: &usize| {
        let event = &tree.events[event];
        !matches!(event.failure, Failure::Probability(_))
            && matches!(event.dormancy, Amount::Number(x) if x != dormancy)
    };
    let others: Vec<_> = waiting(tree, gate).into_iter().filter(differs).collect();
    (!others.is_empty()).then(|| {
        format!(
            "{}: `{}` is a `{keyword}`, but as in Storm a spare is {word} only with \
             `dorm={dormancy}`, which is not that of {}",
            gate.place,
            gate.name,
            abridged(&tree.structure.names(&others))
        )
    })
}
