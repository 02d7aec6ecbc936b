//! Boolean structures, solved on decision diagrams. Fault trees, block diagrams and attack trees
//! all end up here.
//!
//! A circuit is simplified and cut into independent modules. Each module gets a binary decision
//! diagram of its own, for probabilities, and on demand a zero-suppressed one, for minimal cut
//! sets.

mod bdd;
mod bounds;
mod circuit;
mod cut_sets;
mod diagram;
mod lanes;
mod modules;
mod nodes;
mod ordering;
mod pruned;
mod race;
mod solver;
mod structure;

pub use bounds::bounds;
pub use circuit::{Circuit, Signal};
pub use cut_sets::CutSets;
pub use lanes::LANES;
pub use solver::{Importance, Solver};
pub use structure::{Connective, Gate, Part, Structure};
