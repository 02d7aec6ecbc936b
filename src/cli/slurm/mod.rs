//! Shards as a Slurm job array. The nodes need only see the project's folder and this program at
//! the same paths.
//!
//! Only the user cancels a job. Submitted jobs are recorded, so that the same command can take up
//! the waiting again.

mod options;
mod scheduler;
mod wait;

use crate::cli::say;
use crate::cli::signals::Signals;
use crate::error::{Error, Result};
use crate::fingerprint::Fingerprint;
use crate::input::shell_quoted;
use crate::model::work::Shard;
use crate::number::counted;
use crate::project::{self, Entry, Runner, STATE, shown};
use options::Options;
use scheduler::{JobId, Scheduler};
use wait::{Task, Waited, Waiter};

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// A submitted array, with the shard of each of its tasks.
#[derive(serde::Serialize, serde::Deserialize)]
struct Job {
    id: JobId,
    shards: Vec<u64>,
}

struct Submission<'a> {
    scheduler: Scheduler<'a>,
    entries: Vec<&'a Entry>,
    count: u64,
    options: Options,
    runs_commands: bool,
    /// The file that records its jobs, relative to the project.
    record: PathBuf,
    jobs: Vec<Job>,
}

/// Relative to the project, where the tasks start, so that no `%` in a folder's name is taken for a
/// pattern.
fn state_file(name: &str) -> PathBuf {
    Path::new(STATE).join("slurm").join(name)
}

/// Computes the missing shards of the experiments that are out of date.
pub fn compute(
    runner: &Runner,
    signals: &Signals,
    entries: &[Entry],
    count: u64,
    sbatch_options: &[String],
) -> Result<()> {
    let options = Options::read(
        sbatch_options,
        std::env::var("SBATCH_ARRAY_INX").ok().as_deref(),
    )?;
    runner.project.engine.warn_about("slurm", &options.warnings);
    let mut stale = Vec::new();
    for entry in entries {
        let experiment = runner.load(entry)?.experiment;
        if runner.needs_table(entry, &experiment) {
            stale.push((entry, experiment));
        }
    }
    let markers = |index| {
        stale.iter().map(move |(entry, experiment)| {
            runner.shard_marker(entry, experiment, Shard { index, count })
        })
    };
    let is_done = |index: u64| markers(index).all(|marker| marker.exists());
    if (0..count).all(is_done) {
        return Ok(());
    }
    // A marker's name holds the program, the experiment's meaning and the number of shards.
    let identity = Fingerprint::of(markers(0).collect::<Vec<_>>());
    let mut submission = Submission {
        scheduler: Scheduler {
            folder: &runner.project.root,
        },
        entries: stale.iter().map(|(entry, _)| *entry).collect(),
        count,
        options,
        runs_commands: runner.project.engine.runs_commands,
        record: state_file(&format!("{identity}.json")),
        jobs: Vec::new(),
    };
    submission.take_up_earlier_jobs()?;
    let engine = &runner.project.engine;
    let waited = signals.cancelling(|| {
        submission.submit_missing(&is_done, &engine.cancelled)?;
        let waiter = Waiter {
            scheduler: &submission.scheduler,
            jobs: &submission.jobs,
            is_done: &is_done,
            interrupted: &engine.cancelled,
        };
        if engine.cancelled.load(SeqCst) {
            Ok(Waited::Interrupted)
        } else {
            waiter.wait()
        }
    })?;
    submission.finish(waited)
}

