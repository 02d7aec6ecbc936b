//! The Markov chain of a module whose events have constant rates.

use super::cascade::Order;
use super::confluence::is_confluent;
use super::machine::{GONE, Machine, WORKING};
use super::symmetry::Symmetry;
use crate::error::{Error, Result};
use crate::math::chain::Matrix;
use crate::math::chain::space::{Changes, Space, Start, System};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct ModuleChain {
    pub matrix: Matrix,
    pub initial: Vec<(u32, f64)>,
    pub up: Vec<bool>,
    /// Whether another order of dependent failures may lead to other states.
    pub order_matters: bool,
}

struct Explorer<'a> {
    machine: &'a Machine,
    order: Order,
    /// What is merged, and what is alike whether or not it is merged.
    symmetry: Symmetry,
    likeness: &'a Symmetry,
    is_contested: AtomicBool,
    order_matters: AtomicBool,
}

impl ModuleChain {
    /// Symmetric parts are merged, unless the written order is found to tell them apart.
    pub fn new(
        machine: &Machine,
        order: Order,
        limit: usize,
        too_many: impl Fn() -> Error + Sync,
    ) -> Result<Self> {
        let likeness = Symmetry::of(machine);
        let explorer = |symmetry| Explorer {
            machine,
            order,
            symmetry,
            likeness: &likeness,
            is_contested: AtomicBool::new(false),
            order_matters: AtomicBool::new(false),
        };
        let merging = explorer(likeness.clone());
        let merged = merging.explore(limit, &too_many);
        if merging.is_unsound() {
            return explorer(merging.symmetry.without_swaps()).explore(limit, &too_many);
        }
        merged
    }
}

impl Explorer<'_> {
    fn is_unsound(&self) -> bool {
        self.symmetry.has_swaps() && (self.is_contested.load(Relaxed) || self.machine.has_raced())
    }

    fn explore(&self, limit: usize, too_many: &(impl Fn() -> Error + Sync)) -> Result<ModuleChain> {
        let machine = self.machine;
        let first = machine.first_state();
        let mut ranges = vec![(WORKING, GONE); machine.nodes.len()];
        let last_input = |&spare: &usize| machine.nodes[spare].inputs.len() as i32 - 1;
        ranges.extend(machine.spares.iter().map(|spare| (0, last_input(spare))));
        ranges.resize(first.len(), (0, 1));
        let mut starts = BTreeMap::<_, f64>::new();
        for (mut state, chance) in self.outcomes(first)? {
            self.symmetry.sort(&mut state);
            *starts.entry(state).or_default() += chance;
        }
        let initial = (0..).zip(starts.values().copied()).collect();
        let start = Start {
            ranges,
            states: starts.into_keys().collect(),
            limit,
        };
        let explored = Space::explore(self, &start, &|_| too_many())?;
        Ok(ModuleChain {
            up: explored
                .space
                .map(|_, state, (): &mut ()| Ok(!machine.has_failed(state)))?,
            matrix: explored.matrix,
            initial,
            order_matters: self.order_matters.load(Relaxed),
        })
    }

    fn outcomes(&self, state: Vec<i32>) -> Result<BTreeMap<Vec<i32>, f64>> {
        let own = self.machine.cascade(state.clone(), self.order)?;
        if own.is_contested {
            self.is_contested.store(true, Relaxed);
        }
        if own.is_contested
            && self.order == Order::Written
            && !self.order_matters.load(Relaxed)
            && !is_confluent(self.machine, self.likeness, &state)
        {
            self.order_matters.store(true, Relaxed);
        }
        Ok(own.outcomes)
    }
}

impl System for Explorer<'_> {
    type Scratch = Vec<(u32, i32)>;

    fn successors(
        &self,
        state: &[i32],
        changes: &mut Self::Scratch,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        // With no more transitions the search soon ends, and its result is thrown away.
        if self.is_unsound() {
            return Ok(());
        }
        let machine = self.machine;
        let mut go = |mut next: Vec<i32>, rate: f64| {
            self.symmetry.sort(&mut next);
            changes.clear();
            changes.extend(
                (0..)
                    .zip(next)
                    .filter(|&(at, value)| state[at as usize] != value),
            );
            emit(changes, rate);
        };
        let mut rates = vec![0.0; machine.nodes.len()];
        for (event, life) in machine
            .lives
            .iter()
            .filter(|(event, _)| state[*event] == WORKING)
        {
            rates[*event] = machine.speed(state, *event, life) * life.rate().unwrap_or_default();
        }
        self.symmetry.gather(machine, state, &mut rates);
        for (event, rate) in rates
            .into_iter()
            .enumerate()
            .filter(|&(_, rate)| rate > 0.0)
        {
            let Some(next) = machine.after(state, event) else {
                continue;
            };
            if machine.due(&next).next().is_none() {
                go(next, rate);
                continue;
            }
            for (next, chance) in self.outcomes(next)? {
                if rate * chance > 0.0 {
                    go(next, rate * chance);
                }
            }
        }
        Ok(())
    }
}
