//! The worst that an adversary can do who takes one step at a time, as a decision process.

use super::advise::{Adversary, State, reachable};
use super::graph::Graph;
use crate::error::{Error, Place, Result};
use crate::math::chain::decision::{Decisions, Direction, Jumps, Objective, Solution};
use crate::math::chain::{Matrix, complement, indicator};
use crate::math::lifetime::Lifetime;
use crate::model::{Accuracy, Arguments, Common, Fields};
use crate::models::shared::state_based::{note_doubt, too_many_states};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The stretches of a finite time add up their rounding, so no closer error is promised.
const LEAST_TOLERANCE: f64 = 1e-8;

/// All that the attacker can come to hold. A state's choices are its enabled steps, and then to wait.
pub struct Game<'a> {
    graph: &'a Graph,
    states: Vec<State>,
    numbers: FxHashMap<u64, u32>,
    point: &'a dyn Arguments,
}

fn rate_of(law: &Lifetime) -> Option<f64> {
    if let Lifetime::Exponential { rate } = *law.plain() {
        Some(rate)
    } else {
        None
    }
}

fn has_memory(what: &str, place: &Place) -> Error {
    invalid!("for this measure, the `optimal` adversary needs {what} to be exponential")
        .hint(
            "write exponential(mean=…); a finite `time` also takes a fixed period of \
             cleansing, and with none `mttf` takes any durations",
        )
        .at(place)
}

impl<'a> Game<'a> {
    pub fn new(graph: &'a Graph, point: &'a dyn Arguments) -> Result<Self> {
        let states = reachable(graph, &Adversary::Race, true)?;
        let limit = point.whole(Common::MaxStates)?;
        if states.len() > limit {
            return Err(too_many_states(limit));
        }
        let numbers = states.iter().map(|state| state.held).zip(0..).collect();
        Ok(Self {
            graph,
            states,
            numbers,
            point,
        })
    }

    fn until(
        &self,
        decisions: &Decisions,
        objective: Objective,
        outside: Vec<f64>,
        staying: f64,
    ) -> Result<Solution> {
        note_doubt(decisions.until(objective, outside, staying)?, self.point)
    }

    fn goals(&self) -> Vec<bool> {
        self.states
            .iter()
            .map(|state| self.graph.is_goal(state.held))
            .collect()
    }

    /// Where cleansing leaves a state. The attack ends at the goal.
    fn cleansed(&self, held: u64) -> u32 {
        let cleansing = self
            .graph
            .cleansing
            .as_ref()
            .filter(|_| !self.graph.is_goal(held));
        self.numbers[&(held & !cleansing.map_or(0, |own| own.removes))]
    }

    fn check_durations(&self) -> Result<()> {
        match self
            .graph
            .steps
            .iter()
            .find(|step| rate_of(&step.duration).is_none())
        {
            Some(step) => Err(has_memory(
                &format!("the duration of `{}`", step.name),
                &step.place,
            )),
            None => Ok(()),
        }
    }

    fn cleansing_rate(&self) -> Result<f64> {
        let Some(cleansing) = &self.graph.cleansing else {
            return Ok(0.0);
        };
        rate_of(&cleansing.every)
            .ok_or_else(|| has_memory("the time between cleansings", &cleansing.place))
    }

    /// The rates of each choice, with a step ending at 1 over its mean duration; and where each
    /// state's choices begin.
    fn rates(&self, cleansing: f64) -> Result<(Vec<u32>, Matrix)> {
        let means: Vec<_> = self
            .graph
            .steps
            .iter()
            .map(|step| step.duration.mean())
            .collect::<Result<_>>()?;
        if let Some(step) = means
            .iter()
            .position(|&mean| !mean.is_normal())
            .map(|step| &self.graph.steps[step])
        {
            return Err(invalid!(
                "the `optimal` adversary needs `{}` to have a finite mean duration above 0",
                step.name
            )
            .at(&step.place));
        }
        let (mut firsts, mut matrix, mut row) = (vec![0], Matrix::default(), Vec::new());
        for State { held, attempts } in &self.states {
            for step in attempts.iter().map(Some).chain([None]) {
                if let Some(&step) = step {
                    let outcomes = self.graph.outcomes(step, *held)?;
                    row.extend(outcomes.iter().map(|own| {
                        (
                            self.numbers[&own.after(*held)],
                            own.probability / means[step],
                        )
                    }));
                }
                row.push((self.cleansed(*held), cleansing));
                row.retain(|&(_, rate)| rate > 0.0);
                matrix.push_merged(&mut row);
            }
            firsts.push(matrix.len() as u32);
        }
        Ok((firsts, matrix))
    }

