//! The values of a part whose equations have a single solution.
//!
//! Improving a strategy, with each one solved by elimination, ends at the optimum however stiff the
//! part is. Where elimination fills in too much, optimistic value iteration (Hartmanns and Kaminski,
//! 2020) raises a lower bound, guesses an upper one, and proves it by a sweep that raises nothing.

use super::part::Part;
use super::{Direction, Matrix, Solution};
use crate::math::chain::elimination::{Elimination, FULL_BUDGET};
use crate::math::chain::{LEAST_SWEEP_TOLERANCE, SMALL};

/// A choice replaces another if it is better by more than this share, which rounding could explain.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The entries that rounds of improvement may look at. Some parts need a round for every state.
const IMPROVEMENT_WORK: usize = 1_000_000_000;
/// Sweeps come first for so long, and then elimination with so many steps for each entry.
const BRIEF_SWEEPS: usize = 100;
const BRIEF_STEPS_PER_ENTRY: usize = 20;
/// The entries that sweeps may look at, before elimination is tried in earnest.
const SWEEP_WORK: usize = 40_000_000_000;

struct Equations<'a> {
    part: &'a Part,
    direction: Direction,
    /// For each choice, its gain and 1 over its chance of moving at all.
    terms: Vec<[f64; 2]>,
}

/// `strategy` must leave the part for certain. `None` if the work would be too much.
pub fn solve(
    part: &Part,
    strategy: Vec<u32>,
    direction: Direction,
    tolerance: f64,
) -> Option<Solution> {
    let term = |(number, own): (usize, &super::Choice)| {
        [
            own.gain,
            1.0 / part
                .inner
                .row(number)
                .fold(own.leaving, |sum, (_, chance)| sum + chance),
        ]
    };
    let equations = Equations {
        part,
        direction,
        terms: part.choices.iter().enumerate().map(term).collect(),
    };
    let size = part.inner.entries() + part.choices.len();
    let mut sweeps = Sweeps {
        equations: &equations,
        tolerance: tolerance.max(LEAST_SWEEP_TOLERANCE),
        lower: vec![0.0; part.len()],
        done: 0,
        patience: 1.0,
    };
    if part.len() <= SMALL {
        return equations
            .improve(strategy, usize::MAX)
            .or_else(|| sweeps.run(SWEEP_WORK / size));
    }
    let solution = sweeps
        .run(BRIEF_SWEEPS)
        .or_else(|| equations.improve(strategy.clone(), BRIEF_STEPS_PER_ENTRY * size))
        .or_else(|| sweeps.run(SWEEP_WORK / size))
        .or_else(|| equations.improve(strategy, FULL_BUDGET));
    tracing::debug!(
        states = part.len(),
        sweeps = sweeps.done,
        "solved a component"
    );
    solution
}

impl Equations<'_> {
    #[inline]
    fn value(&self, choice: usize, values: &[f64]) -> f64 {
        let [gain, scale] = self.terms[choice];
        (gain + self.part.inner.at(choice).times(values)) * scale
    }

    #[inline]
    fn best(&self, state: usize, values: &[f64]) -> (usize, f64) {
        self.direction.best(
            self.part
                .choices_of(state)
                .map(|choice| (choice, self.value(choice, values))),
        )
    }

    fn values_of(&self, strategy: &[u32], budget: usize) -> Option<Vec<f64>> {
        let mut matrix = Matrix::default();
        for &choice in strategy {
            matrix.push(
                self.part
                    .inner
                    .row(choice as usize)
                    .map(|(target, chance)| (target as u32, chance)),
            );
        }
        let chosen = strategy
            .iter()
            .map(|&choice| &self.part.choices[choice as usize]);
        let (leaving, gains): (Vec<_>, Vec<_>) = chosen.map(|own| (own.leaving, own.gain)).unzip();
        Some(Elimination::new(&matrix, &leaving, budget)?.solve(&gains))
            .filter(|values| values.iter().all(|x| x.is_finite()))
    }

    fn improve(&self, mut choices: Vec<u32>, budget: usize) -> Option<Solution> {
        let is_better = |new: f64, old: f64, margin: f64| {
            self.direction.prefers(new, old) && (new - old).abs() > margin * old
        };
        let mut values = self.values_of(&choices, budget)?;
        for round in 0..IMPROVEMENT_WORK / (self.part.inner.entries() + self.terms.len() + 1000) {
            // A better value is passed on within the round, which saves rounds.
            let (mut better, mut hopes) = (choices.clone(), values.clone());
            for (state, choice) in better.iter_mut().enumerate().rev() {
                let own = self.value(*choice as usize, &hopes);
                let (best, value) = self.best(state, &hopes);
                hopes[state] = own;
                if is_better(value, own, ROUNDING) {
                    (*choice, hopes[state]) = (best as u32, value);
                }
            }
            let improved = if better == choices {
                values.clone()
            } else {
                self.values_of(&better, budget)?
            };
            // Choices that tie may still change places by rounding, to no avail.
            if !improved
                .iter()
                .zip(&values)
                .any(|(&new, &old)| is_better(new, old, 64.0 * ROUNDING))
            {
                tracing::debug!(states = values.len(), round, "improved a strategy");
                return Some(Solution { values, choices });
            }
            (choices, values) = (better, improved);
        }
        None
    }
}

struct Sweeps<'a> {
    equations: &'a Equations<'a>,
    tolerance: f64,
    lower: Vec<f64>,
    done: usize,
    /// A guess is made once no value grows by more than this share of the tolerance.
    patience: f64,
}

impl Sweeps<'_> {
    /// Raises the lower bound, and says whether it has nearly stopped.
    fn raise(&mut self) -> bool {
        let still = 1.0 + self.patience * self.tolerance;
        let mut is_still = true;
        for state in (0..self.lower.len()).rev() {
            let (_, value) = self.equations.best(state, &self.lower);
            is_still &= value <= self.lower[state] * still;
            self.lower[state] = value;
        }
        self.done += 1;
        is_still
    }

    /// An upper bound within twice the tolerance of the lower one, if that guess can be proved.
    fn prove(&mut self) -> Option<Vec<f64>> {
        let mut upper: Vec<_> = self
            .lower
            .iter()
            .map(|x| x * (1.0 + 2.0 * self.tolerance))
            .collect();
        for _ in 0..self.done / 8 + 4 {
            let (mut would_rise, mut fell) = (false, false);
            for state in (0..upper.len()).rev() {
                let (_, value) = self.equations.best(state, &upper);
                would_rise |= value > upper[state];
                fell |= value < upper[state];
                upper[state] = upper[state].min(value);
            }
            if !would_rise {
                return Some(upper);
            } else if !fell {
                break;
            }
        }
        None
    }

    /// Carries on for at most so many sweeps.
    fn run(&mut self, sweeps: usize) -> Option<Solution> {
        for _ in 0..sweeps {
            if !self.raise() {
                continue;
            }
            let Some(upper) = self.prove() else {
                self.patience /= 8.0;
                if self.patience * self.tolerance < f64::EPSILON / 64.0 {
                    return None;
                }
                continue;
            };
            // The choices that are best by the cautious bound attain that bound at least.
            let cautious = if self.equations.direction == Direction::Least {
                &upper
            } else {
                &self.lower
            };
            return Some(Solution {
                choices: (0..upper.len())
                    .map(|state| self.equations.best(state, cautious).0 as u32)
                    .collect(),
                values: self
                    .lower
                    .iter()
                    .zip(&upper)
                    .map(|(low, high)| (low + high) / 2.0)
                    .collect(),
            });
        }
        None
    }
}
