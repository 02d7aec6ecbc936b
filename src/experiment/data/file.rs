//! A user's file as a table of the manifest.

use super::Opener;
use crate::error::Result;
use crate::formats::table::numbers::{Mark, looks_numeric};
use crate::formats::table::timestamp::Order;
use crate::formats::table::typed::{Reader, Role, Wanted};
use crate::formats::table::{DataTable, Filter};
use crate::input::yaml::Node;
use crate::input::{Format, Input};
use crate::program::rows::RowWriter;
use std::sync::Arc;

pub struct DataFile {
    pub table: DataTable,
    pub mark: Option<Mark>,
    keeps_totals: bool,
    has_units_row: bool,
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

/// Calls a column with no header `column_1` and so on, unless it is empty or only numbers the rows,
/// as pandas and R do.
fn name_the_unnamed(table: &mut DataTable) -> Result<()> {
    const ROWS_SEEN: usize = 1000;
    let mut holds_data = vec![false; table.header.len()];
    let mut number: usize = 0;
    table.first_rows(ROWS_SEEN, &mut |cells, _| {
        number += 1;
        for (holds_data, cell) in holds_data.iter_mut().zip(cells) {
            let is_index = cell
                .parse()
                .is_ok_and(|own: usize| own.abs_diff(number) <= 1);
            *holds_data |= !cell.is_empty() && !is_index;
        }
        Ok(())
    })?;
    for (position, name) in table.header.iter_mut().enumerate() {
        if name.is_empty() && holds_data[position] {
            *name = format!("column_{}", position + 1);
        }
    }
    Ok(())
}

impl DataFile {
    pub fn open(name: &Node, node: &Node, opener: &Opener) -> Result<Self> {
        let input = opener.folder.read(name.text()?, Format::Log)?;
        let sheet = node.optional_text("sheet")?;
        let mut table = DataTable::open(&input, sheet.as_deref(), &|cells| {
            rank(cells, opener.manifest)
        })?;
        let has_units_row = table.drop_units();
        let filled = table.header.iter().filter(|cell| !cell.is_empty());
        let (numbers, words): (Vec<_>, Vec<_>) = filled.partition(|cell| looks_numeric(cell));
        // Years may head columns, but below lines that were passed over they are a row of data.
        if words.is_empty() || (!numbers.is_empty() && table.place.line > 1) {
            return Err(invalid!("this table has no header")
                .hint("put a name for each of its columns in its first row")
                .at(&table.place));
        }
        table.header[0] = uncommented(&table.header[0]).to_owned();
        name_the_unnamed(&mut table)?;
        let totals = node
            .get("totals")
            .map(|totals| totals.choice("totals", &[("keep", true), ("drop", false)]));
        let marks = [(",", Mark::Comma), (".", Mark::Point)];
        let mark = node
            .get("decimal")
            .map(|mark| mark.choice("decimal", &marks));
        Ok(Self {
            table,
            mark: mark.transpose()?,
            keeps_totals: totals.transpose()?.unwrap_or(false),
            has_units_row,
            input: Arc::new(Input {
                bytes: Vec::new(),
                ..input
            }),
        })
    }

    /// `columns` has the position of each, and its role. Returns the warnings.
    pub fn read(
        &self,
        columns: impl Iterator<Item = (usize, Role)>,
        filter: Option<&Filter>,
        writer: &mut RowWriter,
    ) -> Result<Vec<String>> {
        let wanted = |(position, role)| Wanted { position, role };
        let reader = Reader {
            table: &self.table,
            columns: &columns.map(wanted).collect::<Vec<_>>(),
            filter,
            mark: self.mark,
            keeps_totals: self.keeps_totals,
        };
        let mut warnings = reader.read(|row, line| {
            row.push(line.into());
            writer.push(row)
        })?;
        if self.has_units_row {
            warnings.push(format!(
                "{}: the row under this header is taken for units",
                self.table.place
            ));
        }
        Ok(warnings)
    }
}
