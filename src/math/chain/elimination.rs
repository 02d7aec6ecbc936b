//! Direct solution by removing one state after another, with no subtraction (Grassmann, Taksar and
//! Heyman, 1985).
//!
//! Removing a state k adds rateᵢₖ · rateₖⱼ / rateₖ to each rateᵢⱼ. The total rateₖ is summed afresh
//! from the rates out of k, so only rounding limits the relative accuracy, however stiff the chain
//! is.
//!
//! The state with the fewest paths through it goes first, to keep the matrix sparse. Once it is
//! full, the rest is done on a dense one. If a rate leaves the range of a float, the work starts
//! again with wider numbers.

use super::Matrix;
use crate::math::numerics::Wide;
use crate::math::parallel::in_pool;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{AddAssign, Div, Mul};

/// The most entries that elimination may create.
const MAX_FILL: usize = 60_000_000;
/// The numbers of states for which a dense matrix is worth making, and small enough.
const DENSE: std::ops::RangeInclusive<usize> = 200..=7000;
/// How many steps on a dense matrix take the time of one on a sparse one.
const DENSE_GAIN: usize = 8;
/// The dense rows that are removed in one pass over the others. They stay in the cache.
const PANEL: usize = 32;
/// A matrix counts as full once the next removal would touch more than one entry in so many.
const FULL: usize = 64;
/// Products and shares between these are safely within the range of a float.
const LEAST_SAFE: f64 = 1e-290;
const MOST_SAFE: f64 = 1e290;
/// No state, or no position in a row.
const NONE: u32 = u32::MAX;

/// A brief try at elimination may take this many steps for each entry and state.
const BRIEF_STEPS_PER_ENTRY: usize = 4;
const BRIEF_SWEEPS: usize = 3000;
/// The steps that elimination may take in earnest, and the entries that sweeps may visit.
pub const FULL_BUDGET: usize = 8_000_000_000;
const FULL_SWEEP_WORK: usize = 20_000_000_000;

/// A float, or a wide number.
trait Rate:
    Copy
    + Send
    + Sync
    + PartialEq
    + From<f64>
    + Into<Wide>
    + AddAssign
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// Whether `shares` of `rates` keep all their digits.
    fn keeps_digits(shares: impl Iterator<Item = Self>, rates: impl Iterator<Item = Self>) -> bool;
}

impl Rate for f64 {
    fn keeps_digits(shares: impl Iterator<Item = f64>, rates: impl Iterator<Item = f64>) -> bool {
        let (least, most) = shares.fold((1.0f64, 0.0f64), |(least, most), x| {
            (least.min(x), most.max(x))
        });
        let least_rate = rates.filter(|&rate| rate > 0.0).fold(1.0, f64::min);
        least * least_rate > LEAST_SAFE && most < MOST_SAFE
    }
}

impl Rate for Wide {
    fn keeps_digits(_: impl Iterator<Item = Self>, _: impl Iterator<Item = Self>) -> bool {
        true
    }
}

/// A state as it was when it was removed.
struct Removed<T> {
    state: usize,
    /// Its total rate out.
    rate: T,
    outgoing: Vec<(u32, T)>,
    incoming: Vec<(u32, T)>,
}

impl<T: Rate> Removed<T> {
    fn new(state: usize, leaving: T, outgoing: Vec<(u32, T)>) -> Self {
        Self {
            state,
            rate: total(leaving, outgoing.iter().map(|&(_, rate)| rate)),
            outgoing,
            incoming: Vec::new(),
        }
    }

    fn check_range(&self, leaving: T) -> Result<(), Stop> {
        let shares = self.incoming.iter().map(|&(_, weight)| weight / self.rate);
        let rates = self.outgoing.iter().map(|&(_, rate)| rate).chain([leaving]);
        if T::keeps_digits(shares, rates) {
            Ok(())
        } else {
            Err(Stop::OutOfRange)
        }
    }
}

