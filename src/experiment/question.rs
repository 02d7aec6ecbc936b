//! The experiment that a command line's `name=value` settings and measures stand for.

use super::draft::{Draft, Uses};
use super::{Experiment, data};
use crate::error::{Place, Result, abridged};
use crate::input::yaml::{self, Content, Entry, Node};
use crate::manifest::Manifest;
use crate::model::Declaration;
use crate::model::work::Engine;
use crate::program::Folder;

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub model: &'a str,
    pub settings: &'a [&'a str],
    pub measures: &'a [&'a str],
    pub seed: u64,
}

/// Cuts `text` at each comma outside brackets and quotes.
pub fn split_at_commas(text: &str) -> Vec<&str> {
    let mut depth = 0i32;
    let mut quote = None;
    let separates = |c: char| {
        match (quote, c) {
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if open == c => quote = None,
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    text.split(separates).map(str::trim).collect()
}

/// The column for `NAME=EXPRESSION`, or for an expression that is its own name.
fn column(measure: &str) -> Entry {
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let (name, text) = match measure.split_once('=') {
        Some((name, text)) if is_name(name.trim()) && !text.starts_with('=') => (name, text),
        _ => (measure, measure),
    };
    let place = Place::file(&format!("-m {}", abridged(measure)));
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
    let mut params = Vec::new();
    let mut grid = Vec::new();
    let mut uncertain = Vec::new();
    for setting in settings {
        let place = Place::file(&abridged(setting));
        if let Some((name, law)) = setting
            .split_once('~')
            .filter(|(name, _)| !name.contains('='))
        {
            uncertain.push(Node::entry(
                name.trim(),
                Content::Scalar(law.trim().to_owned()),
                &place,
            ));
            continue;
        }
        let (name, text) = setting.split_once('=').ok_or_else(|| {
            invalid!("expected name=value")
                .hint("measures follow -m")
                .at(&place)
        })?;
        let structured = declaration
            .parameters()
            .any(|known| known.name == name.trim() && known.kind.is_structured());
        let read = |text: &str| match text.chars().next() {
            Some('{') => yaml::parse(text, &place),
            Some('[') if structured => yaml::parse(text, &place),
            _ => Ok(Node::scalar(text, &place)),
        };
        // A comma at the end makes an axis even of one value.
        let listed = text.strip_suffix(',');
        let mut values = split_at_commas(listed.unwrap_or(text))
            .into_iter()
            .map(read)
            .collect::<Result<Vec<_>>>()?;
        match values.len() {
            _ if listed.is_some() => {
                grid.push(Node::entry(name.trim(), Content::List(values), &place))
            }
            1 if !structured && (values[0].get("from").is_some() || data::is_table(&values[0])) => {
                grid.push(Node::entry(name.trim(), values.remove(0).content, &place))
            }
            1 => params.push(Node::entry(name.trim(), values.remove(0).content, &place)),
            _ => grid.push(Node::entry(name.trim(), Content::List(values), &place)),
        }
    }

    let (keys, params): (Vec<_>, _) = params
        .into_iter()
        .partition(|entry| is_sampled && ["samples", "precision"].contains(&&*entry.key));
    let columns = measures
        .iter()
        .flat_map(|measure| split_at_commas(measure))
        .map(column)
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
