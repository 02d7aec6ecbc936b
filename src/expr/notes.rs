//! What evaluation meets on the way, beside the values.

use crate::fingerprint::Fingerprint;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::sync::Arc;

/// A grid may have a different warning at each point. The first few serve.
const MAX_WARNINGS: usize = 8;

/// Adds a warning, unless it is there already or there are enough.
pub fn add_warning(warnings: &mut Vec<String>, warning: String) {
    if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
        warnings.push(warning);
    }
}

const MAX_SMALL: usize = 32;
const MAX_LARGE: usize = 4;

/// The newest last.
type Recent = RefCell<Vec<(Fingerprint, Arc<dyn Any + Send + Sync>)>>;

fn keep(recent: &Recent, most: usize, key: Fingerprint, value: Arc<dyn Any + Send + Sync>) {
    let mut recent = recent.borrow_mut();
    recent.retain(|(known, _)| *known != key);
    if recent.len() == most {
        recent.remove(0);
    }
    recent.push((key, value));
}

#[derive(Default)]
pub struct Notes {
    warnings: RefCell<Vec<String>>,
    /// The comparisons at this point whose intervals were too wide to tell.
    pub doubts: RefCell<Vec<Doubt>>,
    /// How many comparisons of order had an interval on both sides.
    pub open_orders: Cell<u64>,
    /// Whether such a comparison, or one with a missing value, counts as true.
    pub(super) is_lenient: Cell<bool>,
    /// Whether a comparison of order has met a missing value.
    pub met_missing: Cell<bool>,
    /// The terms and heights that the sum or integral under way has taken, with those within it.
    pub steps: Cell<Option<u64>>,
    /// Whether comparisons are to pay intervals no heed.
    pub by_means: Cell<bool>,
    /// The least chance of any value of a `choice` that has been met.
    pub rarest_choice: Cell<Option<f64>>,
    /// Whether a measure has been simulated.
    pub simulated: Cell<bool>,
    /// The latest answers from samples, and the latest samples themselves.
    small: Recent,
    large: Recent,
    /// Whether a simulated value went into a parameter or a search.
    pub carried: Cell<bool>,
    /// Whether a shard's share of the runs was given up, since the next runs depend on the outcome
    /// of these.
    pub stepwise: Cell<bool>,
}

impl Notes {
    pub fn warn(&self, message: String) {
        add_warning(&mut self.warnings.borrow_mut(), message);
    }

    /// Runs `body` with the other outcome for each comparison of order that cannot be decided.
    pub fn leniently<T>(&self, body: impl FnOnce() -> T) -> T {
        let outer = self.is_lenient.replace(true);
        let doubts = self.doubts.take();
        let result = body();
        self.is_lenient.set(outer);
        self.doubts.replace(doubts);
        result
    }

    pub fn keep(&self, key: Fingerprint, value: Arc<dyn Any + Send + Sync>) {
        keep(&self.small, MAX_SMALL, key, value);
    }

    pub fn keep_large(&self, key: Fingerprint, value: Arc<dyn Any + Send + Sync>) {
        keep(&self.large, MAX_LARGE, key, value);
    }

    pub fn recall<T: Send + Sync + 'static>(&self, key: Fingerprint) -> Option<Arc<T>> {
        let (small, large) = (self.small.borrow(), self.large.borrow());
        let (_, value) = small
            .iter()
            .chain(large.iter())
            .find(|(known, _)| *known == key)?;
        value.clone().downcast().ok()
    }

    pub fn forget(&self) {
        self.small.borrow_mut().clear();
        self.large.borrow_mut().clear();
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}

/// A comparison that could have gone either way, on an interval wider than the values compared.
pub struct Doubt {
    /// The two values, in words.
    pub about: String,
    pub width: f64,
    /// The size of the values.
    pub size: f64,
    pub is_equality: bool,
}
