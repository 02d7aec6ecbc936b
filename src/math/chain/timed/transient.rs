//! Values at finite times.
//!
//! Time is cut into cells, of which every delay is a whole number. Within a cell the probabilities
//! solve p′ = pQ + b − f, where b is the flow of fresh starts and f that of delays that end. That
//! is the b of one delay earlier, times the survivors. All three are series in the Poisson weights
//! of uniformisation, whose terms follow from one another exactly, so the only errors are where the
//! series is cut off, and rounding. Starts that have a probability of their own, such as the first,
//! fall on the cells' borders.
//!
//! To subtract f would let rounding pile up. So those who started within the present length of a
//! delay are kept apart from the older ones, who are all gone by its end, and are then dropped.

use super::{Renewal, Timed, Way};
use crate::error::Result;
use crate::math::chain::{Matrix, add_scaled, not_reached, spread_out};
use crate::math::numerics::counting::Count;
use crate::math::numerics::dot;
use std::collections::VecDeque;

/// The most steps of uniformisation that are expected in a cell.
const STEPS_PER_CELL: f64 = 2.0;
/// A term may be this many times the one before, since it has three parts.
const GROWTH: f64 = 3.0;
/// A series ends once its weight is below the first, and below the second with that growth.
const LEAST_WEIGHT: f64 = 1e-40;
const LEAST_TERM: f64 = 1e-17;
/// The last term that is seen must be below this.
const TRUNCATION: f64 = 1e-14;
/// Times that differ by less than this share are equal on paper.
const ROUNDING: f64 = 1e-13;
/// The most parts into which the shortest delay is cut, to find a measure for all.
const MAX_PARTS: u32 = 1_000_000;
/// Limits on the cells, the multiplications, and the numbers that are remembered.
const MAX_CELLS: f64 = 1e7;
const MAX_WORK: f64 = 1e11;
const MAX_MEMORY: f64 = 2e8;

#[derive(Clone, Copy)]
pub struct Rewards<'a> {
    /// For each unit of time in a state.
    pub rates: &'a [f64],
    /// For a delay that ends in a state.
    pub impulses: &'a [f64],
}

#[derive(Clone, Copy)]
pub struct Gathered {
    /// The mean of the rates.
    pub at: f64,
    pub total: f64,
}

/// What started in one cell, for each start of a group.
struct Cohort {
    at_once: Vec<f64>,
    /// Term after term.
    flow: Vec<f64>,
}

/// All whose delay has one length.
struct Group {
    /// That length in cells.
    cells: u64,
    /// Their positions among the starts.
    starts: Vec<usize>,
    old: Vec<f64>,
    young: Vec<f64>,
    cohorts: VecDeque<Cohort>,
}

/// For each term of a cell's series, its mean reward rate and what its ending delays earn.
type Terms = Vec<[f64; 2]>;

struct Pass<'a> {
    timed: &'a Timed,
    renewal: &'a Renewal,
    rewards: Rewards<'a>,
    rate: f64,
    /// One step, for what keeps its delay.
    step: Matrix,
    /// Those of the terms at a cell's end.
    weights: Vec<f64>,
}

/// The longest time of which all `delays` are multiples, if there is one. They rise.
fn common_measure(delays: &[f64]) -> Option<f64> {
    let is_whole = |x: f64| (x - x.round()).abs() <= ROUNDING * x;
    let measures = (1..=MAX_PARTS).map(|parts| delays[0] / f64::from(parts));
    measures
        .into_iter()
        .find(|measure| delays.iter().all(|delay| is_whole(delay / measure)))
}

fn weights(steps: f64) -> Vec<f64> {
    let (mut weights, mut grown) = (vec![libm::exp(-steps)], 1.0);
    while let Some(&last) = weights
        .last()
        .filter(|&&last| last > LEAST_WEIGHT || grown > LEAST_TERM)
    {
        let factor = steps / weights.len() as f64;
        grown *= GROWTH * factor;
        weights.push(last * factor);
    }
    weights
}

