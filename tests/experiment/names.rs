//! A file's names are kept apart from the model's, and a measure from a record's field.

use crate::support::*;

/// In the long run, x = 1 for the share c / (c + 1) of the time.
fn chain(lab: &Lab, constant: &str) -> String {
    let model = format!(
        "ctmc const double {constant}; module m x : [0..1]; [] x=0 -> {constant} : (x'=1); [] x=1 -> 1 : (x'=0); endmodule"
    );
    format!("file={} ; property=S=?[x=1]", lab.write("m.sm", model))
}

#[test]
fn an_open_constant_may_have_any_name_of_ours() {
    let lab = Lab::new();
    for name in [
        "value",
        "tolerance",
        "max_states",
        "up",
        "states",
        "initial",
        "transitions",
        "time",
        "mttf",
    ] {
        let settings = chain(&lab, name);
        refused(
            "markov",
            &settings,
            "value",
            &[&format!("the constant `{name}` is undefined")],
        );
        for key in [
            name.to_owned(),
            format!("file.{name}"),
            format!("constant.{name}"),
        ] {
            close(
                float(&row("markov", &format!("{settings} ; {key}=3"), "value")["value"]),
                0.75,
                1e-12,
            );
            close(
                number(
                    "markov",
                    &format!("{settings} ; {key}=3"),
                    &format!("value({key}=4)"),
                ),
                0.8,
                1e-12,
            );
            let rows = ask("markov", &format!("{settings} ; {key}=1,3"), "value").unwrap();
            let column = if key == "value" { "file.value" } else { &key };
            assert_eq!(
                (float(&rows[1][column]), float(&rows[1]["value"])),
                (3.0, 0.75),
                "{key}"
            );
        }
    }
    let limited = format!(
        "{} ; max_states=3 ; model.max_states=1",
        chain(&lab, "max_states")
    );
    refused("markov", &limited, "value", &["limit of 1 states"]);
    close(
        number(
            "markov",
            &format!("{} ; file.property=3", chain(&lab, "property")),
            "value",
        ),
        0.75,
        1e-12,
    );
}

#[test]
fn a_name_that_is_both_gets_a_warning_until_it_is_spelled_out() {
    let lab = Lab::new();
    let settings = chain(&lab, "value");
    assert!(warnings("markov", &format!("{settings} ; value=3"), "value").contains("`file.value`"));
    assert_eq!(
        warnings("markov", &format!("{settings} ; file.value=3"), "value"),
        ""
    );
}

#[test]
fn a_measure_is_never_taken_for_a_records_field() {
    let tree = "gates={top: a or b and c} ; events={a: 0.1, b: 0.2, c: 0.3}";
    for records in ["cut_sets", "importance"] {
        let columns = format!("total=probability, {records}, own={records}.probability");
        for row in ask("fault-tree", tree, &columns).unwrap() {
            close(float(&row["total"]), 0.154, 1e-12);
            assert_eq!(row["own"], row["probability"]);
        }
        assert!(
            warnings("fault-tree", tree, &columns)
                .contains(&format!("`{records}.probability` for the field"))
        );
        assert_eq!(
            warnings(
                "fault-tree",
                tree,
                &format!("total=model.probability, {records}")
            ),
            ""
        );
    }
}

#[test]
fn a_constant_that_the_file_fixes_is_never_taken_to_be_set() {
    let lab = Lab::new();
    let model = "ctmc const double time = 3; const T = 1; module m x : [0..1]; [] x=0 -> 1 : (x'=1); endmodule";
    let settings = format!(
        "file={} ; property=P=?[F<=time x=1]",
        lab.write("m.sm", model)
    );
    assert!(
        warnings("markov", &format!("{settings} ; time=1"), "value")
            .contains("keep their own `time`")
    );
    for key in ["T", "file.T", "file.time"] {
        refused(
            "markov",
            &format!("{settings} ; {key}=2"),
            "value",
            &["is defined in the file", "with no value"],
        );
    }
}

#[test]
fn a_thing_that_is_held_may_be_called_inf() {
    let steps = "a: {duration: exponential(rate=1), gains: Inf}, b: {requires: Inf, duration: exponential(rate=1), gains: z}";
    close(
        number(
            "attack-graph",
            &format!("steps={{{steps}}} ; goal=z"),
            "mttf",
        ),
        2.0,
        1e-12,
    );
}
