//! Tables in text, as people and spreadsheets save them.

use crate::error::{Error, Place, Result};

/// How far down the header may stand.
pub const HEADER_SEARCH: usize = 50;

/// What may part cells. Of equals the last wins, so that a single column with decimal commas is not
/// split.
pub const MARKS: &[u8] = b",|\t;";
pub const MARKS_OR_SPACES: &[u8] = b" ,|\t;";

/// How many rows must have as many words as a header, before spaces are taken to part its cells.
const SPACED_ROWS: usize = 20;

/// Where a table's header stands in a text, and what parts its cells.
pub struct Delimited {
    pub header: Vec<String>,
    /// A space stands for any run of blanks.
    pub delimiter: u8,
    pub place: Place,
    /// The offset of the first row.
    body: usize,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// A space before its opening quote makes the quotes part of a cell. A quote at one end only is the
/// cell's own.
fn clean(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .map_or(cell, str::trim)
}

/// The cells between runs of blanks. Quotes hold a cell together, and a bracket belongs to the word
/// before it.
fn words(line: &str) -> Vec<&str> {
    let mut cells = Vec::new();
    let mut rest = line.trim();
    while !rest.is_empty() {
        let (cell, after) = rest.split_at(word_length(rest));
        cells.push(clean(cell));
        rest = after.trim_start();
    }
    cells
}

/// The length in bytes of the first of the `words` of `text`.
fn word_length(text: &str) -> usize {
    let mut is_quoted = false;
    for (at, c) in text.char_indices() {
        is_quoted ^= c == '"';
        if !is_quoted && c.is_whitespace() && !text[at + c.len_utf8()..].starts_with(['(', '[']) {
            return at;
        }
    }
    text.len()
}

/// The cells of `line`, if it could be the header of the rows `below` with this delimiter.
fn header_cells(line: &str, below: &str, delimiter: u8) -> Option<Vec<String>> {
    if delimiter != b' ' {
        let record = reader(line, delimiter).into_records().next()?.ok()?;
        return Some(record.iter().map(|cell| clean(cell).to_owned()).collect());
    }
    let header = words(line);
    if header.len() < 2 || line.contains([',', ';']) {
        return None;
    }
    let rows = below.lines().filter(|row| !row.trim().is_empty());
    if rows
        .take(SPACED_ROWS)
        .any(|row| words(row).len() != header.len())
    {
        return None;
    }
    Some(header.into_iter().map(str::to_owned).collect())
}

impl Delimited {
    /// Takes as the header the first of the lines that `rank` puts highest under some delimiter.
    /// Titles above it are passed, and so is any line for which `rank` gives nothing.
    pub fn find<R: Ord + Copy>(
        text: &str,
        file: &Place,
        delimiters: &[u8],
        rank: impl Fn(&[String]) -> Option<R>,
    ) -> Option<Self> {
        let mut body = 0;
        let mut best: Option<(R, Self)> = None;
        for (index, line) in text.split_inclusive('\n').take(HEADER_SEARCH).enumerate() {
            body += line.len();
            let split = |delimiter: u8| {
                let header = header_cells(line, &text[body..], delimiter)?;
                let merit = rank(&header)?;
                let table = Self {
                    header,
                    delimiter,
                    place: file.on_line(index + 1),
                    body,
                };
                Some((merit, table))
            };
            let found = delimiters
                .iter()
                .copied()
                .filter_map(split)
                .max_by_key(|(rank, table)| (*rank, table.header.len()));
            if found.as_ref().map(|(rank, _)| rank) > best.as_ref().map(|(rank, _)| rank) {
                best = found;
            }
        }
        best.map(|(_, table)| table)
    }

    /// Calls `visit` with the cells and the line of each row of `text` that is not blank, up to
    /// `most` of them.
    pub fn rows(
        &self,
        text: &str,
        most: usize,
        visit: impl FnMut(&[&str], usize) -> Result<()>,
    ) -> Result<()> {
        let body = &text[self.body..];
        match self.delimiter {
            b' ' => self.spaced_rows(body, most, visit),
            _ if body.contains('"') => self.quoted_rows(body, most, visit),
            _ => self.plain_rows(body, most, visit),
        }
    }

