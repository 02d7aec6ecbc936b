//! The parameters and measures of an attack graph.

use crate::model::drawing::DIAGRAM;
use crate::model::simulation::SAMPLING;
use crate::model::words::{RELIABILITY, TIME, UNRELIABILITY};
use crate::model::{
    Declaration, INTERVAL, Kind, NAMES, NON_NEGATIVE, PROBABILITY, Parameter, count, measure,
    measures, parameter, parameters, records,
};
use crate::models::shared::net::METHOD;
use crate::models::shared::state_based::SOLVING;

/// A probability, which may depend on what is held.
const ODDS: Kind = Kind::Either(&[PROBABILITY, Kind::Formula]);
const GAINS: Parameter = parameter("gains", NAMES, "What the attacker then holds.");
const DETECTION: Parameter = parameter("detection", ODDS, "The chance of being detected.").or("0");
const OUTCOME: Kind = Kind::Record(&[
    parameter(
        "probability",
        ODDS,
        "The outcome's probability. What all leave over is a failure that changes nothing.",
    ),
    GAINS,
    parameter("loses", NAMES, "What the attacker then no longer holds."),
    DETECTION,
]);
const STEP: Kind = Kind::Record(&[
    parameter(
        "requires",
        Kind::Formula,
        "The precondition, over what the attacker holds.",
    )
    .or("true"),
    parameter(
        "skills",
        Kind::Named(&NON_NEGATIVE),
        "The least level of each skill that an ADVISE adversary needs for it.",
    ),
    parameter("duration", Kind::Law, "How long one attempt takes."),
    parameter("cost", NON_NEGATIVE, "What one attempt costs.").or("0"),
    GAINS,
    parameter(
        "success",
        ODDS,
        "The chance of those gains. Like every chance here, it may depend on what is held.",
    )
    .or("1"),
    DETECTION,
    parameter(
        "outcomes",
        Kind::List(&OUTCOME),
        "Instead of `gains` and `success`: the possible outcomes.",
    ),
]);
const PROFILE: Kind = Kind::Record(&[
    parameter(
        "skills",
        Kind::Named(&NON_NEGATIVE),
        "The adversary's level in each skill; 0 unless given.",
    ),
    parameter(
        "payoffs",
        Kind::Named(&NON_NEGATIVE),
        "What holding each goal is worth, out of 1000.",
    ),
    parameter(
        "weights",
        Kind::Record(&[weight("cost"), weight("payoff"), weight("detection")]),
        "How much each matters to the adversary.",
    ),
    parameter(
        "horizon",
        Kind::Whole(1, 100),
        "How many steps the adversary looks ahead.",
    ),
]);
const CLEANSING: Kind = Kind::Record(&[
    parameter(
        "every",
        Kind::Either(&[INTERVAL, Kind::Law]),
        "The period, or the law of the time between cleansings.",
    ),
    parameter(
        "removes",
        NAMES,
        "What the attacker loses; all that was gained, unless given.",
    ),
]);

const fn weight(name: &'static str) -> Parameter {
    parameter(name, NON_NEGATIVE, "Its weight.").or("0")
}

parameters!(
    pub enum Param {
        Steps = parameter("steps", Kind::Named(&STEP), "What an attacker can attempt."),
        Initial = parameter("initial", NAMES, "What the attacker holds at the start."),
        Goal = parameter(
            "goal",
            Kind::Formula,
            "When the system is compromised. The attack ends there.",
        ),
        Adversary = parameter(
            "adversary",
            Kind::Either(&[Kind::Text, PROFILE]),
            "`race`, which tries every enabled step at once; `optimal`; an ADVISE profile; or the \
             name of one.",
        )
        .or("race"),
        Profiles = parameter("profiles", Kind::Named(&PROFILE), "Named ADVISE profiles."),
        Blocked = parameter(
            "blocked",
            NAMES,
            "Steps that the defender has made impossible.",
        )
        .or("none"),
        Cleansing = parameter(
            "cleansing",
            Kind::Either(&[INTERVAL, Kind::Law, CLEANSING]),
            "The defender's period of cleansing, its law, or both that and what it removes.",
        )
        .or("inf"),
        Time = TIME,
        Method = METHOD,
    }
);

measures!(
    pub enum Metric {
        Compromise = measure(
            "compromise",
            "The probability that the goal is reached by `time`.",
        ),
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Mttf = measure("mttf", "The mean time to security failure."),
        ExpectedCost = measure(
            "expected_cost",
            "The mean cost of the attempts that have ended by `time`.",
        ),
        Detection = measure(
            "detection",
            "The probability of at least one detection by `time`.",
        ),
        LikeliestPath = measure(
            "likeliest_path",
            "The most likely order of steps that reaches the goal, cleansing aside.",
        ),
        PathProbability = measure("path_probability", "Its probability."),
        BlockingSets = records(
            "blocking_sets",
            &["blocking_set", "size"],
            "The minimal sets of steps whose removal blocks the goal, smallest first.",
        ),
        States = count(
            "states",
            "What the attacker can come to hold, cleansing aside.",
        ),
        Diagram = DIAGRAM,
        Strategy = records(
            "strategy",
            &["held", "step"],
            "What the adversary attempts, for all that it can come to hold.",
        ),
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "attack-graph",
    summary: "attack steps with preconditions, tried all at once or by an ADVISE adversary \
              who plans ahead",
    parameters: Param::DECLARED,
    groups: &[SAMPLING, SOLVING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
