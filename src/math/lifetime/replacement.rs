//! The age at which to replace something that still works, for the least cost in the long run.

use super::Lifetime;
use super::fit::Family;
use crate::error::Result;
use crate::math::numerics::quadrature::mean_lifetime_until;
use crate::math::numerics::search;
use serde::Serialize;

/// Replacing must save this share of the cost, or the advice is to run to failure.
const LEAST_SAVING: f64 = 1e-9;
/// Past the age with this cumulative hazard, so few are left that replacing them saves less than that.
const LAST_HAZARD: f64 = 25.0;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Costs {
    pub planned: f64,
    pub failure: f64,
}

#[derive(Clone, Copy)]
pub struct Policy {
    /// Infinite if it is best to run to failure.
    pub age: f64,
    /// For each unit of time.
    pub cost: f64,
}

/// A failure is repaired and leaves the age as it was, so the cost is (planned + failure (T / scale)^shape) / T
/// (Barlow and Hunter, 1960).
fn with_minimal_repair(shape: f64, scale: f64, costs: Costs) -> Policy {
    if shape <= 1.0 {
        return Policy {
            age: f64::INFINITY,
            cost: if shape == 1.0 {
                costs.failure / scale
            } else {
                0.0
            },
        };
    }
    let age = scale * libm::pow(costs.planned / (costs.failure * (shape - 1.0)), 1.0 / shape);
    Policy {
        age,
        cost: costs.planned * shape / ((shape - 1.0) * age),
    }
}

/// A failure makes the unit new too, so the cost is (planned S(T) + failure F(T)) / ∫₀ᵀ S.
pub fn best(law: &Lifetime, costs: Costs) -> Result<Policy> {
    match (law, law.plain()) {
        (Lifetime::Fitted(fit), &Lifetime::Weibull { shape, scale })
            if fit.family == Family::PowerLaw =>
        {
            return Ok(with_minimal_repair(shape, scale, costs));
        }
        (_, Lifetime::Steps(_)) => {
            return Err(invalid!(
                "a curve of steps would always advise replacing just before one of them"
            )
            .hint("fit a family, such as weibull"));
        }
        _ => {}
    }
    let mean = law.mean()?;
    let never = Policy {
        age: f64::INFINITY,
        cost: costs.failure / mean,
    };
    // Below this age, the planned replacements alone cost more than running to failure.
    let (earliest, latest) = (
        mean * costs.planned / costs.failure,
        law.age_at(LAST_HAZARD).min(1e300),
    );
    if costs.planned >= costs.failure || !(earliest > 0.0 && earliest < latest) {
        return Ok(never);
    }
    let cost = |age: f64| {
        let chance = law.survival(age);
        Ok((costs.planned * chance.yes + costs.failure * chance.no)
            / mean_lifetime_until(&|t| Ok(law.survival(t).yes), age)?)
    };
    let near = search::argmax(|age| cost(age).map(|cost: f64| -cost), earliest, latest)?;
    // The cost is flat around its least, where it equals (failure − planned) times the hazard. That equation is sharp.
    let balance = |age: f64| {
        Ok((costs.failure - costs.planned) * law.hazard(age)? / cost(age)? - 1.0)
            .map(|x: f64| x.min(1.0))
    };
    let sharp = search::root(balance, 0.999 * near, 1.001 * near)?.unwrap_or(near);
    let age = if cost(sharp)? <= cost(near)? * (1.0 + LEAST_SAVING) {
        sharp
    } else {
        near
    };
    let policy = Policy {
        age,
        cost: cost(age)?,
    };
    Ok(if policy.cost < (1.0 - LEAST_SAVING) * never.cost {
        policy
    } else {
        never
    })
}
