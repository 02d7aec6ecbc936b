//! The transitions of a net with exponential delays. Markings in which no time passes, the
//! vanishing ones, are resolved on the way.

use crate::error::Result;
use crate::math::chain::space::{Changes, System};
use crate::math::chain::{Chain, Matrix};
use crate::math::net::{Activity, Delay, Net};
use crate::math::numerics::dot;
use crate::math::term::Term;
use crate::models::shared::state_based::signed;
use rustc_hash::FxHashMap;

/// The most markings that may follow one firing with no time passing.
const MAX_VANISHING: usize = 100_000;
/// The relative error allowed where instantaneous firings have loops.
const LOOP_TOLERANCE: f64 = 1e-12;

pub struct Explorer<'a> {
    net: &'a Net,
    timed: Vec<&'a Activity>,
    /// Each with its priority.
    instant: Vec<(usize, &'a Activity)>,
    /// If given, nothing fires once this fails to hold.
    only_while: Option<&'a Term>,
}

/// Where instantaneous firings end.
pub struct Settled {
    /// Markings in which time passes, with their probabilities.
    pub ends: Vec<(Vec<i32>, f64)>,
    /// The mean of the impulses on the way to them.
    pub impulse: f64,
}

/// The markings that can follow one with no time passing, as a chain that starts at the first.
struct Cascade<'a> {
    markings: Vec<Vec<i32>>,
    /// The probability of going from one to another by one firing.
    matrix: Matrix,
    /// The mean impulse of the firing that leaves each marking.
    impulses: Vec<f64>,
    /// An activity that can fire in each marking; none where time passes.
    firing: Vec<Option<&'a Activity>>,
}

fn applied(marking: &[i32], changes: &Changes) -> Vec<i32> {
    let mut next = marking.to_vec();
    for &(place, tokens) in changes {
        next[place as usize] = tokens;
    }
    next
}

fn leads_only_forwards(matrix: &Matrix) -> bool {
    (0..matrix.len()).all(|from| matrix.targets(from).iter().all(|&to| to as usize > from))
}

impl<'a> Explorer<'a> {
    pub fn new(net: &'a Net, only_while: Option<&'a Term>) -> Self {
        let mut timed = Vec::new();
        let mut instant = Vec::new();
        for activity in &net.activities {
            match activity.delay {
                Delay::Instant { priority, .. } => instant.push((priority, activity)),
                _ => timed.push(activity),
            }
        }
        Self {
            net,
            timed,
            instant,
            only_while,
        }
    }

    /// The enabled instantaneous activities of the highest priority, each with its share of their
    /// weights.
    fn competing(&self, marking: &[i32]) -> Result<Vec<(&'a Activity, f64)>> {
        let mut highest = 0;
        let mut competing = Vec::new();
        for &(priority, activity) in &self.instant {
            if priority < highest {
                continue;
            }
            let weight = self.net.pace(activity, marking)?;
            if weight > 0.0 {
                if priority > highest {
                    highest = priority;
                    competing.clear();
                }
                competing.push((activity, weight));
            }
        }
        let total: f64 = competing.iter().map(|&(_, weight)| weight).sum();
        Ok(competing
            .into_iter()
            .map(|(activity, weight)| (activity, weight / total))
            .collect())
    }

    /// Follows instantaneous firings from `start`, breadth first.
    #[inline]
    fn cascade(&self, start: Vec<i32>) -> Result<Cascade<'a>> {
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let mut markings = vec![start];
        let mut matrix = Matrix::default();
        let mut impulses = Vec::new();
        let mut firing = Vec::new();
        let mut changes = Vec::new();
        let mut row = Vec::new();
        while let Some(marking) = markings.get(matrix.len()).cloned() {
            let competing = self.competing(&marking)?;
            let mut impulse = 0.0;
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
                    return Err(self.net.endless_loop(activity, &marking));
                }
            }
            matrix.push_merged(&mut row);
            impulses.push(impulse);
            firing.push(competing.first().map(|&(activity, _)| activity));
        }
        Ok(Cascade {
            markings,
            matrix,
            impulses,
            firing,
        })
    }

    /// Where instantaneous firings lead from `start`.
    ///
    /// If each leads to a marking that is found later, one pass gives the chance of reaching each:
    /// p(j) = Σ p(i)·P(i, j) over i < j. The mean impulse is then Σ p(i)·impulse(i). If not, there
    /// may be loops, and the firings are solved as a chain of their own, to [`LOOP_TOLERANCE`].
    pub fn settle(&self, start: Vec<i32>) -> Result<Settled> {
        let Cascade {
            markings,
            matrix,
            impulses,
            firing,
        } = self.cascade(start)?;
        let mut chances = vec![0.0; markings.len()];
        let impulse = if leads_only_forwards(&matrix) {
            chances[0] = 1.0;
            for from in 0..matrix.len() {
                for (to, chance) in matrix.row(from) {
                    chances[to] += chances[from] * chance;
                }
            }
            dot(&chances, &impulses)
        } else {
            let chain = Chain::new(matrix, false, vec![(0, 1.0)], LOOP_TOLERANCE);
            chances = chain.long_run_distribution()?;
            // A vanishing marking keeps some chance in the long run only in a loop with no way out.
            for (index, &activity) in firing.iter().enumerate() {
                if let Some(activity) = activity
                    && chances[index] > 0.0
                {
                    return Err(self.net.endless_loop(activity, &markings[index]));
                }
            }
            signed(&impulses, |impulses, _| chain.total_reward(&impulses))?[0]
        };
        let ends = markings
            .into_iter()
            .zip(chances)
            .zip(firing)
            .filter(|(_, firing)| firing.is_none())
            .map(|(end, _)| end)
            .collect();
        Ok(Settled { ends, impulse })
    }

    /// The marking after `changes`, if they enable an instantaneous activity.
    #[inline]
    fn vanishing_after(&self, marking: &[i32], changes: &Changes) -> Option<Vec<i32>> {
        if self.instant.is_empty() {
            return None;
        }
        let next = applied(marking, changes);
        let vanishes = self
            .instant
            .iter()
            .any(|(_, activity)| activity.is_enabled(&next));
        vanishes.then_some(next)
    }

    /// Calls `emit` with each transition, and returns the rate at which impulses are earned.
    ///
    /// A transition's rate is the activity's, times the chance of the case, times the chance that
    /// the instantaneous firings after it end in that marking.
    #[inline]
    pub fn transitions(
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
                let Some(next) = self.vanishing_after(marking, changes) else {
                    emit(changes, rate * chance);
                    continue;
                };
                let settled = self.settle(next)?;
                earning += rate * chance * settled.impulse;
                for (end, share) in &settled.ends {
                    let every_place: Vec<(u32, i32)> = (0..).zip(end.iter().copied()).collect();
                    emit(&every_place, rate * chance * share);
                }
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
