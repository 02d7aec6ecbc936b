//! A log with what all its fits share.

use super::intervals::{Link, Method};
use super::likelihood::Solution;
use super::location_scale::{self, Shape};
use super::proportional::Proportional;
use super::request::Family;
use super::{gamma, mixture};
use crate::error::{At, Error, Place, Result};
use crate::math::lifetime::curve::{Curve, MeanCount};
use crate::math::lifetime::{History, Lifetime, Log, Observation, Symbol, Tally};
use std::sync::{Arc, OnceLock};

/// With more failures than this, the two kinds of interval hardly differ.
const FEW_FAILURES: f64 = 1000.0;
/// With more rows than this, a likelihood-ratio interval takes seconds.
const FEW_ROWS: usize = 20_000;

/// Whether the failures of repaired systems come ever faster.
#[derive(Clone, Copy)]
pub enum Trend {
    Worsening,
    Improving,
    Unclear,
}

impl Trend {
    pub fn name(self) -> &'static str {
        match self {
            Self::Worsening => "worsening",
            Self::Improving => "improving",
            Self::Unclear => "unclear",
        }
    }
}

pub struct Sample {
    pub log: Log,
    pub place: Place,
    pub tally: Tally,
    curve: OnceLock<Result<Arc<Curve>>>,
    mean_count: OnceLock<MeanCount>,
    trend: OnceLock<Result<Trend>>,
}

impl Sample {
    pub fn new(log: Log, place: Place) -> Self {
        Self {
            tally: Tally::of(&log.observations),
            log,
            place,
            curve: OnceLock::new(),
            mean_count: OnceLock::new(),
            trend: OnceLock::new(),
        }
    }

    /// Whether likelihood-ratio intervals are worth finding unasked.
    pub fn is_small(&self) -> bool {
        self.tally.failures() <= FEW_FAILURES && self.log.observations.len() <= FEW_ROWS
    }

    /// The 95% interval of the shape of a Weibull law or a power law, for saying on which side of 1
    /// it lies. Where Wald's leaves 1 out, a small log gets the likelihood-ratio interval, so that
    /// both must agree.
    pub fn shape_interval(&self, family: Family) -> Result<[f64; 2]> {
        let solution = self.solve(family, None)?;
        let shape = |law: &Lifetime| {
            if let Lifetime::Weibull { shape, .. } = law {
                *shape
            } else {
                1.0
            }
        };
        match solution.interval(Method::Wald, Link::Log, &shape)? {
            [low, high] if self.is_small() && !(low..=high).contains(&1.0) => {
                solution.interval(Method::Likelihood, Link::Log, &shape)
            }
            wald => Ok(wald),
        }
    }

    /// By the interval of a power law's shape.
    pub fn trend(&self) -> Result<Trend> {
        let trend = || {
            Ok(match self.shape_interval(Family::PowerLaw)? {
                [low, _] if low > 1.0 => Trend::Worsening,
                [_, high] if high < 1.0 => Trend::Improving,
                _ => Trend::Unclear,
            })
        };
        self.trend.get_or_init(trend).clone()
    }

    pub fn curve(&self) -> Result<Arc<Curve>> {
        self.curve
            .get_or_init(|| {
                Curve::new(&self.log.observations)
                    .map(Arc::new)
                    .at(&self.place)
            })
            .clone()
    }

    pub fn histories(&self) -> Result<&[History]> {
        self.log.histories.as_deref().ok_or_else(|| {
            invalid!("the log is not read as one of repaired systems")
                .hint("name their column with system=\"…\", or fit power-law")
                .at(&self.place)
        })
    }

    pub fn mean_count(&self) -> Result<&MeanCount> {
        let histories = self.histories()?;
        Ok(self.mean_count.get_or_init(|| MeanCount::new(histories)))
    }

    /// The systems' records, as observations for the power law.
    pub fn process(&self) -> Result<Vec<Observation>> {
        Ok(self
            .histories()?
            .iter()
            .flat_map(History::as_observations)
            .collect())
    }

