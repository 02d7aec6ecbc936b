//! Samples, side by side with SCRAM and SALib.

use crate::peers::{corpus, geometric_mean, python};
use crate::support::*;
use crate::{at_most, best, once};
use std::f64::consts::PI;
use std::process::Command;
use std::time::Instant;

/// From small to large, among those that SCRAM samples within a few minutes.
const TREES: [&str; 5] = ["chinese", "das9205", "baobab2", "baobab1", "edf9205"];
const SEEDS: usize = 12;

pub fn trees() {
    let Some(folder) = corpus("open-psa") else {
        return;
    };
    if Command::new("scram").arg("--version").output().is_err() {
        return println!("left out: this needs scram");
    }
    let (lab, mut ratios) = (Lab::new(), Vec::new());
    for name in TREES {
        let tree = std::fs::read_to_string(format!("{folder}/{name}.xml")).unwrap();
        let plain = r#"<float value="0.01"/>"#;
        assert!(tree.contains(plain));
        let deviate = format!(
            r#"<lognormal-deviate>{plain}<float value="3"/><float value="0.95"/></lognormal-deviate>"#
        );
        let file = lab.write("tree.xml", tree.replace(plain, &deviate));
        let columns = "expected(probability), deviation(probability), quantile(probability, 0.05), quantile(probability, 0.95)";
        let ours = best(&lab.command(&[
            "eval",
            "fault-tree",
            "file=tree.xml",
            "samples=100000",
            "-m",
            columns,
        ]))
        .seconds;
        let options = "--bdd -l 1 --uncertainty true --num-trials 100000".split(' ');
        let scram = best(Command::new("scram").args(options).arg(&file)).seconds;
        println!("       {name:10} {ours:.3} s, SCRAM {scram:.3} s");
        ratios.push(ours / scram);
    }
    at_most(
        "100,000 samples over SCRAM's time, geometric mean",
        geometric_mean(&ratios),
        0.25,
    );
}

/// The root mean square error of Ishigami's first-order and total indices, which come input by input.
fn error(indices: &[f64]) -> f64 {
    let (first, second) = ((1.0 + 0.02 * PI.powi(4)).powi(2) / 2.0, 49.0 / 8.0);
    let joint = 0.08 * PI.powi(8) / 225.0;
    let known = [first, first + joint, second, second, 0.0, joint]
        .map(|part| part / (first + second + joint));
    let squares = indices
        .iter()
        .zip(known.iter().cycle())
        .map(|(found, known)| (found - known).powi(2));
    (squares.sum::<f64>() / indices.len() as f64).sqrt()
}

pub fn indices() {
    let lab = Lab::new();
    let ours = |samples: u32, seed: usize| {
        let samples = format!("samples={samples}");
        let settings = [
            "a~uniform(-pi, pi)",
            "b~uniform(-pi, pi)",
            "c~uniform(-pi, pi)",
            &samples,
        ];
        let indices = "sensitivity(sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a))";
        dependlab::evaluate("formula", &settings, &[indices], seed as u64).unwrap()
    };
    let error_of = |samples: u32| {
        let rows = (1..=SEEDS).flat_map(|seed| ours(samples, seed));
        let indices = rows.flat_map(|row| ["first_order", "total"].map(|name| float(&row[name])));
        error(&indices.collect::<Vec<_>>())
    };
    for samples in [1024, 16_384] {
        let arguments = [
            &format!("{ROOT}/benches/peers.py"),
            "salib",
            &samples.to_string(),
            &SEEDS.to_string(),
        ];
        let printed = once(python(&lab).args(arguments)).output.stdout;
        let mut numbers: Vec<f64> = printed
            .split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect();
        let (seconds, goal) = (numbers.pop().unwrap(), error(&numbers));
        let enough = (8..=24)
            .map(|power| 1 << power)
            .find(|&samples| error_of(samples) <= goal)
            .unwrap();
        // Both are timed as libraries, within a process that has started, by their best seed.
        let timed = |seed| {
            let started = Instant::now();
            ours(enough, seed);
            started.elapsed().as_secs_f64()
        };
        let own = (1..=SEEDS).map(timed).fold(f64::INFINITY, f64::min);
        let what = format!(
            "an error of {goal:.1e}: {enough} samples in {own:.4} s, over SALib's {samples} in {seconds:.4} s"
        );
        at_most(&what, own / seconds, 0.5);
    }
}
