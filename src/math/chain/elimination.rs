//! Direct solution by removing one state after another, with no subtraction (Grassmann, Taksar and Heyman, 1985).
//!
//! The state with the fewest paths through it goes first, to keep the matrix sparse. Once it is full, the rest is done
//! on a dense one. If a rate leaves the range of a float, the work starts again with wider numbers.

use super::Matrix;
use crate::math::numerics::Wide;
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
        least * rates.filter(|&rate| rate > 0.0).fold(1.0, f64::min) > 1e-290 && most < 1e290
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
    /// Eliminates a set whose states leave it at the rates `leaving`. Unless it is strongly connected, all must lead
    /// out of it. Gives up after `budget` steps.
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

    /// Solves rate·y = arrivals + Σ y·rates for the time spent in each state. For a set that is never left, the times
    /// are in proportion to the stationary distribution.
    pub fn times(&self, arrivals: &[f64]) -> Vec<Wide> {
        match &self.0 {
            Steps::Floats(removed) => times(removed, arrivals),
            Steps::Wide(removed) => times(removed, arrivals),
        }
    }
}

fn sparse<T: Rate>(
    matrix: &Matrix,
    leaving: &[f64],
    mut budget: usize,
) -> Result<Vec<Removed<T>>, Stop> {
    let count = matrix.len();
    let mut rows: Vec<Vec<(u32, T)>> = (0..count)
        .map(|state| {
            matrix
                .row(state)
                .map(|(to, rate)| (to as u32, rate.into()))
                .collect()
        })
        .collect();
    let mut sources = vec![Vec::new(); count];
    (0..count).for_each(|state| {
        matrix
            .targets(state)
            .iter()
            .for_each(|&to| sources[to as usize].push(state as u32))
    });
    let mut fan_in: Vec<usize> = sources.iter().map(Vec::len).collect();
    let mut queue: BinaryHeap<_> = (0..count)
        .map(|state| (Reverse(fan_in[state] * rows[state].len()), state))
        .collect();
    let mut leaving: Vec<T> = leaving.iter().map(|&rate| rate.into()).collect();
    let (mut gone, mut removed) = (vec![false; count], Vec::with_capacity(count));
    let (mut position, mut fill) = (vec![u32::MAX; count], 0);
    while let Some((Reverse(cost), state)) = queue.pop() {
        let (paths, left) = (fan_in[state] * rows[state].len(), count - removed.len());
        if cost < paths {
            queue.push((Reverse(paths), state));
            continue;
        }
        if DENSE.contains(&left)
            && 64 * paths > left * left
            && left.pow(3) / (3 * DENSE_GAIN) <= budget
        {
            let states: Vec<_> = (0..count).filter(|&state| !gone[state]).collect();
            removed.extend(dense(&states, &rows, &leaving)?);
            break;
        }
        gone[state] = true;
        let mut step = Removed::new(state, leaving[state], std::mem::take(&mut rows[state]));
        let (outgoing, out_of_set) = (&step.outgoing, leaving[state]);
        let mut met = vec![u32::MAX; outgoing.len()];
        outgoing
            .iter()
            .enumerate()
            .for_each(|(index, &(to, _))| position[to as usize] = index as u32);
        step.incoming.reserve_exact(fan_in[state]);
        for source in std::mem::take(&mut sources[state])
            .into_iter()
            .filter(|&source| !gone[source as usize])
        {
            let row = &mut rows[source as usize];
            budget = budget
                .checked_sub(row.len() + outgoing.len())
                .ok_or(Stop::TooMuchWork)?;
            let Some(entry) = row.iter().position(|&(to, _)| to as usize == state) else {
                continue;
            };
            let (_, weight) = row.swap_remove(entry);
            step.incoming.push((source, weight));
            let share = weight / step.rate;
            leaving[source as usize] += share * out_of_set;
            for (to, value) in row.iter_mut() {
                if let Some(&(_, onward)) = outgoing.get(position[*to as usize] as usize) {
                    *value += share * onward;
                    met[position[*to as usize] as usize] = source;
                }
            }
            for (&(to, onward), _) in outgoing
                .iter()
                .zip(&met)
                .filter(|&(&(to, _), &met)| met != source && to != source)
            {
                row.push((to, share * onward));
                sources[to as usize].push(source);
                (fan_in[to as usize], fill) = (fan_in[to as usize] + 1, fill + 1);
            }
        }
        for &(to, _) in outgoing {
            (position[to as usize], fan_in[to as usize]) = (u32::MAX, fan_in[to as usize] - 1);
        }
        step.check_range(out_of_set)?;
        removed.push(step);
        if fill > MAX_FILL {
            return Err(Stop::TooMuchWork);
        }
    }
    Ok(removed)
}

