//! A PRISM model made ready to explore.
//!
//! Most of a guard tests one variable at a time. Those tests are tabulated: for each variable and value, the set of
//! commands that it allows. A few ANDs of bit sets then leave only the commands worth evaluating.

use super::compile::{Names, Setting, UNDEFINED};
use super::moves::Moves;
use crate::error::{Error, Place, Result};
use crate::formats::prism::syntax::{self, Source, Type};
use crate::math::chain::space::{Changes, System};
use crate::math::term::{Binary, Term};
use crate::number::exact;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The most bits in one variable's table.
const MAX_TABLE: usize = 1 << 22;
/// How far from 1 a command's probabilities may add up to, as in PRISM.
const SLACK: f64 = 1e-5;
/// The most commands, with each counted once for every move that it takes part in.
const MAX_COMMANDS: usize = 1_000_000;
/// The most transitions that one action may have from one state.
const MAX_COMBINATIONS: f64 = 5e6;

pub struct Variable {
    pub name: String,
    pub low: i32,
    pub high: i32,
    initial: i32,
    is_flag: bool,
}

#[derive(Clone)]
struct Update {
    weight: Term,
    assignments: Vec<(u32, Term)>,
}

#[derive(Clone)]
pub struct Command {
    action: Option<String>,
    module: usize,
    /// Its position in the file's order.
    number: usize,
    guard: Vec<Term>,
    /// Where the guard has no value.
    undefined: Option<Term>,
    updates: Vec<Update>,
    line: usize,
}

pub struct Compiled {
    pub variables: Vec<Variable>,
    /// Those that move alone come first. Then come those of each move, module by module.
    commands: Vec<Command>,
    /// For each command: its move's number, 0 if it moves alone, and how many modules take part in that move.
    groups: Vec<(usize, usize)>,
    actions: BTreeSet<String>,
    /// The commands whose guards may have no value.
    partial: Vec<usize>,
    /// The least two lines of one module's commands that were seen to compete in discrete time, in one word.
    overlap: AtomicU64,
    tables: Vec<(usize, Vec<u64>)>,
    everything: Vec<u64>,
    continuous: bool,
    file: Place,
}

pub fn declarations(source: &Source, names: &Names) -> Result<(Vec<Variable>, Vec<Command>)> {
    let variable = |((declared, module), (name, _)): ((&syntax::Variable, _), (&str, usize))| {
        let (setting, place) = (
            Setting::of(&source.file, module),
            source.file.on_line(declared.line),
        );
        let value = |expr, kind| {
            i32::try_from(names.constant(expr, setting, kind)? as i64)
                .map_err(|_| invalid!("`{name}` does not fit in 32 bits").at(&place))
        };
        let (low, high, kind) = declared
            .range
            .as_ref()
            .map_or(Ok((0, 1, Type::Bool)), |[low, high]| {
                Ok((value(low, Type::Int)?, value(high, Type::Int)?, Type::Int))
            })?;
        let initial = declared
            .initial
            .as_ref()
            .map_or(Ok(low), |initial| value(initial, kind))?;
        if !(low..=high).contains(&initial) {
            return Err(
                invalid!("`{name}` starts at {initial}, outside its range {low}..{high}")
                    .at(&place),
            );
        } else if declared.initial.is_some() && source.initial.is_some() {
            return Err(invalid!(
                "`{name}` has an initial value, but the file has `init … endinit` too"
            )
            .at(&place));
        }
        Ok(Variable {
            name: name.to_owned(),
            low,
            high,
            initial,
            is_flag: kind == Type::Bool,
        })
    };
    let variables: Vec<_> = source
        .variables()
        .zip(source.names())
        .map(variable)
        .collect::<Result<_>>()?;
    let owners: Vec<_> = source
        .variables()
        .map(|(_, module)| module.map(|module| &module.name))
        .collect();
    let mut commands = Vec::new();
    for (number, module) in source.modules.iter().enumerate() {
        let setting = Setting::of(&source.file, Some(module));
        for syntax::Command {
            action,
            guard,
            updates,
        } in &source.body(module).commands
        {
            let condition = names.typed_as(guard, setting, Type::Bool)?;
            let mut command = Command {
                action: action
                    .as_ref()
                    .map(|action| module.renamed(action).to_owned()),
                module: number,
                number: commands.len(),
                guard: Vec::new(),
                undefined: condition.undefined,
                updates: Vec::new(),
                line: guard.line,
            };
            condition.term.conjuncts(&mut command.guard);
            for (weight, written) in updates {
                let mut assignments: Vec<(u32, Term)> = Vec::new();
                for (name, value) in written {
                    let (name, place) = (module.renamed(name), source.file.on_line(value.line));
                    let index = variables.iter().position(|variable| variable.name == name);
                    let index = index.ok_or_else(|| {
                        Error::unknown(
                            "variable",
                            name,
                            variables.iter().map(|variable| &variable.name),
                        )
                        .at(&place)
                    })?;
                    let problem = match owners[index] {
                        Some(owner) if *owner != module.name => "belongs to another module",
                        None if action.is_some() => {
                            "is global, and a command with an action cannot set it"
                        }
                        _ if assignments
                            .iter()
                            .any(|earlier| earlier.0 as usize == index) =>
                        {
                            "is set twice"
                        }
                        _ => "",
                    };
                    if !problem.is_empty() {
                        return Err(invalid!("`{name}` {problem}").at(&place));
                    }
                    assignments.push((
                        index as u32,
                        names.term(
                            value,
                            setting,
                            if variables[index].is_flag {
                                Type::Bool
                            } else {
                                Type::Int
                            },
                        )?,
                    ));
                }
                command.updates.push(Update {
                    weight: names.term(weight, setting, Type::Double)?,
                    assignments,
                });
            }
            commands.push(command);
        }
    }
    Ok((variables, commands))
}

