//! Which steps an adversary attempts: all that are enabled, or the one that an ADVISE profile finds
//! most attractive (LeMay, Ford, Keefe, Sanders and Muehrcke, QEST 2011).

use super::declaration::Param;
use super::graph::{Graph, Step, suggestion};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::input::same_word;
use crate::math::numerics::ones;
use crate::math::term::{Binary, Term, Unary};
use crate::model::{Arguments, Fields};
use crate::number::brief;
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::collections::{BTreeMap, HashSet, VecDeque};

pub const MAX_STATES: usize = 1_000_000;
/// The most pairs of a state and a horizon that planning may look at.
const MAX_PLANS: usize = 2_000_000;
/// The ends of the scales on which ADVISE weighs cost and payoff. Anything beyond counts as the
/// end.
const MAX_COST: f64 = 100.0;
const MAX_PAYOFF: f64 = 1000.0;
/// Steps that are this close in attractiveness are tied.
const TIE: f64 = 1e-12;

#[derive(Serialize)]
pub enum Adversary {
    Race,
    Planner(Profile),
    /// With the step that it takes in each state, once that is worked out.
    Optimal(BTreeMap<u64, usize>),
}

#[derive(Serialize)]
pub struct Profile {
    /// Each goal's bit, and its payoff.
    payoffs: Vec<(u64, f64)>,
    weights: Prospect,
    horizon: usize,
}

/// What a plan promises on average, or how much each of these matters.
#[derive(Clone, Copy, Default, Serialize)]
struct Prospect {
    cost: f64,
    payoff: f64,
    detection: f64,
}

#[derive(Clone, Copy)]
struct Plan {
    /// The step to begin with, or none for doing nothing.
    step: Option<usize>,
    prospect: Prospect,
}

#[derive(Default)]
pub struct Plans {
    /// The best plan for each state and horizon that has been looked at.
    best: FxHashMap<(u64, usize), Plan>,
    /// The highest cost and the highest payoff that were weighed.
    highest: Prospect,
}

impl Profile {
    /// The weighted sum of ADVISE's three utilities, each of which runs from 0 to 1:
    ///
    /// ```text
    /// cost c:       (e² − e^(c/50)) / (e² − 1)
    /// payoff p:     e^(10/3)·(1 − e^(−p/300)) / (e^(10/3) − 1)
    /// detection d:  (e^(2 − 2d) − 1) / (e² − 1)
    /// ```
    ///
    /// It cannot tell costs apart beyond [`MAX_COST`], nor payoffs beyond [`MAX_PAYOFF`].
    fn attractiveness(&self, prospect: Prospect) -> f64 {
        let e2 = libm::exp(2.0);
        let rich = libm::exp(10.0 / 3.0);
        let cost = (e2 - libm::exp(prospect.cost.clamp(0.0, MAX_COST) / 50.0)) / (e2 - 1.0);
        let payoff = rich * (1.0 - libm::exp(-prospect.payoff.clamp(0.0, MAX_PAYOFF) / 300.0))
            / (rich - 1.0);
        let detection = (libm::exp(2.0 - 2.0 * prospect.detection) - 1.0) / (e2 - 1.0);
        self.weights.cost * cost + self.weights.payoff * payoff + self.weights.detection * detection
    }

    /// The most attractive plan that looks `horizon` steps ahead. If a step's outcomes have the
    /// probabilities q and the chances of detection d, and the best plans after them, a step
    /// shorter, promise C*, P* and D*:
    ///
    /// ```text
    /// C = cost + Σ q·C*      P = Σ q·P*      D = Σ q·(1 − (1 − d)(1 − D*))
    /// ```
    ///
    /// At a horizon of 0, C and D are 0, and P is the payoff of what is held. Of steps that tie,
    /// the one written first wins. Doing nothing wins a tie only if there is no payoff to gain.
    fn plan(&self, graph: &Graph, held: u64, horizon: usize, plans: &mut Plans) -> Result<Plan> {
        let payoff: f64 = self
            .payoffs
            .iter()
            .filter(|(goal, _)| held & goal != 0)
            .map(|&(_, worth)| worth)
            .sum();
        if horizon == 0 {
            let prospect = Prospect {
                payoff,
                ..Prospect::default()
            };
            return Ok(Plan {
                step: None,
                prospect,
            });
        }
        if let Some(known) = plans.best.get(&(held, horizon)) {
            return Ok(*known);
        }
        if plans.best.len() > MAX_PLANS {
            return Err(invalid!("planning needs more than {MAX_PLANS} states")
                .hint("give the adversary a shorter `horizon`"));
        }
        let mut best = Plan {
            step: None,
            prospect: self.plan(graph, held, horizon - 1, plans)?.prospect,
        };
        for step in graph.enabled(held) {
            let mut prospect = Prospect {
                cost: graph.steps[step].cost,
                ..Prospect::default()
            };
            for outcome in graph.outcomes(step, held)? {
                let later = self
                    .plan(graph, outcome.after(held), horizon - 1, plans)?
                    .prospect;
                prospect.cost += outcome.probability * later.cost;
                prospect.payoff += outcome.probability * later.payoff;
                prospect.detection += outcome.probability
                    * (1.0 - (1.0 - outcome.detection) * (1.0 - later.detection));
            }
            plans.highest.cost = plans.highest.cost.max(prospect.cost);
            plans.highest.payoff = plans.highest.payoff.max(prospect.payoff);
            let margin = if best.step.is_none() && prospect.payoff > payoff {
                -TIE
            } else {
                TIE
            };
            if self.attractiveness(prospect) > self.attractiveness(best.prospect) + margin {
                best = Plan {
                    step: Some(step),
                    prospect,
                };
            }
        }
        plans.best.insert((held, horizon), best);
        Ok(best)
    }
}

