//! The parameters and measures.

use crate::model::drawing::{DIAGRAM, TIMELINE};
use crate::model::simulation::{METHOD, SAMPLING};
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{
    Declaration, INTERVAL, Kind, NON_NEGATIVE, choices, measure, measures, parameter, parameters,
};
use serde::Serialize;

const MAX_NODES: u64 = 1_000_000;

choices!(
    #[derive(Serialize)]
    pub enum Attack {
        Parallel = "parallel",
        Sequential = "sequential",
    }
);

choices!(
    pub enum Order {
        None = "none",
        Parallel = "parallel",
        Sequential = "sequential",
    }
);

parameters!(
    pub enum Param {
        N = parameter("n", Kind::Whole(1, MAX_NODES), "Nodes in all."),
        F = parameter(
            "f",
            Kind::Whole(0, MAX_NODES),
            "Intruded nodes that the system tolerates.",
        ),
        Time = TIME,
        K = parameter(
            "k",
            Kind::Whole(0, MAX_NODES),
            "Nodes that are offline, being rejuvenated.",
        )
        .or("0"),
        Attack = parameter(
            "attack",
            Attack::KIND,
            "All healthy nodes at once, or one at a time.",
        )
        .or("parallel"),
        Rate = parameter(
            "rate",
            NON_NEGATIVE,
            "λ, the rate of intrusion of a node under attack.",
        )
        .or("1"),
        Rejuvenation = parameter(
            "rejuvenation",
            Order::KIND,
            "All nodes at once, or one at a time.",
        )
        .or("none"),
        Interval = parameter(
            "interval",
            INTERVAL,
            "The time between rejuvenations: Δ if parallel, δ if sequential. The first comes at \
             this time.",
        ),
        Periods = parameter(
            "periods",
            Kind::Whole(1, 100_000_000),
            "The intervals that one run averages over when `time` is `inf`.",
        )
        .or("1000"),
    }
);

measures!(
    pub enum Metric {
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Resilience = measure("resilience", "−log₂ of the unreliability."),
        Availability = AVAILABILITY,
        Unavailability = UNAVAILABILITY,
        Mttf = MTTF,
        Diagram = DIAGRAM,
        Timeline = TIMELINE,
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "replication",
    summary: "n nodes that tolerate f intrusions, under attack, with periodic rejuvenation",
    parameters: Param::DECLARED,
    groups: &[METHOD, SAMPLING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
