//! Replicated nodes under stealthy attack, with periodic rejuvenation (Brandão and Bessani, 2012).
//!
//! Of n nodes, k are offline and m = n − k online. The system is down while more than f are
//! intruded. A parallel attack works on every healthy online node at rate λ. A sequential one works
//! on one at a time, and picks the node that will stay longest (Assumption 4).
//!
//! Equations, assumptions and figures have the numbers of the journal's version of the paper.

mod declaration;
mod exact;
mod pictures;
mod sequential;
mod simulation;
mod stretch;
mod system;

use crate::error::Result;
use crate::expr::Value;
use crate::model::simulation::Method;
use crate::model::{Accuracy, Arguments, Common, Declaration, Fields, Model};
use declaration::{DECLARATION, Metric, Param};
use system::System;

/// The relative error that is stated for an exact answer, and for its complement.
const ACCURACY: f64 = 1e-9;

pub struct Replication;

impl Model for Replication {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        point.state_accuracy(Accuracy::in_both_tails(ACCURACY));
        let system = System::read(point)?;
        let is_safe = system.fresh.rate == 0.0;
        let time = || point.number(Param::Time);
        Ok(Value::Number(match metric {
            Metric::Diagram => return pictures::diagram(system),
            Metric::Timeline => return pictures::timeline(system, time()?),
            Metric::Reliability | Metric::Availability if is_safe => 1.0,
            Metric::Unreliability | Metric::Unavailability if is_safe => 0.0,
            Metric::Resilience | Metric::Mttf if is_safe => f64::INFINITY,
            _ if matches!(point.choice(Common::Method)?, Method::Simulation) => {
                return simulation::measure(system, metric, point);
            }
            Metric::Reliability => exact::survival(system, time()?, point)?.yes,
            Metric::Unreliability => exact::survival(system, time()?, point)?.no,
            Metric::Resilience => exact::resilience(system, time()?, point)?,
            Metric::Availability => exact::availability(system, time()?, point)?.yes,
            Metric::Unavailability => exact::availability(system, time()?, point)?.no,
            Metric::Mttf => exact::mttf(system, point)?,
        }))
    }
}
