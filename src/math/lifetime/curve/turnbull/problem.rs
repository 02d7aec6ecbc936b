//! The ages at which the curve may fall, and what the log says of each.

use crate::math::lifetime::Observation;

/// A weight on the steps from `first` up to, and not including, `end`.
#[derive(Clone, Copy)]
pub struct Span {
    pub first: usize,
    pub end: usize,
    pub weight: f64,
}

pub struct Problem {
    /// The ages at which the curve may fall, which are called steps.
    pub ages: Vec<f64>,
    /// The units that are known to have outlived each.
    pub survivors: Vec<f64>,
    /// The steps in one of which some units failed, weighted by their number.
    pub brackets: Vec<Span>,
}

/// For each of `length` steps, the sum of the weights of the spans that hold it.
pub fn covering(length: usize, spans: impl Iterator<Item = Span>) -> Vec<f64> {
    let mut changes = vec![0.0; length + 1];
    for Span { first, end, weight } in spans {
        changes[first] += weight;
        changes[end] -= weight;
    }
    running_sums(changes.into_iter().take(length))
}

pub fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, value: f64| {
        *sum += value;
        Some(*sum)
    };
    values.scan(0.0, add).collect()
}

/// A failure of known age counts as one between the float before it and itself.
fn last_working(seen: &Observation) -> f64 {
    if seen.is_exact() {
        seen.lower.next_down()
    } else {
        seen.lower
    }
}

/// A fall is best placed as late as it can be before a bracket ends or a unit enters. It needs a
/// place of its own only if someone was last seen working since the one before. `marked` counts as
/// both.
fn step_ages(rows: &[Observation], marked: Option<f64>) -> Vec<f64> {
    let mut openings: Vec<f64> = rows.iter().map(last_working).chain(marked).collect();
    openings.sort_unstable_by(f64::total_cmp);

    let ends = rows.iter().map(|seen| seen.upper);
    let entries = rows.iter().map(|seen| seen.entry).filter(|&age| age > 0.0);
    let closings = ends.chain(entries).chain(marked);
    let mut ages: Vec<f64> = closings.filter(|age| age.is_finite()).collect();
    ages.sort_unstable_by(f64::total_cmp);
    ages.dedup_by_key(|age| openings.partition_point(|&opening| opening < *age));
    ages
}

impl Problem {
    /// With a `marked` age, the curve is free to fall both by that age and after it.
    pub fn new(rows: &[Observation], marked: Option<f64>) -> Self {
        let ages = step_ages(rows, marked);
        let steps_until = |age: f64| ages.partition_point(|&step| step <= age);
        let outlived = |seen: &Observation| {
            let end = steps_until(last_working(seen));
            let first = if seen.entry > 0.0 {
                steps_until(seen.entry).min(end)
            } else {
                0
            };
            Span {
                first,
                end,
                weight: seen.count,
            }
        };
        let bracket = |seen: &Observation| Span {
            first: steps_until(last_working(seen)),
            end: steps_until(seen.upper),
            weight: seen.count,
        };
        let survivors = covering(ages.len(), rows.iter().map(outlived));
        let failures = rows.iter().filter(|seen| seen.has_failed());
        let brackets = failures.map(bracket).collect();
        Self {
            ages,
            survivors,
            brackets,
        }
    }
}
