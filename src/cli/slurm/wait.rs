//! Waits for submitted arrays. Nothing that goes wrong here cancels a job.

use super::Job;
use super::scheduler::{Scheduler, State};
use crate::error::Result;
use crate::model::work::Progress;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// How long the controller may be away before the waiting, and only the waiting, is given up.
const LONGEST_SILENCE: Duration = Duration::from_secs(3600);
/// How long a task that ended unseen is given for its marker to show. NFS caches a folder for 60 s
/// by default.
const MARKER_DELAY: Duration = Duration::from_secs(65);
const TICK: Duration = Duration::from_millis(100);
/// The pause between two questions to the scheduler, in ticks. It grows to spare the controller.
const FIRST_PAUSE: u32 = 4;
const LONGEST_PAUSE: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Task {
    /// Its job's position among the jobs.
    pub job: usize,
    /// Its index in that job's array.
    pub index: usize,
}

pub enum Waited {
    /// With the tasks that failed.
    Ended(Vec<Task>),
    Interrupted,
}

pub struct Waiter<'a> {
    pub scheduler: &'a Scheduler<'a>,
    pub jobs: &'a [Job],
    /// Whether a shard has left its markers.
    pub is_done: &'a dyn Fn(u64) -> bool,
    pub interrupted: &'a AtomicBool,
}

impl Waiter<'_> {
    fn tasks(&self) -> impl Iterator<Item = Task> {
        self.jobs
            .iter()
            .enumerate()
            .flat_map(|(job, Job { shards, .. })| {
                (0..shards.len()).map(move |index| Task { job, index })
            })
    }

    fn has_marker(&self, Task { job, index }: Task) -> bool {
        (self.is_done)(self.jobs[job].shards[index])
    }

    /// Brings `states` up to date, or returns squeue's complaint. A task that Slurm has forgotten
    /// keeps the state in which it was seen to end, or has none.
    fn poll(
        &self,
        states: &mut HashMap<Task, State>,
        finished: &mut [bool],
    ) -> Result<Option<String>> {
        for (job, finished) in finished.iter_mut().enumerate() {
            if *finished {
                continue;
            }
            let tasks = match self.scheduler.tasks(&self.jobs[job].id)? {
                Ok(tasks) => tasks,
                Err(complaint) => return Ok(Some(complaint)),
            };
            *finished = tasks.iter().all(|(_, state)| state.has_ended());
            states.retain(|task, state| task.job != job || state.has_ended());
            for (index, state) in tasks {
                states.insert(Task { job, index }, state);
            }
        }
        Ok(None)
    }

    /// The scheduler is asked less and less often, down to once in ten seconds. Returns false if
    /// interrupted.
    fn pause(&self, round: u32) -> bool {
        let ticks = (FIRST_PAUSE + round / 4).min(LONGEST_PAUSE);
        for _ in 0..ticks {
            std::thread::sleep(TICK);
            if self.interrupted.load(SeqCst) {
                return false;
            }
        }
        true
    }

    pub fn wait(&self) -> Result<Waited> {
        let total = self.tasks().count();
        let progress = Progress::new("slurm", total as u64, "tasks");
        let mut states = HashMap::new();
        let mut finished = vec![false; self.jobs.len()];
        let mut answered = Instant::now();
        let mut most_ended = 0;
        let mut last_report = String::new();
        for round in 0.. {
            let report = if let Some(complaint) = self.poll(&mut states, &mut finished)? {
                if self.tasks().all(|task| self.has_marker(task)) {
                    return Ok(Waited::Ended(Vec::new()));
                } else if answered.elapsed() > LONGEST_SILENCE {
                    return Err(
                        unfinished!("squeue has failed for an hour: {complaint}").hint(
                            "the jobs are not cancelled, and the same command waits for them again",
                        ),
                    );
                }
                format!("squeue fails, and the jobs go on meanwhile: {complaint}")
            } else {
                answered = Instant::now();
                let live = states.values().filter(|state| !state.has_ended()).count();
                let ended = total.saturating_sub(live);
                progress.advance(ended.saturating_sub(most_ended) as u64);
                most_ended = most_ended.max(ended);
                format!(
                    "{ended} of {total} tasks ended{}",
                    self.reason_to_wait(&states)
                )
            };
            if report != last_report {
                progress.say(&report);
                last_report = report;
            }
            if !finished.contains(&false) {
                break;
            } else if !self.pause(round) {
                return Ok(Waited::Interrupted);
            }
        }
        Ok(self.failures(&states, &progress))
    }

    fn reason_to_wait(&self, states: &HashMap<Task, State>) -> String {
        if states.values().any(|state| *state == State::Active) {
            return String::new();
        }
        let reason = self.tasks().find_map(|task| match states.get(&task) {
            Some(State::Pending(reason)) if reason != "None" => {
                Some(format!("; waiting: {reason}"))
            }
            _ => None,
        });
        reason.unwrap_or_default()
    }

    /// Slurm's word that a task completed is enough. Whatever of its work cannot be seen yet is
    /// computed again.
    fn failures(&self, states: &HashMap<Task, State>, progress: &Progress) -> Waited {
        let mut failed: Vec<_> = self
            .tasks()
            .filter(|task| states.get(task) != Some(&State::Completed))
            .collect();
        let started = Instant::now();
        for round in 0.. {
            failed.retain(|&task| !self.has_marker(task));
            if failed.iter().all(|task| states.contains_key(task))
                || started.elapsed() > MARKER_DELAY
            {
                break;
            } else if round == 0 {
                progress.say("waiting for the shared folder to show what the tasks wrote");
            }
            if !self.pause(round) {
                return Waited::Interrupted;
            }
        }
        Waited::Ended(failed)
    }
}
