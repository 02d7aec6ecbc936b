//! Safety functions: proof tests, means over the mission, and common causes.

use crate::support::*;

fn tree(gate: &str, events: &str, rest: &str, measure: &str) -> f64 {
    number(
        "fault-tree",
        &format!("gates={{t: '{gate}'}} ; events={{{events}}} ; {rest}"),
        measure,
    )
}

/// The mean of exp(−x s) for s from 0 to 1.
fn decayed(x: f64) -> f64 {
    -(-x).exp_m1() / x
}

#[test]
fn a_tested_event_is_as_old_as_its_last_test() {
    let events = "a: {failure_rate: 1e-5, test_interval: 720}, b: 0.1";
    close(
        tree("a and b", events, "time=8760", "probability"),
        -0.1 * (-1e-5f64 * 120.0).exp_m1(),
        1e-12,
    );
    let tiny = "a: {failure_rate: 1e-15, test_interval: 720, repair_time: 1}";
    close(tree("a", tiny, "time=8760", "probability"), 120e-15, 1e-9);
}

#[test]
fn two_repaired_parts_fail_as_often_as_they_are_mended() {
    let events =
        "a: {failure_rate: 1e-3, repair_rate: 0.1}, b: {failure_rate: 2e-3, repair_time: 20}";
    let both = 1e-3 / 0.101 * (2e-3 / 0.052);
    close(
        tree("a and b", events, "time=inf", "failure_frequency"),
        both * 0.15,
        1e-13,
    );
    close(
        tree("a and b", events, "time=inf", "unavailability"),
        both,
        1e-13,
    );
    let early = 1e-3 / 0.101 * (1.0 - decayed(0.101 * 30.0));
    close(tree("a", events, "time=30", "unavailability"), early, 1e-11);
    close(
        tree("a", events, "time=30", "failure_frequency"),
        1e-3 * (1.0 - early),
        1e-11,
    );
}

#[test]
fn the_voting_architectures_have_their_closed_forms() {
    let events = ["a", "b", "c"]
        .map(|name| format!("{name}: {{failure_rate: 2e-4, test_interval: 730}}"))
        .join(", ");
    let [one, two, three] = [1.0, 2.0, 3.0].map(|count| decayed(count * 2e-4 * 730.0));
    let q = -(-2e-4f64 * 730.0).exp_m1();
    for (gate, up, fails_in_a_period) in [
        ("a", one, q),
        ("a and b", 2.0 * one - two, q * q),
        (
            "atleast(2, a, b, c)",
            3.0 * two - 2.0 * three,
            3.0 * q * q - 2.0 * q.powi(3),
        ),
    ] {
        let ask = |measure| tree(gate, &events, "time=87600", measure);
        close(ask("unavailability"), 1.0 - up, 1e-10);
        close(ask("availability"), up, 1e-11);
        close(ask("failure_frequency"), fails_in_a_period / 730.0, 1e-10);
    }
}

/// Steps each part's chain of working, hidden and in repair through the mission.
#[test]
fn staggered_partial_tests_with_repair_agree_with_small_steps() {
    const STEPS: usize = 400;
    let mut dice = Dice::new(19);
    for _ in 0..5 {
        let (rate, repair, coverage) = (
            dice.between(1e-3, 2e-2),
            dice.between(0.1, 2.0),
            dice.uniform(),
        );
        let (period, first, overhaul, end) = (10 + dice.below(20), 1 + dice.below(9), 45, 100);
        let history = |rate: f64, first: usize, period: usize| {
            let (mut working, mut hidden, mut mending, dt) = (1.0, 0.0, 0.0, 0.5 / STEPS as f64);
            let mut middles = Vec::new();
            for half_step in 0..2 * STEPS * end {
                let hour = half_step / (2 * STEPS);
                if half_step % (2 * STEPS) == 0
                    && hour >= first
                    && (hour - first).is_multiple_of(period)
                {
                    (hidden, mending) = (0.0, mending + hidden);
                }
                middles.extend((half_step % 2 == 1).then_some(working));
                let mended = -mending * (-repair * dt).exp_m1();
                let failed = -(working + mended / 2.0) * (-rate * dt).exp_m1();
                (working, hidden, mending) =
                    (working + mended - failed, hidden + failed, mending - mended);
            }
            middles
        };
        let missed = history(rate * (1.0 - coverage), overhaul, overhaul);
        let [a, b] = [first, period].map(|first| history(rate * coverage, first, period));
        let (mut down, mut failures) = (0.0, 0.0);
        for ((a, b), missed) in a.iter().zip(&b).zip(&missed) {
            let (a, b) = (a * missed, b * missed);
            down += (1.0 - a) * (1.0 - b);
            failures += rate * (a * (1.0 - b) + b * (1.0 - a));
        }
        let part = format!(
            "failure_rate: {rate}, repair_rate: {repair}, test_interval: {period}, test_coverage: {coverage}, overhaul_interval: {overhaul}"
        );
        let events = format!("a: {{{part}, first_test: {first}}}, b: {{{part}}}");
        for (measure, sum) in [("unavailability", down), ("failure_frequency", failures)] {
            close(
                tree("a and b", &events, "time=100", measure),
                sum / (STEPS * end) as f64,
                1e-6,
            );
        }
    }
}

#[test]
fn without_repair_the_failures_add_up_to_the_unreliability() {
    let events = "a: 'weibull(shape=0.5, scale=9)', b: 'lognormal(mu=1, sigma=2)', c: 'uniform(1, 7)', d: 0.3";
    let group = "common_causes={g: {members: [e, f], beta: 0.2}}";
    let events = format!("{events}, e: 'gamma(shape=2, rate=1)', f: 'gamma(shape=2, rate=1)'");
    let ask = |measure| {
        tree(
            "(a and d) or (b and c) or (e and f)",
            &events,
            &format!("time=4 ; {group}"),
            measure,
        )
    };
    close(4.0 * ask("failure_frequency"), ask("unreliability"), 1e-10);
}

