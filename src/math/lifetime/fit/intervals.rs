//! 95% intervals for anything that follows from a fitted law.

use super::likelihood::Solution;
use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::math::numerics::newton::moved;
use crate::math::numerics::search;
use crate::math::numerics::special::Z_95;
use serde::Serialize;
use std::f64::consts::TAU;

/// The step of the delta method's differences, in standard errors.
const STEP: f64 = 1e-4;
/// The directions in which the edge of the likelihood region is tried, before the best is refined.
const RAYS: usize = 12;
/// A region that reaches this many standard errors is taken to have no end.
const FARTHEST: f64 = 1e4;
/// The same holds for one that still goes on after the rays have started from so many places.
const MAX_ORIGINS: usize = 20;
/// Two lines at less than this angle count as parallel.
const TANGENT: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Method {
    /// The estimate is taken to be normal, with the variance that the observed information gives it.
    Wald,
    /// All values that a likelihood-ratio test at 5% does not reject. This holds better with few failures.
    Likelihood,
}

/// The scale on which a quantity's estimate is nearest to normal.
#[derive(Clone, Copy)]
pub enum Link {
    Plain,
    /// For one that must be positive.
    Log,
    /// For a share.
    Logit,
}

impl Link {
    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Plain => x,
            Self::Log => libm::log(x),
            Self::Logit => libm::log(x / (1.0 - x)),
        }
    }

    fn undo(self, y: f64) -> f64 {
        match self {
            Self::Plain => y,
            Self::Log => libm::exp(y),
            Self::Logit => 1.0 / (1.0 + libm::exp(-y)),
        }
    }
}

impl Solution {
    pub fn interval(
        &self,
        method: Method,
        link: Link,
        quantity: &dyn Fn(&Lifetime) -> f64,
    ) -> Result<[f64; 2]> {
        let linked = |point: &[f64]| link.apply(quantity(&self.likelihood.law(point)));
        let ends = match method {
            Method::Wald => self.wald(&linked),
            Method::Likelihood => [
                -self.highest(&|point| -linked(point))?,
                self.highest(&linked)?,
            ],
        };
        Ok(ends.map(|end| link.undo(end)))
    }

    fn wald(&self, quantity: &dyn Fn(&[f64]) -> f64) -> [f64; 2] {
        let point = &self.maximum.point;
        let slope = |axis: usize| {
            let unit: Vec<f64> = (0..point.len())
                .map(|other| f64::from(other == axis))
                .collect();
            let step = self.maximum.curvature.step_along(&unit);
            (quantity(&moved(point, &step, STEP)) - quantity(&moved(point, &step, -STEP)))
                / (2.0 * STEP)
        };
        let (centre, error) = (
            quantity(point),
            (0..point.len()).map(slope).fold(0.0, libm::hypot),
        );
        if error.is_finite() {
            [centre - Z_95 * error, centre + Z_95 * error]
        } else {
            [f64::NEG_INFINITY, f64::INFINITY]
        }
    }

    /// Where a ray from `origin`, inside the region that the test does not reject, leaves it. `None` if it never does,
    /// or first comes to where no law can be computed.
    fn edge(&self, origin: &[f64], step: &[f64]) -> Result<Option<Vec<f64>>> {
        const NO_LAW: f64 = 20.0;
        // The signed root of the deviance is nearly linear along a ray.
        let excess = |distance: f64| {
            let loss = self.maximum.value - self.likelihood.value(&moved(origin, step, distance));
            let excess = if loss.is_finite() {
                (2.0 * loss.max(0.0)).sqrt().min(NO_LAW) - Z_95
            } else {
                NO_LAW
            };
            if excess.abs() < 1e-9 { 0.0 } else { excess }
        };
        let mut distances =
            std::iter::successors(Some(1.1 * Z_95), |distance| Some(2.0 * distance))
                .take_while(|&x| x < FARTHEST);
        let Some(outside) = distances.find(|&distance| excess(distance) > 0.0) else {
            return Ok(None);
        };
        let distance = search::root(|distance| Ok(excess(distance)), 0.0, outside)?;
        Ok(distance
            .filter(|&distance| excess(distance).abs() < 1e-4)
            .map(|distance| moved(origin, step, distance)))
    }

    /// A step of one standard error in the direction `angle`.
    fn ray(&self, angle: f64) -> Vec<f64> {
        self.maximum
            .curvature
            .step_along(&[libm::cos(angle), libm::sin(angle)][..self.maximum.point.len()])
    }

    /// The direction from `origin` in which `quantity` is highest on the edge, and that height.
    fn highest_from(&self, origin: &[f64], quantity: &dyn Fn(&[f64]) -> f64) -> Result<(f64, f64)> {
        let on_edge = |angle: f64| {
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
        };
        let rays = if origin.len() == 1 { 2 } else { RAYS };
        let (spacing, mut best) = (TAU / rays as f64, (0.0, f64::NEG_INFINITY));
        for angle in (0..rays).map(|ray| spacing * ray as f64) {
            best = Some((angle, on_edge(angle)?))
                .filter(|(_, height)| *height > best.1)
                .unwrap_or(best);
        }
        if origin.len() == 1 || best.1.is_infinite() {
            return Ok(best);
        }
        search::refine_peak(on_edge, [best.0 - spacing, best.0 + spacing], best, 22)
    }

    /// Whether the edge of the region runs along a contour of `quantity` at this point, as it must where that is highest.
    fn is_tangent(&self, point: &[f64], quantity: &dyn Fn(&[f64]) -> f64) -> bool {
        let slopes = |f: &dyn Fn(&[f64]) -> f64| {
            [0.0, TAU / 4.0]
                .map(|angle| self.ray(angle))
                .map(|step| f(&moved(point, &step, STEP)) - f(&moved(point, &step, -STEP)))
        };
        let ([a, b], [c, d]) = (
            slopes(&|point| self.likelihood.value(point)),
            slopes(quantity),
        );
        (a * d - b * c).abs() <= TANGENT * -(a * c + b * d)
    }

    /// The highest that `quantity` gets in that region, for a law of one or two parameters.
    ///
    /// The quantities have no peak inside the region, so the highest is on its edge. Rays from the maximum find it if
    /// the region is convex. Late entry can bend the region, and the rays then start again from nearer its end.
    fn highest(&self, quantity: &dyn Fn(&[f64]) -> f64) -> Result<f64> {
        let (mut origin, mut last) = (self.maximum.point.clone(), f64::NEG_INFINITY);
        for _ in 0..MAX_ORIGINS {
            let (angle, height) = self.highest_from(&origin, quantity)?;
            if height == f64::INFINITY || origin.len() == 1 || height - last <= 1e-7 * height.abs()
            {
                return Ok(height.max(last));
            }
            let Some(edge) = self.edge(&origin, &self.ray(angle))? else {
                break;
            };
            if self.is_tangent(&edge, quantity) {
                return Ok(height);
            }
            origin
                .iter_mut()
                .zip(edge)
                .for_each(|(own, edge)| *own += 0.9 * (edge - *own));
            last = height;
        }
        Ok(f64::INFINITY)
    }
}
