//! A PRISM model made ready to explore: the transitions out of each state.

use super::commands::{Command, Declarations, Variable};
use super::compile::{Names, UNDEFINED};
use super::guards::{GuardTables, WORD};
use super::moves::{Move, Moves};
use super::overlap::{Competitor, Overlap};
use crate::error::{Error, Place, Result};
use crate::formats::prism::syntax::{ModelType, Source, Type};
use crate::math::chain::space::{Changes, END_OF_ROW, System};
use crate::math::numerics::ones;
use crate::number::{brief, exact};
use smallvec::SmallVec;
use std::collections::BTreeSet;

/// How far from 1 a command's probabilities may add up to, as in PRISM.
const SLACK: f64 = 1e-5;
/// The most commands, with each counted once for every move that it takes part in.
const MAX_COMMANDS: usize = 1_000_000;
/// The most transitions that one action may have from one state.
const MAX_COMBINATIONS: f64 = 5e6;

/// The move that a command takes part in.
#[derive(Clone, Copy)]
struct Group {
    /// From 1 for the moves with actions.
    number: usize,
    /// How many modules take part.
    modules: usize,
}

impl Group {
    /// That of every command with no action, each of which is a move by itself.
    const ALONE: Self = Self {
        number: 0,
        modules: 1,
    };

    #[inline]
    fn moves_with(self, other: Self) -> bool {
        self.number != Self::ALONE.number && self.number == other.number
    }
}

pub struct Compiled {
    pub variables: Vec<Variable>,
    /// Those that move alone come first. Then come those of each move, module by module.
    commands: Vec<Command>,
    /// One for each command.
    groups: Vec<Group>,
    actions: BTreeSet<String>,
    /// The commands whose guards may have no value.
    partial: Vec<usize>,
    pub overlap: Overlap,
    guards: GuardTables,
    continuous: bool,
    file: Place,
}

/// An update that can happen in the state at hand.
#[derive(Clone, Copy)]
struct Branch {
    weight: f64,
    command: usize,
    /// Its position in the command.
    update: usize,
}

/// Lists that are used again for each state, so that exploring one allocates nothing.
#[derive(Default)]
pub struct Scratch {
    /// The set of commands that the tables allow.
    allowed: Vec<u64>,
    /// The commands whose guards hold.
    enabled: Vec<usize>,
    /// Those of one move, module after module.
    branches: Vec<Branch>,
    /// Where each module's branches end.
    module_ends: Vec<usize>,
    competing: Vec<Competitor>,
    changes: Vec<(u32, i32)>,
}

/// The commands in the order that `Compiled` keeps, and the group of each. A command with an
/// action is copied for every move that it takes part in.
fn arranged(
    written: Vec<Command>,
    mut moves: Vec<Move<'_>>,
    file: &Place,
) -> Result<(Vec<Command>, Vec<Group>)> {
    fn key(command: &Command) -> (usize, Option<&str>) {
        (command.module, command.action.as_deref())
    }
    let (mut commands, mut labelled): (Vec<_>, Vec<_>) = written
        .into_iter()
        .partition(|command| command.action.is_none());
    let mut groups = vec![Group::ALONE; commands.len()];
    labelled.sort_by(|a, b| key(a).cmp(&key(b)));
    moves.sort_by_key(|own| own.action);
    for (number, joint) in (1..).zip(&moves) {
        for &(module, action) in &joint.modules {
            let wanted = (module, Some(action));
            let first = labelled.partition_point(|own| key(own) < wanted);
            let own = labelled[first..]
                .iter()
                .take_while(|own| key(own) == wanted);
            commands.extend(own.map(|own| Command {
                action: joint.action.map(str::to_owned),
                ..own.clone()
            }));
            if commands.len() > MAX_COMMANDS {
                return Err(invalid!(
                    "the system has more commands than the limit of {MAX_COMMANDS}"
                )
                .at(file));
            }
        }
        let modules = joint.modules.len();
        groups.resize(commands.len(), Group { number, modules });
    }
    Ok((commands, groups))
}

impl Compiled {
    pub fn new(source: &Source, names: &Names) -> Result<Self> {
        let Declarations {
            variables,
            commands,
        } = Declarations::of(source, names)?;
        let Moves { moves, alphabet } = Moves::of(source)?;
        let (mut commands, groups) = arranged(commands, moves, &source.file)?;
        let guards = GuardTables::extract(&mut commands, &variables);
        let partial = (0..commands.len())
            .filter(|&command| commands[command].undefined.is_some())
            .collect();
        Ok(Self {
            variables,
            commands,
            groups,
            actions: alphabet.into_iter().map(str::to_owned).collect(),
            partial,
            overlap: Overlap::default(),
            guards,
            continuous: source.model_type == ModelType::Ctmc,
            file: source.file.clone(),
        })
    }

    pub fn describe(&self, state: &[i32]) -> String {
        let pair = |(variable, value): (&Variable, &i32)| {
            if variable.kind == Type::Bool {
                format!("{}={}", variable.name, *value == 1)
            } else {
                format!("{}={value}", variable.name)
            }
        };
        let pairs: Vec<_> = self.variables.iter().zip(state).map(pair).collect();
        pairs.join(", ")
    }

