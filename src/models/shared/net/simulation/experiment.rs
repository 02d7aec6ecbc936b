//! A question, with how far its runs are played and what they report.

use super::dependencies::Dependencies;
use super::output::{OUTPUTS, OfLongRun, Output};
use super::run::{Run, State};
use crate::error::Result;
use crate::math::estimate::Support;
use crate::math::random::Random;
use crate::math::term::Span;
use crate::model::simulation::{Simulator, uses_chance};
use crate::models::shared::net::Question;
use crate::models::shared::net::influence::are_deterministic;
use serde::Serialize;

/// Where a long run starts to average, in horizons. What comes before is its warm-up.
pub const WARM_UP: f64 = 0.2;
/// Where it is halfway through its averaging, in horizons.
pub const MIDDLE: f64 = 0.7;
/// Where it ends, in horizons.
pub const END: f64 = 1.2;
/// A drift of no more than this share of the total is put down to rounding.
const ROUNDING: f64 = 1e-12;

#[derive(Serialize)]
pub enum Watch {
    /// `OUTPUTS` at each time.
    At(Vec<f64>),
    /// The shares up and down and the mean reward over a horizon, and how much the last two drift
    /// within it.
    LongRun(f64),
    /// The time of the first failure, whether there is one, and whether there is none.
    FirstFailure,
    /// The reward gathered until nothing can fire any more.
    End,
}

#[derive(Serialize)]
pub struct Experiment<'a> {
    pub question: &'a Question,
    pub watch: Watch,
    /// They follow from the question.
    #[serde(skip)]
    pub dependencies: &'a Dependencies,
}

impl Simulator for Experiment<'_> {
    type Scratch = State;

    fn outputs(&self) -> Vec<Support> {
        match &self.watch {
            Watch::At(times) => OUTPUTS.map(|(_, support)| support).repeat(times.len()),
            Watch::LongRun(_) => {
                vec![
                    Support::Share,
                    Support::Share,
                    Support::Any,
                    Support::Any,
                    Support::Any,
                ]
            }
            Watch::FirstFailure => vec![Support::NonNegative, Support::Event, Support::Event],
            Watch::End => vec![Support::Any],
        }
    }

    fn possible(&self, output: usize, seen: f64) -> Span {
        let question = self.question;
        let (measure, time) = self.meaning(output);
        let influences = question.influences(measure.subject());
        if are_deterministic(&influences, time) || !uses_chance(self) {
            return Span::exactly(seen);
        }
        match measure {
            Output::RewardAt => question.reward_span(),
            Output::RewardTotal if question.net.has_impulses() => {
                question.reward_span().times(Span {
                    low: 0.0,
                    high: f64::INFINITY,
                })
            }
            Output::RewardTotal => question.reward_span().times(Span::exactly(time)),
            _ => self.outputs()[output].span(),
        }
    }

    fn scratch(&self) -> State {
        State::new(&self.question.net)
    }

    fn run(&self, state: &mut State, random: &mut Random, outputs: &mut [f64]) -> Result<u64> {
        let mut run = Run::start(self.question, self.dependencies, state, random)?;
        match &self.watch {
            Watch::At(times) => {
                for (&time, outputs) in times.iter().zip(outputs.chunks_mut(OUTPUTS.len())) {
                    report_at(&mut run, time, outputs)?;
                }
            }
            Watch::LongRun(horizon) => report_long_run(&mut run, *horizon, outputs)?,
            Watch::FirstFailure => report_first_failure(&mut run, outputs)?,
            Watch::End => outputs[0] = run.advance(f64::INFINITY)?.earned,
        }
        Ok(run.firings)
    }
}

impl Experiment<'_> {
    /// The measure and the time by which to bound an output, given by its position.
    fn meaning(&self, output: usize) -> (Output, f64) {
        let measure = match &self.watch {
            Watch::At(times) => {
                let (measure, _) = OUTPUTS[output % OUTPUTS.len()];
                return (measure, times[output / OUTPUTS.len()]);
            }
            Watch::LongRun(_) if output == OfLongRun::Up as usize => Output::Availability,
            Watch::LongRun(_) if output == OfLongRun::Down as usize => Output::Unavailability,
            Watch::LongRun(_) => Output::RewardAt,
            Watch::FirstFailure => Output::Mttf,
            Watch::End => Output::RewardTotal,
        };
        (measure, f64::INFINITY)
    }
}

/// Plays up to `time`, and reports in the order of [`OUTPUTS`].
#[inline]
fn report_at(run: &mut Run, time: f64, outputs: &mut [f64]) -> Result<()> {
    let totals = run.advance(time)?;
    let failed = f64::from(run.first_failure.is_finite());
    let share_down = if time > 0.0 {
        (totals.down / time).min(1.0)
    } else {
        f64::from(!run.is_up)
    };
    outputs.copy_from_slice(&[
        1.0 - failed,
        failed,
        1.0 - share_down,
        share_down,
        f64::from(run.is_up),
        run.reward_rate,
        totals.earned,
    ]);
    Ok(())
}

/// Reports in the order of [`OfLongRun`]. With X(t) a total by the time t, and h the horizon:
///
/// ```text
/// mean  = (X(1.2 h) − X(0.2 h)) / h
/// drift = (X(1.2 h) − 2 X(0.7 h) + X(0.2 h)) / h
/// ```
///
/// So the drift is what the second half gathers beyond the first, for each unit of the horizon.
#[inline]
fn report_long_run(run: &mut Run, horizon: f64, outputs: &mut [f64]) -> Result<()> {
    let start = run.advance(WARM_UP * horizon)?;
    let middle = run.advance(MIDDLE * horizon)?;
    let end = run.advance(END * horizon)?;
    let drift_of = |start: f64, middle: f64, end: f64| {
        let drift = (end - 2.0 * middle + start) / horizon;
        if drift.abs() > ROUNDING * (end / horizon).abs() {
            drift
        } else {
            0.0
        }
    };
    let share_down = ((end.down - start.down) / horizon).min(1.0);
    outputs.copy_from_slice(&[
        1.0 - share_down,
        share_down,
        (end.earned - start.earned) / horizon,
        drift_of(start.down, middle.down, end.down),
        drift_of(start.earned, middle.earned, end.earned),
    ]);
    Ok(())
}

/// Plays until the system is down or nothing can fire, and reports in the order of
/// `OfFirstFailure`.
#[inline]
fn report_first_failure(run: &mut Run, outputs: &mut [f64]) -> Result<()> {
    while run.first_failure.is_infinite() && run.step(f64::INFINITY)? {}
    outputs.copy_from_slice(&[
        run.first_failure,
        f64::from(run.first_failure.is_finite()),
        f64::from(run.first_failure.is_infinite()),
    ]);
    Ok(())
}
