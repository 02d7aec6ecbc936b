//! Probability paper: axes on which the distribution function of a family of laws is a straight
//! line.

use super::numerals::typeset;
use super::ticks::{SLACK, Tick};
use crate::math::numerics::special::normal_quantile;
use crate::number::{exact, round_to};

/// Two ticks stand at least this share of an even spacing apart.
const LEAST_SPACING: f64 = 0.7;
/// Enough for 99.999999, and few enough to hide the rounding of a product.
const PERCENT_DIGITS: usize = 11;

#[derive(Clone, Copy, PartialEq)]
pub enum Paper {
    Weibull,
    Lognormal,
    Normal,
    LogLogistic,
    Exponential,
}

/// In the order of [`Paper`]'s variants.
pub const PAPERS: &[(&str, Paper)] = &[
    ("weibull", Paper::Weibull),
    ("lognormal", Paper::Lognormal),
    ("normal", Paper::Normal),
    ("loglogistic", Paper::LogLogistic),
    ("exponential", Paper::Exponential),
];

impl Paper {
    pub fn has_log_ages(self) -> bool {
        !matches!(self, Self::Normal | Self::Exponential)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Weibull => "Weibull",
            Self::LogLogistic => "log-logistic",
            _ => {
                let (name, _) = PAPERS[self as usize];
                name
            }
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

    /// Round percentages between two heights, as many as have room if `most` fit.
    ///
    /// The candidates are tried from the roundest on, and each is kept unless it would crowd one
    /// that is already placed. They run from 10⁻¹² to 1 − 10⁻⁸, and none is finer than 10% in the
    /// middle, so a narrow range may get no tick.
    pub fn ticks(self, low: f64, high: f64, most: usize) -> Vec<Tick> {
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
        let least_gap = LEAST_SPACING * (high - low) / most as f64;
        let mut ticks: Vec<Tick> = Vec::new();
        let mut heights: Vec<f64> = Vec::new();
        for share in shares {
            let height = self.place(share);
            let has_room = heights
                .iter()
                .all(|other| (height - other).abs() >= least_gap);
            if (low - SLACK..=high + SLACK).contains(&height) && has_room {
                heights.push(height);
                ticks.push(Tick {
                    value: share,
                    text: typeset(&exact(round_to(100.0 * share, PERCENT_DIGITS))),
                });
            }
        }
        ticks.sort_by(|a, b| a.value.total_cmp(&b.value));
        ticks
    }
}
