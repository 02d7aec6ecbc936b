//! Discrete- and continuous-time chains from PRISM files, and their properties.

mod build;
mod checker;
mod commands;
mod compile;
mod filter;
mod guards;
mod initial;
mod moves;
mod overlap;
mod query;
mod system;

use crate::error::{At, Error, Place, Result};
use crate::expr::Value;
use crate::formats::prism::syntax::{Expr, Source};
use crate::formats::prism::{lexer, property};
use crate::input::Input;
use crate::model::drawing::Drawing;
use crate::model::{Arguments, Fields, Offer, Sources, Standing, work};
use crate::models::markov::{Metric, Param};
use crate::models::shared::state_based::Solving;
use crate::number::{Digits, brief};
use build::Built;
use checker::Checker;
use compile::Names;
use std::sync::Arc;

/// The files' names, of which only constants with no value are open, and the names that an inline property may take
/// from the manifest.
pub fn offers(sources: &Sources) -> Result<Vec<Offer>> {
    let models = sources
        .files(Param::File)
        .map(|input| build::model_file(input, sources.cache));
    let models = models.collect::<Result<Vec<_>>>()?;
    let properties = sources
        .files(Param::Properties)
        .map(|input| build::property_file(input, sources.cache));
    let properties = properties.collect::<Result<Vec<_>>>()?;
    let files: Vec<&Source> = models
        .iter()
        .map(|model| &model.source)
        .chain(properties.iter().map(|file| &**file))
        .collect();
    let constants = files.iter().flat_map(|source| &source.constants);
    let mut open: Vec<_> = constants
        .filter(|constant| constant.value.is_none())
        .map(|constant| constant.name.clone())
        .collect();
    let mut defined: Vec<_> = files
        .iter()
        .flat_map(|source| source.names())
        .map(|(name, _)| name.to_owned())
        .collect();
    for property in sources.of(Param::Property).iter().map(Value::to_string) {
        if sources.of(Param::Properties).is_empty() || is_written_out(&property) {
            open.extend(
                lexer::identifiers(&property)
                    .into_iter()
                    .filter(|word| !defined.contains(word)),
            );
        }
    }
    defined.retain(|name| !open.contains(name));
    let offer = |standing| {
        move |name| Offer {
            name,
            kind: "constant",
            standing,
        }
    };
    Ok(open
        .into_iter()
        .map(offer(Standing::Open))
        .chain(defined.into_iter().map(offer(Standing::Fixed)))
        .collect())
}

/// Whether `property` is more than the name or number of one.
fn is_written_out(property: &str) -> bool {
    property.contains(|c: char| "[(=<>+*/^&|!?".contains(c))
}

/// The property that the point asks for, and the file that it stands in.
fn wanted(declared: &Source, point: &dyn Arguments) -> Result<(Expr, Place)> {
    let (listed, place) = (&declared.properties, point.place(Param::Property));
    let wanted = match point.optional(Param::Property)? {
        Some(wanted) => wanted.to_string(),
        None if listed.len() == 1 => "1".to_owned(),
        None => {
            return Err(point
                .missing(Param::Property)
                .hint("write one, or give the name or number of one in `properties`"));
        }
    };
    let mut named = listed
        .iter()
        .filter(|own| own.name.as_deref() == Some(wanted.trim_matches('"')));
    match (named.next(), named.next(), wanted.parse::<usize>()) {
        (Some(_), Some(_), _) => {
            return Err(invalid!("two properties are called \"{wanted}\"")
                .hint("choose by number")
                .at(&place));
        }
        (Some(property), ..) => return Ok((property.expr.clone()?, declared.file.clone())),
        (.., Ok(number @ 1..)) if number <= listed.len() => {
            let unclear = listed[..number - 1].iter().find(|own| own.end_is_guessed);
            if let Some(error) = unclear.and_then(|own| own.expr.as_ref().err()) {
                point.warn(format!(
                    "property {number} is counted past one whose end is unclear: {error}"
                ));
            }
            return Ok((listed[number - 1].expr.clone()?, declared.file.clone()));
        }
        _ if listed.is_empty() || is_written_out(&wanted) => {}
        _ => {
            let names = (1..)
                .zip(listed)
                .map(|(number, own)| own.name.clone().unwrap_or(format!("{number}")));
            let unclear = listed
                .iter()
                .filter(|own| own.end_is_guessed)
                .find_map(|own| own.expr.clone().err());
            return Err(
                unclear.unwrap_or_else(|| Error::unknown("property", &wanted, names).at(&place))
            );
        }
    }
    // The text's own lines mean nothing here: an error points at the line that gives the property.
    let inline = property::properties(&wanted, &Place::default())
        .at(&place)?
        .properties;
    let mut inline = inline
        .into_iter()
        .map(|own| own.expr)
        .collect::<Result<Vec<_>>>()
        .at(&place)?;
    match (inline.pop(), inline.is_empty()) {
        (Some(expr), true) => Ok((expr, Place::default())),
        _ => Err(invalid!("give one property; several make a grid axis").at(&place)),
    }
}

fn diagram(built: &Built) -> Result<Value> {
    let (states, matrix) = (0..built.space.len(), &built.chain.matrix);
    let weights = states
        .clone()
        .flat_map(|from| matrix.row(from).map(|(_, weight)| weight));
    let digits = Digits::for_results(weights, 3);
    let mut drawing = Drawing::default();
    for from in states {
        let name = built.describe(from);
        drawing.node(&name, &name, "state", None)?;
        for (to, weight) in matrix.row(from) {
            drawing.edge(
                &name,
                &built.describe(to),
                &brief(weight, digits.of(weight)),
                "solid",
            )?;
        }
    }
    Ok(drawing.finish())
}

pub(super) fn measure(metric: Metric, point: &dyn Arguments, input: &Input) -> Result<Value> {
    let cache = &point.work().engine.cache;
    let model = build::model_file(input, cache)?;
    let key = model.fingerprint(point)?;
    let built = || {
        let built = cache.shared(key, || work::sized(model.build(point)?, Built::bytes))?;
        for warning in &built.warnings {
            point.warn(warning.clone());
        }
        Ok::<_, Error>(built)
    };
    if metric == Metric::Value {
        // A slip in the property is found before the states are explored.
        let declared = match point.file(Param::Properties)? {
            Some(input) => build::property_file(&input, cache)?,
            None => Arc::default(),
        };
        let (property, file) = wanted(&declared, point)?;
        let built = built()?;
        let solving = Solving::new(&built.chain, key, point);
        let names = Names::new(&model.source, point)?.with_properties(&declared)?;
        let checker = Checker {
            built: &built,
            source: &model.source,
            declared: &declared,
            names: &names,
            solving,
            file: &file,
            is_nested: false,
            references: &Default::default(),
        };
        let value = checker.answer(&property).at(&point.place(Param::Property));
        for warning in names.warnings.take() {
            point.warn(warning);
        }
        return value;
    }
    let built = built()?;
    let solving = Solving::new(&built.chain, key, point);
    match metric {
        Metric::States => Ok(built.space.len().into()),
        Metric::Transitions => Ok(built.chain.matrix.entries().into()),
        Metric::Distribution => solving.distribution(|state| built.describe(state)),
        Metric::Diagram => diagram(&built),
        _ => Err(
            invalid!("`{metric}` is for a chain written in the manifest")
                .hint("for a PRISM file, give a `property` and ask for `value`"),
        ),
    }
}
