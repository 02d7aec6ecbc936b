//! The likelihood-ratio interval of the cumulative hazard at one age.
//!
//! It holds the hazards for which the best curve has a log-likelihood within 1.96² / 2 of the
//! highest. Holding the hazard fixed is the same as adding some units that outlive the age, or
//! taking some away (Thomas and Grunkemeier, 1975). So the search is over their number.
//!
//! The cut is that of χ² with one degree of freedom. Where no failure has a known age, the ratio
//! need not follow that law even in a long log, so the level of 95% is a rough one.

use super::objective::Objective;
use super::problem::Problem;
use crate::error::Result;
use crate::math::lifetime::Observation;
use crate::math::numerics::search;
use crate::math::numerics::special::Z_95;

/// A slack below this counts as 0, which ends a search.
const ON_EDGE: f64 = 1e-8;
/// The searches are over a logarithm, and go outwards by this much at a time.
const STRIDE: f64 = 2.0;
/// The logarithm of the fewest units that are added.
const LN_FEWEST_ADDED: f64 = -8.0;
/// The logarithm of the most that are added for each unit of the log.
const LN_MOST_ADDED: f64 = 12.0;
/// When units are taken away, the logarithm of the least share that is left at any step.
const LN_LEAST_LEFT: f64 = -16.0;

/// The best curve with some units added.
struct Trial {
    /// Its cumulative hazard at the age.
    hazard: f64,
    /// How much more log-likelihood it could lose before the test rejects it.
    slack: f64,
}

struct Profile<'a> {
    problem: &'a Problem,
    /// The number of steps up to the age.
    steps: usize,
    /// The log-likelihood of the best curve of all.
    highest: f64,
    /// The curve of the last trial, from which the next one starts.
    hazards: Vec<f64>,
}

impl Profile<'_> {
    fn trial(&mut self, added: f64) -> Result<Trial> {
        let objective = Objective::with_added(self.problem, self.steps, added);
        self.hazards = objective.maximise(Some(self.hazards.as_slice()))?;
        let hazard = self.hazards[self.steps];
        // The added units only steer the curve, so their term is taken out again.
        let value = objective.value(&self.hazards) + added * hazard;
        let slack = Z_95 * Z_95 / 2.0 - (self.highest - value);
        Ok(Trial {
            hazard,
            slack: if slack.abs() < ON_EDGE { 0.0 } else { slack },
        })
    }

    /// The trial with `added(x)` units that has no slack left, as x goes from `near` to `far`; or
    /// the last trial, if all have some.
    fn edge(&mut self, added: impl Fn(f64) -> f64, near: f64, far: f64) -> Result<Trial> {
        // Far from the data the problem is ill-conditioned, so the search goes out only as far as
        // it must.
        let stride = STRIDE.copysign(far - near);
        let mut inside = near;
        while (far - inside) * stride > 0.0 && self.trial(added(inside + stride))?.slack > 0.0 {
            inside += stride;
        }
        if (far - inside) * stride <= 0.0 {
            return self.trial(added(inside));
        }
        let slack = |x: f64| self.trial(added(x)).map(|trial| trial.slack);
        let root = search::root(slack, inside, inside + stride)?;
        self.trial(added(root.unwrap_or(inside)))
    }

    /// Adding units lowers the hazard. If no number of them is rejected, it may be 0.
    fn least(&mut self, units: f64) -> Result<f64> {
        let far = libm::log(units) + LN_MOST_ADDED;
        let Trial { hazard, slack } = self.edge(libm::exp, LN_FEWEST_ADDED, far)?;
        Ok(if slack > 0.0 { 0.0 } else { hazard })
    }

    /// Taking units away raises the hazard, and no more can go than outlived every step.
    fn most(&mut self) -> Result<f64> {
        if self.steps == 0 {
            return Ok(0.0);
        }
        let fewest = self.problem.survivors[..self.steps]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        if fewest == 0.0 {
            return Ok(f64::INFINITY);
        }
        let added = |ln_left: f64| fewest * libm::expm1(ln_left);
        let Trial { hazard, slack } = self.edge(added, 0.0, LN_LEAST_LEFT)?;
        // What is left of the slack is spent on a fall where no unit failed, at the cost of its
        // survivors.
        Ok(hazard + slack.max(0.0) / fewest)
    }
}

/// The least and the most cumulative hazard at `t`.
pub fn interval(rows: &[Observation], t: f64) -> Result<[f64; 2]> {
    let problem = Problem::new(rows, Some(t));
    let steps = problem.ages.partition_point(|&age| age <= t);
    let free = Objective::new(&problem);
    let hazards = free.maximise(None)?;
    let has_fallen = hazards[steps] > 0.0 || free.first_fatal.is_some_and(|step| step < steps);
    let mut profile = Profile {
        problem: &problem,
        steps,
        highest: free.value(&hazards),
        hazards,
    };
    let units: f64 = rows.iter().map(|seen| seen.count).sum();
    let least = if has_fallen {
        profile.least(units)?
    } else {
        0.0
    };
    Ok([least, profile.most()?])
}
