//! Dynamic fault trees, by Storm's rules.
//!
//! A tree is cut into a static crown and the independent modules in which order matters. Each module
//! is a Markov chain.

mod cut;
mod machine;
mod network;
mod relevance;

pub use cut::{Grain, cut};
pub use machine::{Life, Machine, Module, Order};
pub use network::Dependency;
