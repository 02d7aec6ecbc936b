//! Side by side with SCRAM and Storm, on the public corpus.

use crate::support::*;
use crate::{at_most, best, once};
use std::io::BufRead;
use std::process::{Command, Stdio};
use std::time::Instant;

/// SCRAM is stopped after this many seconds, which then count as its time.
const PATIENCE: &str = "60";

pub fn corpus(path: &str) -> Option<String> {
    let found = std::env::var("CORPUS")
        .ok()
        .filter(|corpus| !corpus.is_empty())
        .and_then(|corpus| std::path::Path::new(&corpus).join(path).canonicalize().ok());
    if found.is_none() {
        println!("left out: this needs CORPUS, with {path} in it");
    }
    found.map(|path| path.display().to_string())
}

pub fn python(lab: &Lab) -> Command {
    let mut python = Command::new(std::env::var("PEERS_PYTHON").unwrap_or("python3".to_owned()));
    python.current_dir(&lab.root);
    python
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// SCRAM's time up to the line that gives the count. After it, SCRAM would write out every cut set.
fn scram_count(file: &str) -> f64 {
    let (mut command, started) = (Command::new("timeout"), Instant::now());
    let mut child = command
        .args([
            PATIENCE,
            "scram",
            "--bdd",
            "-l",
            "1000",
            "--verbosity",
            "4",
            file,
        ])
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    std::io::BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map_while(Result::ok)
        .find(|line| line.contains("# of products:"));
    let seconds = started.elapsed().as_secs_f64();
    Output::of(Command::new("kill").arg(child.id().to_string()));
    child.wait().unwrap();
    seconds
}

pub fn fault_trees() {
    let Some(folder) = corpus("open-psa") else {
        return;
    };
    if Command::new("scram").arg("--version").output().is_err() {
        return println!("left out: this needs scram");
    }
    let (lab, mut probabilities, mut counts) = (Lab::new(), Vec::new(), Vec::new());
    for case in csv_rows(format!("{folder}/cases.csv"))
        .iter()
        .filter(|case| case["set"] == "aralia" && !case["probability"].is_empty())
    {
        let file = format!("{folder}/{}", case["file"]);
        let ours = |measure| {
            best(&lab.command(&["eval", "fault-tree", &format!("file={file}"), "-m", measure]))
                .seconds
        };
        if case["cut_set_count"].is_empty() {
            at_most(
                &format!("seconds for {}, which SCRAM does not finish", case["file"]),
                ours("probability"),
                60.0,
            );
            continue;
        }
        let seconds = [
            ours("probability"),
            best(Command::new("scram").args(["--bdd", "--probability", "true", "-l", "1", &file]))
                .seconds,
            ours("cut_set_count"),
            scram_count(&file),
        ];
        println!(
            "       {:14} probability {:.3} s, SCRAM {:.3} s; count {:.3} s, SCRAM {:.3} s",
            case["file"], seconds[0], seconds[1], seconds[2], seconds[3]
        );
        probabilities.push(seconds[0] / seconds[1]);
        counts.push(seconds[2] / seconds[3]);
    }
    at_most(
        "probability over SCRAM's time, geometric mean",
        geometric_mean(&probabilities),
        0.5,
    );
    at_most(
        "and on the worst tree",
        probabilities.iter().copied().fold(0.0, f64::max),
        2.0,
    );
    at_most(
        "cut-set count over SCRAM's time, geometric mean",
        geometric_mean(&counts),
        0.25,
    );
}

pub fn bounds() {
    let Some(file) = corpus("open-psa/nus9601.xml") else {
        return;
    };
    let cost = once(&Lab::new().command(&[
        "eval",
        "fault-tree",
        &format!("file={file}"),
        "-m",
        "probability_bounds",
    ]));
    println!("{}", cost.output.stdout);
    at_most("seconds for the bounds of nus9601", cost.seconds, 60.0);
    at_most("megabytes", cost.megabytes, 2000.0);
}

/// Our time and our memory for a PRISM file, each over Storm's.
fn beside_storm(file: &str, constants: &str, property: &str) -> (f64, f64) {
    let lab = Lab::new();
    let mut command = lab.command(&[
        "eval",
        "markov",
        &format!("file={file}"),
        &format!("property={property}"),
    ]);
    let ours = best(
        command
            .args(constants.split_terminator(','))
            .args(["-m", "value"]),
    );
    let storm = once(python(&lab).args([
        &format!("{ROOT}/benches/peers.py"),
        "storm",
        file,
        constants,
        property,
    ]));
    let values = [
        ours.output.stdout.lines().last(),
        storm.output.stdout.lines().nth_back(1),
    ]
    .map(|line| line.unwrap().trim().to_owned());
    let seconds: f64 = storm.output.stdout.lines().last().unwrap().parse().unwrap();
    let name = file.rsplit('/').next().unwrap();
    println!(
        "       {name:18} {constants:24} {:.3} s, {:.0} MB; Storm {seconds:.3} s, {:.0} MB; {values:?}",
        ours.seconds, ours.megabytes, storm.megabytes
    );
    (ours.seconds / seconds, ours.megabytes / storm.megabytes)
}

fn report(ratios: impl Iterator<Item = (f64, f64)>) {
    let (times, memories): (Vec<_>, Vec<_>) = ratios.unzip();
    at_most(
        "time over Storm's, geometric mean",
        geometric_mean(&times),
        0.5,
    );
    at_most(
        "memory over Storm's, in the worst case",
        memories.into_iter().fold(0.0, f64::max),
        1.0,
    );
}

pub fn markov() {
    let Some(folder) = corpus("prism") else {
        return;
    };
    let cases = csv_rows(format!("{folder}/cases.csv"));
    let large = cases
        .iter()
        .filter(|case| case["states"].parse::<u32>().unwrap() > 10_000);
    report(large.map(|case| {
        beside_storm(
            &format!("{folder}/{}", case["file"]),
            &case["constants"],
            &case["property"],
        )
    }));
}

/// From the PRISM Benchmark Suite: each family's smallest model of over 100,000 states, with all its
/// numeric properties.
pub fn decisions() {
    let Some(suite) = std::env::var("SUITE")
        .ok()
        .filter(|suite| !suite.is_empty())
    else {
        return println!("left out: this needs SUITE");
    };
    let mut files = files_under(format!("{suite}/models/mdps").as_ref());
    files.sort();
    let properties = files
        .iter()
        .filter(|file| file.extension().is_some_and(|ending| ending == "pctl"));
    report(properties.filter_map(|file| {
        let text = std::fs::read_to_string(file).unwrap();
        let property = text.lines().find(|line| line.contains("=?"))?;
        let states = |model: &std::collections::HashMap<String, String>| {
            model["states"].parse::<u64>().unwrap_or(0)
        };
        let model = csv_rows(file.with_file_name("models.csv"))
            .into_iter()
            .filter(|model| states(model) > 100_000)
            .min_by_key(states)?;
        Some(beside_storm(
            &file
                .with_file_name(&model["model_file"])
                .display()
                .to_string(),
            &model["model_consts"],
            property,
        ))
    }));
}
