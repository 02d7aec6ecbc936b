//! Probability paper: axes on which the distribution function of a family of laws is a straight line.

use super::numerals::typeset;
use crate::math::numerics::special::normal_quantile;
use crate::number::{exact, round_to};

#[derive(Clone, Copy, PartialEq)]
pub enum Paper {
    Weibull,
    Lognormal,
    Normal,
    LogLogistic,
    Exponential,
}

#[rustfmt::skip]
pub const PAPERS: &[(&str, Paper)] = &[
    ("weibull", Paper::Weibull), ("lognormal", Paper::Lognormal), ("normal", Paper::Normal),
    ("loglogistic", Paper::LogLogistic), ("exponential", Paper::Exponential),
];

impl Paper {
    pub fn has_log_ages(self) -> bool {
        !matches!(self, Self::Normal | Self::Exponential)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Weibull => "Weibull",
            Self::LogLogistic => "log-logistic",
            _ => PAPERS[self as usize].0,
        }
    }

    /// The height of a share of failed units, which is the quantile of the family's standard law.
    pub fn place(self, share: f64) -> f64 {
        match self {
            _ if !(0.0..=1.0).contains(&share) => f64::NAN,
            Self::Weibull => libm::log(-libm::log1p(-share)),
            Self::Lognormal | Self::Normal => normal_quantile(share),
            Self::LogLogistic => libm::log(share / (1.0 - share)),
            Self::Exponential => -libm::log1p(-share),
        }
    }

    /// Round percentages between two heights, as many as have room if `most` fit. The roundest are placed first.
    pub fn ticks(self, low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
        let decades =
            |factor: f64| (1..=12).map(move |power| factor * libm::exp10(-f64::from(power)));
        let nines = (1..=8).map(|power| 1.0 - libm::exp10(-f64::from(power)));
        let others = [0.3, 0.7, 0.95, 0.4, 0.6, 0.8]
            .into_iter()
            .chain(decades(3.0));
        let shares = decades(1.0)
            .chain([0.5])
            .chain(nines)
            .chain(decades(2.0))
            .chain(decades(5.0))
            .chain(others);
        let mut placed: Vec<(f64, f64)> = Vec::new();
        for (share, height) in shares.map(|share| (share, self.place(share))) {
            let has_room = placed
                .iter()
                .all(|(_, other)| (height - other).abs() >= 0.7 * (high - low) / most as f64);
            if (low - 1e-9..=high + 1e-9).contains(&height) && has_room {
                placed.push((share, height));
            }
        }
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));
        placed
            .into_iter()
            .map(|(share, _)| (share, typeset(&exact(round_to(100.0 * share, 11)))))
            .collect()
    }
}
