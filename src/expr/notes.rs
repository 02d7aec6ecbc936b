//! What evaluation meets on the way, beside the values.

use std::cell::{Cell, RefCell};

/// A grid may have a different warning at each point. The first few serve.
const MAX_WARNINGS: usize = 8;

/// Adds a warning, unless it is there already or there are enough.
pub fn add_warning(warnings: &mut Vec<String>, warning: String) {
    if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
        warnings.push(warning);
    }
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
