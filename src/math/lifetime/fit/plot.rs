//! The rows of a probability plot: the log's own shares of failed units, and the fitted law
//! through them.

use super::{Family, Fit, Method};
use crate::error::Result;
use crate::math::lifetime::curve::Position;
use crate::math::numerics::Chance;

/// Of more points than this, those that would lie on top of one another are left out.
const MOST_POINTS: usize = 200;
/// The fitted law is drawn in this many pieces.
const LINE_PIECES: usize = 60;
/// It reaches past the first and the last point by this factor in age.
const MARGIN: f64 = 1.1;
/// It goes on to the longest time in the log, but to no more than this times the last point's age.
const FARTHEST: f64 = 3.0;

/// The share of units that have failed by an age.
pub struct PlotRow {
    pub age: f64,
    /// The log's own, at the ages of its failures.
    pub observed: Option<f64>,
    pub fitted: f64,
    pub band: Option<[f64; 2]>,
}

/// Keeps points that are far enough apart in age or in log-odds: the first in each cell of a grid,
/// and the last of all. Both rise from point to point, so a grid with half of `MOST_POINTS` cells
/// each way leaves about that many at most.
fn thinned(mut points: Vec<Position>) -> Vec<Position> {
    if points.len() <= MOST_POINTS {
        return points;
    }
    let place =
        |Position { age, share }: Position| [libm::log(age), libm::log(share / (1.0 - share))];
    let end = points[points.len() - 1];
    let (first, last) = (place(points[0]), place(end));
    let cell_of = |point: Position| {
        let own = place(point);
        [0, 1].map(|axis: usize| {
            let share = (own[axis] - first[axis]) / (last[axis] - first[axis]);
            (share * MOST_POINTS as f64 / 2.0) as i64
        })
    };
    let mut last_cell = None;
    points.retain(|&point| {
        let cell = Some(cell_of(point));
        let is_in_new_cell = cell != last_cell;
        last_cell = cell;
        is_in_new_cell || point == end
    });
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

    /// The ages at which the law is drawn, evenly spaced on its paper, around points that lie from
    /// the age `first` to `last`.
    fn line_ages(&self, first: f64, last: f64) -> impl Iterator<Item = f64> {
        let from = first / MARGIN;
        let to = (MARGIN * last).max(self.tally.longest.min(FARTHEST * last));
        let family = self.family;
        (0..=LINE_PIECES).map(move |step| {
            let share = step as f64 / LINE_PIECES as f64;
            match family {
                Family::Normal => from + (to - from) * share,
                _ => from * libm::pow(to / from, share),
            }
        })
    }

    fn plot_row(&self, age: f64, observed: Option<f64>) -> Result<PlotRow> {
        let hazards = self.interval_of_hazard(age, Method::Wald)?;
        Ok(PlotRow {
            age,
            observed,
            fitted: self.law.survival(age).no,
            band: hazards.map(|ends| ends.map(|hazard| Chance::surviving(hazard).no)),
        })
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
        let (Some(first), Some(last)) = (points.first(), points.last()) else {
            return Err(invalid!(
                "the log has no age at which some units had failed and others had not, \
                 so there is nothing to plot"
            ));
        };
        let mut rows = Vec::new();
        for point in &points {
            rows.push(self.plot_row(point.age, Some(point.share))?);
        }
        for age in self.line_ages(first.age, last.age) {
            rows.push(self.plot_row(age, None)?);
        }
        rows.sort_by(|a, b| a.age.total_cmp(&b.age));
        Ok(rows)
    }
}