fn total<T: Rate>(leaving: T, rates: impl Iterator<Item = T>) -> T {
    let mut sum = T::from(0.0);
    rates.chain([leaving]).for_each(|rate| sum += rate);
    sum
}

enum Stop {
    TooMuchWork,
    OutOfRange,
}

pub struct Elimination(Steps);

enum Steps {
    Floats(Vec<Removed<f64>>),
    Wide(Vec<Removed<Wide>>),
}

impl Elimination {
    /// Eliminates a set whose states leave it at the rates `leaving`. Unless it is strongly
    /// connected, all must lead out of it. Gives up after `budget` steps.
    pub fn new(matrix: &Matrix, leaving: &[f64], budget: usize) -> Option<Self> {
        match sparse(matrix, leaving, budget) {
            Ok(removed) => Some(Self(Steps::Floats(removed))),
            Err(Stop::OutOfRange) => sparse(matrix, leaving, budget)
                .ok()
                .map(Steps::Wide)
                .map(Self),
            Err(Stop::TooMuchWork) => None,
        }
    }

    /// Solves rate·x = gains + Σ rates·x, for a set that is left sooner or later.
    pub fn solve(&self, gains: &[f64]) -> Vec<f64> {
        match &self.0 {
            Steps::Floats(removed) => solve(removed, gains),
            Steps::Wide(removed) => solve(removed, gains),
        }
    }

    /// Solves rate·y = arrivals + Σ y·rates for the time spent in each state. For a set that is
    /// never left, the times are in proportion to the stationary distribution.
    pub fn times(&self, arrivals: &[f64]) -> Vec<Wide> {
        match &self.0 {
            Steps::Floats(removed) => times(removed, arrivals),
            Steps::Wide(removed) => times(removed, arrivals),
        }
    }
}

/// The states that are still to be removed, as a sparse matrix.
struct Remaining<T> {
    rows: Vec<Vec<(u32, T)>>,
    /// Each state's rate out of the set.
    leaving: Vec<T>,
    /// The states that lead to each, with those that are gone still among them.
    sources: Vec<Vec<u32>>,
    /// How many of those are not gone.
    fan_in: Vec<usize>,
    gone: Vec<bool>,
    /// Where each state is in the row that is being removed, or `NONE`.
    position: Vec<u32>,
    /// How many entries have been created.
    fill: usize,
    /// How many steps may still be taken.
    budget: usize,
}

impl<T: Rate> Remaining<T> {
    fn new(matrix: &Matrix, leaving: &[f64], budget: usize) -> Self {
        let count = matrix.len();
        let row = |state: usize| -> Vec<(u32, T)> {
            matrix
                .row(state)
                .map(|(to, rate)| (to as u32, T::from(rate)))
                .collect()
        };
        let rows = (0..count).map(row).collect();
        let mut sources: Vec<Vec<u32>> = vec![Vec::new(); count];
        for state in 0..count {
            for &to in matrix.targets(state) {
                sources[to as usize].push(state as u32);
            }
        }
        Self {
            rows,
            leaving: leaving.iter().map(|&rate| T::from(rate)).collect(),
            fan_in: sources.iter().map(Vec::len).collect(),
            sources,
            gone: vec![false; count],
            position: vec![NONE; count],
            fill: 0,
            budget,
        }
    }

    /// The paths through a state, which bound the entries that removing it creates.
    fn paths(&self, state: usize) -> usize {
        self.fan_in[state] * self.rows[state].len()
    }

