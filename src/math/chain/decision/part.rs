//! Some states of a process, with their choices, and what those gain by leaving them.

use super::Matrix;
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
    pub firsts: Vec<u32>,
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
}
