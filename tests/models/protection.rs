//! Popov's model, against reference values.

use crate::support::*;

#[test]
fn the_reference_simulation_agrees_within_sampling_error() {
    for case in csv_rows(data("protection.csv")) {
        let given = ["attack", "cleansing", "patching", "detection"]
            .into_iter()
            .filter(|key| !case[*key].is_empty());
        let settings = given
            .map(|key| format!("{key}={}", case[key]))
            .collect::<Vec<_>>()
            .join(" ; ");
        let rows = ask(
            "protection",
            &format!("{settings} ; time=50,200,350 ; runs=6000"),
            "pfd,survival",
        )
        .unwrap();
        let compared = [
            (0, "pfd", "pfd_day_50", "se_50"),
            (1, "pfd", "pfd_day_200", "se_200"),
            (2, "pfd", "pfd_day_350", "se_350"),
            (2, "survival", "survival_day_350", "se_survival"),
        ];
        for (row, measure, value, error) in compared {
            let (ours, high) = (
                float(&rows[row][measure]),
                float(&rows[row][&format!("{measure}_high")]),
            );
            let (theirs, their_error): (f64, f64) =
                (case[value].parse().unwrap(), case[error].parse().unwrap());
            // The reference is rounded to four digits.
            let rounding = 0.5 * 10f64.powf(theirs.log10().floor() - 3.0);
            assert!(
                (ours - theirs).abs() <= 4.0 * their_error.hypot((high - ours) / 1.98) + rounding,
                "{settings} {value}: {ours}"
            );
        }
    }
}

#[test]
fn with_no_maintenance_the_closed_form_holds() {
    // A kind with a rate uniform on [0.01, 0.07] has struck by t with probability g, and covers a
    // region with 0.055.
    let q =
        "q=1 - (1 - 0.055 * share * g)^10 ; g=1 - (exp(-0.01 * t) - exp(-0.07 * t)) / (0.06 * t)";
    let common = format!("{q} ; time=20 ; window=1e-6 ; rate_increase=0 ; runs=20000");
    let cases = [
        ("t=20 ; share=1", "1e-4 + 0.015 * q^2"),
        (
            "t=40 ; share=1 ; attack=synchronised ; sync_delay=0",
            "1e-4 + 0.015 * q",
        ),
        ("t=20 ; share=1 ; channels=3", "1e-4 + 0.015 * q^3"),
        (
            "t=20 ; share=1 ; channels=3 ; needed=2",
            "1e-4 + 0.015 * (3 * q^2 - 2 * q^3)",
        ),
        (
            "t=20 ; share=1 ; needed=2",
            "0.0039 + 0.015 * (2 * q - q^2)",
        ),
        ("t=10 ; share=1 ; success=0.5", "1e-4 + 0.015 * q^2"),
        ("t=10 ; share=1 ; activation=0.5", "1e-4 + 0.015 * q^2"),
    ];
    cases.iter().for_each(|(settings, formula)| {
        holds(
            "protection",
            &format!("{common} ; {settings}"),
            &format!("agrees(pfd, {formula})"),
        )
    });
    // With no attacks, one channel stands alone for 2 × 0.01 of each day.
    close(
        number(
            "protection",
            "success=0 ; cleansing=1 ; time=100.5 ; runs=2",
            "pfd",
        ),
        0.98 * 1e-4 + 0.02 * 2e-3,
        1e-9,
    );
}

#[test]
fn a_precision_is_reached_or_reported() {
    holds(
        "protection",
        "time=100 ; patching=immediate ; precision=0.02",
        "high(pfd) / central(pfd) <= 1.02 and high(pfd) / central(pfd) > 1.01",
    );
    Lab::new()
        .run("eval protection time=10 precision=0.001 max_runs=500 -m pfd")
        .is(0, &["not reached within the cap of 500 runs"]);
    let output = Lab::new().run("eval protection time=10,20,30 runs=100 -m pfd survival -v");
    assert_eq!(output.logged("runs"), [100.0]);
}

#[test]
fn impossible_settings_are_refused() {
    refused(
        "protection",
        "time=1 ; needed=3",
        "pfd",
        &["`needed` = 3", "`channels` = 2"],
    );
    refused(
        "protection",
        "time=1 ; success=1.5",
        "pfd",
        &["from 0 to 1"],
    );
    refused("protection", "time=inf", "pfd", &["finite"]);
    refused("protection", "time=1 ; cleansing=1e-12", "pfd", &["limit"]);
}
