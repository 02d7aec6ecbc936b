//! What expressions mean.

use crate::support::*;

#[test]
fn operators_and_functions_mean_what_is_usual() {
    let truths = [
        "-2^2 == -4 and 2^3^2 == 512 and 2^-1 == 0.5 and 7 % 4 * 2 == 6 and 1 - 2 - 3 == -4",
        "not 1 > 2 and (false or true) and 1 < 2 <= 2 and not (3 < 2 < 5)",
        "if(1 > 2, 0/0, 5) == 5 and (if 1 < 2 then 3 else 4) == 3 and (1 if false else 2) == 2",
        "sum([1, 2] * 2 + 1) == 8 and len([1, 2, 3]) == 3 and [4, 5][1] == 5 and max(1, [7, 3]) == 7",
        "choose(5, 2) == 10 and log(8, 2) == 3 and round(1.256, 2) == 1.26 and 1 / inf == 0 and among(2, [1, 2])",
        "close(root(x^2 - 2, x, 0, 2), sqrt(2), 1e-15) and close(argmax(x * exp(-x) + 2 * exp(-(x - 8)^2) * (x > 20), x, 0, 9), 1, 1e-6)",
        "argmax(-abs(mttf - 0.7), n, 2, 9) == 4",
        "close(choose(1029, 514), 1.429820686498904e308, 1e-12)",
    ];
    truths
        .iter()
        .for_each(|truth| holds("replication", "n=4 ; f=1", truth));
}

#[test]
fn a_changed_parameter_reaches_what_is_derived_from_it() {
    holds(
        "replication",
        "n=2*f+1 ; f=1",
        "close(mttf(f=2), 1/5 + 1/4 + 1/3) and close(mttf(f=2, n=3), 1/3 + 1/2 + 1)",
    );
    holds("replication", "n=2 ; f=\"1\"", "close(mttf, 1.5)");
    refused(
        "replication",
        "n=2 ; f=1 ; rate=mttf",
        "mttf",
        &["circular", "mttf"],
    );
    refused(
        "replication",
        "n=2 ; f=1 ; rate=mttf(n=3)",
        "mttf",
        &["circular"],
    );
    refused(
        "replication",
        "n=2 ; f=1",
        "reliability",
        &["`time` needs a value"],
    );
}

#[test]
fn paired_runs_narrow_a_difference_and_decide_a_comparison() {
    let settings = "n=3 ; f=1 ; time=1 ; method=simulation ; runs=2000";
    let row = row(
        "replication",
        settings,
        "a=availability, d=availability - availability(rate=1.01)",
    );
    let width =
        |name: &str| float(&row[&format!("{name}_high")]) - float(&row[&format!("{name}_low")]);
    assert!(width("d") < width("a") / 20.0);
    holds(
        "replication",
        settings,
        "availability > availability(rate=1.01)",
    );
    // The mean is above this number, but the interval is not.
    holds(
        "replication",
        settings,
        "not (availability > central(availability) - 1e-4)",
    );
}

#[test]
fn a_row_does_not_depend_on_the_rest_of_the_grid() {
    let cases = [
        (
            "replication",
            "n=4 ; f=1 ; rejuvenation=sequential ; interval=0.2 ; method=simulation ; precision=0.05",
            "unavailability",
        ),
        (
            "replication",
            "n=4 ; f=1 ; rate=0.7 ; rejuvenation=sequential ; interval=0.013 ; method=simulation ; runs=300",
            "unavailability",
        ),
        ("protection", "cleansing=1 ; window=2 ; runs=200", "pfd"),
        (
            "net",
            "places={a: 2} ; activities={t: {delay: 'uniform(0, 3)', take: {a: 1}}} ; reward=a ; runs=200",
            "reward_total",
        ),
        (
            "markov",
            "states=[a,b] ; transitions=[{from: a, to: b, rate: 1}] ; up=a",
            "availability",
        ),
    ];
    for (model, settings, measure) in cases {
        let mut among_others = ask(
            model,
            &format!("{settings} ; time=9,3,0.3,0.7,1,2"),
            measure,
        )
        .unwrap()
        .remove(1);
        among_others.remove("time");
        assert_eq!(
            among_others,
            row(model, &format!("{settings} ; time=3"), measure),
            "{model}"
        );
    }
}
