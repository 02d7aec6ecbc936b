//! Paths that keep to one set of states until they reach another: how probable they are, and
//! whether they are possible. The second is decided on the graph, and so holds however small the
//! probability.

use super::{Chain, Gather, Process, complement, indicator};
use crate::error::Result;
use crate::math::numerics::graph::components;
use std::convert::Infallible;

/// The most entries that are looked at in following sets of states step by step.
const MAX_WORK: usize = 20_000_000_000;
/// What a step costs however small the chain is, in entries.
const STEP_OVERHEAD: usize = 100;

/// `goal` is reached at a time between `from` and `to`, and `hold` holds until then; or, if
/// `negated`, not so.
#[derive(Clone)]
pub struct Until {
    pub hold: Vec<bool>,
    pub goal: Vec<bool>,
    pub from: f64,
    pub to: f64,
    pub negated: bool,
}

impl Until {
    /// Whether a path's fate is still open in this state, once the window has begun.
    fn is_open(&self, state: usize) -> bool {
        self.hold[state] && !self.goal[state]
    }

    /// The states in which a path that is stopped there counts.
    pub fn counted(&self) -> Vec<bool> {
        self.goal.iter().map(|&goal| goal != self.negated).collect()
    }

    fn open(&self) -> Vec<bool> {
        (0..self.goal.len())
            .map(|state| self.is_open(state))
            .collect()
    }

    pub fn settled(&self) -> Vec<bool> {
        complement(&self.open())
    }
}

impl Chain {
    /// The probability from each state. A negated one is computed on its own, and not as 1 minus
    /// the other.
    pub fn until(&self, path: &Until) -> Result<Vec<f64>> {
        let within = if path.to.is_finite() {
            Process::new(self, |state| !path.is_open(state)).values(
                &indicator(&path.counted()),
                path.to - path.from,
                Gather::At,
            )?
        } else if path.negated {
            self.reach(
                &path.open(),
                &complement(&self.can_reach(&path.hold, &path.goal)),
            )?
        } else {
            self.reach(&path.hold, &path.goal)?
        };
        if path.from == 0.0 {
            return Ok(within);
        }
        // Before the window `hold` must hold: in discrete time, up to the step before.
        let entering = |state: usize| match (path.hold[state], self.continuous) {
            (false, _) => f64::from(path.negated),
            (true, true) => within[state],
            (true, false) => self.matrix.at(state).times(&within),
        };
        let values: Vec<f64> = (0..self.len()).map(entering).collect();
        Process::new(self, |state| !path.hold[state]).values(
            &values,
            path.from - f64::from(!self.continuous),
            Gather::At,
        )
    }

    /// The states from which the probability is above 0. With `any_path`, a path counts even if it
    /// has none, as one that stays in a loop for ever.
    pub fn until_is_possible(&self, path: &Until, any_path: bool) -> Result<Vec<bool>> {
        let open = path.open();
        let counted = path.counted();
        let within = match (path.to - path.from, path.negated) {
            (0.0, _) => counted,
            (f64::INFINITY, true) if any_path => {
                let mut ends = self.on_cycles(&open);
                for (state, end) in ends.iter_mut().enumerate() {
                    *end |= counted[state] && !open[state];
                }
                self.can_reach(&open, &ends)
            }
            (f64::INFINITY, true) => {
                self.can_reach(&open, &complement(&self.can_reach(&open, &path.goal)))
            }
            (length, _) if length.is_infinite() || self.continuous => {
                self.can_reach(&open, &counted)
            }
            (steps, _) => self.steps_before(counted, &open, steps)?,
        };
        if path.from == 0.0 {
            return Ok(within);
        }
        let entering = |state: usize| match (path.hold[state], self.continuous) {
            (false, _) => path.negated,
            (true, true) => within[state],
            (true, false) => self.leads_to(state, &within),
        };
        let ends: Vec<bool> = (0..self.len()).map(entering).collect();
        if self.continuous {
            Ok(self.can_reach(&path.hold, &ends))
        } else {
            self.steps_before(ends, &path.hold, path.from - 1.0)
        }
    }

    /// The states from which the long-run share of `set` is above 0.
    pub fn can_recur(&self, set: &[bool]) -> Vec<bool> {
        let all = vec![true; self.len()];
        let mut recurring = vec![false; self.len()];
        let mut component = vec![false; self.len()];
        self.each_strong_component(&all, |members| {
            for &state in members {
                component[state as usize] = true;
            }
            let stays = |&state: &u32| {
                self.matrix
                    .targets(state as usize)
                    .iter()
                    .all(|&to| component[to as usize])
            };
            let is_closed = members.iter().all(stays);
            for state in members.iter().map(|&state| state as usize) {
                recurring[state] = is_closed && set[state];
                component[state] = false;
            }
        });
        self.can_reach(&all, &recurring)
    }

    pub fn leads_to(&self, state: usize, set: &[bool]) -> bool {
        self.matrix
            .targets(state)
            .iter()
            .any(|&to| set[to as usize])
    }

    /// The states from which `target` can be reached through `allowed` ones.
    pub fn can_reach(&self, allowed: &[bool], target: &[bool]) -> Vec<bool> {
        let mut reaches = target.to_vec();
        let inside: Vec<bool> = allowed
            .iter()
            .zip(target)
            .map(|(&allowed, &target)| allowed && !target)
            .collect();
        self.each_strong_component(&inside, |members| {
            let leads_there = members
                .iter()
                .any(|&state| self.leads_to(state as usize, &reaches));
            for &state in members {
                reaches[state as usize] = leads_there;
            }
        });
        reaches
    }

    /// The states on a cycle that keeps `inside`.
    fn on_cycles(&self, inside: &[bool]) -> Vec<bool> {
        let mut found = vec![false; self.len()];
        self.each_strong_component(inside, |members| {
            let is_cycle = members.len() > 1
                || self
                    .matrix
                    .targets(members[0] as usize)
                    .contains(&members[0]);
            for &state in members {
                found[state as usize] = is_cycle;
            }
        });
        found
    }

    fn each_strong_component(&self, inside: &[bool], mut visit: impl FnMut(&[u32])) {
        let visit = |members: &mut [u32]| {
            visit(members);
            Ok::<(), Infallible>(())
        };
        let Ok(()) = components(
            self.len(),
            |state| inside[state],
            |state| self.matrix.targets(state),
            visit,
        );
    }

    /// The states that can be in `set` after exactly so many steps, if only the `moving` ones move.
    /// The sets repeat sooner or later, and Brent's method finds their period.
    fn steps_before(
        &self,
        mut set: Vec<bool>,
        moving: &[bool],
        mut steps: f64,
    ) -> Result<Vec<bool>> {
        // Each set is compared with a marked one, which is renewed after 1, 2, 4, … steps.
        let mut marked = set.clone();
        let mut since = 0.0;
        let mut patience = 1.0;
        for _ in 0..MAX_WORK / (self.matrix.entries() + STEP_OVERHEAD) {
            if steps <= 0.0 {
                return Ok(set);
            }
            set = (0..self.len())
                .map(|state| {
                    if moving[state] {
                        self.leads_to(state, &set)
                    } else {
                        set[state]
                    }
                })
                .collect();
            steps -= 1.0;
            since += 1.0;
            if set == marked {
                steps %= since;
            } else if since == patience {
                marked.clone_from(&set);
                since = 0.0;
                patience *= 2.0;
            }
        }
        Err(unfinished!(
            "the bound has too many steps to follow on this chain of {} states",
            self.len()
        ))
    }
}
