//! A measure whose last step, the sum over the decision diagrams, can be taken for many points at
//! once.

use super::Metric;
use crate::error::Result;
use crate::expr::Value;
use crate::math::logic::Solver;
use crate::math::numerics::Chance;
use crate::model::{Arguments, Points, Swept, Unswept};
use std::sync::Arc;

/// Which of the top event's two chances a measure is.
#[derive(Clone, Copy)]
pub enum Side {
    Failed,
    Working,
}

impl Side {
    fn of(metric: Metric) -> Option<Self> {
        match metric {
            Metric::Probability | Metric::Unreliability => Some(Self::Failed),
            Metric::Reliability | Metric::PointAvailability => Some(Self::Working),
            _ => None,
        }
    }

    fn pick(self, top: Chance) -> f64 {
        match self {
            Self::Failed => top.yes,
            Self::Working => top.no,
        }
    }
}

pub enum Answer {
    Ready(Value),
    Unsummed {
        solver: Arc<Solver>,
        events: Vec<Chance>,
        side: Side,
    },
}

impl Answer {
    pub fn value(self) -> Value {
        match self {
            Self::Ready(value) => value,
            Self::Unsummed {
                solver,
                events,
                side,
            } => side.pick(solver.probability(&events)).into(),
        }
    }
}

/// So many points' events are held at once.
const MOST_HELD: usize = 64;

/// The measure at each of the `points`, if they all have one structure.
pub fn sweep(
    metric: Metric,
    points: &mut dyn Points,
    answer: fn(Metric, &dyn Arguments) -> Result<Answer>,
) -> Swept<Vec<f64>> {
    let side = Side::of(metric).ok_or(Unswept::Unsuited)?;
    let mut common: Option<Arc<Solver>> = None;
    let (mut held, mut tops) = (Vec::new(), Vec::new());
    points.each(&mut |point| {
        let Answer::Unsummed { solver, events, .. } = answer(metric, point)? else {
            return Err(Unswept::Unsuited);
        };
        if !Arc::ptr_eq(common.get_or_insert_with(|| solver.clone()), &solver) {
            return Err(Unswept::Uneven);
        }
        held.push(events);
        if held.len() == MOST_HELD {
            tops.extend(solver.probabilities(&std::mem::take(&mut held)));
        }
        Ok(point.work().engine.check_cancelled()?)
    })?;
    if let Some(solver) = common.filter(|_| !held.is_empty()) {
        tops.extend(solver.probabilities(&held));
    }
    Ok(tops.into_iter().map(|top| side.pick(top)).collect())
}
