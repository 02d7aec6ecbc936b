//! How a common-cause group divides its members' probability: as in NUREG/CR-5485, with tests that are not staggered.

use crate::error::Result;
use crate::math::numerics::choose;

#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    Beta,
    GreekLetters,
    Alpha,
    Phi,
}

/// The share of a member's probability that belongs to one subgroup of `level` members, in a group of `size`.
#[derive(Clone, Copy, PartialEq)]
pub struct Share {
    pub model: Model,
    pub size: usize,
    pub level: usize,
}

impl Share {
    /// `factors` begin with the model's first level.
    pub fn value(self, factors: &[f64]) -> Result<f64> {
        if let Some(factor) = factors.iter().find(|factor| !(0.0..=1.0).contains(*factor)) {
            return Err(invalid!(
                "a common-cause factor is {factor}, outside [0, 1]"
            ));
        }
        let Self { model, size, level } = self;
        let subgroups = choose((size - 1) as f64, (level - 1) as f64);
        Ok(match model {
            Model::Beta if level == 1 => 1.0 - factors[0],
            Model::Beta => factors[0],
            Model::GreekLetters => {
                factors[..level - 1].iter().product::<f64>()
                    * (1.0 - factors.get(level - 1).unwrap_or(&0.0))
                    / subgroups
            }
            Model::Alpha => {
                let weighted = |level: usize| level as f64 * factors[level - 1];
                weighted(level) / subgroups / (1..=factors.len()).map(weighted).sum::<f64>()
            }
            Model::Phi => {
                let sum: f64 = factors.iter().sum();
                if (sum - 1.0).abs() > PHI_TOLERANCE {
                    return Err(invalid!(
                        "the phi factors add up to {}, not to 1",
                        crate::number::brief(sum, 6)
                    ));
                }
                factors[level - 1]
            }
        })
    }
}

/// How far phi factors may be from adding up to 1. SCRAM allows the same.
const PHI_TOLERANCE: f64 = 1e-4;
