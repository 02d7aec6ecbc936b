//! The rows of totals and averages that people put at the foot of a sheet.

use super::{DataTable, Filter, Visit};
use crate::error::Result;

const TOTALS: &[&str] = &[
    "total", "totals", "sum", "summe", "gesamt", "somme", "totale",
];

const AVERAGES: &[&str] = &[
    "mean",
    "average",
    "avg",
    "median",
    "mtbf",
    "mttf",
    "mittelwert",
    "moyenne",
];

/// These could be the name of a unit, and are taken for a summary only after another.
const EXTREMES: &[&str] = &[
    "min", "max", "minimum", "maximum", "count", "stdev", "std", "sd",
];

/// A row that has the label of a summary.
struct Labelled {
    label: String,
    cells: Vec<String>,
    line: usize,
}

/// Those that were left out since they end the table, and those that were kept since more rows
/// follow.
#[derive(Default)]
pub struct Totals {
    left_out: Vec<Labelled>,
    kept: Vec<Labelled>,
    /// The line of the first subtotal. These are left out wherever they stand.
    subtotal: Option<usize>,
}

/// A row's first cell that is filled, unless it ends in a digit.
fn first_text<'c>(cells: &[&'c str]) -> Option<&'c str> {
    cells
        .iter()
        .copied()
        .find(|cell| !cell.is_empty())
        .filter(|cell| cell.ends_with(|c: char| !c.is_ascii_digit()))
}

/// A spreadsheet labels its subtotals `North Total`.
fn is_subtotal(cells: &[&str]) -> bool {
    first_text(cells)
        .is_some_and(|text| text.eq_ignore_ascii_case("subtotal") || text.ends_with(" Total"))
}

impl Totals {
    /// The row's first word, if it is one that a summary has.
    fn label<'c>(&self, cells: &[&'c str]) -> Option<&'c str> {
        let word = first_text(cells)?
            .trim_start_matches("Grand ")
            .trim_start_matches("grand ")
            .split([' ', ':'])
            .next()?;
        let among = |words: &[&str]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
        let follows = !self.left_out.is_empty();
        let is_sparse = || cells.len() <= 2 || cells.contains(&"");
        let is_label = among(TOTALS)
            || (among(AVERAGES) && (follows || is_sparse()))
            || (follows && among(EXTREMES));
        // A word that stands in the midst of the rows is the name of a group.
        (is_label && !self.kept.iter().any(|row| row.label == word)).then_some(word)
    }

    /// Gives the row to `visit` if it counts, or to `pass` if the filter leaves it out. One that
    /// may be a total is held back until another follows.
    pub fn offer(
        &mut self,
        table: &DataTable,
        (cells, line): (&[&str], usize),
        filter: Option<&Filter>,
        visit: Visit,
        pass: &mut dyn FnMut(&[&str]),
    ) -> Result<()> {
        if is_subtotal(cells) {
            self.subtotal.get_or_insert(line);
            return Ok(());
        }
        let label = self.label(cells);
        let is_taken = match filter.map(|filter| filter.takes(cells)) {
            None => true,
            // A summary's cells need not be of a kind that the condition can compare.
            Some(Err(_)) if label.is_some() => true,
            Some(answer) => answer?,
        };
        if !is_taken {
            pass(cells);
            return Ok(());
        }
        if let Some(label) = label {
            let cells = cells.iter().map(|cell| (*cell).to_owned()).collect();
            self.left_out.push(Labelled {
                label: label.to_owned(),
                cells,
                line,
            });
            return Ok(());
        }
        // More rows follow those that were held back, so they were no summary.
        for row in self.left_out.drain(..) {
            let cells: Vec<&str> = row.cells.iter().map(String::as_str).collect();
            visit(&cells, row.line).map_err(|error| table.locate(error, row.line))?;
            if !self.kept.iter().any(|kept| kept.label == row.label) {
                self.kept.push(row);
            }
        }
        visit(cells, line)
    }

    /// What a pass over all the rows has met. A row that counts is called `what`.
    pub fn warnings(&self, what: &str) -> Vec<String> {
        let subtotal = self
            .subtotal
            .map(|line| format!("rows of totals, such as line {line}, are left out"));
        let left_out = self.left_out.first().map(|Labelled { label, line, .. }| {
            format!("the rows from `{label}` on line {line} are taken for a summary, and left out")
        });
        let kept = self.kept.first().map(|Labelled { label, line, .. }| {
            format!(
                "`{label}` on line {line} is counted as {what}; if it is a summary, leave it out \
                 with `where`"
            )
        });
        [subtotal, left_out, kept].into_iter().flatten().collect()
    }
}
