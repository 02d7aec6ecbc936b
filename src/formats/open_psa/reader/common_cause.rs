//! Common-cause groups. Each member becomes an OR of new events, one for each subgroup that can
//! fail together with it.

use super::Reader;
use super::names::Scope;
use crate::error::{Error, Result};
use crate::formats::open_psa::Source;
use crate::formats::open_psa::document::inner;
use crate::formats::open_psa::expression::{Expression, Operation};
use crate::formats::open_psa::share::{Model, Share};
use crate::input::xml::Element;
use crate::math::logic::Part;
use crate::math::numerics::ones;
use std::collections::BTreeMap;

/// The most members of a group that has an event for each subgroup: m members have 2ᵐ − 1.
const MAX_MEMBERS: usize = 12;

const MODELS: [(&str, Model); 4] = [
    ("beta-factor", Model::Beta),
    ("MGL", Model::GreekLetters),
    ("alpha-factor", Model::Alpha),
    ("phi-factor", Model::Phi),
];

/// The one child of a group that is called `wanted`.
fn child<'a>(group: &'a Element, wanted: &str) -> Result<&'a Element> {
    let mut found = group.children.iter().filter(|child| child.name == wanted);
    match (found.next(), found.next()) {
        (Some(child), None) => Ok(child),
        _ => Err(invalid!("the group needs one <{wanted}>").at(&group.place)),
    }
}

pub fn members(group: &Element) -> Result<&[Element]> {
    let members = &child(group, "members")?.children;
    match members
        .iter()
        .find(|member| member.name != "basic-event" || !member.children.is_empty())
    {
        Some(stranger) => Err(stranger.unsupported()),
        None => Ok(members),
    }
}

/// The factors, from the model's first level up to the highest that is given.
fn factors(
    reader: &mut Reader,
    group: &Element,
    scope: &Scope,
    model: Model,
    size: usize,
) -> Result<Vec<Expression>> {
    let first = match model {
        Model::Beta => size,
        Model::GreekLetters => 2,
        Model::Alpha | Model::Phi => 1,
    };
    let listed = group.children.iter().flat_map(|child| match &*child.name {
        "members" | "distribution" => &[],
        "factors" => &child.children[..],
        _ => std::slice::from_ref(child),
    });
    let mut by_level = BTreeMap::new();
    let mut level = first - 1;
    for factor in listed {
        if factor.name != "factor" {
            return Err(factor.unsupported());
        }
        // What is no number counts as 0, which is no level of any model.
        let stated = factor
            .optional("level")
            .map(|level| level.parse::<usize>().unwrap_or(0));
        level = match stated {
            Some(stated) if model != Model::Beta => stated,
            _ => level + 1,
        };
        if !(first..=size).contains(&level) {
            let levels = if first == size {
                "one <factor>".to_owned()
            } else {
                format!("levels from {first} to {size}")
            };
            return Err(invalid!("this group takes {levels}").at(&factor.place));
        }
        if stated.is_some_and(|stated| stated != level) {
            reader.warn(
                &factor.place,
                format!("a beta factor fails all {size} members at once, whatever its `level`"),
            );
        }
        let value = Expression::read(inner(factor)?, scope, reader)?;
        if by_level.insert(level, value).is_some() {
            return Err(invalid!("the group has two factors of level {level}").at(&factor.place));
        }
    }
    let highest = by_level.keys().copied().max().unwrap_or(first);
    match (first..=highest).find(|level| !by_level.contains_key(level)) {
        Some(level) => Err(invalid!("the group has no factor of level {level}")
            .hint("give it, even if it is 0")
            .at(&group.place)),
        None => Ok(by_level.into_values().collect()),
    }
}

fn model_of(group: &Element) -> Result<Model> {
    let stated = group.attribute("model")?;
    match MODELS.iter().find(|(name, _)| *name == stated) {
        Some(&(_, model)) => Ok(model),
        None => {
            let known = MODELS.map(|(name, _)| name);
            Err(Error::unknown("common-cause model", stated, known).at(&group.place))
        }
    }
}

/// The sets of members that can fail together. With a beta factor, they are each member alone and
/// all at once. Otherwise they are all the sets up to the highest level that has a factor.
fn subgroups(model: Model, size: usize, factor_count: usize) -> Vec<Vec<usize>> {
    let largest = match model {
        Model::Beta => {
            let alone = (0..size).map(|member| vec![member]);
            return alone.chain([(0..size).collect()]).collect();
        }
        // Its factors begin at level 2.
        Model::GreekLetters => factor_count + 1,
        Model::Alpha | Model::Phi => factor_count,
    };
    (1..1u64 << size)
        .filter(|set| set.count_ones() as usize <= largest)
        .map(|set| ones(set).collect())
        .collect()
}

/// Fills in the members' gates, which are numbered from `first_gate`.
pub fn expand(
    reader: &mut Reader,
    group: &Element,
    scope: &Scope,
    first_gate: usize,
) -> Result<()> {
    let place = &group.place;
    let model = model_of(group)?;
    let names = members(group)?
        .iter()
        .map(|member| member.attribute("name"))
        .collect::<Result<Vec<_>>>()?;
    let size = names.len();
    if size < 2 {
        return Err(invalid!("a common-cause group needs two members or more").at(place));
    }
    if size > MAX_MEMBERS && model != Model::Beta {
        return Err(
            invalid!("a group of this model is limited to {MAX_MEMBERS} members").at(place),
        );
    }
    let factors = factors(reader, group, scope, model, size)?;
    let total = inner(child(group, "distribution")?)
        .and_then(|element| Expression::read(element, scope, reader));
    let total = reader.add_parameter(
        String::new(),
        total.map_or_else(Source::Broken, Source::Expression),
        place,
    );
    // Subgroups of one size have the same share, so one parameter serves them all.
    let mut share_of_level = BTreeMap::new();
    for subgroup in subgroups(model, size, factors.len()) {
        let level = subgroup.len();
        let share = *share_of_level.entry(level).or_insert_with(|| {
            let share = Operation::Share(Share { model, size, level });
            let expression = Expression::Apply(share, factors.clone());
            reader.add_parameter(String::new(), Source::Expression(expression), place)
        });
        let member_names: Vec<_> = subgroup.iter().map(|&member| names[member]).collect();
        let name = format!("[{}]", member_names.join(" "));
        let product = Expression::Apply(
            Operation::CommonCause,
            vec![Expression::Parameter(share), Expression::Parameter(total)],
        );
        let event = reader.add_event(name, Source::Expression(product), place);
        for member in subgroup {
            let gate = &mut reader.tree.structure.gates[first_gate + member];
            gate.inputs.push(Part::Event(event));
        }
    }
    Ok(())
}
