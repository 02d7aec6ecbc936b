//! The same system, simulated node by node. It shares no formula with the exact solution.

use super::{Metric, Param, Rejuvenation, System};
use crate::error::Result;
use crate::expr::Value;
use crate::math::estimate::Support;
use crate::math::random::Random;
use crate::model::simulation::{self, MAX_EVENTS, Simulator};
use crate::model::{Arguments, Fields};
use serde::Serialize;
use std::sync::Arc;

#[derive(Serialize)]
enum Watch {
    /// For each time: whether it has not failed, whether it has, the share up, and the share down.
    At(Vec<f64>),
    /// The same, over a stretch that starts once the beginning has been forgotten.
    Between(f64, f64),
    FirstFailure,
}

#[derive(Serialize)]
struct Experiment {
    system: System,
    watch: Watch,
}

/// What a run reports at each time.
const OUTPUTS: [Metric; 4] = [
    Metric::Reliability,
    Metric::Unreliability,
    Metric::Availability,
    Metric::Unavailability,
];

pub(super) fn measure(system: System, metric: Metric, point: &dyn Arguments) -> Result<Value> {
    if metric == Metric::Mttf {
        return simulation::estimate(
            point,
            &Experiment {
                system,
                watch: Watch::FirstFailure,
            },
            0,
        );
    }
    // The resilience follows from the unreliability.
    let reported = if metric == Metric::Resilience {
        Metric::Unreliability
    } else {
        metric
    };
    let output = OUTPUTS
        .iter()
        .position(|&known| known == reported)
        .unwrap_or_default();
    let is_share = matches!(metric, Metric::Availability | Metric::Unavailability);
    let (watch, position) = match (point.number(Param::Time)?, system.rejuvenation) {
        (f64::INFINITY, Rejuvenation::Parallel(interval) | Rejuvenation::Sequential(interval))
            if is_share =>
        {
            let start = system.fresh.healthy as f64 * interval;
            (
                Watch::Between(start, start + point.number(Param::Periods)? * interval),
                0,
            )
        }
        // Every run fails in the end, and stays down if nothing is rejuvenated.
        (f64::INFINITY, _) => {
            let certain = f64::from(matches!(
                metric,
                Metric::Unreliability | Metric::Unavailability
            ));
            return Ok(Value::with_interval(certain, [certain; 2]));
        }
        (time, _) => {
            let (times, position) = simulation::observation_times(point, time);
            (Watch::At(times), position)
        }
    };
    Ok(
        match simulation::estimate(
            point,
            &Experiment { system, watch },
            OUTPUTS.len() * position + output,
        )? {
            Value::Estimate(failed) if metric == Metric::Resilience => {
                Value::Estimate(Arc::new(failed.map(|failed| 0.0 - libm::log2(failed))))
            }
            value => value,
        },
    )
}

/// One run. Nodes stand in a ring, in the order of their rejuvenation.
struct Run<'a> {
    system: System,
    /// For each node, the number of rejuvenations at which it is healthy again.
    healed_at: &'a mut [u64],
    interval: f64,
    rejuvenations: u64,
    /// The node that is rejuvenated next.
    oldest: usize,
    intruded: usize,
    now: f64,
    /// The effort that the next intrusion still takes. The attack spends it at its present pace.
    effort: f64,
    /// That of the intrusion after it. Drawn ahead, so that the processor never waits for the logarithm.
    next_effort: f64,
    down: f64,
    first_failure: f64,
    events: u64,
}

