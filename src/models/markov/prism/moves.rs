//! Which modules move together, and under which action.

use crate::error::{Error, Place, Result};
use crate::formats::prism::syntax::{Composition, Operation, Source, Synchronising};
use std::collections::BTreeSet;

/// The most ways in which modules can move together.
const MAX_MOVES: usize = 100_000;

/// How deeply systems may refer to one another.
const MAX_REFERENCES: usize = 100;

/// Modules that move together, each by a command with the action given for it.
#[derive(Clone)]
pub struct Move<'a> {
    /// What rewards know it by.
    pub action: Option<&'a str>,
    /// Each module's number, and the action as that module writes it.
    pub modules: Vec<(usize, &'a str)>,
}

/// The moves with actions in a part of the system. Its alphabet also has the actions that are
/// blocked.
#[derive(Default)]
pub struct Moves<'a> {
    pub moves: Vec<Move<'a>>,
    pub alphabet: BTreeSet<&'a str>,
}

fn check_actions<'a>(
    actions: impl Iterator<Item = &'a String>,
    known: &BTreeSet<&str>,
    place: &Place,
) -> Result<()> {
    match actions
        .filter(|action| !known.contains(action.as_str()))
        .min()
    {
        Some(action) => Err(Error::unknown("action", action, known).at(place)),
        None => Ok(()),
    }
}

impl<'a> Moves<'a> {
    pub fn of(source: &'a Source) -> Result<Self> {
        let Some((_, system)) = source.systems.first() else {
            let mut modules =
                (0..source.modules.len()).map(|module| Self::of_module(source, module));
            return modules.try_fold(Self::default(), |all, own| {
                all.beside(own, &Synchronising::OnShared)
            });
        };
        let mut is_used = vec![false; source.modules.len()];
        let moves = Self::composed(system, source, &mut is_used, 0)?;
        match is_used.iter().position(|used| !used) {
            Some(module) => Err(invalid!(
                "the system leaves out the module `{}`",
                source.modules[module].name
            )
            .at(&source.file.on_line(system.line))),
            None => Ok(moves),
        }
    }

    fn of_module(source: &'a Source, number: usize) -> Self {
        let module = &source.modules[number];
        let actions = source
            .body(module)
            .commands
            .iter()
            .filter_map(|command| command.action.as_deref());
        let alphabet: BTreeSet<_> = actions.map(|action| module.renamed(action)).collect();
        let moves = alphabet
            .iter()
            .map(|&action| Move {
                action: Some(action),
                modules: vec![(number, action)],
            })
            .collect();
        Self { moves, alphabet }
    }

    fn composed(
        part: &'a Composition,
        source: &'a Source,
        is_used: &mut [bool],
        references: usize,
    ) -> Result<Self> {
        let place = source.file.on_line(part.line);
        match &part.operation {
            Operation::Module(name) => {
                let names = || source.modules.iter().map(|module| &module.name);
                let number = names()
                    .position(|known| known == name)
                    .ok_or_else(|| Error::unknown("module", name, names()).at(&place))?;
                if std::mem::replace(&mut is_used[number], true) {
                    return Err(invalid!("the system has the module `{name}` twice").at(&place));
                }
                Ok(Self::of_module(source, number))
            }
            Operation::Reference(name) if references >= MAX_REFERENCES => Err(invalid!(
                "the system \"{name}\" depends on itself, or lies too deep"
            )
            .at(&place)),
            Operation::Reference(name) => match source
                .systems
                .iter()
                .find(|(known, _)| known.as_ref() == Some(name))
            {
                Some((_, system)) => Self::composed(system, source, is_used, references + 1),
                None => Err(Error::unknown(
                    "system",
                    name,
                    source.systems.iter().filter_map(|(name, _)| name.as_ref()),
                )
                .at(&place)),
            },
            Operation::Parallel(synchronising, parts) => {
                let mut all = Self::composed(&parts[0], source, is_used, references)?;
                for part in &parts[1..] {
                    let next = Self::composed(part, source, is_used, references)?;
                    all = all
                        .beside(next, synchronising)
                        .map_err(|error| error.at(&place))?;
                }
                if let Synchronising::On(actions) = synchronising {
                    check_actions(actions.iter(), &all.alphabet, &place)?;
                }
                Ok(all)
            }
            Operation::Rename(inner, renaming) => {
                let Self {
                    mut moves,
                    alphabet,
                } = Self::composed(inner, source, is_used, references)?;
                check_actions(renaming.iter().map(|(old, _)| old), &alphabet, &place)?;
                let renamed = |action: &'a str| {
                    renaming
                        .iter()
                        .find(|(old, _)| old == action)
                        .map_or(Some(action), |(_, new)| new.as_deref())
                };
                for own in &mut moves {
                    own.action = own.action.and_then(renamed);
                }
                Ok(Self {
                    moves,
                    alphabet: alphabet.into_iter().filter_map(renamed).collect(),
                })
            }
        }
    }

    /// Two parts in parallel. A move with a shared action joins each move of the other part that
    /// has it, and is blocked if there is none.
    fn beside(mut self, other: Self, synchronising: &Synchronising) -> Result<Self> {
        let shared: BTreeSet<&str> = match synchronising {
            Synchronising::OnShared => self
                .alphabet
                .intersection(&other.alphabet)
                .copied()
                .collect(),
            Synchronising::On(actions) => actions.iter().map(String::as_str).collect(),
        };
        let split = |moves: Vec<Move<'a>>| -> (Vec<_>, Vec<_>) {
            moves
                .into_iter()
                .partition(|own| own.action.is_some_and(|action| shared.contains(action)))
        };
        let (left, mut moves) = split(self.moves);
        let (mut right, alone) = split(other.moves);
        moves.extend(alone);
        right.sort_by_key(|own| own.action);
        for own in left {
            let first = right.partition_point(|other| other.action < own.action);
            let partners = right[first..]
                .iter()
                .take_while(|other| other.action == own.action);
            moves.extend(partners.map(|other| Move {
                action: own.action,
                modules: [&own.modules[..], &other.modules].concat(),
            }));
            if moves.len() > MAX_MOVES {
                return Err(invalid!(
                    "the modules can move together in more ways than the limit of {MAX_MOVES}"
                ));
            }
        }
        self.alphabet.extend(other.alphabet);
        Ok(Self {
            moves,
            alphabet: self.alphabet,
        })
    }
}
