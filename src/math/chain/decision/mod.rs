//! Markov decision processes: the least or greatest value that any strategy attains, and a strategy
//! that attains it.
//!
//! Every unbounded question is one of what is gathered until a set of states is left. Its strongly
//! connected components are solved one at a time, each after those that it leads to.

mod component;
mod ends;
mod iteration;
mod part;
mod timely;

pub use timely::Jumps;

use super::absorption::ALMOST;
use super::{Chain, Matrix, SMALL, not_reached, tolerance_for};
use crate::error::Result;
use crate::math::numerics::graph::components;
use crate::math::parallel::in_pool;
use part::{Choice, OUTSIDE, Part};
use rayon::prelude::*;
use std::ops::Range;

/// The most entries that are looked at in taking steps.
const MAX_WORK: f64 = 1e11;
/// Over more steps, changes too small for a float could add up to anything.
const MAX_STEPS: f64 = 1e10;
/// So many states take a step on one thread.
const BLOCK: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Least,
    Greatest,
}

impl Direction {
    #[inline]
    fn prefers(self, a: f64, b: f64) -> bool {
        match self {
            Self::Least => a < b,
            Self::Greatest => a > b,
        }
    }

    /// The first of the best options, each of which has its value.
    #[inline]
    fn best(self, mut options: impl Iterator<Item = (usize, f64)>) -> (usize, f64) {
        let first = options.next().unwrap_or((0, f64::INFINITY));
        options.fold(first, |best, own| {
            if self.prefers(own.1, best.1) {
                own
            } else {
                best
            }
        })
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Least => Self::Greatest,
            Self::Greatest => Self::Least,
        }
    }
}

pub struct Decisions {
    /// Where each state's choices begin, and where the last end. Every state has one at least.
    firsts: Vec<u32>,
    /// A row for each choice.
    pub matrix: Matrix,
    tolerance: f64,
}

/// Each state's value, and the choice that attains it.
#[derive(Clone)]
pub struct Solution {
    pub values: Vec<f64>,
    pub choices: Vec<u32>,
    /// The share by which a better strategy could differ, unseen because its choices tie within
    /// rounding. It is 0 where that is within the tolerance.
    pub doubt: f64,
}

/// What is gathered, and where.
#[derive(Clone, Copy)]
pub struct Objective<'a> {
    pub direction: Direction,
    /// The other states keep the values that they are given.
    pub inside: &'a [bool],
    /// One for each choice. With none, the values are probabilities.
    pub rewards: Option<&'a [f64]>,
}

impl Objective<'_> {
    #[inline]
    fn reward(self, choice: usize) -> f64 {
        self.rewards.map_or(0.0, |rewards| rewards[choice])
    }

    /// A value that lies between `least` and `most`. As a probability it is 0 or 1 only if they are,
    /// however it rounds.
    #[inline]
    fn between(self, value: f64, least: f64, most: f64) -> f64 {
        match self.rewards {
            Some(_) => value,
            None if least == most => least,
            None => value.clamp(f64::MIN_POSITIVE, ALMOST),
        }
    }
}

impl Decisions {
    pub fn new(firsts: Vec<u32>, matrix: Matrix, tolerance: f64) -> Self {
        Self {
            tolerance: tolerance_for(firsts.len() - 1, tolerance),
            firsts,
            matrix,
        }
    }

    pub fn len(&self) -> usize {
        self.firsts.len() - 1
    }

    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    #[inline]
    pub fn choices(&self, state: usize) -> Range<usize> {
        self.firsts[state] as usize..self.firsts[state + 1] as usize
    }

    /// The chain in which every choice is as likely. It has the same paths.
    pub fn at_random(&self) -> Chain {
        let (mut matrix, mut row) = (Matrix::default(), Vec::new());
        for choices in (0..self.len()).map(|state| self.choices(state)) {
            let share = 1.0 / choices.len() as f64;
            row.extend(
                choices
                    .flat_map(|choice| self.matrix.row(choice))
                    .map(|(to, chance)| (to as u32, share * chance)),
            );
            matrix.push_merged(&mut row);
        }
        Chain::new(matrix, false, Vec::new(), self.tolerance)
    }

    /// These values, with each state's first choice.
    pub fn ending_with(&self, values: Vec<f64>) -> Solution {
        Solution {
            values,
            choices: self.firsts[..self.len()].to_vec(),
            doubt: 0.0,
        }
    }

    fn choice(
        &self,
        choice: usize,
        objective: Objective,
        values: &[f64],
        is_member: impl Fn(usize) -> bool,
    ) -> Choice {
        let mut own = Choice::new(choice, objective.reward(choice));
        for (target, chance) in self
            .matrix
            .row(choice)
            .filter(|&(target, _)| !is_member(target))
        {
            own.leave(chance, values[target]);
        }
        own
    }

