//! The operators P and R in a decision process, and the strategy that attains their value.

use super::checker::{Checker, Values};
use super::query::NEAR_ONE;
use super::system::Scratch;
use crate::error::{At, Result};
use crate::expr::Value;
use crate::formats::prism::syntax::*;
use crate::math::chain::decision::{Decisions, Direction, Objective, Solution};
use crate::math::chain::{complement, indicator};
use crate::math::term::Binary;
use crate::models::shared::state_based::note_doubt;
use std::collections::BTreeSet;

/// The most choices that are kept for a strategy that depends on the step.
const MAX_CHOICES: usize = 20_000_000;

pub struct Optimiser<'a, 'b> {
    pub checker: &'a Checker<'b>,
    pub decisions: &'a Decisions,
}

/// The choices of one step, or of all from then on.
struct Stage {
    solution: Solution,
    /// The states in which the question is still open.
    inside: Vec<bool>,
}

#[derive(Default)]
struct Strategy {
    /// From the last step back to the first.
    steps: Vec<Stage>,
    /// What follows those steps, if the question has no end.
    ever_after: Option<Stage>,
}

impl Checker<'_> {
    pub fn optimum(
        &self,
        decisions: &Decisions,
        query: &Query,
        direction: Option<Direction>,
        threshold: Option<&(Binary, Box<Expr>)>,
    ) -> Result<Values> {
        Optimiser {
            checker: self,
            decisions,
        }
        .operator(query, direction, threshold)
    }
}

impl Optimiser<'_, '_> {
    /// A threshold with no `min` or `max` must hold for every strategy.
    fn operator(
        &self,
        query: &Query,
        direction: Option<Direction>,
        threshold: Option<&(Binary, Box<Expr>)>,
    ) -> Result<Values> {
        let Some((relation, bound)) = threshold else {
            return Ok(Values {
                values: self.values(query, required(direction)?, &mut None)?,
                kind: Type::Double,
            });
        };
        let is_floor = matches!(relation, Binary::Greater | Binary::GreaterOrEqual);
        let direction = direction.unwrap_or(if is_floor {
            Direction::Least
        } else {
            Direction::Greatest
        });
        let (checker, bound) = (self.checker, self.checker.constant(bound)?);
        let opposite = query.complement();
        if opposite.is_some() && !(0.0..=1.0).contains(&bound) {
            return Err(invalid!("the threshold {bound} is not a probability"));
        }
        // The error is relative, so near 1 the complement tells far more. Exactly 0 is always exact.
        let (values, threshold, sign) = match opposite {
            Some(opposite) if bound > NEAR_ONE => (
                self.values(&opposite, direction.opposite(), &mut None)?,
                1.0 - bound,
                -1.0,
            ),
            _ => (self.values(query, direction, &mut None)?, bound, 1.0),
        };
        let used = if checker.is_nested {
            values.len()
        } else {
            checker.built.starts
        };
        let slack = self.decisions.tolerance() * threshold.abs()
            + if sign < 0.0 { f64::EPSILON } else { 0.0 };
        if let Some(state) = (0..used)
            .find(|&state| threshold.is_normal() && (values[state] - threshold).abs() <= slack)
        {
            checker.warn_of_doubt(state, bound + sign * (values[state] - threshold), bound);
        }
        let values = values
            .iter()
            .map(|value| relation.apply(sign * value, sign * threshold))
            .collect();
        Ok(Values {
            values,
            kind: Type::Bool,
        })
    }

