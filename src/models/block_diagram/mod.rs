//! Reliability block diagrams: blocks in series, in parallel and k-of-n, or a network given by its
//! edges.

mod declaration;
mod layout;
mod network;

use crate::error::Result;
use crate::expr::{Map, Value};
use crate::math::logic::{Circuit, Connective, LANES};
use crate::model::{Arguments, Declaration, Fields, Model, Points, Swept};
use crate::models::shared::failure::{self, Answer, Coherence, Metric, Written};
use crate::models::shared::gates::{self, Vocabulary};
use declaration::{DECLARATION, Param};
use network::Network;

pub struct BlockDiagram;

const ARRANGEMENTS: Vocabulary = &[
    ("series", Connective::And),
    ("parallel", Connective::Or),
    ("k_of_n", Connective::AtLeast(0)),
    ("atleast", Connective::AtLeast(0)),
];

/// The gate of `structure`, which comes before those of the groups.
const TOP: usize = 0;

fn refuse_bare_numbers(blocks: &Map) -> Result<()> {
    for entry in &blocks.entries {
        if matches!(entry.value, Value::Number(_) | Value::Flag(_)) {
            let hint =
                "write {reliability: 0.9}, or {probability: 0.1} for the chance of having failed";
            return Err(invalid!(
                "`{}: {}` could mean that the block works or that it has failed",
                entry.key,
                entry.value
            )
            .hint(hint)
            .at(&entry.place));
        }
    }
    Ok(())
}

fn answer(metric: Metric, point: &dyn Arguments) -> Result<Answer> {
    let blocks = Written::read(point, Param::Blocks)?;
    refuse_bare_numbers(&blocks.map)?;
    // A diagram says when the system works, while the solver's events are failures.
    let works = |circuit: &mut Circuit, block: usize| !blocks.signal(circuit, block);
    match (
        point.formula(Param::Structure)?,
        point.optional(Param::Edges)?,
    ) {
        (Some(formula), None) => {
            let groups = point.mapping(Param::Groups)?;
            let structure = || {
                let mut formulas = vec![("the structure", &*formula)];
                formulas.extend(gates::formulas(&groups)?);
                gates::from_formulas(&formulas, &blocks.map, ARRANGEMENTS)
            };
            if metric == Metric::Diagram {
                return layout::diagram(&structure()?, TOP).map(Answer::Ready);
            }
            let fails = |circuit: &mut Circuit| Ok(!structure()?.signal(TOP, circuit, works)?);
            let identity = (&formula, &groups, blocks.identity());
            failure::of_circuit(metric, point, identity, fails, &blocks, Coherence::Coherent)
        }
        (None, Some(edges)) => {
            let network = Network::read(&edges, &blocks.map, point)?;
            if metric == Metric::Diagram {
                return network.diagram(&blocks.map).map(Answer::Ready);
            }
            let fails = |circuit: &mut Circuit| Ok(!network.connected(circuit, works));
            failure::of_circuit(metric, point, &network, fails, &blocks, Coherence::Coherent)
        }
        _ => Err(
            invalid!("a block diagram needs either `structure` or `edges`")
                .at(&point.place(Param::Blocks)),
        ),
    }
}

impl Model for BlockDiagram {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        answer(Metric::ALL[measure], point).map(Answer::value)
    }

    fn sweep(&self, measure: usize, points: &mut dyn Points) -> Swept<Vec<f64>> {
        failure::sweep(Metric::ALL[measure], points, answer)
    }

    fn sweep_width(&self) -> usize {
        LANES
    }
}
