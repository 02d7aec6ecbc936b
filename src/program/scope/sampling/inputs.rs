//! Which uncertain inputs an expression has, and the uniform numbers that they get at one sample.

use crate::math::sobol::{self, mix};
use crate::model::UncertainInput;
use crate::model::work::Work;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

#[derive(Clone)]
pub struct Input {
    pub key: u64,
    pub name: String,
    /// How many uniform numbers it takes.
    pub parts: u32,
}

/// The inputs of one expression. Each has its own dimensions, in order.
#[derive(Default)]
pub struct Inputs {
    pub list: Vec<Input>,
    /// Each one's position and first dimension.
    by_key: FxHashMap<u64, (usize, u32)>,
    dimensions: u32,
}

impl Inputs {
    pub fn add(&mut self, input: Input) {
        if !self.by_key.contains_key(&input.key) {
            self.by_key
                .insert(input.key, (self.list.len(), self.dimensions));
            self.dimensions += input.parts;
            self.list.push(input);
        }
    }

    pub fn has(&self, key: u64) -> bool {
        self.by_key.contains_key(&key)
    }
}

/// Which inputs are taken from a second, independent point, as Sobol's indices need.
#[derive(Clone, Copy, PartialEq)]
pub enum Second {
    None,
    One(usize),
    All,
}

#[derive(Clone, Copy)]
pub enum Position<'a> {
    /// Every input has its usual value, and is noted.
    Survey(&'a RefCell<Inputs>),
    Drawn {
        scramble: u64,
        index: u32,
        second: Second,
    },
    /// One input is at this share of its law, and the others have their usual values.
    Moved { input: usize, share: f64 },
    /// The same for an input that is drawn.
    Alone { input: usize, index: u32 },
}

#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub inputs: &'a Inputs,
    pub position: Position<'a>,
    /// The work outside all samples. Within one, simulations have a seed of their own.
    pub outside: &'a Work<'a>,
    /// Set while a failed sample is tried again, to learn what was drawn.
    pub drawn: Option<&'a RefCell<Vec<String>>>,
}

impl Sample<'_> {
    /// The input's uniform number for `part`; `None` if it is to have its usual value.
    #[inline]
    pub fn share(&self, input: &UncertainInput, part: u32) -> Option<f64> {
        let known = self.inputs.by_key.get(&input.key).copied();
        match (self.position, known) {
            (
                Position::Drawn {
                    scramble,
                    index,
                    second,
                },
                Some((position, first)),
            ) => {
                let is_second = second == Second::All || second == Second::One(position);
                let offset = if is_second { self.inputs.dimensions } else { 0 };
                Some(sobol::uniform(scramble, index, offset + first + part))
            }
            // Only some samples come to it, by a branch. It gets plain random numbers.
            (
                Position::Drawn {
                    scramble,
                    index,
                    second,
                },
                None,
            ) => {
                let numbers = [
                    input.key,
                    part.into(),
                    index.into(),
                    (second == Second::All).into(),
                ];
                Some(sobol::share(numbers.into_iter().fold(scramble, mix) as u32))
            }
            (Position::Moved { input, share }, Some((own, _))) if own == input => Some(share),
            (Position::Alone { input, index }, Some((own, _))) if own == input => {
                Some(sobol::uniform(self.outside.seed, index, part))
            }
            (Position::Survey(met), _) if !met.borrow().has(input.key) => {
                met.borrow_mut().add(Input {
                    key: input.key,
                    name: (input.name)(),
                    parts: input.parts,
                });
                None
            }
            _ => None,
        }
    }

    /// The seed of the simulations here. Points that differ in one input share it.
    pub fn seed(&self) -> u64 {
        match self.position {
            Position::Drawn {
                scramble,
                index,
                second,
            } => mix(
                !scramble,
                2 * u64::from(index) + 1 + u64::from(second == Second::All),
            ),
            _ => self.outside.seed,
        }
    }
}
