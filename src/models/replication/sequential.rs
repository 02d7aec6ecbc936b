//! Sequential rejuvenation, solved exactly. The paper could only simulate it.
//!
//! Within a period nothing is rejuvenated, so availability needs only the number of nodes that are intruded when the
//! period starts, which takes polynomial time. Reliability needs to know which nodes those are.

use super::{Param, Stretch, split};
use crate::error::Result;
use crate::math::chain::{Chain, Gather, Matrix, Process};
use crate::math::numerics::counting::Count;
use crate::math::numerics::{Chance, choose, dot};
use crate::model::{Arguments, Fields};
use std::collections::HashMap;
use std::sync::Arc;

const MAX_ONLINE: usize = 2000;
const MAX_STATES: f64 = 20_000.0;
const MAX_TRANSITIONS: f64 = 5e6;
const TO_SIMULATION: &str = "use `method: simulation`";

/// The mean time up and down within `time`, in proportion.
pub fn times(fresh: Stretch, interval: f64, time: f64, point: &dyn Arguments) -> Result<[f64; 2]> {
    if fresh.healthy > MAX_ONLINE {
        return Err(invalid!(
            "exact availability under sequential rejuvenation is limited to {MAX_ONLINE} online nodes"
        )
        .hint(TO_SIMULATION)
        .at(&point.place(Param::N)));
    }
    // From this period on, every node has been rejuvenated and all periods are alike.
    let settled = fresh.healthy - 1;
    let by_count = |length: f64| -> [Vec<f64>; 2] {
        (0..fresh.healthy)
            .map(|intruded| {
                fresh
                    .after(intruded)
                    .map_or([0.0, length], |stretch| stretch.times(length))
            })
            .map(|[up, down]| (up, down))
            .unzip::<_, _, _, _>()
            .into()
    };
    let means = |length: f64, periods: std::ops::RangeInclusive<usize>| {
        if fresh.parallel {
            under_parallel_attack(fresh, interval, &by_count(length), periods)
        } else {
            under_sequential_attack(fresh, interval, by_count(length), periods)
        }
    };
    if time.is_infinite() {
        return Ok(means(interval, settled..=settled)[0]);
    }
    let (periods, rest) = split(time, interval);
    let last = periods.min(settled as f64) as usize;
    let whole = point.work().shared((fresh, interval, last), || {
        Ok((means(interval, 0..=last), 16 * last))
    })?;
    let final_part = means(rest, last..=last)[0];
    Ok([0, 1].map(|i| {
        whole[..last].iter().map(|period| period[i]).sum::<f64>()
            + (periods - last as f64) * whole[last][i]
            + final_part[i]
    }))
}

/// The means of two functions of the number intruded, at the start of each of `periods`.
///
/// At the start of period j, the nodes have the ages 0, δ, …, (j − 1)δ and the rest jδ, and fall independently.
fn under_parallel_attack(
    fresh: Stretch,
    interval: f64,
    values: &[Vec<f64>; 2],
    periods: std::ops::RangeInclusive<usize>,
) -> Vec<[f64; 2]> {
    let (mut renewed, mut means) = (vec![1.0], Vec::new());
    for period in 0..=*periods.end() {
        let intruded = Chance::surviving(fresh.rate * interval * period as f64).not();
        if periods.contains(&period) {
            let original = Count::Binomial(fresh.healthy - period, intruded).masses();
            let mean = |values: &[f64]| {
                renewed
                    .iter()
                    .enumerate()
                    .map(|(count, chance)| {
                        chance
                            * dot(
                                &original.masses,
                                values.get(count + original.first..).unwrap_or(&[]),
                            )
                    })
                    .sum()
            };
            means.push([mean(&values[0]), mean(&values[1])]);
        }
        renewed.push(0.0);
        for count in (0..renewed.len()).rev() {
            let chance = renewed[count] * intruded.no
                + count
                    .checked_sub(1)
                    .map_or(0.0, |fewer| renewed[fewer] * intruded.yes);
            renewed[count] = if chance < 1e-305 { 0.0 } else { chance };
        }
    }
    means
}

/// The same under sequential attack.
///
/// The attacker takes the nodes that will stay longest first. So s periods before the one in question, only the m − s
/// nodes that will stay until then matter, and their count goes from x to min(m − s, x + N), with N Poisson.
fn under_sequential_attack(
    fresh: Stretch,
    interval: f64,
    mut values: [Vec<f64>; 2],
    periods: std::ops::RangeInclusive<usize>,
) -> Vec<[f64; 2]> {
    let (counts, mut means) = (fresh.masses(interval), Vec::new());
    for period in 0..=*periods.end() {
        for values in values.iter_mut().filter(|_| period > 0) {
            let most = fresh.healthy - period;
            for count in 0..most {
                let mean = dot(
                    &counts.masses,
                    values.get(count + counts.first..most).unwrap_or(&[]),
                ) + counts.at_least(most - count) * values[most];
                values[count] = if mean < 1e-305 { 0.0 } else { mean };
            }
        }
        means.extend(
            periods
                .contains(&period)
                .then(|| [values[0][0], values[1][0]]),
        );
    }
    means
}

