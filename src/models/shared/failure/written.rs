//! The events of a manifest, with its common causes.

use super::event::Event;
use super::events::{Course, Events};
use super::tested::Schedule;
use crate::error::{At, Result};
use crate::expr::{Map, MapEntry, Value};
use crate::fingerprint::Fingerprint;
use crate::formats::open_psa::share::{Model, Share};
use crate::math::dynamic::Life;
use crate::math::logic::{Circuit, Signal};
use crate::math::numerics::{Chance, ones};
use crate::model::{Arguments, Common, Fields, ParameterId};
use crate::models::shared::laws;
use std::sync::Arc;

/// A group has an event for each of its subgroups, unless it has only a beta factor.
const MAX_MEMBERS: usize = 12;

/// The failure of several members of a group at once.
struct Joint {
    name: String,
    members: Vec<usize>,
}

pub struct Written<'a> {
    /// It names the first of the events.
    pub map: Arc<Map>,
    /// A member of a group stands here for its failure alone. The joint failures come last.
    events: Vec<Event>,
    joints: Vec<Joint>,
    point: &'a dyn Arguments,
}

/// A group's model, and its factors.
fn factors(group: &Map, size: usize) -> Result<(Model, Vec<f64>)> {
    let models = [
        ("beta", Model::Beta, 1),
        ("mgl", Model::GreekLetters, size - 1),
        ("alpha", Model::Alpha, size),
    ];
    let given: Vec<_> = models
        .into_iter()
        .filter(|(key, ..)| group.keys().any(|own| own == *key))
        .collect();
    let [(key, model, count)] = given[..] else {
        return Err(invalid!("a group needs one of `beta`, `mgl` and `alpha`"));
    };
    let factors: Vec<_> = group
        .value(key)?
        .items()
        .iter()
        .map(Value::number)
        .collect::<Result<_>>()?;
    if factors.len() != count {
        return Err(invalid!(
            "with {size} members, `{key}` has {count} factors, not {}",
            factors.len()
        ));
    }
    if model != Model::Beta && size > MAX_MEMBERS {
        return Err(invalid!(
            "a group with `{key}` is limited to {MAX_MEMBERS} members"
        ));
    }
    Ok((model, factors))
}

impl<'a> Written<'a> {
    pub fn read(point: &'a dyn Arguments, key: impl Into<ParameterId>) -> Result<Self> {
        Self::of(point, point.mapping(key.into())?)
    }

    pub fn of(point: &'a dyn Arguments, map: Arc<Map>) -> Result<Self> {
        Ok(Self {
            events: map.entries.iter().map(Event::read).collect::<Result<_>>()?,
            map,
            joints: Vec::new(),
            point,
        })
    }

    /// Applies the common-cause groups under `key`, if there are any.
    pub fn with_groups(mut self, key: impl Into<ParameterId>) -> Result<Self> {
        let key = key.into();
        if self.point.has(key)? {
            for group in &self.point.mapping(key)?.entries {
                self.add_group(group)?;
            }
        }
        Ok(self)
    }

    /// Splits the failures of a common-cause group's members among its subgroups.
    fn add_group(&mut self, entry: &MapEntry) -> Result<()> {
        let Value::Map(group) = &entry.value else {
            return Err(entry
                .value
                .mismatch("a group with `members`")
                .at(&entry.place));
        };
        let members = self.members(group).at(&entry.place)?;
        let (size, whole) = (members.len(), self.events[members[0]].clone());
        let (model, factors) = factors(group, size).at(&entry.place)?;
        let part = |level| {
            Share { model, size, level }
                .value(&factors)
                .map(|share| whole.share(share))
                .at(&entry.place)
        };
        for &member in &members {
            self.events[member] = part(1)?;
        }
        let subgroups = match model {
            Model::Beta => vec![members],
            _ => {
                let subsets = (1u64..1 << size).filter(|subset| subset.count_ones() > 1);
                subsets
                    .map(|subset| ones(subset).map(|position| members[position]).collect())
                    .collect()
            }
        };
        for members in subgroups {
            let names: Vec<_> = members.iter().map(|&member| self.name(member)).collect();
            let name = format!("[{}]", names.join(" "));
            self.events.push(part(members.len())?);
            self.joints.push(Joint { name, members });
        }
        Ok(())
    }

