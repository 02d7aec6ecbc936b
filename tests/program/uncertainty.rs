//! Uncertain inputs, against closed forms.

use crate::support::*;
use serde_json::{Map, Value};
use std::f64::consts::PI;

/// Asserts that twice the interval holds `truth`, and that it is no wider than `most`.
#[track_caller]
pub fn covers(row: &Map<String, Value>, name: &str, truth: f64, most: f64) {
    let [mean, low, high] = ["", "_low", "_high"].map(|end| float(&row[&format!("{name}{end}")]));
    let holds = 2.0 * low - mean <= truth && truth <= 2.0 * high - mean;
    assert!(
        holds && high - low <= most,
        "{name}: {truth} against {mean} ({low} to {high})"
    );
}

#[test]
fn each_law_has_its_mean_deviation_and_quantile() {
    let sigma = 3f64.ln() / 1.644_853_626_951_472;
    let growth = (sigma * sigma / 2.0).exp();
    let spread = (sigma * sigma).exp_m1().sqrt();
    for (law, mean, deviation, at_95) in [
        ("uniform(-1, 3)", 1.0, 4.0 / 12f64.sqrt(), 2.8),
        (
            "normal(mean=-2, sd=3)",
            -2.0,
            3.0,
            -2.0 + 3.0 * 1.644_853_626_951_472,
        ),
        (
            "lognormal(median=2, error_factor=3)",
            2.0 * growth,
            2.0 * growth * spread,
            6.0,
        ),
        (
            "lognormal(mean=2, error_factor=3)",
            2.0,
            2.0 * spread,
            6.0 / growth,
        ),
        (
            "loguniform(1, e)",
            1f64.exp_m1(),
            (2f64.exp_m1() / 2.0 - 1f64.exp_m1().powi(2)).sqrt(),
            0.95f64.exp(),
        ),
        (
            "triangular(0, 1, 4)",
            5.0 / 3.0,
            (13.0f64 / 18.0).sqrt(),
            4.0 - 0.6f64.sqrt(),
        ),
        (
            "beta(1, 4)",
            0.2,
            (4.0f64 / 150.0).sqrt(),
            1.0 - 0.05f64.powf(0.25),
        ),
        (
            "gamma(shape=0.5, rate=0.5)",
            1.0,
            2f64.sqrt(),
            1.959_963_984_540_054f64.powi(2),
        ),
        ("exponential(mean=2)", 2.0, 2.0, 2.0 * 20f64.ln()),
        (
            "choice([1, 5], [2, 1])",
            7.0 / 3.0,
            (32.0f64 / 9.0).sqrt(),
            5.0,
        ),
    ] {
        let row = row(
            "formula",
            &format!("x~{law}"),
            "usual=x, m=expected(x), d=deviation(x), q=quantile(x, 0.95)",
        );
        close(float(&row["usual"]), mean, 1e-12);
        covers(&row, "m", mean, 0.05 * deviation + 1e-3);
        covers(&row, "d", deviation, 0.4 * deviation);
        covers(&row, "q", at_95, 0.1 * deviation);
    }
}

#[test]
fn an_exponential_life_with_a_gamma_rate_is_lomaxs() {
    let settings = "lifetime=exponential(rate=r) ; r~gamma(shape=3, rate=200) ; time=10,100,1000";
    let columns = "m=expected(reliability), c=chance(reliability < exp(-time / 100)), \
                   t=root(expected(reliability) - 0.5, time, 0, 500)";
    for row in ask("lifetime", settings, columns).unwrap() {
        covers(
            &row,
            "m",
            (1.0 + float(&row["time"]) / 200.0).powi(-3),
            2e-3,
        );
        covers(&row, "c", 5.0 * (-2f64).exp(), 5e-3);
        covers(&row, "t", 200.0 * (2f64.cbrt() - 1.0), 0.1);
    }
}

#[test]
fn intervals_cover_the_truth_over_seeds() {
    let settings = ["a~uniform(0, 1)", "b~uniform(0, 1)", "samples=256"];
    let columns =
        "m=expected(a * b), d=deviation(a * b), q=quantile(a + b, 0.02), c=chance(a + b < 0.2)";
    let mut covered = [0; 4];
    for seed in 0..300 {
        let row = dependlab::evaluate("formula", &settings, &[columns], seed)
            .unwrap()
            .remove(0);
        let truths = [
            ("m", 0.25),
            ("d", 7f64.sqrt() / 12.0),
            ("q", 0.2),
            ("c", 0.02),
        ];
        for (count, (name, truth)) in covered.iter_mut().zip(truths) {
            let [low, high] = ["low", "high"].map(|end| float(&row[&format!("{name}_{end}")]));
            *count += u32::from(low <= truth && truth <= high);
        }
    }
    assert!(covered.iter().all(|count| *count >= 273), "{covered:?}");
}

