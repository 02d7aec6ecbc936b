//! Long horizons on large, stiff chains that spend nearly all their time in few states.
//!
//! Only the likely states are kept, and every move to another goes to a sink (Munsky and Khammash,
//! 2006). The small chain is squared. The true value lies between its value and that plus the
//! sink's share of the largest reward.

use super::dense::{self, Stretch};
use super::elimination::Elimination;
use super::process::{Gather, Process};
use super::{Matrix, largest, spread_out, weighted};
use crate::math::numerics::{Wide, dot};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most work that choosing the states may take, in entries of the matrix that are looked at or
/// made.
const MAX_CHOOSING: usize = 300_000_000;
/// What a round of choosing is charged for each move among the kept states.
const WORK_PER_MOVE: usize = 100;
/// The states are chosen by an estimate of the sink's chance, so they aim at this share of the
/// tolerance.
const MARGIN: f64 = 0.1;

/// The states that are kept so far.
struct Kept<'a> {
    step: &'a Matrix,
    rewards: &'a [f64],
    states: Vec<usize>,
    /// The position of each in `states`.
    numbers: FxHashMap<usize, u32>,
    /// Absorbing states differ only in their rewards, so the first with each reward stands for all.
    absorbing: FxHashMap<u64, usize>,
}

/// The moves of the kept states, without loops.
struct Moves {
    /// Those among them, by their new numbers.
    inner: Matrix,
    /// For each, the other states that it leads to, with their chances.
    outer: Vec<Vec<(usize, f64)>>,
    /// For each, the sum of those chances.
    lost: Vec<f64>,
}

impl Moves {
    /// The mean visits to each kept state before they are left, up to an exponential time with a
    /// mean of so many `steps`. These are cheap to find, and tell what is missing.
    fn visits(&self, initial: &[(u32, f64)], steps: f64) -> Option<Vec<f64>> {
        let arrivals = spread_out(initial, self.inner.len());
        let leaving: Vec<f64> = self.lost.iter().map(|lost| lost + 1.0 / steps).collect();
        let visits = Elimination::new(&self.inner, &leaving, MAX_CHOOSING)?.times(&arrivals);
        Some(visits.into_iter().map(Wide::float).collect())
    }

    /// The states to add, likeliest last, for the chance of entering any other to be at most
    /// `allowed`.
    fn missing(&self, visits: &[f64], allowed: f64) -> Vec<usize> {
        let mut entered = BTreeMap::<usize, f64>::new();
        for (visits, away) in visits.iter().zip(&self.outer) {
            for &(to, chance) in away {
                *entered.entry(to).or_insert(0.0) += visits * chance;
            }
        }
        let mut entered: Vec<(usize, f64)> = entered.into_iter().collect();
        entered.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        let mut missing = Vec::new();
        let mut sum = 0.0;
        for (state, chance) in entered {
            sum += chance;
            if sum > allowed {
                missing.push(state);
            }
        }
        missing
    }
}

impl Kept<'_> {
    fn stand_in(&mut self, state: usize) -> usize {
        let is_absorbing = self.step.exits(state).next().is_none();
        if is_absorbing {
            *self
                .absorbing
                .entry(self.rewards[state].to_bits())
                .or_insert(state)
        } else {
            state
        }
    }

    fn keep(&mut self, state: usize) -> u32 {
        let state = self.stand_in(state);
        *self.numbers.entry(state).or_insert_with(|| {
            self.states.push(state);
            self.states.len() as u32 - 1
        })
    }

    fn moves(&mut self) -> Moves {
        let step = self.step;
        let mut inner = Matrix::default();
        let mut outer = Vec::new();
        let mut lost = Vec::new();
        let mut row = Vec::new();
        for state in self.states.clone() {
            let mut away = Vec::new();
            for (to, chance) in step.exits(state) {
                let to = self.stand_in(to);
                match self.numbers.get(&to) {
                    Some(&number) => row.push((number, chance)),
                    None => away.push((to, chance)),
                }
            }
            inner.push_merged(&mut row);
            lost.push(away.iter().map(|&(_, chance)| chance).sum::<f64>());
            outer.push(away);
        }
        Moves { inner, outer, lost }
    }

    /// One step of the small chain, whose last state is the sink.
    fn with_sink(&self, moves: &Moves) -> Matrix {
        let sink = self.states.len() as u32;
        let mut step = Matrix::default();
        for (number, &state) in self.states.iter().enumerate() {
            let stays = self
                .step
                .row(state)
                .filter(|&(to, _)| to == state)
                .map(|(_, chance)| (number as u32, chance));
            let inner = moves
                .inner
                .row(number)
                .map(|(to, chance)| (to as u32, chance));
            step.push(inner.chain(stays).chain([(sink, moves.lost[number])]));
        }
        step.push([(sink, 1.0)]);
        step
    }
}

/// The value from `initial`, if few enough states will do for squaring to take at most `most_work`.
pub fn value(
    process: &Process,
    rewards: &[f64],
    initial: &[(u32, f64)],
    time: f64,
    gather: Gather,
    most_work: f64,
) -> Option<f64> {
    let steps = process.expected_steps(time);
    let largest_reward = largest(rewards);
    let mut kept = Kept {
        step: &process.step,
        rewards,
        states: Vec::new(),
        numbers: FxHashMap::default(),
        absorbing: FxHashMap::default(),
    };
    let mut start = Vec::with_capacity(initial.len());
    for &(state, chance) in initial {
        start.push((kept.keep(state as usize), chance));
    }
    let mut margin = MARGIN;
    let mut budget = MAX_CHOOSING;
    while dense::work(kept.states.len(), steps) <= most_work {
        let moves = kept.moves();
        let count = moves.inner.len();
        budget = budget.checked_sub(WORK_PER_MOVE * moves.inner.entries() + count * count)?;
        let mut own_rewards: Vec<f64> = kept.states.iter().map(|&state| rewards[state]).collect();

        let visits = moves.visits(&start, steps)?;
        let allowed =
            margin * process.tolerance * dot(&visits, &own_rewards) / steps / largest_reward;
        let missing = moves.missing(&visits, allowed);
        if !missing.is_empty() {
            // Growing by a share keeps the rounds few, and the set near the least that will do.
            let most_added = 8 + count / 4;
            for &state in missing.iter().rev().take(most_added) {
                kept.keep(state);
            }
            continue;
        }

        // The sink earns nothing, which gives the lower bound.
        own_rewards.push(0.0);
        let stretch = Stretch::of(&kept.with_sink(&moves), &own_rewards, process.rate, time);
        let sunk: Vec<f64> = stretch.rows().map(|row| row[count]).collect();
        let duration = if gather == Gather::Total { time } else { 1.0 };
        let gap = weighted(&start, &sunk) * largest_reward * duration;
        let least = weighted(&start, &stretch.values(&own_rewards, gather));
        if gap <= process.tolerance * least {
            return Some(least + gap / 2.0);
        }
        if least == 0.0 || allowed == 0.0 {
            return None;
        }
        margin *= MARGIN * process.tolerance * least / gap;
    }
    None
}
