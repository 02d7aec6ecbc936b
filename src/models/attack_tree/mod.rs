//! Attack trees. An attack is a minimal set of leaves that achieves the goal, so a shared leaf is
//! paid for once.

mod declaration;
mod front;
mod leaves;
mod schedule;

use crate::error::Result;
use crate::expr::Value;
use crate::math::logic::{Circuit, Connective, Signal, Structure};
use crate::math::numerics::Chance;
use crate::model::{Arguments, Declaration, Fields, Model};
use crate::models::shared::gates::{self, Solved, Vocabulary};
use declaration::{DECLARATION, Metric, Param};
use leaves::{Best, Leaf};

pub struct AttackTree;

const GATES: Vocabulary = &[
    ("sand", Connective::Sequence),
    ("sequence", Connective::Sequence),
];

/// The cheapest attack, if there is any attack.
fn cheapest(solved: &Solved, leaves: &[Leaf]) -> Result<Option<Best>> {
    let cost = |leaf: usize| leaves[leaf].cost;
    let attacks = solved.cut_sets()?;
    let first = attacks.cheapest_first(cost).next();
    Ok(first.map(|attack| Best {
        amount: attack.iter().copied().map(cost).sum(),
        leaves: attack,
    }))
}

fn amount_of(best: Option<Best>) -> Value {
    best.map_or(f64::INFINITY, |best| best.amount).into()
}

fn leaves_of(best: Option<Best>, structure: &Structure) -> Value {
    best.map_or(Value::Missing, |best| {
        Value::text(structure.names(&best.leaves))
    })
}

impl Model for AttackTree {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let gates = point.mapping(Param::Gates)?;
        let written = point.mapping(Param::Leaves)?;
        let structure = gates::from_formulas(&gates::formulas(&gates)?, &written, GATES)?;
        let leaves = leaves::read(&written, point)?;
        let goal = gates::top(&structure, point, Param::Goal)?;
        // A leaf that cannot succeed is part of no attack.
        let times: Vec<Option<f64>> = leaves
            .iter()
            .map(|leaf| (leaf.probability > 0.0).then_some(leaf.time))
            .collect();
        let signal = |circuit: &mut Circuit, leaf: usize| match times[leaf] {
            Some(_) => circuit.event(leaf),
            None => Signal::FALSE,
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
        let fastest = || schedule::fastest(&structure, goal, &times);
        Ok(match metric {
            Metric::Probability => {
                let chances: Vec<_> = leaves
                    .iter()
                    .map(|leaf| Chance::of(leaf.probability))
                    .collect();
                solved()?.solver.probability(&chances).yes.into()
            }
            Metric::AttackCount => solved()?.cut_sets()?.sum(|_| 1.0).into(),
            Metric::CheapestCost => amount_of(cheapest(&solved()?, &leaves)?),
            Metric::CheapestAttack => leaves_of(cheapest(&solved()?, &leaves)?, &structure),
            Metric::FastestTime => amount_of(fastest()?),
            Metric::FastestAttack => leaves_of(fastest()?, &structure),
            Metric::Front => front::records(&solved()?, &leaves, &structure)?,
            Metric::Diagram => {
                let label = |leaf: usize| leaves[leaf].label(&structure.events[leaf]);
                gates::diagram(&structure, goal, label)?.finish()
            }
        })
    }
}