/// The only variable that a term reads, if there is just one.
fn sole_variable(term: &Term) -> Option<usize> {
    let (mut first, mut several) = (None, false);
    term.variables(&mut |variable| several |= *first.get_or_insert(variable) != variable);
    first.filter(|_| !several)
}

#[derive(Default)]
pub struct Scratch {
    allowed: Vec<u64>,
    enabled: Vec<usize>,
    /// The updates that can happen, module after module: the weight, the command, and the update's position in it.
    options: Vec<(f64, usize, usize)>,
    module_ends: Vec<usize>,
    /// The module and the position of each command that can fire.
    competing: Vec<(usize, usize)>,
    changes: Vec<(u32, i32)>,
}

impl Compiled {
    pub fn new(source: &Source, names: &Names) -> Result<Self> {
        let (
            (variables, written),
            Moves {
                mut moves,
                alphabet,
            },
        ) = (declarations(source, names)?, Moves::of(source)?);
        let (mut commands, mut labelled): (Vec<_>, Vec<_>) = written
            .into_iter()
            .partition(|command| command.action.is_none());
        let mut groups = vec![(0, 1); commands.len()];
        labelled.sort_by(|a, b| (a.module, &a.action).cmp(&(b.module, &b.action)));
        moves.sort_by_key(|own| own.action);
        for (number, joint) in (1..).zip(&moves) {
            for &(module, action) in &joint.modules {
                let first = labelled.partition_point(|own| {
                    (own.module, own.action.as_deref()) < (module, Some(action))
                });
                let own = labelled[first..].iter().take_while(|own| {
                    (own.module, own.action.as_deref()) == (module, Some(action))
                });
                commands.extend(own.map(|own| Command {
                    action: joint.action.map(str::to_owned),
                    ..own.clone()
                }));
                if commands.len() > MAX_COMMANDS {
                    return Err(invalid!(
                        "the system has more commands than the limit of {MAX_COMMANDS}"
                    )
                    .at(&source.file));
                }
            }
            groups.resize(commands.len(), (number, joint.modules.len()));
        }
        let mut everything = vec![0u64; commands.len().div_ceil(64)];
        (0..commands.len()).for_each(|command| everything[command / 64] |= 1 << (command % 64));
        let (mut tables, mut state) = (vec![Vec::new(); variables.len()], vec![0; variables.len()]);
        for (index, command) in commands.iter_mut().enumerate() {
            command.guard.retain(|test| {
                let size = |variable: usize| {
                    variables[variable].high.abs_diff(variables[variable].low) as usize + 1
                };
                let Some(variable) = sole_variable(test)
                    .filter(|&variable| size(variable) * 64 * everything.len() <= MAX_TABLE)
                else {
                    return true;
                };
                if tables[variable].is_empty() {
                    tables[variable] = everything.repeat(size(variable));
                }
                for (allowed, value) in tables[variable]
                    .chunks_mut(everything.len())
                    .zip(variables[variable].low..=variables[variable].high)
                {
                    state[variable] = value;
                    allowed[index / 64] &= !(u64::from(!test.holds(&state)) << (index % 64));
                }
                false
            });
        }
        let tables = tables
            .into_iter()
            .enumerate()
            .filter(|(_, table)| !table.is_empty())
            .collect();
        Ok(Self {
            variables,
            partial: (0..commands.len())
                .filter(|&command| commands[command].undefined.is_some())
                .collect(),
            commands,
            groups,
            actions: alphabet.into_iter().map(str::to_owned).collect(),
            overlap: AtomicU64::new(u64::MAX),
            tables,
            everything,
            continuous: source.continuous,
            file: source.file.clone(),
        })
    }

