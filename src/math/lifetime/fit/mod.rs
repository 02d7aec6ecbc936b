//! Laws fitted to a failure log by maximum likelihood.

mod gamma;
mod intervals;
mod likelihood;
mod location_scale;
mod mixture;
mod plot;
mod posterior;
mod proportional;
mod request;
mod sample;

pub use intervals::Method;
pub use plot::PlotRow;
pub use request::{Family, Request};
pub use sample::{Sample, Trend};

use crate::error::{At, Result};
use crate::fingerprint::Fingerprint;
use crate::math::lifetime::{Lifetime, Symbol, Tally};
use crate::math::parallel::in_pool;
use crate::number::{brief, counted};
use intervals::Link;
use likelihood::Solution;
use posterior::Posterior;
use proportional::Proportional;
use rayon::prelude::*;
use serde::Serialize;
use std::sync::{Arc, OnceLock};

/// A normal law earns a warning once this share of its lives lies below 0.
const NOTABLE_BELOW_ZERO: f64 = 0.01;

/// What a fitted law rests on.
enum Basis {
    Maximum(Solution),
    /// The log has no failures, and the law is the worst that it allows.
    Bound,
    Steps,
}

pub struct Fit {
    pub law: Lifetime,
    pub family: Family,
    pub sample: Arc<Sample>,
    /// What the fit itself has to say, beside the warnings of its log.
    pub warnings: Vec<String>,
    /// The units and failures that the likelihood counts. For a power law, the units are systems.
    pub tally: Tally,
    pub method: Method,
    basis: Basis,
    is_shape_given: bool,
    intervals: OnceLock<Result<Vec<[f64; 2]>>>,
    doubt_of_ageing: OnceLock<Result<Option<String>>>,
    posterior: OnceLock<Result<Posterior>>,
    /// Tells fits apart in the keys of shared work.
    pub source: Fingerprint,
}

/// A fit counts by its log and by what was asked of it.
impl Serialize for Fit {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        self.source.serialize(serializer)
    }
}

/// The family with the least AIC.
fn best(
    sample: &Sample,
    request: &Request,
    warnings: &mut Vec<String>,
) -> Result<(Family, Solution)> {
    let solve = |&family: &Family| {
        sample
            .solve(family, request.shape)
            .map(|solution| (family, solution))
    };
    let results: Vec<_> = in_pool(|| request.families.par_iter().map(solve).collect());
    let (solved, errors) = sample.sift(results)?;
    if request.is_list {
        warnings.extend(errors.iter().map(|error| error.message().to_owned()));
    }
    let best = solved
        .into_iter()
        .min_by(|(_, a), (_, b)| a.aic().total_cmp(&b.aic()));
    best.ok_or_else(|| invalid!("no family is named"))
}

/// For a log with no failures: the first family that has only a rate, at its upper bound.
fn bound(
    sample: &Sample,
    request: &Request,
    warnings: &mut Vec<String>,
) -> Result<(Family, Lifetime)> {
    let family = match request.shape {
        Some(_) => Family::Weibull,
        None if request.families.contains(&Family::Exponential) => Family::Exponential,
        None => {
            let units = counted(sample.tally.units() as u64, "unit");
            return Err(invalid!(
                "the log has no failures among its {units}, so this law cannot be fitted"
            )
            .hint("for a bound, fit exponential, or give a Weibull law its shape, as in shape=2"));
        }
    };
    let law = Proportional::new(request.shape, &sample.log.observations)?.bound();
    warnings.push(format!(
        "there are no failures, so {law} is no estimate, but the worst law that they allow at \
         95%, one-sided"
    ));
    Ok((family, law))
}

/// The scale on which a parameter is free of limits.
fn link_of(name: Symbol) -> Link {
    match name {
        Symbol::Mu | Symbol::Mean => Link::Plain,
        Symbol::Weight => Link::Logit,
        _ => Link::Log,
    }
}

