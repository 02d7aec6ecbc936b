//! Fault trees, written in the manifest or read from Open-PSA or Galileo files.

mod declaration;
mod dynamic;
mod galileo;
mod simulated;
mod tree;

use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::formats::open_psa::Extent;
use crate::input::Input;
use crate::math::logic::{Circuit, LANES};
use crate::model::{Arguments, Declaration, Fields, Model, Offer, Points, Sources, Swept};
use crate::models::shared::failure::{self, Answer, Coherence, Metric, Written};
use crate::models::shared::gates::{self, Solved};
use crate::models::shared::open_psa::{self, files, parsed};
use declaration::{DECLARATION, Param};
use std::sync::Arc;
use tree::Tree;

pub struct FaultTree;

/// The rough memory of a gate that a manifest writes.
const GATE_BYTES: usize = 200;

fn from_files(metric: Metric, point: &dyn Arguments, inputs: &[Arc<Input>]) -> Result<Answer> {
    if point.has(Param::Gates)? || point.has(Param::Events)? || point.has(Param::CommonCauses)? {
        return Err(
            invalid!("a tree comes from `file`, or from `gates` and `events`, not both")
                .at(&point.place(Param::File)),
        );
    }
    let Some(first) = inputs.first() else {
        return Err(invalid!("`file` names no file").at(&point.place(Param::File)));
    };
    if let Some(input) = inputs.iter().find(|input| input.is_galileo()) {
        if inputs.len() > 1 {
            return Err(invalid!(
                "a Galileo file holds a whole tree, and cannot be joined to others"
            )
            .at(&point.place(Param::File)));
        }
        return galileo::measure(metric, point, input);
    }
    let prepared = parsed(inputs, Extent::FaultTrees, &point.work().engine.cache)?;
    let tree = &prepared.tree;
    for warning in &tree.warnings {
        point.warn(warning.clone());
    }
    let structure = &tree.structure;
    let top = open_psa::top(tree, point, Param::Top).map_err(|error| error.at(&first.place))?;
    if metric == Metric::Diagram {
        let drawing = gates::diagram(structure, top, |event| structure.events[event].clone())?;
        return Ok(Answer::Ready(drawing.finish()));
    }
    let instance = open_psa::Instance::new(&prepared, point)?;
    let identity = (tree.identity, top, &instance.houses);
    let build = |circuit: &mut Circuit| {
        let max_nodes = point.whole(Param::MaxNodes)?;
        open_psa::signal(tree, top, &instance.houses, circuit, max_nodes)
    };
    let value = failure::of_circuit(
        metric,
        point,
        identity,
        build,
        &instance,
        Coherence::Unknown,
    )?;
    if metric == Metric::Mttf {
        let solved = Solved::new(point, identity, build)?;
        instance.warn_of_shared_causes(&solved.solver.events)?;
    }
    Ok(value)
}

fn of_tree(tree: &Tree, metric: Metric) -> Result<Answer> {
    let Tree {
        point,
        structure,
        top,
        ref events,
        ..
    } = *tree;
    if metric == Metric::Diagram {
        let drawing = gates::diagram(structure, top, |event| tree.label(event))?;
        return Ok(Answer::Ready(drawing.finish()));
    }
    if !tree.dependencies.is_empty()
        || structure
            .gates
            .iter()
            .any(|gate| gate.connective.is_dynamic())
    {
        tree.check_gates()?;
        return dynamic::measure(tree, metric);
    }
    let build = |circuit: &mut Circuit| {
        structure.signal(top, circuit, |circuit, event| events.signal(circuit, event))
    };
    failure::of_circuit(
        metric,
        point,
        (tree.identity, top),
        build,
        events,
        Coherence::Unknown,
    )
}

fn from_manifest(metric: Metric, point: &dyn Arguments) -> Result<Answer> {
    let written = point.mapping(Param::Gates)?;
    let events = Written::read(point, Param::Events)?.with_groups(Param::CommonCauses)?;
    let identity = Fingerprint::of((&written, events.identity()));
    let structure = point.work().shared(identity, || {
        let structure = gates::from_formulas(
            &gates::formulas(&written)?,
            &events.map,
            gates::WITH_DYNAMIC,
        )?;
        Ok((structure, GATE_BYTES * written.entries.len()))
    })?;
    let dependencies = tree::dependencies(&events.map, &structure)?;
    let triggers: Vec<_> = dependencies.iter().map(|own| own.trigger).collect();
    let top = gates::top_beside(&structure, &triggers, point, Param::Top)?;
    let tree = Tree {
        point,
        structure: &structure,
        top,
        dependencies,
        identity,
        first_draw: structure.events.len(),
        events,
    };
    of_tree(&tree, metric)
}

fn answer(metric: Metric, point: &dyn Arguments) -> Result<Answer> {
    match point.optional(Param::File)? {
        Some(file) => from_files(metric, point, &files(&file)),
        None => from_manifest(metric, point),
    }
}

impl Model for FaultTree {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, sources: &Sources) -> Result<Vec<Offer>> {
        let mut names = Vec::new();
        for file in sources.of(Param::File) {
            if let Some(input) = files(file).iter().find(|input| input.is_galileo()) {
                names.extend(galileo::offers(&*galileo::parsed(input, sources.cache)?));
                continue;
            }
            names.extend(open_psa::offers(
                &parsed(&files(file), Extent::FaultTrees, sources.cache)?.tree,
            ));
        }
        Ok(names)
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
