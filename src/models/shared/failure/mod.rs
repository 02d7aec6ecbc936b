//! The measures of a system that fails when a structure of independent events does: a fault tree or
//! a block diagram.

mod answer;
mod average;
mod cut_sets;
mod declaration;
mod event;
mod events;
pub mod tested;
mod written;

pub use answer::{Answer, sweep};
pub use declaration::{COMMON_CAUSES, DYNAMIC_EVENTS, EVENT, EVENTS, FILE, GATES, LISTED, Metric};
pub use events::{Course, Events, repairable};
pub use written::Written;

use super::gates::Solved;
use crate::error::Result;
use crate::expr::Value;
use crate::math::logic::{Circuit, Importance, Signal, Solver, bounds};
use crate::math::numerics::Chance;
use crate::math::numerics::quadrature::mean_lifetime;
use crate::model::{Arguments, Common, Fields};
use answer::Side;
use average::Mission;
use serde::Serialize;

/// What is known of a structure's negations, whatever its circuit looks like.
#[derive(Clone, Copy, PartialEq)]
pub enum Coherence {
    /// No event can undo the top.
    Coherent,
    Unknown,
}

/// With repair or negation a system can come back, and whether it works now no longer tells whether
/// it ever failed.
pub fn check_stays_failed(
    metric: Metric,
    solver: &Solver,
    events: &dyn Events,
    coherence: Coherence,
) -> Result<()> {
    for (event, course) in solver.events.iter().zip(events.courses(&solver.events)?) {
        let reason = match course {
            Course::Undone(reason) => reason,
            Course::Rising if coherence == Coherence::Unknown && solver.negated.contains(event) => {
                format!(
                    "it has negation of `{}`, which depends on time",
                    events.name(*event)
                )
            }
            Course::Rising | Course::Fixed => continue,
        };
        return Err(
            invalid!("`{metric}` does not follow from this structure, since {reason}").hint(
                "use `probability` or `point_availability`, or a markov or net model for the \
                 first failure",
            ),
        );
    }
    Ok(())
}

/// Any measure other than the diagram.
///
/// Probabilities come from the decision diagrams, and are exact but for rounding. The MTTF is
/// ∫₀^∞ R(t) dt, with the accuracy of [`mean_lifetime`]. `rare_event` is Σ Π pᵢ, over the minimal
/// cut sets and their events: an upper bound, which is close only while the products are small.
pub fn evaluate(
    metric: Metric,
    point: &dyn Arguments,
    solved: &Solved,
    events: &dyn Events,
    coherence: Coherence,
) -> Result<Answer> {
    let solver = &*solved.solver;
    let time = || Ok(point.number(Common::Time)? * events.share_of_time());
    if matches!(
        metric,
        Metric::Reliability | Metric::Unreliability | Metric::Mttf
    ) {
        check_stays_failed(metric, solver, events, coherence)?;
    }
    let chances = || events.chances(&solver.events, &time);
    let mission = || {
        time().map(|end| Mission {
            point,
            solver,
            events,
            end,
        })
    };
    let unsummed = |side| {
        chances().map(|events| Answer::Unsummed {
            solver: solved.solver.clone(),
            events,
            side,
        })
    };
    Ok(Answer::Ready(match metric {
        Metric::Availability => mission()?.share(false)?.into(),
        Metric::Unavailability => mission()?.share(true)?.into(),
        Metric::FailureFrequency => mission()?.failure_frequency(coherence)?.into(),
        Metric::CutSetCount => solved.cut_sets()?.sum(|_| 1.0).into(),
        Metric::Mttf => {
            let reliability = |time: f64| -> Result<f64> {
                let chances = events.chances(&solver.events, &|| Ok(time))?;
                Ok(solver.probability(&chances).no)
            };
            mean_lifetime(&reliability)?.into()
        }
        Metric::Probability | Metric::Unreliability => return unsummed(Side::Failed),
        Metric::Reliability | Metric::PointAvailability => return unsummed(Side::Working),
        Metric::RareEvent => {
            let chances = chances()?;
            solved.cut_sets()?.sum(|event| chances[event].yes).into()
        }
        Metric::SinglePoints => cut_sets::single_points(point, solved, events, &time)?,
        Metric::CutSets => cut_sets::listed(point, solved, events, &time)?,
        Metric::Importance => importance(solver, events, &chances()?),
        Metric::Bounds => {
            let exact = solver.probability(&chances()?).yes;
            Value::records(vec![vec![exact.into(); 2]])
        }
        Metric::Diagram => unreachable!("each model draws its own diagram"),
    }))
}

/// The same for the circuit that `build` makes, which is solved only if the measure needs that.
pub fn of_circuit(
    metric: Metric,
    point: &dyn Arguments,
    identity: impl Serialize,
    build: impl FnOnce(&mut Circuit) -> Result<Signal>,
    events: &dyn Events,
    coherence: Coherence,
) -> Result<Answer> {
    if metric != Metric::Bounds {
        return evaluate(
            metric,
            point,
            &Solved::new(point, identity, build)?,
            events,
            coherence,
        );
    }
    let mut circuit = Circuit::default();
    let top = build(&mut circuit)?;
    let time = || Ok(point.number(Common::Time)? * events.share_of_time());
    let found = bounds(&circuit, top, point.whole(Common::MaxNodes)?, |needed| {
        events.chances(needed, &time)
    })?;
    let [lower, upper] = found.ends();
    if upper > 2.0 * lower {
        point.warn("the bounds are far apart; a larger `max_nodes` brings them closer".to_owned());
    }
    let row = vec![lower.into(), upper.into()];
    Ok(Answer::Ready(Value::records(vec![row])))
}

/// With P the top's probability, P₁ and P₀ the same with an event certain and impossible, and p the
/// event's own: Birnbaum's measure is P₁ − P₀, Fussell–Vesely p (P₁ − P₀) / P, risk achievement
/// P₁ / P, and risk reduction P / P₀.
fn importance(solver: &Solver, events: &dyn Events, chances: &[Chance]) -> Value {
    let top = solver.probability(chances).yes;
    // With a top event that cannot occur, a share of it is not defined.
    let ratio = |above: f64, below: f64| {
        if above == 0.0 && below == 0.0 {
            Value::Missing
        } else {
            (above / below).into()
        }
    };
    let row = |(event, found): (usize, Importance)| {
        vec![
            Value::text(events.name(event)),
            chances[event].yes.into(),
            found.birnbaum.into(),
            ratio(found.birnbaum * chances[event].yes, top),
            ratio(found.with, top),
            ratio(top, found.without),
        ]
    };
    Value::records(solver.importance(chances).into_iter().map(row).collect())
}