impl Fit {
    pub fn new(sample: Arc<Sample>, request: &Request, source: Fingerprint) -> Result<Self> {
        let mut warnings = Vec::new();
        let tally = match request.families[0] {
            Family::PowerLaw => Tally::of(&sample.process()?),
            _ => sample.tally,
        };
        let (family, law, basis) = if tally.failures() == 0.0 {
            let (family, law) = bound(&sample, request, &mut warnings).at(&sample.place)?;
            (family, law, Basis::Bound)
        } else if request.families[0] == Family::Steps {
            let law = Lifetime::Steps(sample.curve()?);
            (Family::Steps, law, Basis::Steps)
        } else {
            let (family, solution) = best(&sample, request, &mut warnings)?;
            (family, solution.law(), Basis::Maximum(solution))
        };
        let mut fit = Self {
            law,
            family,
            tally,
            warnings: Vec::new(),
            method: request.method,
            basis,
            is_shape_given: request.shape.is_some() && family == Family::Weibull,
            intervals: OnceLock::new(),
            doubt_of_ageing: OnceLock::new(),
            posterior: OnceLock::new(),
            source,
            sample,
        };
        warnings.extend(fit.misgivings()?);
        fit.warnings = warnings
            .iter()
            .map(|warning| format!("{}: {warning}", fit.sample.place.file))
            .collect();
        Ok(fit)
    }

    /// What the law assumes, and the log speaks against.
    fn misgivings(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let below = self.law.survival(0.0).no;
        if matches!(self.law, Lifetime::Normal { .. }) && below >= NOTABLE_BELOW_ZERO {
            warnings.push(format!(
                "the normal law puts {}% of the lives below 0, and those fail at once",
                brief(100.0 * below, 2)
            ));
        }
        let first_entry = self
            .sample
            .log
            .observations
            .iter()
            .map(|seen| seen.entry)
            .fold(f64::INFINITY, f64::min);
        if first_entry > 0.0 && first_entry.is_finite() && self.law.survival(first_entry).no > 0.5 {
            let age = brief(first_entry, 6);
            warnings.push(format!(
                "under this law most units fail before the age {age}, and none was watched so early"
            ));
        }
        if self.family == Family::Steps {
            warnings.extend(self.doubt_of_curve()?);
        }
        if self.family != Family::PowerLaw
            && self.sample.log.histories.is_some()
            && let Ok(trend @ (Trend::Worsening | Trend::Improving)) = self.sample.trend()
        {
            warnings.push(format!(
                "this law takes each repair to make a system new, but the systems are {}; fit \
                 power-law",
                trend.name()
            ));
        }
        Ok(warnings)
    }

    /// A warning if the log's own curve falls to 0 at an age that some unit has outlived.
    pub fn doubt_of_curve(&self) -> Result<Option<String>> {
        Ok(self.sample.curve()?.early_end().map(|age| {
            format!(
                "the log's curve falls to 0 at {}, where all who had entered failed; choose later \
                 rows with `where`",
                brief(age, 6)
            )
        }))
    }

    pub fn all_warnings(&self) -> impl Iterator<Item = &String> {
        self.sample.log.warnings.iter().chain(&self.warnings)
    }

