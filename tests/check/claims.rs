//! When a claim earns its verdict, and when the runs cannot tell.

use crate::support::*;

/// At 100 runs, one fails: the unreliability is 0.01, from 0.002 to 0.054. The truth is 0.0356.
const ROUGH: &str = "model: replication
params: {n: 4, f: 1, method: simulation, runs: 100, time: 0.085}
columns:
  u: unreliability
  ratio: unreliability(n=1, f=0) / unreliability
  same: u == 0.03
claims:
";

fn accept(manifest: &str, claim: &str) -> Output {
    Lab::with(format!("{manifest}  - {{says: s, {claim}}}\n")).run("accept")
}

#[test]
fn an_interval_too_wide_to_tell_earns_no_verdict() {
    let claims = [
        "value: ratio, printed: '1000000'",
        "value: ratio, printed: '-5'",
        "value: ratio, printed: '5', within: 1e9",
        "value: u, printed: '0.03'",
        "value: u, printed: 3%",
        "holds: ratio == 42",
        "holds: ratio != 42",
        "holds: 'agrees(ratio, 7)'",
        "holds: 'agrees(u, 0.03)'",
        "holds: 'among(u, [0.03])'",
        "holds: same",
        "holds: not ratio > 42",
        "holds: u < 0.03",
        "holds: 'unreliability(time=1e-9) == unreliability(time=2e-9)'",
    ];
    for claim in claims {
        for verdict in [
            "",
            ", verdict: erratum, because: b",
            ", verdict: not-reproduced, because: b",
        ] {
            accept(ROUGH, &format!("{claim}{verdict}"))
                .is(1, &["a.yaml:8", "too wide to tell", "add runs"]);
        }
    }
    accept(
        ROUGH,
        "value: u, printed: '0.9', verdict: erratum, because: b, corrected: 0.03",
    )
    .is(1, &["too wide"]);
    let lab = Lab::with(format!("{ROUGH}  - {{says: s, cells: t.csv}}\n"));
    lab.write("experiments/t.csv", "n,u\n4,0.03\n");
    lab.run("accept").is(1, &["too wide to tell"]);
}

#[test]
fn more_runs_or_a_wide_enough_within_decide_it() {
    let fine = ROUGH.replace("runs: 100", "runs: 20000");
    for claim in [
        "value: u, printed: '0.036'",
        "holds: 'agrees(u, 0.0356)'",
        "holds: u == 0.0356",
    ] {
        accept(&fine, claim).is(0, &[]);
        accept(ROUGH, &format!("{claim}, within: 0.2")).is(0, &[]);
        accept(ROUGH, &format!("{claim}, within: 0.01")).is(1, &["too wide"]);
    }
    accept(&fine, "holds: u == 0.03").is(1, &["does not hold"]);
    // What the runs do rule out needs no more of them, whatever other columns leave in doubt.
    accept(ROUGH, "where: same, holds: u < 0.5 and u != 0.9").is(0, &[]);
    Lab::with(ROUGH)
        .run("run")
        .is(0, &["warning", "count as equal"]);
}

#[test]
fn a_fit_to_little_data_is_judged_by_its_value() {
    let check = |printed: &str| {
        let claim = format!("claims: [{{says: s, value: rate, printed: '{printed}'}}]");
        let lab = Lab::with(format!(
            "model: lifetime\nparams:\n  lifetime: fitted(\"log.csv\", exponential)\ncolumns: [rate]\n{claim}\n"
        ));
        lab.write("experiments/log.csv", "duration,failed\n4,1\n");
        lab.run("accept")
    };
    check("0.25").is(0, &[]);
    check("1.00").is(1, &["too wide to tell", "central"]);
}

#[test]
fn a_failed_claim_is_shown_and_counted_as_failed() {
    let lab = Lab::with(
        "model: lifetime\ncolumns: {y: 1 + 1}\nclaims: [{says: Three, value: y, printed: '3'}]\n",
    );
    lab.run("check").is(
        1,
        &["claims: 0 reproduced, 0 erratum, 0 not-reproduced, 1 failed"],
    );
    lab.run("check --format json")
        .is(1, &["\"standing\": \"failed\""]);
    lab.run("report").is(0, &["1 failed check"]);
    let page = lab.text("report/index.html");
    assert_eq!(page.matches("<span class=\"verdict failed\">").count(), 2);
    assert!(page.contains("<td>1<td>0<td>0<td>0<td>1\n") && !page.contains("claim reproduced"));
    assert!(
        lab.text("report/errata.md")
            .contains(": failed\n\n- **Stated:** Three. It prints 3.\n- **We get:** 2.\n")
    );
}

