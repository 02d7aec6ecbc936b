//! What users stored with a released version still passes `check`.
//!
//! `tests/released/format-1` is a part of the project as commit 6601da7 left it. Never regenerate it. `RELEASED` names
//! another folder to check in its place, which is how `make test-released` checks the whole of that
//! commit.

use crate::support::*;
use std::path::PathBuf;

pub fn released() -> Lab {
    let folder = std::env::var("RELEASED").unwrap_or(format!("{ROOT}/tests/released/format-1"));
    Lab::copy_of(&PathBuf::from(folder))
}

fn manifests(lab: &Lab) -> Vec<String> {
    let is_manifest = |path: &PathBuf| {
        path.extension().is_some_and(|end| end == "yaml") && !path.ends_with("study.yaml")
    };
    let paths = files_under(&lab.root.join("experiments"))
        .into_iter()
        .filter(is_manifest);
    paths
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

const RELEASED_MODELS: &str = "replication lifetime reconfiguration protection fault-tree \
                               block-diagram attack-tree markov net attack-graph";

#[test]
fn a_released_project_with_every_model_and_kind_of_figure_passes() {
    let lab = released();
    let manifests = manifests(&lab);
    let models = RELEASED_MODELS
        .split(' ')
        .map(|model| format!("model: {model}\n"));
    let kinds = ["line", "bar", "heatmap", "table", "timeline", "graph"]
        .map(|kind| format!("kind: {kind}"));
    for wanted in models.chain(kinds) {
        assert!(
            manifests.iter().any(|manifest| manifest.contains(&wanted)),
            "no manifest has {wanted}"
        );
    }
    lab.run("check")
        .is(0, &[&format!("{} passed, 0 failed", manifests.len())]);
}

const HEAT_MAP: &str = "experiments/brandao-2012/expected/longest-interval.svg";

#[test]
fn figures_of_an_earlier_drawing_pass_until_accept_updates_them() {
    let lab = released();
    let before = lab.text(HEAT_MAP);
    lab.run("check brandao-2012")
        .is(0, &["`dependlab accept` will update them"]);
    lab.run("run brandao-2012").is(0, &[]);
    lab.run("check brandao-2012")
        .is(0, &["`dependlab accept` will update them"]);
    lab.run("accept brandao-2012")
        .is(0, &[&format!("changed {HEAT_MAP}")]);

    assert_ne!(
        before.split_once('\n').unwrap().1,
        lab.text(HEAT_MAP).split_once('\n').unwrap().1
    );
    assert_eq!(lab.run("check brandao-2012").is(0, &[]).stderr, "");
}

#[test]
fn an_earlier_drawing_excuses_nothing_else() {
    let changes = [
        (
            "experiments/brandao-2012/longest-interval.yaml",
            "kind: heatmap",
            "kind: heatmap\n    x_label: other",
        ),
        (HEAT_MAP, "nodes n", "replicas"),
        (
            "figures/brandao-2012/longest-interval.svg",
            "nodes n",
            "replicas",
        ),
    ];
    for (path, old, new) in changes {
        let lab = released();
        lab.write(path, lab.text(path).replace(old, new));
        lab.run("check brandao-2012/longest-interval")
            .is(1, &["the figure differs"]);
    }
}

#[test]
fn a_drawing_that_can_no_longer_be_made_is_known_by_its_description() {
    let manifest = "model: lifetime\ngrid: {x: [1, 2]}\ncolumns: {y: x}\nfigures: [{x: x, y: y, title: Growth}]\n";
    for is_marked in [true, false] {
        let lab = Lab::with(manifest);
        lab.run("accept").is(0, &[]);
        lab.remove("figures");
        // Stored figures hold this mark, so no release may compute it differently.
        let marks = " data-dependlab-drawing=\"3\" data-dependlab-figure=\"8cf0d78d20f1f739\"";
        let svg = lab
            .text("experiments/expected/a.svg")
            .replace("#0072B2", "#000000");
        assert!(svg.contains(marks), "{}", svg.lines().next().unwrap());
        let older = if is_marked {
            svg.replace("drawing=\"3\"", "drawing=\"0\"")
        } else {
            svg.replace(marks, "")
                .replacen(" width=", " data-dependlab-drawing=\"0\" width=", 1)
        };
        lab.write("experiments/expected/a.svg", &older);
        lab.run("check")
            .is(0, &["an earlier version drew 1 figure file"]);
        lab.write("experiments/a.yaml", manifest.replace("Growth", "Decay"));
        lab.run("check").is(1, &["“Growth” is now “Decay”"]);
        lab.write("experiments/a.yaml", manifest);
        lab.write(
            "experiments/expected/a.svg",
            older.replace("drawing=\"0\"", "drawing=\"99\""),
        );
        lab.run("check").is(1, &["a later version"]);
    }
}

#[test]
fn a_table_from_before_intervals_were_carried_passes_with_a_warning() {
    let manifest = "model: replication\nparams: {n: 4, f: 1, method: simulation, runs: 100}\ncolumns:\n  t: root(reliability - 0.5, time, 0.01, 2)\n";
    for (manifest, status) in [
        (manifest.to_owned(), 0),
        (
            manifest.replace("root(reliability - 0.5, time, 0.01, 2)", "mttf"),
            1,
        ),
    ] {
        let lab = Lab::with(manifest);
        let mean = lab.table()[0]["t"].clone();
        lab.write("experiments/expected/a.csv", format!("t\n{mean}\n"));
        lab.run("check").is(status, &["t_low, t_high"]);
        lab.run("accept")
            .is(0, &["changed experiments/expected/a.csv"]);
    }
}

#[test]
fn a_table_with_no_width_where_all_runs_agreed_passes_with_a_warning() {
    let lab = Lab::with(
        "model: net
params:
  places: {working: 1}
  activities: {fail: {delay: 'weibull(shape=2, scale=1e6)', take: {working: 1}}}
  reward: 3 - working
  time: 1
  runs: 100
columns: [reward_total]
",
    );
    assert_ne!(lab.table()[0]["reward_total_high"], "2");
    for (cells, status, message) in [
        ("2,2,2", 0, "will widen them"),
        ("2.001,2.001,2.001", 1, "expected 2.001"),
    ] {
        lab.write(
            "experiments/expected/a.csv",
            format!("reward_total,reward_total_low,reward_total_high\n{cells}\n"),
        );
        lab.run("check").is(status, &[message]);
    }
}

#[test]
fn a_net_that_was_drawn_without_its_delays_passes_with_a_warning() {
    let lab = Lab::with(
        "model: net\nparams:\n  places: {on: 2}\n  activities: {fail: {delay: exponential(rate=(1 + on) / 2), take: {on: 1}}}\ncolumns: [diagram]\n",
    );
    lab.run("accept").is(0, &[]);
    let delay = "\"fail\nrate (1 + #on)/2\"";
    lab.edit("experiments/expected/a.csv", delay, "fail");
    lab.run("check").is(0, &["a net without its delays"]);
    lab.edit("experiments/expected/a.csv", "timed", "instant");
    lab.run("check").is(1, &["instant"]);
}
