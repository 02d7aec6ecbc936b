//! The built-in models: a folder for each, and the list of them all. None imports another; see
//! `shared`.

mod attack_graph;
mod attack_tree;
mod block_diagram;
mod command;
mod event_tree;
mod fault_tree;
mod lifetime;
mod markov;
mod net;
mod protection;
mod reconfiguration;
mod replication;
mod shared;

use crate::model::{Formulas, Registry};
use std::sync::Arc;

pub fn built_in() -> Registry {
    Registry::new(vec![
        Arc::new(replication::Replication),
        Arc::new(lifetime::Component),
        Arc::new(reconfiguration::Reconfiguration),
        Arc::new(protection::Protection),
        Arc::new(fault_tree::FaultTree),
        Arc::new(event_tree::EventTree),
        Arc::new(block_diagram::BlockDiagram),
        Arc::new(attack_tree::AttackTree),
        Arc::new(markov::Markov),
        Arc::new(net::StochasticNet),
        Arc::new(attack_graph::AttackGraph),
        Arc::new(Formulas),
        Arc::new(command::Command),
    ])
}
