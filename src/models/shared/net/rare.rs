//! A net's small probabilities, by `method: rare`.

use super::Question;
use super::influence::Subject;
use super::simulation::{self, Output};
use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::lifetime::Lifetime;
use crate::math::net::{Delay, Net};
use crate::math::random::Random;
use crate::math::rare::{Aim, Cause, Clock, Outlook, Stochastic, regenerates};
use crate::math::term::{Term, Unary};
use crate::model::simulation::rare;
use crate::model::{Arguments, Common, Fields, ParameterId};
use std::sync::Arc;

/// With no cycles, a long run warms up and then averages, each over so many of the slowest delay.
const SLOWEST_DELAYS: f64 = 8.0;
/// Or over the time that one of its draws in 10,000 exceeds, if that is longer.
const FAR_HAZARD: f64 = 9.21;

struct Marked<'a> {
    net: &'a Net,
    value: Term,
}

impl Stochastic for Marked<'_> {
    fn start(&self) -> Vec<i32> {
        self.net.initial.clone()
    }

    fn outlook(&self, marking: &[i32]) -> Result<Outlook> {
        let net = self.net;
        let mut enabled = Vec::new();
        for (number, activity) in net.activities.iter().enumerate() {
            let pace = net.pace(activity, marking)?;
            let priority = if let Delay::Instant { priority, .. } = activity.delay {
                Some(priority)
            } else {
                None
            };
            enabled.extend((pace > 0.0).then_some((number, priority, pace)));
        }
        let highest = enabled
            .iter()
            .filter_map(|&(_, priority, _)| priority)
            .max();
        let total: f64 = enabled
            .iter()
            .filter(|&&(_, priority, _)| priority == highest)
            .map(|&(.., pace)| pace)
            .sum();
        let (mut outlook, mut changes) = (Outlook::default(), Vec::new());
        for (id, priority, pace) in enabled {
            let activity = &net.activities[id];
            let position = outlook.clocks.len();
            if activity.pace().is_none() {
                let law = net
                    .law(activity, marking)?
                    .filter(|law| !matches!(law.plain(), Lifetime::Steps(_)));
                let unfit = || {
                    net.fault(
                        activity,
                        marking,
                        "has a law that `method: rare` cannot take".to_owned(),
                    )
                    .hint("use one of the named families, or `method: simulation`")
                };
                outlook.clocks.push(Clock {
                    id,
                    law: law.ok_or_else(unfit)?,
                    speed: 1.0,
                });
            }
            if priority != highest {
                continue;
            }
            for (case, chance) in net.cases(activity, marking)? {
                net.changes(activity, case, marking, &mut changes)?;
                let mut next = marking.to_vec();
                changes
                    .iter()
                    .for_each(|&(place, tokens)| next[place as usize] = tokens);
                let cause = match activity.delay {
                    Delay::Instant { .. } => Cause::Instant(chance * pace / total),
                    Delay::Exponential(_) => Cause::Rate(chance * pace),
                    _ => Cause::Clock { position, chance },
                };
                outlook.moves.push((cause, next));
            }
        }
        Ok(outlook)
    }

    fn value(&self, marking: &[i32]) -> f64 {
        self.value.value(marking)
    }

    fn distance(&self, marking: &[i32]) -> f64 {
        self.value.distance(true, marking)
    }
}

/// `horizon` is the parameter for the length of a long run, if the model has one.
pub fn measure(
    question: &Question,
    output: Output,
    horizon: Option<ParameterId>,
    point: &dyn Arguments,
) -> Result<Value> {
    let (net, subject) = (&*question.net, output.subject());
    let time = if output == Output::Mttf {
        f64::INFINITY
    } else {
        point.number(Common::Time)?
    };
    if time == 0.0
        && matches!(
            output,
            Output::Availability | Output::Unavailability | Output::RewardTotal
        )
    {
        return simulation::measure(question, output, horizon, point);
    }
    if subject == Subject::Reward
        && (net.has_impulses() || (output == Output::RewardTotal && time.is_infinite()))
    {
        return Err(invalid!(
            "`method: rare` takes no impulses, and no total over an endless time"
        )
        .hint("use `method: exact` or `method: simulation`"));
    }
    let (value, span) = match subject {
        Subject::Up => (Term::unary(Unary::Not, question.up.clone()), (0.0, 1.0)),
        Subject::Reward => (
            question.reward.clone(),
            (question.reward_span().low, question.reward_span().high),
        ),
    };
    let system = Marked { net, value };
    let identity = Fingerprint::of((net, &system.value));
    let estimate = |aim, scale: f64| {
        rare::estimate(
            point,
            &system,
            identity,
            aim,
            (span.0 * scale, span.1 * scale),
        )
    };
    let average = |from: f64, length: f64| {
        Ok::<_, crate::error::Error>(
            estimate(Aim::Between(from, from + length), length)?.map(|total| total / length),
        )
    };
    let has_cycles = || {
        point
            .work()
            .shared(identity, || {
                Ok((regenerates(&system, &mut Random::new(0, 0))?, 0))
            })
            .map(|has| *has)
    };
    let found = match output {
        Output::Reliability | Output::Unreliability => estimate(Aim::ReachedBy(time), 1.0)?,
        Output::Mttf if has_cycles()? => rare::estimate(
            point,
            &system,
            identity,
            Aim::CycleToTarget,
            (0.0, f64::INFINITY),
        )?,
        Output::Mttf => {
            return Err(invalid!(
                "`method: rare` finds `mttf` only if the net often comes back to its first \
                 marking, with no delay half over"
            )
            .hint(
                "ask for `unreliability` at a finite `time`, or use `method: exact` or \
                 `method: simulation`",
            ));
        }
        Output::RewardTotal => estimate(Aim::Between(0.0, time), time)?,
        Output::Availability | Output::Unavailability if time.is_finite() => average(0.0, time)?,
        _ if time.is_finite() => estimate(Aim::At(time), 1.0)?,
        _ if has_cycles()? => estimate(Aim::Cycle, 1.0)?,
        _ => {
            let delays = question
                .influences(subject)
                .into_iter()
                .flat_map(|activity| {
                    [
                        activity
                            .usual_delay(&net.initial)
                            .map(|median| SLOWEST_DELAYS * median),
                        activity.delay_at(FAR_HAZARD, &net.initial),
                    ]
                })
                .flatten();
            if let Some(&place) = question.one_way_places(subject).first() {
                point.warn(format!(
                    "the place `{}` changes only one way; if it has not settled within the \
                     `horizon`, this is not the long-run value",
                    net.places[place]
                ));
            }
            let given = horizon.map_or(Ok(None), |key| point.optional_number(key))?;
            let length = given.unwrap_or_else(|| delays.fold(f64::MIN_POSITIVE.sqrt(), f64::max));

            average(length, length)?
        }
    };
    let is_complement = matches!(
        output,
        Output::Reliability | Output::Availability | Output::PointAvailability
    );
    if is_complement && found.mean > 0.9 {
        point.warn(
            "`method: rare` keeps the digits of a small chance of failure, and not of a \
             small chance of working"
                .to_owned(),
        );
    }
    Ok(Value::Estimate(Arc::new(if is_complement {
        found.map(|down| 1.0 - down)
    } else {
        found
    })))
}
