//! PRISM's languages, at their edges. The values are closed forms.

use crate::support::*;

/// Two units with one repairer, which fail once in 1e9 hours.
const PAIR: &str = "ctmc module pair down : [0..2];
    [fail] down < 2 -> (2 - down) * 1e-9 : (down'=down+1); [mend] down > 0 -> 1 : (down'=down-1); endmodule";
/// Two fair coins are tossed, one after the other.
const COINS: &str = "dtmc module coins tosses : [0..2]; heads : [0..2];
    [] tosses < 2 -> 0.5 : (tosses'=tosses+1) + 0.5 : (tosses'=tosses+1) & (heads'=heads+1); [] tosses = 2 -> true;
    endmodule";

fn asking(lab: &Lab, model: &str, property: &str) -> String {
    format!(
        "file={} ; properties={}",
        lab.write("model", model),
        lab.write("asked", property)
    )
}

#[track_caller]
fn value(model: &str, property: &str) -> f64 {
    number("markov", &asking(&Lab::new(), model, property), "value")
}

#[track_caller]
fn truth(model: &str, property: &str) -> bool {
    row("markov", &asking(&Lab::new(), model, property), "value")["value"]
        .as_bool()
        .unwrap()
}

#[track_caller]
fn refuses(model: &str, property: &str, parts: &[&str]) {
    refused(
        "markov",
        &asking(&Lab::new(), model, property),
        "value",
        parts,
    );
}

fn warned(model: &str, property: &str) -> String {
    warnings("markov", &asking(&Lab::new(), model, property), "value")
}

/// Independent parts, each with its rates of failure and repair.
fn parts(rates: &[(f64, f64)]) -> String {
    let module = |(part, (fail, mend)): (usize, &(f64, f64))| {
        format!(
            "module m{part} x{part} : [0..1]; [] x{part}=0 -> {fail:e} : (x{part}'=1);
             [] x{part}=1 -> {mend:e} : (x{part}'=0); endmodule\n"
        )
    };
    let down: Vec<_> = (0..rates.len()).map(|part| format!("x{part}")).collect();
    let modules: String = rates.iter().enumerate().map(module).collect();
    format!("ctmc\n{modules}formula down = {};", down.join("+"))
}

#[test]
fn elimination_keeps_its_digits_beyond_the_range_of_a_float() {
    for depth in [36, 37, 40, 200] {
        // By detailed balance, the far end's two rates decide the shares.
        let model = format!(
            "ctmc module m x : [0..{depth}]; side : bool; [] x < {depth} -> 1e-9 : (x'=x+1); [] x > 0 -> 1 : (x'=x-1);
             [] x = {depth} -> (side ? 3 : 1) : (side'=!side); endmodule"
        );
        close(value(&model, "S=? [ side ]"), 0.25, 1e-10);
        let lab = Lab::new();
        let rows = ask(
            "markov",
            &format!("file={} ; time=inf", lab.write("model", model)),
            "distribution",
        )
        .unwrap();
        let on_side = rows
            .iter()
            .filter(|row| row["state"].as_str().unwrap().contains("true"));
        close(
            on_side.map(|row| float(&row["probability"])).sum(),
            0.25,
            1e-10,
        );
    }
    for run in [1060, 1068, 1070, 1074, 3000] {
        let model = format!(
            "dtmc module m x : [0..{run}]; end : [0..2]; [] x < {run} -> 0.5 : (x'=x+1) + 0.5 : (x'=0);
             [] x = {run} & end = 0 -> 0.35 : (end'=1) + 0.15 : (end'=2) + 0.5 : (x'=0); [] end > 0 -> true; endmodule"
        );
        close(value(&model, "P=? [ F end=1 ]"), 0.7, 1e-10);
    }
}

#[test]
fn large_stiff_chains_are_answered_at_long_times() {
    for last in [(1e-4, 3600.0), (1e-6, 0.0)] {
        let (rates, time) = (
            [vec![(1e-9, 1.0); 10], vec![(1e-6, 0.0), last]].concat(),
            1e5,
        );
        // The law of the number that are down, part by part.
        let mut law = vec![1.0];
        for &(fail, mend) in &rates {
            let down = fail / (fail + mend) * -f64::exp_m1(-(fail + mend) * time);
            law.push(0.0);
            for count in (0..law.len()).rev() {
                law[count] = law[count] * (1.0 - down)
                    + if count > 0 {
                        law[count - 1] * down
                    } else {
                        0.0
                    };
            }
        }
        close(
            value(&parts(&rates), "P=? [ F=1e5 down>=4 ]"),
            law[4..].iter().sum(),
            1e-6,
        );
    }
}

#[test]
fn the_mean_time_of_a_large_stiff_chain_is_that_of_its_lumped_chain() {
    // The time from `down` failed parts to one more.
    let climbs = (0..12).scan(0.0, |climb, down| {
        *climb = (1.0 + f64::from(down) * *climb) / (f64::from(12 - down) * 1e-9);
        Some(*climb)
    });
    close(
        value(&parts(&[(1e-9, 1.0); 12]), "T=? [ F down=12 ]"),
        climbs.sum(),
        1e-6,
    );
}

#[test]
fn bounds_of_0_and_1_are_decided_on_the_graph() {
    for (property, right) in [
        ("P>=1 [ G<=1000 down<2 ]", false),
        ("P<1 [ G<=1000 down<2 ]", true),
        ("P>0 [ F<=1e-200 down=2 ]", true),
        ("P>0 [ F<=0 down=2 ]", false),
        ("S>=1 [ down<2 ]", false),
        ("P>=1 [ F down=2 ]", true),
        ("P<=0 [ G down<2 ]", true),
    ] {
        assert_eq!(truth(PAIR, property), right, "{property}");
    }
}

#[test]
fn a_threshold_within_the_error_is_settled_or_warned_of() {
    // The value is 1 - 2e-15.
    assert!(!truth(PAIR, "P>=0.9999999999999999 [ G<=1000 down<2 ]"));
    assert!(truth(PAIR, "P>=0.9999999999999 [ G<=1000 down<2 ]"));
    assert_eq!(warned(PAIR, "P>=0.9999999999999 [ G<=1000 down<2 ]"), "");
    assert!(warned(COINS, "P>=0.25 [ F heads=2 ]").contains("could go either way"));
}

#[test]
fn each_path_operator_has_its_value() {
    for (property, right) in [
        ("P=? [ (F heads=2) ]", 0.25),
        ("P=? [ !(F heads=2) ]", 0.75),
        ("P=? [ heads=0 U tosses=1 & heads=1 ]", 0.5),
        ("P=? [ heads=0 W tosses=1 & heads=1 ]", 0.75),
        ("P=? [ heads=0 W<=1 false ]", 0.5),
        ("P=? [ tosses=1 R heads=0 ]", 0.5),
        ("P=? [ false R heads=0 ]", 0.25),
        ("T=? [ F tosses=2 | heads=1 ]", 1.5),
        ("T=? [ F heads=2 ]", f64::INFINITY),
        ("LRA=? [ heads=1 ]", 0.5),
    ] {
        close(value(COINS, property), right, 1e-12);
    }
    assert!(truth(
        COINS,
        "E [ F heads=2 ] & !A [ F heads=2 ] & A [ F tosses=2 ] & E [ G heads=0 ]"
    ));
    // A path of probability 0 still counts.
    assert!(truth(
        PAIR,
        "E [ G down<2 ] & !A [ F down=2 ] & P>=1 [ F down=2 ]"
    ));
    for property in [
        "P=? [ F G heads=0 ]",
        "P=? [ (F heads=1) & (F heads=2) ]",
        "P=? [ X X heads=1 ]",
    ] {
        refuses(COINS, property, &["LTL"]);
    }
}

#[test]
fn filters_choose_among_the_states() {
    for (property, right) in [
        ("filter(sum, P=? [ F heads=2 ], tosses=1)", 0.5),
        ("P=? [ F heads=2 {tosses=1}{max} ]", 0.5),
        ("P=? [ F heads=2 {tosses=1 & heads=0} ]", 0.0),
        ("filter(print, P=? [ F heads=2 ])", 0.25),
        ("filter(count, filter(argmax, heads, tosses=1))", 1.0),
    ] {
        close(value(COINS, property), right, 1e-12);
    }
    for property in [
        "filter(range, P=? [ F heads=2 ], tosses=1)",
        "P=? [ F heads=2 {tosses=1}{min}{max} ]",
    ] {
        assert_eq!(
            row("markov", &asking(&Lab::new(), COINS, property), "value")["value"],
            "[0, 0.5]"
        );
    }
    assert!(warned(COINS, "filter(printall, heads, tosses=1)").contains("(tosses=1, heads=0) 0"));
}

#[test]
fn a_property_uses_others_by_name_and_is_not_blocked_by_the_rest() {
    let lab = Lab::new();
    let properties =
        "\"loop\": 1 - \"loop\";\n\"ltl\": P=? [ G F heads=1 ];\n\"wins\": P=? [ F heads=2 ];
        \"several\": multi(P>=1 [ F true ], P>=1 [ F true ])\n\"loses\": 1 - \"wins\";";
    let files = format!(
        "file={} ; properties={}",
        lab.write("model", COINS),
        lab.write("asked", properties)
    );
    close(
        number("markov", &format!("{files} ; property=loses"), "value"),
        0.75,
        1e-12,
    );
    close(
        number("markov", &format!("{files} ; property=3"), "value"),
        0.25,
        1e-12,
    );
    refused(
        "markov",
        &format!("{files} ; property=ltl"),
        "value",
        &["asked:2", "LTL"],
    );
    refused(
        "markov",
        &format!("{files} ; property=loop"),
        "value",
        &["depends on itself"],
    );
}

#[test]
fn operators_group_as_in_prism() {
    assert!(truth(COINS, "false => false => false"));
    let model =
        "dtmc module m x : [0..2]; [] x=1 => x=1 => x=2 -> (x'=1); [] x=1 -> true; endmodule";
    assert_eq!(value(model, "P=? [ F x=1 ]"), 1.0);
    refuses(COINS, "2^3^2", &["(a^b)^c or a^(b^c)"]);
}

#[test]
fn what_prism_refuses_is_refused() {
    let model = |kind: &str, command: &str| {
        format!("{kind} module m x : [0..4] init 3; y : bool;\n{command} endmodule")
    };
    for (model, part) in [
        (model("dtmc", "[] true -> (x'=x*pow(2,-1));"), "model:2"),
        (model("dtmc", "[] mod(3,x-3)=0 -> (x'=1);"), "model:2"),
        (model("dtmc", "[] mod(5,-3)=0 -> (x'=1);"), "model:2"),
        (
            model("dtmc", "[] mod(5.5,2)=0 -> (x'=1);"),
            "`mod` takes integers",
        ),
        (
            model("ctmc", "[] true -> 0.3 : (x'=1) + (y'=true);"),
            "its own rate",
        ),
        (model("ctmc dtmc", ""), "two model types"),
        (
            model("dtmc label \"a\" = y; label \"a\" = !y;", ""),
            "defined twice",
        ),
        (
            model(
                "dtmc rewards \"a\" y : 1; endrewards rewards \"a\" y : 2; endrewards",
                "",
            ),
            "defined twice",
        ),
    ] {
        refuses(&model, "P=? [ F x=1 ]", &[part]);
    }
    // A guard that keeps the divisor from 0 is enough.
    assert_eq!(
        value(
            &model("dtmc", "[] x>0 & mod(6,x)=0 -> (x'=x-1); [] x=0 -> true;"),
            "P=? [ F x=0 ]"
        ),
        1.0
    );
}

#[test]
fn commands_that_overlap_in_discrete_time_share_the_step_with_a_warning() {
    let model =
        "dtmc module m x : [0..2];\n[] x=0 -> (x'=1);\n[] x=0 -> 0.5 : (x'=2) + 0.5 : (x'=1);
        [] x>0 -> true; endmodule";
    assert_eq!(value(model, "P=? [ F x=1 ]"), 0.75);
    assert!(warned(model, "P=? [ F x=1 ]").contains("model:2: this command and the one on line 3"));
}

#[test]
fn initial_states_that_differ_by_rounding_agree() {
    let model = "dtmc module m x : [0..3]; [] x=0 -> 0.3 : (x'=2) + 0.7 : (x'=3);
        [] x=1 -> 0.1 : (x'=2) + 0.2 : (x'=2) + 0.7 : (x'=3); [] x>1 -> true; endmodule init x<2 endinit";
    close(value(model, "P=? [ F x=2 ]"), 0.3, 1e-12);
    refuses(model, "P=? [ F x=0 ]", &["their values differ"]);
}

#[test]
fn a_system_says_which_modules_move_together() {
    let modules = "ctmc module a x : [0..1]; [s] x=0 -> 2 : (x'=1); endmodule
        module b y : [0..1]; [s] y=0 -> 3 : (y'=1); endmodule";
    for (system, rate) in [
        ("a || b", 6.0),
        ("a |[s]| b", 6.0),
        ("a ||| b", 2.0),
        ("a / {s} || b", 2.0),
        ("a {s <- t} || b", 2.0),
        ("a {s <- t} || b {s <- t}", 6.0),
    ] {
        let model = format!("{modules} system {system} endsystem");
        close(
            value(&model, "P=? [ F<=1 x=1 ]"),
            -f64::exp_m1(-rate),
            1e-10,
        );
    }
    refuses(
        &format!("{modules} system a endsystem"),
        "true",
        &["leaves out the module `b`"],
    );
}
