//! Lists of minimal cut sets.

use super::events::{Course, Events};
use crate::error::Result;
use crate::expr::Value;
use crate::math::logic::Solver;
use crate::math::numerics::Chance;
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::gates::Solved;

/// An event's cost in the search is −ln p, so that the cheapest set is the most probable. This
/// stands for that of an impossible event: it is finite, and far above that of any p > 0.
const IMPOSSIBLE_COST: f64 = 1e4;

struct CutSet {
    events: Vec<usize>,
    /// None if one of the events has none.
    probability: Option<f64>,
}

impl CutSet {
    fn probability_cell(&self) -> Value {
        self.probability.map_or(Value::Missing, Value::Number)
    }
}

/// The chances of the events that have one, since cut sets can be listed without.
struct Known {
    chances: Vec<Chance>,
    /// The events that have a chance, in rising order.
    valued: Vec<usize>,
    is_complete: bool,
}

impl Known {
    fn new(
        point: &dyn Arguments,
        solver: &Solver,
        events: &dyn Events,
        time: &dyn Fn() -> Result<f64>,
    ) -> Result<Self> {
        let mut valued: Vec<_> = solver
            .events
            .iter()
            .copied()
            .filter(|&event| events.has_value(event))
            .collect();
        valued.sort_unstable();
        let mut chances = events.chances(&valued, time);
        if chances.is_err() && point.optional(Common::Time)?.is_none() {
            point.warn(
                "with no `time`, the events that depend on it are listed with no probability"
                    .to_owned(),
            );
            let courses = events.courses(&valued)?;
            valued = valued
                .into_iter()
                .zip(courses)
                .filter(|(_, course)| matches!(course, Course::Fixed))
                .map(|(event, _)| event)
                .collect();
            chances = events.chances(&valued, time);
        }
        Ok(Self {
            chances: chances?,
            is_complete: valued.len() == solver.events.len(),
            valued,
        })
    }

    /// Each set with its probability: the most probable first, or the smallest if some events have
    /// no value.
    fn ranked(&self, sets: impl Iterator<Item = Vec<usize>>) -> Vec<CutSet> {
        let of_event = |&event: &usize| {
            self.valued
                .binary_search(&event)
                .is_ok()
                .then(|| self.chances[event].yes)
        };
        let mut ranked: Vec<CutSet> = Vec::new();
        for events in sets {
            let probability: Option<f64> = events.iter().map(of_event).product();
            ranked.push(CutSet {
                events,
                probability,
            });
        }
        let rank = |set: &CutSet| match set.probability {
            Some(probability) if self.is_complete => probability,
            _ => 0.0,
        };
        ranked.sort_by(|a, b| {
            rank(b)
                .total_cmp(&rank(a))
                .then(a.events.len().cmp(&b.events.len()))
                .then(a.events.cmp(&b.events))
        });
        ranked
    }
}

/// The cut sets of one event.
pub fn single_points(
    point: &dyn Arguments,
    solved: &Solved,
    events: &dyn Events,
    time: &dyn Fn() -> Result<f64>,
) -> Result<Value> {
    let sets = solved.cut_sets()?;
    let alone = sets
        .cheapest_first(|_| 1.0)
        .take_while(|set| set.len() == 1);
    let ranked = Known::new(point, &solved.solver, events, time)?.ranked(alone);
    let row = |set: &CutSet| {
        vec![
            Value::text(events.name(set.events[0])),
            set.probability_cell(),
        ]
    };
    Ok(Value::records(ranked.iter().map(row).collect()))
}

/// The first `max_cut_sets` cut sets.
pub fn listed(
    point: &dyn Arguments,
    solved: &Solved,
    events: &dyn Events,
    time: &dyn Fn() -> Result<f64>,
) -> Result<Value> {
    let known = Known::new(point, &solved.solver, events, time)?;
    let all = solved.cut_sets()?;
    let most = point.whole(Common::MaxCutSets)?;
    let count = all.sum(|_| 1.0);
    if count > most as f64 {
        let first = if known.is_complete {
            "most probable"
        } else {
            "smallest"
        };
        point.warn(format!(
            "only the {most} {first} of {count} cut sets are listed; `max_cut_sets` sets how many"
        ));
    }
    let cost = |event: usize| {
        if known.is_complete {
            known.chances[event].hazard().min(IMPOSSIBLE_COST)
        } else {
            1.0
        }
    };
    let ranked = known.ranked(all.cheapest_first(cost).take(most));
    let row = |set: &CutSet| {
        let names: Vec<_> = set.events.iter().map(|&event| events.name(event)).collect();
        vec![
            Value::text(names.join(", ")),
            set.events.len().into(),
            set.probability_cell(),
        ]
    };
    Ok(Value::records(ranked.iter().map(row).collect()))
}
