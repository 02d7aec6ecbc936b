//! The attacker's tree, from the manifest or an ADTool file, with the countermeasures worked in.

use super::declaration::Param;
use super::leaves::{KEYS, Leaf};
use crate::error::{Error, Place, Result, abridged};
use crate::expr::{Map, MapEntry};
use crate::formats::adtool::{AttackDefence, Attribute, Role};
use crate::input::Input;
use crate::math::logic::{Connective, Part, Structure};
use crate::model::{Arguments, Fields};
use crate::models::shared::gates::{self, Vocabulary};
use std::sync::Arc;

const GATES: Vocabulary = &[
    ("sand", Connective::Sequence),
    ("sequence", Connective::Sequence),
];

/// Getting past a countermeasure of which nothing is said.
const BLOCKED: Leaf = Leaf {
    probability: 0.0,
    ..Leaf::FREE
};

pub struct Tree {
    pub structure: Structure,
    pub goal: usize,
    /// One for each of the structure's events.
    pub leaves: Vec<Leaf>,
}

impl Tree {
    /// `needed` are the attributes that the answer rests on.
    pub fn read(point: &dyn Arguments, needed: &[Attribute]) -> Result<Self> {
        let countermeasures = point.mapping(Param::Countermeasures)?;
        let (mut tree, of_file) = match point.file(Param::File)? {
            Some(input) => Self::from_file(&input, point, needed)?,
            None => (Self::from_manifest(point, &countermeasures)?, Vec::new()),
        };
        let is_of_file = |name: &str| of_file.iter().any(|own| own == name);
        if let Some(name) = point
            .names(Param::Deployed)?
            .iter()
            .find(|name| is_of_file(name))
        {
            return Err(
                invalid!("`{name}` is a defence of the file, and those are in place")
                    .hint("name those that are not under `removed`")
                    .at(&point.place(Param::Deployed)),
            );
        }
        if let Some(name) = point
            .names(Param::Removed)?
            .iter()
            .find(|name| !is_of_file(name) && !["none", "all"].contains(&name.as_str()))
        {
            let gates = &tree.structure.gates;
            let error = if gates.iter().any(|gate| gate.name == format!("past {name}")) {
                invalid!("the defence `{name}` is refined").hint("name the defences under it")
            } else {
                Error::unknown("defence of the file", name, &of_file)
            };
            return Err(error.at(&point.place(Param::Removed)));
        }
        let deployed = point.names_among(Param::Deployed, &countermeasures, "countermeasure")?;
        let mut obstacles = Vec::new();
        for entry in countermeasures
            .entries
            .iter()
            .filter(|entry| !is_of_file(&entry.key))
        {
            // A slip in a name is reported even if the countermeasure is not deployed.
            let own = tree.obstacles(entry, &of_file)?;
            if deployed.iter().any(|name| **name == *entry.key) {
                obstacles.extend(own);
            }
        }
        tree.hinder(obstacles);
        Ok(tree)
    }

    fn from_manifest(point: &dyn Arguments, countermeasures: &Map) -> Result<Self> {
        let gates = point.mapping(Param::Gates)?;
        let written = point.mapping(Param::Leaves)?;
        let structure = gates::from_formulas(&gates::formulas(&gates)?, &written, GATES)?;
        let leaves = written
            .entries
            .iter()
            .map(|entry| Leaf::FREE.with(entry.value.map()?))
            .collect::<Result<_>>()?;
        let mut tree = Self {
            structure,
            goal: 0,
            leaves,
        };
        let mut counters = Vec::new();
        for entry in &countermeasures.entries {
            counters.extend(tree.parts(entry.value.map()?, "countered_by")?);
        }
        tree.goal = gates::top_beside(&tree.structure, &counters, point, Param::Goal)?;
        Ok(tree)
    }