/// Removes `states` in that order. Each row has the rate out of the set last, and its diagonal is never read.
fn dense<T: Rate>(
    states: &[usize],
    rows: &[Vec<(u32, T)>],
    leaving: &[T],
) -> Result<Vec<Removed<T>>, Stop> {
    let (count, zero) = (states.len(), T::from(0.0));
    let spread = |&state: &usize| {
        let mut row = vec![zero; count + 1];
        rows[state].iter().for_each(|&(to, rate)| {
            row[states.partition_point(|&other| other < to as usize)] = rate
        });
        row[count] = leaving[state];
        row
    };
    let (mut matrix, mut rates): (Vec<Vec<T>>, Vec<T>) =
        (states.iter().map(spread).collect(), Vec::new());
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
            reroute(&mut rest[0], first, before, &rates);
            rates.push(total(
                rest[0][count],
                rest[0][first + index + 1..count].iter().copied(),
            ));
        }
        later
            .par_iter_mut()
            .for_each(|row| reroute(row, first, panel, &rates));
    }
    let removed = |index: usize| {
        let later = |entry: &dyn Fn(usize) -> T| {
            let all = (index + 1..count).map(|other| (states[other] as u32, entry(other)));
            all.filter(|&(_, rate)| rate != zero).collect()
        };
        let (outgoing, incoming) = (
            later(&|to| matrix[index][to]),
            later(&|from| matrix[from][index]),
        );
        let step = Removed {
            state: states[index],
            rate: rates[index],
            outgoing,
            incoming,
        };
        step.check_range(matrix[index][count]).map(|()| step)
    };
    (0..count).map(removed).collect()
}

fn solve<T: Rate>(removed: &[Removed<T>], gains: &[f64]) -> Vec<f64> {
    let mut gains: Vec<Wide> = gains.iter().map(|&gain| gain.into()).collect();
    for step in removed {
        let own = gains[step.state] / step.rate.into();
        gains[step.state] = own;
        step.incoming
            .iter()
            .for_each(|&(source, weight)| gains[source as usize] += weight.into() * own);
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

fn times<T: Rate>(removed: &[Removed<T>], arrivals: &[f64]) -> Vec<Wide> {
    let mut arrivals: Vec<Wide> = arrivals.iter().map(|&chance| chance.into()).collect();
    for step in removed {
        let own = arrivals[step.state];
        step.outgoing
            .iter()
            .for_each(|&(to, rate)| arrivals[to as usize] += own * rate.into() / step.rate.into());
    }
    let mut times = vec![Wide::ZERO; arrivals.len()];
    for step in removed.iter().rev() {
        let inflow = arrivals[step.state]
            + step
                .incoming
                .iter()
                .map(|&(from, rate)| times[from as usize] * rate.into())
                .sum();
        times[step.state] = if step.rate == T::from(0.0) {
            Wide::from(1.0)
        } else {
            inflow / step.rate.into()
        };
    }
    times
}

/// Tries elimination briefly, then iteration briefly, and then each in earnest: neither is always the faster.
pub fn either<T>(
    matrix: &Matrix,
    direct: impl Fn(usize) -> Option<T>,
    mut iterative: impl FnMut(usize) -> Option<T>,
) -> Option<T> {
    let size = matrix.entries() + matrix.len();
    let brief = if matrix.len() <= super::SMALL {
        usize::MAX
    } else {
        4 * size
    };
    direct(brief)
        .or_else(|| iterative(3000))
        .or_else(|| direct(8_000_000_000))
        .or_else(|| iterative(20_000_000_000 / size))
}
