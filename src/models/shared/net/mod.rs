//! The measures of anything that comes down to a net, solved exactly or simulated.

mod exact;
mod explorer;
mod influence;
mod simulation;

use crate::error::{Place, Result};
use crate::expr::Value;
use crate::math::net::Net;
use crate::math::term::Term;
use crate::model::simulation::Method;
use crate::model::{Arguments, Parameter, ParameterId, parameter};
use crate::models::shared::state_based::StateMeasure;
use serde::Serialize;
use std::sync::Arc;

pub const METHOD: Parameter = parameter(
    "method",
    Method::KIND,
    "Unless given: exact if every delay is exponential, and simulation if not.",
);

/// What is asked of a net.
#[derive(Serialize)]
pub struct Question {
    pub net: Arc<Net>,
    pub up: Term,
    pub reward: Term,
    /// Where the reward was written.
    #[serde(skip)]
    pub reward_place: Place,
}

impl Question {
    pub fn is_simulated(net: &Net, point: &dyn Arguments) -> Result<bool> {
        Ok(match Method::of(point)? {
            Some(method) => method == Method::Simulation,
            None => net.first_with_memory().is_some(),
        })
    }

    /// `horizon` is the parameter for the length of a simulated long run, if the model has one.
    pub fn answer(
        &self,
        measure: StateMeasure,
        horizon: Option<ParameterId>,
        point: &dyn Arguments,
    ) -> Result<Value> {
        match simulation::Output::of(measure) {
            Some(output) if Self::is_simulated(&self.net, point)? => {
                simulation::measure(self, output, horizon, point)
            }
            _ => exact::measure(self, measure, point),
        }
    }
}
