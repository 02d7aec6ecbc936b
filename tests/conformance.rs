//! Public models with known answers, from the folder that `CORPUS` names. Run with `make
//! conformance CORPUS=…`.

mod support;
use std::collections::HashMap;
use support::*;

fn corpus(path: &str) -> String {
    format!(
        "{}/{path}",
        std::env::var("CORPUS").expect("set CORPUS to the folder with open-psa/, prism/ and gspn/")
    )
}

/// The rows of a file of known answers that are `wanted`. There must be some, or nothing would be
/// tested.
fn cases(
    path: &str,
    wanted: impl Fn(&HashMap<String, String>) -> bool,
) -> Vec<HashMap<String, String>> {
    let cases: Vec<_> = csv_rows(corpus(path)).into_iter().filter(wanted).collect();
    assert!(!cases.is_empty(), "{path} has no case for this test");
    cases
}

#[test]
fn fault_trees() {
    let known = |case: &HashMap<String, String>| -> Vec<_> {
        ["probability", "cut_set_count"]
            .into_iter()
            .filter(|measure| !case[*measure].is_empty())
            .collect()
    };
    for case in cases("open-psa/cases.csv", |case| !known(case).is_empty()) {
        println!("{}", case["file"]);
        let settings = format!(
            "file={} ; time=8760",
            corpus(&format!("open-psa/{}", case["file"]))
        );
        let row = row("fault-tree", &settings, &known(&case).join(","));
        for measure in known(&case) {
            // The probabilities are given to six digits.
            let ours = float(&row[measure]);
            let rounded = if measure == "probability" {
                format!("{ours:.5e}").parse().unwrap()
            } else {
                ours
            };
            close(rounded, case[measure].parse().unwrap(), 0.0);
        }
    }
}

#[test]
fn markov_chains() {
    for case in cases("prism/cases.csv", |_| true) {
        println!("{} {}", case["file"], case["property"]);
        let settings = format!(
            "file={} ; property={} ; {}",
            corpus(&format!("prism/{}", case["file"])),
            case["property"],
            case["constants"].replace([',', ' '], " ; ")
        );
        let row = row("markov", &settings, "value, states, transitions");
        [("value", 1e-6), ("states", 0.0), ("transitions", 0.0)]
            .iter()
            .for_each(|(name, tolerance)| {
                close(float(&row[*name]), case[*name].parse().unwrap(), *tolerance)
            });
    }
}

#[test]
fn kanban_as_a_net() {
    for case in cases("prism/cases.csv", |case| case["file"] == "kanban.sm") {
        let mut manifest = std::fs::read_to_string(data("kanban.yaml"))
            .unwrap()
            .replace(
                "  t: 1",
                &format!("  {}", case["constants"].replace('=', ": ")),
            );
        if case["property"].contains("C<=1") {
            manifest = manifest
                .replace("time: inf", "time: 1")
                .replace("reward_at", "{reward_at: reward_total}");
        }
        let row = &Lab::with(manifest).table()[0];
        assert_eq!(
            (&row["states"], &row["transitions"]),
            (&case["states"], &case["transitions"])
        );
        close(
            row["reward_at"].parse().unwrap(),
            case["value"].parse().unwrap(),
            1e-6,
        );
    }
}

#[test]
fn dining_philosophers() {
    holds(
        "net",
        &format!(
            "file={} ; up=not deadlock",
            corpus("gspn/philosophers.4.PNPRO")
        ),
        "states == 34 and close(mttf, 5.445544554455446)",
    );
}

/// PRISM's regression cases for chains, from their unchanged files. None may be wrong, and few
/// refused.
#[test]
fn prism_regression_suite() {
    assert!(share_right(&["dtmc", "ctmc"]) >= 0.8);
}

/// Those that are refused have LTL or several objectives.
#[test]
fn prism_regression_suite_of_decision_processes() {
    assert!(share_right(&["mdp"]) >= 0.55);
}

#[test]
fn decision_processes() {
    for case in cases("prism-mdp/answers.csv", |_| true) {
        let (file, constants) = (
            corpus(&format!("prism-mdp/{}", case["model"])),
            case["constants"].replace(',', " ; "),
        );
        let found = row(
            "markov",
            &format!("file={file} ; property={} ; {constants}", case["property"]),
            "value, states",
        );
        match case["value"].parse() {
            Ok(known) => close(float(&found["value"]), known, 1e-6),
            Err(_) => assert_eq!(found["value"].to_string(), case["value"]),
        }
        assert_eq!(float(&found["states"]).to_string(), case["states"]);
    }
}

/// None may be wrong.
fn share_right(types: &[&str]) -> f64 {
    let cases = cases("prism-tests/cases.csv", |case| {
        types.contains(&case["type"].as_str())
    });
    let (mut right, mut wrong) = (0, Vec::new());
    for case in &cases {
        let [model, properties] =
            ["model", "properties"].map(|file| corpus(&format!("prism-tests/{}", case[file])));
        let (number, constants, known) = (
            &case["number"],
            case["constants"].replace([',', ' '], " ; "),
            &case["value"],
        );
        let settings =
            format!("file={model} ; properties={properties} ; property={number} ; {constants}");
        let Ok(rows) =
            ask("markov", &settings, "value").inspect_err(|error| println!("refused: {error}"))
        else {
            continue;
        };
        let ours = &rows[0]["value"];
        let agrees = match (ours.as_bool(), known.parse::<f64>()) {
            (Some(holds), _) => holds.to_string() == *known,
            (None, Ok(known)) => float(ours) == known || (float(ours) / known - 1.0).abs() <= 1e-5,
            (None, Err(_)) => false,
        };
        if agrees {
            right += 1
        } else {
            wrong.push(format!("{settings}: {ours}, not {known}"))
        }
    }
    println!("{right} of {} are right", cases.len());
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    f64::from(right) / cases.len() as f64
}

