//! `run --slurm` on a real one-node Slurm that this test starts on loopback and stops again.
//! It needs root, Slurm and munge, and runs with `make test-slurm`.

mod support;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use support::*;

struct Cluster {
    folder: tempfile::TempDir,
    daemons: Vec<Child>,
}

fn eventually(what: &str, condition: impl FnMut() -> bool) {
    assert!(within_a_minute(condition), "timed out waiting for {what}");
}

impl Cluster {
    fn start() -> Self {
        let mut cluster = Self {
            folder: tempfile::tempdir().unwrap(),
            daemons: Vec::new(),
        };
        let (d, host) = (
            cluster.folder.path().display().to_string(),
            Output::of(Command::new("hostname").arg("-s"))
                .stdout
                .trim()
                .to_owned(),
        );
        std::fs::set_permissions(&d, std::fs::Permissions::from_mode(0o755)).unwrap();
        // The daemons bind to what the host's name resolves to.
        let loopback = std::net::ToSocketAddrs::to_socket_addrs(&(&*host, 0))
            .is_ok_and(|mut all| all.all(|address| address.ip().is_loopback()));
        assert!(loopback, "{host} must resolve to loopback");
        let ports = [0; 2]
            .map(|_| std::net::TcpListener::bind("127.0.0.1:0").unwrap())
            .map(|listener| listener.local_addr().unwrap().port());
        let settings = format!(
            "ClusterName=local\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={}\nSlurmdPort={}\nCommunicationParameters=NoInAddrAny,NoCtldInAddrAny\n\
             SlurmUser=root\nAuthInfo=socket={d}/munge.sock\nStateSaveLocation={d}/state\nSlurmdSpoolDir={d}/spool\nSlurmctldPidFile={d}/slurmctld.pid\n\
             SlurmdPidFile={d}/slurmd.pid\nProctrackType=proctrack/linuxproc\nSelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\n\
             MaxArraySize=3\nSlurmdParameters=config_overrides\nNodeName={host} NodeAddr=127.0.0.1 CPUs=2\nPartitionName=main Nodes=ALL Default=YES State=UP\n",
            ports[0], ports[1]
        );
        std::fs::write(cluster.settings(), settings).unwrap();
        ["state", "spool"]
            .iter()
            .for_each(|name| std::fs::create_dir(format!("{d}/{name}")).unwrap());
        cluster
            .call(&format!("mungekey --create --keyfile={d}/key"))
            .is(0, &[]);
        cluster.launch(&format!("munged --foreground --force --key-file={d}/key --socket={d}/munge.sock --pid-file={d}/munge.pid --seed-file={d}/seed"));
        eventually("munge", || {
            cluster.folder.path().join("munge.sock").exists()
        });
        cluster.launch("slurmd -D");
        cluster.launch("slurmctld -D -c");
        eventually("the node", || {
            cluster.call("sinfo --noheader --format=%T").stdout.trim() == "idle"
        });
        cluster
    }

    fn settings(&self) -> PathBuf {
        self.folder.path().join("slurm.conf")
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(line.split(' ').next().unwrap());
        command
            .args(line.split(' ').skip(1))
            .env("SLURM_CONF", self.settings());
        command
    }

    fn call(&self, line: &str) -> Output {
        Output::of(&mut self.command(line))
    }

    fn launch(&mut self, line: &str) {
        self.daemons.push(
            self.command(line)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
    }
}

fn stop(mut daemon: Child) {
    _ = Command::new("kill").arg(daemon.id().to_string()).status();
    _ = daemon.wait();
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.daemons.drain(..).rev().for_each(stop);
    }
}

