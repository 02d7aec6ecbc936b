//! A law given by an expression for its distribution function.

use crate::error::Result;
use crate::math::numerics::Chance;
use crate::math::term::{Binary, Term};
use crate::number::brief;
use serde::Serialize;
use std::ops::Range;

/// A fall by no more than this is put down to rounding, and so is a shortfall from 1.
const ROUNDING: f64 = 1e-12;
/// The powers of two among which the step of a difference is chosen.
const STEP_POWERS: Range<i32> = -900..60;
/// A step is at most this share of the age, unless that is 0.
const LONGEST_STEP: f64 = 0.01;
/// Over a step the function should rise by this share of its size, to be well clear of rounding.
const LEAST_RISE: f64 = 1e-5;
/// A smaller cdf may be a difference of larger numbers, so its rounding is reckoned from this size.
const LEAST_SIZE: f64 = 1e-7;

#[derive(Debug, Serialize)]
pub struct Custom {
    term: Term,
    /// Whether the term is the survival function, taken from `1 - …` so that its far tail keeps its
    /// digits.
    is_survival: bool,
    /// From this age on the function is taken to be constant, since its expression overflows.
    end: f64,
}

/// The distribution function at an age.
#[derive(Clone, Copy, Default)]
struct Probe {
    age: f64,
    failed: f64,
}

/// 0, and then 16 evenly spaced ages in each octave from 2⁻⁶⁰ to 2¹⁰⁰.
fn probed_ages() -> impl Iterator<Item = f64> {
    let in_octave = |octave: i32| {
        (16..32).map(move |sixteenths: i32| libm::scalbn(f64::from(sixteenths), octave - 4))
    };
    std::iter::once(0.0).chain((-60..100).flat_map(in_octave))
}

impl Custom {
    /// Refuses a function that falls, or is no number before it has reached 1. It is only tried at
    /// some ages, so a dip between two of them goes unseen.
    pub fn new(term: Term) -> Result<Self> {
        let (term, is_survival) = match term {
            Term::Binary(Binary::Subtract, parts) if parts[0] == Term::TRUE => {
                (parts[1].clone(), true)
            }
            term => (term, false),
        };
        let mut custom = Self {
            term,
            is_survival,
            end: f64::MAX,
        };
        let mut highest = Probe::default();
        for age in probed_ages() {
            let failed = custom.survival(age).no;
            if failed.is_nan() && highest.failed >= 1.0 - ROUNDING {
                custom.end = highest.age;
                break;
            } else if failed.is_nan() {
                return Err(invalid!("the cdf is not a number at t = {}", brief(age, 4)));
            } else if failed < highest.failed - ROUNDING {
                let [t0, f0, t1, f1] =
                    [highest.age, highest.failed, age, failed].map(|x| brief(x, 4));
                let error =
                    invalid!("the cdf decreases, from {f0} at t = {t0} to {f1} at t = {t1}");
                return Err(error.hint(
                    "cdf(…) is the chance of having failed by t, which never falls; \
                     hold it with min(t, …)",
                ));
            } else if failed >= highest.failed {
                highest = Probe { age, failed };
            }
        }
        if custom.survival(custom.end).no.is_nan() {
            custom.end = highest.age;
        }
        Ok(custom)
    }

    pub fn survival(&self, t: f64) -> Chance {
        let chance = Chance::of(self.term.value(&[t.min(self.end)]).clamp(0.0, 1.0));
        if self.is_survival {
            chance
        } else {
            chance.not()
        }
    }

    /// By differences from the right with Richardson's extrapolation, on whichever tail is the
    /// smaller. With r(h) = F(t + h) − F(t), it is (18 r(h) − 9 r(2h) + 2 r(3h)) / 6h.
    ///
    /// The error is of the order of h³ where F is smooth. A kink or a jump within 3h spoils it.
    pub fn density(&self, t: f64) -> f64 {
        if !t.is_finite() {
            return 0.0;
        }
        let here = self.survival(t);
        let rise = |step: f64| {
            if here.no < 0.5 {
                self.survival(t + step).no - here.no
            } else {
                here.yes - self.survival(t + step).yes
            }
        };
        let size = if self.is_survival {
            here.yes
        } else {
            here.no.max(LEAST_SIZE)
        };
        // The step is the shortest over which the function rises enough, or else the longest.
        let steps = STEP_POWERS
            .map(|power| libm::scalbn(1.0, power))
            .take_while(|&step| t == 0.0 || step <= LONGEST_STEP * t);
        let mut chosen = None;
        for step in steps {
            chosen = Some(step);
            let is_too_short = rise(step) < LEAST_RISE * size;
            if !is_too_short {
                break;
            }
        }
        let Some(step) = chosen else {
            return 0.0;
        };
        let extrapolated = 18.0 * rise(step) - 9.0 * rise(2.0 * step) + 2.0 * rise(3.0 * step);
        (extrapolated / (6.0 * step)).max(0.0)
    }
}
