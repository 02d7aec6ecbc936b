//! Attack trees. An attack is a minimal set of leaves that achieves the goal, so a shared leaf is paid for once.

mod schedule;

use crate::error::{Error, Result};
use crate::expr::{Map, Value};
use crate::math::logic::{Connective, Structure};
use crate::math::numerics::Chance;
use crate::model::drawing::DIAGRAM;
use crate::model::{
    Arguments, Declaration, Fields, Kind, Model, NAMES, NON_NEGATIVE, PROBABILITY, count, measure,
    measures, parameter, parameters, records,
};
use crate::models::shared::gates::{self, MAX_NODES, Solved, Vocabulary};

pub struct AttackTree;

const LEAF: Kind = Kind::Record(&[
    parameter(
        "probability",
        PROBABILITY,
        "The chance that this step succeeds.",
    )
    .or("1"),
    parameter("cost", NON_NEGATIVE, "What it costs the attacker.").or("0"),
    parameter("time", NON_NEGATIVE, "How long it takes.").or("0"),
]);

const COUNTERMEASURE: Kind = Kind::Record(&[
    parameter("against", NAMES, "The leaves that it hinders."),
    parameter(
        "effectiveness",
        PROBABILITY,
        "The share of their successes that it stops.",
    )
    .or("1"),
    parameter(
        "added_cost",
        NON_NEGATIVE,
        "What it adds to the cost of each.",
    )
    .or("0"),
    parameter(
        "added_time",
        NON_NEGATIVE,
        "What it adds to the time of each.",
    )
    .or("0"),
]);

parameters!(
    enum Param {
        Gates = parameter(
            "gates",
            Kind::Named(&Kind::Formula),
            "Each gate: names joined by `and`, `or`, and `sand(…)` for steps in order.",
        ),
        Leaves = parameter("leaves", Kind::Named(&LEAF), "The attacker's basic steps."),
        Goal = parameter(
            "goal",
            Kind::Text,
            "The top gate, if several are used by no other.",
        ),
        Countermeasures = parameter(
            "countermeasures",
            Kind::Named(&COUNTERMEASURE),
            "What the defender could do.",
        ),
        Deployed = parameter("deployed", NAMES, "The countermeasures in place.").or("none"),
        MaxNodes = MAX_NODES,
    }
);

measures!(
    enum Metric {
        Probability = measure(
            "probability",
            "The chance of success for an attacker who tries every leaf.",
        ),
        CheapestCost = measure(
            "cheapest_cost",
            "The cost of the cheapest attack; `inf` if there is none.",
        ),
        CheapestAttack = measure("cheapest_attack", "Its leaves."),
        FastestTime = measure(
            "fastest_time",
            "The duration of the fastest attack. Steps under `and` run side by side.",
        ),
        FastestAttack = measure("fastest_attack", "Its leaves."),
        AttackCount = count("attack_count", "The number of attacks."),
        Front = records(
            "front",
            &["attack", "cost", "probability"],
            "The attacks that no other beats in both cost and probability.",
        ),
        Diagram = DIAGRAM,
    }
);

