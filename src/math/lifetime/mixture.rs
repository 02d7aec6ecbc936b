//! Two Weibull populations in one, such as weak units that fail early among sound ones that
//! wear out.

use crate::math::numerics::{Chance, dot, ln_sum};
use crate::math::random::Random;
use serde::Serialize;

/// S(t) = w S₁(t) + (1 − w) S₂(t).
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Mixture {
    /// The share of the first population, strictly between 0 and 1.
    pub weight: f64,
    pub shapes: [f64; 2],
    pub scales: [f64; 2],
}

impl Mixture {
    fn weights(&self) -> [f64; 2] {
        [self.weight, 1.0 - self.weight]
    }

    fn hazards_so_far(&self, t: f64) -> [f64; 2] {
        [0, 1].map(|part| libm::pow(t / self.scales[part], self.shapes[part]))
    }

    /// The logarithms of the shares that belong to each population and outlive `t`.
    fn ln_survivors(&self, t: f64) -> [f64; 2] {
        let hazards = self.hazards_so_far(t);
        [0, 1].map(|part| libm::log(self.weights()[part]) - hazards[part])
    }

    /// −ln S(t), from the share that has failed while that is small, and then from the logarithms
    /// of the shares that are left. So both tails keep their digits.
    pub fn cumulative_hazard(&self, t: f64) -> f64 {
        let failed_of_each = self.hazards_so_far(t).map(|h| Chance::surviving(h).no);
        let failed = dot(&self.weights(), &failed_of_each);
        if failed < 0.5 {
            return -libm::log1p(-failed);
        }
        let [first, second] = self.ln_survivors(t);
        -ln_sum(first, second)
    }

    /// The two failure rates, weighted by who is left.
    pub fn hazard(&self, t: f64) -> f64 {
        let rates = [0, 1].map(|part| {
            let (shape, scale) = (self.shapes[part], self.scales[part]);
            shape / scale * libm::pow(t / scale, shape - 1.0)
        });
        let survivors = self.ln_survivors(t);
        let all = ln_sum(survivors[0], survivors[1]);
        if all == f64::NEG_INFINITY {
            // In the end, those who are left belong to the population that fails more slowly.
            return rates[0].min(rates[1]);
        }
        let shares = survivors.map(|own| libm::exp(own - all));
        (0..2)
            .filter(|&part| shares[part] > 0.0)
            .map(|part| shares[part] * rates[part])
            .sum()
    }

    /// Σ weight · scale · Γ(1 + 1 / shape).
    pub fn mean(&self) -> f64 {
        let means =
            [0, 1].map(|part| self.scales[part] * libm::tgamma(1.0 + 1.0 / self.shapes[part]));
        dot(&self.weights(), &means)
    }

    pub fn sample(&self, random: &mut Random) -> f64 {
        let part = usize::from(random.uniform() >= self.weight);
        self.scales[part] * libm::pow(random.exponential(), 1.0 / self.shapes[part])
    }
}
