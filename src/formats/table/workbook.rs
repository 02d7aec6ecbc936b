//! One sheet of an xlsx workbook. Formulas count as the values that were saved with them.

use super::{Rank, Visit, merit};
use crate::error::{At, Error, Place, Result, abridged};
use crate::input::delimited::HEADER_SEARCH;
use crate::input::{Input, LOG_LIMIT, MEGABYTE, guarded};
use calamine::{DataRef, Dimensions, Reader, SheetType, Xlsx, XlsxError};
use std::io::Cursor;

/// What a cell costs in memory beside its text.
const CELL_BYTES: u64 = 48;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

#[derive(Clone)]
struct Cell {
    column: usize,
    text: String,
}

struct Row {
    /// As the spreadsheet shows it, from 1.
    number: usize,
    /// Those that are not empty.
    cells: Vec<Cell>,
}

pub struct Sheet {
    pub header: Vec<String>,
    pub place: Place,
    rows: Vec<Row>,
}

/// Where a sheet's header stands among its rows, and how much it looks like the one that is sought.
struct Heading {
    position: usize,
    rank: usize,
}

/// A sheet that holds something, with the rank of its header.
struct Candidate<'a> {
    name: &'a String,
    rank: usize,
}

/// A number of days as h:mm:ss.sss.
fn clock_text(days: f64) -> String {
    // In milliseconds.
    const MINUTE: u64 = 60_000;
    const HOUR: u64 = 60 * MINUTE;
    const DAY: f64 = 86_400_000.0;
    let sign = if days < 0.0 { "-" } else { "" };
    let millis = (days.abs() * DAY).round() as u64;
    let hours = millis / HOUR;
    let minutes = millis / MINUTE % 60;
    let seconds = (millis % MINUTE) as f64 / 1000.0;
    format!("{sign}{hours}:{minutes:02}:{seconds:06.3}")
}

fn text(value: &DataRef) -> String {
    match value {
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(x) => x.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().to_owned()
        }
        DataRef::SharedString(text) => text.trim().to_owned(),
        // A time with no date may be a duration or a time of day, and reads as either.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            clock_text(time.as_f64())
        }
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, 0) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, milli) => {
                format!(
                    "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}"
                )
            }
        },
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// The first rows that hold something.
fn read_rows(
    workbook: &mut Workbook,
    name: &str,
    most: usize,
) -> std::result::Result<Vec<Row>, String> {
    guarded(|| {
        let words = |problem: XlsxError| problem.to_string();
        let mut reader = workbook.worksheet_cells_reader(name).map_err(words)?;
        let mut rows = Vec::<Row>::new();
        let mut size = 0;
        while let Some(cell) = reader.next_cell().map_err(words)? {
            let (row, column) = cell.get_position();
            let text = text(cell.get_value());
            size += CELL_BYTES + text.len() as u64;
            if size > LOG_LIMIT {
                return Err(format!(
                    "the sheet is larger than the limit of {} MB",
                    LOG_LIMIT / MEGABYTE
                ));
            }
            if text.is_empty() {
                continue;
            }
            let number = row as usize + 1;
            let cell = Cell {
                column: column as usize,
                text,
            };
            let is_full = rows.len() == most;
            match rows.last_mut() {
                Some(last) if last.number == number => last.cells.push(cell),
                _ if is_full => break,
                _ => rows.push(Row {
                    number,
                    cells: vec![cell],
                }),
            }
        }
        Ok(rows)
    })
}

impl Row {
    /// A worksheet has no more columns than this.
    const MAX_WIDTH: usize = 16_384;

    fn as_header(&self) -> Vec<String> {
        let width = self
            .cells
            .iter()
            .map(|cell| cell.column + 1)
            .max()
            .unwrap_or(0)
            .min(Self::MAX_WIDTH);
        self.filled(width).into_iter().map(str::to_owned).collect()
    }

    /// Cells to the right of the table, such as notes, are no part of it.
    fn filled(&self, width: usize) -> Vec<&str> {
        let mut cells = vec![""; width];
        for cell in &self.cells {
            if cell.column < width {
                cells[cell.column] = &cell.text;
            }
        }
        cells
    }
}

