//! Unbiased estimates of what is too rare for plain runs to see.
//!
//! One run is a population of weighted histories. In each generation every history branches into
//! all that can happen next, each branch with its probability: that is importance sampling, and it
//! makes a single step of 1e-9 as visible as any other. The branches are then thinned and split so
//! that each distance from the target keeps a share of the population: that is splitting, and it
//! carries a long run of likely steps. Weights make up for both, so no choice here causes a bias.

mod atlas;
mod population;
mod race;
mod selection;
mod strata;

pub use atlas::Atlas;
pub use population::{Aim, regenerates, run};

use crate::error::Result;
use crate::math::lifetime::Lifetime;
use std::sync::Arc;

/// A delay with a memory. It keeps its age and its first law for as long as each state lists it,
/// and starts afresh after it ends.
#[derive(Clone)]
pub struct Clock {
    pub id: usize,
    pub law: Arc<Lifetime>,
    /// At which it ages.
    pub speed: f64,
}

#[derive(Clone, Copy)]
pub enum Cause {
    /// It comes at once, with this chance.
    Instant(f64),
    Rate(f64),
    /// It comes with this chance when the state's clock at this position ends.
    Clock {
        position: usize,
        chance: f64,
    },
}

/// What can happen in a state. Of clocks that end together, the first ends first.
#[derive(Default)]
pub struct Outlook {
    pub clocks: Vec<Clock>,
    pub moves: Vec<(Cause, Vec<i32>)>,
}

pub trait Stochastic: Sync {
    fn start(&self) -> Vec<i32>;

    fn outlook(&self, state: &[i32]) -> Result<Outlook>;

    /// What is earned for each unit of time. The target is wherever it is not 0.
    fn value(&self, state: &[i32]) -> f64;

    /// About how many steps lead to the target. A poor guess widens the interval, and does not move
    /// its mean.
    fn distance(&self, state: &[i32]) -> f64;
}
