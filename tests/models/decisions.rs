//! Decision processes, against all their strategies and against closed forms.

use crate::support::*;

const STATES: usize = 5;

/// For each state, its commands' updates and rewards. The last state is the goal.
fn random_process(dice: &mut Dice) -> Vec<Vec<(String, usize)>> {
    let command = |dice: &mut Dice| {
        let (chance, [a, b]) = (
            dice.pick(&[1.0, 1.0, 0.5, 0.125, 1e-6]),
            [(); 2].map(|()| dice.below(STATES)),
        );
        (
            format!("{chance}:(s'={a}) + {}:(s'={b})", 1.0 - chance),
            dice.pick(&[0, 0, 1, 3]),
        )
    };
    (0..STATES)
        .map(|_| (0..1 + dice.below(2)).map(|_| command(dice)).collect())
        .collect()
}

/// The process as an `mdp`; or with one choice for each state, as a `dtmc`.
fn source(process: &[Vec<(String, usize)>], strategy: Option<&[usize]>) -> String {
    let (mut commands, mut rewards) = (String::new(), String::new());
    for (state, choices) in process.iter().enumerate() {
        for (choice, (updates, reward)) in choices
            .iter()
            .enumerate()
            .filter(|(choice, _)| strategy.is_none_or(|own| own[state] == *choice))
        {
            commands += &format!("[c{state}_{choice}] s={state} -> {updates};\n");
            rewards += &format!("[c{state}_{choice}] true : {reward};\n");
        }
    }
    let kind = if strategy.is_some() { "dtmc" } else { "mdp" };
    format!(
        "{kind} module m s : [0..{}];\n{commands}endmodule rewards {rewards} endrewards",
        STATES - 1
    )
}

#[test]
fn the_optimum_is_that_of_all_strategies_and_its_strategy_attains_it() {
    let (lab, mut dice) = (Lab::new(), Dice::new(3));
    for _ in 0..60 {
        let process = random_process(&mut dice);
        let file = lab.write("m.nm", source(&process, None));
        for (operator, path) in [
            ("P", "s!=2 U s=4"),
            ("P", "G s!=4"),
            ("R", "F s=4"),
            ("R", "C"),
        ] {
            let value = |strategy: &[usize]| {
                property_value(
                    &lab.write("c.pm", source(&process, Some(strategy))),
                    "",
                    &format!("{operator}=? [ {path} ]"),
                )
            };
            let strategies = (0..1 << STATES).map(|bits: usize| {
                (0..STATES)
                    .map(|state| bits >> state & 1)
                    .collect::<Vec<_>>()
            });
            let all: Vec<_> = strategies
                .filter(|own| {
                    own.iter()
                        .zip(&process)
                        .all(|(&choice, choices)| choice < choices.len())
                })
                .map(|own| value(&own))
                .collect();
            for (word, best) in [("min", f64::min as fn(f64, f64) -> f64), ("max", f64::max)] {
                let property = format!("{operator}{word}=? [ {path} ]");
                let optimum = all.iter().copied().reduce(best).unwrap();
                close(property_value(&file, "", &property), optimum, 1e-9);
                let mut strategy = [0; STATES];
                for row in ask(
                    "markov",
                    &format!("file={file} ; property={property}"),
                    "strategy",
                )
                .unwrap()
                {
                    let (state, choice) = row["action"].as_str().unwrap()[1..]
                        .split_once('_')
                        .unwrap();
                    strategy[state.parse::<usize>().unwrap()] = choice.parse().unwrap();
                }
                close(value(&strategy), optimum, 1e-9);
            }
        }
    }
}

/// A gambler who may also pass, and who wins a bet with the chance `p`.
const GAMBLER: &str = "mdp const int N; const double p; module m x : [0..2*N] init N;
    [pass] true -> true;
    [one] x>0 & x<2*N -> p:(x'=x+1) + 1-p:(x'=x-1);
    [two] x>1 & x<2*N-1 -> p:(x'=x+2) + 1-p:(x'=x-2); endmodule";

#[test]
fn a_large_component_has_the_gamblers_chance() {
    let lab = Lab::new();
    let file = lab.write("g.nm", GAMBLER);
    close(
        property_value(&file, "N=1000 ; p=0.5001", "Pmax=? [ F x=2*N ]"),
        1.0 / (1.0 + (0.4999f64 / 0.5001).powi(1000)),
        1e-6,
    );
    holds(
        "markov",
        &format!(
            "file={file} ; N=3 ; p=0.5 ; property=P<1 [ F x=0 ] & !P>0 [ F x=0 ] & E [ G x=N ]"
        ),
        "value",
    );
}