#[test]
fn sobols_indices_match_ishigamis_function_and_the_g_function() {
    let inputs = "a~uniform(-pi, pi) ; b~uniform(-pi, pi) ; c~uniform(-pi, pi) ; samples=16384";
    let rows = ask(
        "formula",
        inputs,
        "s=sensitivity(sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a))",
    )
    .unwrap();
    let (first, second) = ((1.0 + 0.02 * PI.powi(4)).powi(2) / 2.0, 49.0 / 8.0);
    let joint = 0.08 * PI.powi(8) / 225.0;
    let variance = first + second + joint;
    for (row, [own, total]) in rows
        .iter()
        .zip([[first, first + joint], [second; 2], [0.0, joint]])
    {
        covers(row, "first_order", own / variance, 0.03);
        covers(row, "total", total / variance, 0.03);
    }
    let weights = [0.0, 1.0, 4.5, 9.0, 99.0];
    let inputs: Vec<_> = (0..5).map(|i| format!("x{i}~uniform(0, 1)")).collect();
    let factor = |(i, a)| format!("(abs(4 * x{i} - 2) + {a}) / (1 + {a})");
    let product: Vec<_> = weights.iter().enumerate().map(factor).collect();
    let rows = ask(
        "formula",
        &inputs.join(" ; "),
        &format!("s=sensitivity({})", product.join(" * ")),
    )
    .unwrap();
    let parts = weights.map(|a: f64| 1.0 / (3.0 * (1.0 + a).powi(2)));
    let all: f64 = parts.iter().map(|part| 1.0 + part).product();
    assert_eq!(rows.len(), 5);
    for (row, part) in rows.iter().zip(parts) {
        covers(row, "first_order", part / (all - 1.0), 0.04);
        covers(row, "total", part * all / (1.0 + part) / (all - 1.0), 0.04);
    }
}

#[test]
fn an_unused_input_and_the_rest_of_the_grid_change_nothing() {
    let mttf = |settings: &str| {
        number(
            "replication",
            &format!("{settings} ; n=4 ; f=1 ; rate~uniform(1, 2)"),
            "expected(mttf) + 0 * u",
        )
    };
    assert_eq!(mttf("u=1"), mttf("u~uniform(0, 1) ; time~uniform(0, 1)"));
    let rows = ask(
        "formula",
        "u=1,2 ; x~normal(mean=0, sd=1)",
        "m=expected(x) + 0 * u",
    )
    .unwrap();
    assert_eq!(rows[0]["m"], rows[1]["m"]);
    holds(
        "formula",
        "x~uniform(0, 1)",
        "agrees(expected((x - expected(x))^2), 1 / 12)",
    );
    holds(
        "formula",
        "x~uniform(0, 1) ; y=0",
        "abs(central(argmin(expected((x^2 - y)^2), y, 0, 1)) - 1 / 3) < 1e-3",
    );
}

#[test]
fn a_simulations_noise_is_counted_and_is_not_taken_for_sensitivity() {
    // With one node, the reliability is exp(−rate). Ten runs have twice the variance that the rate gives.
    let settings = "n=1 ; f=0 ; time=1 ; method=simulation ; runs=10 ; rate~uniform(0.5, 1.5) ; idle~uniform(0, 1)";
    let mean = (-0.5f64).exp() - (-1.5f64).exp();
    let deviation = (((-1f64).exp() - (-3f64).exp()) / 2.0 - mean * mean).sqrt();
    let columns = "s=sensitivity(reliability + 0 * idle), m=expected(reliability), d=deviation(reliability), \
                   c=chance(reliability < exp(-1.25))";
    let rows = ask("replication", settings, columns).unwrap();
    covers(&rows[0], "m", mean, 0.02);
    covers(&rows[0], "d", deviation, 0.03);
    covers(&rows[0], "c", 0.25, 1.0);
    covers(&rows[0], "first_order", 1.0, 0.5);
    covers(&rows[0], "total", 1.0, 0.5);
    assert_eq!(
        [float(&rows[1]["first_order"]), float(&rows[1]["total"])],
        [0.0; 2]
    );
}

#[test]
fn precision_takes_samples_until_it_is_reached() {
    let settings = "x~lognormal(median=1, error_factor=5) ; precision=0.002";
    let row = row("formula", settings, "m=expected(x)");
    assert!(float(&row["m_high"]) - float(&row["m_low"]) <= 0.004 * float(&row["m"]));
    assert!(
        warnings(
            "formula",
            &format!("{settings} ; samples=512"),
            "expected(x)"
        )
        .contains("cap of 512 samples")
    );
}

