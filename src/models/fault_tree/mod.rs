//! Fault trees, written in the manifest or read from Open-PSA XML.

mod declaration;

use crate::error::Result;
use crate::expr::Value;
use crate::formats::open_psa::Extent;
use crate::input::Input;
use crate::model::{Arguments, Declaration, Fields, Model, Offer, Sources};
use crate::models::shared::failure::{self, Coherence, Metric, Written};
use crate::models::shared::gates::{self, Solved};
use crate::models::shared::open_psa::{self, files, parsed};
use declaration::{DECLARATION, Param};
use std::sync::Arc;

pub struct FaultTree;

/// The rough memory of a gate that a manifest writes.
const GATE_BYTES: usize = 200;

fn from_files(metric: Metric, point: &dyn Arguments, inputs: &[Arc<Input>]) -> Result<Value> {
    if point.has(Param::Gates)? || point.has(Param::Events)? || point.has(Param::CommonCauses)? {
        return Err(
            invalid!("a tree comes from `file`, or from `gates` and `events`, not both")
                .at(&point.place(Param::File)),
        );
    }
    let Some(first) = inputs.first() else {
        return Err(invalid!("`file` names no file").at(&point.place(Param::File)));
    };
    let prepared = parsed(inputs, Extent::FaultTrees, &point.work().engine.cache)?;
    let tree = &prepared.tree;
    for warning in &tree.warnings {
        point.warn(warning.clone());
    }
    let structure = &tree.structure;
    let top = open_psa::top(tree, point, Param::Top).map_err(|error| error.at(&first.place))?;
    if metric == Metric::Diagram {
        return Ok(
            gates::diagram(structure, top, |event| structure.events[event].clone())?.finish(),
        );
    }
    let instance = open_psa::Instance::new(&prepared, point)?;
    let solved = Solved::new(point, (tree.identity, top, &instance.houses), |circuit| {
        let max_nodes = point.whole(Param::MaxNodes)?;
        open_psa::signal(tree, top, &instance.houses, circuit, max_nodes)
    })?;
    let value = failure::evaluate(metric, point, &solved, &instance, Coherence::Unknown)?;
    if metric == Metric::Mttf {
        instance.warn_of_shared_causes(&solved.solver.events)?;
    }
    Ok(value)
}

fn from_manifest(metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let written = point.mapping(Param::Gates)?;
    let events = Written::read(point, Param::Events)?.with_groups(Param::CommonCauses)?;
    let identity = (&written, events.identity());
    let structure = point.work().shared(&identity, || {
        let structure =
            gates::from_formulas(&gates::formulas(&written)?, &events.map, gates::LOGIC)?;
        Ok((structure, GATE_BYTES * written.entries.len()))
    })?;
    let top = gates::top(&structure, point, Param::Top)?;
    if metric == Metric::Diagram {
        let label = |event: usize| structure.events[event].replace('_', " ");
        return Ok(gates::diagram(&structure, top, label)?.finish());
    }
    let solved = Solved::new(point, (&identity, top), |circuit| {
        structure.signal(top, circuit, |circuit, event| events.signal(circuit, event))
    })?;
    failure::evaluate(metric, point, &solved, &events, Coherence::Unknown)
}

impl Model for FaultTree {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, sources: &Sources) -> Result<Vec<Offer>> {
        let mut names = Vec::new();
        for file in sources.of(Param::File) {
            names.extend(open_psa::offers(
                &parsed(&files(file), Extent::FaultTrees, sources.cache)?.tree,
            ));
        }
        Ok(names)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        match point.optional(Param::File)? {
            Some(file) => from_files(metric, point, &files(&file)),
            None => from_manifest(metric, point),
        }
    }
}
