//! The rows that count: those that `where` chooses, without the totals at the foot of a sheet.

use super::Context;
use super::layout::Joined;
use crate::error::{Result, abridged};
use crate::formats::table::{Filter, Visit, is_blank};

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

pub struct Selection<'a> {
    context: &'a Context<'a>,
    filter: Option<Filter>,
    joined: Vec<Joined>,
}

/// A row that has the label of a summary.
struct Labelled {
    label: String,
    cells: Vec<String>,
    line: usize,
}

/// Those that were left out since they end the table, and those that were kept since more rows
/// follow.
#[derive(Default)]
pub struct Summaries {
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

impl Summaries {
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
}

impl<'a> Selection<'a> {
    pub fn new(context: &'a Context, joined: Vec<Joined>) -> Result<Self> {
        let options = context.options;
        let filter = match options.get("where") {
            Some(text) => {
                let (table, names) = (context.table, options.names_for_where());
                let mut filter = Filter::new(text, &table.header, table.has_semicolons(), &names)?;
                filter.mark = options.mark;
                filter.order = options.order();
                Some(filter)
            }
            None => None,
        };
        Ok(Self {
            context,
            filter,
            joined,
        })
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.filter
            .iter()
            .flat_map(|filter| filter.columns.iter().copied())
    }

    /// The table's rows, with each time of day put after its date.
    fn joined_rows(&self, visit: Visit) -> Result<()> {
        if self.joined.is_empty() {
            return self.context.table.rows(visit);
        }
        self.context.table.rows(&mut |cells, line| {
            let mut whole = Vec::new();
            for &Joined { date, time } in &self.joined {
                if !(is_blank(cells[date]) || is_blank(cells[time]) || cells[date].contains(':')) {
                    whole.push((date, format!("{} {}", cells[date], cells[time])));
                }
            }
            let mut cells = cells.to_vec();
            for (date, text) in &whole {
                cells[*date] = text;
            }
            visit(&cells, line)
        })
    }

    /// Calls `visit` with each row that counts, and `pass` with each that `where` leaves out.
    pub fn rows(&self, visit: Visit, pass: &mut dyn FnMut(&[&str])) -> Result<Summaries> {
        let table = self.context.table;
        let mut summaries = Summaries::default();
        self.joined_rows(&mut |cells, line| {
            if is_subtotal(cells) {
                summaries.subtotal.get_or_insert(line);
                return Ok(());
            }
            let label = summaries.label(cells);
            let is_taken = match self.filter.as_ref().map(|filter| filter.takes(cells)) {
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
                summaries.left_out.push(Labelled {
                    label: label.to_owned(),
                    cells,
                    line,
                });
                return Ok(());
            }
            // More rows follow those that were held back, so they were no summary.
            for row in summaries.left_out.drain(..) {
                let cells: Vec<&str> = row.cells.iter().map(String::as_str).collect();
                visit(&cells, row.line).map_err(|error| table.locate(error, row.line))?;
                if !summaries.kept.iter().any(|kept| kept.label == row.label) {
                    summaries.kept.push(row);
                }
            }
            visit(cells, line)
        })?;
        Ok(summaries)
    }

    /// Says what a pass over all the rows has met.
    pub fn report(&self, summaries: &Summaries, rows: usize) -> Result<()> {
        let unmatched = self.filter.as_ref().map_or(Vec::new(), Filter::unmatched);
        let slip = unmatched
            .first()
            .map(|word| format!("no cell is `{}`; letter case counts", abridged(word)));
        if rows == 0 {
            let Some(condition) = self.context.options.get("where") else {
                return Err(invalid!("the log has no rows under its header"));
            };
            let error = invalid!("no row has {}", abridged(condition));
            return Err(match slip {
                Some(slip) => error.hint(slip),
                None => error,
            });
        }
        if let Some(slip) = slip {
            self.context.warn(format!("in `where`, {slip}"));
        }
        if let Some(line) = summaries.subtotal {
            self.context
                .warn(format!("rows of totals, such as line {line}, are left out"));
        }
        if let Some(Labelled { label, line, .. }) = summaries.left_out.first() {
            self.context.warn(format!(
                "the rows from `{label}` on line {line} are taken for a summary, and left out"
            ));
        }
        if let Some(Labelled { label, line, .. }) = summaries.kept.first() {
            self.context.warn(format!(
                "`{label}` on line {line} is counted as a unit; if it is a summary, leave it out \
                 with `where`"
            ));
        }
        Ok(())
    }
}
