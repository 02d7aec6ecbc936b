//! Turns the elements of a model into gates, events and parameters.

mod alignment;
mod common_cause;
mod definition;
mod event_tree;
mod expression;
mod formula;
mod names;
mod reference;
mod substitution;

use crate::error::{Place, Result, abridged};
use crate::formats::open_psa::document::{Document, OF_EVENT_TREES};
use crate::formats::open_psa::units::Unit;
use crate::formats::open_psa::{OpenPsa, Quantity, Source};
use crate::input::xml::Element;
use crate::math::logic::{Connective, Part};
use crate::number::counted;
use names::Names;

/// Past this many, a file's warnings are only counted.
const MAX_WARNINGS: usize = 20;
/// The last warnings may be those about the model as a whole, so they are among the ones kept.
const CLOSING_WARNINGS: usize = 2;

/// What a formula can name.
#[derive(Clone, Copy, PartialEq)]
pub struct Named {
    pub part: Part,
    /// A member of a common-cause group is a gate of the structure, but a basic event of the file.
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Gate,
    BasicEvent,
    HouseEvent,
}

impl Kind {
    /// The element that refers to such a thing.
    fn tag(self) -> &'static str {
        match self {
            Self::Gate => "gate",
            Self::BasicEvent => "basic-event",
            Self::HouseEvent => "house-event",
        }
    }
}

#[derive(Default)]
pub struct Reader {
    pub tree: OpenPsa,
    /// How many deviates have been read.
    deviates: u32,
    parts: Names<Named>,
    parameters: Names<usize>,
    /// The basic events that are used and never declared.
    undeclared: Vec<usize>,
    /// How many undefined names have been met.
    hints: usize,
    /// The units that the mission time has been given.
    time_units: Vec<Unit>,
    is_in_event_trees: bool,
}

pub fn read(document: &Document) -> Result<OpenPsa> {
    let mut reader = Reader::default();
    reader.tree.warnings.clone_from(&document.warnings);
    let (of_event_trees, others): (Vec<_>, Vec<_>) = document
        .elements
        .iter()
        .partition(|element| OF_EVENT_TREES.contains(&&*element.name));
    definition::read_all(&mut reader, &others)?;
    reader.is_in_event_trees = true;
    reader.tree.event_trees = event_tree::read(&mut reader, &of_event_trees)?;
    Ok(reader.finish())
}

/// Leaves out the warnings past the limit, and says how many they are.
fn limit_warnings(warnings: &mut Vec<String>) {
    if warnings.len() <= MAX_WARNINGS {
        return;
    }
    let excess = warnings.len() - MAX_WARNINGS;
    let first_dropped = MAX_WARNINGS - CLOSING_WARNINGS;
    warnings.drain(first_dropped..first_dropped + excess);
    warnings.push(format!(
        "the model has {} more of such kinds",
        counted(excess, "warning")
    ));
}

impl Reader {
    pub fn warn(&mut self, place: &Place, message: impl std::fmt::Display) {
        self.tree.warnings.push(format!("{place}: {message}"));
    }

    pub fn note_mission_time(&mut self, unit: Unit, place: &Place) {
        if self.time_units.contains(&unit) {
            return;
        }
        if let Some(other) = self.time_units.first() {
            let clash = format!("the mission time is in {unit} here and in {other} elsewhere");
            self.warn(
                place,
                format!("{clash}, and the one number `time` serves as both; give them one `unit`"),
            );
        }
        self.time_units.push(unit);
    }

    pub fn add_event(&mut self, name: String, source: Source, place: &Place) -> usize {
        self.tree.structure.events.push(name.clone());
        self.tree.events.push(Quantity {
            name,
            source,
            unit: None,
            place: place.clone(),
        });
        self.tree.events.len() - 1
    }

    pub fn add_parameter(&mut self, name: String, source: Source, place: &Place) -> usize {
        self.tree.parameters.push(Quantity {
            name,
            source,
            unit: None,
            place: place.clone(),
        });
        self.tree.parameters.len() - 1
    }

    pub fn add_gate(&mut self, connective: Connective, inputs: Vec<Part>, place: &Place) -> Part {
        self.tree.structure.add("", connective, inputs, place)
    }

    /// The unit that an element states, if Open-PSA has it.
    pub fn unit(&mut self, element: &Element) -> Option<Unit> {
        let name = element.optional("unit")?;
        let unit = Unit::named(name);
        if unit.is_none() {
            self.warn(
                &element.place,
                format!("Open-PSA has no unit `{name}`, so the value is used as it is"),
            );
        }
        unit
    }

    /// Looks for what shows only in the whole model: cycles, and events that are never defined.
    fn finish(mut self) -> OpenPsa {
        let tree = &mut self.tree;
        if tree.flaw.is_none() {
            tree.flaw = tree.structure.ordered(0..tree.structure.gates.len()).err();
        }
        // A file that declares no basic events is a bare structure. In one that declares some, the
        // rest may be slips.
        if let Some(&first) = self.undeclared.first()
            && tree.events.len() > tree.houses.len() + self.undeclared.len()
        {
            let place = &tree.events[first].place;
            let names = abridged(&tree.structure.names(&self.undeclared));
            tree.warnings.push(format!(
                "{place}: these are never defined, and are taken for basic events: {names}"
            ));
        }
        tree.warnings.extend(tree.substitutions.warning());
        limit_warnings(&mut tree.warnings);
        self.tree
    }
}
