//! The named constants, and the functions that take more than plain numbers.

use super::Value;
use super::arithmetic::{binary, interval, unary};
use super::comparison::Comparer;
use crate::error::Result;
use crate::math::term::{Binary, Unary};
use crate::number::{self, is_whole};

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
    let item = items
        .get(index as usize)
        .filter(|_| is_whole(index) && index >= 0.0)
        .cloned();
    item.ok_or_else(|| {
        invalid!(
            "a list of {} has no item {}",
            items.len(),
            number::exact(index)
        )
        .hint("the first is item 0")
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
            Self::Length => match first {
                Value::Records(rows) => rows.len().into(),
                _ => first.items().len().into(),
            },
            Self::Item => item(first, arguments[1].number()?)?,
            Self::Among => Value::Flag(comparer.among(first, &arguments[1])?),
            Self::RoundTo => {
                let scale = Value::Number(libm::exp10(arguments[1].number()?.round()));
                binary(
                    Binary::Divide,
                    &unary(Unary::Round, &binary(Binary::Multiply, first, &scale)?)?,
                    &scale,
                )?
            }
            Self::Low | Self::High | Self::Central if matches!(first, Value::Missing) => {
                Value::Missing
            }
            Self::Low => interval(first)?.0.into(),
            Self::High => interval(first)?.1.into(),
            Self::Central => first.number()?.into(),
            Self::Agrees => Value::Flag(comparer.agrees(first, &arguments[1])?),
            Self::Close => {
                let tolerance = arguments.get(2).map_or(Ok(1e-9), Value::number)?;
                Value::Flag(crate::math::numerics::close(
                    first.number()?,
                    arguments[1].number()?,
                    tolerance,
                ))
            }
        })
    }
}
