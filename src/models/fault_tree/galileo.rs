//! A Galileo file with the values that one point gives to its parameters and events.

use super::declaration::Param;
use super::tree::Tree;
use crate::error::{At, Place, Result};
use crate::expr::{Map, MapEntry, Value};
use crate::fingerprint::Fingerprint;
use crate::formats::galileo::{Amount, Event, Failure, Galileo};
use crate::input::Input;
use crate::math::dynamic::Dependency;
use crate::math::lifetime::Lifetime;
use crate::model::work::Cache;
use crate::model::{
    Arguments, FINITE, Fields, Kind, NON_NEGATIVE, Offer, POSITIVE, PROBABILITY, Standing,
};
use crate::models::shared::failure::{Answer, Metric, Written};
use crate::models::shared::gates;
use std::sync::Arc;

const PHASES: Kind = Kind::Whole(1, 1000);

pub fn parsed(input: &Arc<Input>, cache: &Cache) -> Result<Arc<Galileo>> {
    cache.shared(input, || Ok((Galileo::read(input)?, input.bytes.len())))
}

pub fn offers(tree: &Galileo) -> impl Iterator<Item = Offer> {
    let offer = |kind, is_open| {
        move |name: &String| Offer {
            name: name.clone(),
            kind,
            standing: Standing::open_if(is_open),
        }
    };
    let parameters = tree.parameters.iter().map(offer("parameter", true));
    parameters.chain(
        tree.structure.events[..tree.own_events]
            .iter()
            .map(offer("event", false)),
    )
}

fn number(
    amount: &Amount,
    key: &str,
    kind: &Kind,
    place: &Place,
    point: &dyn Arguments,
) -> Result<Value> {
    let value = match amount {
        Amount::Number(x) => Value::from(*x),
        Amount::Parameter(name) => {
            let open = || {
                invalid!("`{name}` has no value")
                    .hint("give it one under `params`")
                    .at(place)
            };
            point.given("parameter", name)?.ok_or_else(open)?.value
        }
    };
    kind.admit(key, value).at(place)
}

/// The key under which a manifest would say how an event fails, and its value.
fn failure(name: &str, event: &Event, point: &dyn Arguments) -> Result<(&'static str, Value)> {
    let (key, kind) = match event.failure {
        Failure::Probability(_) => ("probability", PROBABILITY),
        Failure::Rate(_) => ("failure_rate", NON_NEGATIVE),
        _ => ("lifetime", Kind::Law),
    };
    if let Some(given) = point.given("event", name)? {
        return Ok(match given.value {
            Value::Law(_) => ("lifetime", given.value),
            value => (key, kind.admit(name, value).at(&given.place)?),
        });
    }
    let read =
        |amount, word, kind: &Kind| number(amount, word, kind, &event.place, point)?.number();
    let law = match &event.failure {
        Failure::Probability(amount) => return Ok((key, read(amount, "prob", &kind)?.into())),
        Failure::Rate(amount) => return Ok((key, read(amount, "lambda", &kind)?.into())),
        Failure::Erlang { rate, phases } => Lifetime::Erlang {
            shape: read(phases, "phases", &PHASES)? as usize,
            rate: read(rate, "lambda", &POSITIVE)?,
        },
        Failure::Weibull { shape, scale } => Lifetime::Weibull {
            shape: read(shape, "shape", &POSITIVE)?,
            scale: read(scale, "rate", &POSITIVE)?,
        },
        Failure::Lognormal { mu, sigma } => Lifetime::Lognormal {
            mu: read(mu, "mean", &FINITE)?,
            sigma: read(sigma, "stddev", &POSITIVE)?,
        },
    };
    Ok((key, Value::Law(Arc::new(law))))
}

/// The events, as a manifest would write them.
fn events(tree: &Galileo, file: &Place, point: &dyn Arguments) -> Result<Map> {
    let mut entries = Vec::new();
    for (name, event) in tree.structure.events.iter().zip(&tree.events) {
        let place = &event.place;
        let entry = |key: &str, value| MapEntry {
            key: key.into(),
            place: place.clone(),
            value,
        };
        let (key, own) = failure(name, event, point)?;
        let fields = vec![
            entry(key, own),
            entry(
                "dormancy",
                number(&event.dormancy, "dorm", &NON_NEGATIVE, place, point)?,
            ),
        ];
        entries.push(entry(
            name,
            Value::Map(Arc::new(Map::new(fields, place.clone()))),
        ));
    }
    Ok(Map::new(entries, file.clone()))
}

pub fn measure(metric: Metric, point: &dyn Arguments, input: &Arc<Input>) -> Result<Answer> {
    let tree = parsed(input, &point.work().engine.cache)?;
    for warning in &tree.warnings {
        point.warn(warning.clone());
    }
    let structure = &tree.structure;
    let top = if point.has(Param::Top)? {
        gates::top(structure, point, Param::Top)?
    } else {
        tree.top
    };
    let mut dependencies = Vec::new();
    for own in &tree.dependencies {
        let probability =
            number(&own.probability, "pdep", &PROBABILITY, &own.place, point)?.number()?;
        dependencies.push(Dependency {
            trigger: own.trigger,
            target: own.target,
            probability,
        });
    }
    let events = Written::of(point, Arc::new(events(&tree, &input.place, point)?))?;
    let tree = Tree {
        point,
        structure,
        top,
        dependencies,
        events,
        first_draw: tree.own_events,
        identity: Fingerprint::of(input),
    };
    super::of_tree(&tree, metric)
}
