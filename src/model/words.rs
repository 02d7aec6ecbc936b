//! Words that mean the same in every model.

use super::declaration::measure;
use super::{Kind, Measure, Parameter, parameter};
use crate::math::numerics::bounds::Bounds;

pub const TIME: Parameter = parameter("time", Kind::Number(Bounds::Time), "The mission time.");
pub const RELIABILITY: Measure =
    measure("reliability", "The probability of no failure up to `time`.");
pub const UNRELIABILITY: Measure = measure(
    "unreliability",
    "Its complement, computed on its own so that 1e-30 keeps its digits.",
);
pub const AVAILABILITY: Measure = measure(
    "availability",
    "The share of [0, `time`] spent up; the long-run share at `inf`.",
);
pub const UNAVAILABILITY: Measure = measure(
    "unavailability",
    "The share spent down, computed on its own.",
);
pub const MTTF: Measure = measure("mttf", "The mean time to the first failure.");
