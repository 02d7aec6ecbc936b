//! Each model, against something independent.

#[path = "../support/mod.rs"]
mod support;

mod attack_defence;
mod attack_graph;
mod block_diagram;
mod command;
mod decisions;
mod dynamic_methods;
mod dynamic_tree;
mod event_tree;
mod fault_tree;
mod lifetime;
mod markov;
mod net;
mod net_exact;
mod protection;
mod rare;
mod reconfiguration;
mod replication;
mod safety;
mod tree_bounds;
