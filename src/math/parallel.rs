//! Work on several threads, in the pool of one engine.
//!
//! A thread that is started here carries the pool of whoever started it, and [`in_pool`] sends
//! parallel work there. So a solver takes no argument for its threads, and two pools in one process
//! never meet.

use crate::error::Result;
use rayon::ThreadPool;
use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{Scope, ScopedJoinHandle};

/// Decision diagrams and deep expressions recurse. The memory is only reserved, not used.
pub const STACK_SIZE: usize = 256 << 20;

/// Threads for parallel work. The default is rayon's own pool, which the calling program may have
/// set up.
#[derive(Clone, Default)]
pub struct Pool(Option<Arc<ThreadPool>>);

thread_local!(static CARRIED: RefCell<Pool> = const { RefCell::new(Pool(None)) });

impl Pool {
    pub fn new(threads: usize) -> Result<Self> {
        match rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_SIZE / 4)
            .build()
        {
            Ok(pool) => Ok(Self(Some(Arc::new(pool)))),
            Err(problem) => Err(unfinished!(
                "cannot start {}: {problem}",
                crate::number::counted(threads, "thread")
            )),
        }
    }

    fn carried() -> Self {
        CARRIED.with_borrow(Self::clone)
    }

    fn spawn<'scope, T: Send + 'scope>(
        &self,
        scope: &'scope Scope<'scope, '_>,
        body: impl FnOnce() -> T + Send + 'scope,
    ) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
        let pool = self.clone();
        std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, move || {
                CARRIED.set(pool);
                body()
            })
    }

    /// Runs `body` on a thread with a large stack, whose parallel work goes to this pool.
    pub fn run<T: Send>(&self, body: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        std::thread::scope(|scope| {
            joined(
                self.spawn(scope, body)
                    .map_err(|problem| unfinished!("cannot start a thread: {problem}"))?,
            )
        })
    }
}

/// Starts `body` on a thread that carries this one's pool, if the system allows another.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    body: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    Pool::carried().spawn(scope, body).ok()
}

pub fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `body`, whose parallel iterators then use this thread's pool. Every use of rayon stands
/// inside this.
pub fn in_pool<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    match Pool::carried() {
        Pool(Some(pool)) => pool.install(body),
        // This is one of a pool's own threads, or it uses rayon's.
        Pool(None) => rayon::scope(|_| body()),
    }
}

/// How many threads this thread's pool has.
pub fn threads() -> usize {
    Pool::carried()
        .0
        .map_or_else(rayon::current_num_threads, |pool| {
            pool.current_num_threads()
        })
}

/// Runs `body` on `count` threads of their own, and returns what each gave.
///
/// Points are spread this way and not over the pool. A point may wait for shared work that uses the
/// pool, and a pool thread that stole such a point in the middle of that very work would wait for
/// itself.
pub fn on_threads<T: Send>(count: usize, body: impl Fn() -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let others: Vec<_> = (1..count).filter_map(|_| spawn(scope, &body)).collect();
        let own = body();
        others.into_iter().map(joined).chain([own]).collect()
    })
}

/// Runs `other` on a thread of its own while this one runs `own`, or after it if only one thread
/// may be used.
pub fn beside<A, B: Send>(own: impl FnOnce() -> A, other: impl Fn() -> B + Sync) -> (A, B) {
    std::thread::scope(|scope| {
        let thread = if threads() > 1 {
            spawn(scope, &other)
        } else {
            None
        };
        let first = own();
        (first, thread.map_or_else(&other, joined))
    })
}

/// Locks a mutex. A panic elsewhere reaches the caller by itself, so poisoning is passed over.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_carry_the_pool_of_whoever_started_them() {
        let sizes = |pool: &Pool| {
            pool.run(|| Ok(on_threads(2, || (threads(), in_pool(threads)))))
                .unwrap()
        };
        let (small, large) = (Pool::new(3).unwrap(), Pool::new(5).unwrap());
        assert_eq!(sizes(&small), [(3, 3); 2]);
        assert_eq!(sizes(&large), [(5, 5); 2]);
    }
}
