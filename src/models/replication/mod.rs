//! Replicated nodes under stealthy attack, with periodic rejuvenation (Brandão and Bessani, 2012).
//!
//! Of n nodes, k are offline and m = n − k online. The system is down while more than f are intruded. A parallel
//! attack works on every healthy online node at rate λ. A sequential one works on one at a time, and picks the node
//! that will stay longest.

mod pictures;
mod sequential;
mod simulation;
mod stretch;

use crate::error::Result;
use crate::expr::Value;
use crate::math::numerics::Chance;
use crate::model::drawing::{DIAGRAM, TIMELINE};
use crate::model::simulation::{METHOD, Method, SAMPLING};
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{
    Accuracy, Arguments, Common, Declaration, Fields, INTERVAL, Kind, Model, NON_NEGATIVE, choices,
    measure, measures, parameter, parameters,
};
use serde::Serialize;
use stretch::Stretch;

pub struct Replication;

const MAX_NODES: u64 = 1_000_000;

choices!(
    enum Attack {
        Parallel = "parallel",
        Sequential = "sequential",
    }
);

choices!(
    enum Order {
        None = "none",
        Parallel = "parallel",
        Sequential = "sequential",
    }
);

parameters!(
    enum Param {
        N = parameter("n", Kind::Whole(1, MAX_NODES), "Nodes in all."),
        F = parameter(
            "f",
            Kind::Whole(0, MAX_NODES),
            "Intruded nodes that the system tolerates.",
        ),
        Time = TIME,
        K = parameter(
            "k",
            Kind::Whole(0, MAX_NODES),
            "Nodes that are offline, being rejuvenated.",
        )
        .or("0"),
        Attack = parameter(
            "attack",
            Attack::KIND,
            "All healthy nodes at once, or one at a time.",
        )
        .or("parallel"),
        Rate = parameter(
            "rate",
            NON_NEGATIVE,
            "λ, the rate of intrusion of a node under attack.",
        )
        .or("1"),
        Rejuvenation = parameter(
            "rejuvenation",
            Order::KIND,
            "All nodes at once, or one at a time.",
        )
        .or("none"),
        Interval = parameter(
            "interval",
            INTERVAL,
            "The time between rejuvenations: Δ if parallel, δ if sequential. The first comes at this time.",
        ),
        Periods = parameter(
            "periods",
            Kind::Whole(1, 100_000_000),
            "The intervals that one run averages over when `time` is `inf`.",
        )
        .or("1000"),
    }
);

measures!(
    enum Metric {
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Resilience = measure("resilience", "−log₂ of the unreliability."),
        Availability = AVAILABILITY,
        Unavailability = UNAVAILABILITY,
        Mttf = MTTF,
        Diagram = DIAGRAM,
        Timeline = TIMELINE,
    }
);

