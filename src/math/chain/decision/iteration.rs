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
/// Values that differ by less than this share may be equal.
const TIE: f64 = 64.0 * ROUNDING;
/// The entries of all the strategies that are solved to settle ties.
const TRIAL_WORK: usize = 5_000_000;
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
    let by_strategies = |budget| {
        Some(equations.settle_ties(
            equations.improve(strategy.clone(), budget)?,
            budget,
            tolerance,
        ))
    };
    if part.len() <= SMALL {
        return by_strategies(usize::MAX).or_else(|| sweeps.run(SWEEP_WORK / size));
    }
    // Neither way is always the faster, so both get more and more room.
    let mut effort = size;
    while BRIEF_SWEEPS * effort < SWEEP_WORK {
        let solution = sweeps
            .run(BRIEF_SWEEPS * effort / size)
            .or_else(|| by_strategies(BRIEF_STEPS_PER_ENTRY * effort));
        if solution.is_some() {
            return solution;
        }
        effort *= 8;
    }
    sweeps
        .run(SWEEP_WORK / size)
        .or_else(|| by_strategies(FULL_BUDGET))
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
        let chosen = |&choice: &u32| {
            (
                self.part.choices[choice as usize].leaving,
                self.terms[choice as usize][0],
            )
        };
        let (leaving, gains): (Vec<_>, Vec<_>) = strategy.iter().map(chosen).unzip();
        Some(Elimination::new(&matrix, &leaving, budget)?.solve(&gains))
            .filter(|values| values.iter().all(|x| x.is_finite()))
    }

    fn is_better(&self, new: f64, old: f64, margin: f64) -> bool {
        self.direction.prefers(new, old) && (new - old).abs() > margin * old
    }

    fn gains_anywhere(&self, new: &[f64], old: &[f64]) -> bool {
        new.iter()
            .zip(old)
            .any(|(&new, &old)| self.is_better(new, old, TIE))
    }

    /// Each choice that is not taken and that is as good for one step, with its state.
    fn ties(
        &self,
        Solution {
            values, choices, ..
        }: &Solution,
    ) -> Vec<(usize, usize)> {
        let all = (0..values.len()).flat_map(|state| {
            self.part
                .choices_of(state)
                .map(move |choice| (state, choice))
        });
        all.filter(|&(state, choice)| {
            choice != choices[state] as usize
                && !self.is_better(values[state], self.value(choice, values), TIE)
        })
        .collect()
    }

    /// The strategy that stays longest, of those that differ from `choices` only in `ties`. Its values
    /// are its mean steps.
    fn slowest(&self, choices: &[u32], ties: &[(usize, usize)], budget: usize) -> Option<Solution> {
        let mut terms: Vec<_> = self
            .terms
            .iter()
            .map(|&[_, scale]| [f64::NEG_INFINITY, scale])
            .collect();
        for choice in choices
            .iter()
            .map(|&choice| choice as usize)
            .chain(ties.iter().map(|&(_, choice)| choice))
        {
            let [gain, scale] = &mut terms[choice];
            *gain = 1.0 / *scale;
        }
        Self {
            part: self.part,
            direction: Direction::Greatest,
            terms,
        }
        .improve(choices.to_vec(), budget)
    }

    /// What rounding hides in one step adds up over all the steps. Where that could pass the
    /// tolerance, tied choices are judged by solving their strategies, and what may be left is noted.
    fn settle_ties(&self, mut solution: Solution, budget: usize, tolerance: f64) -> Solution {
        let mut trials = TRIAL_WORK / (self.part.inner.entries() + self.terms.len() + 1000);
        loop {
            let ties = self.ties(&solution);
            if ties.is_empty() {
                return solution;
            }
            let slowest = self.slowest(&solution.choices, &ties, budget);
            let steps = slowest.as_ref().map_or(f64::INFINITY, |own| {
                own.values.iter().copied().fold(0.0, f64::max)
            });
            if ROUNDING * steps <= tolerance {
                return solution;
            }
            let switched = ties.iter().map(|&(state, choice)| {
                let mut choices = solution.choices.clone();
                choices[state] = choice as u32;
                choices
            });
            let mut candidates = slowest
                .map(|own| own.choices)
                .into_iter()
                .chain(switched)
                .take(trials)
                .inspect(|_| trials -= 1);
            let better = candidates.find_map(|choices| {
                let values = self.values_of(&choices, budget)?;
                let is_better = self.gains_anywhere(&values, &solution.values)
                    && !self.gains_anywhere(&solution.values, &values);
                is_better.then(|| self.improve(choices, budget))?
            });
            match better {
                Some(better) => solution = better,
                None => {
                    return Solution {
                        doubt: ROUNDING * steps,
                        ..solution
                    };
                }
            }
        }
    }

    fn improve(&self, mut choices: Vec<u32>, budget: usize) -> Option<Solution> {
        let mut values = self.values_of(&choices, budget)?;
        for round in 0..IMPROVEMENT_WORK / (self.part.inner.entries() + self.terms.len() + 1000) {
            // A better value is passed on within the round, which saves rounds.
            let (mut better, mut hopes) = (choices.clone(), values.clone());
            for (state, choice) in better.iter_mut().enumerate().rev() {
                let own = self.value(*choice as usize, &hopes);
                let (best, value) = self.best(state, &hopes);
                hopes[state] = own;
                if self.is_better(value, own, ROUNDING) {
                    (*choice, hopes[state]) = (best as u32, value);
                }
            }
            let improved = if better == choices {
                values.clone()
            } else {
                self.values_of(&better, budget)?
            };
            // Choices that tie may still change places by rounding, to no avail.
            if !self.gains_anywhere(&improved, &values) {
                tracing::debug!(states = values.len(), round, "improved a strategy");
                return Some(Solution {
                    values,
                    choices,
                    doubt: 0.0,
                });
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
                doubt: 0.0,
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
