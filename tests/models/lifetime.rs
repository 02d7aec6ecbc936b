//! The measures of one component.

use crate::support::*;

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
