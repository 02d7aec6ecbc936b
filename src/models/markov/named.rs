//! A chain whose states and transitions the manifest names.

use super::LABEL_DIGITS;
use super::declaration::{Metric, Param};
use crate::error::{Error, Place, Result};
use crate::expr::{Map, Value};
use crate::fingerprint::Fingerprint;
use crate::math::chain::{Chain, Matrix};
use crate::model::drawing::Drawing;
use crate::model::work::sized;
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::state_based::{Solving, StateMeasure};
use crate::number::{Digits, brief, exact};

/// How far from 1 probabilities may add up to, for the sake of rounding.
const SLACK: f64 = 1e-9;
/// A rough guess at the memory of a chain with its names, for each byte of its matrix.
const BYTES_PER_MATRIX_BYTE: usize = 8;

struct Transition {
    from: usize,
    to: usize,
    /// A rate, or a probability.
    weight: f64,
    label: Option<Value>,
    place: Place,
}

struct Named {
    states: Vec<String>,
    transitions: Vec<Transition>,
    chain: Chain,
}

fn find(states: &[String], name: &str, place: &Place) -> Result<usize> {
    states
        .iter()
        .position(|state| state == name)
        .ok_or_else(|| Error::unknown("state", name, states).at(place))
}

/// A value for each state, from a mapping that may leave some out.
fn by_state(states: &[String], values: &Map) -> Result<Vec<f64>> {
    let mut all = vec![0.0; states.len()];
    for entry in &values.entries {
        all[find(states, &entry.key, &entry.place)?] = entry.value.number()?;
    }
    Ok(all)
}

impl Transition {
    fn read(fields: &Map, states: &[String], continuous: bool) -> Result<Self> {
        let key = if continuous { "rate" } else { "probability" };
        if !fields.has(key)? || fields.has("rate")? == fields.has("probability")? {
            return Err(invalid!(
                "every transition needs a `rate`, or else every one a `probability`"
            )
            .at(&fields.place));
        }
        let end = |key: &str| find(states, &fields.value(key)?.to_string(), &fields.place);
        Ok(Self {
            from: end("from")?,
            to: end("to")?,
            weight: fields.number(key)?,
            label: fields.optional("label")?,
            place: fields.place.clone(),
        })
    }
}

/// In discrete time, a state with no loop stays with the probability that its transitions leave
/// over.
fn matrix_of(states: &[String], transitions: &[Transition], continuous: bool) -> Result<Matrix> {
    let mut leaving: Vec<Vec<&Transition>> = vec![Vec::new(); states.len()];
    for transition in transitions {
        leaving[transition.from].push(transition);
    }
    let mut matrix = Matrix::default();
    for (state, outgoing) in leaving.iter().enumerate() {
        let mut row: Vec<(u32, f64)> = outgoing
            .iter()
            .filter(|own| own.weight > 0.0)
            .map(|own| (own.to as u32, own.weight))
            .collect();
        if !continuous {
            let sum: f64 = row.iter().map(|&(_, weight)| weight).sum();
            let has_loop = outgoing.iter().any(|own| own.to == state);
            if sum > 1.0 + SLACK || (has_loop && sum < 1.0 - SLACK) {
                return Err(invalid!(
                    "the probabilities out of `{}` add up to {}, not 1",
                    states[state],
                    brief(sum, 12)
                )
                .at(&outgoing[0].place));
            }
            if !has_loop && sum < 1.0 {
                row.push((state as u32, 1.0 - sum));
            }
        }
        matrix.push_merged(&mut row);
    }
    Ok(matrix)
}

/// The states in which the chain may start, each with its probability.
fn initial(states: &[String], point: &dyn Arguments) -> Result<Vec<(u32, f64)>> {
    let place = point.place(Param::Initial);
    let initial: Vec<(u32, f64)> = match point.optional(Param::Initial)? {
        None => vec![(0, 1.0)],
        Some(Value::Map(chances)) => (0..)
            .zip(by_state(states, &chances)?)
            .filter(|(_, chance)| *chance > 0.0)
            .collect(),
        Some(name) => vec![(find(states, &name.to_string(), &place)? as u32, 1.0)],
    };
    let total: f64 = initial.iter().map(|&(_, chance)| chance).sum();
    if (total - 1.0).abs() > SLACK {
        let total = exact(total);
        return Err(invalid!("the initial probabilities add up to {total}, not 1").at(&place));
    }
    Ok(initial)
}

