//! The likeliest order of steps that reaches the goal.

use super::advise::{Adversary, MAX_STATES, Plans, too_many_states};
use super::graph::Graph;
use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::Lifetime;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

/// A change of state.
struct Move {
    step: usize,
    next: u64,
    /// Its rate, or any multiple that all the moves from one state share.
    weight: f64,
}

/// The changes of state that can follow `held`. A move weighs its step's rate times the probability
/// of the outcomes that lead there, and comes first with its share of all the weights. That needs
/// exponential durations, unless a step has no rival.
fn moves(graph: &Graph, held: u64, attempts: &[usize]) -> Result<Vec<Move>> {
    let mut moves: Vec<Move> = Vec::new();
    for &step in attempts {
        let attempt = &graph.steps[step];
        let rate = match attempt.duration.plain() {
            _ if attempts.len() == 1 => 1.0,
            Lifetime::Exponential { rate } => *rate,
            _ => {
                return Err(invalid!(
                    "the likeliest path of a race needs exponential durations, and that of `{}` \
                     is not",
                    attempt.name
                )
                .at(&attempt.place));
            }
        };
        for outcome in graph.outcomes(step, held)? {
            let next = outcome.after(held);
            if next != held && rate > 0.0 {
                let weight = rate * outcome.probability;
                match moves
                    .iter_mut()
                    .find(|known| known.step == step && known.next == next)
                {
                    Some(known) => known.weight += weight,
                    None => moves.push(Move { step, next, weight }),
                }
            }
        }
    }
    Ok(moves)
}

/// A step, with the state that it starts from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leg {
    pub from: u64,
    pub step: usize,
}

pub struct Path {
    pub probability: f64,
    pub legs: Vec<Leg>,
}

/// A path that is yet to be followed further. The greatest is the likeliest, and of those that tie
/// the one whose legs sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// Probabilities above 0 are ordered as their bits are.
    probability_bits: u64,
    legs: Reverse<Vec<Leg>>,
    held: u64,
}

/// By Dijkstra's search. A path's probability is the product of its moves' shares and never grows,
/// so the first path to a state that leaves the queue is the likeliest.
pub fn likeliest(graph: &Graph, adversary: &Adversary) -> Result<Option<Path>> {
    let mut queue = BinaryHeap::from([Candidate {
        probability_bits: 1f64.to_bits(),
        legs: Reverse(Vec::new()),
        held: graph.initial,
    }]);
    let mut done = HashSet::new();
    let mut plans = Plans::default();
    while let Some(Candidate {
        probability_bits,
        legs: Reverse(legs),
        held,
    }) = queue.pop()
    {
        let probability = f64::from_bits(probability_bits);
        if graph.is_goal(held) {
            return Ok(Some(Path { probability, legs }));
        }
        if done.len() > MAX_STATES {
            return Err(too_many_states());
        }
        if !done.insert(held) {
            continue;
        }
        let moves = moves(graph, held, &adversary.attempts(graph, held, &mut plans)?)?;
        let total: f64 = moves.iter().map(|own| own.weight).sum();
        for Move { step, next, weight } in moves {
            let share = weight / total;
            let leg = Leg { from: held, step };
            queue.push(Candidate {
                probability_bits: (probability * share).to_bits(),
                legs: Reverse([&legs[..], &[leg]].concat()),
                held: next,
            });
        }
    }
    Ok(None)
}

pub fn likeliest_probability(graph: &Graph, adversary: &Adversary) -> Result<Value> {
    let path = likeliest(graph, adversary)?;
    Ok(path.map_or(0.0, |path| path.probability).into())
}

pub fn likeliest_steps(graph: &Graph, adversary: &Adversary) -> Result<Value> {
    let Some(path) = likeliest(graph, adversary)? else {
        return Ok(Value::Missing);
    };
    let names: Vec<_> = path
        .legs
        .iter()
        .map(|leg| graph.steps[leg.step].name.as_str())
        .collect();
    Ok(Value::text(names.join(" → ")))
}
