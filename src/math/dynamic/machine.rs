//! The states of a dynamic module, and what a failure does to them.
//!
//! A state has a status for each node, then for each spare gate the position of the input in use,
//! and then for each spare unit whether it is active.

use super::network::{Kind, Node};
use crate::error::Result;
use crate::math::chain::space::{Changes, Start, System};
use serde::Serialize;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) const WORKING: i32 = 0;
pub(super) const FAILED: i32 = 1;
/// It can no longer fail.
pub(super) const SAFE: i32 = 2;
/// Nothing depends on it any more.
pub(super) const GONE: i32 = 3;

/// Of the dependent failures that one failure brings, over all their outcomes.
const MAX_CASCADE: usize = 100_000;

/// Each node comes after its inputs, and the last is the module's top.
#[derive(Serialize)]
pub struct Module {
    pub(super) nodes: Vec<Node>,
    pub(super) units: usize,
}

impl Module {
    pub fn events(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().filter_map(|node| {
            if let Kind::Event(event) = node.kind {
                Some(event)
            } else {
                None
            }
        })
    }

    pub fn has_negation(&self) -> bool {
        self.nodes.iter().any(|node| node.kind == Kind::Negating)
    }
}

/// How an event fails.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Life {
    pub at_start: f64,
    pub rate: f64,
    pub dormant_rate: f64,
}

/// In which dependencies act that are due at once.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Order {
    Written,
    Reversed,
}

type Outcomes = BTreeMap<Vec<i32>, f64>;

pub struct Machine {
    pub(super) nodes: Vec<Node>,
    pub(super) top: usize,
    lives: Vec<(usize, Life)>,
    dependencies: Vec<usize>,
    pub(super) restrictions: Vec<usize>,
    pub(super) spares: Vec<usize>,
    /// For a spare gate, where the state has its input in use.
    pub(super) slots: Vec<usize>,
    pub(super) first_unit: usize,
    length: usize,
    /// For each node, the spare gates that can claim it or its unit, and the dependencies that can fail it.
    pub(super) actors: Vec<Vec<usize>>,
    order: Order,
    order_matters: AtomicBool,
}

impl Machine {
    /// `lives` go with the module's events.
    pub fn new(module: &Module, lives: &[Life], order: Order) -> Self {
        let mut nodes = module.nodes.clone();
        let top = nodes.len() - 1;
        let all = |nodes: &[Node], wanted: fn(Kind) -> bool| -> Vec<usize> {
            (0..nodes.len())
                .filter(|&node| wanted(nodes[node].kind))
                .collect()
        };
        let lives: Vec<_> = all(&nodes, |kind| matches!(kind, Kind::Event(_)))
            .into_iter()
            .zip(lives.iter().copied())
            .collect();
        let written = all(&nodes, |kind| matches!(kind, Kind::Dependency(_)));
        // Events fail at the start in the order in which the tree lists them.
        let listed: BTreeMap<_, _> = module.events().zip(&lives).collect();
        for &&(event, life) in listed.values().filter(|(_, life)| life.at_start > 0.0) {
            nodes.push(Node::new(Kind::Dependency(life.at_start), vec![event]));
        }
        let dependencies: Vec<_> = (top + 1..nodes.len()).chain(written).collect();
        let spares = all(&nodes, |kind| kind == Kind::Spare);
        let mut slots = vec![0; nodes.len()];
        let mut actors = vec![Vec::new(); nodes.len()];
        for (&spare, slot) in spares.iter().zip(nodes.len()..) {
            slots[spare] = slot;
            for (number, node) in nodes.iter().enumerate() {
                let brings = |&input: &usize| {
                    input == number || node.unit.is_some() && nodes[input].unit == node.unit
                };
                if nodes[spare].inputs.iter().any(brings) {
                    actors[number].push(spare);
                }
            }
        }
        for &dependency in &dependencies {
            actors[nodes[dependency].inputs[0]].push(dependency);
        }
        let first_unit = nodes.len() + spares.len();
        Self {
            restrictions: all(&nodes, |kind| {
                matches!(kind, Kind::InOrder | Kind::Exclusive)
            }),
            length: first_unit + module.units,
            nodes,
            top,
            lives,
            dependencies,
            spares,
            slots,
            first_unit,
            actors,
            order,
            order_matters: AtomicBool::new(false),
        }
    }

