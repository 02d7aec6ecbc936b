//! Logs whose columns have the usual headers, but whose cells suggest that they mean something
//! else.

use super::Context;
use super::headers::Header;
use super::layout::{Layout, Times};
use super::meaning::is_surely_censoring;
use super::rows::{Calendar, Lives};
use super::survey::Survey;
use crate::error::Result;
use crate::formats::table::columns_named;
use crate::number::brief;

/// Lives that fill less than this share of the log's calendar time look like outages.
const LEAST_COVER: f64 = 0.1;
/// Fewer lives than this may lie far apart by chance.
const LEAST_LIVES: usize = 3;
/// A warning names no more unread columns than this, since a log may have hundreds.
const MOST_NAMED: usize = 20;

/// Drops the columns whose cells belie their headers. Those that an option names are kept.
pub fn drop_belied(context: &Context, layout: &mut Layout, survey: &Survey) {
    let options = context.options;
    let is_stretch = matches!(layout.times, Times::Stretch { .. });
    for (role, column) in [
        ("count", &mut layout.count),
        ("inspected", &mut layout.inspected),
        ("entry", &mut layout.entry),
    ] {
        let Some(own) = *column else { continue };
        if options.has(role) {
            continue;
        }
        let profile = &survey.columns[own];
        let is_entry = role == "entry";
        if is_entry && profile.numbers_the_rows() {
            *column = None;
        } else if !(profile.has_numbers() || (is_entry && is_stretch && profile.has_dates)) {
            let name = context.name(own);
            context.warn(format!(
                "`{name}` is not read, since it holds no numbers; if that is meant, say \
                 ignore=[\"{name}\"]"
            ));
            *column = None;
        }
    }
    // A column `unit` may name units of time, and no systems.
    if let Some(column) = layout.system
        && !options.has("system")
        && !survey.columns[column].units().is_empty()
    {
        layout.system = None;
    }
}

/// Refuses times that seem to be something other than the layout takes them for.
pub fn of_columns(context: &Context, layout: &Layout, survey: &Survey) -> Result<()> {
    let timed = layout.timed();
    let other = |test: &dyn Fn(usize, &Header) -> bool| {
        let mut columns = (0..layout.headers.len())
            .filter(|column| !timed.contains(column) && !layout.ignored.contains(column));
        columns
            .find(|&column| test(column, &layout.headers[column]))
            .map(|column| context.name(column))
    };
    let name = context.name(layout.first_timed());
    if let Some(units) =
        other(&|column, header| header.is_unit() && survey.columns[column].units().len() > 1)
    {
        return Err(
            invalid!("`{units}` gives the rows of `{name}` different units")
                .hint("write each unit in the cell of its number, as in 15 days"),
        );
    }
    match layout.times {
        Times::Age(column) => {
            let may_be_time_of_day = survey.columns[column].has_times_of_day()
                && !layout.has_stretches()
                && !context.options.has("duration");
            if may_be_time_of_day && let Some(date) = other(&|_, header| header.is_date()) {
                return Err(invalid!(
                    "beside `{date}`, `{name}` looks like a time of day, and no life"
                )
                .hint(format!(
                    "give each life its start and end, or put date and time in one column; if it \
                     is a life, say duration=\"{name}\""
                )));
            }
            Ok(())
        }
        Times::Stretch { start, end } if !survey.columns[start].has_dates => {
            of_plain_ends(context, layout, survey, [start, end])
        }
        _ => Ok(()),
    }
}

/// Numbers under `start` and `end` that are no dates.
fn of_plain_ends(
    context: &Context,
    layout: &Layout,
    survey: &Survey,
    ends: [usize; 2],
) -> Result<()> {
    let options = context.options;
    let [first, second] = ends.map(|column| context.name(column));
    if options.dates.is_some() {
        return Ok(());
    }
    if survey.moments.are_months() {
        return Err(invalid!(
            "`{first}` and `{second}` look like years with their months, which cannot be subtracted"
        )
        .hint(
            "write them as dates, such as 2024-01-01; or say dates=numbers if they are the \
             readings of a meter",
        ));
    }
    if options.has("start") || options.has("end") || survey.moments.may_be_dates() {
        return Ok(());
    }
    let problem = format!("`{first}` and `{second}` are plain numbers");
    let ways = format!(
        "if a unit failed between these ages, say lower=\"{first}\" and upper=\"{second}\"; if it \
         was watched from one age to the other, entry=\"{first}\" and duration=\"{second}\"; if it \
         was new at the first, start=\"{first}\" and end=\"{second}\""
    );
    // Under the headers `start` and `end` themselves, the difference is the documented meaning.
    let is_plain = ["start", "end"]
        .iter()
        .zip(ends)
        .all(|(name, column)| columns_named(&context.table.header, name).contains(&column));
    if layout.count.is_some() || !is_plain {
        return Err(invalid!("{problem}, which can be read in three ways").hint(ways));
    }
    context.warn(format!(
        "{problem}, and their difference is taken for a life; {ways}"
    ));
    Ok(())
}

/// Warns if the stretches look like outages.
pub fn of_lives(context: &Context, layout: &Layout, lives: &Lives) {
    let Times::Stretch { start, end } = layout.times else {
        return;
    };
    let Some(Calendar { first, last }) = lives.calendar else {
        return;
    };
    let running: f64 = lives
        .observations
        .iter()
        .map(|seen| seen.count * seen.lower)
        .sum();
    let cover = running / (last - first);
    if cover < LEAST_COVER
        && lives.observations.len() >= LEAST_LIVES
        && !context.options.has("start")
    {
        let [start, end] = [start, end].map(|column| context.name(column));
        context.warn(format!(
            "the rows fill only {}% of the time from the first `{start}` to the last `{end}`; if \
             they are outages, the law is that of the time to repair; if they are lives, say \
             start=\"{start}\"",
            brief(100.0 * cover, 2)
        ));
    }
}

/// Warns of the columns that could change the fit, and that nothing has read.
pub fn of_unread(context: &Context, layout: &Layout, survey: &Survey, read: &[usize]) {
    let has_status = read.iter().any(|column| layout.coded().contains(column));
    let mut names = Vec::new();
    for (column, profile) in survey.columns.iter().enumerate() {
        if read.contains(&column) || layout.ignored.contains(&column) {
            continue;
        }
        let is_index = layout.headers[column].is_index() && profile.is_regular();
        let has_survivors =
            profile.has_survivors || profile.codes().iter().any(|code| is_surely_censoring(code));
        if (profile.has_numbers() && !is_index) || (has_survivors && !has_status) {
            names.push(context.name(column));
        }
    }
    if names.is_empty() {
        return;
    }
    let (shown, more) = names.split_at(names.len().min(MOST_NAMED));
    let quoted = |mark: char| {
        let quoted: Vec<_> = shown
            .iter()
            .map(|name| format!("{mark}{name}{mark}"))
            .collect();
        quoted.join(", ")
    };
    let more = if more.is_empty() {
        String::new()
    } else {
        format!(" and {} more", more.len())
    };
    context.warn(format!(
        "not read: {}{more}; give a column its role, as with `count`, `entry` or `where`, or say \
         ignore=[{}]",
        quoted('`'),
        quoted('"')
    ));
}
