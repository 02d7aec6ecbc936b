//! GreatSPN's project files, for nets with no colours, read as its editor hands them to its solvers.

mod general;
mod syntax;
mod terms;

use crate::error::{At, Error, Result, abridged};
use crate::input::Input;
use crate::input::xml::{self, Element};
use crate::math::net::{Activity, Delay, Net};
use crate::math::term::{Binary, Term, Unary};
use crate::model::{Arguments, Fields, Offer, ParameterId, Standing};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use syntax::Expression;
use terms::{Arithmetic, Terms, Written};

/// Elements that bear on no answer. A colour class matters only through a coloured place, which is refused.
const HARMLESS_ELEMENTS: [&str; 4] = ["text-box", "image", "color-class", "color-var"];
/// Attributes that concern only the drawing, the editor, or the composition of nets.
#[rustfmt::skip]
const HARMLESS_ATTRIBUTES: [&str; 15] = [
    "x", "y", "magnets", "head-magnet", "tail-magnet", "rotation", "width", "height", "broken", "text-size",
    "alt-name-fn", "shown-as", "superposition-tags", "partition", "last-binding",
];

fn is_constant(element: &Element) -> bool {
    ["constant", "template"].contains(&&*element.name)
}

fn pages(root: &Element) -> impl Iterator<Item = (&str, &Element)> {
    root.children
        .iter()
        .filter(|page| page.name == "gspn")
        .map(|page| (page.optional("name").unwrap_or(""), page))
}

/// The constants and templates of the pages that are `wanted`, or of all if none of those is there.
pub fn offers(input: &Input, wanted: &[String]) -> Result<Vec<Offer>> {
    let root = xml::root(input, "project")?;
    let is_wanted = |title: &str| wanted.iter().any(|own| own == title);
    let takes_all = !pages(&root).any(|(title, _)| is_wanted(title));
    let chosen = pages(&root).filter(|(title, _)| takes_all || is_wanted(title));
    let offer = |element: &Element| {
        Ok(Offer {
            name: element.attribute("name")?.to_owned(),
            kind: "constant",
            standing: Standing::open_if(element.name == "template"),
        })
    };
    chosen
        .flat_map(|(_, page)| page.descendants())
        .filter(|element| is_constant(element))
        .map(offer)
        .collect()
}

fn page<'a>(root: &'a Element, key: ParameterId, point: &dyn Arguments) -> Result<&'a Element> {
    let (titles, pages): (Vec<_>, Vec<_>) = pages(root).unzip();
    match (
        point.optional(key)?.map(|page| page.to_string()),
        &pages[..],
    ) {
        (None, [page]) => Ok(page),
        (None, []) => Err(invalid!("the project has no net").at(&root.place)),
        (None, _) => Err(invalid!(
            "the project has {} nets: {}",
            pages.len(),
            abridged(&titles.join(", "))
        )
        .hint("choose one with `page`")
        .at(&root.place)),
        (Some(wanted), _) => match titles.iter().position(|title| *title == wanted) {
            Some(position) => Ok(pages[position]),
            None if let Some(other) = root
                .children
                .iter()
                .find(|page| page.optional("name") == Some(&wanted)) =>
            {
                Err(invalid!(
                    "the page `{wanted}` is a <{}>, and only a <gspn> is read",
                    other.name
                )
                .at(&other.place))
            }
            None => Err(Error::unknown("page", &wanted, &titles).at(&point.place(key))),
        },
    }
}

/// The attributes that are read, for an element that is.
fn meaningful_attributes(element: &Element) -> Result<&'static [&'static str]> {
    Ok(match &*element.name {
        "place" => &["name", "marking", "type", "domain"],
        "transition" => &[
            "name", "type", "delay", "weight", "priority", "nservers", "guard",
        ],
        "arc" => &["head", "tail", "kind", "type", "mult", "multiplicity"],
        "constant" | "template" => &["name", "value", "consttype", "type", "domain"],
        _ => return Err(element.unsupported()),
    })
}

