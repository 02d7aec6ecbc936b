//! The measures of event trees over gates and events, from whichever source.

use super::declaration::{Metric, Param};
use super::diagram::diagram;
use super::walk::{self, Evaluate, Path};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::formats::open_psa::event_tree::{EventTrees, Initiator};
use crate::math::logic::{Circuit, Signal, Structure};
use crate::math::numerics::Sum;
use crate::model::{Arguments, Fields};
use crate::models::shared::failure::Events;
use crate::models::shared::gates::Solved;
use crate::number::brief;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Sequences whose probabilities add up to more than this overlap.
const MOST_IN_ALL: f64 = 1.0 + 1e-9;

pub struct Plant<'a> {
    pub point: &'a dyn Arguments,
    pub trees: &'a EventTrees,
    pub structure: &'a Structure,
    /// All that the gates' signals depend on, other than what a path sets.
    pub identity: Fingerprint,
    pub events: &'a dyn Events,
    pub signal: &'a dyn Fn(&mut Circuit, usize) -> Signal,
    /// Reports a gate under this one that could not be read.
    pub check_sound: &'a dyn Fn(usize) -> Result<()>,
    pub evaluate: Evaluate<'a>,
}

impl Plant<'_> {
    /// The probability that all formulas of any of `paths` hold.
    fn union(&self, paths: &[&Path]) -> Result<f64> {
        let formulas: Vec<Vec<_>> = paths
            .iter()
            .map(|path| {
                path.formulas
                    .iter()
                    .map(|(gate, settings)| (*gate, &**settings))
                    .collect()
            })
            .collect();
        if formulas.iter().any(Vec::is_empty) {
            return Ok(1.0);
        }
        let solved = Solved::new(self.point, (self.identity, &formulas), |circuit| {
            let mut known = FxHashMap::default();
            for &(gate, settings) in formulas.iter().flatten() {
                if known.contains_key(&(gate, settings)) {
                    continue;
                }
                (self.check_sound)(gate)?;
                let event = |circuit: &mut Circuit, event| match settings.get(&event) {
                    Some(&set) => Signal::FALSE.negated_if(set),
                    None => (self.signal)(circuit, event),
                };
                known.insert(
                    (gate, settings),
                    self.structure.signals(&[gate], circuit, event)?[gate],
                );
            }
            let products = formulas
                .iter()
                .map(|path| circuit.and(path.iter().map(|formula| known[formula]).collect()))
                .collect();
            Ok(circuit.or(products))
        })?;
        let time = || Ok(self.point.number(Param::Time)? * self.events.share_of_time());
        Ok(solved
            .solver
            .probability(&self.events.chances(&solved.solver.events, &time)?)
            .yes)
    }

    /// The probability of taking any of `paths`. Those that differ in their expressions exclude each
    /// other.
    fn probability<'p>(&self, paths: impl IntoIterator<Item = &'p Path<'p>>) -> Result<f64> {
        let mut stems: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for path in paths {
            stems.entry(path.stem).or_default().push(path);
        }
        let mut sum = Sum::default();
        for paths in stems.values() {
            self.point.work().engine.check_cancelled()?;
            sum.add(paths[0].factor * self.union(paths)?);
        }
        Ok(sum.value())
    }

    fn sequences(&self, initiator: &Initiator, rows: &mut Vec<Vec<Value>>) -> Result<()> {
        let paths = walk::paths(self.trees, initiator, self.evaluate)?;
        let mut sequences: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for path in &paths {
            sequences.entry(path.sequence).or_default().push(path);
        }
        let mut total = 0.0;
        for (sequence, paths) in sequences {
            let probability = self.probability(paths)?;
            total += probability;
            rows.push(vec![
                Value::text(&initiator.name),
                Value::text(&self.trees.sequences[sequence].name),
                probability.into(),
            ]);
        }
        // An expression may be a frequency, which has no such bound.
        if total > MOST_IN_ALL && paths.iter().all(|path| path.stem.is_none()) {
            self.point.warn(format!(
                "the sequences of `{}` overlap, and add up to {}; does each success \
                 collect the negation of its failure?",
                initiator.name,
                brief(total, 10)
            ));
        }
        Ok(())
    }

    fn outcome(&self, initiator: &Initiator) -> Result<f64> {
        let names = || self.trees.sequences.iter().map(|sequence| &sequence.name);
        let mut chosen = vec![false; self.trees.sequences.len()];
        let wanted = self.point.value(Param::Outcome)?;
        if wanted.items().is_empty() {
            return Err(
                invalid!("`outcome` names no sequence").at(&self.point.place(Param::Outcome))
            );
        }
        for name in wanted.items().iter().map(Value::to_string) {
            let unknown =
                || Error::unknown("sequence", &name, names()).at(&self.point.place(Param::Outcome));
            chosen[names().position(|own| *own == name).ok_or_else(unknown)?] = true;
        }
        let paths = walk::paths(self.trees, initiator, self.evaluate)?;
        self.probability(paths.iter().filter(|path| chosen[path.sequence]))
    }

    /// The initiating event that the point names, or else all.
    fn initiators(&self) -> Result<&[Initiator]> {
        let all = &self.trees.initiators[..];
        let Some(name) = self
            .point
            .optional(Param::Initiator)?
            .map(|name| name.to_string())
        else {
            return Ok(all);
        };
        let unknown = || {
            Error::unknown("initiating event", &name, all.iter().map(|own| &own.name))
                .at(&self.point.place(Param::Initiator))
        };
        all.iter()
            .find(|own| own.name == name)
            .map(std::slice::from_ref)
            .ok_or_else(unknown)
    }

    pub fn measure(&self, metric: Metric) -> Result<Value> {
        match (metric, self.initiators()?) {
            (Metric::Sequences, initiators) => {
                let mut rows = Vec::new();
                for initiator in initiators {
                    self.sequences(initiator, &mut rows)?;
                }
                Ok(Value::records(rows))
            }
            (Metric::Probability, [initiator]) => Ok(self.outcome(initiator)?.into()),
            (Metric::Diagram, [initiator]) => {
                let paths = walk::paths(self.trees, initiator, self.evaluate)?;
                diagram(self.trees, &initiator.name, &paths, |path| {
                    self.probability([path])
                })
            }
            (_, several) => {
                let names: Vec<_> = several.iter().map(|own| &*own.name).collect();
                Err(invalid!(
                    "`{metric}` is of one initiating event, and there are several: {}",
                    crate::error::abridged(&names.join(", "))
                )
                .hint("choose one with `initiator`"))
            }
        }
    }
}
