//! A net as the manifest writes it.

use super::declaration::Param;
use crate::error::{At, Error, Result, nearest};
use crate::expr::{Ast, Formula, Map, MapEntry, Value};
use crate::math::lifetime::{Constructor, FAMILIES};
use crate::math::net::copies::{self, Submodel};
use crate::math::net::{Activity, Case, Delay, Net};
use crate::math::term::{Binary, Term};
use crate::model::{Arguments, Fields};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// The most copies, places and activities that the submodels may come to in all.
const MAX_PARTS: usize = 500_000;
/// The most places among which to look for the one that a wrong name meant.
const MAX_SUGGESTIONS: usize = 1000;

/// One copy of a submodel.
#[derive(Clone, Copy)]
struct Instance<'a> {
    submodel: &'a str,
    /// Counted from 1.
    index: usize,
}

/// The name by which the net knows something that is written in `copy`, or outside any.
fn full_name(copy: Option<Instance>, name: &str) -> String {
    match copy {
        Some(Instance { submodel, index }) => format!("{submodel}_{index}.{name}"),
        None => name.to_owned(),
    }
}

/// The net's own places and activities, or those of one copy.
struct Section<'a> {
    copy: Option<Instance<'a>>,
    places: Arc<Map>,
    activities: Arc<Map>,
}

/// Reads expressions, as seen from the net itself or from inside one copy of a submodel.
#[derive(Clone)]
pub struct Reader<'a> {
    net: &'a Net,
    places: Rc<FxHashMap<&'a str, usize>>,
    copy: Option<Instance<'a>>,
    /// The places that have been named from outside their copies, and one of each copy whose
    /// `index` has been read.
    pub singled_out: Rc<RefCell<BTreeSet<usize>>>,
}

pub fn read(point: &dyn Arguments) -> Result<Net> {
    let mut net = Net::default();
    let mut sections = vec![Section {
        copy: None,
        places: point.mapping(Param::Places)?,
        activities: point.mapping(Param::Activities)?,
    }];
    let submodels = point.mapping(Param::Submodels)?;
    let mut size = 0;
    for MapEntry { key, value, place } in &submodels.entries {
        let fields = value.map()?;
        let copies = fields.whole("copies")?;
        let places = fields.mapping("places")?;
        let activities = fields.mapping("activities")?;
        size += copies * (1 + places.entries.len() + activities.entries.len());
        if size > MAX_PARTS {
            return Err(invalid!(
                "the copies have more places and activities than the limit of {MAX_PARTS}"
            )
            .at(place));
        }
        let first = copies::Instance {
            place: sections
                .iter()
                .map(|section| section.places.entries.len())
                .sum(),
            activity: sections
                .iter()
                .map(|section| section.activities.entries.len())
                .sum(),
        };
        net.submodels.push(Submodel {
            name: key.to_string(),
            copies,
            first,
            places: places.entries.len(),
            activities: activities.entries.len(),
        });
        sections.extend((1..=copies).map(|index| Section {
            copy: Some(Instance {
                submodel: key,
                index,
            }),
            places: places.clone(),
            activities: activities.clone(),
        }));
    }
    // An activity may name any place, so all the places come first.
    for section in &sections {
        for entry in &section.places.entries {
            let tokens = entry.value.number()? as i32;
            net.add_place(&full_name(section.copy, &entry.key), tokens);
        }
    }
    if net.places.is_empty() {
        return Err(point.missing(Param::Places));
    }
    let outside = Reader::outside(&net);
    let mut activities = Vec::new();
    for section in &sections {
        let reader = Reader {
            copy: section.copy,
            ..outside.clone()
        };
        for entry in &section.activities.entries {
            activities.push(reader.activity(&full_name(section.copy, &entry.key), entry)?);
        }
    }
    net.singled_out = outside.singled_out.take();
    net.activities = activities;
    Ok(net)
}

impl<'a> Reader<'a> {
    pub fn outside(net: &'a Net) -> Self {
        Self {
            net,
            places: Rc::new(net.places.iter().map(String::as_str).zip(0..).collect()),
            copy: None,
            singled_out: Rc::new(RefCell::new(net.singled_out.clone())),
        }
    }

    /// A copy's own place hides one of the net that has the same name.
    fn place(&self, name: &str) -> Option<usize> {
        if self.copy.is_some()
            && let Some(&own) = self.places.get(full_name(self.copy, name).as_str())
        {
            return Some(own);
        }
        let place = self.places.get(name).copied();
        self.singled_out.borrow_mut().extend(place);
        place
    }

