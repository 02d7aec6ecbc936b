//! Operators and functions on strips. Plain numbers take loops that the compiler can vectorise, and
//! all else goes value by value through the code that a single point uses.

use crate::error::Result;
use crate::expr::comparison::Comparer;
use crate::expr::{Strip, Value, arithmetic};
use crate::math::term::{Binary, Unary};
use crate::model::{Swept, Unswept};
use std::sync::Arc;

pub fn plain(values: Vec<Value>) -> Swept<Strip> {
    if values.iter().all(Value::is_plain) {
        Ok(Strip::of(values))
    } else {
        Err(Unswept::Uneven)
    }
}

pub fn defined(numbers: Arc<[f64]>) -> Swept<Strip> {
    // With no early exit, this is vectorised.
    if numbers.iter().fold(false, |any, x| any | x.is_nan()) {
        Err(Unswept::Uneven)
    } else {
        Ok(Strip::Numbers(numbers))
    }
}

/// `function` of the `arguments`, at each of so many points.
pub fn each(
    arguments: &[Strip],
    count: usize,
    function: impl Fn(&[Value]) -> Result<Value>,
) -> Swept<Strip> {
    let mut own = Vec::with_capacity(arguments.len());
    let mut at = |point| {
        own.clear();
        own.extend(arguments.iter().map(|strip| strip.at(point)));
        function(&own).map_err(|_| Unswept::Uneven)
    };
    if arguments
        .iter()
        .all(|strip| matches!(strip, Strip::Same(_)))
    {
        return at(0).map(Strip::Same);
    }
    plain((0..count).map(at).collect::<Swept<_>>()?)
}

pub fn unary(operator: Unary, operand: &Strip, count: usize) -> Swept<Strip> {
    match operand {
        Strip::Numbers(numbers) if operator != Unary::Not => {
            defined(numbers.iter().map(|&x| operator.apply(x)).collect())
        }
        _ => each(std::slice::from_ref(operand), count, |own| {
            arithmetic::unary(operator, &own[0])
        }),
    }
}

/// `None` unless both are numbers, of which some vary.
#[inline]
fn paired(operands: &[Strip; 2], function: impl Fn(f64, f64) -> f64) -> Option<Arc<[f64]>> {
    use Strip::{Numbers, Same};
    Some(match operands {
        [Numbers(a), Numbers(b)] => a.iter().zip(&**b).map(|(&a, &b)| function(a, b)).collect(),
        [Numbers(a), Same(Value::Number(b))] => a.iter().map(|&a| function(a, *b)).collect(),
        [Same(Value::Number(a)), Numbers(b)] => b.iter().map(|&b| function(*a, b)).collect(),
        _ => return None,
    })
}

/// Any operator other than `and` and `or`.
pub fn binary(
    operator: Binary,
    operands: &[Strip; 2],
    count: usize,
    comparer: &Comparer,
) -> Swept<Strip> {
    if operator.compares() {
        return each(operands, count, |own| {
            comparer
                .compare(operator, &own[0], &own[1])
                .map(Value::Flag)
        });
    }
    let numbers = match operator {
        Binary::Add => paired(operands, |a, b| a + b),
        Binary::Subtract => paired(operands, |a, b| a - b),
        Binary::Multiply => paired(operands, |a, b| a * b),
        Binary::Divide => paired(operands, |a, b| a / b),
        _ => paired(operands, |a, b| operator.apply(a, b)),
    };
    match numbers {
        Some(numbers) => defined(numbers),
        None => each(operands, count, |own| {
            arithmetic::binary(operator, &own[0], &own[1])
        }),
    }
}
