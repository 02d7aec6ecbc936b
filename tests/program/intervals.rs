//! A simulated value keeps its interval, wherever it goes.

use crate::support::*;

const SINGLE: &str = "n=1 ; f=0 ; method=simulation";

/// A column's low end, mean and high end.
fn interval(row: &serde_json::Map<String, serde_json::Value>, name: &str) -> [f64; 3] {
    [
        format!("{name}_low"),
        name.to_owned(),
        format!("{name}_high"),
    ]
    .map(|column| float(&row[&column]))
}

#[test]
fn every_way_into_a_parameter_maps_the_ends_of_the_interval() {
    let survival = [
        "model(lifetime, reliability, lifetime=exponential(rate=1), time=mttf)",
        "model(lifetime, reliability, lifetime=exponential(rate=mttf), time=1)",
        "reliability(method=exact, rate=mttf, time=1)",
    ];
    for expression in survival {
        let row = row(
            "replication",
            &format!("{SINGLE} ; runs=50"),
            &format!("mttf, a={expression}"),
        );
        let (source, carried) = (interval(&row, "mttf"), interval(&row, "a"));
        source
            .iter()
            .rev()
            .zip(carried)
            .for_each(|(x, y)| close(y, (-x).exp(), 1e-12));
    }
    let x = "x=model(replication, mttf, n=1, f=0, method=simulation, runs=50) ; time=1";
    let structures = [
        ("lifetime", "lifetime=cdf(1 - exp(-x * t))"),
        (
            "markov",
            "states=[a, b] ; transitions=[{from: a, to: b, rate: x}] ; up=a",
        ),
        (
            "net",
            "places={p: 1} ; activities={t: {delay: exponential(rate=x), take: {p: 1}}} ; up=p > 0",
        ),
        (
            "fault-tree",
            "gates={top: a} ; events={a: {failure_rate: x}}",
        ),
    ];
    for (model, settings) in structures {
        let row = row(model, &format!("{x} ; {settings}"), "x, reliability");
        interval(&row, "x")
            .iter()
            .rev()
            .zip(interval(&row, "reliability"))
            .for_each(|(x, y)| close(y, (-x).exp(), 1e-9));
    }
    let row = row(
        "markov",
        &format!("{x} ; {}", structures[1].1),
        "x, distribution",
    );
    close(
        interval(&row, "probability")[0],
        (-interval(&row, "x")[2]).exp(),
        1e-9,
    );
}

/// How many of 200 seeds give an interval that holds the truth, and the intervals' mean width.
fn coverage(settings: &str, expression: &str, truth: f64) -> (usize, f64) {
    let settings: Vec<_> = settings.split(" ; ").collect();
    let answer = |seed| {
        dependlab::evaluate(
            "replication",
            &settings,
            &[&format!("a={expression}")],
            seed,
        )
        .unwrap()
    };
    let intervals: Vec<_> = (0..200)
        .map(|seed| interval(&answer(seed)[0], "a"))
        .collect();
    let covered = intervals
        .iter()
        .filter(|[low, _, high]| (*low..=*high).contains(&truth))
        .count();
    (
        covered,
        intervals
            .iter()
            .map(|[low, _, high]| high - low)
            .sum::<f64>()
            / 200.0,
    )
}

#[test]
fn carried_intervals_cover_the_truth_and_are_no_wider_than_need_be() {
    let (settings, e) = (format!("{SINGLE} ; runs=400"), std::f64::consts::E);
    // Each with the standard deviation of one run, by the delta method.
    let cases = [
        ("root(reliability - 0.5, time, 0.01, 5)", 2f64.ln(), 1.0),
        (
            "root(reliability - 0.5, time, 0.01, 5) - mttf",
            2f64.ln() - 1.0,
            (2.0 - 2.0 * 2f64.ln()).sqrt(),
        ),
        (
            "reliability(time=mttf)",
            1.0 / e,
            (1.0 / e - 2.0 / (e * e)).sqrt(),
        ),
        (
            "reliability(method=exact, time=mttf, rate=mttf)",
            1.0 / e,
            2.0 / e,
        ),
    ];
    for (expression, truth, deviation) in cases {
        let (covered, width) = coverage(&settings, expression, truth);
        assert!(
            (182..=198).contains(&covered),
            "{expression} covers {covered} of 200"
        );
        close(width, 2.0 * 1.96 * deviation / 20.0, 0.15);
    }
}

#[test]
fn the_interval_of_a_best_value_covers_the_truth() {
    let (covered, width) = coverage(
        &format!("{SINGLE} ; runs=100"),
        "argmin((x - mttf)^2, x, 0, 5)",
        1.0,
    );
    assert!(covered >= 190 && width < 1.0, "{covered} {width}");
    let (covered, width) = coverage(
        &format!("{SINGLE} ; runs=100"),
        "argmax(time * reliability, time, 0, 8)",
        1.0,
    );
    assert!(covered >= 182 && width < 4.0, "{covered} {width}");
}

