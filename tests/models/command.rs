//! A user's program as the model. These programs are in awk, so that the tests need nothing
//! installed; `tests/readers.rs` has Python and R.

use crate::support::*;
use std::process::{Command, Stdio};

/// Logs each start and each line, and reads the line's numbers into `p`.
const PRELUDE: &str = r#"
printf 'start\n' >> ../starts
while IFS= read -r line; do printf '%s\n' "$line"; done | tee -a ../lines | awk '
function uniform(k,  x, i) {
  x = p["seed"]
  for (i = 0; i < k; i++) x = (x * 16807) % 2147483647
  return x / 2147483647
}
{ text = $0; gsub(/[{}",:]/, "", text); count = split(text, words, " ")
  for (i = 1; i < count; i += 2) p[words[i]] = words[i + 1] + 0 }
"#;
const SQUARE: &str = r#"printf "{\"y\": %.17g}\n", p["x"] * p["x"]"#;
const RANDOM: &str = r#"printf "{\"y\": %.17g, \"hit\": %s}\n", p["x"] * uniform(1), (uniform(2) < 0.1) ? "true" : "false""#;

/// A project whose program does `action` for each line. `rest` goes on from within `params`.
fn project(action: &str, rest: &str) -> Lab {
    let lab = Lab::with(format!(
        "model: command\nparams:\n  command: [sh, a.sh]\n{rest}\n"
    ));
    lab.write("experiments/a.sh", format!("{PRELUDE}{{ {action} }}'\n"));
    lab
}

/// The lines of one of the logs since it was last taken.
fn take(lab: &Lab, log: &str) -> Vec<String> {
    if !lab.has(log) {
        return Vec::new();
    }
    let lines = lab.text(log).lines().map(str::to_owned).collect();
    lab.remove(log);
    lines
}

fn cell(row: &std::collections::HashMap<String, String>, name: &str) -> f64 {
    row[name].parse().unwrap()
}

#[test]
fn a_line_has_every_name_of_the_manifest_and_none_of_ours() {
    let lab = project(
        SQUARE,
        "  returns: y\n  timeout: 50\n  program.timeout: 2\n  mode: é \"q\"\n  all: [1, 0.5, inf]\n  on: true\n  gap: ~\n\
         grid: {x: [3]}\ncolumns: [y]",
    );
    lab.run("run").is(0, &[]);
    let line = r#"{"timeout": 2, "mode": "é \"q\"", "all": [1, 0.5, 1e999], "on": true, "gap": null, "x": 3}"#;
    assert_eq!(take(&lab, "lines")[0], line);
}

#[test]
fn searches_sums_and_changed_parameters_come_in_batches() {
    let lab = project(
        SQUARE,
        "  returns: [y]\n  x: a\ngrid: {a: {from: 1, to: 200}}\ncolumns:\n  step: y(x=a + 1) - y\n  \
         root: root(y - a, x, 0, 20)\n  total: sum(y, x, from=1, to=30)\n  branch: if(y > 100, y(x=1), y(x=2))\n\
         claims: [{says: roots, holds: 'close(y(x=root), a) and y(x=-a) == y'}]",
    );
    lab.run("run -j2").is(0, &[]);
    assert!(take(&lab, "starts").len() < 100);
    for row in lab.table() {
        let a = cell(&row, "a");
        assert_eq!(
            [cell(&row, "step"), cell(&row, "total")],
            [2.0 * a + 1.0, 9455.0]
        );
        assert_eq!(cell(&row, "branch"), if a > 10.0 { 1.0 } else { 4.0 });
        close(cell(&row, "root"), a.sqrt(), 1e-14);
    }
    lab.run("check -j2").is(0, &["1 reproduced"]);
    assert!(take(&lab, "starts").len() < 120);
}

#[test]
fn runs_give_means_with_intervals_and_are_paired() {
    let lab = project(
        RANDOM,
        "  returns: [y, hit]\n  runs: 1000\ngrid: {x: [1, 2]}\n\
         columns: {y: y, hit: hit, gain: y(x=x + 0.01) - y, fine: 'y(runs=5000, precision=0.02)'}",
    );
    for row in lab.table() {
        let covers = |name: &str, truth: f64| {
            let [low, high] = ["low", "high"].map(|end| cell(&row, &format!("{name}_{end}")));
            assert!(low < truth && truth < high, "{name} in {row:?}");
            (high - low) / 2.0
        };
        let x = cell(&row, "x");
        // The standard deviation of a uniform number is 1/√12.
        close(covers("y", x / 2.0), 1.96 * x / 12_000f64.sqrt(), 0.2);
        close(covers("hit", 0.1), 1.96 * (0.09f64 / 1000.0).sqrt(), 0.2);
        assert!(covers("gain", 0.005) < 3e-4);
        assert!(cell(&row, "fine_high") - cell(&row, "fine_low") <= 0.04 * cell(&row, "fine"));
    }
}

#[test]
fn a_seed_depends_on_the_manifests_and_on_the_run_alone() {
    let lab = project(
        RANDOM,
        "  returns: [y]\n  runs: 2\ngrid: {x: [1, 2]}\ncolumns: [y]",
    );
    let seeds = || {
        lab.run("run").is(0, &[]);
        let lines = take(&lab, "lines");
        let seeds = lines
            .iter()
            .map(|line| line.rsplit(' ').next().unwrap().replace('}', ""));
        Vec::from_iter(std::collections::BTreeSet::from_iter(seeds))
    };
    // Stored results rest on these very numbers.
    assert_eq!(seeds(), ["1491915514", "20427710"]);
    lab.edit("experiments/a.yaml", "model:", "seed: 5\nmodel:");
    assert!(
        seeds()
            .iter()
            .all(|seed| !["1491915514", "20427710"].contains(&&**seed))
    );
}

#[test]
fn the_bytes_are_the_same_across_threads_and_shards() {
    for rest in [
        "  runs: 300\ngrid: {x: [1, 2, 3]}\ncolumns: {y: y, d: y - y(x=5)}",
        "  precision: 0.04\ngrid: {x: [1, 2]}\ncolumns: [y]",
        "  runs: 3\ngrid: {x: {from: 1, to: 90}}\ncolumns: [y]",
    ] {
        let lab = project(RANDOM, &format!("  returns: [y]\n{rest}"));
        lab.run("run -j1").is(0, &[]);
        let (bytes, lines) = (lab.bytes("results/a.parquet"), take(&lab, "lines").len());
        lab.run("run -j5 --force").is(0, &[]);
        assert!(lab.bytes("results/a.parquet") == bytes);
        lab.remove(".dependlab");
        for shard in ["2/3", "3/3", "1/3"] {
            lab.run(&format!("run --shard {shard}")).is(0, &[]);
        }
        take(&lab, "lines");
        lab.run("run").is(0, &[]);
        assert!(lab.bytes("results/a.parquet") == bytes);
        assert!(take(&lab, "lines").len() < lines / 2);
    }
}

#[test]
fn its_files_decide_what_is_out_of_date_and_a_new_column_does_not() {
    let lab = project(
        RANDOM,
        "  returns: [y, hit]\n  inputs: [data]\n  runs: 50\ngrid: {x: [1, 2]}\ncolumns:\n  y: y",
    );
    lab.write("experiments/data/rates.csv", "1");
    let starts_after = |change: &dyn Fn()| {
        change();
        lab.run("run").is(0, &[]);
        take(&lab, "starts").len()
    };
    assert!(starts_after(&|| ()) > 0);
    let more = "y: y\n  ratio: hit / y(x=1)";
    assert_eq!(
        starts_after(&|| lab.edit("experiments/a.yaml", "y: y", more)),
        0
    );
    assert_eq!(
        starts_after(&|| lab.edit("experiments/a.yaml", "runs: 50", "runs: 50\n  timeout: 99")),
        0
    );
    let bytes = lab.bytes("results/a.parquet");
    lab.run("run --force").is(0, &[]);
    assert!(!take(&lab, "starts").is_empty() && lab.bytes("results/a.parquet") == bytes);
    assert!(starts_after(&|| lab.edit("experiments/a.sh", "0.1", "0.2")) > 0);
    assert!(starts_after(&|| _ = lab.write("experiments/data/more.csv", "2")) > 0);
    assert_eq!(
        starts_after(&|| _ = lab.write("experiments/other.csv", "2")),
        0
    );
}

#[test]
fn each_fault_names_its_point_and_shows_stderr() {
    for (fault, said) in [
        ("exit 3", "failed (exit status: 3)"),
        (r#"system("kill -9 $PPID")"#, "failed ("),
        ("while (1) {}", "no answer within the `timeout` of 1 s"),
        (
            r#"print "thinking""#,
            "printed `thinking`, which is no JSON object",
        ),
        (r#"print "{\"z\": 1}"; next"#, "left `y` out"),
        (r#"print "{\"y\": NaN}"; next"#, "gave `y` as \"NaN\""),
        (r#"print "{\"y\": 1e999}"; next"#, "no finite number"),
        (r#"print "{\"y\": null}"; next"#, "no finite number"),
        ("next", "printed 0 answers for 1 line"),
        (SQUARE, "printed 2 answers for 1 line"),
        (r#"while (1) print "{\"y\": 1}""#, "for 1 line"),
    ] {
        let complain = r#"print "last words" | "cat >&2"; close("cat >&2")"#;
        let action = format!(r#"if (p["x"] == 37) {{ {complain}; {fault} }} {SQUARE}"#);
        let lab = project(
            &action,
            "  returns: [y]\n  timeout: 1\ngrid: {x: {from: 1, to: 50}}\ncolumns: [y]",
        );
        lab.run("run").is(
            1,
            &[
                "a.yaml:3",
                said,
                "given {\"x\": 37}",
                "last words",
                "at x = 37",
            ],
        );
        take(&lab, "lines");
        lab.edit("experiments/a.yaml", "to: 50", "to: 36");
        lab.run("run").is(0, &[]);
        assert_eq!(take(&lab, "lines"), [""; 0], "{fault}");
        assert!(
            lab.table()
                .iter()
                .all(|row| cell(row, "y") == cell(row, "x").powi(2))
        );
    }
    let once = project(
        &format!("if (NR == 1) {SQUARE}"),
        "  returns: [y]\ngrid: {x: {from: 1, to: 50}}\ncolumns: [y]",
    );
    once.run("run")
        .is(1, &["printed 1 answer for", "until the input ends"]);
}

#[test]
fn a_value_that_is_lacking_may_be_left_empty() {
    let action = format!(r#"if (p["x"] == 2) print "{{\"y\": null}}"; else {SQUARE}"#);
    let lab = project(
        &action,
        "  returns: [y]\ngrid: {x: [1, 2, 3]}\ncolumns: {z: or_missing(y)}",
    );
    assert_eq!(
        Vec::from_iter(lab.table().iter().map(|row| row["z"].clone())),
        ["1", "", "9"]
    );
}

#[test]
fn a_program_that_misuses_its_seed_is_pointed_out() {
    let rest = "  returns: [y]\n  runs: 40\ngrid: {x: [1, 2]}\ncolumns: [y]";
    project(SQUARE, rest)
        .run("run")
        .is(0, &["the same answer for every `seed`"]);
    let seeded_once = project(r#"printf "{\"y\": %d}\n", NR + 2"#, rest);
    seeded_once
        .run("run")
        .is(0, &["gave another `y`", "anew for each line"]);
    seeded_once.edit("experiments/a.yaml", "[y]\n", "[y]\n\n");
    seeded_once.edit("experiments/a.yaml", "columns: [y]", "columns: {z: 2 * y}");
    seeded_once.run("run").is(0, &["gave another `y`"]);
    let unseeded = r#""wc -l < ../starts" | getline starts; printf "{\"y\": %d}\n", starts"#;
    let lab = project(unseeded, "  returns: [y]\n  x: 1\ncolumns: [y]");
    lab.run("run").is(0, &["gave another `y`", "give `runs`"]);
    assert_eq!(project(RANDOM, rest).run("run").is(0, &[]).stderr, "");
}

#[test]
fn only_commands_that_compute_start_it_and_they_can_be_told_not_to() {
    let lab = project(
        SQUARE,
        "  returns: [y]\ngrid: {x: [1, 2]}\nwhere: y > 1\ncolumns: [y]",
    );
    lab.run("plan").is(0, &["its time is not known"]);
    lab.run("schema").is(0, &["returns"]);
    assert!(!lab.has("starts"));
    lab.run("accept").is(0, &[]);
    take(&lab, "starts");
    for command in [
        "run",
        "run --force",
        "run --shard 1/2",
        "check",
        "accept",
        "plan",
    ] {
        lab.run(&format!("{command} --no-commands"))
            .is(2, &["a.yaml:3", "not allowed"]);
    }
    lab.run("report --no-commands")
        .is(0, &["1 failed check", "not allowed"]);
    let script = lab.root.join("experiments/a.sh");
    let settings = format!("command=[sh, \"{}\"] ; returns=y ; x=1", script.display());
    refused("command", &settings, "y", &["not allowed"]);
    lab.edit("experiments/a.yaml", "[1, 2]", "{from: 1, to: y(x=2)}");
    lab.run("plan").is(2, &["cannot be used here"]);
    assert!(!lab.has("starts"));
}

#[test]
fn slips_in_the_manifest_are_refused() {
    for (old, new, status, said) in [
        ("[sh, a.sh]", "sh a.sh", 2, "write [sh, a.sh]"),
        (
            "[sh, a.sh]",
            "[no-such-program, a.sh]",
            1,
            "cannot start `no-such-program`",
        ),
        ("[sh, a.sh]", "[a.sh]", 1, "write ./a.sh"),
        ("  returns: [y]\n", "", 2, "`returns` needs a value"),
        (
            "returns: [y]",
            "returns: [y]\n  inputs: [gone.csv]",
            2,
            "cannot read experiments/gone.csv",
        ),
        (
            "returns: [y]",
            "returns: [y]\n  runs: 5\n  seed: 1",
            2,
            "a `seed` of its own",
        ),
        ("x: [1]", "x: [1], timeout: [1, 2]", 2, "`program.timeout`"),
        (
            "columns: [y]",
            "columns: {z: y(timeout=1)}",
            2,
            "one value for the whole manifest",
        ),
    ] {
        let lab = project(SQUARE, "  returns: [y]\ngrid: {x: [1]}\ncolumns: [y]");
        lab.edit("experiments/a.yaml", old, new);
        lab.run("run").is(status, &["a.yaml:", said]);
    }
}

#[test]
fn no_descendant_outlives_an_interrupt_or_a_timeout() {
    for signal in [Some("-INT"), Some("-TERM"), Some("-HUP"), None] {
        let timeout = if signal.is_some() { 600 } else { 1 };
        let lab = project(
            "",
            &format!("  returns: [y]\n  timeout: {timeout}\ncolumns: [y]"),
        );
        lab.write(
            "experiments/a.sh",
            "trap '' INT TERM HUP\ntimeout 300 sh -c 'echo $$ > ../id; mv ../id ../sleeper; exec sleep 300' &\nwait\n",
        );
        let mut run = lab.command(&["run"]).stderr(Stdio::null()).spawn().unwrap();
        assert!(within_a_minute(|| lab.has("sleeper")));
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        // A signal that the tests were told to ignore is ignored by the program too.
        let ignores_some = status
            .lines()
            .any(|line| line.starts_with("SigIgn") && !line.ends_with('0'));
        if let Some(signal) = signal {
            let signal = if ignores_some { "-TERM" } else { signal };
            Output::of(Command::new("sh").args(["-c", &format!("kill {signal} {}", run.id())]))
                .is(0, &[]);
        }
        assert!(!run.wait().unwrap().success());
        let state = format!("/proc/{}/stat", lab.text("sleeper").trim());
        assert!(within_a_minute(
            || std::fs::read_to_string(&state).map_or(true, |state| state.contains(") Z"))
        ));
    }
}

#[test]
fn a_script_that_is_edited_during_a_run_ends_it() {
    let action = format!(r#"if (p["x"] == 30) system("echo >> a.sh"); {SQUARE}"#);
    let lab = project(
        &action,
        "  returns: [y]\ngrid: {x: {from: 1, to: 50}}\ncolumns: [y]",
    );
    lab.run("run")
        .is(1, &["a.sh was written while the program ran"]);
    assert!(!lab.has("results/a.parquet"));
}

#[test]
fn a_point_that_cannot_be_reproduced_is_found_among_those_that_can() {
    let action = r#"printf "{\"y\": %.17g}\n", uniform(1) + (p["x"] == 4) * NR"#;
    let lab = project(
        action,
        "  returns: [y]\n  runs: 500\ngrid: {x: [1, 2, 3, 4]}\ncolumns: [y]",
    );
    lab.run("run").is(0, &["gave another `y`", "\"x\": 4"]);
}

#[test]
fn more_runs_ask_only_for_the_new_ones() {
    let lab = project(RANDOM, "  returns: [y]\n  runs: 1000\n  x: 1\ncolumns: [y]");
    lab.run("run").is(0, &[]);
    take(&lab, "lines");
    lab.edit("experiments/a.yaml", "1000", "1100");
    lab.run("run").is(0, &[]);
    assert!((100..=164).contains(&take(&lab, "lines").len()));
}

#[test]
fn runs_that_all_agree_bound_only_an_event() {
    let action =
        r#"printf "{\"y\": %g, \"cost\": 0, \"hit\": false, \"gap\": null}\n", uniform(1)"#;
    let lab = project(
        action,
        "  returns: [y, cost, hit, gap]\n  runs: 200\ncolumns: [y, cost, hit, {z: or_missing(gap)}]",
    );
    lab.run("run").is(0, &["`cost` was the same in every run"]);
    let row = lab.table().remove(0);
    assert_eq!([&row["cost_high"], &row["z"]], ["inf", ""]);
    // Wilson's upper end for none of n is z² / (n + z²).
    close(cell(&row, "hit_high"), 3.8415 / 203.8415, 1e-4);
    take(&lab, "starts");
    lab.edit("experiments/a.yaml", "{z: or_missing(gap)}", "gap");
    lab.run("run").is(1, &["gave `gap` as null"]);
    assert!(!lab.has("starts"));
}

#[test]
fn names_that_may_mislead_get_a_warning_and_a_search_can_be_whole() {
    let rest = "  returns: [y]\n  x: 0\n  y: 1\n  table: rates.csv\n\
                columns: {out: y, best: 'argmin(abs(model.y - 40), x, 1, 20, step=1)'}";
    let lab = project(SQUARE, rest);
    lab.write("experiments/rates.csv", "");
    lab.run("run")
        .is(0, &["a change to rates.csv will go unseen"]);
    assert_eq!(lab.table()[0]["best"], "6");
    lab.edit("experiments/a.yaml", "model.y", "x");
    lab.run("run").is(0, &["the model's measure is `model.y`"]);
}

#[test]
fn in_eval_the_samples_are_ours_and_not_the_programs() {
    let lab = project(SQUARE, "");
    let mut command = lab.command(&[
        "eval",
        "command",
        "command=[sh, a.sh]",
        "returns=y",
        "x~uniform(0, 3)",
        "samples=64",
        "-m",
        "expected(y)",
    ]);
    Output::of(command.current_dir(lab.root.join("experiments"))).is(0, &[]);
    let lines = take(&lab, "lines");
    // The samples, the mean, and what is asked again as a check.
    assert!((65..=130).contains(&lines.len()), "{}", lines.len());
    assert!(lines.iter().all(|line| !line.contains("samples")));
}
