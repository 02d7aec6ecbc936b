//! Any net, firing by firing. After a firing, only the activities that read a changed place are looked at again.

use super::Question;
use super::agenda::Agenda;
use super::influence::are_deterministic;
use super::moment::Moment;
use crate::error::Result;
use crate::expr::Value;
use crate::math::chain::Gather;
use crate::math::estimate::Support;
use crate::math::lifetime::Lifetime;
use crate::math::net::{Delay, Net};
use crate::math::random::Random;
use crate::math::term::Span;
use crate::model::simulation::{self, MAX_EVENTS, Simulator};
use crate::model::words::{AVAILABILITY, UNAVAILABILITY};
use crate::model::{Arguments, Common, Fields, ParameterId};
use crate::models::shared::state_based::{
    Dependability, POINT_AVAILABILITY, REWARD_AT, StateMeasure,
};
use serde::Serialize;
use std::sync::Arc;

/// The most firings with no time passing between them.
const MAX_AT_ONCE: u64 = 1_000_000;
/// The firings that a long run averages over, unless a horizon is given.
const LONG_RUN: u64 = 10_000;
/// A measure that runs can estimate.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Reliability,
    Unreliability,
    Availability,
    Unavailability,
    PointAvailability,
    RewardAt,
    RewardTotal,
    Mttf,
}

/// What a run reports at each finite time, in the order of [`Output`].
const OUTPUTS: [(Output, Support); 7] = [
    (Output::Reliability, Support::Event),
    (Output::Unreliability, Support::Event),
    (Output::Availability, Support::Share),
    (Output::Unavailability, Support::Share),
    (Output::PointAvailability, Support::Event),
    (Output::RewardAt, Support::Any),
    (Output::RewardTotal, Support::Any),
];

impl Output {
    pub fn of(measure: StateMeasure) -> Option<Self> {
        Some(match measure {
            StateMeasure::Dependability(Dependability::Reliability) => Self::Reliability,
            StateMeasure::Dependability(Dependability::Unreliability) => Self::Unreliability,
            StateMeasure::Dependability(Dependability::Availability) => Self::Availability,
            StateMeasure::Dependability(Dependability::Unavailability) => Self::Unavailability,
            StateMeasure::Dependability(Dependability::PointAvailability) => {
                Self::PointAvailability
            }
            StateMeasure::Dependability(Dependability::Mttf) => Self::Mttf,
            StateMeasure::Reward(Gather::At) => Self::RewardAt,
            StateMeasure::Reward(Gather::Total) => Self::RewardTotal,
            StateMeasure::States | StateMeasure::Transitions | StateMeasure::Distribution => {
                return None;
            }
        })
    }
}

/// What a run reports under [`Watch::FirstFailure`], in order.
enum OfFirstFailure {
    Time,
    Happens,
    NeverHappens,
}

/// What a run reports under [`Watch::LongRun`], in order.
enum OfLongRun {
    Up,
    Down,
    Reward,
    DownDrift,
    RewardDrift,
}

#[derive(Serialize)]
enum Watch {
    /// `OUTPUTS` at each time.
    At(Vec<f64>),
    /// The shares up and down and the mean reward over a horizon, and how much the first and the last drift within it.
    LongRun(f64),
    /// The time of the first failure, whether there is one, and whether there is none.
    FirstFailure,
    /// The reward gathered until nothing can fire any more.
    End,
}

/// What a firing can affect.
struct Dependencies {
    /// For each activity: those to look at again, and whether `up` and the reward must be.
    after: Vec<(Vec<u32>, bool)>,
    /// Each activity's delay, if it is fixed.
    fixed: Vec<Option<Moment>>,
}

#[derive(Serialize)]
struct Experiment<'a> {
    question: &'a Question,
    watch: Watch,
    #[serde(skip)]
    dependencies: Arc<Dependencies>,
}

