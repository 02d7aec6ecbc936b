//! The minimal sets of steps whose removal blocks the goal.

use super::graph::Graph;
use crate::error::Result;
use crate::expr::Value;
use crate::model::Arguments;
use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap, VecDeque};

/// The most states that the search visits in all.
const MAX_VISITS: usize = 5_000_000;

type Steps = BTreeSet<usize>;

/// The steps of a shortest way to the goal that uses none of `removed`, from the last back. It also
/// finds none once `visits` is past the limit.
fn way_around(graph: &Graph, removed: &Steps, visits: &mut usize) -> Result<Option<Vec<usize>>> {
    let mut pending = VecDeque::from([graph.initial]);
    // For each state but the first: the state before it, and the step from there.
    let mut came_by: HashMap<u64, Option<(u64, usize)>> = HashMap::from([(graph.initial, None)]);
    while *visits <= MAX_VISITS
        && let Some(held) = pending.pop_front()
    {
        *visits += 1;
        if graph.is_goal(held) {
            let way = std::iter::successors(came_by[&held], |(before, _)| came_by[before]);
            return Ok(Some(way.map(|(_, step)| step).collect()));
        }
        for step in graph.enabled(held).filter(|step| !removed.contains(step)) {
            for outcome in graph.outcomes(step, held)? {
                let next = outcome.after(held);
                if let Entry::Vacant(entry) = came_by.entry(next) {
                    entry.insert(Some((held, step)));
                    pending.push_back(next);
                }
            }
        }
    }
    Ok(None)
}

/// Reiter's search for hitting sets (1987): a set that leaves a way open grows by each step of that
/// way in turn. Sets are tried by size, so one that blocks is minimal unless it holds an earlier
/// one. At [`MAX_VISITS`], only the sizes that were searched in full are listed.
pub fn blocking_sets(graph: &Graph, point: &dyn Arguments) -> Result<Value> {
    let mut level = BTreeSet::from([Steps::new()]);
    let mut found: Vec<Steps> = Vec::new();
    let mut visits = 0;
    while let Some(size) = level.first().map(BTreeSet::len) {
        for removed in std::mem::take(&mut level) {
            if found.iter().any(|smaller| smaller.is_subset(&removed)) {
                continue;
            }
            let Some(way) = way_around(graph, &removed, &mut visits)? else {
                found.push(removed);
                continue;
            };
            for step in way {
                let mut grown = removed.clone();
                grown.insert(step);
                level.insert(grown);
            }
        }
        if visits > MAX_VISITS {
            found.retain(|set| set.len() < size);
            if found.is_empty() {
                return Err(unfinished!(
                    "the search for blocking sets reached its limit of {MAX_VISITS} states, and \
                     there is none of fewer than {size} steps"
                ));
            }
            point.warn(format!(
                "blocking sets of {size} steps or more are not listed: the search reached its limit"
            ));
            break;
        }
    }
    let row = |set: &Steps| -> Vec<Value> {
        let names: Vec<_> = set
            .iter()
            .map(|&step| graph.steps[step].name.as_str())
            .collect();
        vec![Value::text(names.join(", ")), set.len().into()]
    };
    Ok(Value::records(found.iter().map(row).collect()))
}
