//! The age at which to replace something that still works, for the least cost in the long run.

use super::Lifetime;
use super::fit::Family;
use crate::error::Result;
use crate::math::numerics::quadrature::mean_lifetime_until;
use crate::math::numerics::search;
use serde::Serialize;

/// Replacing must save this share of the cost, or the advice is to run to failure.
const LEAST_SAVING: f64 = 1e-9;
/// Past the age with this cumulative hazard, so few are left that replacing them saves less than
/// that.
const LAST_HAZARD: f64 = 25.0;
/// The search ends here for a law that reaches that hazard later, or never.
const LAST_AGE: f64 = 1e300;
/// The sharp equation is solved between these multiples of the age that the search finds.
const NEARBY: [f64; 2] = [0.999, 1.001];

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

/// A failure is repaired and leaves the age as it was, so replacing at the age T costs
/// (planned + failure (T / scale)^shape) / T (Barlow and Hunter, 1960).
///
/// For a shape above 1 that is least where (T / scale)^shape = planned / (failure (shape − 1)). For
/// any other it falls for ever, and the cost given is its limit.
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

/// A failure makes the unit new too, so replacing at the age T costs
/// (planned S(T) + failure F(T)) / ∫₀ᵀ S (Barlow and Proschan, 1965).
fn cost_with_renewal(law: &Lifetime, costs: Costs, age: f64) -> Result<f64> {
    let chance = law.survival(age);
    let cycle = mean_lifetime_until(&|t| Ok(law.survival(t).yes), age)?;
    Ok((costs.planned * chance.yes + costs.failure * chance.no) / cycle)
}

/// The age from `earliest` to `latest` at which that cost is least. The search starts with a scan,
/// which can miss a dip that is narrower than its steps.
fn cheapest_age(law: &Lifetime, costs: Costs, earliest: f64, latest: f64) -> Result<f64> {
    let cost = |age: f64| cost_with_renewal(law, costs, age);
    let near = search::argmax(|age| cost(age).map(|cost| -cost), earliest, latest)?;
    // The cost is flat around its least, where it equals (failure − planned) times the hazard. That
    // equation is sharp.
    let balance = |age: f64| -> Result<f64> {
        let ratio = (costs.failure - costs.planned) * law.hazard(age)? / cost(age)?;
        // The hazard may be infinite.
        Ok((ratio - 1.0).min(1.0))
    };
    let [low, high] = NEARBY.map(|factor| factor * near);
    let sharp = search::root(balance, low, high)?.unwrap_or(near);
    let is_as_cheap = cost(sharp)? <= cost(near)? * (1.0 + LEAST_SAVING);
    Ok(if is_as_cheap { sharp } else { near })
}

fn with_renewal(law: &Lifetime, costs: Costs) -> Result<Policy> {
    let mean = law.mean()?;
    let never = Policy {
        age: f64::INFINITY,
        cost: costs.failure / mean,
    };
    // Below this age, the planned replacements alone cost more than running to failure.
    let earliest = mean * costs.planned / costs.failure;
    let latest = law.age_at(LAST_HAZARD).min(LAST_AGE);
    if costs.planned >= costs.failure || !(earliest > 0.0 && earliest < latest) {
        return Ok(never);
    }
    let age = cheapest_age(law, costs, earliest, latest)?;
    let cost = cost_with_renewal(law, costs, age)?;
    Ok(if cost < (1.0 - LEAST_SAVING) * never.cost {
        Policy { age, cost }
    } else {
        never
    })
}

/// The cheapest policy. Under a fitted power law a failure is repaired, and under any other law it
/// makes the unit new.
pub fn best(law: &Lifetime, costs: Costs) -> Result<Policy> {
    match (law, law.plain()) {
        (Lifetime::Fitted(fit), &Lifetime::Weibull { shape, scale })
            if fit.family == Family::PowerLaw =>
        {
            Ok(with_minimal_repair(shape, scale, costs))
        }
        (_, Lifetime::Steps(_)) => Err(invalid!(
            "a curve of steps would always advise replacing just before one of them"
        )
        .hint("fit a family, such as weibull")),
        _ => with_renewal(law, costs),
    }
}
