//! The mean cumulative count of failures of repaired systems (Nelson, 1988).
//!
//! With d failures among n systems watched at each age up to t, it is M(t) = Σ d / n. This takes
//! the end of a record to say nothing of how often that system fails. Past the longest record the
//! log says nothing.

use crate::math::lifetime::History;
use crate::math::numerics::special::{NO_FAILURE_BOUND, Z_95};

struct Step {
    age: f64,
    watched: f64,
    /// The mean count after it.
    mean: f64,
    /// Σ failures / watched², which would be its variance if all systems were alike.
    poisson: f64,
}

pub struct MeanCount {
    steps: Vec<Step>,
    /// The ages at which the records end, in rising order.
    ends: Vec<f64>,
}

impl MeanCount {
    pub fn new(histories: &[History]) -> Self {
        let mut failures: Vec<_> = histories
            .iter()
            .flat_map(|history| history.failures.iter().copied())
            .collect();
        failures.sort_unstable_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut ends: Vec<_> = histories.iter().map(|history| history.end).collect();
        ends.sort_unstable_by(f64::total_cmp);
        let mut curve = Self {
            steps: Vec::new(),
            ends,
        };
        let mut mean = 0.0;
        let mut poisson = 0.0;
        for tied in failures.chunk_by(|(age, _), (next, _)| age == next) {
            let (age, _) = tied[0];
            let count: f64 = tied.iter().map(|(_, count)| count).sum();
            let watched = curve.watched(age);
            mean += count / watched;
            poisson += count / (watched * watched);
            curve.steps.push(Step {
                age,
                watched,
                mean,
                poisson,
            });
        }
        curve
    }

    /// How many records reach this age.
    fn watched(&self, age: f64) -> f64 {
        (self.ends.len() - self.ends.partition_point(|&end| end < age)) as f64
    }

    /// The last step up to `t`.
    fn step(&self, t: f64) -> Option<&Step> {
        self.steps[..self.steps.partition_point(|step| step.age <= t)].last()
    }

    pub fn longest(&self) -> f64 {
        self.ends.last().copied().unwrap_or(0.0)
    }

    /// How far one system's failures up to `t` lie from the mean: Σ (its own − d / n) / n, over the
    /// ages at which it was watched.
    fn deviation(&self, history: &History, t: f64) -> f64 {
        let failures = history.failures.iter().take_while(|(age, _)| *age <= t);
        let own: f64 = failures
            .filter_map(|&(age, count)| Some(count / self.step(age)?.watched))
            .sum();
        let last_watched = self.step(t.min(history.end));
        own - last_watched.map_or(0.0, |step| step.poisson)
    }

    /// The mean count at `t`, and its 95% interval on the log scale: M exp(±1.96 √variance / M).
    ///
    /// The variance is that of Lawless and Nadeau (1995), the sum of the squares of the systems'
    /// deviations, which allows for systems that differ. With few systems it can be as small as 0,
    /// so it is never taken below that of a Poisson process. Before the first failure, the interval
    /// reaches to the one-sided bound for a Poisson count of 0.
    pub fn at(&self, t: f64, histories: &[History]) -> (f64, [f64; 2]) {
        let Some(&Step { mean, poisson, .. }) = self.step(t) else {
            return (0.0, [0.0, NO_FAILURE_BOUND / self.watched(t)]);
        };
        let robust: f64 = histories
            .iter()
            .map(|history| self.deviation(history, t))
            .map(|deviation| deviation * deviation)
            .sum();
        let factor = libm::exp(Z_95 * robust.max(poisson).sqrt() / mean);
        (mean, [mean / factor, mean * factor])
    }
}
