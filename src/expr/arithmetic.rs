//! Operators on values: numbers, lists, and simulated numbers with their runs.

use super::Value;
use crate::error::Result;
use crate::math::estimate::Estimate;
use crate::math::term::{Binary, Unary};
use std::sync::Arc;

fn each(items: &[Value], apply: impl Fn(&Value) -> Result<Value>) -> Result<Value> {
    items
        .iter()
        .map(apply)
        .collect::<Result<_>>()
        .map(Value::List)
}

/// Applies `operation` to two numbers. If either is simulated, so is the result, run paired with
/// run.
pub fn combine(a: &Value, b: &Value, operation: impl Fn(f64, f64) -> f64) -> Result<Value> {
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
        let error = invalid!("{} is not defined", describe()).undefined();
        return Err(error
            .hint("leave such points out with `where`, or their cells empty with or_missing(…)"));
    }
    Ok(result)
}

pub fn unary(operator: Unary, value: &Value) -> Result<Value> {
    match value {
        Value::Missing => Ok(Value::Missing),
        Value::List(items) => each(items, |item| unary(operator, item)),
        _ if operator == Unary::Not => Ok(Value::Flag(!value.flag()?)),
        _ => defined(
            combine(value, &Value::Number(0.0), |x, _| operator.apply(x))?,
            || format!("{}({value})", format!("{operator:?}").to_lowercase()),
        ),
    }
}

/// Arithmetic. Comparisons are made by a `Comparer`.
pub fn binary(operator: Binary, a: &Value, b: &Value) -> Result<Value> {
    match (a, b) {
        (Value::Missing, _) | (_, Value::Missing) => Ok(Value::Missing),
        (Value::List(a), Value::List(b)) if a.len() != b.len() => {
            Err(invalid!("the lists have {} and {} items", a.len(), b.len()))
        }
        (Value::List(a), Value::List(b)) => Value::list(
            a.iter()
                .zip(b.iter())
                .map(|(a, b)| binary(operator, a, b))
                .collect::<Result<_>>()?,
        ),
        (Value::List(items), _) => each(items, |a| binary(operator, a, b)),
        (_, Value::List(items)) => each(items, |b| binary(operator, a, b)),
        // The divisor may be zero for all that is known, so the quotient may be anything.
        (_, Value::Estimate(divisor))
            if operator == Binary::Divide
                && divisor.propagates()
                && divisor.low < 0.0
                && 0.0 < divisor.high =>
        {
            let quotient = Estimate::unbounded(a.number()? / divisor.mean);
            defined(Value::Estimate(Arc::new(quotient)), || format!("{a} / {b}"))
        }
        _ => defined(
            combine(a, b, |x, y| operator.apply(x, y))?,
            || match operator {
                Binary::Divide => format!("{a} / {b}"),
                Binary::Multiply => format!("{a} * {b}"),
                Binary::Subtract => format!("{a} - {b}"),
                _ => format!("{}({a}, {b})", format!("{operator:?}").to_lowercase()),
            },
        ),
    }
}

pub fn interval(value: &Value) -> Result<(f64, f64)> {
    match value {
        Value::Estimate(estimate) => Ok((estimate.low, estimate.high)),
        _ => value.number().map(|x| (x, x)),
    }
}
