//! A stretch of time with no rejuvenation in it. Every exact measure is put together from these.

use crate::math::numerics::Chance;
use crate::math::numerics::counting::{Count, Masses};
use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
pub struct Stretch {
    pub healthy: usize,
    /// How many more intrusions the system tolerates.
    pub spare: usize,
    pub parallel: bool,
    pub rate: f64,
}

impl Stretch {
    /// The same nodes with some already intruded; `None` if the system is then down.
    pub fn after(self, intruded: usize) -> Option<Self> {
        Some(Self {
            spare: self.spare.checked_sub(intruded)?,
            healthy: self.healthy - intruded,
            ..self
        })
    }

    /// The number of intrusions in `time`: equations 8 and 13. A sequential attacker's count goes on past the last node.
    #[inline]
    fn intrusions(self, time: f64) -> Count {
        if self.parallel {
            Count::Binomial(self.healthy, Chance::surviving(self.rate * time).not())
        } else {
            Count::Poisson(self.rate * time)
        }
    }

    /// The masses of that number. A Poisson mean is capped where every count up to the nodes' has long underflowed.
    pub fn masses(self, time: f64) -> Masses {
        self.intrusions(if self.parallel {
            time
        } else {
            time.min((2.0 * self.healthy as f64 + 5000.0) / self.rate)
        })
        .masses()
    }

    /// The rate of the next intrusion, after so many.
    pub fn pace(self, intrusions: usize) -> f64 {
        if self.parallel {
            (self.healthy - intrusions) as f64 * self.rate
        } else {
            self.rate
        }
    }

    #[inline]
    pub fn survival(self, time: f64) -> Chance {
        self.intrusions(time).at_most(self.spare)
    }

    pub fn ln_failure(self, time: f64) -> f64 {
        self.intrusions(time).ln_tail(self.spare + 1)
    }

    pub fn mean(self) -> f64 {
        (0..=self.spare)
            .map(|intrusions| 1.0 / self.pace(intrusions))
            .sum()
    }

    /// The mean time up and the mean time down within `time`.
    ///
    /// The mean time spent at a count is the chance of having left it, over the rate of leaving it.
    pub fn times(self, time: f64) -> [f64; 2] {
        let counts = self.masses(time);
        let spent = |count: usize| counts.at_least(count + 1) / self.pace(count);
        let up: f64 = (0..=self.spare).map(spent).sum();
        if time - up >= 1e-3 * time {
            return [up, time - up];
        }
        if !self.parallel {
            return [up, (self.spare + 1..counts.end()).map(spent).sum()];
        }
        // With every node intruded there is no next count. That time is ∫pᵐ = Σ pʲ/(jλ) over j > m.
        let (p, mut all_intruded) = (Chance::surviving(self.rate * time).no, 0.0);
        let (mut j, mut power) = (self.healthy as f64 + 1.0, counts.at(self.healthy) * p);
        while power > 1e-18 * all_intruded {
            (all_intruded, j, power) = (all_intruded + power / j, j + 1.0, power * p);
        }
        [
            up,
            (self.spare + 1..self.healthy).map(spent).sum::<f64>() + all_intruded / self.rate,
        ]
    }
}
