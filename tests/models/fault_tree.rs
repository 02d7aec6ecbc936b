//! Fault trees from a file. `math/logic.rs` tests the solver, and `formats/open_psa.rs` the reader.

use crate::support::*;

#[test]
fn an_open_psa_file_is_read_and_swept() {
    let pumps =
        |q: f64| 1.0 - (1.0 - 0.1 * q) * (1.0 - 3.0 * (0.9 * q).powi(2) + 2.0 * (0.9 * q).powi(3));
    let (lab, text) = (
        Lab::new(),
        std::fs::read_to_string(data("plant.xml")).unwrap(),
    );
    for saved in encodings(&text) {
        let settings = format!("file={} ; time=100", lab.write("plant.xml", saved));
        close(
            number("fault-tree", &settings, "probability"),
            1.0 - (1.0 - pumps(1.0 - (-0.1f64).exp())) * (-0.002f64).exp(),
            1e-12,
        );
        close(
            number(
                "fault-tree",
                &format!("{settings} ; lambda=0 ; tested=0 ; winter=true"),
                "probability",
            ),
            1.0 - (-0.01f64).exp(),
            1e-12,
        );
    }
    let mistakes = [
        (
            "<gate name=\"pumps\"/>",
            "<gate name=\"pump\"/>",
            "plant.xml:5: the gate `pump` is not defined",
        ),
        (
            "<basic-event name=\"C\"/></atleast>",
            "<gate name=\"top\"/></atleast>",
            "cycle",
        ),
        (
            "<model-data>",
            "<define-plant name=\"t\"/><model-data>",
            "plant.xml:13: <define-plant> is not supported",
        ),
        ("value=\"0.1\"", "value=\"20\"", "outside [0, 1]"),
        (
            "<opsa-mef>",
            "<!DOCTYPE a [<!ENTITY x SYSTEM \"plant.xml\">]><opsa-mef>",
            "entities are not expanded",
        ),
        ("<or>", &"<or>".repeat(100_000), "limit"),
    ];
    for (old, new, message) in mistakes {
        refused(
            "fault-tree",
            &format!(
                "file={} ; time=100",
                lab.write("plant.xml", text.replace(old, new))
            ),
            "probability",
            &[message],
        );
    }
    refused(
        "fault-tree",
        &format!("file={} ; time=1 ; max_nodes=3", data("plant.xml")),
        "probability",
        &["limit of 3 nodes"],
    );
    assert_eq!(
        Output::of(&mut lab.command(&[
            "eval",
            "fault-tree",
            &format!("file={}", data("plant.xml")),
            "time=1,2",
            "lambda=1,2",
            "-m",
            "probability",
            "-v"
        ]))
        .logged("modules")
        .len(),
        1
    );
}
