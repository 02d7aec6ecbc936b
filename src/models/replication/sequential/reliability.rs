//! The time to the first failure, from a chain over the sets of intruded nodes.

use super::TO_SIMULATION;
use crate::error::Result;
use crate::math::chain::{Chain, Gather, Matrix, Process};
use crate::math::numerics::{Chance, choose};
use crate::model::{Arguments, Fields};
use crate::models::replication::declaration::{Attack, Param};
use crate::models::replication::stretch::{Split, Stretch};
use crate::number::brief;
use std::collections::HashMap;
use std::sync::Arc;

const MAX_STATES: f64 = 20_000.0;
const MAX_TRANSITIONS: f64 = 5e6;
/// Sets of up to so many nodes are far past both limits, so larger ones are not counted.
const LARGEST_COUNTED: usize = 64;
/// What the chain's solvers are asked for.
const TOLERANCE: f64 = 1e-10;

/// The chain from the start of one period to the start of the next, until the first failure.
///
/// A state is the set of intruded nodes, each named by its age in periods. The first state is the
/// empty set, and the last is failure.
pub struct Periods {
    fresh: Stretch,
    interval: f64,
    /// The number of intruded nodes in each state but the last.
    intruded: Vec<usize>,
    chain: Chain,
}

/// Where one period leads from a state.
struct Row {
    /// Each next state, with its chance.
    survived: Vec<(u32, f64)>,
    failure: f64,
}

/// Calls `visit` with each way to add at most `room` of the ages in `free` to `set`; under
/// sequential attack, the youngest first.
fn extensions(
    set: &mut Vec<u32>,
    free: &[u32],
    room: usize,
    attack: Attack,
    visit: &mut impl FnMut(&[u32]),
) {
    visit(set);
    if room == 0 {
        return;
    }
    let targets = match attack {
        Attack::Parallel => free.len(),
        Attack::Sequential => 1,
    };
    for (index, &age) in free.iter().enumerate().take(targets) {
        set.push(age);
        extensions(set, &free[index + 1..], room - 1, attack, visit);
        set.pop();
    }
}

/// The same nodes in the next period: each is older by one, and the oldest has been rejuvenated.
fn aged(set: &[u32], online: usize) -> Vec<u32> {
    let mut ages: Vec<u32> = set
        .iter()
        .map(|age| age + 1)
        .filter(|&age| (age as usize) < online)
        .collect();
    ages.sort_unstable();
    ages
}

impl Periods {
    /// Fails if the chain could be too large. The youngest node is always healthy, so there are at
    /// most Σ C(m − 1, i) sets and, under parallel attack, Σ C(m, i) 2ⁱ transitions, over i ≤ f.
    pub fn shared(fresh: Stretch, interval: f64, point: &dyn Arguments) -> Result<Arc<Self>> {
        let m = fresh.healthy as f64;
        let sizes = || (0..=fresh.spare.min(LARGEST_COUNTED)).map(|size| size as f64);
        let states: f64 = sizes().map(|i| choose(m - 1.0, i)).sum();
        let transitions: f64 = sizes().map(|i| choose(m, i) * libm::exp2(i)).sum();
        if states > MAX_STATES
            || (fresh.attack == Attack::Parallel && transitions > MAX_TRANSITIONS)
        {
            return Err(invalid!(
                "exact reliability under sequential rejuvenation needs at least {} states here; \
                 the limit is {MAX_STATES} states and {MAX_TRANSITIONS} transitions",
                brief(states, 3)
            )
            .hint(TO_SIMULATION)
            .at(&point.place(Param::N)));
        }
        point.work().shared((fresh, interval), || {
            let periods = Self::build(fresh, interval);
            let size = periods.chain.matrix.bytes();
            Ok((periods, size))
        })
    }

    fn build(fresh: Stretch, interval: f64) -> Self {
        let mut sets: Vec<Vec<u32>> = vec![Vec::new()];
        let mut numbers: HashMap<Vec<u32>, u32> = HashMap::from([(Vec::new(), 0)]);
        let mut rows: Vec<Row> = Vec::new();
        while let Some(mut set) = sets.get(rows.len()).cloned() {
            let before = set.len();
            let stretch = fresh.after(before).unwrap_or(fresh);
            let free: Vec<u32> = if stretch.spare == 0 {
                Vec::new()
            } else {
                (0..fresh.healthy as u32)
                    .filter(|age| !set.contains(age))
                    .collect()
            };
            let counts = stretch.masses(interval);
            let mut survived = Vec::new();
            let mut add_transition = |ended: &[u32]| {
                // The chance of so many new intrusions is shared by all sets that they can form.
                let new = ended.len() - before;
                let ways = match fresh.attack {
                    Attack::Parallel => choose(stretch.healthy as f64, new as f64),
                    Attack::Sequential => 1.0,
                };
                let next = aged(ended, fresh.healthy);
                let number = *numbers.entry(next).or_insert_with_key(|next| {
                    sets.push(next.clone());
                    sets.len() as u32 - 1
                });
                survived.push((number, counts.at(new) / ways));
            };
            extensions(
                &mut set,
                &free,
                stretch.spare,
                fresh.attack,
                &mut add_transition,
            );
            let failure = counts.at_least(stretch.spare + 1);
            rows.push(Row { survived, failure });
        }
        let failed = sets.len() as u32;
        let mut matrix = Matrix::default();
        for row in rows {
            let mut entries = row.survived;
            entries.push((failed, row.failure));
            entries.retain(|&(_, chance)| chance > 0.0);
            matrix.push_merged(&mut entries);
        }
        matrix.push([(failed, 1.0)]);
        let is_continuous = false;
        Self {
            fresh,
            interval,
            intruded: sets.iter().map(Vec::len).collect(),
            chain: Chain::new(matrix, is_continuous, vec![(0, 1.0)], TOLERANCE),
        }
    }

    /// For each state, a value of the stretch that starts there; and then the value of failure.
    fn by_state(&self, value: impl Fn(Stretch) -> f64, failed: f64) -> Vec<f64> {
        let by_count: Vec<f64> = (0..)
            .map_while(|intruded| self.fresh.after(intruded))
            .map(value)
            .collect();
        self.intruded
            .iter()
            .map(|&intruded| by_count[intruded])
            .chain([failed])
            .collect()
    }

    /// The mean, over the state after the whole periods, of the chance of surviving the rest. The
    /// smaller of the chance and its complement is found directly, so that it keeps its digits.
    pub fn survival(&self, time: f64) -> Result<Chance> {
        let Split { periods, rest } = Split::of(time, self.interval);
        let process = Process::new(&self.chain, |_| false);
        let at_end = |values: Vec<f64>| {
            process
                .values(&values, periods, Gather::At)
                .map(|values| values[0])
                .map_err(|error| error.hint(TO_SIMULATION))
        };
        let failed = at_end(self.by_state(|stretch| stretch.survival(rest).no, 1.0))?;
        if failed < 0.5 {
            return Ok(Chance::of(failed).not());
        }
        let survived = at_end(self.by_state(|stretch| stretch.survival(rest).yes, 0.0))?;
        Ok(Chance::of(survived))
    }

    /// Each period adds its mean time up, until the chain reaches failure.
    pub fn mttf(&self) -> Result<f64> {
        let failed: Vec<bool> = (0..self.chain.len())
            .map(|state| state == self.intruded.len())
            .collect();
        let time_up = self.by_state(|stretch| stretch.times(self.interval).up, 0.0);
        let means = self
            .chain
            .reward_until(&time_up, &failed)
            .map_err(|error| error.hint(TO_SIMULATION))?;
        Ok(means[0])
    }
}
