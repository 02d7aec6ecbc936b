//! What the points of an experiment have in common while they are computed.

mod cache;
mod journal;
mod progress;

pub use cache::Cache;
pub use journal::Journal;
pub use progress::Progress;

use crate::error::Result;
use serde::Serialize;
use std::sync::Arc;

/// Decision diagrams and deep expressions recurse. The memory is only reserved, not used.
pub const STACK_SIZE: usize = 256 << 20;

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
    pub cache: &'a Cache,
    pub seed: u64,
    /// Where finished pieces are saved, if they are.
    pub journal: Option<&'a Journal>,
    /// Set when simulations are to compute this shard's runs only. Their estimates are then mere stand-ins.
    pub runs_of: Option<Shard>,
    pub progress: Option<&'a Progress>,
    /// Set when simulations are only to be timed. They play a few runs, and add the seconds that all would take.
    pub trial: Option<&'a std::sync::Mutex<f64>>,
    /// Set when each measure is to have its solver's stated error as its interval, and each cell is to be the error
    /// that this leaves in it.
    pub bounds_errors: bool,
    /// Set when runs that all agree are to give an interval of no width, as they do in tables of format 1.
    pub ignores_unseen: bool,
}

impl<'a> Work<'a> {
    pub fn new(cache: &'a Cache, seed: u64) -> Self {
        Self {
            cache,
            seed,
            journal: None,
            runs_of: None,
            progress: None,
            trial: None,
            bounds_errors: false,
            ignores_unseen: false,
        }
    }

    /// The result of `compute`, which also gives its rough size in bytes. Points with equal `inputs` share it.
    pub fn shared<T: Send + Sync + 'static>(
        &self,
        inputs: impl Serialize,
        compute: impl FnOnce() -> Result<(T, usize)>,
    ) -> Result<Arc<T>> {
        self.cache.shared(inputs, compute)
    }
}

/// A value with its size, as `Work::shared` wants it.
pub fn sized<T>(value: T, bytes: impl FnOnce(&T) -> usize) -> Result<(T, usize)> {
    let bytes = bytes(&value);
    Ok((value, bytes))
}

/// Runs `body` on `count` threads of their own, and returns what each gave.
///
/// Points are spread this way and not over rayon's pool. A point may wait for shared work that uses the pool, and a
/// pool thread that stole such a point in the middle of that very work would wait for itself.
pub fn on_threads<T: Send>(count: usize, body: impl Fn() -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &body).ok();
        let others: Vec<_> = (1..count).filter_map(spawn).collect();
        let own = body();
        let joined =
            others.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain([own]).collect()
    })
}

/// Runs `other` on a thread of its own while this one runs `own`, or after it if only one thread may be used.
pub fn beside<A, B: Send>(own: impl FnOnce() -> A, other: impl Fn() -> B + Sync) -> (A, B) {
    std::thread::scope(|scope| {
        let spawn = || std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &other).ok();
        let thread = (rayon::current_num_threads() > 1).then(spawn).flatten();
        (
            own(),
            thread.map_or_else(&other, |thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        )
    })
}

pub fn on_large_stack<T: Send>(body: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, body);
        let thread = thread.map_err(|problem| unfinished!("cannot start a thread: {problem}"))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
