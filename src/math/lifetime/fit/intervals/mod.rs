//! 95% intervals for anything that follows from a fitted law.

mod ratio;

use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::math::lifetime::fit::likelihood::Solution;
use crate::math::numerics::newton::moved;
use crate::math::numerics::special::Z_95;
use ratio::Region;
use serde::Serialize;

/// The step of the differences that give a quantity's slopes, in standard errors.
const STEP: f64 = 1e-4;

/// A function of a likelihood's coordinates.
type Quantity<'a> = dyn Fn(&[f64]) -> f64 + 'a;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Method {
    /// The estimate is taken to be normal, with the variance that the observed information gives
    /// it.
    Wald,
    /// All values that a likelihood-ratio test at 5% does not reject. This holds better with few
    /// failures.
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

/// How much `quantity` rises from just behind `point` to just ahead of it, along `step`.
fn rise_across(quantity: &Quantity<'_>, point: &[f64], step: &[f64]) -> f64 {
    quantity(&moved(point, step, STEP)) - quantity(&moved(point, step, -STEP))
}

impl Solution {
    /// The 95% interval of `quantity`, which is found on the scale of `link`.
    pub fn interval(
        &self,
        method: Method,
        link: Link,
        quantity: &dyn Fn(&Lifetime) -> f64,
    ) -> Result<[f64; 2]> {
        let linked = |point: &[f64]| link.apply(quantity(&self.likelihood.law(point)));
        let ends = match method {
            Method::Wald => self.wald(&linked),
            Method::Likelihood => Region { solution: self }.range(&linked)?,
        };
        Ok(ends.map(|end| link.undo(end)))
    }

    /// The delta method: q ± 1.96 √(∇qᵀ I⁻¹ ∇q), where I is the observed information.
    ///
    /// With I = L Lᵀ, that root is the length of L⁻¹ ∇q, whose entries are the slopes of q along
    /// steps of one standard error. They come from central differences. The interval is only as
    /// good as the log-likelihood is quadratic and q linear, so it is poor with few failures.
    fn wald(&self, quantity: &Quantity<'_>) -> [f64; 2] {
        let point = &self.maximum.point;
        let slope = |axis: usize| {
            let mut unit = vec![0.0; point.len()];
            unit[axis] = 1.0;
            let step = self.maximum.curvature.step_along(&unit);
            rise_across(quantity, point, &step) / (2.0 * STEP)
        };
        let centre = quantity(point);
        let error = (0..point.len()).map(slope).fold(0.0, libm::hypot);
        if error.is_finite() {
            [centre - Z_95 * error, centre + Z_95 * error]
        } else {
            [f64::NEG_INFINITY, f64::INFINITY]
        }
    }
}
