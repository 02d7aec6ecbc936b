//! The rows that count: those that `where` chooses, without the totals at the foot of a sheet.

use super::Context;
use super::layout::Joined;
use crate::error::{Result, abridged};
use crate::formats::table::{Filter, Totals, Visit, is_blank};

pub struct Selection<'a> {
    context: &'a Context<'a>,
    filter: Option<Filter>,
    joined: Vec<Joined>,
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
    pub fn rows(&self, visit: Visit, pass: &mut dyn FnMut(&[&str])) -> Result<Totals> {
        let table = self.context.table;
        let mut totals = Totals::default();
        self.joined_rows(&mut |cells, line| {
            totals.offer(table, (cells, line), self.filter.as_ref(), visit, pass)
        })?;
        Ok(totals)
    }

    /// Says what a pass over all the rows has met.
    pub fn report(&self, totals: &Totals, rows: usize) -> Result<()> {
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
        for warning in totals.warnings("a unit") {
            self.context.warn(warning);
        }
        Ok(())
    }
}
