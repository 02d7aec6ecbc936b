//! The log-likelihood of a curve, and the turns that maximise it.
//!
//! A curve is given by its cumulative hazards with a 0 in front, so step j rises from `hazards[j]`
//! to `hazards[j + 1]`.

use super::problem::{Problem, Span, covering, running_sums};
use crate::error::Result;
use crate::math::numerics::dot;
use std::iter::once;

const MAX_TURNS: usize = 20_000;
/// The turns end when no cumulative hazard would move by more than this share, or the likelihood by
/// its square.
pub const TOLERANCE: f64 = 1e-10;
/// The share of the log-likelihood that may be lost to rounding.
const ROUNDING: f64 = 1e-12;
/// How often a move that does not gain is halved.
const MAX_HALVINGS: i32 = 50;
/// A move may pass the top, until the likelihood falls at this share of the slope it set out with.
const OVERSHOOT: f64 = 0.5;
/// A hazard at which no bracket starts or ends has no curvature, and Newton's step divides by it.
const LEAST_CURVATURE: f64 = 1e-9;

/// The likelihood, over the steps that someone outlived. At any other that lies in a bracket, the
/// curve falls to 0, which makes that bracket's failures certain.
pub struct Objective<'a> {
    survivors: Vec<f64>,
    /// Those whose failures are not certain.
    brackets: Vec<&'a Span>,
    /// The first step at which the curve falls to 0.
    pub first_fatal: Option<usize>,
}

/// The derivatives of the log-likelihood by the cumulative hazards.
struct Slopes {
    gradient: Vec<f64>,
    /// Minus the diagonal of the second derivatives.
    curvature: Vec<f64>,
}

/// Neighbouring hazards that share the level `sum / weight`.
struct Pool {
    sum: f64,
    weight: f64,
    length: usize,
}

impl Slopes {
    /// The iterative convex minorant's proposal: Newton's step with the diagonal alone, kept from
    /// falling by pooling adjacent violators. Of the curves that never fall, it is the nearest to
    /// hazard + gradient / curvature, in squares weighted by the curvature.
    fn proposal(&self, hazards: &[f64]) -> Vec<f64> {
        let mut pools: Vec<Pool> = Vec::new();
        for (step, hazard) in hazards.iter().enumerate().skip(1) {
            let weight = self.curvature[step].max(LEAST_CURVATURE);
            let mut pool = Pool {
                sum: weight * hazard + self.gradient[step],
                weight,
                length: 1,
            };
            while let Some(last) =
                pools.pop_if(|last| last.sum * pool.weight >= pool.sum * last.weight)
            {
                pool.sum += last.sum;
                pool.weight += last.weight;
                pool.length += last.length;
            }
            pools.push(pool);
        }
        let levels = pools
            .iter()
            .flat_map(|pool| std::iter::repeat_n((pool.sum / pool.weight).max(0.0), pool.length));
        once(0.0).chain(levels).collect()
    }
}

