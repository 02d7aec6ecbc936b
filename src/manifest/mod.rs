//! The files that users write: manifests, and the study that they belong to.

mod study;

pub use study::Study;

use crate::error::{At, Error, Place, Result};
use crate::input::Input;
use crate::input::yaml::{self, Content, Entry, Node};
use crate::model::{Formulas, Model, Registry};
use crate::number;
use std::sync::Arc;

/// The keys of a manifest, each with a line of help.
pub const KEYS: &[(&str, &str)] = &[
    ("title", "What the experiment shows."),
    (
        "source",
        "The item of this folder's study that it reproduces.",
    ),
    (
        "model",
        "The model's name. With none, the columns are formulas.",
    ),
    ("seed", "Keys the random numbers; 0 unless given."),
    (
        "tolerance",
        "The relative difference that `check` allows; unless given, 1e-9 or \
         the solver's stated error.",
    ),
    (
        "params",
        "Values for the model's parameters, and names of your own.",
    ),
    (
        "grid",
        "Axes. Every combination is a row, and the first axis varies slowest.",
    ),
    (
        "uncertain",
        "Laws for parameters and names, which `expected` and its like sample.",
    ),
    (
        "samples",
        "How many samples they take: 4096 unless given. With `precision`, their cap.",
    ),
    (
        "precision",
        "Takes samples until the 95% interval is within this share of the value.",
    ),
    ("where", "Keeps only the points at which this holds."),
    ("columns", "Measures, or names with expressions."),
    (
        "summary",
        "Makes the table a row for each group of its rows.",
    ),
    ("figures", "What to draw from the table."),
    (
        "claims",
        "What a publication says, to be judged against the results.",
    ),
];

/// A manifest whose top level is sound. Its expressions are still text.
#[derive(Clone)]
pub struct Manifest {
    pub root: Node,
    pub title: Option<String>,
    pub model: Arc<dyn Model>,
    pub seed: u64,
    pub tolerance: Option<f64>,
    pub columns: Vec<Entry>,
}

pub fn key_names(keys: &[(&'static str, &str)]) -> Vec<&'static str> {
    keys.iter().map(|(key, _)| *key).collect()
}

impl Manifest {
    pub fn parse(input: &Input, models: &Registry) -> Result<Self> {
        Self::from_node(yaml::parse(&input.text()?, &input.place)?, models)
    }

    pub fn from_node(root: Node, models: &Registry) -> Result<Self> {
        root.only(&key_names(KEYS))?;
        let model: Arc<dyn Model> = match root.get("model") {
            Some(name) => models.find(name.text()?).at(&name.place)?,
            None => Arc::new(Formulas),
        };
        let seed = root.get("seed").map(seed);
        let tolerance = root.get("tolerance").map(tolerance);
        Ok(Self {
            title: root.optional_text("title")?,
            model,
            seed: seed.transpose()?.unwrap_or(0),
            tolerance: tolerance.transpose()?,
            columns: match root.written("columns") {
                // A grid alone makes a table, as when it is read from a file.
                None if root.get("model").is_none()
                    && !root
                        .get("grid")
                        .map_or(Ok(&[][..]), Node::entries)?
                        .is_empty() =>
                {
                    Vec::new()
                }
                _ => columns(root.require("columns")?)?,
            },
            root,
        })
    }

    pub fn entries(&self, key: &str) -> Result<&[Entry]> {
        self.root.get(key).map_or(Ok(&[]), Node::entries)
    }

    pub fn items(&self, key: &str) -> &[Node] {
        self.root.get(key).map_or(&[], Node::items)
    }
}

/// Digits are tried first, since a float would round the largest seeds.
fn seed(node: &Node) -> Result<u64> {
    let text = node.text()?;
    let whole = number::parse(text)
        .filter(|&x| number::is_whole(x) && x >= 0.0)
        .map(|x| x as u64);
    let seed = text.parse().ok().or(number::with_radix(text)).or(whole);
    seed.ok_or_else(|| invalid!("the seed must be a whole number ≥ 0").at(&node.place))
}

fn tolerance(node: &Node) -> Result<f64> {
    let tolerance = number::parse(node.text()?).filter(|x| (0.0..1.0).contains(x));
    tolerance
        .ok_or_else(|| invalid!("the tolerance must be a number from 0 to below 1").at(&node.place))
}

/// Columns may be a mapping, a list of measures, or a list that mixes the two.
pub fn columns(node: &Node) -> Result<Vec<Entry>> {
    let mut columns = Vec::new();
    for item in node.items() {
        match &item.content {
            Content::Map(entries) => columns.extend_from_slice(entries),
            _ => columns.push(Entry {
                key: item.text()?.to_owned(),
                place: item.place.clone(),
                value: item.clone(),
            }),
        }
    }
    if columns.is_empty() {
        return Err(invalid!("there are no columns")
            .hint("name a measure, as in `columns: [reliability]`")
            .at(&node.place));
    }
    Ok(columns)
}

pub fn repeated(name: &str, place: &Place, first: &Place) -> Error {
    let error = invalid!("`{name}` is defined twice").at(place);
    if first.line == 0 {
        error
    } else {
        error.hint(format!(
            "it is already defined on line {}; keep one",
            first.line
        ))
    }
}
