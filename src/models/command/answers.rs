//! What a program has answered, and what it is still to be asked.

use super::lines::{Line, Reading, Seeds};
use crate::error::{Error, Result};
use crate::fingerprint::Fingerprint;
use crate::math::estimate::GROUPS;
use crate::math::parallel::lock;
use crate::model::work::{Journal, Work};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

const BINS: usize = 32;
/// The most requests that wait. A long one weighs as several.
const MAX_WAITING: usize = 1 << 17;
const BYTES_OF_A_WEIGHT: usize = 512;
/// Past so many answers in memory, those that nobody has read of late are dropped.
const MAX_HELD: usize = 1 << 20;

/// Those of a stretch of runs that are in the group of the first.
#[derive(Clone)]
pub struct Piece {
    pub seed: u64,
    pub runs: Range<u64>,
}

/// One line, or one for each run of a piece. It is answered and saved as a whole.
pub struct Request<Head> {
    pub key: Fingerprint,
    head: Head,
    piece: Option<Piece>,
}

pub type Waiting = Request<Box<[u8]>>;

impl<'a> Request<&'a [u8]> {
    pub fn new(program: Fingerprint, head: &'a [u8], piece: Option<Piece>) -> Self {
        let numbers = piece
            .as_ref()
            .map_or([0; 3], |Piece { seed, runs }| [*seed, runs.start, runs.end]);
        let mut bytes = SmallVec::<[u8; 256]>::from_slice(&program.0);
        bytes.extend_from_slice(numbers.map(u64::to_le_bytes).as_flattened());
        bytes.extend_from_slice(head);
        Self {
            key: blake3::hash(&bytes).into(),
            head,
            piece,
        }
    }
}

impl Waiting {
    pub fn line_count(&self) -> usize {
        let count = |piece: &Piece| (piece.runs.end - piece.runs.start).div_ceil(GROUPS as u64);
        self.piece.as_ref().map_or(1, count) as usize
    }

    pub fn bytes(&self) -> usize {
        self.line_count() * self.head.len()
    }

    pub fn add_lines<'a>(&'a self, lines: &mut Vec<Line<'a>>) {
        let head = &*self.head;
        let Some(Piece { seed, runs }) = &self.piece else {
            return lines.push(Line { head, seed: None });
        };
        let seeds = Seeds::new(*seed);
        lines.extend(runs.clone().step_by(GROUPS).map(|run| Line {
            head,
            seed: Some(seeds.of_run(run)),
        }));
    }
}

/// One measure over a request's lines.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// NaN if a line lacks it.
    pub sum: f64,
    /// How many gave a number, and not true or false.
    pub numbers: f64,
    /// How many gave one other than 0 and 1.
    pub others: f64,
}

impl Tally {
    pub const FIELDS: usize = 3;

