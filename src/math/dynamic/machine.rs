//! The states of a dynamic module, and what a failure does to them.
//!
//! A state has a status for each node, then for each spare gate the position of the input in use,
//! and then for each spare unit whether it is active.

use super::network::{Kind, Node};
use super::stakes::stakes;
use crate::math::lifetime::Lifetime;
use serde::Serialize;

use std::sync::atomic::{AtomicBool, Ordering};

pub(super) const WORKING: i32 = 0;
pub(super) const FAILED: i32 = 1;
/// It can no longer fail.
pub(super) const SAFE: i32 = 2;
/// Nothing depends on it any more.
pub(super) const GONE: i32 = 3;

/// Each node comes after its inputs, and the last is the module's top.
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

    /// All that its behaviour depends on but the lives, so that like modules can share their work.
    pub fn shape(&self) -> impl Serialize + use<> {
        let mut listed: Vec<_> = self.events().collect();
        listed.sort_unstable();
        let mut nodes = self.nodes.clone();
        for node in &mut nodes {
            if let Kind::Event(event) = &mut node.kind {
                *event = listed.partition_point(|other| other < event);
            }
        }
        nodes
    }

    pub fn has_negation(&self) -> bool {
        self.nodes.iter().any(|node| node.kind == Kind::Negating)
    }
}

/// How an event fails.
#[derive(Clone, Serialize)]
pub struct Life {
    pub at_start: f64,
    pub law: Lifetime,
    /// The speed at which it ages while it waits as a spare.
    pub dormancy: f64,
}

impl Life {
    /// It has failed at the start with this probability, and otherwise never does.
    pub fn of_chance(at_start: f64) -> Self {
        Self {
            at_start,
            law: Lifetime::Exponential { rate: 0.0 },
            dormancy: 1.0,
        }
    }

    /// `None` unless its law is exponential.
    pub fn rate(&self) -> Option<f64> {
        match self.law {
            Lifetime::Exponential { rate } => Some(rate),
            _ => None,
        }
    }
}

pub struct Machine {
    pub(super) nodes: Vec<Node>,
    pub(super) top: usize,
    /// Each event's node with its life, in the order in which the tree lists them.
    pub(super) lives: Vec<(usize, Life)>,
    /// In the written order.
    pub(super) dependencies: Vec<usize>,
    /// For a dependency, the nodes that it can reach and that mind the order of failures.
    pub(super) stakes: Vec<Vec<usize>>,
    pub(super) restrictions: Vec<usize>,
    pub(super) spares: Vec<usize>,
    /// For a spare gate, where the state has its input in use.
    pub(super) slots: Vec<usize>,
    pub(super) first_unit: usize,
    length: usize,
    /// For each node, the spare gates that can claim it or its unit, and the dependencies that can fail it.
    pub(super) actors: Vec<Vec<usize>>,
    has_raced: AtomicBool,
}

impl Machine {
    /// `lives` go with the module's events.
    pub fn new(module: &Module, lives: &[Life]) -> Self {
        let mut nodes = module.nodes.clone();
        let top = nodes.len() - 1;
        let all = |nodes: &[Node], wanted: fn(Kind) -> bool| -> Vec<usize> {
            (0..nodes.len())
                .filter(|&node| wanted(nodes[node].kind))
                .collect()
        };
        let mut lives: Vec<_> = all(&nodes, |kind| matches!(kind, Kind::Event(_)))
            .into_iter()
            .zip(lives.iter().cloned())
            .collect();
        let written = all(&nodes, |kind| matches!(kind, Kind::Dependency(_)));
        // Events fail at the start in the order in which the tree lists them.
        lives.sort_by_key(|&(node, _)| match nodes[node].kind {
            Kind::Event(event) => event,
            _ => 0,
        });
        for (event, life) in lives.iter().filter(|(_, life)| life.at_start > 0.0) {
            nodes.push(Node::new(Kind::Dependency(life.at_start), vec![*event]));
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
            stakes: stakes(&nodes, &actors, &dependencies),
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
            has_raced: AtomicBool::new(false),
        }
    }

    /// The state before any dependency has acted.
    pub(super) fn first_state(&self) -> Vec<i32> {
        let mut state = vec![WORKING; self.length];
        self.activate(&mut state);
        self.forget(&mut state);
        state
    }

    /// Whether two spare gates have wanted one spare in the same step, in any state so far.
    pub fn has_raced(&self) -> bool {
        self.has_raced.load(Ordering::Relaxed)
    }

    /// Whether its gates or events could keep the top from ever failing.
    pub fn may_last(&self) -> bool {
        let forbids = |node: &Node| {
            matches!(
                node.kind,
                Kind::PriorityAnd | Kind::PriorityOr | Kind::Exclusive
            )
        };
        self.nodes.iter().any(forbids)
            || self
                .lives
                .iter()
                .any(|(_, life)| life.law.survival(f64::INFINITY).yes > 0.0)
    }

    pub(super) fn has_failed(&self, state: &[i32]) -> bool {
        state[self.top] == FAILED
    }

    fn is_active(&self, state: &[i32], node: usize) -> bool {
        self.nodes[node]
            .unit
            .is_none_or(|unit| state[self.first_unit + unit] == 1)
    }

    /// At which an event ages, if nothing forbids its failure.
    pub(super) fn speed(&self, state: &[i32], event: usize, life: &Life) -> f64 {
        if self.is_active(state, event) {
            1.0
        } else {
            life.dormancy
        }
    }

    pub(super) fn in_use(&self, state: &[i32], spare: usize) -> usize {
        self.nodes[spare].inputs[state[self.slots[spare]] as usize]
    }

    /// The spare gate that has `input` in use.
    pub(super) fn user(&self, state: &[i32], input: usize) -> Option<usize> {
        self.actors[input].iter().copied().find(|&gate| {
            self.nodes[gate].kind == Kind::Spare
                && state[gate] == WORKING
                && self.in_use(state, gate) == input
        })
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
    fn claim(&self, before: &[i32], state: &mut [i32], spare: usize) -> i32 {
        if state[self.in_use(state, spare)] != FAILED {
            return WORKING;
        }
        let is_taken = |input| {
            let user = self.user(state, input);
            if user.is_some_and(|user| self.in_use(before, user) != input) {
                self.has_raced.store(true, Ordering::Relaxed);
            }
            user.is_some()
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
    pub(super) fn after(&self, before: &[i32], event: usize) -> Option<Vec<i32>> {
        let mut state = before.to_vec();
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
                Kind::Spare => self.claim(before, &mut state, number),
                Kind::InOrder if !is_in_order() => return None,
                Kind::Exclusive if count(FAILED) > 1 => return None,
                _ => WORKING,
            };
        }
        self.activate(&mut state);
        self.forget(&mut state);
        Some(state)
    }
}
