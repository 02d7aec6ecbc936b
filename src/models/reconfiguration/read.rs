//! The work, its segments and its pauses, as a point's parameters give them.

use super::declaration::Param;
use super::schedule::{Choice, Schedule};
use crate::error::Result;
use crate::expr::Value;
use crate::math::numerics::close;
use crate::model::{Arguments, Fields};
use crate::number::exact;

/// How closely listed segments must add up to the work.
const SUM_TOLERANCE: f64 = 1e-9;

fn numbers(list: &Value) -> Result<Vec<f64>> {
    list.items().iter().map(Value::number).collect()
}

pub fn work(point: &dyn Arguments) -> Result<f64> {
    match point.optional_number(Param::Work)? {
        Some(work) => Ok(work),
        None if let Some(list @ Value::List(_)) = point.optional(Param::Segment)? => {
            Ok(numbers(&list)?.iter().sum())
        }
        None => Err(point.missing(Param::Work)),
    }
}

pub fn schedule(point: &dyn Arguments) -> Result<Schedule> {
    let work = work(point)?;
    let list @ Value::List(_) = point.value(Param::Segment)? else {
        return Schedule::equal(work, point.number(Param::Segment)?)
            .map_err(|error| error.at(&point.place(Param::Segment)));
    };
    let segments = numbers(&list)?;
    let sum: f64 = segments.iter().sum();
    if segments.is_empty() || !close(sum, work, SUM_TOLERANCE) {
        return Err(invalid!(
            "the segments add up to {}, but `work` is {}",
            exact(sum),
            exact(work)
        )
        .hint("leave `work` out")
        .at(&point.place(Param::Segment)));
    }
    Ok(Schedule::Listed(segments))
}

/// The lengths of the pauses.
pub enum Pauses {
    Equal(f64),
    Listed(Vec<f64>),
}

impl Pauses {
    /// Those between so many segments. A single segment needs no `pause`.
    pub fn read(point: &dyn Arguments, segments: usize) -> Result<Self> {
        let pause = if segments == 1 {
            point.optional(Param::Pause)?.unwrap_or(0.0.into())
        } else {
            point.value(Param::Pause)?
        };
        if !matches!(pause, Value::List(_)) {
            return Ok(Self::Equal(pause.number()?));
        }
        let lengths = numbers(&pause)?;
        if lengths.len() + 1 != segments {
            return Err(invalid!(
                "{segments} segments have {} pauses between them, not {}",
                segments - 1,
                lengths.len()
            )
            .at(&point.place(Param::Pause)));
        }
        Ok(Self::Listed(lengths))
    }

    /// The time spent in the first `count` pauses.
    pub fn in_first(&self, count: usize) -> f64 {
        match self {
            Self::Equal(length) => count as f64 * length,
            Self::Listed(lengths) => lengths[..count].iter().sum(),
        }
    }
}

/// Each mechanism's name, and what it allows within the budget.
pub struct Mechanisms {
    pub names: Vec<String>,
    pub choices: Vec<Choice>,
}

pub fn mechanisms(point: &dyn Arguments) -> Result<Mechanisms> {
    let work = work(point)?;
    let budget = point.number(Param::Budget)?;
    let given = point.mapping(Param::Mechanisms)?;
    let choice = |pause: f64, reset: f64| {
        Choice::new(work, budget, pause, reset)
            .map_err(|error| error.at(&point.place(Param::Budget)))
    };
    let mut names = Vec::new();
    let mut choices = Vec::new();
    if given.entries.is_empty() {
        names.push("pause".to_owned());
        choices.push(choice(
            point.number(Param::Pause)?,
            point.number(Param::Reset)?,
        )?);
    }
    for entry in given.entries.iter() {
        let fields = entry.value.map()?;
        names.push(entry.key.to_string());
        choices.push(choice(fields.number("pause")?, fields.number("reset")?)?);
    }
    Ok(Mechanisms { names, choices })
}
