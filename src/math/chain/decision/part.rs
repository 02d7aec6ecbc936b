//! One strongly connected component. Its end components are merged, and the states whose values
//! follow from the graph are taken out, so that what is left has a single solution.

use super::ends::Graph;
use super::{Direction, Matrix, Objective, Solution, iteration};
use std::ops::Range;

/// The number of a state that is no member, or of a choice that is not made yet.
pub const OUTSIDE: u32 = u32::MAX;

/// What a choice does, apart from moving within the part.
#[derive(Clone, Copy)]
pub struct Choice {
    /// Its number in what the part was made from.
    pub origin: u32,
    pub earns: bool,
    /// Its chance of leaving the part.
    pub leaving: f64,
    /// Its reward, plus its chances of leaving times the values that they lead to.
    pub gain: f64,
    /// The least and the greatest of those values.
    pub least: f64,
    pub most: f64,
}

impl Choice {
    #[inline]
    pub fn new(origin: usize, reward: f64) -> Self {
        Self {
            origin: origin as u32,
            earns: reward > 0.0,
            leaving: 0.0,
            gain: reward,
            least: f64::INFINITY,
            most: f64::NEG_INFINITY,
        }
    }

    #[inline]
    pub fn leave(&mut self, chance: f64, value: f64) {
        self.leaving += chance;
        self.gain += chance * value;
        self.least = self.least.min(value);
        self.most = self.most.max(value);
    }
}

pub struct Part {
    firsts: Vec<u32>,
    pub choices: Vec<Choice>,
    /// A row for each choice, without its chance of staying in its own state.
    pub inner: Matrix,
    row: Vec<(u32, f64)>,
}

impl Default for Part {
    fn default() -> Self {
        Self {
            firsts: vec![0],
            choices: Vec::new(),
            inner: Matrix::default(),
            row: Vec::new(),
        }
    }
}

impl Part {
    pub fn len(&self) -> usize {
        self.firsts.len() - 1
    }

    #[inline]
    pub fn choices_of(&self, state: usize) -> Range<usize> {
        self.firsts[state] as usize..self.firsts[state + 1] as usize
    }

    /// Adds a choice to the next state. Of its `moves`, those to `OUTSIDE` are passed over.
    pub fn push_choice(&mut self, choice: Choice, moves: impl Iterator<Item = (u32, f64)>) {
        let own = self.len() as u32;
        self.row
            .extend(moves.filter(|&(target, _)| target != OUTSIDE && target != own));
        self.inner.push_merged(&mut self.row);
        self.choices.push(choice);
    }

    pub fn end_state(&mut self) {
        self.firsts.push(self.choices.len() as u32);
    }

    fn where_choice(&self, holds: impl Fn(&Choice) -> bool) -> Vec<bool> {
        self.choices.iter().map(holds).collect()
    }

    /// A strategy can go anywhere in an end component that earns nothing, at no cost. So each
    /// becomes one state, with all its ways out and the choice to stay.
    pub fn solve(&self, objective: Objective, staying: f64, tolerance: f64) -> Option<Solution> {
        let graph = Graph::of(self);
        let (is_inner, groups) =
            graph.end_components(self.where_choice(|own| !own.earns && own.leaving == 0.0));
        if !is_inner.contains(&true) {
            return self.solve_merged(&graph, objective, tolerance);
        }
        let mut states: Vec<_> = (0..self.len()).collect();
        states.sort_by_key(|&state| groups[state]);
        let mut merged = Part::default();
        for members in states.chunk_by(|&a, &b| groups[a] == groups[b]) {
            let choices = || members.iter().flat_map(|&state| self.choices_of(state));
            for choice in choices().filter(|&choice| !is_inner[choice]) {
                let own = Choice {
                    origin: choice as u32,
                    ..self.choices[choice]
                };
                merged.push_choice(
                    own,
                    self.inner
                        .row(choice)
                        .map(|(target, chance)| (groups[target], chance)),
                );
            }
            if let Some(choice) = choices().find(|&choice| is_inner[choice]) {
                let mut stay = Choice::new(choice, 0.0);
                stay.leave(1.0, staying);
                merged.push_choice(stay, std::iter::empty());
            }
            merged.end_state();
        }
        let solution = merged.solve_merged(&Graph::of(&merged), objective, tolerance)?;
        let chosen = solution
            .choices
            .iter()
            .map(|&choice| merged.choices[choice as usize].origin as usize);
        let mut choices = vec![OUTSIDE; self.len()];
        graph.attract(chosen, &is_inner, &mut choices);
        Some(Solution {
            values: groups
                .iter()
                .map(|&group| solution.values[group as usize])
                .collect(),
            choices,
            doubt: solution.doubt,
        })
    }