impl Named {
    fn read(point: &dyn Arguments) -> Result<Self> {
        let states = point.names(Param::States)?;
        let listed = point.value(Param::Transitions)?;
        if states.is_empty() {
            return Err(point.missing(Param::States));
        }
        for (index, state) in states.iter().enumerate() {
            if states[..index].contains(state) {
                return Err(
                    invalid!("the state `{state}` is named twice").at(&point.place(Param::States))
                );
            }
        }
        let continuous = match listed.items().first() {
            Some(first) => first.map()?.has("rate")?,
            None => true,
        };
        let mut transitions = Vec::new();
        for item in listed.items() {
            transitions.push(Transition::read(item.map()?, &states, continuous)?);
        }
        let chain = Chain::new(
            matrix_of(&states, &transitions, continuous)?,
            continuous,
            initial(&states, point)?,
            point.number(Common::Tolerance)?,
        );
        Ok(Self {
            states,
            transitions,
            chain,
        })
    }

    fn up(&self, point: &dyn Arguments) -> Result<Vec<bool>> {
        let mut up = vec![false; self.states.len()];
        for name in point.value(Param::Up)?.items() {
            up[find(&self.states, &name.to_string(), &point.place(Param::Up))?] = true;
        }
        Ok(up)
    }

    fn diagram(&self, point: &dyn Arguments) -> Result<Value> {
        let up = if point.has(Param::Up)? {
            self.up(point)?
        } else {
            vec![true; self.states.len()]
        };
        let mut drawing = Drawing::default();
        for (state, is_up) in self.states.iter().zip(up) {
            drawing.node(state, state, if is_up { "state" } else { "failed" }, None)?;
        }
        let weights = self.transitions.iter().map(|own| own.weight);
        let digits = Digits::for_results(weights, LABEL_DIGITS);
        for own in self.transitions.iter().filter(|own| own.weight > 0.0) {
            let label = match &own.label {
                Some(label) => label.to_string(),
                None => brief(own.weight, digits.of(own.weight)),
            };
            drawing.edge(
                &self.states[own.from],
                &self.states[own.to],
                &label,
                "solid",
            )?;
        }
        Ok(drawing.finish())
    }
}

pub(super) fn measure(metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let inputs = [Param::States, Param::Transitions, Param::Initial].map(|key| point.optional(key));
    let key = Fingerprint::of((
        inputs.into_iter().collect::<Result<Vec<_>>>()?,
        point.number(Common::Tolerance)?,
    ));
    let named = point.work().shared(key, || {
        sized(Named::read(point)?, |named| {
            BYTES_PER_MATRIX_BYTE * named.chain.matrix.bytes()
        })
    })?;
    let solving = Solving::new(&named.chain, key, point);
    Ok(match metric.of_states() {
        None if metric == Metric::Diagram => named.diagram(point)?,
        None => return Err(invalid!("`{metric}` needs a PRISM `file` and a `property`")),
        Some(StateMeasure::States | StateMeasure::SolvedStates) => named.states.len().into(),
        Some(StateMeasure::Transitions) => named.chain.matrix.entries().into(),
        Some(StateMeasure::Distribution) => {
            solving.distribution(|state| named.states[state].clone())?
        }
        Some(StateMeasure::Reward(gather)) => {
            let rewards = by_state(&named.states, point.value(Param::Rewards)?.map()?)?;
            solving
                .reward(gather, &rewards, || Ok(rewards.clone()))?
                .into()
        }
        Some(StateMeasure::Dependability(measure)) => {
            let up = named.up(point)?;
            solving
                .dependability(measure, &up, || Ok(up.clone()))?
                .into()
        }
    })
}
