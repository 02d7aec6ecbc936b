//! The parameters of `fault-tree`.

use crate::model::simulation::{MAX_RUNS, Method, PRECISION, RUNS};
use crate::model::words::TIME;
use crate::model::{Declaration, Kind, parameter, parameters};
use crate::models::shared::failure::{COMMON_CAUSES, DYNAMIC_EVENTS, FILE, GATES, LISTED, Metric};
use crate::models::shared::gates::MAX_NODES;
use crate::models::shared::state_based::MAX_STATES;

parameters!(
    pub enum Param {
        File = FILE,
        Gates = GATES,
        Events = DYNAMIC_EVENTS,
        CommonCauses = COMMON_CAUSES,
        Top = parameter(
            "top",
            Kind::Text,
            "The top gate, if several are used by no other.",
        ),
        Time = TIME,
        MaxCutSets = LISTED,
        MaxNodes = MAX_NODES,
        MaxStates = MAX_STATES.yielding(),
        Method = parameter(
            "method",
            Method::KIND,
            "For dynamic modules. Unless given: exact if their laws are exponential, and simulation if not.",
        )
        .yielding(),
        Runs = RUNS.yielding(),
        Precision = PRECISION.yielding(),
        MaxRuns = MAX_RUNS.yielding(),
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "fault-tree",
    summary: "a fault tree, static or dynamic, written here or read from Open-PSA or Galileo",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
