//! Substitutions: delete terms, recovery rules and exchange events, with the meaning that SCRAM
//! gives them.
//!
//! One with no source is a constraint: the top event counts only where its hypothesis implies its
//! target. One with a source is a rule on minimal cut sets: where the hypothesis holds, the
//! source's events give way to the target.

use super::names::Scope;
use super::{Kind, Reader};
use crate::error::{Place, Result};
use crate::formats::open_psa::document::{constant, inner, parts};
use crate::formats::open_psa::{Rule, Substitutions};
use crate::input::xml::Element;
use crate::math::logic::{Connective, Part};

impl Rule {
    /// Whether the order in which the two are applied could matter.
    fn disturbs(&self, other: &Self) -> bool {
        self.target
            .is_some_and(|target| other.source.contains(&target))
            || self
                .source
                .iter()
                .chain(&self.target)
                .any(|event| other.hypothesis.contains(event))
    }
}

/// A `<define-substitution>`.
pub fn read(reader: &mut Reader, element: &Element, scope: &Scope) -> Result<()> {
    let place = &element.place;
    let [Some(hypothesis), source, Some(target)] =
        parts(element, ["hypothesis", "source", "target"])?
    else {
        return Err(invalid!("a substitution needs a <hypothesis> and a <target>").at(place));
    };
    let hypothesis = inner(hypothesis)?;
    let target = inner(target)?;
    reader
        .tree
        .substitutions
        .first
        .get_or_insert_with(|| place.clone());
    let Some(source) = source.filter(|source| !source.children.is_empty()) else {
        let hypothesis = reader.part(hypothesis, scope)?;
        let target = reader.part(target, scope)?;
        add_constraint(reader, hypothesis, target, place);
        return Ok(());
    };
    let mut events = |elements: &[Element]| {
        elements
            .iter()
            .map(|own| event(reader, own, scope))
            .collect::<Result<Vec<_>>>()
    };
    let rule = Rule {
        needs_all: hypothesis.name != "or",
        hypothesis: match &*hypothesis.name {
            "and" | "or" if !hypothesis.children.is_empty() => events(&hypothesis.children)?,
            _ => events(std::slice::from_ref(hypothesis))?,
        },
        source: events(&source.children)?,
        target: match &*target.name {
            "constant" if constant(target)? => None,
            "constant" => {
                return Err(
                    invalid!("a substitution with the target false takes no <source>").at(place),
                );
            }
            _ => events(std::slice::from_ref(target))?.pop(),
        },
        place: place.clone(),
    };
    let rules = &mut reader.tree.substitutions.rules;
    if let Some(other) = rules
        .iter()
        .find(|other| other.disturbs(&rule) || rule.disturbs(other))
    {
        let other = &other.place;
        return Err(invalid!(
            "this substitution and the one at {other} change each other's events, so their \
             order would matter"
        )
        .at(place));
    }
    rules.push(rule);
    Ok(())
}

/// Adds the gate `not hypothesis or target` to those that must hold.
fn add_constraint(reader: &mut Reader, hypothesis: Part, target: Part, place: &Place) {
    let unmet = reader.add_gate(Connective::Not, vec![hypothesis], place);
    let gate = reader.tree.structure.gates.len();
    reader.add_gate(Connective::Or, vec![unmet, target], place);
    reader.tree.substitutions.constraints.push(gate);
}

/// The number of a basic event that a rule names.
fn event(reader: &mut Reader, element: &Element, scope: &Scope) -> Result<usize> {
    if let tag @ ("event" | "basic-event") = element.name.as_str() {
        let named = reader.named(tag, element.attribute("name")?, scope, &element.place)?;
        if named.kind == Kind::BasicEvent
            && let Part::Event(event) = named.part
        {
            return Ok(event);
        }
    }
    let error = invalid!(
        "a substitution with a <source> takes only basic events outside common-cause groups"
    );
    Err(error
        .hint("its hypothesis may join them by one <and> or one <or>")
        .at(&element.place))
}

impl Substitutions {
    pub fn warning(&self) -> Option<String> {
        let effect = if self.rules.is_empty() {
            "the top event counts only where each hypothesis implies its target"
        } else {
            "they rewrite the minimal cut sets, and every measure is that of the rewritten sets"
        };
        self.first
            .as_ref()
            .map(|place| format!("{place}: the substitutions are applied as in SCRAM: {effect}"))
    }
}
