//! Scales, which give each value its share of an axis's length.

use super::paper::Paper;
use super::spec::AxisSpec;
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
    /// The ends; their logarithms on a log scale, and their heights on probability paper.
    low: f64,
    high: f64,
    spacing: Spacing,
    ticks: Vec<Tick>,
}

#[derive(Clone, Copy, PartialEq)]
enum Spacing {
    Linear,
    Logarithmic,
    Paper(Paper),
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

impl Scale {
    /// A scale over the range that `spec` gives, or else over `values`, with at most about
    /// `most_ticks`. Values that have no place on it, such as 0 on a log scale, are passed over.
    pub fn fit(
        values: impl Iterator<Item = f64>,
        spec: &AxisSpec,
        most_ticks: usize,
        ends: Ends,
    ) -> Self {
        let place = |x: f64| {
            if spec.logarithmic {
                libm::log10(x)
            } else {
                x.clamp(-LARGEST, LARGEST)
            }
        };
        let values: Vec<f64> = values.filter(|x| x.is_finite()).collect();
        let (mut low, mut high) = match spec.range {
            Some((low, high)) => (place(low), place(high)),
            None => extent(values.iter().copied().map(place)).unwrap_or((0.0, 1.0)),
        };
        if is_one_value(low, high) {
            let reach = reach_around(low, spec.logarithmic);
            low -= reach;
            high += reach;
        } else if ends == Ends::Padded && spec.range.is_none() {
            let pad = PADDING * (high - low);
            let from_zero = !spec.logarithmic && low >= 0.0 && low < NEAR_ZERO * high;
            low = if from_zero { 0.0 } else { low - pad };
            high += pad;
        }
        let ticks = if !spec.logarithmic {
            // Counts get whole ticks, if there is room for a few.
            let whole = values.iter().all(|x| x.fract() == 0.0) && high - low >= 2.0;
            let least_step = if whole { 1.0 } else { 0.0 };
            ticks::linear(low, high, most_ticks, least_step)
        } else if high - low >= LEAST_DECADES {
            ticks::logarithmic(low, high, most_ticks)
        } else {
            ticks::linear(libm::exp10(low), libm::exp10(high), most_ticks, 0.0)
        };
        let spacing = if spec.logarithmic {
            Spacing::Logarithmic
        } else {
            Spacing::Linear
        };
        Self {
            low,
            high,
            spacing,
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

    /// A scale of `shares` on probability paper, with its ticks in percent.
    pub fn on_paper(
        paper: Paper,
        shares: impl Iterator<Item = f64>,
        spec: &AxisSpec,
        most_ticks: usize,
    ) -> Self {
        let (low, high) = extent(shares.map(|share| paper.place(share))).unwrap_or((0.0, 1.0));
        let pad = PAPER_PADDING * (high - low);
        let (low, high) = match spec.range {
            Some((low, high)) => (paper.place(low), paper.place(high)),
            // Only this paper has a place for a share of 0, where its lines start.
            None if paper == Paper::Exponential => (0.0, high + pad.max(PAPER_PADDING * high)),
            None => {
                let pad = pad.max(LEAST_PAPER_PADDING);
                (low - pad, high + pad)
            }
        };
        Self {
            low,
            high,
            spacing: Spacing::Paper(paper),
            ticks: paper.ticks(low, high, most_ticks),
        }
    }

    /// From 0 at the low end to 1 at the high end; not finite where the scale has no place for `x`.
    pub fn share(&self, x: f64) -> f64 {
        let place = match self.spacing {
            Spacing::Linear => x,
            Spacing::Logarithmic => libm::log10(x),
            Spacing::Paper(paper) => paper.place(x),
        };
        (place - self.low) / (self.high - self.low)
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
