//! Fault trees, written in the manifest or read from Open-PSA XML.

mod open_psa;

use crate::error::Result;
use crate::expr::Value;
use crate::formats::open_psa::OpenPsa;
use crate::input::{Format, Input};
use crate::math::logic::Connective;
use crate::model::words::TIME;
use crate::model::work::Cache;
use crate::model::{
    Arguments, Declaration, Fields, Kind, Model, Offer, Sources, parameter, parameters,
};
use crate::models::shared::failure::{self, EVENT, LISTED, Metric, Written};
use crate::models::shared::gates::{self, MAX_NODES, Solved, Vocabulary};
use std::sync::Arc;

pub struct FaultTree;

parameters!(
    enum Param {
        File = parameter(
            "file",
            Kind::Either(&[
                Kind::File(Format::Xml),
                Kind::List(&Kind::File(Format::Xml)),
            ]),
            "Open-PSA files, read as one model. Its parameters, basic events and house events can be set by name.",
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

static DECLARATION: Declaration = Declaration {
    name: "fault-tree",
    summary: "a fault tree, written here or read from Open-PSA XML, solved exactly",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

const GATES: Vocabulary = &[
    ("atleast", Connective::AtLeast(0)),
    ("at_least", Connective::AtLeast(0)),
    ("xor", Connective::Xor),
    ("not", Connective::Not),
];

fn files(value: &Value) -> Vec<Arc<Input>> {
    let file = |item: &Value| {
        if let Value::File(input) = item {
            Some(input.clone())
        } else {
            None
        }
    };
    value.items().iter().filter_map(file).collect()
}

/// Files are read for the names that they offer, and then again at each point.
fn parsed(inputs: &[Arc<Input>], cache: &Cache) -> Result<Arc<OpenPsa>> {
    let places: Vec<_> = inputs.iter().map(|input| &input.place).collect();
    let size = inputs.iter().map(|input| input.bytes.len()).sum();
    cache.shared((inputs, places), || Ok((OpenPsa::read(inputs)?, size)))
}

fn from_files(metric: Metric, point: &dyn Arguments, inputs: &[Arc<Input>]) -> Result<Value> {
    if point.has(Param::Gates)? || point.has(Param::Events)? {
        return Err(
            invalid!("a tree comes from `file`, or from `gates` and `events`, not both")
                .at(&point.place(Param::File)),
        );
    }
    let Some(first) = inputs.first() else {
        return Err(invalid!("`file` names no file").at(&point.place(Param::File)));
    };
    let tree = parsed(inputs, &point.work().engine.cache)?;
    tree.warnings
        .iter()
        .for_each(|warning| point.warn(warning.clone()));
    let (structure, top) = (
        &tree.structure,
        open_psa::top(&tree, point).map_err(|error| error.at(&first.place))?,
    );
    if metric == Metric::Diagram {
        return Ok(
            gates::diagram(structure, top, |event| structure.events[event].clone())?.finish(),
        );
    }
    let instance = open_psa::Instance::new(&tree, point)?;
    let solved = Solved::new(point, (inputs, top, &instance.houses), |circuit| {
        open_psa::signal(
            &tree,
            top,
            &instance.houses,
            circuit,
            point.whole(Param::MaxNodes)?,
        )
    })?;
    let value = failure::evaluate(metric, point, &solved, &instance, false)?;
    if metric == Metric::Mttf {
        instance.warn_of_shared_causes(&solved.solver.events)?;
    }
    Ok(value)
}

impl Model for FaultTree {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, sources: &Sources) -> Result<Vec<Offer>> {
        let mut names = Vec::new();
        for file in sources.of(Param::File) {
            names.extend(open_psa::offers(&*parsed(&files(file), sources.cache)?));
        }
        Ok(names)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        if let Some(file) = point.optional(Param::File)? {
            return from_files(metric, point, &files(&file));
        }
        let (gates, events) = (
            point.mapping(Param::Gates)?,
            Written::read(point, Param::Events)?,
        );
        let identity = (&gates, events.identity());
        let structure = point.work().shared(&identity, || {
            Ok((
                gates::from_formulas(&gates::formulas(&gates)?, &events.map, GATES)?,
                200 * gates.entries.len(),
            ))
        })?;
        let top = gates::top(&structure, point, Param::Top)?;
        if metric == Metric::Diagram {
            return Ok(gates::diagram(&structure, top, |event| {
                structure.events[event].replace('_', " ")
            })?
            .finish());
        }
        let solved = Solved::new(point, (&identity, top), |circuit| {
            structure.signal(top, circuit, |circuit, event| events.signal(circuit, event))
        })?;
        failure::evaluate(metric, point, &solved, &events, false)
    }
}
