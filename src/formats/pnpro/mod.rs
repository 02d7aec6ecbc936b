//! GreatSPN's project files, for nets with no colours, read as its editor hands them to its
//! solvers.

mod arcs;
mod general;
mod syntax;
mod terms;

use crate::error::{Error, Result, abridged};
use crate::input::Input;
use crate::input::xml::{self, Element};
use crate::math::net::{Activity, Delay, Net};
use crate::math::term::{Binary, Term};
use crate::model::{Arguments, Fields, Offer, ParameterId, Standing};
use crate::number;
use arcs::Arcs;
use std::collections::BTreeSet;
use syntax::Expression;
use terms::{Arithmetic, Terms, Written};

/// Elements that bear on no answer. A colour class matters only through a coloured place, which is
/// refused.
const HARMLESS_ELEMENTS: [&str; 4] = ["text-box", "image", "color-class", "color-var"];
/// Attributes that concern only the drawing, the editor, or the composition of nets.
const HARMLESS_ATTRIBUTES: [&str; 15] = [
    "x",
    "y",
    "magnets",
    "head-magnet",
    "tail-magnet",
    "rotation",
    "width",
    "height",
    "broken",
    "text-size",
    "alt-name-fn",
    "shown-as",
    "superposition-tags",
    "partition",
    "last-binding",
];
/// A marking or a priority must be below this, so that it fits an `i32`.
const MAX_COUNT: f64 = 2e9;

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

/// The page that the parameter `key` names, or the only one.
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
    let mut seen = BTreeSet::new();
    let mut warnings = Vec::new();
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
    let count = count.filter(|x| x.fract() == 0.0 && (0.0..MAX_COUNT).contains(x));
    count
        .map(|x| x as i32)
        .ok_or_else(|| invalid!("`{key}` must be a whole number ≥ 0").at(&element.place))
}

/// The rate of an exponential transition: the written rate times min(degree, servers), as it serves
/// that many sets of tokens at once. But GreatSPN gives it one server unless its rate is a bare
/// number or a real constant. Such a one is added to `reduced`.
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
    if servers == Term::Constant(1.0) {
        return Ok(rate);
    }
    let Some(degree) = arcs.degree() else {
        return Ok(rate);
    };
    let is_plain = match &written.expression {
        Expression::Name(name) => terms
            .constant(name)?
            .is_some_and(|own| own.arithmetic == Arithmetic::Real),
        _ => number::parse(written.text).is_some(),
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
    for (place, tokens) in arcs.inputs {
        activity.take(place, tokens);
    }
    for (place, tokens) in arcs.outputs {
        activity.cases[0].add(place, tokens);
    }
    for (place, tokens) in arcs.inhibitors {
        let is_below = Term::binary(Binary::Less, Term::Variable(place), tokens);
        activity.conditions.push(is_below);
    }
    Ok(activity)
}

/// One warning for all the transitions that are `reduced` to one server.
fn warn_of_one_server(reduced: &[&Element], terms: &Terms) {
    let Some(first) = reduced.first() else {
        return;
    };
    let names: Vec<_> = reduced
        .iter()
        .filter_map(|own| own.optional("name"))
        .collect();
    let message = format!(
        "GreatSPN gives one server to a transition whose rate is not a bare number or a real \
         constant, and so it is here for {}; nservers=\"1\" says so",
        abridged(&names.join(", "))
    );
    terms.warn(&first.place, message);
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
    let constants = [of("constant"), of("template")].concat();
    let places = of("place");
    let transitions = of("transition");
    let terms = Terms::new(&constants, &places, point)?;
    for &element in &places {
        let name = element.attribute("name")?;
        let is_coloured = element
            .optional("domain")
            .is_some_and(|domain| !domain.is_empty());
        let is_continuous = element
            .optional("type")
            .is_some_and(|kind| kind != "DISCRETE");
        if is_coloured || is_continuous {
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
    let all_arcs = Arcs::read(&of("arc"), &transitions, &terms)?;
    let mut reduced = Vec::new();
    for (element, arcs) in transitions.iter().zip(all_arcs) {
        net.activities
            .push(activity(element, arcs, &terms, &mut reduced)?);
    }
    warn_of_one_server(&reduced, &terms);
    net.warnings.extend(terms.warnings.take());
    let valued = |element: &&Element| {
        let name = element.optional("name")?;
        Some((name.to_owned(), terms.constant(name).ok()??.value))
    };
    net.constants = constants.iter().filter_map(valued).collect();
    Ok(net)
}
