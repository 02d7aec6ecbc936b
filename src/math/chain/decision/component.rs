//! Solves one strongly connected component. Its end components are merged, and the states whose
//! values follow from the graph are taken out, so that what is left has a single solution.

use super::ends::Graph;
use super::part::{Choice, OUTSIDE, Part};
use super::{Direction, Objective, Solution, iteration};

impl Part {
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
