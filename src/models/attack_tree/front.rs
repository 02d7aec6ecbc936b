//! The Pareto front: the attacks that no other beats in both cost and probability.
//!
//! It is gathered up the diagram of the minimal cut sets, without listing them. Costs add and
//! probabilities multiply, so a part of an attack that is beaten cannot become the better one, and
//! is dropped at once.

use super::leaves::Leaf;
use crate::error::Result;
use crate::expr::Value;
use crate::math::logic::Structure;
use crate::models::shared::gates::Solved;
use std::cell::Cell;

/// The most attacks on the front, and on that of any part of the diagram.
const MAX_FRONT: usize = 2000;
/// A dearer attack must be more probable by more than this share, which rounding could explain.
const ROUNDING: f64 = 1e-12;

#[derive(Clone)]
struct Attack {
    cost: f64,
    probability: f64,
    leaves: Vec<usize>,
}

impl Attack {
    const EMPTY: Self = Self {
        cost: 0.0,
        probability: 1.0,
        leaves: Vec::new(),
    };

    /// Both attacks, which have no leaf in common.
    fn with(&self, other: &Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            probability: self.probability * other.probability,
            leaves: [&self.leaves[..], &other.leaves[..]].concat(),
        }
    }
}

/// Attacks by rising cost, each more probable than all before it.
type Front = Vec<Attack>;

fn undominated(mut attacks: Vec<Attack>) -> Front {
    attacks.sort_by(|a, b| {
        a.cost
            .total_cmp(&b.cost)
            .then(b.probability.total_cmp(&a.probability))
    });
    let mut front = Front::new();
    for attack in attacks {
        if front
            .last()
            .is_none_or(|best| attack.probability > best.probability * (1.0 + ROUNDING))
        {
            front.push(attack);
        }
    }
    front
}

/// The front, with a row for each attack.
pub fn records(solved: &Solved, leaves: &[Leaf], structure: &Structure) -> Result<Value> {
    // A fold cannot be stopped, so once a front is too long the rest are left empty.
    let overflowed = Cell::new(false);
    let bounded = |attacks: Vec<Attack>| {
        let front = undominated(attacks);
        if front.len() > MAX_FRONT {
            overflowed.set(true);
        }
        if overflowed.get() {
            Front::new()
        } else {
            front
        }
    };
    let single = |leaf: usize| {
        vec![Attack {
            cost: leaves[leaf].cost,
            probability: leaves[leaf].probability,
            leaves: vec![leaf],
        }]
    };
    let either = |a: Front, b: &Front| bounded([a, b.clone()].concat());
    let both = |a: &Front, b: &Front| {
        let pairs = a
            .iter()
            .flat_map(|first| b.iter().map(move |second| first.with(second)));
        bounded(pairs.collect())
    };
    let units = [Front::new(), vec![Attack::EMPTY]];
    let front = solved.cut_sets()?.fold(units, single, either, both);
    if overflowed.get() {
        return Err(invalid!(
            "the front has more attacks than the limit of {MAX_FRONT}"
        ));
    }
    let row = |mut attack: Attack| {
        attack.leaves.sort_unstable();
        vec![
            Value::text(structure.names(&attack.leaves)),
            attack.cost.into(),
            attack.probability.into(),
        ]
    };
    Ok(Value::records(front.into_iter().map(row).collect()))
}
