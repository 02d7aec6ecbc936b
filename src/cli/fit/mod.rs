//! `fit`: what a failure log holds, and which laws fit it.

mod plot;
mod settings;
mod text;

use super::picture::Picture;
use super::{arguments, print};
use crate::error::Result;
use crate::formats::failure_log::Setting;
use crate::input::{Format, Input};
use crate::math::lifetime::fit::{Family, Fit, Request};
use crate::model::work::{Engine, Work};
use crate::program::fitting::{self, Query};
use std::sync::Arc;

const USUAL_LAWS: [&str; 6] = [
    "exponential",
    "weibull",
    "lognormal",
    "gamma",
    "loglogistic",
    "normal",
];

/// The laws that were asked for, or else the usual ones. Only a Weibull law takes a given shape.
fn laws_to_rank(asked: &[String], settings: &[Setting]) -> Vec<String> {
    if !asked.is_empty() {
        asked.to_vec()
    } else if settings.iter().any(|setting| setting.key == "shape") {
        vec!["weibull".to_owned()]
    } else {
        USUAL_LAWS.map(str::to_owned).to_vec()
    }
}

/// The fit of one family, with the other options of `query`.
fn fit_alone(family: Family, input: &Input, query: &Query, work: &Work) -> Result<Arc<Fit>> {
    let shape = if family == Family::Weibull {
        query.request.shape
    } else {
        None
    };
    let query = Query {
        request: Request {
            families: vec![family],
            shape,
            ..query.request.clone()
        },
        settings: query.settings.clone(),
    };
    fitting::fitted(input, &query, work)
}

pub fn fit(engine: &Engine, options: &arguments::Fit) -> Result<()> {
    let picture = Picture::asked_for(options.plot.as_deref(), engine)?;
    let settings = settings::read(&options.settings)?;
    let query = Query::new(&laws_to_rank(&options.laws, &settings), settings.clone())?;
    if query.request.families == [Family::Steps] {
        return Err(invalid!("the log's own curve is no law to rank")
            .hint("--plot draws it, and `eval` has the measure `kaplan_meier`"));
    }
    let input = Input::load(&options.log, &options.log.to_string_lossy(), Format::Log)?;
    let work = engine.work(0);
    let sample = fitting::read_sample(&input, &query, &work)?;
    for warning in &sample.log.warnings {
        engine.warn(warning);
    }
    print(text::contents(&sample))?;

    let families = query.request.families.iter();
    let results = families.map(|&family| fit_alone(family, &input, &query, &work));
    let (mut fits, errors) = sample.sift(results.collect())?;
    fits.sort_by(|a, b| a.aic().unwrap_or(0.0).total_cmp(&b.aic().unwrap_or(0.0)));

    let mut shown = vec![fits[0].clone()];
    if sample.tally.failures() > 0.0 && fits[0].family != Family::PowerLaw {
        print(text::ranking(&fits)?)?;
        for error in &errors {
            print(format!("  Left out: {}.\n", error.message()))?;
        }
        if sample.log.histories.is_some()
            && let Ok(process) = fit_alone(Family::PowerLaw, &input, &query, &work)
        {
            shown.push(process);
        }
    }
    for fit in &shown {
        for warning in &fit.warnings {
            engine.warn(warning);
        }
        let subject = match (fit.family, &sample.log.histories) {
            (Family::PowerLaw, _) => "The failures of a system, as a power-law process".to_owned(),
            (_, Some(_)) => format!("The times between failures, as {}", fit.name()),
            _ => format!("The lives, as {}", fit.name()),
        };
        let estimates = text::estimates(fit)?;
        let verdict = text::verdict(fit)?;
        let call = settings::call(fit, &settings);
        print(format!("\n{subject}:\n{estimates}{verdict}{call}"))?;
    }
    match picture {
        Some(picture) => plot::draw(&picture, &shown[shown.len() - 1]),
        None => Ok(()),
    }
}
