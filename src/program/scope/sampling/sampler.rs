//! Evaluates one expression at many samples: in pieces, which are spread over the idle threads,
//! saved and divided between shards.

use super::inputs::{Input, Inputs, Position, Sample, Second};
use super::tape::{Registers, Tape};
use crate::error::{Error, Result};
use crate::expr::{Notes, Value, add_warning};
use crate::fingerprint::Fingerprint;
use crate::math::draws::SCRAMBLES;
use crate::math::parallel::{self, lock};
use crate::math::sobol::mix;
use crate::model::work::Work;
use crate::program::code::{Candidate, Subject};
use crate::program::scope::{MAX_DEPTH, Memo};
use crate::program::{Program, Scope};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cell::RefCell;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The samples of a scramble are cut at the powers of two between these, and then evenly.
const SHORTEST_PIECE: u32 = 16;
const LONGEST_PIECE: u32 = 512;
/// Other threads are called in once the work has taken this long, and a piece is saved if it has
/// taken this much longer.
const WORTH_THREADS: Duration = Duration::from_micros(300);
const WORTH_SAVING: Duration = Duration::from_millis(5);

pub struct Sampler<'a> {
    program: &'a Program,
    subject: &'a Subject,
    work: &'a Work<'a>,
    coordinates: &'a [u64],
    record: usize,
    depth: usize,
    /// The slots that calls and searches have changed.
    changed: Vec<Memo>,
    pub inputs: Inputs,
    pub tape: Option<Tape>,
    /// The least chance of any value of a `choice` among the inputs.
    pub rarest_choice: Option<f64>,
    /// That of the point and the expression.
    pub identity: Fingerprint,
    pub warnings: Mutex<Vec<String>>,
}

/// One thread's means to evaluate the expression.
pub struct Prober<'a> {
    sampler: &'a Sampler<'a>,
    pub notes: Notes,
    memo: Vec<Memo>,
    registers: Registers,
}

/// Some samples of one scramble.
#[derive(Clone)]
pub struct Piece {
    pub scramble: usize,
    pub indices: Range<u32>,
    key: u64,
}

impl Piece {
    pub fn at(&self, index: u32, second: Second) -> Position<'static> {
        Position::Drawn {
            scramble: self.key,
            index,
            second,
        }
    }
}

impl Prober<'_> {
    fn evaluate(
        &mut self,
        position: Position,
        drawn: Option<&RefCell<Vec<String>>>,
    ) -> Result<Value> {
        let sampler = self.sampler;
        let sample = Sample {
            inputs: &sampler.inputs,
            position,
            outside: sampler.work,
            drawn,
        };
        if let (Some(tape), Position::Drawn { .. }, None) = (&sampler.tape, position, drawn)
            && let Some(value) = tape.play(&sample, &mut self.registers)
        {
            return Ok(value);
        }
        let work = Work {
            seed: sample.seed(),
            journal: None,
            runs_of: None,
            ..*sampler.work
        };
        self.memo.clone_from(&sampler.changed);
        let scope = Scope {
            program: sampler.program,
            work: &work,
            coordinates: smallvec::SmallVec::from_slice(sampler.coordinates),
            pages: Vec::new(),
            record: sampler.record,
            memo: RefCell::new(std::mem::take(&mut self.memo)),
            notes: &self.notes,
            question: RefCell::default(),
            depth: sampler.depth,
            sample: Some(&sample),
        };
        let value = scope.evaluate(&sampler.subject.code);
        self.memo = scope.memo.into_inner();
        value
    }

    /// The expression's value. An error says what the inputs were.
    #[inline]
    pub fn value(&mut self, position: Position) -> Result<Value> {
        self.evaluate(position, None).map_err(|error| {
            if error.is_pending() {
                return error;
            }
            let drawn = RefCell::default();
            _ = self.evaluate(position, Some(&drawn));
            match drawn.into_inner().join(", ") {
                drawn if drawn.is_empty() => error,
                drawn => error.during(format!("the sample {drawn}")),
            }
        })
    }
}

impl<'a> Sampler<'a> {
    pub fn new(scope: &'a Scope<'a>, subject: &'a Subject) -> Result<Self> {
        if scope.depth >= MAX_DEPTH {
            return Err(invalid!(
                "circular definition: calls nest deeper than {MAX_DEPTH} levels"
            ));
        }
        let changed = scope.changed_slots();
        let values = changed
            .iter()
            .enumerate()
            .filter_map(|(slot, memo)| match memo {
                Memo::Changed(value) => Some((slot, value)),
                _ => None,
            });
        let record = subject.reads_record(scope.program).then_some(scope.record);
        let point = (&scope.coordinates[..], record, values.collect::<Vec<_>>());
        Ok(Self {
            identity: Fingerprint::of((
                scope.program.identity,
                subject.number,
                &subject.ast,
                point,
            )),
            program: scope.program,
            subject,
            work: scope.sample.map_or(scope.work, |sample| sample.outside),
            coordinates: &scope.coordinates,
            record: scope.record,
            depth: scope.depth + 1,
            changed,
            inputs: Inputs::default(),
            tape: None,
            rarest_choice: None,
            warnings: Mutex::default(),
        })
    }

