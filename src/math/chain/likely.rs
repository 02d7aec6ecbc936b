//! Long horizons on large, stiff chains that spend nearly all their time in few states.
//!
//! Only the likely states are kept, and every move to another goes to a sink (Munsky and Khammash, 2006). The small
//! chain is squared. The true value lies between its value and that plus the sink's share of the largest reward.

use super::Matrix;
use super::dense::{self, Stretch};
use super::elimination::Elimination;
use super::transient::{Gather, Process};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most work that choosing the states may take, in entries of the matrix that are looked at or made.
const MAX_CHOOSING: usize = 300_000_000;

/// The states that are kept so far.
struct Kept<'a> {
    step: &'a Matrix,
    rewards: &'a [f64],
    states: Vec<usize>,
    numbers: FxHashMap<usize, u32>,
    /// Absorbing states differ only in their rewards, so the first with each reward stands for all.
    absorbing: FxHashMap<u64, usize>,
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

    /// The moves among the kept states, without loops, and each one's moves to other states.
    fn moves(&mut self) -> (Matrix, Vec<Vec<(usize, f64)>>) {
        let (mut inner, mut outer, mut row, step) =
            (Matrix::default(), Vec::new(), Vec::new(), self.step);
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
            outer.push(away);
        }
        (inner, outer)
    }

    /// One step of the small chain, whose last state is the sink.
    fn with_sink(&self, inner: &Matrix, lost: &[f64]) -> Matrix {
        let (mut step, sink) = (Matrix::default(), self.states.len() as u32);
        for (number, &state) in self.states.iter().enumerate() {
            let stays = self
                .step
                .row(state)
                .filter(|&(to, _)| to == state)
                .map(|(_, chance)| (number as u32, chance));
            step.push(
                inner
                    .row(number)
                    .map(|(to, chance)| (to as u32, chance))
                    .chain(stays)
                    .chain([(sink, lost[number])]),
            );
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
    (time, gather): (f64, Gather),
    most_work: f64,
) -> Option<f64> {
    let (steps, largest) = (
        process.expected_steps(time),
        rewards.iter().copied().fold(0.0, f64::max),
    );
    let mut kept = Kept {
        step: &process.step,
        rewards,
        states: Vec::new(),
        numbers: FxHashMap::default(),
        absorbing: FxHashMap::default(),
    };
    let initial: Vec<_> = initial
        .iter()
        .map(|&(state, chance)| (kept.keep(state as usize), chance))
        .collect();
    let (mut margin, mut budget) = (0.1, MAX_CHOOSING);
    while dense::work(kept.states.len(), steps) <= most_work {
        let (inner, outer) = kept.moves();
        let count = inner.len();
        budget = budget.checked_sub(100 * inner.entries() + count * count)?;
        let lost: Vec<f64> = outer
            .iter()
            .map(|away| away.iter().map(|&(_, chance)| chance).sum())
            .collect();
        let mut own_rewards: Vec<f64> = kept.states.iter().map(|&state| rewards[state]).collect();

        // The visits up to an exponential time of the same mean are cheap to find, and tell what is missing.
        let mut arrivals = vec![0.0; count];
        initial
            .iter()
            .for_each(|&(number, chance)| arrivals[number as usize] += chance);
        let leaving: Vec<f64> = lost.iter().map(|lost| lost + 1.0 / steps).collect();
        let visits = Elimination::new(&inner, &leaving, MAX_CHOOSING)?.times(&arrivals);
        let visits: Vec<f64> = visits.into_iter().map(|visits| visits.float()).collect();
        let allowed =
            margin * process.tolerance * crate::math::numerics::dot(&visits, &own_rewards)
                / steps
                / largest;
        let mut entered = BTreeMap::new();
        for (visits, away) in visits.iter().zip(&outer) {
            away.iter()
                .for_each(|&(to, chance)| *entered.entry(to).or_insert(0.0) += visits * chance);
        }
        let mut entered: Vec<(usize, f64)> = entered.into_iter().collect();
        entered.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        let mut sum = 0.0;
        entered.retain(|&(_, chance)| {
            sum += chance;
            sum > allowed
        });
        if !entered.is_empty() {
            entered
                .iter()
                .rev()
                .take(8 + count / 4)
                .for_each(|&(state, _)| _ = kept.keep(state));
            continue;
        }

        own_rewards.push(0.0);
        let stretch = Stretch::of(
            &kept.with_sink(&inner, &lost),
            &own_rewards,
            process.rate,
            time,
        );
        let sunk: Vec<f64> = stretch.rows().map(|row| row[count]).collect();
        let gap = super::weighted(&initial, &sunk)
            * largest
            * if gather == Gather::Total { time } else { 1.0 };
        let least = super::weighted(&initial, &stretch.values(&own_rewards, gather));
        if gap <= process.tolerance * least {
            return Some(least + gap / 2.0);
        } else if least == 0.0 || allowed == 0.0 {
            return None;
        }
        margin *= 0.1 * process.tolerance * least / gap;
    }
    None
}
