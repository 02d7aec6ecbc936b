//! What follows from an expression's values at the samples of several scrambles, each with the
//! interval that the differences between the scrambles give it.

use super::estimate::{Estimate, unseen_share};
use super::numerics::Sum;
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

/// The samples are dealt evenly to so many independent scrambles.
pub const SCRAMBLES: usize = 16;
/// With fewer samples than this on one side, a share is too skew for a symmetric interval.
const FEW: f64 = 30.0;

/// The value at one sample.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Draw {
    pub value: f64,
    /// The ends of its own interval.
    pub low: f64,
    pub high: f64,
    /// Its variance, if it was simulated. That error differs by chance from sample to sample, so the
    /// scrambles measure it too. Any other may be the same in all.
    pub noise: Option<f64>,
}

#[derive(Default)]
pub struct Draws {
    /// All of one length.
    pub scrambles: [Vec<Draw>; SCRAMBLES],
    /// The values in rising order, and likewise their lower and upper ends.
    sorted: OnceLock<[Vec<f64>; 3]>,
}

/// A function of the means of some quantities, from their means in each scramble.
pub fn of_means<const N: usize>(
    means: [[f64; N]; SCRAMBLES],
    f: impl Fn([f64; N]) -> f64,
) -> Estimate {
    let without = |left_out: Option<usize>| {
        let kept = || (0..SCRAMBLES).filter(move |&scramble| Some(scramble) != left_out);
        let count = kept().count() as f64;
        // As a step from the first, so that equal means give that very number.
        f(std::array::from_fn(|part| match means[0][part] {
            first if first.is_finite() => {
                first
                    + kept()
                        .map(|scramble| means[scramble][part] - first)
                        .sum::<f64>()
                        / count
            }
            infinite => infinite,
        }))
    };
    Estimate::jackknife(
        without(None),
        (0..SCRAMBLES).map(Some).map(without).collect(),
    )
}

impl Draws {
    fn all(&self) -> impl Iterator<Item = &Draw> {
        self.scrambles.iter().flatten()
    }

    pub fn count(&self) -> usize {
        SCRAMBLES * self.scrambles[0].len()
    }

    pub fn is_constant(&self) -> bool {
        self.all()
            .all(|draw| draw.value == self.scrambles[0][0].value)
    }

    fn means<const N: usize>(&self, parts: impl Fn(&Draw) -> [f64; N]) -> [[f64; N]; SCRAMBLES] {
        self.scrambles.each_ref().map(|draws| {
            let mut sums = [Sum::default(); N];
            for draw in draws {
                sums.iter_mut()
                    .zip(parts(draw))
                    .for_each(|(sum, x)| sum.add(x));
            }
            sums.map(|sum| sum.value() / draws.len() as f64)
        })
    }

    fn mean_of(&self, part: impl Fn(&Draw) -> f64) -> Estimate {
        of_means(self.means(|draw| [part(draw)]), |[mean]| mean)
    }

    /// How far the mean may be off, downwards and upwards, by the errors that `counts` picks.
    pub fn common_error(&self, counts: impl Fn(&Draw) -> bool) -> [f64; 2] {
        let mean = |end: fn(&Draw) -> f64| {
            let is_off = |draw: &&Draw| counts(draw) && end(draw) != draw.value;
            let gaps = self
                .all()
                .filter(is_off)
                .map(|draw| (end(draw) - draw.value).abs());
            gaps.sum::<f64>() / self.count() as f64
        };
        [mean(|draw| draw.low), mean(|draw| draw.high)]
    }

    pub fn expected(&self) -> Estimate {
        // Runs that all agree in every sample leave the scrambles nothing to measure.
        let is_constant = self.is_constant();
        let [below, above] = self.common_error(|draw| draw.noise.is_none() || is_constant);
        self.mean_of(|draw| draw.value).widened(below, above)
    }

    /// The standard deviation, without what a simulation's noise adds to it.
    pub fn deviation(&self) -> Estimate {
        let centre = self.mean_of(|draw| draw.value).mean;
        let moments = self.means(|draw| {
            let step = draw.value - centre;
            [step, step * step - draw.noise.unwrap_or(0.0)]
        });
        let variance = of_means(moments, |[step, square]| square - step * step);
        // It is a norm, so it moves by no more than the norm of the other errors.
        let squared_error = |draw: &Draw| match draw.noise {
            None => libm::pow((draw.high - draw.value).max(draw.value - draw.low), 2.0),
            Some(_) => 0.0,
        };
        let reach = self.mean_of(squared_error).mean.sqrt();
        let deviation = variance.map(|x| if x < 0.0 { 0.0 } else { x.sqrt() });
        let below = reach.min(deviation.low.max(0.0));
        deviation.widened(below, reach)
    }

    /// The share of the samples of which `holds` is true.
    pub fn share(&self, holds: impl Fn(&Draw) -> bool) -> Estimate {
        let share = self.mean_of(|draw| f64::from(holds(draw)));
        let (p, n) = (share.mean, self.count() as f64);
        let (mut low, mut high) = (share.low, share.high);
        if n * p.min(1.0 - p) < FEW {
            // Even points do no worse than random ones here.
            let random = Estimate::of_trials(p, n);
            (low, high) = (low.min(random.low), high.max(random.high));
        }
        // A scramble's count moves by whole samples, and all may have rounded it alike.
        let step = unseen_share(SCRAMBLES as f64) / self.scrambles[0].len() as f64;
        (low, high) = (low.min(p - step).max(0.0), high.max(p + step).min(1.0));
        Estimate::following(&share, true, p, low, high)
    }

    /// That of a condition, whose ends say whether a simulation has left it open.
    pub fn chance(&self) -> Estimate {
        let share = self.share(|draw| draw.value == 1.0);
        let [below, above] = self.common_error(|_| true);
        let room = [share.low, 1.0 - share.high];
        share.widened(below.min(room[0]), above.min(room[1]))
    }

    fn sorted(&self) -> &[Vec<f64>; 3] {
        let parts: [fn(&Draw) -> f64; 3] = [|draw| draw.value, |draw| draw.low, |draw| draw.high];
        self.sorted.get_or_init(|| {
            parts.map(|part| {
                let mut values: Vec<_> = self.all().map(part).collect();
                values.sort_unstable_by(f64::total_cmp);
                values
            })
        })
    }

    /// The least value that has at least this share of the samples at or below it, and the same for
    /// their lower and upper ends.
    pub fn ranked(&self, share: f64) -> [f64; 3] {
        let rank = ((share * self.count() as f64).ceil() as usize).clamp(1, self.count());
        self.sorted().each_ref().map(|values| values[rank - 1])
    }

    /// Its interval holds the values at the ends of the interval of its own share (Woodruff, 1952).
    /// It is infinite on a side where that reaches past the samples.
    pub fn quantile(&self, share: f64) -> Estimate {
        let [value, own_low, own_high] = self.ranked(share);
        let below = self.share(|draw| draw.value <= value);
        let strictly = self.share(|draw| draw.value < value);
        let reach =
            |estimate: &Estimate| (estimate.high - estimate.mean).max(estimate.mean - estimate.low);
        let reach = reach(&below).max(reach(&strictly));
        let low = if share > reach {
            self.ranked(share - reach)[1]
        } else {
            f64::NEG_INFINITY
        };
        let high = if share + reach < 1.0 {
            self.ranked(share + reach)[2]
        } else {
            f64::INFINITY
        };
        if own_low == own_high {
            Estimate::following(&below, false, value, low, high)
        } else {
            Estimate::bounded(value, low, high)
        }
    }
}
