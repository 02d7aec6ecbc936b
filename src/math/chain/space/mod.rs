//! Finds the reachable states of a system of integer variables, breadth first, and packs each into
//! a few words.
//!
//! Successors are generated on all threads. They are numbered on one, in order, so the numbering is
//! always the same.

mod route;

pub use route::Route;

use super::Matrix;
use crate::error::{Error, Result};
use crate::math::parallel::in_pool;
use hashbrown::HashTable;
use rayon::prelude::*;
use std::sync::Arc;

/// How many states are expanded at once, and how many of them by one task.
const BATCH: usize = 1 << 14;
const TASK: usize = 1 << 9;
/// The most transitions for each state of the limit, which bounds the memory.
const TRANSITIONS_PER_STATE: usize = 30;
/// A limit below this many states leaves as much room for transitions as this one.
const LEAST_ROOM: usize = 1_000_000;
/// A matrix counts its entries in 32 bits.
const MAX_TRANSITIONS: usize = 4_000_000_000;
/// About the most transitions in a batch, so that the limit is seen in time where states have very
/// many.
const BATCH_TRANSITIONS: usize = 64 * BATCH;
/// The number of a state that has none yet.
const UNKNOWN: u32 = u32::MAX;

/// New values for some variables.
pub type Changes = [(u32, i32)];

/// In place of a rate, it ends one of a state's rows.
pub const END_OF_ROW: f64 = -1.0;

pub trait System: Sync {
    type Scratch: Default;

    /// Whether a state may have several rows, such as one for each choice. Each then ends with
    /// [`END_OF_ROW`].
    const HAS_ROWS: bool = false;

    /// Calls `emit` with each transition's changes and its rate or probability, which is above 0.
    fn successors(
        &self,
        state: &[i32],
        scratch: &mut Self::Scratch,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()>;
}

/// Where a variable is kept, as its distance above `low`. It never straddles two words.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
    low: i32,
}

#[derive(Clone)]
struct Packing {
    fields: Vec<Field>,
    words: usize,
}

impl Packing {
    fn new(ranges: &[(i32, i32)]) -> Self {
        let mut fields = Vec::with_capacity(ranges.len());
        let mut word = 0;
        let mut used = 0;
        for &(low, high) in ranges {
            let bits = (u32::BITS - high.abs_diff(low).leading_zeros()).max(1);
            if used + bits > u64::BITS {
                word += 1;
                used = 0;
            }
            fields.push(Field {
                word,
                shift: used,
                mask: (1 << bits) - 1,
                low,
            });
            used += bits;
        }
        Self {
            fields,
            words: word + 1,
        }
    }

    /// Returns false if the value does not fit.
    #[inline]
    fn set(&self, packed: &mut [u64], variable: usize, value: i32) -> bool {
        let field = self.fields[variable];
        let offset = u64::from(value.abs_diff(field.low));
        let others = packed[field.word] & !(field.mask << field.shift);
        packed[field.word] = others | ((offset & field.mask) << field.shift);
        offset <= field.mask
    }

    #[inline]
    fn unpack(&self, packed: &[u64], values: &mut [i32]) {
        for (value, field) in values.iter_mut().zip(&self.fields) {
            let offset = (packed[field.word] >> field.shift) & field.mask;
            *value = field.low.wrapping_add(offset as i32);
        }
    }
}

pub struct Space {
    packing: Packing,
    packed: Vec<u64>,
}

pub struct Explored {
    pub space: Arc<Space>,
    /// A state with no transition has a loop here.
    pub matrix: Matrix,
    /// Where each state's rows begin, and where the last end. Empty unless the system has rows.
    pub firsts: Vec<u32>,
    pub deadlocks: Vec<u32>,
    /// Empty unless it was asked for.
    trail: Trail,
}

/// Where a search starts.
#[derive(Clone, PartialEq)]
pub struct Start {
    /// Those of the variables. One that leaves its range upward gets more bits.
    pub ranges: Vec<(i32, i32)>,
    /// Distinct states, which get the first numbers.
    pub states: Vec<Vec<i32>>,
    /// The most states.
    pub limit: usize,
}

/// The target of each transition, in the order in which the system gave them.
#[derive(Default)]
struct Trail {
    targets: Vec<u32>,
    /// Where each state's end.
    ends: Vec<usize>,
}

enum Stop {
    /// This variable has outgrown its bits, with this value.
    Outgrown {
        variable: usize,
        value: i32,
    },
    Failed(Error),
}

