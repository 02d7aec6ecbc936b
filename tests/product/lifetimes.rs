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

#[test]
fn the_best_replacement_age_agrees_with_brute_force() {
    let mut dice = Dice::new(141);
    for _ in 0..20 {
        let (shape, ratio) = (dice.between(1.5, 5.0), dice.between(3.0, 50.0));
        let (mut area, mut least) = (0.0, (f64::INFINITY, 0.0));
        let survival = |age: f64| (-(age / 100.0).powf(shape)).exp();
        for age in (1..300_000).map(|step| f64::from(step) / 1000.0) {
            area += survival(age - 0.0005) / 1000.0;
            let cost = (survival(age) + ratio * (1.0 - survival(age))) / area;
            least = if cost < least.0 { (cost, age) } else { least };
        }
        let settings = format!(
            "lifetime=weibull(shape={shape}, scale=100) ; planned_cost=1 ; failure_cost={ratio}"
        );
        close(
            number("lifetime", &settings, "replacement_cost"),
            least.0,
            1e-7,
        );
        close(
            number("lifetime", &settings, "replacement_age"),
            least.1,
            1e-4,
        );
    }
    let costs = "planned_cost=1 ; failure_cost=5";
    // For this law the cost is (1 + 4 T) / (T − T² / 2), which is least at T = 1/2.
    holds(
        "lifetime",
        &format!("lifetime=uniform(0, 1) ; {costs}"),
        "close(replacement_age, 0.5) and close(replacement_cost, 8)",
    );
    close(
        number(
            "lifetime",
            &format!("lifetime=fixed(7) ; {costs}"),
            "replacement_age",
        ),
        7.0,
        1e-8,
    );
    for law in ["exponential(mean=10)", "weibull(shape=0.5, scale=5)"] {
        holds(
            "lifetime",
            &format!("lifetime={law} ; {costs}"),
            "replacement_age == inf and close(replacement_cost, 0.5)",
        );
    }
    refused(
        "lifetime",
        "lifetime=fixed(1) ; planned_cost=0 ; failure_cost=1",
        "replacement_age",
        &["above 0"],
    );
}

#[test]
fn a_b_life_is_the_age_by_which_its_share_has_failed() {
    for law in [
        "gamma(shape=2.5, rate=3)",
        "loglogistic(shape=2, scale=9)",
        "normal(mean=9, sd=1)",
    ] {
        let settings = format!("lifetime={law} ; failed_share=1e-9");
        holds(
            "lifetime",
            &settings,
            "close(unreliability(time=b10), 0.1) and close(unreliability(time=b_life), 1e-9)",
        );
    }
}

#[test]
fn a_column_keeps_its_name_where_a_parameter_has_it_too() {
    let manifest = "model: lifetime\nparams: {lifetime: fixed(4), mean: 3}\ncolumns: {failure_cost: mean * mttf, twice: 2 * failure_cost}";
    assert_eq!(Lab::with(manifest).table()[0]["twice"], "24");
}

#[test]
fn the_optimiser_agrees_with_brute_force_and_keeps_the_budget() {
    let mut dice = Dice::new(3);
    for _ in 0..150 {
        let (early, wear, scale) = (
            dice.between(0.0, 0.3),
            dice.between(0.5, 4.0),
            dice.between(20.0, 200.0),
        );
        let (work, pause, spare, reset) = (
            dice.between(10.0, 100.0),
            dice.between(0.2, 3.0),
            dice.between(0.0, 40.0),
            dice.pick(&[1.0, 1.0, 0.6, 0.2]),
        );
        let hazard = |t: f64| early * t.sqrt() + (t / scale).powf(wear);
        let survival = |count: u32| {
            let length = work / f64::from(count);
            (0..count)
                .fold((1.0, 0.0), |(alive, age), _| {
                    (
                        alive * (hazard(age) - hazard(age + length)).exp(),
                        (1.0 - reset) * (age + length),
                    )
                })
                .0
        };
        let best = (1..)
            .take_while(|count| f64::from(count - 1) * pause <= spare)
            .map(survival)
            .fold(0.0, f64::max);
        let settings = format!(
            "lifetime=cdf(1 - exp(-{early} * sqrt(t) - (t / {scale})^{wear})) ; work={work} ; pause={pause} ; budget={work} + {spare} ; reset={reset}"
        );
        close(
            number("reconfiguration", &settings, "best_survival"),
            best,
            1e-9,
        );
        holds(
            "reconfiguration",
            &settings,
            "total_time(segment=best_segment) <= budget * (1 + 1e-12) and close(survival(segment=best_segment), best_survival)",
        );
    }
}

#[test]
fn reconfiguration_handles_its_special_cases() {
    holds("reconfiguration", "work=2.1 ; segment=0.3", "segments == 7");
    let budget = "work=100 ; pause=0.1 ; budget=150";
    for law in [
        "weibull(shape=0.7, scale=50)",
        "exponential(rate=0.01)",
        "cdf(1 - exp(-t / 70))",
    ] {
        holds(
            "reconfiguration",
            &format!("lifetime={law} ; {budget}"),
            "best_segment == work",
        );
    }
    // For this bathtub curve, H(τ)/τ is least at τ = 25.
    holds(
        "reconfiguration",
        &format!("lifetime=cdf(1 - exp(-0.025 * sqrt(t) - (t / 100)^2)) ; {budget}"),
        "best_segment == 25",
    );
    holds(
        "reconfiguration",
        "lifetime=weibull(shape=2, scale=50) ; segment=[10, 30, 5] ; reset=0.5",
        "agrees(survival(method=simulation), survival)",
    );
    refused(
        "reconfiguration",
        "lifetime=fixed(1) ; work=10 ; pause=1 ; budget=5",
        "best_segment",
        &["less than the work"],
    );
}
