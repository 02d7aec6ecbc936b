//! Attack graphs, against answers worked out step by step.

use crate::support::*;

const STEPS: &str = "steps={
  force: {duration: exponential(rate=1), cost: 10, gains: vault, success: 0.5, detection: 0.5},
  copy_key: {duration: exponential(rate=2), cost: 5, gains: key, skills: {locks: 3}},
  unlock: {requires: key, duration: exponential(rate=4), cost: 5, gains: vault}} ; goal=vault";

#[test]
fn a_race_has_the_answers_of_its_three_states() {
    // From the start, `force` succeeds at rate 0.5 and `copy_key` at 2. With the key, the vault
    // opens at rate 4.5.
    holds(
        "attack-graph",
        STEPS,
        "close(mttf, 1 / 2.5 + 0.8 / 4.5) and close(path_probability, 0.8 * 4 / 4.5) and likeliest_path == \"copy_key → unlock\"",
    );
    holds(
        "attack-graph",
        STEPS,
        "close(expected_cost(time=inf), 20 / 2.5 + 0.8 * 30 / 4.5) and close(compromise(time=1, blocked=unlock), 1 - exp(-0.5))",
    );
    let sets: Vec<_> = ask("attack-graph", STEPS, "blocking_sets")
        .unwrap()
        .iter()
        .map(|row| row["blocking_set"].clone())
        .collect();
    assert_eq!(sets, ["force, copy_key", "force, unlock"]);
    // Cleansing at rate 3 takes the key away, and a fixed period renews the whole attack.
    holds(
        "attack-graph",
        STEPS,
        "close(mttf(cleansing=exponential(rate=3)), (1 / 2.5 + 0.8 / 7.5) / (1 - 0.8 * 3 / 7.5))",
    );
    holds(
        "attack-graph",
        STEPS,
        "agrees(reliability(cleansing=0.2, time=1), reliability(time=0.2)^5)",
    );
}

#[test]
fn advise_chooses_as_worked_out_step_by_step() {
    let path = |weights: &str, horizon: u32, skill: u32| {
        let profile = format!(
            "adversary={{payoffs: {{vault: 600}}, weights: {{{weights}}}, horizon: {horizon}, skills: {{locks: {skill}}}}}"
        );
        row(
            "attack-graph",
            &format!("{STEPS} ; {profile}"),
            "likeliest_path",
        )["likeliest_path"]
            .clone()
    };
    // One step ahead the key is worth nothing, and `force` promises 300: U_P = 0.656 against 0.
    assert_eq!(path("payoff: 1", 1, 3), "force");
    // Two steps ahead, forcing twice promises 450 (U_P = 0.806) and the key 600 (0.897). With the
    // key and two steps to go, forcing first and unlocking second also promises 600, so the tie
    // goes to the step written first.
    assert_eq!(path("payoff: 1", 2, 3), "copy_key → force");
    // Any weight on cost breaks that tie: 5 against 12.5.
    assert_eq!(path("payoff: 1, cost: 0.1", 2, 3), "copy_key → unlock");
    assert_eq!(path("payoff: 1, cost: 0.1", 2, 2), "force");
    // Forcing scores w·U_D(0.5) + (1 − w)·0.656 with U_D = 0.269, and doing nothing scores w. They
    // are equal at w = 0.473.
    assert_eq!(path("payoff: 0.53, detection: 0.47", 1, 0), "force");
    assert_eq!(
        path("payoff: 0.52, detection: 0.48", 1, 0),
        serde_json::Value::Null
    );
    // Two attempts are needed on average, and each is seen with probability 0.5.
    let forcing = format!(
        "{STEPS} ; adversary={{payoffs: {{vault: 600}}, weights: {{payoff: 1}}, horizon: 1}} ; time=inf"
    );
    holds(
        "attack-graph",
        &forcing,
        "close(mttf, 2) and close(expected_cost, 20) and close(detection, 2 / 3)",
    );
}

#[test]
fn slips_in_an_attack_graph_get_warnings() {
    let step =
        |name: &str, rest: &str| format!("{name}: {{duration: exponential(mean=1), {rest}}}");
    let planner = |rest: &str| {
        format!(
            "adversary={{payoffs: {{data: 1000}}, weights: {{payoff: 0.6, cost: 0.4}}, horizon: 1, {rest}}}"
        )
    };
    for (steps, adversary, message) in [
        (
            step("enter", "gains: data")
                + ", "
                + &step("hide", "outcomes: [{probability: 1, loses: data}]"),
            String::new(),
            "`hide` can never fire",
        ),
        (
            step("a", "requires: key, gains: data")
                + ", "
                + &step("b", "requires: data, gains: key"),
            String::new(),
            "`b` can never fire",
        ),
        (
            step("enter", "gains: data, skills: {locks: 3}"),
            planner("skills: {lock: 5}"),
            "skill `lock`; did you mean `locks`",
        ),
        (
            step("enter", "gains: data, cost: 50000"),
            planner(""),
            "a cost of 50000 as 100",
        ),
        (
            step("enter", "requires: badge, gains: data"),
            String::new(),
            "`badge` is never held",
        ),
    ] {
        let found = warnings(
            "attack-graph",
            &format!("steps={{{steps}}} ; goal=data ; time=1 ; {adversary}"),
            "compromise",
        );
        assert!(found.contains(message), "{found}");
    }
    let guarded = format!(
        "steps={{{}}} ; goal=data ; time=1",
        step("enter", "requires: badge, gains: data")
    );
    holds(
        "attack-graph",
        &guarded,
        "compromise == 0 and close(compromise(initial=badge), 1 - exp(-1))",
    );
    assert_eq!(
        warnings(
            "attack-graph",
            &format!("{STEPS} ; blocked=copy_key"),
            "mttf"
        ),
        ""
    );
}

#[test]
fn odds_may_depend_on_what_is_held() {
    let steps = |success: &str| {
        format!(
            "steps={{copy: {{duration: exponential(mean=1), gains: key}}, \
             enter: {{duration: exponential(mean=1), success: '{success}', gains: data}}}} ; goal=data"
        )
    };
    holds(
        "attack-graph",
        &steps("if(key, 0.6, 0.1)"),
        "close(mttf, (1 + 1 / 0.6) / 1.1) and close(path_probability, 1 / 1.1)",
    );
    assert_eq!(
        ask("attack-graph", &steps("if(key, 0.6, 0)"), "blocking_sets")
            .unwrap()
            .len(),
        2
    );
    for measure in ["mttf", "likeliest_path"] {
        refused(
            "attack-graph",
            &steps("if(key, 6, 0.1)"),
            measure,
            &["`enter`", "key"],
        );
    }
    refused("attack-graph", &steps("1.5"), "mttf", &["from 0 to 1"]);
}

#[test]
fn a_step_that_what_is_held_rules_out_is_warned_of() {
    for (step, is_dead) in [
        ("requires: not p, gains: z", true),
        ("requires: z, gains: z", true),
        ("gains: p", true),
        ("requires: p, gains: z", false),
    ] {
        let steps = format!(
            "a: {{duration: exponential(rate=1), gains: z}}, b: {{duration: exponential(rate=1), {step}}}"
        );
        let said = warnings(
            "attack-graph",
            &format!("steps={{{steps}}} ; initial=[p] ; goal=z"),
            "mttf",
        );
        assert_eq!(said.contains("`b` can never fire"), is_dead, "{step}");
    }
}