static DECLARATION: Declaration = Declaration {
    name: "replication",
    summary: "n nodes that tolerate f intrusions, under attack, with periodic rejuvenation",
    parameters: Param::DECLARED,
    groups: &[METHOD, SAMPLING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

#[derive(Clone, Copy, PartialEq, Serialize)]
enum Rejuvenation {
    None,
    Parallel(f64),
    Sequential(f64),
}

#[derive(Clone, Copy, Serialize)]
struct System {
    /// The online nodes, all healthy.
    fresh: Stretch,
    offline: usize,
    rejuvenation: Rejuvenation,
}

impl System {
    fn read(point: &dyn Arguments) -> Result<Self> {
        let (n, f, offline) = (
            point.whole(Param::N)?,
            point.whole(Param::F)?,
            point.whole(Param::K)?,
        );
        if f + offline >= n {
            let limit = if offline == 0 {
                format!("n = {n}")
            } else {
                format!("n − k = {n} − {offline}")
            };
            return Err(invalid!("f = {f} must be less than {limit}")
                .hint("in a grid, leave such points out with `where: f < n - k`")
                .at(&point.place(Param::F)));
        }
        let rejuvenation = match point.choice(Param::Rejuvenation)? {
            Order::None => Rejuvenation::None,
            _ if point.number(Param::Interval)?.is_infinite() => Rejuvenation::None,
            Order::Parallel => Rejuvenation::Parallel(point.number(Param::Interval)?),
            Order::Sequential => Rejuvenation::Sequential(point.number(Param::Interval)?),
        };
        let fresh = Stretch {
            healthy: n - offline,
            spare: f,
            parallel: matches!(point.choice(Param::Attack)?, Attack::Parallel),
            rate: point.number(Param::Rate)?,
        };
        Ok(Self {
            fresh,
            offline,
            rejuvenation,
        })
    }

    fn survival(self, time: f64, point: &dyn Arguments) -> Result<Chance> {
        Ok(match self.rejuvenation {
            _ if time.is_infinite() => Chance::NEVER,
            Rejuvenation::Parallel(interval) if time > interval => {
                // Equation 21.
                let (periods, rest) = split(time, interval);
                Chance::surviving(
                    periods * self.fresh.survival(interval).hazard()
                        + self.fresh.survival(rest).hazard(),
                )
            }
            Rejuvenation::Sequential(interval) if time > interval => {
                sequential::Periods::shared(self.fresh, interval, point)?.survival(time)?
            }
            _ => self.fresh.survival(time),
        })
    }

    fn availability(self, time: f64, point: &dyn Arguments) -> Result<Chance> {
        let [up, down] = match self.rejuvenation {
            _ if time == 0.0 => return Ok(Chance::CERTAIN),
            Rejuvenation::None if time.is_infinite() => return Ok(Chance::NEVER),
            Rejuvenation::Parallel(interval) if time.is_infinite() => self.fresh.times(interval),
            Rejuvenation::Parallel(interval) if time > interval => {
                // Equation 22.
                let (periods, rest) = split(time, interval);
                let (whole, last) = (self.fresh.times(interval), self.fresh.times(rest));
                [0, 1].map(|i| whole[i] + last[i] / periods)
            }
            Rejuvenation::Sequential(interval) if time > interval => {
                sequential::times(self.fresh, interval, time, point)?
            }
            _ => self.fresh.times(time),
        };
        Ok(Chance::weighing(up, down))
    }

    fn mttf(self, point: &dyn Arguments) -> Result<f64> {
        match self.rejuvenation {
            Rejuvenation::None => Ok(self.fresh.mean()),
            Rejuvenation::Parallel(interval) => {
                Ok(self.fresh.times(interval)[0] / self.fresh.survival(interval).no)
            }
            Rejuvenation::Sequential(interval) => {
                sequential::Periods::shared(self.fresh, interval, point)?.mttf()
            }
        }
    }

    fn resilience(self, time: f64, point: &dyn Arguments) -> Result<f64> {
        let survival = self.survival(time, point)?;
        let nats = match self.rejuvenation {
            _ if survival.no > 1e-290 || time == 0.0 => survival.not().hazard(),
            Rejuvenation::Parallel(interval) if time > interval => {
                let (periods, rest) = split(time, interval);
                let (whole, last) = (self.fresh.ln_failure(interval), self.fresh.ln_failure(rest));
                -whole - libm::log(periods + libm::exp(last - whole))
            }
            Rejuvenation::Sequential(interval) if time > interval => {
                return Err(unfinished!(
                    "the unreliability is below 1e-290, too small to take its logarithm"
                ));
            }
            _ => -self.fresh.ln_failure(time),
        };
        Ok(nats / std::f64::consts::LN_2)
    }
}

/// The whole periods in `time`, and what is left.
fn split(time: f64, interval: f64) -> (f64, f64) {
    let rest = time % interval;
    (((time - rest) / interval).round(), rest)
}

impl Model for Replication {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        point.state_accuracy(Accuracy::in_both_tails(1e-9));
        let system = System::read(point)?;
        let time = || point.number(Param::Time);
        Ok(Value::Number(match metric {
            Metric::Diagram => return pictures::diagram(system),
            Metric::Timeline => return pictures::timeline(system, time()?),
            Metric::Reliability | Metric::Availability if system.fresh.rate == 0.0 => 1.0,
            Metric::Unreliability | Metric::Unavailability if system.fresh.rate == 0.0 => 0.0,
            _ if system.fresh.rate == 0.0 => f64::INFINITY,
            _ if matches!(point.choice(Common::Method)?, Method::Simulation) => {
                return simulation::measure(system, metric, point);
            }
            Metric::Reliability => system.survival(time()?, point)?.yes,
            Metric::Unreliability => system.survival(time()?, point)?.no,
            Metric::Resilience => system.resilience(time()?, point)?,
            Metric::Availability => system.availability(time()?, point)?.yes,
            Metric::Unavailability => system.availability(time()?, point)?.no,
            Metric::Mttf => system.mttf(point)?,
        }))
    }
}
