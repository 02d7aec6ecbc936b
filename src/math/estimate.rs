//! An estimated number with its 95% interval.
//!
//! Beside its mean, an estimate keeps the mean without each group of runs. Arithmetic is done on
//! all of these alike, so a difference or ratio gets the jackknife interval of the paired runs.
//! Where there are no runs to pair, it is done on the ends of the intervals, which can only be too
//! wide.

use super::numerics::special::{Z_95, student_95};
use super::term::Span;
use crate::number::brief;
use serde::Serialize;
use std::fmt;
use std::sync::LazyLock;

/// Runs are dealt into this many groups, in turn.
pub const GROUPS: usize = 100;
/// The chance that a 95% interval leaves on each side.
const TAIL: f64 = 0.025;
/// A relative difference this small is taken for rounding.
const ROUNDING: f64 = 1e-12;

/// Student's 97.5% point for each number of degrees of freedom.
static STUDENT: LazyLock<Vec<f64>> = LazyLock::new(|| (0..GROUPS).map(student_95).collect());

/// What one run can report.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Support {
    /// 0 or 1.
    Event,
    /// From 0 to 1, and often exactly at an end.
    Share,
    NonNegative,
    Any,
}

impl Support {
    pub fn span(self) -> Span {
        match self {
            Self::Event | Self::Share => Span::UNIT,
            Self::NonNegative => Span {
                low: 0.0,
                high: f64::INFINITY,
            },
            Self::Any => Span::ANY,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Estimate {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    spread: Spread,
}

/// What is known of an estimate's error, beside its interval.
#[derive(Clone, Debug, Serialize)]
enum Spread {
    /// The value with each group of runs left out.
    Runs(Vec<f64>),
    /// Only the interval, which arithmetic carries on by its ends.
    Ends,
    /// An interval that is only shown, such as that of a fitted parameter.
    Shown,
}

/// How many parts an interval is cut into, to find the range of a function over it.
const SLICES: usize = 32;
const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// The least and the greatest of `values`; no bound at all if one is not a number.
fn hull(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for x in values {
        (low, high) = if x.is_nan() {
            UNBOUNDED
        } else {
            (low.min(x), high.max(x))
        };
    }
    (low, high)
}

/// Wilson's interval (1927) for a share `p` of `n` runs, which keeps its coverage when the event is
/// rare. With s = z²/n, its ends are (p + s/2 ± √(s p (1 − p) + s²/4)) / (1 + s).
fn wilson(p: f64, n: f64) -> (f64, f64) {
    let s = Z_95 * Z_95 / n;
    let centre = p + s / 2.0;
    let half = (s * p * (1.0 - p) + s * s / 4.0).sqrt();
    // Rounding must not leave `p` outside.
    let low = ((centre - half) / (1.0 + s)).min(p);
    let high = ((centre + half) / (1.0 + s)).max(p);
    (low, high)
}

/// The greatest chance, at 95%, of what none of `n` runs showed: 1 − 0.025^(1/n), by Clopper and
/// Pearson (1934).
pub fn unseen_share(n: f64) -> f64 {
    -libm::expm1(libm::log(TAIL) / n)
}

impl Estimate {
    /// A value with an interval found in some other way. Arithmetic uses the value alone.
    pub fn between(mean: f64, low: f64, high: f64) -> Self {
        Self {
            mean,
            low,
            high,
            spread: Spread::Shown,
        }
    }

    /// A value that is known only to lie between two ends.
    pub fn bounded(mean: f64, low: f64, high: f64) -> Self {
        Self {
            mean,
            low,
            high,
            spread: Spread::Ends,
        }
    }

    pub fn unbounded(mean: f64) -> Self {
        Self::bounded(mean, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// A value with the given interval that rises, or falls, as `source` does. Its runs are those
    /// of `source`, scaled to that interval, so that it stays paired with whatever else comes from
    /// them.
    pub fn following(source: &Self, rising: bool, mean: f64, low: f64, high: f64) -> Self {
        let Some(runs) = source.runs() else {
            return Self::bounded(mean, low, high);
        };
        let source_width = Self::jackknife(source.mean, runs.to_vec()).width();
        let sign = if rising { 1.0 } else { -1.0 };
        let slope = (high - low) / source_width * sign;
        if !slope.is_normal() {
            return Self::bounded(mean, low, high);
        }
        Self {
            mean,
            low,
            high,
            spread: Spread::Runs(
                runs.iter()
                    .map(|x| mean + slope * (x - source.mean))
                    .collect(),
            ),
        }
    }

    /// Whether what is computed from this value gets an interval too.
    pub fn propagates(&self) -> bool {
        !matches!(self.spread, Spread::Shown)
    }

    /// The runs to pair. Runs that all agree say nothing of what none of them saw: only the
    /// interval does.
    fn runs(&self) -> Option<&[f64]> {
        let Spread::Runs(runs) = &self.spread else {
            return None;
        };
        let is_exact = self.low == self.high;
        (is_exact || runs.iter().any(|&x| x != self.mean)).then_some(runs)
    }

    pub fn width(&self) -> f64 {
        if self.low == self.high {
            0.0
        } else {
            self.high - self.low
        }
    }

    /// How large `x` is, for an interval like this one to be held against. Nines count by their
    /// distance from 1.
    pub fn size_of(&self, x: f64) -> f64 {
        if (0.9..1.0).contains(&x) && self.high <= 1.0 {
            1.0 - x
        } else {
            x.abs()
        }
    }

    /// Whether the two come from the same runs in the same way.
    pub fn is_same(&self, other: &Self) -> bool {
        (self.mean, self.low, self.high, self.runs())
            == (other.mean, other.low, other.high, other.runs())
    }

    /// A share of so many independent trials.
    pub fn of_trials(share: f64, trials: f64) -> Self {
        let (low, high) = wilson(share, trials);
        Self::bounded(share, low, high)
    }

    /// The mean of so many `runs`, from the sum over each group.
    pub fn from_groups(sums: &[f64], runs: u64, support: Support) -> Self {
        let total: f64 = sums.iter().sum();
        let n = runs as f64;
        let size = |group: usize| (runs + (GROUPS - 1 - group) as u64) / GROUPS as u64;
        let without = |group: usize| (total - sums[group]) / (runs - size(group)) as f64;
        let mut estimate = Self::jackknife(
            total / n,
            (0..GROUPS.min(runs as usize)).map(without).collect(),
        );
        let p = estimate.mean;
        match support {
            Support::Event => (estimate.low, estimate.high) = wilson(p, n),
            // No run left the end of the range, so all that is known is how rare such runs are.
            Support::Share if p == 0.0 => estimate.high = unseen_share(n),
            Support::Share if p == 1.0 => estimate.low = libm::exp(libm::log(TAIL) / n),
            _ => {}
        }
        if support != Support::Any {
            estimate.low = estimate.low.max(0.0);
        }
        if matches!(support, Support::Event | Support::Share) {
            estimate.high = estimate.high.min(1.0);
        }
        estimate
    }

    /// Whether all the runs gave the same, but for rounding.
    pub fn has_no_spread(&self) -> bool {
        self.mean.is_finite() && self.width() <= ROUNDING * self.mean.abs()
    }

    /// The interval for `runs` that all agree, when a run could have given anything in `possible`.
    /// Each end supposes that as many runs as may have gone unseen give the extreme on its side.
    pub fn allowing_for_unseen(self, possible: Span, runs: u64) -> Self {
        let mean = self.mean;
        let share = unseen_share(runs as f64);
        let below = (mean - possible.low).max(0.0);
        let above = (possible.high - mean).max(0.0);
        if below.max(above) <= ROUNDING * mean.abs() {
            return self;
        }
        Self::bounded(mean, mean - share * below, mean + share * above)
    }

    /// The jackknife interval, from the value with each of g groups left out. With Student's t for
    /// g − 1 degrees of freedom, it is mean ± t · √((g − 1)/g · Σ (replicate − mean)²).
    ///
    /// It supposes that the value is a smooth function of nearly normal means, so it may be too
    /// narrow where a few runs carry most of a sum.
    pub fn jackknife(mean: f64, replicates: Vec<f64>) -> Self {
        let groups = replicates.len();
        let steps = || replicates.iter().filter(|&&x| x != mean).map(|x| x - mean);
        // A unit in which the squares neither overflow nor vanish.
        let unit = match steps().map(f64::abs).fold(0.0, f64::max) {
            largest if largest.is_normal() && !(1e-100..1e100).contains(&largest) => largest,
            _ => 1.0,
        };
        let squares: f64 = steps().map(|step| (step / unit) * (step / unit)).sum();
        let half =
            STUDENT[groups - 1] * (squares * (groups - 1) as f64 / groups as f64).sqrt() * unit;
        let (low, high) = if half.is_finite() {
            (mean - half, mean + half)
        } else {
            UNBOUNDED
        };
        Self {
            mean,
            low,
            high,
            spread: Spread::Runs(replicates),
        }
    }

    /// With room for a further error, of which its runs know nothing.
    pub fn widened(self, below: f64, above: f64) -> Self {
        if below == 0.0 && above == 0.0 {
            return self;
        }
        let (low, high) = hull([self.low - below, self.high + above]);
        Self::bounded(self.mean, low, high)
    }

    /// The variance of the value, as its runs show it.
    pub fn variance(&self) -> f64 {
        let Spread::Runs(runs) = &self.spread else {
            return 0.0;
        };
        let squares = runs
            .iter()
            .filter(|&&x| x != self.mean)
            .map(|x| (x - self.mean) * (x - self.mean));
        squares.sum::<f64>() * (runs.len() - 1) as f64 / runs.len() as f64
    }

    /// The jackknife's estimate of its bias, which is 0 for a linear function of means.
    pub fn bias(&self) -> f64 {
        let Spread::Runs(runs) = &self.spread else {
            return 0.0;
        };
        let steps = runs
            .iter()
            .filter(|&&x| x != self.mean)
            .map(|x| x - self.mean);
        match steps.sum::<f64>() * (runs.len() - 1) as f64 / runs.len() as f64 {
            bias if bias.abs() <= ROUNDING * runs.len() as f64 * self.mean.abs() => 0.0,
            bias => bias,
        }
    }

    /// Half the interval, as a share of the value.
    pub fn relative_error(&self) -> f64 {
        if self.high == self.low {
            0.0
        } else {
            (self.high - self.low) / (2.0 * self.mean.abs())
        }
    }

    /// A function of one estimate. Where it keeps the order of the interval's ends, they are
    /// carried over.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        let Some(runs) = self.runs() else {
            let (low, high) = hull(self.samples().map(&f));
            return Self::bounded(f(self.mean), low, high);
        };
        let mut mapped = Self::jackknife(f(self.mean), runs.iter().map(|&x| f(x)).collect());
        let ends = [f(self.low), f(self.high)];
        let low = ends[0].min(ends[1]);
        let high = ends[0].max(ends[1]);
        if !ends.iter().any(|end| end.is_nan()) && (low..=high).contains(&mapped.mean) {
            (mapped.low, mapped.high) = (low, high);
        }
        mapped
    }

    /// Points across the interval, with its ends, its mean, and zero, where many functions turn.
    fn samples(&self) -> impl Iterator<Item = f64> {
        let inner = (1..SLICES).map(|slice| self.low + self.width() * slice as f64 / SLICES as f64);
        inner.filter(|x| x.is_finite()).chain([
            self.low,
            self.mean,
            self.high,
            0f64.max(self.low).min(self.high),
        ])
    }

    /// A function of two estimates. Without runs to pair, it is tried only at their ends and means.
    pub fn paired(a: &Self, b: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let mean = f(a.mean, b.mean);
        if let (Some(first), Some(second)) = (a.runs(), b.runs()) {
            let without = |group: usize| {
                f(
                    *first.get(group).unwrap_or(&a.mean),
                    *second.get(group).unwrap_or(&b.mean),
                )
            };
            return Self::jackknife(
                mean,
                (0..first.len().max(second.len())).map(without).collect(),
            );
        }
        let f = &f;
        let corners = [a.low, a.mean, a.high]
            .into_iter()
            .flat_map(|x| [b.low, b.mean, b.high].map(|y| f(x, y)));
        let (low, high) = hull(corners);
        Self::bounded(mean, low, high)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} ({} to {})",
            brief(self.mean, 4),
            brief(self.low, 4),
            brief(self.high, 4)
        )
    }
}
