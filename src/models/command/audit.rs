//! Checks that a program answers a line alike each time, by asking some lines again.

use super::lines::{Line, Reading};
use super::pace::Pace;
use super::program::Program;
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::parallel::lock;
use crate::model::work::Work;
use std::sync::{Mutex, OnceLock};

/// The most lines that are asked again at once, and the share of the lines that this may be.
const MAX_REPEATED: usize = 64;
const ONE_IN: usize = 8;

/// A line with its answer.
struct Sample {
    head: Box<[u8]>,
    seed: Option<u64>,
    readings: Vec<Reading>,
}

#[derive(Default)]
struct Samples {
    held: Vec<Sample>,
    /// The lines that were answered since the last repetition, and before it.
    new_lines: usize,
    old_lines: usize,
}

pub struct Audit {
    samples: Mutex<Samples>,
    doubt: OnceLock<String>,
    /// What the doubt is kept by, beside the answers.
    key: Fingerprint,
}

/// At most so many of `items`, spread evenly up to the last.
fn spread<T>(items: Vec<T>, most: usize) -> impl Iterator<Item = T> {
    let stride = items.len().div_ceil(most).max(1);
    items.into_iter().rev().step_by(stride)
}

impl Audit {
    pub fn new(program: Fingerprint) -> Self {
        Self {
            samples: Mutex::default(),
            doubt: OnceLock::new(),
            key: Fingerprint::of(("doubt", program)),
        }
    }

    /// The warning for a program that has not answered a line alike twice, in this run or in the
    /// one whose answers were kept.
    pub fn doubt(&self, work: &Work) -> Option<String> {
        let earlier = || String::from_utf8(work.kept?.get(&self.key)?).ok();
        self.doubt.get().cloned().or_else(earlier)
    }

    /// Prefers lines whose answer differs from the one before, so that rare outcomes are among
    /// them.
    pub fn take(&self, lines: &[Line], readings: &[Reading], width: usize) {
        let answers: Vec<_> = readings.chunks(width).collect();
        let stands_out = |&at: &usize| at < 2 || answers[at] != answers[at - 1];
        let chosen = spread(
            (0..answers.len()).filter(stands_out).collect(),
            MAX_REPEATED,
        );
        let mut samples = lock(&self.samples);
        samples.new_lines += answers.len();
        samples.held.extend(chosen.map(|at| Sample {
            head: lines[at].head.into(),
            seed: lines[at].seed,
            readings: answers[at].to_vec(),
        }));
    }

    /// Asks again whenever the lines have grown by half. They come in another order, which also
    /// shows a program that carries something from one line to the next.
    pub fn repeat(&self, program: &Program, pace: &Pace, work: &Work) -> Result<()> {
        let mut samples = lock(&self.samples);
        if samples.held.is_empty() || 2 * samples.new_lines < samples.old_lines {
            return Ok(());
        }
        let affordable = pace.lines(program.timeout).max(samples.new_lines / ONE_IN);
        samples.old_lines += std::mem::take(&mut samples.new_lines);
        let held = std::mem::take(&mut samples.held);
        if self.doubt.get().is_some() {
            return Ok(());
        }
        let samples: Vec<_> = spread(held, affordable.min(MAX_REPEATED)).collect();
        let lines: Vec<_> = samples
            .iter()
            .map(|sample| Line {
                head: &sample.head,
                seed: sample.seed,
            })
            .collect();
        let again = program.ask(&lines, pace.expected(lines.len()), work.engine)?;
        let first = samples.iter().flat_map(|sample| &sample.readings);
        let differs = |(position, reading): &(usize, &Reading)| {
            again.readings.get(*position) != Some(reading)
        };
        let Some((position, _)) = first.enumerate().find(differs) else {
            return Ok(());
        };
        let width = program.returns.len();
        let line = lines[position / width];
        let advice = match line.seed {
            Some(_) => "seed its random numbers from `seed`, anew for each line",
            None => "if it is random, give `runs`, and seed it from each line's `seed`",
        };
        let doubt = self.doubt.get_or_init(|| {
            format!(
                "{} gave another `{}` when it was asked {} again, so the results cannot be \
             reproduced; {advice}",
                program.name(),
                program.returns[position % width],
                line.shown()
            )
        });
        work.kept
            .map_or(Ok(()), |kept| kept.put(&self.key, doubt.as_bytes()))
    }
}
