//! Fault trees and event trees in the Open-PSA Model Exchange Format, read as SCRAM reads them.
//!
//! A mistake in a definition is kept with it, and is reported only if the question needs that
//! definition.

mod document;
pub mod event_tree;
pub mod expression;
mod reader;
pub mod share;
pub mod units;

use crate::error::{Error, Place, Result};
use crate::input::Input;
use crate::math::logic::Structure;
use event_tree::EventTrees;
use expression::Expression;
use std::collections::BTreeMap;
use std::sync::Arc;
use units::Unit;

/// How much of a model is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    FaultTrees,
    WithEventTrees,
}

/// A parameter, or an event's probability.
pub struct Quantity {
    pub name: String,
    pub source: Source,
    pub unit: Option<Unit>,
    pub place: Place,
}

/// Where a quantity's value comes from, unless the manifest gives it.
pub enum Source {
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
    pub events: Vec<Quantity>,
    /// The file's own come first. Those with no name belong to common-cause groups.
    pub parameters: Vec<Quantity>,
    pub houses: BTreeMap<usize, bool>,
    /// The gates that could not be read.
    pub broken: BTreeMap<usize, Error>,
    /// A mistake that may hide the true top gate.
    pub flaw: Option<Error>,
    pub substitutions: Substitutions,
    pub phases: Vec<Phase>,
    pub event_trees: EventTrees,
    /// Tells its deviates from those of other models.
    pub identity: u64,
}

/// A stage of a plant's life, with its share of the mission time and its own settings of house
/// events.
pub struct Phase {
    pub alignment: String,
    pub name: String,
    pub time_fraction: f64,
    pub houses: Vec<(usize, bool)>,
}

#[derive(Default)]
pub struct Substitutions {
    /// Gates that must hold.
    pub constraints: Vec<usize>,
    pub rules: Vec<Rule>,
    pub first: Option<Place>,
}

/// A substitution that rewrites minimal cut sets.
pub struct Rule {
    pub hypothesis: Vec<usize>,
    /// Whether the hypothesis needs all of its events, or any.
    pub needs_all: bool,
    pub source: Vec<usize>,
    pub target: Option<usize>,
    pub place: Place,
}

impl OpenPsa {
    pub fn read(inputs: &[Arc<Input>], extent: Extent) -> Result<Self> {
        Ok(Self {
            identity: crate::fingerprint::Fingerprint::of(inputs).short(),
            ..reader::read(&document::read(inputs, extent)?)?
        })
    }
}
