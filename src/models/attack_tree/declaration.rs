//! The parameters and measures of `attack-tree`.

use crate::input::Format;
use crate::model::drawing::DIAGRAM;
use crate::model::{
    Declaration, Kind, NAMES, NON_NEGATIVE, PROBABILITY, count, measure, measures, parameter,
    parameters, records,
};
use crate::models::shared::gates::MAX_NODES;

const LEAF: Kind = Kind::Record(&[
    parameter(
        "probability",
        PROBABILITY,
        "The chance that this step succeeds; 1 unless given.",
    ),
    parameter(
        "cost",
        NON_NEGATIVE,
        "What it costs the attacker; 0 unless given.",
    ),
    parameter("time", NON_NEGATIVE, "How long it takes; 0 unless given."),
]);

const COUNTERMEASURE: Kind = Kind::Record(&[
    parameter("against", NAMES, "The leaves and gates that it hinders."),
    parameter(
        "countered_by",
        NAMES,
        "Leaves and gates, any of which defeats it.",
    ),
    parameter(
        "effectiveness",
        PROBABILITY,
        "The share of their successes that it stops; 1 unless given.",
    ),
    parameter(
        "added_cost",
        NON_NEGATIVE,
        "What it adds to the cost of each.",
    ),
    parameter(
        "added_time",
        NON_NEGATIVE,
        "What it adds to the time of each.",
    ),
]);

parameters!(
    pub enum Param {
        Gates = parameter(
            "gates",
            Kind::Named(&Kind::Formula),
            "Each gate: names joined by `and`, `or`, and `sand(…)` for steps in order.",
        ),
        Leaves =
            parameter("leaves", Kind::Named(&LEAF), "The attacker's basic steps.").naming_parts(),
        Goal = parameter(
            "goal",
            Kind::Text,
            "The top gate, if several are used by no other.",
        ),
        Countermeasures = parameter(
            "countermeasures",
            Kind::Named(&COUNTERMEASURE),
            "What the defender could do.",
        ),
        Deployed = parameter("deployed", NAMES, "The countermeasures in place.").or("none"),
        MaxNodes = MAX_NODES,
        File = parameter(
            "file",
            Kind::File(Format::Xml),
            "Instead of `gates`: a tree that ADTool has exported as XML.",
        )
        .yielding(),
        Removed = parameter(
            "removed",
            NAMES,
            "The file's defences that are not in place, or `all`.",
        )
        .or("none")
        .yielding(),
    }
);

measures!(
    pub enum Metric {
        Probability = measure(
            "probability",
            "The chance of success for an attacker who tries every leaf.",
        ),
        CheapestCost = measure(
            "cheapest_cost",
            "The cost of the cheapest attack; `inf` if there is none.",
        ),
        CheapestAttack = measure("cheapest_attack", "Its leaves."),
        FastestTime = measure(
            "fastest_time",
            "The duration of the fastest attack. Steps under `and` run side by side.",
        ),
        FastestAttack = measure("fastest_attack", "Its leaves."),
        AttackCount = count("attack_count", "The number of attacks."),
        Front = records(
            "front",
            &["attack", "cost", "probability"],
            "The attacks that no other beats in both cost and probability.",
        ),
        Diagram = DIAGRAM,
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "attack-tree",
    summary: "an attack tree whose leaves have probability, cost and time, with countermeasures",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
