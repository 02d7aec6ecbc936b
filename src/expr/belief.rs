//! The law of an uncertain input: its mean, and its value at a share of the way through it.

use super::Value;
use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::math::numerics::Chance;
use crate::math::numerics::distribution::Distribution;
use crate::math::numerics::special::normal_score;
use crate::number::exact;

/// An error factor is the 95th percentile over the median, which lies so many deviations away.
const Z_OF_ERROR_FACTOR: f64 = 1.644_853_626_951_472_2;

#[derive(Clone, Copy, PartialEq)]
pub enum Belief {
    Uniform,
    Normal,
    LognormalByMedian,
    LognormalByMean,
    LogUniform,
    Triangular,
    Beta,
    Choice,
    /// Its one argument is a lifetime law.
    Life,
}

/// One way to write a law.
pub struct Form {
    pub name: &'static str,
    pub belief: Belief,
    pub keys: &'static [&'static str],
    /// Whether its arguments could be taken for others.
    pub needs_names: bool,
}

const fn form(
    name: &'static str,
    belief: Belief,
    keys: &'static [&'static str],
    needs_names: bool,
) -> Form {
    Form {
        name,
        belief,
        keys,
        needs_names,
    }
}

/// Those that are no lifetime's, or that reach below 0 here.
pub const FORMS: &[Form] = &[
    form("uniform", Belief::Uniform, &["low", "high"], false),
    form("normal", Belief::Normal, &["mean", "sd"], true),
    form(
        "lognormal",
        Belief::LognormalByMedian,
        &["median", "error_factor"],
        true,
    ),
    form(
        "lognormal",
        Belief::LognormalByMean,
        &["mean", "error_factor"],
        true,
    ),
    form("loguniform", Belief::LogUniform, &["low", "high"], false),
    form(
        "triangular",
        Belief::Triangular,
        &["low", "mode", "high"],
        false,
    ),
    form("beta", Belief::Beta, &["a", "b"], false),
    form("choice", Belief::Choice, &["values", "weights"], false),
    form("choice", Belief::Choice, &["values"], false),
];

fn of_life(law: &Lifetime, share: Option<f64>) -> Result<f64> {
    let Some(share) = share else {
        return law.mean();
    };
    let gamma = |shape, rate| Distribution::Gamma { shape, rate }.draw(share);
    Ok(match *law.plain() {
        Lifetime::Lognormal { mu, sigma } => libm::exp(mu + sigma * normal_score(share)),
        Lifetime::Gamma { shape, rate } => gamma(shape, rate),
        Lifetime::Erlang { shape, rate } => gamma(shape as f64, rate),
        _ => law.age_at(Chance::of(share).not().hazard()),
    })
}

fn weights(choice: &[Value]) -> Result<Vec<f64>> {
    match choice.get(1) {
        Some(weights) => weights.items().iter().map(Value::number).collect(),
        None => Ok(vec![1.0; choice[0].items().len()]),
    }
}

/// Values that are no numbers have no mean, and the likeliest stands for them.
fn of_choice(arguments: &[Value], share: Option<f64>) -> Result<Value> {
    let values = arguments[0].items();
    let weights = weights(arguments)?;
    let total: f64 = weights.iter().sum();
    if weights.len() != values.len()
        || weights.iter().any(|weight| *weight < 0.0)
        || !total.is_normal()
    {
        return Err(invalid!(
            "`choice` needs a weight ≥ 0 for each value, and not all 0"
        ));
    }
    let pairs = || {
        values
            .iter()
            .zip(&weights)
            .filter(|(_, weight)| **weight > 0.0)
    };
    let Some(share) = share else {
        if values.iter().all(|value| matches!(value, Value::Number(_))) {
            let parts = pairs().map(|(value, weight)| Ok(value.number()? * weight));
            return Ok(Value::Number(parts.sum::<Result<f64>>()? / total));
        }
        let likeliest = pairs().rev().max_by(|(_, a), (_, b)| a.total_cmp(b));
        return Ok(likeliest.map_or(Value::Missing, |(value, _)| value.clone()));
    };
    let mut left = share * total;
    let mut chosen = &values[0];
    for (value, weight) in pairs() {
        chosen = value;
        left -= weight;
        if left < 0.0 {
            break;
        }
    }
    Ok(chosen.clone())
}

