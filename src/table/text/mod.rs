//! Tables as text: CSV, JSON, aligned columns and Markdown.

mod delimited;

pub use delimited::{csv, csv_field, read_csv};

use super::Table;
use crate::compute::Column;
use crate::expr::Value;
use crate::number::{self, Digits};

/// Significant digits in a table for a document, and in one for the terminal.
pub(super) const DOCUMENT_DIGITS: usize = 6;
const TERMINAL_DIGITS: usize = 10;
/// One long cell must not pad every other line to its length.
const MAX_PADDED_WIDTH: usize = 200;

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

/// The header and the rows as people read them. Numbers have `digits`, or more where they would
/// read alike. The first `keys` columns are the grid's.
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
    let lines = lines(table, keys, TERMINAL_DIGITS);
    let width = |index: usize| {
        lines
            .iter()
            .map(|line| line[index].chars().count())
            .max()
            .unwrap_or(0)
            .min(MAX_PADDED_WIDTH)
    };
    let widths: Vec<_> = (0..table.columns.len()).map(width).collect();
    let mut text = String::new();
    for line in &lines {
        let mut padded = Vec::new();
        for ((cell, &width), column) in line.iter().zip(&widths).zip(&table.columns) {
            padded.push(if column.is_numeric() {
                format!("{cell:>width$}")
            } else {
                format!("{cell:width$}")
            });
        }
        text += padded.join("  ").trim_end();
        text.push('\n');
    }
    text
}

pub fn markdown_escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if "\\`*_[]<>|&$".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

pub fn markdown(table: &Table, keys: usize) -> String {
    let mut lines = lines(table, keys, DOCUMENT_DIGITS);
    for cell in lines.iter_mut().flatten() {
        *cell = markdown_escaped(cell);
    }
    let rule = |column: &Column| if column.is_numeric() { "---:" } else { "---" }.to_owned();
    lines.insert(1, table.columns.iter().map(rule).collect());
    lines
        .iter()
        .map(|line| format!("| {} |\n", line.join(" | ")))
        .collect()
}