    fn submodel(&self, name: &str) -> Option<&'a Submodel> {
        self.net
            .submodels
            .iter()
            .find(|submodel| submodel.name == name)
    }

    /// The place that a formula names with a word that would otherwise be read as infinity.
    fn place_like_infinity(&self, formula: &Formula) -> Option<usize> {
        let words = formula
            .text
            .split(|c: char| !c.is_alphanumeric() && !"_#`".contains(c));
        let mut infinities = words.filter(|word| {
            ["inf", "infinity"]
                .iter()
                .any(|inf| inf.eq_ignore_ascii_case(word))
        });
        let first = infinities.next()?;
        if infinities.all(|other| other == first) {
            self.place(first)
        } else {
            None
        }
    }

    /// The places as they are named from here, for an error's suggestion.
    fn known(&self) -> Vec<String> {
        let prefix = full_name(self.copy, "");
        self.net
            .places
            .iter()
            .map(|place| place.strip_prefix(&prefix).unwrap_or(place).to_owned())
            .take(MAX_SUGGESTIONS)
            .collect()
    }

    /// The sum of an expression over a submodel's copies.
    fn over_copies(&self, submodel: &str, formula: &Formula, body: &Ast) -> Result<Option<Term>> {
        let Some(Submodel { name, copies, .. }) = self.submodel(submodel) else {
            return Ok(None);
        };
        let terms = (1..=*copies).map(|index| {
            Reader {
                copy: Some(Instance {
                    submodel: name,
                    index,
                }),
                ..self.clone()
            }
            .part(formula, body)
        });
        Ok(Some(Term::joined(
            Binary::Add,
            terms.collect::<Result<Vec<_>>>()?,
            0.0,
        )))
    }

    /// The term for `ast`, which is a part of `formula`.
    fn part(&self, formula: &Formula, ast: &Ast) -> Result<Term> {
        let resolve = |ast: &Ast| match ast {
            Ast::Name(name) if let Some(place) = self.place(name) => {
                Ok(Some(Term::Variable(place)))
            }
            Ast::Name(name)
                if let Some(bare) = name.strip_prefix('#')
                    && let Some(place) = self.place(bare) =>
            {
                Ok(Some(Term::Variable(place)))
            }
            Ast::Number(f64::INFINITY) => Ok(self.place_like_infinity(formula).map(Term::Variable)),
            Ast::Name(name)
                if formula.captured(name).is_none()
                    && let Some((_, value)) =
                        self.net.constants.iter().find(|(known, _)| known == name) =>
            {
                Ok(Some(Term::Constant(*value)))
            }
            Ast::Name(name)
                if name == "index"
                    && let Some(copy) = self.copy =>
            {
                let own = self
                    .submodel(copy.submodel)
                    .map(|submodel| submodel.copy(copy.index - 1).place);
                self.singled_out.borrow_mut().extend(own);
                Ok(Some(Term::Constant(copy.index as f64)))
            }
            Ast::Name(name) if name == "deadlock" && !self.net.activities.is_empty() => {
                Ok(Some(self.net.deadlock()))
            }
            Ast::Name(name) if let Some((submodel, place)) = name.split_once('.') => {
                self.over_copies(submodel, formula, &Ast::Name(place.to_owned()))
            }
            Ast::Call {
                name, arguments, ..
            } if name == "sum"
                && let [Ast::Name(submodel), body] = &arguments[..] =>
            {
                self.over_copies(submodel, formula, body)
            }
            _ => Ok(None),
        };
        formula.term(ast, &resolve, &|| self.known())
    }

    pub fn term(&self, formula: &Formula) -> Result<Term> {
        self.part(formula, &formula.ast)
    }

    fn optional(&self, fields: &Map, key: &str) -> Result<Option<Term>> {
        fields
            .formula(key)?
            .map(|formula| self.term(&formula))
            .transpose()
    }

    fn by_place(&self, fields: &Map, key: &str) -> Result<Vec<(usize, Term)>> {
        let pair = |entry: &MapEntry| {
            let place = self.place(&entry.key).ok_or_else(|| {
                Error::unknown("place", &entry.key, self.known()).at(&entry.place)
            })?;
            let tokens = self.term(entry.value.formula()?)?;
            match tokens.constant().filter(|&x| x < 0.0 || x.fract() != 0.0) {
                Some(x) => Err(invalid!(
                    "tokens on the place `{}` must be whole and not negative, not {x}",
                    entry.key
                )
                .at(&entry.place)),
                None => Ok((place, tokens)),
            }
        };
        fields.mapping(key)?.entries.iter().map(pair).collect()
    }

    fn delay(&self, formula: &Formula, ast: &Ast) -> Result<Delay> {
        match ast {
            Ast::Name(name) if let Some(Value::Law(law)) = formula.captured(name) => {
                Ok(Delay::of(law.clone()))
            }
            Ast::If(parts) if let Some(condition) = self.part(formula, &parts[0])?.constant() => {
                self.delay(formula, &parts[if condition != 0.0 { 1 } else { 2 }])
            }
            Ast::Call {
                name,
                arguments,
                named,
            } if FAMILIES.contains(&name.to_lowercase().as_str()) => {
                let (constructor, arguments) =
                    Constructor::for_call(&name.to_lowercase(), arguments, named)?;
                let mut terms = arguments
                    .into_iter()
                    .map(|argument| self.part(formula, argument))
                    .collect::<Result<Vec<_>>>()?;
                let numbers: Option<Vec<_>> = terms.iter().map(Term::constant).collect();
                Ok(match numbers {
                    Some(numbers) => Delay::of(Arc::new(constructor.build(&numbers)?)),
                    None if constructor.is_exponential() => {
                        Delay::Exponential(constructor.rate(terms.remove(0)))
                    }
                    None => Delay::Varying(constructor, terms),
                })
            }
            Ast::Call { name, .. } if nearest(name, FAMILIES).is_some() => {
                Err(Error::unknown("law", name, FAMILIES))
            }
            _ => Err(
                invalid!("the delay `{}` is not a lifetime law", formula.text)
                    .hint("write, say, fixed(4) or exponential(rate=0.25)"),
            ),
        }
    }

    /// Adds to `case` what `fields` give, set and earn.
    fn outputs(&self, fields: &Map, case: &mut Case) -> Result<()> {
        for (place, tokens) in self.by_place(fields, "give")? {
            case.add(place, tokens);
        }
        for (place, tokens) in self.by_place(fields, "set")? {
            case.set(place, tokens);
        }
        if let Some(impulse) = self.optional(fields, "impulse")? {
            case.impulse = Term::binary(Binary::Add, case.impulse.clone(), impulse);
        }
        Ok(())
    }

    fn activity(&self, name: &str, entry: &MapEntry) -> Result<Activity> {
        let fields = entry.value.map()?;
        let delay = match fields.formula("delay")? {
            Some(_) if fields.has("weight")? || fields.has("priority")? => {
                return Err(
                    invalid!("`{name}` has a delay, so it can have no weight or priority")
                        .at(&entry.place),
                );
            }
            Some(formula) => self.delay(&formula, &formula.ast).at(&formula.place)?,
            None => Delay::Instant {
                weight: self.optional(fields, "weight")?.unwrap_or(Term::TRUE),
                priority: fields.optional_number("priority")?.unwrap_or(1.0) as usize,
            },
        };
        let mut activity = Activity::new(name, delay, &entry.place);
        for (place, tokens) in self.by_place(fields, "take")? {
            activity.take(place, tokens);
        }
        if let Some(condition) = self.optional(fields, "when")? {
            condition.conjuncts(&mut activity.conditions);
        }
        self.outputs(fields, &mut activity.cases[0])?;
        if let Some(listed) = fields.optional("cases")? {
            activity.cases = self.cases(&listed, &activity.cases[0])?;
        }
        Ok(activity)
    }

    /// Each of the `listed` cases on top of what is `common`. One with no probability gets 1 less
    /// those that are stated.
    fn cases(&self, listed: &Value, common: &Case) -> Result<Vec<Case>> {
        let stated = listed
            .items()
            .iter()
            .map(|case| self.optional(case.map()?, "probability"))
            .collect::<Result<Vec<_>>>()?;
        let mut rest = Term::TRUE;
        for probability in stated.iter().flatten() {
            rest = Term::binary(Binary::Subtract, rest, probability.clone());
        }
        let mut cases = Vec::new();
        for (fields, probability) in listed.items().iter().zip(stated) {
            let mut case = Case {
                probability: probability.unwrap_or_else(|| rest.clone()),
                ..common.clone()
            };
            self.outputs(fields.map()?, &mut case)?;
            cases.push(case);
        }
        Ok(cases)
    }
}
