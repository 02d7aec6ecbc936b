//! Event trees as plain data. Their parts refer to each other by number, and may form cycles.

use super::expression::Expression;
use crate::error::Place;

#[derive(Default)]
pub struct EventTrees {
    pub initiators: Vec<Initiator>,
    /// The first ones are the initial states of the trees.
    pub branches: Vec<Branch>,
    pub sequences: Vec<Routine>,
    pub rules: Vec<Routine>,
    /// The names of the functional events. Each tree has its own.
    pub functions: Vec<String>,
}

pub struct Initiator {
    pub name: String,
    /// The branch that it starts.
    pub start: usize,
}

/// A sequence or a rule.
pub struct Routine {
    pub name: String,
    pub instructions: Vec<Instruction>,
    pub place: Place,
}

pub struct Branch {
    pub instructions: Vec<Instruction>,
    pub end: End,
    pub place: Place,
}

pub enum End {
    /// Each state of the functional event, with its branch.
    Fork {
        function: usize,
        paths: Vec<(String, usize)>,
    },
    Branch(usize),
    Sequence(usize),
}

pub enum Instruction {
    /// The path needs this gate to hold.
    Formula(usize),
    /// The path's probability is multiplied by this.
    Factor(Expression, Place),
    SetHouse(usize, bool),
    If {
        condition: Expression,
        then: Box<Self>,
        otherwise: Box<Self>,
        place: Place,
    },
    Block(Vec<Self>),
    Rule(usize),
    /// The path goes on in the tree that starts with this branch.
    Link(usize, Place),
}