impl Pass<'_> {
    /// The states in which the delays of a group's `started` end.
    fn ending(&self, group: &Group, started: &[f64], into: &mut [f64]) {
        into.fill(0.0);
        for (&start, &chance) in group.starts.iter().zip(started) {
            self.renewal.survivors.add_row(start, chance, into);
        }
    }

    fn follow(&self, way: Way, from: &[f64], factor: f64, into: &mut [f64]) {
        for (state, &chance) in from.iter().enumerate() {
            self.timed
                .rows
                .add_row(way.of(state), factor * chance, into);
        }
    }

    fn state_of(&self, start: usize) -> usize {
        self.renewal.starts[start] as usize
    }

    /// Deals with what happens at the start of a cell, and returns what that earns.
    fn open(&self, cell: u64, groups: &mut [Group]) -> f64 {
        let count = self.timed.len();
        let mut starting = spread_out(if cell == 0 { &self.timed.initial } else { &[] }, count);
        let (mut ending, mut earned) = (vec![0.0; count], 0.0);
        for group in groups.iter_mut().filter(|group| cell >= group.cells) {
            self.ending(group, &group.cohorts[0].at_once, &mut ending);
            self.follow(Way::Fires, &ending, 1.0, &mut starting);
            add_scaled(&mut group.old, -1.0, &ending);
            earned += dot(&ending, self.rewards.impulses);
        }
        for group in groups {
            let is_turn = cell.is_multiple_of(group.cells);
            if is_turn {
                group.old = std::mem::replace(&mut group.young, vec![0.0; count]);
            }
            let at_once: Vec<_> = group
                .starts
                .iter()
                .map(|&start| starting[self.state_of(start)])
                .collect();
            for (&start, chance) in group.starts.iter().zip(&at_once) {
                let joined = if is_turn {
                    &mut group.old
                } else {
                    &mut group.young
                };
                joined[self.state_of(start)] += chance;
            }
            group.cohorts.push_back(Cohort {
                at_once,
                flow: Vec::new(),
            });
        }
        earned
    }

    /// Moves the groups to the cell's end. `None` if its series has not died away.
    fn cross(&self, cell: u64, groups: &mut [Group]) -> Option<Terms> {
        let count = self.timed.len();
        let zeros = || vec![0.0; count];
        let take = |own: &mut Vec<f64>| std::mem::replace(own, zeros());
        let mut terms: Vec<_> = groups
            .iter_mut()
            .map(|group| [take(&mut group.old), take(&mut group.young)])
            .collect();
        let mut endings = vec![zeros(); groups.len()];
        let (mut starting, mut next, mut seen) = (zeros(), zeros(), Terms::new());
        for (power, &weight) in self.weights.iter().enumerate() {
            starting.fill(0.0);
            let [mut rate, mut earned] = [0.0; 2];
            for ((group, [old, young]), ending) in groups.iter_mut().zip(&terms).zip(&mut endings) {
                if cell >= group.cells {
                    self.ending(
                        group,
                        &group.cohorts[0].flow[power * group.starts.len()..],
                        ending,
                    );
                    self.follow(Way::Fires, ending, 1.0, &mut starting);
                    earned += dot(ending, self.rewards.impulses);
                }
                for (term, sum) in [(old, &mut group.old), (young, &mut group.young)] {
                    self.follow(Way::Resets, term, 1.0 / self.rate, &mut starting);
                    rate += dot(term, self.rewards.rates);
                    add_scaled(sum, weight, term);
                }
            }
            seen.push([rate, earned]);
            for ((group, terms), ending) in groups.iter_mut().zip(&mut terms).zip(&endings) {
                for term in terms.iter_mut() {
                    self.step.multiply(term, &mut next);
                    std::mem::swap(term, &mut next);
                }
                let [old, young] = terms;
                add_scaled(old, -1.0, ending);
                let flow = &mut group.cohorts.back_mut()?.flow;
                for state in group.starts.iter().map(|&start| self.state_of(start)) {
                    young[state] += starting[state];
                    flow.push(starting[state]);
                }
            }
        }
        for group in groups
            .iter_mut()
            .filter(|group| cell >= group.cells || group.cells == u64::MAX)
        {
            group.cohorts.pop_front();
        }
        let size: f64 = terms.iter().flatten().flatten().map(|x| x.abs()).sum();
        (size * self.weights[self.weights.len() - 1] <= TRUNCATION).then_some(seen)
    }

    /// What is gathered over a whole cell.
    fn across(&self, terms: &Terms) -> f64 {
        let (mut later, mut total) = (0.0, 0.0);
        for (weight, [rate, earned]) in self.weights.iter().zip(terms).rev() {
            total += later * (rate / self.rate + earned);
            later += weight;
        }
        total
    }

    /// What is gathered within a cell, up to so many mean `steps` into it.
    fn within(&self, terms: &Terms, steps: f64) -> Gathered {
        let counts = Count::Poisson(steps).masses();
        let mut gathered = Gathered {
            at: 0.0,
            total: 0.0,
        };
        for (power, [rate, earned]) in terms.iter().enumerate() {
            gathered.at += counts.at(power) * rate;
            gathered.total += counts.at_least(power + 1) * (rate / self.rate + earned);
        }
        gathered
    }
}

