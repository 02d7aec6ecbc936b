//! Discrete- and continuous-time chains from PRISM files, and their properties.

mod checker;
mod compile;
mod filter;
mod moves;
mod query;
mod system;

use crate::error::{At, Error, Place, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::formats::prism::syntax::{Expr, Source, Type};
use crate::formats::prism::{lexer, parser, property};
use crate::input::Input;
use crate::math::chain::Chain;
use crate::math::chain::space::Space;
use crate::model::drawing::Drawing;
use crate::model::{Arguments, Common, Fields, Offer, Sources, Standing};
use crate::models::markov::{Metric, Param};
use crate::models::shared::state_based::{Solving, too_many_states};
use compile::{Names, Setting};
use std::collections::BTreeMap;
use system::Compiled;

struct Built {
    system: Compiled,
    space: Space,
    chain: Chain,
    deadlocks: Vec<u32>,
}

/// The files' names, of which only constants with no value are open, and the names that an inline property may take
/// from the manifest.
pub fn offers(sources: &Sources) -> Result<Vec<Offer>> {
    let mut files = Vec::new();
    for input in sources.files(Param::File) {
        files.push(parser::model(input)?);
    }
    for input in sources.files(Param::Properties) {
        files.push(property::properties(&input.text()?, &input.place)?);
    }
    let constants = files.iter().flat_map(|source| &source.constants);
    let mut open: Vec<_> =
        constants.filter(|constant| constant.value.is_none()).map(|constant| constant.name.clone()).collect();
    let mut defined: Vec<_> = files.iter().flat_map(Source::names).map(|(name, _)| name.to_owned()).collect();
    for property in sources.of(Param::Property).iter().map(Value::to_string) {
        if sources.of(Param::Properties).is_empty() || is_written_out(&property) {
            open.extend(lexer::identifiers(&property).into_iter().filter(|word| !defined.contains(word)));
        }
    }
    defined.retain(|name| !open.contains(name));
    let offer = |standing| move |name| Offer { name, kind: "constant", standing };
    Ok(open.into_iter().map(offer(Standing::Open)).chain(defined.into_iter().map(offer(Standing::Fixed))).collect())
}

/// Whether `property` is more than the name or number of one.
fn is_written_out(property: &str) -> bool {
    property.contains(|c: char| "[(=<>+*/^&|!?".contains(c))
}

/// The open constants on which the states and transitions depend. Points that agree in them share the chain.
fn used_by_model<'a>(source: &Source, names: &Names<'a>) -> Result<BTreeMap<&'a str, f64>> {
    system::declarations(source, names)?;
    if let Some(initial) = &source.initial {
        names.term(initial, Setting::of(&source.file, None), Type::Bool)?;
    }
    Ok(names.opened())
}

fn build(source: &Source, names: &Names, point: &dyn Arguments) -> Result<Built> {
    let (system, limit) = (Compiled::new(source, names)?, point.whole(Common::MaxStates)?);
    let initial = system.initial_states(source, names, limit)?;
    let ranges = system.variables.iter().map(|variable| (variable.low, variable.high)).collect();
    let explored = Space::explore(&system, ranges, &initial, limit, |_| too_many_states(limit).at(&source.file))?;
    let start = (0..initial.len() as u32).map(|state| (state, 1.0 / initial.len() as f64)).collect();
    let chain = Chain::new(explored.matrix, source.continuous, start, point.number(Common::Tolerance)?);
    Ok(Built { system, space: explored.space, chain, deadlocks: explored.deadlocks })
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
    let mut named = listed.iter().filter(|own| own.name.as_deref() == Some(wanted.trim_matches('"')));
    match (named.next(), named.next(), wanted.parse::<usize>()) {
        (Some(_), Some(_), _) => {
            return Err(invalid!("two properties are called \"{wanted}\"").hint("choose by number").at(&place));
        }
        (Some(property), ..) => return Ok((property.expr.clone()?, declared.file.clone())),
        (.., Ok(number @ 1..)) if number <= listed.len() => {
            let unclear = listed[..number - 1].iter().find(|own| own.end_is_guessed);
            if let Some(error) = unclear.and_then(|own| own.expr.as_ref().err()) {
                point.warn(format!("property {number} is counted past one whose end is unclear: {error}"));
            }
            return Ok((listed[number - 1].expr.clone()?, declared.file.clone()));
        }
        _ if listed.is_empty() || is_written_out(&wanted) => {}
        _ => {
            let names = (1..).zip(listed).map(|(number, own)| own.name.clone().unwrap_or(format!("{number}")));
            let unclear = listed.iter().filter(|own| own.end_is_guessed).find_map(|own| own.expr.clone().err());
            return Err(unclear.unwrap_or_else(|| Error::unknown("property", &wanted, names).at(&place)));
        }
    }
    // The text's own lines mean nothing here: an error points at the line that gives the property.
    let inline = property::properties(&wanted, &Place::default()).at(&place)?.properties;
    let mut inline = inline.into_iter().map(|own| own.expr).collect::<Result<Vec<_>>>().at(&place)?;
    match (inline.pop(), inline.is_empty()) {
        (Some(expr), true) => Ok((expr, Place::default())),
        _ => Err(invalid!("give one property; several make a grid axis").at(&place)),
    }
}

