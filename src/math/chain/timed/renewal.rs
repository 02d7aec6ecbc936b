//! The process from one fresh start to the next.
//!
//! While a delay runs the process is a chain, whose transient solution gives where the next start
//! is, how long that takes, and what is earned meanwhile. Means over an endless time depend on
//! nothing else. So they are those of a chain on the starts, with each chance and reward divided by
//! the mean time to the next start.

use super::{Timed, Way};
use crate::error::Result;
use crate::math::chain::{Chain, Gather, Matrix, Process};
use crate::math::parallel::in_pool;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The most pairs of a start and a state that follows it while the delay runs.
const MAX_PAIRS: usize = 50_000_000;
/// So many starts are solved before the limit is looked at.
const BATCH: usize = 64;
/// The transient solutions get this share of the tolerance.
const SHARE: f64 = 0.1;

pub struct Renewal {
    /// The states in which the process can start afresh, in rising order.
    pub starts: Vec<u32>,
    /// For each start, the chance of each state in which its delay ends.
    pub(super) survivors: Matrix,
    /// For each start, the mean time to the next; 1 if no delay runs.
    lengths: Vec<f64>,
    /// The chain in which delays run on, with one more state for having been reset.
    running: Process,
    pub chain: Chain,
}

type Row = Vec<(u32, f64)>;

/// Where the delay of one start ends.
#[derive(Default)]
struct Stretch {
    survivors: Row,
    /// The chances of the next starts; their rates if no delay runs.
    next: Row,
}

impl Timed {
    fn stretch(&self, start: usize) -> Result<Stretch> {
        let narrow = |(target, weight): (usize, f64)| (target as u32, weight);
        if self.delays[start].is_infinite() {
            return Ok(Stretch {
                next: self.row(Way::Resets, start).map(narrow).collect(),
                ..Stretch::default()
            });
        }
        // Each state is here once while the delay runs, and once as the end of a reset.
        let mut states = vec![(start, false)];
        let mut numbers = FxHashMap::from_iter([((start, false), 0)]);
        let mut matrix = Matrix::default();
        while let Some(&(state, is_reset)) = states.get(matrix.len()) {
            let ways = [Way::Keeps, Way::Resets].into_iter().filter(|_| !is_reset);
            let moves = ways.flat_map(|way| {
                self.row(way, state)
                    .map(move |(target, rate)| ((target, way == Way::Resets), rate))
            });
            matrix.push(moves.map(|(target, rate)| {
                let number = *numbers.entry(target).or_insert_with(|| {
                    states.push(target);
                    states.len() as u32 - 1
                });
                (number, rate)
            }));
        }
        let chain = Chain::new(matrix, true, vec![(0, 1.0)], SHARE * self.tolerance);
        let chances =
            Process::new(&chain, |_| false).distribution(&chain.initial, self.delays[start])?;
        let mut stretch = Stretch::default();
        for ((state, is_reset), chance) in states
            .into_iter()
            .zip(chances)
            .filter(|&(_, chance)| chance > 0.0)
        {
            if is_reset {
                stretch.next.push((state as u32, chance));
            } else {
                stretch.survivors.push((state as u32, chance));
                stretch.next.extend(
                    self.row(Way::Fires, state)
                        .map(|(target, share)| (target as u32, chance * share)),
                );
            }
        }
        Ok(stretch)
    }

    fn running(&self) -> Process {
        let (mut matrix, end) = (Matrix::default(), self.len() as u32);
        for state in 0..self.len() {
            let reset: f64 = self.row(Way::Resets, state).map(|(_, rate)| rate).sum();
            let kept = self
                .row(Way::Keeps, state)
                .map(|(target, rate)| (target as u32, rate));
            matrix.push(kept.chain((reset > 0.0).then_some((end, reset))));
        }
        matrix.push([]);
        let chain = Chain::new(matrix, true, Vec::new(), SHARE * self.tolerance);
        Process::new(&chain, |state| {
            self.delays
                .get(state)
                .is_none_or(|delay| delay.is_infinite())
        })
    }

