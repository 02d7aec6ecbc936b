//! Operators and functions on values, simulated ones among them.

use super::comparison::Comparer;
use super::{Binary, Unary, Value};
use crate::error::Result;
use crate::number::{self, is_whole};
use crate::simulation::Estimate;
use std::sync::Arc;

pub fn constant(name: &str) -> Option<Value> {
    match name {
        "pi" | "π" => Some(Value::Number(std::f64::consts::PI)),
        "e" => Some(Value::Number(std::f64::consts::E)),
        "missing" => Some(Value::Missing),
        _ if name.eq_ignore_ascii_case("true") => Some(Value::Flag(true)),
        _ if name.eq_ignore_ascii_case("false") => Some(Value::Flag(false)),
        _ => None,
    }
}

fn each(items: &[Value], apply: impl Fn(&Value) -> Result<Value>) -> Result<Value> {
    items.iter().map(apply).collect::<Result<_>>().map(Value::List)
}

/// Applies `operation` to two numbers. If either is simulated, so is the result, run paired with run.
pub(super) fn combine(a: &Value, b: &Value, operation: impl Fn(f64, f64) -> f64) -> Result<Value> {
    let (x, y) = (a.number()?, b.number()?);
    let estimate = match (a.estimate(), b.estimate()) {
        (None, None) => return Ok(Value::Number(operation(x, y))),
        (Some(a), None) => a.map(|a| operation(a, y)),
        (None, Some(b)) => b.map(|b| operation(x, b)),
        (Some(a), Some(b)) => Estimate::paired(a, b, operation),
    };
    Ok(Value::Estimate(Arc::new(estimate)))
}

fn defined(result: Value, describe: impl FnOnce() -> String) -> Result<Value> {
    if result.number()?.is_nan() {
        return Err(invalid!("{} is not defined", describe()).hint("leave such points out with `where`, or use `if`"));
    }
    Ok(result)
}

pub fn unary(operator: Unary, value: &Value) -> Result<Value> {
    match value {
        Value::Missing => Ok(Value::Missing),
        Value::List(items) => each(items, |item| unary(operator, item)),
        _ if operator == Unary::Not => Ok(Value::Flag(!value.flag()?)),
        _ => defined(combine(value, &Value::Number(0.0), |x, _| operator.apply(x))?, || {
            format!("{}({value})", format!("{operator:?}").to_lowercase())
        }),
    }
}

/// Arithmetic. Comparisons are made by a [`Comparer`].
pub fn binary(operator: Binary, a: &Value, b: &Value) -> Result<Value> {
    match (a, b) {
        (Value::Missing, _) | (_, Value::Missing) => Ok(Value::Missing),
        (Value::List(a), Value::List(b)) if a.len() != b.len() => {
            Err(invalid!("the lists have {} and {} items", a.len(), b.len()))
        }
        (Value::List(a), Value::List(b)) => {
            Value::list(a.iter().zip(b.iter()).map(|(a, b)| binary(operator, a, b)).collect::<Result<_>>()?)
        }
        (Value::List(items), _) => each(items, |a| binary(operator, a, b)),
        (_, Value::List(items)) => each(items, |b| binary(operator, a, b)),
        // The divisor may be zero for all that is known, so the quotient may be anything.
        (_, Value::Estimate(divisor))
            if operator == Binary::Divide && divisor.propagates() && divisor.low < 0.0 && 0.0 < divisor.high =>
        {
            let quotient = Estimate::unbounded(a.number()? / divisor.mean);
            defined(Value::Estimate(Arc::new(quotient)), || format!("{a} / {b}"))
        }
        _ => defined(combine(a, b, |x, y| operator.apply(x, y))?, || match operator {
            Binary::Divide => format!("{a} / {b}"),
            Binary::Multiply => format!("{a} * {b}"),
            Binary::Subtract => format!("{a} - {b}"),
            _ => format!("{}({a}, {b})", format!("{operator:?}").to_lowercase()),
        }),
    }
}

pub(super) fn interval(value: &Value) -> Result<(f64, f64)> {
    match value {
        Value::Estimate(estimate) => Ok((estimate.low, estimate.high)),
        _ => value.number().map(|x| (x, x)),
    }
}

pub fn item(list: &Value, index: f64) -> Result<Value> {
    let items = list.items();
    let item = items.get(index as usize).filter(|_| is_whole(index) && index >= 0.0).cloned();
    item.ok_or_else(|| {
        invalid!("a list of {} has no item {}", items.len(), number::exact(index)).hint("the first is item 0")
    })
}

/// Functions of lists, of estimates, and of other things than plain numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Min,
    Max,
    Sum,
    Product,
    Mean,
    Length,
    Item,
    Among,
    RoundTo,
    Low,
    High,
    Central,
    Agrees,
    Close,
}

impl Function {
    /// Each function's name, and the fewest and the most arguments that it takes.
    #[rustfmt::skip]
    pub const NAMED: &[(&str, Self, usize, usize)] = &[
        ("min", Self::Min, 1, usize::MAX), ("max", Self::Max, 1, usize::MAX), ("sum", Self::Sum, 1, usize::MAX),
        ("product", Self::Product, 1, usize::MAX), ("mean", Self::Mean, 1, usize::MAX), ("len", Self::Length, 1, 1),
        ("item", Self::Item, 2, 2), ("among", Self::Among, 2, 2), ("round", Self::RoundTo, 2, 2),
        ("low", Self::Low, 1, 1), ("high", Self::High, 1, 1), ("central", Self::Central, 1, 1),
        ("agrees", Self::Agrees, 2, 2), ("close", Self::Close, 2, 3),
    ];

    pub fn apply(self, arguments: &[Value], comparer: &Comparer) -> Result<Value> {
        let items = || arguments.iter().flat_map(Value::items);
        let fold = |operator, start: f64| items().try_fold(Value::Number(start), |a, b| binary(operator, &a, b));
        let first = &arguments[0];
        Ok(match self {
            Self::Min => fold(Binary::Min, f64::INFINITY)?,
            Self::Max => fold(Binary::Max, f64::NEG_INFINITY)?,
            Self::Sum => fold(Binary::Add, 0.0)?,
            Self::Product => fold(Binary::Multiply, 1.0)?,
            Self::Mean => binary(Binary::Divide, &fold(Binary::Add, 0.0)?, &items().count().into())?,
            Self::Length => match first {
                Value::Records(rows) => rows.len().into(),
                _ => first.items().len().into(),
            },
            Self::Item => item(first, arguments[1].number()?)?,
            Self::Among => Value::Flag(comparer.among(first, &arguments[1])?),
            Self::RoundTo => {
                let scale = Value::Number(libm::exp10(arguments[1].number()?.round()));
                binary(Binary::Divide, &unary(Unary::Round, &binary(Binary::Multiply, first, &scale)?)?, &scale)?
            }
            Self::Low | Self::High | Self::Central if matches!(first, Value::Missing) => Value::Missing,
            Self::Low => interval(first)?.0.into(),
            Self::High => interval(first)?.1.into(),
            Self::Central => first.number()?.into(),
            Self::Agrees => Value::Flag(comparer.agrees(first, &arguments[1])?),
            Self::Close => {
                let tolerance = arguments.get(2).map_or(Ok(1e-9), Value::number)?;
                Value::Flag(crate::numerics::close(first.number()?, arguments[1].number()?, tolerance))
            }
        })
    }
}
