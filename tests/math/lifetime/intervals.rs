//! The intervals of fits: where they end, and how often they cover the truth.

use super::reference::*;
use crate::support::*;

#[test]
fn a_likelihood_ratio_interval_ends_where_the_profile_has_fallen_far_enough() {
    let (lab, mut dice) = (Lab::new(), Dice::new(16));
    for watch in WATCHES {
        let rows = observe(&mut dice, watch, 30, |dice| dice.weibull(2.0, 100.0));
        let fit = row(
            "lifetime",
            &fitted(&saved(&lab, &rows), "weibull, intervals=likelihood"),
            "shape, b10, log_likelihood",
        );
        let height = |shape: f64, scale: f64| {
            log_likelihood(&rows, |t| survival("weibull", &[shape, scale], t))
        };
        for end in ["low", "high"] {
            let [shape, b10] = ["shape", "b10"].map(|name| float(&fit[&format!("{name}_{end}")]));
            let profiles = [
                peak(|scale| height(shape, scale), 40.0, 1e5),
                peak(
                    |shape| height(shape, b10 / (-0.9f64.ln()).powf(1.0 / shape)),
                    0.05,
                    20.0,
                ),
            ];
            profiles.into_iter().for_each(|profile| {
                close(
                    float(&fit["log_likelihood"]) - profile,
                    HALF_CHI_SQUARE,
                    1e-5,
                )
            });
        }
    }
}

#[test]
fn intervals_cover_the_truth_under_each_kind_of_censoring() {
    let (lab, mut dice) = (Lab::new(), Dice::new(17));
    let truths = [
        ("shape", 2.0),
        ("scale", 100.0),
        ("b10", 100.0 * (-0.9f64.ln()).sqrt()),
        ("kaplan_meier", (-0.64f64).exp()),
    ];
    for watch in WATCHES {
        // Fewer failures suit the likelihood ratio, and are too few for the curve of single
        // inspections.
        for (method, units, truths) in
            [("wald", 200, &truths[..]), ("likelihood", 60, &truths[..3])]
        {
            covers(&format!("{watch:?}, {method}"), truths, || {
                let rows = observe(&mut dice, watch, units, |dice| dice.weibull(2.0, 100.0));
                fitted(&saved(&lab, &rows), &format!("weibull, intervals={method}")) + " ; time=80"
            });
        }
    }
}

#[test]
fn intervals_of_the_other_families_cover_the_truth() {
    let (lab, mut dice) = (Lab::new(), Dice::new(18));
    let mut check = |family: &str, truths: &[(&str, f64)], units, life: fn(&mut Dice) -> f64| {
        covers(family, truths, || {
            fitted(
                &saved(&lab, &observe(&mut dice, Watch::LateEntry, units, life)),
                family,
            )
        });
    };
    check("gamma", &[("shape", 2.0), ("rate", 0.02)], 150, |dice| {
        dice.weibull(1.0, 50.0) + dice.weibull(1.0, 50.0)
    });
    check(
        "loglogistic",
        &[("shape", 3.0), ("scale", 100.0)],
        150,
        |dice| 100.0 * (1.0 / dice.uniform() - 1.0).cbrt(),
    );
    check(
        "mixture",
        &[("weight", 0.3), ("shape2", 6.0), ("scale1", 25.0)],
        600,
        two_populations,
    );
}
