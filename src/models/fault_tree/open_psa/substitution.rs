//! Substitutions: delete terms, recovery rules and exchange events, with the meaning that SCRAM gives them.
//!
//! One with no source is a constraint: the top event counts only where its hypothesis implies its target. One with a
//! source is a rule on minimal cut sets: where the hypothesis holds, the source's events give way to the target.

use super::document::{constant, inner, parts};
use super::names::Scope;
use super::reader::Reader;
use crate::error::{Place, Result};
use crate::input::xml::Element;
use crate::logic::{Circuit, CutSets, Signal, Solver};
use crate::models::structure::{Connective, Part};

/// The most cut sets that rules are applied to, since they take them one by one.
const MAX_CUT_SETS: usize = 100_000;

#[derive(Default)]
pub struct Substitutions {
    /// Gates that must hold.
    pub constraints: Vec<usize>,
    rules: Vec<Rule>,
    first: Option<Place>,
}

struct Rule {
    hypothesis: Vec<usize>,
    /// Whether the hypothesis needs all of its events, or any.
    needs_all: bool,
    source: Vec<usize>,
    target: Option<usize>,
    place: Place,
}

impl Rule {
    fn applies_to(&self, set: &[usize]) -> bool {
        let mut present = self.hypothesis.iter().map(|event| set.contains(event));
        if self.needs_all { present.all(|is| is) } else { present.any(|is| is) }
    }

    /// Whether the order in which the two are applied could matter.
    fn disturbs(&self, other: &Self) -> bool {
        self.target.is_some_and(|target| other.source.contains(&target))
            || self.source.iter().chain(&self.target).any(|event| other.hypothesis.contains(event))
    }
}

pub fn read(reader: &mut Reader, element: &Element, scope: &Scope) -> Result<()> {
    let place = &element.place;
    let [Some(hypothesis), source, Some(target)] = parts(element, ["hypothesis", "source", "target"])? else {
        return Err(invalid!("a substitution needs a <hypothesis> and a <target>").at(place));
    };
    let (hypothesis, target) = (inner(hypothesis)?, inner(target)?);
    reader.tree.substitutions.first.get_or_insert_with(|| place.clone());
    let Some(source) = source.filter(|source| !source.children.is_empty()) else {
        let (hypothesis, target) = (reader.part(hypothesis, scope)?, reader.part(target, scope)?);
        let unmet = reader.add_gate(Connective::Not, vec![hypothesis], place);
        reader.tree.substitutions.constraints.push(reader.tree.structure.gates.len());
        reader.add_gate(Connective::Or, vec![unmet, target], place);
        return Ok(());
    };
    let mut events =
        |elements: &[Element]| elements.iter().map(|own| event(reader, own, scope)).collect::<Result<Vec<_>>>();
    let rule = Rule {
        needs_all: hypothesis.name != "or",
        hypothesis: match &*hypothesis.name {
            "and" | "or" if !hypothesis.children.is_empty() => events(&hypothesis.children)?,
            _ => events(std::slice::from_ref(hypothesis))?,
        },
        source: events(&source.children)?,
        target: match &*target.name {
            "constant" if constant(target)? => None,
            "constant" => return Err(invalid!("a substitution with the target false takes no <source>").at(place)),
            _ => events(std::slice::from_ref(target))?.pop(),
        },
        place: place.clone(),
    };
    let rules = &mut reader.tree.substitutions.rules;
    if let Some(other) = rules.iter().find(|other| other.disturbs(&rule) || rule.disturbs(other)) {
        let other = &other.place;
        return Err(invalid!(
            "this substitution and the one at {other} change each other's events, so their order would matter"
        )
        .at(place));
    }
    rules.push(rule);
    Ok(())
}

fn event(reader: &mut Reader, element: &Element, scope: &Scope) -> Result<usize> {
    let named = match &*element.name {
        tag @ ("event" | "basic-event") => {
            Some(reader.named(tag, element.attribute("name")?, scope, &element.place)?)
        }
        _ => None,
    };
    match named.filter(|named| named.tag == "basic-event").map(|named| named.part) {
        Some(Part::Event(event)) => Ok(event),
        _ => Err(invalid!("a substitution with a <source> takes only basic events outside common-cause groups")
            .hint("its hypothesis may join them by one <and> or one <or>")
            .at(&element.place)),
    }
}

impl Substitutions {
    pub fn warning(&self) -> Option<String> {
        let effect = if self.rules.is_empty() {
            "the top event counts only where each hypothesis implies its target"
        } else {
            "they rewrite the minimal cut sets, and every measure is that of the rewritten sets"
        };
        self.first.as_ref().map(|place| format!("{place}: the substitutions are applied as in SCRAM: {effect}"))
    }

    /// Adds to `circuit` what the rules make of the function that `build` adds to one.
    pub fn rewritten(
        &self,
        build: impl Fn(&mut Circuit) -> Result<Signal>,
        circuit: &mut Circuit,
        max_nodes: usize,
    ) -> Result<Signal> {
        let Some(first) = self.rules.first() else { return build(circuit) };
        let mut original = Circuit::default();
        let top = build(&mut original)?;
        let sets = CutSets::new(&Solver::new(&original, top, max_nodes)?)?;
        let count = sets.sum(|_| 1.0);
        if count > MAX_CUT_SETS as f64 {
            return Err(invalid!(
                "a substitution with a <source> is limited to {MAX_CUT_SETS} cut sets, and there are {count}"
            )
            .at(&first.place));
        }
        let mut products = Vec::new();
        for mut set in sets.cheapest_first(|_| 1.0) {
            let rules: Vec<_> = self.rules.iter().filter(|rule| rule.applies_to(&set)).collect();
            set.retain(|event| !rules.iter().any(|rule| rule.source.contains(event)));
            set.extend(rules.iter().filter_map(|rule| rule.target));
            let events = set.into_iter().map(|event| circuit.event(event)).collect();
            products.push(circuit.and(events));
        }
        Ok(circuit.or(products))
    }
}
