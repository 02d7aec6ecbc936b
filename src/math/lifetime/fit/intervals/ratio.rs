//! Likelihood-ratio intervals, for a law of one or two parameters.
//!
//! A test at 5% does not reject the laws whose log-likelihood ℓ has 2 (ℓ_max − ℓ) ≤ 1.96² (Wilks,
//! 1938). They form a region around the maximum, and a quantity's interval runs from the least to
//! the most that it is there. The level is exact only in the limit of many failures. A piece of the
//! region that is cut off from the maximum is not looked for.

use super::{Quantity, STEP, rise_across};
use crate::error::Result;
use crate::math::lifetime::fit::likelihood::Solution;
use crate::math::numerics::newton::moved;
use crate::math::numerics::search;
use crate::math::numerics::special::Z_95;
use std::f64::consts::TAU;

/// The directions in which the edge of the region is tried, before the best is refined.
const RAYS: usize = 12;
/// The golden sections that refine it.
const SECTIONS: usize = 22;
/// The first distance tried along a ray: just past the edge, if the log-likelihood is quadratic.
const FIRST_DISTANCE: f64 = 1.1 * Z_95;
/// A region that reaches this many standard errors is taken to have no end.
const FARTHEST: f64 = 1e4;
/// The same holds for one that still goes on after the rays have started from so many places.
const MAX_ORIGINS: usize = 20;
/// Each of those places lies this share of the way from the last to the edge, and so still inside.
const ADVANCE: f64 = 0.9;
/// A new place that raises the quantity by no more than this share is the last.
const LEAST_GAIN: f64 = 1e-7;
/// Two lines at less than this angle count as parallel.
const TANGENT: f64 = 1e-3;

/// Stands for the root of the deviance where no law can be computed, and caps it elsewhere.
const NO_LAW: f64 = 20.0;
/// An excess below this counts as 0, which ends the search along a ray.
const ON_EDGE: f64 = 1e-9;
/// A search that ends with this much excess has found the jump to where no law is, and no edge.
const OFF_EDGE: f64 = 1e-4;

/// A direction, and the quantity where a ray in that direction leaves the region.
#[derive(Clone, Copy)]
struct Sighting {
    angle: f64,
    height: f64,
}

/// The laws that the test does not reject.
pub struct Region<'a> {
    pub solution: &'a Solution,
}

