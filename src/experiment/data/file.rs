//! A user's file as a table of the manifest.

use super::Opener;
use crate::error::Result;
use crate::formats::table::numbers::{Mark, looks_numeric};
use crate::formats::table::timestamp::Order;
use crate::formats::table::typed::{Reader, Wanted};
use crate::formats::table::{DataTable, Filter};
use crate::input::yaml::Node;
use crate::input::{Format, Input};
use crate::program::rows::RowWriter;
use std::sync::Arc;

pub struct DataFile {
    pub table: DataTable,
    pub mark: Option<Mark>,
    /// Its hash alone.
    pub input: Arc<Input>,
}

pub fn order(node: &Node) -> Result<Order> {
    node.choice("dates", &Order::NAMED)
}

/// Whether `text` has `word` by itself, and not within a longer one.
pub fn mentions(text: &str, word: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    !word.is_empty()
        && text.match_indices(word).any(|(at, _)| {
            !text[..at].ends_with(is_letter) && !text[at + word.len()..].starts_with(is_letter)
        })
}

/// NumPy writes a header as a comment.
fn uncommented(cell: &str) -> &str {
    cell.strip_prefix("# ").unwrap_or(cell)
}

/// A header is a row of words, as many as possible of which the manifest has. With none such, it is
/// the first row that has several cells and is no comment.
fn rank(cells: &[String], manifest: &str) -> usize {
    let mentioned = if cells.iter().any(|cell| looks_numeric(cell)) {
        0
    } else {
        let names = cells.iter().map(|cell| uncommented(cell));
        names.filter(|name| mentions(manifest, name)).count()
    };
    let is_comment = cells.first().is_some_and(|cell| cell.starts_with('#'));
    2 * mentioned + usize::from(!is_comment)
}

impl DataFile {
    pub fn open(name: &Node, node: &Node, opener: &Opener) -> Result<Self> {
        let input = opener.folder.read(name.text()?, Format::Log)?;
        let sheet = node.optional_text("sheet")?;
        let mut table = DataTable::open(&input, sheet.as_deref(), &|cells| {
            rank(cells, opener.manifest)
        })?;
        if table
            .header
            .iter()
            .all(|cell| cell.is_empty() || looks_numeric(cell))
        {
            return Err(invalid!("this table has no header")
                .hint("put the columns' names in its first row")
                .at(&table.place));
        }
        table.header[0] = uncommented(&table.header[0]).to_owned();
        let marks = [(",", Mark::Comma), (".", Mark::Point)];
        let mark = node
            .get("decimal")
            .map(|mark| mark.choice("decimal", &marks));
        Ok(Self {
            table,
            mark: mark.transpose()?,
            input: Arc::new(Input {
                bytes: Vec::new(),
                ..input
            }),
        })
    }

    /// `columns` has the position of each, and whether it is computed with. Returns the warnings.
    pub fn read(
        &self,
        columns: impl Iterator<Item = (usize, bool)>,
        filter: Option<&Filter>,
        writer: &mut RowWriter,
    ) -> Result<Vec<String>> {
        let wanted = |(position, is_numeric)| Wanted {
            position,
            is_numeric,
        };
        let reader = Reader {
            table: &self.table,
            columns: &columns.map(wanted).collect::<Vec<_>>(),
            filter,
            mark: self.mark,
        };
        reader.read(|row, line| {
            row.push(line.into());
            writer.push(row)
        })
    }
}
