//! Whether every order of some dependent failures comes to the same.

use super::machine::Machine;
use super::symmetry::Symmetry;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// With more states between one failure and the last that it brings, no answer is sought.
const MOST_STATES: usize = 4096;

/// Each state in which a cascade ends, with its chance.
type Outcomes = BTreeMap<Vec<i32>, f64>;

fn agree(own: &Outcomes, others: &Outcomes) -> bool {
    let agrees = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * a;
    own.keys().eq(others.keys()) && own.values().zip(others.values()).all(agrees)
}

/// True only if all orders lead from `state` to the same states, but for swaps of like parts.
pub(super) fn is_confluent(machine: &Machine, symmetry: &Symmetry, state: &[i32]) -> bool {
    let mut search = Search {
        machine,
        symmetry,
        known: FxHashMap::default(),
    };
    search.outcomes(state.to_vec()).is_some()
}

struct Search<'a> {
    machine: &'a Machine,
    symmetry: &'a Symmetry,
    known: FxHashMap<Vec<i32>, Outcomes>,
}

impl Search<'_> {
    /// Those of every order; `None` if two differ, or there are too many to try.
    fn outcomes(&mut self, mut state: Vec<i32>) -> Option<Outcomes> {
        self.symmetry.sort(&mut state);
        if let Some(known) = self.known.get(&state) {
            return Some(known.clone());
        } else if self.known.len() > MOST_STATES {
            return None;
        }
        let mut common = None;
        for due in self.machine.acting(&state) {
            let mut spared = state.clone();
            self.machine.dismiss(&mut spared, due.dependency);
            let mut own = Outcomes::new();
            let ways = [
                (due.failed, due.probability),
                (spared, 1.0 - due.probability),
            ];
            for (next, share) in ways.into_iter().filter(|&(_, share)| share > 0.0) {
                for (end, chance) in self.outcomes(next)? {
                    *own.entry(end).or_default() += share * chance;
                }
            }
            if !agree(common.get_or_insert_with(|| own.clone()), &own) {
                return None;
            }
        }
        let common = common.unwrap_or_else(|| [(state.clone(), 1.0)].into());
        self.known.insert(state, common.clone());
        Some(common)
    }
}