impl<'a> Objective<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self::with_added(problem, 0, 0.0)
    }

    /// With `added` more units that outlive the first so many `steps`.
    pub fn with_added(problem: &'a Problem, steps: usize, added: f64) -> Self {
        let mut survivors = problem.survivors.clone();
        for count in &mut survivors[..steps] {
            *count += added;
        }
        // How many of the steps before each were outlived by no one.
        let is_deserted = survivors.iter().map(|&count| f64::from(count <= 0.0));
        let deserted = running_sums(once(0.0).chain(is_deserted));
        let (fatal, brackets): (Vec<&Span>, Vec<&Span>) = problem
            .brackets
            .iter()
            .partition(|bracket| deserted[bracket.end] > deserted[bracket.first]);
        let once_each = fatal.into_iter().map(|bracket| Span {
            weight: 1.0,
            ..*bracket
        });
        let held = covering(survivors.len(), once_each);
        let first_fatal =
            (0..survivors.len()).find(|&step| survivors[step] <= 0.0 && held[step] > 0.0);
        Self {
            survivors,
            brackets,
            first_fatal,
        }
    }

    pub fn value(&self, hazards: &[f64]) -> f64 {
        let failing = |bracket: &&Span| {
            bracket.weight * libm::log(-libm::expm1(hazards[bracket.first] - hazards[bracket.end]))
        };
        let surviving = self
            .survivors
            .iter()
            .zip(hazards.windows(2))
            .map(|(count, pair)| count * (pair[1] - pair[0]));
        self.brackets.iter().map(failing).sum::<f64>() - surviving.sum::<f64>()
    }

    /// With Δ for the hazard in a bracket, and o = 1 / (exp(Δ) − 1) for the odds of outliving it,
    /// ln(1 − exp(−Δ)) has the slope o and the second derivative −o (1 + o).
    fn slopes(&self, hazards: &[f64]) -> Slopes {
        let mut gradient = vec![0.0; hazards.len()];
        let mut curvature = vec![0.0; hazards.len()];
        for (step, count) in self.survivors.iter().enumerate() {
            gradient[step] += count;
            gradient[step + 1] -= count;
        }
        for &&Span { first, end, weight } in &self.brackets {
            let odds = 1.0 / libm::expm1(hazards[end] - hazards[first]);
            gradient[end] += weight * odds;
            gradient[first] -= weight * odds;
            let bend = weight * odds * (1.0 + odds);
            curvature[first] += bend;
            curvature[end] += bend;
        }
        Slopes {
            gradient,
            curvature,
        }
    }

    /// The EM step, which takes each bracket for a Poisson count that is known only to be above 0.
    ///
    /// A unit that failed in a bracket of hazard Δ is then expected to have had hⱼ / (1 − exp(−Δ))
    /// events at step j. The new hⱼ is the sum of those, over the number of units that outlived the
    /// step or have it in their bracket.
    fn expected(&self, hazards: &[f64]) -> Vec<f64> {
        let steps = self.survivors.len();
        let exposed = covering(steps, self.brackets.iter().map(|&&bracket| bracket));
        let per_hazard = |&&bracket: &&Span| Span {
            weight: -bracket.weight / libm::expm1(hazards[bracket.first] - hazards[bracket.end]),
            ..bracket
        };
        let events = covering(steps, self.brackets.iter().map(per_hazard));
        let rise = |step: usize| match exposed[step] {
            0.0 => 0.0,
            exposed => {
                (hazards[step + 1] - hazards[step]) * events[step].max(0.0)
                    / (self.survivors[step] + exposed)
            }
        };
        running_sums(once(0.0).chain((0..steps).map(rise)))
    }

    /// A curve that rises evenly to a hazard of 1, under which every bracket has a chance.
    fn even(&self) -> Vec<f64> {
        let steps = self.survivors.len();
        (0..=steps).map(|step| step as f64 / steps as f64).collect()
    }

    /// The hazards of highest likelihood. Each turn takes an EM step, and then as much of the move
    /// to the proposal as gains.
    pub fn maximise(&self, start: Option<&[f64]>) -> Result<Vec<f64>> {
        let mut hazards = match start {
            Some(start) if self.value(start).is_finite() => start.to_vec(),
            _ => self.even(),
        };
        for _ in 0..MAX_TURNS {
            hazards = self.expected(&hazards);
            let slopes = self.slopes(&hazards);
            let value = self.value(&hazards);
            let proposal = slopes.proposal(&hazards);
            let moves: Vec<f64> = proposal
                .iter()
                .zip(&hazards)
                .map(|(new, old)| new - old)
                .collect();
            let slope = dot(&slopes.gradient, &moves);
            let is_still = moves
                .iter()
                .zip(&hazards)
                .all(|(change, hazard)| change.abs() <= TOLERANCE * hazard);
            if is_still || slope.abs() <= TOLERANCE * TOLERANCE * (1.0 + value.abs()) {
                return Ok(proposal);
            }
            // Near the top the value is flat to rounding, and only the slope can tell a move that
            // overshoots.
            let gains = |there: &[f64]| {
                self.value(there) >= value - ROUNDING * value.abs()
                    && dot(&self.slopes(there).gradient, &moves) >= -OVERSHOOT * slope
            };
            let better = (0..MAX_HALVINGS)
                .map(|halvings| blend(&hazards, &proposal, libm::scalbn(1.0, -halvings)))
                .find(|there| gains(there.as_slice()));
            match better {
                Some(better) => hazards = better,
                None if slope <= ROUNDING * (1.0 + value.abs()) => return Ok(hazards),
                None => break,
            }
        }
        Err(
            unfinished!("Turnbull's estimate does not settle for this log")
                .hint("round the ages, or fit a law such as weibull"),
        )
    }
}

/// The curve that lies this `share` of the way from `old` to `new`.
fn blend(old: &[f64], new: &[f64], share: f64) -> Vec<f64> {
    old.iter()
        .zip(new)
        .map(|(old, new)| (1.0 - share) * old + share * new)
        .collect()
}
