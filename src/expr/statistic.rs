//! The functions of a distribution, such as `binomial_sf(k, n, p)`.

use super::Value;
use crate::error::{Error, Result};
use crate::math::numerics::Chance;
use crate::math::numerics::bounds::{Bounds, meant_as_whole};
use crate::math::numerics::distribution::Distribution;
use crate::number::exact;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Binomial,
    Poisson,
    Normal,
    Gamma,
    GammaByScale,
    Beta,
}

#[derive(Clone, Copy)]
enum Aspect {
    Density,
    Below,
    Above,
    Quantile,
    UpperQuantile,
}

const FAMILIES: [(&str, Family); 5] = [
    ("binomial", Family::Binomial),
    ("poisson", Family::Poisson),
    ("normal", Family::Normal),
    ("gamma", Family::Gamma),
    ("beta", Family::Beta),
];

const ASPECTS: [(&str, Aspect); 6] = [
    ("pdf", Aspect::Density),
    ("pmf", Aspect::Density),
    ("cdf", Aspect::Below),
    ("sf", Aspect::Above),
    ("quantile", Aspect::Quantile),
    ("isf", Aspect::UpperQuantile),
];

impl Family {
    fn parameters(self) -> &'static [(&'static str, Bounds)] {
        match self {
            Self::Binomial => &[("n", Bounds::NonNegative), ("p", Bounds::Probability)],
            Self::Poisson => &[("mean", Bounds::NonNegative)],
            Self::Normal => &[("mean", Bounds::Finite), ("sd", Bounds::Positive)],
            Self::Gamma => &[("shape", Bounds::Positive), ("rate", Bounds::Positive)],
            Self::GammaByScale => &[("shape", Bounds::Positive), ("scale", Bounds::Positive)],
            Self::Beta => &[("a", Bounds::Positive), ("b", Bounds::Positive)],
        }
    }

    fn distribution(self, numbers: &[f64]) -> Result<Distribution> {
        for (&x, &(name, bounds)) in numbers.iter().zip(self.parameters()) {
            if !bounds.contains(x) {
                return Err(out_of_range(name, bounds.describe(), x));
            }
        }
        let first = numbers.first().copied().unwrap_or(0.0);
        let second = numbers.get(1).copied().unwrap_or(1.0);
        Ok(match self {
            Self::Binomial => Distribution::Binomial {
                trials: meant_as_whole(first).ok_or_else(|| out_of_range("n", "whole", first))?,
                chance: second,
            },
            Self::Poisson => Distribution::Poisson { mean: first },
            Self::Normal => Distribution::Normal {
                mean: first,
                sd: second,
            },
            Self::Gamma => Distribution::Gamma {
                shape: first,
                rate: second,
            },
            Self::GammaByScale => Distribution::Gamma {
                shape: first,
                rate: second.recip(),
            },
            Self::Beta => Distribution::Beta {
                a: first,
                b: second,
            },
        })
    }
}

fn out_of_range(name: &str, wanted: &str, x: f64) -> Error {
    invalid!(
        "a distribution's `{name}` must be {wanted}, not {}",
        exact(x)
    )
    .undefined()
}

#[derive(Clone, Copy)]
pub struct Statistic {
    family: Family,
    aspect: Aspect,
}

impl Statistic {
    pub fn names() -> impl Iterator<Item = String> {
        FAMILIES
            .iter()
            .flat_map(|(family, _)| ASPECTS.map(|(aspect, _)| format!("{family}_{aspect}")))
    }

    pub fn named(name: &str) -> Option<Self> {
        let (family, aspect) = name.split_once('_')?;
        let &(_, family) = FAMILIES.iter().find(|(known, _)| *known == family)?;
        let &(_, aspect) = ASPECTS.iter().find(|(known, _)| *known == aspect)?;
        Some(Self { family, aspect })
    }

