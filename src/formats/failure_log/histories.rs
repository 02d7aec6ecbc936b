//! Repaired systems: their rows are put together into records, and the stretches between failures
//! become lives.

use super::Context;
use super::layout::{Layout, Times};
use super::meaning::Meaning;
use super::outcome::Outcome;
use super::rows::{Event, Lives, NAME_SYSTEMS};
use crate::error::Result;
use crate::math::lifetime::{History, Observation};
use crate::number::counted;

/// Stretches that overlap by less than this share of their place in time do so only by rounding.
const OVERLAP_TOLERANCE: f64 = 1e-12;

struct Record {
    history: History,
    /// Whether a row or `until` says when observation ended.
    is_closed: bool,
}

/// How many of the rows end with no failure.
fn closings(rows: &[Event]) -> usize {
    rows.iter()
        .filter(|row| row.meaning == Meaning::Censored)
        .count()
}

/// Whether the times could be each system's ages: every record is closed by its last row, or has
/// rising times.
fn look_like_ages(systems: &[&[Event]]) -> bool {
    let is_possible = |rows: &&[Event]| {
        let last = rows.iter().map(|row| row.time).fold(0.0, f64::max);
        let is_sound = |row: &Event| match row.meaning {
            Meaning::Censored => row.time == last && row.count <= 1.0,
            meaning => matches!(meaning, Meaning::Failed | Meaning::Start),
        };
        closings(rows) <= 1 && rows.iter().all(is_sound)
    };
    let are_closed = systems.iter().all(|rows| closings(rows) == 1);
    let are_rising = systems
        .iter()
        .all(|rows| rows.is_sorted_by(|a, b| a.time <= b.time));
    systems.iter().any(|rows| rows.len() > 1)
        && systems.iter().all(is_possible)
        && (are_closed || are_rising)
}

/// Whether a log that no option calls one of repaired systems is one.
fn is_of_systems(
    context: &Context,
    layout: &Layout,
    outcome: &Outcome,
    events: &[Event],
    systems: &[&[Event]],
) -> Result<bool> {
    let options = context.options;
    let has_end = matches!(outcome, Outcome::Coded { status, .. } if status.has_end())
        && !layout.has_stretches();
    let Some(column) = layout.system.filter(|_| !events.is_empty()) else {
        let problem = "`End` closes the record of a repaired system";
        if has_end && !options.has("censoring") {
            if !options.has("failure") {
                return Err(invalid!("{problem}").hint(format!(
                    "{NAME_SYSTEMS}; if each row is a unit of its own, say censoring=\"End\""
                )));
            }
            context.warn(format!(
                "each row is taken for a unit of its own, though {problem}; {NAME_SYSTEMS}"
            ));
        }
        return Ok(false);
    };
    if has_end
        || events
            .iter()
            .any(|event| event.is_dated || event.meaning == Meaning::Start)
    {
        return Ok(true);
    }
    if !look_like_ages(systems) {
        return Ok(false);
    }
    let name = context.name(column);
    let problem =
        format!("the times may be the ages of repaired systems, since each `{name}` has several");
    let ways = format!(
        "if so, say system=\"{name}\"; if each row is a life of its own, ignore=[\"{name}\"]"
    );
    if !options.has("duration") {
        return Err(invalid!("{problem}").hint(ways));
    }
    context.warn(format!("{problem}; {ways}"));
    Ok(false)
}

/// The record of a system whose rows are stretches of running, one after another. Its age is their
/// sum.
fn of_stretches(context: &Context, rows: &[Event], until: Option<f64>) -> Result<History> {
    let mut rows: Vec<_> = rows.iter().collect();
    rows.sort_by(|a, b| a.start.unwrap_or(0.0).total_cmp(&b.start.unwrap_or(0.0)));
    let mut history = History::default();
    let mut busy_until = f64::NEG_INFINITY;
    for row in rows {
        let overlaps = row
            .start
            .is_some_and(|start| start < busy_until - OVERLAP_TOLERANCE * start.abs());
        if overlaps || row.count > 1.0 {
            let error =
                invalid!("this stretch of running is not the only one of its system at that time");
            return Err(context.table.locate(
                error.hint("`system` must name a column that tells the systems apart"),
                row.line,
            ));
        }
        let room = until.map_or(f64::INFINITY, |until| {
            until - row.start.unwrap_or(history.end)
        });
        busy_until = row.start.unwrap_or(0.0) + row.time;
        history.end += row.time.min(room.max(0.0));
        if row.meaning == Meaning::Failed && row.count > 0.0 && row.time <= room {
            history.failures.push((history.end, row.count));
        }
    }
    Ok(history)
}

