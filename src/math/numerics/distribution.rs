//! The distributions that formulas can use. Each tail is computed on its own, so a tiny one keeps
//! its digits.

use super::special::{ln_normal_density, normal_quantile, normal_tail};
use super::{Chance, beta, gamma};

#[derive(Clone, Copy, Debug)]
pub enum Distribution {
    Binomial { trials: f64, chance: f64 },
    Poisson { mean: f64 },
    Normal { mean: f64, sd: f64 },
    Gamma { shape: f64, rate: f64 },
    Beta { a: f64, b: f64 },
}

impl Distribution {
    /// Whether its values are whole numbers.
    pub fn counts(self) -> bool {
        matches!(self, Self::Binomial { .. } | Self::Poisson { .. })
    }

    /// The least and the greatest of its values.
    fn ends(self) -> [f64; 2] {
        match self {
            Self::Binomial { chance: 0.0, .. } | Self::Poisson { mean: 0.0 } => [0.0, 0.0],
            Self::Binomial { trials, .. } => [0.0, trials],
            Self::Poisson { .. } | Self::Gamma { .. } => [0.0, f64::INFINITY],
            Self::Normal { .. } => [f64::NEG_INFINITY, f64::INFINITY],
            Self::Beta { .. } => [0.0, 1.0],
        }
    }

    /// Whether the methods converge for these parameters.
    pub fn is_within_limits(self) -> bool {
        match self {
            Self::Binomial { trials, chance } => {
                trials <= beta::MAX_SHAPE && trials * chance.min(1.0 - chance) <= gamma::MAX_SHAPE
            }
            Self::Poisson { mean: size } | Self::Gamma { shape: size, .. } => {
                size <= gamma::MAX_SHAPE
            }
            Self::Normal { .. } => true,
            Self::Beta { a, b } => a.max(b) <= beta::MAX_SHAPE && a.min(b) <= gamma::MAX_SHAPE,
        }
    }

    /// The density at `x`, or the mass of a count.
    pub fn density(self, x: f64) -> f64 {
        let [least, greatest] = self.ends();
        if x < least || x > greatest || x.is_infinite() || (self.counts() && x.fract() != 0.0) {
            return 0.0;
        }
        match self {
            Self::Binomial { .. } | Self::Poisson { .. } if x == 0.0 => self.below(0.0).yes,
            Self::Binomial { trials, chance } if x == trials => libm::pow(chance, trials),
            Self::Binomial { trials, chance } => {
                let kernel = beta::ln_kernel(x, trials - x, Chance::of(chance));
                libm::exp(kernel) * (trials / (trials - x) / x)
            }
            Self::Poisson { mean } => libm::exp(gamma::ln_kernel(x, mean)) / x,
            Self::Normal { mean, sd } => libm::exp(ln_normal_density((x - mean) / sd)) / sd,
            Self::Gamma { shape, rate } if rate * x == 0.0 => rate * gamma::hazard(shape, 0.0),
            Self::Gamma { rate, .. } if (rate * x).is_infinite() => 0.0,
            Self::Gamma { shape, rate } => {
                libm::exp(gamma::ln_kernel(shape, rate * x) - libm::log(x))
            }
            Self::Beta { a, b } if x == 0.0 => b * gamma::hazard(a, 0.0),
            Self::Beta { a, b } if x == 1.0 => a * gamma::hazard(b, 0.0),
            Self::Beta { a, b } => {
                libm::exp(beta::ln_kernel(a, b, Chance::of(x)) - libm::log(x * (1.0 - x)))
            }
        }
    }

    /// The chance of a value of at most `x`.
    pub fn below(self, x: f64) -> Chance {
        let [least, greatest] = self.ends();
        if x < least {
            return Chance::NEVER;
        } else if x >= greatest {
            return Chance::CERTAIN;
        }
        let count = x.floor();
        match self {
            Self::Binomial { trials, chance } if count == 0.0 => {
                Chance::surviving(-trials * libm::log1p(-chance))
            }
            Self::Binomial { trials, chance } => {
                beta::below(count + 1.0, trials - count, Chance::of(chance)).not()
            }
            Self::Poisson { mean } if count == 0.0 => Chance::surviving(mean),
            Self::Poisson { mean } => gamma::below(count + 1.0, mean).not(),
            Self::Normal { mean, sd } => Chance {
                yes: normal_tail((mean - x) / sd),
                no: normal_tail((x - mean) / sd),
            },
            Self::Gamma { shape, rate } => gamma::below(shape, rate * x),
            Self::Beta { a, b } => beta::below(a, b, Chance::of(x)),
        }
    }

    /// The quantile of a gamma or beta law to about 1e-10, by Newton's method on the logarithm of
    /// the nearer tail, over the logarithm or the log-odds of the value. That is concave, so the
    /// method converges from anywhere, in a tenth of the time.
    pub fn draw(self, share: f64) -> f64 {
        const MAX_STEPS: u32 = 50;
        let tail = libm::log(share.min(1.0 - share));
        let (mut place, is_share) = match self {
            Self::Gamma { shape, rate } => (libm::log(shape / rate), false),
            Self::Beta { a, b } => (libm::log(a / b), true),
            _ => return self.quantile(Chance::of(share)),
        };
        let value = |place: f64| {
            if is_share {
                1.0 / (1.0 + libm::exp(-place))
            } else {
                libm::exp(place)
            }
        };
        for _ in 0..MAX_STEPS {
            let x = value(place);
            let below = self.below(x);
            let (own, sign) = if share < 0.5 {
                (below.yes, 1.0)
            } else {
                (below.no, -1.0)
            };
            let slope = sign * self.density(x) * x * if is_share { 1.0 - x } else { 1.0 } / own;
            let step = (tail - libm::log(own)) / slope;
            place += step;
            if step.abs() < 1e-7 {
                return value(place);
            } else if !step.is_finite() {
                break;
            }
        }
        self.quantile(Chance::of(share))
    }

    /// The least value that has at least the chance `share` at or below it.
    pub fn quantile(self, share: Chance) -> f64 {
        let [least, greatest] = self.ends();
        if share.yes == 0.0 {
            return least;
        } else if share.no == 0.0 {
            return greatest;
        }
        let is_lower = share.yes <= share.no;
        if let Self::Normal { mean, sd } = self {
            return match (share.yes == share.no, is_lower) {
                (true, _) => mean,
                (_, true) => mean + sd * normal_quantile(share.yes),
                (_, false) => mean - sd * normal_quantile(share.no),
            };
        }
        // A count's chance may equal the share, and must not miss it by a rounding.
        let slack = if self.counts() { 1e-13 } else { 0.0 };
        let reaches = |x: f64| {
            let below = self.below(x);
            if is_lower {
                below.yes >= share.yes * (1.0 - slack)
            } else {
                below.no <= share.no * (1.0 + slack)
            }
        };
        if reaches(least) {
            return least;
        }
        // Positive floats have the order of their bits, so 63 halvings find the very one.
        let (mut short, mut enough) = (least.to_bits(), greatest.to_bits());
        while enough - short > 1 {
            let middle = short.midpoint(enough);
            if reaches(f64::from_bits(middle)) {
                enough = middle;
            } else {
                short = middle;
            }
        }
        f64::from_bits(enough)
    }
}
