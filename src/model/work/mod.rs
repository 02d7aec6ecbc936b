//! What the points of an experiment have in common while they are computed.

mod cache;
mod children;
mod engine;
mod journal;
mod progress;

pub use cache::Cache;
pub use children::Started;
pub use engine::Engine;
pub use journal::Journal;
pub use progress::Progress;

use crate::error::Result;
use serde::Serialize;
use std::sync::Arc;

/// One of `count` processes that divide a study between them. `index` counts from 0.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub fn owns(self, item: u64) -> bool {
        item % self.count == self.index
    }
}

#[derive(Clone, Copy)]
pub struct Work<'a> {
    pub engine: &'a Engine,
    pub seed: u64,
    /// Where finished pieces are saved, if they are.
    pub journal: Option<&'a Journal>,
    /// Where whole simulations and a program's answers are saved, if they are. They outlive the
    /// run, and serve whatever columns the manifest has next.
    pub kept: Option<&'a Journal>,
    /// Set when simulations are to compute this shard's runs only. Their estimates are then mere
    /// stand-ins.
    pub runs_of: Option<Shard>,
    pub progress: Option<&'a Progress>,
    /// Set when simulations are only to be timed. They play a few runs, and add the seconds that
    /// all would take.
    pub trial: Option<&'a std::sync::Mutex<f64>>,
    /// Set when each measure is to have its solver's stated error as its interval, and each cell is
    /// to be the error that this leaves in it.
    pub bounds_errors: bool,
    /// Set to make a table as the first release did: runs that all agree give an interval of no
    /// width, and the diagram of a net has no delays.
    pub as_first_released: bool,
}

impl Work<'_> {
    /// The result of `compute`, which also gives its rough size in bytes. Points with equal
    /// `inputs` share it, so those must hold all that `compute` reads.
    pub fn shared<T: Send + Sync + 'static>(
        &self,
        inputs: impl Serialize,
        compute: impl FnOnce() -> Result<(T, usize)>,
    ) -> Result<Arc<T>> {
        self.engine.cache.shared(inputs, compute)
    }
}

/// A value with its size, as `Work::shared` wants it.
pub fn sized<T>(value: T, bytes: impl FnOnce(&T) -> usize) -> Result<(T, usize)> {
    let bytes = bytes(&value);
    Ok((value, bytes))
}
