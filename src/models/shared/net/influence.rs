//! What a net's form tells about a question, before any run: which activities matter, and what a run could report.

use super::Question;
use crate::math::lifetime::Lifetime;
use crate::math::net::{Activity, Delay, Effect};
use crate::math::term::{Span, Term};

impl Question {
    /// The activities that can bear on the terms `watched`, and with `impulses` on those too.
    pub fn influences(&self, watched: &Term, impulses: bool) -> Vec<&Activity> {
        let net = &self.net;
        let mut writers = vec![Vec::new(); net.places.len()];
        for (index, activity) in net.activities.iter().enumerate() {
            activity
                .cases
                .iter()
                .flat_map(|case| &case.effects)
                .for_each(|(place, _)| writers[*place].push(index));
        }
        let earns = |&index: &usize| {
            net.activities[index]
                .cases
                .iter()
                .any(|case| case.impulse != Term::Constant(0.0))
        };
        let mut pending: Vec<_> = (0..net.activities.len())
            .filter(|index| impulses && earns(index))
            .collect();
        watched.variables(&mut |place| pending.append(&mut writers[place]));
        let mut matters = vec![false; net.activities.len()];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut matters[index], true) {
                net.activities[index]
                    .reads_at_all(&mut |place| pending.append(&mut writers[place]));
            }
        }
        net.activities
            .iter()
            .zip(matters)
            .filter_map(|(activity, matters)| matters.then_some(activity))
            .collect()
    }

    /// The places that bear on `up` or on the reward, and that only ever gain tokens or only ever lose them.
    pub fn one_way_places(&self, is_reward: bool) -> Vec<usize> {
        let (watched, count) = (
            if is_reward { &self.reward } else { &self.up },
            self.net.places.len(),
        );
        let (mut matters, mut gains, mut loses) =
            (vec![false; count], vec![false; count], vec![false; count]);
        watched.variables(&mut |place| matters[place] = true);
        for activity in self.influences(watched, is_reward) {
            activity.reads_at_all(&mut |place| matters[place] = true);
            for (place, effect) in activity.cases.iter().flat_map(|case| &case.effects) {
                gains[*place] |= !matches!(effect, Effect::Add(..=0));
                loses[*place] |= !matches!(effect, Effect::Add(0..));
            }
        }
        (0..count)
            .filter(|&place| matters[place] && gains[place] != loses[place])
            .collect()
    }

    /// Bounds on each place's tokens: the initial total, if no firing adds to it.
    fn tokens(&self) -> Span {
        let growth = |effects: &[(usize, Effect)]| -> Option<i64> {
            effects
                .iter()
                .map(|(_, effect)| {
                    if let Effect::Add(more) = effect {
                        Some(i64::from(*more))
                    } else {
                        None
                    }
                })
                .sum()
        };
        let mut cases = self
            .net
            .activities
            .iter()
            .flat_map(|activity| &activity.cases);
        let is_conserved =
            cases.all(|case| growth(&case.effects).is_some_and(|growth| growth <= 0));
        Span {
            low: 0.0,
            high: if is_conserved {
                self.net.initial.iter().map(|&x| f64::from(x)).sum()
            } else {
                f64::INFINITY
            },
        }
    }

    /// Bounds on the reward for each unit of time, impulses included.
    pub fn reward_span(&self) -> Span {
        let tokens = self.tokens();
        let mut span = self.reward.span(&|_| tokens);
        for case in self
            .net
            .activities
            .iter()
            .flat_map(|activity| &activity.cases)
        {
            let impulse = case.impulse.span(&|_| tokens);
            span.low = if impulse.low < 0.0 {
                f64::NEG_INFINITY
            } else {
                span.low
            };
            span.high = if impulse.high > 0.0 {
                f64::INFINITY
            } else {
                span.high
            };
        }
        span
    }
}

/// Whether chance plays no part in what these activities do up to `time`.
pub fn are_deterministic(activities: &[&Activity], time: f64) -> bool {
    let is_instant = |activity: &&&Activity| matches!(activity.delay, Delay::Instant { .. });
    let is_certain = |activity: &&Activity| match &activity.delay {
        Delay::Instant { .. } => activity.cases.len() == 1,
        Delay::Law(law) if let Lifetime::Fixed(delay) = law.plain() => {
            activity.cases.len() == 1 || *delay > time
        }
        Delay::Law(law) => law.survival(time).no == 0.0,
        Delay::Exponential(rate) => time == 0.0 || rate.constant() == Some(0.0),
        Delay::Varying(..) | Delay::Density(_) => false,
    };
    activities.iter().filter(is_instant).count() <= 1 && activities.iter().all(is_certain)
}

impl Activity {
    /// The median of the delay, in the `initial` marking or else with one token everywhere.
    pub fn usual_delay(&self, initial: &[i32]) -> Option<f64> {
        let in_marking = |marking: &[i32]| {
            let delay = match &self.delay {
                Delay::Instant { .. } => 0.0,
                Delay::Exponential(rate) => std::f64::consts::LN_2 / rate.value(marking),
                Delay::Law(law) => law.age_at(std::f64::consts::LN_2),
                Delay::Density(density) => density.quantile(0.5),
                Delay::Varying(constructor, terms) => {
                    let numbers: Vec<_> = terms.iter().map(|term| term.value(marking)).collect();
                    constructor
                        .build(&numbers)
                        .ok()?
                        .age_at(std::f64::consts::LN_2)
                }
            };
            delay.is_finite().then_some(delay)
        };
        in_marking(initial).or_else(|| in_marking(&vec![1; initial.len()]))
    }

    /// Calls `visit` on each place that bears on when the activity fires, or on what it then does.
    fn reads_at_all(&self, visit: &mut impl FnMut(usize)) {
        self.reads(visit);
        if let Delay::Varying(_, terms) = &self.delay {
            terms.iter().for_each(|term| term.variables(visit));
        }
        for case in &self.cases {
            let assigned = case.effects.iter().filter_map(|(_, effect)| {
                if let Effect::Set(term) = effect {
                    Some(term)
                } else {
                    None
                }
            });
            assigned
                .chain([&case.probability, &case.impulse])
                .for_each(|term| term.variables(visit));
        }
    }
}
