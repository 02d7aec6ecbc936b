//! Joins a model's files into one tree of elements, and looks for attributes that nothing would
//! read.

use super::Extent;
use crate::error::{At, Result};
use crate::fingerprint::Fingerprint;
use crate::input::xml::{self, Element};
use crate::input::{Input, flag};
use std::collections::HashSet;
use std::sync::Arc;

const ROOT: &str = "opsa-mef";

/// In place of a pointer, for a file that is taken whole.
const WHOLE_FILE: &str = "";

/// Descriptions, and the parts of a model that no probability depends on.
const PASSED_OVER: &[&str] = &[
    "label",
    "attributes",
    "define-consequence",
    "define-consequence-group",
    "define-extern-library",
    "define-extern-function",
];

/// The definitions that only event trees need.
pub const OF_EVENT_TREES: &[&str] = &[
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-rule",
];

#[derive(Default)]
pub struct Document {
    /// The children of all the roots.
    pub elements: Vec<Element>,
    pub warnings: Vec<String>,
}

/// Where elements stand.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    /// Among the root's children, where a file counts once however often it is included.
    Top,
    Inner,
}

#[derive(Default)]
struct Joiner {
    also_passed_over: &'static [&'static str],
    /// The files whose definitions stand at the top level. Two files may include the same data.
    seen: HashSet<Fingerprint>,
    /// The elements and attributes that have had a warning.
    warned: HashSet<(String, String)>,
    warnings: Vec<String>,
}

pub fn read(inputs: &[Arc<Input>], extent: Extent) -> Result<Document> {
    let mut joiner = Joiner {
        also_passed_over: if extent == Extent::FaultTrees {
            OF_EVENT_TREES
        } else {
            &[]
        },
        ..Joiner::default()
    };
    let mut elements = Vec::new();
    for input in inputs {
        if joiner
            .seen
            .insert(Fingerprint::of((input.content(), WHOLE_FILE)))
        {
            let root = xml::root(input, ROOT)?;
            elements.extend(joiner.content(root.children, input, Level::Top)?);
        }
    }
    Ok(Document {
        elements,
        warnings: joiner.warnings,
    })
}

impl Joiner {
    /// What carries meaning among `elements` of `file`, with each include replaced by what it
    /// brings.
    fn content(
        &mut self,
        elements: Vec<Element>,
        file: &Input,
        level: Level,
    ) -> Result<Vec<Element>> {
        let mut kept = Vec::with_capacity(elements.len());
        let passed_over = [PASSED_OVER, self.also_passed_over];
        for mut element in elements.into_iter().filter(|element| {
            !passed_over
                .iter()
                .any(|names| names.contains(&&*element.name))
        }) {
            self.check_attributes(&element);
            if element.name != "include" {
                element.children = self.content(element.children, file, Level::Inner)?;
                kept.push(element);
                continue;
            }
            let target = element.included_name()?;
            let found = file.included.iter().find(|(name, _)| name == target);
            let (_, included) = found.ok_or_else(|| element.unsupported())?;
            let chosen = selection(&element, xml::parse(included)?)?;
            let is_repeated = level == Level::Top
                && !self
                    .seen
                    .insert(Fingerprint::of((included.content(), narrowing(&element))));
            if !is_repeated {
                kept.extend(self.content(chosen, included, level)?);
            }
        }
        Ok(kept)
    }

    fn check_attributes(&mut self, element: &Element) {
        let known = known_attributes(&element.name);
        for (key, _) in element
            .attributes
            .iter()
            .filter(|(key, _)| !known.contains(&key.as_str()))
        {
            if self.warned.insert((element.name.clone(), key.clone())) {
                let (place, name) = (&element.place, &element.name);
                self.warnings.push(format!(
                    "{place}: Open-PSA has no attribute `{key}` of <{name}>, so it is left unread"
                ));
            }
        }
    }
}

/// An include's pointer, unless it stands for the whole file.
fn narrowing(include: &Element) -> &str {
    include
        .optional("xpointer")
        .filter(|&pointer| pointer != "xpointer(/opsa-mef/*)")
        .unwrap_or(WHOLE_FILE)
}

/// The elements that an include takes from the file with this `root`.
fn selection(include: &Element, root: Element) -> Result<Vec<Element>> {
    if include
        .optional("parse")
        .is_some_and(|parse| parse != "xml")
    {
        return Err(invalid!("only XML can be included").at(&include.place));
    }
    let chosen = match include.optional("xpointer") {
        Some(pointer) => pointed_at(pointer, root).at(&include.place)?,
        None => vec![root],
    };
    let unwrapped = |element: Element| {
        if element.name == ROOT {
            element.children
        } else {
            vec![element]
        }
    };
    Ok(chosen.into_iter().flat_map(unwrapped).collect())
}

