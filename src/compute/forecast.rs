//! How long an experiment will take, from a few sampled points.

use super::block::rows;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::expr::Notes;
use crate::math::parallel::lock;
use crate::math::random::Random;
use crate::model::work::{Engine, Work};
use crate::program::Scope;
use std::collections::HashSet;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Sampling stops after this long, or after this many points. A small grid is thus tried in full.
const BUDGET: Duration = Duration::from_millis(300);
const MOST_SAMPLES: u64 = 2000;

/// The points to try, in an order that is random and always the same.
fn sampled(points: u64) -> Vec<u64> {
    let mut random = Random::new(0, 0);
    if points > MOST_SAMPLES {
        return (0..MOST_SAMPLES)
            .map(|_| random.below(points as usize) as u64)
            .collect();
    }
    let mut order: Vec<u64> = (0..points).collect();
    for position in 0..order.len() {
        order.swap(position, random.below(position + 1));
    }
    order
}

/// The seconds that one point takes. Its simulations play a few runs, and add the time of the rest
/// to `unplayed`.
fn cost(
    experiment: &Experiment,
    scope: &mut Scope,
    index: u64,
    unplayed: &Mutex<f64>,
) -> Result<f64> {
    scope.notes.forget();
    let started = Instant::now();
    let tried = match experiment.enter(scope, index) {
        Ok(true) => rows(experiment, scope, &[], &mut Vec::new()),
        other => other.map(drop),
    };
    let unplayed = std::mem::take(&mut *lock(unplayed));
    // Means of a few runs are too rough to hold against the manifest.
    if let Err(error) = tried
        && !error.is_pending()
        && !(error.is_undefined()
            && (!experiment.program.uncertainty.subjects.is_empty()
                || experiment.manifest.model.simulates(scope)?))
    {
        return Err(error.during(experiment.describe(scope)));
    }
    Ok(started.elapsed().as_secs_f64() + unplayed)
}

/// The seconds of one core that the whole grid needs. An error at a sampled point is returned.
/// A model that answers in batches is never started for this, so its time is not known.
///
/// A family's first point pays for what the family shares. The same point again shows what each
/// further one costs.
pub fn forecast(experiment: &Experiment, engine: &Engine) -> Result<Option<f64>> {
    // Work that is left from another experiment would seem to cost nothing.
    engine.cache.clear();
    let unplayed = Mutex::new(0.0);
    let notes = Notes::default();
    let work = Work {
        trial: Some(&unplayed),
        ..engine.work(experiment.manifest.seed)
    };
    let mut scope = Scope::new(&experiment.program, &work, &notes);

    let points = experiment.grid.len();
    let (_, families) = experiment.grid.family(0);
    let started = Instant::now();
    let mut seen = HashSet::new();
    let (mut first_costs, mut further_costs, mut samples) = (0.0, 0.0, 0.0);
    for index in sampled(points) {
        let (family, _) = experiment.grid.family(index);
        let seconds = cost(experiment, &mut scope, index, &unplayed)?;
        if seen.insert(family) {
            first_costs += seconds;
        }
        if families < points {
            further_costs += cost(experiment, &mut scope, index, &unplayed)?;
        }
        samples += 1.0;
        if started.elapsed() > BUDGET {
            break;
        }
    }
    let first_cost = first_costs / seen.len() as f64;
    let further_cost = further_costs / samples;
    let seconds = first_cost * families as f64 + further_cost * (points - families) as f64;
    Ok(experiment
        .manifest
        .model
        .batch()
        .is_none()
        .then_some(seconds))
}
