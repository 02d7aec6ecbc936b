//! The exact measures of a net, from all its markings.

use super::Question;
use super::explorer::{Explorer, Settled};
use super::timers::{self, Regenerating, WithTimers};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::chain::space::{Explored, Space, Start};
use crate::math::chain::timed::{Rewards, Timed};
use crate::math::chain::{Chain, Gather, tolerance_for};
use crate::math::net::Net;
use crate::math::net::copies::Lump;
use crate::math::term::Term;
use crate::model::work::sized;
use crate::model::{Accuracy, Arguments, Common, Fields};
use crate::models::shared::state_based::{
    Dependability, Solving, StateMeasure, explore, too_many_states,
};
use serde::Serialize;
use std::sync::Arc;

const TRANSITION_BYTES: usize = 14;
/// Whether a simulated net could be solved is tried on so many states at most, and on fewer where
/// they would pass this number over the places times the activities.
const EASY_STATES: usize = 2000;
const EASY_WORK: usize = 10_000_000;

enum Dynamics {
    Chain(Chain),
    Timed(Timed),
}

struct Built {
    space: Arc<Space>,
    dynamics: Dynamics,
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

fn build(
    explorer: &Explorer,
    family: impl Serialize,
    limit: usize,
    point: &dyn Arguments,
) -> Result<Built> {
    let net = explorer.net;
    if let Some(activity) = net.first_general() {
        return Err(invalid!(
            "an exact solution needs exponential or fixed delays, and that of the activity \
             `{}` is neither",
            activity.name
        )
        .hint("use `method: simulation`")
        .at(&activity.place));
    }
    let Settled {
        ends,
        impulse: first_impulse,
    } = explorer.settle(net.initial.clone(), None)?;
    let initial = (0..).zip(ends.iter().map(|end| end.chance)).collect();
    let too_many = |marking: &[i32]| past_the_limit(net, marking, limit);
    // A first guess at the most tokens on a place.
    let usual = net.initial.iter().copied().max().unwrap_or(0).max(1);
    let start = Start {
        ranges: vec![(0, usual); net.places.len()],
        states: ends.into_iter().map(|end| end.marking).collect(),
        limit,
    };
    let tolerance = point.number(Common::Tolerance)?;
    if net.first_with_memory().is_none() {
        let activities: Vec<_> = net
            .activities
            .iter()
            .map(|activity| &activity.name)
            .collect();
        let explored = explore(
            explorer,
            &start,
            (&net.places, activities, family),
            point,
            too_many,
        )?;
        return Ok(Built {
            space: explored.space,
            transitions: explored.matrix.entries() - explored.deadlocks.len(),
            dynamics: Dynamics::Chain(Chain::new(explored.matrix, true, initial, tolerance)),
            first_impulse,
        });
    }
    let system = WithTimers(explorer);
    let Explored {
        space,
        matrix: rows,
        ..
    } = Space::explore(&system, &start, &too_many)?;
    let delays = space.map(|_, marking, (): &mut ()| {
        Ok(system
            .timer(marking)?
            .map_or(f64::INFINITY, |timer| timer.delay))
    })?;
    Ok(Built {
        transitions: rows.entries(),
        dynamics: Dynamics::Timed(Timed {
            rows,
            delays,
            initial,
            tolerance: tolerance_for(space.len(), tolerance),
        }),
        space,
        first_impulse,
    })
}

/// The states for a measure, within a `limit`, and what tells them from others in shared work.
fn built(
    question: &Question,
    lumps: &[Lump],
    measure: StateMeasure,
    limit: usize,
    point: &dyn Arguments,
) -> Result<(Fingerprint, Arc<Built>)> {
    let tolerance = point.number(Common::Tolerance)?;
    let built_while = |only_while: Option<&Term>| {
        let key = Fingerprint::of((&question.net, lumps, only_while, limit, tolerance));
        let size = |built: &Built| built.space.bytes() + TRANSITION_BYTES * built.transitions;
        let build = || {
            build(
                &Explorer::new(&question.net, lumps, only_while),
                (lumps, only_while),
                limit,
                point,
            )
        };
        point
            .work()
            .shared(key, || sized(build()?, size))
            .map(|built| (key, built))
    };
    // One space serves every question, but what follows the first failure must not block a
    // question that ends there.
    built_while(None).or_else(|error| {
        if measure.ends_at_failure() {
            built_while(Some(&question.up))
        } else {
            Err(error)
        }
    })
}

/// Whether the net has only a few states, with one fixed delay at most in each, and those fit
/// together.
pub fn is_easy(question: &Question, measure: StateMeasure, point: &dyn Arguments) -> bool {
    let net = &question.net;
    let limit = (EASY_WORK / (net.places.len() * net.activities.len()).max(1)).min(EASY_STATES);
    let is_finite = !matches!(measure, StateMeasure::Dependability(Dependability::Mttf))
        && point.number(Common::Time).is_ok_and(f64::is_finite);
    let fits = |built: &Built| match &built.dynamics {
        Dynamics::Timed(timed) if is_finite => timed.has_common_measure(),
        _ => true,
    };
    let solves = || {
        net.first_general().is_none()
            && built(question, &question.lumps, measure, limit, point)
                .is_ok_and(|(_, built)| fits(&built))
    };
    let asked = (question, measure.ends_at_failure(), is_finite);
    let known = point.work().shared(asked, || Ok((solves(), 0)));
    known.is_ok_and(|solves| *solves)
}

pub fn measure(question: &Question, measure: StateMeasure, point: &dyn Arguments) -> Result<Value> {
    let Question {
        net,
        up,
        reward,
        reward_place,
        ..
    } = question;
    // These two speak of single markings.
    let lumps = if matches!(
        measure,
        StateMeasure::Transitions | StateMeasure::Distribution
    ) {
        &[][..]
    } else {
        &question.lumps
    };
    let (key, built) = built(
        question,
        lumps,
        measure,
        point.whole(Common::MaxStates)?,
        point,
    )?;
    let space = &built.space;
    let markings = || {
        let stands_for = |_, marking: &[i32], (): &mut ()| {
            Ok(lumps
                .iter()
                .map(|lump| lump.arrangements(marking))
                .product::<f64>())
        };
        point
            .work()
            .shared(key, || {
                Ok((space.map(stands_for)?.into_iter().sum::<f64>(), 0))
            })
            .map(|count| *count)
    };
    if !lumps.is_empty() {
        // A result that was stored without lumping has the error of that larger chain.
        point.state_accuracy(Accuracy::relative(tolerance_for(
            markings()? as usize,
            point.number(Common::Tolerance)?,
        )));
    }
    let explorer = Explorer::new(net, lumps, None);
    let has_impulses = net.has_impulses();
    let rates = || {
        space.map(|_, marking, changes| {
            let from_impulses = if has_impulses {
                explorer.transitions(marking, None, changes, &mut |_, _, _| {})?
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
    let is_up = || space.map(|_, marking, (): &mut ()| Ok(up.holds(marking)));
    let first = |gather| {
        if gather == Gather::Total {
            built.first_impulse
        } else {
            0.0
        }
    };
    let solving = |chain| Solving::new(chain, key, point);
    Ok(match (measure, &built.dynamics) {
        (StateMeasure::States, _) => markings()?.into(),
        (StateMeasure::SolvedStates, _) => space.len().into(),
        (StateMeasure::Transitions, _) => built.transitions.into(),
        (StateMeasure::Distribution, Dynamics::Chain(chain)) => {
            solving(chain).distribution(|state| net.describe(&space.values(state)))?
        }
        (StateMeasure::Distribution, Dynamics::Timed(_)) => {
            return Err(invalid!("`distribution` needs exponential delays")
                .hint("ask for `reward_at`, with a marking's condition as the `reward`"));
        }
        (StateMeasure::Reward(gather), Dynamics::Chain(chain)) => {
            (first(gather) + solving(chain).reward(gather, reward, rates)?).into()
        }
        (StateMeasure::Reward(gather), Dynamics::Timed(timed)) => {
            let time = point.number(Common::Time)?;
            let system = WithTimers(&explorer);
            let impulses = space.map(|_, marking, changes| {
                if has_impulses {
                    system.impulse(marking, changes)
                } else {
                    Ok(0.0)
                }
            })?;
            if gather == Gather::At
                && time.is_finite()
                && impulses.iter().any(|&impulse| impulse != 0.0)
            {
                return Err(
                    invalid!("at one instant, the impulses of a fixed delay have no rate")
                        .hint("use `reward_total`, or `time: inf`"),
                );
            }
            let rewards = Rewards {
                rates: &rates()?,
                impulses: &impulses,
            };
            (first(gather)
                + Regenerating::new(timed, key, point)?.reward(time, gather, reward, rewards)?)
            .into()
        }
        (StateMeasure::Dependability(measure), Dynamics::Chain(chain)) => {
            solving(chain).dependability(measure, up, is_up)?.into()
        }
        (StateMeasure::Dependability(measure), Dynamics::Timed(timed)) => {
            timers::dependability(timed, key, measure, up, &is_up()?, point)?.into()
        }
    })
}
