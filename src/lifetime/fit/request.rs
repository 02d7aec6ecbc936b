//! What a call of `fitted` asks for.

use super::intervals::Method;
use crate::error::{Error, Result};
use crate::formats::failure_log::{self, Setting};
use crate::input::same_word;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Exponential,
    Weibull,
    Lognormal,
    Gamma,
    Normal,
    LogLogistic,
    Mixture,
    /// The failures of repaired systems, as a Poisson process whose mean count is (t / scale)^shape.
    PowerLaw,
    /// The log's own curve.
    Steps,
}

#[rustfmt::skip]
const NAMES: &[(&str, &[Family])] = &[
    ("exponential", &[Family::Exponential]), ("weibull", &[Family::Weibull]), ("lognormal", &[Family::Lognormal]),
    ("gamma", &[Family::Gamma]), ("normal", &[Family::Normal]), ("loglogistic", &[Family::LogLogistic]),
    ("mixture", &[Family::Mixture]), ("power-law", &[Family::PowerLaw]), ("kaplan-meier", &[Family::Steps]),
    ("turnbull", &[Family::Steps]), ("best", &[Family::Exponential, Family::Weibull, Family::Lognormal]),
    ("log-logistic", &[Family::LogLogistic]), ("log-normal", &[Family::Lognormal]),
];

/// The options of the fit itself, beside those of its log.
const OPTIONS: &[&str] = &["shape", "intervals"];

impl Family {
    /// The families that a word stands for.
    pub fn named(word: &str) -> Result<&'static [Self]> {
        let found = NAMES.iter().find(|(name, _)| same_word(word, name));
        found
            .map(|(_, families)| *families)
            .ok_or_else(|| Error::unknown("family", word, NAMES.iter().map(|(name, _)| name)))
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(_, families)| *families == [self]).map_or("", |(name, _)| name)
    }
}

pub fn check_option(key: &str) -> Result<()> {
    let known = || failure_log::OPTIONS.iter().chain(OPTIONS);
    if known().any(|known| *known == key) { Ok(()) } else { Err(Error::unknown("option", key, known())) }
}

#[derive(Clone, Debug)]
pub struct Request {
    /// Of several, the one with the least AIC is taken, and the first of equals.
    pub families: Vec<Family>,
    /// Whether the user listed them, and so should hear of one that cannot be fitted.
    pub is_list: bool,
    pub shape: Option<f64>,
    pub method: Method,
    /// The options for reading the log.
    pub settings: Vec<Setting>,
}

impl Request {
    pub fn new(families: &[String], settings: Vec<Setting>) -> Result<Self> {
        let (own, settings): (Vec<_>, Vec<_>) =
            settings.into_iter().partition(|setting| OPTIONS.contains(&&*setting.key));
        let get = |key: &str| own.iter().find(|setting| setting.key == key).map(|setting| setting.values.join(", "));
        let shape = get("shape").map(|text| {
            let shape = crate::number::parse(&text).filter(|shape| (1e-3..=1e3).contains(shape));
            shape.ok_or_else(|| invalid!("`shape` must be a number from 0.001 to 1000, not `{text}`"))
        });
        let method = match get("intervals") {
            None => Method::Wald,
            Some(word) if same_word(&word, "wald") => Method::Wald,
            Some(word) if same_word(&word, "likelihood") || same_word(&word, "likelihood-ratio") => Method::Likelihood,
            Some(word) => return Err(Error::unknown("kind of intervals,", &word, ["wald", "likelihood"])),
        };
        let named = families.iter().map(|word| Family::named(word)).collect::<Result<Vec<_>>>()?;
        let request =
            Self { families: named.concat(), is_list: named.len() > 1, shape: shape.transpose()?, method, settings };
        request.check().map(|()| request)
    }

    fn check(&self) -> Result<()> {
        let has = |family| self.families.contains(&family);
        match [Family::PowerLaw, Family::Steps].into_iter().find(|&family| has(family)) {
            _ if self.families.is_empty() => Err(invalid!("the list of families is empty")),
            Some(family) if self.families.len() > 1 => {
                Err(invalid!("the likelihood of {} cannot be compared with that of a lifetime law", family.name())
                    .hint("fit it by itself"))
            }
            _ if self.shape.is_some() && !has(Family::Weibull) => {
                Err(invalid!("`shape` can be given for the family weibull only"))
            }
            _ if self.method == Method::Likelihood && has(Family::Mixture) => {
                Err(invalid!("a mixture has Wald's intervals only").hint("leave `intervals` out"))
            }
            _ => Ok(()),
        }
    }
}