/// Warnings for what nothing reads, and is not known to be harmless.
fn unread(elements: &[&Element]) -> Result<Vec<String>> {
    let (mut seen, mut warnings) = (BTreeSet::new(), Vec::new());
    for element in elements {
        let meaningful = meaningful_attributes(element)?;
        let is_known = |key: &str| {
            let is_label_position = ["-x", "-y", "-k"]
                .iter()
                .any(|ending| key.ends_with(ending));
            meaningful.contains(&key) || HARMLESS_ATTRIBUTES.contains(&key) || is_label_position
        };
        let attributes = element.attributes.iter().filter(|(key, _)| !is_known(key));
        let children = element
            .children
            .iter()
            .filter(|child| child.name != "point");
        let strangers = attributes.map(|(key, _)| format!("the attribute `{key}`"));
        for stranger in
            strangers.chain(children.map(|child| format!("the element <{}>", child.name)))
        {
            if seen.insert((&element.name, stranger.clone())) {
                warnings.push(format!(
                    "{}: {stranger} of <{}> is not known, and is left unread",
                    element.place, element.name
                ));
            }
        }
    }
    Ok(warnings)
}

fn count(terms: &Terms, element: &Element, key: &str, default: &str) -> Result<i32> {
    let count = terms
        .attribute(element, key, default, Arithmetic::Whole)?
        .constant();
    let count = count.filter(|x| x.fract() == 0.0 && (0.0..2e9).contains(x));
    count
        .map(|x| x as i32)
        .ok_or_else(|| invalid!("`{key}` must be a whole number ≥ 0").at(&element.place))
}

/// The attribute that has one of two names, the second being that of older versions.
fn either<'a>(element: &Element, names: [&'a str; 2]) -> Result<&'a str> {
    match names.map(|name| element.optional(name)) {
        [Some(new), Some(old)] if new != old => Err(invalid!(
            "`{}` and `{}` mean the same, and differ here",
            names[0],
            names[1]
        )
        .at(&element.place)),
        [None, Some(_)] => Ok(names[1]),
        _ => Ok(names[0]),
    }
}

/// A transition's arcs, each as a place and a weight. Parallel arcs are added up.
#[derive(Clone, Default)]
struct Arcs {
    inputs: Vec<(usize, Term)>,
    outputs: Vec<(usize, Term)>,
    inhibitors: Vec<(usize, Term)>,
}

impl Arcs {
    /// The most that can be parallel, so that their sum stays shallow.
    const MAX_PARALLEL: usize = 100;

    fn read(elements: &[&Element], transitions: &[&Element], terms: &Terms) -> Result<Vec<Self>> {
        let mut numbers = FxHashMap::default();
        for (number, transition) in transitions.iter().enumerate() {
            let name = transition.attribute("name")?;
            if numbers.insert(name, number).is_some() {
                return Err(invalid!("`{name}` is defined twice").at(&transition.place));
            }
        }
        let (mut all, mut parallel) = (
            vec![Self::default(); transitions.len()],
            FxHashMap::default(),
        );
        for &arc in elements {
            let kind = arc
                .attribute(either(arc, ["kind", "type"])?)?
                .to_uppercase();
            let [place, transition] = if kind == "OUTPUT" {
                ["head", "tail"]
            } else {
                ["tail", "head"]
            };
            let (place, transition) = (
                terms.place(arc.attribute(place)?).at(&arc.place)?,
                arc.attribute(transition)?,
            );
            let names = || {
                transitions
                    .iter()
                    .filter_map(|known| known.optional("name"))
            };
            let &number = numbers
                .get(transition)
                .ok_or_else(|| Error::unknown("transition", transition, names()).at(&arc.place))?;
            let weight = terms.attribute(
                arc,
                either(arc, ["mult", "multiplicity"])?,
                "1",
                Arithmetic::Whole,
            )?;
            if weight
                .constant()
                .is_some_and(|x| x.fract() != 0.0 || !(0.0..1e9).contains(&x))
            {
                return Err(invalid!("the multiplicity must be a whole number ≥ 0").at(&arc.place));
            }
            let arcs = match kind.as_str() {
                "INPUT" => &mut all[number].inputs,
                "OUTPUT" => &mut all[number].outputs,
                "INHIBITOR" => {
                    if weight.constant() == Some(0.0) {
                        terms.warn(
                            &arc.place,
                            format!("an inhibitor arc of weight 0 never lets `{transition}` fire"),
                        );
                    }
                    all[number].inhibitors.push((place, weight));
                    continue;
                }
                _ => return Err(invalid!("the arc kind `{kind}` is not supported").at(&arc.place)),
            };
            let (position, seen) = parallel
                .entry((number, place, kind))
                .or_insert((arcs.len(), 0));
            *seen += 1;
            match arcs.get_mut(*position) {
                None => arcs.push((place, weight)),
                Some((_, sum)) if *seen <= Self::MAX_PARALLEL => {
                    *sum = Term::binary(Binary::Add, sum.clone(), weight)
                }
                Some(_) => {
                    return Err(
                        invalid!("more than {} arcs are parallel", Self::MAX_PARALLEL)
                            .at(&arc.place),
                    );
                }
            }
        }
        Ok(all)
    }

