//! A chain whose states and transitions the manifest names.

use super::{Metric, Param};
use crate::error::{Error, Place, Result};
use crate::expr::{Map, Value};
use crate::fingerprint::Fingerprint;
use crate::math::chain::{Chain, Matrix};
use crate::model::drawing::Drawing;
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::state_based::{Solving, StateMeasure};
use crate::number::{Digits, brief, exact};

/// How far from 1 probabilities may add up to, for the sake of rounding.
const SLACK: f64 = 1e-9;

struct Named {
    states: Vec<String>,
    /// From, to, the rate or probability, and a label.
    transitions: Vec<(usize, usize, f64, Option<Value>)>,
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

impl Named {
    fn read(point: &dyn Arguments) -> Result<Self> {
        let (states, listed) = (
            point.names(Param::States)?,
            point.value(Param::Transitions)?,
        );
        if let Some(state) = states
            .iter()
            .enumerate()
            .find_map(|(index, state)| states[..index].contains(state).then_some(state))
        {
            return Err(
                invalid!("the state `{state}` is named twice").at(&point.place(Param::States))
            );
        } else if states.is_empty() {
            return Err(point.missing(Param::States));
        }
        let continuous = listed
            .items()
            .first()
            .map_or(Ok(true), |first| first.map()?.has("rate"))?;
        let (key, mut transitions, mut rows) = (
            if continuous { "rate" } else { "probability" },
            Vec::new(),
            vec![Vec::new(); states.len()],
        );
        for transition in listed.items() {
            let fields = transition.map()?;
            if !fields.has(key)? || fields.has("rate")? == fields.has("probability")? {
                return Err(invalid!(
                    "every transition needs a `rate`, or else every one a `probability`"
                )
                .at(&fields.place));
            }
            let end = |key| find(&states, &fields.value(key)?.to_string(), &fields.place);
            let (from, to, weight) = (end("from")?, end("to")?, fields.number(key)?);
            transitions.push((from, to, weight, fields.optional("label")?));
            rows[from].extend((weight > 0.0).then_some((to as u32, weight)));
        }
        let mut matrix = Matrix::default();
        for (state, row) in rows.iter_mut().enumerate() {
            let (sum, has_loop) = (
                row.iter().map(|entry| entry.1).sum::<f64>(),
                transitions
                    .iter()
                    .any(|own| own.0 == state && own.1 == state),
            );
            if !continuous && (sum > 1.0 + SLACK || (has_loop && sum < 1.0 - SLACK)) {
                let first = transitions
                    .iter()
                    .position(|transition| transition.0 == state)
                    .unwrap_or(0);
                return Err(invalid!(
                    "the probabilities out of `{}` add up to {}, not 1",
                    states[state],
                    brief(sum, 12)
                )
                .at(&listed.items()[first].map()?.place));
            }
            row.extend(
                (!continuous && !has_loop && sum < 1.0).then_some((state as u32, 1.0 - sum)),
            );
            matrix.push_merged(row);
        }
        let initial = match point.optional(Param::Initial)? {
            None => vec![(0, 1.0)],
            Some(Value::Map(chances)) => (0..)
                .zip(by_state(&states, &chances)?)
                .filter(|(_, chance)| *chance > 0.0)
                .collect(),
            Some(name) => vec![(
                find(&states, &name.to_string(), &point.place(Param::Initial))? as u32,
                1.0,
            )],
        };
        let total: f64 = initial.iter().map(|entry| entry.1).sum();
        if (total - 1.0).abs() > SLACK {
            return Err(invalid!(
                "the initial probabilities add up to {}, not 1",
                exact(total)
            )
            .at(&point.place(Param::Initial)));
        }
        Ok(Self {
            chain: Chain::new(
                matrix,
                continuous,
                initial,
                point.number(Common::Tolerance)?,
            ),
            states,
            transitions,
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
        let (mut drawing, up) = (
            Drawing::default(),
            if point.has(Param::Up)? {
                self.up(point)?
            } else {
                vec![true; self.states.len()]
            },
        );
        self.states.iter().zip(up).try_for_each(|(state, up)| {
            drawing.node(state, state, if up { "state" } else { "failed" }, None)
        })?;
        let digits = Digits::for_results(self.transitions.iter().map(|transition| transition.2), 3);
        for (from, to, weight, label) in self
            .transitions
            .iter()
            .filter(|transition| transition.2 > 0.0)
        {
            drawing.edge(
                &self.states[*from],
                &self.states[*to],
                &label
                    .as_ref()
                    .map_or_else(|| brief(*weight, digits.of(*weight)), Value::to_string),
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
        crate::model::work::sized(Named::read(point)?, |named| 8 * named.chain.matrix.bytes())
    })?;
    let solving = Solving::new(&named.chain, key, point);
    Ok(match metric.of_states() {
        None if metric == Metric::Diagram => named.diagram(point)?,
        None => return Err(invalid!("`{metric}` needs a PRISM `file` and a `property`")),
        Some(StateMeasure::States) => named.states.len().into(),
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
