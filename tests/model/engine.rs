//! The library: engines, their warnings and their cancelling.

use crate::support::*;
use dependlab::Engine;
use std::sync::mpsc::{Receiver, channel};

#[test]
fn evaluate_passes_its_warnings_on() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt()
        .with_writer(log.reopen().unwrap())
        .finish();
    tracing::subscriber::with_default(subscriber, || {
        row(
            "replication",
            "n=3 ; f=1 ; method=simulation ; precision=1e-3 ; runs=500",
            "mttf",
        )
    });
    assert!(
        std::fs::read_to_string(log.path())
            .unwrap()
            .contains("the precision of 0.001 was not reached")
    );
}

/// An engine, and the warnings that it has given.
fn listening(threads: usize) -> (Engine, Receiver<String>) {
    let (sender, warnings) = channel();
    let engine = Engine::new(threads).unwrap();
    (
        engine.on_warning(move |warning| _ = sender.send(warning.to_owned())),
        warnings,
    )
}

const SHORT_OF_RUNS: [&str; 5] = [
    "n=3",
    "f=1",
    "method=simulation",
    "precision=0.001",
    "max_runs=500",
];

#[test]
fn two_engines_give_the_same_rows_and_share_nothing() {
    let (first, first_warnings) = listening(1);
    let (second, second_warnings) = listening(3);
    let rows = first
        .evaluate("replication", &SHORT_OF_RUNS, &["mttf"], 7)
        .unwrap();
    assert_eq!(first_warnings.try_iter().count(), 1);
    assert_eq!(second_warnings.try_iter().count(), 0);

    first.cancel();
    assert!(
        first
            .evaluate("replication", &SHORT_OF_RUNS, &["mttf"], 7)
            .is_err()
    );
    assert_eq!(
        second
            .evaluate("replication", &SHORT_OF_RUNS, &["mttf"], 7)
            .unwrap(),
        rows
    );
    assert_eq!(second_warnings.try_iter().count(), 1);
}

#[test]
fn cancelling_ends_a_simulation_that_would_take_days() {
    let engine = Engine::new(2).unwrap();
    let handle = engine.clone();
    std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(200));
        handle.cancel();
    });
    let settings = ["n=3", "f=1", "method=simulation", "runs=1e12"];
    let error = engine
        .evaluate("replication", &settings, &["mttf"], 0)
        .unwrap_err();
    assert!(error.to_string().contains("cancelled"), "{error}");
}

#[test]
fn a_chain_from_the_cache_comes_with_its_warnings_and_follows_its_constants() {
    let lab = Lab::new();
    let model = "ctmc const int N; const double T;
        module m x: [0..N]; [] x < N -> pow(10, -3) : (x' = x + 1); endmodule";
    let file = format!("file={}", lab.write("m.sm", model));
    let (engine, warnings) = listening(2);
    for (size, states) in [("N=2", 3), ("N=2", 3), ("N=5", 6)] {
        let rows = engine
            .evaluate("markov", &[&file, size], &["states"], 0)
            .unwrap();
        assert_eq!(rows[0]["states"], states);
        let warnings: Vec<_> = warnings.try_iter().collect();
        assert!(
            warnings.len() == 2 && warnings[1].contains("deadlock"),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_file_with_the_content_of_an_earlier_one_is_named_in_its_own_warnings() {
    let chain = "ctmc module m x: [0..1]; [] x = 0 -> 1 : (x' = 1); endmodule";
    let net = r#"<project name="p" version="121"><gspn name="net">
        <nodes><place name="Up" marking="3"/><transition name="f" type="EXP" delay="2*#Up"/></nodes>
        <edges><arc tail="Up" head="f" kind="INPUT"/></edges></gspn></project>"#;
    let lab = Lab::new();
    let (engine, warnings) = listening(1);
    for (model, content) in [("markov", chain), ("net", net)] {
        for name in ["first.txt", "second.txt"] {
            let file = format!("file={}", lab.write(name, content));
            engine.evaluate(model, &[&file], &["states"], 0).unwrap();
            let warnings: String = warnings.try_iter().collect();
            assert!(warnings.contains(name), "{model}: {warnings}");
        }
    }
}
