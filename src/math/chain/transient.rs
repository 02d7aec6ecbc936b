//! Values at a finite time, and totals up to it: the choice of a method.
//!
//! The plain way is `stepping`. Where the steps would be too many, a small chain is squared
//! (`dense`), and a large one has its `tail` extrapolated or is cut down to its `likely` states.
//! The choice depends on the chain and the time alone, so a value is the same whichever other times
//! are asked for.

use super::dense::{self, Stretch};
use super::process::{Gather, Process};
use super::stepping::{self, Pass, Weights};
use super::tail::{Patience, Tail};
use super::{add_scaled, likely, not_reached, spread_out, weighted};
use crate::error::Result;
use crate::math::parallel::lock;
use std::sync::{Mutex, OnceLock};

/// The most multiplications that stepping or squaring may take.
const MAX_WORK: f64 = 4e11;
/// Above this much work and this many expected steps, a tail is looked for first.
const TAIL_WORK: f64 = 3e8;
const TAIL_STEPS: f64 = 20_000.0;
/// The multiplications that the search for a tail may take, and the range that its steps are held
/// to.
const SEARCH_WORK: usize = 4_000_000_000;
const MIN_SEARCH_STEPS: usize = 2000;
const MAX_SEARCH_STEPS: usize = 50_000;
/// Steps are shared between times, and squaring the likely states is not, so it must be this many
/// times cheaper.
const LIKELY_SAVING: f64 = 8.0;

impl Process {
    fn squaring_work(&self, time: f64) -> f64 {
        dense::work(self.step.len(), self.expected_steps(time))
    }

    fn work(&self, time: f64) -> f64 {
        stepping::work(self, time).min(self.squaring_work(time))
    }

    fn may_need_tail(&self, time: f64) -> bool {
        self.work(time) > TAIL_WORK && self.expected_steps(time) > TAIL_STEPS
    }

    fn tail(&self, rewards: &[f64], patience: Patience) -> Option<Tail> {
        let affordable = SEARCH_WORK / stepping::work_per_step(self);
        let most_steps = affordable.clamp(MIN_SEARCH_STEPS, MAX_SEARCH_STEPS);
        stepping::pooled(&self.step, || {
            Tail::find(self, rewards, most_steps, patience)
        })
    }

    /// The stretch from 0 to `time` if squaring is the cheaper way, and `None` if stepping is.
    fn stretch(&self, rewards: &[f64], time: f64) -> Result<Option<Stretch>> {
        if self.work(time) > MAX_WORK {
            return Err(not_reached(self.tolerance, self.step.len()));
        }
        let is_cheaper = self.squaring_work(time) < stepping::work(self, time);
        Ok(is_cheaper.then(|| Stretch::of(&self.step, rewards, self.rate, time)))
    }

    /// The value from every state.
    pub fn values(&self, rewards: &[f64], time: f64, gather: Gather) -> Result<Vec<f64>> {
        if self.may_need_tail(time)
            && let Some(tail) = self.tail(rewards, Patience::Full)
            && let Some(values) = tail.values(self, time, gather)
        {
            return Ok(values);
        }
        Ok(match self.stretch(rewards, time)? {
            Some(stretch) => stretch.values(rewards, gather),
            None => stepping::values(self, rewards, time, gather),
        })
    }

    /// The probability of each state at `time`.
    pub fn distribution(&self, initial: &[(u32, f64)], time: f64) -> Result<Vec<f64>> {
        let count = self.step.len();
        let stretch = self.stretch(&vec![0.0; count], time)?;
        let start = spread_out(initial, count);
        let Some(stretch) = stretch else {
            return Ok(stepping::distribution(self, start, time));
        };
        let mut distribution = vec![0.0; count];
        for (row, chance) in stretch.rows().zip(start) {
            add_scaled(&mut distribution, chance, row);
        }
        Ok(distribution)
    }
}

/// One reward from one initial distribution, as a function of time. All times share one pass
/// through the steps.
pub struct Curve {
    process: Process,
    rewards: Vec<f64>,
    initial: Vec<(u32, f64)>,
    pass: Mutex<Pass>,
    quick_tail: OnceLock<Option<Tail>>,
    slow_tail: OnceLock<Option<Tail>>,
}

impl Curve {
    pub fn new(process: Process, rewards: Vec<f64>, initial: &[(u32, f64)]) -> Self {
        let pass = Mutex::new(Pass::new(&rewards, initial));
        Self {
            process,
            rewards,
            initial: initial.to_vec(),
            pass,
            quick_tail: OnceLock::new(),
            slow_tail: OnceLock::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        // Each state has its reward, and its value in the pass.
        self.process.step.bytes() + 2 * size_of::<f64>() * self.rewards.len()
    }

    /// The value by a tail or by the likely states, if either will vouch for it.
    fn by_shortcut(&self, time: f64, gather: Gather) -> Option<f64> {
        let Self {
            process,
            rewards,
            initial,
            ..
        } = self;
        let by_tail = |tail: &Option<Tail>| tail.as_ref()?.value(process, initial, time, gather);
        let quick = self
            .quick_tail
            .get_or_init(|| process.tail(rewards, Patience::WhilePromising));
        if let Some(value) = by_tail(quick) {
            return Some(value);
        }
        let most_work = process.work(time).min(MAX_WORK) / LIKELY_SAVING;
        if let Some(value) = likely::value(process, rewards, initial, time, gather, most_work) {
            return Some(value);
        }
        if quick.is_some() {
            // More patience would find the same tail.
            return None;
        }
        by_tail(
            self.slow_tail
                .get_or_init(|| process.tail(rewards, Patience::Full)),
        )
    }

    pub fn at(&self, time: f64, gather: Gather) -> Result<f64> {
        let process = &self.process;
        if process.may_need_tail(time)
            && let Some(value) = self.by_shortcut(time, gather)
        {
            return Ok(value);
        }
        if let Some(stretch) = process.stretch(&self.rewards, time)? {
            let values = stretch.values(&self.rewards, gather);
            return Ok(weighted(&self.initial, &values));
        }
        let weights = Weights::new(process, time, gather);
        Ok(lock(&self.pass).sum(process, &self.initial, &weights))
    }
}
