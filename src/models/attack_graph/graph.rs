//! The steps of an attack graph. What the attacker holds is a set of bits.

use super::declaration::Param;
use crate::error::{Error, Place, Result, nearest};
use crate::expr::{Ast, Map, Value};
use crate::math::lifetime::Lifetime;
use crate::math::numerics::ones;
use crate::math::term::{Binary, Span, Term};
use crate::model::{Arguments, Fields};
use serde::Serialize;
use smallvec::SmallVec;
use std::sync::Arc;

/// What is held, and whether the attacker was detected, must fit in one word.
const MAX_HELD: usize = 63;
/// How far outside [0, 1] rounding may leave an outcome's probability.
const SLACK: f64 = 1e-9;
/// If the outcomes leave no more than this over, it is rounding and not a chance of failure.
const NEGLIGIBLE: f64 = 1e-12;

/// What an attempt can lead to. Its chances are terms over what is held, or their values in one
/// state.
#[derive(Serialize)]
pub struct Outcome<Chance = Term> {
    pub probability: Chance,
    pub gains: u64,
    pub loses: u64,
    pub detection: Chance,
}

impl<Chance> Outcome<Chance> {
    pub fn after(&self, held: u64) -> u64 {
        held & !self.loses | self.gains
    }
}

#[derive(Serialize)]
pub struct Step {
    pub name: String,
    pub requires: Term,
    pub skills: Arc<Map>,
    pub duration: Arc<Lifetime>,
    pub cost: f64,
    /// Their probabilities add up to 1.
    pub outcomes: Vec<Outcome>,
    /// Whether it names nothing to gain.
    is_barren: bool,
    pub place: Place,
}

impl Step {
    /// All that any of its outcomes gives.
    pub fn gains(&self) -> u64 {
        self.outcomes
            .iter()
            .fold(0, |gains, outcome| gains | outcome.gains)
    }
}

#[derive(Serialize)]
pub struct Cleansing {
    pub every: Arc<Lifetime>,
    pub removes: u64,
    pub place: Place,
}

#[derive(Serialize)]
pub struct Graph {
    pub names: Vec<String>,
    pub initial: u64,
    pub goal: Term,
    pub steps: Vec<Step>,
    pub cleansing: Option<Cleansing>,
    /// The skills that any step names, blocked or not.
    pub skills: Vec<String>,
    pub warnings: Vec<String>,
}

/// The end of a warning about `name`, if one of the `known` is near it.
pub fn suggestion(name: &str, known: &[String]) -> String {
    nearest(name, known).map_or(String::new(), |near| format!("; did you mean `{near}`?"))
}

/// The `initial` names, and then those that the steps gain.
fn held_names(initial: Vec<String>, steps: &Map) -> Result<Vec<String>> {
    let mut names = initial;
    for step in &steps.entries {
        let outcomes = step.value.map()?.optional("outcomes")?;
        for source in outcomes.iter().flat_map(Value::items).chain([&step.value]) {
            let mut new = source.map()?.names("gains")?;
            new.retain(|name| !names.contains(name));
            names.extend(new);
        }
    }
    Ok(names)
}

/// The names in the steps' preconditions that are neither among `held`, nor the manifest's, nor
/// constants.
fn required_only(steps: &Map, held: &[String]) -> Result<Vec<(String, Place)>> {
    let mut found: Vec<(String, Place)> = Vec::new();
    for step in &steps.entries {
        let formula = step.value.map()?.value("requires")?.formula()?.clone();
        let mut pending = vec![&*formula.ast];
        while let Some(ast) = pending.pop() {
            match ast {
                Ast::Name(name)
                    if held.contains(name) || found.iter().any(|(known, _)| known == name) => {}
                Ast::Name(name) if formula.captured(name).is_none() => {
                    let is_constant = formula.term(ast, &|_| Ok(None), &Vec::new).is_ok();
                    if !is_constant {
                        found.push((name.clone(), formula.place.clone()));
                    }
                }
                _ => pending.extend(ast.children()),
            }
        }
    }
    Ok(found)
}

fn as_variables(held: u64) -> [u8; MAX_HELD] {
    std::array::from_fn(|bit| (held >> bit & 1) as u8)
}

