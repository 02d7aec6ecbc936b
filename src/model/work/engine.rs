//! The one owner of what computations have in common.

use super::children::Children;
use super::{Cache, Work};
use crate::error::Result;
use crate::math::parallel::Pool;
use crate::model::Registry;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

type Listener = dyn Fn(&str) + Send + Sync;

/// Answers questions with its own threads and cache, and says where their warnings go. Two engines
/// have nothing in common. A clone is another handle to the same engine.
#[derive(Clone)]
pub struct Engine {
    pub(crate) models: Registry,
    pub(crate) cache: Arc<Cache>,
    pub(crate) pool: Pool,
    pub(crate) cancelled: Arc<AtomicBool>,
    pub(crate) children: Arc<Children>,
    pub(crate) runs_commands: bool,
    /// How many threads are at work on points or samples.
    busy: Arc<AtomicUsize>,
    listener: Arc<Listener>,
}

pub(crate) struct Occupied<'a> {
    pub count: usize,
    busy: &'a AtomicUsize,
}

impl Drop for Occupied<'_> {
    fn drop(&mut self) {
        self.busy.fetch_sub(self.count, Relaxed);
    }
}

/// Sends a warning to `tracing`, or to stderr if no subscriber is set.
fn log(warning: &str) {
    if tracing::dispatcher::get_default(|current| current.is::<tracing::subscriber::NoSubscriber>())
    {
        eprintln!("warning: dependlab: {warning}");
    } else {
        tracing::warn!("{warning}");
    }
}

impl Engine {
    pub(crate) fn of(models: Registry, pool: Pool) -> Self {
        Self {
            models,
            cache: Arc::default(),
            pool,
            cancelled: Arc::default(),
            children: Arc::default(),
            runs_commands: false,
            busy: Arc::default(),
            listener: Arc::new(log),
        }
    }

    /// Sends each warning to `listener`, in place of `tracing` or stderr.
    #[must_use]
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self {
            listener: Arc::new(listener),
            ..self
        }
    }

    /// Says whether the model `command` may start programs. Unless told, it may not.
    #[must_use]
    pub fn allow_commands(self, allowed: bool) -> Self {
        Self {
            runs_commands: allowed,
            ..self
        }
    }

    /// Makes this engine's present and later calls end with an error.
    ///
    /// A call stops at its next point, step of a search, or simulated run. A solver that is under
    /// way finishes first.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            Err(unfinished!("cancelled"))
        } else {
            Ok(())
        }
    }

    /// The threads that nothing keeps busy, beside the caller's.
    pub(crate) fn idle_threads(&self) -> usize {
        crate::math::parallel::threads().saturating_sub(self.busy.load(Relaxed).max(1))
    }

    /// Counts so many more threads as busy, until the result is dropped.
    pub(crate) fn occupy(&self, count: usize) -> Occupied<'_> {
        self.busy.fetch_add(count, Relaxed);
        Occupied {
            count,
            busy: &self.busy,
        }
    }

    pub(crate) fn warn(&self, warning: &str) {
        (self.listener)(warning);
    }

    pub(crate) fn warn_about(&self, subject: &str, warnings: &[String]) {
        for warning in warnings {
            self.warn(&format!("{subject}: {warning}"));
        }
    }

    /// A computation with nothing saved, shown or divided.
    pub(crate) fn work(&self, seed: u64) -> Work<'_> {
        Work {
            engine: self,
            seed,
            journal: None,
            kept: None,
            runs_of: None,
            progress: None,
            trial: None,
            bounds_errors: false,
            as_first_released: false,
        }
    }
}
