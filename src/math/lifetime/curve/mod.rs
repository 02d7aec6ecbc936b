//! What a log says of survival by itself, with no law assumed.

mod kaplan_meier;
mod mean_count;
mod turnbull;

pub use mean_count::MeanCount;

use crate::error::Result;
use crate::math::lifetime::{Observation, Tally};
use crate::math::numerics::Chance;
use crate::math::numerics::special::Z_95;
use serde::Serialize;

/// A survival curve of steps: Kaplan and Meier's, or Turnbull's where some failures are known only
/// between two ages.
#[derive(Serialize)]
pub struct Curve {
    /// The ages at which it falls.
    ages: Vec<f64>,
    /// The cumulative hazard after each.
    hazards: Vec<f64>,
    /// The longest time in the log.
    longest: f64,
    /// It follows from the log, by which the fit that holds the curve is known.
    #[serde(skip)]
    spread: Spread,
}

/// What a curve's intervals come from.
enum Spread {
    /// Greenwood's sum after each step.
    Greenwood(Vec<f64>),
    Profile(turnbull::Data),
}

/// A point of a probability plot.
#[derive(Clone, Copy, PartialEq)]
pub struct Position {
    pub age: f64,
    /// The share of units that have failed by then.
    pub share: f64,
}

impl Curve {
    pub fn new(observations: &[Observation]) -> Result<Self> {
        let longest = Tally::of(observations).longest;
        if observations.iter().any(Observation::is_bracketed) {
            let data = turnbull::Data::new(observations);
            let steps = data.steps()?;
            return Ok(Self {
                ages: steps.iter().map(|step| step.age).collect(),
                hazards: steps.iter().map(|step| step.hazard).collect(),
                longest,
                spread: Spread::Profile(data),
            });
        }
        let steps = kaplan_meier::steps(observations);
        let column = |part: fn(&kaplan_meier::Step) -> f64| steps.iter().map(part).collect();
        let spread = Spread::Greenwood(column(|step| step.greenwood));
        Ok(Self {
            ages: column(|step| step.age),
            hazards: column(|step| step.hazard),
            longest,
            spread,
        })
    }

    pub fn is_turnbulls(&self) -> bool {
        matches!(self.spread, Spread::Profile(_))
    }

    /// The entry of `values` for the last step up to `t`, and 0 before the first.
    fn at(&self, values: &[f64], t: f64) -> f64 {
        values[..self.ages.partition_point(|&age| age <= t)]
            .last()
            .copied()
            .unwrap_or(0.0)
    }

    pub fn survival(&self, t: f64) -> Chance {
        Chance::surviving(self.at(&self.hazards, t))
    }

    /// The 95% interval of the survival at `t`; `None` where it would take too long to find.
    ///
    /// Turnbull's is by likelihood ratio. Kaplan and Meier's has Greenwood's variance V on the
    /// log–log scale, which keeps it between 0 and 1: the cumulative hazard H lies within
    /// H exp(±1.96 √V / H). That has no width before the first failure, or once the curve is at 0.
    pub fn interval(&self, t: f64) -> Result<Option<[f64; 2]>> {
        let hazard = self.at(&self.hazards, t);
        let hazards = match &self.spread {
            Spread::Profile(data) => data.interval(t)?,
            Spread::Greenwood(sums) if hazard > 0.0 && hazard.is_finite() => {
                let factor = libm::exp(Z_95 * self.at(sums, t).sqrt() / hazard);
                Some([hazard / factor, hazard * factor])
            }
            Spread::Greenwood(_) => Some([hazard; 2]),
        };
        Ok(hazards.map(|[least, most]| [most, least].map(|hazard| libm::exp(-hazard))))
    }

    /// The area under the curve up to the longest time in the log. It falls short of the mean life
    /// unless the curve has reached 0 by then.
    pub fn restricted_mean(&self) -> f64 {
        let ends = self.ages.iter().skip(1).chain([&self.longest]);
        let widths = self.ages.iter().zip(ends).map(|(age, end)| end - age);
        let later: f64 = self
            .hazards
            .iter()
            .zip(widths)
            .map(|(hazard, width)| libm::exp(-hazard) * width)
            .sum();
        self.ages.first().unwrap_or(&self.longest) + later
    }

    /// The age at which the curve falls to 0, if some unit is known to have outlived it. Late entry
    /// can do that.
    pub fn early_end(&self) -> Option<f64> {
        if self.is_turnbulls() {
            return None;
        }
        let end = self
            .hazards
            .iter()
            .position(|hazard| hazard.is_infinite())?;
        let age = self.ages[end];
        (age < self.longest).then_some(age)
    }

    /// The share that has failed at each step, for a probability plot. At a known age it is the
    /// middle of the step, and at an inspection its top, as Meeker and Escobar draw them. Points
    /// that would lie off the paper are left out.
    pub fn plotting_positions(&self) -> Vec<Position> {
        let mut positions = Vec::new();
        let mut before = 0.0;
        for (&age, &hazard) in self.ages.iter().zip(&self.hazards) {
            let after = Chance::surviving(hazard).no;
            let share = if self.is_turnbulls() {
                after
            } else {
                (after + before) / 2.0
            };
            if age > 0.0 && share > 0.0 && share < 1.0 {
                positions.push(Position { age, share });
            }
            before = after;
        }
        positions
    }
}
