//! Slurm's commands, and what their output means.

use crate::error::Result;
use std::path::Path;
use std::process::{Command, Output, Stdio};

/// Within Slurm's default limit on an array's indices. It serves when the cluster does not tell its
/// own.
const DEFAULT_ARRAY_SIZE: usize = 1000;
/// The states that a task does not leave, beside `COMPLETED`.
const FAILED_STATES: &[&str] = &[
    "BOOT_FAIL",
    "CANCELLED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// A job's number, which means something only on its own cluster.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct JobId {
    pub number: u64,
    pub cluster: Option<String>,
}

impl JobId {
    pub fn cluster_option(&self) -> Option<String> {
        self.cluster
            .as_ref()
            .map(|cluster| format!("--clusters={cluster}"))
    }
}

#[derive(Clone, PartialEq)]
pub enum State {
    /// With the reason.
    Pending(String),
    /// Running, suspended, being requeued, or in any other state that passes.
    Active,
    Completed,
    Failed,
}

impl State {
    pub fn has_ended(&self) -> bool {
        matches!(self, Self::Completed | Self::Failed)
    }
}

pub struct Scheduler<'a> {
    /// Where the commands run, and so the tasks.
    pub folder: &'a Path,
}

fn complaint(output: &Output) -> String {
    let text = String::from_utf8_lossy(&output.stderr);
    if text.trim().is_empty() {
        output.status.to_string()
    } else {
        text.trim().to_owned()
    }
}

impl Scheduler<'_> {
    fn call(&self, program: &str, arguments: impl IntoIterator<Item = String>) -> Result<Output> {
        let mut command = Command::new(program);
        // A user's own filters and formats would hide our tasks from squeue and scancel, and sbatch
        // must not wait.
        let is_in_the_way = |name: &str| {
            name.starts_with("SQUEUE_")
                || name.starts_with("SCANCEL_")
                || [
                    "SBATCH_WAIT",
                    "SBATCH_ARRAY_INX",
                    "SLURM_JSON",
                    "SLURM_YAML",
                ]
                .contains(&name)
        };
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_in_the_way))
        {
            command.env_remove(name);
        }
        // Ctrl-C must not end sbatch between the job's submission and the printing of its id.
        #[cfg(unix)]
        if program != "squeue" {
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
        }
        let output = command
            .args(arguments)
            .current_dir(self.folder)
            .stdin(Stdio::null())
            .output();
        output.map_err(|problem| match problem.kind() {
            std::io::ErrorKind::NotFound => {
                invalid!("`{program}` was not found, and --slurm needs it").hint(
                    "run this on a cluster's login node, \
                 or start each `dependlab run --shard I/N` yourself",
                )
            }
            _ => unfinished!("cannot run {program}: {problem}"),
        })
    }

    /// The most tasks that one array may have, by `MaxArraySize` and `max_array_tasks`.
    pub fn array_size(&self) -> usize {
        let output = self.call("scontrol", ["show", "config"].map(str::to_owned));
        let settings = output.map_or(String::new(), |output| {
            String::from_utf8_lossy(&output.stdout).to_lowercase()
        });
        let setting = |name: &str| {
            let value = settings.split_once(name)?.1.trim_start_matches([' ', '=']);
            value
                .split(|c: char| !c.is_ascii_digit())
                .next()?
                .parse::<usize>()
                .ok()
        };
        ["maxarraysize", "max_array_tasks"]
            .into_iter()
            .filter_map(setting)
            .fold(DEFAULT_ARRAY_SIZE, usize::min)
            .max(1)
    }

    pub fn submit(&self, arguments: Vec<String>) -> Result<JobId> {
        let output = self.call(
            "sbatch",
            std::iter::once("--parsable".to_owned()).chain(arguments),
        )?;
        // A site's wrapper may print lines of its own around the id.
        let id = |line: &str| {
            let line = line.trim();
            let (number, cluster) = line.split_once(';').unwrap_or((line, ""));
            Some(JobId {
                number: number.parse().ok()?,
                cluster: (!cluster.is_empty()).then(|| cluster.to_owned()),
            })
        };
        match String::from_utf8_lossy(&output.stdout)
            .lines()
            .rev()
            .find_map(id)
        {
            Some(id) if output.status.success() => Ok(id),
            None if output.status.success() => Err(unfinished!(
                "sbatch took the job, but printed no id to wait for"
            )
            .hint("once squeue shows that it has ended, `dependlab run` puts its shards together")),
            _ => Err(unfinished!(
                "sbatch refused the job: {}",
                complaint(&output)
            )),
        }
    }

    /// The state of each task that Slurm still knows, by its index. The inner error is squeue's
    /// own, and may pass.
    pub fn tasks(&self, id: &JobId) -> Result<std::result::Result<Vec<(usize, State)>, String>> {
        let arguments = [
            "--noheader",
            "--array",
            "--all",
            "--states=all",
            "--format=%K %T %r",
        ]
        .map(str::to_owned);
        let output = self.call(
            "squeue",
            arguments
                .into_iter()
                .chain([format!("--jobs={}", id.number)])
                .chain(id.cluster_option()),
        )?;
        // Slurm soon forgets a finished job.
        if !output.status.success() && !complaint(&output).contains("Invalid job id") {
            return Ok(Err(complaint(&output)));
        }
        let task = |line: &str| {
            let mut words = line.trim().splitn(3, ' ');
            let index = words.next()?.parse().ok()?;
            let state = match words.next()? {
                "PENDING" => State::Pending(words.next().unwrap_or("None").to_owned()),
                "COMPLETED" => State::Completed,
                state if FAILED_STATES.contains(&state) => State::Failed,
                _ => State::Active,
            };
            Some((index, state))
        };
        Ok(Ok(String::from_utf8_lossy(&output.stdout)
            .lines()
            .filter_map(task)
            .collect()))
    }

    pub fn cancel(&self, id: &JobId) -> Result<()> {
        let arguments: Vec<_> = id
            .cluster_option()
            .into_iter()
            .chain([id.number.to_string()])
            .collect();
        let output = self.call("scancel", arguments.clone())?;
        let has_ended = ["Invalid job id", "already completing or completed"]
            .iter()
            .any(|words| complaint(&output).contains(words));
        if output.status.success() || has_ended {
            return Ok(());
        }
        Err(unfinished!(
            "`scancel {}` failed: {}",
            arguments.join(" "),
            complaint(&output)
        ))
    }
}