/// Real failure data, from their unchanged files. The known intervals have four digits.
#[test]
fn life_data() {
    for case in cases("life-data/answers.csv", |_| true) {
        let options = match case["rows"].split_once('=') {
            Some(("Failure Mode", mode)) => format!(", failure={mode}"),
            Some(_) => format!(", where=\"{}\"", case["rows"]),
            None => String::new(),
        };
        let (name, family) = (&case["parameter"], case["law"].trim_end_matches(" NHPP"));
        let setting = fitted(
            &corpus(&format!("life-data/{}", case["file"])),
            &format!("{family}{options}"),
        );
        println!("{setting} {name}");
        let measures = format!(
            "value={name}, low95=low({name}), high95=high({name}), log_likelihood, units=observations, failures"
        );
        let row = row("lifetime", &setting, &measures);
        for (column, tolerance) in [
            ("value", 1e-4),
            ("log_likelihood", 1e-4),
            ("units", 0.0),
            ("failures", 0.0),
        ] {
            close(
                float(&row[column]),
                case[column].parse().unwrap(),
                tolerance,
            );
        }
        for end in ["low95", "high95"] {
            let known: f64 = case[end].parse().unwrap();
            let half_a_digit = 10f64.powf(known.log10().floor() - 3.0) / 2.0;
            close(float(&row[end]), known, 1e-4 + half_a_digit / known);
        }
    }
}

/// SCRAM's figures come from 100,000 random samples, so each is allowed four of its own standard
/// errors. Those are taken from our samples of the same expression.
#[test]
fn uncertainty_of_fault_trees() {
    for case in cases("open-psa-events/answers.csv", |case| {
        case["kind"] == "uncertainty"
    }) {
        let file = corpus(&format!("open-psa-events/{}", case["files"]));
        let ask = |expression: &str| {
            number(
                "fault-tree",
                &format!("file={file} ; time=8760 ; samples=262144"),
                expression,
            )
        };
        let known: f64 = case["value"].parse().unwrap();
        let error = |spread: f64| 4.0 * spread / 1e5f64.sqrt();
        let share = match &*case["measure"] {
            "probability at the means" => {
                close(
                    number(
                        "fault-tree",
                        &format!("file={file} ; time=8760"),
                        "probability",
                    ),
                    known,
                    1e-5,
                );
                continue;
            }
            "mean" => {
                let gap = ask("expected(probability)") - known;
                assert!(gap.abs() < error(ask("deviation(probability)")), "{case:?}");
                continue;
            }
            "standard_deviation" => {
                let gap = ask("deviation(probability)^2") - known * known;
                let spread = ask("deviation((probability - central(expected(probability)))^2)");
                assert!(gap.abs() < error(spread), "{case:?}");
                continue;
            }
            "quantile_5" => 0.05,
            "median" => 0.5,
            _ => 0.95,
        };
        let ours = ask(&format!("chance(probability <= {known})"));
        assert!(
            (ours - share).abs() < error(f64::sqrt(share * (1.0 - share))),
            "{ours} for {case:?}"
        );
    }
}

/// SCRAM sums steps of 0.1 hours, and so is off by up to half a step at each test.
#[test]
fn average_unavailability_of_a_safety_function() {
    for case in cases("open-psa-events/answers.csv", |case| case["kind"] == "SIL") {
        let file = corpus(&format!("open-psa-events/{}", case["files"]));
        let (measure, tolerance) = match &*case["measure"] {
            "PFD-avg" => ("unavailability", 1e-4),
            other => (other, 1e-5),
        };
        let ours = number("fault-tree", &format!("file={file} ; time=8760"), measure);
        close(ours, case["value"].parse().unwrap(), tolerance);
    }
}

#[test]
fn sequences_of_event_trees() {
    for case in cases("open-psa-events/answers.csv", |case| {
        case["kind"].contains("event tree")
    }) {
        let files: Vec<_> = case["files"]
            .split(' ')
            .map(|file| corpus(&format!("open-psa-events/{file}")))
            .collect();
        let (initiator, sequence) = case["item"].split_once('/').unwrap();
        let settings = format!(
            "file=[{}] ; time=8760 ; initiator={initiator} ; outcome={sequence}",
            files.join(", ")
        );
        close(
            number("event-tree", &settings, "probability"),
            case["value"].parse().unwrap(),
            1e-5,
        );
    }
}

#[test]
fn dynamic_fault_trees() {
    for case in cases("galileo/answers.csv", |case| !case["time"].is_empty()) {
        println!("{}", case["file"]);
        let mut known = ["unreliability_min", "unreliability_max", "mttf"]
            .map(|key| case[key].parse::<f64>().unwrap());
        if case["file"] == "ftpp_standard.dft" {
            // Storm's reduction by symmetry is wrong here, and gives 0.01806. These are its answers without it.
            known = [
                0.019218576424930495,
                0.019218576424930495,
                4.595033384480143,
            ];
        }
        let settings = format!(
            "file={} ; time={}",
            corpus(&format!("galileo/{}", case["file"])),
            case["time"]
        );
        let ours = number("fault-tree", &settings, "unreliability");
        close(ours, ours.clamp(known[0], known[1]), 1e-8);
        close(number("fault-tree", &settings, "mttf"), known[2], 1e-8);
    }
}
