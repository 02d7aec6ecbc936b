//! The exact measures of a net in which at most one fixed delay runs at a time.

use super::explorer::{Explorer, Sort};
use crate::error::{Result, abridged};
use crate::fingerprint::Fingerprint;
use crate::math::chain::space::{Changes, END_OF_ROW, System};
use crate::math::chain::timed::{Gathered, Renewal, Rewards, Timed, Way};
use crate::math::chain::{Gather, complement, indicator};
use crate::math::lifetime::Lifetime;
use crate::model::simulation::observation_times;
use crate::model::work::sized;
use crate::model::{Accuracy, Arguments, Common, Fields};
use crate::models::shared::state_based::{Dependability, Solving, signed};
use serde::Serialize;
use std::sync::Arc;

/// Rounding adds up over the cells of a finite time, and over the starts of the long run.
const LEAST_ERROR: f64 = 1e-8;

/// A net as a system with a row for each [`Way`].
pub struct WithTimers<'a>(pub &'a Explorer<'a>);

pub struct Timer {
    pub activity: usize,
    /// If it starts in this marking.
    pub delay: f64,
}

impl WithTimers<'_> {
    /// The fixed delay that runs in a marking.
    pub fn timer(&self, marking: &[i32]) -> Result<Option<Timer>> {
        let (explorer, net) = (self.0, self.0.net);
        let mut found: Option<Timer> = None;
        if !explorer.goes_on(marking) {
            return Ok(None);
        }
        explorer.each(Sort::Fixed, marking, None, |number, copies| {
            let activity = &net.activities[number];
            if !activity.is_enabled(marking) {
                return Ok(());
            }
            let delay = match net.law(activity, marking)?.as_deref().map(Lifetime::plain) {
                Some(Lifetime::Fixed(0.0)) => {
                    return Err(net
                        .fault(activity, marking, "has a delay of 0".to_owned())
                        .hint("leave `delay` out, to make it instantaneous"));
                }
                Some(&Lifetime::Fixed(delay)) if delay.is_finite() => delay,
                _ => return Ok(()),
            };
            let twin = || {
                let submodel = net
                    .submodels
                    .iter()
                    .find(|submodel| submodel.copy_with(number).is_some())?;
                let mut twins = (number..net.activities.len())
                    .step_by(submodel.activities)
                    .skip(1);
                twins.find(|&twin| net.activities[twin].is_enabled(marking))
            };
            let other = found
                .replace(Timer {
                    activity: number,
                    delay,
                })
                .map(|timer| timer.activity);
            let Some(other) = other.or_else(|| (copies > 1.0).then(twin)?) else {
                return Ok(());
            };
            let [first, second] =
                [other.min(number), other.max(number)].map(|own| &net.activities[own].name);
            Err(invalid!(
                "an exact solution allows one fixed delay at a time, and those of `{first}` \
                 and `{second}` both run"
            )
            .at(&activity.place)
            .during(format!(
                "the marking ({})",
                abridged(&net.describe(marking))
            ))
            .hint("use `method: simulation`, or `method: rare` for a small probability"))
        })?;
        Ok(found)
    }

    /// The mean impulse if the delay ends in this marking.
    pub fn impulse(&self, marking: &[i32], changes: &mut Vec<(u32, i32)>) -> Result<f64> {
        let fire = |timer: Timer| {
            self.0.fire(
                &self.0.net.activities[timer.activity],
                1.0,
                marking,
                None,
                changes,
                &mut |_, _, _| {},
            )
        };
        self.timer(marking)?.map_or(Ok(0.0), fire)
    }
}

impl System for WithTimers<'_> {
    type Scratch = Vec<(u32, i32)>;
    const HAS_ROWS: bool = true;

    fn successors(
        &self,
        marking: &[i32],
        changes: &mut Self::Scratch,
        emit: &mut impl FnMut(&Changes, f64),
    ) -> Result<()> {
        let explorer = self.0;
        let running = self.timer(marking)?.map(|timer| timer.activity);
        for way in Way::ALL {
            let mut own = |changes: &Changes, weight, keeps| {
                if keeps == (way == Way::Keeps) {
                    emit(changes, weight);
                }
            };
            match (way, running) {
                (Way::Fires, Some(activity)) => {
                    _ = explorer.fire(
                        &explorer.net.activities[activity],
                        1.0,
                        marking,
                        None,
                        changes,
                        &mut own,
                    )?
                }
                (Way::Keeps, Some(_)) | (Way::Resets, _) if explorer.goes_on(marking) => {
                    _ = explorer.transitions(marking, running, changes, &mut own)?
                }
                _ => {}
            }
            emit(&[], END_OF_ROW);
        }
        Ok(())
    }
}

