//! A net as places, activities and arcs to draw.

use crate::error::Result;
use crate::expr::Value;
use crate::math::net::{Delay, Effect, Net};
use crate::model::drawing::Drawing;

impl Net {
    pub fn diagram(&self) -> Result<Value> {
        let (mut drawing, id) = (Drawing::default(), |place: usize| {
            format!("place {}", self.places[place])
        });
        let mut by_tokens: Vec<usize> = (0..self.places.len()).collect();
        by_tokens.sort_by_key(|&place| self.initial[place] == 0);
        for place in by_tokens {
            let tokens = if self.initial[place] <= 5 {
                "●".repeat(self.initial[place] as usize)
            } else {
                self.initial[place].to_string()
            };
            drawing.node(
                &id(place),
                format!("{}\n{tokens}", self.places[place]).trim_end(),
                "place",
                None,
            )?;
        }
        for activity in &self.activities {
            let (name, count) = (&activity.name, |tokens: i32| {
                if tokens == 1 {
                    String::new()
                } else {
                    tokens.to_string()
                }
            });
            drawing.node(
                name,
                name,
                if matches!(activity.delay, Delay::Instant { .. }) {
                    "instant"
                } else {
                    "timed"
                },
                None,
            )?;
            let taken = |place: usize| {
                activity
                    .needs
                    .iter()
                    .find(|need| need.0 == place)
                    .map_or(0, |need| need.1)
            };
            let mut arcs: std::collections::BTreeSet<_> = activity
                .needs
                .iter()
                .map(|&(place, least)| (id(place), name.clone(), count(least), "solid"))
                .collect();
            activity.conditions.iter().for_each(|condition| {
                condition.variables(&mut |place| {
                    _ = arcs.insert((id(place), name.clone(), String::new(), "dashed: input gate"))
                })
            });
            for (place, effect) in activity.cases.iter().flat_map(|case| &case.effects) {
                arcs.extend(match effect {
                    Effect::Add(more) => (more + taken(*place) > 0).then(|| {
                        (
                            name.clone(),
                            id(*place),
                            count(more + taken(*place)),
                            "solid",
                        )
                    }),
                    Effect::Set(_) => {
                        Some((name.clone(), id(*place), String::new(), "bold: output gate"))
                    }
                });
            }
            arcs.iter()
                .try_for_each(|(from, to, label, style)| drawing.edge(from, to, label, style))?;
        }
        Ok(drawing.finish())
    }
}
