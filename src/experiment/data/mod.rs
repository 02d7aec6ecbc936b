//! A table that a manifest reads, as an axis of its grid or as a layer of a figure: a file, or
//! another experiment's result. Its names are known when it is opened, and its rows are read later,
//! once it is known which columns are computed with.

mod file;
mod upstream;

pub use file::mentions;
pub use upstream::{Library, NoLibrary, Stored, Upstream};

use crate::error::{At, Error, Place, Result};
use crate::formats::table::typed::Role;
use crate::formats::table::{Filter, column_named};
use crate::input::Input;
use crate::input::yaml::{Content, Node};
use crate::program::Folder;
use crate::program::rows::{RowWriter, Rows};
use std::collections::HashSet;
use std::sync::Arc;

/// The keys that say where a table is and how to read it, each with a line of help.
pub const KEYS: &[(&str, &str)] = &[
    ("file", "A CSV, xlsx or Parquet file."),
    (
        "experiment",
        "Instead of `file`: another experiment, by its name under experiments/.",
    ),
    (
        "columns",
        "The columns to take; all unless given. `{new: old}` renames them.",
    ),
    ("where", "Takes only the rows at which this holds."),
    (
        "text",
        "The columns that hold labels, however much they look like numbers.",
    ),
    (
        "totals",
        "`keep` counts a last row such as `Total` or `Mean` as data.",
    ),
    ("sheet", "The workbook's sheet."),
    (
        "decimal",
        "The decimal mark, where the numbers do not show it.",
    ),
    (
        "dates",
        "For `where`, the order of a date's numbers: `dmy`, `mdy` or `ymd`.",
    ),
];

/// Whether `node` says where a table is.
pub fn is_table(node: &Node) -> bool {
    node.written("file")
        .or(node.written("experiment"))
        .is_some()
}

/// Where a manifest's tables are found.
#[derive(Clone, Copy)]
pub struct Opener<'a> {
    pub folder: &'a Folder,
    pub library: &'a dyn Library,
    /// The manifest's text. Its words tell a file's header from the titles above it.
    pub manifest: &'a str,
}

enum Origin {
    File(file::DataFile),
    Experiment(Upstream),
}

pub struct Data {
    /// What the manifest calls the columns that it takes.
    pub names: Vec<String>,
    /// Where each stands in the header.
    positions: Vec<usize>,
    origin: Origin,
    node: Node,
}

/// How a table is to be read.
pub struct Reading<'a> {
    /// Whether the column of this name is computed with.
    pub is_numeric: &'a dyn Fn(&str) -> bool,
    /// Whether the table's own `where` applies. A layer's is that of a figure.
    pub is_filtered: bool,
    pub warnings: &'a mut Vec<String>,
}

/// A table's rows. After the cells for its names, each has its line or number.
pub struct Table {
    pub rows: Rows,
    /// What stands before that number in a message.
    pub label: String,
}

/// The names and positions of the columns that are taken.
fn chosen(node: &Node, header: &[String]) -> Result<Vec<(String, usize)>> {
    let Some(columns) = node.get("columns") else {
        let named = header.iter().cloned().zip(0..);
        return Ok(named.filter(|(name, _)| !name.is_empty()).collect());
    };
    let find = |name: &Node| column_named(header, name.text()?).at(&name.place);
    let mut chosen = Vec::new();
    for item in columns.items() {
        match &item.content {
            Content::Map(entries) => {
                for entry in entries {
                    chosen.push((entry.key.clone(), find(&entry.value)?));
                }
            }
            _ => chosen.push((item.text()?.to_owned(), find(item)?)),
        }
    }
    Ok(chosen)
}

impl Opener<'_> {
    pub fn open(&self, node: &Node) -> Result<Data> {
        let origin = match (node.get("file"), node.get("experiment")) {
            (Some(name), None) => {
                Origin::File(file::DataFile::open(name, node, self).at(&name.place)?)
            }
            (None, Some(name)) => {
                if let Some(idle) = ["sheet", "decimal", "text", "totals"]
                    .iter()
                    .find_map(|key| node.get(key))
                {
                    return Err(invalid!("this key is for a `file`").at(&idle.place));
                }
                Origin::Experiment(self.library.experiment(name.text()?).at(&name.place)?)
            }
            _ => return Err(invalid!("give either `file` or `experiment`").at(&node.place)),
        };
        let (names, positions): (Vec<_>, _) = chosen(node, origin.header())?.into_iter().unzip();
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
            return Err(invalid!("this table has two columns named `{name}`")
                .hint("rename one, or take the others with `columns`")
                .at(&node.place));
        }
        if names.is_empty() {
            return Err(invalid!("no column of this table is taken").at(&node.place));
        }
        Ok(Data {
            names,
            positions,
            origin,
            node: node.clone(),
        })
    }
}

