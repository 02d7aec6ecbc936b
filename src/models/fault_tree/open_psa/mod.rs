//! Fault trees in the Open-PSA Model Exchange Format, read as SCRAM reads them.
//!
//! A mistake in a definition is kept with it, and is reported only if the question needs that definition.

mod alignment;
mod common_cause;
mod document;
mod expression;
mod instance;
mod names;
mod periodic_test;
mod reader;
mod substitution;
mod units;
mod values;

use crate::error::{Error, Place, Result};
use crate::input::Input;
use crate::logic::{Circuit, Signal};
use crate::models::structure::Structure;
use crate::models::{Arguments, Offer, Standing};
use alignment::Phase;
use expression::Expression;
use instance::Instance;
use std::collections::BTreeMap;
use std::sync::Arc;
use substitution::Substitutions;
use units::Unit;

/// A parameter, or an event's probability.
struct Quantity {
    name: String,
    source: Source,
    unit: Option<Unit>,
    place: Place,
}

/// Where a quantity's value comes from, unless the manifest gives it.
enum Source {
    Expression(Expression),
    /// There is none, and this says why.
    Open(Error),
    Broken(Error),
}

#[derive(Default)]
pub struct OpenPsa {
    pub structure: Structure,
    pub warnings: Vec<String>,
    /// One for each of the structure's events.
    events: Vec<Quantity>,
    /// The file's own come first. Those with no name belong to common-cause groups.
    parameters: Vec<Quantity>,
    houses: BTreeMap<usize, bool>,
    /// The gates that could not be read.
    broken: BTreeMap<usize, Error>,
    /// A mistake that may hide the true top gate.
    flaw: Option<Error>,
    substitutions: Substitutions,
    phases: Vec<Phase>,
}

impl OpenPsa {
    pub fn read(inputs: &[Arc<Input>]) -> Result<Self> {
        reader::read(&document::read(inputs)?)
    }

    /// The names that a manifest may set.
    pub fn offers(&self) -> impl Iterator<Item = Offer> {
        let offer = |kind| {
            move |own: &Quantity| Offer {
                name: own.name.clone(),
                kind,
                standing: Standing::open_if(matches!(own.source, Source::Open(_))),
            }
        };
        let parameters = self.parameters.iter().filter(|own| !own.name.is_empty()).map(offer("parameter"));
        let phase = self.phases.first().map(|_| alignment::offer());
        parameters.chain(self.events.iter().map(offer("event"))).chain(phase)
    }

    /// The top gate at a point.
    pub fn top(&self, point: &dyn Arguments) -> Result<usize> {
        if let Some(flaw) = &self.flaw
            && !point.has("top")?
        {
            return Err(flaw.clone());
        }
        let top = self.structure.top(point, "top")?;
        if !self.broken.is_empty() {
            let needed = self.structure.ordered(self.substitutions.constraints.iter().copied().chain([top]))?;
            needed.iter().find_map(|gate| self.broken.get(gate)).map_or(Ok(()), |error| Err(error.clone()))?;
        }
        Ok(top)
    }

    pub fn at<'a>(&'a self, point: &'a dyn Arguments) -> Result<Instance<'a>> {
        Instance::new(self, point)
    }

    /// Adds the gate `top` to a circuit, with the house events set and the substitutions applied.
    pub fn signal(
        &self,
        top: usize,
        houses: &BTreeMap<usize, bool>,
        circuit: &mut Circuit,
        max_nodes: usize,
    ) -> Result<Signal> {
        let event = |circuit: &mut Circuit, event: usize| {
            houses.get(&event).map_or_else(|| circuit.event(event), |&set| Signal::FALSE.negated_if(set))
        };
        let constrained = |circuit: &mut Circuit| {
            let roots = [&[top], &self.substitutions.constraints[..]].concat();
            let signals = self.structure.signals(&roots, circuit, event)?;
            Ok(circuit.and(roots.iter().map(|&root| signals[root]).collect()))
        };
        self.substitutions.rewritten(constrained, circuit, max_nodes)
    }
}
