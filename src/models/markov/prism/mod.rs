//! Chains and decision processes from PRISM files, and their properties.

mod build;
mod checker;
mod commands;
mod compile;
mod filter;
mod guards;
mod initial;
mod moves;
mod optimum;
mod overlap;
mod query;
mod rewards;
mod system;
mod wanted;

use crate::error::{At, Result};
use crate::expr::Value;
use crate::formats::prism::lexer;
use crate::formats::prism::syntax::Source;
use crate::input::Input;
use crate::model::drawing::Drawing;
use crate::model::{Accuracy, Arguments, Fields, Offer, Sources, Standing, work};
use crate::models::markov::declaration::{Metric, Param};
use crate::models::markov::{LABEL_DIGITS, no_choices};
use crate::models::shared::state_based::Solving;
use crate::number::{Digits, brief};
use build::{Built, Dynamics};
use checker::{Checker, References};
use compile::Names;
use optimum::Optimiser;
use std::sync::Arc;
use wanted::{Wanted, is_written_out};

/// The files' names, of which only constants with no value are open, and the names that an inline
/// property may take from the manifest.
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

fn diagram(built: &Built) -> Result<Value> {
    let states = 0..built.space.len();
    let matrix = &built.chain()?.matrix;
    let weights = states
        .clone()
        .flat_map(|from| matrix.row(from).map(|(_, weight)| weight));
    let digits = Digits::for_results(weights, LABEL_DIGITS);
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
    // A slip in the property is found before the states are explored.
    let asked = match metric {
        Metric::Value | Metric::Strategy => {
            let declared = match point.file(Param::Properties)? {
                Some(input) => build::property_file(&input, cache)?,
                None => Arc::default(),
            };
            Some((Wanted::at(point, &declared)?, declared))
        }
        _ => None,
    };
    let built = cache.shared(key, || work::sized(model.build(point)?, Built::bytes))?;
    for warning in &built.warnings {
        point.warn(warning.clone());
    }
    point.state_accuracy(Accuracy::relative(built.tolerance()));
    if let Some((Wanted { property, file }, declared)) = asked {
        let names = Names::new(&model.source, point)?.with_properties(&declared)?;
        let checker = Checker {
            built: &built,
            source: &model.source,
            declared: &declared,
            names: &names,
            point,
            key,
            file: &file,
            is_nested: false,
            references: &References::default(),
        };
        let value = match (metric, &built.dynamics) {
            (Metric::Value, _) => checker.answer(&property),
            (_, Dynamics::Decisions(decisions)) => Optimiser {
                checker: &checker,
                decisions,
            }
            .strategy(&property),
            _ => Err(no_choices()),
        };
        for warning in names.warnings.take() {
            point.warn(warning);
        }
        return value.at(&point.place(Param::Property));
    }
    match metric {
        Metric::States => Ok(built.space.len().into()),
        Metric::Transitions => Ok(built.matrix().entries().into()),
        Metric::Distribution => {
            Solving::new(built.chain()?, key, point).distribution(|state| built.describe(state))
        }
        Metric::Diagram => diagram(&built),
        _ => Err(
            invalid!("`{metric}` is for a chain written in the manifest")
                .hint("for a PRISM file, give a `property` and ask for `value`"),
        ),
    }
}
