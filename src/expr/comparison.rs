//! Comparisons. Simulated values are compared on the interval of their paired difference.

use super::arithmetic::{combine, interval};
use super::notes::Doubt;
use super::{Notes, Value};
use crate::error::Result;
use crate::input::same_word;
use crate::math::term::Binary;
use crate::number::brief;

/// Twice the 95% interval is about four standard errors, so a claim over many rows is not lost by
/// chance.
const AGREEMENT_STRETCH: f64 = 2.0;
/// A search may make one comparison again and again. The first few doubts serve.
const MAX_DOUBTS: usize = 64;

pub struct Comparer<'a> {
    pub notes: &'a Notes,
    /// Whether to pay intervals no heed.
    pub by_means: bool,
}

impl Comparer<'_> {
    /// An order holds only if the whole interval shows it, and two values are equal if it contains
    /// zero.
    pub fn compare(&self, operator: Binary, a: &Value, b: &Value) -> Result<bool> {
        let equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        let same = match (a, b) {
            (Value::Number(a), Value::Number(b)) => return Ok(operator.apply(*a, *b) != 0.0),
            (Value::Missing, _) | (_, Value::Missing) if !equality => {
                self.notes.met_missing.set(true);
                return Ok(self.notes.is_lenient.get());
            }
            (Value::Missing, other) | (other, Value::Missing) => matches!(other, Value::Missing),
            (Value::Word(word, _), Value::Text(text))
            | (Value::Text(text), Value::Word(word, _))
                if equality =>
            {
                same_word(text, word)
            }
            _ if equality && a.as_str().is_some() && b.as_str().is_some() => {
                a.as_str() == b.as_str()
            }
            (Value::List(a), Value::List(b)) if equality => {
                let pairs = a
                    .iter()
                    .zip(b.iter())
                    .map(|(a, b)| self.compare(Binary::Equal, a, b));
                a.len() == b.len() && !pairs.collect::<Result<Vec<_>>>()?.contains(&false)
            }
            _ if equality => self.contains_zero(a, b, 1.0)?,
            _ => {
                let (low, high) = self.difference(a, b, 1.0)?;
                let [at_low, at_high] = [low, high].map(|end| operator.apply(end, 0.0) != 0.0);
                if at_low != at_high {
                    self.note_if_wide(a, b, high - low, false)?;
                    self.notes.open_orders.update(|count| count + 1);
                    return Ok(self.notes.is_lenient.get());
                }
                return Ok(at_low);
            }
        };
        Ok(same == (operator == Binary::Equal))
    }

    pub fn among(&self, value: &Value, list: &Value) -> Result<bool> {
        let outcomes = list
            .items()
            .iter()
            .map(|item| self.compare(Binary::Equal, value, item));
        Ok(outcomes.collect::<Result<Vec<_>>>()?.contains(&true))
    }

    pub fn agrees(&self, a: &Value, b: &Value) -> Result<bool> {
        self.contains_zero(a, b, AGREEMENT_STRETCH)
    }

    /// The interval of `a - b`, stretched about its mean.
    fn difference(&self, a: &Value, b: &Value, stretch: f64) -> Result<(f64, f64)> {
        let difference = combine(a, b, |a, b| if a == b { 0.0 } else { a - b })?;
        let (low, high) = interval(&difference)?;
        let mean = difference.number()?;
        if self.by_means {
            return Ok((mean, mean));
        }
        let stretched = |end: f64| {
            if stretch == 1.0 || mean.is_infinite() {
                end
            } else {
                mean + stretch * (end - mean)
            }
        };
        Ok((stretched(low), stretched(high)))
    }

    fn contains_zero(&self, a: &Value, b: &Value, stretch: f64) -> Result<bool> {
        let (low, high) = self.difference(a, b, stretch)?;
        let contains = low <= 0.0 && 0.0 <= high;
        if contains && !self.by_means {
            self.note_if_wide(a, b, high - low, true)?;
        }
        Ok(contains)
    }

    /// The size to hold the width against is that of the exact value, or of the larger if both are
    /// simulated.
    fn note_if_wide(&self, a: &Value, b: &Value, width: f64, is_equality: bool) -> Result<()> {
        let size = match (a.estimate(), b.estimate()) {
            (Some(simulated), None) => simulated.size_of(b.number()?),
            (None, Some(simulated)) => simulated.size_of(a.number()?),
            _ => a.number()?.abs().max(b.number()?.abs()),
        };
        let mut doubts = self.notes.doubts.borrow_mut();
        if (width > size || width.is_infinite()) && doubts.len() < MAX_DOUBTS {
            let [a, b] = [a, b].map(|value| match value {
                Value::Number(x) => brief(*x, 6),
                _ => value.to_string(),
            });
            doubts.push(Doubt {
                about: format!("{a} from {b}"),
                width,
                size,
                is_equality,
            });
        }
        Ok(())
    }
}
