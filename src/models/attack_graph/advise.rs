//! Which steps an adversary attempts: all that are enabled, or the one that an ADVISE profile finds most attractive
//! (LeMay, Ford, Keefe, Sanders and Muehrcke, QEST 2011).

use super::Param;
use super::graph::Graph;
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::math::numerics::ones;
use crate::math::term::{Binary, Term, Unary};
use crate::model::{Arguments, Fields};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::collections::HashSet;
use std::collections::VecDeque;

pub const MAX_STATES: usize = 1_000_000;
/// The most pairs of a state and a horizon that planning may look at.
const MAX_PLANS: usize = 2_000_000;
/// The ends of the scales on which ADVISE weighs cost and payoff. Anything beyond counts as the end.
const MAX_COST: f64 = 100.0;
const MAX_PAYOFF: f64 = 1000.0;
/// Steps that are this close in attractiveness are tied.
const TIE: f64 = 1e-12;

#[derive(Serialize)]
pub enum Adversary {
    Race,
    Planner(Profile),
}

#[derive(Serialize)]
pub struct Profile {
    /// Each goal's bit, and its payoff.
    payoffs: Vec<(u64, f64)>,
    weights: Prospect,
    horizon: usize,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Prospect {
    cost: f64,
    payoff: f64,
    detection: f64,
}

/// For a state and a horizon: the best step, or none for doing nothing, and what it promises.
#[derive(Default)]
pub struct Plans {
    best: FxHashMap<(u64, usize), (Option<usize>, Prospect)>,
    /// The highest cost and the highest payoff that were weighed.
    highest: Prospect,
}

impl Profile {
    fn attractiveness(&self, prospect: Prospect) -> f64 {
        let (e2, rich) = (libm::exp(2.0), libm::exp(10.0 / 3.0));
        let cost = (e2 - libm::exp(prospect.cost.clamp(0.0, MAX_COST) / 50.0)) / (e2 - 1.0);
        let payoff = rich * (1.0 - libm::exp(-prospect.payoff.clamp(0.0, MAX_PAYOFF) / 300.0))
            / (rich - 1.0);
        let detection = (libm::exp(2.0 - 2.0 * prospect.detection) - 1.0) / (e2 - 1.0);
        self.weights.cost * cost + self.weights.payoff * payoff + self.weights.detection * detection
    }

    /// Of steps that tie, the one written first wins. Doing nothing wins a tie only if there is no payoff to gain.
    fn plan(
        &self,
        graph: &Graph,
        held: u64,
        horizon: usize,
        plans: &mut Plans,
    ) -> Result<(Option<usize>, Prospect)> {
        let payoff = self
            .payoffs
            .iter()
            .filter(|(goal, _)| held & goal != 0)
            .map(|goal| goal.1)
            .sum();
        if horizon == 0 {
            return Ok((
                None,
                Prospect {
                    payoff,
                    ..Prospect::default()
                },
            ));
        } else if let Some(known) = plans.best.get(&(held, horizon)) {
            return Ok(*known);
        } else if plans.best.len() > MAX_PLANS {
            return Err(invalid!("planning needs more than {MAX_PLANS} states")
                .hint("give the adversary a shorter `horizon`"));
        }
        let mut best = (None, self.plan(graph, held, horizon - 1, plans)?.1);
        for step in graph.enabled(held) {
            let mut prospect = Prospect {
                cost: graph.steps[step].cost,
                ..Prospect::default()
            };
            for outcome in graph.outcomes(step, held)? {
                let later = self.plan(graph, outcome.after(held), horizon - 1, plans)?.1;
                prospect.cost += outcome.probability * later.cost;
                prospect.payoff += outcome.probability * later.payoff;
                prospect.detection += outcome.probability
                    * (1.0 - (1.0 - outcome.detection) * (1.0 - later.detection));
            }
            plans.highest.cost = plans.highest.cost.max(prospect.cost);
            plans.highest.payoff = plans.highest.payoff.max(prospect.payoff);
            let margin = if best.0.is_none() && prospect.payoff > payoff {
                -TIE
            } else {
                TIE
            };
            if self.attractiveness(prospect) > self.attractiveness(best.1) + margin {
                best = (Some(step), prospect);
            }
        }
        plans.best.insert((held, horizon), best);
        Ok(best)
    }
}

impl Adversary {
    /// Reads the point's adversary, and takes from the graph the steps that it lacks the skills for.
    pub fn read(point: &dyn Arguments, graph: &mut Graph) -> Result<Self> {
        let profiles = point.mapping(Param::Profiles)?;
        let fields = match point.value(Param::Adversary)? {
            Value::Map(fields) => fields,
            name if let Some(profile) = profiles.optional(&name.to_string())? => {
                profile.map()?.clone()
            }
            name if crate::input::same_word(&name.to_string(), "race") => return Ok(Self::Race),
            name => {
                return Err(Error::unknown(
                    "adversary",
                    &name.to_string(),
                    profiles.keys().chain(["race"]),
                )
                .at(&point.place(Param::Adversary)));
            }
        };
        let (skills, weights) = (
            fields.mapping("skills")?,
            fields.value("weights")?.map()?.clone(),
        );
        for skill in skills
            .entries
            .iter()
            .filter(|skill| !graph.skills.iter().any(|named| **named == *skill.key))
        {
            let hint = crate::error::nearest(&skill.key, &graph.skills)
                .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            graph.warnings.push(format!(
                "{}: no step names the skill `{}`{hint}",
                skill.place, skill.key
            ));
        }
        let level = |skill: &str| skills.optional_number(skill).ok().flatten().unwrap_or(0.0);
        graph.steps.retain(|step| {
            step.skills.entries.iter().all(|needed| {
                needed
                    .value
                    .number()
                    .is_ok_and(|least| level(&needed.key) >= least)
            })
        });
        let payoffs = fields
            .value("payoffs")?
            .map()?
            .entries
            .iter()
            .map(|goal| Ok((graph.bit(&goal.key, &goal.place)?, goal.value.number()?)))
            .collect::<Result<_>>()?;
        let weights = Prospect {
            cost: weights.number("cost")?,
            payoff: weights.number("payoff")?,
            detection: weights.number("detection")?,
        };
        Ok(Self::Planner(Profile {
            payoffs,
            weights,
            horizon: fields.whole("horizon")?,
        }))
    }

