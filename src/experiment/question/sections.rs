//! A manifest's `params`, `grid` and `uncertain`, from a command line's words or a caller's values.

use crate::error::{Place, Result, abridged};
use crate::experiment::data;
use crate::input::yaml::{self, Content, Entry, Node};
use crate::model::{Declaration, Kind};
use serde_json::Value as Json;

#[derive(Default)]
pub struct Sections {
    pub params: Vec<Entry>,
    pub grid: Vec<Entry>,
    pub uncertain: Vec<Entry>,
    /// Those of the manifest itself.
    pub keys: Vec<Entry>,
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

fn is_axis(node: &Node) -> bool {
    node.get("from").is_some() || data::is_table(node)
}

pub fn of_words(settings: &[&str], declaration: &Declaration) -> Result<Sections> {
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
        let mut values = split_at_commas(text)
            .into_iter()
            .map(read)
            .collect::<Result<Vec<_>>>()?;
        match values.len() {
            1 if !structured && is_axis(&values[0]) => {
                grid.push(Node::entry(name.trim(), values.remove(0).content, &place))
            }
            1 => params.push(Node::entry(name.trim(), values.remove(0).content, &place)),
            _ => grid.push(Node::entry(name.trim(), Content::List(values), &place)),
        }
    }
    Ok(Sections {
        params,
        grid,
        uncertain,
        keys: Vec::new(),
    })
}

/// Text counts as written in quotes.
fn node(value: &Json, place: &Place) -> Node {
    let content = match value {
        Json::String(text) => Content::Scalar(text.clone()),
        Json::Array(items) => Content::List(items.iter().map(|item| node(item, place)).collect()),
        Json::Object(parts) => Content::Map(
            parts
                .iter()
                .map(|(key, part)| entry(key, part, place))
                .collect(),
        ),
        plain => Content::Scalar(plain.to_string()),
    };
    Node {
        quoted: value.is_string(),
        ..Node::new(content, place)
    }
}

fn entry(key: &str, value: &Json, place: &Place) -> Entry {
    Entry {
        key: key.to_owned(),
        place: place.clone(),
        value: node(value, place),
    }
}

fn takes_list(kind: &Kind) -> bool {
    match kind {
        Kind::List(_) => true,
        Kind::Either(options) => options.iter().any(takes_list),
        Kind::Fixed(inner) => takes_list(inner),
        _ => false,
    }
}

fn kind_of(name: &str, declaration: &Declaration) -> Option<&'static Kind> {
    let known = declaration.parameters().find(|known| known.name == name)?;
    Some(&known.kind)
}

/// In a manifest a null is a parameter's default, or the label `null`. In data it is a gap.
fn refuse_gaps<'a>(
    name: &str,
    mut values: impl Iterator<Item = &'a Json> + Clone,
    declaration: &Declaration,
) -> Result<()> {
    let needs_all = kind_of(name, declaration).is_some() || values.clone().any(Json::is_string);
    match values.position(Json::is_null).filter(|_| needs_all) {
        Some(gap) => {
            Err(invalid!("item {gap} of `{name}` has no value").hint("drop it, or fill it in"))
        }
        None => Ok(()),
    }
}

pub fn of_values(settings: &[(&str, Json)], declaration: &Declaration) -> Result<Sections> {
    let mut sections = Sections::default();
    for &(name, ref value) in settings {
        let kind = kind_of(name, declaration);
        let is_structured = kind.is_some_and(Kind::is_structured);
        let own = entry(name, value, &Place::file(name));
        match value {
            _ if ["uncertain", "where"].contains(&name) => sections.keys.push(own),
            Json::Array(items)
                if !kind.is_some_and(takes_list) || items.first().is_some_and(Json::is_array) =>
            {
                refuse_gaps(name, items.iter(), declaration)?;
                let first_row = items.first().and_then(Json::as_object);
                for key in first_row
                    .filter(|_| !is_structured)
                    .into_iter()
                    .flat_map(|row| row.keys())
                {
                    refuse_gaps(
                        key,
                        items.iter().filter_map(|row| row.get(key)),
                        declaration,
                    )?;
                }
                sections.grid.push(own);
            }
            _ if !is_structured && is_axis(&own.value) => sections.grid.push(own),
            _ => sections.params.push(own),
        }
    }
    Ok(sections)
}
