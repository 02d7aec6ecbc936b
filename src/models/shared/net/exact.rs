//! A net with exponential delays as a Markov chain. Markings in which no time passes are resolved on the way.

use super::Question;
use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::chain::space::{Changes, Space, System};
use crate::math::chain::{Chain, Gather, Matrix};
use crate::math::net::{Activity, Delay, Net};
use crate::math::term::Term;
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::state_based::{Solving, StateMeasure, signed, too_many_states};
use rustc_hash::FxHashMap;

/// The most markings that may follow one firing with no time passing.
const MAX_VANISHING: usize = 100_000;

struct Explorer<'a> {
    net: &'a Net,
    timed: Vec<&'a Activity>,
    instant: Vec<(usize, &'a Activity)>,
    /// If given, nothing fires once this fails to hold.
    only_while: Option<&'a Term>,
}

/// Markings with their probabilities, and the mean of the impulses on the way to them.
type Settled = (Vec<(Vec<i32>, f64)>, f64);

fn applied(marking: &[i32], changes: &Changes) -> Vec<i32> {
    let mut next = marking.to_vec();
    changes
        .iter()
        .for_each(|&(place, tokens)| next[place as usize] = tokens);
    next
}

impl<'a> Explorer<'a> {
    fn new(net: &'a Net) -> Self {
        let priority = |activity: &'a Activity| {
            if let Delay::Instant { priority, .. } = activity.delay {
                Some((priority, activity))
            } else {
                None
            }
        };
        Self {
            net,
            timed: net
                .activities
                .iter()
                .filter(|activity| priority(activity).is_none())
                .collect(),
            instant: net.activities.iter().filter_map(priority).collect(),
            only_while: None,
        }
    }

    /// The instantaneous activities that compete in a marking, with their probabilities.
    fn competing(&self, marking: &[i32]) -> Result<Vec<(&'a Activity, f64)>> {
        let (mut highest, mut competing) = (0, Vec::new());
        for &(priority, activity) in &self.instant {
            let weight = if priority >= highest {
                self.net.pace(activity, marking)?
            } else {
                0.0
            };
            if weight > 0.0 && std::mem::replace(&mut highest, priority) < priority {
                competing.clear();
            }
            competing.extend((weight > 0.0).then_some((activity, weight)));
        }
        let total: f64 = competing.iter().map(|entry| entry.1).sum();
        Ok(competing
            .into_iter()
            .map(|(activity, weight)| (activity, weight / total))
            .collect())
    }

    /// Where instantaneous firings lead from `start`. They form a chain of their own, which may have loops.
    fn settle(&self, start: Vec<i32>) -> Result<Settled> {
        let (mut numbers, mut markings) = (FxHashMap::from_iter([(start.clone(), 0)]), vec![start]);
        let (mut matrix, mut impulses, mut firing, mut changes, mut row) = (
            Matrix::default(),
            Vec::new(),
            Vec::new(),
            Vec::new(),
            Vec::new(),
        );
        let endless = |activity, marking: &[i32]| {
            self.net.fault(
                activity,
                marking,
                "is in an endless loop of instantaneous activities".to_owned(),
            )
        };
        while let Some(marking) = markings.get(matrix.len()).cloned() {
            let (competing, mut impulse) = (self.competing(&marking)?, 0.0);
            for &(activity, share) in &competing {
                for (case, chance) in self.net.cases(activity, &marking)? {
                    self.net.changes(activity, case, &marking, &mut changes)?;
                    let number = *numbers
                        .entry(applied(&marking, &changes))
                        .or_insert_with_key(|next| {
                            markings.push(next.clone());
                            markings.len() as u32 - 1
                        });
                    row.push((number, share * chance));
                    impulse += share * chance * case.impulse.value(&marking);
                }
                if markings.len() > MAX_VANISHING {
                    return Err(endless(activity, &marking));
                }
            }
            matrix.push_merged(&mut row);
            impulses.push(impulse);
            firing.push(competing.first().map(|entry| entry.0));
        }
        let mut chances = vec![0.0; markings.len()];
        let impulse = if (0..matrix.len())
            .all(|from| matrix.targets(from).iter().all(|&to| to as usize > from))
        {
            chances[0] = 1.0;
            (0..matrix.len()).for_each(|from| {
                matrix
                    .row(from)
                    .for_each(|(to, chance)| chances[to] += chances[from] * chance)
            });
            crate::math::numerics::dot(&chances, &impulses)
        } else {
            let chain = Chain::new(matrix, false, vec![(0, 1.0)], 1e-12);
            chances = chain.long_run_distribution()?;
            if let Some((index, activity)) =
                firing.iter().enumerate().find_map(|(index, activity)| {
                    Some((index, activity.filter(|_| chances[index] > 0.0)?))
                })
            {
                return Err(endless(activity, &markings[index]));
            }
            signed(&impulses, |impulses, _| chain.total_reward(&impulses))?[0]
        };
        Ok((
            markings
                .into_iter()
                .zip(chances)
                .zip(firing)
                .filter(|(_, firing)| firing.is_none())
                .map(|(settled, _)| settled)
                .collect(),
            impulse,
        ))
    }

    /// Calls `emit` with each transition, and returns the rate at which impulses are earned.
    #[inline]
    fn transitions(
        &self,
        marking: &[i32],
        changes: &mut Vec<(u32, i32)>,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<f64> {
        let mut earning = 0.0;
        for activity in &self.timed {
            let rate = self.net.pace(activity, marking)?;
            if rate == 0.0 {
                continue;
            }
            for (case, chance) in self.net.cases(activity, marking)? {
                self.net.changes(activity, case, marking, changes)?;
                earning += rate * chance * case.impulse.value(marking);
                let Some(next) = (!self.instant.is_empty())
                    .then(|| applied(marking, changes))
                    .filter(|next| self.instant.iter().any(|own| own.1.is_enabled(next)))
                else {
                    emit(changes, rate * chance);
                    continue;
                };
                let (settled, impulse) = self.settle(next)?;
                earning += rate * chance * impulse;
                settled.iter().for_each(|(end, share)| {
                    emit(
                        &(0..).zip(end.iter().copied()).collect::<Vec<_>>(),
                        rate * chance * share,
                    )
                });
            }
        }
        Ok(earning)
    }
}

