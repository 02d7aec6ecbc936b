//! The transitions of a net. Markings in which no time passes, the vanishing ones, are resolved on
//! the way. Of like copies in one state only one moves, as often as all would.

use crate::error::Result;
use crate::math::chain::space::{Changes, System};
use crate::math::chain::{Chain, Matrix};
use crate::math::net::copies::Lump;
use crate::math::net::{Activity, Delay, Net};
use crate::math::numerics::dot;
use crate::math::term::Term;
use crate::models::shared::state_based::signed;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most markings that may follow one firing with no time passing.
const MAX_VANISHING: usize = 100_000;
/// The relative error allowed where instantaneous firings have loops.
const LOOP_TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Instant,
    Exponential,
    Fixed,
}

pub struct Explorer<'a> {
    pub net: &'a Net,
    lumps: &'a [Lump],
    /// The activities of each sort that are in no lump.
    unlumped: [Vec<usize>; 3],
    sorts: Vec<Sort>,
    has_instants: bool,
    /// If given, nothing fires once this fails to hold.
    only_while: Option<&'a Term>,
}

pub struct End {
    /// With its lumps sorted.
    pub marking: Vec<i32>,
    pub chance: f64,
    /// Whether the delay that was running has stayed enabled all the way.
    pub keeps: bool,
}

/// Where instantaneous firings end.
pub struct Settled {
    /// Markings in which time passes.
    pub ends: Vec<End>,
    /// The mean of the impulses on the way to them.
    pub impulse: f64,
}

