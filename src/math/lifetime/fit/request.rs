//! Which laws to fit, and how.

use super::intervals::Method;
use crate::error::{Error, Result};
use crate::input::same_word;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Family {
    Exponential,
    Weibull,
    Lognormal,
    Gamma,
    Normal,
    LogLogistic,
    Mixture,
    /// The failures of repaired systems, as a Poisson process whose mean count is
    /// (t / scale)^shape.
    PowerLaw,
    /// The log's own curve.
    Steps,
}

/// Each word, and the families that it stands for. A family's first word is its name.
const NAMES: &[(&str, &[Family])] = &[
    ("exponential", &[Family::Exponential]),
    ("weibull", &[Family::Weibull]),
    ("lognormal", &[Family::Lognormal]),
    ("gamma", &[Family::Gamma]),
    ("normal", &[Family::Normal]),
    ("loglogistic", &[Family::LogLogistic]),
    ("mixture", &[Family::Mixture]),
    ("power-law", &[Family::PowerLaw]),
    ("kaplan-meier", &[Family::Steps]),
    ("turnbull", &[Family::Steps]),
    (
        "best",
        &[Family::Exponential, Family::Weibull, Family::Lognormal],
    ),
    ("log-logistic", &[Family::LogLogistic]),
    ("log-normal", &[Family::Lognormal]),
];

impl Family {
    /// The families that a word stands for.
    pub fn named(word: &str) -> Result<&'static [Self]> {
        let found = NAMES.iter().find(|(name, _)| same_word(word, name));
        found
            .map(|(_, families)| *families)
            .ok_or_else(|| Error::unknown("family", word, NAMES.iter().map(|(name, _)| name)))
    }

    pub fn name(self) -> &'static str {
        NAMES
            .iter()
            .find(|(_, families)| *families == [self])
            .map_or("", |(name, _)| name)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Request {
    /// Of several, the one with the least AIC is taken, and the first of equals.
    pub families: Vec<Family>,
    /// Whether the user listed them, and so should hear of one that cannot be fitted.
    pub is_list: bool,
    pub shape: Option<f64>,
    pub method: Method,
}

impl Request {
    /// Refuses what cannot be asked for together.
    pub fn check(&self) -> Result<()> {
        let has = |family: Family| self.families.contains(&family);
        if self.families.is_empty() {
            return Err(invalid!("the list of families is empty"));
        }
        for family in [Family::PowerLaw, Family::Steps] {
            if has(family) && self.families.len() > 1 {
                return Err(invalid!(
                    "the likelihood of {} cannot be compared with that of a lifetime law",
                    family.name()
                )
                .hint("fit it by itself"));
            }
        }
        if self.shape.is_some() && !has(Family::Weibull) {
            return Err(invalid!("`shape` can be given for the family weibull only"));
        }
        if self.method == Method::Likelihood && has(Family::Mixture) {
            return Err(
                invalid!("a mixture has Wald's intervals only").hint("leave `intervals` out")
            );
        }
        Ok(())
    }
}
