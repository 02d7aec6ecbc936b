//! The parameters of `block-diagram`.

use crate::model::words::TIME;
use crate::model::{Declaration, Kind, parameter, parameters};
use crate::models::shared::failure::{EVENT, LISTED, Metric};
use crate::models::shared::gates::MAX_NODES;

const EDGE: Kind = Kind::Record(&[
    parameter("from", Kind::Text, "The junction at one end."),
    parameter("to", Kind::Text, "The junction at the other."),
    parameter(
        "block",
        Kind::Text,
        "The block on this edge. With none, it is a perfect wire.",
    ),
    parameter(
        "directed",
        Kind::Flag,
        "Whether it carries only from `from` to `to`.",
    )
    .or("false"),
]);

parameters!(
    pub enum Param {
        Blocks = parameter(
            "blocks",
            Kind::Named(&EVENT),
            "Each block: a law, rates, or `{reliability: …}`. A block that is named twice is one \
             block.",
        )
        .naming_parts(),
        Structure = parameter(
            "structure",
            Kind::Formula,
            "When the system works: `series(…)`, `parallel(…)` and `k_of_n(K, …)` of blocks and \
             groups.",
        ),
        Groups = parameter(
            "groups",
            Kind::Named(&Kind::Formula),
            "Named parts of the structure.",
        ),
        Edges = parameter(
            "edges",
            Kind::List(&EDGE),
            "Instead of `structure`: a network, which works while a path joins `source` to `sink`.",
        ),
        Source = parameter("source", Kind::Text, "The network's first junction.").or("in"),
        Sink = parameter("sink", Kind::Text, "Its last junction.").or("out"),
        Time = TIME,
        MaxCutSets = LISTED,
        MaxNodes = MAX_NODES,
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "block-diagram",
    summary: "a reliability block diagram: series, parallel, k-of-n, or any network",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
