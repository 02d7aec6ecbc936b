//! The survival curve of highest likelihood for failures that are known only between two ages
//! (Turnbull, 1976), with late entry as Frydman (1994) corrected it.
//!
//! The unknowns are the rises hⱼ ≥ 0 of the cumulative hazard. In them the log-likelihood is
//! concave:
//!
//! ```text
//! Σ over failures  count · ln(1 − exp(−Σ hⱼ in its interval))  −  Σ survivorsⱼ · hⱼ
//! ```
//!
//! It is maximised by turns of the EM algorithm and of the iterative convex minorant (Wellner and
//! Zhan, 1997). The log tells only in which stretch of ages each fall lies. It is put at the end of
//! the stretch, so within one the curve is the highest of many that are equally likely.

mod objective;
mod problem;
mod profile;

use crate::error::Result;
use crate::math::lifetime::Observation;
use objective::{Objective, TOLERANCE};
use problem::Problem;

/// A rise below this share of the cumulative hazard is what the turns have left of no rise at all.
const LEAST_RISE: f64 = 10.0 * TOLERANCE;
/// An interval takes some twenty solutions, and is not sought for more distinct observations than
/// this.
const MAX_FOR_INTERVALS: usize = 10_000;

pub struct Data {
    /// The distinct observations.
    rows: Vec<Observation>,
}

/// Where the curve falls.
pub struct Step {
    pub age: f64,
    /// The cumulative hazard after it.
    pub hazard: f64,
}

impl Data {
    pub fn new(observations: &[Observation]) -> Self {
        let key = |seen: &Observation| [seen.lower, seen.upper, seen.entry].map(f64::to_bits);
        let mut rows = observations.to_vec();
        rows.sort_unstable_by_key(key);
        let merged = |same: &[Observation]| Observation {
            count: same.iter().map(|seen| seen.count).sum(),
            ..same[0]
        };
        Self {
            rows: rows.chunk_by(|a, b| key(a) == key(b)).map(merged).collect(),
        }
    }

    pub fn steps(&self) -> Result<Vec<Step>> {
        let problem = Problem::new(&self.rows, None);
        let objective = Objective::new(&problem);
        let hazards = objective.maximise(None)?;
        let finite = objective.first_fatal.unwrap_or(problem.ages.len());
        let mut steps = Vec::new();
        for (&age, pair) in problem.ages[..finite].iter().zip(hazards.windows(2)) {
            let (before, hazard) = (pair[0], pair[1]);
            if hazard - before > LEAST_RISE * hazard {
                steps.push(Step { age, hazard });
            }
        }
        if let Some(fatal) = objective.first_fatal {
            steps.push(Step {
                age: problem.ages[fatal],
                hazard: f64::INFINITY,
            });
        }
        Ok(steps)
    }

    /// The least and the most cumulative hazard at `t` that a likelihood-ratio test at 5% does not
    /// reject; `None` for too long a log.
    pub fn interval(&self, t: f64) -> Result<Option<[f64; 2]>> {
        if self.rows.len() > MAX_FOR_INTERVALS {
            return Ok(None);
        }
        profile::interval(&self.rows, t).map(Some)
    }
}
