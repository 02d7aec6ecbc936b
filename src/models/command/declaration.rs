//! The parameters that are dependlab's, and not the program's.

use crate::model::{Declaration, Kind, NAMES, POSITIVE, parameter, parameters};

/// Each run needs a seed of its own below 2³¹.
const RUNS: Kind = Kind::Whole(2, 2_000_000_000);

parameters!(
    pub enum Param {
        Command = parameter(
            "command",
            Kind::Fixed(&NAMES),
            "The program and its arguments. It runs in the manifest's folder, with no shell.",
        ),
        Returns = parameter(
            "returns",
            Kind::Fixed(&NAMES),
            "The names in each of its answers, which become the measures.",
        ),
        Inputs = parameter(
            "inputs",
            Kind::Fixed(&NAMES),
            "The files and folders that it depends on, beside those in `command`.",
        ),
        Timeout = parameter(
            "timeout",
            Kind::Fixed(&POSITIVE),
            "The seconds that one line may take, with the program's start.",
        )
        .or("3600"),
        Runs = parameter(
            "runs",
            RUNS,
            "The runs of each point. Leave it out for a program with no randomness. With \
             `precision`, their cap.",
        ),
        Precision = parameter(
            "precision",
            POSITIVE,
            "Instead of `runs`: simulate until the 95% interval is within this share of the value.",
        ),
        MaxRuns = parameter(
            "max_runs",
            RUNS,
            "The cap on the runs when `precision` is given.",
        )
        .or("1000000"),
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "command",
    summary: "Your own program, in any language, with a line of JSON in and out for each point.",
    parameters: Param::DECLARED,
    groups: &[],
    measures: &[],
    example: include_str!("example.yaml"),
};