    /// The value so many `steps` before `last`.
    fn before(
        &self,
        objective: Objective,
        last: Vec<f64>,
        steps: f64,
        strategy: &mut Option<Strategy>,
    ) -> Result<Vec<f64>> {
        let Some(Strategy { steps: stages, .. }) = strategy else {
            return self.decisions.before(objective, last, steps, None);
        };
        if (stages.len() as f64 + steps) * (last.len() + 10) as f64 > MAX_CHOICES as f64 {
            return Err(invalid!(
                "this strategy has more choices than the limit of {MAX_CHOICES}, one for each state and step"
            ));
        }
        let mut keep = |solution: &Solution| {
            stages.push(Stage {
                solution: solution.clone(),
                inside: objective.inside.to_vec(),
            });
        };
        self.decisions
            .before(objective, last, steps, Some(&mut keep))
    }

    fn until(
        &self,
        objective: Objective,
        outside: Vec<f64>,
        staying: f64,
        strategy: &mut Option<Strategy>,
    ) -> Result<Vec<f64>> {
        if objective
            .rewards
            .is_some_and(|rewards| rewards.iter().any(|&reward| reward < 0.0))
        {
            return Err(
                invalid!("in an `mdp`, a negative reward needs a bound on the steps")
                    .hint("use `C<=` or `I=`"),
            );
        }
        let solution = note_doubt(
            self.decisions.until(objective, outside, staying)?,
            self.checker.point,
        )?;
        let values = solution.values.clone();
        if let Some(strategy) = strategy {
            strategy.ever_after = Some(Stage {
                solution,
                inside: objective.inside.to_vec(),
            });
        }
        Ok(values)
    }

    /// The optimum in every state. A `strategy` that is given is filled in.
    fn values(
        &self,
        query: &Query,
        direction: Direction,
        strategy: &mut Option<Strategy>,
    ) -> Result<Vec<f64>> {
        let checker = self.checker;
        let all = vec![true; self.decisions.len()];
        let anywhere = Objective {
            direction,
            inside: &all,
            rewards: None,
        };
        let long_run = || {
            invalid!("long-run averages are not supported in an `mdp`")
                .hint("ask for `C<=` or `I=` over many steps")
        };
        let (rewarded, gathering) = match query {
            Query::LongRun(_) => return Err(long_run()),
            Query::Reward(rewarded, gathering) => (checker.rewards(rewarded)?, gathering),
            Query::Probability(Path::Next(goal)) => {
                return self.before(anywhere, indicator(&checker.set(goal)?), 1.0, strategy);
            }
            Query::Probability(Path::Until {
                hold,
                goal,
                negated,
                window,
            }) => {
                let path = checker.until(hold, goal, *negated, window)?;
                let open = Objective {
                    inside: &complement(&path.settled()),
                    ..anywhere
                };
                let (last, missed) = (indicator(&path.counted()), f64::from(*negated));
                let within = match path.to {
                    f64::INFINITY => self.until(open, last, missed, strategy)?,
                    to => self.before(open, last, to - path.from, strategy)?,
                };
                if path.from == 0.0 {
                    return Ok(within);
                }
                // Before the window only `hold` counts. Its last step still sees the values within.
                let holding = Objective {
                    inside: &path.hold,
                    ..anywhere
                };
                let mut values = self.before(holding, within, 1.0, strategy)?;
                values
                    .iter_mut()
                    .zip(&path.hold)
                    .filter(|(_, holds)| !**holds)
                    .for_each(|(value, _)| *value = missed);
                return self.before(holding, values, path.from - 1.0, strategy);
            }
        };
        let (nothing, rewards) = (vec![0.0; all.len()], checker.choice_rewards(&rewarded)?);
        let earning = Objective {
            rewards: Some(&rewards),
            ..anywhere
        };
        match gathering {
            Gathering::Until(hold, goal) => {
                let path = checker.until(hold, goal, false, &Window::default())?;
                // A goal that may be missed makes the whole infinite.
                let outside = path
                    .goal
                    .iter()
                    .map(|&goal| if goal { 0.0 } else { f64::INFINITY })
                    .collect();
                self.until(
                    Objective {
                        inside: &complement(&path.settled()),
                        ..earning
                    },
                    outside,
                    f64::INFINITY,
                    strategy,
                )
            }
            Gathering::Cumulative(Some(time)) if checker.time(time)?.is_finite() => {
                self.before(earning, nothing, checker.time(time)?, strategy)
            }
            Gathering::Cumulative(_) => self.until(earning, nothing, 0.0, strategy),
            Gathering::Instant(time) if checker.time(time)?.is_finite() => {
                let idle = Objective {
                    rewards: Some(&vec![0.0; rewards.len()]),
                    ..anywhere
                };
                self.before(
                    idle,
                    checker.reward_rates(&rewarded, false)?,
                    checker.time(time)?,
                    strategy,
                )
            }
            Gathering::Instant(_) | Gathering::LongRun => Err(long_run()),
        }
    }