impl Belief {
    /// The least chance that a value of a `choice` has, of those that have any.
    pub fn rarest_of_choice(arguments: &[Value]) -> Result<f64> {
        let weights = weights(arguments)?;
        let least = weights
            .iter()
            .copied()
            .filter(|weight| *weight > 0.0)
            .fold(f64::INFINITY, f64::min);
        Ok(least / weights.iter().sum::<f64>())
    }

    /// The least of a `choice` of numbers that has half of the weight at or below it.
    pub fn median_of_choice(arguments: &[Value]) -> Result<Value> {
        let values = arguments[0].items().iter().map(Value::number);
        let mut pairs: Vec<_> = values
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .zip(weights(arguments)?)
            .collect();
        pairs.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut left = 0.5 * pairs.iter().map(|(_, weight)| weight).sum::<f64>();
        let median = pairs.iter().find(|(_, weight)| {
            left -= weight;
            left <= 0.0
        });
        Ok(median.map_or(Value::Missing, |&(value, _)| value.into()))
    }

    /// The value that has `share` of the law below it; with none, the mean.
    pub fn value(self, arguments: &[Value], share: Option<f64>) -> Result<Value> {
        match (self, &arguments[0]) {
            (Self::Choice, _) => return of_choice(arguments, share),
            (Self::Life, Value::Law(law)) => return of_life(law, share).map(Value::Number),
            (Self::Life, other) => {
                return Err(other
                    .mismatch("a law")
                    .hint("write, say, uniform(1, 2); a plain value goes under `params`"));
            }
            _ => {}
        }
        let mut numbers = [0.0; 3];
        for (number, argument) in numbers.iter_mut().zip(arguments) {
            *number = argument.number()?;
        }
        self.check(numbers).map_err(|rule| {
            let given: Vec<_> = numbers[..arguments.len()]
                .iter()
                .map(|x| exact(*x))
                .collect();
            invalid!("this law needs {rule}, not {}", given.join(" and "))
        })?;
        Ok(Value::Number(match share {
            Some(share) => self.quantile(numbers, share),
            None => self.mean(numbers),
        }))
    }

    fn check(self, [a, b, c]: [f64; 3]) -> std::result::Result<(), &'static str> {
        let (holds, rule) = match self {
            Self::Uniform => (a <= b, "finite ends in rising order"),
            Self::Normal => (b >= 0.0, "a finite mean, and an sd ≥ 0"),
            Self::LognormalByMedian | Self::LognormalByMean => {
                (a >= 0.0 && b >= 1.0, "a size ≥ 0 and an error factor ≥ 1")
            }
            Self::LogUniform => (0.0 < a && a <= b, "finite ends above 0 in rising order"),
            Self::Triangular => (a <= b && b <= c, "its least, likeliest and greatest value"),
            Self::Beta => {
                let holds = a > 0.0 && b > 0.0 && Distribution::Beta { a, b }.is_within_limits();
                (holds, "shapes above 0, of which the lesser is at most 1e7")
            }
            Self::Choice | Self::Life => (true, ""),
        };
        (holds && (a + b + c).is_finite()).then_some(()).ok_or(rule)
    }

    fn mean(self, [a, b, c]: [f64; 3]) -> f64 {
        match self {
            Self::Uniform => a.midpoint(b),
            Self::LognormalByMedian => {
                a * libm::exp(0.5 * libm::pow(libm::log(b) / Z_OF_ERROR_FACTOR, 2.0))
            }
            Self::LogUniform if a < b => (b - a) / libm::log(b / a),
            Self::Triangular => (a + b + c) / 3.0,
            Self::Beta => a / (a + b),
            _ => a,
        }
    }

    fn quantile(self, [a, b, c]: [f64; 3], share: f64) -> f64 {
        let sigma = || libm::log(b) / Z_OF_ERROR_FACTOR;
        match self {
            Self::Uniform => a + share * (b - a),
            Self::Normal => a + b * normal_score(share),
            Self::LognormalByMedian => a * libm::exp(sigma() * normal_score(share)),
            Self::LognormalByMean => a * libm::exp(sigma() * (normal_score(share) - 0.5 * sigma())),
            Self::LogUniform => a * libm::pow(b / a, share),
            Self::Triangular if share * (c - a) < b - a => a + (share * (c - a) * (b - a)).sqrt(),
            Self::Triangular => c - ((1.0 - share) * (c - a) * (c - b)).sqrt(),
            Self::Beta => Distribution::Beta { a, b }.draw(share),
            Self::Choice | Self::Life => a,
        }
    }
}
