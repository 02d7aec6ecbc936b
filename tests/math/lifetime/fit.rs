//! Fits and their intervals, against likelihoods and estimators that are written out here.

use crate::support::*;
use std::fmt::Write;

/// Half the 95% point of χ² with one degree of freedom.
const HALF_CHI_SQUARE: f64 = 1.920_729_410_347_062;

#[derive(Clone, Copy)]
struct Row {
    entry: f64,
    lower: f64,
    upper: f64,
    count: f64,
}

#[derive(Clone, Copy, Debug)]
enum Watch {
    RightCensored,
    /// Looked at from time to time.
    Intervals,
    /// Looked at once.
    Inspected,
    LateEntry,
    LateEntryAndIntervals,
}

const WATCHES: [Watch; 5] = [
    Watch::RightCensored,
    Watch::Intervals,
    Watch::Inspected,
    Watch::LateEntry,
    Watch::LateEntryAndIntervals,
];

/// What is seen of units whose lives are around 100.
fn observe(
    dice: &mut Dice,
    watch: Watch,
    units: usize,
    life: impl Fn(&mut Dice) -> f64,
) -> Vec<Row> {
    let mut rows = Vec::new();
    while rows.len() < units {
        let is_late = matches!(watch, Watch::LateEntry | Watch::LateEntryAndIntervals);
        let entry = if is_late {
            dice.pick(&[0.0, 20.0, 40.0, 60.0])
        } else {
            0.0
        };
        let (life, end) = (life(dice), entry + 20.0 * (1 + dice.below(9)) as f64);
        let (lower, upper) = match watch {
            _ if life <= entry => continue,
            _ if life > end => (end, f64::INFINITY),
            Watch::RightCensored | Watch::LateEntry => (life, life),
            Watch::Inspected => (0.0, end),
            _ => (20.0 * (life / 20.0).floor(), 20.0 * (life / 20.0).ceil()),
        };
        rows.push(Row {
            entry,
            lower,
            upper,
            count: 1.0,
        });
    }
    rows
}

fn saved(lab: &Lab, rows: &[Row]) -> String {
    let line = |row: &Row| format!("{},{},{},{}\n", row.entry, row.lower, row.upper, row.count);
    lab.write(
        "log.csv",
        "entry,lower,upper,count\n".to_owned() + &rows.iter().map(line).collect::<String>(),
    )
}

/// A density is taken from differences, which leaves about eight digits.
fn log_likelihood(rows: &[Row], survival: impl Fn(f64) -> f64) -> f64 {
    let survival = |t: f64| {
        if t == 0.0 {
            1.0
        } else if t.is_infinite() {
            0.0
        } else {
            survival(t)
        }
    };
    let chance = |row: &Row| match row.lower == row.upper {
        true => {
            (survival(row.lower * (1.0 - 1e-5)) - survival(row.lower * (1.0 + 1e-5)))
                / (2e-5 * row.lower)
        }
        false => survival(row.lower) - survival(row.upper),
    };
    rows.iter()
        .map(|row| row.count * (chance(row) / survival(row.entry)).ln())
        .sum()
}

fn survival(family: &str, p: &[f64], t: f64) -> f64 {
    let normal = |z: f64| libm::erfc(z / 2f64.sqrt()) / 2.0;
    let weibull = |shape: f64, scale: f64| (-(t / scale).powf(shape)).exp();
    match family {
        "exponential" => (-p[0] * t).exp(),
        "weibull" => weibull(p[0], p[1]),
        "weibull, shape=1.5" => weibull(1.5, p[0]),
        "lognormal" => normal((t.ln() - p[0]) / p[1]),
        "normal" => normal((t - p[0]) / p[1]),
        "loglogistic" => 1.0 / (1.0 + (t / p[1]).powf(p[0])),
        "mixture" => p[0] * weibull(p[1], p[2]) + (1.0 - p[0]) * weibull(p[3], p[4]),
        _ => {
            let term = |n: i32| {
                ((p[0] + f64::from(n)) * (p[1] * t).ln()
                    - p[1] * t
                    - libm::lgamma(p[0] + f64::from(n + 1)))
                .exp()
            };
            1.0 - (0..80).map(term).sum::<f64>()
        }
    }
}

/// The highest value of a function with one peak between `low` and `high`.
fn peak(f: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    let scan = std::iter::successors(Some(low), |x| Some(1.05 * x)).take_while(|x| *x < high);
    let near = scan
        .filter(|x| f(*x).is_finite())
        .max_by(|a, b| f(*a).total_cmp(&f(*b)))
        .unwrap();
    let (mut low, mut high) = (near / 1.05, near * 1.05);
    for _ in 0..60 {
        let (left, right) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
        if f(left) > f(right) {
            high = right
        } else {
            low = left
        }
    }
    f(low)
}

fn two_populations(dice: &mut Dice) -> f64 {
    if dice.uniform() < 0.3 {
        dice.weibull(1.5, 25.0)
    } else {
        dice.weibull(6.0, 130.0)
    }
}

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

/// With 400 logs, a true 95% lies between 91.5% and 98.5% in all but one try in 700.
#[track_caller]
fn covers(what: &str, truths: &[(&str, f64)], mut setting: impl FnMut() -> String) {
    let (mut hits, names) = (
        vec![0; truths.len()],
        truths.iter().map(|(name, _)| *name).collect::<Vec<_>>(),
    );
    for _ in 0..400 {
        let fit = row("lifetime", &setting(), &names.join(","));
        for (hits, (name, truth)) in hits.iter_mut().zip(truths) {
            *hits += usize::from(
                (float(&fit[&format!("{name}_low")])..=float(&fit[&format!("{name}_high")]))
                    .contains(truth),
            );
        }
    }
    println!("{what}: {names:?} covered {hits:?} times in 400");
    assert!(
        hits.iter().all(|hits| (366..=394).contains(hits)),
        "{what}: {names:?} covered {hits:?} times in 400"
    );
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
