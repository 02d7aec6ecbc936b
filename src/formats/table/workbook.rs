//! One sheet of an xlsx workbook. Formulas count as the values that were saved with them.

use super::{Rank, Visit, rank_or_first};
use crate::error::{At, Error, Place, Result};
use crate::input::delimited::HEADER_SEARCH;
use crate::input::{Input, LOG_LIMIT, MEGABYTE, guarded};
use calamine::{DataRef, Dimensions, Reader, SheetType, Xlsx, XlsxError};
use std::io::Cursor;

/// What a cell costs in memory beside its text.
const CELL_BYTES: u64 = 48;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

struct Row {
    /// As the spreadsheet shows it, from 1.
    number: usize,
    /// Those that are not empty, each with its column.
    cells: Vec<(usize, String)>,
}

pub struct Sheet {
    pub header: Vec<String>,
    pub place: Place,
    rows: Vec<Row>,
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
            let (sign, millis) = (
                if time.as_f64() < 0.0 { "-" } else { "" },
                (time.as_f64().abs() * 86_400_000.0).round() as u64,
            );
            format!(
                "{sign}{}:{:02}:{:06.3}",
                millis / 3_600_000,
                millis / 60_000 % 60,
                (millis % 60_000) as f64 / 1000.0
            )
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
        let (mut rows, mut size) = (Vec::<Row>::new(), 0);
        while let Some(cell) = reader.next_cell().map_err(words)? {
            let ((row, column), text) = (cell.get_position(), text(cell.get_value()));
            size += CELL_BYTES + text.len() as u64;
            if size > LOG_LIMIT {
                return Err(format!(
                    "the sheet is larger than the limit of {} MB",
                    LOG_LIMIT / MEGABYTE
                ));
            }
            let (number, is_full) = (row as usize + 1, rows.len() == most);
            match rows.last_mut() {
                _ if text.is_empty() => {}
                Some(last) if last.number == number => last.cells.push((column as usize, text)),
                _ if is_full => break,
                _ => rows.push(Row {
                    number,
                    cells: vec![(column as usize, text)],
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
            .map(|(column, _)| column + 1)
            .max()
            .unwrap_or(0)
            .min(Self::MAX_WIDTH);
        self.filled(width).into_iter().map(str::to_owned).collect()
    }

    /// Cells to the right of the table, such as notes, are no part of it.
    fn filled(&self, width: usize) -> Vec<&str> {
        let mut cells = vec![""; width];
        self.cells
            .iter()
            .filter(|(column, _)| *column < width)
            .for_each(|(column, text)| cells[*column] = text);
        cells
    }
}

/// A cell that is merged over several rows belongs to each of them.
fn fill_merged(rows: &mut [Row], merged: &[Dimensions]) {
    for area in merged {
        let (column, [top, bottom]) = (
            area.start.1 as usize,
            [area.start.0, area.end.0].map(|row| row as usize + 1),
        );
        let [first, end] =
            [top, bottom + 1].map(|number| rows.partition_point(|row| row.number < number));
        let Some([own, below @ ..]) = rows.get_mut(first..end) else {
            continue;
        };
        if let Some(cell) = own
            .cells
            .iter()
            .find(|cell| own.number == top && cell.0 == column)
        {
            below
                .iter_mut()
                .for_each(|row| row.cells.push(cell.clone()));
        }
    }
}

/// The position of the header among `rows`, and its rank.
fn find_header(rows: &[Row], rank: Rank) -> Option<(usize, usize)> {
    let ranked = rows
        .iter()
        .take(HEADER_SEARCH)
        .map(|row| rank_or_first(rank, &row.as_header()))
        .enumerate();
    ranked
        .rev()
        .max_by_key(|(_, rank)| *rank)
        .and_then(|(position, rank)| Some((position, rank?.0)))
}

impl Sheet {
    /// The sheet that is `wanted`, or else the only one with a header of the kind that `rank` seeks.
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
                let mut ranked = Vec::new();
                for name in &names {
                    let rows = read_rows(&mut workbook, name, HEADER_SEARCH).map_err(unreadable)?;
                    ranked.extend(find_header(&rows, rank).map(|(_, rank)| (name, rank)));
                }
                only_sheet(&ranked).at(&input.place)?
            }
        };
        let place = Place::file(&format!("{}[{name}]", input.place.file));
        let mut rows = read_rows(&mut workbook, name, usize::MAX).map_err(unreadable)?;
        let (position, _) =
            find_header(&rows, rank).ok_or_else(|| invalid!("the sheet is empty").at(&place))?;
        let (header, place) = (
            rows[position].as_header(),
            place.on_line(rows[position].number),
        );
        rows.drain(..=position);
        fill_merged(
            &mut rows,
            &guarded(|| workbook.merge_cells_by_sheet_name(name)).map_err(unreadable)?,
        );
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

fn only_sheet<'a>(ranked: &[(&'a String, usize)]) -> Result<&'a String> {
    let likely: Vec<_> = ranked.iter().filter(|(_, rank)| *rank > 0).collect();
    match (&likely[..], ranked) {
        ([(name, _)], _) | ([], [(name, _)]) => Ok(name),
        (_, []) => Err(invalid!("the workbook is empty")),
        _ => {
            let names: Vec<_> = ranked.iter().map(|(name, _)| name.as_str()).collect();
            Err(invalid!(
                "the workbook has the sheets {}",
                crate::error::abridged(&names.join(", "))
            )
            .hint(format!(
                "say which holds the table, as in sheet=\"{}\"",
                likely.first().map_or(names[0], |sheet| sheet.0)
            )))
        }
    }
}
