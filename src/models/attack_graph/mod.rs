//! Attack graphs: steps that need what the attacker holds, and give more. They are solved as nets.

mod advise;
mod graph;
mod paths;

use crate::error::{Place, Result};
use crate::expr::Value;
use crate::math::chain::Gather;
use crate::math::net::{Activity, Case, Delay, Net};
use crate::math::numerics::ones;
use crate::math::term::{Binary, Term, Unary};
use crate::model::drawing::DIAGRAM;
use crate::model::simulation::SAMPLING;
use crate::model::words::{RELIABILITY, TIME, UNRELIABILITY};
use crate::model::{
    Arguments, Declaration, INTERVAL, Kind, Model, NAMES, NON_NEGATIVE, PROBABILITY, Parameter,
    count, measure, measures, parameter, parameters, records,
};
use crate::models::shared::net::{METHOD, Question};
use crate::models::shared::state_based::{Dependability, SOLVING, StateMeasure};
use advise::Adversary;
use graph::Graph;
use std::sync::Arc;

pub struct AttackGraph;

/// A probability, which may depend on what is held.
const ODDS: Kind = Kind::Either(&[PROBABILITY, Kind::Formula]);
const GAINS: Parameter = parameter("gains", NAMES, "What the attacker then holds.");
const DETECTION: Parameter = parameter("detection", ODDS, "The chance of being detected.").or("0");
const OUTCOME: Kind = Kind::Record(&[
    parameter(
        "probability",
        ODDS,
        "The outcome's probability. What all leave over is a failure that changes nothing.",
    ),
    GAINS,
    parameter("loses", NAMES, "What the attacker then no longer holds."),
    DETECTION,
]);
const STEP: Kind = Kind::Record(&[
    parameter(
        "requires",
        Kind::Formula,
        "The precondition, over what the attacker holds.",
    )
    .or("true"),
    parameter(
        "skills",
        Kind::Named(&NON_NEGATIVE),
        "The least level of each skill that an ADVISE adversary needs for it.",
    ),
    parameter("duration", Kind::Law, "How long one attempt takes."),
    parameter("cost", NON_NEGATIVE, "What one attempt costs.").or("0"),
    GAINS,
    parameter(
        "success",
        ODDS,
        "The chance of those gains. Like every chance here, it may depend on what is held.",
    )
    .or("1"),
    DETECTION,
    parameter(
        "outcomes",
        Kind::List(&OUTCOME),
        "Instead of `gains` and `success`: the possible outcomes.",
    ),
]);
const PROFILE: Kind = Kind::Record(&[
    parameter(
        "skills",
        Kind::Named(&NON_NEGATIVE),
        "The adversary's level in each skill; 0 unless given.",
    ),
    parameter(
        "payoffs",
        Kind::Named(&NON_NEGATIVE),
        "What holding each goal is worth, out of 1000.",
    ),
    parameter(
        "weights",
        Kind::Record(&[weight("cost"), weight("payoff"), weight("detection")]),
        "How much each matters to the adversary.",
    ),
    parameter(
        "horizon",
        Kind::Whole(1, 100),
        "How many steps the adversary looks ahead.",
    ),
]);
const CLEANSING: Kind = Kind::Record(&[
    parameter(
        "every",
        Kind::Either(&[INTERVAL, Kind::Law]),
        "The period, or the law of the time between cleansings.",
    ),
    parameter(
        "removes",
        NAMES,
        "What the attacker loses; all that was gained, unless given.",
    ),
]);

const fn weight(name: &'static str) -> Parameter {
    parameter(name, NON_NEGATIVE, "Its weight.").or("0")
}

parameters!(
    enum Param {
        Steps = parameter("steps", Kind::Named(&STEP), "What an attacker can attempt."),
        Initial = parameter("initial", NAMES, "What the attacker holds at the start."),
        Goal = parameter("goal", Kind::Formula, "When the system is compromised. The attack ends there."),
        Adversary = parameter(
            "adversary",
            Kind::Either(&[Kind::Text, PROFILE]),
            "`race`, which tries every enabled step at once; an ADVISE profile; or the name of one.",
        )
        .or("race"),
        Profiles = parameter("profiles", Kind::Named(&PROFILE), "Named ADVISE profiles."),
        Blocked = parameter("blocked", NAMES, "Steps that the defender has made impossible.").or("none"),
        Cleansing = parameter(
            "cleansing",
            Kind::Either(&[INTERVAL, Kind::Law, CLEANSING]),
            "The defender's period of cleansing, its law, or both that and what it removes.",
        )
        .or("inf"),
        Time = TIME,
        Method = METHOD,
    }
);