fn dependencies(
    Question {
        net, up, reward, ..
    }: &Question,
) -> Dependencies {
    let (mut readers, mut watched) = (
        vec![Vec::new(); net.places.len()],
        vec![false; net.places.len()],
    );
    net.activities
        .iter()
        .zip(0u32..)
        .for_each(|(activity, index)| activity.reads(&mut |place| readers[place].push(index)));
    [up, reward]
        .into_iter()
        .for_each(|term| term.variables(&mut |place| watched[place] = true));
    let after = net.activities.iter().zip(0u32..).map(|(activity, index)| {
        let written = || {
            activity
                .cases
                .iter()
                .flat_map(|case| &case.effects)
                .map(|effect| effect.0)
        };
        let affected: std::collections::BTreeSet<u32> = written()
            .flat_map(|place| readers[place].iter().copied())
            .chain([index])
            .collect();
        (
            affected.into_iter().collect(),
            written().any(|place| watched[place]),
        )
    });
    let fixed = net.activities.iter().map(|activity| match &activity.delay {
        Delay::Law(law) if let Lifetime::Fixed(delay) = law.plain() => {
            Some(Moment::meant_by(*delay))
        }
        _ => None,
    });
    Dependencies {
        after: after.collect(),
        fixed: fixed.collect(),
    }
}

pub fn measure(
    question: &Question,
    output: Output,
    horizon: Option<ParameterId>,
    point: &dyn Arguments,
) -> Result<Value> {
    let dependencies = point.work().shared(question, || {
        Ok((dependencies(question), 100 * question.net.activities.len()))
    })?;
    let experiment = |watch| Experiment {
        question,
        watch,
        dependencies: dependencies.clone(),
    };
    let time = if output == Output::Mttf {
        f64::INFINITY
    } else {
        point.number(Common::Time)?
    };
    let (watch, position) = match output {
        Output::RewardAt if time.is_finite() && question.net.has_impulses() => {
            return Err(
                invalid!("at one instant, the rate of impulses cannot be simulated")
                    .hint("use `reward_total`, `time: inf`, or `method: exact`"),
            );
        }
        _ if time.is_finite() => {
            let (times, position) = simulation::observation_times(point, time);
            (Watch::At(times), OUTPUTS.len() * position + output as usize)
        }
        Output::Mttf => (Watch::FirstFailure, OfFirstFailure::Time as usize),
        Output::Unreliability => (Watch::FirstFailure, OfFirstFailure::Happens as usize),
        Output::Reliability => (Watch::FirstFailure, OfFirstFailure::NeverHappens as usize),
        Output::RewardTotal => (Watch::End, 0),
        Output::Availability
        | Output::Unavailability
        | Output::PointAvailability
        | Output::RewardAt => {
            return long_run(experiment, output, horizon, point);
        }
    };
    simulation::estimate(point, &experiment(watch), position)
}

/// A share or a reward rate in the long run, with a warning wherever the horizon looks too short for it.
fn long_run<'a>(
    experiment: impl Fn(Watch) -> Experiment<'a>,
    output: Output,
    horizon: Option<ParameterId>,
    point: &dyn Arguments,
) -> Result<Value> {
    let (measure, wanted, drift) = match output {
        Output::RewardAt => (REWARD_AT, OfLongRun::Reward, OfLongRun::RewardDrift),
        Output::Unavailability => (UNAVAILABILITY, OfLongRun::Down, OfLongRun::DownDrift),
        Output::PointAvailability => (POINT_AVAILABILITY, OfLongRun::Up, OfLongRun::DownDrift),
        _ => (AVAILABILITY, OfLongRun::Up, OfLongRun::DownDrift),
    };
    let pilot = experiment(Watch::End);
    let chosen = horizon.map_or(Ok(None), |key| point.optional_number(key))?;
    let horizon = match chosen {
        Some(horizon) => horizon,
        None => pilot.pilot(point.work().seed)?,
    };
    let is_reward = output == Output::RewardAt;
    warn_of_slow_activity(pilot.question, is_reward, horizon, point);
    pilot.warn_of_build_up(is_reward, horizon, point)?;
    let runs = experiment(Watch::LongRun(horizon));
    let drift = simulation::rough_estimate(point, &runs, drift as usize)?;
    if matches!(&drift, Value::Estimate(drift) if drift.mean.abs() > drift.high - drift.low) {
        point.warn(format!(
            "`{}` still drifts within a horizon of {}, so it is not yet the long-run value; give a longer `horizon`",
            measure.name,
            crate::number::brief(horizon, 3)
        ));
    }
    simulation::estimate(point, &runs, wanted as usize)
}

