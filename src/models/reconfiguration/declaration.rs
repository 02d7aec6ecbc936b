//! The parameters and measures.

use crate::model::drawing::TIMELINE;
use crate::model::simulation::{METHOD, SAMPLING};
use crate::model::{
    Declaration, INTERVAL, Kind, NON_NEGATIVE, POSITIVE, PROBABILITY, choices, count, measure,
    measures, parameter, parameters,
};

const MECHANISM: Kind = Kind::Record(&[
    parameter("pause", NON_NEGATIVE, "How long this mechanism takes."),
    parameter("reset", PROBABILITY, "The share of age that it removes.").or("1"),
]);

choices!(
    pub enum LastSegment {
        Remainder = "remainder",
        Full = "full",
    }
);

choices!(
    pub enum Reading {
        Lifetime = "lifetime",
        PerRequest = "per-request",
    }
);

parameters!(
    pub enum Param {
        Lifetime = parameter("lifetime", Kind::Law, "The failure function F."),
        Work = parameter(
            "work",
            POSITIVE,
            "E, the work to do. With a list of segments it is their sum.",
        ),
        Segment = parameter(
            "segment",
            Kind::Either(&[INTERVAL, Kind::List(&POSITIVE)]),
            "τ, the work between two pauses; or each segment's.",
        ),
        Pause = parameter(
            "pause",
            Kind::Either(&[NON_NEGATIVE, Kind::List(&NON_NEGATIVE)]),
            "ρ, the length of a pause; or each pause's.",
        ),
        Budget = parameter("budget", INTERVAL, "The most total time allowed."),
        Reset = parameter(
            "reset",
            PROBABILITY,
            "The share of age that a pause removes.",
        )
        .or("1"),
        LastSegment = parameter(
            "last_segment",
            LastSegment::KIND,
            "Whether the last segment risks only what is left, or all of τ as in the paper's \
             equation 8.",
        )
        .or("remainder"),
        Time = parameter(
            "time",
            NON_NEGATIVE,
            "The clock time, pauses included, for `failure_function`.",
        ),
        Reading = parameter(
            "reading",
            Reading::KIND,
            "For the server: F is its lifetime's law, or F(age) is its chance of failing at \
             each request.",
        )
        .or("lifetime"),
        Request = parameter(
            "request",
            POSITIVE,
            "The work in one request to the server.",
        )
        .or("1"),
        Reboot = parameter("reboot", NON_NEGATIVE, "The time that a reboot takes.").or("0"),
        Recovery = parameter(
            "recovery",
            PROBABILITY,
            "The chance that a reboot brings the server back. It is tried until it does.",
        )
        .or("1"),
        Mechanisms = parameter(
            "mechanisms",
            Kind::Named(&MECHANISM),
            "What the controller may choose from; just `pause` and `reset` unless given.",
        ),
        Round = parameter(
            "round",
            Kind::Whole(1, 10_000),
            "The controller's round. Each is one attempt at the work.",
        ),
        Rounds = parameter(
            "rounds",
            Kind::Whole(1, 10_000),
            "How many rounds one run plays. Give the last `round` of a grid, and all share the \
             runs.",
        ),
    }
);

measures!(
    pub enum Metric {
        Survival = measure(
            "survival",
            "The probability of finishing the work with no failure.",
        ),
        SurvivalWithout = measure("survival_without", "The same with no reconfiguration."),
        Segments = count("segments", "The number of segments."),
        TotalTime = measure("total_time", "The work and the pauses together."),
        Availability = measure("availability", "The work over the total time."),
        Expansion = measure("expansion", "The total time over the work."),
        BestSegment = measure(
            "best_segment",
            "The best of the equal segments that fit the budget; `work` means do not \
             reconfigure. A tie goes to the fewest pauses.",
        ),
        BestSurvival = measure("best_survival", "The survival with that segment."),
        BestMechanism = measure("best_mechanism", "The mechanism that gives it."),
        FailureFunction = measure(
            "failure_function",
            "F at the age that the system has at clock time `time`.",
        ),
        Failures = measure(
            "failures",
            "Simulated: the server's failures while it does the work.",
        ),
        Reboots = measure("reboots", "Simulated: its reboots."),
        Reconfigurations = measure("reconfigurations", "Simulated: its reconfigurations."),
        Elapsed = measure(
            "elapsed",
            "Simulated: the time that the work takes, reboots included.",
        ),
        LearnedSurvival = measure(
            "learned_survival",
            "Simulated: the true survival of what a controller picks in `round`, from a Weibull \
             fit to its own log.",
        ),
        LearnedSegment = measure("learned_segment", "Simulated: the segment that it picks."),
        Timeline = TIMELINE,
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "reconfiguration",
    summary: "work in segments, with a restart between each two: how often to restart within a \
             time budget",
    parameters: Param::DECLARED,
    groups: &[METHOD, SAMPLING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
