//! Work that several points share, kept in memory within a budget.

use crate::error::Result;
use crate::fingerprint::Key;
use crate::math::parallel::lock;
use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

const BUDGET: usize = 192 << 20;
/// What an entry costs beside its value.
const OVERHEAD: usize = 1024;

type Shared = Arc<OnceLock<Result<Arc<dyn Any + Send + Sync>>>>;

#[derive(Default)]
pub struct Cache(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    /// Each value with the time of its last use, and its size.
    values: HashMap<Key, (Shared, u64, usize)>,
    clock: u64,
    size: usize,
}

impl Cache {
    /// The first caller for a key computes; others who come meanwhile wait for it.
    pub fn get<T: Send + Sync + 'static>(
        &self,
        key: Key,
        compute: impl FnOnce() -> Result<(T, usize)>,
    ) -> Result<Arc<T>> {
        let shared = {
            let entries = &mut *lock(&self.0);
            entries.clock += 1;
            let entry = entries.values.entry(key).or_default();
            entry.1 = entries.clock;
            entry.0.clone()
        };
        let value = shared.get_or_init(|| {
            // An error names a line of its own manifest, so only those who are waiting for it get it.
            let (value, size) = compute().inspect_err(|_| _ = lock(&self.0).values.remove(&key))?;
            lock(&self.0).admit(key, size + OVERHEAD);
            Ok(Arc::new(value))
        });
        value.clone()?.downcast().map_err(|_| unfinished!("two kinds of shared work have the same key"))
    }
}

impl Entries {
    /// Drops the least recently used values once the budget is spent. Those in present use stay, however large.
    fn admit(&mut self, key: Key, size: usize) {
        if let Some(entry) = self.values.get_mut(&key) {
            (entry.1, entry.2) = (self.clock, size);
            self.size += size;
        }
        if self.size <= BUDGET {
            return;
        }
        let mut by_age: Vec<_> = self.values.iter().map(|(key, entry)| (entry.1, *key, entry.2)).collect();
        by_age.sort_unstable();
        by_age.truncate(by_age.len().saturating_sub(3 * rayon::current_num_threads() + 1));
        for (_, key, size) in by_age {
            if self.size > BUDGET / 2 && size > 0 {
                self.values.remove(&key);
                self.size -= size;
            }
        }
    }
}
