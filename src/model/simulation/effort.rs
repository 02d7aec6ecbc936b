//! How many runs to play.

use crate::error::Result;
use crate::math::estimate::GROUPS;
use crate::model::{Arguments, Common, Fields};
use std::ops::Range;

const DEFAULT_RUNS: f64 = 10_000.0;
/// With `precision`, the runs start at this many, and grow by half until it is reached.
pub const FIRST_STAGE: u64 = 400;

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// With `precision`, their cap.
    pub runs: u64,
    pub precision: Option<f64>,
}

impl Effort {
    pub fn read(point: &dyn Arguments) -> Result<Self> {
        let precision = point.optional_number(Common::Precision)?;
        let runs = match (point.optional_number(Common::Runs)?, precision) {
            (Some(runs), _) => runs,
            (None, Some(_)) => point.number(Common::MaxRuns)?,
            (None, None) => DEFAULT_RUNS,
        };
        Ok(Self {
            runs: runs as u64,
            precision,
        })
    }

    /// The stretch of runs that follows the first `done`.
    pub fn stage(self, done: u64) -> Range<u64> {
        let grown = (done + done / 2)
            .next_multiple_of(GROUPS as u64)
            .max(FIRST_STAGE);
        done..if self.precision.is_some() {
            grown.min(self.runs)
        } else {
            self.runs
        }
    }
}
