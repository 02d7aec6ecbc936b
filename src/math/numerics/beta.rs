//! The incomplete beta function, with both its tails.

use super::{Chance, gamma};

/// The largest shape. The lesser of the two is limited to [`gamma::MAX_SHAPE`].
pub const MAX_SHAPE: f64 = 1e15;
const MAX_TERMS: u32 = 100_000;

/// ln(xᵃ (1 − x)ᵇ / B(a, b)). With n = a + b it is a ratio of three gamma kernels, at nx, n(1 − x)
/// and n, in which the large terms have cancelled already (after Loader, 2000).
pub fn ln_kernel(a: f64, b: f64, x: Chance) -> f64 {
    let n = a + b;
    gamma::ln_kernel(a, n * x.yes) + gamma::ln_kernel(b, n * x.no) - gamma::ln_kernel(n, n)
}

/// The chance that a beta variable is at most `x`.
pub fn below(a: f64, b: f64, x: Chance) -> Chance {
    if x.yes == 0.0 {
        Chance::NEVER
    } else if x.no == 0.0 {
        Chance::CERTAIN
    } else if x.yes * (b + 1.0) <= x.no * (a + 1.0) {
        Chance::of(lower_tail(a, b, x))
    } else {
        Chance::of(lower_tail(b, a, x.not())).not()
    }
}

/// The continued fraction of DiDonato and Morris (1992), by Lentz's method. It converges fast below
/// the mean, and keeps its digits where x is close to 1.
fn lower_tail(a: f64, b: f64, at: Chance) -> f64 {
    let x = at.yes;
    let distance = a * at.no - b * x + 1.0;
    let mut value = a * distance / (a + 1.0);
    // The ratios of successive convergents' numerators, and the inverse for their denominators.
    let mut numerators = value;
    let mut denominators = 0.0;
    for m in (1..MAX_TERMS).map(f64::from) {
        let middle = a + (2.0 * m - 1.0);
        let step = m * (b - m) * x / middle;
        let above = (a + (m - 1.0)) / middle * (a + b + (m - 1.0)) * x * step;
        let below = m + step + (a + m) * (distance + m * (1.0 + at.no)) / (middle + 2.0);
        denominators = 1.0 / (below + above * denominators);
        numerators = below + above / numerators;
        value *= numerators * denominators;
        if (numerators * denominators - 1.0).abs() < 2.0 * f64::EPSILON {
            break;
        }
    }
    libm::exp(ln_kernel(a, b, at) - libm::log(value)).min(1.0)
}