    /// Where the search starts, and the chance of each of those states.
    pub fn start(&self, limit: usize) -> Result<(Start, Vec<(u32, f64)>)> {
        let mut state = vec![WORKING; self.length];
        self.activate(&mut state);
        self.forget(&mut state);
        let outcomes = self.outcomes(state)?;
        let mut ranges = vec![(WORKING, GONE); self.nodes.len()];
        ranges.extend(
            self.spares
                .iter()
                .map(|&spare| (0, self.nodes[spare].inputs.len() as i32 - 1)),
        );
        ranges.resize(self.length, (0, 1));
        let chances = (0..).zip(outcomes.values().copied()).collect();
        Ok((
            Start {
                ranges,
                states: outcomes.into_keys().collect(),
                limit,
            },
            chances,
        ))
    }

    pub fn has_failed(&self, state: &[i32]) -> bool {
        state[self.top] == FAILED
    }

    /// Whether the other order has led to other states, in the search so far.
    pub fn order_matters(&self) -> bool {
        self.order_matters.load(Ordering::Relaxed)
    }

    fn is_active(&self, state: &[i32], node: usize) -> bool {
        self.nodes[node]
            .unit
            .is_none_or(|unit| state[self.first_unit + unit] == 1)
    }

    fn in_use(&self, state: &[i32], spare: usize) -> usize {
        self.nodes[spare].inputs[state[self.slots[spare]] as usize]
    }

    /// Wakes the units that active spare gates use, which may hold spare gates in turn.
    fn activate(&self, state: &mut [i32]) {
        let is_waking = |state: &[i32], spare: usize| {
            state[spare] == WORKING
                && self.is_active(state, spare)
                && !self.is_active(state, self.in_use(state, spare))
        };
        while let Some(&spare) = self.spares.iter().find(|&&spare| is_waking(state, spare))
            && let Some(unit) = self.nodes[self.in_use(state, spare)].unit
        {
            state[self.first_unit + unit] = 1;
        }
    }

    /// The status of a spare gate, which takes the next free input if its own has failed.
    fn claim(&self, state: &mut [i32], spare: usize) -> i32 {
        if state[self.in_use(state, spare)] != FAILED {
            return WORKING;
        }
        let is_taken = |input| {
            self.spares
                .iter()
                .any(|&other| state[other] == WORKING && self.in_use(state, other) == input)
        };
        let mut later = self.nodes[spare]
            .inputs
            .iter()
            .enumerate()
            .skip(state[self.slots[spare]] as usize);
        let Some((position, _)) =
            later.find(|&(_, &input)| state[input] != FAILED && !is_taken(input))
        else {
            return FAILED;
        };
        state[self.slots[spare]] = position as i32;
        WORKING
    }

    /// The state after `event` has failed, unless a restriction forbids that.
    fn after(&self, state: &[i32], event: usize) -> Option<Vec<i32>> {
        let mut state = state.to_vec();
        state[event] = FAILED;
        for (number, Node { kind, inputs, .. }) in self.nodes.iter().enumerate().skip(event + 1) {
            if state[number] != WORKING {
                continue;
            }
            let count = |status| {
                inputs
                    .iter()
                    .filter(|&&input| state[input] == status)
                    .count()
            };
            let is_in_order = || inputs.is_sorted_by_key(|&input| state[input] != FAILED);
            state[number] = match *kind {
                Kind::Vote(least) if count(FAILED) >= least => FAILED,
                Kind::Vote(least) if inputs.len() - count(SAFE) < least => SAFE,
                Kind::PriorityAnd if count(FAILED) == inputs.len() => FAILED,
                Kind::PriorityAnd if count(SAFE) > 0 || !is_in_order() => SAFE,
                Kind::PriorityOr if state[inputs[0]] != WORKING => state[inputs[0]],
                Kind::PriorityOr if count(FAILED) > 0 => SAFE,
                Kind::Spare => self.claim(&mut state, number),
                Kind::InOrder if !is_in_order() => return None,
                Kind::Exclusive if count(FAILED) > 1 => return None,
                _ => WORKING,
            };
        }
        self.activate(&mut state);
        self.forget(&mut state);
        Some(state)
    }

