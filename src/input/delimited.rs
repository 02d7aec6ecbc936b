//! Tables in text, as people and spreadsheets save them.

use crate::error::{Place, Result};

/// How far down the header may stand.
pub const HEADER_SEARCH: usize = 50;

/// What may part cells. Of equals the last wins, so that a single column with decimal commas is not split.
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

/// A space before its opening quote makes the quotes part of a cell. A quote at one end only is the cell's own.
fn clean(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .map_or(cell, str::trim)
}

/// The cells between runs of blanks. Quotes hold a cell together, and a bracket belongs to the word before it.
fn words(line: &str) -> Vec<&str> {
    let (mut cells, mut rest) = (Vec::new(), line.trim());
    while !rest.is_empty() {
        let mut is_quoted = false;
        let ends_cell = |&(at, c): &(usize, char)| {
            is_quoted ^= c == '"';
            !is_quoted && c.is_whitespace() && !rest[at + c.len_utf8()..].starts_with(['(', '['])
        };
        let (cell, after) = rest.split_at(
            rest.char_indices()
                .find(ends_cell)
                .map_or(rest.len(), |(at, _)| at),
        );
        cells.push(clean(cell));
        rest = after.trim_start();
    }
    cells
}

impl Delimited {
    /// Takes as the header the first of the lines that `rank` puts highest under some delimiter. Titles above it are
    /// passed, and so is any line for which `rank` gives nothing.
    pub fn find<R: Ord + Copy>(
        text: &str,
        file: &Place,
        delimiters: &[u8],
        rank: impl Fn(&[String]) -> Option<R>,
    ) -> Option<Self> {
        let (mut body, mut best) = (0, None::<(R, Self)>);
        for (index, line) in text.split_inclusive('\n').take(HEADER_SEARCH).enumerate() {
            body += line.len();
            let split = |delimiter| {
                let header: Vec<String> = if delimiter == b' ' {
                    let header = Some(words(line))
                        .filter(|header| header.len() > 1 && !line.contains([',', ';']))?;
                    let mut rows = text[body..]
                        .lines()
                        .filter(|row| !row.trim().is_empty())
                        .take(SPACED_ROWS);
                    rows.all(|row| words(row).len() == header.len())
                        .then(|| header.into_iter().map(str::to_owned).collect())?
                } else {
                    let record = reader(line, delimiter).into_records().next()?.ok()?;
                    record.iter().map(|cell| clean(cell).to_owned()).collect()
                };
                Some((
                    rank(&header)?,
                    Self {
                        header,
                        delimiter,
                        place: file.on_line(index + 1),
                        body,
                    },
                ))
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

    /// Calls `visit` with the cells and the line of each row of `text` that is not blank, up to `most` of them.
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

    fn check_width(&self, cells: &[&str], line: usize) -> Result<()> {
        if cells
            .iter()
            .skip(self.header.len())
            .all(|cell| cell.is_empty())
        {
            return Ok(());
        }
        let error = invalid!(
            "this row has {} cells, but the header has {}",
            cells.len(),
            self.header.len()
        );
        Err(error
            .hint("a decimal comma needs quotes, or semicolons between the cells")
            .at(&self.place.on_line(line)))
    }

    /// With no quotes, a cell is a slice of the text. That is quicker than the full parser, which copies it.
    fn plain_rows(
        &self,
        body: &str,
        mut most: usize,
        mut visit: impl FnMut(&[&str], usize) -> Result<()>,
    ) -> Result<()> {
        let (mut cells, mut start, mut line) = (Vec::new(), 0, self.place.line);
        for (at, byte) in body
            .bytes()
            .chain([b'\n'])
            .enumerate()
            .filter(|&(_, byte)| byte == self.delimiter || byte == b'\n')
        {
            let cell = &body[std::mem::replace(&mut start, at + 1)..at];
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
        rows.take(most).try_for_each(|(cells, line)| {
            if cells.len() != self.header.len() {
                let error = invalid!(
                    "this row has {} cells, but the header has {}",
                    cells.len(),
                    self.header.len()
                );
                let hint =
                    "between spaces, write NA for an empty cell, and put one with spaces in quotes";
                return Err(error.hint(hint).at(&self.place.on_line(line)));
            }
            visit(&cells, line)
        })
    }

    fn quoted_rows(
        &self,
        body: &str,
        mut most: usize,
        mut visit: impl FnMut(&[&str], usize) -> Result<()>,
    ) -> Result<()> {
        let (mut reader, mut record) = (reader(body, self.delimiter), csv::StringRecord::new());
        while most > 0
            && reader
                .read_record(&mut record)
                .map_err(|error| invalid!("{error}").at(&self.place))?
        {
            let start = record
                .position()
                .map_or((0, 0), |position| (position.line(), position.byte()));
            let skipped = body.as_bytes()[start.1 as usize..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count();
            let line = self.place.line + start.0 as usize + skipped;
            let mut cells: smallvec::SmallVec<[&str; 16]> = record.iter().map(clean).collect();
            if cells.iter().all(|cell| cell.is_empty()) {
                continue;
            }
            let quoted = body
                .as_bytes()
                .get(start.1 as usize..reader.position().byte() as usize);
            if quoted.is_some_and(|row| row.iter().filter(|&&byte| byte == b'"').count() % 2 == 1)
                && record.iter().any(|cell| cell.contains('\n'))
            {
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
