//! Builds a module's diagram by racing the rules of ordering.
//!
//! All get the same, growing budget of steps, since an early lead says little. Only when their
//! nodes together reach the limit do the hindmost drop out. Budgets are counts and not times, so
//! the winner is always the same.

use super::Circuit;
use super::bdd::Attempt;
use super::nodes::Full;
use super::ordering::{Module, RULES, Rule};
use crate::math::parallel::in_pool;
use rayon::prelude::*;
use std::cmp::Reverse;

/// The steps that the first rule gets alone, which spares small modules the race.
const HEAD_START: usize = 5000;
/// The race is given up once the steps exceed the limit on nodes by this factor.
const STEPS_PER_NODE: usize = 4;
/// A limit below this many nodes allows as many steps as this one.
const LOW_LIMIT: usize = 10_000;

fn nodes_in(attempts: &[Attempt<'_>]) -> usize {
    attempts
        .iter()
        .map(|attempt| attempt.table.nodes.len())
        .sum()
}

/// The winner, and the edge of its root. Of those that finish in the same round, the one with the
/// fewest nodes wins.
pub fn race<'a>(
    circuit: &'a Circuit,
    gates: &'a [usize],
    limit: usize,
) -> Result<(Attempt<'a>, u32), Full> {
    let module = Module { circuit, gates };
    let attempt = |rule: Rule| Attempt::new(circuit, gates, module.order(rule), limit);
    let [first_rule, other_rules @ ..] = RULES;
    let mut first = attempt(first_rule);
    // For a single gate, the order hardly matters.
    let mut budget = if gates.len() == 1 {
        usize::MAX
    } else {
        HEAD_START
    };
    if let Ok(root) = first.proceed(budget) {
        return Ok((first, root));
    }
    let mut attempts = vec![first];
    attempts.extend(other_rules.map(attempt));
    loop {
        budget = budget.saturating_add(budget / 2);
        let roots: Vec<_> = in_pool(|| {
            attempts
                .par_iter_mut()
                .map(|attempt| attempt.proceed(budget).ok())
                .collect()
        });
        let finished = roots
            .iter()
            .enumerate()
            .filter_map(|(index, root)| Some((attempts[index].table.nodes.len(), index, (*root)?)));
        if let Some((_, index, root)) = finished.min() {
            return Ok((attempts.swap_remove(index), root));
        }
        attempts.sort_by_key(|attempt| Reverse(attempt.gates_done));
        while nodes_in(&attempts) >= limit {
            attempts.pop();
        }
        if attempts.is_empty() || budget / STEPS_PER_NODE > limit.max(LOW_LIMIT) {
            return Err(Full);
        }
    }
}
