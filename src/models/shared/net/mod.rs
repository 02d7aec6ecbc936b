//! The measures of anything that comes down to a net, solved exactly or simulated.

mod exact;
mod explorer;
mod influence;
mod rare;
mod simulation;
mod timers;

use crate::error::{Place, Result};
use crate::expr::Value;
use crate::math::net::Net;
use crate::math::net::copies::Lump;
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
    /// The copies that neither the net nor the question tells apart.
    #[serde(skip)]
    pub lumps: Vec<Lump>,
    pub up: Term,
    pub reward: Term,
    /// Where the reward was written.
    #[serde(skip)]
    pub reward_place: Place,
}

impl Question {
    pub fn is_simulated(net: &Net, point: &dyn Arguments) -> Result<bool> {
        Ok(match Method::of(point)? {
            Some(method) => method != Method::Exact,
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
            Some(output) if Method::of(point)? == Some(Method::Rare) => {
                rare::measure(self, output, horizon, point)
            }
            Some(output) if Self::is_simulated(&self.net, point)? => {
                if Method::of(point)?.is_none()
                    && !point.is_sampled()
                    && exact::is_easy(self, measure, point)
                {
                    point.warn(
                        "this is simulated, but only one fixed delay runs at a time; write \
                         `method: exact` to solve it, or `method: simulation`"
                            .to_owned(),
                    );
                }
                simulation::measure(self, output, horizon, point)
            }
            _ => exact::measure(self, measure, point),
        }
    }
}
