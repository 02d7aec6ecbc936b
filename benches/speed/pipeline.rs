//! What the pipeline itself costs.

use crate::peers::{corpus, python};
use crate::support::*;
use crate::{Cost, at_most, best, cost, once};
use std::process::Command;

/// Our cost for a manifest, which is held against that of the same `grid` in `peers.py`.
fn beside_numpy(grid: &str, manifest: &str, goal: f64) -> Cost {
    let lab = Lab::with(manifest);
    let ours = cost(&lab, "run --force");
    let script = format!("{ROOT}/benches/peers.py");
    let by_hand = |_| {
        let peer = once(python(&lab).args([&script, "by-hand", grid, "results/a.parquet"]));
        peer.output.stdout.trim().parse().unwrap()
    };
    let theirs = (0..5).map(by_hand).fold(f64::INFINITY, f64::min);
    let what = format!(
        "{grid}: a million points in {:.3} s, over {theirs:.3} s by hand without Python's start-up",
        ours.seconds
    );
    at_most(&what, ours.seconds / theirs, goal);
    ours
}

pub fn grids() {
    let square = |step: &str| {
        format!(
            "model: replication\ngrid:\n  n: {{from: 11, to: 20}}\n  f: {{from: 0, to: 9}}\n  \
             time: {{from: {step}, to: 2, step: {step}}}\ncolumns: {{y: reliability}}\n"
        )
    };
    let million = beside_numpy("square", &square("0.0002"), 0.5);
    let grid = "grid: {f: {from: 1, to: 10}, time: {from: 2e-5, to: 2, step: 2e-5}}\n";
    let byzantine = "model: replication\nparams: {n: 3 * f + 1}\ncolumns: {n: n, y: reliability}";
    beside_numpy("byzantine", &format!("{grid}{byzantine}"), 0.5);
    let formula = "columns: {y: exp(-f*time)*sqrt(time) + f}";
    beside_numpy("formula", &format!("{grid}{formula}"), 1.0);
    let lab = Lab::with(square("0.00002"));
    let ten_million = cost(&lab, "run --force");

    // The difference between two sizes leaves out Snakemake's start-up.
    let [few, many] = [20, 220].map(|jobs| {
        lab.write("Snakefile", format!("rule all:\n    input: expand('out/{{i}}', i=range({jobs}))\nrule point:\n    output: 'out/{{i}}'\n    shell: 'touch {{output}}'\n"));
        best(python(&lab).args(["-m", "snakemake", "--cores", "2", "--forceall", "--quiet"])).seconds
    });
    let overhead = (many - few) / 200.0;
    at_most(
        &format!(
            "a point, in thousandths of Snakemake's {:.1} ms a job",
            overhead * 1e3
        ),
        million.seconds / 1e6 / overhead * 1e3,
        1.0,
    );
    at_most(
        "ten million points over one million, in time",
        ten_million.seconds / million.seconds,
        12.0,
    );
    at_most(
        "megabytes for ten million points",
        ten_million.megabytes,
        500.0,
    );
}

/// 2000 values of one event, over the first of them alone.
pub fn sweep() {
    let Some(file) = corpus("open-psa/cea9601.xml") else {
        return;
    };
    // The first, the middle and the last of the file's events.
    for event in ["e1", "e93", "e186"] {
        let [first, all] = ["0.0001", "0.2"].map(|to| {
            let lab = Lab::with(format!(
                "model: fault-tree\nparams: {{file: {file:?}}}\n\
                 grid: {{{event}: {{from: 0.0001, to: {to}, step: 0.0001}}}}\ncolumns: [probability]"
            ));
            cost(&lab, "run --force").seconds
        });
        let what = format!("cea9601: 2000 values of {event} in {all:.2} s, over the first");
        at_most(&what, all / first, 2.0);
    }
}

/// The memory of a run that finds many saved points, over that of one that finds few.
pub fn saved() {
    let [few, many] = [5, 20].map(|rounds| {
        let lab = Lab::new();
        // Each round saves 50,000 further points.
        let resumed = |round: u32| {
            let (from, to) = (50_000 * round + 1, 50_000 * (round + 1));
            let manifest =
                format!("grid: {{x: {{from: {from}, to: {to}}}}}\ncolumns: {{y: 2 * x}}");
            lab.write("experiments/a.yaml", manifest);
            once(&lab.command(&["run"]))
        };
        (0..rounds).for_each(|round| _ = resumed(round));
        resumed(0).megabytes
    });
    let what = format!("memory with 1,000,000 saved points, over {few:.0} MB with 250,000");
    at_most(&what, many / few, 1.1);
}

/// The studies of the first release, by its own `make all` and by today's. Turns alternate.
fn beside_the_first_release() {
    let Some(folder) = std::env::var_os("FIRST").map(std::path::PathBuf::from) else {
        return println!("left out: this needs FIRST, a built checkout of the first release");
    };
    let seconds = |program: &std::path::Path, commands: &[&[&str]]| {
        let lab = Lab::copy_of(&folder.join("project"));
        let mut total = 0.0;
        for arguments in commands {
            total += once(
                Command::new(program)
                    .args(*arguments)
                    .current_dir(&lab.root),
            )
            .seconds;
        }
        total
    };
    let (mut then, mut now) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..2 {
        let first = folder.join("target/release/dependlab");
        then = then.min(seconds(&first, &[&["run"], &["check"]]));
        now = now.min(seconds(BINARY.as_ref(), &[&["run", "--check"]]));
    }
    let what = format!("the first release's studies in {now:.1} s, over its own {then:.1} s");
    at_most(&what, now / then, 0.4);
}

pub fn studies() {
    beside_the_first_release();
    let lab = Lab::new();
    lab.run("init .").is(0, &[]);
    let both = |paths: &[&str]| once(&lab.command(&[&["run", "--check"], paths].concat())).seconds;
    at_most("seconds to run and check every study", both(&[]), 60.0);
    at_most(
        "seconds for a run with nothing to do",
        cost(&lab, "run").seconds,
        0.2,
    );
    std::fs::remove_dir_all(lab.root.join(".dependlab")).unwrap();
    at_most(
        "seconds to run and check popov-2017",
        both(&["popov-2017"]),
        30.0,
    );
}