#[test]
fn a_sample_out_of_range_or_a_slip_is_an_error() {
    let settings = "n=4 ; f=1 ; rate=2 * speed ; speed~normal(mean=1, sd=1)";
    refused(
        "replication",
        settings,
        "expected(mttf)",
        &["`rate` must be", "the sample speed = -"],
    );
    refused(
        "formula",
        "x~normal(0, 1)",
        "expected(x)",
        &["normal(mean=…, sd=…)"],
    );
    refused(
        "formula",
        "x~uniform(2, 1)",
        "expected(x)",
        &["rising order"],
    );
    refused("formula", "x~3", "expected(x)", &["expected a law"]);
    refused(
        "formula",
        "x~uniform(0, 1)",
        "chance(x)",
        &["needs a condition"],
    );
    refused(
        "formula",
        "x~uniform(0, 1)",
        "quantile(x, 5)",
        &["between 0 and 1"],
    );
    assert!(warnings("formula", "x=1", "expected(x)").contains("nothing in it is uncertain"));
    assert_eq!(
        row("formula", "x~uniform(0, 1)", "q=quantile(x, 0.99999)")["q_high"],
        "inf"
    );
}

#[test]
fn the_bytes_are_the_same_across_threads_and_shards() {
    for rest in [
        "columns: {m: expected(mttf), q: 'quantile(mttf, 0.1)'}",
        "columns: {s: sensitivity(mttf)}",
        "precision: 1e-4\ncolumns: {m: expected(mttf)}",
    ] {
        let lab = Lab::with(format!(
            "model: replication\nparams: {{f: 1}}\nuncertain:\n  rate: uniform(1, 2)\n  n: choice([3, 4])\n{rest}\n"
        ));
        lab.run("run -j1").is(0, &[]);
        let bytes = lab.bytes("results/a.parquet");
        lab.run("run -j5 --force").is(0, &[]);
        assert!(lab.bytes("results/a.parquet") == bytes);
        lab.remove(".dependlab");
        for command in [
            "plan",
            "run --shard 2/3",
            "run --shard 1/3",
            "run --shard 3/3",
            "accept",
            "check",
        ] {
            lab.run(command).is(0, &[]);
        }
        assert!(lab.bytes("results/a.parquet") == bytes);
    }
}

#[test]
fn swings_histograms_and_distributions_have_their_rows() {
    let inputs = "a~uniform(0, 1) ; b~uniform(0, 10)";
    let swings = ask("formula", inputs, "s=swing(a - b)").unwrap();
    assert_eq!(swings[0]["input"], "b");
    for (field, known) in [("lowered", 0.0), ("nominal", -4.5), ("raised", -9.0)] {
        assert!((float(&swings[0][field]) - known).abs() < 1e-12);
    }
    let bins = ask("formula", "a~uniform(0, 1)", "h=histogram(sqrt(a), bins=4)").unwrap();
    for edges in bins.windows(2) {
        let [low, high] = [0, 1].map(|end| float(&edges[end]["outcome"]));
        covers(&edges[0], "share", high * high - low * low, 0.01);
    }
    close(
        bins.iter().map(|bin| float(&bin["share"])).sum(),
        1.0,
        1e-12,
    );
    for row in ask("formula", "a~uniform(0, 1)", "c=cumulative(sqrt(a))").unwrap() {
        assert!((float(&row["share"]) - float(&row["outcome"]).powi(2)).abs() < 3e-3);
    }
}

#[test]
fn plain_arithmetic_gives_what_the_full_evaluation_does() {
    let settings = "k=2,3 ; a~normal(mean=k, sd=1) ; b~gamma(shape=2, rate=1) ; c=a * b - k";
    for formula in [
        "c^2 / (1 + b) + sin(a)",
        "c > 0 and not (a < b)",
        "(a > b) * c",
    ] {
        // `if` is never taken for plain arithmetic.
        let columns = format!("x=expected({formula}), y=expected(if(k > 0, {formula}, 0))");
        for row in ask("formula", settings, &columns).unwrap() {
            assert_eq!(
                [&row["x"], &row["x_low"]],
                [&row["y"], &row["y_low"]],
                "{formula}"
            );
        }
    }
    refused(
        "formula",
        settings,
        "chance(sqrt(a) > c)",
        &["not defined", "the sample a = -"],
    );
}

