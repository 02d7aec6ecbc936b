//! The mean times up and down, from the law of the number intruded at the start of each period.

use super::TO_SIMULATION;
use crate::error::Result;
use crate::math::numerics::counting::Count;
use crate::math::numerics::{Chance, dot};
use crate::model::{Arguments, Fields};
use crate::models::replication::declaration::{Attack, Param};
use crate::models::replication::stretch::{Split, Stretch, Times};
use std::ops::RangeInclusive;

/// The work grows as fast as the cube of the online nodes.
const MAX_ONLINE: usize = 2000;
/// Smaller numbers count as 0, which keeps sums clear of slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-305;

/// The mean times up and down in a stretch, for each number of nodes intruded at its start.
struct ByCount {
    up: Vec<f64>,
    down: Vec<f64>,
}

impl ByCount {
    fn new(fresh: Stretch, length: f64) -> Self {
        let of_count = |intruded: usize| match fresh.after(intruded) {
            Some(stretch) => stretch.times(length),
            None => Times {
                up: 0.0,
                down: length,
            },
        };
        let (up, down) = (0..fresh.healthy)
            .map(of_count)
            .map(|times| (times.up, times.down))
            .unzip();
        Self { up, down }
    }
}

/// The mean times up and down within `time`. If that is infinite, those of one late period.
pub fn times(fresh: Stretch, interval: f64, time: f64, point: &dyn Arguments) -> Result<Times> {
    if fresh.healthy > MAX_ONLINE {
        return Err(invalid!(
            "exact availability under sequential rejuvenation is limited to {MAX_ONLINE} online \
             nodes"
        )
        .hint(TO_SIMULATION)
        .at(&point.place(Param::N)));
    }
    // From this period on, every node has been rejuvenated and all periods are alike.
    let settled = fresh.healthy - 1;
    // The times within the first `length` of each of `periods`, which are numbered from 0.
    let means = |length: f64, periods: RangeInclusive<usize>| {
        let by_count = ByCount::new(fresh, length);
        match fresh.attack {
            Attack::Parallel => under_parallel_attack(fresh, interval, &by_count, periods),
            Attack::Sequential => under_sequential_attack(fresh, interval, by_count, periods),
        }
    };
    if time.is_infinite() {
        return Ok(means(interval, settled..=settled)[0]);
    }
    let Split { periods, rest } = Split::of(time, interval);
    let last = periods.min(settled as f64) as usize;
    let whole = point.work().shared((fresh, interval, last), || {
        Ok((means(interval, 0..=last), size_of::<Times>() * last))
    })?;
    let final_part = means(rest, last..=last)[0];
    let total = |side: fn(&Times) -> f64| {
        let early: f64 = whole[..last].iter().map(side).sum();
        early + (periods - last as f64) * side(&whole[last]) + side(&final_part)
    };
    Ok(Times {
        up: total(|times| times.up),
        down: total(|times| times.down),
    })
}

/// The means of `by_count` over the number intruded at the start of each of `periods`.
///
/// At the start of period j, the renewed nodes have the ages 0, δ, …, (j − 1)δ and the original
/// ones jδ. They fall independently, so the number intruded is the sum of a Poisson-binomial count
/// and a binomial one.
fn under_parallel_attack(
    fresh: Stretch,
    interval: f64,
    by_count: &ByCount,
    periods: RangeInclusive<usize>,
) -> Vec<Times> {
    // The chance of each number intruded among the renewed nodes.
    let mut renewed: Vec<f64> = vec![1.0];
    let mut means = Vec::new();
    for period in 0..=*periods.end() {
        let intruded = Chance::surviving(fresh.rate * interval * period as f64).not();
        if periods.contains(&period) {
            let original = Count::Binomial(fresh.healthy - period, intruded).masses();
            let mean = |values: &[f64]| -> f64 {
                let term = |(count, &chance): (usize, &f64)| {
                    let reached = values.get(count + original.first..).unwrap_or(&[]);
                    chance * dot(&original.masses, reached)
                };
                renewed.iter().enumerate().map(term).sum()
            };
            means.push(Times {
                up: mean(&by_count.up),
                down: mean(&by_count.down),
            });
        }
        // The next period has one more renewed node, of the age jδ.
        renewed.push(0.0);
        for count in (0..renewed.len()).rev() {
            let from_fewer = if count == 0 {
                0.0
            } else {
                renewed[count - 1] * intruded.yes
            };
            renewed[count] = flushed(renewed[count] * intruded.no + from_fewer);
        }
    }
    means
}

/// The same under sequential attack.
///
/// The attacker takes the nodes that will stay longest first. So s periods before the one in
/// question, only the m − s nodes that will stay until then matter, and their count goes from x to
/// min(m − s, x + N), with N Poisson. Each pass takes `by_count` one such period back, so that its
/// entry for 0 is the mean for a system that was new then.
fn under_sequential_attack(
    fresh: Stretch,
    interval: f64,
    mut by_count: ByCount,
    periods: RangeInclusive<usize>,
) -> Vec<Times> {
    let counts = fresh.masses(interval);
    let step_back = |values: &mut [f64], most: usize| {
        for count in 0..most {
            let below_most = values.get(count + counts.first..most).unwrap_or(&[]);
            let mean =
                dot(&counts.masses, below_most) + counts.at_least(most - count) * values[most];
            values[count] = flushed(mean);
        }
    };
    let mut means = Vec::new();
    for period in 0..=*periods.end() {
        if period > 0 {
            step_back(&mut by_count.up, fresh.healthy - period);
            step_back(&mut by_count.down, fresh.healthy - period);
        }
        if periods.contains(&period) {
            means.push(Times {
                up: by_count.up[0],
                down: by_count.down[0],
            });
        }
    }
    means
}

#[inline]
fn flushed(x: f64) -> f64 {
    if x < NEGLIGIBLE { 0.0 } else { x }
}
