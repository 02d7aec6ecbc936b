//! The product as its users meet it: through the binary, and through `dependlab::evaluate`.

#[path = "../support/mod.rs"]
mod support;

mod checking;
mod claims;
mod documentation;
mod expressions;
mod failure_logs;
mod figures;
mod fits;
mod fuzzing;
mod greatspn;
mod intervals;
mod large_studies;
mod lifetimes;
mod manifests;
mod markov;
mod names;
mod nets;
mod newcomer;
mod open_psa;
mod outputs;
mod prism;
mod protection;
mod released;
mod replication;
mod saved_work;
mod scheduler;
mod tolerances;
mod trees;
