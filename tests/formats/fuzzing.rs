//! Mutates sound inputs and feeds them to each parser, which must answer or refuse, and never panic
//! or hang.
//!
//! `make test` tries a fixed few hundred. `make fuzz` goes on for `FUZZ_SECONDS` each. An input that brings a new
//! message is kept for further mutation, which steers the search. `make fuzz-readers` steers by
//! coverage.

#[path = "../fuzz/readers.rs"]
mod readers;

use crate::support::*;
use readers::outcome;
use std::collections::HashSet;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "0", "-1", "1e308", "1e-320", "inf", "2147483648", "0.5", "\"", "'", "(", ")", "[", "]", "{", "}", ",", ";", ":", "\n", " ",
    "\t", "é", "∞", "&a ", "*a", "<", ">", "/", "=", "..", "true", "missing", "[]", "{}", "-", "!", "?", "#", "e", "\\",
];

fn mutate(dice: &mut Dice, text: &str, other: &str) -> String {
    let words = |text: &str| {
        text.split_inclusive(|c: char| !c.is_alphanumeric())
            .flat_map(|word| {
                <[_; 2]>::from(word.split_at(word.char_indices().last().map_or(0, |last| last.0)))
            })
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let (mut parts, donors) = (words(text), words(other));
    for _ in 0..1 + dice.below(3) {
        let (start, from) = (dice.below(parts.len() + 1), dice.below(donors.len().max(1)));
        let end = parts.len().min(start + dice.pick(&[0, 1, 1, 1, 3, 12]));
        let new = match dice.below(3) {
            0 => Vec::new(),
            1 => vec![dice.pick(PIECES).to_owned()],
            _ => donors[from..donors.len().min(from + dice.pick(&[1, 1, 4, 15]))].to_vec(),
        };
        parts.splice(start..end, new);
    }
    parts.concat()
}

/// How long an attempt may take before it counts as a hang. Sound ones take milliseconds.
const PATIENCE: Duration = Duration::from_secs(60);

/// The exit status with which `timeout` says that it stopped the program.
const TIMED_OUT: i32 = 124;

/// What `attempt` gives for `input`, or how it failed to answer.
fn watched(
    attempt: fn(&Lab, &str) -> String,
    input: &str,
    patience: Duration,
) -> Result<String, &'static str> {
    let ((sender, receiver), input) = (std::sync::mpsc::channel(), input.to_owned());
    std::thread::spawn(move || sender.send(attempt(&Lab::new(), &input)));
    receiver.recv_timeout(patience).map_err(|problem| {
        if problem == RecvTimeoutError::Timeout {
            "hung"
        } else {
            "panicked"
        }
    })
}

#[test]
fn a_hang_and_a_panic_are_finds() {
    let hang = |_: &Lab, _: &str| loop {
        std::thread::park();
    };
    assert_eq!(watched(hang, "", Duration::from_millis(10)), Err("hung"));
    assert_eq!(
        watched(|_, _| panic!("on purpose"), "", PATIENCE),
        Err("panicked")
    );
}

