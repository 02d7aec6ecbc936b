//! Lifetime laws: their tails and their samples.

use crate::support::*;

#[test]
fn laws_keep_their_digits_in_both_tails() {
    let cases = [
        ("exponential(fit=5)", 1e-20, "unreliability", 5e-29),
        (
            "weibull(shape=2, scale=1)",
            20.0,
            "reliability",
            (-400f64).exp(),
        ),
        (
            "lognormal(mu=0, sigma=1)",
            (-10f64).exp(),
            "unreliability",
            7.619853024160527e-24,
        ),
        (
            "lognormal(mu=0, sigma=1)",
            10f64.exp(),
            "reliability",
            7.619853024160527e-24,
        ),
        (
            "erlang(shape=3, rate=1)",
            1e-12,
            "unreliability",
            1e-36 / 6.0,
        ),
        ("erlang(shape=2, rate=1)", 5000.0, "hazard", 5000.0 / 5001.0),
        (
            "gamma(shape=3, rate=1)",
            1e-12,
            "unreliability",
            1e-36 / 6.0,
        ),
        ("gamma(shape=2, rate=1)", 5000.0, "hazard", 5000.0 / 5001.0),
        // Half the square of a standard normal.
        (
            "gamma(shape=0.5, rate=1)",
            50.0,
            "reliability",
            2.0 * 7.619853024160527e-24,
        ),
        (
            "normal(mean=20, sd=1)",
            10.0,
            "unreliability",
            7.619853024160527e-24,
        ),
        (
            "normal(mean=0, sd=1)",
            0.0,
            "mttf",
            (2.0 * std::f64::consts::PI).powf(-0.5),
        ),
        ("loglogistic(shape=2, scale=1)", 1e20, "reliability", 1e-40),
        (
            "loglogistic(shape=2, scale=1)",
            1e-20,
            "unreliability",
            1e-40,
        ),
        (
            "loglogistic(shape=2, scale=2)",
            0.0,
            "mttf",
            std::f64::consts::PI,
        ),
        (
            "mixture(weight=0.25, shape1=1, scale1=1, shape2=2, scale2=1)",
            1e-30,
            "unreliability",
            0.25e-30,
        ),
        (
            "mixture(weight=0.25, shape1=1, scale1=1, shape2=2, scale2=1)",
            900.0,
            "hazard",
            1.0,
        ),
        ("uniform(2, 6)", 5.0, "hazard", 1.0),
        ("cdf(1 - exp(-t))", 100.0, "reliability", (-100f64).exp()),
        ("cdf(sqrt(t / 120))", 0.0, "mttf", 40.0),
        ("cdf(if(t < 3, 0, 1))", 0.0, "mttf", 3.0),
        ("cdf(min(t, 0.5))", 0.0, "mttf", f64::INFINITY),
    ];
    for (law, time, measure, expected) in cases {
        close(
            number(
                "lifetime",
                &format!("lifetime={law} ; time={time:e}"),
                measure,
            ),
            expected,
            1e-10,
        );
    }
    refused(
        "lifetime",
        "lifetime=cdf(exp(-t)) ; time=1",
        "reliability",
        &["decreases"],
    );
}

#[test]
fn a_gamma_law_of_whole_shape_is_erlangs() {
    let mut dice = Dice::new(14);
    for _ in 0..100 {
        let shape = 10f64.powf(dice.between(0.0, 5.0)).round();
        let time = (shape + dice.between(-12.0, 12.0) * shape.sqrt()).abs();
        for measure in ["reliability", "unreliability"] {
            let [gamma, erlang] = ["gamma", "erlang"].map(|law| {
                number(
                    "lifetime",
                    &format!("lifetime={law}(shape={shape}, rate=1) ; time={time}"),
                    measure,
                )
            });
            close(gamma, erlang, 1e-10);
        }
    }
}

#[test]
fn the_names_of_laws_stay_free_for_users() {
    let settings = "lifetime=gamma(shape=2, rate=normal) ; normal=1 / time ; time=4";
    holds(
        "lifetime",
        settings,
        "gamma(4) == 6 and normal(time=2) == 0.5 and mttf == 8",
    );
}

#[test]
fn samples_follow_each_law() {
    for law in [
        "exponential(mean=2)",
        "weibull(shape=0.7, scale=2)",
        "lognormal(mu=0.5, sigma=0.6)",
        "erlang(shape=3, rate=2)",
        "gamma(shape=0.6, rate=0.4)",
        "gamma(shape=3.5, rate=2)",
        "normal(mean=2, sd=1.5)",
        "loglogistic(shape=4, scale=2)",
        "mixture(weight=0.3, shape1=0.8, scale1=0.5, shape2=3, scale2=3)",
        "uniform(1, 4)",
        "cdf((t / 3)^2)",
    ] {
        let net = format!(
            "law={law} ; places={{a: 1}} ; activities={{t: {{delay: law, take: {{a: 1}}}}}} ; up=a ; method=simulation ; time=1.5"
        );
        holds(
            "net",
            &net,
            "agrees(mttf, model(lifetime, mttf, lifetime=law)) and agrees(reliability, model(lifetime, reliability, lifetime=law, time=1.5))",
        );
    }
}
