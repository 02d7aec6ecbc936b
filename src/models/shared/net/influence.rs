//! What a net's form tells about a question, before any run: which activities matter, and what a
//! run could report.

use super::Question;
use crate::math::lifetime::Lifetime;
use crate::math::net::{Activity, Case, Delay, Effect};
use crate::math::term::{Span, Term};
use std::f64::consts::LN_2;

/// The part of a question that a measure is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Up,
    /// The reward rate, and the impulses.
    Reward,
}

impl Question {
    fn term_of(&self, subject: Subject) -> &Term {
        match subject {
            Subject::Up => &self.up,
            Subject::Reward => &self.reward,
        }
    }

    /// The activities that can bear on `subject`: those that write what it reads or earn it an
    /// impulse, those that write what these read, and so on.
    pub fn influences(&self, subject: Subject) -> Vec<&Activity> {
        let net = &self.net;
        let mut writers = vec![Vec::new(); net.places.len()];
        let mut pending: Vec<usize> = Vec::new();
        for (index, activity) in net.activities.iter().enumerate() {
            for &(place, _) in activity.effects() {
                writers[place].push(index);
            }
            if subject == Subject::Reward && activity.has_impulses() {
                pending.push(index);
            }
        }
        // `append` empties a place's list, so its writers are taken up only once.
        self.term_of(subject)
            .variables(&mut |place| pending.append(&mut writers[place]));
        let mut matters = vec![false; net.activities.len()];
        while let Some(index) = pending.pop() {
            if !matters[index] {
                matters[index] = true;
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

    /// The places that bear on `subject`, and that only ever gain tokens or only ever lose them.
    pub fn one_way_places(&self, subject: Subject) -> Vec<usize> {
        let count = self.net.places.len();
        let mut matters = vec![false; count];
        let mut gains = vec![false; count];
        let mut loses = vec![false; count];
        self.term_of(subject)
            .variables(&mut |place| matters[place] = true);
        for activity in self.influences(subject) {
            activity.reads_at_all(&mut |place| matters[place] = true);
            for (place, effect) in activity.effects() {
                // To set a place to more than it had at first is taken for a gain.
                let change = match effect {
                    Effect::Add(more) => Some(f64::from(*more)),
                    Effect::Set(tokens) => tokens
                        .constant()
                        .map(|tokens| tokens - f64::from(self.net.initial[*place]))
                        .filter(|&change| change != 0.0),
                };
                gains[*place] |= change.is_none_or(|change| change > 0.0);
                loses[*place] |= change.is_none_or(|change| change < 0.0);
            }
        }
        (0..count)
            .filter(|&place| matters[place] && gains[place] != loses[place])
            .collect()
    }

    /// Bounds on each place's tokens: the initial total, if no firing adds to it.
    fn tokens(&self) -> Span {
        let mut cases = self
            .net
            .activities
            .iter()
            .flat_map(|activity| &activity.cases);
        let is_conserved = cases.all(|case| growth(case).is_some_and(|growth| growth <= 0));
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
            if impulse.low < 0.0 {
                span.low = f64::NEG_INFINITY;
            }
            if impulse.high > 0.0 {
                span.high = f64::INFINITY;
            }
        }
        span
    }
}

/// The tokens that a case adds to the net in all, unless it sets a place.
fn growth(case: &Case) -> Option<i64> {
    let added = case.effects.iter().map(|(_, effect)| match effect {
        Effect::Add(more) => Some(i64::from(*more)),
        Effect::Set(_) => None,
    });
    added.sum()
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
        self.delay_at(LN_2, initial)
    }

    /// The same for the point at which the cumulative hazard is this.
    pub fn delay_at(&self, hazard: f64, initial: &[i32]) -> Option<f64> {
        let in_marking = |marking: &[i32]| {
            let delay = match &self.delay {
                Delay::Instant { .. } => 0.0,
                Delay::Exponential(rate) => hazard / rate.value(marking),
                Delay::Law(law) => law.age_at(hazard),
                Delay::Density(density) => density.quantile(-libm::expm1(-hazard)),
                Delay::Varying(constructor, terms) => {
                    let numbers: Vec<_> = terms.iter().map(|term| term.value(marking)).collect();
                    constructor.build(&numbers).ok()?.age_at(hazard)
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
            for (_, effect) in &case.effects {
                if let Effect::Set(term) = effect {
                    term.variables(visit);
                }
            }
            case.probability.variables(visit);
            case.impulse.variables(visit);
        }
    }
}
