//! A user's table of data, whatever it was saved as: delimited text, Parquet or xlsx, each perhaps
//! in gzip.
//!
//! Every cell is offered as text. The modules beside this one read numbers, spans of time and
//! timestamps from it.

mod filter;
pub mod numbers;
mod parquet;
pub mod timestamp;
mod totals;
pub mod typed;
pub mod units;
mod workbook;

pub use filter::Filter;
pub use totals::Totals;

use crate::error::{Error, Place, Result, abridged};
use crate::input::delimited::{Delimited, MARKS_OR_SPACES};
use crate::input::{Input, same_word};

/// Takes a row's cells, as many as the header has, and its line or number.
pub type Visit<'a> = &'a mut dyn FnMut(&[&str], usize) -> Result<()>;
/// Says how much a row looks like the header that is sought; 0 for not at all.
pub type Rank<'a> = &'a dyn Fn(&[String]) -> usize;

pub struct DataTable {
    /// The columns' names. A row of units under them is added in brackets.
    pub header: Vec<String>,
    /// Where the header stands.
    pub place: Place,
    body: Body,
    /// The names as they were, if a row of units has been added to them.
    without_units: Option<Vec<String>>,
}

enum Body {
    Text(String, Delimited),
    Parquet(parquet::Frame),
    Sheet(workbook::Sheet),
}

#[derive(Clone, PartialEq)]
pub enum Stated {
    Text,
    /// With the type's name.
    Unreadable(String),
}

const BLANKS: [&str; 9] = ["na", "n/a", "#n/a", "nan", "nat", "null", "none", "-", "."];
/// The length of the longest of them, which spares most cells the search.
const LONGEST_BLANK: usize = 4;

/// Whether a cell holds nothing, or one of the marks that programs write for nothing.
pub fn is_blank(cell: &str) -> bool {
    cell.is_empty()
        || (cell.len() <= LONGEST_BLANK
            && BLANKS.iter().any(|blank| cell.eq_ignore_ascii_case(blank)))
}

/// How good a header a row would make. The fields are compared in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    rank: usize,
    /// Where no row is the header that is sought, the first with several cells is taken, so that a
    /// message can name them.
    has_several_cells: bool,
}

/// `None` for an empty row.
fn merit(rank: Rank, cells: &[String]) -> Option<Merit> {
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    (filled > 0).then(|| Merit {
        rank: rank(cells),
        has_several_cells: filled > 1,
    })
}

// The bytes with which each kind of file begins. An xlsx workbook is a zip archive.
const ZIP: &[u8] = b"PK\x03\x04";
const OLD_OFFICE: &[u8] = b"\xd0\xcf\x11\xe0";
const PARQUET: &[u8] = b"PAR1";

/// Empties the lines that fence a table in Markdown, such as `~~~csv`.
fn without_fences(text: String) -> String {
    if !text.contains("```") && !text.contains("~~~") {
        return text;
    }
    let is_fence = |line: &str| {
        let line = line.trim();
        let language = line.trim_start_matches(['`', '~']);
        line.len() - language.len() >= 3 && language.trim().chars().all(char::is_alphabetic)
    };
    text.split_inclusive('\n')
        .map(|line| if is_fence(line) { "\n" } else { line })
        .collect()
}

impl Body {
    fn read(input: &Input, sheet: Option<&str>, rank: Rank) -> Result<Self> {
        if input.bytes.starts_with(ZIP) {
            return workbook::Sheet::read(input, sheet, rank).map(Self::Sheet);
        }
        if input.bytes.starts_with(OLD_OFFICE) {
            let error =
                invalid!("this is a workbook in the old .xls format, or one with a password");
            return Err(error.hint("save it as .xlsx or CSV").at(&input.place));
        }
        if sheet.is_some() {
            return Err(
                invalid!("`sheet` is given, but this is not an xlsx workbook").at(&input.place),
            );
        }
        if input.bytes.starts_with(PARQUET) {
            return parquet::Frame::read(input).map(Self::Parquet);
        }
        let text = without_fences(input.text()?);
        let found = Delimited::find(&text, &input.place, MARKS_OR_SPACES, |cells| {
            merit(rank, cells)
        });
        let found = found.ok_or_else(|| invalid!("the file is empty").at(&input.place))?;
        Ok(Self::Text(text, found))
    }
}

impl DataTable {
    pub fn open(input: &Input, sheet: Option<&str>, rank: Rank) -> Result<Self> {
        let unpacked = input.unpacked()?;
        let input = unpacked.as_ref().unwrap_or(input);
        let body = Body::read(input, sheet, rank)?;
        let (header, place) = match &body {
            Body::Text(_, table) => (table.header.clone(), table.place.clone()),
            Body::Parquet(frame) => (frame.names(), input.place.clone()),
            Body::Sheet(sheet) => (sheet.header.clone(), sheet.place.clone()),
        };
        let mut table = Self {
            header,
            place,
            body,
            without_units: None,
        };
        if !matches!(table.body, Body::Parquet(_)) {
            table.take_units_row();
        }
        Ok(table)
    }

