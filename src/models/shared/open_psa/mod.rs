//! What an Open-PSA model means at one point.

mod built_in;
mod deviate;
mod instance;
mod periodic_test;
mod phase;
mod probe;
mod values;

pub use instance::{Instance, Prepared};

use crate::error::Result;
use crate::expr::Value;
use crate::formats::open_psa::{Extent, OpenPsa, Quantity, Rule, Source};
use crate::input::Input;
use crate::math::logic::{Circuit, CutSets, Signal, Solver};
use crate::model::work::Cache;
use crate::model::{Arguments, Fields, Offer, ParameterId, Standing};
use crate::models::shared::gates;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most cut sets that rules are applied to, since they take them one by one.
const MAX_CUT_SETS: usize = 100_000;

pub fn files(value: &Value) -> Vec<Arc<Input>> {
    value
        .items()
        .iter()
        .filter_map(Value::as_file)
        .cloned()
        .collect()
}

/// Files are read for the names that they offer, and then again at each point.
pub fn parsed(inputs: &[Arc<Input>], extent: Extent, cache: &Cache) -> Result<Arc<Prepared>> {
    let size = inputs.iter().map(|input| input.bytes.len()).sum();
    cache.shared((inputs, extent as u8), || {
        Ok((Prepared::new(OpenPsa::read(inputs, extent)?), size))
    })
}

/// The names that a manifest may set.
pub fn offers(tree: &OpenPsa) -> impl Iterator<Item = Offer> {
    let offer = |kind| {
        move |own: &Quantity| Offer {
            name: own.name.clone(),
            kind,
            standing: Standing::open_if(matches!(own.source, Source::Open(_))),
        }
    };
    let parameters = tree
        .parameters
        .iter()
        .filter(|own| !own.name.is_empty())
        .map(offer("parameter"));
    let phase = tree.phases.first().map(|_| phase::offer());
    parameters
        .chain(tree.events.iter().map(offer("event")))
        .chain(phase)
}

/// The top gate at a point, which may name it under `key`.
pub fn top(tree: &OpenPsa, point: &dyn Arguments, key: impl Into<ParameterId>) -> Result<usize> {
    let key = key.into();
    if let Some(flaw) = &tree.flaw
        && !point.has(key)?
    {
        return Err(flaw.clone());
    }
    let top = gates::top(&tree.structure, point, key)?;
    check_sound(
        tree,
        tree.substitutions.constraints.iter().copied().chain([top]),
    )?;
    Ok(top)
}

/// Reports a gate under `roots` that could not be read.
pub fn check_sound(tree: &OpenPsa, roots: impl IntoIterator<Item = usize>) -> Result<()> {
    if tree.broken.is_empty() {
        return Ok(());
    }
    let needed = tree.structure.ordered(roots)?;
    needed
        .iter()
        .find_map(|gate| tree.broken.get(gate))
        .cloned()
        .map_or(Ok(()), Err)
}

/// Adds an event to a circuit, or its setting if it is a house event.
pub fn event_signal(houses: &BTreeMap<usize, bool>, circuit: &mut Circuit, event: usize) -> Signal {
    match houses.get(&event) {
        Some(&set) => Signal::FALSE.negated_if(set),
        None => circuit.event(event),
    }
}

/// Adds the gate `top` to a circuit, with the house events set and the substitutions applied.
pub fn signal(
    tree: &OpenPsa,
    top: usize,
    houses: &BTreeMap<usize, bool>,
    circuit: &mut Circuit,
    max_nodes: usize,
) -> Result<Signal> {
    let event = |circuit: &mut Circuit, event| event_signal(houses, circuit, event);
    let constrained = |circuit: &mut Circuit| {
        let roots = [&[top], &tree.substitutions.constraints[..]].concat();
        let signals = tree.structure.signals(&roots, circuit, event)?;
        Ok(circuit.and(roots.iter().map(|&root| signals[root]).collect()))
    };
    rewritten(&tree.substitutions.rules, constrained, circuit, max_nodes)
}

/// Adds to `circuit` what the rules make of the function that `build` adds to one.
///
/// In each minimal cut set, every rule whose hypothesis holds takes out its source events and puts
/// in its target. The result is the OR of the new sets.
fn rewritten(
    rules: &[Rule],
    build: impl Fn(&mut Circuit) -> Result<Signal>,
    circuit: &mut Circuit,
    max_nodes: usize,
) -> Result<Signal> {
    let Some(first) = rules.first() else {
        return build(circuit);
    };
    let mut original = Circuit::default();
    let top = build(&mut original)?;
    let sets = CutSets::new(&Solver::new(&original, top, max_nodes)?)?;
    let count = sets.sum(|_| 1.0);
    if count > MAX_CUT_SETS as f64 {
        return Err(invalid!(
            "a substitution with a <source> is limited to {MAX_CUT_SETS} cut sets, and there \
             are {count}"
        )
        .at(&first.place));
    }
    let mut products = Vec::new();
    for mut set in sets.cheapest_first(|_| 1.0) {
        let rules: Vec<_> = rules.iter().filter(|rule| applies_to(rule, &set)).collect();
        set.retain(|event| !rules.iter().any(|rule| rule.source.contains(event)));
        set.extend(rules.iter().filter_map(|rule| rule.target));
        let events = set.into_iter().map(|event| circuit.event(event)).collect();
        products.push(circuit.and(events));
    }
    Ok(circuit.or(products))
}

fn applies_to(rule: &Rule, set: &[usize]) -> bool {
    let is_present = |event: &usize| set.contains(event);
    if rule.needs_all {
        rule.hypothesis.iter().all(is_present)
    } else {
        rule.hypothesis.iter().any(is_present)
    }
}