#[test]
fn a_bounded_strategy_depends_on_the_step() {
    let lab = Lab::new();
    let settings = format!("file={} ; N=2 ; p=0.6", lab.write("g.nm", GAMBLER));
    let asked = |bound| {
        ask(
            "markov",
            &format!("{settings} ; property=Pmax=? [ F<={bound} x=4 ]"),
            "strategy",
        )
        .unwrap()
    };
    assert_eq!(
        (&asked(1)[0]["commands"], float(&asked(1)[0]["value"])),
        (&"m#3".into(), 0.6)
    );
    let rows = asked(40);
    let at = |step: f64| {
        rows.iter()
            .find(|row| row["state"] == "x=2" && float(&row["step"]) == step)
            .unwrap()["action"]
            .clone()
    };
    assert_eq!(
        [at(0.0), at(38.0)].map(|action| action == "one"),
        [true, false]
    );
}

#[test]
fn what_is_not_solved_is_refused_by_name() {
    let lab = Lab::new();
    let settings = format!("file={} ; N=2 ; p=0.6", lab.write("g.nm", GAMBLER));
    for (property, part) in [
        ("P=? [ F x=0 ]", "Pmin=?"),
        ("Pmax=? [ G F x=0 ]", "LTL"),
        ("multi(Pmax=? [ F x=0 ], P>0 [ F x=1 ])", "objectives"),
        ("LRAmax=? [ x=0 ]", "long-run"),
        ("Smax=? [ x=0 ]", "long-run"),
        ("Pmax=? [ F{\"cost\"}<=3 x=0 ]", "bounds on rewards"),
    ] {
        refused(
            "markov",
            &format!("{settings} ; property={property}"),
            "value",
            &[part],
        );
    }
}

/// One slow step, or two quick ones.
const WAYS: &str = "goal=vault ; adversary=optimal ; steps={force: {duration: exponential(rate=1), gains: vault},
    copy: {duration: exponential(rate=3), gains: key}, unlock: {requires: key, duration: exponential(rate=3), gains: vault}}";

#[test]
fn the_optimal_adversary_changes_its_mind_when_time_is_short() {
    // With t left and no key, the chance of failing is e^(−t) while forcing is best. That ends when
    // 3 (e^(−t) − e^(−3t)) = e^(−t), and then it solves y′ = 3 (e^(−3t) − y).
    let (turn, time) = (1.5f64.ln() / 2.0, 1.0);
    let failing = (-3.0f64 * time).exp() * ((2.0 * turn).exp() + 3.0 * (time - turn));
    close(
        number("attack-graph", WAYS, "reliability(time=1)"),
        failing,
        1e-6,
    );
    close(
        number("attack-graph", WAYS, "compromise(time=1)"),
        1.0 - failing,
        1e-6,
    );
    close(
        number("attack-graph", WAYS, "reliability(time=3.1, cleansing=1)"),
        failing.powi(3) * (-0.1f64).exp(),
        1e-6,
    );
    holds(
        "attack-graph",
        WAYS,
        "close(mttf, 2 / 3) and close(mttf(cleansing=exponential(rate=9)), 1) and likeliest_path == \"copy → unlock\"",
    );
    assert_eq!(
        ask("attack-graph", WAYS, "strategy").unwrap()[1]["step"],
        "unlock"
    );
    refused("attack-graph", WAYS, "mttf(cleansing=1)", &["exponential"]);
}

#[test]
fn a_choice_that_gains_less_than_rounding_in_one_step_is_found() {
    let lab = Lab::new();
    for quitting in ["s=0", "s<N-1"] {
        let source = format!(
            "mdp const int N; module m s : [0..N+1];
     [] {quitting} -> 0.5:(s'=N) + 0.5:(s'=N+1);
     [] s<N-1 -> 0.1:(s'=s+1) + 0.9:(s'=0);
     [] s=N-1 -> 0.99:(s'=N) + 0.01:(s'=N+1); endmodule"
        );
        close(
            property_value(&lab.write("m.nm", source), "N=40", "Pmax=? [ F s=N ]"),
            0.99,
            1e-10,
        );
    }
    let steps = "goal=g ; adversary=optimal ; cleansing=exponential(rate=10) ; steps={slow: {duration: exponential(rate=1), gains: x},
   fast: {duration: exponential(rate=2), gains: x}, last: {requires: x, duration: exponential(rate=1), gains: g, success: 1e-16}}";
    close(number("attack-graph", steps, "mttf"), 6e16, 1e-9);
}
