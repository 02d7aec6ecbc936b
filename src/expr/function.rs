//! The named constants, and the functions that take more than plain numbers.

use super::Value;
use super::arithmetic::{binary, interval, unary};
use super::comparison::Comparer;
use super::reduce::{Reducer, Reduction};
use crate::error::Result;
use crate::math::numerics::close;
use crate::math::term::{Binary, Unary};
use crate::number::{self, is_whole};
use std::ops::RangeInclusive;

/// The relative difference that `close` allows unless it is given one.
const DEFAULT_TOLERANCE: f64 = 1e-9;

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

pub fn item(list: &Value, index: f64) -> Result<Value> {
    let items = list.items();
    if is_whole(index)
        && index >= 0.0
        && let Some(item) = items.get(index as usize)
    {
        return Ok(item.clone());
    }
    Err(invalid!(
        "a list of {} has no item {}",
        items.len(),
        number::exact(index)
    )
    .hint("the first is item 0"))
}

/// Functions of lists, of estimates, and of other things than plain numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Min,
    Max,
    Sum,
    Product,
    Mean,
    Reduce(Reducer),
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

/// How a function is called.
struct Signature {
    name: &'static str,
    function: Function,
    arguments: RangeInclusive<usize>,
}

impl Signature {
    const fn new(name: &'static str, function: Function, arguments: RangeInclusive<usize>) -> Self {
        Self {
            name,
            function,
            arguments,
        }
    }
}

const SIGNATURES: &[Signature] = &[
    Signature::new("min", Function::Min, 1..=usize::MAX),
    Signature::new("max", Function::Max, 1..=usize::MAX),
    Signature::new("sum", Function::Sum, 1..=usize::MAX),
    Signature::new("product", Function::Product, 1..=usize::MAX),
    Signature::new("mean", Function::Mean, 1..=usize::MAX),
    Signature::new("median", Function::Reduce(Reducer::Median), 1..=usize::MAX),
    Signature::new(
        "stdev",
        Function::Reduce(Reducer::StandardDeviation),
        1..=usize::MAX,
    ),
    Signature::new("len", Function::Length, 1..=1),
    Signature::new("item", Function::Item, 2..=2),
    Signature::new("among", Function::Among, 2..=2),
    Signature::new("round", Function::RoundTo, 2..=2),
    Signature::new("low", Function::Low, 1..=1),
    Signature::new("high", Function::High, 1..=1),
    Signature::new("central", Function::Central, 1..=1),
    Signature::new("agrees", Function::Agrees, 2..=2),
    Signature::new("close", Function::Close, 2..=3),
];

/// The names of the functions of one or two plain numbers.
pub fn numeric_names() -> impl Iterator<Item = &'static str> {
    let unary = Unary::NAMED.iter().map(|&(name, _)| name);
    let binary = Binary::NAMED.iter().map(|&(name, _)| name);
    unary.chain(binary)
}

impl Function {
    pub fn names() -> impl Iterator<Item = &'static str> {
        SIGNATURES.iter().map(|signature| signature.name)
    }

    /// The function of this name, if it takes `count` arguments.
    pub fn called(name: &str, count: usize) -> Option<Self> {
        SIGNATURES
            .iter()
            .find(|signature| signature.name == name && signature.arguments.contains(&count))
            .map(|signature| signature.function)
    }

    pub fn apply(self, arguments: &[Value], comparer: &Comparer) -> Result<Value> {
        let items = || arguments.iter().flat_map(Value::items);
        let fold = |operator, start: f64| {
            items().try_fold(Value::Number(start), |a, b| binary(operator, &a, b))
        };
        let first = &arguments[0];
        Ok(match self {
            Self::Min => fold(Binary::Min, f64::INFINITY)?,
            Self::Max => fold(Binary::Max, f64::NEG_INFINITY)?,
            Self::Sum => fold(Binary::Add, 0.0)?,
            Self::Product => fold(Binary::Multiply, 1.0)?,
            Self::Mean => binary(
                Binary::Divide,
                &fold(Binary::Add, 0.0)?,
                &items().count().into(),
            )?,
            Self::Reduce(_) if items().any(|item| matches!(item, Value::Missing)) => Value::Missing,
            Self::Reduce(reducer) => {
                let mut reduction = Reduction::new(reducer);
                items().try_for_each(|item| reduction.take(item))?;
                reduction.finish()?
            }
            Self::Length => match first {
                Value::Records(rows) => rows.len().into(),
                _ => first.items().len().into(),
            },
            Self::Item => item(first, arguments[1].number()?)?,
            Self::Among => Value::Flag(comparer.among(first, &arguments[1])?),
            Self::RoundTo => {
                let scale = Value::Number(libm::exp10(arguments[1].number()?.round()));
                let scaled = binary(Binary::Multiply, first, &scale)?;
                binary(Binary::Divide, &unary(Unary::Round, &scaled)?, &scale)?
            }
            Self::Low | Self::High | Self::Central if matches!(first, Value::Missing) => {
                Value::Missing
            }
            Self::Low => interval(first).map(|(low, _)| Value::Number(low))?,
            Self::High => interval(first).map(|(_, high)| Value::Number(high))?,
            Self::Central => first.number()?.into(),
            Self::Agrees => Value::Flag(comparer.agrees(first, &arguments[1])?),
            Self::Close => {
                let tolerance = arguments
                    .get(2)
                    .map_or(Ok(DEFAULT_TOLERANCE), Value::number)?;
                Value::Flag(close(first.number()?, arguments[1].number()?, tolerance))
            }
        })
    }
}
