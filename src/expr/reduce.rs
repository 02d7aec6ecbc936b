//! One value from many, which come one at a time and are not held, but for a median.
//!
//! Empty cells are passed over. Values with intervals give the widest interval that theirs allow,
//! since nothing is known of how they vary together.

use super::Value;
use super::arithmetic::{binary, interval};
use crate::error::Result;
use crate::math::numerics::Sum;
use crate::math::term::Binary;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reducer {
    Min,
    Max,
    Sum,
    Product,
    Mean,
    Median,
    /// That of a sample, with n − 1 below the line.
    StandardDeviation,
    Length,
}

impl Reducer {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "min" => Self::Min,
            "max" => Self::Max,
            "sum" => Self::Sum,
            "product" => Self::Product,
            "mean" => Self::Mean,
            "median" => Self::Median,
            "stdev" => Self::StandardDeviation,
            "len" => Self::Length,
            _ => return None,
        })
    }
}

/// Something for the values themselves, for their lower ends, and for their upper ends.
type Lanes<T> = [T; 3];

enum State {
    Extremes(Lanes<f64>),
    Sums(Lanes<Sum>),
    Product(Value),
    /// The ends are held only from the first interval on.
    All(Box<Lanes<Vec<f64>>>),
    /// Welford's running mean and sum of squares, and the sum of the squares of the greatest
    /// errors.
    Spread {
        mean: f64,
        squares: f64,
        errors: f64,
    },
    /// The first or the last of some texts, in the order of their characters.
    Text(Value),
    Count,
}

pub struct Reduction {
    reducer: Reducer,
    state: State,
    count: usize,
    has_intervals: bool,
}

fn median(values: &mut [f64]) -> f64 {
    let is_even = values.len().is_multiple_of(2);
    let (below, &mut middle, _) = values.select_nth_unstable_by(values.len() / 2, f64::total_cmp);
    match below.iter().copied().reduce(f64::max) {
        Some(next) if is_even => next.midpoint(middle),
        _ => middle,
    }
}

impl Reduction {
    pub fn new(reducer: Reducer) -> Self {
        let state = match reducer {
            Reducer::Min => State::Extremes([f64::INFINITY; 3]),
            Reducer::Max => State::Extremes([f64::NEG_INFINITY; 3]),
            Reducer::Sum | Reducer::Mean => State::Sums(Lanes::default()),
            Reducer::Product => State::Product(Value::Number(1.0)),
            Reducer::Median => State::All(Box::default()),
            Reducer::StandardDeviation => State::Spread {
                mean: 0.0,
                squares: 0.0,
                errors: 0.0,
            },
            Reducer::Length => State::Count,
        };
        Self {
            reducer,
            state,
            count: 0,
            has_intervals: false,
        }
    }

    pub fn take(&mut self, value: &Value) -> Result<()> {
        if matches!(value, Value::Missing) {
            return Ok(());
        }
        self.count += 1;
        if self.reducer == Reducer::Length {
            return Ok(());
        }
        let is_extreme = matches!(self.reducer, Reducer::Min | Reducer::Max);
        match (&mut self.state, value.as_str()) {
            (State::Text(best), Some(text)) => {
                if (Some(text) < best.as_str()) == (self.reducer == Reducer::Min) {
                    *best = value.clone();
                }
                return Ok(());
            }
            (State::Text(best), None) => return Err(best.mismatch("a number")),
            (state, Some(_)) if is_extreme && self.count == 1 => {
                *state = State::Text(value.clone());
                return Ok(());
            }
            _ => {}
        }
        let (x, (low, high)) = (value.number()?, interval(value)?);
        let lanes = [x, low, high];
        let is_first_interval = !self.has_intervals && matches!(value, Value::Estimate(_));
        self.has_intervals |= is_first_interval;
        let used = if self.has_intervals { 3 } else { 1 };
        match &mut self.state {
            State::Extremes(extremes) => {
                let pick = if self.reducer == Reducer::Min {
                    f64::min
                } else {
                    f64::max
                };
                *extremes = std::array::from_fn(|lane| pick(extremes[lane], lanes[lane]));
            }
            State::Sums(sums) => sums.iter_mut().zip(lanes).for_each(|(sum, x)| sum.add(x)),
            State::Product(product) => *product = binary(Binary::Multiply, product, value)?,
            State::All(all) => {
                if is_first_interval {
                    (all[1], all[2]) = (all[0].clone(), all[0].clone());
                }
                all[..used]
                    .iter_mut()
                    .zip(lanes)
                    .for_each(|(all, x)| all.push(x));
            }
            State::Spread {
                mean,
                squares,
                errors,
            } => {
                let before = x - *mean;
                *mean += before / self.count as f64;
                *squares += before * (x - *mean);
                let error = (high - x).max(x - low);
                *errors += error * error;
            }
            State::Count | State::Text(_) => {}
        }
        Ok(())
    }

    /// Missing if there were no values, or too few. Only their number is then 0.
    pub fn finish(self) -> Result<Value> {
        let count = self.count as f64;
        let [x, low, high] = match self.state {
            State::Count => return Ok(self.count.into()),
            _ if self.count == 0 => return Ok(Value::Missing),
            State::Spread { .. } if self.count == 1 => return Ok(Value::Missing),
            State::Product(value) | State::Text(value) => return Ok(value),
            State::Extremes(extremes) => extremes,
            State::Sums(sums) if self.reducer == Reducer::Mean => {
                sums.map(|sum| sum.value() / count)
            }
            State::Sums(sums) => sums.map(Sum::value),
            State::All(all) => all.map(|mut all| {
                if all.is_empty() {
                    0.0
                } else {
                    median(&mut all)
                }
            }),
            // It is a norm, so it moves by no more than the norm of the errors.
            State::Spread {
                squares, errors, ..
            } => {
                let [x, reach] = [squares, errors].map(|sum| (sum / (count - 1.0)).sqrt());
                [x, (x - reach).max(0.0), x + reach]
            }
        };
        if x.is_nan() {
            return Err(invalid!("infinite values leave this undefined").undefined());
        }
        Ok(if self.has_intervals {
            Value::bounded(x, low.max(f64::NEG_INFINITY), high.min(f64::INFINITY))
        } else {
            Value::Number(x)
        })
    }
}