/// Warns if something that bears on the answer takes longer than a long run's warm-up.
fn warn_of_slow_activity(
    question: &Question,
    is_reward: bool,
    horizon: f64,
    point: &dyn Arguments,
) {
    let activities = question.influences(
        if is_reward {
            &question.reward
        } else {
            &question.up
        },
        is_reward,
    );
    let delays = activities.iter().filter_map(|activity| {
        Some((activity.usual_delay(&question.net.initial)?, &activity.name))
    });
    if let Some((delay, name)) = delays
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|&(delay, _)| delay > 0.2 * horizon)
    {
        let [delay, horizon, enough] =
            [delay, horizon, 20.0 * delay].map(|time| crate::number::brief(time, 2));
        point.warn(format!(
            "the activity `{name}` takes about {delay}, and a run averages over only {horizon}, so this may not be the \
             long-run value; give a `horizon` of {enough} or more"
        ));
    }
}

pub struct State {
    marking: Vec<i32>,
    agenda: Agenda,
    /// Each activity's rate or weight as last seen; 0 while it is not enabled.
    paces: Vec<f64>,
    /// What the agenda's time for each activity leaves over.
    rests: Vec<f64>,
    /// The enabled instantaneous activities, with their priorities.
    ready: Vec<(usize, usize)>,
    changes: Vec<(u32, i32)>,
    new_paces: Vec<(usize, f64)>,
}

impl State {
    #[inline(always)]
    fn schedule(&mut self, activity: usize, now: f64, wait: f64, gap: f64) {
        self.agenda.set(activity, now + wait, wait > 1000.0 * gap);
    }
}

struct Run<'a> {
    experiment: &'a Experiment<'a>,
    net: &'a Net,
    state: &'a mut State,
    random: &'a mut Random,
    now: f64,
    /// What `now` leaves over.
    rest: f64,
    /// A running mean of the time between firings.
    gap: f64,
    is_up: bool,
    reward_rate: f64,
    first_failure: f64,
    down: f64,
    earned: f64,
    firings: u64,
    firings_before_now: u64,
}

impl<'a> Run<'a> {
    fn start(
        experiment: &'a Experiment,
        state: &'a mut State,
        random: &'a mut Random,
    ) -> Result<Self> {
        let net = &*experiment.question.net;
        state.marking.copy_from_slice(&net.initial);
        state.agenda.clear();
        state.paces.fill(0.0);
        state.ready.clear();
        let (first_failure, gap) = (f64::INFINITY, 0.0);
        let mut run = Self {
            experiment,
            net,
            state,
            random,
            now: 0.0,
            rest: 0.0,
            gap,
            is_up: true,
            reward_rate: 0.0,
            first_failure,
            down: 0.0,
            earned: 0.0,
            firings: 0,
            firings_before_now: 0,
        };
        run.review(0..net.activities.len())?;
        run.settle(true).map(|()| run)
    }

    /// Finds the changed paces first, with no branch on whether each has changed, which could not be predicted.
    #[inline]
    fn review(&mut self, activities: impl Iterator<Item = usize>) -> Result<()> {
        let (state, mut count) = (&mut *self.state, 0);
        for index in activities {
            let pace = self.net.pace(&self.net.activities[index], &state.marking)?;
            state.new_paces[count] = (index, pace);
            count += usize::from(pace != state.paces[index]);
        }
        (0..count).try_for_each(|position| self.reschedule(self.state.new_paces[position]))
    }

