//! A net with its submodels copied out and its expressions compiled, and the rules by which it
//! fires.

pub mod copies;
pub mod density;

use crate::error::{Error, Place, Result, abridged};
use crate::fingerprint::Fingerprint;
use crate::math::lifetime::{Constructor, Lifetime};
use crate::math::term::{Binary, Term, Unary};
use crate::number::{brief, exact};
use copies::Submodel;
use density::Density;
use serde::Serialize;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// A constant change of tokens below this is kept as an `i32`, with room to spare.
const MAX_ADDED: f64 = 1e9;
/// A count above this is near the end of an `i32`, and is taken for the sign of an unbounded net.
const MANY_TOKENS: f64 = 2e9;
/// How far below 0 rounding may leave a case's probability, such as one that gets the rest.
const NEGATIVE_SLACK: f64 = 1e-12;
/// How far from 1 the probabilities of an activity's cases may add up.
const TOTAL_SLACK: f64 = 1e-9;

#[derive(Clone, Serialize)]
pub enum Delay {
    Instant {
        weight: Term,
        priority: usize,
    },
    /// A rate that follows the marking.
    Exponential(Term),
    Law(Arc<Lifetime>),
    /// A law whose parameters are read when the activity becomes enabled.
    Varying(Constructor, Vec<Term>),
    Density(Arc<Density>),
}

impl Delay {
    pub fn is_fixed(&self) -> bool {
        match self {
            Self::Law(law) => matches!(law.plain(), Lifetime::Fixed(_)),
            Self::Varying(constructor, _) => constructor.family() == "fixed",
            _ => false,
        }
    }

    pub fn of(law: Arc<Lifetime>) -> Self {
        if let Lifetime::Exponential { rate } = law.plain() {
            Self::Exponential(Term::Constant(*rate))
        } else {
            Self::Law(law)
        }
    }
}

#[derive(Clone, Serialize)]
pub enum Effect {
    Add(i32),
    Set(Term),
}

#[derive(Clone, Serialize)]
pub struct Case {
    pub probability: Term,
    /// At most one for each place.
    pub effects: Vec<(usize, Effect)>,
    pub impulse: Term,
}

impl Case {
    pub fn certain() -> Self {
        Self {
            probability: Term::TRUE,
            effects: Vec::new(),
            impulse: Term::Constant(0.0),
        }
    }

    /// Adds `tokens` to whatever the case leaves on the place so far.
    pub fn add(&mut self, place: usize, tokens: Term) {
        let so_far = match self.effects.iter().position(|(own, _)| *own == place) {
            Some(index) => {
                let (_, effect) = self.effects.remove(index);
                effect
            }
            None => Effect::Add(0),
        };
        let effect = match (so_far, tokens) {
            (Effect::Add(before), Term::Constant(x))
                if x.fract() == 0.0 && (x + f64::from(before)).abs() < MAX_ADDED =>
            {
                Effect::Add(before + x as i32)
            }
            (Effect::Add(before), tokens) => Effect::Set(Term::joined(
                Binary::Add,
                [Term::Variable(place), Term::Constant(before.into()), tokens],
                0.0,
            )),
            (Effect::Set(before), tokens) => Effect::Set(Term::binary(Binary::Add, before, tokens)),
        };
        self.effects.push((place, effect));
    }

    pub fn set(&mut self, place: usize, tokens: Term) {
        self.effects.retain(|(own, _)| *own != place);
        self.effects.push((place, Effect::Set(tokens)));
    }
}

#[derive(Clone, Serialize)]
pub struct Activity {
    pub name: String,
    pub delay: Delay,
    /// The least tokens on some places, and any further conditions.
    pub needs: Vec<(usize, i32)>,
    pub conditions: Vec<Term>,
    pub cases: Vec<Case>,
    /// Runs of one net serve every manifest that has it.
    #[serde(skip)]
    pub place: Place,
}

impl Activity {
    pub fn new(name: &str, delay: Delay, place: &Place) -> Self {
        Self {
            name: name.to_owned(),
            delay,
            needs: Vec::new(),
            conditions: Vec::new(),
            cases: vec![Case::certain()],
            place: place.clone(),
        }
    }

    /// An input arc.
    pub fn take(&mut self, place: usize, tokens: Term) {
        match tokens.constant() {
            Some(x) => self.needs.push((place, x.ceil() as i32)),
            None => self.conditions.push(Term::binary(
                Binary::GreaterOrEqual,
                Term::Variable(place),
                tokens.clone(),
            )),
        }
        for case in &mut self.cases {
            case.add(place, Term::unary(Unary::Negate, tokens.clone()));
        }
    }

    /// The effects of all its cases, each with its place.
    pub fn effects(&self) -> impl Iterator<Item = &(usize, Effect)> {
        self.cases.iter().flat_map(|case| &case.effects)
    }

    pub fn has_impulses(&self) -> bool {
        self.cases
            .iter()
            .any(|case| case.impulse != Term::Constant(0.0))
    }