/// The elements at the end of a path of names, in which `*` stands for any name.
fn pointed_at(pointer: &str, root: Element) -> Result<Vec<Element>> {
    let is_step = |step: &str| {
        !step.is_empty()
            && step
                .chars()
                .all(|c| c.is_alphanumeric() || "-*".contains(c))
    };
    let path = pointer
        .strip_prefix("xpointer(/")
        .and_then(|rest| rest.strip_suffix(')'))
        .filter(|path| path.split('/').all(is_step));
    let Some(path) = path else {
        return Err(invalid!("the pointer `{pointer}` is not supported")
            .hint("write a path of element names, such as xpointer(/opsa-mef/*)"));
    };
    let mut chosen = vec![root];
    for (depth, step) in path.split('/').enumerate() {
        if depth > 0 {
            chosen = chosen
                .into_iter()
                .flat_map(|element| element.children)
                .collect();
        }
        chosen.retain(|element| step == "*" || step == element.name);
    }
    if chosen.is_empty() {
        return Err(invalid!(
            "the pointer `{pointer}` finds nothing in that file"
        ));
    }
    Ok(chosen)
}

fn known_attributes(element: &str) -> &'static [&'static str] {
    match element {
        "define-fault-tree" | "define-component" | "model-data" => &["name", "role"],
        "define-gate" | "define-basic-event" | "define-house-event" => &["name", "role"],
        "define-parameter" => &["name", "role", "unit"],
        "define-CCF-group" => &["name", "role", "model"],
        "define-substitution" | "event" => &["name", "type"],
        "define-event-tree"
        | "define-functional-event"
        | "define-sequence"
        | "define-branch"
        | "define-rule" => &["name"],
        "sequence" | "branch" | "rule" | "event-tree" | "test-initiating-event" => &["name"],
        "define-initiating-event" => &["name", "event-tree"],
        "test-functional-event" => &["name", "state"],
        "fork" => &["functional-event"],
        "path" => &["state"],
        "define-phase" => &["name", "time-fraction"],
        "set-house-event" => &["name", "direction"],
        "define-alignment" | "gate" | "basic-event" | "house-event" | "extern-function" => {
            &["name"]
        }
        "parameter" => &["name", "unit"],
        "system-mission-time" | "mission-time" => &["unit"],
        "constant" | "bool" | "int" | "float" => &["value"],
        "atleast" => &["min"],
        "cardinality" => &["min", "max"],
        "factor" => &["level"],
        "include" => &["file", "href", "xpointer", "parse"],
        _ => &[],
    }
}

/// The only child, if there is one.
pub fn only(element: &Element) -> Result<Option<&Element>> {
    match &element.children[..] {
        [] => Ok(None),
        [child] => Ok(Some(child)),
        [_, extra, ..] => Err(invalid!(
            "<{}> takes one element, and <{}> is a second",
            element.name,
            extra.name
        )
        .at(&extra.place)),
    }
}

/// The only child, which must be there.
pub fn inner(element: &Element) -> Result<&Element> {
    only(element)?.ok_or_else(|| invalid!("<{}> is empty", element.name).at(&element.place))
}

/// The children called `names`, of which there may be one each and no others.
pub fn parts<'a, const N: usize>(
    element: &'a Element,
    names: [&str; N],
) -> Result<[Option<&'a Element>; N]> {
    let mut parts = [None; N];
    for child in &element.children {
        let position = names
            .iter()
            .position(|name| *name == child.name)
            .ok_or_else(|| child.unsupported())?;
        if parts[position].replace(child).is_some() {
            return Err(
                invalid!("<{}> has a second <{}>", element.name, child.name).at(&child.place)
            );
        }
    }
    Ok(parts)
}

/// Refuses children of an element that takes none.
pub fn leaf(element: &Element) -> Result<&Element> {
    element
        .children
        .first()
        .map_or(Ok(element), |child| Err(child.unsupported()))
}

pub fn constant(element: &Element) -> Result<bool> {
    if !["constant", "bool"].contains(&&*element.name) {
        return Err(element.unsupported());
    }
    flag(leaf(element)?.attribute("value")?)
        .ok_or_else(|| invalid!("the value must be true or false").at(&element.place))
}
