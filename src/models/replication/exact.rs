//! The exact measures, for a rate of intrusion above 0.
//!
//! Parallel rejuvenation makes the system new, so a mission is M whole periods of length Δ and a
//! rest r, all independent (section 4.2).

use super::sequential::{self, Periods};
use super::stretch::{Split, Times};
use super::system::{Rejuvenation, System};
use crate::error::Result;
use crate::math::numerics::Chance;
use crate::model::Arguments;
use std::f64::consts::LN_2;

/// A smaller unreliability is so near to underflow that it may have lost terms.
const LEAST_UNRELIABILITY: f64 = 1e-290;

/// The chance of no failure up to `time`.
pub fn survival(system: System, time: f64, point: &dyn Arguments) -> Result<Chance> {
    let fresh = system.fresh;
    Ok(match system.rejuvenation {
        _ if time.is_infinite() => Chance::NEVER,
        Rejuvenation::Parallel(interval) if time > interval => {
            // Equation 21: R(t) = R(Δ)ᴹ R(r). As a sum of hazards it keeps a tiny 1 − R.
            let Split { periods, rest } = Split::of(time, interval);
            let whole = fresh.survival(interval).hazard();
            let last = fresh.survival(rest).hazard();
            Chance::surviving(periods * whole + last)
        }
        Rejuvenation::Sequential(interval) if time > interval => {
            Periods::shared(fresh, interval, point)?.survival(time)?
        }
        _ => fresh.survival(time),
    })
}

/// The mean share of the mission for which the system is up, which is not the chance of being up
/// at its end (equation 19).
pub fn availability(system: System, time: f64, point: &dyn Arguments) -> Result<Chance> {
    let fresh = system.fresh;
    let Times { up, down } = match system.rejuvenation {
        _ if time == 0.0 => return Ok(Chance::CERTAIN),
        Rejuvenation::None if time.is_infinite() => return Ok(Chance::NEVER),
        Rejuvenation::Parallel(interval) if time.is_infinite() => fresh.times(interval),
        Rejuvenation::Parallel(interval) if time > interval => {
            // Equation 22: A(t) = (1 − r/t) A(Δ) + (r/t) A(r). Both times are divided by M.
            let Split { periods, rest } = Split::of(time, interval);
            let whole = fresh.times(interval);
            let last = fresh.times(rest);
            Times {
                up: whole.up + last.up / periods,
                down: whole.down + last.down / periods,
            }
        }
        Rejuvenation::Sequential(interval) if time > interval => {
            sequential::times(fresh, interval, time, point)?
        }
        _ => fresh.times(time),
    };
    Ok(Chance::weighing(up, down))
}

pub fn mttf(system: System, point: &dyn Arguments) -> Result<f64> {
    let fresh = system.fresh;
    match system.rejuvenation {
        Rejuvenation::None => Ok(fresh.mean()),
        // The mean time up in a period, times the mean number of periods begun, 1 / (1 − R(Δ)).
        Rejuvenation::Parallel(interval) => {
            Ok(fresh.times(interval).up / fresh.survival(interval).no)
        }
        Rejuvenation::Sequential(interval) => Periods::shared(fresh, interval, point)?.mttf(),
    }
}

/// Equation 16: −log₂ F, with F = 1 − R. Below [`LEAST_UNRELIABILITY`], ln F is found directly,
/// except under sequential rejuvenation, where that is an error.
pub fn resilience(system: System, time: f64, point: &dyn Arguments) -> Result<f64> {
    let fresh = system.fresh;
    let chance = survival(system, time, point)?;
    let nats = match system.rejuvenation {
        _ if chance.no > LEAST_UNRELIABILITY || time == 0.0 => chance.not().hazard(),
        Rejuvenation::Parallel(interval) if time > interval => {
            // Chances so small simply add up: F(t) = M F(Δ) + F(r).
            let Split { periods, rest } = Split::of(time, interval);
            let whole = fresh.ln_failure(interval);
            let last = fresh.ln_failure(rest);
            -whole - libm::log(periods + libm::exp(last - whole))
        }
        Rejuvenation::Sequential(interval) if time > interval => {
            return Err(unfinished!(
                "the unreliability is below 1e-290, too small to take its logarithm"
            ));
        }
        _ => -fresh.ln_failure(time),
    };
    Ok(nats / LN_2)
}