/// A cell that is merged over several rows belongs to each of them.
fn fill_merged(rows: &mut [Row], merged: &[Dimensions]) {
    for area in merged {
        let (top, column) = area.start;
        let (bottom, _) = area.end;
        // calamine counts rows from 0.
        let [top, bottom] = [top, bottom].map(|row| row as usize + 1);
        let first = rows.partition_point(|row| row.number < top);
        let end = rows.partition_point(|row| row.number <= bottom);
        if let Some([own, below @ ..]) = rows.get_mut(first..end)
            && own.number == top
            && let Some(cell) = own.cells.iter().find(|cell| cell.column == column as usize)
        {
            for row in below {
                row.cells.push(cell.clone());
            }
        }
    }
}

/// The first of the rows that make the best header.
fn find_header(rows: &[Row], rank: Rank) -> Option<Heading> {
    let merits = rows
        .iter()
        .take(HEADER_SEARCH)
        .map(|row| merit(rank, &row.as_header()));
    // Of equals, `max_by_key` gives the last.
    let (position, best) = merits.enumerate().rev().max_by_key(|(_, merit)| *merit)?;
    Some(Heading {
        position,
        rank: best?.rank,
    })
}

impl Sheet {
    /// The sheet that is `wanted`, or else the only one with a header of the kind that `rank`
    /// seeks.
    pub fn read(input: &Input, wanted: Option<&str>, rank: Rank) -> Result<Self> {
        let unreadable = |problem: String| {
            invalid!("cannot read this file as xlsx: {problem}")
                .hint("save it as .xlsx or CSV")
                .at(&input.place)
        };
        let mut workbook: Workbook =
            guarded(|| Xlsx::new(Cursor::new(&input.bytes[..]))).map_err(unreadable)?;
        let sheets = workbook
            .sheets_metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
        let name = match wanted {
            Some(wanted) => {
                let named = names
                    .iter()
                    .find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
                named
                    .ok_or_else(|| Error::unknown("sheet", wanted, &names))
                    .at(&input.place)?
            }
            None => {
                let mut candidates = Vec::new();
                for name in &names {
                    let rows = read_rows(&mut workbook, name, HEADER_SEARCH).map_err(unreadable)?;
                    if let Some(Heading { rank, .. }) = find_header(&rows, rank) {
                        candidates.push(Candidate { name, rank });
                    }
                }
                only_sheet(&candidates).at(&input.place)?
            }
        };
        let place = Place::file(&format!("{}[{name}]", input.place.file));
        let mut rows = read_rows(&mut workbook, name, usize::MAX).map_err(unreadable)?;
        let Heading { position, .. } =
            find_header(&rows, rank).ok_or_else(|| invalid!("the sheet is empty").at(&place))?;
        let header = rows[position].as_header();
        let place = place.on_line(rows[position].number);
        rows.drain(..=position);
        let merged = guarded(|| workbook.merge_cells_by_sheet_name(name)).map_err(unreadable)?;
        fill_merged(&mut rows, &merged);
        Ok(Self {
            header,
            place,
            rows,
        })
    }

    pub fn rows(&self, most: usize, visit: Visit) -> Result<()> {
        let rows = self
            .rows
            .iter()
            .map(|row| (row.filled(self.header.len()), row.number));
        let filled = rows.filter(|(cells, _)| cells.iter().any(|cell| !cell.is_empty()));
        filled
            .take(most)
            .try_for_each(|(cells, number)| visit(&cells, number))
    }
}

/// The only sheet with a likely header, or else the only one that holds anything.
fn only_sheet<'a>(sheets: &[Candidate<'a>]) -> Result<&'a String> {
    let likely: Vec<_> = sheets.iter().filter(|sheet| sheet.rank > 0).collect();
    match (&likely[..], sheets) {
        ([only], _) => Ok(only.name),
        (_, [only]) => Ok(only.name),
        (_, []) => Err(invalid!("the workbook is empty")),
        (_, [first, ..]) => {
            let names: Vec<_> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
            let example = likely.first().map_or(first.name, |sheet| sheet.name);
            Err(invalid!(
                "the workbook has the sheets {}",
                abridged(&names.join(", "))
            )
            .hint(format!(
                "say which holds the table, as in sheet=\"{example}\""
            )))
        }
    }
}
