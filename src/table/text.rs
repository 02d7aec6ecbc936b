//! Tables as text: CSV, JSON, aligned columns and Markdown.

use super::Table;
use crate::compute::{Column, Type};
use crate::error::Result;
use crate::expr::Value;
use crate::input::Input;
use crate::number::{self, Digits};

/// Whether a spreadsheet would take this text for a formula. An apostrophe is put before such text, and so also
/// before text that already begins with apostrophes and a formula, so that reading can undo it.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

fn csv_field(text: &str) -> String {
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
            if row == [""] {
                "\"\"\n".to_owned()
            } else {
                row.join(",") + "\n"
            }
        })
        .collect()
}

/// The delimiter that the header has most often outside quotes. With none there is one column, which a decimal comma
/// must not split.
fn delimiter(text: &str) -> u8 {
    let outside_quotes = text.trim_start().split('"').step_by(2).flat_map(str::bytes);
    let header: Vec<u8> = outside_quotes.take_while(|&byte| byte != b'\n').collect();
    let count = |delimiter: &u8| header.iter().filter(|byte| *byte == delimiter).count();
    b",|\t;".iter().copied().max_by_key(count).unwrap_or(b',')
}

/// Reads what [`csv`] wrote, even after a spreadsheet has saved it again. Every cell comes back as text.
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

pub fn json(table: &Table) -> Vec<serde_json::Map<String, serde_json::Value>> {
    let cell = |cell: &Value| match cell {
        Value::Missing => serde_json::Value::Null,
        Value::Number(x) if number::is_whole(*x) => (*x as i64).into(),
        Value::Number(x) if x.is_finite() => (*x).into(),
        Value::Flag(flag) => (*flag).into(),
        _ => cell.to_string().into(),
    };
    table
        .rows()
        .map(|row| {
            table
                .columns
                .iter()
                .map(|column| column.name.clone())
                .zip(row.iter().map(cell))
                .collect()
        })
        .collect()
}

/// A cell for people to read, on one line.
pub fn readable(cell: &Value, digits: usize) -> String {
    match cell {
        Value::Missing => String::new(),
        Value::Number(x) => number::brief(*x, digits),
        _ => cell.to_string().replace(char::is_control, " "),
    }
}

/// The header and the rows as people read them. Numbers have `digits`, or more where they would read alike. The first
/// `keys` columns are the grid's.
pub fn lines(table: &Table, keys: usize, digits: usize) -> Vec<Vec<String>> {
    let of_column = |index: usize| {
        let values = table.rows().filter_map(|row| {
            if let Value::Number(x) = row[index] {
                Some(x)
            } else {
                None
            }
        });
        if index < keys {
            Digits::for_keys(values, digits)
        } else {
            Digits::for_results(values, digits)
        }
    };
    let digits: Vec<_> = (0..table.columns.len()).map(of_column).collect();
    let text = |(cell, digits): (&Value, &Digits)| match cell {
        Value::Number(x) => number::brief(*x, digits.of(*x)),
        _ => readable(cell, 0),
    };
    let header = table
        .columns
        .iter()
        .map(|column| readable(&Value::text(&column.name), 0))
        .collect();
    let rows = table
        .rows()
        .map(|row| row.iter().zip(&digits).map(text).collect());
    std::iter::once(header).chain(rows).collect()
}

pub fn aligned(table: &Table, keys: usize) -> String {
    let lines = lines(table, keys, 10);
    let width = |index: usize| {
        lines
            .iter()
            .map(|line| line[index].chars().count())
            .max()
            .unwrap_or(0)
            .min(200)
    };
    let widths: Vec<_> = (0..table.columns.len()).map(width).collect();
    let padded = |((cell, &width), column): ((&String, &usize), &Column)| {
        if column.is_numeric() {
            format!("{cell:>width$}")
        } else {
            format!("{cell:width$}")
        }
    };
    let line = |line: &Vec<String>| {
        line.iter()
            .zip(&widths)
            .zip(&table.columns)
            .map(padded)
            .collect::<Vec<_>>()
            .join("  ")
    };
    lines
        .iter()
        .map(|cells| line(cells).trim_end().to_owned() + "\n")
        .collect()
}

pub fn markdown_escaped(text: &str) -> String {
    text.chars()
        .flat_map(|c| {
            "\\`*_[]<>|&$"
                .contains(c)
                .then_some('\\')
                .into_iter()
                .chain([c])
        })
        .collect()
}

pub fn markdown(table: &Table, keys: usize) -> String {
    let mut lines = lines(table, keys, 6);
    lines
        .iter_mut()
        .flatten()
        .for_each(|cell| *cell = markdown_escaped(cell));
    lines.insert(
        1,
        table
            .columns
            .iter()
            .map(|column| if column.is_numeric() { "---:" } else { "---" }.to_owned())
            .collect(),
    );
    lines
        .iter()
        .map(|line| format!("| {} |\n", line.join(" | ")))
        .collect()
}