    /// A first row is one of units if it has no number, and names a unit above one or has nothing
    /// but dashes.
    fn take_units_row(&mut self) {
        let mut rows: Vec<Vec<String>> = Vec::new();
        let read = self.first_rows(2, &mut |cells, _| {
            rows.push(
                cells
                    .iter()
                    .map(|cell| cell.trim_matches(['(', ')', '[', ']']).to_owned())
                    .collect(),
            );
            Ok(())
        });
        let (Ok(()), [first, second]) = (read, &rows[..]) else {
            return;
        };
        let is_unit = |(cell, below): (&String, &String)| {
            units::Unit::named(cell).is_some()
                && below.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        };
        let is_dashes = first.iter().all(|cell| cell.is_empty() || cell == "-");
        let has_unit = first.iter().zip(second).any(is_unit);
        let has_number = first.iter().any(|cell| numbers::looks_numeric(cell));
        if has_number || !(is_dashes || has_unit) {
            return;
        }
        self.without_units = Some(self.header.clone());
        for (name, unit) in self.header.iter_mut().zip(first) {
            if units::Unit::named(unit).is_some() {
                *name = format!("{name} ({unit})");
            }
        }
    }

    /// Takes the units out of the names again. Returns whether there was a row of them.
    pub fn drop_units(&mut self) -> bool {
        if let Some(names) = &self.without_units {
            self.header.clone_from(names);
        }
        self.without_units.is_some()
    }

    /// The type that a Parquet file states for a column.
    pub fn stated_type(&self, column: usize) -> Option<Stated> {
        match &self.body {
            Body::Parquet(frame) => frame.stated_type(column),
            _ => None,
        }
    }

    /// Calls `visit` with so many rows at most, a row of units among them.
    pub fn first_rows(&self, most: usize, visit: Visit) -> Result<()> {
        match &self.body {
            Body::Text(text, table) => table.rows(text, most, visit),
            Body::Parquet(frame) => frame.rows(most, visit),
            Body::Sheet(sheet) => sheet.rows(most, visit),
        }
    }

    /// Calls `visit` with each row that is not blank. An error is given its row's place.
    pub fn rows(&self, visit: Visit) -> Result<()> {
        let mut is_units = self.without_units.is_some();
        self.first_rows(usize::MAX, &mut |cells, line| {
            if is_units {
                is_units = false;
                return Ok(());
            }
            visit(cells, line).map_err(|error| self.locate(error, line))
        })
    }

    pub fn locate(&self, error: Error, line: usize) -> Error {
        match self.body {
            Body::Parquet(_) => error.at(&self.place).during(format!("row {line}")),
            _ => error.at(&self.place.on_line(line)),
        }
    }

    /// What stands before a row's line or number, in a message.
    pub fn row_label(&self) -> String {
        match self.body {
            Body::Parquet(_) => format!("{}, row ", self.place.file),
            _ => format!("{}:", self.place.file),
        }
    }

    /// Whether semicolons part the cells, as they do where the comma is the decimal mark.
    pub fn has_semicolons(&self) -> bool {
        matches!(&self.body, Body::Text(_, table) if table.delimiter == b';')
    }

    /// The columns' names, for a message.
    pub fn listed(&self) -> String {
        abridged(&self.header.join(", "))
    }
}

/// The columns that a user means by `name`. Letter case and a unit in brackets count only where
/// they tell two apart.
pub fn columns_named(header: &[String], name: &str) -> Vec<usize> {
    let lower = name.to_lowercase();
    let is_near = |cell: &str| {
        let cell = cell.to_lowercase();
        same_word(&cell, &lower)
            || same_word(cell.split(['(', '[']).next().unwrap_or(&cell), &lower)
    };
    let matching = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..header.len())
            .filter(|&column| test(&header[column]))
            .collect()
    };
    let exact = matching(&|cell| cell == name);
    if exact.is_empty() {
        matching(&is_near)
    } else {
        exact
    }
}

/// The one column that a user means by `name`.
pub fn column_named(header: &[String], name: &str) -> Result<usize> {
    match columns_named(header, name)[..] {
        [] => Err(Error::unknown("column", name, header)),
        [column] => Ok(column),
        _ => Err(invalid!("two columns are named `{}`", abridged(name))),
    }
}

/// The error for a date whose numbers could stand in more than one order.
pub fn open_order(cell: &str) -> Error {
    invalid!("`{}` may have the day or the month first", abridged(cell))
        .hint("say which, with dates=dmy or dates=mdy; dates=ymd if it is the year")
}
