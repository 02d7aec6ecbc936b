//! A stretch of time with no rejuvenation in it. Every exact measure is put together from these.

use super::declaration::Attack;
use crate::math::numerics::Chance;
use crate::math::numerics::counting::{Count, Masses};
use serde::Serialize;

/// With a Poisson mean so far above twice the nodes, every count up to theirs has long underflowed.
const FAR_BEYOND: f64 = 5000.0;
/// A time down below this share of the whole would lose more than three digits in a subtraction.
const RARELY_DOWN: f64 = 1e-3;
/// A term below this share of a sum cannot change it.
const UNFELT: f64 = 1e-18;

/// A mission as a whole number of periods, and what is left.
pub struct Split {
    pub periods: f64,
    pub rest: f64,
}

impl Split {
    pub fn of(time: f64, interval: f64) -> Self {
        let rest = time % interval;
        Self {
            periods: ((time - rest) / interval).round(),
            rest,
        }
    }
}

/// The mean time up and the mean time down. Both are kept, since either may be tiny.
#[derive(Clone, Copy)]
pub struct Times {
    pub up: f64,
    pub down: f64,
}

#[derive(Clone, Copy, Serialize)]
pub struct Stretch {
    pub healthy: usize,
    /// How many more intrusions the system tolerates.
    pub spare: usize,
    pub attack: Attack,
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

    /// The number of intrusions in `time`: binomial with p = 1 − exp(−λt) under parallel attack
    /// (equation 8), and Poisson with the mean λt under sequential attack (equation 13). The
    /// Poisson count goes on past the last node.
    #[inline]
    fn intrusions(self, time: f64) -> Count {
        match self.attack {
            Attack::Parallel => {
                Count::Binomial(self.healthy, Chance::surviving(self.rate * time).not())
            }
            Attack::Sequential => Count::Poisson(self.rate * time),
        }
    }

    /// The masses of that number. A Poisson mean is capped, so that they fit in memory.
    pub fn masses(self, time: f64) -> Masses {
        let time = match self.attack {
            Attack::Parallel => time,
            Attack::Sequential => time.min((2.0 * self.healthy as f64 + FAR_BEYOND) / self.rate),
        };
        self.intrusions(time).masses()
    }

    /// The rate of the next intrusion, after so many.
    pub fn pace(self, intrusions: usize) -> f64 {
        match self.attack {
            Attack::Parallel => (self.healthy - intrusions) as f64 * self.rate,
            Attack::Sequential => self.rate,
        }
    }

    #[inline]
    pub fn survival(self, time: f64) -> Chance {
        self.intrusions(time).at_most(self.spare)
    }

    /// The same at each of some finite `times`.
    pub fn survivals(self, times: &[f64]) -> Vec<Chance> {
        let counts: Vec<_> = times.iter().map(|&time| self.intrusions(time)).collect();
        Count::each_at_most(&counts, self.spare)
    }

    /// The logarithm of the chance of failure, where that chance is too small for a float.
    pub fn ln_failure(self, time: f64) -> f64 {
        self.intrusions(time).ln_tail(self.spare + 1)
    }

    /// The mean time to failure: the sum of the mean waits for the intrusions that it takes.
    pub fn mean(self) -> f64 {
        (0..=self.spare)
            .map(|intrusions| 1.0 / self.pace(intrusions))
            .sum()
    }

    /// The mean times up and down within `time`.
    ///
    /// The mean time spent at a count is the chance of having left it, over the rate of leaving it.
    /// So the integral of equation 19 is a finite sum of positive terms.
    pub fn times(self, time: f64) -> Times {
        let counts = self.masses(time);
        let spent = |count: usize| counts.at_least(count + 1) / self.pace(count);
        let up: f64 = (0..=self.spare).map(spent).sum();
        if time - up >= RARELY_DOWN * time {
            return Times {
                up,
                down: time - up,
            };
        }
        let down: f64 = match self.attack {
            Attack::Sequential => (self.spare + 1..counts.end()).map(spent).sum(),
            Attack::Parallel => {
                let some_healthy: f64 = (self.spare + 1..self.healthy).map(spent).sum();
                some_healthy + self.time_with_all_intruded(time, &counts)
            }
        };
        Times { up, down }
    }

    /// Under parallel attack there is no next count once all m nodes are intruded. The mean time
    /// spent so is ∫pᵐ = Σ pʲ/(jλ) over j > m, where p is the chance that a node has fallen.
    fn time_with_all_intruded(self, time: f64, counts: &Masses) -> f64 {
        let p = Chance::surviving(self.rate * time).no;
        let mut j = self.healthy as f64 + 1.0;
        let mut power = counts.at(self.healthy) * p;
        let mut sum = 0.0;
        while power > UNFELT * sum {
            sum += power / j;
            j += 1.0;
            power *= p;
        }
        sum / self.rate
    }
}