/// A process, and what tells it from others in shared work.
pub struct Regenerating<'a> {
    timed: &'a Timed,
    renewal: Arc<Renewal>,
    key: Fingerprint,
    point: &'a dyn Arguments,
}

impl<'a> Regenerating<'a> {
    pub fn new(timed: &'a Timed, key: Fingerprint, point: &'a dyn Arguments) -> Result<Self> {
        point.state_accuracy(Accuracy::relative(timed.tolerance.max(LEAST_ERROR)));
        let renewal = point
            .work()
            .shared(key, || sized(Renewal::of(timed)?, Renewal::bytes))?;
        Ok(Self {
            timed,
            renewal,
            key,
            point,
        })
    }

    fn solving(&self) -> Solving<'_> {
        Solving::new(&self.renewal.chain, self.key, self.point)
    }

    /// The mean reward rate at `time`, or the total until then. `what` names the rewards.
    pub fn reward(
        &self,
        time: f64,
        gather: Gather,
        what: impl Serialize,
        rewards: Rewards,
    ) -> Result<f64> {
        let Self {
            timed,
            renewal,
            point,
            ..
        } = self;
        if time.is_infinite() {
            let mut rates = signed(rewards.rates, |rates, _| renewal.of_rates(timed, &rates))?;
            rates
                .iter_mut()
                .zip(renewal.of_impulses(rewards.impulses))
                .for_each(|(rate, more)| *rate += more);
            return self.solving().reward(gather, what, || Ok(rates));
        }
        let (times, position) = observation_times(*point, time);
        let gather_all = || {
            sized(timed.gather(renewal, rewards, &times, time)?, |values| {
                size_of_val(&values[..])
            })
        };
        // The error, or the want of a value, may be that of a later time.
        let shared = point
            .work()
            .shared((self.key, what, &times), gather_all)
            .ok();
        let Gathered { at, total } = match shared.and_then(|values| values.get(position).copied()) {
            Some(value) => value,
            None => timed.gather(renewal, rewards, &[time], time)?[0],
        };
        Ok(if gather == Gather::At { at } else { total })
    }

    /// The share of `up` or of its complement, whichever is the smaller, keeps its digits.
    fn share(
        &self,
        is_average: bool,
        wants_down: bool,
        what: impl Serialize,
        up: &[bool],
    ) -> Result<f64> {
        let time = self.point.number(Common::Time)?;
        let is_average = is_average && time > 0.0 && time.is_finite();
        let of = |is_down: bool| {
            let rates = indicator(&if is_down { complement(up) } else { up.to_vec() });
            let rewards = Rewards {
                rates: &rates,
                impulses: &vec![0.0; up.len()],
            };
            let value = self.reward(
                time,
                if is_average {
                    Gather::Total
                } else {
                    Gather::At
                },
                (is_down, &what),
                rewards,
            );
            value.map(|value| (if is_average { value / time } else { value }).clamp(0.0, 1.0))
        };
        let down = of(true)?;
        Ok(match (wants_down, down <= 0.5) {
            (true, _) => down,
            (false, true) => 1.0 - down,
            (false, false) => of(false)?,
        })
    }
}

/// One of the measures that follow from which states are `up`. `what` names that set.
pub fn dependability(
    timed: &Timed,
    key: Fingerprint,
    measure: Dependability,
    what: impl Serialize,
    up: &[bool],
    point: &dyn Arguments,
) -> Result<f64> {
    use Dependability::{Mttf, PointAvailability, Unavailability, Unreliability};
    let wants_down = matches!(measure, Unreliability | Unavailability);
    if !measure.ends_at_failure() {
        return Regenerating::new(timed, key, point)?.share(
            measure != PointAvailability,
            wants_down,
            what,
            up,
        );
    }
    let stopped = timed.stopped(&complement(up));
    let process = Regenerating::new(&stopped, Fingerprint::of((key, "stopped", &what)), point)?;
    if measure == Mttf || point.number(Common::Time)?.is_infinite() {
        let at_starts = || {
            Ok(process
                .renewal
                .starts
                .iter()
                .map(|&state| up[state as usize])
                .collect())
        };
        return process.solving().dependability(measure, (), at_starts);
    }
    process.share(false, wants_down, (), up)
}