impl Region<'_> {
    /// The least and the most that `quantity` is in the region. Either may be infinite.
    pub fn range(&self, quantity: &Quantity<'_>) -> Result<[f64; 2]> {
        let least = -self.highest(&|point: &[f64]| -quantity(point))?;
        let most = self.highest(quantity)?;
        Ok([least, most])
    }

    /// √(2 (ℓ_max − ℓ)) − 1.96, which is above 0 outside the region. With the root taken, it is
    /// nearly linear along a ray.
    fn excess(&self, point: &[f64]) -> f64 {
        let loss = self.solution.maximum.value - self.solution.likelihood.value(point);
        if !loss.is_finite() {
            return NO_LAW;
        }
        let excess = (2.0 * loss.max(0.0)).sqrt().min(NO_LAW) - Z_95;
        if excess.abs() < ON_EDGE { 0.0 } else { excess }
    }

    /// Where a ray from `origin`, inside the region, leaves it. `None` if it never does, or first
    /// comes to where no law can be computed.
    fn edge(&self, origin: &[f64], step: &[f64]) -> Result<Option<Vec<f64>>> {
        let excess = |distance: f64| self.excess(&moved(origin, step, distance));
        let mut distances =
            std::iter::successors(Some(FIRST_DISTANCE), |distance| Some(2.0 * distance))
                .take_while(|&distance| distance < FARTHEST);
        let Some(outside) = distances.find(|&distance| excess(distance) > 0.0) else {
            return Ok(None);
        };
        let distance = search::root(|distance| Ok(excess(distance)), 0.0, outside)?;
        Ok(distance
            .filter(|&distance| excess(distance).abs() < OFF_EDGE)
            .map(|distance| moved(origin, step, distance)))
    }

    /// A step of one standard error in the direction `angle`.
    fn ray(&self, angle: f64) -> Vec<f64> {
        let maximum = &self.solution.maximum;
        let unit = [libm::cos(angle), libm::sin(angle)];
        maximum.curvature.step_along(&unit[..maximum.point.len()])
    }

    /// The quantity where the ray leaves the region. If it never does, the quantity is taken to go
    /// on for ever the way it starts.
    fn height_on_edge(&self, origin: &[f64], angle: f64, quantity: &Quantity<'_>) -> Result<f64> {
        let step = self.ray(angle);
        let height = match self.edge(origin, &step)? {
            Some(edge) => quantity(&edge),
            None => (quantity(&moved(origin, &step, STEP)) - quantity(origin)) * f64::INFINITY,
        };
        Ok(if height.is_nan() {
            f64::NEG_INFINITY
        } else {
            height
        })
    }

    /// The direction from `origin` in which `quantity` is highest on the edge.
    fn highest_from(&self, origin: &[f64], quantity: &Quantity<'_>) -> Result<Sighting> {
        let on_edge = |angle: f64| self.height_on_edge(origin, angle, quantity);
        let is_line = origin.len() == 1;
        let rays = if is_line { 2 } else { RAYS };
        let spacing = TAU / rays as f64;
        let mut best = Sighting {
            angle: 0.0,
            height: f64::NEG_INFINITY,
        };
        for ray in 0..rays {
            let angle = spacing * ray as f64;
            let height = on_edge(angle)?;
            if height > best.height {
                best = Sighting { angle, height };
            }
        }
        if is_line || best.height.is_infinite() {
            return Ok(best);
        }
        let neighbours = [best.angle - spacing, best.angle + spacing];
        let (angle, height) =
            search::refine_peak(on_edge, neighbours, (best.angle, best.height), SECTIONS)?;
        Ok(Sighting { angle, height })
    }

    /// Whether the edge runs along a contour of `quantity` at this point, as it must where that is
    /// highest. The two gradients then point opposite ways.
    fn is_tangent(&self, point: &[f64], quantity: &Quantity<'_>) -> bool {
        let axes = [0.0, TAU / 4.0].map(|angle| self.ray(angle));
        let likelihood = |point: &[f64]| self.solution.likelihood.value(point);
        let inward = [0, 1].map(|axis| rise_across(&likelihood, point, &axes[axis]));
        let upward = [0, 1].map(|axis| rise_across(quantity, point, &axes[axis]));
        let cross = inward[0] * upward[1] - inward[1] * upward[0];
        let dot = inward[0] * upward[0] + inward[1] * upward[1];
        cross.abs() <= TANGENT * -dot
    }

    /// The highest that `quantity` gets in the region.
    ///
    /// The quantities have no peak inside the region, so the highest is on its edge. Rays from the
    /// maximum find it if the region is convex. Late entry can bend the region, and the rays then
    /// start again from nearer its end.
    fn highest(&self, quantity: &Quantity<'_>) -> Result<f64> {
        let mut origin = self.solution.maximum.point.clone();
        let mut last = f64::NEG_INFINITY;
        for _ in 0..MAX_ORIGINS {
            let Sighting { angle, height } = self.highest_from(&origin, quantity)?;
            let has_settled = height - last <= LEAST_GAIN * height.abs();
            if height == f64::INFINITY || origin.len() == 1 || has_settled {
                return Ok(height.max(last));
            }
            let Some(edge) = self.edge(&origin, &self.ray(angle))? else {
                break;
            };
            if self.is_tangent(&edge, quantity) {
                return Ok(height);
            }
            for (own, edge) in origin.iter_mut().zip(edge) {
                *own += ADVANCE * (edge - *own);
            }
            last = height;
        }
        Ok(f64::INFINITY)
    }
}