    /// How many times over the transition is enabled, if any input arc tells. One of weight 0 sets no limit.
    fn degree(&self) -> Option<Term> {
        let unlimited = Term::Constant(f64::INFINITY);
        let limit = |(place, weight): &(usize, Term)| {
            let times = Term::unary(
                Unary::Floor,
                Term::binary(Binary::Divide, Term::Variable(*place), weight.clone()),
            );
            Term::conditional(weight.clone(), times, unlimited.clone())
        };
        let inputs: Vec<_> = self
            .inputs
            .iter()
            .filter(|(_, weight)| weight.constant() != Some(0.0))
            .collect();
        let degree = inputs
            .iter()
            .copied()
            .map(limit)
            .reduce(|a, b| Term::binary(Binary::Min, a, b))?;
        if inputs.iter().any(|(_, weight)| weight.constant().is_some()) {
            return Some(degree);
        }
        Some(Term::conditional(
            Term::binary(Binary::Less, degree.clone(), unlimited),
            degree,
            Term::TRUE,
        ))
    }
}

/// The rate of an exponential transition. It serves as many sets of tokens at once as it has servers, but GreatSPN
/// gives it one server unless its rate is a bare number or a real constant. Such a one is added to `reduced`.
fn rate<'a>(
    element: &'a Element,
    arcs: &Arcs,
    terms: &Terms,
    reduced: &mut Vec<&'a Element>,
) -> Result<Term> {
    let written = Written::read(element, "delay", "1")?;
    let rate = terms.whole_term(&written, Arithmetic::Real)?;
    let servers = terms.attribute(element, "nservers", "Infinite", Arithmetic::Whole)?;
    if servers
        .constant()
        .is_some_and(|x| x < 1.0 || x.floor() != x)
    {
        return Err(
            invalid!("`nservers` must be a whole number above 0, or Infinite").at(&element.place),
        );
    }
    let Some(degree) = arcs.degree().filter(|_| servers != Term::TRUE) else {
        return Ok(rate);
    };
    let is_plain = match &written.expression {
        Expression::Name(name) => terms
            .constant(name)?
            .is_some_and(|own| own.arithmetic == Arithmetic::Real),
        _ => crate::number::parse(written.text).is_some(),
    };
    if !is_plain {
        reduced.push(element);
        return Ok(rate);
    }
    let busy = if servers.constant() == Some(f64::INFINITY) {
        degree
    } else {
        Term::binary(Binary::Min, degree, servers)
    };
    Ok(Term::binary(Binary::Multiply, rate, busy))
}

