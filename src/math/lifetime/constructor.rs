//! The ways to write a law, such as `weibull(shape=2, scale=100)`.

use super::Lifetime;
use super::mixture::Mixture;
use crate::error::{Error, Result};
use crate::math::numerics::bounds::{Bounds, meant_as_whole};
use crate::math::numerics::gamma::MAX_SHAPE;
use crate::math::term::{Binary, Term};
use crate::number::exact;
use serde::Serialize;

pub const FAMILIES: &[&str] = &[
    "exponential",
    "weibull",
    "lognormal",
    "erlang",
    "gamma",
    "normal",
    "loglogistic",
    "mixture",
    "uniform",
    "fixed",
];

const MAX_ERLANG_SHAPE: f64 = 1e6;
/// One FIT is one failure in this many hours.
const FIT_HOURS: f64 = 1e9;
/// Those of a mixture.
const MOST_ARGUMENTS: usize = 5;

/// One way to write a law.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Constructor {
    ExponentialByRate,
    ExponentialByMean,
    ExponentialByFit,
    Weibull,
    Lognormal,
    Erlang,
    Gamma,
    Normal,
    LogLogistic,
    Mixture,
    Uniform,
    Fixed,
}

impl Constructor {
    const ALL: [Self; 12] = [
        Self::ExponentialByRate,
        Self::ExponentialByMean,
        Self::ExponentialByFit,
        Self::Weibull,
        Self::Lognormal,
        Self::Erlang,
        Self::Gamma,
        Self::Normal,
        Self::LogLogistic,
        Self::Mixture,
        Self::Uniform,
        Self::Fixed,
    ];

