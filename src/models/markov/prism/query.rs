//! The operators P, S, R and E, in terms of the chain's solvers.

use super::build::Dynamics;
use super::checker::Checker;
use crate::error::{At, Result};
use crate::formats::prism::syntax::*;
use crate::math::chain::{Gather, Process, Until, complement, indicator};
use crate::math::term::{Binary, Term};
use crate::models::shared::state_based::{Counting, Solving, signed, whole_steps};
use crate::number::{brief, exact};

/// A sum of Poisson weights can round to either side of 1. A probability that is closer than this
/// is taken to be 1.
const ROUNDING: f64 = 1e-13;
/// Above this threshold, a comparison that is in doubt is made again on the complement.
pub const NEAR_ONE: f64 = 0.9;
/// Stands for any probability that is neither 0 nor 1.
const IN_BETWEEN: f64 = 0.5;

impl Query {
    /// The query whose probability is 1 less this one's.
    pub fn complement(&self) -> Option<Self> {
        match self.clone() {
            Self::Probability(path) => Some(Self::Probability(path.not())),
            Self::LongRun(states) => Some(Self::LongRun(states.not())),
            Self::Reward(..) => None,
        }
    }
}

impl Checker<'_> {
    fn solving(&self) -> Result<Solving<'_>> {
        Ok(Solving::new(self.built.chain()?, self.key, self.point))
    }

    fn is_discrete(&self) -> bool {
        self.source.model_type != ModelType::Ctmc
    }

    pub fn time(&self, expr: &Expr) -> Result<f64> {
        let time = self.constant(expr)?;
        let place = self.file.on_line(expr.line);
        if time < 0.0 {
            return Err(invalid!("a time bound cannot be negative").at(&place));
        }
        if self.is_discrete() {
            whole_steps(time).at(&place)
        } else {
            Ok(time)
        }
    }

    /// The window's two ends. In discrete time a strict end moves by one step.
    fn window(&self, window: &Window) -> Result<(f64, f64)> {
        let step = f64::from(self.is_discrete());
        let end = |end: &Option<(Expr, bool)>, open: f64, inward: f64| {
            end.as_ref().map_or(Ok(open), |(time, strict)| {
                Ok(self.time(time)? + if *strict { inward } else { 0.0 })
            })
        };
        let from = end(&window.from, 0.0, step)?;
        let to = end(&window.to, f64::INFINITY, -step)?;
        if from <= to && from.is_finite() {
            Ok((from, to))
        } else {
            Err(invalid!(
                "the time bounds leave no time, from {from} to {to}"
            ))
        }
    }

    pub fn until(&self, hold: &Expr, goal: &Expr, negated: bool, window: &Window) -> Result<Until> {
        let (from, to) = self.window(window)?;
        Ok(Until {
            hold: self.set(hold)?,
            goal: self.set(goal)?,
            from,
            to,
            negated,
        })
    }

    /// A value from the initial state that depends on one time bound, found so that all bounds
    /// share one pass.
    pub fn along_a_curve(&self, query: &Query) -> Result<Option<f64>> {
        match query {
            Query::Probability(Path::Until {
                hold,
                goal,
                negated,
                window,
            }) => {
                let (from, to) = self.window(window)?;
                if to.is_infinite() || (from > 0.0 && from < to) {
                    return Ok(None);
                }
                let prepared = [self.nested().prepare(hold)?, self.nested().prepare(goal)?];
                let terms = prepared.each_ref().map(|own| own.typed.clone().or_nan());
                if (from > 0.0 && terms[0] != Term::TRUE)
                    || prepared.iter().any(|own| !own.operands.is_empty())
                {
                    return Ok(None);
                }
                let define = || {
                    let path = self.until(hold, goal, *negated, window)?;
                    let rewards = indicator(&path.counted());
                    let frozen = if from > 0.0 {
                        Vec::new()
                    } else {
                        path.settled()
                    };
                    Ok(Counting { rewards, frozen })
                };
                self.solving()?
                    .curve((terms, negated, from > 0.0), to, Gather::At, define)
                    .map(|value| Some(value.min(1.0)))
            }
            Query::Reward(
                rewarded,
                gathering @ (Gathering::Cumulative(Some(time)) | Gathering::Instant(time)),
            ) if self.time(time)?.is_finite() => {
                let gather = if matches!(gathering, Gathering::Instant(_)) {
                    Gather::At
                } else {
                    Gather::Total
                };
                let rewards = self.rewards(rewarded)?;
                let define = || {
                    let rates = self.reward_rates(&rewards, gather == Gather::Total)?;
                    Ok(Counting::throughout(rates))
                };
                self.solving()?
                    .curve((&rewards, gather), self.time(time)?, gather, define)
                    .map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The value in every state.
    ///
    /// `X` is the share of a state's outgoing weight that leads into the goal. The rest are left to
    /// the chain's solvers, and have their accuracy.
    pub fn query(&self, query: &Query) -> Result<Vec<f64>> {
        let chain = self.built.chain()?;
        match query {
            Query::Probability(Path::Next(goal)) => {
                let goal = indicator(&self.set(goal)?);
                let all = vec![1.0; chain.len()];
                Ok((0..chain.len())
                    .map(|state| {
                        chain.matrix.at(state).times(&goal) / chain.matrix.at(state).times(&all)
                    })
                    .collect())
            }
            Query::Probability(Path::Until {
                hold,
                goal,
                negated,
                window,
            }) => {
                let path = self.until(hold, goal, *negated, window)?;
                let mut values = chain.until(&path)?;
                if path.from > 0.0 || path.to.is_finite() {
                    for value in &mut values {
                        if *value > 1.0 - ROUNDING {
                            *value = 1.0;
                        }
                    }
                }
                Ok(values)
            }
            Query::LongRun(states) => chain.long_run(&indicator(&self.set(states)?)),
            Query::Reward(rewarded, gathering) => {
                let with_transitions = !matches!(gathering, Gathering::Instant(_));
                let rates = self.reward_rates(&self.rewards(rewarded)?, with_transitions)?;
                self.gathered(&rates, gathering)
            }
        }
    }

    fn gathered(&self, rewards: &[f64], gathering: &Gathering) -> Result<Vec<f64>> {
        let chain = self.built.chain()?;
        let by_time = |time, gather| {
            let process = Process::new(chain, |_| false);
            let time = self.time(time)?;
            signed(rewards, |rewards, _| process.values(&rewards, time, gather))
        };
        match gathering {
            Gathering::Until(hold, goal) => {
                let path = self.until(hold, goal, true, &Window::default())?;
                // A goal that may be missed makes the whole infinite.
                let missed = chain.until_is_possible(&path, false)?;
                let ends = path.settled();
                let totals = signed(rewards, |rewards, _| chain.reward_until(&rewards, &ends))?;
                Ok(totals
                    .into_iter()
                    .zip(missed)
                    .map(|(total, missed)| if missed { f64::INFINITY } else { total })
                    .collect())
            }
            Gathering::Instant(time) if self.time(time)?.is_finite() => by_time(time, Gather::At),
            Gathering::Cumulative(Some(time)) if self.time(time)?.is_finite() => {
                by_time(time, Gather::Total)
            }
            Gathering::Cumulative(_) => signed(rewards, |rewards, _| chain.total_reward(&rewards)),
            Gathering::Instant(_) | Gathering::LongRun => {
                signed(rewards, |rewards, _| chain.long_run(&rewards))
            }
        }
    }

    /// The states from which a path has a probability above 0; or with `any_path`, from which there
    /// is one at all.
    pub fn is_possible(&self, path: &Path, any_path: bool) -> Result<Vec<bool>> {
        let chain = match &self.built.dynamics {
            Dynamics::Chain(chain) => chain,
            Dynamics::Decisions(decisions) => &decisions.at_random(),
        };
        match path {
            Path::Next(goal) => self.set(goal).map(|goal| {
                (0..chain.len())
                    .map(|state| chain.leads_to(state, &goal))
                    .collect()
            }),
            Path::Until {
                hold,
                goal,
                negated,
                window,
            } => chain.until_is_possible(&self.until(hold, goal, *negated, window)?, any_path),
        }
    }

    fn is_positive(&self, query: &Query) -> Result<Vec<bool>> {
        match query {
            Query::Probability(path) => self.is_possible(path, false),
            Query::LongRun(states) => Ok(self.built.chain()?.can_recur(&self.set(states)?)),
            Query::Reward(..) => Ok(self
                .query(query)?
                .into_iter()
                .map(|value| value > 0.0)
                .collect()),
        }
    }

    /// The states in which a query stands in `relation` to a threshold.
    ///
    /// A probability is compared with 0 or 1 on the graph, which is exact. Otherwise there is a
    /// warning if a value that is used lies within the chain's relative tolerance of the threshold.
    pub fn compared(&self, query: &Query, relation: Binary, threshold: f64) -> Result<Vec<bool>> {
        let chain = self.built.chain()?;
        let opposite = query.complement();
        let holds = |value: f64| relation.apply(value, threshold) != 0.0;
        // On the graph, a probability is known to be at the bound, or else somewhere in between.
        let at_bound = |is_inside: Vec<bool>| {
            complement(&is_inside)
                .into_iter()
                .map(|at| holds(if at { threshold } else { IN_BETWEEN }))
                .collect()
        };
        match &opposite {
            Some(_) if !(0.0..=1.0).contains(&threshold) => {
                return Err(invalid!("the threshold {threshold} is not a probability"));
            }
            Some(_) if threshold == 0.0 => return self.is_positive(query).map(at_bound),
            Some(opposite) if threshold == 1.0 => return self.is_positive(opposite).map(at_bound),
            _ => {}
        }
        let used = if self.is_nested {
            chain.len()
        } else {
            chain.initial.len()
        };
        let values = if used == 1
            && chain.initial.len() == 1
            && let Some(value) = self.along_a_curve(query)?
        {
            vec![value; chain.len()]
        } else {
            self.query(query)?
        };
        let is_near = |value: f64, bound: f64, slack: f64| {
            bound != 0.0 && (value - bound).abs() <= chain.tolerance() * bound.abs() + slack
        };
        let mut doubtful: Vec<_> = (0..used)
            .filter(|&state| threshold.is_finite() && is_near(values[state], threshold, 0.0))
            .collect();
        let mut set: Vec<bool> = values.iter().map(|&value| holds(value)).collect();
        // The error is relative, so near 1 the complement tells far more.
        if let Some(opposite) = opposite
            && threshold > NEAR_ONE
            && !doubtful.is_empty()
        {
            let shortfalls = self.query(&opposite)?;
            for state in std::mem::take(&mut doubtful) {
                if is_near(shortfalls[state], 1.0 - threshold, f64::EPSILON) {
                    doubtful.push(state);
                } else {
                    set[state] = relation.apply(1.0 - threshold, shortfalls[state]) != 0.0;
                }
            }
        }
        if let Some(&state) = doubtful.first() {
            self.warn_of_doubt(state, values[state], threshold);
        }
        Ok(set)
    }

    pub fn warn_of_doubt(&self, state: usize, value: f64, threshold: f64) {
        self.point.warn(format!(
            "at ({}) the value {} lies within its error of the threshold {}, so the \
             comparison could go either way",
            self.describe(state),
            brief(value, 12),
            exact(threshold)
        ));
    }
}