    pub fn add(&mut self, reading: &Reading) {
        match *reading {
            Reading::Flag(flag) => self.sum += f64::from(flag),
            Reading::Number(x) => {
                self.sum += x;
                self.numbers += 1.0;
                self.others += f64::from(x != 0.0 && x != 1.0);
            }
            Reading::Lacking(_) => self.sum = f64::NAN,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        let (own, other) = (self.fields(), other.fields());
        Self::from_fields(std::array::from_fn(|field| own[field] + other[field]))
    }

    pub fn fields(self) -> [f64; Self::FIELDS] {
        [self.sum, self.numbers, self.others]
    }

    pub fn from_fields([sum, numbers, others]: [f64; Self::FIELDS]) -> Self {
        Self {
            sum,
            numbers,
            others,
        }
    }
}

pub type Tallies = SmallVec<[Tally; 1]>;

pub struct Answer {
    /// Empty if the program failed.
    pub tallies: Tallies,
    /// That failure, or else why a tally is NaN.
    pub problem: Option<Error>,
}

/// Marks the error as that of a value that a program has not given.
pub fn lack(error: Error) -> Error {
    error
        .hint("if it has no value there, leave the cell empty with or_missing(…)")
        .undefined()
}

struct Held {
    answer: Answer,
    /// The round in which it was last read.
    round: u32,
}

/// The requests whose keys fall to it.
#[derive(Default)]
struct Bin {
    held: FxHashMap<Fingerprint, Held>,
    /// Each with its place in the queue.
    waiting: FxHashMap<Fingerprint, (usize, Waiting)>,
}

/// They are kept in many bins, so that threads seldom wait for each other.
#[derive(Default)]
pub struct Answers {
    bins: [Mutex<Bin>; BINS],
    /// The weight of the waiting requests.
    queued: AtomicUsize,
    round: AtomicU32,
}

/// What an earlier run saved for a request.
fn recalled(key: &Fingerprint, kept: &Journal) -> Option<Answer> {
    let numbers = kept.numbers(key)?;
    let (fields, _) = numbers.as_chunks();
    let tallies: Tallies = fields.iter().copied().map(Tally::from_fields).collect();
    let mut problem = None;
    if tallies.iter().any(|tally| tally.sum.is_nan()) {
        let why = String::from_utf8(kept.get(&Fingerprint::of(key))?).ok()?;
        problem = Some(lack(unfinished!("{why}")));
    }
    Some(Answer { tallies, problem })
}

impl Answers {
    fn bin(&self, key: &Fingerprint) -> MutexGuard<'_, Bin> {
        lock(&self.bins[key.offset() as usize % BINS])
    }

    /// What `take` makes of the request's tallies, and of the reason why any is NaN. A request with
    /// no answer yet is put off.
    pub fn read<T>(
        &self,
        Request { key, head, piece }: Request<&[u8]>,
        work: &Work,
        take: impl FnOnce(&[Tally], Option<&Error>) -> Result<T>,
    ) -> Result<T> {
        if let Some(answer) = work.kept.and_then(|kept| recalled(&key, kept)) {
            return take(&answer.tallies, answer.problem.as_ref());
        }
        let mut bin = self.bin(&key);
        if let Some(Held { answer, round }) = bin.held.get_mut(&key) {
            *round = self.round.load(Relaxed);
            return match &answer.problem {
                Some(failure) if answer.tallies.is_empty() => Err(failure.clone()),
                lack => take(&answer.tallies, lack.as_ref()),
            };
        }
        bin.waiting.entry(key).or_insert_with(|| {
            let place = self
                .queued
                .fetch_add(1 + head.len() / BYTES_OF_A_WEIGHT, Relaxed);
            let head = head.into();
            (place, Request { key, head, piece })
        });
        Err(Error::pending())
    }

    pub fn is_full(&self) -> bool {
        self.queued.load(Relaxed) >= MAX_WAITING
    }

    /// Begins a round, and gives the requests that wait, in the order in which they came.
    pub fn next_round(&self) -> Vec<Waiting> {
        let round = self.round.fetch_add(1, Relaxed);
        let mut queue: Vec<Option<Waiting>> = Vec::new();
        queue.resize_with(self.queued.swap(0, Relaxed), || None);
        for mut bin in self.bins.iter().map(lock) {
            if bin.held.len() > MAX_HELD / BINS {
                bin.held.retain(|_, held| round - held.round < 2);
            }
            let count = bin.waiting.len();
            bin.held.reserve(count);
            for (_, (place, request)) in bin.waiting.drain() {
                queue[place] = Some(request);
            }
        }
        queue.into_iter().flatten().collect()
    }

    /// Holds the answers, and saves all but the failures.
    pub fn keep(&self, answers: Vec<(Fingerprint, Answer)>, work: &Work) -> Result<()> {
        let round = self.round.load(Relaxed);
        for (key, answer) in answers {
            if let Some(kept) = work.kept.filter(|_| !answer.tallies.is_empty()) {
                if let Some(lack) = &answer.problem {
                    kept.put(&Fingerprint::of(key), lack.message().as_bytes())?;
                }
                kept.put_numbers(&key, answer.tallies.iter().flat_map(|tally| tally.fields()))?;
            }
            self.bin(&key).held.insert(key, Held { answer, round });
        }
        work.kept.map_or(Ok(()), Journal::flush)
    }
}
