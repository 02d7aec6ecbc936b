//! Countermeasures on gates and their counters, from ADTool and from the manifest.

use crate::support::*;

fn ledger(more: &str) -> String {
    format!("file={}{more}", data("ledger.xml"))
}

/// The chance of success in that file, if the second factor is passed with this one.
fn success(past: f64) -> f64 {
    0.5 * (1.0 - (1.0 - 0.8 * past) * (1.0 - 0.2))
}

#[test]
fn a_node_holds_unless_its_counter_does() {
    let stolen = 0.4 * (1.0 - 0.5);
    let chance = |more| number("attack-tree", &ledger(more), "probability");
    close(chance(""), success(1.0 - 0.9 * (1.0 - stolen)), 1e-12);
    close(chance(" ; removed=Locker"), success(1.0 - 0.9 * 0.6), 1e-12);
    close(chance(" ; removed=all"), success(1.0), 1e-12);
    close(
        chance(" ; countermeasures={Enrolment: {}, Locker: {effectiveness: 1}}"),
        success(0.1),
        1e-12,
    );
    close(
        chance(" ; removed=all ; leaves={Phish: {probability: 1}}"),
        2.0 * success(1.0),
        1e-12,
    );
}

#[test]
fn a_defence_that_never_fails_must_be_countered() {
    let sure =
        " ; countermeasures={Enrolment: {effectiveness: 1}} ; leaves={Phish: {probability: 1}}";
    let found = row(
        "attack-tree",
        &ledger(&format!("{sure} ; removed=Locker")),
        "cheapest_cost, cheapest_attack",
    );
    assert_eq!(float(&found["cheapest_cost"]), 41.0);
    assert_eq!(found["cheapest_attack"], "Phish, Connect, Steal token");
    assert!(
        warnings("attack-tree", &ledger(""), "fastest_time")
            .contains("the time is taken as 0 for Phish")
    );
}

#[test]
fn a_manifest_says_the_same() {
    let tree = "gates={goal: outside or (phish and bribe), outside: phish and connect} ; deployed=[factor, locker] ; \
        leaves={phish: {probability: 0.5}, connect: {probability: 0.8, time: 2}, bribe: {probability: 0.2, time: 9}, steal: {probability: 0.4}} ; \
        countermeasures={factor: {against: outside, effectiveness: 0.9, added_time: 5, countered_by: steal}, locker: {against: steal, effectiveness: 0.5, added_time: 1}}";
    close(
        number("attack-tree", tree, "probability"),
        number("attack-tree", &ledger(""), "probability"),
        1e-12,
    );
    assert_eq!(number("attack-tree", tree, "fastest_time"), 3.0);
}

#[test]
fn a_file_is_read_however_it_is_saved() {
    let (lab, expected) = (
        Lab::new(),
        number("attack-tree", &ledger(""), "probability"),
    );
    for bytes in encodings(&std::fs::read_to_string(data("ledger.xml")).unwrap()) {
        assert_eq!(
            number(
                "attack-tree",
                &format!("file={}", lab.write("t.xml", bytes)),
                "probability"
            ),
            expected
        );
    }
}

#[test]
fn slips_are_reported() {
    let (lab, text) = (
        Lab::new(),
        std::fs::read_to_string(data("ledger.xml")).unwrap(),
    );
    for (old, new, parts) in [
        (">0.5<", ">0.6<", ["t.xml:", "two values"]),
        (">0.8<", ">80<", ["t.xml:14", "not a probability"]),
        ("\"conjunctive", "\"conjuntive", ["t.xml:5", "conjunctive"]),
        ("<label>Bribe</label>", "", ["t.xml:", "needs a <label>"]),
    ] {
        let file = lab.write("t.xml", text.replacen(old, new, 1));
        refused(
            "attack-tree",
            &format!("file={file}"),
            "probability",
            &parts,
        );
    }
    for (setting, part) in [
        ("removed=Loker", "Locker"),
        ("deployed=Locker", "`removed`"),
        ("leaves={Fish: {}}", "unknown leaf"),
    ] {
        refused(
            "attack-tree",
            &ledger(&format!(" ; {setting}")),
            "probability",
            &[part],
        );
    }
}

#[test]
fn a_defence_with_no_value_is_warned_of_and_a_refined_one_is_named() {
    let lab = Lab::new();
    let node = |role: &str, label: &str, inner: &str| {
        format!(
            "<node refinement='disjunctive' switchRole='{role}'><label>{label}</label>{inner}</node>"
        )
    };
    let tree = node(
        "no",
        "Enter",
        &node("yes", "Guard", &node("no", "Lock", "")),
    );
    let file = format!(
        "file={}",
        lab.write("a.xml", format!("<adtree>{tree}</adtree>"))
    );
    let warned = |more: &str| warnings("attack-tree", &format!("{file}{more}"), "probability");
    assert!(warned("").contains("effectiveness is taken as 1 for Lock"));
    assert!(!warned(" ; countermeasures={Lock: {effectiveness: 1}}").contains("effectiveness"));
    refused(
        "attack-tree",
        &format!("{file} ; removed=Guard"),
        "probability",
        &["is refined"],
    );
}
