//! Event trees, against brute force and sums worked out on paper.

use crate::support::*;
use std::collections::BTreeMap;

fn sequences(settings: &str) -> BTreeMap<String, f64> {
    let rows = ask("event-tree", settings, "sequences").unwrap();
    let named = rows.iter().map(|row| {
        (
            row["sequence"].as_str().unwrap().to_owned(),
            float(&row["probability"]),
        )
    });
    named.collect()
}

#[test]
fn random_trees_with_shared_events_agree_with_brute_force() {
    const EVENTS: usize = 6;
    let mut random = Dice::new(19);
    for _ in 0..30 {
        let chances: Vec<_> = (0..EVENTS).map(|_| random.uniform()).collect();
        let count = 1 + random.below(5);
        // A target past the last branch is a sequence. Each branch leads to the next, so all are reached.
        let forks: Vec<_> = (0..count)
            .map(|branch| {
                let mut next = [branch + 1, branch + 1 + random.below(5)];
                next.rotate_left(random.below(2));
                ([(); 3].map(|()| random.below(EVENTS)), next)
            })
            .collect();
        let mut expected = BTreeMap::new();
        for state in 0..1 << EVENTS {
            let occurs = |event: usize| state >> event & 1 == 1;
            let mut at = 0;
            while let Some(&([a, b, c], next)) = forks.get(at) {
                at = next[usize::from(occurs(a) || occurs(b) && !occurs(c))];
            }
            let weight = |event| {
                if occurs(event) {
                    chances[event]
                } else {
                    1.0 - chances[event]
                }
            };
            *expected.entry(format!("n{at}")).or_insert(0.0) +=
                (0..EVENTS).map(weight).product::<f64>();
        }
        let branch = |(own, ([a, b, c], [success, failure])): (
            usize,
            &([usize; 3], [usize; 2]),
        )| {
            format!(
                "n{own}: {{fails: e{a} or (e{b} and not e{c}), success: n{success}, failure: n{failure}}}"
            )
        };
        let branches: Vec<_> = forks.iter().enumerate().map(branch).collect();
        let events: Vec<_> = (0..EVENTS)
            .map(|event| format!("e{event}: {}", chances[event]))
            .collect();
        let found = sequences(&format!(
            "branches={{{}}} ; events={{{}}}",
            branches.join(", "),
            events.join(", ")
        ));
        assert!(expected.keys().all(|name| found.contains_key(name)));
        for (name, probability) in found {
            close(
                probability,
                expected.get(&name).copied().unwrap_or(0.0),
                1e-13,
            );
        }
    }
}

#[test]
fn a_common_cause_spans_two_functions() {
    let tree = "branches={one: {fails: a, success: fine, failure: two}, two: {fails: b, success: late, failure: lost}} ; \
        events={a: 0.1, b: 0.1} ; common_causes={g: {members: [a, b], beta: 0.2}}";
    let of = |outcome: &str| {
        number(
            "event-tree",
            &format!("{tree} ; outcome={outcome}"),
            "probability",
        )
    };
    close(of("lost"), 0.02 + 0.98 * 0.08 * 0.08, 1e-14);
    close(of("[late, lost]"), 1.0 - 0.98 * 0.92, 1e-14);
}

#[test]
fn names_that_miss_their_mark_are_warned_of() {
    let warned = |rest: &str| {
        let branches = "branches={p: {fails: a, success: spare, failure: spar}, spare: {fails: b, success: safe, failure: melt}}";
        warnings("event-tree", &format!("{branches} ; {rest}"), "sequences")
    };
    let both = warned("events={a: 0.1, b: 0.1} ; a=0.5");
    assert!(
        both.contains("did you mean the branch `spare`")
            && both.contains("this `a` does not change"),
        "{both}"
    );
    assert!(!warned("events={a: a, b: 0.1} ; a=0.5").contains("does not change"));
}

#[test]
fn slips_in_branches_are_refused() {
    for (branches, message) in [
        (
            "a: {fails: e, success: ok, failure: bb}, b: {fails: e, success: ok, failure: bad}",
            "no path leads to the branch `b`",
        ),
        (
            "a: {fails: e, success: bda, failure: a}",
            "leads back to itself",
        ),
        ("a: {fails: e, success: ok}", "`failure`"),
        (
            "a: {fails: e, success: ok, failure: bad}",
            "unknown sequence `bda`",
        ),
    ] {
        refused(
            "event-tree",
            &format!("branches={{{branches}}} ; events={{e: 0.1}} ; outcome=bda"),
            "probability",
            &[message],
        );
    }
}