    pub fn describe(&self, state: &[i32]) -> String {
        let pair = |(variable, value): (&Variable, &i32)| {
            if variable.is_flag {
                format!("{}={}", variable.name, *value == 1)
            } else {
                format!("{}={value}", variable.name)
            }
        };
        self.variables
            .iter()
            .zip(state)
            .map(pair)
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The states that satisfy `init … endinit`. Each part of it is tested as soon as its variables have values.
    pub fn initial_states(
        &self,
        source: &Source,
        names: &Names,
        limit: usize,
    ) -> Result<Vec<Vec<i32>>> {
        let Some(predicate) = &source.initial else {
            return Ok(vec![
                self.variables
                    .iter()
                    .map(|variable| variable.initial)
                    .collect(),
            ]);
        };
        let (place, count) = (self.file.on_line(predicate.line), self.variables.len());
        let (mut parts, mut tests) = (Vec::new(), vec![Vec::new(); count + 1]);
        let condition = names.typed_as(predicate, Setting::of(&self.file, None), Type::Bool)?;
        // Where it has no value it is taken to hold, so that such a state is found and reported.
        let undefined = condition.undefined;
        Term::joined(
            Binary::Or,
            undefined.clone().into_iter().chain([condition.term]),
            0.0,
        )
        .conjuncts(&mut parts);
        for part in parts {
            let mut needed = 0;
            part.variables(&mut |variable| needed = needed.max(variable + 1));
            tests[needed].push(part);
        }
        let (mut found, mut state) = (Vec::new(), Vec::<i32>::new());
        for _ in 0..20 * limit {
            let holds = tests[state.len()].iter().all(|test| test.holds(&state));
            if holds && state.len() < count {
                state.push(self.variables[state.len()].low);
                continue;
            }
            if holds && undefined.as_ref().is_some_and(|term| term.holds(&state)) {
                return Err(invalid!("`init … endinit` {UNDEFINED}").at(&place));
            }
            found.extend(holds.then(|| state.clone()));
            while state
                .last()
                .is_some_and(|&last| last == self.variables[state.len() - 1].high)
            {
                state.pop();
            }
            match state.last_mut() {
                _ if found.len() > limit => break,
                Some(last) => *last += 1,
                None if found.is_empty() => {
                    return Err(invalid!("no state satisfies `init … endinit`").at(&place));
                }
                None => return Ok(found),
            }
        }
        Err(crate::models::shared::state_based::too_many_states(limit).at(&place))
    }

    #[cold]
    fn fault(&self, command: usize, state: &[i32], message: String) -> Error {
        invalid!("{message}")
            .at(&self.file.on_line(self.commands[command].line))
            .during(format!("the state ({})", self.describe(state)))
    }

    /// Calls `visit` with each transition's action, changes and weight.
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
            options,
            module_ends,
            competing,
            changes,
        } = scratch;
        let is_undefined = |&&command: &&usize| {
            self.commands[command]
                .undefined
                .as_ref()
                .is_some_and(|term| term.holds(state))
        };
        if let Some(&command) = self.partial.iter().find(is_undefined) {
            return Err(self.fault(command, state, format!("the guard {UNDEFINED}")));
        }
        allowed.clone_from(&self.everything);
        for (variable, table) in &self.tables {
            let row = &table[state[*variable].abs_diff(self.variables[*variable].low) as usize
                * allowed.len()..];
            allowed
                .iter_mut()
                .zip(row)
                .for_each(|(allowed, row)| *allowed &= row);
        }
        enabled.clear();
        for (word, &bits) in allowed.iter().enumerate() {
            let commands = crate::math::numerics::ones(bits).map(|bit| 64 * word + bit);
            enabled.extend(commands.filter(|&command| {
                self.commands[command]
                    .guard
                    .iter()
                    .all(|test| test.holds(state))
            }));
        }
        // A command with no action is a choice by itself. An action needs a command from every module that has it.
        let by_module = |group| {
            <[usize]>::chunk_by(group, |&a, &b| {
                self.commands[a].module == self.commands[b].module
            })
        };
        let groups = enabled
            .chunk_by(|&a, &b| self.groups[a].0 != 0 && self.groups[a].0 == self.groups[b].0);
        let groups = groups.filter(|group| {
            group.len() >= self.groups[group[0]].1
                && by_module(group).count() == self.groups[group[0]].1
        });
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
            competing.extend(
                groups
                    .clone()
                    .flatten()
                    .map(|&own| (self.commands[own].module, own)),
            );
            self.note_overlap(competing);
        }
        for group in groups {
            let mut combinations = 1.0;
            options.clear();
            module_ends.clear();
            for own in by_module(group) {
                own.iter()
                    .try_for_each(|&command| self.weigh(command, state, options))?;
                combinations *= (options.len() - module_ends.last().unwrap_or(&0)) as f64;
                module_ends.push(options.len());
            }
            if combinations > MAX_COMBINATIONS {
                return Err(self.fault(
                    group[0],
                    state,
                    format!("this action has more transitions from one state than the limit of {MAX_COMBINATIONS}"),
                ));
            }
            let action = self.commands[group[0]].action.as_deref();
            self.combine(
                state,
                (options, 0),
                module_ends,
                share,
                changes,
                &mut |changes, weight| visit(action, changes, weight),
            )?;
        }
        Ok(())
    }

    fn note_overlap(&self, competing: &mut [(usize, usize)]) {
        competing.sort_unstable();
        for pair in competing.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let [first, second] = [0, 1].map(|side| self.commands[pair[side].1].line as u64);
            // A command that takes part in two moves does not overlap with itself.
            if self.commands[pair[0].1].number != self.commands[pair[1].1].number {
                let lines = first.min(second) << 32 | first.max(second);
                if lines < self.overlap.load(Relaxed) {
                    self.overlap.fetch_min(lines, Relaxed);
                }
            }
        }
    }

    /// The lines of two commands of one module that can both fire in a state that has been explored.
    pub fn overlap(&self) -> Option<[usize; 2]> {
        let lines = self.overlap.load(Relaxed);
        (lines != u64::MAX).then_some([(lines >> 32) as usize, lines as u32 as usize])
    }

    #[inline]
    fn weigh(
        &self,
        command: usize,
        state: &[i32],
        options: &mut Vec<(f64, usize, usize)>,
    ) -> Result<()> {
        let (first, mut sum) = (options.len(), 0.0);
        for (position, update) in self.commands[command].updates.iter().enumerate() {
            match update.weight.value(state) {
                0.0 => {}
                weight @ 0.0..f64::INFINITY => {
                    options.push((weight, command, position));
                    sum += weight;
                }
                weight if weight.is_nan() => {
                    return Err(self.fault(command, state, format!("a weight {UNDEFINED}")));
                }
                weight => {
                    let (what, why) = (
                        if self.continuous {
                            "rate"
                        } else {
                            "probability"
                        },
                        if weight < 0.0 {
                            "negative"
                        } else {
                            "not finite"
                        },
                    );
                    return Err(self.fault(
                        command,
                        state,
                        format!("the {what} {} is {why}", exact(weight)),
                    ));
                }
            }
        }
        if !self.continuous && sum != 1.0 {
            if (sum - 1.0).abs() > SLACK {
                return Err(self.fault(
                    command,
                    state,
                    format!(
                        "the probabilities sum to {}, not 1",
                        crate::number::brief(sum, 12)
                    ),
                ));
            }
            options[first..]
                .iter_mut()
                .for_each(|option| option.0 /= sum);
        }
        Ok(())
    }

    /// Every way to take one update from each module that is left.
    fn combine(
        &self,
        state: &[i32],
        (options, start): (&[(f64, usize, usize)], usize),
        ends: &[usize],
        weight: f64,
        changes: &mut Vec<(u32, i32)>,
        visit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        let before = changes.len();
        for &(own, command, position) in &options[start..ends[0]] {
            for (index, term) in &self.commands[command].updates[position].assignments {
                let (value, variable) = (term.value(state), &self.variables[*index as usize]);
                if !(f64::from(variable.low)..=f64::from(variable.high)).contains(&value) {
                    if value.is_nan() {
                        return Err(self.fault(
                            command,
                            state,
                            format!("the update of `{}` {UNDEFINED}", variable.name),
                        ));
                    }
                    return Err(self.fault(
                        command,
                        state,
                        format!(
                            "the update sets `{}` to {}, outside its range {}..{}",
                            variable.name,
                            exact(value),
                            variable.low,
                            variable.high
                        ),
                    ));
                }
                changes.push((*index, value as i32));
            }
            if ends.len() == 1 {
                visit(changes, weight * own);
            } else {
                self.combine(
                    state,
                    (options, ends[0]),
                    &ends[1..],
                    weight * own,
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