    /// What is gathered until the objective's states are left, plus the one of `values` where that
    /// happens. To stay for ever and earn nothing is worth `staying`. Rewards are not negative.
    pub fn until(&self, objective: Objective, values: Vec<f64>, staying: f64) -> Result<Solution> {
        let mut solution = self.ending_with(values);
        let mut numbers = Vec::new();
        let mut large_components = 0.0;
        let solve = |members: &mut [u32]| -> Result<()> {
            let Solution {
                values,
                choices,
                doubt,
            } = &mut solution;
            if let [state] = *members {
                let state = state as usize;
                let value = |choice| match self
                    .choice(choice, objective, values, |target| target == state)
                {
                    Choice {
                        leaving: 0.0,
                        earns: true,
                        ..
                    } => f64::INFINITY,
                    Choice { leaving: 0.0, .. } => staying,
                    own => objective.between(own.gain / own.leaving, own.least, own.most),
                };
                let (choice, value) = objective
                    .direction
                    .best(self.choices(state).map(|choice| (choice, value(choice))));
                (values[state], choices[state]) = (value, choice as u32);
                return Ok(());
            }
            members.sort_unstable();
            numbers.resize(self.len(), OUTSIDE);
            (0..)
                .zip(&*members)
                .for_each(|(number, &state)| numbers[state as usize] = number);
            let mut part = Part::default();
            for &state in &*members {
                for choice in self.choices(state as usize) {
                    let own = self.choice(choice, objective, values, |target| {
                        numbers[target] != OUTSIDE
                    });
                    part.push_choice(
                        own,
                        self.matrix
                            .row(choice)
                            .map(|(target, chance)| (numbers[target], chance)),
                    );
                }
                part.end_state();
            }
            // Errors add up along a path of components, so the k-th large one gets a k²-th of the
            // tolerance.
            large_components += f64::from(members.len() > SMALL);
            let tolerance = self.tolerance / (2.0 * large_components * large_components).max(2.0);
            let own = part
                .solve(objective, staying, tolerance)
                .ok_or_else(|| not_reached(self.tolerance, self.len()))?;
            *doubt += own.doubt;
            for ((&state, value), choice) in members.iter().zip(own.values).zip(own.choices) {
                values[state as usize] = value;
                choices[state as usize] = part.choices[choice as usize].origin;
                numbers[state as usize] = OUTSIDE;
            }
            Ok(())
        };
        let successors = |state| self.matrix.targets_of(self.choices(state));
        components(
            self.len(),
            |state| objective.inside[state],
            successors,
            solve,
        )?;
        Ok(solution)
    }

    /// The values so many `steps` before `last`. `visit` sees each step's solution, from the last
    /// step to the first.
    pub fn before(
        &self,
        objective: Objective,
        last: Vec<f64>,
        steps: f64,
        mut visit: Option<&mut dyn FnMut(&Solution)>,
    ) -> Result<Vec<f64>> {
        let mut now = self.ending_with(last.clone());
        let mut later = last;
        let affordable = MAX_WORK / (self.matrix.entries() + 100) as f64;
        // Values that stop changing end the steps early, which is worth a short try.
        let patience = if steps <= affordable {
            steps
        } else if steps <= MAX_STEPS {
            affordable / 100.0
        } else {
            -1.0
        };
        for step in 0..steps as u64 {
            if step as f64 > patience {
                return Err(
                    unfinished!("{steps} steps are too many for {} states", self.len())
                        .hint("ask for fewer, or for no bound"),
                );
            }
            let fill = |(block, (values, choices)): (usize, (&mut [f64], &mut [u32]))| {
                for ((state, value), choice) in (block * BLOCK..)
                    .zip(values)
                    .zip(choices)
                    .filter(|((state, _), _)| objective.inside[*state])
                {
                    let (best, own) = objective.direction.best(
                        self.choices(state)
                            .map(|own| (own, self.step(objective, own, &later))),
                    );
                    (*value, *choice) = (own, best as u32);
                }
            };
            if self.len() <= BLOCK {
                fill((0, (&mut now.values, &mut now.choices)));
            } else {
                in_pool(|| {
                    now.values
                        .par_chunks_mut(BLOCK)
                        .zip(now.choices.par_chunks_mut(BLOCK))
                        .enumerate()
                        .for_each(fill)
                });
            }
            match &mut visit {
                Some(visit) => visit(&now),
                None if now.values == later => break,
                None => {}
            }
            std::mem::swap(&mut now.values, &mut later);
        }
        Ok(later)
    }

    #[inline]
    fn step(&self, objective: Objective, choice: usize, later: &[f64]) -> f64 {
        let value = self.matrix.at(choice).times(later);
        if objective.rewards.is_some() {
            return objective.reward(choice) + value;
        }
        let values = self
            .matrix
            .targets(choice)
            .iter()
            .map(|&target| later[target as usize]);
        let (least, most) = values.fold((1.0, 0.0), |(least, most), own| {
            (own.min(least), own.max(most))
        });
        objective.between(value, least, most)
    }
}