#[test]
fn a_simulated_whole_number_can_be_used_as_one() {
    let best = "argmin(abs(mttf - 0.58), n, 2, 9)";
    let columns =
        format!("a={best}, b=mttf(method=exact, n=a), c=[0, 0, 20, 30, 40, 50, 60, 70, 80, 90][a]");
    let sure = row(
        "replication",
        "n=2 ; f=1 ; method=simulation ; runs=5000",
        &columns,
    );
    assert_eq!((interval(&sure, "a"), float(&sure["c"])), ([4.0; 3], 40.0));
    let unsure = row(
        "replication",
        "n=2 ; f=1 ; method=simulation ; runs=5",
        &columns,
    );
    let [low, _, high] = interval(&unsure, "a");
    assert!(low < high && interval(&unsure, "c")[2] == 10.0 * high);
    close(
        interval(&unsure, "b")[0],
        1.0 / high + 1.0 / (high - 1.0),
        1e-12,
    );
}

#[test]
fn what_the_runs_cannot_bound_has_no_bound() {
    let columns = "a=root(reliability - 0.5, time, 0.5, 0.9), b=1 / (mttf - central(mttf) + 0.01), c=reliability(method=exact, time=mttf - 0.99 * central(mttf))";
    let row = row("replication", &format!("{SINGLE} ; runs=50"), columns);
    for name in ["a", "b", "c"] {
        let [low, mean, high] = interval(&row, name);
        assert!(mean.is_finite() && (high - low).is_infinite(), "{name}");
    }
}

#[test]
fn shards_do_not_multiply_the_runs_of_a_search() {
    let searches = [
        ("root(reliability - 0.5, time, 0.01, 2)", true),
        ("argmax(time * reliability, time, 0, 2)", false),
    ];
    for (search, is_stepwise) in searches {
        let manifest = format!(
            "model: replication\nparams: {{n: 4, f: 1, method: simulation, runs: 1000}}\ncolumns:\n  t: {search}\n"
        );
        let (alone, lab) = (Lab::with(&manifest), Lab::with(&manifest));
        let played = |output: Output| output.is(0, &[]).logged("runs").iter().sum::<f64>();
        let need = played(alone.run("run -v"));
        let shards: Vec<_> = (1..=4)
            .map(|shard| lab.run(&format!("run -v --shard {shard}/4")))
            .collect();
        assert_eq!(
            shards[0].stderr.contains("more than 1 shard will not help"),
            is_stepwise
        );
        let (by_shards, at_last) = (
            shards.into_iter().map(played).sum::<f64>(),
            played(lab.run("run -v")),
        );
        assert!(
            by_shards + at_last <= 1.2 * need && at_last <= 0.3 * need,
            "{by_shards} and {at_last} of {need}"
        );
        assert!(lab.bytes("results/a.parquet") == alone.bytes("results/a.parquet"));
        assert!(!lab.run("run").stderr.contains("shard"));
    }
}

#[test]
fn arithmetic_on_outcomes_that_no_run_saw_keeps_their_intervals() {
    let columns = "u=unreliability, a=u + u(n=5), b=u - u(n=5), c=reliability * reliability(n=5), d=mean(u, u(n=5))";
    let row = row(
        "replication",
        "n=4 ; f=1 ; time=1e-6 ; method=simulation ; runs=100",
        columns,
    );
    let [_, _, most] = interval(&row, "u");
    assert_eq!(
        (interval(&row, "a"), interval(&row, "b")),
        ([0.0, 0.0, 2.0 * most], [-most, 0.0, most])
    );
    close(interval(&row, "c")[0], (1.0 - most).powi(2), 1e-12);
    close(interval(&row, "d")[2], most, 1e-12);
}

#[test]
fn a_search_over_a_condition_and_a_result_that_turns_cover_the_truth() {
    let cases = [
        (
            "argmax(if(reliability > 0.5, time, 0), time, 0, 2)",
            2f64.ln(),
        ),
        (
            "root(if(reliability > 0.5, 1, -1), time, 0.01, 2)",
            2f64.ln(),
        ),
        (
            "model(lifetime, density, lifetime=weibull(shape=2, scale=sqrt(2)), time=mttf)",
            (-0.5f64).exp(),
        ),
    ];
    for (expression, truth) in cases {
        let (covered, width) = coverage(&format!("{SINGLE} ; runs=100"), expression, truth);
        assert!(
            covered >= 182 && width < 0.6,
            "{expression} covers {covered} of 200, with a width of {width}"
        );
    }
}

#[test]
fn an_interval_yields_its_names_to_the_users_columns() {
    let row = row(
        "replication",
        &format!("{SINGLE} ; runs=50"),
        "t=mttf, t_low=7, end=low(t)",
    );
    assert_eq!((float(&row["t_low"]), &row["t_low_95"]), (7.0, &row["end"]));
}
