//! A net as the manifest writes it.

use super::Param;
use crate::error::{At, Error, Result};
use crate::expr::{Ast, Formula, Map, MapEntry, Value};
use crate::math::lifetime::{Constructor, FAMILIES};
use crate::math::net::{Activity, Case, Delay, Net};
use crate::math::term::{Binary, Term};
use crate::model::{Arguments, Fields};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

const MAX_PARTS: usize = 500_000;

/// Reads expressions, as seen from the net itself or from inside one copy of a submodel.
#[derive(Clone)]
pub struct Reader<'a> {
    net: &'a Net,
    places: Rc<FxHashMap<&'a str, usize>>,
    copy: Option<(&'a str, usize)>,
}

pub fn read(point: &dyn Arguments) -> Result<Net> {
    let mut net = Net::default();
    // Each part's prefix, its places and activities, and which copy of which submodel it is.
    let mut parts = vec![(
        String::new(),
        point.mapping(Param::Places)?,
        point.mapping(Param::Activities)?,
        None,
    )];
    let (submodels, mut size) = (point.mapping(Param::Submodels)?, 0);
    for MapEntry { key, value, place } in &submodels.entries {
        let (fields, copies) = (value.map()?, value.map()?.whole("copies")?);
        let (places, activities) = (fields.mapping("places")?, fields.mapping("activities")?);
        size += copies * (1 + places.entries.len() + activities.entries.len());
        if size > MAX_PARTS {
            return Err(invalid!(
                "the copies have more places and activities than the limit of {MAX_PARTS}"
            )
            .at(place));
        }
        net.submodels.push((key.to_string(), copies));
        parts.extend((1..=copies).map(|index| {
            (
                format!("{key}_{index}."),
                places.clone(),
                activities.clone(),
                Some((&**key, index)),
            )
        }));
    }
    for (prefix, places, ..) in &parts {
        places.entries.iter().try_for_each(|entry| {
            entry
                .value
                .number()
                .map(|tokens| _ = net.add_place(&format!("{prefix}{}", entry.key), tokens as i32))
        })?;
    }
    if net.places.is_empty() {
        return Err(point.missing(Param::Places));
    }
    let (outside, mut all) = (Reader::outside(&net), Vec::new());
    for (prefix, _, activities, copy) in &parts {
        let reader = Reader {
            copy: *copy,
            ..outside.clone()
        };
        activities.entries.iter().try_for_each(|entry| {
            reader
                .activity(&format!("{prefix}{}", entry.key), entry)
                .map(|activity| all.push(activity))
        })?;
    }
    net.activities = all;
    Ok(net)
}

impl<'a> Reader<'a> {
    pub fn outside(net: &'a Net) -> Self {
        Self {
            net,
            places: Rc::new(net.places.iter().map(String::as_str).zip(0..).collect()),
            copy: None,
        }
    }

    fn place(&self, name: &str) -> Option<usize> {
        let own = self
            .copy
            .and_then(|(submodel, index)| self.places.get(&*format!("{submodel}_{index}.{name}")));
        own.or_else(|| self.places.get(name)).copied()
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
        self.place(first)
            .filter(|_| infinities.all(|other| other == first))
    }

    fn known(&self) -> Vec<String> {
        let prefix = self.copy.map_or(String::new(), |(submodel, index)| {
            format!("{submodel}_{index}.")
        });
        self.net
            .places
            .iter()
            .map(|place| place.strip_prefix(&prefix).unwrap_or(place).to_owned())
            .take(1000)
            .collect()
    }

    /// The sum of an expression over a submodel's copies.
    fn over_copies(&self, submodel: &str, formula: &Formula, body: &Ast) -> Result<Option<Term>> {
        let Some((name, copies)) = self.net.submodels.iter().find(|known| known.0 == submodel)
        else {
            return Ok(None);
        };
        let terms = (1..=*copies).map(|index| {
            Reader {
                copy: Some((name, index)),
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
                    && let Some((_, index)) = self.copy =>
            {
                Ok(Some(Term::Constant(index as f64)))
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
                Ok(
                    match terms.iter().map(Term::constant).collect::<Option<Vec<_>>>() {
                        Some(numbers) => Delay::of(Arc::new(constructor.build(&numbers)?)),
                        None if constructor.is_exponential() => {
                            Delay::Exponential(constructor.rate(terms.remove(0)))
                        }
                        None => Delay::Varying(constructor, terms),
                    },
                )
            }
            Ast::Call { name, .. } if crate::error::nearest(name, FAMILIES).is_some() => {
                Err(Error::unknown("law", name, FAMILIES))
            }
            _ => Err(
                invalid!("the delay `{}` is not a lifetime law", formula.text)
                    .hint("write, say, fixed(4) or exponential(rate=0.25)"),
            ),
        }
    }

    fn outputs(&self, fields: &Map, case: &mut Case) -> Result<()> {
        self.by_place(fields, "give")?
            .into_iter()
            .for_each(|(place, tokens)| case.add(place, tokens));
        self.by_place(fields, "set")?
            .into_iter()
            .for_each(|(place, tokens)| case.set(place, tokens));
        case.impulse = Term::joined(
            Binary::Add,
            [case.impulse.clone()]
                .into_iter()
                .chain(self.optional(fields, "impulse")?),
            0.0,
        );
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
        self.by_place(fields, "take")?
            .into_iter()
            .for_each(|(place, tokens)| activity.take(place, tokens));
        self.optional(fields, "when")?
            .into_iter()
            .for_each(|condition| condition.conjuncts(&mut activity.conditions));
        self.outputs(fields, &mut activity.cases[0])?;
        let Some(cases) = fields.optional("cases")? else {
            return Ok(activity);
        };
        let common = activity.cases.remove(0);
        let stated = cases
            .items()
            .iter()
            .map(|case| self.optional(case.map()?, "probability"))
            .collect::<Result<Vec<_>>>()?;
        let rest = Term::joined(
            Binary::Subtract,
            [Term::TRUE]
                .into_iter()
                .chain(stated.iter().flatten().cloned()),
            0.0,
        );
        for (fields, probability) in cases.items().iter().zip(stated) {
            let mut case = Case {
                probability: probability.unwrap_or_else(|| rest.clone()),
                ..common.clone()
            };
            self.outputs(fields.map()?, &mut case)?;
            activity.cases.push(case);
        }
        Ok(activity)
    }
}