/// The record of a system whose rows give its age, or a date.
fn of_ages(context: &Context, rows: &[Event], until: Option<f64>) -> Result<Record> {
    let refuse = |row: &Event, problem: &str, hint: &str| {
        Err(context
            .table
            .locate(invalid!("{problem}").hint(hint), row.line))
    };
    let with = |meaning| rows.iter().filter(move |row| row.meaning == meaning);
    let origin = match (
        with(Meaning::Start).collect::<Vec<_>>().as_slice(),
        rows[0].is_dated,
    ) {
        ([], false) => 0.0,
        ([start], is_dated) if is_dated || start.time == 0.0 => start.time,
        ([], true) => {
            return refuse(
                &rows[0],
                "the log has dates, and does not say when this system was new",
                "give each system a row whose status is `start`",
            );
        }
        ([.., start], _) => {
            return refuse(
                start,
                "a system must be watched from new, and without a break",
                "leave out those that were not, with `where`",
            );
        }
    };
    let closing = with(Meaning::Censored).max_by(|a, b| a.time.total_cmp(&b.time));
    if let Some(row) = with(Meaning::Censored).find(|row| row.count > 1.0) {
        return refuse(
            row,
            "this row closes the records of several systems",
            "give each system a row of its own",
        );
    }
    let latest = rows.iter().map(|row| row.time).fold(origin, f64::max);
    if let Some(row) = rows
        .iter()
        .find(|row| row.time < origin || row.is_dated != rows[0].is_dated)
    {
        return refuse(
            row,
            "this row does not come after the start of its system",
            "mend its time",
        );
    }
    // A row that is no failure may be a planned repair, but only one that is last closes the
    // record.
    let closing = closing.filter(|row| row.time == latest);
    let end = match (closing, until) {
        (Some(row), until) => row.time.min(until.unwrap_or(f64::INFINITY)),
        (None, until) => until.unwrap_or(latest),
    };
    let failures = with(Meaning::Failed).filter(|row| row.count > 0.0 && row.time <= end);
    let mut failures: Vec<_> = failures.map(|row| (row.time - origin, row.count)).collect();
    failures.sort_by(|(age, _), (other, _)| age.total_cmp(other));
    Ok(Record {
        history: History {
            failures,
            end: (end - origin).max(0.0),
        },
        is_closed: closing.is_some() || until.is_some(),
    })
}

/// The stretches between each system's failures, and after its last. Failures at one age end a
/// single stretch.
fn gaps(context: &Context, histories: &[History], as_systems: bool) -> Vec<Observation> {
    let mut gaps = Vec::new();
    // The failures that end no stretch of their own.
    let mut merged = 0.0;
    for history in histories {
        let mut last = None;
        for &(age, count) in &history.failures {
            let ends_a_stretch = last != Some(age) && age > 0.0;
            merged += count - f64::from(ends_a_stretch);
            let gap = age - last.unwrap_or(0.0);
            if gap > 0.0 {
                gaps.push(Observation::new(0.0, gap, true));
            }
            last = Some(age);
        }
        let rest = history.end - last.unwrap_or(0.0);
        if rest > 0.0 {
            gaps.push(Observation::new(0.0, rest, false));
        }
    }
    if merged > 0.0 && !as_systems {
        context.warn(format!(
            "the law of the times between failures leaves out {} with no time since the one before",
            counted(merged as u64, "failure")
        ));
    }
    gaps
}

/// The systems' records, if the log is one of repaired systems. Where its rows are ages, `lives`
/// become the gaps.
pub fn gather(
    context: &Context,
    layout: &Layout,
    outcome: &Outcome,
    lives: &mut Lives,
    as_systems: bool,
) -> Result<Option<Vec<History>>> {
    let mut events = std::mem::take(&mut lives.events);
    events.sort_by_key(|event| event.system);
    let systems: Vec<_> = events.chunk_by(|a, b| a.system == b.system).collect();
    if !(as_systems
        || context.options.has("system")
        || is_of_systems(context, layout, outcome, &events, &systems)?)
    {
        return Ok(None);
    }
    let is_inexact = |event: &Event| matches!(event.meaning, Meaning::Left | Meaning::Interval);
    let has_entries = lives.observations.iter().any(|seen| seen.entry > 0.0);
    if events.is_empty()
        || has_entries
        || matches!(layout.times, Times::Bounds { .. })
        || events.iter().any(is_inexact)
    {
        return Err(invalid!(
            "the record of a repaired system needs the time of each failure, from when it was new"
        )
        .hint("inspections, tallies, intervals and late entry serve for lifetime laws only"));
    }
    if layout.system.is_none() {
        let closings = closings(&events);
        if closings > 1 && !layout.has_stretches() {
            return Err(invalid!(
                "{closings} rows end with no failure, so the log is not of one system"
            )
            .hint(NAME_SYSTEMS));
        }
        let times = if layout.has_stretches() {
            "one stretch of running after another"
        } else {
            "its ages"
        };
        context.warn(format!(
            "the log names no `system`, so all rows are taken for one system, and their times for \
             {times}"
        ));
    }
    if layout.has_stretches() {
        return systems
            .iter()
            .map(|rows| of_stretches(context, rows, lives.until))
            .collect::<Result<_>>()
            .map(Some);
    }
    let records = systems
        .iter()
        .map(|rows| of_ages(context, rows, lives.until))
        .collect::<Result<Vec<_>>>()?;
    let open = records.iter().filter(|record| !record.is_closed).count();
    if open > 0 {
        context.warn(format!(
            "for {}, observation is taken to end at the last failure; if it went on, add a row \
             with its end, or say until=…",
            counted(open, "system")
        ));
    }
    let histories: Vec<_> = records.into_iter().map(|record| record.history).collect();
    lives.observations = gaps(context, &histories, as_systems);
    lives.instant_failure = None;
    Ok(Some(histories))
}
