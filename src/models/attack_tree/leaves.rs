//! The attacker's basic steps, and what countermeasures do to them.

use super::declaration::Param;
use crate::error::{Error, Result};
use crate::expr::Map;
use crate::model::{Arguments, Fields};
use crate::number::brief;

pub struct Leaf {
    pub probability: f64,
    pub cost: f64,
    pub time: f64,
}

/// The leaves of the cheapest attack, or of the fastest.
pub struct Best {
    /// Its cost, or its duration.
    pub amount: f64,
    pub leaves: Vec<usize>,
}

impl Leaf {
    /// What a diagram shows.
    pub fn label(&self, name: &str) -> String {
        let name = name.replace('_', " ");
        let [probability, cost, time] =
            [self.probability, self.cost, self.time].map(|x| brief(x, 3));
        format!("{name}\np = {probability}\ncost {cost}, time {time}")
    }
}

/// The leaves, with the deployed countermeasures applied.
pub fn read(written: &Map, point: &dyn Arguments) -> Result<Vec<Leaf>> {
    let mut leaves = Vec::new();
    for entry in &written.entries {
        let fields = entry.value.map()?;
        leaves.push(Leaf {
            probability: fields.number("probability")?,
            cost: fields.number("cost")?,
            time: fields.number("time")?,
        });
    }
    let countermeasures = point.mapping(Param::Countermeasures)?;
    let deployed = point.names_among(Param::Deployed, &countermeasures, "countermeasure")?;
    for entry in &countermeasures.entries {
        let fields = entry.value.map()?;
        let is_deployed = deployed.iter().any(|name| **name == *entry.key);
        // A slip in a leaf's name is reported even if the countermeasure is not deployed.
        for target in fields.value("against")?.items() {
            let name = target.to_string();
            let position = written.position(&name).ok_or_else(|| {
                Error::unknown("leaf", &name, written.keys()).at(&fields.place("against"))
            })?;
            if is_deployed {
                let leaf = &mut leaves[position];
                leaf.probability *= 1.0 - fields.number("effectiveness")?;
                leaf.cost += fields.number("added_cost")?;
                leaf.time += fields.number("added_time")?;
            }
        }
    }
    Ok(leaves)
}
