//! Dynamic fault trees in the Galileo format, read as Storm reads them.

mod doubts;
mod words;

use crate::error::{At, Error, Place, Result, abridged};
use crate::input::Input;
use crate::math::logic::{Connective, Part, Structure};
use doubts::Temperature;
use std::collections::BTreeMap;
use words::Statement;

/// The keys of an event that are read, and those that Storm passes over with a warning.
const KEYS: [&str; 8] = [
    "dorm", "prob", "lambda", "phases", "shape", "rate", "mean", "stddev",
];
const PASSED_OVER: [&str; 3] = ["cov", "res", "interval"];

const LAWS: &str = "an event has `prob`; `lambda`, with or without `phases`; `shape` and `rate`; or `mean` \
    and `stddev`. It may have `dorm`";

#[derive(Clone, PartialEq)]
pub enum Amount {
    Number(f64),
    Parameter(String),
}

pub enum Failure {
    /// That of having failed from the start.
    Probability(Amount),
    Rate(Amount),
    Erlang {
        rate: Amount,
        phases: Amount,
    },
    Weibull {
        shape: Amount,
        scale: Amount,
    },
    Lognormal {
        mu: Amount,
        sigma: Amount,
    },
}

pub struct Event {
    pub failure: Failure,
    pub dormancy: Amount,
    pub place: Place,
}

pub struct Dependency {
    pub trigger: Part,
    pub target: usize,
    pub probability: Amount,
    pub place: Place,
}

#[derive(Default)]
pub struct Galileo {
    pub structure: Structure,
    pub top: usize,
    /// One for each of the structure's events.
    pub events: Vec<Event>,
    /// How many of them the file defines. The rest are the draws of dependencies.
    pub own_events: usize,
    pub dependencies: Vec<Dependency>,
    pub parameters: Vec<String>,
    pub warnings: Vec<String>,
}

/// What a name stands for.
#[derive(Clone, Copy)]
enum Named {
    Part(Part),
    Restriction,
    Dependency,
}

#[derive(Default)]
struct Reader<'a> {
    tree: Galileo,
    names: BTreeMap<&'a str, Named>,
    /// The spare gates whose keyword says how their spares age.
    spares: Vec<(usize, Temperature)>,
}

fn is_dependency(kind: &str) -> bool {
    kind == "fdep" || kind.starts_with("pdep=")
}

fn connective(kind: &str, inputs: usize) -> Result<Connective> {
    let vote = |least: &str| match least.parse() {
        Ok(least) if (1..=inputs).contains(&least) => Ok(Connective::AtLeast(least)),
        _ => Err(invalid!(
            "`{kind}` needs a whole number from 1 to its {inputs} inputs"
        )),
    };
    Ok(match kind {
        "and" => Connective::And,
        "or" => Connective::Or,
        "pand" | "pand-incl" | "pand<=" => Connective::PriorityAnd,
        "por" | "por-incl" | "por<=" => Connective::PriorityOr,
        "wsp" | "csp" | "hsp" | "spare" => Connective::Spare,
        "seq" => Connective::InOrder,
        "mutex" => Connective::Exclusive,
        _ if let Some(least) = kind.strip_prefix("vot") => vote(least)?,
        _ if let Some((least, count)) = kind.split_once("of") => {
            if count.parse() != Ok(inputs) {
                return Err(invalid!("`{kind}` has {inputs} inputs").hint("is a `;` missing?"));
            }
            vote(least)?
        }
        _ => {
            return Err(Error::unknown(
                "gate",
                kind,
                [
                    "and", "or", "2of3", "pand", "por", "wsp", "csp", "hsp", "seq", "mutex", "fdep",
                ],
            ));
        }
    })
}

