//! Dynamic fault trees, against closed forms and chains.

use crate::support::*;

/// Events `a`, `b` and `c` with rates 1, 2 and 3, and these further keys.
fn settings(gates: &str, [a, b, c]: [&str; 3]) -> String {
    format!(
        "gates={{{gates}}} ; events={{a: {{failure_rate: 1{a}}}, b: {{failure_rate: 2{b}}}, c: {{failure_rate: 3{c}}}}}"
    )
}

fn ever(gates: &str, keys: [&str; 3]) -> f64 {
    number(
        "fault-tree",
        &format!("{} ; time=inf", settings(gates, keys)),
        "unreliability",
    )
}

fn mttf(gates: &str, keys: [&str; 3]) -> f64 {
    number("fault-tree", &settings(gates, keys), "mttf")
}

const PLAIN: [&str; 3] = [""; 3];

#[test]
fn order_decides_as_in_a_race() {
    close(ever("t: 'pand(a, b, c)'", PLAIN), 1.0 / 6.0 * 0.4, 1e-10);
    close(ever("t: 'por(b, a, c)'", PLAIN), 2.0 / 6.0, 1e-10);
    close(ever("t: 'pand(a or c, b or c)'", PLAIN), 4.0 / 6.0, 1e-10);
    close(ever("t: 'a and mutex(a, b)'", PLAIN), 1.0 / 3.0, 1e-10);
    close(
        mttf("t: 'seq(a, b, c)'", PLAIN),
        1.0 + 0.5 + 1.0 / 3.0,
        1e-10,
    );
    assert_eq!(mttf("t: 'pand(a, b) and c'", PLAIN), f64::INFINITY);
}

#[test]
fn a_spare_waits_at_its_dormant_rate() {
    let cold = ", dormancy: 0";
    close(mttf("t: 'spare(a, b)'", ["", cold, ""]), 1.5, 1e-10);
    close(
        mttf("t: 'spare(a, b)'", ["", ", dormancy: 0.5", ""]),
        1.25,
        1e-10,
    );
    close(
        mttf("t: 'spare(a, spare(b, c))'", ["", cold, cold]),
        1.5 + 1.0 / 3.0,
        1e-10,
    );
    // Beside a static part: the integral of (2 exp(−t) − exp(−2t)) exp(−3t).
    close(
        mttf("t: 'spare(a, b) or c'", ["", cold, ""]),
        0.5 - 0.2,
        1e-9,
    );
}

#[test]
fn a_trigger_takes_its_dependents_along() {
    close(
        mttf("t: a", [", triggered_by: b", "", ""]),
        1.0 / 3.0,
        1e-10,
    );
    close(
        mttf("t: a, g: b or c", [", triggered_by: {g: 0.4}", "", ""]),
        (1.0 + 5.0 * 0.6) / 6.0,
        1e-10,
    );
    let warned = |gates| {
        let both = ", triggered_by: c";
        warnings(
            "fault-tree",
            &format!("{} ; time=1", settings(gates, [both, both, ""])),
            "unreliability",
        )
    };
    assert!(warned("t: 'pand(a, b)'").contains("written order"));
    assert_eq!(warned("t: a and b"), "");
}

#[test]
fn plain_probabilities_act_in_the_written_order() {
    for (events, expected) in [("a: 1, b: 1", 1.0), ("b: 1, a: 1", 0.0)] {
        let tree =
            format!("gates={{t: '(b and c) or pand(a, b)'}} ; events={{{events}, c: 0}} ; time=1");
        assert_eq!(number("fault-tree", &tree, "unreliability"), expected);
    }
}

#[test]
fn a_static_part_may_have_any_law() {
    let tree = "gates={t: 'spare(a, b) or c'} ; \
        events={a: exponential(rate=1), b: {failure_rate: 2, dormancy: 0}, c: 'weibull(shape=1, scale=1/3)'}";
    close(number("fault-tree", tree, "mttf"), 0.3, 1e-9);
}

#[test]
fn hybrid_redundancy_gives_the_numbers_of_its_chain() {
    for standby in [0.0, 0.1, 1.0] {
        let tree = format!(
            "gates={{t: 'atleast(2, spare(a, s), spare(b, s), spare(c, s))'}} ; time=0.7 ; \
             events={{a: exponential(rate=1), b: exponential(rate=1), c: exponential(rate=1), s: {{failure_rate: 1, dormancy: {standby}}}}}"
        );
        let chain = format!(
            "states=[s, x, y, z] ; up=[s, x, y] ; time=0.7 ; \
             transitions=[{{from: s, to: x, rate: 3 + {standby}}}, {{from: x, to: y, rate: 3}}, {{from: y, to: z, rate: 2}}]"
        );
        for measure in ["reliability", "mttf"] {
            close(
                number("fault-tree", &tree, measure),
                number("markov", &chain, measure),
                1e-9,
            );
        }
    }
}

