//! How the work is cut up, the risk of each way, and the best way within a budget.

use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::number::exact;
use serde::Serialize;

const MAX_SEGMENTS: f64 = 1e8;
/// The most counts of segments that the optimiser tries: with a full reset, and with a partial one.
const MAX_COUNTS: [f64; 2] = [1e6, 2e4];
/// Quotients this close to a whole number are that number, so that 2.1 of work in segments of 0.3 makes 7.
const SLACK: f64 = 1e-12;

#[derive(Clone, Serialize)]
pub enum Schedule {
    Equal {
        count: usize,
        length: f64,
        last: f64,
    },
    Listed(Vec<f64>),
}

impl Schedule {
    pub fn equal(work: f64, segment: f64) -> Result<Self> {
        let count = (work / segment * (1.0 - SLACK)).ceil().max(1.0);
        if count > MAX_SEGMENTS {
            return Err(invalid!(
                "this makes {} segments, past the limit of {MAX_SEGMENTS}",
                exact(count)
            ));
        }
        let length = if segment.is_finite() { segment } else { work };
        Ok(Self::Equal {
            count: count as usize,
            length,
            last: (work - (count - 1.0) * length).min(length),
        })
    }

    pub fn evenly(work: f64, count: usize) -> Self {
        Self::Equal {
            count,
            length: work / count as f64,
            last: work / count as f64,
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Equal { count, .. } => *count,
            Self::Listed(segments) => segments.len(),
        }
    }

    pub fn lengths(&self) -> impl Iterator<Item = f64> {
        (0..self.len()).map(|index| match self {
            Self::Equal {
                count,
                length,
                last,
            } => {
                if index + 1 == *count {
                    *last
                } else {
                    *length
                }
            }
            Self::Listed(segments) => segments[index],
        })
    }

    /// The cumulative hazard of the whole work, and the greatest age reached. This is equation 3, with each factor
    /// conditional on the age that the last pause left.
    pub fn hazard(&self, law: &Lifetime, reset: f64) -> (f64, f64) {
        let risk = |age: f64, length: f64| {
            Some(law.cumulative_hazard(age + length) - law.hazard_so_far(age))
                .filter(|risk| !risk.is_nan())
                .unwrap_or(f64::INFINITY)
        };
        let (mut hazard, mut age, mut oldest) = (0.0, 0.0, 0.0f64);
        for (index, length) in self.lengths().enumerate() {
            let next = (1.0 - reset) * (age + length);
            oldest = oldest.max(age + length);
            match *self {
                // The age has settled, and all full segments from here on are alike.
                Self::Equal { count, last, .. } if next == age && index + 1 < count => {
                    return (
                        hazard + (count - 1 - index) as f64 * risk(age, length) + risk(age, last),
                        oldest,
                    );
                }
                _ => (hazard, age) = (hazard + risk(age, length), next),
            }
        }
        (hazard, oldest)
    }
}

/// A way to reconfigure, and the most segments that the budget allows with it.
#[derive(Clone, Copy, Serialize)]
pub struct Choice {
    pub reset: f64,
    pub most: usize,
}

impl Choice {
    /// The paper's κ of equation 14, rounded down so that the budget holds.
    pub fn new(work: f64, budget: f64, pause: f64, reset: f64) -> Result<Self> {
        if budget < work * (1.0 - SLACK) {
            return Err(invalid!(
                "a budget of {} is less than the work of {}",
                exact(budget),
                exact(work)
            )
            .hint("the budget is the total time, work included"));
        }
        let most = if reset == 0.0 {
            1.0
        } else {
            ((budget * (1.0 + 4.0 * f64::EPSILON) - work).max(0.0) / pause).floor() + 1.0
        };
        let limit = MAX_COUNTS[usize::from(reset < 1.0)];
        if most.is_nan() || most > limit {
            return Err(
                invalid!("the budget allows more segments than the limit of {limit}")
                    .hint("give a pause above 0, and a tighter budget"),
            );
        }
        Ok(Self {
            reset,
            most: most as usize,
        })
    }
}

pub struct Best {
    pub choice: usize,
    pub segments: usize,
    pub hazard: f64,
    pub oldest: f64,
}

/// Tries every count with every choice, fewest pauses first. A later one must be better by more than rounding.
pub fn best(law: &Lifetime, work: f64, choices: &[Choice]) -> Best {
    let mut best = Best {
        choice: 0,
        segments: 1,
        hazard: law.cumulative_hazard(work),
        oldest: work,
    };
    // An expression such as 1 - exp(-t) has rounding errors of its own, which add up over the segments.
    let noise = if matches!(law, Lifetime::Custom(_)) {
        2.0 * f64::EPSILON
    } else {
        0.0
    };
    for segments in 2..=choices.iter().map(|choice| choice.most).max().unwrap_or(1) {
        for (index, choice) in choices
            .iter()
            .enumerate()
            .filter(|(_, choice)| segments <= choice.most)
        {
            let (hazard, oldest) = Schedule::evenly(work, segments).hazard(law, choice.reset);
            if hazard * (1.0 + 1e-10) + noise * (segments as f64) < best.hazard {
                best = Best {
                    choice: index,
                    segments,
                    hazard,
                    oldest,
                };
            }
        }
    }
    best
}