impl Origin {
    fn header(&self) -> &[String] {
        match self {
            Self::File(file) => &file.table.header,
            Self::Experiment(upstream) => &upstream.names,
        }
    }
}

impl Data {
    pub fn place(&self) -> &Place {
        &self.node.place
    }

    /// The file or the experiment, as the manifest names it.
    pub fn source(&self) -> String {
        let name = self.node.get("file").or(self.node.get("experiment"));
        name.map_or(String::new(), Node::to_string)
    }

    /// Whether its numbers may have intervals.
    pub fn is_computed(&self) -> bool {
        matches!(self.origin, Origin::Experiment(_))
    }

    /// What decides whether its readers are out of date, under the name that provenance gives it.
    pub fn input(&self) -> Option<(String, Arc<Input>)> {
        match &self.origin {
            Origin::File(file) => Some((self.source(), file.input.clone())),
            Origin::Experiment(upstream) => {
                let input = &upstream.stored.as_ref()?.input;
                Some((input.place.file.to_string(), input.clone()))
            }
        }
    }

    fn filter(&self, header: &[String]) -> Result<Option<Filter>> {
        let Some(condition) = self.node.get("where") else {
            return Ok(None);
        };
        let file = match &self.origin {
            Origin::File(file) => Some(file),
            Origin::Experiment(_) => None,
        };
        let has_semicolons = file.is_some_and(|file| file.table.has_semicolons());
        let missing = [("missing".to_owned(), String::new())];
        let mut filter =
            Filter::new(condition.text()?, header, has_semicolons, &missing).at(&condition.place)?;
        filter.blanks_are_empty = true;
        filter.mark = file.and_then(|file| file.mark);
        filter.order = self.node.get("dates").map(file::order).transpose()?;
        Ok(Some(filter))
    }

    fn roles(&self, is_numeric: &dyn Fn(&str) -> bool) -> Result<Vec<Role>> {
        let role = |name: &String| {
            if is_numeric(name) {
                Role::Numbers
            } else {
                Role::Open
            }
        };
        let mut roles: Vec<_> = self.names.iter().map(role).collect();
        for name in self.node.get("text").map_or(&[][..], Node::items) {
            roles[column_named(&self.names, name.text()?).at(&name.place)?] = Role::Text;
        }
        Ok(roles)
    }

    /// `None` for an experiment that has no table yet.
    pub fn read(self, reading: Reading) -> Result<Option<Table>> {
        let header = match &self.origin {
            Origin::Experiment(Upstream {
                stored: Some(stored),
                ..
            }) => &stored.names,
            Origin::Experiment(_) => return Ok(None),
            Origin::File(file) => &file.table.header,
        };
        let filter = if reading.is_filtered {
            self.filter(header)?
        } else {
            None
        };
        let source = self.source();
        let roles = self.roles(reading.is_numeric)?;
        let mut writer = RowWriter::new(self.names.len() + 1);
        let label = match self.origin {
            Origin::File(file) => {
                let columns = self.positions.iter().copied().zip(roles);
                reading
                    .warnings
                    .extend(file.read(columns, filter.as_ref(), &mut writer)?);
                file.table.row_label()
            }
            Origin::Experiment(upstream) => {
                upstream
                    .read(&self.positions, filter.as_ref(), &mut writer)
                    .at(&self.node.place)?;
                format!("{source}, row ")
            }
        };
        let rows = writer.finish()?;
        let unmatched = filter.as_ref().map_or(Vec::new(), Filter::unmatched);
        let slips = unmatched
            .iter()
            .map(|word| format!("no cell of {source} is `{word}`"));
        let slips: Vec<_> = slips.collect();
        if rows.count == 0 {
            let error = match filter {
                Some(_) => invalid!("`where` leaves no row of {source}"),
                None => invalid!("{source} has no rows"),
            };
            let error = slips.into_iter().fold(error, Error::hint);
            return Err(error.at(&self.node.place));
        }
        let place = &self.node.place;
        reading
            .warnings
            .extend(slips.iter().map(|slip| format!("{place}: {slip}")));
        Ok(Some(Table { rows, label }))
    }
}
