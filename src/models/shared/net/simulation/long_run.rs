//! The long run, by independent runs that each warm up and then average over a horizon.
//!
//! The interval covers the scatter between runs, and not the bias of a horizon that is too short.
//! Three signs of that get a warning: a slow activity, a place that has not settled, and a drift.

use super::dependencies::Dependencies;
use super::experiment::{END, Experiment, MIDDLE, WARM_UP, Watch};
use super::output::{OfLongRun, Output};
use super::run::{Run, State};
use crate::error::Result;
use crate::expr::Value;
use crate::math::random::Random;
use crate::model::simulation;
use crate::model::words::{AVAILABILITY, UNAVAILABILITY};
use crate::model::{Arguments, Fields, ParameterId};
use crate::models::shared::net::Question;
use crate::models::shared::net::influence::Subject;
use crate::models::shared::state_based::{POINT_AVAILABILITY, REWARD_AT};
use crate::number::brief;

/// The firings that a long run averages over, unless a horizon is given.
const USUAL_FIRINGS: u64 = 10_000;
/// A net that dies sooner gets a horizon of this many of its lifetimes, so that the warm-up
/// outlasts it.
const LIFETIMES: f64 = 1e4;
/// The horizon that is suggested for a slow activity, in its usual delays.
const ENOUGH_DELAYS: f64 = 20.0;
/// The random stream of a trial run. The runs that count take theirs from 0 upwards.
const TRIAL_STREAM: u64 = u64::MAX;

/// A share or a reward rate in the long run. `horizon` is the parameter for its length, if any.
pub fn estimate(
    question: &Question,
    dependencies: &Dependencies,
    output: Output,
    horizon: Option<ParameterId>,
    point: &dyn Arguments,
) -> Result<Value> {
    let (measure, wanted, drift) = match output {
        Output::RewardAt => (REWARD_AT, OfLongRun::Reward, OfLongRun::RewardDrift),
        Output::Unavailability => (UNAVAILABILITY, OfLongRun::Down, OfLongRun::DownDrift),
        Output::PointAvailability => (POINT_AVAILABILITY, OfLongRun::Up, OfLongRun::DownDrift),
        _ => (AVAILABILITY, OfLongRun::Up, OfLongRun::DownDrift),
    };
    let chosen = horizon.map_or(Ok(None), |key| point.optional_number(key))?;
    let horizon = match chosen {
        Some(horizon) => horizon,
        None => usual_horizon(question, dependencies, point.work().seed)?,
    };
    warn_of_slow_activity(question, output.subject(), horizon, point);
    warn_of_build_up(question, dependencies, output.subject(), horizon, point)?;
    let runs = Experiment {
        question,
        watch: Watch::LongRun(horizon),
        dependencies,
    };
    // A drift is clear if it is further from 0 than its interval is wide.
    let drift = simulation::rough_estimate(point, &runs, drift as usize)?;
    if matches!(&drift, Value::Estimate(drift) if drift.mean.abs() > drift.high - drift.low) {
        point.warn(format!(
            "`{}` still drifts within a horizon of {}, so it is not yet the long-run value; give \
             a longer `horizon`",
            measure.name,
            brief(horizon, 3)
        ));
    }
    simulation::estimate(point, &runs, wanted as usize)
}

/// The time that [`USUAL_FIRINGS`] take in a trial run.
fn usual_horizon(question: &Question, dependencies: &Dependencies, seed: u64) -> Result<f64> {
    let mut state = State::new(&question.net);
    let mut random = Random::new(seed, TRIAL_STREAM);
    let mut run = Run::start(question, dependencies, &mut state, &mut random)?;
    while run.firings < USUAL_FIRINGS && run.step(f64::INFINITY)? {}
    let has_died = run.firings < USUAL_FIRINGS;
    let horizon = if has_died {
        LIFETIMES * run.now.time
    } else {
        run.now.time
    };
    // A net may be dead at time 0, and totals are divided by the horizon.
    Ok(horizon.max(f64::MIN_POSITIVE.sqrt()))
}

/// Warns if something that bears on the answer takes longer than the warm-up.
fn warn_of_slow_activity(
    question: &Question,
    subject: Subject,
    horizon: f64,
    point: &dyn Arguments,
) {
    let activities = question.influences(subject);
    let delays = activities.iter().filter_map(|activity| {
        Some((activity.usual_delay(&question.net.initial)?, &activity.name))
    });
    let slowest = delays.max_by(|(one, _), (other, _)| one.total_cmp(other));
    if let Some((delay, name)) = slowest
        && delay > WARM_UP * horizon
    {
        point.warn(format!(
            "the activity `{name}` takes about {}, and a run averages over only {}, so this may \
             not be the long-run value; give a `horizon` of {} or more",
            brief(delay, 2),
            brief(horizon, 2),
            brief(ENOUGH_DELAYS * delay, 2)
        ));
    }
}

/// Warns if a place that bears on the answer can only fill, or only drain, and still does so in the
/// second half of a trial run.
fn warn_of_build_up(
    question: &Question,
    dependencies: &Dependencies,
    subject: Subject,
    horizon: f64,
    point: &dyn Arguments,
) -> Result<()> {
    let places = question.one_way_places(subject);
    if places.is_empty() {
        return Ok(());
    }
    let mut state = State::new(&question.net);
    let mut random = Random::new(point.work().seed, TRIAL_STREAM);
    let mut run = Run::start(question, dependencies, &mut state, &mut random)?;
    run.advance(MIDDLE * horizon)?;
    let midway = run.marking().to_vec();
    run.advance(END * horizon)?;
    let unsettled = places
        .into_iter()
        .find(|&place| run.marking()[place] != midway[place]);
    if let Some(place) = unsettled {
        point.warn(format!(
            "the place `{}` changes only one way, and has not settled within a horizon of {}, so \
             this may not be the long-run value; give a longer `horizon`",
            question.net.places[place],
            brief(horizon, 3)
        ));
    }
    Ok(())
}
