//! The events of a structure, and how their probabilities go with time.

use crate::error::Result;
use crate::expr::{Map, MapEntry, Value};
use crate::math::lifetime::Lifetime;
use crate::math::logic::{Circuit, Signal};
use crate::math::numerics::Chance;
use crate::model::{Arguments, Fields, ParameterId};
use crate::models::shared::laws;
use std::sync::Arc;

/// An event of a manifest.
pub enum Event {
    /// A house event, which is part of the structure.
    Set(bool),
    Constant(Chance),
    Law(Arc<Lifetime>),
    Repairable {
        failure: f64,
        repair: f64,
    },
}

impl Event {
    pub fn read(entry: &MapEntry) -> Result<Self> {
        let fields = match &entry.value {
            Value::Flag(set) => return Ok(Self::Set(*set)),
            Value::Law(law) => return Ok(Self::Law(law.clone())),
            Value::Map(fields) => fields,
            number => return Ok(Self::Constant(Chance::of(number.number()?))),
        };
        Ok(match fields.keys().collect::<Vec<_>>()[..] {
            ["probability"] => Self::Constant(Chance::of(fields.number("probability")?)),
            ["reliability"] => Self::Constant(Chance::of(fields.number("reliability")?).not()),
            ["lifetime"] => Self::Law(fields.law("lifetime")?),
            ["failure_rate"] | ["failure_rate", "repair_rate"] => {
                let failure = fields.number("failure_rate")?;
                match fields.optional_number("repair_rate")? {
                    None | Some(0.0) => {
                        Self::Law(Arc::new(Lifetime::Exponential { rate: failure }))
                    }
                    Some(repair) => Self::Repairable { failure, repair },
                }
            }
            _ => {
                return Err(invalid!(
                    "`{}` needs one of probability, reliability, lifetime, or failure_rate \
                     with or without repair_rate",
                    entry.key
                )
                .at(&entry.place));
            }
        })
    }

    pub fn setting(&self) -> Option<bool> {
        if let Self::Set(set) = self {
            Some(*set)
        } else {
            None
        }
    }
}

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

    fn has_value(&self, _event: usize) -> bool {
        true
    }

    /// The share of the mission time that the events live through.
    fn share_of_time(&self) -> f64 {
        1.0
    }
}

/// The events of a manifest, and the mapping that names them.
pub struct Written<'a> {
    pub map: Arc<Map>,
    pub events: Vec<Event>,
    point: &'a dyn Arguments,
}

impl<'a> Written<'a> {
    pub fn read(point: &'a dyn Arguments, key: impl Into<ParameterId>) -> Result<Self> {
        let map = point.mapping(key.into())?;
        Ok(Self {
            events: map.entries.iter().map(Event::read).collect::<Result<_>>()?,
            map,
            point,
        })
    }

    /// What the circuit depends on: the names, and the house events' settings.
    pub fn identity(&self) -> Vec<(&str, Option<bool>)> {
        self.map
            .keys()
            .zip(self.events.iter().map(Event::setting))
            .collect()
    }

    pub fn signal(&self, circuit: &mut Circuit, event: usize) -> Signal {
        match self.events[event].setting() {
            Some(set) => Signal::FALSE.negated_if(set),
            None => circuit.event(event),
        }
    }
}

impl Events for Written<'_> {
    fn name(&self, event: usize) -> &str {
        &self.map.entries[event].key
    }

    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>> {
        let mut chances = vec![Chance::NEVER; self.events.len()];
        for &event in needed {
            chances[event] = match &self.events[event] {
                Event::Set(set) => Chance::of(f64::from(*set)),
                Event::Constant(chance) => *chance,
                Event::Law(law) => {
                    let time = time()?;
                    laws::note_use(law, time, self.point);
                    law.survival(time).not()
                }
                Event::Repairable { failure, repair } => {
                    repairable(0.0, *failure, *repair, time()?)
                }
            };
        }
        Ok(chances)
    }

    fn courses(&self, events: &[usize]) -> Result<Vec<Course>> {
        let course = |&event: &usize| match self.events[event] {
            Event::Set(_) | Event::Constant(_) => Course::Fixed,
            Event::Law(_) => Course::Rising,
            Event::Repairable { .. } => {
                Course::Undone(format!("`{}` is repaired", self.name(event)))
            }
        };
        Ok(events.iter().map(course).collect())
    }
}
