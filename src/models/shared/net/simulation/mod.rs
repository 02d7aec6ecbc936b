//! Estimates for any net, whatever its delays, from independent runs.

mod agenda;
mod dependencies;
mod experiment;
mod long_run;
mod moment;
mod output;
mod run;

pub use output::Output;

use super::Question;
use crate::error::Result;
use crate::expr::Value;
use crate::model::simulation;
use crate::model::{Arguments, Common, Fields, ParameterId};
use dependencies::Dependencies;
use experiment::{Experiment, Watch};
use output::{OUTPUTS, OfFirstFailure};

/// A guess at the size of each activity's dependencies, for the cache.
const BYTES_PER_ACTIVITY: usize = 100;

pub fn measure(
    question: &Question,
    output: Output,
    horizon: Option<ParameterId>,
    point: &dyn Arguments,
) -> Result<Value> {
    let dependencies = point.work().shared(question, || {
        let size = BYTES_PER_ACTIVITY * question.net.activities.len();
        Ok((Dependencies::of(question), size))
    })?;
    let time = if output == Output::Mttf {
        f64::INFINITY
    } else {
        point.number(Common::Time)?
    };
    let (watch, position) = match output {
        Output::RewardAt if time.is_finite() && question.net.has_impulses() => {
            return Err(
                invalid!("at one instant, the rate of impulses cannot be simulated")
                    .hint("use `reward_total`, `time: inf`, or `method: exact`"),
            );
        }
        _ if time.is_finite() => {
            let (times, position) = simulation::observation_times(point, time);
            (Watch::At(times), OUTPUTS.len() * position + output as usize)
        }
        Output::Mttf => (Watch::FirstFailure, OfFirstFailure::Time as usize),
        Output::Unreliability => (Watch::FirstFailure, OfFirstFailure::Happens as usize),
        Output::Reliability => (Watch::FirstFailure, OfFirstFailure::NeverHappens as usize),
        Output::RewardTotal => (Watch::End, 0),
        Output::Availability
        | Output::Unavailability
        | Output::PointAvailability
        | Output::RewardAt => {
            return long_run::estimate(question, &dependencies, output, horizon, point);
        }
    };
    let experiment = Experiment {
        question,
        watch,
        dependencies: &dependencies,
    };
    simulation::estimate(point, &experiment, position)
}