    /// A row for each state that the strategy can come to while the question is open.
    pub fn strategy(&self, property: &Expr) -> Result<Value> {
        let place = self.checker.file.on_line(property.line);
        let Form::Query(query, direction, None) = &property.form else {
            return Err(invalid!(
                "a strategy needs a property that is one query, such as Pmax=? [ F done ]"
            )
            .at(&place));
        };
        let mut strategy = Some(Strategy::default());
        self.values(query, required(*direction).at(&place)?, &mut strategy)
            .at(&place)?;
        let Strategy { steps, ever_after } = strategy.unwrap_or_default();
        let targets = |stage: &Stage, state: usize| {
            self.decisions
                .matrix
                .targets(stage.solution.choices[state] as usize)
                .iter()
                .map(|&target| target as usize)
        };
        let mut rows = Vec::new();
        let mut states: BTreeSet<_> = (0..self.checker.built.starts).collect();
        for (step, stage) in steps.iter().rev().enumerate() {
            states.retain(|&state| stage.inside[state]);
            for &state in &states {
                rows.push(self.row(state, step.into(), stage)?);
            }
            states = states
                .iter()
                .flat_map(|&state| targets(stage, state))
                .collect();
        }
        if let Some(stage) = &ever_after {
            let mut pending: Vec<_> = states.iter().copied().collect();
            while let Some(state) = pending.pop() {
                if stage.inside[state] {
                    pending.extend(targets(stage, state).filter(|&target| states.insert(target)));
                }
            }
            for state in states.into_iter().filter(|&state| stage.inside[state]) {
                rows.push(self.row(state, Value::Missing, stage)?);
            }
        }
        Ok(Value::records(rows))
    }

    fn row(&self, state: usize, step: Value, stage: &Stage) -> Result<Vec<Value>> {
        let Checker { built, source, .. } = self.checker;
        let mut named = Vec::new();
        built.system.choices(
            &built.space.values(state),
            &mut Scratch::default(),
            &mut |commands, _| {
                named.push(
                    commands
                        .iter()
                        .map(|&command| built.system.command(command))
                        .collect::<Vec<_>>(),
                );
                Ok(())
            },
        )?;
        let position = stage.solution.choices[state] as usize - self.decisions.choices(state).start;
        let commands = named.get(position).map_or(&[][..], Vec::as_slice);
        let written = commands.iter().map(|command| {
            let earlier: usize = source.modules[..command.module]
                .iter()
                .map(|module| source.body(module).commands.len())
                .sum();
            format!(
                "{}#{}",
                source.modules[command.module].name,
                command.number - earlier + 1
            )
        });
        let action = commands
            .first()
            .and_then(|command| command.action.as_deref());
        Ok(vec![
            Value::text(built.describe(state)),
            step,
            action.map_or(Value::Missing, Value::text),
            Value::text(written.collect::<Vec<_>>().join(" ")),
            stage.solution.values[state].into(),
        ])
    }
}

fn required(direction: Option<Direction>) -> Result<Direction> {
    direction.ok_or_else(|| {
        invalid!("in an `mdp` a value depends on the choices")
            .hint("ask for the least or the greatest, as in Pmin=? or Rmax=?")
    })
}
