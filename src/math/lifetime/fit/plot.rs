//! The rows of a probability plot: the log's own shares of failed units, and the fitted law through them.

use super::{Family, Fit, Method};
use crate::error::Result;
use crate::math::numerics::Chance;

/// Of more points than this, those that would lie on top of one another are left out.
const MOST_POINTS: usize = 200;
const LINE_POINTS: usize = 60;

/// The share of units that have failed by an age.
pub struct PlotRow {
    pub age: f64,
    /// The log's own, at the ages of its failures.
    pub observed: Option<f64>,
    pub fitted: f64,
    pub band: Option<[f64; 2]>,
}

/// Keeps points that are far enough apart in age or in log-odds.
fn thinned(mut points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let place = |&(age, share): &(f64, f64)| [libm::log(age), libm::log(share / (1.0 - share))];
    let (Some(first), Some(last)) = (points.first().map(place), points.last().map(place)) else {
        return points;
    };
    if points.len() > MOST_POINTS {
        let (mut kept, end) = (None, points[points.len() - 1]);
        let cell = |point: &(f64, f64)| {
            [0, 1].map(|axis| {
                ((place(point)[axis] - first[axis]) / (last[axis] - first[axis])
                    * MOST_POINTS as f64
                    / 2.0) as i64
            })
        };
        points.retain(|point| kept.replace(cell(point)) != Some(cell(point)) || *point == end);
    }
    points
}

impl Fit {
    /// The paper on which the law is a straight line. One that has none is drawn on Weibull's.
    pub fn paper(&self) -> &'static str {
        match self.family {
            Family::Lognormal | Family::Normal | Family::LogLogistic => self.family.name(),
            _ => "weibull",
        }
    }

    /// The band around the law is Wald's, for each age by itself.
    pub fn probability_plot(&self) -> Result<Vec<PlotRow>> {
        if self.family == Family::PowerLaw {
            return Err(
                invalid!("a power law counts failures, and has no probability plot")
                    .hint("draw `mean_count` and `expected_count` over `time`"),
            );
        }
        let points = thinned(self.sample.curve()?.plotting_positions());
        let (Some(&(first, _)), Some(&(last, _))) = (points.first(), points.last()) else {
            return Err(invalid!(
                "the log has no age at which some units had failed and others had not, so there is nothing to plot"
            ));
        };
        let (from, to) = (
            first / 1.1,
            (1.1 * last).max(self.tally.longest.min(3.0 * last)),
        );
        let line = (0..=LINE_POINTS)
            .map(|step| step as f64 / LINE_POINTS as f64)
            .map(|share| match self.family {
                Family::Normal => from + (to - from) * share,
                _ => from * libm::pow(to / from, share),
            });
        let mut rows: Vec<_> = points
            .iter()
            .map(|&(age, share)| (age, Some(share)))
            .chain(line.map(|age| (age, None)))
            .collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let row = |(age, observed): (f64, Option<f64>)| {
            let band = self
                .interval_of_hazard(age, Method::Wald)?
                .map(|ends| ends.map(|hazard| Chance::surviving(hazard).no));
            Ok(PlotRow {
                age,
                observed,
                fitted: self.law.survival(age).no,
                band,
            })
        };
        rows.into_iter().map(row).collect()
    }
}
