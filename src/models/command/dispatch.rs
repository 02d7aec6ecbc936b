//! Deals the waiting requests out to starts of the program, on all threads.

use super::answers::{Answer, Answers, Tallies, Tally, Waiting, lack};
use super::audit::Audit;
use super::lines::{Line, Reading};
use super::pace::Pace;
use super::program::{Program, Replies};
use crate::error::Result;

use crate::math::parallel::{self, lock};
use crate::model::Batch;
use crate::model::work::Work;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A round deals out work for this long, or for as long as all before it took. So a mistake in a
/// column shows early, and the threads seldom wait for each other.
const FIRST_ROUND: Duration = Duration::from_secs(1);
const MAX_BATCH_BYTES: usize = 64 << 20;

pub struct Dispatcher {
    pub program: Program,
    pub answers: Answers,
    pace: Mutex<Pace>,
    spent: Mutex<Duration>,
    pub audit: Audit,
}

/// The requests of a round that no thread has taken.
struct Rest<'a> {
    requests: &'a [Waiting],
    lines: usize,
}

impl<'a> Rest<'a> {
    /// Requests with about so many lines, and one at least.
    fn take(&mut self, most: usize) -> Option<&'a [Waiting]> {
        let (mut count, mut lines, mut bytes) = (0, 0, 0);
        for request in self.requests {
            if count > 0 && (lines + request.line_count() > most || bytes > MAX_BATCH_BYTES) {
                break;
            }
            count += 1;
            lines += request.line_count();
            bytes += request.bytes();
        }
        self.lines -= lines;
        self.requests
            .split_off(..count)
            .filter(|taken| !taken.is_empty())
    }
}

impl Batch for Dispatcher {
    fn is_full(&self) -> bool {
        self.answers.is_full()
    }

    fn answer(&self, work: &Work) -> Result<()> {
        let requests = self.answers.next_round();
        let lines = requests.iter().map(Waiting::line_count).sum::<usize>();
        let threads = parallel::threads().min(requests.len()).max(1);
        let rest = Mutex::new(Rest {
            requests: &requests,
            lines,
        });
        let (started, budget) = (Instant::now(), FIRST_ROUND.max(*lock(&self.spent)));
        let has_failed = AtomicBool::new(false);
        let worker = || {
            let share = lines.div_ceil(threads).max(1);
            let mut done = 0;
            while let Some(batch) = self.next_batch(&rest, share - done % share, threads) {
                done += batch.iter().map(Waiting::line_count).sum::<usize>();
                let served = self.serve(batch, work);
                has_failed.fetch_or(!matches!(served, Ok(true)), Relaxed);
                served?;
                if has_failed.load(Relaxed) || started.elapsed() > budget {
                    break;
                }
            }
            Ok(())
        };
        parallel::on_threads(threads, worker)
            .into_iter()
            .collect::<Result<()>>()?;
        *lock(&self.spent) += started.elapsed();
        if !has_failed.load(Relaxed) {
            self.audit.repeat(&self.program, &lock(&self.pace), work)?;
        }
        Ok(())
    }
}

impl Dispatcher {
    pub fn new(program: Program) -> Self {
        Self {
            audit: Audit::new(program.identity),
            program,
            answers: Answers::default(),
            pace: Mutex::default(),
            spent: Mutex::default(),
        }
    }

    /// No thread takes more than is left of its `share` of the round. Towards the end batches
    /// shrink, as long as start-up stays a small part of them, so that the threads finish together.
    fn next_batch<'a>(
        &self,
        rest: &Mutex<Rest<'a>>,
        share: usize,
        threads: usize,
    ) -> Option<&'a [Waiting]> {
        let (mut rest, pace) = (lock(rest), lock(&self.pace));
        let mut most = pace.lines(self.program.timeout).min(share);
        let fair = rest.lines.div_ceil(threads);
        if pace.expected(fair) > 10 * pace.expected(0) {
            most = most.min(fair);
        }
        rest.take(most)
    }

    /// Has the program answer `requests`. Returns false if it failed on one.
    fn serve(&self, requests: &[Waiting], work: &Work) -> Result<bool> {
        let mut lines = Vec::new();
        requests
            .iter()
            .for_each(|request| request.add_lines(&mut lines));
        let (started, expected) = (Instant::now(), lock(&self.pace).expected(lines.len()));
        let replies = self.program.ask(&lines, expected, work.engine)?;
        lock(&self.pace).note(lines.len(), started.elapsed());
        self.audit
            .take(&lines, &replies.readings, self.program.returns.len());
        if let Some(progress) = work.progress {
            progress.add_runs(lines.len() as u64);
        }
        let mut answers = Vec::with_capacity(requests.len());
        let mut first = 0;
        for request in requests {
            let end = first + request.line_count();
            let width = self.program.returns.len();
            let Some(readings) = replies.readings.get(first * width..end * width) else {
                let (tallies, problem) = (Tallies::new(), replies.failure.clone());
                answers.push((request.key, Answer { tallies, problem }));
                break;
            };
            answers.push((
                request.key,
                self.tallied(&lines[first..end], readings, &replies),
            ));
            first = end;
        }
        self.answers.keep(answers, work)?;
        Ok(replies.failure.is_none())
    }

    fn tallied(&self, lines: &[Line], readings: &[Reading], replies: &Replies) -> Answer {
        let width = self.program.returns.len();
        let mut tallies = Tallies::from_elem(Tally::default(), width);
        let mut problem = None;
        for (&line, readings) in lines.iter().zip(readings.chunks(width)) {
            let mut lacks = Vec::new();
            for (tally, reading) in tallies.iter_mut().zip(readings) {
                tally.add(reading);
                if let Reading::Lacking(why) = reading {
                    lacks.push(&**why);
                }
            }
            if !lacks.is_empty() && problem.is_none() {
                let error = self
                    .program
                    .complaint(&lacks.join(", and "), line, &replies.stderr);
                problem = Some(lack(error));
            }
        }
        Answer { tallies, problem }
    }
}
