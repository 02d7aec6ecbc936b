//! The parameters of `fault-tree`.

use crate::model::words::TIME;
use crate::model::{Declaration, Kind, parameter, parameters};
use crate::models::shared::failure::{COMMON_CAUSES, EVENTS, FILE, GATES, LISTED, Metric};
use crate::models::shared::gates::MAX_NODES;

parameters!(
    pub enum Param {
        File = FILE,
        Gates = GATES,
        Events = EVENTS,
        CommonCauses = COMMON_CAUSES,
        Top = parameter(
            "top",
            Kind::Text,
            "The top gate, if several are used by no other.",
        ),
        Time = TIME,
        MaxCutSets = LISTED,
        MaxNodes = MAX_NODES,
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "fault-tree",
    summary: "a fault tree, written here or read from Open-PSA XML, solved exactly",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
