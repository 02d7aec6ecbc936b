//! Brandão and Bessani's model, against reference values and its own simulator.

use crate::support::*;

#[test]
fn the_reference_values_match() {
    for case in csv_rows(data("replication.csv")) {
        let given = [
            "n",
            "f",
            "k",
            "attack",
            "rate",
            "rejuvenation",
            "interval",
            "time",
        ]
        .into_iter()
        .filter(|key| !case[*key].is_empty());
        let settings = given
            .map(|key| format!("{key}={}", case[key]))
            .collect::<Vec<_>>()
            .join(" ; ");
        for measure in ["reliability", "unreliability", "availability", "mttf"]
            .into_iter()
            .filter(|key| !case[*key].is_empty())
        {
            close(
                number("replication", &settings, measure),
                case[measure].parse().unwrap(),
                1e-9,
            );
        }
    }
}

#[test]
fn tiny_values_keep_their_digits() {
    // The leading term of each series.
    close(
        number("replication", "n=4 ; f=1 ; time=1e-20", "unavailability"),
        6e-40 / 3.0,
        1e-9,
    );
    close(
        number("replication", "n=2 ; f=1 ; time=1e-20", "unavailability"),
        1e-40 / 3.0,
        1e-9,
    );
    let sequential = "n=2 ; f=1 ; rejuvenation=sequential ; interval=1e-20";
    close(
        number(
            "replication",
            &format!("{sequential} ; time=inf"),
            "unavailability",
        ),
        1e-40 * (1.0 / 2.0 + 1.0 / 3.0),
        1e-9,
    );
    close(
        number(
            "replication",
            &format!("{sequential} ; time=1e-5"),
            "unreliability",
        ),
        1e15 * 2e-40,
        1e-9,
    );
    close(
        number(
            "replication",
            "n=3 ; f=0 ; rejuvenation=sequential ; interval=0.01 ; time=50",
            "reliability",
        ),
        (-150f64).exp(),
        1e-9,
    );
    close(
        number("replication", "n=1000 ; f=999 ; time=1e-3", "resilience"),
        -1000.0 * (-(-1e-3f64).exp_m1()).log2(),
        1e-9,
    );
    refused(
        "replication",
        "n=100 ; f=33 ; rejuvenation=sequential ; interval=0.01",
        "mttf",
        &["limit", "method: simulation"],
    );
}

#[test]
fn a_thousand_nodes_agree_with_simulation() {
    for (attack, interval) in [("parallel", 0.0009), ("sequential", 0.5)] {
        let settings = format!(
            "n=1000 ; f=345 + 150 * (attack == sequential) ; attack={attack} ; rejuvenation=sequential ; interval={interval} ; time=inf ; runs=200"
        );
        holds(
            "replication",
            &settings,
            "0.05 < availability and availability < 0.95 and agrees(availability(method=simulation), availability)",
        );
    }
}

#[test]
fn intervals_cover_the_exact_value_about_95_times_in_100() {
    let (mut covered, mut tried) = (0.0, 0.0);
    for seed in 0..150 {
        let settings = [
            "n=4",
            "f=1",
            "attack=parallel,sequential",
            "rejuvenation=none,parallel,sequential",
            "interval=0.3",
            "time=1.1",
            "runs=300",
        ];
        let tests = ["reliability", "availability", "mttf"]
            .map(|measure| format!("{measure}_ok={measure}(method=simulation) == {measure}"));
        for row in dependlab::evaluate(
            "replication",
            &settings,
            &tests.each_ref().map(String::as_str),
            seed,
        )
        .unwrap()
        {
            covered += row.values().filter(|value| **value == true).count() as f64;
            tried += 3.0;
        }
    }
    println!("coverage {}", covered / tried);
    assert!(
        (0.93..0.97).contains(&(covered / tried)),
        "{}",
        covered / tried
    );
}

#[test]
fn the_stream_of_a_seed_never_changes() {
    insta::assert_snapshot!(
        number(
            "replication",
            "n=3 ; f=1 ; method=simulation ; runs=100",
            "mttf"
        )
        .to_string()
    );
}
