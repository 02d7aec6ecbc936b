//! Work done in segments, with a reconfiguration between each two (Alhozaimy, Menascé and Albanese,
//! 2024).
//!
//! The paper's theorems assume more than they state, so nothing here relies on them: the optimiser
//! tries every count.

mod belief;
mod controller;
mod declaration;
mod read;
mod schedule;
mod server;

use crate::error::Result;
use crate::expr::Value;
use crate::math::numerics::Chance;
use crate::model::drawing::Drawing;
use crate::model::simulation::Method;
use crate::model::{Arguments, Common, Declaration, Fields, Model};
use crate::models::shared::laws;
use controller::Output;
use declaration::{DECLARATION, LastSegment, Metric, Param};
use read::Pauses;
use schedule::Schedule;

/// A time that is past a segment's end by no more than this share of it still belongs to it.
const END_SLACK: f64 = 1e-12;

pub struct Reconfiguration;

/// Equation 3. With a full last segment and a full reset it is equation 8, (1 − F(τ))ⁿ.
fn survival(point: &dyn Arguments) -> Result<f64> {
    let law = point.law(Param::Lifetime)?;
    let mut schedule = read::schedule(point)?;
    let last_segment: LastSegment = point.choice(Param::LastSegment)?;
    if last_segment == LastSegment::Full
        && let Schedule::Equal { length, last, .. } = &mut schedule
    {
        *last = *length;
    }
    let risk = schedule.risk(&law, point.number(Param::Reset)?);
    laws::note_use(&law, risk.oldest, point);
    Ok(Chance::surviving(risk.hazard).yes)
}

/// Equation 4: 1 − F(E).
fn survival_without(point: &dyn Arguments) -> Result<f64> {
    let law = point.law(Param::Lifetime)?;
    let work = read::work(point)?;
    laws::note_use(&law, work, point);
    Ok(law.survival(work).yes)
}

fn total_time(point: &dyn Arguments) -> Result<f64> {
    let segments = read::schedule(point)?.len();
    Ok(read::work(point)? + Pauses::read(point, segments)?.in_first(segments - 1))
}

/// The best way to do the work within the budget.
struct Advice {
    segment: f64,
    survival: f64,
    mechanism: String,
}

fn advice(point: &dyn Arguments) -> Result<Advice> {
    let law = point.law(Param::Lifetime)?;
    let work = read::work(point)?;
    let mut mechanisms = read::mechanisms(point)?;
    let best = schedule::best(&law, work, &mechanisms.choices);
    laws::note_use(&law, best.risk.oldest, point);
    let mechanism = if best.segments > 1 {
        laws::note_advice(&law, point)?;
        mechanisms.names.swap_remove(best.choice)
    } else {
        "none".to_owned()
    };
    Ok(Advice {
        segment: work / best.segments as f64,
        survival: Chance::surviving(best.risk.hazard).yes,
        mechanism,
    })
}

/// F at the age that the system has at `time`. Throughout a pause, that is the age after the reset.
fn failure_function(point: &dyn Arguments) -> Result<f64> {
    let schedule = read::schedule(point)?;
    let time = point.number(Param::Time)?;
    let kept = 1.0 - point.number(Param::Reset)?;
    let pauses = Pauses::read(point, schedule.len())?;
    let mut worked = 0.0;
    let mut age = 0.0;
    for (index, length) in schedule.lengths().enumerate() {
        let into: f64 = time - worked - pauses.in_first(index);
        age = kept * age + into.clamp(0.0, length);
        worked += length;
        if into <= length * (1.0 + END_SLACK) {
            break;
        }
    }
    Ok(point.law(Param::Lifetime)?.survival(age).no)
}

fn timeline(point: &dyn Arguments) -> Result<Value> {
    let schedule = read::schedule(point)?;
    let pauses = Pauses::read(point, schedule.len())?;
    let mut drawing = Drawing::default();
    let mut worked = 0.0;
    for (index, length) in schedule.lengths().enumerate() {
        let paused = pauses.in_first(index);
        let start = worked + paused;
        if index > 0 {
            let stopped = worked + pauses.in_first(index - 1);
            drawing.span("system", stopped, start, "reconfiguring")?;
        }
        worked += length;
        drawing.span("system", start, worked + paused, "working")?;
    }
    Ok(drawing.finish())
}

impl Model for Reconfiguration {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        Ok(Value::Number(match metric {
            Metric::Survival => match point.choice(Common::Method)? {
                Method::Exact => survival(point)?,
                Method::Simulation | Method::Rare => return server::measure(metric, point),
            },
            Metric::SurvivalWithout => survival_without(point)?,
            Metric::Segments => read::schedule(point)?.len() as f64,
            Metric::TotalTime => total_time(point)?,
            Metric::Availability => read::work(point)? / total_time(point)?,
            Metric::Expansion => total_time(point)? / read::work(point)?,
            Metric::BestSegment => advice(point)?.segment,
            Metric::BestSurvival => advice(point)?.survival,
            Metric::BestMechanism => return Ok(Value::text(advice(point)?.mechanism.as_str())),
            Metric::FailureFunction => failure_function(point)?,
            Metric::Failures | Metric::Reboots | Metric::Reconfigurations | Metric::Elapsed => {
                return server::measure(metric, point);
            }
            Metric::LearnedSurvival => return controller::measure(Output::Survival, point),
            Metric::LearnedSegment => return controller::measure(Output::Segment, point),
            Metric::Timeline => return timeline(point),
        }))
    }
}
