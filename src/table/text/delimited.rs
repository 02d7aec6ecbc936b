//! Tables as CSV, made to survive being opened and saved by a spreadsheet.

use crate::compute::{Column, Type};
use crate::error::Result;
use crate::expr::Value;
use crate::input::Input;
use crate::table::Table;

/// Whether a spreadsheet would take this text for a formula. An apostrophe is put before such text,
/// and so also before text that already begins with apostrophes and a formula, so that reading can
/// undo it.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

pub fn csv_field(text: &str) -> String {
    let text = if looks_like_formula(text) {
        format!("'{text}")
    } else {
        text.to_owned()
    };
    if text.contains([',', ';', '"', '\n', '\r', '\t', '|']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

pub fn csv(table: &Table) -> String {
    let cell = |cell: &Value| match cell {
        Value::Missing => String::new(),
        _ => cell.as_str().map_or_else(|| cell.to_string(), csv_field),
    };
    let header = table
        .columns
        .iter()
        .map(|column| csv_field(&column.name))
        .collect::<Vec<_>>();
    let rows = table
        .rows()
        .map(|row| row.iter().map(cell).collect::<Vec<_>>());
    std::iter::once(header)
        .chain(rows)
        .map(|row| {
            // A reader would skip a blank line.
            if row == [""] {
                "\"\"\n".to_owned()
            } else {
                row.join(",") + "\n"
            }
        })
        .collect()
}

/// The delimiter that the header has most often outside quotes. With none there is one column,
/// which a decimal comma must not split: a tie goes to the last candidate, the semicolon.
fn delimiter(text: &str) -> u8 {
    let outside_quotes = text.trim_start().split('"').step_by(2).flat_map(str::bytes);
    let header: Vec<u8> = outside_quotes.take_while(|&byte| byte != b'\n').collect();
    let count = |delimiter: &u8| header.iter().filter(|byte| *byte == delimiter).count();
    b",|\t;".iter().copied().max_by_key(count).unwrap_or(b',')
}

/// Reads what [`csv`] wrote, even after a spreadsheet has saved it again. Every cell comes back
/// as text.
pub fn read_csv(input: &Input) -> Result<Table> {
    let text = input.text()?;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter(&text))
        .from_reader(text.as_bytes());
    let header = reader
        .headers()
        .map_err(|problem| invalid!("{problem}").at(&input.place))?;
    if header.is_empty() {
        return Err(invalid!("the file is empty").at(&input.place));
    }
    let plain = |text: &str| {
        text.strip_prefix('\'')
            .filter(|rest| looks_like_formula(rest))
            .unwrap_or(text)
            .to_owned()
    };
    let columns = header
        .iter()
        .map(|name| Column {
            name: plain(name).trim().to_owned(),
            kind: Type::Text,
        })
        .collect();
    let mut table = Table {
        columns,
        cells: Vec::new(),
    };
    for record in reader.records() {
        let record = record.map_err(|problem| invalid!("{problem}").at(&input.place))?;
        table.cells.extend(record.iter().map(|cell| {
            if cell.is_empty() {
                Value::Missing
            } else {
                Value::text(plain(cell))
            }
        }));
    }
    Ok(table)
}
