//! Measures that are means over the mission: the share of it spent down, and how often the system
//! fails.

use super::Coherence;
use super::events::{Course, Events};
use super::tested::Schedule;
use crate::error::Result;
use crate::math::logic::Solver;
use crate::math::numerics::Sum;
use crate::math::numerics::integral::{Care, Height, integral};
use crate::math::numerics::quadrature::smooth_area;
use crate::model::Arguments;

const MAX_TESTS: f64 = 1e6;
/// Tests that are nearer together than this share of their time are at one moment. A stretch between
/// two is also looked at from so far within its ends.
const SAME_MOMENT: f64 = 1e-13;
/// A mean that is not known to this share of itself is refused.
const REFUSED_ERROR: f64 = 1e-7;

/// The moments of all tests within the mission, in order, and then its end.
fn moments(mut tests: Vec<Schedule>, end: f64) -> Result<Vec<f64>> {
    tests.sort_by(|a, b| {
        a.period
            .total_cmp(&b.period)
            .then(a.first.total_cmp(&b.first))
    });
    tests.dedup();
    let count = |tests: &Schedule| ((end - tests.first) / tests.period).ceil().max(0.0);
    if tests.iter().map(count).sum::<f64>() > MAX_TESTS {
        return Err(invalid!("a mission is limited to {MAX_TESTS} tests")
            .hint("with tests, give a finite `time`, such as the plant's life"));
    }
    let own = |tests: &Schedule| {
        let Schedule { first, period } = *tests;
        (0..count(tests) as u32).map(move |number| first + f64::from(number) * period)
    };
    let mut moments: Vec<_> = tests
        .iter()
        .flat_map(own)
        .filter(|&moment| moment > 0.0 && moment < end)
        .chain([end])
        .collect();
    moments.sort_by(f64::total_cmp);
    moments.dedup_by(|later, earlier| *later - *earlier <= 4.0 * SAME_MOMENT * *later);
    Ok(moments)
}

pub struct Mission<'a> {
    pub point: &'a dyn Arguments,
    pub solver: &'a Solver,
    pub events: &'a dyn Events,
    pub end: f64,
}

impl Mission<'_> {
    /// The mean of `f` over the mission. It is integrated from test to test, since it jumps there.
    fn mean(&self, f: impl Fn(f64) -> Result<f64>) -> Result<f64> {
        let moments = moments(self.events.tests(&self.solver.events)?, self.end)?;
        if self.end == 0.0 || self.end.is_infinite() {
            return f(self.end);
        }
        // Nothing is known of the first stretch's scale, and a density may have a pole at 0.
        let mut heights = |times: &[f64]| {
            times
                .iter()
                .map(|&time| {
                    Ok(Height {
                        value: f(time)?,
                        doubt: 0.0,
                    })
                })
                .collect()
        };
        let care = Care {
            may_jump: false,
            is_cheap: false,
        };
        let first = integral(
            &mut heights,
            [0.0, moments[0] * (1.0 - SAME_MOMENT)],
            &[],
            care,
        )?;
        if first.error > REFUSED_ERROR * first.size {
            return Err(invalid!("the probabilities jump too often to be averaged")
                .hint("write a test as `periodic-test`, or with `test_interval`"));
        }
        let mut area = Sum::default();
        area.add(first.value);
        for ends in moments.windows(2) {
            self.point.work().engine.check_cancelled()?;
            let inset = SAME_MOMENT * ends[1];
            let (from, to) = (ends[0] + inset, ends[1] - inset);
            area.add(smooth_area(&f, from, to)? * ((ends[1] - ends[0]) / (to - from)));
        }
        Ok(area.value() / self.end)
    }

    /// The share of the mission that the system is down, or else up.
    pub fn share(&self, is_down: bool) -> Result<f64> {
        let mean = self.mean(|time| {
            let down = self
                .solver
                .probability(&self.events.chances(&self.solver.events, &|| Ok(time))?);
            Ok(if is_down { down.yes } else { down.no })
        });
        mean.map(|mean| mean.min(1.0))
    }

    /// The system fails when an event occurs while that is critical. So its frequency is the sum of
    /// each event's own, times its Birnbaum importance (Vesely, 1970).
    pub fn failure_frequency(&self, coherence: Coherence) -> Result<f64> {
        let Self { solver, events, .. } = *self;
        let negated: Vec<_> = solver
            .events
            .iter()
            .copied()
            .filter(|event| coherence == Coherence::Unknown && solver.negated.contains(event))
            .collect();
        if let Some((&event, _)) = negated
            .iter()
            .zip(events.courses(&negated)?)
            .find(|(_, course)| !matches!(course, Course::Fixed))
        {
            return Err(invalid!(
                "`failure_frequency` does not follow from this structure, since it has \
                 negation of `{}`, which depends on time",
                events.name(event)
            ));
        }
        self.mean(|time| {
            let intensities = events.intensities(&solver.events, time)?;
            let mut frequency = 0.0;
            for (event, birnbaum) in solver.birnbaum(&events.chances(&solver.events, &|| Ok(time))?)
            {
                let unknown = || {
                    invalid!(
                        "`failure_frequency` needs the rate at which `{}` occurs, which its \
                         form does not tell",
                        events.name(event)
                    )
                    .hint(
                        "give it rates, a law with a density, or one of Open-PSA's \
                         built-in models with up to five arguments",
                    )
                };
                frequency += birnbaum * intensities[event].ok_or_else(unknown)?;
            }
            Ok(frequency)
        })
    }
}
