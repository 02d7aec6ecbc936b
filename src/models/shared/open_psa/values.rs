//! The values of expressions. Outside a sample, a deviate stands for its mean.

use crate::error::{Result, abridged};
use crate::formats::open_psa::expression::{BuiltIn, Deviate, Expression, Operation};
use crate::formats::open_psa::units::{Dimension, Unit};
use crate::math::numerics::Chance;
use crate::math::term::{Binary, Unary};
use crate::models::shared::failure::tested::Schedule;
use smallvec::SmallVec;
use std::cell::RefCell;

/// What an expression's form tells of how it goes with the mission time. The order matters: a
/// function of several values goes by the last of their trends.
#[derive(Clone, Copy, PartialEq, PartialOrd, Ord, Eq)]
pub enum Trend {
    Fixed,
    /// The mission time itself.
    Clock,
    /// The distribution function of a lifetime.
    Lifetime,
    Unknown,
    Repaired,
}

impl Trend {
    /// The trend of any function of values with these trends.
    fn of_function(trends: impl Iterator<Item = Self>) -> Self {
        match trends.max().unwrap_or(Self::Fixed) {
            Self::Clock | Self::Lifetime => Self::Unknown,
            other => other,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Amount {
    /// The value, beside its complement in case it is a probability.
    pub value: Chance,
    pub unit: Option<Unit>,
    pub trend: Trend,
    /// How often the event with this probability occurs, if its form tells.
    pub intensity: Option<f64>,
}

impl Amount {
    pub fn fixed(x: f64) -> Self {
        Self {
            value: Chance::of(x),
            unit: None,
            trend: Trend::Fixed,
            intensity: Some(0.0),
        }
    }
}

pub struct Values<'a> {
    pub time: &'a dyn Fn() -> Result<f64>,
    pub warn: &'a dyn Fn(&str),
    /// Where to note the tests that are met, if anywhere.
    pub tests: Option<&'a RefCell<Vec<Schedule>>>,
    /// The uniform number of the deviate with this number, within a sample.
    pub share_of: &'a dyn Fn(u32) -> Option<f64>,
    /// A parameter's error counts only if the parameter is used.
    pub parameters: &'a [Result<Amount>],
}

/// The position of the rate of repair among the arguments of `GLM`.
const GLM_REPAIR: usize = 2;

pub const UNCONVERTED: &str = "a value in years, years-1 or fit is used as it is, since it \
    passes through arithmetic or meets a time with no unit";

impl Values<'_> {
    pub fn of(&self, expression: &Expression) -> Result<Amount> {
        let (operation, arguments) = match expression {
            Expression::Number(x) => return Ok(Amount::fixed(*x)),
            Expression::Parameter(parameter) => return self.parameters[*parameter].clone(),
            Expression::Test(_) => return Err(invalid!("only an event tree can test its path")),
            Expression::MissionTime(unit) => {
                return Ok(Amount {
                    value: Chance::of((self.time)()?),
                    unit: Some(*unit),
                    trend: Trend::Clock,
                    intensity: None,
                });
            }
            Expression::Apply(Operation::Switch, arguments) => return self.chosen(arguments),
            Expression::Apply(operation, arguments) => (*operation, arguments),
        };
        let amounts: SmallVec<[Amount; 4]> = arguments
            .iter()
            .map(|argument| self.of(argument))
            .collect::<Result<_>>()?;
        let x: SmallVec<[f64; 4]> = amounts.iter().map(|amount| amount.value.yes).collect();
        let units = amounts.iter().map(|amount| amount.unit);
        let result_unit = |is_kept: bool| {
            if is_kept {
                Unit::common(units.clone())
            } else {
                Unit::lost(units.clone())
            }
        };
        let mut trend = Trend::of_function(amounts.iter().map(|amount| amount.trend));
        let mut intensity = (trend == Trend::Fixed).then_some(0.0);
        let (value, unit) = match operation {
            Operation::BuiltIn(model) => {
                let x = self.in_one_unit(model, &amounts);
                trend = model.trend(&amounts).unwrap_or(trend);
                let chance = model.chance(&x)?;
                if let [others @ .., time] = &amounts[..]
                    && time.trend == Trend::Clock
                    && others.iter().all(|other| other.trend == Trend::Fixed)
                {
                    intensity = model.intensity(&x, chance);
                    self.tests
                        .inspect(|tests| tests.borrow_mut().extend(model.jumps(&x)));
                }
                (chance, None)
            }
            Operation::Unary(operator @ (Unary::Abs | Unary::Negate)) => {
                (Chance::of(operator.apply(x[0])), amounts[0].unit)
            }
            Operation::Unary(operator) => {
                (Chance::of(operator.apply(x[0])), Unit::lost(units.clone()))
            }
            Operation::Fold(operator) => {
                use Binary::{Add, Max, Min, Modulo, Subtract};
                let keeps_unit = matches!(operator, Add | Subtract | Min | Max | Modulo);
                (Chance::of(self.fold(operator, &x)), result_unit(keeps_unit))
            }
            Operation::Mean | Operation::Switch => (
                Chance::of(x.iter().sum::<f64>() / x.len() as f64),
                Unit::common(units.clone()),
            ),
            Operation::Deviate(deviate, number) => {
                let keeps_unit = matches!(
                    (deviate, x.len()),
                    (Deviate::Uniform | Deviate::Normal, _) | (Deviate::Lognormal, 3)
                );
                let mean = self.mean(deviate, &x)?;
                let value = match (self.share_of)(number) {
                    Some(share) => Chance::of(super::deviate::drawn(deviate, &x, share)?),
                    None => mean,
                };
                (value, result_unit(keeps_unit))
            }
            Operation::Share(share) => (Chance::of(share.value(&x)?), None),
            Operation::CommonCause => {
                let (share, whole) = (amounts[0], amounts[1]);
                if !(0.0..=1.0).contains(&whole.value.yes) {
                    return Err(invalid!(
                        "the probability of the group's members is {}, outside [0, 1]",
                        whole.value.yes
                    ));
                }
                if share.trend == Trend::Fixed {
                    trend = whole.trend;
                    intensity = whole.intensity.map(|whole| share.value.yes * whole);
                }
                (Chance::of(share.value.yes * whole.value.yes), whole.unit)
            }
        };
        if value.yes.is_nan() || value.no.is_nan() {
            let arguments: Vec<_> = x.iter().map(f64::to_string).collect();
            return Err(invalid!(
                "an operation has no value for {}",
                abridged(&arguments.join(", "))
            ));
        }
        Ok(Amount {
            value,
            unit,
            trend,
            intensity,
        })
    }

    /// The value of the first case that holds. The others are not worked out.
    fn chosen(&self, arguments: &[Expression]) -> Result<Amount> {
        let mut chosen = &arguments[arguments.len() - 1];
        let mut conditions = Trend::Fixed;
        for case in arguments.chunks_exact(2) {
            let condition = self.of(&case[0])?;
            conditions = conditions.max(condition.trend);
            if condition.unit == Some(Unit::Mixed) {
                (self.warn)(UNCONVERTED);
            }
            if condition.value.yes != 0.0 {
                chosen = &case[1];
                break;
            }
        }
        let mut amount = self.of(chosen)?;
        if conditions != Trend::Fixed {
            amount.trend = Trend::of_function([conditions, amount.trend].into_iter());
            amount.intensity = None;
        }
        Ok(amount)
    }

    fn fold(&self, operator: Binary, x: &[f64]) -> f64 {
        match (operator, x) {
            (Binary::Modulo, &[a, b]) if b.trunc() != 0.0 => {
                let remainder = a.trunc() % b.trunc();
                if remainder != a.rem_euclid(b) {
                    (self.warn)(
                        "<mod> cuts its arguments to whole numbers and keeps the sign of the \
                         first, as in SCRAM",
                    );
                }
                return remainder;
            }
            (Binary::Divide, [_, divisors @ ..]) if divisors.contains(&0.0) => {
                (self.warn)("<div> divides by 0")
            }
            (Binary::And | Binary::Or, &[only]) => return f64::from(only != 0.0),
            _ => {}
        }
        x[1..].iter().fold(x[0], |a, &b| operator.apply(a, b))
    }

    /// The arguments of a built-in, with rates and durations in the unit of its time.
    fn in_one_unit(&self, model: BuiltIn, amounts: &[Amount]) -> SmallVec<[f64; 4]> {
        let time = amounts[amounts.len() - 1].unit.and_then(Unit::span);
        let converted = |(amount, &wanted): (&Amount, &Dimension)| {
            let x = amount.value.yes;
            let Some(unit) = amount.unit else {
                return x;
            };
            match (unit.span(), time) {
                (Some((dimension, _)), _) if dimension != wanted => (self.warn)(&format!(
                    "a value in {unit} stands where that unit makes no sense, and is used as it is"
                )),
                (Some((dimension, hours)), Some((Dimension::Duration, hours_of_time)))
                    if hours != hours_of_time =>
                {
                    let time = if hours_of_time == 1.0 {
                        Unit::Hours
                    } else {
                        Unit::Years
                    };
                    (self.warn)(&format!(
                        "a value in {unit} is converted for a time in {time}, which SCRAM does \
                         not do"
                    ));
                    return if dimension == Dimension::Rate {
                        x * hours_of_time / hours
                    } else {
                        x * hours / hours_of_time
                    };
                }
                (Some(_), Some(_)) => {}
                _ if unit.needs_conversion() => (self.warn)(UNCONVERTED),
                _ => {}
            }
            x
        };
        amounts
            .iter()
            .zip(model.dimensions(amounts.len()))
            .map(converted)
            .collect()
    }

    /// The mean of a deviate. For a lognormal with μ and σ it is exp(μ + σ²/2), for a gamma the
    /// shape times the scale, for a beta a / (a + b), and for a histogram the weighted mean of its
    /// bins' midpoints.
    fn mean(&self, deviate: Deviate, x: &[f64]) -> Result<Chance> {
        let require = |holds: bool, rule: &str| {
            if holds {
                Ok(())
            } else {
                Err(invalid!("{rule}"))
            }
        };
        match (deviate, x) {
            (Deviate::Uniform, &[low, high]) => {
                require(low <= high, "<uniform-deviate> takes its lower bound first")?;
                Ok(Chance::of((low + high) / 2.0))
            }
            (Deviate::Normal, &[mean, deviation]) => {
                require(
                    deviation >= 0.0,
                    "<normal-deviate> has a negative standard deviation",
                )?;
                Ok(Chance::of(mean))
            }
            (Deviate::Lognormal, &[mu, sigma]) => {
                require(
                    sigma >= 0.0,
                    "<lognormal-deviate> has a negative standard deviation",
                )?;
                Ok(Chance::of(libm::exp(mu + sigma * sigma / 2.0)))
            }
            (Deviate::Lognormal, &[mean, error_factor, level]) => {
                require(
                    mean >= 0.0 && error_factor >= 1.0 && level > 0.0 && level < 1.0,
                    "<lognormal-deviate> takes a mean ≥ 0, an error factor ≥ 1, and a level \
                     such as 0.95",
                )?;
                Ok(Chance::of(mean))
            }
            (Deviate::Gamma, &[shape, scale]) => {
                require(
                    shape >= 0.0 && scale >= 0.0,
                    "<gamma-deviate> has a negative shape or scale",
                )?;
                Ok(Chance::of(shape * scale))
            }
            (Deviate::Beta, &[a, b]) => {
                require(a >= 0.0 && b >= 0.0, "<beta-deviate> has a negative shape")?;
                Ok(Chance::weighing(a, b))
            }
            _ => {
                // A histogram: its lowest bound, and then each bin's upper bound and weight.
                let mut lower = x[0];
                let mut moment = 0.0;
                let mut total = 0.0;
                for bin in x[1..].chunks_exact(2) {
                    let (upper, weight) = (bin[0], bin[1]);
                    require(
                        upper >= lower && weight >= 0.0,
                        "<histogram> takes rising bounds, and weights ≥ 0",
                    )?;
                    moment += (lower + upper) / 2.0 * weight;
                    total += weight;
                    lower = upper;
                }
                (self.warn)(
                    "the second number of a <bin> is read as its weight, as in SCRAM; the \
                     specification calls it a value",
                );
                Ok(Chance::of(moment / total))
            }
        }
    }
}

impl BuiltIn {
    /// The trend, if it is not that of any function.
    fn trend(self, amounts: &[Amount]) -> Option<Trend> {
        let (time, others) = amounts.split_last()?;
        match self {
            _ if time.trend == Trend::Fixed => None,
            Self::PeriodicTest => Some(Trend::Repaired),
            Self::Glm if others[GLM_REPAIR].value.yes > 0.0 => Some(Trend::Repaired),
            _ => (time.trend == Trend::Clock
                && others.iter().all(|other| other.trend == Trend::Fixed))
            .then_some(Trend::Lifetime),
        }
    }
}
