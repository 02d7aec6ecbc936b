//! Open-PSA's built-in models of a component's failure.

use super::periodic_test::Tested;
use crate::error::Result;
use crate::formats::open_psa::expression::BuiltIn;
use crate::formats::open_psa::units::Dimension;
use crate::math::numerics::Chance;
use crate::models::shared::failure::repairable;
use crate::models::shared::failure::tested::{Schedule, instant_test};

impl BuiltIn {
    /// What each of `count` arguments measures.
    pub(super) fn dimensions(self, count: usize) -> &'static [Dimension] {
        use Dimension::{Duration, Number, Rate};
        match (self, count) {
            (Self::Exponential, _) => &[Rate, Duration],
            (Self::Glm, _) => &[Number, Rate, Rate, Duration],
            (Self::Weibull, _) => &[Duration, Number, Duration, Duration],
            (Self::PeriodicTest, 4) => &[Rate, Duration, Duration, Duration],
            (Self::PeriodicTest, 5) => &[Rate, Rate, Duration, Duration, Duration],
            (Self::PeriodicTest, _) => &[
                Rate, Rate, Rate, Duration, Duration, Number, Duration, Number, Number, Number,
                Duration,
            ],
        }
    }

    /// The chance of being down at the time that is the last argument.
    ///
    /// `exponential` is 1 − e^(−λt), `GLM` is [`repairable`], and `Weibull` is
    /// 1 − exp(−((t − t₀) / α)^β) after its shift t₀, and 0 until then.
    pub(super) fn chance(self, x: &[f64]) -> Result<Chance> {
        if x.iter().any(|&x| x < 0.0) {
            return Err(invalid!("a rate, a time or a probability is negative"));
        }
        match (self, x) {
            (Self::Exponential, &[rate, time]) => Ok(repairable(0.0, rate, 0.0, time)),
            (Self::Glm, &[start, ..]) if start > 1.0 => {
                Err(invalid!("<GLM> takes a probability first, not {start}"))
            }
            (Self::Glm, &[start, failure, repair, time]) => {
                Ok(repairable(start, failure, repair, time))
            }
            (Self::Weibull, &[scale, shape, ..]) if scale == 0.0 || shape == 0.0 => {
                Err(invalid!("<Weibull> needs a scale and a shape above 0"))
            }
            (Self::Weibull, &[scale, shape, shift, time]) => {
                Ok(Chance::surviving(libm::pow((time - shift).max(0.0) / scale, shape)).not())
            }
            (_, &[failure, period, first, time]) => {
                instant_test(failure, f64::INFINITY, period, first, time)
            }
            (_, &[failure, repair, period, first, time]) => {
                instant_test(failure, repair, period, first, time)
            }
            _ => Tested::from_arguments(x)?.down(x[x.len() - 1]),
        }
    }

    /// How often it goes down at that time, given its `chance` of being so. A test that takes time
    /// or breaks things has no such rate.
    pub(super) fn intensity(self, x: &[f64], chance: Chance) -> Option<f64> {
        let hazard = match (self, x) {
            (Self::Weibull, &[.., shift, time]) if time <= shift => 0.0,
            (Self::Weibull, &[scale, shape, shift, time]) => {
                shape / scale * libm::pow((time - shift) / scale, shape - 1.0)
            }
            (Self::Glm, _) => x[1],
            _ if x.len() <= 5 => x[0],
            _ => return None,
        };
        Some(if chance.no > 0.0 {
            hazard * chance.no
        } else {
            0.0
        })
    }

    /// The times at which its chance jumps.
    pub(super) fn jumps(self, x: &[f64]) -> Vec<Schedule> {
        match (self, x) {
            (Self::PeriodicTest, &[_, period, first, _] | &[_, _, period, first, _]) => {
                vec![Schedule { first, period }]
            }
            (Self::PeriodicTest, &[_, _, _, period, first, _, duration, ..]) => {
                [first, first + duration]
                    .map(|first| Schedule { first, period })
                    .to_vec()
            }
            _ => Vec::new(),
        }
    }
}
