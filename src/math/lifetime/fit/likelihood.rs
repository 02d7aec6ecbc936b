//! What the families' likelihoods have in common.
//!
//! With f for a law's density and S for its survival function, a row's units each add
//!
//! ```text
//! ln f(t)                    if they failed at the age t,
//! ln S(lower)                if they still worked,
//! ln(S(lower) − S(upper))    if they failed between two ages,
//! ```
//!
//! and −ln S(entry) if they entered late. This takes the units to be independent, and the times at
//! which they were watched to say nothing of when they would fail.

use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::newton::{self, Maximum, Survey};
use crate::math::parallel::in_pool;
use rayon::prelude::*;

/// Rows are summed in chunks of this many, so that the sum is the same on any number of threads.
const CHUNK: usize = 1 << 13;
/// About how many rows stand for a long log in a first, rough fit.
const SAMPLE: usize = 3000;
/// With no more rows than this, a rough fit would save too little.
const SHORT_LOG: usize = 4 * SAMPLE;

/// The log-likelihood of a log, over coordinates in which it is nearly quadratic. Densities are
/// those of the ages.
pub trait Likelihood: Send + Sync {
    fn survey(&self, point: &[f64]) -> Survey;

    fn value(&self, point: &[f64]) -> f64 {
        self.survey(point).value
    }

    fn law(&self, point: &[f64]) -> Lifetime;

    /// The point in coordinates that have no limits. Of two, the shape's is first.
    fn free(&self, point: &[f64]) -> Vec<f64> {
        point.to_vec()
    }

    /// The reverse, with the logarithm of the prior's density over those coordinates.
    fn unfree(&self, free: &[f64]) -> (Vec<f64>, f64) {
        (free.to_vec(), 0.0)
    }
}

/// A likelihood with its maximum.
pub struct Solution {
    pub likelihood: Box<dyn Likelihood>,
    pub maximum: Maximum,
}

impl Solution {
    /// The maximum that the first of the `starts` to reach one leads to.
    pub fn find(
        likelihood: impl Likelihood + 'static,
        starts: impl IntoIterator<Item = Vec<f64>>,
    ) -> Option<Self> {
        let maximum = starts
            .into_iter()
            .find_map(|start| newton::maximise(|point| likelihood.survey(point), &start))?;
        Some(Self {
            likelihood: Box::new(likelihood),
            maximum,
        })
    }

    pub fn law(&self) -> Lifetime {
        self.likelihood.law(&self.maximum.point)
    }

    /// Akaike's criterion (1974): twice the number of parameters, less twice the log-likelihood.
    pub fn aic(&self) -> f64 {
        2.0 * self.maximum.point.len() as f64 - 2.0 * self.maximum.value
    }
}

/// `count` times the logarithm of the chance of a failure between two ages, or of the density if
/// they are equal.
#[derive(Clone, Copy)]
pub struct Term {
    pub lower: f64,
    pub upper: f64,
    pub count: f64,
}

impl Term {
    #[inline]
    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }
}

/// The terms of a log, with their ages passed through `place`, and an open end infinite.
///
/// A unit that enters late is conditioned on outliving its entry, which is a term with a negative
/// count.
pub fn terms(observations: &[Observation], place: impl Fn(f64) -> f64 + Sync) -> Vec<Term> {
    let own = |seen: &Observation| {
        let lower = if seen.lower == 0.0 && !seen.is_exact() {
            f64::NEG_INFINITY
        } else {
            place(seen.lower)
        };
        let upper = match seen.upper {
            f64::INFINITY => f64::INFINITY,
            _ if seen.is_exact() => lower,
            upper => place(upper),
        };
        Term {
            lower,
            upper,
            count: seen.count,
        }
    };
    let entries = observations.iter().filter(|seen| seen.entry > 0.0);
    let entries = entries.map(|seen| Term {
        lower: place(seen.entry),
        upper: f64::INFINITY,
        count: -seen.count,
    });
    let mut terms: Vec<Term> = in_pool(|| {
        observations
            .par_iter()
            .with_min_len(CHUNK)
            .map(own)
            .collect()
    });
    terms.extend(entries);
    terms
}

/// The sum of what `of_chunk` gives for the chunks of `rows`.
pub fn sum<R: Sync, T: Send>(
    rows: &[R],
    of_chunk: impl Fn(&[R]) -> T + Sync,
    add: impl Fn(T, T) -> T,
) -> T {
    let parts: Vec<T> = if rows.len() > CHUNK {
        in_pool(|| rows.par_chunks(CHUNK).map(&of_chunk).collect())
    } else {
        Vec::new()
    };
    parts
        .into_iter()
        .reduce(add)
        .unwrap_or_else(|| of_chunk(rows))
}

/// A few thousand observations that stand for a long log; `None` for a short one. Failures are
/// drawn apart from the others, since they may be rare.
pub fn sample(observations: &[Observation]) -> Option<Vec<Observation>> {
    if observations.len() <= SHORT_LOG {
        return None;
    }
    let drawn = |has_failed: bool| {
        let own = || {
            observations
                .iter()
                .filter(move |seen| seen.has_failed() == has_failed)
        };
        // Each kind gives half the sample. An odd stride does not fall in step with rows that
        // alternate.
        let stride = (2 * own().count() / SAMPLE) | 1;
        own().step_by(stride).map(move |seen| Observation {
            count: seen.count * stride as f64,
            ..*seen
        })
    };
    Some(drawn(true).chain(drawn(false)).collect())
}