    fn is_due(&self, state: &[i32], dependency: usize) -> bool {
        state[dependency] == WORKING
            && self.nodes[dependency]
                .inputs
                .get(1)
                .is_none_or(|&trigger| state[trigger] == FAILED)
    }

    /// Where the dependencies lead from `state`, and whether several were ever due at once.
    fn cascade(&self, state: Vec<i32>, order: Order) -> Result<(Outcomes, bool)> {
        let (mut outcomes, mut pending) = (Outcomes::new(), Outcomes::from([(state, 1.0)]));
        let mut had_choice = false;
        for _ in 0..MAX_CASCADE {
            let Some((mut state, chance)) = pending.pop_first() else {
                return Ok((outcomes, had_choice));
            };
            let mut due: Vec<_> = self
                .dependencies
                .iter()
                .copied()
                .filter(|&own| self.is_due(&state, own))
                .collect();
            had_choice |= due.len() > 1;
            if order == Order::Reversed {
                due.reverse();
            }
            let next = due.into_iter().find_map(|own| match self.nodes[own].kind {
                Kind::Dependency(probability) => Some((
                    own,
                    probability,
                    self.after(&state, self.nodes[own].inputs[0])?,
                )),
                _ => None,
            });
            let Some((dependency, probability, failed)) = next else {
                *outcomes.entry(state).or_default() += chance;
                continue;
            };
            if probability > 0.0 {
                *pending.entry(failed).or_default() += chance * probability;
            }
            if probability < 1.0 {
                state[dependency] = GONE;
                self.forget(&mut state);
                *pending.entry(state).or_default() += chance * (1.0 - probability);
            }
        }
        Err(invalid!(
            "one failure brings more than {MAX_CASCADE} combinations of dependent ones"
        ))
    }

    fn outcomes(&self, state: Vec<i32>) -> Result<Outcomes> {
        let (outcomes, had_choice) = self.cascade(state.clone(), self.order)?;
        if had_choice && self.order == Order::Written && !self.order_matters() {
            let (others, _) = self.cascade(state, Order::Reversed)?;
            let agrees = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * a;
            if !outcomes.keys().eq(others.keys())
                || !outcomes.values().zip(others.values()).all(agrees)
            {
                self.order_matters.store(true, Ordering::Relaxed);
            }
        }
        Ok(outcomes)
    }
}

impl System for Machine {
    type Scratch = Vec<(u32, i32)>;

    fn successors(
        &self,
        state: &[i32],
        changes: &mut Self::Scratch,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        let mut go = |next: &[i32], rate: f64| {
            changes.clear();
            changes.extend(
                (0..)
                    .zip(next.iter().copied())
                    .filter(|&(at, value)| state[at as usize] != value),
            );
            emit(changes, rate);
        };
        for &(event, life) in self
            .lives
            .iter()
            .filter(|&&(event, _)| state[event] == WORKING)
        {
            let rate = if self.is_active(state, event) {
                life.rate
            } else {
                life.dormant_rate
            };
            let Some(next) = (rate > 0.0).then(|| self.after(state, event)).flatten() else {
                continue;
            };
            if !self.dependencies.iter().any(|&own| self.is_due(&next, own)) {
                go(&next, rate);
                continue;
            }
            for (next, chance) in self.outcomes(next)? {
                if rate * chance > 0.0 {
                    go(&next, rate * chance);
                }
            }
        }
        Ok(())
    }
}