impl Run<'_> {
    fn is_down(&self) -> bool {
        self.intruded > self.system.fresh.spare
    }

    /// Plays every event up to `until`, or up to the first failure if there is no end. Returns the time spent down.
    fn advance(&mut self, until: f64, random: &mut Random) -> Result<f64> {
        let fresh = self.system.fresh;
        while until.is_finite() || !self.is_down() {
            let pace = if self.intruded == fresh.healthy {
                0.0
            } else {
                fresh.pace(self.intruded)
            };
            if self.intruded == 0 {
                self.pass_quiet_time(pace);
            }
            let rejuvenation = (self.rejuvenations + 1) as i64 as f64 * self.interval;
            let spent = pace * (rejuvenation - self.now);
            let intrudes = spent > self.effort;
            let next = if intrudes {
                self.now + self.effort / pace
            } else {
                rejuvenation
            };
            if next > until {
                break;
            }
            self.down += if self.is_down() { next - self.now } else { 0.0 };
            (self.now, self.events) = (next, self.events + 1);
            if intrudes {
                self.intrude(random);
            } else {
                self.effort -= spent;
                self.rejuvenate();
            }
            if self.events > MAX_EVENTS {
                return Err(unfinished!("a run has not ended after {MAX_EVENTS} events")
                    .hint("use `method: exact`, or a shorter `time`"));
            }
        }
        Ok(self.down
            + if self.is_down() {
                until - self.now
            } else {
                0.0
            })
    }

    /// While every node is healthy a rejuvenation changes nothing, so those before the next intrusion pass at once.
    /// Healthy nodes are alike, so the ring need not turn. The jump may pass the time asked for: stopping there would
    /// make the rounding depend on the grid's other times.
    fn pass_quiet_time(&mut self, pace: f64) {
        let passed = ((self.now + self.effort / pace) / self.interval).min(1e15) as i64;
        if passed as u64 > self.rejuvenations {
            let time = passed as f64 * self.interval;
            self.effort = (self.effort - pace * (time - self.now)).max(0.0);
            (self.now, self.rejuvenations) = (time, passed as u64);
        }
    }

    fn intrude(&mut self, random: &mut Random) {
        let count = self.healed_at.len();
        if matches!(self.system.rejuvenation, Rejuvenation::Sequential(_)) {
            // A node's turn is the number of rejuvenations that come before its own.
            let node = |turn: usize| {
                if self.oldest + turn < count {
                    self.oldest + turn
                } else {
                    self.oldest + turn - count
                }
            };
            let is_healthy = |turn: &usize| self.healed_at[node(*turn)] <= self.rejuvenations;
            let turn = if self.system.fresh.parallel {
                std::iter::repeat_with(|| random.below(count)).find(is_healthy)
            } else {
                (0..count).rev().find(is_healthy)
            };
            turn.into_iter()
                .for_each(|turn| self.healed_at[node(turn)] = self.rejuvenations + turn as u64 + 1);
        }
        (self.intruded, self.effort, self.next_effort) =
            (self.intruded + 1, self.next_effort, random.exponential());
        if self.is_down() {
            self.first_failure = self.first_failure.min(self.now);
        }
    }

    fn rejuvenate(&mut self) {
        self.rejuvenations += 1;
        if matches!(self.system.rejuvenation, Rejuvenation::Sequential(_)) {
            self.intruded -= usize::from(self.healed_at[self.oldest] == self.rejuvenations);
            self.oldest = if self.oldest + 1 == self.healed_at.len() {
                0
            } else {
                self.oldest + 1
            };
        } else {
            self.intruded = 0;
        }
    }
}

impl Simulator for Experiment {
    type Scratch = Vec<u64>;

    fn outputs(&self) -> Vec<Support> {
        let each = [
            Support::Event,
            Support::Event,
            Support::Share,
            Support::Share,
        ];
        match &self.watch {
            Watch::At(times) => each.repeat(times.len()),
            Watch::Between(..) => each.to_vec(),
            Watch::FirstFailure => vec![Support::NonNegative],
        }
    }

    fn scratch(&self) -> Vec<u64> {
        vec![0; self.system.fresh.healthy]
    }

    fn run(
        &self,
        healed_at: &mut Vec<u64>,
        random: &mut Random,
        outputs: &mut [f64],
    ) -> Result<u64> {
        healed_at.fill(0);
        let (system, effort) = (self.system, random.exponential());
        let interval = match system.rejuvenation {
            Rejuvenation::None => f64::INFINITY,
            Rejuvenation::Parallel(interval) | Rejuvenation::Sequential(interval) => interval,
        };
        let mut run = Run {
            system,
            healed_at,
            interval,
            rejuvenations: 0,
            oldest: 0,
            intruded: 0,
            now: 0.0,
            effort,
            next_effort: random.exponential(),
            down: 0.0,
            first_failure: f64::INFINITY,
            events: 0,
        };
        let report = |run: &Run, down: f64, length: f64, outputs: &mut [f64]| {
            let (failed, down) = (
                f64::from(run.first_failure.is_finite()),
                if length > 0.0 {
                    (down / length).clamp(0.0, 1.0)
                } else {
                    0.0
                },
            );
            outputs.copy_from_slice(&[1.0 - failed, failed, 1.0 - down, down]);
        };
        match &self.watch {
            Watch::At(times) => {
                for (&time, outputs) in times.iter().zip(outputs.chunks_mut(4)) {
                    let down = run.advance(time, random)?;
                    report(&run, down, time, outputs);
                }
            }
            Watch::Between(start, end) => {
                let down = -run.advance(*start, random)? + run.advance(*end, random)?;
                report(&run, down, end - start, outputs);
            }
            Watch::FirstFailure => {
                outputs[0] = run
                    .advance(f64::INFINITY, random)
                    .map(|_| run.first_failure)?
            }
        }
        Ok(run.events)
    }
}