/// A fire comes 3 times a year. If `a` fails, a second tree asks for `b`, and for `a` again unless
/// the house event is set, as a rule does for a fire.
const LINKED: &str = r#"<opsa-mef>
<define-initiating-event name="fire" event-tree="first"/>
<define-initiating-event name="flood" event-tree="first"/>
<define-rule name="start"><if><test-initiating-event name="fire"/><block>
  <collect-expression><parameter name="fires"/></collect-expression>
  <set-house-event name="h"><constant value="true"/></set-house-event></block></if></define-rule>
<define-event-tree name="first"><define-functional-event name="F"/>
  <define-sequence name="fine"/><define-sequence name="on"><event-tree name="second"/></define-sequence>
  <initial-state><rule name="start"/><fork functional-event="F">
    <path state="up"><collect-formula><not><basic-event name="a"/></not></collect-formula><sequence name="fine"/></path>
    <path state="down"><collect-formula><basic-event name="a"/></collect-formula><sequence name="on"/></path>
  </fork></initial-state></define-event-tree>
<define-event-tree name="second"><define-functional-event name="G"/><define-sequence name="lost"/>
  <define-branch name="ask"><if><test-functional-event name="G" state="down"/>
    <collect-formula><gate name="g"/></collect-formula>
    <collect-formula><not><gate name="g"/></not></collect-formula></if><sequence name="fine"/></define-branch>
  <initial-state><fork functional-event="G">
    <path state="up"><branch name="ask"/></path>
    <path state="down"><collect-formula><gate name="g"/></collect-formula><sequence name="lost"/></path>
  </fork></initial-state></define-event-tree>
<define-fault-tree name="t"><define-gate name="g"><or><basic-event name="b"/>
  <and><basic-event name="a"/><not><house-event name="h"/></not></and></or></define-gate></define-fault-tree>
<model-data><define-house-event name="h"/>
  <define-parameter name="fires"><float value="3"/></define-parameter>
  <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  <define-basic-event name="b"><float value="0.2"/></define-basic-event></model-data>
</opsa-mef>"#;

#[test]
fn a_file_has_links_rules_tests_and_house_events() {
    let lab = Lab::new();
    let file = lab.write("m.xml", LINKED);
    let fire = sequences(&format!("file={file} ; initiator=fire ; fires=5"));
    close(fire["lost"], 5.0 * 0.1 * 0.2, 1e-14);
    close(fire["fine"], 5.0 * 0.98, 1e-14);
    let flood = sequences(&format!("file={file} ; initiator=flood"));
    close(flood["lost"], 0.1, 1e-14);
    close(flood["fine"], 0.9, 1e-14);
    assert_eq!(
        warnings("event-tree", &format!("file={file}"), "sequences"),
        ""
    );
    refused(
        "event-tree",
        &format!("file={file} ; outcome=lost"),
        "probability",
        &["fire, flood", "`initiator`"],
    );
}

#[test]
fn slips_in_a_file_are_reported() {
    let lab = Lab::new();
    let with =
        |old: &str, new: &str| format!("file={}", lab.write("m.xml", LINKED.replacen(old, new, 1)));
    for (old, new, message) in [
        (
            r#"<event-tree name="second"/>"#,
            r#"<event-tree name="first"/>"#,
            "leads back to itself",
        ),
        (
            "<block>",
            r#"<block><rule name="start"/>"#,
            "leads back to itself",
        ),
        (
            "<block>",
            r#"<block><event-tree name="second"/>"#,
            "only a sequence can link",
        ),
        (
            r#"<sequence name="lost"/>"#,
            r#"<sequence name="lots"/>"#,
            "`lots` is not defined",
        ),
        (r#"<sequence name="lost"/>"#, "", "must end with"),
        (
            r#"<path state="down">"#,
            r#"<path state="up">"#,
            "`up` twice",
        ),
        (r#"value="3""#, r#"value="-3""#, "≥ 0"),
        (
            r#"<basic-event name="b"/>"#,
            r#"<gate name="c"/>"#,
            "`c` is not defined",
        ),
    ] {
        refused(
            "event-tree",
            &with(old, new),
            "sequences",
            &[message, "m.xml:"],
        );
    }
    let vain = with(r#"name="G" state="down""#, r#"name="G" state="dwon""#);
    assert!(warnings("event-tree", &vain, "sequences").contains("never true"));
    let bare = with(
        r#"<collect-formula><not><basic-event name="a"/></not></collect-formula>"#,
        "",
    );
    assert!(
        warnings("event-tree", &bare, "sequences").contains("`flood` overlap, and add up to 1.1")
    );
}