    #[cold]
    fn fault(&self, command: usize, state: &[i32], message: String) -> Error {
        invalid!("{message}")
            .at(&self.file.on_line(self.commands[command].line))
            .during(format!("the state ({})", self.describe(state)))
    }

    /// Sets `enabled` to the commands whose guards hold in `state`, in rising order.
    #[inline]
    fn find_enabled(
        &self,
        state: &[i32],
        allowed: &mut Vec<u64>,
        enabled: &mut Vec<usize>,
    ) -> Result<()> {
        for &command in &self.partial {
            let undefined = &self.commands[command].undefined;
            if undefined.as_ref().is_some_and(|term| term.holds(state)) {
                return Err(self.fault(command, state, format!("the guard {UNDEFINED}")));
            }
        }
        self.guards.allow(state, allowed);
        enabled.clear();
        for (word, &bits) in allowed.iter().enumerate() {
            let commands = ones(bits).map(|bit| WORD * word + bit);
            enabled.extend(commands.filter(|&command| {
                self.commands[command]
                    .guard
                    .iter()
                    .all(|test| test.holds(state))
            }));
        }
        Ok(())
    }

    #[inline]
    fn by_module<'a>(&'a self, group: &'a [usize]) -> impl Iterator<Item = &'a [usize]> + Clone {
        group.chunk_by(|&a, &b| self.commands[a].module == self.commands[b].module)
    }

    /// The enabled commands of each move that can be made. A command with no action is one by itself.
    /// An action needs a command from every module that has it.
    #[inline]
    fn moves<'a>(&'a self, enabled: &'a [usize]) -> impl Iterator<Item = &'a [usize]> + Clone {
        let groups = enabled.chunk_by(|&a, &b| self.groups[a].moves_with(self.groups[b]));
        groups.filter(|group| {
            let needed = self.groups[group[0]].modules;
            group.len() >= needed && self.by_module(group).count() == needed
        })
    }

    #[inline]
    fn check_count(&self, transitions: f64, group: &[usize], state: &[i32]) -> Result<()> {
        if transitions <= MAX_COMBINATIONS {
            return Ok(());
        }
        let message = format!(
            "this action has more transitions from one state than the limit of {MAX_COMBINATIONS}"
        );
        Err(self.fault(group[0], state, message))
    }

    /// Calls `visit` with the commands of each choice of a decision process, one from each module of a
    /// move.
    #[inline]
    pub fn choices(
        &self,
        state: &[i32],
        scratch: &mut Scratch,
        visit: &mut impl FnMut(&[usize], &mut Scratch) -> Result<()>,
    ) -> Result<()> {
        let mut enabled = std::mem::take(&mut scratch.enabled);
        self.find_enabled(state, &mut scratch.allowed, &mut enabled)?;
        for group in self.moves(&enabled) {
            if group.len() == self.groups[group[0]].modules {
                visit(group, scratch)?;
                continue;
            }
            let updates = |own: &[usize]| {
                own.iter()
                    .map(|&command| self.commands[command].updates.len() as f64)
                    .sum::<f64>()
            };
            self.check_count(self.by_module(group).map(updates).product(), group, state)?;
            for mut number in 0..self.by_module(group).map(<[usize]>::len).product() {
                let pick = |own: &[usize]| {
                    let position = number % own.len();
                    number /= own.len();
                    own[position]
                };
                visit(
                    &self
                        .by_module(group)
                        .map(pick)
                        .collect::<SmallVec<[usize; 8]>>(),
                    scratch,
                )?;
            }
        }
        scratch.enabled = enabled;
        Ok(())
    }

    pub fn command(&self, number: usize) -> &Command {
        &self.commands[number]
    }

    /// Calls `visit` with each transition's action, changes and weight.
    ///
    /// As in PRISM, a transition takes one update from each module of a move, and its weight is
    /// the product of theirs. In discrete time that is divided by the number of choices, a choice
    /// being a move with one enabled command from each of its modules.
    #[inline]
    pub fn transitions(
        &self,
        state: &[i32],
        scratch: &mut Scratch,
        visit: &mut impl FnMut(Option<&str>, &Changes, f64),
    ) -> Result<()> {
        let Scratch {
            allowed,
            enabled,
            branches,
            module_ends,
            competing,
            changes,
        } = scratch;
        self.find_enabled(state, allowed, enabled)?;
        let by_module = |group| self.by_module(group);
        let groups = self.moves(enabled);
        // In discrete time, one of the enabled choices is taken at random.
        let choices = || {
            groups
                .clone()
                .map(|group| {
                    by_module(group)
                        .map(|own| own.len() as f64)
                        .product::<f64>()
                })
                .sum::<f64>()
        };
        let share = if self.continuous || enabled.len() == 1 {
            1.0
        } else {
            1.0 / choices()
        };
        if share < 1.0 {
            competing.clear();
            competing.extend(groups.clone().flatten().map(|&command| Competitor {
                module: self.commands[command].module,
                command,
            }));
            self.overlap.note(competing, &self.commands);
        }
        for group in groups {
            let mut combinations = 1.0;
            branches.clear();
            module_ends.clear();
            for own in by_module(group) {
                for &command in own {
                    self.weigh(command, state, branches)?;
                }
                combinations *= (branches.len() - module_ends.last().unwrap_or(&0)) as f64;
                module_ends.push(branches.len());
            }
            self.check_count(combinations, group, state)?;
            let action = self.commands[group[0]].action.as_deref();
            self.combine(
                state,
                (branches, 0),
                module_ends,
                share,
                changes,
                &mut |changes, weight| visit(action, changes, weight),
            )?;
        }
        Ok(())
    }

