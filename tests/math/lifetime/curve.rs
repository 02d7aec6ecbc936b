//! A log's own curves, against estimators that are written out here.

use super::reference::*;
use crate::support::*;
use std::fmt::Write;

#[test]
fn turnbulls_curve_pools_single_inspections_that_are_out_of_order() {
    let (lab, mut dice) = (Lab::new(), Dice::new(19));
    for _ in 0..30 {
        let groups: Vec<[usize; 2]> = (0..8)
            .map(|step| [dice.below(2 + step), 10 + dice.below(5)])
            .collect();
        let lines = groups
            .iter()
            .zip(1..)
            .map(|([failed, all], age)| format!("{age},{all},{failed}\n"));
        let path = lab.write(
            "log.csv",
            "age,inspected,failed\n".to_owned() + &lines.collect::<String>(),
        );
        let share = |first: usize, last: usize| {
            let [failed, all] = [0, 1].map(|part| {
                groups[first..=last]
                    .iter()
                    .map(|group| group[part] as f64)
                    .sum::<f64>()
            });
            failed / all
        };
        for at in 0..8 {
            // The max–min formula of isotonic regression.
            let pooled = (0..=at)
                .map(|first| (at..8).map(|last| share(first, last)).fold(1.0, f64::min))
                .fold(0.0, f64::max);
            let setting = format!(
                "{} ; time={}",
                fitted(&path, "turnbull, inspected=inspected"),
                at + 1
            );
            close(
                number("lifetime", &setting, "reliability"),
                1.0 - pooled,
                1e-8,
            );
        }
    }
    // One inspection is a binomial sample, whose likelihood ratio is at hand.
    for failed in [3.0, 17.0] {
        let path = lab.write("log.csv", format!("age,inspected,failed\n5,20,{failed}\n"));
        let height = |left: f64| failed * (1.0 - left).ln() + (20.0 - failed) * left.ln();
        for end in ["low", "high"] {
            let left = number(
                "lifetime",
                &(fitted(&path, "turnbull") + " ; time=5"),
                &format!("{end}(kaplan_meier)"),
            );
            close(
                height(1.0 - failed / 20.0) - height(left),
                HALF_CHI_SQUARE,
                1e-6,
            );
        }
    }
    let none_yet = lab.write("log.csv", "lower,upper,count\n5,9,3\n9,,17\n");
    close(
        number(
            "lifetime",
            &(fitted(&none_yet, "turnbull") + " ; time=4"),
            "low(kaplan_meier)",
        ),
        (-HALF_CHI_SQUARE / 20.0).exp(),
        1e-6,
    );
}

#[test]
fn both_curves_take_counts_and_late_entry() {
    let (lab, mut dice) = (Lab::new(), Dice::new(20));
    for _ in 0..20 {
        let mut rows = observe(&mut dice, Watch::LateEntry, 60, |dice| {
            dice.weibull(2.0, 100.0)
        });
        rows.iter_mut()
            .for_each(|row| row.count = dice.pick(&[1.0, 3.0]));
        let at_risk = |t: f64| {
            rows.iter()
                .filter(|row| row.entry < t && t <= row.lower)
                .map(|row| row.count)
                .sum::<f64>()
        };
        let product: f64 = rows
            .iter()
            .filter(|row| row.upper <= 90.0)
            .map(|row| 1.0 - row.count / at_risk(row.upper))
            .product();
        // A failure within a hair's breadth is as good as one of known age.
        let bracket = |row: &Row| Row {
            lower: if row.upper.is_finite() {
                row.lower - 1e-9
            } else {
                row.lower
            },
            ..*row
        };
        for (rows, family) in [
            (rows.clone(), "kaplan-meier"),
            (rows.iter().map(bracket).collect(), "turnbull"),
        ] {
            let curve = row(
                "lifetime",
                &(fitted(&saved(&lab, &rows), "kaplan-meier") + " ; time=90"),
                "reliability, family",
            );
            close(float(&curve["reliability"]), product, 1e-8);
            assert_eq!(curve["family"], family);
        }
    }
}

#[test]
fn repaired_systems_have_a_mean_count_and_a_power_law() {
    let lab = Lab::new();
    let log = "system,age,event\nA,2,failure\nA,7,failure\nA,9,failure\nA,10,end\nB,7,failure\nB,10,end\n";
    let law = fitted(&lab.write("log.csv", log), "power-law");
    // Crow's closed form, for systems that are all watched until the same age.
    let shape = 4.0
        / [2.0f64, 7.0, 9.0, 7.0]
            .iter()
            .map(|age| (10.0 / age).ln())
            .sum::<f64>();
    close(number("lifetime", &law, "shape"), shape, 1e-10);
    holds(
        "lifetime",
        &law,
        "close(expected_count(time=10), 2) and observations == 2 and failures == 4 and trend == 'unclear'",
    );
    let cost = "(1 + 3 * expected_count(time=replacement_age * x)) / (replacement_age * x)";
    let least =
        format!("close({cost}, replacement_cost) and abs(argmin({cost}, x, 0.5, 2) - 1) < 1e-6");
    holds(
        "lifetime",
        &format!("{law} ; planned_cost=1 ; failure_cost=3 ; x=1"),
        &least,
    );

    let uneven = fitted(
        &lab.write("log.csv", format!("{log}C,5,end\n")),
        "power-law",
    );
    holds(
        "lifetime",
        &uneven,
        "close(mean_count(time=8), 1 / 3 + 2 / 2) and close(mean_count(time=10), 1 / 3 + 3 / 2)",
    );
    let stretches = "system,duration,failed\nA,2,1\nB,7,1\nA,5,1\nA,2,1\nA,1,0\nB,3,0\n";
    close(
        number(
            "lifetime",
            &fitted(&lab.write("log.csv", stretches), "power-law"),
            "shape",
        ),
        shape,
        1e-10,
    );

    let mut dice = Dice::new(22);
    covers(
        "repaired systems",
        &[("shape", 1.5), ("mean_count", 1.0), ("expected_count", 1.0)],
        || {
            let mut log = "system,age,event\n".to_owned();
            for system in 0..60 {
                let (end, mut expected) = (dice.between(50.0, 250.0), 0.0);
                loop {
                    expected += dice.weibull(1.0, 1.0);
                    let age = 100.0 * f64::powf(expected, 1.0 / 1.5);
                    writeln!(
                        log,
                        "{system},{},{}",
                        age.min(end),
                        if age < end { "failure" } else { "end" }
                    )
                    .unwrap();
                    if age >= end {
                        break;
                    }
                }
            }
            fitted(&lab.write("log.csv", log), "power-law") + " ; time=100"
        },
    );
}