measures!(
    enum Metric {
        Compromise = measure(
            "compromise",
            "The probability that the goal is reached by `time`.",
        ),
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Mttf = measure("mttf", "The mean time to security failure."),
        ExpectedCost = measure(
            "expected_cost",
            "The mean cost of the attempts that have ended by `time`.",
        ),
        Detection = measure(
            "detection",
            "The probability of at least one detection by `time`.",
        ),
        LikeliestPath = measure(
            "likeliest_path",
            "The most likely order of steps that reaches the goal, cleansing aside.",
        ),
        PathProbability = measure("path_probability", "Its probability."),
        BlockingSets = records(
            "blocking_sets",
            &["blocking_set", "size"],
            "The minimal sets of steps whose removal blocks the goal, smallest first.",
        ),
        States = count(
            "states",
            "What the attacker can come to hold, cleansing aside.",
        ),
        Diagram = DIAGRAM,
    }
);

static DECLARATION: Declaration = Declaration {
    name: "attack-graph",
    summary: "attack steps with preconditions, tried all at once or by an ADVISE adversary who plans ahead",
    parameters: Param::DECLARED,
    groups: &[SAMPLING, SOLVING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

/// The net has a place for each thing that can be held, and if it is asked for, one that marks detection.
fn net(graph: &Graph, adversary: &Adversary, with_detection: bool) -> Result<Net> {
    let mut net = Net::default();
    graph
        .names
        .iter()
        .enumerate()
        .for_each(|(bit, name)| _ = net.add_place(name, (graph.initial >> bit & 1) as i32));
    let (detected, under_way) = (
        net.add_place("detected", 0),
        Term::unary(Unary::Not, graph.goal.clone()),
    );
    let assign = |case: &mut Case, bits: u64, held: f64| {
        ones(bits).for_each(|bit| case.set(bit, Term::Constant(held)))
    };
    for (step, condition) in graph.steps.iter().zip(adversary.conditions(graph)?) {
        let mut activity = Activity {
            conditions: vec![under_way.clone(), condition],
            cases: Vec::new(),
            ..Activity::new(&step.name, Delay::of(step.duration.clone()), &step.place)
        };
        for outcome in &step.outcomes {
            let detection = if with_detection {
                outcome.detection.clone()
            } else {
                Term::Constant(0.0)
            };
            let cases = [
                (
                    Term::binary(Binary::Subtract, Term::TRUE, detection.clone()),
                    0,
                ),
                (detection, 1 << detected),
            ];
            for (chance, seen) in cases
                .into_iter()
                .filter(|(chance, _)| chance.constant() != Some(0.0))
            {
                let mut case = Case {
                    probability: Term::binary(
                        Binary::Multiply,
                        outcome.probability.clone(),
                        chance,
                    ),
                    effects: Vec::new(),
                    impulse: Term::Constant(step.cost),
                };
                assign(&mut case, outcome.loses, 0.0);
                assign(&mut case, outcome.gains | seen, 1.0);
                activity.cases.push(case);
            }
        }
        net.activities.push(activity);
    }
    if let Some(cleansing) = &graph.cleansing {
        let mut activity = Activity {
            conditions: vec![under_way],
            ..Activity::new(
                "cleansing",
                Delay::of(cleansing.every.clone()),
                &cleansing.place,
            )
        };
        assign(&mut activity.cases[0], cleansing.removes, 0.0);
        net.activities.push(activity);
    }
    Ok(net)
}

impl Model for AttackGraph {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Question::is_simulated(&net(&Graph::read(point)?, &Adversary::Race, false)?, point)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let mut graph = Graph::read(point)?;
        let adversary = Adversary::read(point, &mut graph)?;
        graph
            .warnings
            .iter()
            .for_each(|warning| point.warn(warning.clone()));
        if let Some(warning) = &*point.work().shared((&graph, &adversary), || {
            Ok((adversary.clamping(&graph)?, 100))
        })? {
            point.warn(warning.clone());
        }
        let measure = match metric {
            Metric::Diagram => return paths::diagram(&graph, &adversary),
            Metric::States => {
                return Ok(advise::reachable(&graph, &adversary, false)?.len().into());
            }
            Metric::LikeliestPath => return paths::likeliest_steps(&graph, &adversary),
            Metric::PathProbability => return paths::likeliest_probability(&graph, &adversary),
            Metric::BlockingSets => return paths::blocking_sets(&graph, point),
            Metric::Reliability => StateMeasure::Dependability(Dependability::Reliability),
            Metric::Compromise | Metric::Unreliability | Metric::Detection => {
                StateMeasure::Dependability(Dependability::Unreliability)
            }
            Metric::Mttf => StateMeasure::Dependability(Dependability::Mttf),
            Metric::ExpectedCost => StateMeasure::Reward(Gather::Total),
        };
        let with_detection = metric == Metric::Detection;
        let net: Arc<Net> = point
            .work()
            .shared((&graph, &adversary, with_detection), || {
                Ok((net(&graph, &adversary, with_detection)?, 10_000))
            })?;
        let safe = if with_detection {
            Term::binary(
                Binary::Equal,
                Term::Variable(graph.names.len()),
                Term::Constant(0.0),
            )
        } else {
            Term::unary(Unary::Not, graph.goal)
        };
        let question = Question {
            net,
            up: safe,
            reward: Term::Constant(0.0),
            reward_place: Place::default(),
        };
        question.answer(measure, None, point)
    }
}
