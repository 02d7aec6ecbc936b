//! The client and server of the paper's Figure 2. A failed server is rebooted, which makes it new,
//! and the work goes on.

use super::declaration::{Metric, Param, Reading};
use super::read::{self, Pauses};
use super::schedule::Schedule;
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

/// This share of a segment is only what rounding leaves over, and takes no further request.
const LEFT_OVER: f64 = 1e-12;
/// The most requests and failures in one run.
const MAX_STEPS: u64 = MAX_EVENTS / 10;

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

pub fn measure(metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let schedule = read::schedule(point)?;
    let paused = if metric == Metric::Elapsed || point.has(Param::Pause)? {
        Pauses::read(point, schedule.len())?.in_first(schedule.len() - 1)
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
        planned: read::work(point)? + paused,
        schedule,
    };
    if server.recovery == 0.0 {
        return Err(
            invalid!("with a `recovery` of 0 the server never comes back")
                .at(&point.place(Param::Recovery)),
        );
    }
    let oldest = server.schedule.risk(&server.law, server.reset).oldest;
    laws::note_use(&server.law, oldest, point);
    let output = MEASURES.iter().position(|known| *known == metric);
    simulation::estimate(point, &server, output.unwrap_or(0))
}

/// Some work, and whether it ended in a failure.
struct Step {
    worked: f64,
    failed: bool,
}

impl Server {
    /// One request; or, without requests, the work up to a failure or the end of the segment.
    #[inline]
    fn step(&self, age: f64, left: f64, random: &mut Random) -> Step {
        match self.request {
            Some(request) => {
                let worked = request.min(left);
                let failed = random.uniform() < self.law.survival(age + worked).no;
                Step { worked, failed }
            }
            None => {
                let life = self.law.sample_from(age, random);
                let failed = life <= left;
                let worked = if failed { life } else { left };
                Step { worked, failed }
            }
        }
    }

    /// The reboots after one failure. Their number is geometric: ⌈X / −ln(1 − recovery)⌉, with X
    /// exponential.
    #[inline]
    fn reboots(&self, random: &mut Random) -> f64 {
        if self.recovery < 1.0 {
            (random.exponential() / -libm::log1p(-self.recovery)).ceil()
        } else {
            1.0
        }
    }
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
        let mut age = 0.0;
        let mut failures = 0.0;
        let mut reboots = 0.0;
        let mut events = 0;
        for mut left in self.schedule.lengths() {
            let negligible = LEFT_OVER * left;
            while left > negligible {
                let Step { worked, failed } = self.step(age, left, random);
                left -= worked;
                age += worked;
                events += 1;
                if failed {
                    age = 0.0;
                    failures += 1.0;
                    reboots += self.reboots(random);
                }
                if events > MAX_STEPS {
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
