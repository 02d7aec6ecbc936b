//! The product-limit estimate of Kaplan and Meier (1958), with Greenwood's variance (1926).
//!
//! With d failures among n units at risk at each age up to t,
//!
//! ```text
//! S(t) = Π (1 − d / n),    Var ln S(t) ≈ Σ d / (n (n − d)).
//! ```
//!
//! The variance is that of many units, and is poor where few are at risk. Where all of them fail,
//! it is infinite and the curve stays at 0, whoever enters later.

use crate::math::lifetime::Observation;
use crate::math::parallel::in_pool;
use rayon::slice::ParallelSliceMut;

pub struct Step {
    pub age: f64,
    /// The cumulative hazard after it.
    pub hazard: f64,
    /// Greenwood's sum, which is the variance of that hazard.
    pub greenwood: f64,
}

/// Units that came to be watched when they were no longer new.
#[derive(Clone, Copy)]
struct Entry {
    age: f64,
    count: f64,
}

/// The late entries, with the earliest at the end.
fn late_entries(observations: &[Observation]) -> Vec<Entry> {
    // Those who enter at the moment of a failure are not at risk for it, unless it is their own.
    let entry = |seen: &Observation| Entry {
        age: if seen.entry == seen.upper {
            seen.entry.next_down()
        } else {
            seen.entry
        },
        count: seen.count,
    };
    let late = observations.iter().filter(|seen| seen.entry > 0.0);
    let mut entries: Vec<Entry> = late.map(entry).collect();
    entries.sort_unstable_by(|a, b| b.age.total_cmp(&a.age));
    entries
}

/// For observations with no bracketed failure.
pub fn steps(observations: &[Observation]) -> Vec<Step> {
    // The age at which each row's units leave, their count, and whether they leave by failing.
    let mut exits: Vec<_> = observations
        .iter()
        .map(|seen| (seen.lower, seen.count, seen.has_failed()))
        .collect();
    in_pool(|| exits.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0)));
    let mut entries = late_entries(observations);

    let mut at_risk: f64 = observations
        .iter()
        .filter(|seen| seen.entry == 0.0)
        .map(|seen| seen.count)
        .sum();
    let mut steps = Vec::new();
    let mut hazard = 0.0;
    let mut greenwood = 0.0;
    // Those who leave at the moment of a failure count as at risk for it.
    for tied in exits.chunk_by(|(age, ..), (next, ..)| age == next) {
        let (age, ..) = tied[0];
        while let Some(entry) = entries.pop_if(|entry| entry.age < age) {
            at_risk += entry.count;
        }
        let failures: f64 = tied
            .iter()
            .filter(|(.., has_failed)| *has_failed)
            .map(|(_, count, _)| count)
            .sum();
        if failures > 0.0 {
            hazard -= libm::log1p(-failures / at_risk);
            greenwood += failures / (at_risk * (at_risk - failures));
            steps.push(Step {
                age,
                hazard,
                greenwood,
            });
        }
        at_risk -= tied.iter().map(|(_, count, _)| count).sum::<f64>();
    }
    steps
}