    pub fn prober(&self) -> Prober<'_> {
        Prober {
            sampler: self,
            notes: Notes::default(),
            memo: Vec::new(),
            registers: Registers::default(),
        }
    }

    pub fn warn(&self, warnings: Vec<String>) {
        let mut all = lock(&self.warnings);
        warnings
            .into_iter()
            .for_each(|warning| add_warning(&mut all, warning));
    }

    /// Finds the inputs, and returns the value at their usual values. Those that the expression
    /// reads come first, so that one which it does not use moves no other's dimension.
    pub fn survey(&mut self) -> Result<Result<Value>> {
        let met = RefCell::default();
        let mut prober = self.prober();
        let usual = prober.evaluate(Position::Survey(&met), None);
        if usual.as_ref().is_err_and(Error::is_pending) {
            return Err(Error::pending());
        }
        self.warn(prober.notes.take_warnings());
        let rarest_choice = prober.notes.rarest_choice.get();
        self.rarest_choice = rarest_choice;
        let met: Inputs = met.into_inner();
        let candidates = self.subject.candidates(self.program).iter();
        let (read, others): (Vec<&Candidate>, Vec<_>) =
            candidates.partition(|own| own.is_direct || met.has(own.slot as u64) || usual.is_err());
        let of_slot = |slot: usize| Input {
            key: slot as u64,
            name: self.program.slots[slot].name.clone(),
            parts: 1,
        };
        let [read, others] = [read, others].map(|own| own.into_iter().map(|own| of_slot(own.slot)));
        read.chain(met.list)
            .chain(others)
            .for_each(|input| self.inputs.add(input));
        Ok(usual)
    }

    fn cut(&self, indices: Range<u32>) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut first = indices.start;
        while first < indices.end {
            let end = indices
                .end
                .min(first + first.clamp(SHORTEST_PIECE, LONGEST_PIECE));
            pieces.extend((0..SCRAMBLES).map(|scramble| Piece {
                scramble,
                indices: first..end,
                key: mix(mix(self.work.seed, 1), scramble as u64 + 1),
            }));
            first = end;
        }
        pieces
    }

    /// What `compute` makes of each piece of these `indices`, in order. `what` tells it from what
    /// else is saved. A shard leaves out the others' pieces.
    pub fn pieces<T: Send + Serialize + DeserializeOwned>(
        &self,
        what: &str,
        indices: Range<u32>,
        compute: impl Fn(&mut Prober, &Piece) -> Result<T> + Sync,
    ) -> Result<Vec<(Piece, T)>> {
        let mut pieces = self.cut(indices);
        if let Some(shard) = self.work.runs_of {
            let mut numbers = self.identity.offset()..;
            pieces.retain(|_| numbers.next().is_some_and(|number| shard.owns(number)));
        }
        let batch = self.program.model.as_ref().and_then(|model| model.batch());
        let next = AtomicUsize::new(0);
        let started = Instant::now();
        let work_until = |is_over: &dyn Fn() -> bool| {
            let (mut prober, mut done) = (self.prober(), Vec::new());
            while !is_over()
                && let number = next.fetch_add(1, Relaxed)
                && number < pieces.len()
            {
                let outcome = self.piece(what, &pieces[number], &mut prober, &compute);
                let can_go_on = |error: &Error| {
                    error.is_pending() && batch.is_some_and(|batch| !batch.is_full())
                };
                if outcome.as_ref().is_err_and(|error| !can_go_on(error)) {
                    next.fetch_max(pieces.len(), Relaxed);
                }
                done.push((number, outcome));
            }
            done
        };
        let engine = self.work.engine;
        let mut done =
            work_until(&|| started.elapsed() > WORTH_THREADS && engine.idle_threads() > 0);
        if next.load(Relaxed) < pieces.len() {
            let helpers = engine.occupy(engine.idle_threads());
            done.extend(
                parallel::on_threads(1 + helpers.count, || work_until(&|| false))
                    .into_iter()
                    .flatten(),
            );
        }
        done.sort_by_key(|(number, _)| *number);
        let finish = |(number, outcome): (usize, Result<(T, Vec<String>)>)| {
            let (value, warnings) = outcome?;
            self.warn(warnings);
            Ok((pieces[number].clone(), value))
        };
        done.into_iter().map(finish).collect()
    }

    /// One piece with its warnings: as it was saved, or else as computed.
    fn piece<T: Serialize + DeserializeOwned>(
        &self,
        what: &str,
        piece: &Piece,
        prober: &mut Prober,
        compute: impl Fn(&mut Prober, &Piece) -> Result<T>,
    ) -> Result<(T, Vec<String>)> {
        self.work.engine.check_cancelled()?;
        let key = || Fingerprint::of((self.identity, what, piece.scramble, &piece.indices));
        let journal = self.work.journal;
        let saved = journal
            .filter(|journal| !journal.is_empty())
            .and_then(|journal| journal.get(&key()));
        if let Some(saved) = saved.and_then(|bytes| ciborium::from_reader(&bytes[..]).ok()) {
            return Ok(saved);
        }
        let started = Instant::now();
        let value = compute(prober, piece);
        let warnings = prober.notes.take_warnings();
        let outcome = (value?, warnings);
        if let Some(journal) = journal
            && (self.work.runs_of.is_some() || started.elapsed() > WORTH_SAVING)
        {
            let mut bytes = Vec::new();
            ciborium::into_writer(&outcome, &mut bytes)
                .expect("plain data can be written to memory");
            journal.put(&key(), &bytes)?;
        }
        Ok(outcome)
    }
}
