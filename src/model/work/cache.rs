//! Work that several points share, kept in memory within a budget.

use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::parallel::{self, lock};
use serde::Serialize;
use std::any::{Any, TypeId, type_name_of_val};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

const BUDGET: usize = 192 << 20;
/// What an entry costs beside its value.
const OVERHEAD: usize = 1024;
/// A point may hold this many values at once, such as a net, its states and a curve.
const IN_USE_BY_A_THREAD: usize = 3;

/// The type of the result, the function that computes it, and the inputs.
type Key = (TypeId, &'static str, Fingerprint);
type Shared = Arc<OnceLock<Result<Arc<dyn Any + Send + Sync>>>>;

#[derive(Default)]
pub struct Cache(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    by_key: HashMap<Key, Entry>,
    clock: u64,
    size: usize,
}

#[derive(Default)]
struct Entry {
    value: Shared,
    last_use: u64,
    /// 0 while the value is being computed.
    size: usize,
}

impl Cache {
    pub fn clear(&self) {
        *lock(&self.0) = Entries::default();
    }

    /// The result of `compute`, which also gives its rough size in bytes. The first caller with
    /// these `inputs` computes; others who come meanwhile wait for it.
    pub fn shared<T: Send + Sync + 'static>(
        &self,
        inputs: impl Serialize,
        compute: impl FnOnce() -> Result<(T, usize)>,
    ) -> Result<Arc<T>> {
        // Two models may compute different things from inputs that look the same.
        let key = (
            TypeId::of::<T>(),
            type_name_of_val(&compute),
            Fingerprint::of(inputs),
        );
        let shared = lock(&self.0).touch(key);
        let value = shared.get_or_init(|| match compute() {
            Ok((value, size)) => {
                lock(&self.0).admit(key, size + OVERHEAD);
                Ok(Arc::new(value))
            }
            Err(error) => {
                // An error names a line of its own manifest, so only those who are waiting for it
                // get it.
                lock(&self.0).by_key.remove(&key);
                Err(error)
            }
        });
        Ok(value
            .clone()?
            .downcast()
            .expect("the type is part of the key"))
    }
}

impl Entries {
    fn touch(&mut self, key: Key) -> Shared {
        self.clock += 1;
        let entry = self.by_key.entry(key).or_default();
        entry.last_use = self.clock;
        entry.value.clone()
    }

    /// Drops the least recently used values once the budget is spent. Those in present use stay,
    /// however large.
    fn admit(&mut self, key: Key, size: usize) {
        if let Some(entry) = self.by_key.get_mut(&key) {
            entry.last_use = self.clock;
            entry.size = size;
            self.size += size;
        }
        if self.size <= BUDGET {
            return;
        }
        let mut by_age: Vec<_> = self
            .by_key
            .iter()
            .map(|(key, entry)| (entry.last_use, *key, entry.size))
            .collect();
        by_age.sort_unstable();
        by_age.truncate(
            by_age
                .len()
                .saturating_sub(IN_USE_BY_A_THREAD * parallel::threads() + 1),
        );
        for (_, key, size) in by_age {
            if self.size > BUDGET / 2 && size > 0 {
                self.by_key.remove(&key);
                self.size -= size;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Cache;

    #[test]
    fn equal_inputs_are_shared_only_within_one_function() {
        fn doubled(cache: &Cache, x: u8, calls: &mut u8) -> u8 {
            let compute = || {
                *calls += 1;
                Ok((2 * x, 0))
            };
            *cache.shared(x, compute).unwrap()
        }
        let (cache, mut calls) = (Cache::default(), 0);
        assert_eq!([3, 3, 4].map(|x| doubled(&cache, x, &mut calls)), [6, 6, 8]);
        assert_eq!(calls, 2);
        assert_eq!(*cache.shared(3_u8, || Ok((9_u8, 0))).unwrap(), 9);
    }
}
