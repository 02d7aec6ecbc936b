//! `run`, `check` and `accept` on one small project.

use crate::support::*;

const MANIFEST: &str = r#"model: replication
params: {f: 1}
grid:
  n: [3, 4]
  time: [0.2, 0.5]
columns: {R: reliability}
figures:
  - {kind: line, x: time, y: R, series: n, y_label: survival}
claims:
  - {says: It is 0.487, at: {n: 4, time: 0.5}, value: R, printed: "0.487"}
"#;

fn accepted() -> Lab {
    let lab = Lab::with(MANIFEST);
    lab.run("accept")
        .is(0, &["added experiments/expected/a.csv"]);
    lab.run("check").is(0, &["1 passed, 0 failed"]);
    lab
}

#[test]
fn a_changed_number_fails_unless_it_is_within_the_tolerance() {
    let lab = accepted();
    lab.edit("experiments/expected/a.csv", "0.48651479", "0.48651579");
    let parts = [
        "FAIL a",
        "row 4 (n = 4, time = 0.5), column R: expected 0.48651579",
        "actual 0.48651479",
        "dependlab accept experiments/a.yaml",
    ];
    lab.run("check").is(1, &parts);
    lab.edit("experiments/a.yaml", "params", "tolerance: 1e-5\nparams");
    lab.run("check").is(0, &[]);
}

#[test]
fn figures_are_compared_as_pictures() {
    let lab = accepted();
    lab.edit(
        "experiments/expected/a.svg",
        "<rect",
        "<!-- the same picture --><rect",
    );
    lab.run("check").is(0, &[]);
    lab.edit("experiments/a.yaml", "survival", "surviva1");
    lab.run("check").is(
        1,
        &[
            "the figure differs",
            "“survival” is now “surviva1”",
            ".dependlab/differences/a.png",
        ],
    );
    assert!(
        lab.bytes(".dependlab/differences/a.png")
            .starts_with(b"\x89PNG")
    );
    assert_eq!(files_under(&lab.root.join("figures")).len(), 2);
}

#[test]
fn a_false_claim_fails_and_is_never_accepted() {
    let lab = accepted();
    let before = lab.bytes("experiments/expected/a.csv");
    lab.edit("experiments/a.yaml", "{f: 1}", "{f: 2}");
    lab.run("check")
        .is(1, &["a.yaml:10", "printed 0.487, but we get 0.828"]);
    lab.run("accept").is(1, &["not accepted"]);
    assert_eq!(lab.bytes("experiments/expected/a.csv"), before);
}

#[test]
fn an_erratum_must_keep_earning_its_verdict() {
    let lab = accepted();
    lab.edit(
        "experiments/a.yaml",
        "printed: \"0.487\"",
        "printed: 0.4870, verdict: erratum, because: a slip, corrected: 0.4865",
    );
    lab.run("check").is(0, &["1 erratum"]);
    lab.edit("experiments/a.yaml", "0.4865", "0.4866");
    lab.run("check").is(1, &["corrected to 0.4866"]);
    lab.edit("experiments/a.yaml", "0.4870", "0.49");
    lab.run("check").is(1, &["now reproduces"]);
    lab.edit("experiments/a.yaml", "time: 0.5}", "time: 0.6}");
    lab.run("check").is(2, &["selects no row"]);
}

#[test]
fn missing_and_orphaned_outputs_and_uncovered_items_fail() {
    let lab = accepted();
    std::fs::rename(
        lab.root.join("experiments/expected/a.svg"),
        lab.root.join("experiments/expected/old.svg"),
    )
    .unwrap();
    lab.run("check").is(
        1,
        &["expected/a.svg is missing", "expected/old.svg is orphaned"],
    );
    lab.run("accept")
        .is(0, &["removed experiments/expected/old.svg"]);
    lab.write(
        "experiments/study.yaml",
        "title: T\nitems:\n  Figure 1: {data: false}\n  Figure 2: {}\n",
    );
    lab.run("check")
        .is(1, &["study.yaml:4: Figure 2 has no manifest"]);
    lab.edit("experiments/a.yaml", "params", "source: Figure 2\nparams");
    lab.run("check").is(0, &[]);
}

