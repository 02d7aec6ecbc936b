//! The states that runs have met, each looked at once.

use super::{Cause, Clock, Stochastic};
use crate::error::Result;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// It is emptied before a run once it holds the first so many numbers, and a run may not fill it
/// past the second.
const KEPT_NUMBERS: usize = 20_000_000;
const MAX_NUMBERS: usize = 200_000_000;
/// What a state takes beside its variables.
const OVERHEAD: usize = 40;

pub(super) struct Ways {
    pub clocks: Vec<Clock>,
    pub moves: Vec<(Cause, usize)>,
    /// The sum of the rates.
    pub rate: f64,
    pub is_instant: bool,
}

pub(super) struct Entry {
    state: Rc<[i32]>,
    pub value: f64,
    pub level: u64,
    ways: Option<Rc<Ways>>,
}

/// No result depends on what it holds.
#[derive(Default)]
pub struct Atlas {
    numbers: FxHashMap<Rc<[i32]>, usize>,
    pub(super) entries: Vec<Entry>,
    size: usize,
}

impl Atlas {
    /// The number of the first state, for a new run.
    pub(super) fn start(&mut self, system: &dyn Stochastic) -> usize {
        if self.size > KEPT_NUMBERS {
            *self = Self::default();
        }
        self.number(system, system.start())
    }

    fn number(&mut self, system: &dyn Stochastic, state: Vec<i32>) -> usize {
        *self
            .numbers
            .entry(state.into())
            .or_insert_with_key(|state| {
                self.size += state.len() + OVERHEAD;
                self.entries.push(Entry {
                    state: state.clone(),
                    value: system.value(state),
                    level: system.distance(state).ceil() as u64,
                    ways: None,
                });
                self.entries.len() - 1
            })
    }

    pub(super) fn ways(&mut self, system: &dyn Stochastic, state: usize) -> Result<Rc<Ways>> {
        if let Some(ways) = &self.entries[state].ways {
            return Ok(ways.clone());
        }
        if self.size > MAX_NUMBERS {
            return Err(
                unfinished!("one run of `method: rare` meets too many states")
                    .hint("give a shorter `time`, or count like parts as tokens on one place"),
            );
        }
        let outlook = system.outlook(&self.entries[state].state)?;
        let moves: Vec<_> = outlook
            .moves
            .into_iter()
            .map(|(cause, next)| (cause, self.number(system, next)))
            .collect();
        let rate = |&(cause, _): &(Cause, usize)| {
            if let Cause::Rate(rate) = cause {
                rate
            } else {
                0.0
            }
        };
        self.size += 8 * (moves.len() + outlook.clocks.len());
        let ways = Ways {
            clocks: outlook.clocks,
            rate: moves.iter().map(rate).sum(),
            is_instant: matches!(moves.first(), Some((Cause::Instant(_), _))),
            moves,
        };
        Ok(self.entries[state].ways.insert(Rc::new(ways)).clone())
    }
}
