//! Restarts within a budget, against brute force.

use crate::support::*;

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
