//! From a failure log's file to a fitted law, by way of shared work.

use crate::error::{Error, Result};
use crate::fingerprint::Fingerprint;
use crate::formats::failure_log::{self, Setting};
use crate::input::{Input, same_word};
use crate::math::lifetime::fit::{Family, Fit, Method, Request, Sample};
use crate::model::work::Work;
use serde::Serialize;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The options of the fit itself, beside those of its log.
const OPTIONS: &[&str] = &["shape", "intervals"];
/// What a given Weibull shape may be.
const SHAPES: RangeInclusive<f64> = 1e-3..=1e3;
/// What an observation costs in memory, in its log or in a likelihood.
const OBSERVATION_BYTES: usize = 48;

pub fn check_option(key: &str) -> Result<()> {
    let known = || failure_log::OPTIONS.iter().chain(OPTIONS);
    if known().any(|known| *known == key) {
        Ok(())
    } else {
        Err(Error::unknown("option", key, known()))
    }
}

/// What a call of `fitted` asks for.
#[derive(Clone, Debug, Serialize)]
pub struct Query {
    pub request: Request,
    /// The options for reading the log.
    pub settings: Vec<Setting>,
}

impl Query {
    pub fn new(families: &[String], settings: Vec<Setting>) -> Result<Self> {
        let (own, settings): (Vec<_>, Vec<_>) = settings
            .into_iter()
            .partition(|setting| OPTIONS.contains(&&*setting.key));
        let get = |key: &str| {
            own.iter()
                .find(|setting| setting.key == key)
                .map(|setting| setting.values.join(", "))
        };
        let method = get("intervals").map_or(Ok(Method::Wald), |word| method(&word))?;
        let named = families
            .iter()
            .map(|word| Family::named(word))
            .collect::<Result<Vec<_>>>()?;
        let shape = get("shape").map(|text| shape(&text)).transpose()?;
        let request = Request {
            families: named.concat(),
            is_list: named.len() > 1,
            shape,
            method,
        };
        request.check()?;
        Ok(Self { request, settings })
    }
}

fn method(word: &str) -> Result<Method> {
    if same_word(word, "wald") {
        Ok(Method::Wald)
    } else if same_word(word, "likelihood") || same_word(word, "likelihood-ratio") {
        Ok(Method::Likelihood)
    } else {
        Err(Error::unknown(
            "kind of intervals,",
            word,
            ["wald", "likelihood"],
        ))
    }
}

fn shape(text: &str) -> Result<f64> {
    let shape = crate::number::parse(text).filter(|shape| SHAPES.contains(shape));
    shape.ok_or_else(|| invalid!("`shape` must be a number from 0.001 to 1000, not `{text}`"))
}

/// The log that a query reads, which its fits share.
pub fn read_sample(input: &Input, query: &Query, work: &Work) -> Result<Arc<Sample>> {
    let as_systems = query.request.families == [Family::PowerLaw];
    work.shared((input, &query.settings, as_systems), || {
        let log = failure_log::read(input, &query.settings, as_systems)?;
        let size = OBSERVATION_BYTES * log.observations.len();
        Ok((Sample::new(log, input.place.clone()), size))
    })
}

pub fn fitted(input: &Input, query: &Query, work: &Work) -> Result<Arc<Fit>> {
    work.shared((input, query), || {
        let sample = read_sample(input, query, work)?;
        let size = OBSERVATION_BYTES * sample.log.observations.len();
        Ok((
            Fit::new(sample, &query.request, Fingerprint::of((input, query)))?,
            size,
        ))
    })
}