impl Timed {
    /// Whether its delays allow for a finite time.
    pub fn has_common_measure(&self) -> bool {
        let mut delays = self.delays_of(&Vec::from_iter(0..self.len() as u32));
        delays.retain(|delay| delay.is_finite());
        delays.is_empty() || common_measure(&delays).is_some()
    }

    /// The values at `times`, which rise. Those that would take too much work are left out, unless
    /// they are `needed`: that is an error.
    pub fn gather(
        &self,
        renewal: &Renewal,
        rewards: Rewards,
        times: &[f64],
        needed: f64,
    ) -> Result<Vec<Gathered>> {
        let exit_rate = |state| {
            [Way::Keeps, Way::Resets]
                .into_iter()
                .flat_map(|way| self.row(way, state))
                .map(|(_, rate)| rate)
                .sum::<f64>()
        };
        let delays = self.delays_of(&renewal.starts);
        let finite = &delays[..delays.partition_point(|delay| delay.is_finite())];
        let measure = if finite.is_empty() {
            None
        } else {
            Some(common_measure(finite).ok_or_else(|| {
                invalid!("at a finite time, the fixed delays must be whole multiples of one length")
                    .hint("round them, or use `time: inf` or `method: simulation`")
            })?)
        };
        // The margin keeps the chance of staying accurate. Where nothing moves, any rate will do.
        let rate = (1.02 * (0..self.len()).map(exit_rate).fold(0.0, f64::max))
            .max(1e-6 / measure.unwrap_or(1e100));
        let longest = STEPS_PER_CELL / rate;
        let width = measure.map_or(longest, |measure| measure / (measure / longest).ceil());
        let mut step = Matrix::default();
        for state in 0..self.len() {
            let kept = self
                .row(Way::Keeps, state)
                .map(|(target, own)| (target as u32, own / rate));
            step.push_merged(
                &mut kept
                    .chain([(state as u32, 1.0 - exit_rate(state) / rate)])
                    .collect(),
            );
        }
        let group = |&delay: &f64| Group {
            cells: (delay / width).round() as u64,
            starts: (0..renewal.starts.len())
                .filter(|&start| self.delays[renewal.starts[start] as usize] == delay)
                .collect(),
            old: vec![0.0; self.len()],
            young: vec![0.0; self.len()],
            cohorts: VecDeque::new(),
        };
        let mut groups: Vec<_> = delays.iter().map(group).collect();
        let pass = Pass {
            timed: self,
            renewal,
            rewards,
            rate,
            step: step.transposed(),
            weights: weights(rate * width),
        };
        let is_affordable = |time: f64| {
            let (cells, terms) = (time / width, pass.weights.len() as f64);
            let entries = groups.len() * (4 * self.rows.entries() + 12 * self.len())
                + renewal.survivors.entries();
            let remembered = |group: &Group| {
                cells.min(group.cells as f64) * (terms * group.starts.len() as f64 + 10.0)
            };
            cells <= MAX_CELLS
                && cells * terms * entries as f64 <= MAX_WORK
                && groups[..finite.len()].iter().map(remembered).sum::<f64>() <= MAX_MEMORY
        };
        if !is_affordable(needed) {
            return Err(unfinished!(
                "an exact solution up to this time takes too long, in steps of {}",
                crate::number::brief(width, 3)
            )
            .hint(
                "use `time: inf` or `method: simulation`, or give the fixed delays a \
                 longer common measure",
            ));
        }
        let times = &times[..times.partition_point(|&time| is_affordable(time))];
        let (mut values, mut total) = (Vec::new(), 0.0);
        for cell in 0.. {
            total += pass.open(cell, &mut groups);
            let terms = pass
                .cross(cell, &mut groups)
                .ok_or_else(|| not_reached(self.tolerance, self.len()))?;
            while let Some(time) = times
                .get(values.len())
                .filter(|&time| time / width * (1.0 + ROUNDING) < (cell + 1) as f64)
            {
                let own = pass.within(&terms, rate * (time - cell as f64 * width).max(0.0));
                values.push(Gathered {
                    at: own.at,
                    total: total + own.total,
                });
            }
            if values.len() == times.len() {
                break;
            }
            total += pass.across(&terms);
        }
        Ok(values)
    }
}
