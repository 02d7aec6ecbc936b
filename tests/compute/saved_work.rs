//! Saved work is used whenever the meaning allows, and never otherwise.

use crate::support::*;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

const NET: &str = "model: net
params:
  places: {working: 3, broken: 0}
  activities:
    fail: {delay: exponential(rate=0.01 * working), take: {working: 1}, give: {broken: 1}}
    repair: {delay: fixed(4), take: {broken: 1}, give: {working: 1}}
  up: working >= 2
  runs: 2000
  time: 1000
columns: [reliability]
";

const CHAIN: &str = r#"model: markov
seed: 1
params:
  states: [a, b, "a, b"]
  transitions: [{from: a, to: b, rate: pace}, {from: b, to: "a, b", rate: 1}, {from: "a, b", to: a, rate: 1}]
  pace: 1
  version: "1.10"
grid:
  up: [["a, b"], [a]]
  time: [1, inf]
columns: {A: availability, version: version}
"#;

const LOG: &str = r#"model: lifetime
params:
  lifetime: fitted("log.csv", exponential)
grid:
  case: [{name: "1.10", k: 0}, {name: "2", k: 2}]
  time: {from: 1, to: 3}
where: time > 0
columns: {R: reliability, z: 1 / k}
figures: [{x: time, y: R, series: name}]
claims: [{says: printed, value: R, cells: printed.csv}]
"#;

const SIMULATED: &str = "model: replication\nseed: 1\nparams: {n: 4, f: 1, method: simulation, runs: 300}\ngrid: {time: [0.2, 0.5]}\ncolumns: [reliability]\n";
const FROM_FILE: &str = "model: markov\nparams: {file: two.sm, property: 'S=? [ x=1 ]'}\ngrid: {r: [1, 2]}\ncolumns: [value]\n";
const PRISM: &str = "ctmc\nconst double r;\nmodule m x: [0..1]; [] x=0 -> r: (x'=1); [] x=1 -> 3: (x'=0); endmodule\n";

