//! What the graph of a part decides, whatever its probabilities: where a strategy can stay, and from
//! where it can be sure to leave.

use super::Matrix;
use super::part::{OUTSIDE, Part};
use crate::math::numerics::graph::components;
use std::collections::VecDeque;
use std::convert::Infallible;

pub struct Graph<'a> {
    part: &'a Part,
    /// Each choice's state.
    owners: Vec<u32>,
    /// The choices that lead to each state, state after state.
    entering: Vec<u32>,
    /// Where each state's begin.
    starts: Vec<u32>,
}

impl<'a> Graph<'a> {
    pub fn of(part: &'a Part) -> Self {
        let owners = (0..part.len())
            .flat_map(|state| part.choices_of(state).map(move |_| state as u32))
            .collect();
        let mut starts = vec![0; part.len() + 1];
        for &target in part.inner.targets_of(0..part.choices.len()) {
            starts[target as usize] += 1;
        }
        for state in 0..part.len() {
            starts[state + 1] += starts[state];
        }
        let mut entering = vec![0; part.inner.entries()];
        for choice in (0..part.choices.len()).rev() {
            for &target in part.inner.targets(choice) {
                starts[target as usize] -= 1;
                entering[starts[target as usize] as usize] = choice as u32;
            }
        }
        Self {
            part,
            owners,
            entering,
            starts,
        }
    }

    fn entering(&self, state: usize) -> impl Iterator<Item = usize> {
        self.entering[self.starts[state] as usize..self.starts[state + 1] as usize]
            .iter()
            .map(|&choice| choice as usize)
    }

    /// Forbids each choice that may lead to a state with no allowed choice.
    fn prune(&self, is_allowed: &mut [bool]) {
        let count = |state| {
            self.part
                .choices_of(state)
                .filter(|&choice| is_allowed[choice])
                .count()
        };
        let mut left: Vec<_> = (0..self.part.len()).map(count).collect();
        let mut stuck: Vec<_> = (0..left.len()).filter(|&state| left[state] == 0).collect();
        while let Some(state) = stuck.pop() {
            for choice in self.entering(state) {
                if std::mem::take(&mut is_allowed[choice]) {
                    let owner = self.owners[choice] as usize;
                    left[owner] -= 1;
                    stuck.extend((left[owner] == 0).then_some(owner));
                }
            }
        }
    }

    /// The allowed choices that lie within an end component, and a number for each state that it
    /// shares only with the others of its component. The numbers rise from 0 with the states.
    pub fn end_components(&self, mut is_inner: Vec<bool>) -> (Vec<bool>, Vec<u32>) {
        let part = self.part;
        let mut leaders: Vec<_> = (0..part.len() as u32).collect();
        loop {
            self.prune(&mut is_inner);
            let mut edges = Matrix::default();
            for state in 0..part.len() {
                let inner = part.choices_of(state).filter(|&choice| is_inner[choice]);
                edges.push(
                    inner
                        .flat_map(|choice| part.inner.targets(choice))
                        .map(|&target| (target, 1.0)),
                );
            }
            let Ok(()) = components::<Infallible>(
                part.len(),
                |_| true,
                |state| edges.targets(state),
                |members| {
                    let leader = members.iter().copied().min().unwrap_or_default();
                    members
                        .iter()
                        .for_each(|&state| leaders[state as usize] = leader);
                    Ok(())
                },
            );
            let mut is_settled = true;
            for (choice, is_inner) in is_inner
                .iter_mut()
                .enumerate()
                .filter(|(_, is_inner)| **is_inner)
            {
                let own = leaders[self.owners[choice] as usize];
                *is_inner = part
                    .inner
                    .targets(choice)
                    .iter()
                    .all(|&target| leaders[target as usize] == own);
                is_settled &= *is_inner;
            }
            if is_settled {
                break;
            }
        }
        let (mut groups, mut count) = (Vec::with_capacity(part.len()), 0);
        for (state, leader) in leaders.into_iter().enumerate() {
            let is_leader = leader as usize == state;
            groups.push(if is_leader {
                count
            } else {
                groups[leader as usize]
            });
            count += u32::from(is_leader);
        }
        (is_inner, groups)
    }

    /// Takes the `wanted` choices into `strategy`, and then allowed ones that may bring each further
    /// state nearer to one that has a choice. A state that has one keeps it.
    pub fn attract(
        &self,
        wanted: impl Iterator<Item = usize>,
        is_allowed: &[bool],
        strategy: &mut [u32],
    ) {
        let mut pending: VecDeque<_> = (0..strategy.len())
            .filter(|&state| strategy[state] != OUTSIDE)
            .collect();
        let mut take = |choice: usize, pending: &mut VecDeque<usize>| {
            let owner = self.owners[choice] as usize;
            if strategy[owner] == OUTSIDE {
                strategy[owner] = choice as u32;
                pending.push_back(owner);
            }
        };
        wanted.for_each(|choice| take(choice, &mut pending));
        while let Some(state) = pending.pop_front() {
            self.entering(state)
                .filter(|&choice| is_allowed[choice])
                .for_each(|choice| take(choice, &mut pending));
        }
    }

    /// A strategy of allowed choices that leaves the part for certain, with `OUTSIDE` for the states
    /// that have none. The choices that may lead to those are forbidden.
    pub fn surely_leaving(&self, is_allowed: &mut [bool]) -> Vec<u32> {
        loop {
            self.prune(is_allowed);
            let mut strategy = vec![OUTSIDE; self.part.len()];
            let leaving = (0..is_allowed.len())
                .filter(|&choice| is_allowed[choice] && self.part.choices[choice].leaving > 0.0);
            self.attract(leaving, is_allowed, &mut strategy);
            let mut is_settled = true;
            for (is_allowed, &owner) in is_allowed.iter_mut().zip(&self.owners) {
                if strategy[owner as usize] == OUTSIDE {
                    is_settled &= !std::mem::take(is_allowed);
                }
            }
            if is_settled {
                return strategy;
            }
        }
    }
}
