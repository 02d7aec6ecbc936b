//! The solvers of Markov chains, against closed forms and limits.

use crate::support::*;

#[test]
fn stiff_chains_keep_their_digits() {
    let transitions = "[{from: a, to: b, rate: 2e-9}, {from: b, to: a, rate: 1}, {from: b, to: c, rate: 1e-9}, {from: c, to: b, rate: 2}]";
    let (settings, l): (_, f64) = (
        format!("states=[a, b, c] ; transitions={transitions} ; up=[a, b]"),
        1e-9,
    );
    let at = |time: &str, measure| number("markov", &format!("{settings} ; time={time}"), measure);
    close(at("inf", "unavailability"), (l / (1.0 + l)).powi(2), 1e-10);
    close(
        at("1e9", "unavailability"),
        (l / (1.0 + l)).powi(2) * (1.0 - 1.5e-9),
        1e-10,
    );
    let mttf = (3.0 * l + 1.0) / (2.0 * l * l);
    close(at("1", "mttf"), mttf, 1e-10);
    close(
        at("1e9", "unreliability"),
        -(-(1e9 - 1.0) / mttf).exp_m1(),
        1e-10,
    );
    close(at("5e19", "reliability"), (-5e19 / mttf).exp(), 1e-10);
}

#[test]
fn large_stiff_chains_match_the_product_of_their_parts() {
    // Thirteen independent units make 8192 states: too many to square, and too stiff to step
    // through.
    let copies: String = (2..=13)
        .map(|unit| format!("module m{unit} = m1 [x1=x{unit}] endmodule\n"))
        .collect();
    let model = format!(
        "ctmc const double l; module m1 x1 : bool; [] !x1 -> l : (x1'=true); [] x1 -> 1 : (x1'=false); endmodule\n{copies} rewards x1 & x2 : 1; endrewards"
    );
    let (lab, l): (_, f64) = (Lab::new(), 1e-6);
    let (file, both, mttf) = (
        lab.write("units.sm", model),
        (l / (1.0 + l)).powi(2),
        (3.0 * l + 2.0 - 1.0) / (2.0 * l * l),
    );
    for (property, expected) in [
        ("S=? [x1 & x2]", both),
        ("R=? [I=1e9]", both),
        ("R=? [C<=1e9]", both * 1e9),
        ("P=? [F<=1e11 x1 & x2]", -(-1e11 / mttf).exp_m1()),
    ] {
        close(property_value(&file, "l=1e-6", property), expected, 1e-6);
    }
    close(property_value(&file, "l=0.5", "P=? [!x2 U x1]"), 0.5, 1e-6);
}

#[test]
fn the_long_run_of_random_chains_is_the_limit_of_their_averages() {
    let mut dice = Dice::new(8);
    for round in 0..100 {
        let key = if round % 2 == 0 {
            "rate"
        } else {
            "probability"
        };
        let edge = |_| {
            format!(
                "{{from: s{}, to: s{}, {key}: {}}}",
                dice.below(3),
                3 * dice.below(2) + dice.below(3),
                dice.between(0.01, 0.1)
            )
        };
        let mut edges: Vec<_> = (0..9)
            .map(edge)
            .chain([
                format!("{{from: s3, to: s4, {key}: 1}}"),
                format!("{{from: s4, to: s3, {key}: 1}}"),
            ])
            .collect();
        edges.retain(|edge| !(0..3).any(|state| edge.contains(&format!("s{state}, to: s{state}"))));
        let settings = format!(
            "states=[s0, s1, s2, s3, s4, s5] ; transitions=[{}] ; up=[s0, s1, s3] ; rewards={{s1: -2, s3: 5}}",
            edges.join(", ")
        );
        holds(
            "markov",
            &settings,
            "abs(availability(time=inf) - availability(time=1e12)) < 1e-8 and abs(reward_at(time=inf) - reward_total(time=1e12) / 1e12) < 1e-8",
        );
        holds(
            "markov",
            &settings,
            "abs(reliability(time=inf) - reliability(time=1e12)) < 1e-10 and close(reliability(time=7) + unreliability(time=7), 1)",
        );
        let shares = ask(
            "markov",
            &format!("{settings} ; time=inf"),
            "distribution, availability",
        )
        .unwrap();
        assert!(
            ([0, 1, 3]
                .map(|state| float(&shares[state]["probability"]))
                .iter()
                .sum::<f64>()
                - float(&shares[0]["availability"]))
            .abs()
                < 1e-10
        );
    }
}