impl System for Explorer<'_> {
    type Scratch = Vec<(u32, i32)>;

    fn successors(
        &self,
        state: &[i32],
        changes: &mut Self::Scratch,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        if self
            .only_while
            .is_some_and(|condition| !condition.holds(state))
        {
            return Ok(());
        }
        self.transitions(state, changes, emit).map(drop)
    }
}

struct Built {
    space: Space,
    chain: Chain,
    transitions: usize,
    /// What is earned before any time has passed.
    first_impulse: f64,
}

fn build(net: &Net, only_while: Option<&Term>, limit: usize, tolerance: f64) -> Result<Built> {
    if let Some(activity) = net.first_with_memory() {
        return Err(invalid!(
            "an exact solution needs exponential delays, and that of the activity `{}` is not",
            activity.name
        )
        .hint("use `method: simulation`")
        .at(&activity.place));
    }
    let explorer = Explorer {
        only_while,
        ..Explorer::new(net)
    };
    let (start, first_impulse) = explorer.settle(net.initial.clone())?;
    let (markings, chances): (Vec<_>, Vec<_>) = start.into_iter().unzip();
    let too_many = |marking: &[i32]| match (0..marking.len())
        .max_by_key(|&place| marking[place] - net.initial[place])
    {
        Some(place)
            if i64::from(marking[place])
                > net.initial.iter().map(|&tokens| i64::from(tokens)).sum() =>
        {
            let message = format!(
                "the net seems unbounded: the place `{}` has {} tokens at the limit of {limit} states",
                net.places[place], marking[place]
            );
            too_many_states(limit)
                .reworded(message)
                .hint("bound it with `when`, use `method: simulation`, or raise `max_states`")
        }
        _ => too_many_states(limit),
    };
    let usual = net.initial.iter().copied().max().unwrap_or(0).max(1);
    let explored = Space::explore(
        &explorer,
        vec![(0, usual); net.places.len()],
        &markings,
        limit,
        too_many,
    )?;
    let transitions = explored.matrix.entries() - explored.deadlocks.len();
    Ok(Built {
        space: explored.space,
        chain: Chain::new(
            explored.matrix,
            true,
            (0..).zip(chances).collect(),
            tolerance,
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
    let (limit, tolerance) = (
        point.whole(Common::MaxStates)?,
        point.number(Common::Tolerance)?,
    );
    let explore = |only_while: Option<&Term>| {
        let key = Fingerprint::of((net, only_while, limit, tolerance));
        let size = |built: &Built| built.space.bytes() + built.chain.matrix.bytes();
        let built = point.work().shared(key, || {
            crate::model::work::sized(build(net, only_while, limit, tolerance)?, size)
        });
        built.map(|built| (key, built))
    };
    // One space serves every question, but what follows the first failure must not block a question that ends there.
    let ends_at_failure =
        matches!(measure, StateMeasure::Dependability(measure) if measure.ends_at_failure());
    let (key, built) = explore(None).or_else(|error| {
        if ends_at_failure {
            explore(Some(up))
        } else {
            Err(error)
        }
    })?;
    let (solving, explorer, has_impulses) = (
        Solving::new(&built.chain, key, point),
        Explorer::new(net),
        net.has_impulses(),
    );
    let rewards = || {
        built.space.map(|_, marking, changes| {
            let rate = reward.value(marking)
                + if has_impulses {
                    explorer.transitions(marking, changes, &mut |_, _| {})?
                } else {
                    0.0
                };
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