    fn members(&self, group: &Map) -> Result<Vec<usize>> {
        let names = group.names_among("members", &self.map, "event")?;
        let mut members: Vec<usize> = Vec::new();
        for name in &names {
            let member = self
                .map
                .keys()
                .position(|key| key == name)
                .unwrap_or_default();
            if members.contains(&member)
                || self
                    .joints
                    .iter()
                    .any(|joint| joint.members.contains(&member))
            {
                return Err(invalid!(
                    "`{name}` is a member twice, of one group or of two"
                ));
            }
            let written = |event: usize| Fingerprint::of(&self.map.entries[event].value);
            if self.events[member].setting().is_some()
                || written(member) != written(*members.first().unwrap_or(&member))
            {
                return Err(invalid!(
                    "the members of a group must be alike and able to fail, and `{name}` is not"
                ));
            }
            members.push(member);
        }
        if members.len() < 2 {
            return Err(invalid!("a group needs two members at least"));
        }
        Ok(members)
    }

    /// How many there are, with the joint failures.
    pub fn count(&self) -> usize {
        self.events.len()
    }

    /// How an event fails within a dynamic module.
    pub fn life(&self, event: usize) -> Result<Life> {
        let entry = &self.map.entries[event];
        let refused = |problem: &str| {
            invalid!(
                "`{}` is part of a dynamic module or of a simulation, and so cannot {problem}",
                entry.key
            )
            .at(&entry.place)
        };
        if self
            .joints
            .iter()
            .any(|joint| joint.members.contains(&event))
        {
            return Err(refused("be in a common-cause group")
                .hint("write the cause as an event, under `triggered_by`"));
        }
        let dormancy = match &entry.value {
            Value::Map(fields) => fields.optional_number("dormancy")?,
            _ => None,
        };
        match &self.events[event] {
            Event::Set(set) => Ok(Life::of_chance(f64::from(*set))),
            Event::Constant(chance) => Ok(Life::of_chance(chance.yes)),
            Event::Law(law, _) => {
                let time = self.point.optional_number(Common::Time)?;
                laws::note_use(law, time.unwrap_or(0.0), self.point);
                Ok(Life {
                    at_start: 0.0,
                    law: law.plain().clone(),
                    dormancy: dormancy.unwrap_or(1.0),
                })
            }
            Event::Repairable { .. } | Event::Tested(_) => {
                Err(refused("be repaired").hint("use a `markov` or `net` model"))
            }
        }
    }

    /// What the circuit depends on: the names, the house events' settings, and the subgroups.
    pub fn identity(&self) -> Vec<(&str, Option<bool>)> {
        (0..self.events.len())
            .map(|event| (self.name(event), self.events[event].setting()))
            .collect()
    }

    pub fn signal(&self, circuit: &mut Circuit, event: usize) -> Signal {
        if let Some(set) = self.events[event].setting() {
            return Signal::FALSE.negated_if(set);
        }
        let joints = self.joints.iter().zip(self.map.entries.len()..);
        let joint = joints
            .filter(|(joint, _)| joint.members.contains(&event))
            .map(|(_, cause)| cause);
        let causes: Vec<_> = [event]
            .into_iter()
            .chain(joint)
            .map(|cause| circuit.event(cause))
            .collect();
        match causes[..] {
            [alone] => alone,
            _ => circuit.or(causes),
        }
    }
}

impl Events for Written<'_> {
    fn name(&self, event: usize) -> &str {
        match self.map.entries.get(event) {
            Some(entry) => &entry.key,
            None => &self.joints[event - self.map.entries.len()].name,
        }
    }

    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>> {
        let mut chances = vec![Chance::NEVER; self.events.len()];
        for &event in needed {
            if let Event::Law(law, _) = &self.events[event] {
                laws::note_use(law, time()?, self.point);
            }
            chances[event] = self.events[event].chance(time)?;
        }
        Ok(chances)
    }

    fn courses(&self, events: &[usize]) -> Result<Vec<Course>> {
        let course = |&event: &usize| match self.events[event] {
            Event::Set(_) | Event::Constant(_) => Course::Fixed,
            Event::Law(..) => Course::Rising,
            Event::Repairable { .. } | Event::Tested(_) => {
                Course::Undone(format!("`{}` is repaired", self.name(event)))
            }
        };
        Ok(events.iter().map(course).collect())
    }

    fn intensities(&self, needed: &[usize], time: f64) -> Result<Vec<Option<f64>>> {
        let mut intensities = vec![None; self.events.len()];
        for &event in needed {
            intensities[event] = self.events[event].intensity(time)?;
        }
        Ok(intensities)
    }

    fn tests(&self, events: &[usize]) -> Result<Vec<Schedule>> {
        let schedules = |&event: &usize| match self.events[event] {
            Event::Tested(tested) => [Some(tested.tests), tested.overhauls],
            _ => [None; 2],
        };
        Ok(events.iter().flat_map(schedules).flatten().collect())
    }
}
