//! One run, firing by firing. After a firing, only the activities that read a changed place are
//! looked at again.

use super::agenda::Agenda;
use super::dependencies::Dependencies;
use super::moment::Moment;
use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::math::net::{Delay, Net};
use crate::math::random::Random;
use crate::model::simulation::MAX_EVENTS;
use crate::models::shared::net::Question;

/// The most firings with no time passing between them.
const MAX_AT_ONCE: u64 = 1_000_000;
/// The most firings in a run with no end in time, which may well have no end at all.
const MAX_OPEN_ENDED: u64 = MAX_EVENTS / 10;
/// A wait of more than this many usual gaps between firings is far off, for the agenda.
const FAR_GAPS: f64 = 1000.0;
/// About how many gaps their running mean remembers.
const GAP_MEMORY: f64 = 16.0;

/// The memory that one run leaves to the next.
pub struct State {
    marking: Vec<i32>,
    agenda: Agenda,
    /// Each activity's rate or weight as last seen; 0 while it is not enabled.
    paces: Vec<f64>,
    /// What the agenda's time for each activity leaves over.
    rests: Vec<f64>,
    ready: Vec<Ready>,
    /// The places that a firing writes, with their new tokens.
    changes: Vec<(u32, i32)>,
    /// Room for each activity's number and new pace.
    new_paces: Vec<(usize, f64)>,
}

/// An instantaneous activity that is enabled.
struct Ready {
    priority: usize,
    activity: usize,
}

impl State {
    pub fn new(net: &Net) -> Self {
        let activities = net.activities.len();
        Self {
            marking: net.initial.clone(),
            agenda: Agenda::new(activities),
            paces: vec![0.0; activities],
            rests: vec![0.0; activities],
            ready: Vec::new(),
            changes: Vec::new(),
            new_paces: vec![(0, 0.0); activities],
        }
    }

    #[inline(always)]
    fn schedule(&mut self, activity: usize, now: f64, wait: f64, gap: f64) {
        self.agenda.set(activity, now + wait, wait > FAR_GAPS * gap);
    }
}

/// What a run has gathered since time 0.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    /// The time spent down.
    pub down: f64,
    /// The reward, impulses included.
    pub earned: f64,
}

pub struct Run<'a> {
    question: &'a Question,
    net: &'a Net,
    dependencies: &'a Dependencies,
    state: &'a mut State,
    random: &'a mut Random,
    /// The time of the last firing.
    pub now: Moment,
    /// A running mean of the time between firings.
    gap: f64,
    pub is_up: bool,
    pub reward_rate: f64,
    /// Infinite until there is one.
    pub first_failure: f64,
    /// Up to `now`.
    totals: Totals,
    pub firings: u64,
    firings_before_now: u64,
}

impl<'a> Run<'a> {
    /// A run at time 0, after the instantaneous firings that the initial marking sets off.
    #[inline]
    pub fn start(
        question: &'a Question,
        dependencies: &'a Dependencies,
        state: &'a mut State,
        random: &'a mut Random,
    ) -> Result<Self> {
        let net = &*question.net;
        state.marking.copy_from_slice(&net.initial);
        state.agenda.clear();
        state.paces.fill(0.0);
        state.ready.clear();
        let mut run = Self {
            question,
            net,
            dependencies,
            state,
            random,
            now: Moment::default(),
            gap: 0.0,
            is_up: true,
            reward_rate: 0.0,
            first_failure: f64::INFINITY,
            totals: Totals::default(),
            firings: 0,
            firings_before_now: 0,
        };
        run.review(0..net.activities.len())?;
        run.settle(true)?;
        Ok(run)
    }

    #[inline]
    pub fn marking(&self) -> &[i32] {
        &self.state.marking
    }

    /// Reschedules those of `activities` whose pace has changed. They are all found first, with no
    /// branch on whether each has changed, which could not be predicted.
    #[inline]
    fn review(&mut self, activities: impl Iterator<Item = usize>) -> Result<()> {
        let state = &mut *self.state;
        let mut count = 0;
        for index in activities {
            let pace = self.net.pace(&self.net.activities[index], &state.marking)?;
            state.new_paces[count] = (index, pace);
            count += usize::from(pace != state.paces[index]);
        }
        for position in 0..count {
            let (index, pace) = self.state.new_paces[position];
            self.reschedule(index, pace)?;
        }
        Ok(())
    }

