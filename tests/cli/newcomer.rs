//! The first commands that a user types.

use crate::support::*;
use std::io::{BufRead, BufReader};

#[test]
fn every_new_manifest_runs_and_checks_as_it_is() {
    let lab = Lab::new();
    lab.run("init --empty .").is(0, &[]);
    for model in models() {
        lab.run(&format!("new {model} mine/{model}")).is(0, &[]);
        assert!(
            lab.text(&format!("experiments/mine/{model}.yaml"))
                .starts_with("# yaml-language-server: $schema=../../dependlab.schema.json\n")
        );
    }
    // That one needs Python, and is run by `tests/readers.rs`.
    lab.run("plan mine/command").is(0, &["16 points"]);
    lab.remove("experiments/mine/command.yaml");
    lab.run("accept").is(0, &[]);
    lab.run("check")
        .is(0, &[&format!("{} passed", models().len() - 1)]);
    let schema: serde_json::Value = serde_json::from_str(&lab.run("schema").stdout).unwrap();
    assert_eq!(
        schema["allOf"][0]["then"]["properties"]["params"]["properties"]["rate"]["default"],
        "1"
    );
}

#[test]
fn nothing_is_overwritten_or_written_outside() {
    let lab = Lab::with("mine");
    lab.write("Makefile", "mine");
    lab.run("init .").is(2, &["Makefile exists already"]);
    lab.run("new replication a").is(2, &["exists already"]);
    ["../out", "/tmp/out", "a/../../out"]
        .iter()
        .for_each(|name| {
            _ = lab
                .run(&format!("new replication {name}"))
                .is(2, &["cannot name"])
        });
    assert_eq!(files_under(lab.root.parent().unwrap()).len(), 2);
}

#[test]
fn eval_prints_and_plots() {
    let lab = Lab::new();
    let question = "eval replication n=1 f=0 time=0,inf -m reliability";
    assert_eq!(
        lab.run(question).stdout,
        "time  reliability\n   0            1\n inf            0\n"
    );
    assert_eq!(
        lab.run(&format!("{question} --format json"))
            .stdout
            .replace(char::is_whitespace, ""),
        r#"[{"time":0,"reliability":1},{"time":"inf","reliability":0}]"#
    );
    lab.run("eval replication n=3,4 f=1 time=0.1,0.5,1 -m reliability mttf --plot p.svg")
        .is(0, &[]);
    assert!(lab.text("p.svg").contains("n = 4"));
    lab.run("completions bash").is(0, &["fault-tree"]);
    for command in [
        "run",
        "check",
        "accept",
        "plan",
        "eval",
        "models",
        "init",
        "new",
        "report",
        "schema",
        "completions",
    ] {
        lab.run(&format!("{command} --help")).is(0, &["Example"]);
    }
}

#[test]
fn watch_reruns_only_what_a_saved_file_affects() {
    let manifest =
        "model: replication\nparams: {n: 2, f: 1}\ngrid: {time: [1]}\ncolumns: [reliability]\n";
    let lab = Lab::with(manifest);
    lab.write("experiments/b.yaml", manifest);
    let mut child = lab
        .command(&["run", "--watch"])
        .stdout(std::process::Stdio::piped())
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let stdout = BufReader::new(child.stdout.take().unwrap());
    std::thread::spawn(move || {
        stdout
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line))
    });
    let next = || {
        lines
            .recv_timeout(std::time::Duration::from_secs(60))
            .unwrap_or_default()
    };
    let first = [next(), next()];
    lab.edit("experiments/b.yaml", "[1]", "[1, 2, 3]");
    let second = next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(
        first[0].starts_with("a: 1 row") && second.starts_with("b: 3 rows"),
        "{first:?} {second}"
    );
}
