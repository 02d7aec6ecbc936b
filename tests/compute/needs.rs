//! Experiments that read each other's tables, and columns that are added to a costly one.

use crate::support::*;

const COSTLY: &str = "model: replication\nparams: {n: 4, f: 1, method: simulation, runs: 20000}\ngrid: {time: [0.2, 0.5]}\ncolumns:\n  R: reliability\n";

/// `a` reads `b`, which reads `z`, so the order of their names is the wrong one.
fn chain() -> Lab {
    let lab =
        Lab::with("grid: {rows: {experiment: study/b}}\nsummary: {columns: {total: sum(U)}}\n");
    lab.write(
        "experiments/study/b.yaml",
        "grid: {rows: {experiment: z, where: time < 1}}\ncolumns: {U: 1 - R, width: R_high - R_low}\n\
         figures: [{x: time, y: U, layers: [{experiment: z, y: R}]}]\n",
    );
    lab.write("experiments/z.yaml", COSTLY);
    lab
}

fn names(output: &Output) -> Vec<&str> {
    output
        .stdout
        .lines()
        .filter_map(|line| Some(line.split_once(": ")?.0))
        .collect()
}

#[test]
fn experiments_run_in_the_order_of_their_needs() {
    let lab = chain();
    let plan = lab.run("plan a").is(
        0,
        &["a: its points are not known yet; needs study/b; would run"],
    );
    assert_eq!(names(&plan)[..3], ["z", "study/b", "a"]);
    assert!(!lab.has("results"));
    assert_eq!(names(&lab.run("run a").is(0, &[])), ["z", "study/b", "a"]);
    lab.run("run").is(0, &["3 experiments up to date"]);
    assert_eq!(names(&lab.run("run a --force").is(0, &[])), ["a"]);
    lab.edit("experiments/z.yaml", "0.5]", "0.5, 0.7, 2]");
    lab.run("plan")
        .is(0, &["needs study/b; would run, as z is out of date"]);
    lab.run("run")
        .is(0, &["z: 4 rows", "study/b: 3 rows", "a: 1 row"]);
    lab.edit("experiments/z.yaml", "runs: 20000", "runs: many");
    lab.run("run a")
        .is(2, &["z.yaml:2", "a needs z, which could not be run"]);
}

#[test]
fn an_interval_goes_on_from_one_experiment_to_the_next() {
    let lab = chain();
    lab.run("accept").is(0, &[]);
    let number = |file: &str, row: usize, name: &str| -> f64 {
        csv_rows(lab.root.join("experiments").join(file))[row][name]
            .parse()
            .unwrap()
    };
    let upstream = |row, name| number("expected/z.csv", row, name);
    assert_eq!(
        number("study/expected/b.csv", 1, "U_low"),
        1.0 - upstream(1, "R_high")
    );
    assert_eq!(
        number("study/expected/b.csv", 1, "width"),
        upstream(1, "R_high") - upstream(1, "R_low")
    );
    close(
        number("expected/a.csv", 0, "total_high"),
        2.0 - upstream(0, "R_low") - upstream(1, "R_low"),
        1e-14,
    );
}

#[test]
fn check_computes_what_is_needed_afresh_and_once() {
    let lab = chain();
    lab.run("accept").is(0, &[]);
    lab.remove("results");
    assert_eq!(
        lab.run("check -v")
            .is(0, &["3 passed"])
            .stderr
            .matches("computed")
            .count(),
        4
    );
    lab.run("check a").is(0, &["1 passed"]);
    lab.run("run").is(0, &[]);
    // The move is within the interval of the runs, and is a difference all the same.
    lab.edit(
        "experiments/z.yaml",
        "R: reliability",
        "R: reliability + 1e-5",
    );
    lab.run("check a").is(1, &["column total"]);
}

#[test]
fn a_circle_or_an_unknown_experiment_is_refused_by_name() {
    let lab = chain();
    lab.write("experiments/other.yaml", "grid: {x: [1]}\n");
    lab.edit(
        "experiments/z.yaml",
        "grid: {",
        "grid: {back: {experiment: a}, ",
    );
    for command in ["run", "plan", "check", "accept"] {
        lab.run(command)
            .is(2, &["z.yaml:3", "a → study/b → z → a", "other"]);
    }
    for (name, said) in [
        ("b", "as `study/b` does"),
        ("../experiments/other", "unknown experiment"),
        ("a", "a → a"),
    ] {
        lab.write(
            "experiments/a.yaml",
            format!("grid: {{rows: {{experiment: {name}}}}}\n"),
        );
        lab.run("run a").is(2, &["a.yaml:1", said]);
    }
}

#[test]
fn shards_wait_for_a_table_that_is_not_there() {
    let lab = chain();
    lab.run("run --shard 1/2")
        .is(0, &["z: share 1 of 2 saved", "study/b: waits for z"]);
    lab.run("run z").is(0, &[]);
    for shard in ["1/2", "2/2"] {
        lab.run(&format!("run study --shard {shard}"))
            .is(0, &["study/b: share"]);
    }
    lab.run("run study").is(0, &["2 saved points reused"]);
}

#[test]
fn a_derived_column_does_not_simulate_again() {
    let lab = Lab::with(COSTLY);
    assert!(!lab.run("run -v").is(0, &[]).logged("runs").is_empty());
    lab.edit(
        "experiments/a.yaml",
        "R: reliability",
        "R: reliability\n  ratio: R / reliability(n=4)",
    );
    lab.edit(
        "experiments/a.yaml",
        "R / reliability(n=4)",
        "scale * R / (1 - reliability)",
    );
    lab.edit("experiments/a.yaml", "f: 1,", "f: 1, scale: 2,");
    assert_eq!(lab.run("run -v").is(0, &[]).logged("runs"), [0.0; 0]);
    let bytes = lab.bytes("results/a.parquet");
    lab.run("run --force").is(0, &[]);
    assert!(lab.bytes("results/a.parquet") == bytes);
}

#[test]
fn columns_that_keep_their_meaning_keep_their_cells() {
    // Each version changes what some column means, or keeps it, in another way.
    let versions = [
        "{a: x + e, b: a * 2, list: '[x, 1]'}",
        "{a: x + e, b: a * 2, list: '[x, 1]', c: b + sum(list)}",
        "{c: b + sum(list), list: '[x, 1]', b: a * 2, a: x + e + 1}",
        "{c: b + sum(list), list: '[x, 1]', b: a * 2, a: x + e + 1, e: 5}",
        "{b: a * 2, a: x + e + 1, e: 5, d: a(x=7) + y}",
        "{b: a * 2, a: x + e + 1, e: 6, d: a(x=7) + y}",
    ];
    let [saving, forced] = [Lab::new(), Lab::new()];
    for columns in versions {
        for (lab, command) in [(&saving, "run"), (&forced, "run --force")] {
            let manifest = format!(
                "params: {{y: e}}\ngrid: {{x: [1, 2]}}\nwhere: y > 0\ncolumns: {columns}\n"
            );
            lab.write("experiments/a.yaml", manifest);
            lab.run(command).is(0, &[]);
        }
        assert!(
            saving.bytes("results/a.parquet") == forced.bytes("results/a.parquet"),
            "{columns}"
        );
    }
}
