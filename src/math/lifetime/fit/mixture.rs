//! A mixture of two Weibull laws.
//!
//! Its likelihood has no highest point: it grows without bound as one population shrinks to a single failure. So the fit
//! is the highest of the local maxima that a fixed set of starts leads to, among those that are no such spike.

use super::likelihood::{self, Likelihood, Solution, Term};
use super::location_scale::{self, Axis, Shape};
use crate::math::lifetime::mixture::Mixture;
use crate::math::lifetime::{Lifetime, Observation};
use crate::math::numerics::ln_sum;
use crate::math::numerics::newton::{self, Survey};

/// Each population must account for this many failures.
const LEAST_FAILURES: f64 = 3.0;
/// The most by which one shape may exceed the other (after Hathaway, 1985).
const SHAPE_RATIO: f64 = 25.0;
/// Each start gives this share of the failures, the earliest, to the first population.
const SPLITS: [f64; 7] = [0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95];
/// The coordinates are the log-odds of the weight, then a and b of each population.
const SIZE: usize = 5;

struct Mixed {
    axis: Axis,
    terms: Vec<Term>,
    constant: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    value: f64,
    gradient: [f64; SIZE],
    second: [[f64; SIZE]; SIZE],
    /// The failures that each population accounts for.
    failures: [f64; 2],
}

impl Sums {
    fn plus(mut self, other: Self) -> Self {
        self.value += other.value;
        let own = self
            .gradient
            .iter_mut()
            .chain(self.second.as_flattened_mut())
            .chain(&mut self.failures);
        own.zip(
            other
                .gradient
                .iter()
                .chain(other.second.as_flattened())
                .chain(&other.failures),
        )
        .for_each(|(sum, x)| *sum += x);
        self
    }

    /// Adds `factor` times the product of `vector` with itself to the second derivatives.
    fn add_square(&mut self, factor: f64, vector: &[f64; SIZE]) {
        for (row, x) in self.second.iter_mut().zip(vector) {
            row.iter_mut()
                .zip(vector)
                .for_each(|(sum, y)| *sum += factor * x * y);
        }
    }
}

impl Mixed {
    fn new(axis: Axis, observations: &[Observation]) -> Self {
        let terms = likelihood::terms(observations, |age| axis.place(age));
        Self {
            axis,
            constant: axis.exact_part(&terms).1,
            terms,
        }
    }

    /// With ℓᵢ for the logarithm of a population's weight and chance, and rᵢ for its share of their sum, a term has the
    /// gradient g = Σ rᵢ ∇ℓᵢ and the second derivatives Σ rᵢ (∇²ℓᵢ + ∇ℓᵢ ∇ℓᵢᵀ) − g gᵀ.
    fn sums(&self, point: &[f64]) -> Sums {
        let ln_weights = [-ln_sum(0.0, -point[0]), -ln_sum(0.0, point[0])];
        let (weights, ln_slopes) = (
            ln_weights.map(libm::exp),
            [point[2], point[4]].map(libm::log),
        );
        let add = |mut sums: Sums, term: &Term| {
            let jets = [0, 1].map(|part| {
                let b = point[2 * part + 2];
                let mut jet = Shape::Weibull.jet(term, point[2 * part + 1], b);
                jet.value += ln_weights[part];
                if term.lower == term.upper {
                    jet.value += ln_slopes[part];
                    jet.first[1] += 1.0 / b;
                    jet.second[2] -= 1.0 / (b * b);
                }
                jet
            });
            let values = jets.map(|jet| {
                if jet.value.is_nan() {
                    f64::NEG_INFINITY
                } else {
                    jet.value
                }
            });
            let (total, mut gradient) = (ln_sum(values[0], values[1]), [0.0; SIZE]);
            for (part, jet) in jets.iter().enumerate() {
                let (share, a) = (libm::exp(values[part] - total), 2 * part + 1);
                if share == 0.0 {
                    continue;
                }
                let mut own = [0.0; SIZE];
                (own[0], own[a], own[a + 1]) =
                    ([weights[1], -weights[0]][part], jet.first[0], jet.first[1]);
                gradient
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, x)| *sum += share * x);
                sums.add_square(term.count * share, &own);
                for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    sums.second[a + i][a + j] += term.count * share * jet.second[i + j];
                }
                sums.failures[part] += if term.upper.is_finite() {
                    term.count * share
                } else {
                    0.0
                };
            }
            sums.add_square(-term.count, &gradient);
            sums.second[0][0] -= term.count * weights[0] * weights[1];
            sums.gradient
                .iter_mut()
                .zip(gradient)
                .for_each(|(sum, x)| *sum += term.count * x);
            sums.value += term.count * total;
            sums
        };
        likelihood::sum(
            &self.terms,
            |terms| terms.iter().fold(Sums::default(), add),
            Sums::plus,
        )
    }

    fn is_sound(&self, point: &[f64]) -> bool {
        let has_failures = self
            .sums(point)
            .failures
            .iter()
            .all(|&failures| failures >= LEAST_FAILURES);
        has_failures && (1.0 / SHAPE_RATIO..=SHAPE_RATIO).contains(&(point[2] / point[4]))
    }
}