#[test]
fn samples_that_agree_or_jump_leave_an_interval() {
    let measures = "step=expected(if(x < 0.2501, 5, 2)), rare=expected(if(x < 1e-7, 1e6, 0)), \
                    spread=deviation(if(x < 1e-7, 1e6, 0)), same=expected(3 + 0 * x)";
    let row = row("formula", "x~uniform(0, 1)", measures);
    covers(&row, "step", 2.7503, 0.01);
    covers(&row, "rare", 0.1, 1000.0);
    covers(&row, "spread", 1e5f64.sqrt(), 1e5);
    covers(&row, "same", 3.0, 0.0);
    let settings = "x~choice([1, 1e6], [0.999, 0.001]) ; precision=0.01";
    covers(
        &self::row("formula", settings, "m=expected(x)"),
        "m",
        1000.999,
        30.0,
    );
}

#[test]
fn the_bias_and_blur_of_few_runs_are_owned() {
    let exact = "n=4 ; f=1 ; time=0.5 ; rate~uniform(0.5, 1)";
    let simulated = format!("{exact} ; method=simulation ; runs=4");
    for measure in ["m=expected(1 / mttf)", "m=expected(reliability^2)"] {
        let truth = number("replication", exact, &measure[2..]);
        let row = row("replication", &simulated, measure);
        assert!(
            (float(&row["m_low"])..float(&row["m_high"])).contains(&truth),
            "{row:?}"
        );
        assert!(warnings("replication", &simulated, measure).contains("is biased"));
    }
    assert_eq!(
        warnings("replication", &simulated, "expected(2 * mttf)"),
        ""
    );
    let bins = "histogram(reliability, bins=4)";
    assert!(warnings("replication", &simulated, bins).contains("widens this distribution"));
    // No true reliability is below 0.48.
    assert_eq!(
        float(&ask("replication", &simulated, bins).unwrap()[0]["share_low"]),
        0.0
    );
}

#[test]
fn a_heavy_tails_mean_is_covered_too() {
    let settings = ["a~lognormal(mean=1, error_factor=10)", "samples=1024"];
    let is_covered = |seed: &u64| {
        let rows = dependlab::evaluate("formula", &settings, &["m=expected(a)"], *seed).unwrap();
        (float(&rows[0]["m_low"])..float(&rows[0]["m_high"])).contains(&1.0)
    };
    let covered = (0..300).filter(is_covered).count();
    assert!(covered >= 279, "{covered}");
}

#[test]
fn very_small_and_very_large_values_keep_their_spread() {
    for scale in [1e-200, 1e200] {
        let settings = format!("a~uniform(0, {scale:e})");
        let row = row("formula", &settings, "m=expected(a), d=deviation(a)");
        covers(&row, "m", scale / 2.0, 1e-3 * scale);
        covers(&row, "d", scale / 12f64.sqrt(), 1e-3 * scale);
        assert!(float(&row["m_low"]) < float(&row["m_high"]));
    }
}

#[test]
fn missing_samples_are_pointed_out() {
    for column in [
        "chance(or_missing(sqrt(a)) < 2)",
        "expected(or_missing(sqrt(a)))",
    ] {
        let said = warnings("formula", "a~uniform(-1, 3)", column);
        assert!(
            said.contains("some samples") && said.contains("missing"),
            "{column}"
        );
    }
}

#[test]
fn a_counts_median_stands_for_a_mean_that_is_no_count() {
    let settings = "f=1 ; time=1 ; n~choice([7, 4, 10], [2, 2, 1])";
    holds("replication", settings, "reliability == reliability(n=7)");
}

#[test]
fn samples_that_share_a_state_space_get_their_own_chains() {
    let file = format!("file={} ; property=S=? [ broken = 2 ]", data("units.sm"));
    // A rate of 0 has other states than the rest.
    for (model, settings, measure) in [
        ("markov", &*file, "value"),
        (
            "net",
            "places={on: 2, off: 0} ; time=inf ; up=on > 0 ; activities={fail: {delay: exponential(rate=lambda * on), take: {on: 1}, give: {off: 1}}, mend: {delay: exponential(rate=1), take: {off: 1}, give: {on: 1}}}",
            "unavailability",
        ),
    ] {
        let settings = format!("{settings} ; lambda~choice([0.5, 0, 2, 3]) ; samples=64");
        let each = ["0.5", "0", "2", "3"]
            .map(|rate| format!("{measure}(lambda={rate})"))
            .join(" + ");
        let row = row(
            model,
            &settings,
            &format!("m=expected({measure}), sum={each}"),
        );
        close(float(&row["m"]), float(&row["sum"]) / 4.0, 1e-14);
    }
}

#[test]
fn a_rare_choice_is_waited_for_or_pointed_out() {
    let inputs = "x~choice([1, 1000], [0.9995, 0.0005]) ; y~uniform(0, 1)";
    let row = row(
        "formula",
        &format!("{inputs} ; precision=0.05"),
        "m=expected(x * y)",
    );
    covers(&row, "m", 0.749_75, 0.08);
    assert!(warnings("formula", inputs, "expected(x * y)").contains("too rare"));
}
