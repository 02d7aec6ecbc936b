//! Scales, which give each value its share of an axis's length.

use super::paper::Paper;
use super::spec::{AxisSpec, Spacing};
use super::ticks::{self, SLACK, Tick};

/// The ends of a linear scale stay within this size, so that its length is finite.
const LARGEST: f64 = 1e300;
/// The room that padding adds at each end, as a share of the data's range.
const PADDING: f64 = 0.04;
/// A padded linear scale starts at 0 if the data start below this share of their greatest value.
const NEAR_ZERO: f64 = 0.2;
/// A log scale of fewer decades, which is a factor of about 5, gets the ticks of a linear one.
const LEAST_DECADES: f64 = 0.7;
/// The padding on probability paper as a share of the data's range, and its least height.
const PAPER_PADDING: f64 = 0.1;
const LEAST_PAPER_PADDING: f64 = 0.4;

/// The least and greatest of the finite values.
pub fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .filter(|x| x.is_finite())
        .map(|x| (x, x))
        .reduce(|(low, high), (x, _)| (low.min(x), high.max(x)))
}

/// Whether a scale leaves room between the data and its ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    Tight,
    Padded,
}

/// A label at its share of an axis's length.
pub struct Mark {
    pub share: f64,
    pub text: String,
}

pub struct Scale {
    /// The places of its ends.
    low: f64,
    high: f64,
    spacing: Spacing,
    ticks: Vec<Tick>,
}

/// Whether two ends are too close for ticks between them to differ.
fn is_one_value(low: f64, high: f64) -> bool {
    high - low <= 1e-12 * high.abs() + 1e-300
}

/// How far a scale reaches on each side of a single value: a tenth of it, a decade on a log scale,
/// and 1 if it is as good as 0.
fn reach_around(value: f64, logarithmic: bool) -> f64 {
    if value.abs() < 1e-290 || logarithmic {
        1.0
    } else {
        0.1 * value.abs()
    }
}

/// What a scale must show.
#[derive(Clone, Copy, PartialEq)]
pub struct Reach {
    spacing: Spacing,
    /// The places of the least value and of the greatest.
    span: Option<(f64, f64)>,
    /// Whether these are the manifest's.
    is_given: bool,
    is_whole: bool,
    ends: Ends,
}

impl Reach {
    /// The range that `spec` gives, or else that of `values`. Those that have no place, such as 0 on
    /// a log scale, are passed over.
    pub fn of(values: impl Iterator<Item = f64>, spec: &AxisSpec, ends: Ends) -> Self {
        let place = |x: f64| spec.spacing.place(x.clamp(-LARGEST, LARGEST));
        let values: Vec<f64> = values.filter(|x| x.is_finite()).collect();
        let given = spec.range.map(|(low, high)| (place(low), place(high)));
        Self {
            spacing: spec.spacing,
            span: given.or_else(|| extent(values.iter().copied().map(place))),
            is_given: given.is_some(),
            is_whole: values.iter().all(|x| x.fract() == 0.0),
            ends,
        }
    }

    /// What shows both; `None` if no one scale can.
    pub fn with(self, other: Self) -> Option<Self> {
        let is_free = !self.is_given && !other.is_given;
        let spans = self.span.into_iter().chain(other.span);
        (self.spacing == other.spacing && (is_free || self.span == other.span)).then(|| Self {
            span: extent(spans.flat_map(|(low, high)| [low, high])),
            is_whole: self.is_whole && other.is_whole,
            ends: if self.ends == other.ends {
                self.ends
            } else {
                Ends::Padded
            },
            ..self
        })
    }

    /// The places of a scale's ends.
    fn ends(self) -> (f64, f64) {
        let (low, high) = self.span.unwrap_or((0.0, 1.0));
        let is_linear = self.spacing == Spacing::Linear;
        if let (Spacing::Paper(paper), false) = (self.spacing, self.is_given) {
            let pad = PAPER_PADDING * (high - low);
            // Only this paper has a place for a share of 0, where its lines start.
            if paper == Paper::Exponential {
                return (0.0, high + pad.max(PAPER_PADDING * high));
            }
            let pad = pad.max(LEAST_PAPER_PADDING);
            (low - pad, high + pad)
        } else if is_one_value(low, high) {
            let reach = reach_around(low, !is_linear);
            (low - reach, high + reach)
        } else if self.ends == Ends::Padded && !self.is_given {
            let pad = PADDING * (high - low);
            let from_zero = is_linear && low >= 0.0 && low < NEAR_ZERO * high;
            (if from_zero { 0.0 } else { low - pad }, high + pad)
        } else {
            (low, high)
        }
    }
}

/// Those of a panel's scales.
#[derive(Clone, Copy, Default)]
pub struct Reaches {
    pub x: Option<Reach>,
    pub y: Option<Reach>,
    pub colours: Option<Reach>,
}

impl Scale {
    /// With at most about `most_ticks`.
    pub fn over(reach: Reach, most_ticks: usize) -> Self {
        let (low, high) = reach.ends();
        let linear = |from: f64, to: f64| ticks::linear(from, to, most_ticks, 0.0);
        let is_wide = high - low >= LEAST_DECADES;
        let ticks = match reach.spacing {
            // Counts get whole ticks, if there is room for a few.
            Spacing::Linear if reach.is_whole && high - low >= 2.0 => {
                ticks::linear(low, high, most_ticks, 1.0)
            }
            Spacing::Linear => linear(low, high),
            Spacing::Logarithmic if is_wide => ticks::logarithmic(low, high, most_ticks),
            Spacing::Logarithmic => linear(libm::exp10(low), libm::exp10(high)),
            Spacing::Nines if is_wide => ticks::nines(low, high, most_ticks),
            Spacing::Nines => linear(1.0 - libm::exp10(-low), 1.0 - libm::exp10(-high)),
            Spacing::Paper(paper) => paper.ticks(low, high, most_ticks),
        };
        Self {
            low,
            high,
            spacing: reach.spacing,
            ticks,
        }
    }

    /// Gives a log scale of about a decade, which has room for two or three ticks of its own, those
    /// of a linear one.
    pub fn with_enough_ticks(self, most_ticks: usize) -> Self {
        if self.spacing != Spacing::Logarithmic
            || self.ticks.len() > 3
            || self.high - self.low > 1.0
        {
            return self;
        }
        let (low, high) = (libm::exp10(self.low), libm::exp10(self.high));
        Self {
            ticks: ticks::linear(low, high, most_ticks, 0.0),
            ..self
        }
    }

    /// From 0 at the low end to 1 at the high end; not finite where the scale has no place for `x`.
    pub fn share(&self, x: f64) -> f64 {
        (self.spacing.place(x) - self.low) / (self.high - self.low)
    }

    /// Whether `x` lies between the ends, or on one.
    pub fn shows(&self, x: f64) -> bool {
        (-SLACK..=1.0 + SLACK).contains(&self.share(x))
    }

    pub fn marks(&self) -> Vec<Mark> {
        let mark = |tick: &Tick| Mark {
            share: self.share(tick.value),
            text: tick.text.clone(),
        };
        self.ticks.iter().map(mark).collect()
    }
}