    /// What `rates` earn from each of `starts` until the next; the rate itself if no delay runs.
    fn gathered(&self, running: &Process, starts: &[u32], rates: &[f64]) -> Result<Vec<f64>> {
        let timed = |(&rate, delay): (&f64, &f64)| if delay.is_finite() { rate } else { 0.0 };
        let while_running: Vec<_> = rates
            .iter()
            .zip(&self.delays)
            .map(timed)
            .chain([0.0])
            .collect();
        let mut totals: Vec<_> = starts.iter().map(|&state| rates[state as usize]).collect();
        for delay in self
            .delays_of(starts)
            .into_iter()
            .filter(|delay| delay.is_finite())
        {
            let values = running.values(&while_running, delay, Gather::Total)?;
            for (total, &state) in totals
                .iter_mut()
                .zip(starts)
                .filter(|(_, state)| self.delays[**state as usize] == delay)
            {
                *total = values[state as usize];
            }
        }
        Ok(totals)
    }
}

impl Renewal {
    pub fn of(timed: &Timed) -> Result<Self> {
        let mut starts: Vec<_> = timed.initial.iter().map(|&(state, _)| state).collect();
        for state in 0..timed.len() {
            starts.extend(
                timed
                    .rows
                    .targets_of(Way::Resets.of(state)..Way::Fires.of(state) + 1),
            );
        }
        starts.sort_unstable();
        starts.dedup();
        let running = timed.running();
        let lengths = timed.gathered(&running, &starts, &vec![1.0; timed.len()])?;
        let number = |state: u32| starts.partition_point(|&start| start < state) as u32;
        let (mut survivors, mut rates) = (Matrix::default(), Matrix::default());
        for batch in starts.chunks(BATCH) {
            let stretches: Vec<_> = in_pool(|| {
                batch
                    .par_iter()
                    .map(|&start| timed.stretch(start as usize))
                    .collect()
            });
            for stretch in stretches {
                let Stretch {
                    survivors: own,
                    mut next,
                } = stretch?;
                for (target, weight) in &mut next {
                    (*target, *weight) = (number(*target), *weight / lengths[rates.len()]);
                }
                next.retain(|&(_, rate)| rate > 0.0);
                survivors.push(own);
                rates.push_merged(&mut next);
            }
            // The starts so far stand for the rest, so that a hopeless case is refused soon.
            if survivors.entries().max(rates.entries()) / rates.len() * starts.len() > MAX_PAIRS {
                return Err(unfinished!(
                    "a delay can start in {} states, and too many others can follow each",
                    starts.len()
                )
                .hint("use `method: simulation`"));
            }
        }
        let initial = timed
            .initial
            .iter()
            .map(|&(state, chance)| (number(state), chance))
            .collect();
        let chain = Chain::new(rates, true, initial, timed.tolerance);
        Ok(Self {
            starts,
            survivors,
            lengths,
            running,
            chain,
        })
    }

    pub fn bytes(&self) -> usize {
        self.survivors.bytes() + self.chain.matrix.bytes()
    }

    /// The reward rates of the chain, from the states' `rates`, which are not negative.
    pub fn of_rates(&self, timed: &Timed, rates: &[f64]) -> Result<Vec<f64>> {
        let totals = timed.gathered(&self.running, &self.starts, rates)?;
        Ok(totals
            .into_iter()
            .zip(&self.lengths)
            .map(|(total, length)| total / length)
            .collect())
    }

    /// The same from what is earned when a delay ends in each state.
    pub fn of_impulses(&self, impulses: &[f64]) -> impl Iterator<Item = f64> {
        (0..self.starts.len())
            .map(|start| self.survivors.at(start).times(impulses) / self.lengths[start])
    }
}
