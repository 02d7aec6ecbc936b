//! Further data on a line figure's axes, from a file or from another experiment.

use super::reader::Reader;
use super::{Layer, Panel};
use crate::error::Result;
use crate::experiment::data::{self, Opener, Reading};
use crate::expr::Value;
use crate::input::yaml::{Content, Node};
use crate::input::{Input, same_word};
use crate::manifest::key_names;
use crate::program::Program;
use crate::program::grid::Grid;
use std::sync::Arc;

/// Those of a line's keys that a layer may have. The axes are the figure's.
pub const LINE_KEYS: [&str; 10] = [
    "x", "y", "points", "band", "series", "label", "style", "at", "where", "names",
];

/// Where layers come from, and what reading them has met.
pub struct Layers<'a> {
    opener: Opener<'a>,
    pub inputs: Vec<(String, Arc<Input>)>,
    pub warnings: Vec<String>,
}

impl<'a> Layers<'a> {
    pub fn new(opener: Opener<'a>) -> Self {
        Self {
            opener,
            inputs: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// A layer of `host`. It has the same `x` and `y` unless it gives its own.
    pub(super) fn read(&mut self, node: &Node, host: &Panel, program: &Program) -> Result<Layer> {
        let mut keys = key_names(data::KEYS);
        keys.retain(|key| *key != "dates");
        node.only(&[&keys[..], &LINE_KEYS].concat())?;
        let data = self.opener.open(node)?;
        let names = data.names.clone();
        let shared = |columns: &[String]| -> Vec<String> {
            columns
                .iter()
                .filter(|column| names.contains(column))
                .cloned()
                .collect()
        };
        for column in host.facets.iter().filter(|column| !names.contains(column)) {
            if let Some(near) = names
                .iter()
                .find(|name| same_word(name, &column.to_lowercase()))
            {
                self.warnings.push(format!(
                    "{}: the layer has `{near}` but no `{column}`, so its rows go to every panel",
                    node.place
                ));
            }
        }
        let mut entries = node.entries()?.to_vec();
        entries.retain(|entry| LINE_KEYS.contains(&&*entry.key));
        for (key, columns) in [("x", &host.x), ("y", &host.y), ("panel", &host.facets)] {
            if node.get(key).is_none() && !shared(columns).is_empty() {
                let items = shared(columns)
                    .into_iter()
                    .map(|name| Node::scalar(&name, &node.place));
                entries.push(Node::entry(
                    key,
                    Content::List(items.collect()),
                    &node.place,
                ));
            }
        }
        let own = Node::new(Content::Map(entries), &node.place);
        // Of the program it needs only the vocabulary: its slots are not the layer's columns.
        let mut bare = Program::default();
        bare.vocabulary = program.vocabulary.clone();
        let mut panel = Reader::new(None, &own, &names, &Grid::default(), &bare).panel()?;
        panel.x_axis = host.x_axis.clone();
        panel.y_axis = host.y_axis.clone();
        // A curve with the name of one of the host's is told from it by where it comes from.
        for column in panel
            .y
            .clone()
            .into_iter()
            .filter(|column| host.y.contains(column))
        {
            let name = match &panel.y[..] {
                [_] => data.source(),
                _ => format!("{}, {}", host.name(&column), data.source()),
            };
            panel.names.push((column, name));
        }
        panel.is_layer = true;
        self.inputs.extend(data.input());
        let numeric: Vec<_> = panel.numeric_columns().collect();
        let has_intervals = data.is_computed();
        let table = data.read(Reading {
            is_numeric: &|name| numeric.contains(&name),
            is_filtered: false,
            warnings: &mut self.warnings,
        })?;
        Ok(Layer {
            names: with_ends(names, has_intervals),
            has_intervals,
            rows: table.map(|table| table.rows),
            panel,
        })
    }
}

fn with_ends(names: Vec<String>, has_intervals: bool) -> Vec<String> {
    let ends = names.iter().filter(|_| has_intervals);
    let ends = ends.flat_map(|name| [format!("{name}_low"), format!("{name}_high")]);
    names.iter().cloned().chain(ends).collect()
}

impl Layer {
    /// Gives `visit` each row, with a cell for each of `names`.
    pub fn each_row(&self, mut visit: impl FnMut(&[Value]) -> Result<()>) -> Result<()> {
        let Some(rows) = &self.rows else {
            return Err(
                unfinished!("the layer's experiment has no table yet").at(&self.panel.place)
            );
        };
        rows.each(|row| {
            let cells = &row[..row.len() - 1];
            if !self.has_intervals {
                return visit(cells);
            }
            let parts = |cell: &Value| match cell {
                Value::Estimate(estimate) => {
                    [estimate.mean, estimate.low, estimate.high].map(Value::Number)
                }
                other => [other.clone(), Value::Missing, Value::Missing],
            };
            let (mut plain, mut ends) = (Vec::new(), Vec::new());
            for [value, low, high] in cells.iter().map(parts) {
                plain.push(value);
                ends.extend([low, high]);
            }
            plain.append(&mut ends);
            visit(&plain)
        })
    }
}