    fn wrong_width(&self, cells: &[&str], line: usize, hint: &str) -> Error {
        let error = invalid!(
            "this row has {} cells, but the header has {}",
            cells.len(),
            self.header.len()
        );
        error.hint(hint).at(&self.place.on_line(line))
    }

    /// Refuses a row that has anything beyond the header's last column.
    fn check_width(&self, cells: &[&str], line: usize) -> Result<()> {
        if cells
            .iter()
            .skip(self.header.len())
            .all(|cell| cell.is_empty())
        {
            return Ok(());
        }
        let hint = "a decimal comma needs quotes, or semicolons between the cells";
        Err(self.wrong_width(cells, line, hint))
    }

    /// With no quotes, a cell is a slice of the text. That is quicker than the full parser, which
    /// copies it.
    fn plain_rows(
        &self,
        body: &str,
        mut most: usize,
        mut visit: impl FnMut(&[&str], usize) -> Result<()>,
    ) -> Result<()> {
        let mut cells = Vec::new();
        let mut start = 0;
        let mut line = self.place.line;
        for (at, byte) in body
            .bytes()
            .chain([b'\n'])
            .enumerate()
            .filter(|&(_, byte)| byte == self.delimiter || byte == b'\n')
        {
            let cell = &body[start..at];
            start = at + 1;
            // Visible ASCII at both ends spares a search for Unicode's blanks.
            let is_trim = matches!(
                cell.as_bytes(),
                [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~']
            );
            cells.push(if is_trim { cell } else { cell.trim() });
            if byte != b'\n' {
                continue;
            }
            line += 1;
            if most == 0 {
                break;
            }
            if cells.iter().any(|cell| !cell.is_empty()) {
                self.check_width(&cells, line)?;
                cells.resize(self.header.len(), "");
                visit(&cells, line)?;
                most -= 1;
            }
            cells.clear();
        }
        Ok(())
    }

    fn spaced_rows(
        &self,
        body: &str,
        most: usize,
        mut visit: impl FnMut(&[&str], usize) -> Result<()>,
    ) -> Result<()> {
        let rows = body
            .lines()
            .map(words)
            .zip(self.place.line + 1..)
            .filter(|(cells, _)| !cells.is_empty());
        for (cells, line) in rows.take(most) {
            if cells.len() != self.header.len() {
                let hint =
                    "between spaces, write NA for an empty cell, and put one with spaces in quotes";
                return Err(self.wrong_width(&cells, line, hint));
            }
            visit(&cells, line)?;
        }
        Ok(())
    }

    fn quoted_rows(
        &self,
        body: &str,
        mut most: usize,
        mut visit: impl FnMut(&[&str], usize) -> Result<()>,
    ) -> Result<()> {
        let mut reader = reader(body, self.delimiter);
        let mut record = csv::StringRecord::new();
        while most > 0
            && reader
                .read_record(&mut record)
                .map_err(|error| invalid!("{error}").at(&self.place))?
        {
            let start = record.position().map_or(0, |at| at.byte() as usize);
            let start_line = record.position().map_or(0, |at| at.line() as usize);
            // A record's position lies before any empty lines that the reader passed to reach it.
            let skipped = body.as_bytes()[start..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count();
            let line = self.place.line + start_line + skipped;
            let mut cells: smallvec::SmallVec<[&str; 16]> = record.iter().map(clean).collect();
            if cells.iter().all(|cell| cell.is_empty()) {
                continue;
            }
            let written = body
                .as_bytes()
                .get(start..reader.position().byte() as usize);
            let has_odd_quotes = written
                .is_some_and(|row| row.iter().filter(|&&byte| byte == b'"').count() % 2 == 1);
            if has_odd_quotes && record.iter().any(|cell| cell.contains('\n')) {
                return Err(invalid!("a quotation mark is opened and never closed")
                    .at(&self.place.on_line(line)));
            }
            self.check_width(&cells, line)?;
            cells.resize(self.header.len(), "");
            visit(&cells, line)?;
            most -= 1;
        }
        Ok(())
    }
}
