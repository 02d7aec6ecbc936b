//! Fitted laws, against SciPy and the peaks of their likelihoods.

use super::reference::*;
use crate::support::*;

#[test]
fn fits_agree_with_scipy() {
    for fit in csv_rows(data("scipy-fits.csv")) {
        let names: &[&str] = match fit["family"].as_str() {
            "exponential" => &["rate"],
            "weibull" => &["shape", "scale"],
            _ => &["mu", "sigma"],
        };
        for (name, column) in names.iter().zip(["first", "second"]) {
            close(
                number(
                    "lifetime",
                    &fitted(&data(&format!("{}.csv", fit["log"])), &fit["family"]),
                    name,
                ),
                fit[column].parse().unwrap(),
                1e-6,
            );
        }
    }
    // From SciPy's Kaplan–Meier curve, and from a numerical Hessian of its log-likelihood.
    let cases = [
        ("best", "kaplan_meier", 0.569435012),
        ("best", "low(kaplan_meier)", 0.392932256),
        ("weibull", "high(shape)", 3.276726),
        ("weibull", "high(scale)", 562.0312),
        ("lognormal", "high(mu)", 6.192130),
        ("lognormal", "high(sigma)", 0.812981),
    ];
    for (family, measure, expected) in cases {
        close(
            number(
                "lifetime",
                &(fitted(&data("wear.csv"), family) + " ; time=400"),
                measure,
            ),
            expected,
            1e-5,
        );
    }
    for file in ["wear.parquet", "wear-times.parquet"] {
        close(
            number("lifetime", &fitted(&data(file), "weibull"), "shape"),
            number("lifetime", &fitted(&data("wear.csv"), "weibull"), "shape"),
            1e-8,
        );
    }
}

#[test]
fn every_family_is_at_the_peak_of_its_likelihood() {
    let families = [
        ("exponential", "rate"),
        ("weibull", "shape, scale"),
        ("weibull, shape=1.5", "scale"),
        ("lognormal", "mu, sigma"),
        ("normal", "mean, sd"),
        ("loglogistic", "shape, scale"),
        ("gamma", "shape, rate"),
        ("mixture", "weight, shape1, scale1, shape2, scale2"),
    ];
    let (lab, mut dice) = (Lab::new(), Dice::new(14));
    for (watch, (family, names)) in WATCHES
        .into_iter()
        .flat_map(|watch| families.map(|family| (watch, family)))
    {
        let mut rows = match family {
            "mixture" => observe(&mut dice, watch, 3000, two_populations),
            _ => observe(&mut dice, watch, 80, |dice| dice.weibull(2.5, 100.0)),
        };
        rows.iter_mut()
            .for_each(|row| row.count = dice.pick(&[1.0, 1.0, 2.0, 5.0]));
        let fit = row(
            "lifetime",
            &fitted(&saved(&lab, &rows), family),
            &format!("{names}, log_likelihood"),
        );
        let best: Vec<f64> = names.split(", ").map(|name| float(&fit[name])).collect();
        let height =
            |parameters: &[f64]| log_likelihood(&rows, |t| survival(family, parameters, t));
        close(float(&fit["log_likelihood"]), height(&best), 1e-7);
        for (index, factor) in (0..best.len()).flat_map(|index| [(index, 0.999), (index, 1.001)]) {
            let mut moved = best.clone();
            moved[index] *= factor;
            assert!(height(&moved) < height(&best), "{family} under {watch:?}");
        }
    }
}

#[test]
fn a_long_log_gives_the_fit_of_its_counts_on_any_number_of_threads() {
    let (lab, mut dice) = (Lab::new(), Dice::new(15));
    let rows = observe(
        &mut dice,
        Watch::LateEntryAndIntervals,
        300,
        two_populations,
    );
    for family in ["weibull", "gamma", "mixture"] {
        let counted: Vec<_> = rows
            .iter()
            .map(|row| Row {
                count: 60.0,
                ..*row
            })
            .collect();
        let expected = number(
            "lifetime",
            &fitted(&saved(&lab, &counted), family),
            "high(b10)",
        );
        let setting = fitted(&saved(&lab, &rows.repeat(60)), family);
        close(number("lifetime", &setting, "high(b10)"), expected, 1e-6);
        let [one, two] = ["1", "2"].map(|jobs| {
            Output::of(&mut lab.command(&[
                "eval", "lifetime", &setting, "-m", "b10", "--format", "csv", "-j", jobs,
            ]))
            .is(0, &[])
            .stdout
        });
        assert_eq!(one, two);
    }
}