    /// The process of jumps, and the mean time that each choice takes.
    fn jumps(&self) -> Result<(Decisions, Vec<f64>)> {
        if self.graph.cleansing.is_some() {
            self.check_durations()?;
        }
        let (firsts, rates) = self.rates(self.cleansing_rate()?)?;
        let (mut matrix, mut times) = (Matrix::default(), Vec::new());
        for (state, ends) in firsts.windows(2).enumerate() {
            for row in (ends[0]..ends[1]).map(|choice| rates.row(choice as usize)) {
                let total: f64 = row.clone().map(|(_, rate)| rate).sum();
                // With nothing to wait for, it loops for ever.
                let idle = (total == 0.0).then_some((state as u32, 1.0));
                matrix.push(
                    row.map(|(target, rate)| (target as u32, rate / total))
                        .chain(idle),
                );
                times.push(if total == 0.0 { 1.0 } else { 1.0 / total });
            }
        }
        let decisions = Decisions::new(firsts, matrix, self.point.number(Common::Tolerance)?);
        self.point
            .state_accuracy(Accuracy::relative(decisions.tolerance()));
        Ok((decisions, times))
    }

    /// The step to take in each state: for the least mean time to the goal, or where that cannot be
    /// sure, for the greatest chance of ever getting there.
    pub fn strategy(&self) -> Result<BTreeMap<u64, usize>> {
        let (decisions, times) = self.jumps()?;
        let goals = self.goals();
        let likeliest = Objective {
            direction: Direction::Greatest,
            inside: &complement(&goals),
            rewards: None,
        };
        let fastest = Objective {
            direction: Direction::Least,
            rewards: Some(&times),
            ..likeliest
        };
        let fastest = self.until(&decisions, fastest, vec![0.0; goals.len()], f64::INFINITY)?;
        let likeliest = self.until(&decisions, likeliest, indicator(&goals), 0.0)?;
        let step = |(number, state): (usize, &State)| {
            let best = if fastest.values[number].is_finite() {
                &fastest
            } else {
                &likeliest
            };
            let step = state
                .attempts
                .get(best.choices[number] as usize - decisions.choices(number).start)?;
            (likeliest.values[number] > 0.0).then_some((state.held, *step))
        };
        Ok(self.states.iter().enumerate().filter_map(step).collect())
    }

    /// The least mean time to the goal.
    pub fn mttf(&self) -> Result<f64> {
        let ((decisions, times), goals) = (self.jumps()?, self.goals());
        let objective = Objective {
            direction: Direction::Least,
            inside: &complement(&goals),
            rewards: Some(&times),
        };
        Ok(self
            .until(&decisions, objective, vec![0.0; goals.len()], f64::INFINITY)?
            .values[0])
    }

    /// The greatest chance of having reached the goal by `time`, or the least of not having done so.
    pub fn by_time(&self, time: f64, direction: Direction) -> Result<f64> {
        let goals = self.goals();
        let counts_misses = direction == Direction::Least;
        let last = indicator(&if counts_misses {
            complement(&goals)
        } else {
            goals.clone()
        });
        if time.is_infinite() {
            let objective = Objective {
                direction,
                inside: &complement(&goals),
                rewards: None,
            };
            return Ok(self
                .until(&self.jumps()?.0, objective, last, f64::from(counts_misses))?
                .values[0]);
        }
        self.check_durations()?;
        let jumps = match self
            .graph
            .cleansing
            .as_ref()
            .map(|cleansing| cleansing.every.plain())
        {
            Some(&Lifetime::Fixed(period)) => Some(Jumps {
                period,
                targets: self
                    .states
                    .iter()
                    .map(|state| self.cleansed(state.held))
                    .collect(),
            }),
            _ => None,
        };
        let (firsts, rates) = self.rates(if jumps.is_some() {
            0.0
        } else {
            self.cleansing_rate()?
        })?;
        let tolerance = self.point.number(Common::Tolerance)?.max(LEAST_TOLERANCE);
        self.point.state_accuracy(Accuracy::relative(tolerance));
        Decisions::new(firsts, rates, tolerance).at_time(
            direction,
            &last,
            time,
            jumps.as_ref(),
            tolerance,
        )
    }
}
