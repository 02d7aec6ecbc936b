//! The parameters and measures of a net.

use crate::input::Format;
use crate::math::chain::Gather;
use crate::model::drawing::DIAGRAM;
use crate::model::simulation::SAMPLING;
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{
    Declaration, Kind, NAMES, POSITIVE, Parameter, count, measures, parameter, parameters, records,
};
use crate::models::shared::net::METHOD;
use crate::models::shared::state_based::{
    Dependability, POINT_AVAILABILITY, REWARD_AT, REWARD_TOTAL, SOLVING, StateMeasure,
};

const TOKENS: Kind = Kind::Named(&Kind::Whole(0, i32::MAX as u64));
const BY_PLACE: Kind = Kind::Named(&Kind::Formula);
const GIVE: Parameter = parameter("give", BY_PLACE, "Tokens put on each place.");
const SET: Parameter = parameter(
    "set",
    BY_PLACE,
    "The output gate: each place's new number of tokens. Every expression reads the marking \
     from before the firing.",
);
const IMPULSE: Parameter = parameter("impulse", Kind::Formula, "A reward for each firing.");
const CASE: Kind = Kind::Record(&[
    parameter(
        "probability",
        Kind::Formula,
        "The case's probability. One case may leave it out, and gets the rest.",
    ),
    GIVE,
    SET,
    IMPULSE,
]);

const ACTIVITIES: Parameter = parameter(
    "activities",
    Kind::Named(&Kind::Record(&[
        parameter(
            "delay",
            Kind::Formula,
            "A lifetime law, whose parameters may depend on the marking. With none, the \
             activity is instantaneous.",
        ),
        parameter(
            "when",
            Kind::Formula,
            "The input gate: a condition on the marking.",
        ),
        parameter(
            "take",
            BY_PLACE,
            "Tokens needed on each place, and removed.",
        ),
        GIVE,
        SET,
        parameter(
            "cases",
            Kind::List(&CASE),
            "Outcomes, of which one happens as well.",
        ),
        parameter(
            "weight",
            Kind::Formula,
            "An instantaneous activity's odds against others of its priority; 1 unless given.",
        ),
        parameter(
            "priority",
            Kind::Whole(0, 1_000_000),
            "Instantaneous activities of higher priority go first; 1 unless given.",
        ),
        IMPULSE,
    ])),
    "What can happen.",
);
const PLACES: Parameter = parameter("places", TOKENS, "Each place's initial tokens.");
const SUBMODEL: Kind = Kind::Record(&[
    parameter(
        "copies",
        Kind::Whole(0, 100_000),
        "How many there are. In a copy's activities, `index` counts them from 1.",
    )
    .or("1"),
    PLACES,
    ACTIVITIES,
]);

parameters!(
    pub enum Param {
        Places = PLACES,
        Activities = ACTIVITIES,
        Submodels = parameter(
            "submodels",
            Kind::Named(&SUBMODEL),
            "Parts that are written once and copied. They share the net's own places.",
        ),
        File = parameter(
            "file",
            Kind::File(Format::Xml),
            "Instead of the above: a GreatSPN project. Its constants and templates \
             become parameters.",
        ),
        Page = parameter(
            "page",
            Kind::Text,
            "The net to take from a project that has several.",
        ),
        Up = parameter(
            "up",
            Kind::Formula,
            "The markings in which the system works. `deadlock` holds where nothing is enabled.",
        ),
        Reward = parameter(
            "reward",
            Kind::Formula,
            "The reward for each unit of time in a marking.",
        ),
        Throughput = parameter(
            "throughput",
            NAMES,
            "Activities that earn a reward of 1 at each firing.",
        ),
        Time = TIME,
        Method = METHOD,
        Horizon = parameter(
            "horizon",
            POSITIVE,
            "For a simulated long run: the time that one run averages over, after a fifth as \
             much again to warm up. Unless given, the time of 10000 firings.",
        ),
        VanishingFailures = parameter(
            "vanishing_failures",
            Kind::Flag,
            "Whether a marking in which no time passes can be the first failure.",
        )
        .or("false")
        .yielding(),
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
        States = count(
            "states",
            "The tangible markings: those in which time passes.",
        ),
        Transitions = count("transitions", "The transitions between them."),
        Distribution = records(
            "distribution",
            &["state", "probability"],
            "Each marking's probability at `time`.",
        ),
        Diagram = DIAGRAM,
        SolvedStates = count(
            "solved_states",
            "The states that are solved, once like copies are lumped.",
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
            Self::SolvedStates => StateMeasure::SolvedStates,
            Self::Transitions => StateMeasure::Transitions,
            Self::Distribution => StateMeasure::Distribution,
            Self::Diagram => return None,
        })
    }
}

pub static DECLARATION: Declaration = Declaration {
    name: "net",
    summary: "a stochastic Petri net or activity network, written here or read from GreatSPN",
    parameters: Param::DECLARED,
    groups: &[SAMPLING, SOLVING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