    /// Adds a command's updates of positive weight to `branches`. Probabilities that miss 1 by no
    /// more than `SLACK` are scaled to add up to it.
    #[inline]
    fn weigh(&self, command: usize, state: &[i32], branches: &mut Vec<Branch>) -> Result<()> {
        let first = branches.len();
        let mut sum = 0.0;
        for (update, own) in self.commands[command].updates.iter().enumerate() {
            match own.weight.value(state) {
                0.0 => {}
                weight @ 0.0..f64::INFINITY => {
                    branches.push(Branch {
                        weight,
                        command,
                        update,
                    });
                    sum += weight;
                }
                weight => return Err(self.fault(command, state, self.bad_weight(weight))),
            }
        }
        if !self.continuous && sum != 1.0 {
            if (sum - 1.0).abs() > SLACK {
                let message = format!("the probabilities sum to {}, not 1", brief(sum, 12));
                return Err(self.fault(command, state, message));
            }
            for branch in &mut branches[first..] {
                branch.weight /= sum;
            }
        }
        Ok(())
    }

    #[cold]
    fn bad_weight(&self, weight: f64) -> String {
        if weight.is_nan() {
            return format!("a weight {UNDEFINED}");
        }
        let what = if self.continuous {
            "rate"
        } else {
            "probability"
        };
        let why = if weight < 0.0 {
            "negative"
        } else {
            "not finite"
        };
        format!("the {what} {} is {why}", exact(weight))
    }

    /// Every way to take one branch from each module that is left. Their branches begin at `start`,
    /// and `ends` says where those of each end.
    fn combine(
        &self,
        state: &[i32],
        (branches, start): (&[Branch], usize),
        ends: &[usize],
        weight: f64,
        changes: &mut Vec<(u32, i32)>,
        visit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        let before = changes.len();
        for &branch in &branches[start..ends[0]] {
            let update = &self.commands[branch.command].updates[branch.update];
            for assignment in &update.assignments {
                let value = assignment.value.value(state);
                let variable = &self.variables[assignment.variable as usize];
                if !(f64::from(variable.low)..=f64::from(variable.high)).contains(&value) {
                    return Err(self.fault(branch.command, state, bad_value(variable, value)));
                }
                changes.push((assignment.variable, value as i32));
            }
            let weight = weight * branch.weight;
            if ends.len() == 1 {
                visit(changes, weight);
            } else {
                self.combine(
                    state,
                    (branches, ends[0]),
                    &ends[1..],
                    weight,
                    changes,
                    visit,
                )?;
            }
            changes.truncate(before);
        }
        Ok(())
    }

    pub fn has_action(&self, action: &str) -> bool {
        self.actions.contains(action)
    }
}

#[cold]
fn bad_value(variable: &Variable, value: f64) -> String {
    let Variable {
        name, low, high, ..
    } = variable;
    if value.is_nan() {
        return format!("the update of `{name}` {UNDEFINED}");
    }
    let value = exact(value);
    format!("the update sets `{name}` to {value}, outside its range {low}..{high}")
}

impl System for Compiled {
    type Scratch = Scratch;

    fn successors(
        &self,
        state: &[i32],
        scratch: &mut Scratch,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        self.transitions(state, scratch, &mut |_, changes, weight| {
            emit(changes, weight)
        })
    }
}

/// The model as a decision process, with a row for each choice.
pub struct Choosing<'a>(pub &'a Compiled);

impl System for Choosing<'_> {
    type Scratch = Scratch;
    const HAS_ROWS: bool = true;

    fn successors(
        &self,
        state: &[i32],
        scratch: &mut Scratch,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        let Self(system) = self;
        system.choices(state, scratch, &mut |commands, scratch| {
            let Scratch {
                branches,
                module_ends,
                changes,
                ..
            } = scratch;
            branches.clear();
            module_ends.clear();
            let mut combinations = 1.0;
            for &command in commands {
                system.weigh(command, state, branches)?;
                combinations *= (branches.len() - module_ends.last().unwrap_or(&0)) as f64;
                module_ends.push(branches.len());
            }
            system.check_count(combinations, commands, state)?;
            system.combine(state, (branches, 0), module_ends, 1.0, changes, emit)?;
            emit(&[], END_OF_ROW);
            Ok(())
        })
    }
}
