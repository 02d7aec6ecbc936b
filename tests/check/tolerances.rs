//! How far a number may move before it is a difference.
//!
//! A tuned solver is stood in for by an older project whose numbers are a little off.

use crate::support::*;

/// A queue of 1101 states, which is solved to a relative 1e-6.
const LARGE_CHAIN: &str = "model: net
params:
  places: {jobs: 0}
  activities:
    come: {delay: exponential(rate=pace), when: jobs < 1100, give: {jobs: 1}}
    go: {delay: exponential(rate=2), take: {jobs: 1}}
  up: jobs < 2
  pace: 1
grid: {time: [1, 2]}
columns:
  U: unavailability
  gap: unavailability - unavailability(time=time * 1.001)
  when: root(unavailability - 0.05, time, 0.1, 3)
  best: argmax(time * reliability, time, 0, 20)
  size: states
figures:
  - {kind: table, digits: 12}
";

/// Checks `manifest` against the outputs of `older`.
fn check_against(older: &str, manifest: &str) -> Output {
    let lab = Lab::with(older);
    lab.run("accept").is(0, &[]);
    lab.write("experiments/a.yaml", manifest);
    lab.run("check")
}

#[test]
fn a_move_within_the_solvers_error_is_no_difference_in_any_column_or_figure() {
    let moved = |by: &str| LARGE_CHAIN.replace("pace: 1\n", &format!("pace: 1 + {by}\n"));
    check_against(&moved("2e-7"), LARGE_CHAIN).is(0, &[]);
    check_against(&moved("2e-5"), LARGE_CHAIN).is(1, &["column U", "column when"]);
    check_against(&moved("2e-7"), &format!("tolerance: 1e-9\n{LARGE_CHAIN}")).is(1, &["column U"]);
    // A small chain is solved to 1e-10.
    check_against(
        &moved("2e-7").replace("1100", "100"),
        &LARGE_CHAIN.replace("1100", "100"),
    )
    .is(1, &["column U"]);
    check_against(&LARGE_CHAIN.replace("1100", "1101"), LARGE_CHAIN).is(1, &["column size"]);
}

#[test]
fn a_difference_of_equal_values_may_be_any_rounding_error() {
    let manifest = "model: replication\nparams: {n: 4, f: 1, time: 1}\ncolumns: {zero: reliability + unreliability - 1}\n";
    check_against(&manifest.replace("- 1}", "- 1 + 1e-13}"), manifest).is(0, &[]);
    check_against(&manifest.replace("- 1}", "- 1 + 1e-8}"), manifest).is(1, &["column zero"]);
}

#[test]
fn a_simulation_has_no_leeway() {
    let manifest = "model: replication\nparams: {n: 4, f: 1, rate: 1, method: simulation, runs: 100}\ncolumns: [mttf]\n";
    check_against(&manifest.replace("rate: 1,", "rate: 1.0000001,"), manifest)
        .is(1, &["column mttf"]);
}

#[test]
fn lost_nines_are_a_difference_for_every_solver() {
    let nines = [
        "model: replication\nparams: {n: 4, f: 1, rate: RATE, time: 1}\ncolumns: [reliability]\n",
        "tolerance: 0.01\nmodel: replication\nparams: {n: 4, f: 1, rate: RATE, time: 1}\ncolumns: [reliability]\n",
        "model: lifetime\ncolumns: {R: 1 - 6 * RATE^2}\n",
        &LARGE_CHAIN
            .replace("pace: 1\n", "pace: RATE\n")
            .split("columns")
            .next()
            .map(|head| format!("{head}columns: [reliability]\n"))
            .unwrap(),
    ];
    for manifest in nines {
        check_against(
            &manifest.replace("RATE", "1e-6"),
            &manifest.replace("RATE", "1e-5"),
        )
        .is(1, &["expected 0.99999999999"]);
    }
}

#[test]
fn a_large_chain_has_its_nines_and_may_find_more_than_an_earlier_solver_did() {
    let head = LARGE_CHAIN
        .split("columns")
        .next()
        .unwrap()
        .replace("pace: 1\n", "pace: 1e-6\n");
    let lab = Lab::with(format!("{head}columns: [reliability]\n"));
    let found = lab.table()[0]["reliability"].clone();
    // Two jobs come by time t, the second before the first goes, with probability λ²(μt − 1 +
    // exp(−μt))/μ².
    close(
        1.0 - found.parse::<f64>().unwrap(),
        1e-12 * (1.0 + (-2f64).exp()) / 4.0,
        1e-3,
    );
    lab.edit("experiments/expected/a.csv", &found, "0.9999999995");
    lab.run("check").is(0, &[]);
}
