//! Sums, integrals and distributions, with no model.

use crate::support::*;

#[track_caller]
fn value(expression: &str) -> f64 {
    number("formula", "", expression)
}

/// The known values come from sums of masses for the counts, and from hypergeometric series.
#[test]
fn distributions_keep_their_digits_in_both_tails() {
    for row in csv_rows(data("distributions.csv")) {
        let (family, parameters) = (&row["family"], &row["parameters"]);
        let call = |aspect: &str, x: &str| value(&format!("{family}_{aspect}({x}, {parameters})"));
        for aspect in ["pdf", "cdf", "sf"] {
            if let Ok(known) = row[aspect].parse::<f64>() {
                let ours = call(aspect, &row["x"]);
                assert!(
                    (ours / known - 1.0).abs() < 2e-11,
                    "{aspect} is {ours:e} for {row:?}"
                );
            }
        }
        for (aspect, inverse) in [("cdf", "quantile"), ("sf", "isf")] {
            if row[aspect].parse().is_ok_and(|share: f64| share < 0.7) {
                let tolerance = if family.ends_with(['l', 'n']) {
                    1e-12
                } else {
                    1e-9
                };
                let share = format!("{:e}", call(aspect, &row["x"]));
                close(call(inverse, &share), row["x"].parse().unwrap(), tolerance);
            }
        }
    }
}

#[test]
fn distributions_hold_at_the_edges_of_their_range() {
    for truth in [
        "binomial_pmf(0, 5, 0) == 1 and binomial_pmf(5, 5, 1) == 1 and binomial_pmf(2, 5, 1) == 0",
        "binomial_pmf(0, 5, 1) == 0 and binomial_pmf(0, 0, 0.3) == 1 and binomial_sf(4, 5, 1) == 1",
        "binomial_cdf(-1, 5, 0.5) == 0 and binomial_sf(5, 5, 0.5) == 0 and binomial_pmf(1.5, 5, 0.5) == 0",
        "binomial_cdf(0.1 * 30, 9, 0.5) == binomial_cdf(3.9, 9, 0.5) and binomial_quantile(0.5, 3, 0.5) == 1",
        "poisson_pmf(0, 0) == 1 and poisson_sf(inf, 2) == 0 and poisson_quantile(1, 2) == inf",
        "normal_quantile(0.5) == 0 and normal_cdf(-inf) == 0 and normal_isf(0) == inf",
        "gamma_pdf(0, 1, rate=3) == 3 and gamma_pdf(0, 0.5, rate=3) == inf and gamma_sf(-1, 2, rate=1) == 1",
        "close(gamma_cdf(3, shape=2, scale=4), gamma_cdf(3, shape=2, rate=0.25))",
        "beta_pdf(0, 1, 4) == 4 and beta_pdf(1, 2, 2) == 0 and beta_cdf(2, a=1, b=1) == 1",
        "close(sum(poisson_pmf([0, 1, 2], 3)), poisson_cdf(2, 3)) and normal_sf(missing) == missing",
    ] {
        holds("formula", "", truth);
    }
    refused("formula", "", "gamma_cdf(1, 2, 3)", &["shape=…, rate=…"]);
    refused(
        "formula",
        "",
        "binomial_cdf(1, 2.5, 0.1)",
        &["`n` must be whole"],
    );
    refused("formula", "", "beta_cdf(0.5, 0, 1)", &["`a` must be"]);
    refused("formula", "", "poisson_cdf(1e9, 1e9)", &["limits"]);
    assert_eq!(
        [
            value("poisson_cdf(1, 1e9)"),
            value("binomial_sf(1, 1e12, 0.5)")
        ],
        [0.0, 1.0]
    );
    refused("formula", "", "normal_quantile(2)", &["from 0 to 1"]);
}

