//! Ages on a scale of the log's own, so that a search goes the same way whatever their unit.

use crate::math::lifetime::Observation;
use crate::math::lifetime::fit::likelihood::Term;

/// What an axis is linear in. That quantity is called y.
#[derive(Clone, Copy)]
pub enum Ruling {
    Age,
    LnAge,
}

impl Ruling {
    fn apply(self, age: f64) -> f64 {
        match self {
            Self::Age => age,
            Self::LnAge => libm::log(age),
        }
    }
}

/// What turns an age into x = (y − centre) / spread, which lies around 0 for the failures and is of
/// the order of 1.
#[derive(Clone, Copy)]
pub struct Axis {
    ruling: Ruling,
    /// The mean of y over the failures.
    centre: f64,
    /// The root mean square of y − centre over all rows, whatever their counts.
    pub spread: f64,
    /// The largest x, in size.
    pub reach: f64,
}

/// The law of y, as location + scale · z.
#[derive(Clone, Copy)]
pub struct Placement {
    pub location: f64,
    pub scale: f64,
}

/// What the failures of known age add to a log-likelihood, beside their densities in z.
pub struct ExactPart {
    /// How many they are. Each adds ln b.
    pub count: f64,
    /// Σ ln(dx/dt) over them, which turns their densities in x into those in the age t.
    pub constant: f64,
}

impl Axis {
    /// A failure in an interval is taken to lie in its middle.
    pub fn new(observations: &[Observation], ruling: Ruling) -> Self {
        let middle = |seen: &Observation| seen.lower + (seen.last_age() - seen.lower) / 2.0;
        let points: Vec<_> = observations
            .iter()
            .map(|seen| (ruling.apply(middle(seen)), seen))
            .filter(|(y, _)| y.is_finite())
            .collect();
        let failures = || points.iter().filter(|(_, seen)| seen.has_failed());
        let centre = failures().map(|(y, seen)| y * seen.count).sum::<f64>()
            / failures().map(|(_, seen)| seen.count).sum::<f64>();
        let farthest = points
            .iter()
            .map(|(y, _)| (y - centre).abs())
            .fold(0.0, f64::max);
        // Distances are squared as shares of the farthest, so that none overflows.
        let squares: f64 = points
            .iter()
            .map(|(y, _)| (y - centre) / farthest)
            .map(|x| x * x)
            .sum();
        let measured: f64 = farthest * (squares / points.len() as f64).sqrt();
        let spread = match ruling {
            _ if measured.is_normal() => measured,
            // Rows that all lie at one age have no spread to measure.
            Ruling::Age => centre,
            Ruling::LnAge => 1.0,
        };
        Self {
            ruling,
            centre,
            spread,
            reach: farthest / spread,
        }
    }

    /// The x of this age.
    pub fn place(&self, age: f64) -> f64 {
        (self.ruling.apply(age) - self.centre) / self.spread
    }

    /// Solves z = b x − a for y.
    pub fn placement(&self, a: f64, b: f64) -> Placement {
        Placement {
            location: self.centre + self.spread * a / b,
            scale: self.spread / b,
        }
    }

    /// For `terms` that were placed on this axis. dx/dt is 1 / spread, or 1 / (spread · t) if y is
    /// ln t.
    pub fn exact_part(&self, terms: &[Term]) -> ExactPart {
        let exact = || terms.iter().filter(|term| term.is_exact());
        let count: f64 = exact().map(|term| term.count).sum();
        let ln_ages = match self.ruling {
            Ruling::Age => 0.0,
            Ruling::LnAge => {
                let sum_of_x: f64 = exact().map(|term| term.count * term.lower).sum();
                count * self.centre + self.spread * sum_of_x
            }
        };
        ExactPart {
            count,
            constant: -count * libm::log(self.spread) - ln_ages,
        }
    }
}