    /// With the names of the file's defences.
    fn from_file(
        input: &Arc<Input>,
        point: &dyn Arguments,
        needed: &[Attribute],
    ) -> Result<(Self, Vec<String>)> {
        if point.has(Param::Gates)? {
            return Err(
                invalid!("a tree comes from `file` or from `gates`, not both")
                    .at(&point.place(Param::File)),
            );
        }
        let file = point.work().engine.cache.shared(input, || {
            Ok((AttackDefence::read(input)?, input.bytes.len()))
        })?;
        file.warnings
            .iter()
            .for_each(|warning| point.warn(warning.clone()));
        let labels = |role| {
            file.structure
                .events
                .iter()
                .zip(&file.actions)
                .filter(move |(_, action)| action.role == role)
                .map(|(label, _)| label)
        };
        let (given, countermeasures) = (
            point.mapping(Param::Leaves)?,
            point.mapping(Param::Countermeasures)?,
        );
        if let Some(entry) = given
            .entries
            .iter()
            .find(|entry| !labels(Role::Attacker).any(|label| **label == *entry.key))
        {
            return Err(Error::unknown("leaf", &entry.key, labels(Role::Attacker)).at(&entry.place));
        }
        let removed = point.names(Param::Removed)?;
        let mut tree = Self {
            structure: file.structure.clone(),
            goal: file.goal,
            leaves: Vec::new(),
        };
        let none = Arc::new(Map::new(Vec::new(), Place::default()));
        let (mut absent, mut lacking) = (Vec::new(), [const { Vec::new() }; 3]);
        let mut perfect = Vec::new();
        for (number, (label, action)) in file.structure.events.iter().zip(&file.actions).enumerate()
        {
            let [probability, cost, time] = action.values;
            let written = if action.role == Role::Attacker {
                &given
            } else {
                &countermeasures
            };

            let fields = written
                .position(label)
                .map_or(Ok(&none), |at| written.entries[at].value.map())?;
            if action.role == Role::Attacker {
                let own = Leaf {
                    probability: probability.unwrap_or(1.0),
                    cost: cost.unwrap_or(0.0),
                    time: time.unwrap_or(0.0),
                };
                tree.leaves.push(own.with(fields)?);
                for key in needed.iter().map(|&attribute| attribute as usize) {
                    if action.values[key].is_none() && !fields.has(KEYS[key])? {
                        lacking[key].push(number);
                    }
                }
                continue;
            }
            if fields.has("against")? || fields.has("countered_by")? {
                return Err(
                    invalid!("the file says what `{label}` hinders, and what counters it")
                        .at(&fields.place("against")),
                );
            }
            tree.leaves.push(
                Leaf {
                    probability: 1.0 - probability.unwrap_or(1.0),
                    ..BLOCKED
                }
                .past(fields)?,
            );
            tree.structure.events[number] = format!("{label} fails");
            if removed.iter().any(|name| name == label || name == "all") {
                let name = format!("no {label}");
                absent.push((
                    Part::Event(number),
                    tree.structure
                        .add(&name, Connective::And, Vec::new(), &action.place),
                ));
            } else if probability.is_none() && !fields.has("effectiveness")? {
                perfect.push(number);
            }
        }
        if needed.contains(&Attribute::Probability) && !perfect.is_empty() {
            point.warn(format!(
                "{}: the effectiveness is taken as 1 for {}; give it under `countermeasures`",
                input.place.file,
                abridged(&file.structure.names(&perfect))
            ));
        }
        for ((key, default), leaves) in KEYS
            .iter()
            .zip([1, 0, 0])
            .zip(lacking)
            .filter(|(_, leaves)| !leaves.is_empty())
        {
            let names = abridged(&file.structure.names(&leaves));
            point.warn(format!(
                "{}: the {key} is taken as {default} for {names}; give it under `leaves`",
                input.place.file
            ));
        }
        if point.has(Param::Goal)? {
            tree.goal = gates::top(&tree.structure, point, Param::Goal)?;
        }
        for (defence, nothing) in absent {
            tree.replace(defence, nothing);
        }
        Ok((tree, labels(Role::Defender).cloned().collect()))
    }

    /// The leaves and gates that a countermeasure names under `key`.
    fn parts(&self, fields: &Map, key: &str) -> Result<Vec<Part>> {
        let Structure { events, gates } = &self.structure;
        let find = |name: String| {
            let gates = || gates.iter().map(|gate| &gate.name);
            let leaf = events.iter().position(|own| *own == name).map(Part::Event);
            let known = || events.iter().chain(gates().filter(|name| !name.is_empty()));
            leaf.or_else(|| gates().position(|own| *own == name).map(Part::Gate))
                .ok_or_else(|| {
                    Error::unknown("leaf or gate", &name, known()).at(&fields.place(key))
                })
        };
        fields
            .optional(key)?
            .iter()
            .flat_map(|names| names.items())
            .map(|name| find(name.to_string()))
            .collect()
    }

    /// One for each target of a countermeasure.
    fn obstacles<'a>(&self, entry: &'a MapEntry, of_file: &[String]) -> Result<Vec<Obstacle<'a>>> {
        let fields = entry.value.map()?;
        if !of_file.is_empty() && !fields.has("against")? {
            return Err(Error::unknown("defence of the file", &entry.key, of_file).at(&entry.place));
        }
        fields.value("against")?;
        let (luck, counters) = (BLOCKED.past(fields)?, self.parts(fields, "countered_by")?);
        let obstacle = |target| Obstacle {
            entry,
            target,
            luck,
            counters: counters.clone(),
        };
        Ok(self
            .parts(fields, "against")?
            .into_iter()
            .map(obstacle)
            .collect())
    }

    /// Lets all that uses `old` use `new`.
    fn replace(&mut self, old: Part, new: Part) {
        let inputs = self
            .structure
            .gates
            .iter_mut()
            .flat_map(|gate| &mut gate.inputs);
        inputs
            .filter(|input| **input == old)
            .for_each(|input| *input = new);
        if let (Part::Gate(old), Part::Gate(new)) = (old, new)
            && old == self.goal
        {
            self.goal = new;
        }
    }

    fn hinder(&mut self, obstacles: Vec<Obstacle>) {
        // For each target, what must be done before it.
        let mut preludes: Vec<(Part, &Place, Vec<Part>)> = Vec::new();
        for Obstacle {
            entry,
            target,
            luck,
            counters,
        } in obstacles
        {
            if let (Part::Event(leaf), []) = (target, &counters[..]) {
                self.leaves[leaf] = self.leaves[leaf].then(luck);
                continue;
            }
            self.structure.events.push(format!("{} fails", entry.key));
            self.leaves.push(luck);
            let mut past = Part::Event(self.leaves.len() - 1);
            if !counters.is_empty() {
                let name = format!("past {}", entry.key);
                past = self.structure.add(
                    &name,
                    Connective::Or,
                    [vec![past], counters].concat(),
                    &entry.place,
                );
            }
            match preludes.iter_mut().find(|(own, ..)| *own == target) {
                Some((.., steps)) => steps.push(past),
                None => preludes.push((target, &entry.place, vec![past])),
            }
        }
        // Only now, so that a counter meets the obstacles in its own way too.
        for (target, place, mut steps) in preludes {
            self.replace(target, Part::Gate(self.structure.gates.len()));
            steps.push(target);
            self.structure.add("", Connective::Sequence, steps, place);
        }
    }
}

/// A countermeasure before one leaf or gate.
struct Obstacle<'a> {
    entry: &'a MapEntry,
    target: Part,
    /// Getting past it without a counter.
    luck: Leaf,
    counters: Vec<Part>,
}