pub(super) fn measure(metric: Metric, point: &dyn Arguments, input: &Input) -> Result<Value> {
    let source = point.work().shared(input, || Ok((parser::model(input)?, 30 * input.bytes.len())))?;
    let names = Names::new(&source, point)?;
    let key = Fingerprint::of((
        input,
        used_by_model(&source, &names)?,
        point.whole(Common::MaxStates)?,
        point.number(Common::Tolerance)?,
    ));
    let read = |input: std::sync::Arc<Input>| {
        point.work().shared(("properties", &input, &input.place), || {
            Ok((property::properties(&input.text()?, &input.place)?, 30 * input.bytes.len()))
        })
    };
    let declared =
        point.file(Param::Properties)?.filter(|_| metric == Metric::Value).map(read).transpose()?.unwrap_or_default();
    let asked = (metric == Metric::Value).then(|| wanted(&declared, point)).transpose()?;
    let built = point.work().shared(key, || {
        crate::model::work::sized(build(&source, &names, point)?, |built| {
            built.space.bytes() + built.chain.matrix.bytes()
        })
    })?;
    let state = |state: usize| built.system.describe(&built.space.values(state));
    if let Some(&first) = built.deadlocks.first() {
        let count = crate::number::counted(built.deadlocks.len(), "deadlock");
        point.warn(format!(
            "{}: self-loops were added to {count}, the first at {}",
            input.place,
            state(first as usize)
        ));
    }
    if let Some([first, second]) = built.system.overlap() {
        point.warn(format!(
            "{}: this command and the one on line {second} can both fire in one state, so each gets an equal share",
            input.place.on_line(first)
        ));
    }
    let solving = Solving::new(&built.chain, key, point);
    match (metric, asked) {
        (_, Some((property, file))) => {
            let names = Names::new(&source, point)?.with_properties(&declared)?;
            let references = &Default::default();
            let (built, source, declared, names, file) = (&built, &source, &declared, &names, &file);
            checker::Checker { built, source, declared, names, solving, file, is_nested: false, references }
                .answer(&property)
                .at(&point.place(Param::Property))
        }
        (Metric::States, _) => Ok(built.space.len().into()),
        (Metric::Transitions, _) => Ok(built.chain.matrix.entries().into()),
        (Metric::Distribution, _) => solving.distribution(state),
        (Metric::Diagram, _) => {
            let mut drawing = Drawing::default();
            let weights =
                (0..built.space.len()).flat_map(|from| built.chain.matrix.row(from).map(|(_, weight)| weight));
            let digits = crate::number::Digits::for_results(weights, 3);
            for from in 0..built.space.len() {
                drawing.node(&state(from), &state(from), "state", None)?;
                built.chain.matrix.row(from).try_for_each(|(to, weight)| {
                    drawing.edge(&state(from), &state(to), &crate::number::brief(weight, digits.of(weight)), "solid")
                })?;
            }
            Ok(drawing.finish())
        }
        _ => Err(invalid!("`{metric}` is for a chain written in the manifest")
            .hint("for a PRISM file, give a `property` and ask for `value`")),
    }
}