/// The chain from the start of one period to the start of the next, until the first failure.
///
/// A state is the set of intruded nodes, each named by its age in periods. The last state is failure.
pub struct Periods {
    fresh: Stretch,
    interval: f64,
    /// The number of intruded nodes in each state.
    intruded: Vec<usize>,
    chain: Chain,
}

/// Calls `visit` with each way to add at most `room` of the ages in `free` to `set`; under sequential attack, the
/// youngest first.
fn extensions(
    set: &mut Vec<u32>,
    free: &[u32],
    room: usize,
    parallel: bool,
    visit: &mut impl FnMut(&[u32]),
) {
    visit(set);
    for (index, &age) in free.iter().enumerate().take(if room == 0 {
        0
    } else if parallel {
        usize::MAX
    } else {
        1
    }) {
        set.push(age);
        extensions(set, &free[index + 1..], room - 1, parallel, visit);
        set.pop();
    }
}

impl Periods {
    pub fn shared(fresh: Stretch, interval: f64, point: &dyn Arguments) -> Result<Arc<Self>> {
        let (m, f) = (fresh.healthy as f64, fresh.spare);
        let states: f64 = (0..=f.min(64))
            .map(|count| choose(m - 1.0, count as f64))
            .sum();
        let transitions: f64 = (0..=f.min(64))
            .map(|count| choose(m, count as f64) * libm::exp2(count as f64))
            .sum();
        if states > MAX_STATES || (fresh.parallel && transitions > MAX_TRANSITIONS) {
            let needs = format!("{} states", crate::number::brief(states, 3));
            return Err(invalid!("exact reliability under sequential rejuvenation needs at least {needs} here; the limit is {MAX_STATES} states and {MAX_TRANSITIONS} transitions")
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
        let (mut sets, mut numbers, mut rows) = (
            vec![Vec::new()],
            HashMap::from([(Vec::new(), 0)]),
            Vec::new(),
        );
        while let Some(mut set) = sets.get(rows.len()).cloned() {
            let (before, mut row) = (set.len(), Vec::new());
            let stretch = fresh.after(before).unwrap_or(fresh);
            let free: Vec<u32> = (0..fresh.healthy as u32)
                .filter(|age| !set.contains(age))
                .take(if stretch.spare == 0 { 0 } else { usize::MAX })
                .collect();
            let counts = stretch.masses(interval);
            extensions(
                &mut set,
                &free,
                stretch.spare,
                fresh.parallel,
                &mut |ended| {
                    let new = ended.len() - before;
                    let chance = counts.at(new)
                        / if fresh.parallel {
                            choose(stretch.healthy as f64, new as f64)
                        } else {
                            1.0
                        };
                    let mut aged: Vec<u32> = ended
                        .iter()
                        .map(|age| age + 1)
                        .filter(|&age| (age as usize) < fresh.healthy)
                        .collect();
                    aged.sort_unstable();
                    let number = *numbers.entry(aged).or_insert_with_key(|aged| {
                        sets.push(aged.clone());
                        sets.len() as u32 - 1
                    });
                    row.push((number, chance));
                },
            );
            rows.push((row, counts.at_least(stretch.spare + 1)));
        }
        let (failed, mut matrix) = (sets.len() as u32, Matrix::default());
        for (mut row, failure) in rows {
            row.push((failed, failure));
            row.retain(|entry| entry.1 > 0.0);
            matrix.push_merged(&mut row);
        }
        matrix.push([(failed, 1.0)]);
        Self {
            fresh,
            interval,
            intruded: sets.iter().map(Vec::len).collect(),
            chain: Chain::new(matrix, false, vec![(0, 1.0)], 1e-10),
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

    pub fn survival(&self, time: f64) -> Result<Chance> {
        let ((periods, rest), process) = (
            split(time, self.interval),
            Process::new(&self.chain, |_| false),
        );
        let at_end = |values: Vec<f64>| {
            process
                .values(&values, periods, Gather::At)
                .map(|values| values[0])
                .map_err(|error| error.hint(TO_SIMULATION))
        };
        let failed = at_end(self.by_state(|stretch| stretch.survival(rest).no, 1.0))?;
        Ok(if failed < 0.5 {
            Chance::of(failed).not()
        } else {
            Chance::of(at_end(
                self.by_state(|stretch| stretch.survival(rest).yes, 0.0),
            )?)
        })
    }

    pub fn mttf(&self) -> Result<f64> {
        let failed: Vec<bool> = (0..self.chain.len())
            .map(|state| state == self.intruded.len())
            .collect();
        Ok(self
            .chain
            .reward_until(
                &self.by_state(|stretch| stretch.times(self.interval)[0], 0.0),
                &failed,
            )
            .map_err(|error| error.hint(TO_SIMULATION))?[0])
    }
}