#[test]
fn no_failures_give_a_bound() {
    let lab = Lab::new();
    let path = lab.write(
        "log.csv",
        "duration,failed\n900,no\n1000,no\n1000,no\n1200,no\n",
    );
    close(
        number("lifetime", &fitted(&path, "exponential"), "high(rate)"),
        20f64.ln() / 4100.0,
        1e-12,
    );
    assert!(warnings("lifetime", &fitted(&path, "best"), "rate").contains("no estimate"));
    // Under the bound, all four survive with a chance of 5%.
    let all = "reliability(time=900) * reliability(time=1000)^2 * reliability(time=1200)";
    close(
        number("lifetime", &fitted(&path, "weibull, shape=3"), all),
        0.05,
        1e-12,
    );
}

#[test]
fn a_likelihood_with_no_peak_is_refused() {
    let logs = [
        "duration,failed\n5,1\n5,1\n3,0\n",
        "lower,upper\n0,5\n0,7\n3,\n",
        "age,inspected,failed\n5,20,7\n",
        "age,inspected,failed\n5,20,15\n9,20,4\n",
    ];
    let lab = Lab::new();
    for (log, family) in logs.iter().flat_map(|log| {
        ["weibull", "lognormal", "gamma", "normal", "loglogistic"].map(|family| (log, family))
    }) {
        refused(
            "lifetime",
            &fitted(&lab.write("log.csv", log), family),
            "aic",
            &["log.csv", "fit exponential"],
        );
    }
    close(
        number(
            "lifetime",
            &fitted(
                &lab.write("log.csv", "duration\n1000.001\n1000.003\n"),
                "normal, failed=true",
            ),
            "sd",
        ),
        0.001,
        1e-8,
    );
}

#[test]
fn best_keeps_to_three_families_and_a_list_chooses_among_any() {
    let (lab, mut dice) = (Lab::new(), Dice::new(21));
    let path = saved(
        &lab,
        &observe(&mut dice, Watch::RightCensored, 500, two_populations),
    );
    assert_eq!(
        row("lifetime", &fitted(&path, "best"), "family")["family"],
        "weibull"
    );
    assert_eq!(
        row(
            "lifetime",
            &fitted(&path, "[gamma, mixture, log-logistic]"),
            "family"
        )["family"],
        "mixture"
    );
    refused(
        "lifetime",
        &fitted(&path, "[gamma, power-law]"),
        "family",
        &["cannot be compared"],
    );
    refused(
        "lifetime",
        &fitted(&path, "gamma, shape=2"),
        "family",
        &["weibull only"],
    );
}

#[test]
fn advice_to_restart_says_when_the_log_shows_no_ageing() {
    let lab = Lab::new();
    let few = lab.write(
        "log.csv",
        "duration,failed\n140,yes\n390,yes\n400,no\n260,no\n",
    );
    for (path, is_shown) in [(few, false), (data("wear.csv"), true)] {
        let law = fitted(&path, "weibull");
        let advice = [
            warnings(
                "reconfiguration",
                &format!("{law} ; work=720 ; pause=0.5 ; budget=725"),
                "best_segment",
            ),
            warnings(
                "lifetime",
                &format!("{law} ; planned_cost=1 ; failure_cost=20"),
                "replacement_age",
            ),
        ];
        assert!(
            advice
                .iter()
                .all(|warnings| warnings.contains("does not show ageing") != is_shown),
            "{advice:?}"
        );
    }
}

#[test]
fn a_law_is_straight_on_its_own_paper() {
    for family in ["weibull", "lognormal", "normal", "loglogistic"] {
        let law = format!("fitted('{}', {family})", data("wear.csv"));
        let lab = Lab::with(format!(
            "model: lifetime\nparams:\n  lifetime: {law}\ncolumns: [probability_plot]\nfigures: [{{kind: probability}}]"
        ));
        lab.run("run").is(0, &[]);
        let svg = files_under(&lab.root.join("figures"))
            .into_iter()
            .find(|path| path.extension().unwrap() == "svg")
            .unwrap();
        let svg = std::fs::read_to_string(svg).unwrap();
        let lines = svg
            .split("<polyline")
            .skip(1)
            .filter_map(|line| line.split("points=\"").nth(1)?.split('"').next());
        let points = lines
            .max_by_key(|points| points.len())
            .unwrap()
            .split_whitespace();
        let points: Vec<[f64; 2]> = points
            .map(|point| {
                <[&str; 2]>::from(point.split_once(',').unwrap()).map(|x| x.parse().unwrap())
            })
            .collect();
        let ([x0, y0], [x1, y1]) = (points[0], points[points.len() - 1]);
        // Coordinates are tenths of a pixel.
        assert!(
            points.len() > 60
                && points
                    .iter()
                    .all(|[x, y]| (y0 + (y1 - y0) * (x - x0) / (x1 - x0) - y).abs() < 3.0),
            "{family}"
        );
    }
}
