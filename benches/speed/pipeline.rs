//! What the pipeline itself costs.

use crate::peers::python;
use crate::support::*;
use crate::{at_most, best, cost, once};

pub fn grids() {
    let manifest = |step: &str| {
        format!(
            "model: replication\ngrid:\n  n: {{from: 11, to: 20}}\n  f: {{from: 0, to: 9}}\n  time: {{from: {step}, to: 2, step: {step}}}\ncolumns: [reliability]\n"
        )
    };
    let lab = Lab::with(manifest("0.0002"));
    let (million, ten_million) = (
        cost(&lab, "run --force"),
        cost(&Lab::with(manifest("0.00002")), "run --force"),
    );
    let scipy = (0..5).map(|_| {
        once(python(&lab).args([
            &format!("{ROOT}/benches/peers.py"),
            "scipy",
            "scipy.parquet",
        ]))
        .output
        .stdout
        .trim()
        .parse()
        .unwrap()
    });
    let scipy = scipy.fold(f64::INFINITY, f64::min);
    at_most(
        &format!(
            "a million points in {:.3} s, over SciPy and PyArrow in {scipy:.3} s without their start-up",
            million.seconds
        ),
        million.seconds / scipy,
        1.0,
    );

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

pub fn studies() {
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