    /// Leads every path through `state` straight to its end.
    fn remove(&mut self, state: usize) -> Result<Removed<T>, Stop> {
        self.gone[state] = true;
        let out_of_set = self.leaving[state];
        let mut step = Removed::new(state, out_of_set, std::mem::take(&mut self.rows[state]));
        step.incoming.reserve_exact(self.fan_in[state]);
        let outgoing = &step.outgoing;
        for (index, &(to, _)) in outgoing.iter().enumerate() {
            self.position[to as usize] = index as u32;
        }
        // For each target, the last source that was found to lead there already.
        let mut met_by = vec![NONE; outgoing.len()];
        for source in std::mem::take(&mut self.sources[state]) {
            if self.gone[source as usize] {
                continue;
            }
            let row = &mut self.rows[source as usize];
            self.budget = self
                .budget
                .checked_sub(row.len() + outgoing.len())
                .ok_or(Stop::TooMuchWork)?;
            let Some(entry) = row.iter().position(|&(to, _)| to as usize == state) else {
                continue;
            };
            let (_, weight) = row.swap_remove(entry);
            step.incoming.push((source, weight));
            let share = weight / step.rate;
            self.leaving[source as usize] += share * out_of_set;
            for (to, value) in row.iter_mut() {
                let index = self.position[*to as usize] as usize;
                if let Some(&(_, onward)) = outgoing.get(index) {
                    *value += share * onward;
                    met_by[index] = source;
                }
            }
            for (&(to, onward), &met) in outgoing.iter().zip(&met_by) {
                // A path back to the source is a loop, which changes no value.
                if met != source && to != source {
                    row.push((to, share * onward));
                    self.sources[to as usize].push(source);
                    self.fan_in[to as usize] += 1;
                    self.fill += 1;
                }
            }
        }
        for &(to, _) in outgoing {
            self.position[to as usize] = NONE;
            self.fan_in[to as usize] -= 1;
        }
        step.check_range(out_of_set)?;
        Ok(step)
    }
}

/// Removes all states, and returns them in the order in which they went.
fn sparse<T: Rate>(
    matrix: &Matrix,
    leaving: &[f64],
    budget: usize,
) -> Result<Vec<Removed<T>>, Stop> {
    let count = matrix.len();
    let mut remaining = Remaining::<T>::new(matrix, leaving, budget);
    let mut queue: BinaryHeap<_> = (0..count)
        .map(|state| (Reverse(remaining.paths(state)), state))
        .collect();
    let mut removed = Vec::with_capacity(count);
    while let Some((Reverse(queued_paths), state)) = queue.pop() {
        let paths = remaining.paths(state);
        if queued_paths < paths {
            queue.push((Reverse(paths), state));
            continue;
        }
        let left = count - removed.len();
        // A dense elimination of n states takes about n³/3 steps.
        if DENSE.contains(&left)
            && FULL * paths > left * left
            && left.pow(3) / (3 * DENSE_GAIN) <= remaining.budget
        {
            let states: Vec<_> = (0..count).filter(|&state| !remaining.gone[state]).collect();
            removed.extend(dense(&states, &remaining.rows, &remaining.leaving)?);
            break;
        }
        removed.push(remaining.remove(state)?);
        if remaining.fill > MAX_FILL {
            return Err(Stop::TooMuchWork);
        }
    }
    Ok(removed)
}

