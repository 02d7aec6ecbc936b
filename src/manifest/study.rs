//! `study.yaml`: a publication, and the list of its figures and tables.

use crate::error::{Place, Result};
use crate::input::yaml::{self, Node};
use crate::input::{Input, flag};

#[derive(serde::Serialize)]
pub struct Study {
    pub title: Option<String>,
    pub citation: Option<String>,
    pub doi: Option<String>,
    pub note: Option<String>,
    pub items: Vec<Item>,
}

#[derive(serde::Serialize)]
pub struct Item {
    pub name: String,
    pub title: Option<String>,
    /// What this item was in an earlier version of the publication.
    pub covers: Option<String>,
    pub has_data: bool,
    #[serde(skip)]
    pub place: Place,
}

impl Study {
    pub fn figure_defaults(input: &Input) -> Result<Option<Node>> {
        match input.text() {
            Ok(text) if text.contains("figure_defaults") => Ok(yaml::parse(&text, &input.place)?
                .get("figure_defaults")
                .cloned()),
            _ => Ok(None),
        }
    }

    pub fn parse(input: &Input) -> Result<Self> {
        let root = yaml::parse(&input.text()?, &input.place)?;
        root.only(&[
            "title",
            "citation",
            "doi",
            "note",
            "items",
            "figure_defaults",
        ])?;
        let mut items = Vec::new();
        for entry in root.get("items").map_or(Ok(&[][..]), Node::entries)? {
            let node = entry.value.only(&["title", "covers", "data"])?;
            let has_data = node.get("data").map(|data| {
                flag(data.text()?)
                    .ok_or_else(|| invalid!("`data` must be true or false").at(&data.place))
            });
            items.push(Item {
                name: entry.key.clone(),
                title: node.optional_text("title")?,
                covers: node.optional_text("covers")?,
                has_data: has_data.transpose()?.unwrap_or(true),
                place: entry.place.clone(),
            });
        }
        Ok(Self {
            title: root.optional_text("title")?,
            citation: root.optional_text("citation")?,
            doi: root.optional_text("doi")?,
            note: root.optional_text("note")?,
            items,
        })
    }
}
