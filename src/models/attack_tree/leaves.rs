//! The attacker's basic steps.

use crate::error::Result;
use crate::expr::Map;
use crate::formats::adtool::Attribute;
use crate::model::Fields;
use crate::number::brief;

#[derive(Clone, Copy)]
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

/// The keys of a leaf, for each [`Attribute`].
pub const KEYS: [&str; 3] = ["probability", "cost", "time"];

impl Leaf {
    /// It is sure to succeed, and takes nothing.
    pub const FREE: Self = Self {
        probability: 1.0,
        cost: 0.0,
        time: 0.0,
    };

    /// With the values that `fields` give in place of its own.
    pub fn with(self, fields: &Map) -> Result<Self> {
        let own = |attribute: Attribute, or| {
            Ok::<_, crate::error::Error>(
                fields
                    .optional_number(KEYS[attribute as usize])?
                    .unwrap_or(or),
            )
        };
        Ok(Self {
            probability: own(Attribute::Probability, self.probability)?,
            cost: own(Attribute::Cost, self.cost)?,
            time: own(Attribute::Time, self.time)?,
        })
    }

    /// Getting past a countermeasure by luck, with the values that its `fields` give.
    pub fn past(self, fields: &Map) -> Result<Self> {
        Ok(Self {
            probability: fields
                .optional_number("effectiveness")?
                .map_or(self.probability, |share| 1.0 - share),
            cost: fields.optional_number("added_cost")?.unwrap_or(self.cost),
            time: fields.optional_number("added_time")?.unwrap_or(self.time),
        })
    }

    /// This step, and then another.
    pub fn then(self, other: Self) -> Self {
        Self {
            probability: self.probability * other.probability,
            cost: self.cost + other.cost,
            time: self.time + other.time,
        }
    }

    /// What a diagram shows.
    pub fn label(&self, name: &str) -> String {
        let name = name.replace('_', " ");
        let [probability, cost, time] =
            [self.probability, self.cost, self.time].map(|x| brief(x, 3));
        format!("{name}\np = {probability}\ncost {cost}, time {time}")
    }
}
