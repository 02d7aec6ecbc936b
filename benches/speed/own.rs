//! What users' own programs and data cost.

use crate::peers::python;
use crate::support::*;
use crate::{at_most, cost, once};
use std::fmt::Write;
use std::process::Command;

pub fn command() {
    const POINTS: u32 = 100_000;
    const TURNS: usize = 11;
    let lab = Lab::new();
    let python = python(&lab).get_program().display().to_string();
    // With -E, no PYTHONUNBUFFERED can slow the bare pipe.
    let script = format!("{ROOT}/benches/echo.py");
    lab.write(
        "experiments/a.yaml",
        format!(
            "model: command\nparams: {{command: ['{python}', -E, '{script}'], returns: [y]}}\n\
             grid: {{x: {{from: 0.5, to: {POINTS}, step: 1}}}}\ncolumns: [y]\n"
        ),
    );
    let lines = (0..POINTS).map(|x| format!("{{\"x\": {x}.5}}\n"));
    lab.write("lines", lines.collect::<String>());
    let mut pipe = Command::new("sh");
    pipe.args([
        "-c",
        "cat lines | \"$0\" -E \"$1\" | cat > answers",
        &python,
        &script,
    ]);
    pipe.current_dir(&lab.root);
    let commands = [
        pipe,
        lab.command(&["run", "--force"]),
        lab.command(&["run", "--force", "--jobs", "1"]),
    ];
    // The machine's speed drifts, so each is held against the bare pipe of the same turn.
    let turns: Vec<_> = (0..TURNS)
        .map(|_| commands.each_ref().map(|command| once(command).seconds))
        .collect();
    let median = |figure: fn(&[f64; 3]) -> f64| {
        let mut figures: Vec<_> = turns.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures[TURNS / 2]
    };
    let (bare, ours) = (median(|[bare, ..]| *bare), median(|[_, ours, _]| *ours));
    let what = format!("{POINTS} points in {ours:.3} s, over a bare pipe's {bare:.3} s");
    at_most(&what, median(|[bare, ours, _]| ours / bare), 1.5);
    println!(
        "       the same on one thread: {:.4}",
        median(|[bare, _, alone]| alone / bare)
    );
}

pub fn data() {
    const ROWS: &str =
        "grid: {measured: {file: field.csv}}\ncolumns: {error: share - exp(-hours / 900)}\n";
    const SUMMARY: &str = "summary: {by: [site], columns: {worst: max(error), rows: len(error)}}\n";
    let project = |rows: usize| {
        let (lab, mut dice) = (Lab::new(), Dice::new(1));
        let mut text = "site,hours,share\n".to_owned();
        for _ in 0..rows {
            let (site, hours, share) = (
                dice.below(100),
                dice.between(0.0, 5000.0),
                dice.between(0.0, 1.0),
            );
            _ = writeln!(text, "s{site},{hours},{share}");
        }
        lab.write("experiments/field.csv", text);
        lab
    };
    let labs = [project(1_000_000), project(10_000_000)];
    for (what, manifest) in [
        ("stored", ROWS.to_owned()),
        ("summarised", format!("{ROWS}{SUMMARY}")),
    ] {
        let [few, many] = labs.each_ref().map(|lab| {
            lab.write("experiments/a.yaml", &manifest);
            cost(lab, "run --force")
        });
        let what = format!(
            "ten million rows {what} ({:.0} MB), over one million in {:.3} s ({:.0} MB)",
            many.megabytes, few.seconds, few.megabytes
        );
        at_most(&what, many.seconds / few.seconds, 12.0);
    }
}
