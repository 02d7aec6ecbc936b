//! The standard laws of z = b x − a, and what one unit adds to a log-likelihood under each.

use crate::math::lifetime::fit::likelihood::Term;
use crate::math::numerics::ln_sum;
use crate::math::numerics::special::{ln_normal_density, ln_normal_tail, normal_hazard};

/// An interval that holds more hazard than this is as good as open, and e to that power would soon
/// overflow.
const FATAL_HAZARD: f64 = 700.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Weibull,
    Lognormal,
    LogLogistic,
    Normal,
}

/// A function of z with its first and second derivatives.
#[derive(Clone, Copy)]
struct InZ {
    value: f64,
    slope: f64,
    bend: f64,
}

/// A function of a and b with its first and second derivatives.
#[derive(Clone, Copy, Default)]
pub struct Jet {
    pub value: f64,
    pub by_a: f64,
    pub by_b: f64,
    pub by_aa: f64,
    pub by_ab: f64,
    pub by_bb: f64,
}

impl Jet {
    /// The chain rule, with ∂z/∂a = −1 and ∂z/∂b = x.
    fn of(InZ { value, slope, bend }: InZ, x: f64) -> Self {
        Self {
            value,
            by_a: -slope,
            by_b: slope * x,
            by_aa: bend,
            by_ab: -bend * x,
            by_bb: bend * x * x,
        }
    }

    /// This one, and `factor` times the other.
    #[inline]
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            value: self.value + factor * other.value,
            by_a: self.by_a + factor * other.by_a,
            by_b: self.by_b + factor * other.by_b,
            by_aa: self.by_aa + factor * other.by_aa,
            by_ab: self.by_ab + factor * other.by_ab,
            by_bb: self.by_bb + factor * other.by_bb,
        }
    }
}

impl Shape {
    /// H(z), which is exp(z) for Weibull's law, −ln(1 − Φ(z)) for the two normal ones, and
    /// ln(1 + exp(z)) for the log-logistic.
    #[inline]
    fn cumulative_hazard(self, z: f64) -> InZ {
        match self {
            Self::Weibull => {
                let hazard = libm::exp(z);
                InZ {
                    value: hazard,
                    slope: hazard,
                    bend: hazard,
                }
            }
            Self::Lognormal | Self::Normal => {
                let hazard = normal_hazard(z);
                InZ {
                    value: -ln_normal_tail(z),
                    slope: hazard,
                    bend: hazard * (hazard - z),
                }
            }
            Self::LogLogistic => {
                let total = ln_sum(0.0, z);
                let failed = libm::exp(z - total);
                InZ {
                    value: total,
                    slope: failed,
                    bend: failed * libm::exp(-total),
                }
            }
        }
    }

    /// ln f(z) = ln H′(z) − H(z).
    #[inline]
    fn ln_density(self, z: f64) -> InZ {
        match self {
            Self::Weibull => {
                let hazard = libm::exp(z);
                InZ {
                    value: z - hazard,
                    slope: 1.0 - hazard,
                    bend: -hazard,
                }
            }
            Self::Lognormal | Self::Normal => InZ {
                value: ln_normal_density(z),
                slope: -z,
                bend: -1.0,
            },
            Self::LogLogistic => {
                let hazard = self.cumulative_hazard(z);
                InZ {
                    value: z - 2.0 * hazard.value,
                    slope: 1.0 - 2.0 * hazard.slope,
                    bend: -2.0 * hazard.bend,
                }
            }
        }
    }

    /// One unit's term:
    ///
    /// ```text
    /// ln f(z)                        if it failed at a known age,
    /// −H(lower)                      if it still worked,
    /// −H(lower) + ln(1 − exp(−Δ))    if it failed in an interval, where Δ = H(upper) − H(lower).
    /// ```
    ///
    /// The first lacks the ln b that turns the density of z into that of x. In the last, Δ is a
    /// difference, so it loses digits if the interval is very narrow.
    #[inline]
    pub fn jet(self, term: &Term, a: f64, b: f64) -> Jet {
        if term.is_exact() {
            return Jet::of(self.ln_density(b * term.lower - a), term.lower);
        }
        let hazard = |x: f64| Jet::of(self.cumulative_hazard(b * x - a), x);
        let before = if term.lower.is_finite() {
            hazard(term.lower)
        } else {
            Jet::default()
        };
        let outlived = Jet::default().plus(-1.0, before);
        if term.upper.is_infinite() {
            return outlived;
        }
        let within = hazard(term.upper).plus(-1.0, before);
        if within.value > FATAL_HAZARD {
            return outlived;
        }
        // With g = exp(Δ) − 1, ln(1 − exp(−Δ)) is ln(g / (1 + g)). Its first derivatives are
        // sᵢ = Δᵢ / g, and its second Δᵢⱼ / g − sᵢ (sⱼ + Δⱼ).
        let growth = libm::expm1(within.value);
        let slope_a = within.by_a / growth;
        let slope_b = within.by_b / growth;
        let mut jet = outlived.plus(1.0 / growth, within);
        jet.value = outlived.value + libm::log(growth / (1.0 + growth));
        jet.by_aa -= slope_a * (slope_a + within.by_a);
        jet.by_ab -= slope_a * (slope_b + within.by_b);
        jet.by_bb -= slope_b * (slope_b + within.by_b);
        jet
    }
}