    /// A delay is drawn when its activity becomes enabled, and dropped when it is disabled.
    ///
    /// An exponential delay has no memory, so a change of rate needs no new draw: what is left of
    /// the wait, times old rate / new rate, is exponential at the new rate.
    #[inline(always)]
    fn reschedule(&mut self, index: usize, pace: f64) -> Result<()> {
        let activity = &self.net.activities[index];
        let state = &mut *self.state;
        let now = self.now.time;
        let before = std::mem::replace(&mut state.paces[index], pace);
        let wait = match &activity.delay {
            Delay::Instant { priority, .. } => {
                state.ready.retain(|ready| ready.activity != index);
                if pace > 0.0 {
                    state.ready.push(Ready {
                        priority: *priority,
                        activity: index,
                    });
                }
                return Ok(());
            }
            _ if pace == 0.0 => {
                state.agenda.remove(index);
                return Ok(());
            }
            Delay::Exponential(_)
                if before > 0.0
                    && let Some(due) = state.agenda.due(index) =>
            {
                state.schedule(index, now, (due - now) * before / pace, self.gap);
                return Ok(());
            }
            Delay::Exponential(_) => {
                state.schedule(index, now, self.random.exponential() / pace, self.gap);
                return Ok(());
            }
            Delay::Law(law) => match self.dependencies.fixed[index] {
                Some(delay) => delay,
                None => Moment::exactly(law.sample(self.random)),
            },
            Delay::Density(density) => Moment::meant_by(density.quantile(self.random.uniform())),
            Delay::Varying(constructor, terms) => {
                let law = self
                    .net
                    .varying(activity, *constructor, terms, &state.marking)?;
                if let Lifetime::Fixed(delay) = law {
                    Moment::meant_by(delay)
                } else {
                    Moment::exactly(law.sample(self.random))
                }
            }
        };
        let due = self.now.plus(wait);
        let is_far = wait.time > FAR_GAPS * self.gap;
        state.rests[index] = due.rest;
        state.agenda.set(index, due.time, is_far);
        Ok(())
    }

    /// Returns whether `up` or the reward may have changed.
    #[inline]
    fn fire(&mut self, index: usize) -> Result<bool> {
        let activity = &self.net.activities[index];
        let state = &mut *self.state;
        self.firings += 1;
        if self.firings - self.firings_before_now > MAX_AT_ONCE {
            return Err(self.net.endless_loop(activity, &state.marking));
        }
        let chosen = match &activity.cases[..] {
            [only] if only.probability.constant() == Some(1.0) => Some(only),
            _ => {
                let mut cases = self.net.cases(activity, &state.marking)?;
                let chances = cases.clone().map(|(_, chance)| chance);
                let position = self.random.pick(chances, 1.0);
                cases.nth(position).map(|(case, _)| case)
            }
        };
        if let Some(case) = chosen {
            self.totals.earned += case.impulse.value(&state.marking);
            self.net
                .changes(activity, case, &state.marking, &mut state.changes)?;
        }
        for &(place, tokens) in &state.changes {
            state.marking[place as usize] = tokens;
        }
        // The activity counts as disabled, so that the review starts it afresh if it is not.
        state.paces[index] = 0.0;
        state.agenda.remove(index);
        state.ready.retain(|ready| ready.activity != index);
        let affected = &self.dependencies.after[index];
        self.review(affected.activities.iter().map(|&other| other as usize))?;
        Ok(affected.is_watched)
    }

    /// Fires instantaneous activities until time can pass. Then reads `up` and the reward, if they
    /// may have `changed` before or on the way.
    #[inline]
    fn settle(&mut self, mut changed: bool) -> Result<()> {
        while let Some(highest) = self.state.ready.iter().map(|ready| ready.priority).max() {
            let weights = self.state.ready.iter().map(|ready| {
                if ready.priority == highest {
                    self.state.paces[ready.activity]
                } else {
                    0.0
                }
            });
            let chosen = if self.state.ready.len() == 1 {
                0
            } else {
                self.random.pick(weights.clone(), weights.sum())
            };
            changed |= self.fire(self.state.ready[chosen].activity)?;
        }
        if changed {
            self.is_up = self.question.up.holds(&self.state.marking);
            self.reward_rate = self.question.reward.value(&self.state.marking);
            if !self.is_up {
                self.first_failure = self.first_failure.min(self.now.time);
            }
        }
        Ok(())
    }

    /// Plays the next timed firing if it is due by `until`, and returns whether it is.
    #[inline]
    pub fn step(&mut self, until: f64) -> Result<bool> {
        let (time, activity) = match self.state.agenda.next() {
            Some((time, activity)) if time <= until && time.is_finite() => (time, activity),
            _ => return Ok(false),
        };
        let limit = if until.is_finite() {
            MAX_EVENTS
        } else {
            MAX_OPEN_ENDED
        };
        if self.firings > limit {
            return Err(
                unfinished!("a run has not ended after {} firings", self.firings)
                    .hint("give a finite or shorter `time`, or use `method: exact`"),
            );
        }
        if time > self.now.time {
            self.totals = self.totals_at(time);
            self.gap += (time - self.now.time - self.gap) / GAP_MEMORY;
            self.now = Moment {
                time,
                rest: self.state.rests[activity],
            };
            self.firings_before_now = self.firings;
        }
        let changed = self.fire(activity)?;
        self.settle(changed)?;
        Ok(true)
    }

    /// The totals by `time`, if nothing fires before.
    #[inline]
    fn totals_at(&self, time: f64) -> Totals {
        let elapsed = time - self.now.time;
        let down = if self.is_up { 0.0 } else { elapsed };
        // A rate of 0 earns nothing even in an infinite time.
        let earned = if self.reward_rate == 0.0 {
            0.0
        } else {
            self.reward_rate * elapsed
        };
        Totals {
            down: self.totals.down + down,
            earned: self.totals.earned + earned,
        }
    }

    /// Plays all that is due by `until`, and returns the totals by then.
    #[inline]
    pub fn advance(&mut self, until: f64) -> Result<Totals> {
        while self.step(until)? {}
        Ok(self.totals_at(until))
    }
}
