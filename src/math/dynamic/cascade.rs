//! The dependent failures that one failure brings, and whether their order can matter.

use super::machine::{FAILED, GONE, Machine, WORKING};
use super::network::{Kind, Node};
use crate::error::Result;
use crate::math::random::Random;
use serde::Serialize;
use std::collections::BTreeMap;

/// Of the dependent failures that one failure brings, over all their outcomes.
const MAX_CASCADE: usize = 100_000;

/// In which dependencies act that are due at once.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Order {
    Written,
    Reversed,
    /// By this random number.
    Shuffled(u32),
}

impl Order {
    /// Which of the things that are `due` at once goes first.
    pub(super) fn first<T>(self, mut due: impl DoubleEndedIterator<Item = T>) -> Option<T> {
        match self {
            Self::Written => due.next(),
            Self::Reversed => due.next_back(),
            Self::Shuffled(seed) => {
                let due: Vec<_> = due.collect();
                let count = due.len().max(1);
                let position = Random::new(seed.into(), count as u64).below(count);
                due.into_iter().nth(position)
            }
        }
    }
}

/// A dependency that is about to act.
pub(super) struct Due {
    pub dependency: usize,
    pub probability: f64,
    /// The state if its target fails.
    pub failed: Vec<i32>,
}

pub(super) struct Cascade {
    /// Each state in which it ends, with its chance.
    pub outcomes: BTreeMap<Vec<i32>, f64>,
    /// If not, every order has these outcomes.
    pub is_contested: bool,
}

impl Machine {
    pub(super) fn due<'a>(&'a self, state: &'a [i32]) -> impl DoubleEndedIterator<Item = usize> {
        self.dependencies.iter().copied().filter(|&own| {
            let trigger = self.nodes[own].inputs.get(1);
            state[own] == WORKING && trigger.is_none_or(|&trigger| state[trigger] == FAILED)
        })
    }

    /// Whether two of the dependencies that are due have a stake in common.
    pub(super) fn is_contested(&self, state: &[i32]) -> bool {
        let mut stakes: Vec<_> = self.due(state).flat_map(|own| &self.stakes[own]).collect();
        stakes.sort_unstable();
        stakes.windows(2).any(|pair| pair[0] == pair[1])
    }

    /// Whether any two dependencies, or fixed lives, could make their order matter.
    pub fn may_hang_on_order(&self) -> bool {
        let mut stakes: Vec<_> = self.stakes.iter().flatten().collect();
        stakes.sort_unstable();
        let fixed = self
            .lives
            .iter()
            .filter(|(_, life)| matches!(life.law, crate::math::lifetime::Lifetime::Fixed(_)));
        stakes.windows(2).any(|pair| pair[0] == pair[1]) || fixed.count() > 1
    }

    pub(super) fn next_due(&self, state: &[i32], order: Order) -> Option<Due> {
        order.first(self.acting(state))
    }

    /// The dependencies that are due and that no restriction holds back.
    pub(super) fn acting<'a>(&'a self, state: &'a [i32]) -> impl DoubleEndedIterator<Item = Due> {
        let acting = move |dependency: usize| match &self.nodes[dependency] {
            Node {
                kind: Kind::Dependency(probability),
                inputs,
                ..
            } => Some(Due {
                dependency,
                probability: *probability,
                failed: self.after(state, inputs[0])?,
            }),
            _ => None,
        };
        self.due(state).filter_map(acting)
    }

    /// Lets a dependency pass without effect.
    pub(super) fn dismiss(&self, state: &mut [i32], dependency: usize) {
        state[dependency] = GONE;
        self.forget(state);
    }

    /// Where the dependencies lead from `state`.
    pub(super) fn cascade(&self, state: Vec<i32>, order: Order) -> Result<Cascade> {
        let mut cascade = Cascade {
            outcomes: BTreeMap::new(),
            is_contested: false,
        };
        let mut pending = BTreeMap::from([(state, 1.0)]);
        for _ in 0..MAX_CASCADE {
            let Some((mut state, chance)) = pending.pop_first() else {
                return Ok(cascade);
            };
            cascade.is_contested = cascade.is_contested || self.is_contested(&state);
            let Some(Due {
                dependency,
                probability,
                failed,
            }) = self.next_due(&state, order)
            else {
                *cascade.outcomes.entry(state).or_default() += chance;
                continue;
            };
            if probability > 0.0 {
                *pending.entry(failed).or_default() += chance * probability;
            }
            if probability < 1.0 {
                self.dismiss(&mut state, dependency);
                *pending.entry(state).or_default() += chance * (1.0 - probability);
            }
        }
        Err(
            invalid!("one failure brings more than {MAX_CASCADE} combinations of dependent ones")
                .hint("use `method: simulation`"),
        )
    }
}