impl Graph {
    pub fn read(point: &dyn Arguments) -> Result<Self> {
        let steps = point.value(Param::Steps)?.map()?.clone();
        let mut names = held_names(point.names(Param::Initial)?, &steps)?;
        let goal = point.value(Param::Goal)?.formula()?.over(&names)?;
        let mut warnings = Vec::new();
        for (name, place) in required_only(&steps, &names)? {
            let hint = suggestion(&name, &names);
            warnings.push(format!(
                "{place}: `{name}` is never held: no step gains it, and it is not in \
                 `initial`{hint}"
            ));
            names.push(name);
        }
        if names.len() > MAX_HELD {
            return Err(invalid!(
                "the attacker can hold {} things, past the limit of {MAX_HELD}",
                names.len()
            )
            .at(&point.place(Param::Steps)));
        }
        let mut graph = Self {
            goal,
            names,
            initial: 0,
            steps: Vec::new(),
            cleansing: None,
            skills: Vec::new(),
            warnings,
        };
        graph.initial = graph.bits(point, Param::Initial)?;
        let blocked = point.names_among(Param::Blocked, &steps, "step")?;
        graph.steps = steps
            .entries
            .iter()
            .map(|entry| graph.step(&entry.key, entry.value.map()?, &entry.place))
            .collect::<Result<_>>()?;
        graph.skills = graph
            .steps
            .iter()
            .flat_map(|step| step.skills.keys())
            .map(str::to_owned)
            .collect();
        graph.cleansing = graph.read_cleansing(point)?;
        graph.warn_of_dead_steps();
        graph.steps.retain(|step| !blocked.contains(&step.name));
        Ok(graph)
    }

    /// There is none if its period is infinite.
    fn read_cleansing(&self, point: &dyn Arguments) -> Result<Option<Cleansing>> {
        let all_gained = ((1u64 << self.names.len()) - 1) & !self.initial;
        let (every, removes) = match point.value(Param::Cleansing)? {
            Value::Map(fields) if fields.has("removes")? => {
                (fields.value("every")?, self.bits(&*fields, "removes")?)
            }
            value => match value.map() {
                Ok(fields) => (fields.value("every")?, all_gained),
                Err(_) => (value.clone(), all_gained),
            },
        };
        let every = match every {
            Value::Law(law) => law,
            period => {
                let period = period.number()?;
                if !period.is_finite() {
                    return Ok(None);
                }
                Arc::new(Lifetime::Fixed(period))
            }
        };
        Ok(Some(Cleansing {
            every,
            removes,
            place: point.place(Param::Cleansing),
        }))
    }

    pub fn bit(&self, name: &str, place: &Place) -> Result<u64> {
        self.names
            .iter()
            .position(|known| known == name)
            .map(|bit| 1 << bit)
            .ok_or_else(|| Error::unknown("thing to hold,", name, &self.names).at(place))
    }

    fn bits<K: Copy>(&self, fields: &(impl Fields<K> + ?Sized), key: K) -> Result<u64> {
        fields.names(key)?.iter().try_fold(0, |bits, name| {
            Ok(bits | self.bit(name, &fields.place(key))?)
        })
    }

    /// Warns of the steps that cannot fire even if nothing is blocked and the adversary has every
    /// skill. A precondition is bounded between what is never lost and what might be obtained, so
    /// some such steps go unnoticed.
    fn warn_of_dead_steps(&mut self) {
        let cleansed = self
            .cleansing
            .as_ref()
            .map_or(0, |cleansing| cleansing.removes);
        let outcomes = self.steps.iter().flat_map(|step| &step.outcomes);
        let kept = self.initial & !outcomes.fold(cleansed, |lost, outcome| lost | outcome.loses);
        let may_start = |step: &Step, obtainable: u64| {
            let held = |bit: usize| Span {
                low: (kept >> bit & 1) as f64,
                high: (obtainable >> bit & 1) as f64,
            };
            step.requires.span(&held) != Span::exactly(0.0)
        };
        let grown = |obtainable: &u64| {
            let more = self
                .steps
                .iter()
                .filter(|step| may_start(step, *obtainable))
                .fold(*obtainable, |all, step| all | step.gains());
            (more != *obtainable).then_some(more)
        };
        let obtainable = std::iter::successors(Some(self.initial), grown)
            .last()
            .unwrap_or(self.initial);
        for step in &self.steps {
            // A step that a parameter switches off, by its precondition or its odds, is meant to
            // be off.
            let reason = if step.is_barren {
                "it gains nothing, and a step is attempted only for what it could gain"
            } else if step.requires.constant().is_none() && !may_start(step, obtainable) {
                "what it requires cannot be had"
            } else if step.requires.constant() != Some(0.0)
                && step.gains() != 0
                && !ones(step.gains() & !kept).any(|bit| may_start(step, obtainable & !(1 << bit)))
            {
                "whenever it could start, all that it gains is held already"
            } else {
                continue;
            };
            self.warnings.push(format!(
                "{}: the step `{}` can never fire: {reason}",
                step.place, step.name
            ));
        }
    }

