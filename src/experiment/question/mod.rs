//! The experiment that some settings and measures stand for.

mod sections;

pub use sections::split_at_commas;

use super::draft::{Draft, Uses};
use super::{Experiment, data};
use crate::error::{Place, Result, abridged};
use crate::input::yaml::{Content, Entry, Node};
use crate::manifest::Manifest;
use crate::model::Declaration;
use crate::model::work::Engine;
use crate::program::Folder;
use sections::Sections;

#[derive(Clone, Copy)]
pub enum Settings<'a> {
    /// Each is `name=value` or `name~law`.
    Words(&'a [&'a str]),
    Values(&'a [(&'a str, serde_json::Value)]),
}

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub model: &'a str,
    pub settings: Settings<'a>,
    pub measures: &'a [&'a str],
    pub seed: u64,
}

/// The column for `NAME=EXPRESSION`, or for an expression that is its own name. Messages put `flag`
/// before it.
fn column(measure: &str, flag: &str) -> Entry {
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let (name, text) = match measure.split_once('=') {
        Some((name, text)) if is_name(name.trim()) && !text.starts_with('=') => (name, text),
        _ => (measure, measure),
    };
    let place = Place::file(&format!("{flag}{}", abridged(measure)));
    Node::entry(name.trim(), Content::Scalar(text.trim().to_owned()), &place)
}

/// The manifest, as it would have been read from YAML. If it `is_sampled`, the settings `samples`
/// and `precision` are its own keys, whatever the model has of those names.
fn manifest_of(question: &Question, declaration: &Declaration, is_sampled: bool) -> Result<Node> {
    let Question {
        model,
        settings,
        measures,
        seed,
    } = *question;
    let (sections, flag) = match settings {
        Settings::Words(words) => (sections::of_words(words, declaration)?, "-m "),
        Settings::Values(values) => (sections::of_values(values, declaration)?, ""),
    };
    let Sections {
        params,
        grid,
        uncertain,
        keys,
    } = sections;
    let (sampling, params): (Vec<_>, _) = params
        .into_iter()
        .partition(|entry| is_sampled && ["samples", "precision"].contains(&&*entry.key));
    let columns = measures
        .iter()
        .flat_map(|measure| split_at_commas(measure))
        .map(|measure| column(measure, flag))
        .collect();
    let sections = [
        ("model", Content::Scalar(model.to_owned())),
        ("seed", Content::Scalar(seed.to_string())),
        ("params", Content::Map(params)),
        ("grid", Content::Map(grid)),
        ("columns", Content::Map(columns)),
    ];
    let content = Content::Map(
        sections
            .into_iter()
            .chain((!uncertain.is_empty()).then_some(("uncertain", Content::Map(uncertain))))
            .map(|(key, content)| Node::entry(key, content, &Place::default()))
            .chain(sampling)
            .chain(keys)
            .collect(),
    );
    Ok(Node::new(content, &Place::default()))
}

impl Question<'_> {
    pub fn experiment(&self, engine: &Engine) -> Result<Experiment> {
        let models = &engine.models;
        let model = models.find(self.model)?;
        let draft = |is_sampled: bool| {
            let root = manifest_of(self, model.declaration(), is_sampled)?;
            let manifest = Manifest::from_node(root, models)?;
            Draft::new(manifest, Folder::default(), &data::NoLibrary, engine)
        };
        match draft(false)? {
            first if first.is_sampled() => draft(true)?,
            first => first,
        }
        .finish(&Uses::default())
    }
}
