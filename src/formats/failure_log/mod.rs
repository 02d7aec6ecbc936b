//! Failure logs, as people keep them. What could be read in two ways is refused, and what is left
//! unread is named.
//!
//! The header suggests which column has which role (`headers`, `finder`, `layout`). A first pass
//! over the rows that count (`selection`, `survey`) notes what each column holds (`profile`,
//! `moments`). That settles how times are written (`clock`) and how the log says what became of a
//! unit (`meaning`, `status`, `outcome`). A second pass makes the observations (`ages`, `rows`),
//! which for repaired systems are then put together (`histories`). Between the steps, `doubts`
//! holds the headers against what the cells have shown.

mod ages;
mod clock;
mod doubts;
mod finder;
mod headers;
mod histories;
mod layout;
mod meaning;
mod moments;
mod options;
mod outcome;
mod profile;
mod rows;
mod selection;
mod status;
mod survey;

pub use options::{LIST_OPTIONS, OPTIONS, Setting};

use crate::error::{At, Error, Result, abridged};
use crate::formats::table::DataTable;
use crate::input::Input;
use crate::math::lifetime::Log;
use clock::Clock;
use options::Options;
use outcome::Outcome;
use selection::Selection;
use survey::Survey;

/// What the parts of the reader share.
struct Context<'a> {
    table: &'a DataTable,
    options: &'a Options<'a>,
    warnings: std::cell::RefCell<Vec<String>>,
}

impl Context<'_> {
    fn warn(&self, message: String) {
        self.warnings
            .borrow_mut()
            .push(format!("{}: {message}", self.table.place.file));
    }

    /// A column's name, for a message.
    fn name(&self, column: usize) -> String {
        abridged(&self.table.header[column])
    }

    /// The error for a cell of `column` that must be filled.
    fn empty(&self, column: usize, hint: &str) -> Error {
        invalid!("`{}` is empty", self.name(column)).hint(hint)
    }
}

/// With `as_systems`, the rows are taken for the failures of repaired systems even if nothing in
/// the log says so.
pub fn read(input: &Input, settings: &[Setting], as_systems: bool) -> Result<Log> {
    let options = Options::new(settings)?;
    let table = DataTable::open(input, options.get("sheet"), &|header| {
        finder::rank(header, &options)
    })?;
    let context = Context {
        table: &table,
        options: &options,
        warnings: Default::default(),
    };
    let log = read_table(&context, as_systems).at(&table.place)?;
    Ok(Log {
        warnings: context.warnings.take(),
        ..log
    })
}

fn read_table(context: &Context, as_systems: bool) -> Result<Log> {
    let mut layout = finder::layout(&context.table.header, context.options)?;
    let selection = Selection::new(context, layout.joined.clone())?;
    let survey = Survey::take(context, &layout, &selection)?;
    doubts::drop_belied(context, &mut layout, &survey);
    doubts::of_columns(context, &layout, &survey)?;
    let clock = Clock::settle(context, &layout, &survey)?;
    let outcome = Outcome::settle(context, &layout, &survey)?;
    let mut lives = rows::read(context, &layout, &clock, &outcome, &selection, as_systems)?;
    doubts::of_lives(context, &layout, &lives);
    let systems = histories::gather(context, &layout, &outcome, &mut lives, as_systems)?;

    let mut columns = layout.roles();
    columns.extend(outcome.roles());
    if systems.is_some()
        && let Some(column) = layout.system
    {
        columns.push(("system", column));
    }
    let read: Vec<usize> = columns
        .iter()
        .map(|(_, column)| *column)
        .chain(selection.columns())
        .collect();
    doubts::of_unread(context, &layout, &survey, &read);
    Ok(Log {
        observations: lives.observations,
        histories: systems,
        instant_failure: lives.instant_failure,
        rows: survey.rows,
        columns: columns
            .into_iter()
            .map(|(role, column)| (role, context.name(column)))
            .collect(),
        other_columns: (0..layout.headers.len())
            .filter(|column| !read.contains(column))
            .map(|column| context.name(column))
            .filter(|name| !name.is_empty())
            .collect(),
        unit: clock.label(),
        warnings: Vec::new(),
    })
}
