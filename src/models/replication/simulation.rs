//! The same system, simulated node by node. It shares no formula with the exact solution.

use super::declaration::{Attack, Metric, Param};
use super::system::{Rejuvenation, System};
use crate::error::Result;
use crate::expr::Value;
use crate::math::estimate::Support;
use crate::math::random::Random;
use crate::model::simulation::{self, MAX_EVENTS, Simulator};
use crate::model::{Arguments, Fields};
use serde::Serialize;
use std::sync::Arc;

/// A jump over quiet time ends at this rejuvenation at the latest, so that a float holds the count
/// exactly.
const LAST_JUMP: f64 = 1e15;

#[derive(Serialize)]
enum Watch {
    /// The [`OUTPUTS`] for each of these times.
    At(Vec<f64>),
    /// The same, over a stretch that starts once the beginning has been forgotten.
    Between {
        start: f64,
        end: f64,
    },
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

pub fn measure(system: System, metric: Metric, point: &dyn Arguments) -> Result<Value> {
    if metric == Metric::Mttf {
        let watch = Watch::FirstFailure;
        return simulation::estimate(point, &Experiment { system, watch }, 0);
    }
    let is_share = matches!(metric, Metric::Availability | Metric::Unavailability);
    let time = point.number(Param::Time)?;
    let (watch, position) = if time.is_finite() {
        let (times, position) = simulation::observation_times(point, time);
        (Watch::At(times), position)
    } else if is_share && let Some(interval) = system.rejuvenation.interval() {
        // By then every node has been rejuvenated.
        let start = system.fresh.healthy as f64 * interval;
        let end = start + point.number(Param::Periods)? * interval;
        (Watch::Between { start, end }, 0)
    } else {
        // Every run fails in the end, and stays down if nothing is rejuvenated.
        let is_of_failure = matches!(metric, Metric::Unreliability | Metric::Unavailability);
        let certain = f64::from(is_of_failure);
        return Ok(Value::with_interval(certain, [certain; 2]));
    };
    // The resilience follows from the unreliability.
    let reported = if metric == Metric::Resilience {
        Metric::Unreliability
    } else {
        metric
    };
    let offset = OUTPUTS
        .iter()
        .position(|&known| known == reported)
        .ok_or_else(|| invalid!("`{metric}` cannot be simulated"))?;
    let output = OUTPUTS.len() * position + offset;
    match simulation::estimate(point, &Experiment { system, watch }, output)? {
        Value::Estimate(failed) if metric == Metric::Resilience => {
            let bits = failed.map(|failed| 0.0 - libm::log2(failed));
            Ok(Value::Estimate(Arc::new(bits)))
        }
        value => Ok(value),
    }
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
    /// That of the intrusion after it. Drawn ahead, so that the processor never waits for the
    /// logarithm.
    next_effort: f64,
    /// The time spent down before `now`.
    down: f64,
    first_failure: f64,
    events: u64,
}

impl Run<'_> {
    fn is_down(&self) -> bool {
        self.intruded > self.system.fresh.spare
    }

    /// Plays every event up to `until`, or up to the first failure if there is no end. Returns the
    /// time spent down.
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
            // A signed number becomes a float in fewer instructions than an unsigned one.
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
            self.now = next;
            self.events += 1;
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
        let still_down = if self.is_down() {
            until - self.now
        } else {
            0.0
        };
        Ok(self.down + still_down)
    }

    /// While every node is healthy a rejuvenation changes nothing, so those before the next
    /// intrusion pass at once. Healthy nodes are alike, so the ring need not turn. The jump may
    /// pass the time asked for: stopping there would make the rounding depend on the grid's other
    /// times.
    fn pass_quiet_time(&mut self, pace: f64) {
        let intrusion = self.now + self.effort / pace;
        let passed = (intrusion / self.interval).min(LAST_JUMP) as i64;
        if passed as u64 > self.rejuvenations {
            let time = passed as f64 * self.interval;
            self.effort = (self.effort - pace * (time - self.now)).max(0.0);
            self.now = time;
            self.rejuvenations = passed as u64;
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
            let turn = match self.system.fresh.attack {
                Attack::Parallel => std::iter::repeat_with(|| random.below(count)).find(is_healthy),
                // Assumption 4: the healthy node whose turn comes last.
                Attack::Sequential => (0..count).rev().find(is_healthy),
            };
            if let Some(turn) = turn {
                let target = node(turn);
                self.healed_at[target] = self.rejuvenations + turn as u64 + 1;
            }
        }
        self.intruded += 1;
        self.effort = self.next_effort;
        self.next_effort = random.exponential();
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

    /// Fills in the [`OUTPUTS`] for a stretch of this `length`, of which the time `down` was lost.
    fn report(&self, down: f64, length: f64, outputs: &mut [f64]) {
        let failed = f64::from(self.first_failure.is_finite());
        let share_down = if length > 0.0 {
            (down / length).clamp(0.0, 1.0)
        } else {
            0.0
        };
        outputs.copy_from_slice(&[1.0 - failed, failed, 1.0 - share_down, share_down]);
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
            Watch::Between { .. } => each.to_vec(),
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
        let mut run = Run {
            system: self.system,
            healed_at,
            interval: self.system.rejuvenation.interval().unwrap_or(f64::INFINITY),
            rejuvenations: 0,
            oldest: 0,
            intruded: 0,
            now: 0.0,
            effort: random.exponential(),
            next_effort: random.exponential(),
            down: 0.0,
            first_failure: f64::INFINITY,
            events: 0,
        };
        match &self.watch {
            Watch::At(times) => {
                for (&time, outputs) in times.iter().zip(outputs.chunks_mut(OUTPUTS.len())) {
                    let down = run.advance(time, random)?;
                    run.report(down, time, outputs);
                }
            }
            Watch::Between { start, end } => {
                let down_by_start = run.advance(*start, random)?;
                let down_by_end = run.advance(*end, random)?;
                run.report(down_by_end - down_by_start, end - start, outputs);
            }
            Watch::FirstFailure => {
                run.advance(f64::INFINITY, random)?;
                outputs[0] = run.first_failure;
            }
        }
        Ok(run.events)
    }
}