#[test]
fn a_printed_table_may_have_remarks_and_capitals_but_no_number_is_passed_over() {
    let accept = |table: &str| {
        let lab = Lab::with(
            "model: replication\nparams: {f: 1}\ngrid: {n: [2, 3]}\ncolumns: [mttf]\nclaims: [{says: s, cells: t.csv}]\n",
        );
        lab.write("experiments/t.csv", table);
        lab.run("accept")
    };
    accept("N,MTTF,Remarks\n2,1.5,as printed\n3,0.83,\n")
        .is(0, &["t.csv:1: `Remarks` names no column"]);
    accept("N,MTTF,Remarks\n2,1.5,as printed\n3,0.93,\n").is(1, &["1 of them off"]);
    accept("n,,mttf\n2,,1.7\n").is(1, &["1 of them off"]);
    accept("n,mttf,lifetime\n2,1.5,7\n").is(2, &["t.csv:1", "unknown column `lifetime`"]);
    accept("n,mttf,atack\n2,1.5,sequential\n").is(2, &["did you mean `attack`"]);
}

#[test]
fn at_picks_the_very_value_before_those_that_are_like_it() {
    let grid = "model: lifetime\ngrid:\n  case:\n    - {name: Zone-a, p: 0.9999999999999, k: 1}\n    - {name: zone_A, p: 1, k: 2}\ncolumns: {y: k * p}\nclaims:\n";
    accept(grid, "at: {name: zone_A}, holds: k == 2 and name != \"\"").is(0, &[]);
    accept(grid, "at: {p: 1, name: zone a}, holds: k == 2").is(0, &[]);
}

#[test]
fn nines_are_held_against_their_distance_from_one() {
    let unseen = ROUGH
        .replace("0.085", "1e-6")
        .replace("  ratio:", "  # ratio:");
    for claim in [
        "printed: '0.999999999'",
        "printed: '1.000000'",
        "printed: 99.99%",
        "holds: reliability == 0.9999",
        "holds: reliability > 0.999",
    ] {
        accept(&unseen, &format!("value: reliability, {claim}")).is(1, &["too wide to tell"]);
    }
    accept(&unseen, "value: reliability, printed: '1.0'").is(0, &[]);
}

#[test]
fn what_is_missing_proves_no_erratum() {
    let erratum = |claim: &str| accept(ROUGH, &format!("{claim}, verdict: erratum, because: b"));
    erratum("value: missing, printed: '3'").is(1, &["our value is missing"]);
    erratum("holds: 'if(n > 9, 1, missing) > 3'").is(1, &["shows no error"]);
    erratum("holds: mttf > 5").is(0, &[]);
}

#[test]
fn a_comma_that_may_group_thousands_gets_a_warning() {
    let lab = Lab::with(
        "model: replication\nparams: {f: 0}\ngrid: {n: [1, 4]}\ncolumns: [mttf]\nclaims:\n  - {says: s, cells: t.csv}\n",
    );
    lab.write("experiments/t.csv", "n;mttf\n1;1,000\n4;0,250\n");
    let output = lab
        .run("accept")
        .is(0, &["t.csv:2: `1,000` is read with a decimal comma"]);
    assert!(!output.stderr.contains("0,250"));
}

#[test]
fn an_erratum_stands_alone_with_numbers_that_are_computed() {
    let lab = Lab::with(
        "grid: {x: [1, 2, 3]}\ncolumns: {y: x^2}\nclaims:\n  - says: Every square is below 3\n    section: Theorem 1\n    holds: y < 3\n    \
         verdict: erratum\n    because: Squares grow.\n    caveat: We had no pictures\n    ours: The square of {x} is {y}.\n    \
         example: 'In {{1, 2}}, take x = 2/3: y = {y(x=2 / 3):2}'\n",
    );
    lab.run("report").is(0, &[]);
    let entry = "### Theorem 1: erratum\n\n- **Stated:** Every square is below 3.\n- **We get:** The square of 2 is 4.\n\
                 - **To check:** In {1, 2}, take x = 2/3: y = 0.44.\n- **Why:** Squares grow.\n- **Caveat:** We had no pictures.\n";
    assert!(
        lab.text("report/errata.md").contains(entry),
        "{}",
        lab.text("report/errata.md")
    );
    lab.edit("experiments/a.yaml", "{y}.", "{why}.");
    lab.run("check").is(2, &["a.yaml:10", "`why`"]);
}
