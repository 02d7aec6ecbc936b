//! What each firing can affect. It is worked out once for a question, and serves all its runs.

use super::moment::Moment;
use crate::math::lifetime::Lifetime;
use crate::math::net::{Activity, Delay};
use crate::models::shared::net::Question;
use std::collections::BTreeSet;

pub struct Dependencies {
    /// For each activity, what its firing can affect.
    pub after: Vec<Affected>,
    /// Each activity's delay, if it is fixed.
    pub fixed: Vec<Option<Moment>>,
}

pub struct Affected {
    /// The activities to look at again: the one that fired, and those that read what it writes.
    pub activities: Vec<u32>,
    /// Whether it writes a place that `up` or the reward reads.
    pub is_watched: bool,
}

impl Dependencies {
    pub fn of(question: &Question) -> Self {
        let net = &question.net;
        let mut readers = vec![Vec::new(); net.places.len()];
        for (activity, index) in net.activities.iter().zip(0u32..) {
            activity.reads(&mut |place| readers[place].push(index));
        }
        let mut watched = vec![false; net.places.len()];
        for term in [&question.up, &question.reward] {
            term.variables(&mut |place| watched[place] = true);
        }
        let mut after = Vec::with_capacity(net.activities.len());
        for (activity, index) in net.activities.iter().zip(0u32..) {
            let mut activities = BTreeSet::from([index]);
            let mut is_watched = false;
            for &(place, _) in activity.effects() {
                activities.extend(readers[place].iter().copied());
                is_watched |= watched[place];
            }
            after.push(Affected {
                activities: activities.into_iter().collect(),
                is_watched,
            });
        }
        Self {
            after,
            fixed: net.activities.iter().map(fixed_delay).collect(),
        }
    }
}

fn fixed_delay(activity: &Activity) -> Option<Moment> {
    match &activity.delay {
        Delay::Law(law) if let Lifetime::Fixed(delay) = law.plain() => {
            Some(Moment::meant_by(*delay))
        }
        _ => None,
    }
}
