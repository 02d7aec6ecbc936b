//! The models, behind one trait and one registry. A model knows nothing of YAML, Parquet or plots.

mod accuracy;
mod arguments;
mod declaration;
mod drawing;
pub mod reference;

mod failure;
mod state_based;
mod structure;

mod attack_graph;
mod attack_tree;
mod block_diagram;
mod fault_tree;
mod lifetime;
mod markov;
mod net;
mod protection;
mod reconfiguration;
mod replication;

pub use accuracy::Accuracy;
pub use arguments::{Arguments, Fields, Given, Offer, Plain, Standing};
pub use declaration::*;
pub use drawing::DIAGRAM_FIELDS;

use crate::error::{Error, Result};
use crate::expr::Value;

pub const ALL: &[&dyn Model] = &[
    &replication::Replication,
    &lifetime::Component,
    &reconfiguration::Reconfiguration,
    &protection::Protection,
    &fault_tree::FaultTree,
    &block_diagram::BlockDiagram,
    &attack_tree::AttackTree,
    &markov::Markov,
    &net::StochasticNet,
    &attack_graph::AttackGraph,
];

pub trait Model: Sync {
    fn declaration(&self) -> &'static Declaration;

    /// One of the declared measures at one point.
    fn measure(&self, name: &str, point: &dyn Arguments) -> Result<Value>;

    /// Whether the measures at this point come from runs, which shards can then divide between them.
    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Ok(point.optional("method")?.is_some_and(|method| method.as_str() == Some("simulation")))
    }

    /// The names that the model's input files bring. `values` gives all the values that the manifest has for a
    /// parameter that is a file or text.
    fn offers(&self, _values: &dyn Fn(&str) -> Vec<Value>) -> Result<Vec<Offer>> {
        Ok(Vec::new())
    }
}

pub fn find(name: &str) -> Result<&'static dyn Model> {
    let found = ALL.iter().copied().find(|model| crate::input::same_word(name, model.declaration().name));
    found.ok_or_else(|| Error::unknown("model", name, ALL.iter().map(|model| model.declaration().name)))
}

// Words that mean the same in every model.
const TIME: Parameter = parameter("time", Kind::Number(Bounds::Time), "The mission time.");
const RELIABILITY: Measure = measure("reliability", "The probability of no failure up to `time`.");
const UNRELIABILITY: Measure =
    measure("unreliability", "Its complement, computed on its own so that 1e-30 keeps its digits.");
const AVAILABILITY: Measure =
    measure("availability", "The share of [0, `time`] spent up; the long-run share at `inf`.");
const UNAVAILABILITY: Measure = measure("unavailability", "The share spent down, computed on its own.");
const MTTF: Measure = measure("mttf", "The mean time to the first failure.");
