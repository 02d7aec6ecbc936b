//! Sorts a table's rows into the groups of a summary, and works out their aggregates.
//!
//! Memory grows with the groups and not with the rows. If one aggregate needs another's result, the
//! rows wait in a temporary file for a further pass.

use crate::error::{At, Result};
use crate::experiment::{Aggregate, Operation, Summary};
use crate::expr::reduce::{Reducer, Reduction};
use crate::expr::{Notes, Value, cells};
use crate::model::work::Work;
use crate::number::{exact, is_whole};
use crate::program::Scope;
use crate::program::rows::{RowWriter, Rows};
use rustc_hash::FxHashMap;

const MAX_GROUPS: usize = 1_000_000;
/// The most values that all the medians together may hold.
const MAX_HELD: u64 = 50_000_000;

enum State {
    Reducing(Reduction),
    /// With the number of the group's next value.
    Seeking(f64),
    Done(Value),
}

struct Group {
    keys: Box<[Value]>,
    states: Box<[State]>,
}

pub struct Groups<'a> {
    summary: &'a Summary,
    scope: Scope<'a>,
    /// In the order of their first rows.
    groups: Vec<Group>,
    by_key: FxHashMap<Box<[u8]>, usize>,
    key: Vec<u8>,
    /// The rows so far, if there is to be another pass.
    waiting: Option<RowWriter>,
    held: u64,
}

/// A key counts by its plain value.
fn plain(cell: &Value) -> Value {
    match cell {
        Value::Number(x) => Value::Number(x + 0.0),
        Value::Estimate(estimate) => Value::Number(estimate.mean),
        other => other.clone(),
    }
}

impl<'a> Groups<'a> {
    /// For rows of so many cells.
    pub fn new(summary: &'a Summary, width: usize, work: &'a Work, notes: &'a Notes) -> Self {
        let has_more_passes = summary
            .aggregates
            .iter()
            .any(|aggregate| aggregate.pass > 0);
        Self {
            summary,
            scope: Scope::new(&summary.program, work, notes),
            groups: Vec::new(),
            by_key: FxHashMap::default(),
            key: Vec::new(),
            waiting: has_more_passes.then(|| RowWriter::new(width)),
            held: 0,
        }
    }

    pub fn take(&mut self, row: &[Value]) -> Result<()> {
        if let Some(waiting) = &mut self.waiting {
            waiting.push(row)?;
        }
        self.add(row, 0)
    }

    fn group_of(&mut self, row: &[Value]) -> Result<usize> {
        let keys = || self.summary.by.iter().map(|&column| plain(&row[column]));
        self.key.clear();
        keys().for_each(|key| cells::write(&key, &mut self.key));
        if let Some(&group) = self.by_key.get(&self.key[..]) {
            return Ok(group);
        }
        if self.groups.len() == MAX_GROUPS {
            return Err(
                invalid!("the summary has more groups than the limit of {MAX_GROUPS}")
                    .hint("group by fewer columns, or by rounded ones"),
            );
        }
        let start = |aggregate: &Aggregate| match aggregate.operation {
            Operation::Reduce(reducer) => State::Reducing(Reduction::new(reducer)),
            Operation::Item(_) => State::Seeking(0.0),
        };
        self.by_key.insert(self.key[..].into(), self.groups.len());
        self.groups.push(Group {
            keys: keys().collect(),
            states: self.summary.aggregates.iter().map(start).collect(),
        });
        Ok(self.groups.len() - 1)
    }

    fn add(&mut self, row: &[Value], pass: usize) -> Result<()> {
        let group = self.group_of(row)?;
        let states = &mut self.groups[group].states;
        let (aggregates, scope) = (&self.summary.aggregates, &mut self.scope);
        scope.reset();
        for (slot, cell) in row.iter().enumerate() {
            let value = match cell {
                Value::Estimate(shown) => Value::bounded(shown.mean, shown.low, shown.high),
                other => other.clone(),
            };
            scope.set(slot, value);
        }
        for (aggregate, state) in aggregates.iter().zip(&*states) {
            if let State::Done(value) = state {
                scope.set(aggregate.slot, value.clone());
            }
        }
        let own = aggregates
            .iter()
            .zip(states)
            .filter(|(aggregate, _)| aggregate.pass == pass);
        for (aggregate, state) in own {
            self.held += u64::from(matches!(
                aggregate.operation,
                Operation::Reduce(Reducer::Median)
            ));
            let stepped = if self.held > MAX_HELD {
                Err(invalid!("medians are limited to {MAX_HELD} values in all"))
            } else {
                step(aggregate, state, scope)
            };
            stepped.at(&aggregate.place).map_err(|error| {
                let names = self.summary.program.slots.iter().map(|slot| &slot.name);
                let cells = names
                    .zip(row)
                    .map(|(name, cell)| format!("{name} = {cell}"));
                error.during(cells.collect::<Vec<_>>().join(", "))
            })?;
        }
        Ok(())
    }

    fn end_pass(&mut self, pass: usize) -> Result<()> {
        for group in &mut self.groups {
            for (aggregate, state) in self.summary.aggregates.iter().zip(&mut group.states) {
                if aggregate.pass == pass {
                    let value = match std::mem::replace(state, State::Seeking(0.0)) {
                        State::Reducing(reduction) => reduction.finish().at(&aggregate.place)?,
                        State::Seeking(_) => Value::Missing,
                        State::Done(value) => value,
                    };
                    *state = State::Done(value);
                }
            }
        }
        Ok(())
    }

    /// A row for each group: its keys, and then its aggregates.
    pub fn finish(mut self) -> Result<Rows> {
        let aggregates = &self.summary.aggregates;
        self.end_pass(0)?;
        if let Some(waiting) = self.waiting.take() {
            let rows = waiting.finish()?;
            for pass in 1..=aggregates
                .iter()
                .map(|aggregate| aggregate.pass)
                .max()
                .unwrap_or(0)
            {
                rows.each(|row| self.add(row, pass))?;
                self.end_pass(pass)?;
            }
        }
        let mut writer = RowWriter::new(self.summary.by.len() + aggregates.len());
        for Group { keys, states } in self.groups {
            let values = states.into_iter().map(|state| match state {
                State::Done(value) => value,
                _ => Value::Missing,
            });
            writer.push(&keys.into_iter().chain(values).collect::<Vec<_>>())?;
        }
        writer.finish()
    }
}

/// Gives an aggregate the row that `scope` is at.
fn step(aggregate: &Aggregate, state: &mut State, scope: &Scope) -> Result<()> {
    scope.notes.met_missing.set(false);
    let value = scope.evaluate(&aggregate.operand)?;
    // An empty cell is neither above a limit nor below it, and must not count as either.
    if scope.notes.met_missing.get() || matches!(value, Value::Missing) {
        return Ok(());
    }
    match (&mut *state, &aggregate.operation) {
        (State::Reducing(reduction), _) => reduction.take(&value)?,
        (State::Seeking(position), Operation::Item(index)) => {
            let wanted = scope.evaluate(index)?.number()?;
            if !is_whole(wanted) || wanted < 0.0 {
                return Err(
                    invalid!("a group has no item {}", exact(wanted)).hint("the first is item 0")
                );
            }
            *position += 1.0;
            if *position > wanted {
                *state = State::Done(value);
            }
        }
        _ => {}
    }
    Ok(())
}