impl Submission<'_> {
    fn path(&self, relative: &Path) -> PathBuf {
        self.scheduler.folder.join(relative)
    }

    /// Keeps the jobs that an earlier command submitted for this very work, unless Slurm says that
    /// they have ended.
    fn take_up_earlier_jobs(&mut self) -> Result<()> {
        let recorded = std::fs::read(self.path(&self.record))
            .ok()
            .and_then(|record| serde_json::from_slice::<Vec<Job>>(&record).ok());
        for job in recorded.unwrap_or_default() {
            let has_ended = match self.scheduler.tasks(&job.id)? {
                Ok(tasks) => tasks.iter().all(|(_, state)| state.has_ended()),
                Err(_) => false,
            };
            if !has_ended {
                say(&format!("waiting again for Slurm job {}", job.id.number));
                self.jobs.push(job);
            }
        }
        Ok(())
    }

    fn submit_missing(
        &mut self,
        is_done: &dyn Fn(u64) -> bool,
        interrupted: &AtomicBool,
    ) -> Result<()> {
        let submitted: HashSet<_> = self
            .jobs
            .iter()
            .flat_map(|job| job.shards.clone())
            .collect();
        let missing: Vec<u64> = (0..self.count)
            .filter(|index| !submitted.contains(index) && !is_done(*index))
            .collect();
        if missing.is_empty() {
            return Ok(());
        }
        // `--array` is also for a cluster whose limit cannot be asked for here.
        let size = self
            .scheduler
            .array_size()
            .min(self.options.array_size.unwrap_or(usize::MAX));
        for shards in missing.chunks(size) {
            if interrupted.load(SeqCst) {
                break;
            }
            let id = self.submit(shards).map_err(|error| match self.jobs.len() {
                0 => error,
                earlier => error.hint(format!(
                    "the {} submitted so far will go on, and the same command adds the rest",
                    counted(earlier, "job")
                )),
            })?;
            say(&format!(
                "submitted {} of {} as Slurm job {}",
                counted(shards.len(), "shard"),
                self.count,
                id.number
            ));
            self.jobs.push(Job {
                id,
                shards: shards.to_vec(),
            });
            project::write(
                &self.path(&self.record),
                serde_json::json!(self.jobs).to_string(),
            )?;
        }
        Ok(())
    }

    fn script(&self, shards: &[u64]) -> Result<String> {
        let program = crate::project::command()
            .map_err(|problem| unfinished!("cannot find this program's path: {problem}"))?;
        let quoted = |path: &Path| shell_quoted(&path.to_string_lossy());
        let numbers = shards
            .iter()
            .map(|shard| (shard + 1).to_string())
            .collect::<Vec<_>>()
            .join(" ");
        let manifests = self
            .entries
            .iter()
            .map(|entry| quoted(&entry.manifest))
            .collect::<Vec<_>>()
            .join(" ");
        let guard = if self.runs_commands {
            ""
        } else {
            "--no-commands "
        };
        Ok(format!(
            "#!/bin/sh\nset -e\ncd {}\nset -- {numbers}\nshift \"$SLURM_ARRAY_TASK_ID\"\n\
             exec {} run -v --jobs \"${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}\" \
             --shard \"$1/{}\" {guard}{manifests}\n",
            quoted(self.scheduler.folder),
            quoted(&program),
            self.count,
        ))
    }

    fn submit(&self, shards: &[u64]) -> Result<JobId> {
        let script = state_file(&format!("job-{}.sh", std::process::id()));
        project::write(&self.path(&script), self.script(shards)?)?;
        let throttle = self
            .options
            .throttle
            .map_or(String::new(), |most| format!("%{most}"));
        let mut arguments = vec!["--job-name=dependlab".to_owned()];
        arguments.extend(self.options.passed.iter().cloned());
        // A throttle holds within one array, so throttled arrays follow one another.
        if self.options.throttle.is_some()
            && let Some(Job { id, .. }) = self.jobs.last()
        {
            arguments.push(format!("--dependency=afterany:{}", id.number));
            arguments.extend(id.cluster_option());
        }
        arguments.push(format!("--array=0-{}{throttle}", shards.len() - 1));
        arguments.extend([
            format!("--output={}", shown(&state_file("%A_%a.log"))),
            shown(&script),
        ]);
        let id = self.scheduler.submit(arguments);
        _ = std::fs::remove_file(self.path(&script));
        id
    }

    fn finish(self, waited: Waited) -> Result<()> {
        let failed = match waited {
            Waited::Ended(failed) => failed,
            Waited::Interrupted => return Err(self.cancel()),
        };
        _ = std::fs::remove_file(self.path(&self.record));
        if failed.is_empty() {
            return Ok(());
        }
        let describe = |&Task { job, index }: &Task| {
            let Job { id, shards } = &self.jobs[job];
            let shard = shards[index] + 1;
            let task = format!("{}_{index}", id.number);
            let log = shown(&state_file(&format!("{task}.log")));
            format!("shard {shard}/{}, task {task}: see {log}", self.count)
        };
        let lines: Vec<_> = failed.iter().map(describe).collect();
        Err(unfinished!(
            "{} failed:\n  {}",
            counted(lines.len(), "Slurm task"),
            lines.join("\n  ")
        )
        .hint("the same command submits only what is missing"))
    }

    /// Cancels the jobs, last first so that none starts in another's place, and says how that went.
    fn cancel(&self) -> Error {
        let mut problems = Vec::new();
        for job in self.jobs.iter().rev() {
            if let Err(problem) = self.scheduler.cancel(&job.id) {
                problems.push(problem);
            }
        }
        if !problems.is_empty() {
            let problems: Vec<_> = problems.iter().map(Error::message).collect();
            return unfinished!(
                "interrupted, but the jobs may still be running:\n  {}",
                problems.join("\n  ")
            )
            .hint("run scancel yourself, or the same command to wait for them again");
        }
        _ = std::fs::remove_file(self.path(&self.record));
        let numbers: Vec<_> = self
            .jobs
            .iter()
            .map(|job| job.id.number.to_string())
            .collect();
        unfinished!("interrupted; Slurm job {} is cancelled", numbers.join(", "))
            .hint("finished pieces are kept, and the same command carries on")
    }
}
