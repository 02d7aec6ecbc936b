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

/// A bias below this share of an interval, or noise below this share of a variance, is let pass.
const NEGLIGIBLE: f64 = 0.05;
/// The share of the variance that one sample may carry, once there are so many.
const HEAVY: f64 = 0.1;
const ENOUGH_FOR_TAILS: usize = 256;

/// The value at one sample.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Draw {
    pub value: f64,
    /// The ends of its own interval.
    pub low: f64,
    pub high: f64,
    /// Its variance, if it was simulated. That error differs by chance from sample to sample, so
    /// the scrambles measure it too. Any other may be the same in all.
    pub noise: Option<f64>,
    /// How far that noise moves it on average, as it does a curved function of a simulated mean.
    pub bias: f64,
}

/// One of a draw's numbers.
#[derive(Clone, Copy)]
pub enum Part {
    Value,
    Low,
    High,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Value, Self::Low, Self::High];
}

#[derive(Default)]
pub struct Draws {
    /// All of one length.
    pub scrambles: [Vec<Draw>; SCRAMBLES],
    /// The values in rising order, and likewise their lower and upper ends.
    sorted: [OnceLock<Vec<f64>>; 3],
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

/// The estimate with an interval that reaches at least so far on each side.
fn at_least(estimate: Estimate, reach: f64) -> Estimate {
    let mean = estimate.mean;
    if estimate.width() < 2.0 * reach {
        Estimate::following(&estimate, true, mean, mean - reach, mean + reach)
    } else {
        estimate
    }
}

/// With room for further errors downwards and upwards, as far as 0 and 1 leave it.
fn widened_share(share: Estimate, [below, above]: [f64; 2]) -> Estimate {
    let (below, above) = (below.min(share.low), above.min(1.0 - share.high));
    share.widened(below, above)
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

    /// How far a mean may be off if every scramble has rounded its count at a jump alike, for each
    /// unit of that jump.
    fn rounding(&self) -> f64 {
        unseen_share(SCRAMBLES as f64) / self.scrambles[0].len() as f64
    }

    /// The values in rising order that every scramble may have samples beyond.
    fn inner(&self) -> &[f64] {
        let outer = (SCRAMBLES - 1).min(self.count() / 2 - 1);
        &self.sorted(Part::Value)[outer..self.count() - outer]
    }

    /// What each tail beyond the samples may add to the mean of `f`. A few samples cannot show how
    /// skew their scrambles' means are, so as many as may have gone unseen are taken to lie as far
    /// out again as the extreme one does beyond the inner values.
    fn unseen_tails(&self, f: impl Fn(f64) -> f64) -> [f64; 2] {
        let ends = |values: &[f64]| [f(values[0]), f(values[values.len() - 1])];
        let (extremes, inner) = (ends(self.sorted(Part::Value)), ends(self.inner()));
        let gaps = [0, 1].map(|side| extremes[side] - inner[side]);
        let share = unseen_share(self.count() as f64);
        gaps.map(|gap| if gap.is_finite() { share * gap } else { 0.0 })
    }

    /// The widest gap between neighbouring inner values.
    fn jump(&self) -> f64 {
        let gaps = self.inner().windows(2).map(|pair| pair[1] - pair[0]);
        gaps.filter(|gap| gap.is_finite()).fold(0.0, f64::max)
    }

    /// The mean bias from simulations, if it matters beside the error of sampling.
    pub fn bias(&self) -> Option<f64> {
        let bias = self.mean_of(|draw| draw.bias).mean;
        let matters = bias != 0.0 && {
            let mean = self.mean_of(|draw| draw.value);
            bias.is_nan() || bias.abs() > NEGLIGIBLE * mean.width()
        };
        matters.then_some(bias)
    }

    /// Whether simulations' noise is a part of the values' spread that would show in a figure.
    pub fn is_blurred(&self) -> bool {
        let noise = self.mean_of(|draw| draw.noise.unwrap_or(0.0)).mean;
        noise > NEGLIGIBLE * self.squares().sum::<f64>() / self.count() as f64
    }

    fn squares(&self) -> impl Iterator<Item = f64> {
        let centre = self.mean_of(|draw| draw.value).mean;
        self.all()
            .map(move |draw| (draw.value - centre) * (draw.value - centre))
    }

    /// Whether one sample carries so much of the variance that those not drawn may carry more.
    pub fn is_heavy_tailed(&self) -> bool {
        let (sum, most) = self.squares().fold((0.0, 0.0), |(sum, most), square| {
            (sum + square, square.max(most))
        });
        self.count() >= ENOUGH_FOR_TAILS && most > HEAVY * sum
    }

    pub fn expected(&self) -> Estimate {
        // Runs that all agree in every sample leave the scrambles nothing to measure.
        let is_constant = self.is_constant();
        let [mut below, mut above] = self.common_error(|draw| draw.noise.is_none() || is_constant);
        // The jackknife finds only the leading term of a bias, so it gets twice the room.
        match self.bias() {
            Some(bias) if bias > 0.0 => below += 2.0 * bias,
            Some(bias) => above -= 2.0 * bias,
            None => {}
        }
        let mut mean = at_least(
            self.mean_of(|draw| draw.value),
            self.rounding() * self.jump(),
        );
        let [lower, upper] = self.unseen_tails(|x| x);
        mean.low += lower;
        mean.high += upper;
        mean.widened(below, above)
    }

    /// The standard deviation, without what a simulation's noise adds to it.
    pub fn deviation(&self) -> Estimate {
        let centre = self.mean_of(|draw| draw.value).mean;
        let inner = self.inner();
        let farthest = (centre - inner[0]).max(inner[inner.len() - 1] - centre);
        // In this unit, the squares neither overflow nor vanish.
        let unit = if farthest.is_normal() { farthest } else { 1.0 };
        let step = |x: f64| (x - centre) / unit;
        let moments = self.means(|draw| {
            let step = step(draw.value);
            [step, step * step - draw.noise.unwrap_or(0.0) / unit / unit]
        });
        let variance = of_means(moments, |[step, square]| square - step * step);
        let rounding = 2.0 * self.rounding() * (self.jump() / unit) * (farthest / unit);
        let mut variance = at_least(variance, rounding);
        let tails = self.unseen_tails(|x| step(x) * step(x));
        variance.high += tails[0].max(0.0) + tails[1].max(0.0);
        // It is a norm, so it moves by no more than the norm of the other errors.
        let squared_error = |draw: &Draw| match draw.noise {
            None => libm::pow((draw.high - draw.value).max(draw.value - draw.low), 2.0),
            Some(_) => 0.0,
        };
        let reach = self.mean_of(squared_error).mean.sqrt();
        let deviation = variance.map(|x| if x < 0.0 { 0.0 } else { unit * x.sqrt() });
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
        let step = self.rounding();
        (low, high) = (low.min(p - step).max(0.0), high.max(p + step).min(1.0));
        Estimate::following(&share, true, p, low, high)
    }

    /// That of a condition, whose ends say whether a simulation has left it open.
    pub fn chance(&self) -> Estimate {
        let share = self.share(|draw| draw.value == 1.0);
        widened_share(share, self.common_error(|_| true))
    }

    fn sorted(&self, part: Part) -> &[f64] {
        self.sorted[part as usize].get_or_init(|| {
            let of = |draw: &Draw| [draw.value, draw.low, draw.high][part as usize];
            let mut values: Vec<_> = self.all().map(of).collect();
            values.sort_unstable_by(f64::total_cmp);
            values
        })
    }

    /// The share of the samples from `low` to `high`, of which `holds` tells the ends. Its interval
    /// spans all that the samples' own allow.
    pub fn share_between(&self, low: f64, high: f64, holds: impl Fn(f64) -> bool) -> Estimate {
        let share = self.share(|draw| holds(draw.value));
        let (mut unsure, mut near) = (0.0, 0.0);
        for draw in self.all().filter(|draw| draw.low < draw.high) {
            if holds(draw.value) {
                unsure += f64::from(!(holds(draw.low) && holds(draw.high)));
            } else {
                near += f64::from(draw.low <= high && low <= draw.high);
            }
        }
        let count = self.count() as f64;
        widened_share(share, [unsure / count, near / count])
    }

    /// The least number that has this `part` of at least this share of the samples at or below it.
    pub fn ranked(&self, share: f64, part: Part) -> f64 {
        let rank = ((share * self.count() as f64).ceil() as usize).clamp(1, self.count());
        self.sorted(part)[rank - 1]
    }

    /// Its interval holds the values at the ends of the interval of its own share (Woodruff, 1952).
    /// It is infinite on a side where that reaches past the samples.
    pub fn quantile(&self, share: f64) -> Estimate {
        let [value, own_low, own_high] = Part::ALL.map(|part| self.ranked(share, part));
        let below = self.share(|draw| draw.value <= value);
        let strictly = self.share(|draw| draw.value < value);
        let reach =
            |estimate: &Estimate| (estimate.high - estimate.mean).max(estimate.mean - estimate.low);
        let reach = reach(&below).max(reach(&strictly));
        let low = if share > reach {
            self.ranked(share - reach, Part::Low)
        } else {
            f64::NEG_INFINITY
        };
        let high = if share + reach < 1.0 {
            self.ranked(share + reach, Part::High)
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