    /// The function that a call of `name` means, and the call's arguments in order.
    pub fn for_call<'a, T>(
        mut self,
        name: &str,
        arguments: &'a [T],
        named: &'a [(String, T)],
    ) -> Result<(Self, Vec<&'a T>)> {
        let by_name = |wanted: &str| {
            let found = named.iter().find(|(key, _)| key == wanted);
            found.map(|(_, argument)| argument)
        };
        // A gamma law's second number is a rate in some books and a scale in others.
        let needs_names = self.family == Family::Gamma;
        if needs_names && by_name("scale").is_some() {
            self.family = Family::GammaByScale;
        }
        let parameters = self.family.parameters();
        let count = arguments.len() + named.len();
        if self.family == Family::Normal && (arguments.len(), count) == (1, 1) {
            return Ok((self, vec![&arguments[0]]));
        }
        let unnamed = arguments.len().saturating_sub(1);
        let rest = parameters.iter().skip(unnamed).map(|(key, _)| by_name(key));
        let ordered: Option<Vec<_>> = arguments.iter().map(Some).chain(rest).collect();
        let fits = |ordered: &Vec<_>| ordered.len() == count && count == 1 + parameters.len();
        match ordered.filter(fits) {
            Some(ordered) if !(needs_names && unnamed > 1) => Ok((self, ordered)),
            _ => {
                let sign = if needs_names { "=…" } else { "" };
                let keys: Vec<_> = parameters
                    .iter()
                    .map(|(key, _)| format!("{key}{sign}"))
                    .collect();
                Err(invalid!("these are not the arguments of `{name}`")
                    .hint(format!("write {name}(X, {})", keys.join(", "))))
            }
        }
    }

    /// Its value for plain arguments. The first may be a list.
    pub fn apply(self, arguments: &[Value]) -> Result<Value> {
        if arguments
            .iter()
            .any(|value| matches!(value, Value::Missing))
        {
            return Ok(Value::Missing);
        }
        let numbers = arguments[1..].iter().map(Value::number);
        let numbers = numbers.collect::<Result<smallvec::SmallVec<[f64; 2]>>>()?;
        let distribution = self.family.distribution(&numbers)?;
        if !distribution.is_within_limits() {
            if let Some(value) = arguments[0]
                .number()
                .ok()
                .and_then(|x| self.far_from_a_count(distribution, x))
            {
                return Ok(Value::Number(value));
            }
            return Err(invalid!("this distribution is past the limits of its method").hint(
                "a mean count or a shape may be up to 1e7, and `n` or a beta's greater shape up \
                 to 1e15; so far out, the normal law is close",
            ));
        }
        self.at(distribution, &arguments[0])
    }

    /// Its value where `x` is so far from a large count's mean that Chernoff's bound on the tail is
    /// below the least float.
    fn far_from_a_count(self, distribution: Distribution, x: f64) -> Option<f64> {
        let mean = match distribution {
            Distribution::Poisson { mean } => mean,
            Distribution::Binomial { trials, chance } => trials * chance,
            _ => return None,
        };
        let value = match self.aspect {
            Aspect::Density => 0.0,
            Aspect::Below => f64::from(x > mean),
            Aspect::Above => f64::from(x < mean),
            Aspect::Quantile | Aspect::UpperQuantile => return None,
        };
        ((x - mean).abs() > 50.0 * mean.sqrt() + 2500.0).then_some(value)
    }

    /// Values of the argument at `position` that lie within the distribution's bulk, given the other
    /// `arguments`.
    pub fn bulk(self, position: usize, arguments: &[f64]) -> Vec<f64> {
        match (self.aspect, self.family, position) {
            (Aspect::Quantile | Aspect::UpperQuantile, ..) => Vec::new(),
            // Not the median, which is often 0 and then says nothing of the scale.
            (.., 0) => match self.family.distribution(&arguments[1..]) {
                Ok(law) if law.is_within_limits() => [0.25, 0.75]
                    .map(|share| law.quantile(Chance::of(share)))
                    .to_vec(),
                _ => Vec::new(),
            },
            (_, Family::Normal | Family::Poisson, 1) => vec![arguments[0]],
            (_, Family::Binomial | Family::GammaByScale, 2) => vec![arguments[0] / arguments[1]],
            (_, Family::Gamma, 2) => vec![arguments[1] / arguments[0]],
            _ => Vec::new(),
        }
    }

    fn at(self, distribution: Distribution, argument: &Value) -> Result<Value> {
        let x = match argument {
            Value::Missing => return Ok(Value::Missing),
            Value::List(items) => {
                let each = items.iter().map(|item| self.at(distribution, item));
                return each.collect::<Result<_>>().map(Value::List);
            }
            other => other.number()?,
        };
        let whole = meant_as_whole(x).filter(|_| distribution.counts());
        let value = whole.unwrap_or(x);
        Ok(Value::Number(match self.aspect {
            Aspect::Density => distribution.density(value),
            Aspect::Below => distribution.below(value).yes,
            Aspect::Above => distribution.below(value).no,
            _ if !Bounds::Probability.contains(x) => {
                let error = invalid!("a quantile needs a chance from 0 to 1, not {}", exact(x));
                return Err(error.undefined());
            }
            Aspect::Quantile => distribution.quantile(Chance::of(x)),
            Aspect::UpperQuantile => distribution.quantile(Chance::of(x).not()),
        }))
    }
}
