//! Many questions to a model at once, for one that is costly to start.
//!
//! Such a model notes a question that it cannot answer yet, and gives [`Error::pending`]. Whoever
//! asks goes on to the other points and columns, calls [`Batch::answer`], and then asks it all
//! again. So the steps of a search, or calls with changed parameters, come in batches too.
//!
//! [`Error::pending`]: crate::error::Error::pending

use super::work::Work;
use crate::error::Result;

pub trait Batch: Sync {
    /// Whether so many questions wait that no more should be added.
    fn is_full(&self) -> bool;

    /// Answers the first of the waiting questions at least, and forgets any that it leaves.
    fn answer(&self, work: &Work) -> Result<()>;
}

/// Calls `ask` until its outcome is no longer pending.
pub fn until_answered<T>(
    batch: Option<&dyn Batch>,
    work: &Work,
    mut ask: impl FnMut() -> Result<T>,
) -> Result<T> {
    loop {
        match (ask(), batch) {
            (Err(error), Some(batch)) if error.is_pending() => batch.answer(work)?,
            (outcome, _) => return outcome,
        }
    }
}

/// The value of each of `items`. Past one that is pending it goes on, to note their questions too.
#[inline]
pub fn gathered<I, T>(
    mut items: impl Iterator<Item = I>,
    mut value: impl FnMut(I) -> Result<T>,
) -> Result<Vec<T>> {
    let values: Result<Vec<T>> = items.by_ref().map(&mut value).collect();
    if values.as_ref().is_err_and(|error| error.is_pending()) {
        items.for_each(|item| _ = value(item));
    }
    values
}
