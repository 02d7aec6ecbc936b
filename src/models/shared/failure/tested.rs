//! Components whose failures stay hidden until the next test, which takes no time.

use crate::error::Result;
use crate::math::numerics::{Chance, close};

/// Below this, a chance is not found by subtraction from 1.
const SMALL: f64 = 1e-3;

/// A number of periods that is this close to a whole one is off by rounding alone.
const ROUNDING: f64 = 1e-14;

/// The chance that a repair which is under way has ended after `span`, and that the component has
/// not failed since: μ (e^(−λt) − e^(−μt)) / (μ − λ), in a form that holds when the rates are
/// close.
pub fn back_up(failure: f64, repair: f64, span: f64) -> f64 {
    if repair.is_infinite() {
        return libm::exp(-failure * span);
    }
    let slower = failure.min(repair);
    let gap = (failure - repair).abs();
    // ∫₀ᵗ e^(−gap·s) ds
    let integral = if gap > 0.0 {
        -libm::expm1(-gap * span) / gap
    } else {
        span
    };
    repair * libm::exp(-slower * span) * integral
}

pub fn check_periods(period: f64, time: f64) -> Result<()> {
    if period == 0.0 || !(time / period).is_finite() {
        return Err(invalid!(
            "a periodic test needs a period above 0, and a finite time"
        ));
    }
    Ok(())
}

/// How many periods fit in `span`. A number that is whole in decimal, such as 0.3 / 0.1, comes out
/// whole.
pub fn periods_in(span: f64, period: f64) -> f64 {
    let periods = span / period;
    if close(periods, periods.round(), ROUNDING) {
        periods.round()
    } else {
        periods
    }
}

/// The chance of being down at `time`, with a test that misses nothing.
///
/// Let f and m be the chances of being down a period after a test, for a component that was working
/// at the test and for one that was not. The chance of being down at a test then follows
/// dₖ₊₁ = f + r dₖ with r = m − f, so that dₙ = rⁿ d₀ + f (1 − rⁿ) / (1 − r).
pub fn instant_test(
    failure: f64,
    repair: f64,
    period: f64,
    first: f64,
    time: f64,
) -> Result<Chance> {
    if time <= first {
        return Ok(Chance::surviving(failure * time).not());
    }
    check_periods(period, time)?;
    // The chance of being down `span` after a test: for what was working at the test, and for what
    // was not.
    let down_after = |span: f64| {
        let fails = Chance::surviving(failure * span).no;
        (fails, still_down(failure, repair, span))
    };
    // At the very moment of a test the component is as it was just before.
    let periods = periods_in(time - first, period).ceil() - 1.0;
    let (fresh, mended) = down_after(period);
    let at_first_test = Chance::surviving(failure * first).no;
    let memory = mended - fresh;
    let kept = libm::pow(memory, periods);
    let gathered = if memory < 1.0 {
        fresh * (1.0 - kept) / (1.0 - memory)
    } else {
        0.0
    };
    let down = at_first_test * kept + gathered;
    let (fresh, mended) = down_after(time - first - periods * period);
    Ok(Chance::of((1.0 - down) * fresh + down * mended))
}

/// The complement of [`back_up`]. It is small only if repair is far quicker than failure, and is
/// then e^(−μt) + (μ (1 − e^(−λt)) − λ (1 − e^(−μt))) / (μ − λ).
fn still_down(failure: f64, repair: f64, span: f64) -> f64 {
    let [lasts, waits] = [failure, repair].map(|rate| Chance::surviving(rate * span));
    match 1.0 - back_up(failure, repair, span) {
        _ if repair.is_infinite() => lasts.no,
        ..SMALL => waits.yes + (repair * lasts.no - failure * waits.no) / (repair - failure),
        large => large,
    }
}

/// The times of a component's tests.
#[derive(Clone, Copy, PartialEq)]
pub struct Schedule {
    pub first: f64,
    pub period: f64,
}

/// A proof-tested component, as IEC 61508 has it.
#[derive(Clone, Copy, PartialEq)]
pub struct ProofTested {
    pub failure: f64,
    /// Infinite if a repair takes no time.
    pub repair: f64,
    pub tests: Schedule,
    /// The share of the failure rate that a test reveals. The rest waits for an overhaul.
    pub coverage: f64,
    pub overhauls: Option<Schedule>,
}

impl ProofTested {
    /// The failures that tests reveal and those that they miss come independently.
    pub fn down(self, time: f64) -> Result<Chance> {
        let part = |share: f64, schedule: Option<Schedule>| match schedule {
            Some(Schedule { first, period }) => {
                instant_test(share * self.failure, self.repair, period, first, time)
            }
            None => Ok(Chance::surviving(share * self.failure * time).not()),
        };
        let (revealed, missed) = (
            part(self.coverage, Some(self.tests))?,
            part(1.0 - self.coverage, self.overhauls)?,
        );
        Ok(Chance {
            yes: revealed.yes + revealed.no * missed.yes,
            no: revealed.no * missed.no,
        })
    }
}