/// Removes `states` in that order. Each row has the rate out of the set last, and its diagonal is
/// never read.
fn dense<T: Rate>(
    states: &[usize],
    rows: &[Vec<(u32, T)>],
    leaving: &[T],
) -> Result<Vec<Removed<T>>, Stop> {
    let count = states.len();
    let zero = T::from(0.0);
    let spread = |&state: &usize| {
        let mut row = vec![zero; count + 1];
        for &(to, rate) in &rows[state] {
            row[states.partition_point(|&other| other < to as usize)] = rate;
        }
        row[count] = leaving[state];
        row
    };
    let mut matrix: Vec<Vec<T>> = states.iter().map(spread).collect();
    // The total rate out of each state that has been removed.
    let mut rates: Vec<T> = Vec::new();
    // Leads a row past the removed states whose rows are `pivots`, numbered from `first`.
    let reroute = |row: &mut [T], first: usize, pivots: &[Vec<T>], rates: &[T]| {
        for (via, pivot) in (first..).zip(pivots) {
            if row[via] != zero {
                let share = row[via] / rates[via];
                row[via + 1..]
                    .iter_mut()
                    .zip(&pivot[via + 1..])
                    .for_each(|(own, &onward)| *own += share * onward);
            }
        }
    };
    for first in (0..count).step_by(PANEL) {
        let (panel, later) = matrix[first..].split_at_mut(PANEL.min(count - first));
        for index in 0..panel.len() {
            let (before, rest) = panel.split_at_mut(index);
            let row = &mut rest[0];
            reroute(row, first, before, &rates);
            let onward = row[first + index + 1..count].iter().copied();
            rates.push(total(row[count], onward));
        }
        in_pool(|| {
            later
                .par_iter_mut()
                .for_each(|row| reroute(row, first, panel, &rates))
        });
    }
    let removed = |index: usize| {
        let later = |entry: &dyn Fn(usize) -> T| {
            let all = (index + 1..count).map(|other| (states[other] as u32, entry(other)));
            all.filter(|&(_, rate)| rate != zero).collect()
        };
        let step = Removed {
            state: states[index],
            rate: rates[index],
            outgoing: later(&|to| matrix[index][to]),
            incoming: later(&|from| matrix[from][index]),
        };
        step.check_range(matrix[index][count]).map(|()| step)
    };
    (0..count).map(removed).collect()
}

/// Hands each state's gain to its sources in the order of removal, and then finds the values in
/// reverse.
fn solve<T: Rate>(removed: &[Removed<T>], gains: &[f64]) -> Vec<f64> {
    let mut gains: Vec<Wide> = gains.iter().map(|&gain| gain.into()).collect();
    for step in removed {
        let own = gains[step.state] / step.rate.into();
        gains[step.state] = own;
        for &(source, weight) in &step.incoming {
            gains[source as usize] += weight.into() * own;
        }
    }
    for step in removed.iter().rev() {
        let onward = step
            .outgoing
            .iter()
            .map(|&(to, rate)| rate.into() / step.rate.into() * gains[to as usize])
            .sum();
        gains[step.state] += onward;
    }
    gains.into_iter().map(Wide::float).collect()
}

/// Hands each state's arrivals to its targets in the order of removal, and then finds the times in
/// reverse.
fn times<T: Rate>(removed: &[Removed<T>], arrivals: &[f64]) -> Vec<Wide> {
    let mut arrivals: Vec<Wide> = arrivals.iter().map(|&chance| chance.into()).collect();
    for step in removed {
        let own = arrivals[step.state];
        for &(to, rate) in &step.outgoing {
            arrivals[to as usize] += own * rate.into() / step.rate.into();
        }
    }
    let mut times = vec![Wide::ZERO; arrivals.len()];
    for step in removed.iter().rev() {
        let inflow = arrivals[step.state]
            + step
                .incoming
                .iter()
                .map(|&(from, rate)| times[from as usize] * rate.into())
                .sum();
        // The last state of a closed set has no way out, and sets the scale for the others.
        times[step.state] = if step.rate == T::from(0.0) {
            Wide::from(1.0)
        } else {
            inflow / step.rate.into()
        };
    }
    times
}

/// Tries elimination briefly, then iteration briefly, and then each in earnest: neither is always
/// the faster.
pub fn either<T>(
    matrix: &Matrix,
    direct: impl Fn(usize) -> Option<T>,
    mut iterative: impl FnMut(usize) -> Option<T>,
) -> Option<T> {
    let size = matrix.entries() + matrix.len();
    let brief = if matrix.len() <= super::SMALL {
        usize::MAX
    } else {
        BRIEF_STEPS_PER_ENTRY * size
    };
    direct(brief)
        .or_else(|| iterative(BRIEF_SWEEPS))
        .or_else(|| direct(FULL_BUDGET))
        .or_else(|| iterative(FULL_SWEEP_WORK / size))
}