impl Likelihood for Mixed {
    fn survey(&self, point: &[f64]) -> Survey {
        let is_law = point[2] > 0.0 && point[4] > 0.0;
        let sums = if is_law {
            self.sums(point)
        } else {
            Sums {
                value: f64::NEG_INFINITY,
                ..Sums::default()
            }
        };
        let curvature = sums.second.as_flattened().iter().map(|x| -x).collect();
        Survey {
            value: sums.value + self.constant,
            gradient: sums.gradient.to_vec(),
            curvature,
        }
    }

    fn law(&self, point: &[f64]) -> Lifetime {
        let parts = [1, 3].map(|a| self.axis.location_and_scale(point[a], point[a + 1]));
        Lifetime::Mixture(Mixture {
            weight: 1.0 / (1.0 + libm::exp(-point[0])),
            shapes: parts.map(|(_, scale)| 1.0 / scale),
            scales: parts.map(|(location, _)| libm::exp(location)),
        })
    }
}

/// Fits one law to the earliest failures, and another to all the other units.
fn start(sorted: &[Observation], split: f64, axis: &Axis) -> Option<Vec<f64>> {
    let units =
        |observations: &[Observation]| observations.iter().map(|seen| seen.count).sum::<f64>();
    let failures = &sorted[..sorted.partition_point(Observation::has_failed)];
    let mut wanted = split * units(failures);
    let is_early = |seen: &&Observation| {
        wanted -= seen.count;
        wanted + seen.count > 0.0
    };
    let (early, late) = sorted.split_at(failures.iter().take_while(is_early).count());
    let coordinates = |observations: &[Observation]| {
        let (shape, scale) =
            match location_scale::fit(Shape::Weibull, observations).map(|fit| fit.law()) {
                Some(Lifetime::Weibull { shape, scale }) => (shape, scale),
                // Failures that were all found at one look have no law of their own.
                _ => (2.0, observations.get(observations.len() / 2)?.last_age()),
            };
        // A part that was cut from the whole is narrower than its population.
        let b = 0.7 * shape * axis.spread;
        Some([b * axis.place(scale), b])
    };
    let from_new: Vec<_> = early
        .iter()
        .map(|seen| Observation {
            entry: 0.0,
            ..*seen
        })
        .collect();
    let (first, second) = (coordinates(&from_new)?, coordinates(late)?);
    Some(vec![
        libm::log(units(early) / units(late)),
        first[0],
        first[1],
        second[0],
        second[1],
    ])
}

/// The first population is that of the smaller scale.
pub fn fit(observations: &[Observation]) -> Option<Solution> {
    let mut few = likelihood::sample(observations).unwrap_or_else(|| observations.to_vec());
    few.sort_by(|a, b| a.upper.total_cmp(&b.upper));
    let axis = Axis::new(&few, true);
    let rough = Mixed::new(axis, &few);
    let starts = SPLITS.iter().filter_map(|&split| start(&few, split, &axis));
    let maxima = starts.filter_map(|start| newton::maximise(|point| rough.survey(point), &start));
    let best = maxima
        .filter(|maximum| rough.is_sound(&maximum.point))
        .max_by(|a, b| a.value.total_cmp(&b.value))?;
    let ordered = match best.point[..] {
        [odds, a1, b1, a2, b2] if a1 / b1 > a2 / b2 => vec![-odds, a2, b2, a1, b1],
        _ => best.point,
    };
    Solution::find(Mixed::new(axis, observations), [ordered])
}
