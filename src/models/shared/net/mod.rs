//! The measures of anything that comes down to a net, solved exactly or simulated.

mod agenda;
mod exact;
mod influence;
mod moment;
mod simulation;

use crate::error::Result;
use crate::expr::Value;
use crate::math::net::Net;
use crate::math::term::Term;
use crate::model::{Arguments, Kind, Parameter, parameter};
use std::sync::Arc;

pub const METHOD: Parameter = parameter(
    "method",
    Kind::Choice(&["exact", "simulation"]),
    "Unless given: exact if every delay is exponential, and simulation if not.",
);

/// What is asked of a net.
#[derive(Debug)]
pub struct Question {
    pub net: Arc<Net>,
    pub up: Term,
    pub reward: Term,
}

impl Question {
    pub fn is_simulated(net: &Net, point: &dyn Arguments) -> Result<bool> {
        Ok(point
            .optional("method")?
            .map_or_else(|| net.first_with_memory().is_some(), |method| method.as_str() == Some("simulation")))
    }

    pub fn answer(&self, name: &str, point: &dyn Arguments) -> Result<Value> {
        if ["states", "transitions", "distribution"].contains(&name) || !Self::is_simulated(&self.net, point)? {
            return exact::measure(self, name, point);
        }
        simulation::measure(self, name, point)
    }
}
