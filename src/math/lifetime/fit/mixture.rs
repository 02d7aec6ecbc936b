//! A mixture of two Weibull laws.
//!
//! A unit's chance, or its density, is w p₁ + (1 − w) p₂, where pᵢ is that under population i.
//!
//! The likelihood has no highest point: it grows without bound as one population shrinks to a
//! single failure. So the fit is the highest of the local maxima that a fixed set of starts leads
//! to, among those that are no such spike. A higher one that no start leads to is missed. For a
//! long log the choice is made on a sample, and only the chosen maximum is refined on every row.

use super::likelihood::{self, Likelihood, Solution, Term};
use super::location_scale::{self, Axis, Jet, Ruling, Shape};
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
/// A part that was cut from the whole is narrower than its population, which therefore starts with
/// this share of the part's shape.
const WIDENING: f64 = 0.7;
/// The shape for a part that has no law of its own, as when its failures were found at one look.
const FALLBACK_SHAPE: f64 = 2.0;

/// The coordinates are the log-odds of the weight, then a and b of each population.
const SIZE: usize = 5;
/// Where the log-odds stand among them.
const ODDS: usize = 0;
/// Where each population's a stands.
const A: [usize; 2] = [1, 3];
/// Where each population's b stands.
const B: [usize; 2] = [2, 4];

struct Mixed {
    axis: Axis,
    terms: Vec<Term>,
    /// What turns the densities in x into those in the age.
    constant: f64,
}

/// One population at a point, with what all terms share worked out once.
struct Population {
    a: f64,
    b: f64,
    ln_b: f64,
    weight: f64,
    ln_weight: f64,
}

impl Population {
    fn both(point: &[f64]) -> [Self; 2] {
        let ln_weights = [-ln_sum(0.0, -point[ODDS]), -ln_sum(0.0, point[ODDS])];
        [0, 1].map(|part| Self {
            a: point[A[part]],
            b: point[B[part]],
            ln_b: libm::log(point[B[part]]),
            weight: libm::exp(ln_weights[part]),
            ln_weight: ln_weights[part],
        })
    }

    /// The logarithm of the weight times the term's chance, or times its density in x.
    #[inline]
    fn jet(&self, term: &Term) -> Jet {
        let mut jet = Shape::Weibull.jet(term, self.a, self.b);
        jet.value += self.ln_weight;
        if term.is_exact() {
            jet.value += self.ln_b;
            jet.by_b += 1.0 / self.b;
            jet.by_bb -= 1.0 / (self.b * self.b);
        }
        // Far out in the tail the hazards overflow, and their difference is no number.
        if jet.value.is_nan() {
            jet.value = f64::NEG_INFINITY;
        }
        jet
    }
}

/// The log-likelihood of some terms, with its first and second derivatives.
#[derive(Clone, Copy, Default)]
struct Sums {
    value: f64,
    gradient: [f64; SIZE],
    second: [[f64; SIZE]; SIZE],
    /// The failures that each population accounts for.
    failures: [f64; 2],
}

