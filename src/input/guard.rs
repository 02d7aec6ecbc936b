//! Other crates' readers may panic on a damaged file.

use std::cell::Cell;
use std::fmt::Display;
use std::panic;

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

/// Runs such a reader. What goes wrong comes back as words.
pub fn guarded<T, E: Display>(read: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    IS_GUARDED.set(true);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(read));
    IS_GUARDED.set(false);
    outcome
        .map_err(|_| "it is damaged".to_owned())?
        .map_err(|problem| problem.to_string())
}

/// Keeps the panics that [`guarded`] catches off stderr. The hook is the whole process's, so only
/// the program sets it.
pub fn silence_guarded_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !IS_GUARDED.get() {
            report(panic);
        }
    }));
}