impl Adversary {
    /// Reads the point's adversary, and takes from the graph the steps that it lacks the skills
    /// for.
    pub fn read(point: &dyn Arguments, graph: &mut Graph) -> Result<Self> {
        let profiles = point.mapping(Param::Profiles)?;
        let fields = match point.value(Param::Adversary)? {
            Value::Map(fields) => fields,
            name if let Some(profile) = profiles.optional(&name.to_string())? => {
                profile.map()?.clone()
            }
            name if same_word(&name.to_string(), "race") => return Ok(Self::Race),
            name if same_word(&name.to_string(), "optimal") => {
                return Ok(Self::Optimal(BTreeMap::new()));
            }
            name => {
                return Err(Error::unknown(
                    "adversary",
                    &name.to_string(),
                    profiles.keys().chain(["race", "optimal"]),
                )
                .at(&point.place(Param::Adversary)));
            }
        };
        let skills = fields.mapping("skills")?;
        let weights = fields.value("weights")?.map()?.clone();
        for skill in skills
            .entries
            .iter()
            .filter(|skill| !graph.skills.iter().any(|named| **named == *skill.key))
        {
            let hint = suggestion(&skill.key, &graph.skills);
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
        let mut beyond = Vec::new();
        let mut check = |what: &str, highest: f64, end: f64, weight: f64| {
            if weight > 0.0 && highest > end * (1.0 + TIE) {
                beyond.push(format!("a {what} of {} as {end}", brief(highest, 4)));
            }
        };
        check("cost", cost, MAX_COST, profile.weights.cost);
        check(
            "payoff",
            plans.highest.payoff,
            MAX_PAYOFF,
            profile.weights.payoff,
        );
        if beyond.is_empty() {
            return Ok(None);
        }
        Ok(Some(format!(
            "the adversary weighs {}, where its scale ends; rescale them",
            beyond.join(", and ")
        )))
    }

    /// The steps that are under way while `held` is held.
    pub fn attempts(&self, graph: &Graph, held: u64, plans: &mut Plans) -> Result<Vec<usize>> {
        Ok(match self {
            _ if graph.is_goal(held) => Vec::new(),
            Self::Race => graph.enabled(held).collect(),
            Self::Optimal(steps) => steps.get(&held).copied().into_iter().collect(),
            Self::Planner(profile) => profile
                .plan(graph, held, profile.horizon, plans)?
                .step
                .into_iter()
                .collect(),
        })
    }

    /// For each step, the condition under which it is under way.
    pub fn conditions(&self, graph: &Graph) -> Result<Vec<Term>> {
        if matches!(self, Self::Race) {
            let condition = |step: &Step| {
                let lacking =
                    ones(step.gains()).map(|bit| Term::unary(Unary::Not, Term::Variable(bit)));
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
                    .filter(|state| state.attempts.contains(&step))
                    .map(|state| is_state(state.held)),
                0.0,
            )
        };
        Ok((0..graph.steps.len()).map(chosen_in).collect())
    }
}

/// A set of holdings, with the steps that are attempted in it.
pub struct State {
    pub held: u64,
    pub attempts: Vec<usize>,
}

pub fn too_many_states() -> Error {
    invalid!("the attack graph has more states than the limit of {MAX_STATES}")
}

/// Each state that can arise, breadth first.
pub fn reachable(graph: &Graph, adversary: &Adversary, with_cleansing: bool) -> Result<Vec<State>> {
    let mut pending = VecDeque::from([graph.initial]);
    let mut seen = HashSet::from([graph.initial]);
    let mut states = Vec::new();
    let mut plans = Plans::default();
    while let Some(held) = pending.pop_front() {
        let attempts = adversary.attempts(graph, held, &mut plans)?;
        let mut reach = |next: u64| {
            if seen.insert(next) {
                pending.push_back(next);
            }
        };
        for &step in &attempts {
            for outcome in graph.outcomes(step, held)? {
                reach(outcome.after(held));
            }
        }
        if with_cleansing && let Some(cleansing) = &graph.cleansing {
            reach(held & !cleansing.removes);
        }
        states.push(State { held, attempts });
        if seen.len() > MAX_STATES {
            return Err(too_many_states());
        }
    }
    Ok(states)
}