#[test]
fn a_group_in_the_manifest_is_that_of_an_open_psa_file() {
    let lab = Lab::new();
    for (model, key, first, factors) in [
        ("MGL", "mgl", 2, &[0.2, 0.3][..]),
        ("alpha-factor", "alpha", 1, &[0.9, 0.07, 0.03]),
    ] {
        let members = "<basic-event name='a'/><basic-event name='b'/><basic-event name='c'/>";
        let levels = factors.iter().zip(first..).map(|(factor, level)| {
            format!("<factor level='{level}'><float value='{factor}'/></factor>")
        });
        let file = lab.write("tree.xml", format!(
            "<opsa-mef><define-fault-tree name='f'><define-gate name='t'><atleast min='2'>{members}</atleast></define-gate></define-fault-tree>\
             <define-CCF-group name='g' model='{model}'><members>{members}</members><distribution><float value='0.01'/></distribution>\
             <factors>{}</factors></define-CCF-group></opsa-mef>",
            levels.collect::<String>()
        ));
        let group = format!("common_causes={{g: {{members: [a, b, c], {key}: {factors:?}}}}}");
        for measure in ["probability", "cut_set_count"] {
            close(
                tree(
                    "atleast(2, a, b, c)",
                    "a: 0.01, b: 0.01, c: 0.01",
                    &group,
                    measure,
                ),
                number("fault-tree", &format!("file={file}"), measure),
                1e-14,
            );
        }
    }
    let group = "time=2 ; common_causes={g: {members: [a, b], beta: 0.25}}";
    let events = "a: {failure_rate: 1}, b: {failure_rate: 1}";
    close(
        tree("a", events, group, "reliability"),
        (-2f64).exp(),
        1e-14,
    );
    close(
        tree("a and b", events, group, "mttf"),
        2.0 - 1.0 / 1.75,
        1e-10,
    );
}

#[test]
fn open_psas_built_in_models_have_the_means_of_the_manifests() {
    let lab = Lab::new();
    let event = |name: &str, model: &str, numbers: &[f64]| {
        let numbers: String = numbers
            .iter()
            .map(|x| format!("<float value='{x}'/>"))
            .collect();
        format!(
            "<define-basic-event name='{name}'><{model}>{numbers}<system-mission-time/></{model}></define-basic-event>"
        )
    };
    let events = [
        event("a", "periodic-test", &[1e-3, 0.2, 90.0, 40.0]),
        event("b", "GLM", &[0.0, 2e-3, 0.05]),
        event("c", "Weibull", &[900.0, 2.0, 0.0]),
    ];
    let file = lab.write("tree.xml", format!(
        "<opsa-mef><define-fault-tree name='f'><define-gate name='t'><atleast min='2'><basic-event name='a'/><basic-event name='b'/>\
         <basic-event name='c'/></atleast></define-gate>{}</define-fault-tree></opsa-mef>",
        events.concat()
    ));
    let written = "a: {failure_rate: 1e-3, repair_time: 5, test_interval: 90, first_test: 40}, b: {failure_rate: 2e-3, repair_rate: 0.05}, \
                   c: 'weibull(shape=2, scale=900)'";
    for measure in ["unavailability", "failure_frequency"] {
        close(
            number("fault-tree", &format!("file={file} ; time=1000"), measure),
            tree("atleast(2, a, b, c)", written, "time=1000", measure),
            1e-12,
        );
    }
}

#[test]
fn what_has_no_meaning_is_refused_with_the_reason() {
    let tested = "a: {failure_rate: 1, test_interval: 2}, b: 0.1";
    for (gate, events, rest, measure, reason) in [
        ("a", tested, "time=5", "reliability", "`a` is repaired"),
        (
            "a",
            tested,
            "time=inf",
            "unavailability",
            "give a finite `time`",
        ),
        ("a", tested, "time=1e9", "unavailability", "limited to"),
        (
            "b and not a",
            tested,
            "time=5",
            "failure_frequency",
            "negation of `a`",
        ),
        (
            "a",
            "a: fixed(1)",
            "time=5",
            "failure_frequency",
            "the rate at which `a` occurs",
        ),
        (
            "a",
            "a: {failure_rate: 1, test_coverage: 0.9}",
            "time=5",
            "probability",
            "needs a `test_interval`",
        ),
        (
            "a",
            "a: {probability: 0.1, test_interval: 2}",
            "time=5",
            "probability",
            "needs one of",
        ),
        (
            "a",
            tested,
            "common_causes={g: {members: [a, b], beta: 0.1}}",
            "probability",
            "must be alike",
        ),
        (
            "a",
            "a: 0.1, b: 0.1",
            "common_causes={g: {members: [a, b], alpha: [0, 0]}}",
            "probability",
            "all 0",
        ),
        (
            "a",
            "a: 0.1, b: 0.1",
            "common_causes={g: {members: [a, b], mgl: [0.1, 0.1]}}",
            "probability",
            "factors, not 2",
        ),
        (
            "a",
            "a: 0.1, b: 0.1",
            "common_causes={g: {members: [a, z], beta: 0.1}}",
            "probability",
            "unknown event `z`",
        ),
    ] {
        refused(
            "fault-tree",
            &format!("gates={{t: '{gate}'}} ; events={{{events}}} ; {rest}"),
            measure,
            &[reason],
        );
    }
}
