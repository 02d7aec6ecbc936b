//! What a program has answered, and what it is still to be asked.

use super::lines::{Line, Reading, Seeds};
use crate::error::{Error, Result};
use crate::fingerprint::Fingerprint;
use crate::math::estimate::GROUPS;
use crate::math::parallel::lock;
use crate::model::work::Work;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, RwLock};

const MAX_WAITING: usize = 1 << 17;
const MAX_WAITING_BYTES: usize = 64 << 20;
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
    round: AtomicU32,
}

#[derive(Default)]
struct Queue {
    requests: Vec<Waiting>,
    keys: FxHashSet<Fingerprint>,
    bytes: usize,
}

#[derive(Default)]
pub struct Answers {
    held: RwLock<FxHashMap<Fingerprint, Held>>,
    queue: Mutex<Queue>,
    round: AtomicU32,
}

impl Answers {
    /// What `take` makes of the request's tallies, and of the reason why any is NaN. A request with
    /// no answer yet is put off.
    pub fn read<T>(
        &self,
        request: Request<&[u8]>,
        work: &Work,
        take: impl FnOnce(&[Tally], Option<&Error>) -> Result<T>,
    ) -> Result<T> {
        let all = self.held.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(Held { answer, round }) = all.get(&request.key) {
            round.store(self.round.load(Relaxed), Relaxed);
            return match &answer.problem {
                Some(failure) if answer.tallies.is_empty() => Err(failure.clone()),
                lack => take(&answer.tallies, lack.as_ref()),
            };
        }
        drop(all);
        if let Some(numbers) = work.kept.and_then(|kept| kept.numbers(&request.key)) {
            let (fields, _) = numbers.as_chunks();
            let tallies: Tallies = fields.iter().copied().map(Tally::from_fields).collect();
            let why = || String::from_utf8(work.kept?.get(&Fingerprint::of(request.key))?).ok();
            let is_whole = tallies.iter().all(|tally| !tally.sum.is_nan());
            match (!is_whole).then(why) {
                None => return take(&tallies, None),
                Some(Some(why)) => return take(&tallies, Some(&lack(unfinished!("{why}")))),
                Some(None) => {}
            }
        }
        let Request { key, head, piece } = request;
        let head: Box<[u8]> = head.into();
        let mut queue = lock(&self.queue);
        if queue.keys.insert(key) {
            queue.bytes += head.len();
            queue.requests.push(Request { key, head, piece });
        }
        Err(Error::pending())
    }

    pub fn is_full(&self) -> bool {
        let queue = lock(&self.queue);
        queue.requests.len() >= MAX_WAITING || queue.bytes >= MAX_WAITING_BYTES
    }

    /// Begins a round, and gives the requests that wait.
    pub fn next_round(&self) -> Vec<Waiting> {
        let round = self.round.fetch_add(1, Relaxed);
        let mut all = self.held.write().unwrap_or_else(PoisonError::into_inner);
        if all.len() > MAX_HELD {
            all.retain(|_, held| round - *held.round.get_mut() < 2);
        }
        let requests = std::mem::take(&mut *lock(&self.queue)).requests;
        all.reserve(requests.len());
        requests
    }

    /// Holds the answers, and saves all but the failures.
    pub fn keep(&self, answers: Vec<(Fingerprint, Answer)>, work: &Work) -> Result<()> {
        if let Some(kept) = work.kept {
            for (key, answer) in answers
                .iter()
                .filter(|(_, answer)| !answer.tallies.is_empty())
            {
                if let Some(lack) = &answer.problem {
                    kept.put(&Fingerprint::of(key), lack.message().as_bytes())?;
                }
                kept.put_numbers(key, answer.tallies.iter().flat_map(|tally| tally.fields()))?;
            }
            kept.flush()?;
        }
        let now = self.round.load(Relaxed);
        let mut all = self.held.write().unwrap_or_else(PoisonError::into_inner);
        for (key, answer) in answers {
            let round = AtomicU32::new(now);
            all.insert(key, Held { answer, round });
        }
        Ok(())
    }
}
