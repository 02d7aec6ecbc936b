//! The events of a structure, and how their probabilities go with time.

use super::tested::Schedule;
use crate::error::Result;
use crate::math::numerics::Chance;

/// The chance that a component is down at `time`, if it starts down with chance `start`.
///
/// This solves the chain of two states with rates λ of failure and μ of repair: with
/// m = e^(−(λ+μ)t), it is `start` · m + λ / (λ + μ) · (1 − m). The complement is a sum of the same
/// form, so that neither comes from subtracting the other from 1.
pub fn repairable(start: f64, failure: f64, repair: f64, time: f64) -> Chance {
    if failure + repair == 0.0 {
        return Chance::of(start);
    }
    let memory = Chance::surviving((failure + repair) * time);
    let settled = Chance::weighing(failure, repair);
    Chance {
        yes: start * memory.yes + settled.yes * memory.no,
        no: (1.0 - start) * memory.yes + settled.no * memory.no,
    }
}

/// How an event's probability goes with time.
pub enum Course {
    Fixed,
    /// The event occurs once and for all.
    Rising,
    /// It can be undone, for the reason given.
    Undone(String),
}

/// The events of a structure, numbered as in its circuit.
pub trait Events {
    fn name(&self, event: usize) -> &str;

    /// The chance of each event having occurred. Only the `needed` ones are worked out, and `time`
    /// is asked for only if one of them depends on it.
    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>>;

    /// The course of each of `events`.
    fn courses(&self, events: &[usize]) -> Result<Vec<Course>>;

    /// How often each of the `needed` events occurs at `time`, for each unit of time; `None` where
    /// that is not known.
    fn intensities(&self, needed: &[usize], time: f64) -> Result<Vec<Option<f64>>>;

    /// When any of `events` is tested.
    fn tests(&self, events: &[usize]) -> Result<Vec<Schedule>>;

    fn has_value(&self, _event: usize) -> bool {
        true
    }

    /// The share of the mission time that the events live through.
    fn share_of_time(&self) -> f64 {
        1.0
    }
}