#[test]
fn what_a_chain_cannot_hold_is_refused() {
    for (gates, key, measure, message) in [
        ("t: 'pand(a, b)'", "", "cut_sets", "this tree is dynamic"),
        ("t: 'pand(a, not b)'", "", "mttf", "`not` and `xor`"),
        (
            "t: 'pand(a, b)'",
            ", repair_rate: 1",
            "mttf",
            "cannot be repaired",
        ),
        (
            "t: 'spare(a, b) and spare(a, c)'",
            "",
            "mttf",
            "the same input",
        ),
        ("t: a", ", triggered_by: d", "mttf", "unknown trigger `d`"),
    ] {
        refused(
            "fault-tree",
            &settings(gates, [key, "", ""]),
            measure,
            &[message],
        );
    }
}

const GALILEO: &str = "// includes a cold spare\nparam x;\ntoplevel \"T\";\n\"T\" or \"the pair\" F;\n/* a\nb */ \"the pair\" csp A B;\n\
    F fdep C A;\nA lambda=x;\nB lambda = 2 dorm=0;\nC prob=0.5;\n";

#[test]
fn a_galileo_file_is_read_however_it_is_saved() {
    let lab = Lab::new();
    for bytes in encodings(GALILEO) {
        let file = lab.write("m.dft", bytes);
        close(
            number("fault-tree", &format!("file={file} ; x=4"), "mttf"),
            0.5 * 0.25 + 0.5,
            1e-10,
        );
        close(
            number("fault-tree", &format!("file={file} ; x=4 ; B=1"), "mttf"),
            0.5 * 0.25 + 1.0,
            1e-10,
        );
    }
}

#[test]
fn a_probabilistic_dependency_draws_once_for_all() {
    let lab = Lab::new();
    let file = lab.write(
        "m.dft",
        "toplevel T; T and A B; D pdep=0.3 C A B; A lambda=0; B lambda=0; C lambda=1;",
    );
    close(
        number(
            "fault-tree",
            &format!("file={file} ; time=inf"),
            "unreliability",
        ),
        0.3,
        1e-10,
    );
}

#[test]
fn slips_in_a_galileo_file_are_reported() {
    let lab = Lab::new();
    let with = |old: &str, new: &str| {
        format!(
            "file={} ; x=1",
            lab.write("m.dft", GALILEO.replacen(old, new, 1))
        )
    };
    for (old, new, parts) in [
        ("lambda=x;", "lambda=x", ["m.dft:8", "`;` missing"]),
        ("= 2", "= -2", ["m.dft:9", "`lambda` must be"]),
        ("= 2", "= 2,5", ["m.dft:9", "no number"]),
        (
            "dorm=0",
            "repair=1",
            ["m.dft:9", "`repair` is not supported"],
        ),
        ("csp A B", "csp A D", ["m.dft:6", "unknown name `D`"]),
        ("csp A B", "csp A T", ["m.dft:", "cycle"]),
        ("b */", "b", ["m.dft:5", "never closed"]),
    ] {
        refused("fault-tree", &with(old, new), "mttf", &parts);
    }
    assert!(
        warnings("fault-tree", &with(" dorm=0", ""), "mttf").contains("cold only with `dorm=0`")
    );
}

#[test]
fn an_order_that_is_neither_written_nor_reversed_is_warned_of() {
    let tree = |gates: &str| {
        format!(
            "gates={{t: '{gates}'}} ; time=1 ; events={{x: {{failure_rate: 1}}, \
             a: &e {{failure_rate: 0, triggered_by: x}}, b: *e, c: *e, d: *e}}"
        )
    };
    for method in ["exact", "simulation"] {
        let warned = |gates| {
            warnings(
                "fault-tree",
                &format!("{} ; method={method}", tree(gates)),
                "unreliability",
            )
        };
        assert!(warned("pand(b, a, c, d)").contains("written order"));
        assert!(warned("pand(a, b) and pand(d, c)").contains("written order"));
        assert_eq!(warned("spare(a, b, c, d)"), "");
    }
}

#[test]
fn a_module_of_plain_probabilities_needs_no_time() {
    let tree = "gates={t: 'mutex(a, b)'} ; events={a: 0.3, b: 0.3}";
    close(number("fault-tree", tree, "probability"), 0.51, 1e-12);
}

#[test]
fn a_file_that_may_mean_something_else_is_warned_of() {
    let lab = Lab::new();
    let file = |gates: &str, dorm: &str| {
        let text =
            format!("toplevel T; {gates}; A lambda=1; B lambda=1 {dorm}; C lambda=1 {dorm};");
        format!("file={} ; time=1", lab.write("tree.dft", text))
    };
    let warned = |gates, dorm| warnings("fault-tree", &file(gates, dorm), "unreliability");
    assert!(warned("T csp A M; M or B C", "").contains("not that of B, C"));
    assert_eq!(warned("T csp A M; M or B C", "dorm=0"), "");
    assert!(warned("T hsp A B C", "dorm=0").contains("hot only with `dorm=1`"));
    assert!(warned("T wsp A B C", "dorm=30").contains("ages faster"));
    assert!(warned("T 2of3 A A B", "").contains("two votes"));

    let drawn = ask(
        "fault-tree",
        &file("T and B C; D pdep=0.3 A B C", ""),
        "diagram",
    );
    assert!(format!("{drawn:?}").contains("← A (0.3)"));
}