    #[inline]
    pub fn is_enabled(&self, marking: &[i32]) -> bool {
        // A branch for each place would be mispredicted too often.
        self.needs
            .iter()
            .fold(true, |met, &(place, least)| met & (marking[place] >= least))
            & self
                .conditions
                .iter()
                .all(|condition| condition.holds(marking))
    }

    /// An exponential activity's rate, or an instantaneous one's weight.
    pub fn pace(&self) -> Option<&Term> {
        if let Delay::Exponential(pace) | Delay::Instant { weight: pace, .. } = &self.delay {
            Some(pace)
        } else {
            None
        }
    }

    /// Calls `visit` on each place that decides whether, and how fast, the activity goes.
    pub fn reads(&self, visit: &mut impl FnMut(usize)) {
        for &(place, _) in &self.needs {
            visit(place);
        }
        for term in self.conditions.iter().chain(self.pace()) {
            term.variables(visit);
        }
    }
}

#[derive(Default)]
pub struct Net {
    pub places: Vec<String>,
    pub initial: Vec<i32>,
    pub activities: Vec<Activity>,
    /// A copy's places are named as in `channel_2.up`.
    pub submodels: Vec<Submodel>,
    /// A place of each copy that something tells apart from the others.
    pub singled_out: BTreeSet<usize>,
    /// The constants of its file, which `up` and `reward` may use.
    pub constants: Vec<(String, f64)>,
    /// What its reader has to say.
    pub warnings: Vec<String>,
    digest: OnceLock<Fingerprint>,
}

/// A net is hashed once, and then stands as its fingerprint.
impl Serialize for Net {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        // What is left out serves only to read formulas, to find like copies, and to warn.
        let Self {
            places,
            initial,
            activities,
            submodels: _,
            singled_out: _,
            constants: _,
            warnings: _,
            digest,
        } = self;
        digest
            .get_or_init(|| Fingerprint::of((places, initial, activities)))
            .serialize(serializer)
    }
}

impl Net {
    pub fn add_place(&mut self, name: &str, tokens: i32) -> usize {
        self.places.push(name.to_owned());
        self.initial.push(tokens);
        self.places.len() - 1
    }

    /// The first activity whose delay is not exponential.
    pub fn first_with_memory(&self) -> Option<&Activity> {
        self.activities
            .iter()
            .find(|activity| activity.pace().is_none())
    }

    pub fn has_impulses(&self) -> bool {
        self.activities.iter().any(Activity::has_impulses)
    }

    /// Adds an impulse of 1 to the activities named. `channel.fail` means that activity in every
    /// copy.
    pub fn reward_firings(&mut self, names: &[String]) -> Result<()> {
        let general = |name: &str| {
            name.split_once('.')
                .and_then(|(copy, own)| Some(format!("{}.{own}", copy.rsplit_once('_')?.0)))
        };
        for name in names {
            let is_named = |activity: &Activity| {
                activity.name == *name || general(&activity.name).as_ref() == Some(name)
            };
            if !self.activities.iter().any(is_named) {
                return Err(Error::unknown(
                    "activity",
                    name,
                    self.activities.iter().map(|activity| &activity.name),
                ));
            }
            let own = self
                .activities
                .iter()
                .position(|activity| activity.name == *name);
            self.singled_out.extend(
                self.submodels
                    .iter()
                    .filter_map(|submodel| submodel.copy_with(own?))
                    .map(|copy| copy.place),
            );
            let cases = self
                .activities
                .iter_mut()
                .filter(|activity| is_named(activity))
                .flat_map(|activity| &mut activity.cases);
            for case in cases {
                case.impulse = Term::binary(Binary::Add, case.impulse.clone(), Term::TRUE);
            }
        }
        Ok(())
    }

    /// The same net with one more place, which gets a token as soon as `condition` holds, even in a
    /// marking in which no time passes.
    pub fn noting(&self, condition: Term, place: &Place) -> Self {
        let mut net = Self {
            places: self.places.clone(),
            initial: self.initial.clone(),
            activities: self.activities.clone(),
            submodels: self.submodels.clone(),
            singled_out: self.singled_out.clone(),
            ..Self::default()
        };
        let noted = net.add_place("(failed)", 0);
        let mut activity = Activity::new(
            "(failure)",
            Delay::Instant {
                weight: Term::TRUE,
                priority: usize::MAX,
            },
            place,
        );
        activity.conditions = vec![Term::unary(Unary::Not, Term::Variable(noted)), condition];
        activity.cases[0].set(noted, Term::TRUE);
        net.activities.push(activity);
        net
    }

    /// The first activity whose delay is neither exponential nor fixed.
    pub fn first_general(&self) -> Option<&Activity> {
        self.activities
            .iter()
            .find(|activity| activity.pace().is_none() && !activity.delay.is_fixed())
    }

    /// The law of a delay that is drawn in this marking, unless it is exponential or a density.
    pub fn law(&self, activity: &Activity, marking: &[i32]) -> Result<Option<Arc<Lifetime>>> {
        Ok(match &activity.delay {
            Delay::Law(law) => Some(law.clone()),
            Delay::Varying(constructor, terms) => Some(Arc::new(self.varying(
                activity,
                *constructor,
                terms,
                marking,
            )?)),
            _ => None,
        })
    }

