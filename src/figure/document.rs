//! What an SVG of ours says beside its picture: its texts, and the marks of what drew it.

use super::Figure;
use crate::error::Result;
use crate::input::yaml::{Content, Node};

const VERSION: &str = "data-dependlab-drawing";
const DESCRIPTION: &str = "data-dependlab-figure";
/// How the root element of version 1 ends, with what follows it. That version has no marks.
const VERSION_1: &str =
    " stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>";

/// Stored figures hold this, so it must never change for a given description.
fn fingerprint(description: &Node) -> String {
    description.fingerprint().to_hex()[..16].to_owned()
}

/// The marks of a figure, as attributes of its root element.
pub fn marks(figure: &Figure) -> String {
    let mut marks = format!(" {VERSION}=\"{}\"", super::VERSION);
    if let Some(node) = &figure.description {
        marks += &format!(" {DESCRIPTION}=\"{}\"", fingerprint(node));
    }
    marks
}

pub struct Document {
    /// The version of the drawing code that made it.
    pub version: u32,
    pub texts: Vec<String>,
    /// Whether it is the figure of a manifest, and not someone else's file.
    pub is_ours: bool,
    description: Option<String>,
}

fn scalars<'a>(node: &'a Node, into: &mut Vec<&'a str>) {
    match &node.content {
        Content::Scalar(text) => into.push(text),
        Content::List(items) => items.iter().for_each(|item| scalars(item, into)),
        Content::Map(entries) => entries.iter().for_each(|entry| scalars(&entry.value, into)),
    }
}

impl Document {
    pub fn read(svg: &str) -> Result<Self> {
        let document = roxmltree::Document::parse(svg)
            .map_err(|problem| invalid!("not a picture: {problem}"))?;
        let root = document.root_element();
        let version = root.attribute(VERSION).map_or(Ok(1), str::parse);
        let texts = root
            .descendants()
            .filter(|node| node.is_text())
            .filter_map(|node| node.text())
            .map(str::trim);
        Ok(Self {
            version: version
                .map_err(|_| invalid!("not a picture of ours: its version is no number"))?,
            texts: texts
                .filter(|text| !text.is_empty())
                .map(str::to_owned)
                .collect(),
            is_ours: root.has_attribute(DESCRIPTION)
                || (svg.starts_with("<svg xmlns=") && svg.contains(VERSION_1)),
            description: root.attribute(DESCRIPTION).map(str::to_owned),
        })
    }

    /// Whether it was drawn from what the manifest now says of `figure`, which today gives
    /// `fresh`. With no mark of its description, it must at least have the words that the manifest
    /// puts in the figure.
    pub fn is_of(&self, figure: &Figure, fresh: &Self) -> bool {
        if self.description.is_some() {
            return self.description == fresh.description;
        }
        let mut words = Vec::new();
        if let Some(node) = &figure.description {
            scalars(node, &mut words);
        }
        words.retain(|word| {
            crate::number::parse(word).is_none() && fresh.texts.iter().any(|text| text == word)
        });
        self.is_ours
            && words
                .iter()
                .all(|word| self.texts.iter().any(|text| text.contains(word)))
    }
}