static DECLARATION: Declaration = Declaration {
    name: "attack-tree",
    summary: "an attack tree whose leaves have probability, cost and time, with countermeasures",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

const GATES: Vocabulary = &[
    ("sand", Connective::Sequence),
    ("sequence", Connective::Sequence),
];
const MAX_FRONT: usize = 2000;

struct Leaf {
    probability: f64,
    cost: f64,
    time: f64,
}

/// The leaves, with the deployed countermeasures applied.
fn leaves(written: &Map, point: &dyn Arguments) -> Result<Vec<Leaf>> {
    let leaf = |fields: &Map| {
        Ok(Leaf {
            probability: fields.number("probability")?,
            cost: fields.number("cost")?,
            time: fields.number("time")?,
        })
    };
    let mut leaves: Vec<Leaf> = written
        .entries
        .iter()
        .map(|entry| leaf(entry.value.map()?))
        .collect::<Result<_>>()?;
    let (countermeasures, deployed) = (
        point.mapping(Param::Countermeasures)?,
        point.names(Param::Deployed)?,
    );
    if let Some(name) = deployed
        .iter()
        .find(|name| *name != "none" && countermeasures.position(name).is_none())
    {
        return Err(
            Error::unknown("countermeasure", name, countermeasures.keys())
                .at(&point.place(Param::Deployed)),
        );
    }
    for entry in &countermeasures.entries {
        let fields = entry.value.map()?;
        for name in fields
            .value("against")?
            .items()
            .iter()
            .map(Value::to_string)
        {
            let leaf = &mut leaves[written.position(&name).ok_or_else(|| {
                Error::unknown("leaf", &name, written.keys()).at(&fields.place("against"))
            })?];
            if deployed.iter().any(|name| **name == *entry.key) {
                leaf.probability *= 1.0 - fields.number("effectiveness")?;
                (leaf.cost, leaf.time) = (
                    leaf.cost + fields.number("added_cost")?,
                    leaf.time + fields.number("added_time")?,
                );
            }
        }
    }
    Ok(leaves)
}

/// Attacks as (cost, probability, leaves), by rising cost, each more probable than all before it.
type Front = Vec<(f64, f64, Vec<usize>)>;

fn undominated(mut attacks: Front) -> Front {
    attacks.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    let mut best = -1.0;
    attacks.retain(|attack| {
        attack.1 > best * (1.0 + 1e-12) && std::mem::replace(&mut best, attack.1) < attack.1
    });
    attacks
}

fn front(solved: &Solved, leaves: &[Leaf], structure: &Structure) -> Result<Value> {
    let overflowed = std::cell::Cell::new(false);
    let bounded = |attacks: Front| {
        Some(undominated(attacks))
            .filter(|front| !overflowed.replace(overflowed.get() || front.len() > MAX_FRONT))
            .unwrap_or_default()
    };
    let both = |a: &Front, b: &Front| {
        bounded(
            a.iter()
                .flat_map(|a| {
                    b.iter()
                        .map(move |b| (a.0 + b.0, a.1 * b.1, [&a.2[..], &b.2].concat()))
                })
                .collect(),
        )
    };
    let single = |leaf: usize| vec![(leaves[leaf].cost, leaves[leaf].probability, vec![leaf])];
    let front = solved.cut_sets()?.fold(
        [Vec::new(), vec![(0.0, 1.0, Vec::new())]],
        single,
        |a, b| bounded([a, b.clone()].concat()),
        both,
    );
    if overflowed.get() {
        return Err(invalid!(
            "the front has more attacks than the limit of {MAX_FRONT}"
        ));
    }
    let row = |(cost, probability, mut attack): (f64, f64, Vec<usize>)| {
        attack.sort_unstable();
        vec![
            Value::text(structure.names(&attack)),
            cost.into(),
            probability.into(),
        ]
    };
    Ok(Value::records(front.into_iter().map(row).collect()))
}

impl Model for AttackTree {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let (gates, written) = (point.mapping(Param::Gates)?, point.mapping(Param::Leaves)?);
        let (structure, leaves) = (
            gates::from_formulas(&gates::formulas(&gates)?, &written, GATES)?,
            leaves(&written, point)?,
        );
        let goal = gates::top(&structure, point, Param::Goal)?;
        // A leaf that cannot succeed is part of no attack.
        let times: Vec<Option<f64>> = leaves
            .iter()
            .map(|leaf| (leaf.probability > 0.0).then_some(leaf.time))
            .collect();
        let signal = |circuit: &mut crate::math::logic::Circuit, leaf: usize| {
            times[leaf].map_or(crate::math::logic::Signal::FALSE, |_| circuit.event(leaf))
        };
        let possible: Vec<_> = structure
            .events
            .iter()
            .zip(times.iter().map(Option::is_some))
            .collect();
        let solved = || {
            Solved::new(point, (&gates, &possible, goal), |circuit| {
                structure.signal(goal, circuit, signal)
            })
        };
        let described = |attack: Option<(f64, Vec<usize>)>| match attack {
            _ if matches!(metric, Metric::CheapestCost | Metric::FastestTime) => {
                attack.map_or(f64::INFINITY, |attack| attack.0).into()
            }
            _ => attack.map_or(Value::Missing, |attack| {
                Value::text(structure.names(&attack.1))
            }),
        };
        Ok(match metric {
            Metric::Probability => solved()?
                .solver
                .probability(
                    &leaves
                        .iter()
                        .map(|leaf| Chance::of(leaf.probability))
                        .collect::<Vec<_>>(),
                )
                .yes
                .into(),
            Metric::AttackCount => solved()?.cut_sets()?.sum(|_| 1.0).into(),
            Metric::CheapestCost | Metric::CheapestAttack => {
                let cheapest = solved()?
                    .cut_sets()?
                    .cheapest_first(|leaf| leaves[leaf].cost)
                    .next();
                described(
                    cheapest
                        .map(|attack| (attack.iter().map(|&leaf| leaves[leaf].cost).sum(), attack)),
                )
            }
            Metric::FastestTime | Metric::FastestAttack => {
                described(schedule::fastest(&structure, goal, &times)?)
            }
            Metric::Front => front(&solved()?, &leaves, &structure)?,
            Metric::Diagram => {
                let label = |leaf: usize| {
                    let [probability, cost, time] = [
                        leaves[leaf].probability,
                        leaves[leaf].cost,
                        leaves[leaf].time,
                    ]
                    .map(|x| crate::number::brief(x, 3));
                    format!(
                        "{}\np = {probability}\ncost {cost}, time {time}",
                        structure.events[leaf].replace('_', " ")
                    )
                };
                gates::diagram(&structure, goal, label)?.finish()
            }
        })
    }
}
