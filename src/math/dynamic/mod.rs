//! Dynamic fault trees, by Storm's rules.
//!
//! A tree is cut into a static crown and the independent modules in which order matters. Each module
//! is a Markov chain, or is simulated.

mod cascade;
mod chain;
mod confluence;
mod cut;
mod machine;
mod network;
mod play;
mod rare;
mod relevance;
mod stakes;
mod symmetry;

pub use cascade::Order;
pub use chain::ModuleChain;
pub use cut::{Crown, Grain, cut};
pub use machine::{Life, Machine, Module};
pub use network::Dependency;