fn fuzz(name: &str, mut inputs: Vec<String>, attempt: fn(&Lab, &str) -> String) {
    let seconds: u64 = std::env::var("FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let (started, mut dice, mut seen, mut tried) =
        (Instant::now(), Dice::new(seconds), HashSet::new(), 0);
    let sound = inputs.len();
    while tried < 300 || started.elapsed() < Duration::from_secs(seconds) {
        let among = dice.pick(&[sound, inputs.len()]);
        let (first, second) = (dice.below(among), dice.below(inputs.len()));
        let input = mutate(&mut dice, &inputs[first], &inputs[second]);
        let outcome = watched(attempt, &input, PATIENCE)
            .unwrap_or_else(|failure| panic!("{name} {failure} on:\n{input}"));
        let gist: String = outcome
            .split('`')
            .step_by(2)
            .flat_map(str::chars)
            .filter(char::is_ascii_alphabetic)
            .collect();
        if seen.insert(gist) && input.len() < 5000 {
            inputs.push(input);
        }
        tried += 1;
    }
    println!("{name}: {tried} inputs, {} kinds of outcome", seen.len());
    assert!(seen.len() > 5);
}

fn texts(names: &[&str]) -> Vec<String> {
    names
        .iter()
        .map(|name| std::fs::read_to_string(data(name)).unwrap())
        .collect()
}

#[test]
fn expressions() {
    let sound = [
        "if(n > 2 and not f == 0, [1, 2][0], -2^0.5) + sum([1, 2] * 3)",
        "root(reliability(n=2) - 0.5, time, 0, 9) % round(choose(5, 2), 1)",
        "model(lifetime, hazard, time=2, lifetime=cdf(t / 5)) < model(lifetime, mttf, lifetime=erlang(shape=2, rate=1))",
    ];
    fuzz("expressions", sound.map(String::from).into(), |_, text| {
        outcome("replication", &["n=3", "f=1", "time=1"], text)
    });
}

#[test]
fn manifests() {
    let examples = files_under(&std::path::Path::new(ROOT).join("src/models"))
        .into_iter()
        .filter(|path| path.ends_with("example.yaml"));
    let examples: std::collections::BTreeSet<_> = examples
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    fuzz("manifests", examples.into_iter().collect(), |lab, text| {
        lab.write("experiments/a.yaml", text);
        let within = |seconds: u64, command: &str| {
            let arguments = [&seconds.to_string(), BINARY, command, "-j", "1"];
            Output::of(
                std::process::Command::new("timeout")
                    .args(arguments)
                    .current_dir(&lab.root),
            )
        };
        let mut output = within(2, "check");
        if output.status == TIMED_OUT {
            // A sound manifest may ask for days of work. Only `plan` saying so excuses it.
            let plan = within(20, "plan").is(0, &[]);
            if plan.stdout.contains("under a second") {
                output = within(30, "check");
            } else {
                return "long".to_owned();
            }
        }
        assert!(
            [0, 1, 2].contains(&output.status),
            "status {}: {}",
            output.status,
            output.stderr
        );
        output.stderr
    });
}

#[test]
fn logs() {
    let sound = [
        "title\nduration;failed\n1,5;yes\n2.000,5;no\n7;1\n",
        "start,end,failed\n13/02/2025 1:00 PM,14/02/2025,1\n2025-01-01T00:00+01:00,\"Feb 3, 2025 10:00Z\",1\n",
        "Hours Lower,Hours Upper,Status,Count,Entry\n0,5,Left,2,0\n5,10,Interval,3,1\n7,7,Failed,1,2\n9,,Right,4,0\n",
        "time inspected failed\nh - -\n5 30 1\n10 40 9\n15 35 20\nTotal 105 30\n",
        "engine,days,event\nA,3,Repair\nB,9,End\nA,7,Repair\nA,8,End\n",
        "duration\n1d 12h\n36:30:00+\n<2 h\nP2DT1H\n",
    ];
    fuzz("logs", sound.map(String::from).into(), |lab, text| {
        outcome(
            "lifetime",
            &[
                &format!(
                    "lifetime=fitted(\"{}\", [best, gamma, normal, loglogistic, mixture])",
                    lab.write("log", text)
                ),
                "time=2",
            ],
            "mttf, kaplan_meier, aic, b10",
        )
    });
}

#[test]
fn open_psa() {
    fuzz("Open-PSA", texts(&["plant.xml"]), |lab, text| {
        readers::open_psa(&lab.root, text.as_bytes())
    });
}

#[test]
fn galileo() {
    let tree = texts(&["pumps.dft"]).remove(0);
    let exponential = tree
        .replace(" phases=2", "")
        .replace("shape=2 rate", "lambda");
    fuzz("Galileo", vec![tree, exponential], |lab, text| {
        readers::galileo(&lab.root, text.as_bytes())
    });
}

#[test]
fn adtool() {
    fuzz("ADTool", texts(&["ledger.xml"]), |lab, text| {
        readers::adtool(&lab.root, text.as_bytes())
    });
}

#[test]
fn prism() {
    let properties = [
        "P=? [ a U[1,2] P>0.5 [ G<=3 !\"down\" ] ] + R{\"work\"}=? [ C<=lambda ]",
        "filter(max, R=? [ F x=0 ] + S=? [ x>N/2 ], \"init\")",
    ];
    let joined = texts(&["units.sm", "walk.pm"])
        .into_iter()
        .zip(properties)
        .map(|(model, property)| {
            format!(
                "{}@{property}",
                model
                    .replace("lambda;", "lambda=1;")
                    .replace("N;\nc", "N=5;\nc")
            )
        });
    fuzz("PRISM", joined.collect(), |lab, text| {
        readers::prism(&lab.root, text.as_bytes())
    });
}

#[test]
fn pnpro() {
    let net = texts(&["repair.PNPRO"])[0].replace(
        "<template name=\"N\" type=",
        "<constant name=\"N\" value=\"3\" consttype=",
    );
    fuzz("PNPRO", vec![net], |lab, text| {
        readers::pnpro(&lab.root, text.as_bytes())
    });
}
