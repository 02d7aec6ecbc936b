//! A law given by an expression for its distribution function.

use crate::error::Result;
use crate::math::numerics::Chance;
use crate::math::term::{Binary, Term};
use crate::number::brief;
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Custom {
    term: Term,
    /// Whether the term is the survival function, taken from `1 - …` so that its far tail keeps its digits.
    is_survival: bool,
    /// From this age on the function is taken to be constant, since its expression overflows.
    end: f64,
}

impl Custom {
    /// Tries the function at 16 ages in each octave from 2⁻⁶⁰ to 2¹⁰⁰, and refuses one that falls.
    pub fn new(term: Term) -> Result<Self> {
        let mut custom = match term {
            Term::Binary(Binary::Subtract, parts) if parts[0] == Term::TRUE => Self {
                term: parts[1].clone(),
                is_survival: true,
                end: f64::MAX,
            },
            term => Self {
                term,
                is_survival: false,
                end: f64::MAX,
            },
        };
        let ages = (-60..100)
            .flat_map(|octave| (16..32).map(move |step| libm::scalbn(f64::from(step), octave - 4)));
        let mut highest = (0.0, 0.0);
        for t in std::iter::once(0.0).chain(ages) {
            let failed = custom.survival(t).no;
            if failed.is_nan() && highest.1 >= 1.0 - 1e-12 {
                custom.end = highest.0;
                break;
            } else if failed.is_nan() {
                return Err(invalid!("the cdf is not a number at t = {}", brief(t, 4)));
            } else if failed < highest.1 - 1e-12 {
                let [t0, f0, t1, f1] = [highest.0, highest.1, t, failed].map(|x| brief(x, 4));
                return Err(invalid!("the cdf decreases, from {f0} at t = {t0} to {f1} at t = {t1}")
                    .hint("cdf(…) is the chance of having failed by t, which never falls; hold it with min(t, …)"));
            } else if failed >= highest.1 {
                highest = (t, failed);
            }
        }
        if custom.survival(custom.end).no.is_nan() {
            custom.end = highest.0;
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

    /// By differences from the right with Richardson's extrapolation, on whichever tail is the smaller.
    pub fn density(&self, t: f64) -> f64 {
        let here = self.survival(t);
        let rise = |step: f64| {
            if here.no < 0.5 {
                self.survival(t + step).no - here.no
            } else {
                here.yes - self.survival(t + step).yes
            }
        };
        // The step is the smallest over which the function rises well clear of its rounding.
        let noise = if self.is_survival {
            here.yes
        } else {
            here.no.max(1e-7)
        };
        let steps = (-900..60).map(|power| libm::scalbn(1.0, power));
        let step = steps
            .take_while(|step| t == 0.0 || *step <= 0.01 * t)
            .reduce(|step, next| {
                if rise(step) < 1e-5 * noise {
                    next
                } else {
                    step
                }
            });
        step.filter(|_| t.is_finite()).map_or(0.0, |step| {
            ((18.0 * rise(step) - 9.0 * rise(2.0 * step) + 2.0 * rise(3.0 * step)) / (6.0 * step))
                .max(0.0)
        })
    }
}
