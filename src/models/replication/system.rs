//! The nodes, the attack on them and their rejuvenation, as a point's parameters give them.

use super::declaration::{Order, Param};
use super::stretch::Stretch;
use crate::error::Result;
use crate::model::{Arguments, Fields};
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Rejuvenation {
    None,
    /// Of all nodes at once, with the interval Δ.
    Parallel(f64),
    /// Of one node at a time, with the interval δ.
    Sequential(f64),
}

impl Rejuvenation {
    pub fn interval(self) -> Option<f64> {
        match self {
            Self::None => None,
            Self::Parallel(interval) | Self::Sequential(interval) => Some(interval),
        }
    }
}

#[derive(Clone, Copy, Serialize)]
pub struct System {
    /// The online nodes, all healthy.
    pub fresh: Stretch,
    pub offline: usize,
    pub rejuvenation: Rejuvenation,
}

impl System {
    pub fn read(point: &dyn Arguments) -> Result<Self> {
        let n = point.whole(Param::N)?;
        let f = point.whole(Param::F)?;
        let offline = point.whole(Param::K)?;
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
            attack: point.choice(Param::Attack)?,
            rate: point.number(Param::Rate)?,
        };
        Ok(Self {
            fresh,
            offline,
            rejuvenation,
        })
    }
}
