//! How the work is cut up, the risk of each way, and the best way within a budget.

use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::number::exact;
use serde::Serialize;

const MAX_SEGMENTS: f64 = 1e8;
/// The most counts of segments that the optimiser tries.
const MAX_COUNTS: f64 = 1e6;
/// The same with a partial reset, where a count's risk may take a step for each of its segments.
const MAX_PARTIAL_COUNTS: f64 = 2e4;
/// Quotients this close to a whole number are that number, so that 2.1 of work in segments of 0.3
/// makes 7.
const SLACK: f64 = 1e-12;
/// A few roundings are added to a budget, so that one which is met exactly counts as met.
const BUDGET_SLACK: f64 = 4.0 * f64::EPSILON;
/// Hazards that differ by less than this share are tied.
const TIE: f64 = 1e-10;

/// What the whole work risks.
#[derive(Clone, Copy)]
pub struct Risk {
    /// The cumulative hazard: −ln of the chance of no failure.
    pub hazard: f64,
    /// The greatest age reached.
    pub oldest: f64,
}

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
    /// Segments of a given length, and a last one with what is left.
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

    /// A given number of segments, all alike.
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

    /// Equation 3, Π (1 − F(τⱼ)), as a sum of hazards, and with each factor conditional on the age
    /// that the last pause left: Σ H(aⱼ + τⱼ) − H(aⱼ), where aⱼ₊₁ = (1 − reset)(aⱼ + τⱼ). With a
    /// full reset every aⱼ is 0, as in the paper. Otherwise a term is a difference, which loses
    /// digits where a segment is very short beside the age.
    pub fn risk(&self, law: &Lifetime, reset: f64) -> Risk {
        let of_segment = |age: f64, length: f64| {
            let hazard = law.cumulative_hazard(age + length) - law.hazard_so_far(age);
            // Both are infinite at an age that nothing reaches.
            if hazard.is_nan() {
                f64::INFINITY
            } else {
                hazard
            }
        };
        let mut hazard = 0.0;
        let mut age = 0.0;
        let mut oldest = 0.0f64;
        for (index, length) in self.lengths().enumerate() {
            let next = (1.0 - reset) * (age + length);
            oldest = oldest.max(age + length);
            if let Self::Equal { count, last, .. } = *self
                && next == age
                && index + 1 < count
            {
                // The age has settled, and all full segments from here on are alike.
                hazard += (count - 1 - index) as f64 * of_segment(age, length);
                hazard += of_segment(age, last);
                break;
            }
            hazard += of_segment(age, length);
            age = next;
        }
        Risk { hazard, oldest }
    }
}

/// A way to reconfigure, and the most segments that the budget allows with it.
#[derive(Clone, Copy, Serialize)]
pub struct Choice {
    pub reset: f64,
    pub most: usize,
}

impl Choice {
    /// Equation 14, κ = 1 + (budget − E) / ρ, rounded down so that the budget holds. A pause that
    /// removes no age is never taken.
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
            let spare = (budget * (1.0 + BUDGET_SLACK) - work).max(0.0);
            (spare / pause).floor() + 1.0
        };
        let limit = if reset < 1.0 {
            MAX_PARTIAL_COUNTS
        } else {
            MAX_COUNTS
        };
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
    /// By its position among the choices.
    pub choice: usize,
    pub segments: usize,
    pub risk: Risk,
}

/// Tries every count with every choice, fewest pauses first. A later one must be better by more
/// than rounding.
pub fn best(law: &Lifetime, work: f64, choices: &[Choice]) -> Best {
    let mut best = Best {
        choice: 0,
        segments: 1,
        risk: Risk {
            hazard: law.cumulative_hazard(work),
            oldest: work,
        },
    };
    // An expression such as 1 - exp(-t) has rounding errors of its own, which add up over the
    // segments.
    let noise = if matches!(law, Lifetime::Custom(_)) {
        2.0 * f64::EPSILON
    } else {
        0.0
    };
    let most = choices.iter().map(|choice| choice.most).max().unwrap_or(1);
    for segments in 2..=most {
        for (index, choice) in choices.iter().enumerate() {
            if segments > choice.most {
                continue;
            }
            let risk = Schedule::evenly(work, segments).risk(law, choice.reset);
            if risk.hazard * (1.0 + TIE) + noise * (segments as f64) < best.risk.hazard {
                best = Best {
                    choice: index,
                    segments,
                    risk,
                };
            }
        }
    }
    best
}