/// A file, and the spellings that may stand at one place in it. It starts with the first.
#[rustfmt::skip]
const EDITS: &[(&str, &[&str])] = &[
    ("chain.yaml", &[r#"[["a, b"], [a]]"#, "[[a, b], [a]]", r#"[[a], ["a, b"], [b]]"#]),
    ("chain.yaml", &["pace: 1\n", "pace: 2\n", "pace: \"1\"\n"]),
    ("chain.yaml", &["version: \"1.10\"", "version: 1.10", "version: \"1.1\""]),
    ("chain.yaml", &["time: [1, inf]", "time: [inf, 1]", "time: [1, 2, inf]", "time: {from: 1, to: 2}"]),
    ("chain.yaml", &["seed: 1\n", "seed: 2\nclaims: [{says: x, holds: version > 0}]\n", "seed: 1 # one\n"]),
    ("log.yaml", &["name: \"2\"", "name: two", "name: \"2.0\""]),
    ("log.yaml", &["name: \"1.10\"", "name: 1.10", "name: \"1.1\""]),
    ("log.yaml", &["k: 0}", "k: -0}", "k: 5}", "k: null}"]),
    ("log.yaml", &["to: 3}", "to: 4}", "to: 3, step: 0.5}"]),
    ("log.yaml", &["time > 0", "time > 1", "time < 3"]),
    ("log.yaml", &["exponential)", "weibull)", "exponential) # plain"]),
    ("log.yaml", &["series: name}", "series: name, title: T}", "series: name, y_scale: log}"]),
    ("log.csv", &["4,1", "5,1", "4,0"]),
    ("printed.csv", &["0.9", "0.8"]),
    ("simulated.yaml", &["seed: 1", "seed: 2"]),
    ("simulated.yaml", &["runs: 300", "runs: 400", "precision: 0.1"]),
    ("simulated.yaml", &["[0.2, 0.5]", "[0.5]", "[0.2, 0.3, 0.5]"]),
    ("simulated.yaml", &["[reliability]", "{reliability: availability}", "[reliability, mttf]"]),
    ("net.yaml", &["fixed(4)", "fixed(5)", "exponential(mean=4)"]),
    ("net.yaml", &["working >= 2", "working >= 1"]),
    ("net.yaml", &["model: net\n", "\n# A net.\nmodel: 'net'\n"]),
    ("file.yaml", &["x=1 ]", "x=0 ]"]),
    ("file.yaml", &["[1, 2]", "[2, 3]", "[\"1\", 4]"]),
    ("two.sm", &["3: ", "4: "]),
];

fn outputs(lab: &Lab) -> Vec<(String, Vec<u8>)> {
    let mut files = [
        files_under(&lab.root.join("results")),
        files_under(&lab.root.join("figures")),
    ]
    .concat();
    files.sort();
    files
        .iter()
        .map(|path| {
            (
                path.file_name().unwrap().display().to_string(),
                std::fs::read(path).unwrap(),
            )
        })
        .collect()
}

#[test]
fn after_any_edits_a_run_with_saved_work_equals_a_forced_one() {
    let files = [
        ("chain.yaml", CHAIN),
        ("log.yaml", LOG),
        ("log.csv", "duration,failed\n4,1\n7,1\n9,1\n12,0\n"),
        ("printed.csv", "name,time=2\n2,0.9\n"),
        ("simulated.yaml", SIMULATED),
        ("net.yaml", &NET.replace("2000", "200")),
        ("file.yaml", FROM_FILE),
        ("two.sm", PRISM),
    ];
    let labs = [Lab::new(), Lab::new()];
    let [saving, forced] = &labs;
    for (name, text) in files {
        labs.iter()
            .for_each(|lab| _ = lab.write(&format!("experiments/{name}"), text));
    }
    let (mut dice, mut chosen, mut history, mut reuses) =
        (Dice::new(12), vec![0; EDITS.len()], Vec::new(), 0);
    for _ in 0..80 {
        // A shard leaves pieces of the manifests as they are before the next edit.
        for _ in 0..1 + dice.below(3) {
            let edit = dice.below(EDITS.len());
            let (file, spellings) = EDITS[edit];
            let next = (chosen[edit] + 1 + dice.below(spellings.len() - 1)) % spellings.len();
            labs.iter().for_each(|lab| {
                lab.edit(
                    &format!("experiments/{file}"),
                    spellings[chosen[edit]],
                    spellings[next],
                )
            });
            chosen[edit] = next;
            history.push((file, spellings[next]));
            if dice.below(3) == 0 {
                saving
                    .run(dice.pick(&["run --shard 1/2", "run --shard 2/2", "run --shard 2/3"]))
                    .is(0, &[]);
            }
        }
        let (with_saved, without) = (
            saving.run("run").is(0, &[]),
            forced.run("run --force").is(0, &[]),
        );
        assert!(
            outputs(saving) == outputs(forced),
            "the outputs differ after {history:?}"
        );
        assert_eq!(with_saved.stderr, without.stderr, "after {history:?}");
        reuses += with_saved.stdout.matches("reused").count();
    }
    assert!(reuses > 20, "saved work was used only {reuses} times");
}

#[test]
fn quotes_are_part_of_the_meaning() {
    let lab = Lab::with(CHAIN);
    close(lab.table()[1]["A"].parse().unwrap(), 1.0 / 3.0, 1e-12);
    lab.edit("experiments/a.yaml", r#"[["a, b"]"#, "[[a, b]");
    close(lab.table()[1]["A"].parse().unwrap(), 2.0 / 3.0, 1e-12);
}

#[test]
fn a_comment_plays_no_run_again() {
    let lab = Lab::with(NET);
    lab.run("run --shard 1/2").is(0, &[]);
    lab.run("run --shard 2/2").is(0, &[]);
    lab.write("experiments/a.yaml", format!("# A comment.\n{NET}"));
    assert_eq!(lab.run("run -v").is(0, &[]).logged("runs"), [0.0]);
}

#[test]
fn a_comment_or_a_figure_computes_no_point_of_a_large_grid() {
    let manifest = "model: lifetime\ngrid: {x: {from: 1, to: 140000}}\nwhere: x % 3 > 0\ncolumns: {y: 1 / x}\n";
    let (lab, edited) = (
        Lab::with(manifest),
        format!("# A comment.\n{manifest}figures: [{{x: x, y: y}}]\n"),
    );
    assert_eq!(lab.run("run -v").is(0, &[]).logged("points"), [140000.0]);
    lab.write("experiments/a.yaml", edited);
    assert_eq!(
        lab.run("run -v").is(0, &["1 figure"]).logged("points"),
        [0.0; 0]
    );
    let copied = outputs(&lab);
    lab.run("run --force").is(0, &[]);
    assert!(copied == outputs(&lab));
}

#[test]
fn quick_points_are_saved_while_a_slow_one_runs() {
    let manifest = "model: replication\nparams: {n: 4, f: 1, time: 1, method: simulation}\ngrid: {runs: [2, 3, 4, 5, 6, 1e11]}\ncolumns: [reliability]\n";
    let lab = Lab::with(manifest);
    let mut child = lab
        .command(&["run", "--jobs", "1"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let records = || -> usize {
        let files = files_under(&lab.root.join(".dependlab/pieces"));
        let points = files
            .iter()
            .filter(|path| path.parent().unwrap().ends_with("points"));
        points
            .map(|path| {
                std::fs::read(path)
                    .unwrap()
                    .windows(4)
                    .filter(|bytes| bytes == b"DLp1")
                    .count()
            })
            .sum()
    };
    let saved = within_a_minute(|| records() == 5);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(saved);
    lab.edit("experiments/a.yaml", "1e11", "7");
    lab.run("run").is(0, &["5 saved points reused"]);
}

#[test]
fn the_umask_decides_who_can_read_saved_pieces() {
    let lab = Lab::with(NET);
    Output::of(
        Command::new("sh")
            .args(["-c", "umask 002; \"$0\" run --shard 1/2", BINARY])
            .current_dir(&lab.root),
    )
    .is(0, &[]);
    let pieces = files_under(&lab.root.join(".dependlab/pieces"));
    assert!(
        pieces.len() > 1
            && pieces
                .iter()
                .all(|path| path.metadata().unwrap().permissions().mode() & 0o777 == 0o664)
    );
}

#[test]
fn the_unfinished_file_of_another_machine_is_left_until_it_is_old() {
    let (lab, theirs) = (
        Lab::with(SIMULATED),
        "results/.a.parquet.partial-0badcafe-99999999",
    );
    let path = lab.write(theirs, "being written");
    lab.run("run").is(0, &[]);
    assert!(lab.has(theirs));
    std::fs::File::open(path)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    lab.run("run --force").is(0, &[]);
    assert!(!lab.has(theirs));
}