    /// A delay is drawn when its activity becomes enabled, and dropped when it is disabled.
    #[inline(always)]
    fn reschedule(&mut self, (index, pace): (usize, f64)) -> Result<()> {
        let (activity, state) = (&self.net.activities[index], &mut *self.state);
        let before = std::mem::replace(&mut state.paces[index], pace);
        let random = |time: f64| Moment { time, rest: 0.0 };
        let wait = match &activity.delay {
            Delay::Instant { priority, .. } => {
                state.ready.retain(|ready| ready.1 != index);
                state
                    .ready
                    .extend((pace > 0.0).then_some((*priority, index)));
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
                state.schedule(index, self.now, (due - self.now) * before / pace, self.gap);
                return Ok(());
            }
            Delay::Exponential(_) => {
                state.schedule(index, self.now, self.random.exponential() / pace, self.gap);
                return Ok(());
            }
            Delay::Law(law) => self.experiment.dependencies.fixed[index]
                .unwrap_or_else(|| random(law.sample(self.random))),
            Delay::Density(density) => Moment::meant_by(density.quantile(self.random.uniform())),
            Delay::Varying(constructor, terms) => {
                let numbers: smallvec::SmallVec<[f64; 2]> = terms
                    .iter()
                    .map(|term| term.value(&state.marking))
                    .collect();
                let law = constructor.build(&numbers).map_err(|error| {
                    self.net.fault(
                        activity,
                        &state.marking,
                        format!("has no delay: {}", error.message()),
                    )
                })?;
                if let Lifetime::Fixed(delay) = law {
                    Moment::meant_by(delay)
                } else {
                    random(law.sample(self.random))
                }
            }
        };
        let due = Moment {
            time: self.now,
            rest: self.rest,
        }
        .plus(wait);
        state.rests[index] = due.rest;
        state
            .agenda
            .set(index, due.time, wait.time > 1000.0 * self.gap);
        Ok(())
    }

    /// Returns whether `up` or the reward may have changed.
    #[inline]
    fn fire(&mut self, index: usize) -> Result<bool> {
        let (activity, state) = (&self.net.activities[index], &mut *self.state);
        self.firings += 1;
        if self.firings - self.firings_before_now > MAX_AT_ONCE {
            return Err(self.net.fault(
                activity,
                &state.marking,
                "is in an endless loop of instantaneous activities".to_owned(),
            ));
        }
        let chosen = match &activity.cases[..] {
            [only] if only.probability.constant() == Some(1.0) => Some(only),
            _ => {
                let mut cases = self.net.cases(activity, &state.marking)?;
                cases
                    .nth(self.random.pick(cases.clone().map(|case| case.1), 1.0))
                    .map(|case| case.0)
            }
        };
        if let Some(case) = chosen {
            self.earned += case.impulse.value(&state.marking);
            self.net
                .changes(activity, case, &state.marking, &mut state.changes)?;
        }
        state
            .changes
            .iter()
            .for_each(|&(place, tokens)| state.marking[place as usize] = tokens);
        state.paces[index] = 0.0;
        state.agenda.remove(index);
        state.ready.retain(|ready| ready.1 != index);
        let (affected, watched) = &self.experiment.dependencies.after[index];
        self.review(affected.iter().map(|&other| other as usize))
            .map(|()| *watched)
    }

    /// Fires instantaneous activities until time can pass, and then looks at the marking.
    #[inline]
    fn settle(&mut self, mut changed: bool) -> Result<()> {
        while let Some(highest) = self.state.ready.iter().map(|ready| ready.0).max() {
            let weights = self.state.ready.iter().map(|&(priority, index)| {
                if priority == highest {
                    self.state.paces[index]
                } else {
                    0.0
                }
            });
            let chosen = if self.state.ready.len() == 1 {
                0
            } else {
                self.random.pick(weights.clone(), weights.sum())
            };
            changed |= self.fire(self.state.ready[chosen].1)?;
        }
        if changed {
            let question = self.experiment.question;
            (self.is_up, self.reward_rate) = (
                question.up.holds(&self.state.marking),
                question.reward.value(&self.state.marking),
            );
            if !self.is_up {
                self.first_failure = self.first_failure.min(self.now);
            }
        }
        Ok(())
    }

