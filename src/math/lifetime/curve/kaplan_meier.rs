//! The product-limit estimate of Kaplan and Meier (1958): S(t) = Π (1 − failed / at risk), over the ages up to t.

use crate::math::lifetime::Observation;
use rayon::slice::ParallelSliceMut;

pub struct Step {
    pub age: f64,
    /// The cumulative hazard after it.
    pub hazard: f64,
    /// Greenwood's sum, which is the variance of that hazard.
    pub greenwood: f64,
}

/// For observations with no bracketed failure.
pub fn steps(observations: &[Observation]) -> Vec<Step> {
    let mut exits: Vec<_> = observations
        .iter()
        .map(|seen| (seen.lower, seen.count, seen.has_failed()))
        .collect();
    exits.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    // Those who enter at the moment of a failure are not at risk for it, unless it is their own.
    let entry = |seen: &Observation| {
        if seen.entry == seen.upper {
            seen.entry.next_down()
        } else {
            seen.entry
        }
    };
    let late = observations.iter().filter(|seen| seen.entry > 0.0);
    let mut entries: Vec<_> = late.map(|seen| (entry(seen), seen.count)).collect();
    entries.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));

    let mut at_risk: f64 = observations
        .iter()
        .filter(|seen| seen.entry == 0.0)
        .map(|seen| seen.count)
        .sum();
    let (mut steps, mut hazard, mut greenwood) = (Vec::new(), 0.0, 0.0);
    // Those who leave at the moment of a failure count as at risk for it.
    for tied in exits.chunk_by(|a, b| a.0 == b.0) {
        let age = tied[0].0;
        while let Some((_, count)) = entries.pop_if(|(entry, _)| *entry < age) {
            at_risk += count;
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
