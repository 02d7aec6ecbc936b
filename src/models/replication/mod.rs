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
use crate::model::simulation::{METHOD, SAMPLING};
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{Accuracy, Arguments, Declaration, INTERVAL, Kind, Model, NON_NEGATIVE, measure, parameter};
use stretch::Stretch;

pub struct Replication;

const MAX_NODES: u64 = 1_000_000;

static DECLARATION: Declaration = Declaration {
    name: "replication",
    summary: "n nodes that tolerate f intrusions, under attack, with periodic rejuvenation",
    parameters: &[
        &[
            parameter("n", Kind::Whole(1, MAX_NODES), "Nodes in all."),
            parameter("f", Kind::Whole(0, MAX_NODES), "Intruded nodes that the system tolerates."),
            TIME,
            parameter("k", Kind::Whole(0, MAX_NODES), "Nodes that are offline, being rejuvenated.").or("0"),
            parameter(
                "attack",
                Kind::Choice(&["parallel", "sequential"]),
                "All healthy nodes at once, or one at a time.",
            )
            .or("parallel"),
            parameter("rate", NON_NEGATIVE, "λ, the rate of intrusion of a node under attack.").or("1"),
            parameter(
                "rejuvenation",
                Kind::Choice(&["none", "parallel", "sequential"]),
                "All nodes at once, or one at a time.",
            )
            .or("none"),
            parameter(
                "interval",
                INTERVAL,
                "The time between rejuvenations: Δ if parallel, δ if sequential. The first comes at this time.",
            ),
            parameter(
                "periods",
                Kind::Whole(1, 100_000_000),
                "The intervals that one run averages over when `time` is `inf`.",
            )
            .or("1000"),
        ],
        METHOD,
        SAMPLING,
    ],
    measures: &[
        RELIABILITY,
        UNRELIABILITY,
        measure("resilience", "−log₂ of the unreliability."),
        AVAILABILITY,
        UNAVAILABILITY,
        MTTF,
        DIAGRAM,
        TIMELINE,
    ],
    example: include_str!("example.yaml"),
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rejuvenation {
    None,
    Parallel(f64),
    Sequential(f64),
}

#[derive(Clone, Copy, Debug)]
struct System {
    /// The online nodes, all healthy.
    fresh: Stretch,
    offline: usize,
    rejuvenation: Rejuvenation,
}

impl System {
    fn read(point: &dyn Arguments) -> Result<Self> {
        let (n, f, offline) = (point.whole("n")?, point.whole("f")?, point.whole("k")?);
        if f + offline >= n {
            let limit = if offline == 0 { format!("n = {n}") } else { format!("n − k = {n} − {offline}") };
            return Err(invalid!("f = {f} must be less than {limit}")
                .hint("in a grid, leave such points out with `where: f < n - k`")
                .at(&point.place("f")));
        }
        let rejuvenation = match point.word("rejuvenation")? {
            "none" => Rejuvenation::None,
            _ if point.number("interval")?.is_infinite() => Rejuvenation::None,
            "parallel" => Rejuvenation::Parallel(point.number("interval")?),
            _ => Rejuvenation::Sequential(point.number("interval")?),
        };
        let fresh = Stretch {
            healthy: n - offline,
            spare: f,
            parallel: point.word("attack")? == "parallel",
            rate: point.number("rate")?,
        };
        Ok(Self { fresh, offline, rejuvenation })
    }

    fn survival(self, time: f64, point: &dyn Arguments) -> Result<Chance> {
        Ok(match self.rejuvenation {
            _ if time.is_infinite() => Chance::NEVER,
            Rejuvenation::Parallel(interval) if time > interval => {
                // Equation 21.
                let (periods, rest) = split(time, interval);
                Chance::surviving(periods * self.fresh.survival(interval).hazard() + self.fresh.survival(rest).hazard())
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
            Rejuvenation::Parallel(interval) => Ok(self.fresh.times(interval)[0] / self.fresh.survival(interval).no),
            Rejuvenation::Sequential(interval) => sequential::Periods::shared(self.fresh, interval, point)?.mttf(),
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
                return Err(unfinished!("the unreliability is below 1e-290, too small to take its logarithm"));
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

    fn measure(&self, name: &str, point: &dyn Arguments) -> Result<Value> {
        point.state_accuracy(Accuracy::in_both_tails(1e-9));
        let system = System::read(point)?;
        let time = || point.number("time");
        Ok(Value::Number(match name {
            "diagram" => return pictures::diagram(system),
            "timeline" => return pictures::timeline(system, time()?),
            "reliability" | "availability" if system.fresh.rate == 0.0 => 1.0,
            "unreliability" | "unavailability" if system.fresh.rate == 0.0 => 0.0,
            _ if system.fresh.rate == 0.0 => f64::INFINITY,
            _ if point.word("method")? == "simulation" => return simulation::measure(system, name, point),
            "reliability" => system.survival(time()?, point)?.yes,
            "unreliability" => system.survival(time()?, point)?.no,
            "resilience" => system.resilience(time()?, point)?,
            "availability" => system.availability(time()?, point)?.yes,
            "unavailability" => system.availability(time()?, point)?.no,
            _ => system.mttf(point)?,
        }))
    }
}