#[test]
fn a_broken_experiment_stops_no_other_and_loses_nothing() {
    let lab = accepted();
    let before = lab.bytes("results/a.parquet");
    lab.write("experiments/b.yaml", MANIFEST);
    lab.edit("experiments/a.yaml", "[3, 4]", "[3, 1]");
    lab.run("run").is(
        2,
        &["a.yaml:2", "f = 1 must be less than n = 1", "b: 4 rows"],
    );
    assert_eq!(lab.bytes("results/a.parquet"), before);
    assert_eq!(files_under(&lab.root.join("results")).len(), 2);
}

#[test]
fn run_skips_what_is_current_and_never_keeps_what_is_stale() {
    let lab = Lab::with(
        "model: lifetime\nparams:\n  lifetime: fitted(\"log.csv\", exponential)\ncolumns: [rate]\n",
    );
    lab.write("experiments/log.csv", "duration,failed\n4,1\n");
    lab.run("run").is(0, &["a: 1 row"]);
    lab.run("run").is(0, &["1 experiment up to date"]);
    lab.write("experiments/log.csv", "duration,failed\n5,1\n");
    lab.run("plan").is(0, &["log.csv has changed"]);
    assert_eq!(lab.table()[0]["rate"], "0.2");
    lab.write("results/a.parquet", "damaged");
    lab.run("run").is(0, &["a: 1 row"]);
    std::fs::remove_file(lab.root.join("results/a.parquet")).unwrap();
    lab.run("run").is(0, &["a: 1 row"]);
    // The shell makes the copy, since a file that this process had open for writing might not be
    // executable yet.
    let script = "cp \"$0\" other && echo >> other && ./other plan";
    Output::of(
        std::process::Command::new("sh")
            .args(["-c", script, BINARY])
            .current_dir(&lab.root),
    )
    .is(0, &["the program has changed"]);
    let stored = String::from_utf8_lossy(&lab.bytes("results/a.parquet")).into_owned();
    assert!(
        [
            "dependlab.format",
            "dependlab.version",
            "dependlab.seed",
            "columns: [rate]",
            "\"log.csv\":\"blake3:"
        ]
        .iter()
        .all(|part| stored.contains(part))
    );
}

#[test]
fn junit_and_json_carry_the_failures() {
    let lab = accepted();
    lab.edit("experiments/a.yaml", "It is 0.487, ", "'<b> & \"more\"', ");
    lab.edit("experiments/a.yaml", "\"0.487\"", "0.5001");
    let junit = lab.run("check --format junit").is(1, &[]).stdout;
    let document = roxmltree::Document::parse(&junit).unwrap();
    let failed = document
        .descendants()
        .find(|node| node.has_tag_name("failure"))
        .unwrap();
    assert_eq!(
        failed.parent().unwrap().attribute("name"),
        Some("claim: <b> & \"more\"")
    );
    let cases: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("testcase"))
        .collect();
    assert!(
        cases.len() == 2
            && cases.iter().all(|case| case
                .attributes()
                .map(|a| a.name())
                .eq(["classname", "name"]))
    );
    let json: serde_json::Value =
        serde_json::from_str(&lab.run("check --format json").stdout).unwrap();
    assert_eq!(
        (
            &json["failed"],
            &json["experiments"][0]["claims"][0]["ours"]
        ),
        (&1.into(), &"0.486515".into())
    );
}

#[test]
fn run_with_check_stores_and_checks_in_one_pass() {
    let lab = Lab::with(
        "model: replication\nparams: {n: 4, f: 1, time: 1, method: simulation}\ncolumns: [reliability]\n",
    );
    lab.run("run --check").is(1, &["is missing"]);
    lab.run("run").is(0, &["up to date"]);
    lab.run("accept").is(0, &[]);
    assert_eq!(
        lab.run("run --check -v")
            .is(0, &["1 passed"])
            .logged("runs"),
        [10_000.0]
    );
}
