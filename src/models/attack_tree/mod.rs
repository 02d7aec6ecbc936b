//! Attack trees. An attack is a minimal set of leaves that achieves the goal, so a shared leaf is
//! paid for once.

mod declaration;
mod front;
mod leaves;
mod schedule;
mod tree;

use crate::error::Result;
use crate::expr::Value;
use crate::formats::adtool::Attribute;
use crate::math::logic::{Circuit, Connective, Signal, Structure};
use crate::math::numerics::Chance;
use crate::model::{Arguments, Declaration, Model};
use crate::models::shared::gates::{self, Solved};
use declaration::{DECLARATION, Metric};
use leaves::{Best, Leaf};
use tree::Tree;

pub struct AttackTree;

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
        let needed: &[_] = match metric {
            Metric::Probability => &[Attribute::Probability],
            Metric::CheapestCost | Metric::CheapestAttack => &[Attribute::Cost],
            Metric::FastestTime | Metric::FastestAttack => &[Attribute::Time],
            Metric::Front => &[Attribute::Probability, Attribute::Cost],
            Metric::Diagram => &[Attribute::Probability, Attribute::Cost, Attribute::Time],
            Metric::AttackCount => &[],
        };
        let Tree {
            structure,
            goal,
            leaves,
        } = Tree::read(point, needed)?;
        // A leaf that cannot succeed is part of no attack. Nor is one that no money buys, where cost counts.
        let is_possible = |leaf: &Leaf| {
            leaf.probability > 0.0 && (leaf.cost.is_finite() || !needed.contains(&Attribute::Cost))
        };
        let times: Vec<Option<f64>> = leaves
            .iter()
            .map(|leaf| is_possible(leaf).then_some(leaf.time))
            .collect();
        let signal = |circuit: &mut Circuit, leaf: usize| match times[leaf] {
            Some(_) => circuit.event(leaf),
            None => Signal::FALSE,
        };
        let possible: Vec<_> = times.iter().map(Option::is_some).collect();
        let shape: Vec<_> = structure
            .gates
            .iter()
            .map(|gate| (gate.connective == Connective::Or, &gate.inputs))
            .collect();
        let solved = || {
            Solved::new(point, (&shape, &possible, goal), |circuit| {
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
