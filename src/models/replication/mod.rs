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
use crate::math::numerics::Chance;
use crate::model::simulation::Method;
use crate::model::{
    Accuracy, Arguments, Common, Declaration, Fields, Model, Points, Swept, Unswept,
};
use declaration::{DECLARATION, Metric, Param};
use system::{Rejuvenation, System};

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
        let time = || point.number(Param::Time);
        match metric {
            Metric::Diagram => pictures::diagram(system),
            Metric::Timeline => pictures::timeline(system, time()?),
            _ if is_simulated(system, point)? => simulation::measure(system, metric, point),
            _ => exactly(metric, system, time, point).map(Value::Number),
        }
    }

    fn sweep(&self, measure: usize, points: &mut dyn Points) -> Swept<Vec<f64>> {
        let metric = Metric::ALL[measure];
        if matches!(metric, Metric::Diagram | Metric::Timeline | Metric::Mttf) {
            return Err(Unswept::Unsuited);
        }
        points.over_time(&mut |point, times| {
            let system = System::read(point)?;
            // These may take so long that each point is worth saving as it is done.
            if matches!(system.rejuvenation, Rejuvenation::Sequential(_))
                || is_simulated(system, point)?
            {
                return Err(Unswept::Uneven);
            }
            if system.rejuvenation == Rejuvenation::None
                && system.fresh.rate > 0.0
                && matches!(metric, Metric::Reliability | Metric::Unreliability)
                && times.iter().all(|time| time.is_finite())
            {
                let side = |up: Chance| {
                    if metric == Metric::Reliability {
                        up.yes
                    } else {
                        up.no
                    }
                };
                return Ok(system
                    .fresh
                    .survivals(times)
                    .into_iter()
                    .map(side)
                    .collect());
            }
            let mut values = Vec::with_capacity(times.len());
            for &time in times {
                let value = exactly(metric, system, || Ok(time), point);
                values.push(value.map_err(|_| Unswept::Uneven)?);
            }
            Ok(values)
        })
    }
}

fn is_simulated(system: System, point: &dyn Arguments) -> Result<bool> {
    Ok(system.fresh.rate > 0.0 && matches!(point.choice(Common::Method)?, Method::Simulation))
}

/// `time` is asked for only if it matters.
#[inline]
fn exactly(
    metric: Metric,
    system: System,
    time: impl Fn() -> Result<f64>,
    point: &dyn Arguments,
) -> Result<f64> {
    let is_safe = system.fresh.rate == 0.0;
    Ok(match metric {
        Metric::Reliability | Metric::Availability if is_safe => 1.0,
        Metric::Unreliability | Metric::Unavailability if is_safe => 0.0,
        Metric::Resilience | Metric::Mttf if is_safe => f64::INFINITY,
        Metric::Reliability => exact::survival(system, time()?, point)?.yes,
        Metric::Unreliability => exact::survival(system, time()?, point)?.no,
        Metric::Resilience => exact::resilience(system, time()?, point)?,
        Metric::Availability => exact::availability(system, time()?, point)?.yes,
        Metric::Unavailability => exact::availability(system, time()?, point)?.no,
        Metric::Mttf => exact::mttf(system, point)?,
        Metric::Diagram | Metric::Timeline => unreachable!("a picture is no number"),
    })
}