#[inline]
fn add_multiple(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

impl Sums {
    fn plus(mut self, other: Self) -> Self {
        self.value += other.value;
        add_multiple(&mut self.gradient, 1.0, &other.gradient);
        add_multiple(
            self.second.as_flattened_mut(),
            1.0,
            other.second.as_flattened(),
        );
        add_multiple(&mut self.failures, 1.0, &other.failures);
        self
    }

    /// Adds `factor` times the product of `vector` with itself to the second derivatives.
    fn add_square(&mut self, factor: f64, vector: &[f64; SIZE]) {
        for (row, x) in self.second.iter_mut().zip(vector) {
            add_multiple(row, factor * x, vector);
        }
    }

    /// With ℓᵢ for the logarithm of a population's weight and chance, and rᵢ for its share of their
    /// sum, a term has
    ///
    /// ```text
    /// the value               ln Σ exp(ℓᵢ),
    /// the gradient            g = Σ rᵢ ∇ℓᵢ,
    /// the second derivatives  Σ rᵢ (∇²ℓᵢ + ∇ℓᵢ ∇ℓᵢᵀ) − g gᵀ.
    /// ```
    ///
    /// By the log-odds, ℓ₁ has the slope w₂ and ℓ₂ has −w₁, and both have the bend −w₁ w₂.
    #[inline]
    fn add_term(&mut self, term: &Term, [first, second]: &[Population; 2]) {
        let jets = [first.jet(term), second.jet(term)];
        let by_odds = [second.weight, -first.weight];
        let total = ln_sum(jets[0].value, jets[1].value);
        let mut gradient = [0.0; SIZE];
        for (part, jet) in jets.iter().enumerate() {
            let share = libm::exp(jet.value - total);
            if share == 0.0 {
                continue;
            }
            let (a, b) = (A[part], B[part]);
            let mut own_gradient = [0.0; SIZE];
            own_gradient[ODDS] = by_odds[part];
            own_gradient[a] = jet.by_a;
            own_gradient[b] = jet.by_b;
            add_multiple(&mut gradient, share, &own_gradient);

            let units = term.count * share;
            self.add_square(units, &own_gradient);
            self.second[a][a] += units * jet.by_aa;
            self.second[a][b] += units * jet.by_ab;
            self.second[b][a] += units * jet.by_ab;
            self.second[b][b] += units * jet.by_bb;
            if term.upper.is_finite() {
                self.failures[part] += units;
            }
        }
        self.add_square(-term.count, &gradient);
        self.second[ODDS][ODDS] -= term.count * first.weight * second.weight;
        add_multiple(&mut self.gradient, term.count, &gradient);
        self.value += term.count * total;
    }
}

impl Mixed {
    fn new(axis: Axis, observations: &[Observation]) -> Self {
        let terms = likelihood::terms(observations, |age| axis.place(age));
        Self {
            axis,
            constant: axis.exact_part(&terms).constant,
            terms,
        }
    }

    fn sums(&self, point: &[f64]) -> Sums {
        let populations = Population::both(point);
        let of_chunk = |terms: &[Term]| {
            let mut sums = Sums::default();
            for term in terms {
                sums.add_term(term, &populations);
            }
            sums
        };
        likelihood::sum(&self.terms, of_chunk, Sums::plus)
    }

    /// Whether neither population is a spike. The shapes are in the ratio of the two b.
    fn is_sound(&self, point: &[f64]) -> bool {
        let has_failures = self
            .sums(point)
            .failures
            .iter()
            .all(|&failures| failures >= LEAST_FAILURES);
        let ratio = point[B[0]] / point[B[1]];
        has_failures && (1.0 / SHAPE_RATIO..=SHAPE_RATIO).contains(&ratio)
    }
}

impl Likelihood for Mixed {
    fn survey(&self, point: &[f64]) -> Survey {
        let is_law = B.iter().all(|&b| point[b] > 0.0);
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
        let parts = [0, 1].map(|part| self.axis.placement(point[A[part]], point[B[part]]));
        Lifetime::Mixture(Mixture {
            weight: 1.0 / (1.0 + libm::exp(-point[ODDS])),
            shapes: parts.map(|part| 1.0 / part.scale),
            scales: parts.map(|part| libm::exp(part.location)),
        })
    }
}

fn units(observations: &[Observation]) -> f64 {
    observations.iter().map(|seen| seen.count).sum()
}

/// How many of the first `rows` it takes to hold this share of their units.
fn rows_holding(share: f64, rows: &[Observation]) -> usize {
    let mut wanted = share * units(rows);
    for (taken, seen) in rows.iter().enumerate() {
        wanted -= seen.count;
        let was_wanted = wanted + seen.count > 0.0;
        if !was_wanted {
            return taken;
        }
    }
    rows.len()
}

/// The a and b with which a population starts, from its part of the log. `None` for an empty part.
fn start_of_part(part: &[Observation], axis: &Axis) -> Option<[f64; 2]> {
    let (shape, scale) = match location_scale::fit(Shape::Weibull, part).map(|fit| fit.law()) {
        Some(Lifetime::Weibull { shape, scale }) => (shape, scale),
        _ => (FALLBACK_SHAPE, part.get(part.len() / 2)?.last_age()),
    };
    let b = WIDENING * shape * axis.spread;
    Some([b * axis.place(scale), b])
}

/// Fits one law to the earliest failures, and another to all the other units. The rows are `sorted`
/// by their upper ends, so the failures come first.
fn start(sorted: &[Observation], split: f64, axis: &Axis) -> Option<Vec<f64>> {
    let failures = &sorted[..sorted.partition_point(Observation::has_failed)];
    let (early, late) = sorted.split_at(rows_holding(split, failures));
    let from_new: Vec<_> = early
        .iter()
        .map(|seen| Observation {
            entry: 0.0,
            ..*seen
        })
        .collect();
    let [a1, b1] = start_of_part(&from_new, axis)?;
    let [a2, b2] = start_of_part(late, axis)?;
    let odds = libm::log(units(early) / units(late));
    Some(vec![odds, a1, b1, a2, b2])
}

/// The first population is that of the smaller scale.
pub fn fit(observations: &[Observation]) -> Option<Solution> {
    let mut few = likelihood::sample(observations).unwrap_or_else(|| observations.to_vec());
    few.sort_by(|a, b| a.upper.total_cmp(&b.upper));
    let axis = Axis::new(&few, Ruling::LnAge);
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