    /// The error for a likelihood with no maximum, with the reason if the log shows one.
    fn no_maximum(&self, family: Family) -> Error {
        if family == Family::Mixture {
            return invalid!("the log does not show two populations")
                .hint("fit a single law, such as weibull");
        }
        if family == Family::PowerLaw {
            return invalid!("no power law fits these records")
                .hint("log more failures, or fit exponential");
        }
        let name = family.name();
        let seen = &self.log.observations;
        let failures = || seen.iter().filter(|seen| seen.has_failed());
        let last_working = seen.iter().map(|seen| seen.lower).fold(0.0, f64::max);
        let error = if failures().all(|seen| seen.is_exact() && seen.lower == last_working) {
            invalid!("a {name} law cannot be fitted, since every failure is at the longest time")
        } else if failures().all(|seen| seen.upper >= last_working) {
            invalid!(
                "a {name} law cannot be fitted, since all units may have failed at one and the \
                 same age"
            )
        } else {
            invalid!("no {name} law fits these times: its likelihood has no single highest point")
        };
        error.hint(
            "log more failures, fit exponential, or give a Weibull law its shape, as in shape=2",
        )
    }

    /// Parts the families that were fitted from those that could not be. The first error is
    /// returned if none was fitted, or if the log has a failure at once: that rules out most laws,
    /// and the best of the others would mislead.
    pub fn sift<T>(&self, results: Vec<Result<T>>) -> Result<(Vec<T>, Vec<Error>)> {
        let may_pass_over = results.iter().any(Result::is_ok) && self.log.instant_failure.is_none();
        let mut fitted = Vec::new();
        let mut errors = Vec::new();
        for result in results {
            match result {
                Ok(found) => fitted.push(found),
                Err(error) if may_pass_over => errors.push(error),
                Err(error) => return Err(error),
            }
        }
        Ok((fitted, errors))
    }

    /// The maximum of a family's likelihood, for a log with failures.
    pub fn solve(&self, family: Family, shape: Option<f64>) -> Result<Solution> {
        let seen = &self.log.observations[..];
        // A power law counts ages from a system's start, and so has a check of its own.
        let takes_zeros = matches!(
            family,
            Family::Exponential | Family::Normal | Family::PowerLaw
        );
        if !takes_zeros && let Some(error) = &self.log.instant_failure {
            return Err(error.clone());
        }
        let solution = match family {
            Family::Exponential => Proportional::new(None, seen).at(&self.place)?.solve(),
            Family::Weibull if shape.is_some() => {
                Proportional::new(shape, seen).at(&self.place)?.solve()
            }
            Family::Weibull => location_scale::fit(Shape::Weibull, seen),
            Family::Lognormal => location_scale::fit(Shape::Lognormal, seen),
            Family::LogLogistic => location_scale::fit(Shape::LogLogistic, seen),
            Family::Normal => location_scale::fit(Shape::Normal, seen),
            Family::Gamma => gamma::fit(seen),
            Family::Mixture => mixture::fit(seen),
            Family::PowerLaw => self.solve_power_law()?,
            Family::Steps => None,
        };
        solution
            .filter(|solution| is_sound(&solution.law()))
            .ok_or_else(|| self.no_maximum(family).at(&self.place))
    }

    /// The likelihood of a power law is that of a Weibull law for [`Self::process`].
    fn solve_power_law(&self) -> Result<Option<Solution>> {
        let process = self.process()?;
        if process.iter().any(|seen| seen.upper == 0.0) {
            return Err(
                invalid!("a failure at the age 0 has no likelihood under a power law")
                    .hint("give it its true age, or leave it out with `where`")
                    .at(&self.place),
            );
        }
        Ok(location_scale::fit(Shape::Weibull, &process))
    }
}

/// Whether no parameter has overflowed or underflowed. Only a location may be 0.
fn is_sound(law: &Lifetime) -> bool {
    law.parameters().into_iter().all(|(name, value)| {
        let is_location = matches!(name, Symbol::Mu | Symbol::Mean);
        value.is_normal() || (is_location && value == 0.0)
    })
}
