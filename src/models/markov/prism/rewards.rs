//! A reward structure, and what it gives each state or choice.

use super::checker::Checker;
use super::compile::Setting;
use super::system::{Compiled, Scratch};
use crate::error::{Error, Place, Result};
use crate::formats::prism::syntax::*;
use crate::math::term::Term;
use serde::Serialize;
use smallvec::SmallVec;

/// One line of a reward structure.
#[derive(Serialize)]
pub struct Item<'a> {
    /// For a transition reward: its action, or none for transitions with no action.
    action: Option<Option<&'a str>>,
    guard: Term,
    value: Term,
    #[serde(skip)]
    line: usize,
}

impl Checker<'_> {
    pub fn rewards(&self, rewarded: &Rewarded) -> Result<Vec<Item<'_>>> {
        let all = &self.source.rewards;
        let setting = Setting::of(&self.source.file, None);
        let (found, wanted) = match rewarded {
            Rewarded::Time => {
                return Ok(vec![Item {
                    action: None,
                    guard: Term::TRUE,
                    value: Term::TRUE,
                    line: 0,
                }]);
            }
            Rewarded::Structure(Some(Expr {
                form: Form::Label(name),
                ..
            })) => (
                all.iter().find(|(known, _)| known.as_ref() == Some(name)),
                name.clone(),
            ),
            Rewarded::Structure(Some(number)) => {
                let number = self.constant(number)?;
                let is_position = number >= 1.0 && number.fract() == 0.0;
                let found = if is_position {
                    all.get(number as usize - 1)
                } else {
                    None
                };
                (found, number.to_string())
            }
            Rewarded::Structure(None) => (all.first(), "1".to_owned()),
        };
        let names = all.iter().filter_map(|(name, _)| name.as_ref());
        let (_, items) = found.ok_or_else(|| Error::unknown("reward structure", &wanted, names))?;
        let mut compiled = Vec::new();
        for Reward {
            action,
            guard,
            value,
        } in items
        {
            if let Some(action) = action
                .iter()
                .flatten()
                .find(|action| !self.built.system.has_action(action))
            {
                return Err(invalid!("no command has the action `{action}`")
                    .at(&self.source.file.on_line(guard.line)));
            }
            compiled.push(Item {
                action: action.as_ref().map(Option::as_deref),
                guard: self.names.term(guard, setting, Type::Bool)?,
                value: self.names.term(value, setting, Type::Double)?,
                line: guard.line,
            });
        }
        Ok(compiled)
    }

    /// Each state's reward for a unit of time or a step, with that of its transitions if they
    /// count.
    ///
    /// A transition's reward r is gathered at the rate w·r, where w is the transition's weight.
    pub fn reward_rates(&self, rewards: &[Item], with_transitions: bool) -> Result<Vec<f64>> {
        let (system, file) = (&self.built.system, &self.source.file);
        self.built.space.map(|_, state, scratch: &mut Scratch| {
            let mut total = 0.0;
            for item in rewards
                .iter()
                .filter(|item| item.action.is_none() || with_transitions)
            {
                let mut frequency = item.guard.value(state);
                if let Some(action) = item.action
                    && frequency > 0.0
                {
                    frequency = 0.0;
                    system.transitions(state, scratch, &mut |own, _, weight| {
                        frequency += if own == action { weight } else { 0.0 }
                    })?;
                }
                total += if frequency == 0.0 {
                    0.0
                } else {
                    frequency * item.value.value(state)
                };
                item.finite(total, state, system, file)?;
            }
            Ok(total)
        })
    }

    /// Each choice's reward in a decision process: that of its state, and that of its action.
    pub fn choice_rewards(&self, rewards: &[Item]) -> Result<Vec<f64>> {
        let (system, file) = (&self.built.system, &self.source.file);
        let of_states = self.reward_rates(rewards, false)?;
        let rows = self
            .built
            .space
            .map(|number, state, scratch: &mut Scratch| {
                let mut row = SmallVec::<[f64; 2]>::new();
                system.choices(state, scratch, &mut |commands, _| {
                    let action = Some(system.command(commands[0]).action.as_deref());
                    let mut total = of_states[number];
                    for item in rewards
                        .iter()
                        .filter(|item| item.action == action && item.guard.holds(state))
                    {
                        total =
                            item.finite(total + item.value.value(state), state, system, file)?;
                    }
                    row.push(total);
                    Ok(())
                })?;
                // The loop of a deadlock has no action.
                row.extend(row.is_empty().then_some(of_states[number]));
                Ok(row)
            })?;
        Ok(rows.into_iter().flatten().collect())
    }
}

impl Item<'_> {
    /// Refuses a `reward` that this item has made infinite.
    fn finite(&self, reward: f64, state: &[i32], system: &Compiled, file: &Place) -> Result<f64> {
        if reward.is_finite() {
            return Ok(reward);
        }
        Err(invalid!("the reward is not finite")
            .at(&file.on_line(self.line))
            .during(format!("the state ({})", system.describe(state))))
    }
}
