//! Reliability block diagrams: blocks in series, in parallel and k-of-n, or a network given by its edges.

mod network;

use crate::error::Result;
use crate::expr::Value;
use crate::math::logic::{Connective, Part, Structure};
use crate::model::drawing::Drawing;
use crate::model::words::TIME;
use crate::model::{Arguments, Declaration, Fields, Kind, Model, parameter, parameters};
use crate::models::shared::failure::{self, EVENT, LISTED, Metric, Written};
use crate::models::shared::gates::{self, MAX_NODES, Solved, Vocabulary};
use network::Network;

pub struct BlockDiagram;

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
    enum Param {
        Blocks = parameter(
            "blocks",
            Kind::Named(&EVENT),
            "Each block: a law, rates, or `{reliability: …}`. A block that is named twice is one block.",
        ),
        Structure = parameter(
            "structure",
            Kind::Formula,
            "When the system works: `series(…)`, `parallel(…)` and `k_of_n(K, …)` of blocks and groups.",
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

static DECLARATION: Declaration = Declaration {
    name: "block-diagram",
    summary: "a reliability block diagram: series, parallel, k-of-n, or any network",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

const ARRANGEMENTS: Vocabulary = &[
    ("series", Connective::And),
    ("parallel", Connective::Or),
    ("k_of_n", Connective::AtLeast(0)),
    ("atleast", Connective::AtLeast(0)),
];

/// Draws `part` from layer `start` on, and returns its first node, its last, and the layer after it.
fn draw(
    structure: &Structure,
    part: Part,
    id: &str,
    start: usize,
    drawing: &mut Drawing,
) -> Result<(String, String, usize)> {
    let gate = match part {
        Part::Event(block) => {
            return drawing
                .node(id, &structure.events[block], "block", Some(start))
                .map(|()| (id.to_owned(), id.to_owned(), start + 1));
        }
        Part::Gate(gate) => &structure.gates[gate],
    };
    let in_series = gate.connective == Connective::And || gate.inputs.len() == 1;
    let mut drawn: Vec<(String, String, usize)> = Vec::new();
    for (position, &input) in gate.inputs.iter().enumerate() {
        let layer = if in_series {
            drawn.last().map_or(start, |last| last.2)
        } else {
            start + 1
        };
        drawn.push(draw(
            structure,
            input,
            &format!("{id}.{}", position + 1),
            layer,
            drawing,
        )?);
    }
    let end = drawn.iter().map(|branch| branch.2).max().unwrap_or(start);
    if in_series {
        drawn
            .windows(2)
            .try_for_each(|pair| drawing.edge(&pair[0].1, &pair[1].0, "", "wire"))?;
        return Ok((drawn[0].0.clone(), drawn[drawn.len() - 1].1.clone(), end));
    }
    let (fork, join) = (format!("{id} fork"), format!("{id} join"));
    drawing.node(&fork, "", "point", Some(start))?;
    match gate.connective {
        Connective::AtLeast(least) => drawing.node(
            &join,
            &format!("{least}/{}", drawn.len()),
            "state",
            Some(end),
        )?,
        _ => drawing.node(&join, "", "point", Some(end))?,
    }
    drawn.iter().try_for_each(|(first, last, _)| {
        drawing
            .edge(&fork, first, "", "wire")
            .and_then(|()| drawing.edge(last, &join, "", "wire"))
    })?;
    Ok((fork, join, end + 1))
}

impl Model for BlockDiagram {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let blocks = Written::read(point, Param::Blocks)?;
        if let Some(bare) = blocks
            .map
            .entries
            .iter()
            .find(|entry| matches!(entry.value, Value::Number(_) | Value::Flag(_)))
        {
            let hint =
                "write {reliability: 0.9}, or {probability: 0.1} for the chance of having failed";
            return Err(invalid!(
                "`{}: {}` could mean that the block works or that it has failed",
                bare.key,
                bare.value
            )
            .hint(hint)
            .at(&bare.place));
        }
        let works = |circuit: &mut crate::math::logic::Circuit, block: usize| {
            !blocks.signal(circuit, block)
        };
        let solved = match (
            point.formula(Param::Structure)?,
            point.optional(Param::Edges)?,
        ) {
            (Some(formula), None) => {
                let groups = point.mapping(Param::Groups)?;
                let structure = || {
                    gates::from_formulas(
                        &[
                            vec![("the structure", &*formula)],
                            gates::formulas(&groups)?,
                        ]
                        .concat(),
                        &blocks.map,
                        ARRANGEMENTS,
                    )
                };
                if metric == Metric::Diagram {
                    let (structure, mut drawing) = (structure()?, Drawing::default());
                    structure.ordered([0])?;
                    return draw(&structure, Part::Gate(0), "1", 0, &mut drawing)
                        .map(|_| drawing.finish());
                }
                Solved::new(point, (&formula, &groups, blocks.identity()), |circuit| {
                    Ok(!structure()?.signal(0, circuit, works)?)
                })?
            }
            (None, Some(edges)) => {
                let network = Network::read(&edges, &blocks.map, point)?;
                if metric == Metric::Diagram {
                    return network.diagram(&blocks.map);
                }
                Solved::new(point, &network, |circuit| {
                    Ok(!network.connected(circuit, works))
                })?
            }
            _ => {
                return Err(
                    invalid!("a block diagram needs either `structure` or `edges`")
                        .at(&point.place(Param::Blocks)),
                );
            }
        };
        failure::evaluate(metric, point, &solved, &blocks, true)
    }
}
