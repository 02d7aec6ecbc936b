//! A module as a system for the estimator of rare events.

use super::cascade::Order;
use super::machine::{FAILED, Machine, WORKING};
use super::network::Kind;
use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::math::rare::{Cause, Clock, Outlook, Stochastic};
use std::sync::Arc;

impl Stochastic for Machine {
    fn start(&self) -> Vec<i32> {
        self.first_state()
    }

    fn outlook(&self, state: &[i32]) -> Result<Outlook> {
        let mut outlook = Outlook::default();
        if let Some(due) = self.next_due(state, Order::Written) {
            let mut spared = state.to_vec();
            self.dismiss(&mut spared, due.dependency);
            outlook.moves = vec![
                (Cause::Instant(due.probability), due.failed),
                (Cause::Instant(1.0 - due.probability), spared),
            ];
            return Ok(outlook);
        }
        for (id, life) in self
            .lives
            .iter()
            .filter(|(event, _)| state[*event] == WORKING)
        {
            let next = self.after(state, *id);
            let speed = next.as_ref().map_or(0.0, |_| self.speed(state, *id, life));
            let cause = match life.law {
                Lifetime::Exponential { rate } => Cause::Rate(rate * speed),
                Lifetime::Steps(_) => {
                    return Err(
                        invalid!("`method: rare` cannot take a law that is made of steps")
                            .hint("fit a family, such as weibull"),
                    );
                }
                _ => {
                    outlook.clocks.push(Clock {
                        id: *id,
                        law: Arc::new(life.law.clone()),
                        speed,
                    });
                    Cause::Clock {
                        position: outlook.clocks.len() - 1,
                        chance: 1.0,
                    }
                }
            };
            outlook.moves.extend(
                next.filter(|_| speed > 0.0 && life.rate() != Some(0.0))
                    .map(|next| (cause, next)),
            );
        }
        Ok(outlook)
    }

    fn value(&self, state: &[i32]) -> f64 {
        f64::from(self.has_failed(state))
    }

    /// The failures that the top still needs, as if no event were shared or triggered.
    fn distance(&self, state: &[i32]) -> f64 {
        let mut needs = Vec::with_capacity(self.top + 1);
        for (number, node) in self.nodes[..=self.top].iter().enumerate() {
            let mut inputs: Vec<f64> = node.inputs.iter().map(|&input| needs[input]).collect();
            needs.push(match (state[number], node.kind) {
                (FAILED, _) => 0.0,
                (WORKING, Kind::Event(_)) => 1.0,
                (WORKING, Kind::Vote(least)) => {
                    inputs.sort_by(f64::total_cmp);
                    inputs[..least].iter().sum()
                }
                (WORKING, Kind::PriorityOr) => inputs[0],
                (WORKING, Kind::Spare) => inputs[state[self.slots[number]] as usize..]
                    .iter()
                    .filter(|need| need.is_finite())
                    .sum(),
                (WORKING, _) => inputs.iter().sum(),
                _ => f64::INFINITY,
            });
        }
        needs[self.top]
    }
}
