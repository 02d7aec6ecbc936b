//! The branches of a manifest, in the form that a file's are read into.

use super::declaration::Param;
use crate::error::{At, Result};
use crate::expr::Map;
use crate::formats::open_psa::event_tree::{
    Branch, End, EventTrees, Initiator, Instruction, Routine,
};
use crate::math::logic::{Connective, Part, Structure};
use crate::math::numerics::graph::{dependency_order, position_or_append};
use crate::model::{Arguments, Fields};
use crate::models::shared::gates;

/// Shorter names, such as `s1` and `b1`, are often one letter apart on purpose.
const LEAST_TELLING_LENGTH: usize = 4;

/// The gates, the first of which tell when each branch fails.
pub fn structure(branches: &Map, gates: Option<&Map>, events: &Map) -> Result<Structure> {
    let mut conditions = Vec::new();
    for entry in &branches.entries {
        let fails = entry
            .value
            .map()
            .and_then(|fork| fork.value("fails"))
            .at(&entry.place)?;
        conditions.push(fails.formula()?.clone());
    }
    let mut formulas: Vec<_> = conditions.iter().map(|fails| ("", &**fails)).collect();
    formulas.extend(gates.map(gates::formulas).transpose()?.unwrap_or_default());
    gates::from_formulas(&formulas, events, gates::LOGIC)
}

/// The tree. The negations that its successes need are added to `structure`.
pub fn tree(
    point: &dyn Arguments,
    branches: &Map,
    structure: &mut Structure,
) -> Result<EventTrees> {
    if branches.entries.is_empty() {
        return Err(invalid!("`branches` is empty").at(&point.place(Param::Branches)));
    }
    let mut trees = EventTrees::default();
    let mut arms = Vec::new();
    let mut sequences = Vec::new();
    let mut followers = vec![Vec::new(); branches.entries.len()];
    for (fails, entry) in branches.entries.iter().enumerate() {
        let (fork, place) = (entry.value.map()?, &entry.place);
        let works = structure.gates.len();
        structure.add("", Connective::Not, vec![Part::Gate(fails)], place);
        let mut paths = Vec::new();
        for (state, gate) in [("success", works), ("failure", fails)] {
            let next = fork.value(state).at(place)?.to_string();
            followers[fails].extend(branches.position(&next));
            let end = match branches.position(&next) {
                Some(branch) => End::Branch(branch),
                None => End::Sequence(position_or_append(&mut sequences, next)),
            };
            paths.push((state.to_owned(), branches.entries.len() + arms.len()));
            arms.push(Branch {
                instructions: vec![Instruction::Formula(gate)],
                end,
                place: place.clone(),
            });
        }
        let name = fork
            .optional("function")?
            .map_or_else(|| entry.key.to_string(), |name| name.to_string());
        let function = position_or_append(&mut trees.functions, name);
        trees.branches.push(Branch {
            instructions: Vec::new(),
            end: End::Fork { function, paths },
            place: place.clone(),
        });
    }
    // A misspelt branch would pass for a sequence. A cycle is left for the walk to report.
    if let Ok(reached) = dependency_order(followers.len(), [0], |branch| followers[branch].clone())
        && let Some(lost) = (0..followers.len()).find(|branch| !reached.contains(branch))
    {
        let entry = &branches.entries[lost];
        return Err(invalid!("no path leads to the branch `{}`", entry.key)
            .hint("the tree starts with the first branch; check the names under `success` and `failure`")
            .at(&entry.place));
    }
    for name in sequences
        .iter()
        .filter(|name| name.len() >= LEAST_TELLING_LENGTH)
    {
        if let Some(entry) = branches
            .entries
            .iter()
            .find(|entry| strsim::osa_distance(name, &entry.key) == 1)
        {
            point.warn(format!(
                "{}: `{name}` is taken for a sequence; did you mean the branch `{}`?",
                entry.place, entry.key
            ));
        }
    }
    trees.branches.extend(arms);
    let sequence = |name| Routine {
        name,
        instructions: Vec::new(),
        place: point.place(Param::Branches),
    };
    trees.sequences = sequences.into_iter().map(sequence).collect();
    let name = point
        .optional(Param::Initiator)?
        .map_or_else(|| "initiating event".to_owned(), |name| name.to_string());
    trees.initiators.push(Initiator { name, start: 0 });
    Ok(trees)
}