#[test]
fn a_failed_task_is_named_and_submitted_again_and_an_interrupt_cancels() {
    let cluster = Cluster::start();
    let manifest =
        "model: protection\nparams: {cleansing: 1, runs: 5000, time: 100}\ncolumns: [pfd]\n";
    let (alone, lab, result) = (Lab::new(), Lab::new(), "results/it's \"a\" $(b).parquet");
    [&alone, &lab]
        .iter()
        .for_each(|lab| _ = lab.write("experiments/it's \"a\" $(b).yaml", manifest));
    alone.run("run --jobs 1").is(0, &[]);
    let submit = |options: &[&str]| {
        let mut command = lab.command(&[&["run", "--slurm", "3", "--"], options].concat());
        command.env("SLURM_CONF", cluster.settings());
        command
    };

    // Slurm refuses to start a task whose error file it cannot open, and a folder stands where task
    // 1 wants its own.
    std::fs::create_dir(lab.root.join("error-1")).unwrap();
    Output::of(&mut submit(&["--error=error-%a"])).is(
        1,
        &[
            "1 Slurm task failed",
            "shard 2/3, task 1_1: see .dependlab/slurm/1_1.log",
        ],
    );
    assert!(lab.text("error-0").contains("threads=1") && !lab.root.join(result).exists());
    Output::of(&mut submit(&["--cpus-per-task=2"]))
        .is(0, &["submitted 1 shard of 3", "1 of 1 tasks ended"]);
    assert!(
        files_under(&lab.root.join(".dependlab/slurm"))
            .iter()
            .any(|log| std::fs::read_to_string(log).unwrap().contains("threads=2"))
    );
    assert!(lab.bytes(result) == alone.bytes(result));

    lab.write("experiments/long.yaml", manifest.replace("5000", "1e9"));
    let child = submit(&[]).stderr(Stdio::piped()).spawn().unwrap();
    eventually("a running task", || {
        cluster.call("squeue --noheader").stdout.contains(" R ")
    });
    cluster
        .call(&format!("kill -INT {}", child.id()))
        .is(0, &[]);
    assert!(
        String::from_utf8_lossy(&child.wait_with_output().unwrap().stderr).contains("cancelled")
    );
    eventually("an empty queue", || {
        cluster.call("squeue --noheader").stdout.is_empty()
    });
}

#[test]
fn jobs_outlive_a_hang_up_and_a_restart_of_the_controller_whatever_the_users_settings() {
    let mut cluster = Cluster::start();
    let manifest =
        "model: protection\nparams: {cleansing: 1, runs: 5000, time: 100}\ncolumns: [pfd]\n";
    let (alone, lab) = (Lab::with(manifest), Lab::with(manifest));
    alone.run("run").is(0, &[]);
    let mut command = cluster.command("nohup");
    command
        .arg(BINARY)
        .args("run --slurm 4 -- --quiet --hold --array=%1".split(' '))
        .current_dir(&lab.root);
    command.envs([
        ("SQUEUE_PARTITION", "other"),
        ("SQUEUE_STATES", "COMPLETED"),
        ("SQUEUE_USERS", "nobody"),
        ("SBATCH_WAIT", "1"),
    ]);
    let log = std::fs::File::create(lab.root.join("log")).unwrap();
    let child = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
    eventually("the held jobs", || {
        lab.text("log")
            .contains("0 of 4 tasks ended; waiting: JobHeldUser")
    });
    cluster
        .call("squeue --noheader --format=%i")
        .is(0, &["1_[0-2%1]", "2_[0%1]"]);

    cluster
        .call(&format!("kill -HUP {}", child.id()))
        .is(0, &[]);
    stop(cluster.daemons.pop().unwrap());
    eventually("squeue to fail", || {
        lab.text("log").contains("squeue fails")
    });
    cluster.launch("slurmctld -D");
    eventually("the controller", || {
        cluster.call("scontrol release 1,2").status == 0
    });
    Output::from(child.wait_with_output().unwrap()).is(0, &["a: 1 row"]);
    assert!(
        lab.text("log").contains("4 of 4 tasks ended")
            && lab.bytes("results/a.parquet") == alone.bytes("results/a.parquet")
    );
}

#[test]
fn a_users_program_and_an_experiment_that_needs_it_give_the_same_bytes() {
    let cluster = Cluster::start();
    let (alone, lab) = (Lab::new(), Lab::new());
    for lab in [&alone, &lab] {
        lab.run("init --empty").is(0, &[]);
        lab.run("new command queue").is(0, &[]);
        lab.edit("experiments/queue.yaml", "runs: 200", "runs: 20");
        lab.write(
            "experiments/a.yaml",
            "grid: {rows: {experiment: queue}}\nsummary: {by: servers, columns: {most: max(waiting)}}\n",
        );
    }
    alone.run("run a").is(0, &[]);
    let submit = |flags: &[&str]| {
        let mut command = lab.command(&[&["run", "a", "--slurm", "3"], flags].concat());
        Output::of(command.env("SLURM_CONF", cluster.settings()))
    };
    submit(&["--no-commands"]).is(2, &["not allowed"]);
    submit(&[]).is(0, &["3 of 3 tasks ended", "16 saved points reused"]);
    for result in ["results/queue.parquet", "results/a.parquet"] {
        assert!(lab.bytes(result) == alone.bytes(result), "{result}");
    }
}
