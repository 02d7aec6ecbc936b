//! The parameters of `fault-tree`.

use crate::input::Format;
use crate::model::words::TIME;
use crate::model::{Declaration, Kind, parameter, parameters};
use crate::models::shared::failure::{COMMON_CAUSE, EVENT, LISTED, Metric};
use crate::models::shared::gates::MAX_NODES;

parameters!(
    pub enum Param {
        File = parameter(
            "file",
            Kind::Either(&[
                Kind::File(Format::Xml),
                Kind::List(&Kind::File(Format::Xml)),
            ]),
            "Open-PSA files, read as one model. Its parameters, basic events and house events can \
             be set by name.",
        ),
        Gates = parameter(
            "gates",
            Kind::Named(&Kind::Formula),
            "Each gate: names joined by `and`, `or`, `not`, `xor(…)` and `atleast(K, …)`.",
        ),
        Events = parameter(
            "events",
            Kind::Named(&EVENT),
            "Each event: a probability, a law, rates, or true or false for a house event.",
        ),
        CommonCauses = parameter(
            "common_causes",
            Kind::Named(&COMMON_CAUSE),
            "Groups of `events` that can fail together.",
        ),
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