    pub fn name(&self) -> &'static str {
        if self.family == Family::PowerLaw {
            self.family.name()
        } else {
            self.law.family()
        }
    }

    /// The units, or for a power law the systems.
    pub fn units(&self) -> f64 {
        if self.family == Family::PowerLaw {
            // Each system is one censored observation, from its start to its end.
            self.tally.right
        } else {
            self.tally.units()
        }
    }

    fn solution(&self, wanted: &str) -> Result<&Solution> {
        match &self.basis {
            Basis::Maximum(solution) => Ok(solution),
            Basis::Bound => Err(invalid!(
                "a log with no failures gives a bound, which has no `{wanted}`"
            )),
            Basis::Steps => Err(invalid!("a Kaplan–Meier curve has no `{wanted}`")),
        }
    }

    /// How many uniform numbers [`Self::drawn`] takes.
    pub fn freedom(&self) -> usize {
        match &self.basis {
            Basis::Maximum(solution) => solution.maximum.point.len(),
            Basis::Bound | Basis::Steps => 1,
        }
    }

    /// One of the laws that the log allows.
    pub fn drawn(&self, shares: &[f64]) -> Result<Lifetime> {
        let solution = match &self.basis {
            Basis::Maximum(solution) => Ok(solution),
            Basis::Bound => Err(invalid!(
                "a log with no failures gives a bound, and no law to draw"
            )
            .hint("give the rate a law of your own, under `uncertain`")),
            Basis::Steps => Err(invalid!("a Kaplan–Meier curve has no parameters to draw")
                .hint("fit a family, such as weibull")),
        };
        let solution = solution.at(&self.sample.place)?;
        let posterior = self
            .posterior
            .get_or_init(|| Posterior::new(solution, self.tally.failures()));
        let posterior = posterior
            .as_ref()
            .map_err(Clone::clone)
            .at(&self.sample.place)?;
        Ok(posterior.law(solution, shares))
    }

    pub fn log_likelihood(&self) -> Result<f64> {
        Ok(self.solution("log_likelihood")?.maximum.value)
    }

    pub fn aic(&self) -> Result<f64> {
        Ok(self.solution("aic")?.aic())
    }

    /// The 95% interval of each of the law's parameters, in order.
    pub fn intervals(&self) -> Result<Vec<[f64; 2]>> {
        self.intervals
            .get_or_init(|| self.intervals_by(self.method))
            .clone()
    }

    pub fn intervals_by(&self, method: Method) -> Result<Vec<[f64; 2]>> {
        let mut intervals = Vec::new();
        for (index, (name, value)) in self.law.parameters().into_iter().enumerate() {
            let of_law = |law: &Lifetime| {
                let (_, value) = law.parameters()[index];
                value
            };
            intervals.push(match (&self.basis, name) {
                (_, Symbol::Shape) if self.is_shape_given => [value; 2],
                (Basis::Maximum(solution), _) => {
                    solution.interval(method, link_of(name), &of_law)?
                }
                // A bound is one-sided: the rate may be any lower, and the scale any higher.
                (Basis::Bound | Basis::Steps, Symbol::Rate) => [0.0, value],
                (Basis::Bound | Basis::Steps, _) => [value, f64::INFINITY],
            });
        }
        Ok(intervals)
    }

    /// The 95% interval of the age at which the cumulative hazard reaches `hazard`; `None` for a
    /// curve of steps.
    pub fn interval_of_age(&self, hazard: f64, method: Method) -> Result<Option<[f64; 2]>> {
        let link = if self.family == Family::Normal {
            Link::Plain
        } else {
            Link::Log
        };
        match &self.basis {
            Basis::Maximum(solution) => Ok(Some(
                solution
                    .interval(method, link, &|law| law.age_at(hazard))?
                    .map(|age| age.max(0.0)),
            )),
            Basis::Bound => Ok(Some([self.law.age_at(hazard), f64::INFINITY])),
            Basis::Steps => Ok(None),
        }
    }

    /// The same for the cumulative hazard at `age`.
    pub fn interval_of_hazard(&self, age: f64, method: Method) -> Result<Option<[f64; 2]>> {
        match (&self.basis, self.law.cumulative_hazard(age)) {
            (Basis::Steps, _) => Ok(None),
            (_, hazard @ (0.0 | f64::INFINITY)) => Ok(Some([hazard; 2])),
            (Basis::Bound, hazard) => Ok(Some([0.0, hazard])),
            (Basis::Maximum(solution), _) => solution
                .interval(method, Link::Log, &|law| law.cumulative_hazard(age))
                .map(Some),
        }
    }

    /// Why the log does not show ageing, if it does not. It does if a Weibull shape's whole
    /// interval lies above 1. Of a mixture, the greater shape counts.
    pub fn doubt_of_ageing(&self) -> Result<Option<String>> {
        self.doubt_of_ageing
            .get_or_init(|| self.find_doubt_of_ageing())
            .clone()
    }

    fn find_doubt_of_ageing(&self) -> Result<Option<String>> {
        let [low, high] = match (self.family, &self.law) {
            (Family::Mixture, Lifetime::Mixture(mixture)) => {
                // The places of the two shapes among a mixture's parameters.
                const SHAPE1: usize = 1;
                const SHAPE2: usize = 3;
                let [shape1, shape2] = mixture.shapes;
                let greater = if shape1 > shape2 { SHAPE1 } else { SHAPE2 };
                self.intervals()?[greater]
            }
            (Family::PowerLaw, _) => self.sample.shape_interval(Family::PowerLaw)?,
            _ => match self.sample.shape_interval(Family::Weibull) {
                Ok(interval) => interval,
                Err(_) => return Ok(Some("no Weibull shape can be fitted to it".to_owned())),
            },
        };
        if low <= 1.0 {
            let [low, high] = [low, high].map(|end| brief(end, 3));
            return Ok(Some(format!(
                "the interval of its Weibull shape is {low} to {high}"
            )));
        }
        Ok(None)
    }
}
