//! Threads, shards, kills and full disks change no byte.

use crate::support::*;
use std::process::Stdio;
use std::time::Duration;

const SIMULATION: &str = "model: protection\nparams: {cleansing: 1, runs: 4000}\ngrid: {patching: [none, immediate], time: [100, 200]}\ncolumns: [pfd]\n";
const PRECISE: &str = "model: protection\nparams: {patching: immediate, precision: 0.05, time: 200}\ncolumns: [pfd]\n";
const MANY_POINTS: &str = "model: replication\nparams: {f: 1}\ngrid: {n: [3, 4, 5], time: {from: 0.0001, to: 5, step: 0.0001}}\ncolumns: [reliability]\n";
const FEW_POINTS: &str = "model: replication\nparams: {f: 1}\ngrid: {n: [3, 4, 5], time: [1, 2]}\ncolumns: [reliability]\n";

fn unbroken(manifest: &str) -> Vec<u8> {
    let lab = Lab::with(manifest);
    lab.run("run --jobs 1").is(0, &[]);
    lab.bytes("results/a.parquet")
}

#[test]
fn threads_and_shards_in_any_order_give_the_same_bytes() {
    for (manifest, evidence) in [
        (SIMULATION, "runs=0 "),
        (PRECISE, "runs=0 "),
        (MANY_POINTS, "150000 saved points reused"),
        (FEW_POINTS, "6 saved points reused"),
    ] {
        let expected = unbroken(manifest);
        for steps in [
            &["--jobs 2"][..],
            &["--shard 3/3", "--shard 1/3", "--shard 2/3", "-v"],
            &["--shard 2/3", "--shard 2/2", ""],
        ] {
            let lab = Lab::with(manifest);
            let outputs: Vec<_> = steps
                .iter()
                .map(|step| {
                    lab.run(&format!("run {step}")).is(
                        0,
                        if *step == "-v" {
                            std::slice::from_ref(&evidence)
                        } else {
                            &[]
                        },
                    )
                })
                .collect();
            assert!(
                lab.bytes("results/a.parquet") == expected,
                "{manifest} {outputs:?}"
            );
        }
    }
}

#[test]
fn one_simulation_is_divided_by_runs() {
    let lab = Lab::with("model: protection\nparams: {runs: 3000, time: 20}\ncolumns: [pfd]\n");
    let played: Vec<f64> = (1..=3)
        .map(|shard| lab.run(&format!("run -v --shard {shard}/3")).logged("runs")[0])
        .collect();
    assert!(
        played.iter().sum::<f64>() == 3000.0 && played.iter().all(|&runs| runs > 900.0),
        "{played:?}"
    );
}

#[test]
fn a_run_killed_at_any_moment_carries_on_to_the_same_bytes() {
    for manifest in [
        SIMULATION.replace("4000", "12000"),
        MANY_POINTS.replace("[reliability]", "[availability, mttf]"),
    ] {
        let (expected, lab) = (unbroken(&manifest), Lab::with(&manifest));
        for milliseconds in [5, 30, 60, 120, 200, 300] {
            let mut child = lab.command(&["run"]).stdout(Stdio::null()).spawn().unwrap();
            std::thread::sleep(Duration::from_millis(milliseconds));
            child.kill().and_then(|()| child.wait()).unwrap();
            assert!(
                std::fs::read(lab.root.join("results/a.parquet"))
                    .ok()
                    .is_none_or(|bytes| bytes == expected)
            );
        }
        lab.run("run").is(0, &[]);
        assert!(lab.bytes("results/a.parquet") == expected);
        assert_eq!(files_under(&lab.root.join("results")).len(), 1);
    }
}