/// The transitions of some states. A target that had no number yet is `UNKNOWN`, and next in
/// `fresh`.
#[derive(Default)]
struct Expanded {
    /// Where each state's transitions end.
    ends: Vec<usize>,
    transitions: Vec<(u32, f64)>,
    /// Packed states, one after another.
    fresh: Vec<u64>,
}

#[inline]
fn hash(packed: &[u64]) -> u64 {
    let mixed = packed.iter().fold(0u64, |hash, &word| {
        (hash.rotate_left(23) ^ word ^ word >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    mixed ^ mixed >> 32
}

#[inline]
fn same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

#[inline]
fn push_row(
    matrix: &mut Matrix,
    deadlocks: &mut Vec<u32>,
    state: usize,
    row: &mut Vec<(u32, f64)>,
) {
    if row.is_empty() {
        deadlocks.push(state as u32);
        row.push((state as u32, 1.0));
    }
    matrix.push_merged(row);
}

impl Space {
    /// `too_many` explains that more states than the limit were found, from the last of them.
    pub fn explore<S: System>(
        system: &S,
        start: &Start,
        too_many: &(impl Fn(&[i32]) -> Error + Sync),
    ) -> Result<Explored> {
        Self::explore_keeping(system, start, false, too_many)
    }

    fn explore_keeping<S: System>(
        system: &S,
        start: &Start,
        keeps_trail: bool,
        too_many: &(impl Fn(&[i32]) -> Error + Sync),
    ) -> Result<Explored> {
        let mut ranges = start.ranges.clone();
        let started = std::time::Instant::now();
        loop {
            let space = Self {
                packing: Packing::new(&ranges),
                packed: Vec::new(),
            };
            match in_pool(|| space.search(system, start, keeps_trail, too_many)) {
                Ok(explored) => {
                    tracing::info!(
                        states = explored.space.len(),
                        transitions = explored.matrix.entries(),
                        seconds = started.elapsed().as_secs_f64(),
                        "built the state space"
                    );
                    return Ok(explored);
                }
                Err(Stop::Outgrown { variable, value }) => {
                    // The search starts again, so a variable that is already large gets ample room.
                    let growth = if value < 256 { 3 } else { 1000 };
                    let (_, high) = &mut ranges[variable];
                    *high = value.saturating_mul(growth);
                }
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
    }

    pub fn len(&self) -> usize {
        self.packed.len() / self.packing.words
    }

    pub fn bytes(&self) -> usize {
        8 * self.packed.len()
    }

    #[inline]
    fn packed(&self, state: usize) -> &[u64] {
        &self.packed[state * self.packing.words..][..self.packing.words]
    }

    pub fn values(&self, state: usize) -> Vec<i32> {
        let mut values = vec![0; self.packing.fields.len()];
        self.packing.unpack(self.packed(state), &mut values);
        values
    }

    /// A value for each state, from its number and its variables. The first error in order is the
    /// one returned.
    pub fn map<T: Send + Clone + Default, S: Default>(
        &self,
        value: impl Fn(usize, &[i32], &mut S) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut results = vec![T::default(); self.len()];
        let fill = |(task, results): (usize, &mut [T])| -> Result<()> {
            let mut values = vec![0; self.packing.fields.len()];
            let mut scratch = S::default();
            for (result, state) in results.iter_mut().zip(task * BATCH..) {
                self.packing.unpack(self.packed(state), &mut values);
                *result = value(state, &values, &mut scratch)?;
            }
            Ok(())
        };
        let outcomes: Vec<_> = if self.len() <= BATCH {
            vec![fill((0, &mut results))]
        } else {
            in_pool(|| {
                results
                    .par_chunks_mut(BATCH)
                    .enumerate()
                    .map(fill)
                    .collect()
            })
        };
        outcomes
            .into_iter()
            .collect::<Result<()>>()
            .map(|()| results)
    }

    /// The number of a state, which is added if it is new.
    #[inline]
    fn number(&mut self, table: &mut HashTable<u32>, packed: &[u64]) -> u32 {
        let next = self.len() as u32;
        let entry = table.entry(
            hash(packed),
            |&state| same(self.packed(state as usize), packed),
            |&state| hash(self.packed(state as usize)),
        );
        let number = *entry.or_insert(next).get();
        if number == next {
            self.packed.extend_from_slice(packed);
        }
        number
    }

    fn expand<S: System>(
        &self,
        system: &S,
        table: &HashTable<u32>,
        states: std::ops::Range<usize>,
    ) -> std::result::Result<Expanded, Stop> {
        let mut values = vec![0; self.packing.fields.len()];
        let mut next = vec![0; self.packing.words];
        let mut scratch = S::Scratch::default();
        let mut expanded = Expanded::default();
        let mut outgrown = None;
        for state in states {
            self.packing.unpack(self.packed(state), &mut values);
            let mut emit = |changes: &Changes, rate: f64| {
                if S::HAS_ROWS && rate == END_OF_ROW {
                    return expanded.transitions.push((UNKNOWN, rate));
                }
                next.iter_mut()
                    .zip(self.packed(state))
                    .for_each(|(next, word)| *next = *word);
                for &(variable, value) in changes {
                    if !self.packing.set(&mut next, variable as usize, value) {
                        outgrown = Some(Stop::Outgrown {
                            variable: variable as usize,
                            value,
                        });
                    }
                }
                // Most transitions lead forward, to new states. Looking for the others here takes
                // work off the one thread.
                let known = table
                    .find(hash(&next), |&state| {
                        same(self.packed(state as usize), &next)
                    })
                    .copied();
                expanded.transitions.push((known.unwrap_or(UNKNOWN), rate));
                if known.is_none() {
                    expanded.fresh.extend(next.iter().copied());
                }
            };
            system
                .successors(&values, &mut scratch, &mut emit)
                .map_err(Stop::Failed)?;
            expanded.ends.push(expanded.transitions.len());
        }
        outgrown.map_or(Ok(expanded), Err)
    }

    fn search<S: System>(
        mut self,
        system: &S,
        start: &Start,
        keeps_trail: bool,
        too_many: &impl Fn(&[i32]) -> Error,
    ) -> std::result::Result<Explored, Stop> {
        let limit = start.limit;
        let mut trail = Trail::default();
        let mut table = HashTable::new();
        let mut matrix = Matrix::default();
        let mut deadlocks = Vec::new();
        let mut row = Vec::new();
        for values in &start.states {
            let mut packed = vec![0; self.packing.words];
            for (variable, &value) in values.iter().enumerate() {
                if !self.packing.set(&mut packed, variable, value) {
                    return Err(Stop::Outgrown { variable, value });
                }
            }
            self.number(&mut table, &packed);
        }
        let mut firsts = vec![0; usize::from(S::HAS_ROWS)];
        let mut done = 0;
        while done < self.len() {
            let batch = (BATCH_TRANSITIONS * done / matrix.entries().max(1)).clamp(1, BATCH);
            let first = done;
            let end = self.len().min(first + batch);
            let task = |start: usize| self.expand(system, &table, start..end.min(start + TASK));
            let tasks: Vec<_> = if end - first <= TASK {
                vec![task(first)]
            } else {
                (first..end)
                    .into_par_iter()
                    .step_by(TASK)
                    .map(task)
                    .collect()
            };
            for expanded in tasks {
                let Expanded {
                    ends,
                    transitions,
                    fresh,
                } = expanded?;
                let mut fresh = fresh.chunks(self.packing.words);
                let mut start = 0;
                for end in ends {
                    let is_deadlock = start == end;
                    for &(known, rate) in &transitions[start..end] {
                        if S::HAS_ROWS && rate == END_OF_ROW {
                            matrix.push_merged(&mut row);
                            continue;
                        }
                        let target = if known == UNKNOWN {
                            self.number(&mut table, fresh.next().unwrap_or_default())
                        } else {
                            known
                        };
                        row.push((target, rate));
                    }
                    start = end;
                    if keeps_trail {
                        trail.targets.extend(row.iter().map(|&(target, _)| target));
                        trail.ends.push(trail.targets.len());
                    }
                    if is_deadlock || !S::HAS_ROWS {
                        push_row(&mut matrix, &mut deadlocks, done, &mut row);
                    }
                    firsts.extend(S::HAS_ROWS.then_some(matrix.len() as u32));
                    done += 1;
                }
            }
            let room = limit.max(LEAST_ROOM) * TRANSITIONS_PER_STATE;
            if self.len() > limit
                || matrix.entries() > room.min(MAX_TRANSITIONS)
                || self.packed.len() > room
            {
                return Err(Stop::Failed(too_many(&self.values(self.len() - 1))));
            }
        }
        Ok(Explored {
            space: Arc::new(self),
            matrix,
            firsts,
            deadlocks,
            trail,
        })
    }
}
