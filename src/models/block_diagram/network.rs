//! A network of blocks between junctions.

use super::Param;
use crate::error::{Error, Result};
use crate::expr::{Map, Value};
use crate::math::logic::{Circuit, Signal};
use crate::model::drawing::Drawing;
use crate::model::{Arguments, Fields};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

const MAX_EDGES: usize = 1000;

#[derive(Serialize)]
struct Edge {
    ends: [usize; 2],
    block: Option<usize>,
    directed: bool,
}

/// Junction 0 is the source, and junction 1 the sink.
#[derive(Serialize)]
pub struct Network {
    junctions: Vec<String>,
    edges: Vec<Edge>,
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
            let mut junction = |key: &str| {
                let name = edge.value(key)?.to_string();
                let position = network
                    .junctions
                    .iter()
                    .position(|known| *known == name)
                    .unwrap_or(network.junctions.len());
                network
                    .junctions
                    .extend((position == network.junctions.len()).then_some(name));
                Ok(position)
            };
            let block = |name: Value| {
                blocks.position(&name.to_string()).ok_or_else(|| {
                    Error::unknown("block", &name.to_string(), blocks.keys()).at(&edge.place)
                })
            };
            let ends = [junction("from")?, junction("to")?];
            network.edges.push(Edge {
                ends,
                block: edge.optional("block")?.map(block).transpose()?,
                directed: edge.value("directed")?.flag()?,
            });
        }
        if network.connected(&mut Circuit::default(), |_, _| Signal::TRUE) == Signal::FALSE {
            let error = invalid!(
                "no path leads from `{}` to `{}`, even with every block working",
                network.junctions[0],
                network.junctions[1]
            );
            return Err(error
                .hint("name the two ends with `source` and `sink`")
                .at(&point.place(Param::Edges)));
        }
        Ok(network)
    }

    /// Whether a path works. Junctions are removed one by one, and each path through one becomes an edge of its own.
    pub fn connected(
        &self,
        circuit: &mut Circuit,
        works: impl Fn(&mut Circuit, usize) -> Signal,
    ) -> Signal {
        let mut links = BTreeMap::<[usize; 2], Signal>::new();
        let join = |links: &mut BTreeMap<_, _>,
                    circuit: &mut Circuit,
                    [from, to]: [usize; 2],
                    signal: Signal| {
            if from != to && to != 0 && from != 1 {
                let link = links.entry([from, to]).or_insert(Signal::FALSE);
                *link = circuit.or(vec![*link, signal]);
            }
        };
        for &Edge {
            ends: [from, to],
            block,
            directed,
        } in &self.edges
        {
            let signal = block.map_or(Signal::TRUE, |block| works(circuit, block));
            [[from, to], [to, from]]
                .into_iter()
                .take(if directed { 1 } else { 2 })
                .for_each(|ends| join(&mut links, circuit, ends, signal));
        }
        let mut left: BTreeSet<usize> = (2..self.junctions.len()).collect();
        while !left.is_empty() {
            let mut degrees = vec![0; self.junctions.len()];
            links
                .keys()
                .flatten()
                .for_each(|&junction| degrees[junction] += 1);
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
        links.get(&[0, 1]).copied().unwrap_or(Signal::FALSE)
    }

    pub fn diagram(&self, blocks: &Map) -> Result<Value> {
        let mut drawing = Drawing::default();
        self.junctions
            .iter()
            .try_for_each(|junction| drawing.node(junction, junction, "state", None))?;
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
