//! What follows from the shape of an attack graph: its states, its likeliest path, and what blocks it.

use super::advise::{Adversary, MAX_STATES, Plans, reachable};
use super::graph::Graph;
use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::Lifetime;
use crate::math::numerics::ones;
use crate::model::Arguments;
use crate::model::drawing::Drawing;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};

/// The most states that the search for blocking sets visits in all.
const MAX_VISITS: usize = 5_000_000;

/// The next changes of state from `held`: the step, where it leads, and the chance that this one comes first.
fn moves(graph: &Graph, held: u64, attempts: &[usize]) -> Result<Vec<(usize, u64, f64)>> {
    let mut moves: Vec<(usize, u64, f64)> = Vec::new();
    for &index in attempts {
        let step = &graph.steps[index];
        let rate = match step.duration.plain() {
            _ if attempts.len() == 1 => 1.0,
            Lifetime::Exponential { rate } => *rate,
            _ => {
                return Err(invalid!(
                    "the likeliest path of a race needs exponential durations, and that of `{}` is not",
                    step.name
                )
                .at(&step.place));
            }
        };
        for outcome in graph
            .outcomes(index, held)?
            .iter()
            .filter(|outcome| outcome.after(held) != held && rate > 0.0)
        {
            match moves
                .iter_mut()
                .find(|known| (known.0, known.1) == (index, outcome.after(held)))
            {
                Some(known) => known.2 += rate * outcome.probability,
                None => moves.push((index, outcome.after(held), rate * outcome.probability)),
            }
        }
    }
    let total: f64 = moves.iter().map(|own| own.2).sum();
    Ok(moves
        .into_iter()
        .map(|(step, next, rate)| (step, next, rate / total))
        .collect())
}

/// A path's probability, and each of its steps with the state that it starts from.
type Path = (f64, Vec<(u64, usize)>);

/// Dijkstra's search. Probabilities above 0 are ordered as their bits are.
fn likeliest(graph: &Graph, adversary: &Adversary) -> Result<Option<Path>> {
    let (mut queue, mut done, mut plans) = (
        BinaryHeap::from([(1f64.to_bits(), Reverse(Vec::new()), graph.initial)]),
        HashSet::new(),
        Plans::default(),
    );
    while let Some((chance, Reverse(path), held)) = queue.pop() {
        if graph.is_goal(held) {
            return Ok(Some((f64::from_bits(chance), path)));
        } else if done.len() > MAX_STATES {
            return Err(invalid!(
                "the attack graph has more states than the limit of {MAX_STATES}"
            ));
        } else if done.insert(held) {
            for (step, next, share) in
                moves(graph, held, &adversary.attempts(graph, held, &mut plans)?)?
            {
                queue.push((
                    (f64::from_bits(chance) * share).to_bits(),
                    Reverse([&path[..], &[(held, step)]].concat()),
                    next,
                ));
            }
        }
    }
    Ok(None)
}

pub fn diagram(graph: &Graph, adversary: &Adversary) -> Result<Value> {
    let (mut drawing, path) = (
        Drawing::default(),
        likeliest(graph, adversary)
            .ok()
            .flatten()
            .unwrap_or_default()
            .1,
    );
    let label = |held: u64| {
        Some(
            ones(held & !graph.initial)
                .map(|bit| graph.names[bit].replace('_', " "))
                .collect::<Vec<_>>()
                .join("\n"),
        )
        .filter(|label| !label.is_empty())
    };
    // All the states in which the goal is reached are drawn as one.
    let id = |held: u64| {
        if graph.is_goal(held) {
            "goal".to_owned()
        } else {
            format!("state {held}")
        }
    };
    let states = reachable(graph, adversary, false)?;
    let layer = |held: u64| (held & !graph.initial).count_ones() as usize;
    for (held, attempts) in states.iter().filter(|state| !graph.is_goal(state.0)) {
        drawing.node(
            &id(*held),
            label(*held).as_deref().unwrap_or("start"),
            "box",
            Some(layer(*held)),
        )?;
        for &step in attempts {
            let style = if path.contains(&(*held, step)) {
                "bold: the likeliest path"
            } else {
                "solid"
            };
            let targets: BTreeSet<_> = graph
                .outcomes(step, *held)?
                .iter()
                .map(|outcome| outcome.after(*held))
                .filter(|next| next != held)
                .map(id)
                .collect();
            targets.iter().try_for_each(|next| {
                drawing.edge(
                    &id(*held),
                    next,
                    &graph.steps[step].name.replace('_', " "),
                    style,
                )
            })?;
        }
    }
    if states.iter().any(|state| graph.is_goal(state.0)) {
        drawing.node(
            "goal",
            "goal",
            "goal",
            states.iter().map(|state| layer(state.0) + 1).max(),
        )?;
    }
    Ok(drawing.finish())
}

