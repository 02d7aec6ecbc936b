//! The client and server of the paper's Figure 2. A failed server is rebooted, which makes it new, and the work goes on.

use super::schedule::Schedule;
use super::{Metric, Param, Reading};
use crate::error::Result;
use crate::expr::Value;
use crate::math::estimate::Support;
use crate::math::lifetime::Lifetime;
use crate::math::random::Random;
use crate::math::term::Span;
use crate::model::simulation::{self, MAX_EVENTS, Simulator};
use crate::model::{Arguments, Fields};
use crate::models::shared::laws;
use serde::Serialize;
use std::sync::Arc;

/// What a run reports.
const MEASURES: [Metric; 5] = [
    Metric::Survival,
    Metric::Failures,
    Metric::Reboots,
    Metric::Reconfigurations,
    Metric::Elapsed,
];

#[derive(Serialize)]
struct Server {
    law: Arc<Lifetime>,
    schedule: Schedule,
    reset: f64,
    /// The work in a request, if F is read as the chance of failing at each.
    request: Option<f64>,
    recovery: f64,
    reboot: f64,
    /// The work and the pauses.
    planned: f64,
}

pub(super) fn measure(metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let schedule = super::schedule(point)?;
    let paused = if metric == Metric::Elapsed || point.has(Param::Pause)? {
        super::pauses(point, schedule.len())?(schedule.len() - 1)
    } else {
        0.0
    };
    let server = Server {
        law: point.law(Param::Lifetime)?,
        reset: point.number(Param::Reset)?,
        request: match point.choice(Param::Reading)? {
            Reading::Lifetime => None,
            Reading::PerRequest => Some(point.number(Param::Request)?),
        },
        recovery: point.number(Param::Recovery)?,
        reboot: point.number(Param::Reboot)?,
        planned: super::work(point)? + paused,
        schedule,
    };
    if server.recovery == 0.0 {
        return Err(
            invalid!("with a `recovery` of 0 the server never comes back")
                .at(&point.place(Param::Recovery)),
        );
    }
    laws::note_use(
        &server.law,
        server.schedule.hazard(&server.law, server.reset).1,
        point,
    );
    simulation::estimate(
        point,
        &server,
        MEASURES
            .iter()
            .position(|known| *known == metric)
            .unwrap_or(0),
    )
}

impl Simulator for Server {
    type Scratch = ();

    fn outputs(&self) -> Vec<Support> {
        [vec![Support::Event], vec![Support::NonNegative; 4]].concat()
    }

    fn possible(&self, output: usize, seen: f64) -> Span {
        match MEASURES[output] {
            Metric::Reconfigurations => Span::exactly(seen),
            Metric::Elapsed if self.reboot == 0.0 => Span::exactly(seen),
            Metric::Elapsed => Span {
                low: self.planned,
                high: f64::INFINITY,
            },
            _ => Support::NonNegative.span(),
        }
    }

    fn scratch(&self) {}

    fn run(&self, _: &mut (), random: &mut Random, outputs: &mut [f64]) -> Result<u64> {
        let (mut age, mut failures, mut reboots, mut events) = (0.0, 0.0, 0.0, 0);
        for mut left in self.schedule.lengths() {
            let negligible = 1e-12 * left;
            while left > negligible {
                let (worked, failed) = match self.request {
                    Some(request) => (
                        request.min(left),
                        random.uniform() < self.law.survival(age + request.min(left)).no,
                    ),
                    None => Some(self.law.sample_from(age, random))
                        .filter(|&life| life <= left)
                        .map_or((left, false), |life| (life, true)),
                };
                (left, age, events) = (
                    left - worked,
                    if failed { 0.0 } else { age + worked },
                    events + 1,
                );
                if failed {
                    failures += 1.0;
                    reboots += if self.recovery < 1.0 {
                        (random.exponential() / -libm::log1p(-self.recovery)).ceil()
                    } else {
                        1.0
                    };
                }
                if events > MAX_EVENTS / 10 {
                    return Err(unfinished!(
                        "the work is not done after {events} requests and failures"
                    ));
                }
            }
            age *= 1.0 - self.reset;
        }
        outputs.copy_from_slice(&[
            f64::from(failures == 0.0),
            failures,
            reboots,
            (self.schedule.len() - 1) as f64,
            self.planned + reboots * self.reboot,
        ]);
        Ok(events)
    }
}