    pub fn family(self) -> &'static str {
        match self {
            Self::ExponentialByRate | Self::ExponentialByMean | Self::ExponentialByFit => {
                "exponential"
            }
            Self::Weibull => "weibull",
            Self::Lognormal => "lognormal",
            Self::Erlang => "erlang",
            Self::Gamma => "gamma",
            Self::Normal => "normal",
            Self::LogLogistic => "loglogistic",
            Self::Mixture => "mixture",
            Self::Uniform => "uniform",
            Self::Fixed => "fixed",
        }
    }

    /// Each argument's name and range.
    fn arguments(self) -> &'static [(&'static str, Bounds)] {
        use Bounds::{Finite, Interval, NonNegative, Positive, Probability, Time};
        match self {
            Self::ExponentialByRate => &[("rate", NonNegative)],
            Self::ExponentialByMean => &[("mean", Interval)],
            Self::ExponentialByFit => &[("fit", NonNegative)],
            Self::Weibull | Self::LogLogistic => &[("shape", Positive), ("scale", Positive)],
            Self::Lognormal => &[("mu", Finite), ("sigma", Positive)],
            Self::Erlang | Self::Gamma => &[("shape", Positive), ("rate", Positive)],
            Self::Normal => &[("mean", Finite), ("sd", Positive)],
            Self::Mixture => &[
                ("weight", Probability),
                ("shape1", Positive),
                ("scale1", Positive),
                ("shape2", Positive),
                ("scale2", Positive),
            ],
            Self::Uniform => &[("low", NonNegative), ("high", NonNegative)],
            Self::Fixed => &[("value", Time)],
        }
    }

    fn keys(self) -> impl Iterator<Item = &'static str> {
        self.arguments().iter().map(|(key, _)| *key)
    }

    /// The form that a call uses, and the call's arguments in that form's order.
    pub fn for_call<'a, T>(
        family: &str,
        arguments: &'a [T],
        named: &'a [(String, T)],
    ) -> Result<(Self, Vec<&'a T>)> {
        let forms = || Self::ALL.into_iter().filter(|form| form.family() == family);
        let keys = || forms().flat_map(Self::keys);
        if let Some((key, _)) = named
            .iter()
            .find(|(key, _)| !keys().any(|known| known == key))
        {
            return Err(Error::unknown(
                &format!("parameter of {family},"),
                key,
                keys(),
            ));
        }
        let found = forms().find_map(|form| Some((form, form.ordered(arguments, named)?)));
        found.ok_or_else(|| {
            let usages: Vec<_> = forms().map(Self::usage).collect();
            invalid!("these are not the arguments of `{family}`")
                .hint(format!("write {}", usages.join(" or ")))
        })
    }

    /// A call's arguments in order, if they are this form's.
    fn ordered<'a, T>(self, arguments: &'a [T], named: &'a [(String, T)]) -> Option<Vec<&'a T>> {
        // A bare number could be a rate or a mean, and a Weibull's two numbers come in either order
        // in the literature.
        let lacks_names = !arguments.is_empty() && !matches!(self, Self::Uniform | Self::Fixed);
        if lacks_names || arguments.len() + named.len() != self.arguments().len() {
            return None;
        }
        let by_name = |wanted| {
            named
                .iter()
                .find(|(key, _)| key == wanted)
                .map(|(_, argument)| argument)
        };
        arguments
            .iter()
            .map(Some)
            .chain(self.keys().skip(arguments.len()).map(by_name))
            .collect()
    }

    fn usage(self) -> String {
        let keys: Vec<_> = self.keys().map(|key| format!("{key}=…")).collect();
        format!("{}({})", self.family(), keys.join(", "))
    }

    pub fn is_exponential(self) -> bool {
        matches!(
            self,
            Self::ExponentialByRate | Self::ExponentialByMean | Self::ExponentialByFit
        )
    }

    /// An exponential law's rate, from its argument in this form.
    pub fn rate(self, argument: Term) -> Term {
        match self {
            Self::ExponentialByMean => Term::binary(Binary::Divide, Term::Constant(1.0), argument),
            Self::ExponentialByFit => {
                Term::binary(Binary::Divide, argument, Term::Constant(FIT_HOURS))
            }
            _ => argument,
        }
    }

    /// The law with these arguments, in this form's order. Fails if one is out of its range.
    pub fn build(self, numbers: &[f64]) -> Result<Lifetime> {
        let mut values = [0.0; MOST_ARGUMENTS];
        for (position, (&x, &(key, bounds))) in numbers.iter().zip(self.arguments()).enumerate() {
            values[position] = match (self, position) {
                (Self::Erlang, 0) => erlang_shape(x)?,
                _ if bounds.contains(x) => x,
                _ => {
                    return Err(invalid!(
                        "`{key}` must be {}, not {}",
                        bounds.describe(),
                        exact(x)
                    ));
                }
            };
        }
        Ok(match (self, values) {
            (
                Self::ExponentialByRate | Self::ExponentialByMean | Self::ExponentialByFit,
                [argument, ..],
            ) => {
                let rate = self.rate(Term::Variable(0)).value(&[argument]);
                Lifetime::Exponential { rate }
            }
            (Self::Weibull, [shape, scale, ..]) => Lifetime::Weibull { shape, scale },
            (Self::Lognormal, [mu, sigma, ..]) => Lifetime::Lognormal { mu, sigma },
            (Self::Erlang, [shape, rate, ..]) => Lifetime::Erlang {
                shape: shape as usize,
                rate,
            },
            (Self::Gamma, [shape, ..]) if shape > MAX_SHAPE => {
                return Err(
                    invalid!("the shape of a gamma law is limited to {MAX_SHAPE:e}")
                        .hint("use `normal`"),
                );
            }
            (Self::Gamma, [shape, rate, ..]) => Lifetime::Gamma { shape, rate },
            (Self::Normal, [mean, sd, ..]) => Lifetime::Normal { mean, sd },
            (Self::LogLogistic, [shape, scale, ..]) => Lifetime::LogLogistic { shape, scale },
            // With a weight of 1 or 0 there is only one population.
            (Self::Mixture, [1.0, shape, scale, ..] | [0.0, .., shape, scale]) => {
                Lifetime::Weibull { shape, scale }
            }
            (Self::Mixture, [weight, shape1, scale1, shape2, scale2]) => {
                Lifetime::Mixture(Mixture {
                    weight,
                    shapes: [shape1, shape2],
                    scales: [scale1, scale2],
                })
            }
            (Self::Uniform, [low, high, ..]) if low > high => {
                return Err(invalid!(
                    "the ends of `uniform` must rise, not go from {low} to {high}"
                ));
            }
            (Self::Uniform, [low, high, ..]) if low < high => Lifetime::Uniform { low, high },
            (Self::Uniform | Self::Fixed, [value, ..]) => Lifetime::Fixed(value),
        })
    }
}

fn erlang_shape(x: f64) -> Result<f64> {
    let shape = meant_as_whole(x).unwrap_or(x);
    if shape.fract() == 0.0 && (1.0..=MAX_ERLANG_SHAPE).contains(&shape) {
        return Ok(shape);
    }
    Err(invalid!(
        "`shape` must be a whole number from 1 to {MAX_ERLANG_SHAPE}, not {}",
        exact(shape)
    ))
}
