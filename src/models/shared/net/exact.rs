//! The measures of a net with exponential delays, from the Markov chain of its markings.

use super::Question;
use super::explorer::{Explorer, Settled};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::chain::space::{Space, Start};
use crate::math::chain::{Chain, Gather};
use crate::math::net::Net;
use crate::math::term::Term;
use crate::model::work::sized;
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::state_based::{Solving, StateMeasure, explore, too_many_states};
use std::sync::Arc;

struct Built {
    space: Arc<Space>,
    chain: Chain,
    transitions: usize,
    /// What is earned before any time has passed.
    first_impulse: f64,
}

/// The error for reaching the `limit` of states at `marking`. The net seems unbounded if the place
/// that has grown most holds more tokens than the whole net did at the start.
fn past_the_limit(net: &Net, marking: &[i32], limit: usize) -> Error {
    let at_start: i64 = net.initial.iter().map(|&tokens| i64::from(tokens)).sum();
    let grown_most = (0..marking.len()).max_by_key(|&place| marking[place] - net.initial[place]);
    match grown_most {
        Some(place) if i64::from(marking[place]) > at_start => {
            let message = format!(
                "the net seems unbounded: the place `{}` has {} tokens at the limit of {limit} \
                 states",
                net.places[place], marking[place]
            );
            too_many_states(limit)
                .reworded(message)
                .hint("bound it with `when`, use `method: simulation`, or raise `max_states`")
        }
        _ => too_many_states(limit),
    }
}

fn build(net: &Net, only_while: Option<&Term>, point: &dyn Arguments) -> Result<Built> {
    let limit = point.whole(Common::MaxStates)?;
    if let Some(activity) = net.first_with_memory() {
        return Err(invalid!(
            "an exact solution needs exponential delays, and that of the activity `{}` is not",
            activity.name
        )
        .hint("use `method: simulation`")
        .at(&activity.place));
    }
    let explorer = Explorer::new(net, only_while);
    let Settled {
        ends,
        impulse: first_impulse,
    } = explorer.settle(net.initial.clone())?;
    let (markings, chances): (Vec<_>, Vec<_>) = ends.into_iter().unzip();
    let too_many = |marking: &[i32]| past_the_limit(net, marking, limit);
    // A first guess at the most tokens on a place.
    let usual = net.initial.iter().copied().max().unwrap_or(0).max(1);
    let start = Start {
        ranges: vec![(0, usual); net.places.len()],
        states: markings,
        limit,
    };
    let activities: Vec<_> = net
        .activities
        .iter()
        .map(|activity| &activity.name)
        .collect();
    let family = (&net.places, activities, only_while);
    let explored = explore(&explorer, &start, family, point, too_many)?;
    let transitions = explored.matrix.entries() - explored.deadlocks.len();
    Ok(Built {
        space: explored.space,
        chain: Chain::new(
            explored.matrix,
            true,
            (0..).zip(chances).collect(),
            point.number(Common::Tolerance)?,
        ),
        transitions,
        first_impulse,
    })
}

pub fn measure(question: &Question, measure: StateMeasure, point: &dyn Arguments) -> Result<Value> {
    let Question {
        net,
        up,
        reward,
        reward_place,
    } = question;
    let limit = point.whole(Common::MaxStates)?;
    let tolerance = point.number(Common::Tolerance)?;
    let built_while = |only_while: Option<&Term>| {
        let key = Fingerprint::of((net, only_while, limit, tolerance));
        let size = |built: &Built| built.space.bytes() + built.chain.matrix.bytes();
        let built = point
            .work()
            .shared(key, || sized(build(net, only_while, point)?, size));
        built.map(|built| (key, built))
    };
    // One space serves every question, but what follows the first failure must not block a
    // question that ends there.
    let ends_at_failure =
        matches!(measure, StateMeasure::Dependability(measure) if measure.ends_at_failure());
    let (key, built) = built_while(None).or_else(|error| {
        if ends_at_failure {
            built_while(Some(up))
        } else {
            Err(error)
        }
    })?;
    let solving = Solving::new(&built.chain, key, point);
    let explorer = Explorer::new(net, None);
    let has_impulses = net.has_impulses();
    let rewards = || {
        built.space.map(|_, marking, changes| {
            let from_impulses = if has_impulses {
                explorer.transitions(marking, changes, &mut |_, _| {})?
            } else {
                0.0
            };
            let rate = reward.value(marking) + from_impulses;
            if rate.is_finite() {
                Ok(rate)
            } else {
                Err(invalid!("the reward is not finite")
                    .at(reward_place)
                    .during(format!("the marking ({})", net.describe(marking))))
            }
        })
    };
    Ok(match measure {
        StateMeasure::States => built.space.len().into(),
        StateMeasure::Transitions => built.transitions.into(),
        StateMeasure::Distribution => {
            solving.distribution(|state| net.describe(&built.space.values(state)))?
        }
        StateMeasure::Reward(Gather::At) => solving.reward(Gather::At, reward, rewards)?.into(),
        StateMeasure::Reward(Gather::Total) => {
            (built.first_impulse + solving.reward(Gather::Total, reward, rewards)?).into()
        }
        StateMeasure::Dependability(measure) => solving
            .dependability(measure, up, || {
                built
                    .space
                    .map(|_, marking, _: &mut ()| Ok(up.holds(marking)))
            })?
            .into(),
    })
}
