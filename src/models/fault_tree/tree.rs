//! A tree from a manifest or a Galileo file, which may have dynamic parts.

use crate::error::{Error, Result};
use crate::expr::{Map, Value};
use crate::fingerprint::Fingerprint;
use crate::math::dynamic::Dependency;
use crate::math::logic::{Connective, Part, Structure};
use crate::model::{Arguments, Fields};
use crate::models::shared::failure::Written;
use crate::number::brief;

pub struct Tree<'a> {
    pub point: &'a dyn Arguments,
    pub structure: &'a Structure,
    pub top: usize,
    pub dependencies: Vec<Dependency>,
    pub events: Written<'a>,
    /// The events from this one on are no user's.
    pub first_draw: usize,
    /// All that the structure depends on.
    pub identity: Fingerprint,
}

/// The dependencies that a manifest's events state with `triggered_by`.
pub fn dependencies(events: &Map, structure: &Structure) -> Result<Vec<Dependency>> {
    let mut dependencies = Vec::new();
    for (target, entry) in events.entries.iter().enumerate() {
        let Value::Map(fields) = &entry.value else {
            continue;
        };
        let triggers: Vec<(String, f64)> = match fields.optional("triggered_by")? {
            None => continue,
            Some(Value::Map(chances)) => chances
                .keys()
                .map(|name| Ok((name.to_owned(), chances.number(name)?)))
                .collect::<Result<_>>()?,
            Some(names) => names
                .items()
                .iter()
                .map(|name| (name.to_string(), 1.0))
                .collect(),
        };
        for (name, probability) in triggers {
            let gates = || structure.gates.iter().map(|gate| &*gate.name);
            let trigger = events
                .position(&name)
                .map(Part::Event)
                .or_else(|| gates().position(|own| own == name).map(Part::Gate));
            let unknown = || {
                Error::unknown(
                    "trigger",
                    &name,
                    events.keys().chain(gates().filter(|own| !own.is_empty())),
                )
                .at(&fields.place("triggered_by"))
            };
            dependencies.push(Dependency {
                trigger: trigger.ok_or_else(unknown)?,
                target,
                probability,
            });
        }
    }
    Ok(dependencies)
}

impl Tree<'_> {
    fn name(&self, part: Part) -> &str {
        match part {
            Part::Event(event) => &self.structure.events[event],
            Part::Gate(gate) => &self.structure.gates[gate].name,
        }
    }

    /// Refuses gates that could be read in more than one way.
    pub fn check_gates(&self) -> Result<()> {
        let mut firsts = Vec::new();
        for gate in self
            .structure
            .gates
            .iter()
            .filter(|gate| gate.connective.is_dynamic())
        {
            let inputs = &gate.inputs;
            if let Some(twice) =
                (1..inputs.len()).find(|&position| inputs[..position].contains(&inputs[position]))
            {
                let name = self.name(inputs[twice]);
                return Err(
                    invalid!("a dynamic gate has the same input twice: `{name}`").at(&gate.place),
                );
            }
            if gate.connective == Connective::Spare {
                if firsts.contains(&inputs[0]) {
                    return Err(invalid!(
                        "two spare gates start with the same input, `{}`",
                        self.name(inputs[0])
                    )
                    .hint("name one gate, and use it in both places")
                    .at(&gate.place));
                }
                firsts.push(inputs[0]);
            }
        }
        Ok(())
    }

    /// The dependency that fails this one's trigger, if that is only the draw which several
    /// dependents share.
    fn draw_behind(&self, own: &Dependency) -> Option<&Dependency> {
        let is_draw = |other: &&Dependency| {
            own.trigger == Part::Event(other.target) && other.target >= self.first_draw
        };
        self.dependencies.iter().find(is_draw)
    }

    /// An event's name, and under it its triggers.
    pub fn label(&self, event: usize) -> String {
        let mut lines = vec![self.structure.events[event].clone()];
        for own in self.dependencies.iter().filter(|own| own.target == event) {
            let own = self.draw_behind(own).unwrap_or(own);
            let name = self.name(own.trigger);
            lines.push(match own.probability {
                1.0 => format!("← {name}"),
                probability => format!("← {name} ({})", brief(probability, 4)),
            });
        }
        lines.join("\n").replace('_', " ")
    }
}
