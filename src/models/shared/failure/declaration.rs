//! The parameters and measures that fault trees, event trees and block diagrams share.

use crate::input::Format;
use crate::model::drawing::DIAGRAM;
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{
    Kind, NAMES, NON_NEGATIVE, POSITIVE, PROBABILITY, Parameter, count, measure, measures,
    parameter, records,
};

pub const FILE: Parameter = parameter(
    "file",
    Kind::Either(&[
        Kind::File(Format::Xml),
        Kind::List(&Kind::File(Format::Xml)),
    ]),
    "Open-PSA files, read as one model. Its parameters, basic events and house events can \
             be set by name.",
);

pub const GATES: Parameter = parameter(
    "gates",
    Kind::Named(&Kind::Formula),
    "Each gate: names joined by `and`, `or`, `not`, `xor(…)` and `atleast(K, …)`.",
);

const EVENTS_HELP: &str =
    "Each event: a probability, a law, rates, or true or false for a house event.";

pub const EVENTS: Parameter = parameter("events", Kind::Named(&EVENT), EVENTS_HELP).naming_parts();

pub const COMMON_CAUSES: Parameter = parameter(
    "common_causes",
    Kind::Named(&COMMON_CAUSE),
    "Groups of `events` that can fail together.",
)
.yielding();

pub const LISTED: Parameter = parameter(
    "max_cut_sets",
    Kind::Whole(1, 1_000_000),
    "How many cut sets `cut_sets` lists.",
)
.or("1000");

/// What an event can be, with these further keys.
macro_rules! event {
    ($($further:expr),*) => {
        Kind::Either(&[
            PROBABILITY,
            Kind::Law,
            Kind::Flag,
            Kind::Record(&[
                parameter(
                    "probability",
                    PROBABILITY,
                    "The probability of having failed, at any time.",
                ),
                parameter("reliability", PROBABILITY, "Or the probability of working."),
                parameter("lifetime", Kind::Law, "Or the law of the time to failure."),
                parameter(
                    "failure_rate",
                    NON_NEGATIVE,
                    "Or a constant rate of failure.",
                ),
                parameter(
                    "repair_rate",
                    NON_NEGATIVE,
                    "With `failure_rate`: the rate of repair.",
                ),
                parameter(
                    "repair_time",
                    NON_NEGATIVE,
                    "Or the mean time that a repair takes.",
                ),
                parameter(
                    "test_interval",
                    POSITIVE,
                    "With `failure_rate`: a failure stays hidden until the next of these tests.",
                ),
                parameter(
                    "first_test",
                    NON_NEGATIVE,
                    "The time of the first test; `test_interval` unless given.",
                ),
                parameter(
                    "test_coverage",
                    PROBABILITY,
                    "The share of the failure rate that a test reveals; 1 unless given.",
                ),
                parameter(
                    "overhaul_interval",
                    POSITIVE,
                    "The time between overhauls, which reveal the rest; none unless given.",
                ),
                $($further,)*
            ]),
        ])
    };
}

pub const EVENT: Kind = event!();

const DORMANCY: Parameter = parameter(
    "dormancy",
    NON_NEGATIVE,
    "The speed at which it ages while it waits as a spare: 0 is cold; 1, hot, unless given.",
);
const TRIGGERS: Parameter = parameter(
    "triggered_by",
    Kind::Either(&[Kind::Text, NAMES, Kind::Named(&PROBABILITY)]),
    "Events or gates whose failure fails it too: always, or with these probabilities.",
);

pub const DYNAMIC_EVENTS: Parameter = parameter(
    "events",
    Kind::Named(&event!(DORMANCY, TRIGGERS)),
    EVENTS_HELP,
)
.naming_parts();

const COMMON_CAUSE: Kind = Kind::Record(&[
    parameter("members", NAMES, "Events that are alike."),
    parameter(
        "beta",
        PROBABILITY,
        "The share of a member's failures in which all fail.",
    ),
    parameter(
        "mgl",
        Kind::List(&PROBABILITY),
        "Or the multiple Greek letters β, γ, …: one less than there are members.",
    ),
    parameter(
        "alpha",
        Kind::List(&PROBABILITY),
        "Or the alpha factors, one for each number of members.",
    ),
]);

measures!(
    pub enum Metric {
        Probability = measure(
            "probability",
            "The exact probability that the system is failed at `time`.",
        ),
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        PointAvailability = measure(
            "point_availability",
            "The probability that the system works at `time`.",
        ),
        Mttf = MTTF,
        CutSetCount = count(
            "cut_set_count",
            "The number of minimal cut sets, found without listing them.",
        ),
        CutSets = records(
            "cut_sets",
            &["cut_set", "order", "probability"],
            "The minimal cut sets, most probable first.",
        ),
        SinglePoints = records(
            "single_points",
            &["event", "probability"],
            "The events that fail the system alone.",
        ),
        Importance = records(
            "importance",
            &[
                "event",
                "probability",
                "birnbaum",
                "fussell_vesely",
                "risk_achievement",
                "risk_reduction",
            ],
            "Each event's importance.",
        ),
        RareEvent = measure(
            "rare_event",
            "The sum of the minimal cut sets' probabilities, an upper bound.",
        ),
        Diagram = DIAGRAM,
        Availability = AVAILABILITY,
        Unavailability = UNAVAILABILITY,
        FailureFrequency = measure(
            "failure_frequency",
            "The mean number of the system's failures in [0, `time`], over `time`; the long-run rate at `inf`.",
        ),
        Bounds = records(
            "probability_bounds",
            &["lower", "upper"],
            "Guaranteed bounds on `probability`, for a structure too large to solve.",
        ),
    }
);
