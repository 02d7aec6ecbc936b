//! Follows an initiating event along every path, and notes what each collects.

use crate::error::{Place, Result};
use crate::formats::open_psa::event_tree::{End, EventTrees, Initiator, Instruction};
use crate::formats::open_psa::expression::{Expression, Test};
use std::collections::BTreeMap;
use std::rc::Rc;

const MAX_PATHS: usize = 100_000;
/// Of branches and instructions within each other, which bounds the stack.
const MAX_DEPTH: usize = 200;
/// Rules that call each other can double the work at each level.
const MAX_STEPS: usize = 10_000_000;

/// The house events that a path has set.
pub type Settings = BTreeMap<usize, bool>;

pub type Evaluate<'a> = &'a dyn Fn(Expression, &Place) -> Result<f64>;

#[derive(Clone)]
pub struct Path<'a> {
    /// The functional event and the state at each fork.
    pub forks: Vec<(usize, &'a str)>,
    /// The gates that must hold, each with the settings at that point.
    pub formulas: Vec<(usize, Rc<Settings>)>,
    /// The product of the collected expressions.
    pub factor: f64,
    /// The step at which the last of them was collected. Paths that agree in it part only later.
    pub stem: Option<usize>,
    pub sequence: usize,
    settings: Rc<Settings>,
    /// How many of the forks lie in trees that link to this one.
    earlier_forks: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Open {
    Branch(usize),
    Rule(usize),
    Block,
}

struct Walk<'a, 'e> {
    trees: &'a EventTrees,
    initiator: &'a Initiator,
    evaluate: Evaluate<'e>,
    open: Vec<Open>,
    steps: usize,
    paths: Vec<Path<'a>>,
}

/// The paths in the order in which they are written.
pub fn paths<'a>(
    trees: &'a EventTrees,
    initiator: &'a Initiator,
    evaluate: Evaluate,
) -> Result<Vec<Path<'a>>> {
    let mut walk = Walk {
        trees,
        initiator,
        evaluate,
        open: Vec::new(),
        steps: 0,
        paths: Vec::new(),
    };
    let start = Path {
        forks: Vec::new(),
        formulas: Vec::new(),
        factor: 1.0,
        stem: None,
        sequence: 0,
        settings: Rc::default(),
        earlier_forks: 0,
    };
    walk.branch(initiator.start, start)?;
    Ok(walk.paths)
}

impl<'a> Walk<'a, '_> {
    fn enter(&mut self, part: Open, place: &Place) -> Result<()> {
        self.steps += 1;
        let error = if part != Open::Block && self.open.contains(&part) {
            invalid!("this leads back to itself")
                .hint("branches, rules and linked trees cannot form a cycle")
        } else if self.open.len() >= MAX_DEPTH {
            invalid!("a path is limited to {MAX_DEPTH} branches and rules within each other")
        } else if self.paths.len() >= MAX_PATHS || self.steps > MAX_STEPS {
            invalid!("an event tree is limited to {MAX_PATHS} paths and {MAX_STEPS} steps")
        } else {
            self.open.push(part);
            return Ok(());
        };
        Err(error.at(place))
    }

    fn branch(&mut self, number: usize, mut path: Path<'a>) -> Result<()> {
        let trees = self.trees;
        let branch = &trees.branches[number];
        self.enter(Open::Branch(number), &branch.place)?;
        if let Some(&(_, place)) = self
            .run(&branch.instructions, &mut path, &branch.place)?
            .first()
        {
            return Err(invalid!("only a sequence can link to another event tree")
                .hint("move the link into a <define-sequence>")
                .at(place));
        }
        match &branch.end {
            End::Branch(next) => self.branch(*next, path)?,
            End::Sequence(sequence) => self.end(*sequence, path)?,
            End::Fork { function, paths } => {
                if path.forks.iter().any(|(earlier, _)| earlier == function) {
                    return Err(
                        invalid!("a path forks twice on `{}`", trees.functions[*function])
                            .at(&branch.place),
                    );
                }
                for (state, next) in paths {
                    let mut own = path.clone();
                    own.forks.push((*function, state));
                    self.branch(*next, own)?;
                }
            }
        }
        self.open.pop();
        Ok(())
    }

    fn end(&mut self, number: usize, mut path: Path<'a>) -> Result<()> {
        let sequence = &self.trees.sequences[number];
        match self.run(&sequence.instructions, &mut path, &sequence.place)?[..] {
            [] => self.paths.push(Path {
                sequence: number,
                ..path
            }),
            [(start, _)] => self.branch(
                start,
                Path {
                    earlier_forks: path.forks.len(),
                    ..path
                },
            )?,
            [_, (_, place), ..] => {
                return Err(invalid!("a sequence can link to only one event tree").at(place));
            }
        }
        Ok(())
    }

    fn value(&self, expression: &Expression, path: &Path, place: &Place) -> Result<f64> {
        let holds = |test: &Test| match test {
            Test::Initiator(name) => *name == self.initiator.name,
            Test::Function { name, state } => {
                path.forks[path.earlier_forks..]
                    .iter()
                    .any(|&(function, taken)| {
                        self.trees.functions[function] == *name && taken == state
                    })
            }
        };
        (self.evaluate)(expression.answered(&holds), place)
    }

    /// Carries out instructions, and returns the links among them.
    fn run(
        &mut self,
        instructions: &'a [Instruction],
        path: &mut Path,
        within: &Place,
    ) -> Result<Vec<(usize, &'a Place)>> {
        let mut links = Vec::new();
        for instruction in instructions {
            self.steps += 1;
            let (part, inner, place) = match instruction {
                Instruction::Formula(gate) => {
                    path.formulas.push((*gate, path.settings.clone()));
                    continue;
                }
                Instruction::Factor(expression, place) => {
                    let factor = self.value(expression, path, place)?;
                    path.factor *= factor;
                    if factor < 0.0 || !path.factor.is_finite() {
                        return Err(invalid!(
                            "a collected expression must be finite and ≥ 0, not {factor}"
                        )
                        .at(place));
                    }
                    path.stem = Some(self.steps);
                    continue;
                }
                Instruction::SetHouse(event, holds) => {
                    Rc::make_mut(&mut path.settings).insert(*event, *holds);
                    continue;
                }
                Instruction::Link(start, place) => {
                    links.push((*start, place));
                    continue;
                }
                Instruction::If {
                    condition,
                    then,
                    otherwise,
                    place,
                } => {
                    let chosen = if self.value(condition, path, place)? == 0.0 {
                        otherwise
                    } else {
                        then
                    };
                    (Open::Block, std::slice::from_ref(&**chosen), place)
                }
                Instruction::Block(block) => (Open::Block, &block[..], within),
                Instruction::Rule(number) => {
                    let rule = &self.trees.rules[*number];
                    (Open::Rule(*number), &rule.instructions[..], &rule.place)
                }
            };
            self.enter(part, place)?;
            links.extend(self.run(inner, path, place)?);
            self.open.pop();
        }
        Ok(links)
    }
}