    fn chance(&self, fields: &Map, key: &str) -> Result<Term> {
        let term = match fields.value(key)? {
            Value::Formula(formula) => formula.over(&self.names)?,
            number => Term::Constant(number.number()?),
        };
        match term.constant().filter(|x| !(0.0..=1.0).contains(x)) {
            Some(x) => {
                Err(invalid!("`{key}` must be a number from 0 to 1, not {x}")
                    .at(&fields.place(key)))
            }
            None => Ok(term),
        }
    }

    fn step(&self, name: &str, fields: &Map, place: &Place) -> Result<Step> {
        let outcome = |fields: &Map, key| {
            Ok(Outcome {
                probability: self.chance(fields, key)?,
                gains: self.bits(fields, "gains")?,
                loses: self.bits(fields, "loses")?,
                detection: self.chance(fields, "detection")?,
            })
        };
        let mut outcomes: Vec<Outcome> = match (fields.optional("outcomes")?, fields.has("gains")?)
        {
            (Some(listed), false) if self.chance(fields, "success")? == Term::TRUE => listed
                .items()
                .iter()
                .map(|own| outcome(own.map()?, "probability"))
                .collect::<Result<_>>()?,
            (None, true) => vec![outcome(fields, "success")?],
            _ => {
                return Err(invalid!(
                    "the step `{name}` needs either `gains`, with or without `success`, or \
                     `outcomes`"
                )
                .at(place));
            }
        };
        let is_barren = outcomes.iter().all(|outcome| outcome.gains == 0);
        let stated = Term::joined(
            Binary::Add,
            outcomes.iter().map(|outcome| outcome.probability.clone()),
            0.0,
        );
        // What the outcomes leave over is a failure that changes nothing.
        let rest = match Term::binary(Binary::Subtract, Term::TRUE, stated) {
            Term::Constant(rest) if rest < -SLACK => {
                return Err(invalid!(
                    "the outcomes of the step `{name}` have probabilities that add up to more \
                     than 1"
                )
                .at(place));
            }
            Term::Constant(rest) if rest <= NEGLIGIBLE => Term::Constant(0.0),
            rest => rest,
        };
        outcomes.push(Outcome {
            probability: rest,
            gains: 0,
            loses: 0,
            detection: self.chance(fields, "detection")?,
        });
        outcomes.retain(|outcome| outcome.probability.constant() != Some(0.0));
        let requires = fields.value("requires")?.formula()?.over(&self.names)?;
        Ok(Step {
            name: name.to_owned(),
            requires,
            skills: fields.mapping("skills")?,
            duration: fields.law("duration")?,
            cost: fields.number("cost")?,
            outcomes,
            is_barren,
            place: place.clone(),
        })
    }

    /// The outcomes that a step can have while `held` is held.
    pub fn outcomes(&self, step: usize, held: u64) -> Result<SmallVec<[Outcome<f64>; 3]>> {
        let step = &self.steps[step];
        let variables = as_variables(held);
        let mut possible = SmallVec::new();
        for outcome in &step.outcomes {
            let probability = outcome.probability.value(&variables);
            let detection = outcome.detection.value(&variables);
            if !(-SLACK..=1.0 + SLACK).contains(&probability) || !(0.0..=1.0).contains(&detection) {
                let held: Vec<_> = ones(held).map(|bit| self.names[bit].as_str()).collect();
                return Err(invalid!(
                    "the step `{}` has a chance outside [0, 1], or outcomes that add up to more \
                     than 1",
                    step.name
                )
                .at(&step.place)
                .during(format!("the holdings ({})", held.join(", "))));
            }
            if probability > 0.0 {
                possible.push(Outcome {
                    probability,
                    gains: outcome.gains,
                    loses: outcome.loses,
                    detection,
                });
            }
        }
        Ok(possible)
    }

    pub fn is_goal(&self, held: u64) -> bool {
        self.goal.holds(&as_variables(held))
    }

    /// The steps whose preconditions hold, and that could give the attacker something new.
    pub fn enabled(&self, held: u64) -> impl Iterator<Item = usize> {
        let gives_more = move |step: &Step| {
            step.outcomes
                .iter()
                .any(|outcome| outcome.gains & !held != 0)
        };
        (0..self.steps.len()).filter(move |&step| {
            gives_more(&self.steps[step]) && self.steps[step].requires.holds(&as_variables(held))
        })
    }
}