fn activity<'a>(
    element: &'a Element,
    arcs: Arcs,
    terms: &Terms,
    reduced: &mut Vec<&'a Element>,
) -> Result<Activity> {
    let delay = match element.attribute("type")?.to_uppercase().as_str() {
        "EXP" => Delay::Exponential(rate(element, &arcs, terms, reduced)?),
        "IMM" => Delay::Instant {
            weight: terms.attribute(element, "weight", "1", Arithmetic::Real)?,
            priority: count(terms, element, "priority", "1")? as usize,
        },
        "GEN" => {
            if element
                .optional("nservers")
                .is_some_and(|servers| !["", "1"].contains(&servers))
            {
                terms.warn(
                    &element.place,
                    "a general transition has one server, whatever its `nservers` says".to_owned(),
                );
            }
            general::delay(&Written::read(element, "delay", "I[1]")?, terms)?
        }
        other => {
            return Err(
                invalid!("the transition type `{other}` is not supported").at(&element.place)
            );
        }
    };
    let mut activity = Activity::new(element.attribute("name")?, delay, &element.place);
    terms
        .attribute(element, "guard", "True", Arithmetic::Real)?
        .conjuncts(&mut activity.conditions);
    arcs.inputs
        .into_iter()
        .for_each(|(place, tokens)| activity.take(place, tokens));
    arcs.outputs
        .into_iter()
        .for_each(|(place, tokens)| activity.cases[0].add(place, tokens));
    let below = |(place, tokens)| Term::binary(Binary::Less, Term::Variable(place), tokens);
    activity
        .conditions
        .extend(arcs.inhibitors.into_iter().map(below));
    Ok(activity)
}

/// The net on the page that the parameter `page_key` names.
pub fn read(input: &Input, page_key: ParameterId, point: &dyn Arguments) -> Result<Net> {
    let root = xml::root(input, "project")?;
    let page = page(&root, page_key, point)?;
    let ungrouped = page.children.iter().flat_map(|group| match &*group.name {
        "nodes" | "edges" => &group.children[..],
        _ => std::slice::from_ref(group),
    });
    let elements: Vec<_> = ungrouped
        .filter(|element| !HARMLESS_ELEMENTS.contains(&&*element.name))
        .collect();
    let mut net = Net::default();
    net.warnings = unread(&elements)?;
    let of = |kind: &str| {
        elements
            .iter()
            .copied()
            .filter(|element| element.name == kind)
            .collect::<Vec<_>>()
    };
    let (constants, places, transitions) = (
        [of("constant"), of("template")].concat(),
        of("place"),
        of("transition"),
    );
    let terms = Terms::new(&constants, &places, point)?;
    for &element in &places {
        let name = element.attribute("name")?;
        if element
            .optional("domain")
            .is_some_and(|domain| !domain.is_empty())
            || element
                .optional("type")
                .is_some_and(|kind| kind != "DISCRETE")
        {
            return Err(invalid!(
                "the place `{name}` is coloured or continuous, which is not supported"
            )
            .at(&element.place));
        }
        net.add_place(name, count(&terms, element, "marking", "0")?);
    }
    if places.is_empty() {
        return Err(invalid!("the net has no places").at(&page.place));
    }
    let mut reduced = Vec::new();
    for (element, arcs) in transitions
        .iter()
        .zip(Arcs::read(&of("arc"), &transitions, &terms)?)
    {
        net.activities
            .push(activity(element, arcs, &terms, &mut reduced)?);
    }
    if let Some(first) = reduced.first() {
        let names = abridged(
            &reduced
                .iter()
                .filter_map(|own| own.optional("name"))
                .collect::<Vec<_>>()
                .join(", "),
        );
        let rule = "GreatSPN gives one server to a transition whose rate is not a bare number or a real constant";
        terms.warn(
            &first.place,
            format!("{rule}, and so it is here for {names}; nservers=\"1\" says so"),
        );
    }
    net.warnings.extend(terms.warnings.take());
    let valued = |element: &&Element| {
        let name = element.optional("name")?;
        Some((name.to_owned(), terms.constant(name).ok()??.value))
    };
    net.constants = constants.iter().filter_map(valued).collect();
    Ok(net)
}