impl Galileo {
    pub fn read(input: &Input) -> Result<Self> {
        let statements = words::statements(input)?;
        let mut reader = Reader::default();
        let (mut tops, mut elements) = (Vec::new(), Vec::new());
        for statement in &statements {
            match &statement.words[..] {
                [key, name] if key == "toplevel" => tops.push((name, &statement.place)),
                [key, name] if key == "param" => reader.tree.parameters.push(name.clone()),
                [key, ..] if key == "toplevel" || key == "param" => {
                    return Err(invalid!("`{key}` takes one name")
                        .hint("is a `;` missing?")
                        .at(&statement.place));
                }
                [name, rest @ ..] if !rest.is_empty() => elements.push((name, rest, statement)),
                _ => {
                    return Err(
                        invalid!("a name needs a gate or a rate after it").at(&statement.place)
                    );
                }
            }
        }
        for &(name, rest, Statement { place, .. }) in &elements {
            reader.declare(name, rest, place).at(place)?;
        }
        reader.tree.own_events = reader.tree.events.len();
        let mut gate = 0;
        for &(name, rest, Statement { place, .. }) in &elements {
            if is_dependency(&rest[0]) {
                reader.dependency(name, rest, place).at(place)?;
            } else if !is_event(&rest[0]) {
                reader.gate(gate, rest).at(place)?;
                gate += 1;
            }
        }
        let [(top, place)] = tops[..] else {
            let place = tops.get(1).map_or(&input.place, |(_, place)| place);
            return Err(invalid!("a tree needs one line such as `toplevel \"System\";`").at(place));
        };
        reader.finish(top, place)
    }
}

/// Whether the word after a name starts an event's keys.
fn is_event(word: &str) -> bool {
    word.contains('=') && !word.ends_with("<=") && !is_dependency(word)
}

impl<'a> Reader<'a> {
    fn declare(&mut self, name: &'a str, rest: &[String], place: &Place) -> Result<()> {
        let named = if is_dependency(&rest[0]) {
            Named::Dependency
        } else if is_event(&rest[0]) {
            let event = self.event(rest, place)?;
            self.tree.events.push(event);
            self.tree.structure.events.push(name.to_owned());
            Named::Part(Part::Event(self.tree.events.len() - 1))
        } else {
            let part = self
                .tree
                .structure
                .add(name, Connective::Or, Vec::new(), place);
            if ["seq", "mutex"].contains(&&*rest[0]) {
                Named::Restriction
            } else {
                Named::Part(part)
            }
        };
        match self.names.insert(name, named) {
            Some(_) => Err(invalid!("`{name}` is defined twice")),
            None => Ok(()),
        }
    }

    fn amount(&self, text: &str) -> Result<Amount> {
        match crate::number::parse(text) {
            Some(x) => Ok(Amount::Number(x)),
            None if self.tree.parameters.iter().any(|name| name == text) => {
                Ok(Amount::Parameter(text.to_owned()))
            }
            None => Err(invalid!("`{}` is no number", abridged(text))
                .hint("write a number such as 1.5e-3, or one name that `param` declares")),
        }
    }

    fn warn_once(&mut self, place: &Place, message: &str) {
        let warning = format!("{}: {message}", place.file);
        if !self.tree.warnings.contains(&warning) {
            self.tree.warnings.push(warning);
        }
    }

    fn event(&mut self, words: &[String], place: &Place) -> Result<Event> {
        let mut amounts = KEYS.map(|_| None);
        for word in words {
            let stray = || {
                invalid!("`{}` is no key with a value", abridged(word)).hint("is a `;` missing?")
            };
            let (key, text) = word.split_once('=').ok_or_else(stray)?;
            if let Some(position) = KEYS.iter().position(|own| *own == key) {
                if amounts[position].replace(self.amount(text)?).is_some() {
                    return Err(invalid!("`{key}` is given twice"));
                }
            } else if PASSED_OVER.contains(&key) {
                self.warn_once(place, &format!("`{key}` is passed over, as in Storm"));
            } else if !matches!((key, crate::number::parse(text)), ("repl", Some(1.0))) {
                return Err(invalid!("`{key}` is not supported").hint(LAWS));
            }
        }
        let [dormancy, law @ ..] = amounts;
        let failure = match law {
            [Some(probability), None, None, None, None, None, None] => {
                Failure::Probability(probability)
            }
            [
                None,
                Some(rate),
                None | Some(Amount::Number(1.0)),
                None,
                None,
                None,
                None,
            ] => Failure::Rate(rate),
            [None, Some(rate), Some(phases), None, None, None, None] => {
                Failure::Erlang { rate, phases }
            }
            [None, None, None, Some(shape), Some(scale), None, None] => {
                self.warn_once(
                    place,
                    "as in Storm, a Weibull law's `rate` is its scale: a time, not a rate",
                );
                Failure::Weibull { shape, scale }
            }
            [None, None, None, None, None, Some(mu), Some(sigma)] => {
                self.warn_once(
                    place,
                    "as in Storm, `mean` and `stddev` are those of the life's logarithm",
                );
                Failure::Lognormal { mu, sigma }
            }
            _ => return Err(invalid!("these keys give no one law").hint(LAWS)),
        };
        Ok(Event {
            failure,
            dormancy: dormancy.unwrap_or(Amount::Number(1.0)),
            place: place.clone(),
        })
    }

