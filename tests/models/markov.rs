//! Chains in a manifest or a PRISM file, and their properties.

use crate::support::*;

#[test]
fn properties_of_a_continuous_chain_have_their_closed_forms() {
    let (fails_by, down) = (
        |t: f64| 1.0 - (-t).exp(),
        |t: f64| (1.0 - (-3.0 * t).exp()) / 3.0,
    );
    let cases = [
        ("S=? [ !a ]", 1.0 / 3.0),
        ("P=? [ F<=T !a ]", fails_by(0.5)),
        ("P=? [ G<=T a ]", 1.0 - fails_by(0.5)),
        ("P=? [ G[1,2] a ]", (1.0 - down(1.0)) * (-1f64).exp()),
        ("P=? [ a U[1,2] !a ]", fails_by(2.0) - fails_by(1.0)),
        ("P=? [ a U>=1 !a ]", 1.0 - fails_by(1.0)),
        ("P=? [ F[1,1] !a ]", down(1.0)),
        ("P=? [ X !a ]", 0.5),
        ("R{\"work\"}=? [ I=1 ]", 2.0 * (1.0 - down(1.0))),
        ("R{1}=? [ C<=1 ]", 4.0 / 3.0 + 2.0 * down(1.0) / 3.0),
        ("R{\"repairs\"}=? [ S ]", 1.0),
        ("R{\"repairs\"}=? [ F \"down\" ]", 2.0),
        ("filter(count, P>=1 [ F \"down\" ])", 4.0),
        ("P=? [ F<=T P<0.4 [ X !a ] ] > 0 ? 1 : 0", 1.0),
    ];
    cases.iter().for_each(|(property, expected)| {
        close(
            property_value(
                &data("units.sm"),
                if property.contains('T') {
                    "lambda=1 ; T=0.5"
                } else {
                    "lambda=1"
                },
                property,
            ),
            *expected,
            1e-10,
        )
    });
    let lab = Lab::new();
    let listed = format!(
        "lambda=1 ; T=0.5 ; properties={}",
        lab.write(
            "p.csl",
            "const double T;\n\"other\": S=? [ a ]\n\"early\": P=? [ F<=T !a ];\n"
        )
    );
    for saved in encodings(&std::fs::read_to_string(data("units.sm")).unwrap()) {
        close(
            property_value(&lab.write("units.sm", saved), &listed, "early"),
            fails_by(0.5),
            1e-10,
        );
    }
}

#[test]
fn properties_of_a_discrete_chain_have_their_closed_forms() {
    let ruin = |start: i32, end: i32| (1.5f64.powi(start) - 1.0) / (1.5f64.powi(end) - 1.0);
    let cases = [
        (
            "N=1500",
            "filter(state, P=? [ F x=N ], x=750)",
            1.5f64.powi(-750),
        ),
        ("N=6", "filter(max, P=? [ F x=N ], \"init\")", ruin(5, 6)),
        (
            "N=6",
            "R=? [ F x=0 | x=N {x=2} ]",
            2.0 / 0.2 - 6.0 / 0.2 * ruin(2, 6),
        ),
        ("N=6", "filter(min, R=? [ F x=N ], \"init\")", f64::INFINITY),
        ("N=6", "filter(first, P=? [ F<3 x=0 ], x=2)", 0.36),
        (
            "N=6",
            "filter(avg, P=? [ x>0 U[3,3] x=0 ], x=1)",
            0.4 * 0.36,
        ),
        ("N=6", "filter(sum, P=? [ G x>0 ], x=3)", ruin(3, 6)),
    ];
    cases.iter().for_each(|(size, property, expected)| {
        close(
            property_value(&data("walk.pm"), size, property),
            *expected,
            1e-9,
        )
    });
}

#[test]
fn mistakes_in_a_model_name_the_line_and_the_state() {
    let (lab, text) = (
        Lab::new(),
        std::fs::read_to_string(data("walk.pm")).unwrap(),
    );
    let mistakes = [
        (
            "x+1",
            "x+2",
            "walk.pm:6: the update sets `x` to 5, outside its range 0..4\n  at the state (x=3)",
        ),
        ("1-p", "p", "walk.pm:6: the probabilities sum to 0.8"),
        ("0.4", "-0.4", "walk.pm:6: the probability -0.4 is negative"),
        (" = 0.4", "", "walk.pm:3: the constant `p` is undefined"),
        (
            "module walk",
            "module rate",
            "walk.pm:4: `rate` is a reserved word",
        ),
        (
            "dtmc",
            "pta",
            "walk.pm:1: the model type `pta` is not supported",
        ),
        ("x-1", "x/2", "walk.pm:6: expected a value of type int"),
        ("0.4", "p", "circular"),
    ];
    for (old, new, message) in mistakes {
        refused(
            "markov",
            &format!(
                "file={} ; N=4",
                lab.write("walk.pm", text.replace(old, new))
            ),
            "states",
            &[message],
        );
    }
    refused(
        "markov",
        &format!("file={} ; N=5000 ; max_states=1000", data("walk.pm")),
        "states",
        &["limit of 1000 states"],
    );
    lab.write("walk.pm", text.replace("x = 0 | ", ""));
    lab.run("eval markov file=walk.pm N=4 -m states").is(
        0,
        &["self-loops were added to 1 deadlock, the first at x=0"],
    );
}

#[test]
fn a_sweep_over_time_builds_once_and_steps_once() {
    let lab = Lab::new();
    lab.write(
        "queue.sm",
        "ctmc module q x : [0..3000]; [] x<3000 -> 1 : (x'=x+1); [] x>0 -> 1 : (x'=x-1); endmodule",
    );
    let work = |times: &str| {
        let output = Output::of(&mut lab.command(&[
            "eval",
            "markov",
            "file=queue.sm",
            "property=P=? [F<=T x=20]",
            times,
            "-m",
            "value",
            "-vv",
        ]))
        .is(0, &[]);
        (
            output.logged("states").len(),
            output.logged("steps").iter().sum::<f64>(),
        )
    };
    assert_eq!(work("T=100,200,50,400,300"), work("T=400"));
}

#[test]
fn rates_that_differ_look_different_in_the_diagram() {
    let chain = "states=[a, b] ; transitions=[{from: a, to: b, rate: 0.12345}, {from: b, to: a, rate: 0.12346}]";
    let rows = format!("{:?}", ask("markov", chain, "diagram").unwrap());
    assert!(
        rows.contains("0.12345") && rows.contains("0.12346"),
        "{rows}"
    );
}