pub fn likeliest_probability(graph: &Graph, adversary: &Adversary) -> Result<Value> {
    Ok(likeliest(graph, adversary)?
        .map_or(0.0, |path| path.0)
        .into())
}

pub fn likeliest_steps(graph: &Graph, adversary: &Adversary) -> Result<Value> {
    Ok(likeliest(graph, adversary)?.map_or(Value::Missing, |path| {
        Value::text(
            path.1
                .iter()
                .map(|(_, step)| graph.steps[*step].name.as_str())
                .collect::<Vec<_>>()
                .join(" → "),
        )
    }))
}

/// The steps of a shortest way to the goal that uses none of `removed`.
fn way_around(
    graph: &Graph,
    removed: &BTreeSet<usize>,
    visits: &mut usize,
) -> Result<Option<Vec<usize>>> {
    let (mut pending, mut came_by) = (
        VecDeque::from([graph.initial]),
        HashMap::from([(graph.initial, None)]),
    );
    while let Some(held) = pending.pop_front().filter(|_| *visits <= MAX_VISITS) {
        *visits += 1;
        if graph.is_goal(held) {
            let way = std::iter::successors(came_by[&held], |(before, _)| came_by[before]);
            return Ok(Some(way.map(|(_, step)| step).collect()));
        }
        for step in graph.enabled(held).filter(|step| !removed.contains(step)) {
            for next in graph
                .outcomes(step, held)?
                .iter()
                .map(|outcome| outcome.after(held))
            {
                came_by.entry(next).or_insert_with(|| {
                    pending.push_back(next);
                    Some((held, step))
                });
            }
        }
    }
    Ok(None)
}

/// Reiter's search for hitting sets (1987): a set that leaves a way open grows by each step of that way in turn.
pub fn blocking_sets(graph: &Graph, point: &dyn Arguments) -> Result<Value> {
    let (mut level, mut found, mut visits) = (
        BTreeSet::from([BTreeSet::new()]),
        Vec::<BTreeSet<usize>>::new(),
        0,
    );
    while let Some(size) = level.first().map(BTreeSet::len) {
        for removed in std::mem::take(&mut level) {
            if found.iter().any(|smaller| smaller.is_subset(&removed)) {
                continue;
            }
            match way_around(graph, &removed, &mut visits)? {
                Some(way) => level.extend(
                    way.into_iter()
                        .map(|step| removed.iter().copied().chain([step]).collect()),
                ),
                None => found.push(removed),
            }
        }
        if visits > MAX_VISITS {
            found.retain(|set| set.len() < size);
            if found.is_empty() {
                return Err(unfinished!(
                    "the search for blocking sets reached its limit of {MAX_VISITS} states, and there is none of fewer than {size} steps"
                ));
            }
            point.warn(format!(
                "blocking sets of {size} steps or more are not listed: the search reached its limit"
            ));
            break;
        }
    }
    let names = |set: &BTreeSet<usize>| {
        set.iter()
            .map(|&step| graph.steps[step].name.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    };
    Ok(Value::records(
        found
            .iter()
            .map(|set| vec![Value::text(names(set)), set.len().into()])
            .collect(),
    ))
}
