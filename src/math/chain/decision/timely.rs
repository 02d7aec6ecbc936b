//! The best value at a finite time, where choices have rates and may be changed at any moment.
//!
//! Going back from the end, the choices that are best now are kept for a short stretch, which is
//! solved by uniformisation. Its series also bounds how much faster any other choice could gain
//! within the stretch. The optimum is better by no more than the integral of that, so stretches
//! are shortened around the moments at which the best choice changes.

use super::{Decisions, Direction, MAX_WORK};
use crate::error::Result;
use crate::math::chain::add_scaled;
use crate::math::numerics::counting::Count;

/// The tolerance is first shared out among so many stretches.
const STRETCHES: f64 = 64.0;
/// A series ends at a term with less weight than this share of a stretch's allowance.
const TRUNCATION: f64 = 1e-6;
const MAX_TERMS: usize = 150;
/// A smaller loss may be rounding, if the values are about 1.
const FIRST_ALLOWANCE: f64 = 1e-6;

/// At each multiple of `period`, every state jumps to its target.
pub struct Jumps {
    pub period: f64,
    pub targets: Vec<u32>,
}

struct Pass<'a> {
    decisions: &'a Decisions,
    direction: Direction,
    /// That of uniformisation.
    rate: f64,
    /// The most that one stretch may lose.
    allowance: f64,
    /// What has been lost against the optimum, at most.
    loss: f64,
    work: f64,
}

impl Pass<'_> {
    /// How fast a choice changes its state's value, over the rate of uniformisation.
    fn drift(&self, state: usize, choice: usize, values: &[f64]) -> f64 {
        let moves = self.decisions.matrix.row(choice);
        moves
            .map(|(target, rate)| rate * (values[target] - values[state]))
            .sum::<f64>()
            / self.rate
    }

    /// The values so many mean `steps` earlier, and the most that this loses.
    fn stretch(&mut self, values: &[f64], steps: f64) -> (Vec<f64>, f64) {
        let decisions = self.decisions;
        let sign = if self.direction == Direction::Greatest {
            1.0
        } else {
            -1.0
        };
        let best = |state| {
            self.direction
                .best(
                    decisions
                        .choices(state)
                        .map(|choice| (choice, self.drift(state, choice, values))),
                )
                .0
        };
        let strategy: Vec<_> = (0..decisions.len()).map(best).collect();
        let mut advantages = vec![0.0; decisions.matrix.len()];
        let (mut sum, mut term, mut weight) = (vec![0.0; values.len()], values.to_vec(), 1.0);
        let counts = Count::Poisson(steps).masses();
        for power in 0..=MAX_TERMS {
            add_scaled(&mut sum, counts.at(power), &term);
            let mut next = term.clone();
            for (state, &chosen) in strategy.iter().enumerate() {
                let own = self.drift(state, chosen, &term);
                next[state] += own;
                for choice in decisions.choices(state).filter(|&choice| choice != chosen) {
                    let advantage = sign * (self.drift(state, choice, &term) - own);
                    advantages[choice] += weight
                        * if power == 0 {
                            advantage
                        } else {
                            advantage.max(0.0)
                        };
                }
            }
            term = next;
            weight *= steps / (power + 1) as f64;
            self.work += (decisions.matrix.entries() + decisions.matrix.len() + 20) as f64;
            if weight < TRUNCATION * self.allowance || power == MAX_TERMS {
                // The last term stands for the rest, so that no probability leaks away.
                add_scaled(&mut sum, counts.at_least(power + 1), &term);
                break;
            }
        }
        (
            sum,
            steps * advantages.into_iter().fold(0.0, f64::max) + 4.0 * weight,
        )
    }

    /// `None` if it takes too much work.
    fn back(&mut self, mut values: Vec<f64>, time: f64) -> Option<Vec<f64>> {
        let (mut left, mut steps) = (self.rate * time, 1f64);
        while left > 0.0 {
            steps = steps.min(left);
            let (earlier, loss) = self.stretch(&values, steps);
            if self.work > MAX_WORK / 50.0 {
                return None;
            } else if loss > self.allowance {
                steps /= 4.0;
                continue;
            }
            (values, left, steps) = (earlier, left - steps, (2.0 * steps).min(1.0));
            self.loss += loss;
        }
        Some(values)
    }
}

impl Decisions {
    /// The best mean of `last` at `time`, from the first state. Here the matrix holds rates, and
    /// `last` lies between 0 and 1.
    pub fn at_time(
        &self,
        direction: Direction,
        last: &[f64],
        time: f64,
        jumps: Option<&Jumps>,
        tolerance: f64,
    ) -> Result<f64> {
        let exit_rate = |choice| self.matrix.row(choice).map(|(_, rate)| rate).sum();
        let rate = (0..self.matrix.len())
            .map(exit_rate)
            .fold(f64::MIN_POSITIVE, f64::max);
        let too_much = || {
            unfinished!(
                "a time of {time} is too long beside a rate of {rate:e}, for an error of \
                 {tolerance:e}"
            )
            .hint("give a shorter `time` or `inf`, or a larger `tolerance`")
        };
        let count = jumps.map_or(0.0, |jumps| (time / jumps.period).floor());
        if (count + rate * time) * (self.matrix.entries() + 100) as f64 > MAX_WORK / 100.0 {
            return Err(too_much());
        }
        let mut pass = Pass {
            decisions: self,
            direction,
            rate,
            allowance: FIRST_ALLOWANCE,
            loss: 0.0,
            work: 0.0,
        };
        loop {
            let rest = time - jumps.map_or(0.0, |jumps| count * jumps.period);
            let mut values = pass.back(last.to_vec(), rest).ok_or_else(too_much)?;
            for jumps in jumps
                .iter()
                .flat_map(|jumps| std::iter::repeat_n(jumps, count as usize))
            {
                let before = jumps
                    .targets
                    .iter()
                    .map(|&target| values[target as usize])
                    .collect();
                values = pass.back(before, jumps.period).ok_or_else(too_much)?;
            }
            let allowed = (tolerance * values[0]).max(1e-200);
            if std::mem::take(&mut pass.loss) <= allowed {
                return Ok(values[0].min(1.0));
            }
            pass.allowance =
                (pass.allowance / 16.0).min((allowed / STRETCHES).max(pass.allowance * 1e-30));
        }
    }
}