    /// What `name` is as an input. A dependency is none.
    fn input(&self, name: &str) -> Result<Option<Part>> {
        match self.names.get(name) {
            Some(Named::Part(part)) => Ok(Some(*part)),
            Some(Named::Dependency) => Ok(None),
            Some(Named::Restriction) => {
                Err(invalid!("`{name}` only forbids failures, and cannot fail")
                    .hint("use a gate over its inputs"))
            }
            None => Err(Error::unknown("name", name, self.names.keys())),
        }
    }

    fn part(&self, name: &str) -> Result<Part> {
        self.input(name)?
            .ok_or_else(|| invalid!("`{name}` is a dependency, and cannot fail"))
    }

    fn gate(&mut self, number: usize, words: &[String]) -> Result<()> {
        let connective = connective(&words[0], words.len() - 1)?;
        let inputs: Vec<_> = words[1..]
            .iter()
            .filter_map(|name| self.input(name).transpose())
            .collect::<Result<_>>()?;
        if inputs.is_empty() {
            return Err(invalid!("the gate has no inputs that can fail"));
        }
        let gate = &mut self.tree.structure.gates[number];
        (gate.connective, gate.inputs) = (connective, inputs);
        self.spares
            .extend(Temperature::of(&words[0]).map(|said| (number, said)));
        Ok(())
    }

    fn dependency(&mut self, name: &str, words: &[String], place: &Place) -> Result<()> {
        let mut probability = words[0]
            .strip_prefix("pdep=")
            .map_or(Ok(Amount::Number(1.0)), |text| self.amount(text))?;
        if words.len() < 3 {
            return Err(invalid!(
                "a dependency needs a trigger, and the events that follow it"
            ));
        }
        let mut trigger = self.part(&words[1])?;
        // All dependents follow or none does, so the draw becomes an event of its own.
        if words.len() > 3 && probability != Amount::Number(1.0) {
            let tree = &mut self.tree;
            let draw = tree.events.len();
            tree.structure.events.push(name.to_owned());
            tree.events.push(Event {
                failure: Failure::Rate(Amount::Number(0.0)),
                dormancy: Amount::Number(1.0),
                place: place.clone(),
            });
            tree.dependencies.push(Dependency {
                trigger,
                target: draw,
                probability,
                place: place.clone(),
            });
            (trigger, probability) = (Part::Event(draw), Amount::Number(1.0));
        }
        for name in &words[2..] {
            let Part::Event(target) = self.part(name)? else {
                return Err(invalid!(
                    "only basic events can depend on a trigger, and `{name}` is a gate"
                ));
            };
            self.tree.dependencies.push(Dependency {
                trigger,
                target,
                probability: probability.clone(),
                place: place.clone(),
            });
        }
        Ok(())
    }

    fn finish(mut self, top: &str, place: &Place) -> Result<Galileo> {
        self.tree.top = match self.part(top).at(place)? {
            Part::Gate(gate) => gate,
            event => {
                self.tree
                    .structure
                    .add("", Connective::Or, vec![event], place);
                self.tree.structure.gates.len() - 1
            }
        };
        let doubts = doubts::of(&self.tree, &self.spares);
        self.tree.warnings.extend(doubts);
        Ok(self.tree)
    }
}
