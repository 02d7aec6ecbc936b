//! Where runs come from: a [`Simulator`] here, or another program.

use super::Simulator;

use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::estimate::{Estimate, GROUPS, Support};
use crate::math::random::Random;
use crate::model::Arguments;
use crate::model::work::Work;
use std::ops::Range;
use std::sync::Arc;

/// The sum of each output over some runs, and counts for the log.
#[derive(Default)]
pub struct Played {
    pub sums: Vec<f64>,
    pub runs: u64,
    pub events: u64,
    pub draws: u64,
}

/// The stages that have been played.
pub struct Totals {
    /// Each has, for each group, the sum of each output.
    pub(super) stages: Vec<Arc<Vec<f64>>>,
    pub runs: u64,
}

impl Totals {
    /// The sum of one output in each group.
    pub fn groups(&self, output: usize) -> Vec<f64> {
        let mut sums = vec![0.0; GROUPS];
        for stage in &self.stages {
            for (sum, group) in sums.iter_mut().zip(stage.chunks(stage.len() / GROUPS)) {
                *sum += group[output];
            }
        }
        sums
    }
}

pub trait Runs: Sync {
    /// What they are shared and saved by.
    fn identity(&self, seed: u64) -> Fingerprint;

    /// How many outputs a run has.
    fn width(&self) -> usize;

    /// Plays those of `runs` that are in the group of the first.
    fn play(&self, runs: Range<u64>, work: &Work) -> Result<Played>;

    fn estimate(&self, totals: &Totals, measure: usize, work: &Work) -> Estimate;

    /// Warns of whatever is doubtful in the last estimate.
    fn remark(&self, _totals: &Totals, _measure: usize, _point: &dyn Arguments) {}
}

pub(super) struct Simulated<'a, S> {
    pub simulator: &'a S,
    pub supports: Vec<Support>,
}

impl<S: Simulator> Runs for Simulated<'_, S> {
    fn identity(&self, seed: u64) -> Fingerprint {
        Fingerprint::of((std::any::type_name::<S>(), self.simulator, seed))
    }

    fn width(&self) -> usize {
        self.supports.len()
    }

    fn play(&self, runs: Range<u64>, work: &Work) -> Result<Played> {
        let mut scratch = self.simulator.scratch();
        let mut outputs = vec![0.0; self.width()];
        let mut played = Played {
            sums: vec![0.0; self.width()],
            ..Played::default()
        };
        for run in runs.step_by(GROUPS) {
            work.engine.check_cancelled()?;
            let mut random = Random::new(work.seed, run);
            played.events += self
                .simulator
                .run(&mut scratch, &mut random, &mut outputs)?;
            played.draws += random.draws();
            played.runs += 1;
            add(&mut played.sums, &outputs);
        }
        if let Some(progress) = work.progress {
            progress.add_runs(played.runs);
        }
        Ok(played)
    }

    fn estimate(&self, totals: &Totals, output: usize, work: &Work) -> Estimate {
        let estimate =
            Estimate::from_groups(&totals.groups(output), totals.runs, self.supports[output]);
        if !estimate.has_no_spread() || work.as_first_released {
            return estimate;
        }
        let possible = self.simulator.possible(output, estimate.mean);
        estimate.allowing_for_unseen(possible, totals.runs)
    }
}

#[inline]
pub fn add(sums: &mut [f64], values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value;
    }
}
