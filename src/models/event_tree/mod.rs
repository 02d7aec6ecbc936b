//! Event trees, written in the manifest or read from Open-PSA XML.

mod declaration;
mod diagram;
mod plant;
mod walk;
mod written;

use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::formats::open_psa::Extent;
use crate::model::{Arguments, Declaration, Fields, Model, Offer, Sources};
use crate::models::shared::failure::{Events, Written};
use crate::models::shared::open_psa::{self, Instance, files, parsed};
use declaration::{DECLARATION, Metric, Param};
use plant::Plant;

pub struct EventTree;

fn from_files(metric: Metric, point: &dyn Arguments, file: &Value) -> Result<Value> {
    let place = point.place(Param::File);
    for key in [
        Param::Branches,
        Param::Gates,
        Param::Events,
        Param::CommonCauses,
    ] {
        if point.has(key)? {
            return Err(invalid!(
                "a tree comes from `file`, or from `{}` and the like, not both",
                point.name(key)
            )
            .at(&place));
        }
    }
    let prepared = parsed(
        &files(file),
        Extent::WithEventTrees,
        &point.work().engine.cache,
    )?;
    let tree = &prepared.tree;
    for warning in &tree.warnings {
        point.warn(warning.clone());
    }
    if tree.event_trees.initiators.is_empty() {
        return Err(invalid!("no initiating event has an event tree")
            .hint(r#"add <define-initiating-event name="…" event-tree="…"/>, or list the file that has it"#)
            .at(&place));
    }
    if let Some(place) = &tree.substitutions.first {
        return Err(invalid!("substitutions are not applied to event trees")
            .hint("write them into the gates, or take them out")
            .at(place));
    }
    let instance = Instance::new(&prepared, point)?;
    let time = || Ok(point.number(Param::Time)? * instance.share_of_time());
    Plant {
        point,
        trees: &tree.event_trees,
        structure: &tree.structure,
        identity: Fingerprint::of((DECLARATION.name, tree.identity, &instance.houses)),
        events: &instance,
        signal: &|circuit, event| open_psa::event_signal(&instance.houses, circuit, event),
        check_sound: &|gate| open_psa::check_sound(tree, [gate]),
        evaluate: &|expression, place| instance.value(expression, place, &time),
    }
    .measure(metric)
}

fn from_manifest(metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let branches = point.mapping(Param::Branches)?;
    let gates = point
        .has(Param::Gates)?
        .then(|| point.mapping(Param::Gates))
        .transpose()?;
    let events = Written::read(point, Param::Events)?.with_groups(Param::CommonCauses)?;
    let mut structure = written::structure(&branches, gates.as_deref(), &events.map)?;
    let trees = written::tree(point, &branches, &mut structure)?;
    Plant {
        point,
        trees: &trees,
        structure: &structure,
        identity: Fingerprint::of((&branches, &gates, events.identity())),
        events: &events,
        signal: &|circuit, event| events.signal(circuit, event),
        check_sound: &|_| Ok(()),
        evaluate: &|_, _| unreachable!("a manifest's branches collect no expressions"),
    }
    .measure(metric)
}

impl Model for EventTree {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, sources: &Sources) -> Result<Vec<Offer>> {
        let mut names = Vec::new();
        for file in sources.of(Param::File) {
            names.extend(open_psa::offers(
                &parsed(&files(file), Extent::WithEventTrees, sources.cache)?.tree,
            ));
        }
        Ok(names)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        match point.optional(Param::File)? {
            Some(file) => from_files(metric, point, &file),
            None => from_manifest(metric, point),
        }
    }
}