#[test]
fn a_damaged_piece_is_computed_again() {
    let lab = Lab::with(SIMULATION);
    lab.run("run --shard 1/1").is(0, &[]);
    for path in files_under(&lab.root.join(".dependlab/pieces"))
        .iter()
        .filter(|path| path.extension().unwrap() == "pieces")
    {
        let mut bytes = std::fs::read(path).unwrap();
        bytes.iter_mut().step_by(1000).for_each(|byte| *byte ^= 1);
        std::fs::write(path, &bytes[..bytes.len() - 7]).unwrap();
    }
    let played: f64 = lab.run("run -v").is(0, &[]).logged("runs").iter().sum();
    assert!(
        0.0 < played && played < 2000.0 && lab.bytes("results/a.parquet") == unbroken(SIMULATION),
        "{played}"
    );
}

#[test]
fn a_full_disk_leaves_the_old_result_and_the_next_run_finishes() {
    let lab = Lab::with(FEW_POINTS);
    lab.run("run").is(0, &[]);
    let before = lab.bytes("results/a.parquet");
    lab.write("experiments/a.yaml", MANY_POINTS);
    let limited = ["-c", "trap '' XFSZ; ulimit -f 200; exec \"$0\" run", BINARY];
    Output::of(
        std::process::Command::new("sh")
            .args(limited)
            .current_dir(&lab.root),
    )
    .is(1, &["cannot write"]);
    assert!(lab.bytes("results/a.parquet") == before);
    lab.run("run").is(0, &[]);
    assert!(lab.bytes("results/a.parquet") == unbroken(MANY_POINTS));
}

#[test]
fn a_longer_axis_computes_only_the_new_points() {
    let (lab, longer) = (
        Lab::with(SIMULATION),
        SIMULATION.replace("[none, ", "[deferred, none, "),
    );
    lab.run("run").is(0, &[]);
    lab.write("experiments/a.yaml", &longer);
    assert_eq!(
        lab.run("run -v")
            .is(0, &["4 saved points reused"])
            .logged("runs"),
        [4000.0]
    );
    assert!(lab.bytes("results/a.parquet") == unbroken(&longer));
}

#[test]
fn runs_at_once_do_not_corrupt_each_other() {
    let lab = Lab::with(SIMULATION);
    let children = [0; 3].map(|_| {
        lab.command(&["run"])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    });
    children
        .into_iter()
        .for_each(|mut child| assert!(child.wait().unwrap().success()));
    assert!(lab.bytes("results/a.parquet") == unbroken(SIMULATION));
}

#[test]
fn a_large_table_is_expected_as_parquet() {
    // The last column's type changes late in the grid.
    let lab = Lab::with(MANY_POINTS.replace(
        "[reliability]",
        "{R: reliability, late: 'if(n < 5, 1, \"many\")'}",
    ));
    lab.run("accept").is(0, &["expected/a.parquet"]);
    lab.run("check").is(0, &[]);
    lab.edit(
        "experiments/a.yaml",
        "R: reliability",
        "R: reliability + (n == 5 and time == 4)",
    );
    lab.run("check")
        .is(1, &["row 140000 (n = 5, time = 4), column R"]);
}

#[test]
fn plan_estimates_without_doing_the_work_and_slurm_says_when_it_is_absent() {
    let lab = Lab::with(SIMULATION.replace("4000", "1e11"));
    lab.run("plan")
        .is(0, &["4 points (2 patching × 2 time)", "days"]);
    Output::of(lab.command(&["run", "--slurm", "2"]).env("PATH", ""))
        .is(2, &["`sbatch` was not found"]);
    lab.run("run --shard 0/3").is(2, &["from 1 to N"]);
}

#[test]
fn many_threads_fit_themselves_to_a_limited_address_space() {
    let lab = Lab::with(SIMULATION);
    let limited = ["-c", "ulimit -v 4000000; exec \"$0\" run -j 64", BINARY];
    Output::of(
        std::process::Command::new("sh")
            .args(limited)
            .current_dir(&lab.root),
    )
    .is(0, &["room for 5 threads, not 64"]);
    assert!(lab.bytes("results/a.parquet") == unbroken(SIMULATION));
}
