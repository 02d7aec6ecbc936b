//! The parameters and measures that fault trees and block diagrams share.

use crate::model::drawing::DIAGRAM;
use crate::model::words::{MTTF, RELIABILITY, UNRELIABILITY};
use crate::model::{
    Kind, NON_NEGATIVE, PROBABILITY, Parameter, count, measure, measures, parameter, records,
};

pub const LISTED: Parameter = parameter(
    "max_cut_sets",
    Kind::Whole(1, 1_000_000),
    "How many cut sets `cut_sets` lists.",
)
.or("1000");

pub const EVENT: Kind = Kind::Either(&[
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
    ]),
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
    }
);
