//! How long an experiment will take, from a few sampled points.

use crate::error::Result;
use crate::experiment::Experiment;
use crate::expr::Notes;
use crate::math::parallel::lock;
use crate::math::random::Random;
use crate::model::work::{Engine, Work};
use crate::program::Scope;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Sampling stops after this long, or after this many points. A small grid is thus tried in full.
const BUDGET: Duration = Duration::from_millis(300);
const MOST_SAMPLES: u64 = 2000;

/// The seconds of one core that the whole grid needs. An error at a sampled point is returned.
pub fn forecast(experiment: &Experiment, engine: &Engine) -> Result<f64> {
    // Work that is left from another experiment would seem to cost nothing.
    engine.cache.clear();
    let (unplayed, notes) = (Mutex::new(0.0), Notes::default());
    let work = Work {
        trial: Some(&unplayed),
        ..engine.work(experiment.manifest.seed)
    };
    let mut scope = Scope::new(&experiment.program, &work, &notes);
    let mut time = |index: u64| -> Result<f64> {
        let started = Instant::now();
        let tried = experiment.enter(&mut scope, index).and_then(|kept| {
            if kept {
                super::block::rows(experiment, &mut scope, &mut Vec::new())
            } else {
                Ok(())
            }
        });
        let unplayed = std::mem::take(&mut *lock(&unplayed));
        // Means of a few runs are too rough to hold against the manifest.
        if let Err(error) = tried
            && !(error.is_undefined() && experiment.manifest.model.simulates(&scope)?)
        {
            return Err(error.during(experiment.describe(&scope)));
        }
        Ok(started.elapsed().as_secs_f64() + unplayed)
    };

    let (points, started) = (experiment.grid.len(), Instant::now());
    let mut random = Random::new(0, 0);
    let mut order: Vec<u64> = (0..points.min(MOST_SAMPLES)).collect();
    for position in 0..order.len() {
        let other = random.below(position + 1);
        order.swap(position, other);
    }
    if points > MOST_SAMPLES {
        order.fill_with(|| random.below(points as usize) as u64);
    }
    // A family's first point pays for what the family shares. The same point again shows what each further one costs.
    let (mut families, mut first_cost, mut further_cost, mut samples) =
        (std::collections::HashSet::new(), 0.0, 0.0, 0.0);
    for index in order {
        let cost = time(index)?;
        if families.insert(experiment.grid.family(index).0) {
            first_cost += cost;
        }
        further_cost += if experiment.grid.family(0).1 < points {
            time(index)?
        } else {
            0.0
        };
        samples += 1.0;
        if started.elapsed() > BUDGET {
            break;
        }
    }
    let all_families = experiment.grid.family(0).1;
    Ok(first_cost / families.len() as f64 * all_families as f64
        + further_cost / samples * (points - all_families) as f64)
}
