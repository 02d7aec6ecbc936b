//! The mean cumulative count of failures of repaired systems (Nelson, 1988): M(t) = Σ failures / systems watched.

use crate::math::lifetime::History;
use crate::math::numerics::special::Z_95;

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
        failures.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut ends: Vec<_> = histories.iter().map(|history| history.end).collect();
        ends.sort_unstable_by(f64::total_cmp);
        let (mut curve, mut mean, mut poisson) = (
            Self {
                steps: Vec::new(),
                ends,
            },
            0.0,
            0.0,
        );
        for tied in failures.chunk_by(|a, b| a.0 == b.0) {
            let (age, count) = (tied[0].0, tied.iter().map(|(_, count)| count).sum::<f64>());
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

    fn watched(&self, age: f64) -> f64 {
        (self.ends.len() - self.ends.partition_point(|&end| end < age)) as f64
    }

    fn step(&self, t: f64) -> Option<&Step> {
        self.steps[..self.steps.partition_point(|step| step.age <= t)].last()
    }

    pub fn longest(&self) -> f64 {
        self.ends.last().copied().unwrap_or(0.0)
    }

    /// The mean count at `t`, and its 95% interval on the log scale.
    ///
    /// The variance is that of Lawless and Nadeau (1995), which allows for systems that differ. With few systems it can
    /// be as small as 0, so it is never taken below that of a Poisson process.
    pub fn at(&self, t: f64, histories: &[History]) -> (f64, [f64; 2]) {
        let Some(&Step { mean, poisson, .. }) = self.step(t) else {
            return (
                0.0,
                [
                    0.0,
                    crate::math::numerics::special::NO_FAILURE_BOUND / self.watched(t),
                ],
            );
        };
        let deviation = |history: &History| {
            let failures = history.failures.iter().take_while(|(age, _)| *age <= t);
            let own: f64 = failures
                .filter_map(|&(age, count)| Some(count / self.step(age)?.watched))
                .sum();
            own - self
                .step(t.min(history.end))
                .map_or(0.0, |step| step.poisson)
        };
        let robust: f64 = histories
            .iter()
            .map(deviation)
            .map(|deviation| deviation * deviation)
            .sum();
        let factor = libm::exp(Z_95 * robust.max(poisson).sqrt() / mean);
        (mean, [mean / factor, mean * factor])
    }
}