/// The markings that can follow one with no time passing, as a chain that starts at the first.
struct Cascade<'a> {
    /// Each with the activity whose delay still runs.
    markings: Vec<(Vec<i32>, Option<usize>)>,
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
    pub fn new(net: &'a Net, lumps: &'a [Lump], only_while: Option<&'a Term>) -> Self {
        let sort = |activity: &Activity| match activity.delay {
            Delay::Instant { .. } => Sort::Instant,
            Delay::Exponential(_) => Sort::Exponential,
            _ => Sort::Fixed,
        };
        let sorts: Vec<_> = net.activities.iter().map(sort).collect();
        let mut is_lumped = vec![false; sorts.len()];
        lumps
            .iter()
            .flat_map(Lump::activities)
            .for_each(|activity| is_lumped[activity] = true);
        let mut unlumped = [const { Vec::new() }; 3];
        for activity in (0..sorts.len()).filter(|&activity| !is_lumped[activity]) {
            unlumped[sorts[activity] as usize].push(activity);
        }
        Self {
            net,
            lumps,
            unlumped,
            has_instants: sorts.contains(&Sort::Instant),
            sorts,
            only_while,
        }
    }

    /// Calls `visit` with the activities of a sort, each with the number of copies that it stands for.
    /// The `running` one stands for itself alone.
    #[inline]
    pub fn each(
        &self,
        sort: Sort,
        marking: &[i32],
        running: Option<usize>,
        mut visit: impl FnMut(usize, f64) -> Result<()>,
    ) -> Result<()> {
        let lumped: SmallVec<[_; 8]> = self
            .lumps
            .iter()
            .flat_map(|lump| lump.representatives(marking, running))
            .filter(|&(activity, _)| self.sorts[activity] == sort)
            .collect();
        let all = self.unlumped[sort as usize]
            .iter()
            .map(|&activity| (activity, 1.0))
            .chain(lumped);
        all.into_iter()
            .try_for_each(|(activity, copies)| visit(activity, copies))
    }

    pub fn goes_on(&self, marking: &[i32]) -> bool {
        self.only_while
            .is_none_or(|condition| condition.holds(marking))
    }

    /// A marking in its sorted form, with the activity whose delay still runs in it.
    fn sorted(&self, mut marking: Vec<i32>, running: Option<usize>) -> (Vec<i32>, Option<usize>) {
        let running =
            running.filter(|&activity| self.net.activities[activity].is_enabled(&marking));
        self.lumps
            .iter()
            .for_each(|lump| lump.sort(&mut marking, running));
        (marking, running)
    }

    /// The enabled instantaneous activities of the highest priority, each with its share of their
    /// weights.
    fn competing(
        &self,
        marking: &[i32],
        running: Option<usize>,
    ) -> Result<Vec<(&'a Activity, f64)>> {
        let mut highest = 0;
        let mut competing = Vec::new();
        self.each(Sort::Instant, marking, running, |activity, copies| {
            let activity = &self.net.activities[activity];
            let priority = match activity.delay {
                Delay::Instant { priority, .. } if priority >= highest => priority,
                _ => return Ok(()),
            };
            let weight = copies * self.net.pace(activity, marking)?;
            if weight > 0.0 {
                if priority > highest {
                    highest = priority;
                    competing.clear();
                }
                competing.push((activity, weight));
            }
            Ok(())
        })?;
        let total: f64 = competing.iter().map(|&(_, weight)| weight).sum();
        Ok(competing
            .into_iter()
            .map(|(activity, weight)| (activity, weight / total))
            .collect())
    }

    /// Follows instantaneous firings from `start`, breadth first.
    #[inline]
    fn cascade(&self, start: Vec<i32>, running: Option<usize>) -> Result<Cascade<'a>> {
        let start = self.sorted(start, running);
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let mut markings = vec![start];
        let mut matrix = Matrix::default();
        let mut impulses = Vec::new();
        let mut firing = Vec::new();
        let mut changes = Vec::new();
        let mut row = Vec::new();
        while let Some((marking, running)) = markings.get(matrix.len()).cloned() {
            let competing = self.competing(&marking, running)?;
            let mut impulse = 0.0;
            for &(activity, share) in &competing {
                for (case, chance) in self.net.cases(activity, &marking)? {
                    self.net.changes(activity, case, &marking, &mut changes)?;
                    let number = *numbers
                        .entry(self.sorted(applied(&marking, &changes), running))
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
    pub fn settle(&self, start: Vec<i32>, running: Option<usize>) -> Result<Settled> {
        let Cascade {
            markings,
            matrix,
            impulses,
            firing,
        } = self.cascade(start, running)?;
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
                    let (marking, _) = &markings[index];
                    return Err(self.net.endless_loop(activity, marking));
                }
            }
            signed(&impulses, |impulses, _| chain.total_reward(&impulses))?[0]
        };
        let ends = markings
            .into_iter()
            .zip(chances)
            .zip(firing)
            .filter(|(_, firing)| firing.is_none())
            .map(|(((marking, running), chance), _)| {
                let (marking, _) = match running {
                    Some(_) => self.sorted(marking, None),
                    None => (marking, None),
                };
                End {
                    marking,
                    chance,
                    keeps: running.is_some(),
                }
            })
            .collect();
        Ok(Settled { ends, impulse })
    }

    /// The marking after `changes`, unless they can stand as they are.
    #[inline]
    fn to_settle(
        &self,
        marking: &[i32],
        changes: &Changes,
        running: Option<usize>,
    ) -> Option<Vec<i32>> {
        let is_plain = self.lumps.is_empty() && running.is_none();
        if is_plain && !self.has_instants {
            return None;
        }
        let next = applied(marking, changes);
        let is_enabled = |&activity: &usize| self.net.activities[activity].is_enabled(&next);
        (!is_plain || self.unlumped[Sort::Instant as usize].iter().any(is_enabled)).then_some(next)
    }

    /// Calls `emit` with each outcome of a firing, its share of `weight`, and whether the `running`
    /// delay runs on. Returns `weight` times the mean impulse.
    #[inline]
    pub fn fire(
        &self,
        activity: &Activity,
        weight: f64,
        marking: &[i32],
        running: Option<usize>,
        changes: &mut Vec<(u32, i32)>,
        emit: &mut impl FnMut(&Changes, f64, bool),
    ) -> Result<f64> {
        let mut earning = 0.0;
        for (case, chance) in self.net.cases(activity, marking)? {
            self.net.changes(activity, case, marking, changes)?;
            earning += weight * chance * case.impulse.value(marking);
            let Some(next) = self.to_settle(marking, changes, running) else {
                emit(changes, weight * chance, false);
                continue;
            };
            let settled = self.settle(next, running)?;
            earning += weight * chance * settled.impulse;
            for end in settled.ends {
                changes.clear();
                changes.extend(
                    (0..)
                        .zip(end.marking)
                        .filter(|&(place, tokens)| marking[place as usize] != tokens),
                );
                emit(changes, weight * chance * end.chance, end.keeps);
            }
        }
        Ok(earning)
    }

    /// The same for all exponential activities, with their rates as weights.
    #[inline]
    pub fn transitions(
        &self,
        marking: &[i32],
        running: Option<usize>,
        changes: &mut Vec<(u32, i32)>,
        emit: &mut impl FnMut(&Changes, f64, bool),
    ) -> Result<f64> {
        let mut earning = 0.0;
        self.each(Sort::Exponential, marking, running, |activity, copies| {
            let activity = &self.net.activities[activity];
            let rate = copies * self.net.pace(activity, marking)?;
            if rate > 0.0 {
                earning += self.fire(activity, rate, marking, running, changes, emit)?;
            }
            Ok(())
        })?;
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
        if !self.goes_on(state) {
            return Ok(());
        }
        self.transitions(state, None, changes, &mut |changes, rate, _| {
            emit(changes, rate)
        })
        .map(drop)
    }
}
