//! The parameters and measures of `event-tree`.

use crate::model::drawing::DIAGRAM;
use crate::model::words::TIME;
use crate::model::{Declaration, Kind, NAMES, measure, measures, parameter, parameters, records};
use crate::models::shared::failure::{COMMON_CAUSES, EVENTS, FILE, GATES};
use crate::models::shared::gates::MAX_NODES;

const BRANCH: Kind = Kind::Record(&[
    parameter(
        "fails",
        Kind::Formula,
        "When the function fails, written as a gate.",
    ),
    parameter(
        "success",
        Kind::Text,
        "What follows if it works: a branch, or else a sequence.",
    ),
    parameter("failure", Kind::Text, "What follows if it fails."),
    parameter(
        "function",
        Kind::Text,
        "Its column in the figure; the branch's name unless given.",
    ),
]);

parameters!(
    pub enum Param {
        File = FILE,
        Branches = parameter(
            "branches",
            Kind::Named(&BRANCH),
            "Each fork on a safety function. The tree starts with the first.",
        ),
        Gates = GATES,
        Events = EVENTS,
        CommonCauses = COMMON_CAUSES,
        Initiator = parameter(
            "initiator",
            Kind::Text,
            "The name of the initiating event. With `file`, it chooses one.",
        ),
        Outcome = parameter("outcome", NAMES, "The sequences that `probability` is of."),
        Time = TIME,
        MaxNodes = MAX_NODES,
    }
);

measures!(
    pub enum Metric {
        Sequences = records(
            "sequences",
            &["initiating_event", "sequence", "probability"],
            "The probability of each sequence, given its initiating event.",
        ),
        Probability = measure(
            "probability",
            "The probability of ending in any sequence of `outcome`.",
        ),
        Diagram = DIAGRAM,
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "event-tree",
    summary: "an event tree over fault trees, written here or read from Open-PSA XML, solved exactly",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