    /// Here a strategy that never leaves earns without end.
    fn solve_merged(
        &self,
        graph: &Graph,
        objective: Objective,
        tolerance: f64,
    ) -> Option<Solution> {
        let all = vec![true; self.choices.len()];
        let earns = self.choices.iter().any(|own| own.earns);
        let mut solution = Solution {
            values: vec![f64::INFINITY; self.len()],
            choices: vec![OUTSIDE; self.len()],
            doubt: 0.0,
        };
        let choices = &mut solution.choices;
        let mut is_usable = self.where_choice(|own| own.gain.is_finite());
        if objective.direction == Direction::Greatest {
            if earns {
                let (is_inner, _) =
                    graph.end_components(self.where_choice(|own| own.leaving == 0.0));
                graph.attract(
                    (0..all.len()).filter(|&own| is_inner[own] && self.choices[own].earns),
                    &is_inner,
                    choices,
                );
            }
            let endless: Vec<_> = (0..all.len()).filter(|&own| !is_usable[own]).collect();
            graph.attract(endless.into_iter(), &all, choices);
            if !choices.contains(&OUTSIDE) {
                return Some(solution);
            }
        }
        let leaves = graph.surely_leaving(&mut is_usable);
        if !earns {
            let exits = self
                .choices
                .iter()
                .filter(|own| own.leaving > 0.0)
                .flat_map(|own| [own.least, own.most]);
            let (_, best) = objective.direction.best(exits.enumerate());
            let mut is_best = self
                .where_choice(|own| own.leaving == 0.0 || (own.least == best && own.most == best));
            *choices = graph.surely_leaving(&mut is_best);
            for (value, _) in solution
                .values
                .iter_mut()
                .zip(&*choices)
                .filter(|(_, choice)| **choice != OUTSIDE)
            {
                *value = best;
            }
        }
        let open: Vec<_> = (0..self.len())
            .filter(|&state| choices[state] == OUTSIDE && leaves[state] != OUTSIDE)
            .collect();
        if !open.is_empty() {
            let (rest, start) = self.among(&open, &is_usable, &leaves, &solution.values);
            let own = iteration::solve(&rest, start, objective.direction, tolerance)?;
            solution.doubt = own.doubt;
            for ((&state, value), choice) in open.iter().zip(own.values).zip(own.choices) {
                solution.values[state] = objective.between(value, 0.0, 1.0);
                choices[state] = rest.choices[choice as usize].origin;
            }
        }
        for (choice, first) in choices
            .iter_mut()
            .zip(&self.firsts)
            .filter(|(choice, _)| **choice == OUTSIDE)
        {
            *choice = *first;
        }
        Some(solution)
    }

    /// The part of the `open` states, given the `values` of the others; and `strategy` in it.
    fn among(
        &self,
        open: &[usize],
        is_usable: &[bool],
        strategy: &[u32],
        values: &[f64],
    ) -> (Self, Vec<u32>) {
        let mut numbers = vec![OUTSIDE; self.len()];
        (0..)
            .zip(open)
            .for_each(|(number, &state)| numbers[state] = number);
        let (mut rest, mut start) = (Part::default(), Vec::new());
        for &state in open {
            for choice in self.choices_of(state).filter(|&choice| is_usable[choice]) {
                let mut own = Choice {
                    origin: choice as u32,
                    ..self.choices[choice]
                };
                let row = self.inner.row(choice);
                for (target, chance) in row
                    .clone()
                    .filter(|&(target, _)| numbers[target] == OUTSIDE)
                {
                    own.leave(chance, values[target]);
                }
                if strategy[state] == own.origin {
                    start.push(rest.choices.len() as u32);
                }
                // A choice that only loops earns for ever, and is never the least.
                if own.leaving > 0.0 || row.clone().next().is_some() {
                    rest.push_choice(own, row.map(|(target, chance)| (numbers[target], chance)));
                }
            }
            rest.end_state();
        }
        (rest, start)
    }
}
