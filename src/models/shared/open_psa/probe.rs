//! The course of a formula whose form does not tell it, judged from its values at many times.
//!
//! This is a sample and no proof: a fall that is made good between two of the times goes unseen.

use super::values::{Amount, Trend};
use crate::models::shared::failure::Course;
use crate::number::brief;

/// The regular times run between these powers of ten.
const FIRST_DECADE: i32 = -6;
const LAST_DECADE: i32 = 15;
/// 10 to the power of `LAST_DECADE`.
const LAST_TIME: f64 = 1e15;
const PER_DECADE: i32 = 32;
/// How far to either side of a constant a formula is looked at, as a share of that constant.
const BESIDE: f64 = 1e-9;
/// A probability that ends below this has levelled off short of 1.
const NEARLY_CERTAIN: f64 = 0.999;

/// The times at which to look, in rising order: 0, the regular ones, and those at and beside each
/// of the formulas' `constants`, where a condition may turn.
pub fn times(constants: &[f64]) -> Vec<f64> {
    let beside = constants
        .iter()
        .flat_map(|x| [x * (1.0 - BESIDE), *x, x * (1.0 + BESIDE)]);
    let regular = (FIRST_DECADE * PER_DECADE..=LAST_DECADE * PER_DECADE)
        .map(|step| libm::exp10(f64::from(step) / f64::from(PER_DECADE)));
    let mut times: Vec<_> = beside
        .filter(|&time| time > 0.0 && time < LAST_TIME)
        .chain(regular)
        .chain([0.0])
        .collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// What has been seen of one event's probability, at rising times.
#[derive(Clone, Default)]
pub struct Record {
    first: Option<f64>,
    highest: f64,
    /// The first time at which it was below its highest.
    fall: Option<f64>,
    is_repaired: bool,
    /// The latest value of the probability, or of the one that it is a share of; none if it had
    /// none in [0, 1].
    end: Option<f64>,
}

impl Record {
    /// Smaller changes than this are put down to rounding.
    const ROUNDING: f64 = 1e-12;

    pub fn add(&mut self, time: f64, own: Option<Amount>, whole: Option<Amount>) {
        self.end = whole
            .map(|whole| whole.value.yes)
            .filter(|p| (0.0..=1.0).contains(p));
        let Some(own) = own else {
            return;
        };
        let yes = own.value.yes;
        self.is_repaired |= own.trend == Trend::Repaired;
        self.first.get_or_insert(yes);
        if yes < self.highest * (1.0 - Self::ROUNDING) - f64::EPSILON {
            self.fall.get_or_insert(time);
        }
        self.highest = self.highest.max(yes.min(1.0));
    }

    pub fn course(self, name: &str) -> Course {
        if self.is_repaired {
            return Course::Undone(format!("`{name}` is repaired"));
        }
        if let Some(time) = self.fall {
            let time = brief(time, 4);
            return Course::Undone(format!("the probability of `{name}` falls by time {time}"));
        }
        if self
            .first
            .is_none_or(|first| self.highest <= first * (1.0 + Self::ROUNDING))
        {
            return Course::Fixed;
        }
        match self.end {
            Some(end) if end < NEARLY_CERTAIN && end >= self.highest * (1.0 - Self::ROUNDING) => {
                Course::Undone(format!(
                    "the probability of `{name}` levels off at {}, as that of a repaired part does",
                    brief(end, 4)
                ))
            }
            _ => Course::Rising,
        }
    }
}
