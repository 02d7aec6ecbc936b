//! The parameters and measures of `markov`.

use crate::input::Format;
use crate::math::chain::Gather;
use crate::model::drawing::DIAGRAM;
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{
    Declaration, FINITE, Kind, NAMES, NON_NEGATIVE, PROBABILITY, count, measure, measures,
    parameter, parameters, records,
};
use crate::models::shared::state_based::{
    Dependability, POINT_AVAILABILITY, REWARD_AT, REWARD_TOTAL, SOLVING, StateMeasure,
};

const TRANSITION: Kind = Kind::Record(&[
    parameter("from", Kind::Text, "The state that it leaves."),
    parameter("to", Kind::Text, "The state that it enters."),
    parameter("rate", NON_NEGATIVE, "Its rate, in continuous time."),
    parameter(
        "probability",
        PROBABILITY,
        "Or its probability, in discrete time. A state with no loop stays with what its others \
         leave over.",
    ),
    parameter(
        "label",
        Kind::Text,
        "What a diagram shows in place of the number.",
    ),
]);

parameters!(
    pub enum Param {
        States = parameter("states", NAMES, "The states' names."),
        Transitions = parameter(
            "transitions",
            Kind::List(&TRANSITION),
            "The transitions: all with rates, or all with probabilities.",
        ),
        Initial = parameter(
            "initial",
            Kind::Either(&[Kind::Text, Kind::Named(&PROBABILITY)]),
            "The initial state or distribution; the first state unless given.",
        ),
        Up = parameter("up", NAMES, "The states in which the system works."),
        Rewards = parameter(
            "rewards",
            Kind::Named(&FINITE),
            "The reward for each unit of time in a state; 0 unless given.",
        ),
        Time = TIME,
        File = parameter(
            "file",
            Kind::File(Format::Source),
            "Instead of the above: a PRISM `dtmc`, `ctmc` or `mdp`. Its open constants become parameters.",
        ),
        Property = parameter(
            "property",
            Kind::Text,
            "A PRISM property; or the name or number of one in `properties`.",
        ),
        Properties = parameter(
            "properties",
            Kind::File(Format::Source),
            "A PRISM property file.",
        ),
    }
);

measures!(
    pub enum Metric {
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Availability = AVAILABILITY,
        Unavailability = UNAVAILABILITY,
        PointAvailability = POINT_AVAILABILITY,
        Mttf = MTTF,
        RewardAt = REWARD_AT,
        RewardTotal = REWARD_TOTAL,
        Distribution = records(
            "distribution",
            &["state", "probability"],
            "Each state's probability at `time`. At `inf`, its long-run share, which for an \
             absorbing state is the chance of ending there.",
        ),
        Value = measure("value", "The value of `property`."),
        States = count("states", "The reachable states."),
        Transitions = count("transitions", "The transitions between them."),
        Diagram = DIAGRAM,
        Strategy = records(
            "strategy",
            &["state", "step", "action", "commands", "value"],
            "The choices of an `mdp` that attain the value of `property`.",
        ),
    }
);

impl Metric {
    /// The measure as shared code knows it, if it does.
    pub fn of_states(self) -> Option<StateMeasure> {
        Some(match self {
            Self::Reliability => StateMeasure::Dependability(Dependability::Reliability),
            Self::Unreliability => StateMeasure::Dependability(Dependability::Unreliability),
            Self::Availability => StateMeasure::Dependability(Dependability::Availability),
            Self::Unavailability => StateMeasure::Dependability(Dependability::Unavailability),
            Self::PointAvailability => {
                StateMeasure::Dependability(Dependability::PointAvailability)
            }
            Self::Mttf => StateMeasure::Dependability(Dependability::Mttf),
            Self::RewardAt => StateMeasure::Reward(Gather::At),
            Self::RewardTotal => StateMeasure::Reward(Gather::Total),
            Self::States => StateMeasure::States,
            Self::Transitions => StateMeasure::Transitions,
            Self::Distribution => StateMeasure::Distribution,
            Self::Value | Self::Diagram | Self::Strategy => return None,
        })
    }
}

pub static DECLARATION: Declaration = Declaration {
    name: "markov",
    summary: "a Markov chain in discrete or continuous time, or a decision process; written here \
        or in the PRISM language",
    parameters: Param::DECLARED,
    groups: &[SOLVING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