    /// Plays the next timed firing, if it is due by `until`.
    #[inline]
    fn step(&mut self, until: f64) -> Result<bool> {
        let Some((time, activity)) = self
            .state
            .agenda
            .next()
            .filter(|next| next.0 <= until && next.0.is_finite())
        else {
            return Ok(false);
        };
        if self.firings > MAX_EVENTS / if until.is_finite() { 1 } else { 10 } {
            return Err(
                unfinished!("a run has not ended after {} firings", self.firings)
                    .hint("give a finite or shorter `time`, or use `method: exact`"),
            );
        }
        if time > self.now {
            [self.down, self.earned] = self.totals(time);
            self.rest = self.state.rests[activity];
            (self.gap, self.now, self.firings_before_now) = (
                self.gap + (time - self.now - self.gap) / 16.0,
                time,
                self.firings,
            );
        }
        self.fire(activity)
            .and_then(|changed| self.settle(changed))
            .map(|()| true)
    }

    /// The time spent down and the reward earned by `time`, if nothing fires before.
    #[inline]
    fn totals(&self, time: f64) -> [f64; 2] {
        [
            self.down + if self.is_up { 0.0 } else { time - self.now },
            self.earned
                + if self.reward_rate == 0.0 {
                    0.0
                } else {
                    self.reward_rate * (time - self.now)
                },
        ]
    }

    fn advance(&mut self, until: f64) -> Result<[f64; 2]> {
        while self.step(until)? {}
        Ok(self.totals(until))
    }
}

impl Experiment<'_> {
    /// The time that `LONG_RUN` firings take in a run of its own. A net that dies sooner gets a horizon far beyond that.
    fn pilot(&self, seed: u64) -> Result<f64> {
        let (mut state, mut random) = (self.scratch(), Random::new(seed, u64::MAX));
        let mut run = Run::start(self, &mut state, &mut random)?;
        while run.firings < LONG_RUN && run.step(f64::INFINITY)? {}
        Ok(if run.firings < LONG_RUN {
            1e4 * run.now
        } else {
            run.now
        }
        .max(f64::MIN_POSITIVE.sqrt()))
    }

    /// Warns if a place that bears on the answer can only fill, or only drain, and still does so late in a run.
    fn warn_of_build_up(&self, is_reward: bool, horizon: f64, point: &dyn Arguments) -> Result<()> {
        let places = self.question.one_way_places(is_reward);
        if places.is_empty() {
            return Ok(());
        }
        let (mut state, mut random) = (self.scratch(), Random::new(point.work().seed, u64::MAX));
        let mut run = Run::start(self, &mut state, &mut random)?;
        run.advance(0.7 * horizon)?;
        let midway = run.state.marking.clone();
        run.advance(1.2 * horizon)?;
        if let Some(&place) = places
            .iter()
            .find(|&&place| run.state.marking[place] != midway[place])
        {
            point.warn(format!(
                "the place `{}` changes only one way, and has not settled within a horizon of {}, so this may not be \
                 the long-run value; give a longer `horizon`",
                self.question.net.places[place],
                crate::number::brief(horizon, 3)
            ));
        }
        Ok(())
    }
}

