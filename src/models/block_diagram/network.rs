//! A network of blocks between junctions.

use super::declaration::Param;
use crate::error::{Error, Result};
use crate::expr::{Map, Value};
use crate::math::logic::{Circuit, Signal};
use crate::math::numerics::graph::position_or_append;
use crate::model::drawing::Drawing;
use crate::model::{Arguments, Fields};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

const MAX_EDGES: usize = 1000;

/// The numbers of the two junctions that a path must join. The others come after them.
const SOURCE: usize = 0;
const SINK: usize = 1;

#[derive(Serialize)]
struct Edge {
    ends: [usize; 2],
    block: Option<usize>,
    directed: bool,
}

#[derive(Serialize)]
pub struct Network {
    junctions: Vec<String>,
    edges: Vec<Edge>,
}

/// For each junction and another, when something leads from the one to the other.
type Links = BTreeMap<[usize; 2], Signal>;

/// Adds a way beside any that there is. No path needs a loop, or to enter the source or leave the
/// sink.
fn join(links: &mut Links, circuit: &mut Circuit, [from, to]: [usize; 2], signal: Signal) {
    if from != to && to != SOURCE && from != SINK {
        let link = links.entry([from, to]).or_insert(Signal::FALSE);
        *link = circuit.or(vec![*link, signal]);
    }
}

impl Network {
    pub fn read(edges: &Value, blocks: &Map, point: &dyn Arguments) -> Result<Self> {
        let mut network = Self {
            junctions: vec![
                point.value(Param::Source)?.to_string(),
                point.value(Param::Sink)?.to_string(),
            ],
            edges: Vec::new(),
        };
        if edges.items().len() > MAX_EDGES {
            return Err(invalid!("a network is limited to {MAX_EDGES} edges")
                .at(&point.place(Param::Edges)));
        }
        for edge in edges.items() {
            let edge = edge.map()?;
            let block = |name: Value| {
                blocks.position(&name.to_string()).ok_or_else(|| {
                    Error::unknown("block", &name.to_string(), blocks.keys()).at(&edge.place)
                })
            };
            let from = position_or_append(&mut network.junctions, edge.value("from")?.to_string());
            let to = position_or_append(&mut network.junctions, edge.value("to")?.to_string());
            network.edges.push(Edge {
                ends: [from, to],
                block: edge.optional("block")?.map(block).transpose()?,
                directed: edge.value("directed")?.flag()?,
            });
        }
        if network.connected(&mut Circuit::default(), |_, _| Signal::TRUE) == Signal::FALSE {
            let error = invalid!(
                "no path leads from `{}` to `{}`, even with every block working",
                network.junctions[SOURCE],
                network.junctions[SINK]
            );
            return Err(error
                .hint("name the two ends with `source` and `sink`")
                .at(&point.place(Param::Edges)));
        }
        Ok(network)
    }

    /// Whether a path works. Junctions are removed one by one, and each path through one becomes an
    /// edge of its own.
    ///
    /// Removing k turns each link Lᵢⱼ into Lᵢⱼ ∨ (Lᵢₖ ∧ Lₖⱼ), which is exact. The junction with the
    /// fewest links goes first, to keep the circuit small.
    pub fn connected(
        &self,
        circuit: &mut Circuit,
        works: impl Fn(&mut Circuit, usize) -> Signal,
    ) -> Signal {
        let mut links = Links::new();
        for edge in &self.edges {
            let [from, to] = edge.ends;
            let signal = edge
                .block
                .map_or(Signal::TRUE, |block| works(circuit, block));
            join(&mut links, circuit, [from, to], signal);
            if !edge.directed {
                join(&mut links, circuit, [to, from], signal);
            }
        }
        let mut left: BTreeSet<usize> = (SINK + 1..self.junctions.len()).collect();
        while !left.is_empty() {
            let mut degrees = vec![0; self.junctions.len()];
            for &junction in links.keys().flatten() {
                degrees[junction] += 1;
            }
            let Some(junction) = left
                .iter()
                .copied()
                .min_by_key(|&junction| degrees[junction])
            else {
                break;
            };
            left.remove(&junction);
            let touching: Vec<_> = links
                .extract_if(.., |ends, _| ends.contains(&junction))
                .collect();
            for (into, first) in touching.iter().filter(|(ends, _)| ends[1] == junction) {
                for (onward, second) in touching.iter().filter(|(ends, _)| ends[0] == junction) {
                    let through = circuit.and(vec![*first, *second]);
                    join(&mut links, circuit, [into[0], onward[1]], through);
                }
            }
        }
        links.get(&[SOURCE, SINK]).copied().unwrap_or(Signal::FALSE)
    }

    pub fn diagram(&self, blocks: &Map) -> Result<Value> {
        let mut drawing = Drawing::default();
        for junction in &self.junctions {
            drawing.node(junction, junction, "state", None)?;
        }
        for edge in &self.edges {
            let label = edge.block.map_or("", |block| &blocks.entries[block].key);
            drawing.edge(
                &self.junctions[edge.ends[0]],
                &self.junctions[edge.ends[1]],
                label,
                if edge.directed { "solid" } else { "link" },
            )?;
        }
        Ok(drawing.finish())
    }
}
