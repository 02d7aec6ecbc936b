//! How a common-cause group divides its members' probability: as in NUREG/CR-5485, with tests that
//! are not staggered.

use crate::error::Result;
use crate::math::numerics::choose;

/// How far phi factors may be from adding up to 1. SCRAM allows the same.
const PHI_TOLERANCE: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    Beta,
    /// Multiple Greek letters, or MGL.
    GreekLetters,
    Alpha,
    Phi,
}

/// The share of a member's probability that belongs to one subgroup of `level` members, in a group
/// of `size`.
#[derive(Clone, Copy, PartialEq)]
pub struct Share {
    pub model: Model,
    pub size: usize,
    pub level: usize,
}

impl Share {
    /// The share for a subgroup of k members among m. `factors` begin with the model's first level.
    /// Each member is in C = choose(m − 1, k − 1) such subgroups.
    ///
    /// - Beta factor: 1 − β for a member alone, and β for all m at once.
    /// - Multiple Greek letters: ρ₂ ⋯ ρₖ (1 − ρₖ₊₁) / C, where a factor past the last is 0.
    /// - Alpha factor: k αₖ / (C Σ i αᵢ).
    /// - Phi factor: φₖ, for each subgroup and not divided by C.
    ///
    /// The first three are the models of NUREG/CR-5485 (Mosleh, Rasmuson and Marshall). In them,
    /// the shares of one member's subgroups add up to 1. The subgroups fail independently, so a
    /// member of probability Q fails with a chance that is below Q by at most Q²/2. Phi's shares
    /// add up to Σ C φₖ, which may be above 1 in a group of three or more.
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
                let reaches_level: f64 = factors[..level - 1].iter().product();
                let goes_further = factors.get(level - 1).copied().unwrap_or(0.0);
                reaches_level * (1.0 - goes_further) / subgroups
            }
            Model::Alpha => {
                let weighted = |level: usize| level as f64 * factors[level - 1];
                let total: f64 = (1..=factors.len()).map(weighted).sum();
                if total == 0.0 {
                    return Err(invalid!("the alpha factors are all 0"));
                }
                weighted(level) / subgroups / total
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
