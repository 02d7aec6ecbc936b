//! Speed, through the real binary and beside other tools. Each line gives a figure and its goal.
//! See `make bench`.

#[path = "../../tests/support/mod.rs"]
mod support;

mod dynamic;
mod models;
mod own;
mod peers;
mod pipeline;
mod uncertainty;

use std::process::Command;
use std::time::Instant;
use support::{Lab, Output};

/// What a command cost.
pub struct Cost {
    seconds: f64,
    megabytes: f64,
    output: Output,
}

/// Runs a command once. GNU time reports its memory.
fn once(command: &Command) -> Cost {
    let mut timed = Command::new("time");
    timed
        .args(["-f", "kilobytes=%M"])
        .arg(command.get_program())
        .args(command.get_args());
    command
        .get_current_dir()
        .map(|folder| timed.current_dir(folder));
    let started = Instant::now();
    let output = Output::of(&mut timed).is(0, &[]);
    Cost {
        seconds: started.elapsed().as_secs_f64(),
        megabytes: output.logged("kilobytes")[0] / 1024.0,
        output,
    }
}

/// The fastest of five tries, or of as many as fit in five seconds.
fn best(command: &Command) -> Cost {
    let started = Instant::now();
    let tries = (0..5)
        .take_while(|&tried| tried == 0 || started.elapsed().as_secs() < 5)
        .map(|_| once(command));
    tries
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        .unwrap()
}

/// The cost of a command whose arguments are separated by spaces.
fn cost(lab: &Lab, arguments: &str) -> Cost {
    best(&lab.command(&arguments.split_whitespace().collect::<Vec<_>>()))
}

fn at_most(what: &str, figure: f64, goal: f64) {
    println!(
        "{:6} {what}: {figure:.4} (at most {goal})",
        if figure <= goal { "ok" } else { "MISSED" }
    );
}

fn at_least(what: &str, figure: f64, goal: f64) {
    println!(
        "{:6} {what}: {figure:.2} (at least {goal})",
        if figure >= goal { "ok" } else { "MISSED" }
    );
}

fn main() {
    let parts: [(&str, fn()); 19] = [
        ("replication", models::replication),
        ("logs", models::logs),
        ("protection", models::protection),
        ("nets", models::nets),
        ("replicas", models::replicas),
        ("rare", models::rare),
        ("grids", pipeline::grids),
        ("sweep", pipeline::sweep),
        ("saved", pipeline::saved),
        ("command", own::command),
        ("data", own::data),
        ("studies", pipeline::studies),
        ("fault-trees", peers::fault_trees),
        ("bounds", peers::bounds),
        ("dynamic-trees", dynamic::trees),
        ("markov", peers::markov),
        ("decisions", peers::decisions),
        ("samples", uncertainty::trees),
        ("sensitivity", uncertainty::indices),
    ];
    let wanted: Vec<_> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    for (name, part) in parts
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n{name}");
        part();
    }
}
