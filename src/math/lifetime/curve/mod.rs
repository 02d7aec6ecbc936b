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

/// A survival curve of steps: Kaplan and Meier's, or Turnbull's where some failures are known only between two ages.
#[derive(Serialize)]
pub struct Curve {
    /// The ages at which it falls.
    ages: Vec<f64>,
    /// The cumulative hazard after each.
    hazards: Vec<f64>,
    longest: f64,
    /// It follows from the log, by which the fit that holds the curve is known.
    #[serde(skip)]
    spread: Spread,
}

enum Spread {
    /// Greenwood's sum after each step.
    Greenwood(Vec<f64>),
    Profile(turnbull::Data),
}

impl Curve {
    pub fn new(observations: &[Observation]) -> Result<Self> {
        let longest = Tally::of(observations).longest;
        if observations.iter().any(Observation::is_bracketed) {
            let data = turnbull::Data::new(observations);
            let (ages, hazards) = data.steps()?.into_iter().unzip();
            return Ok(Self {
                ages,
                hazards,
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
    /// Kaplan and Meier's has Greenwood's variance on the log–log scale. Turnbull's is by likelihood ratio.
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

    /// The area under the curve up to the longest time in the log.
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

    /// The age at which the curve falls to 0, if some unit is known to have outlived it. Late entry can do that.
    pub fn early_end(&self) -> Option<f64> {
        let end = self
            .ages
            .iter()
            .zip(&self.hazards)
            .find(|(_, hazard)| hazard.is_infinite());
        end.map(|(age, _)| *age)
            .filter(|&age| age < self.longest && !self.is_turnbulls())
    }

    /// The share that has failed at each step, for a probability plot. At a known age it is the middle of the step, and
    /// at an inspection its top, as Meeker and Escobar draw them.
    pub fn plotting_positions(&self) -> Vec<(f64, f64)> {
        let failed = |step: usize| Chance::surviving(self.hazards[step]).no;
        let share = |step: usize| match self.is_turnbulls() {
            true => failed(step),
            false => (failed(step) + step.checked_sub(1).map_or(0.0, failed)) / 2.0,
        };
        let positions = self
            .ages
            .iter()
            .enumerate()
            .map(|(step, &age)| (age, share(step)));
        positions
            .filter(|&(age, share)| age > 0.0 && share > 0.0 && share < 1.0)
            .collect()
    }
}