#[test]
fn sums_and_products_run_over_an_index() {
    assert_eq!(value("sum(k^2, k, 1, 100)"), 338_350.0);
    assert_eq!(
        value("product(k, k, 1, 10) + sum(k, k, 3, 2) + product(k, k, 3, 2)"),
        3_628_801.0
    );
    assert_eq!(
        value("sum(sum(1, j, 1, k), k, 1, 4) + sum(k, k, 1, 2)"),
        13.0
    );
    assert_eq!(value("sum(0.1, k, 1, 1e6)"), 100_000.0);
    close(
        value("sum(k * poisson_pmf(k, 5000), k, 0, inf)"),
        5000.0,
        1e-12,
    );
    close(
        value("sum(40^k / factorial(k), k, 0, inf)"),
        40f64.exp(),
        1e-14,
    );
    close(value("product(1 + 0.5^(2^k), k, 0, inf)"), 2.0, 1e-15);
    close(
        value("sum(70^k / factorial(k), k, 0, inf)"),
        70f64.exp(),
        1e-14,
    );
    close(
        value("sum(if(k % 20 == 0, 0.9^k, 0), k, 0, inf)"),
        1.0 / (1.0 - 0.9f64.powi(20)),
        1e-14,
    );
    close(
        value("sum(poisson_pmf(k, 2) + poisson_pmf(k, 200), k, 0, inf)"),
        2.0,
        1e-13,
    );
    close(
        value("sum(poisson_pmf(k, 2) + poisson_pmf(k, 9000), k, 0, inf)"),
        2.0,
        1e-12,
    );
    for (sum, said) in [
        ("sum(0.5^k + (k == 3e6), k, 0, inf)", "does not reach"),
        ("sum((-1)^k * choose(50, k) / k, k, 1, 50)", "cancel"),
        ("sum(choose(1030, k) * 0.5^1030, k, 0, 1030)", "is infinite"),
        ("sum(poisson_pmf(k, 2e6), k, 0, inf)", "are 0"),
    ] {
        assert!(warnings("formula", "", sum).contains(said), "{sum}");
    }
    assert_eq!(
        warnings("formula", "", "sum((-1)^k * choose(9, k), k, 0, 9)"),
        ""
    );
    refused("formula", "", "sum(1 / k, k, 1, inf)", &["has not settled"]);
    refused("formula", "", "sum(k, k, 1, 1e9)", &["limited"]);
    refused("formula", "", "sum(k, k, 1, 2.5)", &["whole numbers"]);
    refused("formula", "", "sum(k, k, 1, 2) + k", &["unknown name `k`"]);
}

#[test]
fn a_sum_of_four_names_stays_that() {
    assert_eq!(number("formula", "k=2", "sum(k^2, k, 1, 3)"), 10.0);
    assert!(warnings("formula", "k=2", "sum(k^2, k, 1, 3)").contains("from=…, to=…"));
    assert_eq!(warnings("formula", "a=1 ; b=2", "sum(a, b, a, b)"), "");
    assert_eq!(
        number("formula", "k=2 ; s=k^2", "sum(s, k, from=1, to=3)"),
        14.0
    );
    holds(
        "replication",
        "n=2 ; f=1",
        "close(sum(mttf, n, from=2, to=3), 3/2 + 5/6)",
    );
}

#[test]
fn integrals_match_their_closed_forms_at_any_scale() {
    use std::f64::consts::PI;
    for (integral, known) in [
        ("integral(x^2, x, 0, 3)", 9.0),
        (
            "integral(sum(0.2 * normal_pdf(x, 720 * k, 0.1), k, 1, 5), x, 0, 8760)",
            1.0,
        ),
        (
            "integral(sum(x > 1000 * k and x < 1000 * k + 0.5, k, 1, 10), x, 0, 2e4)",
            5.0,
        ),
        (
            "integral(poisson_pmf(3, 1000 * x) * gamma_pdf(x, shape=2, rate=1000), x, 0, inf)",
            0.125,
        ),
        ("integral(normal_pdf(x, 1000, 0.01), x, 0, inf)", 1.0),
        ("integral(sin(x), x, pi, 0)", -2.0),
        ("integral(exp(-1e-9 * t), t, 0, inf)", 1e9),
        ("integral(exp(-1e9 * t), t, 0, 1e30)", 1e-9),
        ("integral(exp(-x^2), x, -inf, inf)", PI.sqrt()),
        ("integral(1 / (1 + x^2), x, -inf, 0)", PI / 2.0),
        ("integral(x^-0.9, x, 0, 1)", 10.0),
        ("integral(log(x), x, 0, 1)", -1.0),
        ("integral(exp(t) * exp(-2 * t), t, 0, inf)", 1.0),
        ("integral(if(x < 0.3, 1, 0) + abs(x - 0.7), x, 0, 1)", 0.59),
        ("integral(t % 730, t, 0, 8760)", 6.0 * 730.0 * 730.0),
        ("integral(normal_pdf(x, 1000, 1), x, 0, inf)", 1.0),
        (
            "integral(exp(-x) + normal_pdf(x, 1e4, 0.1), x, 0, inf)",
            2.0,
        ),
        (
            "integral(normal_pdf(x, 0, 1e-9) + normal_pdf(x, 50, 1), x, -inf, inf)",
            2.0,
        ),
        (
            "integral(1 + exp(-(2 * x - 700)^2 * 1e4), x, 0, 1e3)",
            1e3 + PI.sqrt() / 200.0,
        ),
        ("integral(1e-6 + (t > 5000 and t < 5000.5), t, 0, 1e6)", 1.5),
        (
            "integral(1e-7 + binomial_pmf(3e6, 1e7, p), p, 0, 1)",
            1e-7 + 1.0 / (1e7 + 1.0),
        ),
        ("integral(if(t % 168 < 1, 1, 0), t, 0, 8736)", 52.0),
        ("integral(t % 24 < 1, t, 0, 8760)", 365.0),
        (
            "integral(exp(-x) + normal_pdf(x, 1000, 10), x, 0, inf)",
            2.0,
        ),
        ("integral(integral(exp(-x - y), y, 0, x), x, 0, inf)", 0.5),
        (
            "integral(exp(-x) + normal_pdf(x, 1e4, 500), x, 0, inf)",
            2.0,
        ),
        ("integral(normal_pdf(x), x, 30, inf) / normal_sf(30)", 1.0),
        ("integral(sin(x)^2, x, 0, 100 * pi)", 50.0 * PI),
        ("integral(integral(x * y, y, 0, x), x, 0, 2)", 2.0),
    ] {
        assert!(
            (value(integral) / known - 1.0).abs() < 1e-10,
            "{integral} is {}",
            value(integral)
        );
        assert_eq!(
            warnings("formula", "", &format!("y={integral}")),
            "",
            "{integral}"
        );
    }
    holds(
        "replication",
        "n=4 ; f=1",
        "close(integral(reliability, time, 0, inf), mttf)",
    );
}