    /// A warning, if a step's cost or a plan from the start lies beyond the scales of ADVISE.
    pub fn clamping(&self, graph: &Graph) -> Result<Option<String>> {
        let Self::Planner(profile) = self else {
            return Ok(None);
        };
        let mut plans = Plans::default();
        profile.plan(graph, graph.initial, profile.horizon, &mut plans)?;
        let cost = graph
            .steps
            .iter()
            .map(|step| step.cost)
            .fold(plans.highest.cost, f64::max);
        let scales = [
            ("cost", cost, MAX_COST, profile.weights.cost),
            (
                "payoff",
                plans.highest.payoff,
                MAX_PAYOFF,
                profile.weights.payoff,
            ),
        ];
        let beyond = scales
            .into_iter()
            .filter(|&(_, highest, end, weight)| weight > 0.0 && highest > end * (1.0 + TIE));
        let described: Vec<_> = beyond
            .map(|(what, highest, end, _)| {
                format!("a {what} of {} as {end}", crate::number::brief(highest, 4))
            })
            .collect();
        Ok((!described.is_empty()).then(|| {
            format!(
                "the adversary weighs {}, where its scale ends; rescale them",
                described.join(", and ")
            )
        }))
    }

    /// The steps that are under way while `held` is held.
    pub fn attempts(&self, graph: &Graph, held: u64, plans: &mut Plans) -> Result<Vec<usize>> {
        Ok(match self {
            _ if graph.is_goal(held) => Vec::new(),
            Self::Race => graph.enabled(held).collect(),
            Self::Planner(profile) => profile
                .plan(graph, held, profile.horizon, plans)?
                .0
                .into_iter()
                .collect(),
        })
    }

    /// For each step, the condition under which it is under way.
    pub fn conditions(&self, graph: &Graph) -> Result<Vec<Term>> {
        if matches!(self, Self::Race) {
            let condition = |step: &super::graph::Step| {
                let lacking = ones(
                    step.outcomes
                        .iter()
                        .fold(0, |gains, outcome| gains | outcome.gains),
                )
                .map(|bit| Term::unary(Unary::Not, Term::Variable(bit)));
                Term::binary(
                    Binary::And,
                    Term::joined(Binary::Or, lacking, 0.0),
                    step.requires.clone(),
                )
            };
            return Ok(graph.steps.iter().map(condition).collect());
        }
        let is_state = |held: u64| {
            let tests = (0..graph.names.len()).map(|bit| {
                Term::binary(
                    Binary::Equal,
                    Term::Variable(bit),
                    Term::Constant((held >> bit & 1) as f64),
                )
            });
            Term::joined(Binary::And, tests, 1.0)
        };
        let states = reachable(graph, self, true)?;
        let chosen_in = |step: usize| {
            Term::joined(
                Binary::Or,
                states
                    .iter()
                    .filter(|state| state.1.contains(&step))
                    .map(|state| is_state(state.0)),
                0.0,
            )
        };
        Ok((0..graph.steps.len()).map(chosen_in).collect())
    }
}

/// Each set of holdings that can arise, with the steps that are attempted in it.
pub fn reachable(
    graph: &Graph,
    adversary: &Adversary,
    with_cleansing: bool,
) -> Result<Vec<(u64, Vec<usize>)>> {
    let (mut pending, mut seen, mut states, mut plans) = (
        VecDeque::from([graph.initial]),
        HashSet::from([graph.initial]),
        Vec::new(),
        Plans::default(),
    );
    while let Some(held) = pending.pop_front() {
        let attempts = adversary.attempts(graph, held, &mut plans)?;
        let cleansed = graph
            .cleansing
            .as_ref()
            .filter(|_| with_cleansing)
            .map(|cleansing| held & !cleansing.removes);
        let outcomes = attempts
            .iter()
            .map(|&step| graph.outcomes(step, held))
            .collect::<Result<Vec<_>>>()?;
        let next = outcomes.iter().flatten().map(|outcome| outcome.after(held));
        pending.extend(next.chain(cleansed).filter(|&next| seen.insert(next)));
        states.push((held, attempts));
        if seen.len() > MAX_STATES {
            return Err(invalid!(
                "the attack graph has more states than the limit of {MAX_STATES}"
            ));
        }
    }
    Ok(states)
}
