//! `run --slurm` against stand-ins for Slurm's commands, for the faults that a real one will not produce on demand.

use crate::support::*;
use std::process::{Child, Command, Stdio};

const MANIFEST: &str = "model: protection\nparams: {runs: 300, time: 20}\ncolumns: [pfd]\n";
/// Keeps each job's script, and answers as a second cluster would.
const SBATCH: &str =
    r#"for script; do :; done; cp "$script" job.sh; echo 'Welcome.'; echo '77;other'"#;
const RUN_TASKS: &str =
    "for task in 0 1; do SLURM_ARRAY_TASK_ID=$task sh job.sh; done > /dev/null 2>&1";
const RUNNING: &str = "echo '0 RUNNING None'; echo '1 SUSPENDED None'";
const AWAY: &str = "echo 'Unable to contact slurm controller' >&2; exit 1";

struct Cluster(Lab);

impl Cluster {
    fn new() -> Self {
        let cluster = Self(Lab::with(MANIFEST));
        for program in ["sbatch", "squeue", "scancel", "scontrol"] {
            // The shell writes the stand-in, since a file that this process had open might not be
            // executable yet.
            let text = format!("#!/bin/sh\necho \"{program} $*\" >> calls\n. ./{program}.sh\n");
            let make = [
                "-c",
                "mkdir -p bin && printf %s \"$1\" > bin/$0 && chmod +x bin/$0",
                program,
                &text,
            ];
            Output::of(Command::new("sh").args(make).current_dir(&cluster.0.root)).is(0, &[]);
            cluster.set(program, "");
        }
        cluster.0.write("calls", "");
        cluster.set("sbatch", SBATCH);
        cluster.set("squeue", RUNNING);
        cluster
    }

    fn set(&self, program: &str, body: &str) {
        std::fs::rename(
            self.0.write("next.sh", body),
            self.0.root.join(format!("{program}.sh")),
        )
        .unwrap();
    }

    fn calls(&self, program: &str) -> Vec<String> {
        self.0
            .text("calls")
            .lines()
            .filter(|line| line.starts_with(program))
            .map(str::to_owned)
            .collect()
    }

    /// `wrapper` is `env` or `nohup`.
    fn command(&self, wrapper: &str, arguments: &str) -> Command {
        let mut command = Command::new(wrapper);
        command
            .args([BINARY, "run", "--slurm"])
            .args(arguments.split(' '))
            .current_dir(&self.0.root);
        command.env(
            "PATH",
            format!(
                "{}/bin:{}",
                self.0.root.display(),
                std::env::var("PATH").unwrap()
            ),
        );
        command
    }

    fn start(&self, wrapper: &str) -> Child {
        let child = self
            .command(wrapper, "2")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        self.await_polls(1);
        child
    }

    fn await_polls(&self, more: usize) {
        let before = self.calls("squeue").len();
        assert!(within_a_minute(
            || self.calls("squeue").len() >= before + more
        ));
    }

    fn complete(&self, child: Child) -> Output {
        self.set(
            "squeue",
            &format!("{RUN_TASKS}; echo '0 COMPLETED None'; echo '1 COMPLETED None'"),
        );
        let output = Output::from(child.wait_with_output().unwrap()).is(0, &["a: 1 row"]);
        assert!(self.calls("scancel").is_empty() && self.calls("sbatch").len() == 1);
        output
    }
}

fn signal(child: &Child, name: &str) {
    Output::of(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())])).is(0, &[]);
}

#[test]
fn a_closed_terminal_cancels_nothing() {
    let cluster = Cluster::new();
    let child = cluster.start("nohup");
    signal(&child, "HUP");
    cluster.await_polls(2);
    cluster.complete(child);

    let cluster = Cluster::new();
    let mut child = cluster.start("env");
    signal(&child, "HUP");
    // The tests themselves may run under nohup.
    child.kill().and_then(|()| child.wait()).unwrap();
    cluster
        .complete(cluster.start("env"))
        .is(0, &["waiting again for Slurm job 77"]);
}

#[test]
fn a_controller_that_is_away_cancels_nothing() {
    let cluster = Cluster::new();
    let child = cluster.start("env");
    cluster.set("squeue", AWAY);
    cluster.await_polls(33);
    cluster
        .complete(child)
        .is(0, &["the jobs go on meanwhile: Unable to contact"]);
}

#[test]
fn an_interrupt_cancels_on_the_jobs_own_cluster_or_says_that_it_could_not() {
    for (scancel, message) in [("", "job 77 is cancelled"), (AWAY, "may still be running")] {
        let cluster = Cluster::new();
        cluster.set("scancel", scancel);
        let child = cluster.start("env");
        signal(&child, "INT");
        let output = Output::from(child.wait_with_output().unwrap()).is(1, &[message]);
        assert_eq!(output.stderr.contains("cancelled"), scancel.is_empty());
        assert_eq!(cluster.calls("scancel"), ["scancel --clusters=other 77"]);
        assert!(cluster.calls("squeue")[0].ends_with("--jobs=77 --clusters=other"));
    }
}

#[test]
fn arrays_keep_to_the_clusters_size_and_the_users_throttle() {
    for (settings, options) in [
        ("MaxArraySize            = 2", "--array=%1"),
        ("SchedulerParameters = a,max_array_tasks=2", "-a%1"),
        ("", "--array=1-2%1"),
    ] {
        let cluster = Cluster::new();
        cluster.set("scontrol", &format!("echo '{settings}'"));
        cluster.set("squeue", "echo '0 COMPLETED None'; echo '1 COMPLETED None'");
        Output::of(&mut cluster.command("env", &format!("3 -- --quiet {options}")))
            .is(0, &["a: 1 row"]);
        let calls = cluster.calls("sbatch");
        assert!(
            calls.len() == 2 && calls[0].contains("dependlab --array=0-1%1 "),
            "{calls:?}"
        );
        assert!(
            calls[1].contains("--dependency=afterany:77 --clusters=other --array=0-0%1 "),
            "{calls:?}"
        );
    }
}

#[test]
fn a_marker_that_shows_late_is_no_failure() {
    let cluster = Cluster::new();
    cluster.set(
        "squeue",
        "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1",
    );
    let child = cluster.start("env");
    std::thread::sleep(std::time::Duration::from_secs(1));
    Output::of(
        Command::new("sh")
            .args(["-c", RUN_TASKS])
            .current_dir(&cluster.0.root),
    )
    .is(0, &[]);
    Output::from(child.wait_with_output().unwrap()).is(0, &["a: 1 row"]);
}

#[test]
fn a_refused_array_leaves_the_earlier_ones_running() {
    let cluster = Cluster::new();
    cluster.set(
        "sbatch",
        &format!(
            "if [ -e job.sh ]; then echo 'QOSMaxSubmitJobPerUserLimit' >&2; exit 1; fi; {SBATCH}"
        ),
    );
    Output::of(&mut cluster.command("env", "3 -- --array=0-1"))
        .is(1, &["QOSMaxSubmitJobPerUserLimit", "will go on"]);
    assert!(cluster.calls("scancel").is_empty());
}