#[test]
fn an_integral_that_cannot_be_trusted_says_so() {
    for divergent in [
        "integral(1 / x, x, 0, 1)",
        "integral(1 / x, x, 1, inf)",
        "integral(x, x, 0, inf)",
    ] {
        refused("formula", "", divergent, &["does not converge"]);
    }
    assert!(ask("formula", "", "integral(1 / (x - 0.3), x, 0, 1)").is_err());
    assert!(ask("formula", "", "integral(sin(x), x, 0, inf)").is_err());
    assert!(warnings("formula", "", "integral((1 - x)^-0.5, x, 0, 1)").contains("known only to"));
    assert!(
        warnings(
            "formula",
            "",
            "integral(normal_pdf(sqrt(x), 1e9, 1), x, 0, inf)"
        )
        .contains("narrow peak")
    );
    refused(
        "replication",
        "n=4 ; f=1 ; time=1",
        "integral(reliability, tme, 0, 1)",
        &["`time`"],
    );
}

#[test]
fn an_integral_of_simulated_values_has_an_interval() {
    let settings = "n=1 ; f=0 ; method=simulation ; runs=2000";
    let row = row(
        "replication",
        settings,
        "area=integral(reliability, time, 0, 1)",
    );
    let [low, high] = ["area_low", "area_high"].map(|end| float(&row[end]));
    assert!(
        (low..high).contains(&(1.0 - (-1f64).exp())) && high - low < 0.05,
        "{row:?}"
    );
}

#[test]
fn a_column_may_be_missing_where_it_is_undefined() {
    let columns = "a=or_missing(x / x), b=or_missing(root(y^2 - x + 1, y, 0, 9)), c=a + 1";
    let rows = ask("formula", "x=0,5", columns).unwrap();
    let cells = serde_json::json!(rows).to_string();
    assert_eq!(
        cells,
        r#"[{"x":0,"a":null,"b":null,"c":null},{"x":5,"a":1,"b":2,"c":2}]"#
    );
    refused("formula", "x=0", "x / x", &["or_missing"]);
    // A slip is no gap in the function.
    refused(
        "replication",
        "n=2 ; f=1",
        "or_missing(reliability)",
        &["`time` needs a value"],
    );
}

#[test]
fn a_manifest_needs_no_model() {
    let lab = Lab::with("grid: {x: [3]}\ncolumns: {y: x^2}\n");
    assert_eq!(lab.table()[0]["y"], "9");
    Lab::with("params: {n: 2}\ncolumns: [mttf]\n")
        .run("run")
        .is(2, &["a.yaml:2", "name the model"]);
}
