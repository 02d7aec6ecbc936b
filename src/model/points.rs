//! Many points at once, for a model that is quicker so.
//!
//! A sweep is only a shorter way. It gives the very bits that [`Model::measure`] would, and
//! wherever it gives up, the points are asked one by one.
//!
//! [`Model::measure`]: super::Model::measure

use super::Arguments;
use crate::error::Error;

pub type Swept<T> = Result<T, Unswept>;

/// Why some points must be taken one by one.
pub enum Unswept {
    /// The same goes for the rest of the grid.
    Unsuited,
    /// Other points may fare better.
    Uneven,
    Failed(Error),
}

impl From<Error> for Unswept {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Takes one of the points that differ only in `time`, and the times of all. Gives a value for each.
pub type OverTime<'a> = dyn FnMut(&dyn Arguments, &[f64]) -> Swept<Vec<f64>> + 'a;

pub trait Points {
    /// Visits them in order.
    fn each(&mut self, visit: &mut dyn FnMut(&dyn Arguments) -> Swept<()>) -> Swept<()>;

    /// A value for each point, in order, worked out for all the times of a family at once.
    fn over_time(&mut self, values: &mut OverTime) -> Swept<Vec<f64>>;
}
