//! Reads a manifest's figures, each with its panels and their layers.

use super::keys::KEYS;
use super::layer::Layers;
use super::reader::{Reader, label, small_count};
use super::template::is_template;
use super::{Figure, Kind, Panel, Setup};
use crate::error::Result;
use crate::input::yaml::Node;
use crate::manifest::key_names;
use crate::program::Program;
use crate::program::grid::Grid;

/// An `id` is part of a file's name, whose length file systems limit.
const MAX_ID_BYTES: usize = 100;
const MAX_PER_ROW: usize = 12;

impl Figure {
    pub fn read_all(
        nodes: &[Node],
        defaults: Option<&Node>,
        columns: &[String],
        grid: &Grid,
        program: &Program,
        layers: &mut Layers,
    ) -> Result<Vec<Self>> {
        let mut figures: Vec<Self> = Vec::new();
        for node in nodes {
            let figure = Self::read(node, defaults, columns, grid, program, layers)?;
            // Some file systems take no notice of case.
            let folded_id = |figure: &Self| figure.id.as_deref().map(str::to_lowercase);
            if figures
                .iter()
                .any(|other| folded_id(other) == folded_id(&figure))
            {
                return Err(invalid!("two figures would have the same file name")
                    .hint("give each its own `id`")
                    .at(&node.place));
            }
            figures.push(figure);
        }
        Ok(figures)
    }

    fn read(
        node: &Node,
        defaults: Option<&Node>,
        columns: &[String],
        grid: &Grid,
        program: &Program,
        layers: &mut Layers,
    ) -> Result<Self> {
        node.only(&key_names(KEYS))?;
        let id = node.optional_text("id")?;
        if id.as_deref().is_some_and(|id| !is_valid_id(id)) {
            return Err(
                invalid!("an `id` is part of a file's name: use letters, digits, - and _")
                    .at(&node.require("id")?.place),
            );
        }
        let mut read = |own| {
            let reader = Reader::new(own, node, columns, grid, program);
            let described = reader.items("layers");
            let mut panel = reader.panel()?;
            if panel.kind == Kind::Line {
                for layer in described {
                    let layer = layers.read(layer, &panel, program)?;
                    panel.layers.push(layer);
                }
            }
            Ok(panel)
        };
        let panels: Vec<Panel> = match node.get("panels").map(Node::items) {
            Some(panels) if !panels.is_empty() => panels
                .iter()
                .map(|own| read(Some(own)))
                .collect::<Result<_>>()?,
            _ => vec![read(None)?],
        };
        let per_row = node
            .get("per_row")
            .map(|count| small_count(count, MAX_PER_ROW, program))
            .transpose()?;
        // A title with placeholders goes to the panels instead.
        let title = node
            .get("title")
            .map(label)
            .transpose()?
            .filter(|title| !is_template(title));
        let is_table = panels.iter().all(|panel| panel.kind == Kind::Table);
        Ok(Self {
            setup: Setup::read(node, defaults, is_table)?,
            id,
            title,
            per_row,
            panels,
            vocabulary: program.vocabulary.clone(),
            description: Some(node.clone()),
            place: node.place.clone(),
        })
    }
}

fn is_valid_id(id: &str) -> bool {
    id.len() <= MAX_ID_BYTES && id.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
}