    #[inline]
    pub fn varying(
        &self,
        activity: &Activity,
        constructor: Constructor,
        terms: &[Term],
        marking: &[i32],
    ) -> Result<Lifetime> {
        let numbers: smallvec::SmallVec<[f64; 2]> =
            terms.iter().map(|term| term.value(marking)).collect();
        constructor.build(&numbers).map_err(|error| {
            self.fault(
                activity,
                marking,
                format!("has no delay: {}", error.message()),
            )
        })
    }

    /// The condition that no activity can fire.
    pub fn deadlock(&self) -> Term {
        let can_fire = |activity: &Activity| {
            let needs = activity.needs.iter().map(|&(place, least)| {
                Term::binary(
                    Binary::GreaterOrEqual,
                    Term::Variable(place),
                    Term::Constant(least.into()),
                )
            });
            Term::joined(
                Binary::And,
                needs.chain(activity.conditions.iter().chain(activity.pace()).cloned()),
                1.0,
            )
        };
        Term::unary(
            Unary::Not,
            Term::joined(Binary::Or, self.activities.iter().map(can_fire), 0.0),
        )
    }

    pub fn describe(&self, marking: &[i32]) -> String {
        let marked: Vec<_> = self
            .places
            .iter()
            .zip(marking)
            .filter(|(_, tokens)| **tokens > 0)
            .map(|(place, tokens)| format!("{place}={tokens}"))
            .collect();
        if marked.is_empty() {
            "empty".to_owned()
        } else {
            marked.join(", ")
        }
    }

    #[cold]
    pub fn fault(&self, activity: &Activity, marking: &[i32], problem: String) -> Error {
        let marking = abridged(&self.describe(marking));
        invalid!("the activity `{}` {problem}", activity.name)
            .at(&activity.place)
            .during(format!("the marking ({marking})"))
    }

    #[cold]
    pub fn endless_loop(&self, activity: &Activity, marking: &[i32]) -> Error {
        let problem = "is in an endless loop of instantaneous activities";
        self.fault(activity, marking, problem.to_owned())
    }

    /// The rate or the weight in this marking; 0 if the activity is not enabled, and 1 if it has
    /// neither.
    #[inline(always)]
    pub fn pace(&self, activity: &Activity, marking: &[i32]) -> Result<f64> {
        let pace = activity.pace().map_or(1.0, |pace| pace.value(marking));
        // Multiplying the bits needs no branch, and turns even a NaN into 0 where it is disabled.
        match f64::from_bits(pace.to_bits() * u64::from(activity.is_enabled(marking))) {
            pace @ 0.0..f64::INFINITY => Ok(pace),
            pace => Err(self.fault(
                activity,
                marking,
                format!(
                    "has the rate or weight {}, which must be finite and not negative",
                    exact(pace)
                ),
            )),
        }
    }

    /// The cases that can happen, with their probabilities.
    #[inline]
    pub fn cases<'a>(
        &self,
        activity: &'a Activity,
        marking: &'a [i32],
    ) -> Result<impl Iterator<Item = (&'a Case, f64)> + Clone + use<'a>> {
        let cases = activity
            .cases
            .iter()
            .map(|case| (case, case.probability.value(marking)));
        // A negative probability spoils the total, so that one test finds both faults.
        let total: f64 = cases
            .clone()
            .map(|(_, chance)| {
                if chance >= -NEGATIVE_SLACK {
                    chance
                } else {
                    f64::NAN
                }
            })
            .sum();
        if (total - 1.0).abs() <= TOTAL_SLACK {
            return Ok(cases.filter(|&(_, chance)| chance > 0.0));
        }
        let listed: Vec<_> = cases.map(|(_, chance)| brief(chance, 6)).collect();
        Err(self.fault(
            activity,
            marking,
            format!(
                "has cases with the probabilities {}, which must be 0 or more and add up to 1",
                listed.join(", ")
            ),
        ))
    }

    /// Fills `changes` with the places that a firing writes, and their new tokens.
    #[inline]
    pub fn changes(
        &self,
        activity: &Activity,
        case: &Case,
        marking: &[i32],
        changes: &mut Vec<(u32, i32)>,
    ) -> Result<()> {
        changes.clear();
        for (place, effect) in &case.effects {
            let tokens = match effect {
                Effect::Add(more) => f64::from(marking[*place]) + f64::from(*more),
                Effect::Set(term) => term.value(marking),
            };
            if f64::from(tokens as i32) != tokens || tokens < 0.0 {
                let why = if tokens < 0.0 {
                    "a negative number"
                } else if tokens > MANY_TOKENS {
                    "so the net is unbounded"
                } else {
                    "not a whole number"
                };
                return Err(self.fault(
                    activity,
                    marking,
                    format!(
                        "would leave {} tokens on the place `{}`, {why}",
                        exact(tokens),
                        self.places[*place]
                    ),
                ));
            }
            changes.push((*place as u32, tokens as i32));
        }
        Ok(())
    }
}