impl Simulator for Experiment<'_> {
    type Scratch = State;

    fn outputs(&self) -> Vec<Support> {
        match &self.watch {
            Watch::At(times) => OUTPUTS.map(|output| output.1).repeat(times.len()),
            Watch::LongRun(_) => vec![
                Support::Share,
                Support::Share,
                Support::Any,
                Support::Any,
                Support::Any,
            ],
            Watch::FirstFailure => vec![Support::NonNegative, Support::Event, Support::Event],
            Watch::End => vec![Support::Any],
        }
    }

    fn possible(&self, output: usize, seen: f64) -> Span {
        let (measure, time) = match &self.watch {
            Watch::At(times) => (
                OUTPUTS[output % OUTPUTS.len()].0,
                times[output / OUTPUTS.len()],
            ),
            Watch::LongRun(_) => (
                [
                    Output::Availability,
                    Output::Unavailability,
                    Output::RewardAt,
                ][output.min(2)],
                f64::INFINITY,
            ),
            Watch::FirstFailure => (Output::Mttf, f64::INFINITY),
            Watch::End => (Output::RewardTotal, f64::INFINITY),
        };
        let (question, is_reward) = (
            self.question,
            matches!(measure, Output::RewardAt | Output::RewardTotal),
        );
        let influences = question.influences(
            if is_reward {
                &question.reward
            } else {
                &question.up
            },
            is_reward,
        );
        match measure {
            _ if are_deterministic(&influences, time) || !simulation::uses_chance(self) => {
                Span::exactly(seen)
            }
            Output::RewardAt => question.reward_span(),
            Output::RewardTotal if question.net.has_impulses() => {
                question.reward_span().times(Span {
                    low: 0.0,
                    high: f64::INFINITY,
                })
            }
            Output::RewardTotal => question.reward_span().times(Span::exactly(time)),
            _ => self.outputs()[output].span(),
        }
    }

    fn scratch(&self) -> State {
        let net = &self.question.net;
        State {
            marking: net.initial.clone(),
            agenda: Agenda::new(net.activities.len()),
            paces: vec![0.0; net.activities.len()],
            rests: vec![0.0; net.activities.len()],
            ready: Vec::new(),
            changes: Vec::new(),
            new_paces: vec![(0, 0.0); net.activities.len()],
        }
    }

    fn run(&self, state: &mut State, random: &mut Random, outputs: &mut [f64]) -> Result<u64> {
        let mut run = Run::start(self, state, random)?;
        match self.watch {
            Watch::At(ref times) => {
                for (&time, outputs) in times.iter().zip(outputs.chunks_mut(OUTPUTS.len())) {
                    let [down, earned] = run.advance(time)?;
                    let (failed, down) = (
                        f64::from(run.first_failure.is_finite()),
                        if time > 0.0 {
                            (down / time).min(1.0)
                        } else {
                            f64::from(!run.is_up)
                        },
                    );
                    outputs.copy_from_slice(&[
                        1.0 - failed,
                        failed,
                        1.0 - down,
                        down,
                        f64::from(run.is_up),
                        run.reward_rate,
                        earned,
                    ]);
                }
            }
            Watch::LongRun(horizon) => {
                let [start, middle, end] = [
                    run.advance(0.2 * horizon)?,
                    run.advance(0.7 * horizon)?,
                    run.advance(1.2 * horizon)?,
                ];
                let [down, reward] = [0, 1].map(|i| (end[i] - start[i]) / horizon);
                let drift = [0, 1].map(|i| {
                    Some((end[i] - 2.0 * middle[i] + start[i]) / horizon)
                        .filter(|drift| drift.abs() > 1e-12 * (end[i] / horizon).abs())
                        .unwrap_or(0.0)
                });
                outputs.copy_from_slice(&[
                    1.0 - down.min(1.0),
                    down.min(1.0),
                    reward,
                    drift[0],
                    drift[1],
                ]);
            }
            Watch::FirstFailure => {
                while run.first_failure.is_infinite() && run.step(f64::INFINITY)? {}
                outputs.copy_from_slice(&[
                    run.first_failure,
                    f64::from(run.first_failure.is_finite()),
                    f64::from(run.first_failure.is_infinite()),
                ]);
            }
            Watch::End => outputs[0] = run.advance(f64::INFINITY)?[1],
        }
        Ok(run.firings)
    }
}
