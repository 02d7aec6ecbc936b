//! A net as places, activities and arcs to draw.

use crate::error::Result;
use crate::expr::Value;
use crate::math::net::{Activity, Delay, Effect, Net};
use crate::math::term::Term;
use crate::model::drawing::Drawing;
use std::collections::BTreeSet;

/// The most tokens that are drawn as dots. More are written as a number.
const MAX_DOTS: i32 = 5;
/// The most characters of a rate that is written out.
const LONGEST_TERM: usize = 40;

/// An arc. Those of one activity are drawn in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    from: String,
    to: String,
    label: String,
    style: &'static str,
}

/// An arc of weight 1 has no label.
fn weight_label(tokens: i32) -> String {
    if tokens == 1 {
        String::new()
    } else {
        tokens.to_string()
    }
}

impl Net {
    pub fn diagram(&self, with_delays: bool) -> Result<Value> {
        let mut drawing = Drawing::default();
        let mut marked_first: Vec<usize> = (0..self.places.len()).collect();
        marked_first.sort_by_key(|&place| self.initial[place] == 0);
        for place in marked_first {
            let tokens = if self.initial[place] <= MAX_DOTS {
                "●".repeat(self.initial[place] as usize)
            } else {
                self.initial[place].to_string()
            };
            let label = format!("{}\n{tokens}", self.places[place]);
            drawing.node(&self.node_id(place), label.trim_end(), "place", None)?;
        }
        for activity in &self.activities {
            let style = match activity.delay {
                Delay::Instant { .. } => "instant",
                _ => "timed",
            };
            let delay = self.delay_in_words(&activity.delay).filter(|_| with_delays);
            let label = delay.map_or(activity.name.clone(), |delay| {
                format!("{}\n{delay}", activity.name)
            });
            drawing.node(&activity.name, &label, style, None)?;
            for edge in self.edges(activity) {
                drawing.edge(&edge.from, &edge.to, &edge.label, edge.style)?;
            }
        }
        Ok(drawing.finish())
    }

    /// `None` for an instantaneous activity with the usual weight.
    fn delay_in_words(&self, delay: &Delay) -> Option<String> {
        let term = |term: &Term| match term.written(&self.places) {
            long if long.chars().count() > LONGEST_TERM => "by marking".to_owned(),
            short => short,
        };
        Some(match delay {
            Delay::Instant { weight, .. } if weight.constant() == Some(1.0) => return None,
            Delay::Instant { weight, .. } => format!("weight {}", term(weight)),
            Delay::Exponential(rate) => format!("rate {}", term(rate)),
            Delay::Law(law) => law.to_string(),
            Delay::Varying(law, terms) => format!(
                "{}({})",
                law.family(),
                terms.iter().map(term).collect::<Vec<_>>().join(", ")
            ),
            Delay::Density(_) => "general delay".to_owned(),
        })
    }

    /// A place may have the name of an activity, so its node needs another.
    fn node_id(&self, place: usize) -> String {
        format!("place {}", self.places[place])
    }

    fn edges(&self, activity: &Activity) -> BTreeSet<Edge> {
        let input = |place: usize, label: String, style: &'static str| Edge {
            from: self.node_id(place),
            to: activity.name.clone(),
            label,
            style,
        };
        let output = |place: usize, label: String, style: &'static str| Edge {
            from: activity.name.clone(),
            to: self.node_id(place),
            label,
            style,
        };
        let mut edges = BTreeSet::new();
        for &(place, least) in &activity.needs {
            edges.insert(input(place, weight_label(least), "solid"));
        }
        for condition in &activity.conditions {
            condition.variables(&mut |place| {
                edges.insert(input(place, String::new(), "dashed: input gate"));
            });
        }
        for (place, effect) in activity.effects() {
            match effect {
                // The effect is what is given less what is taken.
                Effect::Add(more) => {
                    let need = activity.needs.iter().find(|(own, _)| own == place);
                    let given = more + need.map_or(0, |&(_, taken)| taken);
                    if given > 0 {
                        edges.insert(output(*place, weight_label(given), "solid"));
                    }
                }
                Effect::Set(_) => {
                    edges.insert(output(*place, String::new(), "bold: output gate"));
                }
            }
        }
        edges
    }
}
