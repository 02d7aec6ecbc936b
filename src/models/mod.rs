//! The built-in models: a folder for each, and the list of them all. None imports another; see `shared`.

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
mod shared;

use crate::error::{Error, Result};
use crate::model::Model;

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

pub fn find(name: &str) -> Result<&'static dyn Model> {
    let found = ALL.iter().copied().find(|model| crate::input::same_word(name, model.declaration().name));
    found.ok_or_else(|| Error::unknown("model", name, ALL.iter().map(|model| model.declaration().name)))
}
