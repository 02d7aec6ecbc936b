//! Dynamic fault trees, side by side with Storm.

use crate::peers::{corpus, geometric_mean};
use crate::support::*;
use crate::{at_most, best};
use std::process::Command;

/// Either tool is stopped after this many seconds, which then count as its time.
const PATIENCE: f64 = 10.0;
/// A tree counts if Storm needs more seconds than this.
const LEAST: f64 = 1.0;
/// The status with which `timeout` says that it stopped its command.
const STOPPED: i32 = 124;

struct Answer {
    value: Option<f64>,
    seconds: f64,
}

fn patiently(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new("timeout");
    command.arg(PATIENCE.to_string()).arg(program);
    command
}

/// `None` if Storm refuses the tree in this mode.
fn storm(file: &str, mode: &str) -> Option<Answer> {
    let python = std::env::var("PEERS_PYTHON").unwrap_or("python3".to_owned());
    let output = Output::of(patiently(python).args([
        &format!("{ROOT}/benches/peers.py"),
        "storm-tree",
        file,
        mode,
    ]));
    let mut numbers = output.stdout.lines().rev().map(|line| line.parse().ok());
    match output.status {
        0 => Some(Answer {
            seconds: numbers.next()??,
            value: numbers.next()?,
        }),
        STOPPED => Some(Answer {
            value: None,
            seconds: PATIENCE,
        }),
        _ => None,
    }
}

fn ours(file: &str) -> Answer {
    let mut command = patiently(env!("CARGO_BIN_EXE_dependlab"));
    command.args([
        "eval",
        "fault-tree",
        &format!("file={file}"),
        "time=1",
        "-m",
        "unreliability",
        "--format",
        "csv",
    ]);
    match Output::of(&mut command).stdout.lines().last() {
        Some(value) => Answer {
            value: value.parse().ok(),
            seconds: best(&command).seconds,
        },
        None => Answer {
            value: None,
            seconds: PATIENCE,
        },
    }
}

pub fn trees() {
    let Some(folder) = std::env::var("TREES")
        .ok()
        .filter(|folder| !folder.is_empty())
        .or_else(|| corpus("galileo"))
    else {
        return;
    };
    let mut ratios = Vec::new();
    for path in files_under(folder.as_ref())
        .iter()
        .filter(|path| path.extension().is_some_and(|ending| ending == "dft"))
    {
        let file = path.display().to_string();
        let with_modules = storm(&file, "modules");
        if with_modules
            .as_ref()
            .is_some_and(|answer| answer.seconds < LEAST)
        {
            continue;
        }
        let quicker = with_modules
            .into_iter()
            .chain(storm(&file, "whole"))
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let Some(storm) = quicker.filter(|answer| answer.seconds >= LEAST) else {
            continue;
        };
        let ours = ours(&file);
        println!(
            "       {:24} {:.3} s for {:?}; Storm {:.3} s for {:?}",
            path.file_name().unwrap().display().to_string(),
            ours.seconds,
            ours.value,
            storm.seconds,
            storm.value
        );
        ratios.push(ours.seconds / storm.seconds);
    }
    at_most(
        &format!(
            "time over Storm's on {} trees, geometric mean",
            ratios.len()
        ),
        geometric_mean(&ratios),
        0.5,
    );
}
