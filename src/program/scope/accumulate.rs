//! `sum`, `product` and `integral` of an expression, as a name runs through a range.

use crate::error::Result;
use crate::expr::arithmetic::{binary, interval};
use crate::expr::{Value, carry};
use crate::math::estimate::Estimate;
use crate::math::numerics::Sum;
use crate::math::numerics::bounds::meant_as_whole;
use crate::math::numerics::integral::{Height, Integral, integral};
use crate::math::term::Binary;
use crate::model::batch::gathered;
use crate::number::{brief, exact};
use crate::program::code::Accumulation;
use crate::program::{Code, Scope};
use std::sync::Arc;

const MAX_TERMS: f64 = 1e7;
const MAX_TERMS_OF_A_SERIES: f64 = 1e6;
/// A series ends after so many terms in a row that fall and are too small to matter.
const QUIET_TERMS: u32 = 16;
/// Terms are asked for in stretches of this length, so that a model can take them together.
const STRETCH: u64 = 1024;
/// An integral whose error is above the first share gets a warning, and above the second an error.
const WARNED_ERROR: f64 = 1e-9;
const REFUSED_ERROR: f64 = 1e-4;

struct Accumulator<'a> {
    scope: &'a Scope<'a>,
    slot: usize,
    body: &'a Code,
}

pub fn accumulate(
    scope: &Scope,
    accumulation: Accumulation,
    slot: usize,
    [body, low, high]: &[Code; 3],
) -> Result<Value> {
    let ends = [scope.evaluate(low)?, scope.evaluate(high)?];
    if ends.iter().any(|end| matches!(end, Value::Missing)) {
        return Ok(Value::Missing);
    }
    let accumulator = Accumulator { scope, slot, body };
    carry::build(&ends, scope.notes, |ends| {
        let (low, high) = (ends[0].number()?, ends[1].number()?);
        match accumulation {
            Accumulation::Sum => accumulator.terms(Total::Sum(Sum::default()), low, high),
            Accumulation::Product => accumulator.terms(Total::Product(1.0), low, high),
            Accumulation::Integral if low == high => Ok(Value::Number(0.0)),
            Accumulation::Integral if low < high => accumulator.integral(low, high),
            Accumulation::Integral => {
                let area = accumulator.integral(high, low)?;
                binary(Binary::Subtract, &Value::Number(0.0), &area)
            }
        }
    })
}

/// The terms so far. It turns to `Other` at the first that is no plain number.
enum Total {
    Sum(Sum),
    Product(f64),
    Other(Binary, Value),
}

impl Total {
    fn operator(&self) -> Binary {
        match self {
            Self::Sum(_) => Binary::Add,
            Self::Product(_) => Binary::Multiply,
            Self::Other(operator, _) => *operator,
        }
    }

    fn value(&self) -> Value {
        match self {
            Self::Sum(sum) => Value::Number(sum.value()),
            Self::Product(product) => Value::Number(*product),
            Self::Other(_, value) => value.clone(),
        }
    }

    fn take(&mut self, term: &Value) -> Result<()> {
        match (&mut *self, term) {
            (Self::Sum(sum), &Value::Number(x)) if x.is_finite() => sum.add(x),
            (Self::Product(product), &Value::Number(x)) if !(*product * x).is_nan() => {
                *product *= x;
            }
            _ => {
                let operator = self.operator();
                *self = Self::Other(operator, binary(operator, &self.value(), term)?);
            }
        }
        Ok(())
    }

    /// The share by which `term` has changed the total; infinite while a sum is still 0.
    fn change_by(&self, term: f64) -> Result<f64> {
        let total = self.value().number()?;
        Ok(match self.operator() {
            Binary::Add if total == 0.0 => f64::INFINITY,
            Binary::Add => (term / total).abs(),
            _ if total == 0.0 => 0.0,
            _ => (term - 1.0).abs(),
        })
    }
}

impl Accumulator<'_> {
    fn name(&self) -> &str {
        &self.scope.program.slots[self.slot].name
    }

    fn at(&self, x: f64) -> Result<Value> {
        let value = self.scope.with([(self.slot, Value::Number(x))], self.body);
        value.map_err(|error| error.during(format!("{} = {}", self.name(), exact(x))))
    }

    fn terms(&self, mut total: Total, low: f64, high: f64) -> Result<Value> {
        let whole = |x: f64| {
            meant_as_whole(x)
                .filter(|x| crate::number::is_whole(*x))
                .ok_or_else(|| {
                    invalid!(
                        "`{}` runs over whole numbers, and {} is none",
                        self.name(),
                        exact(x)
                    )
                    .hint("use `floor` or `ceil`")
                })
        };
        let low = whole(low)?;
        if high == f64::INFINITY {
            return self.series(total, low);
        }
        let count = (whole(high)? - low + 1.0).max(0.0);
        if count > MAX_TERMS {
            return Err(invalid!("a sum or product is limited to {MAX_TERMS} terms"));
        }
        for first in (0..count as u64).step_by(STRETCH as usize) {
            let indices = first..(first + STRETCH).min(count as u64);
            for term in gathered(indices, |index| self.at(low + index as f64))? {
                total.take(&term)?;
            }
        }
        Ok(total.value())
    }

    /// Goes on until as many more terms as there have been would not change the total.
    fn series(&self, mut total: Total, low: f64) -> Result<Value> {
        let mut quiet = 0;
        let mut last_change = f64::INFINITY;
        let mut is_all_zero = true;
        for count in (0..MAX_TERMS_OF_A_SERIES as u32).map(f64::from) {
            let term = self.at(low + count)?;
            if matches!(term, Value::Missing) {
                return Ok(term);
            }
            total.take(&term)?;
            is_all_zero &= term.number()? == 0.0;
            let change = total.change_by(term.number()?)?;
            let is_quiet = change <= last_change && change * (count + 1.0) < f64::EPSILON;
            quiet = if is_quiet { quiet + 1 } else { 0 };
            if quiet == QUIET_TERMS {
                return Ok(total.value());
            }
            last_change = change;
        }
        if is_all_zero {
            return Ok(total.value());
        }
        Err(
            invalid!("the series has not settled after {MAX_TERMS_OF_A_SERIES} terms")
                .hint(format!("give `{}` a finite end", self.name()))
                .undefined(),
        )
    }

    fn integral(&self, low: f64, high: f64) -> Result<Value> {
        let mut values = Vec::new();
        let mut is_missing = false;
        let mut heights = |points: &[f64]| {
            let new = gathered(points.iter(), |&x| self.at(x))?;
            is_missing |= new.iter().any(|value| matches!(value, Value::Missing));
            let heights = new.iter().map(height).collect::<Result<_>>()?;
            values.extend(new);
            Ok(heights)
        };
        let found = integral(&mut heights, low, high);
        if is_missing {
            return Ok(Value::Missing);
        }
        let found = found?;
        if values.iter().any(|value| value.estimate().is_some()) {
            return of_estimates(&found, &values);
        }
        self.judge(&found)?;
        Ok(Value::Number(found.value))
    }

    fn judge(&self, found: &Integral) -> Result<()> {
        let name = self.name();
        let rough = || {
            let share = brief(found.error / found.size, 1);
            format!("the integral over `{name}` is known only to a relative {share}")
        };
        if found.size == 0.0 {
            self.scope.notes.warn(format!(
                "an integral over `{name}` is 0 at every point that was tried; if it has a narrow \
                 peak, put an end there"
            ));
        } else if found.error > REFUSED_ERROR * found.size {
            let error = invalid!("{}", rough());
            return Err(error
                .hint("split it where it has a pole, or end it sooner")
                .undefined());
        } else if found.error > WARNED_ERROR * found.size {
            self.scope.notes.warn(rough());
        }
        Ok(())
    }
}

fn height(value: &Value) -> Result<Height> {
    let doubt = value
        .estimate()
        .map_or(0.0, |estimate| 0.5 * estimate.width());
    Ok(Height {
        value: value.number()?,
        doubt,
    })
}

/// The weighted sum run by run, so that it stays paired. The rule's own error widens its interval.
fn of_estimates(found: &Integral, values: &[Value]) -> Result<Value> {
    let mut total = Value::Number(0.0);
    for (&weight, value) in found.weights.iter().zip(values) {
        if weight > 0.0 {
            let term = binary(Binary::Multiply, &Value::Number(weight), value)?;
            total = binary(Binary::Add, &total, &term)?;
        }
    }
    let (low, high) = interval(&total)?;
    let mut estimate = match total.estimate() {
        Some(estimate) => Estimate::clone(estimate),
        None => Estimate::bounded(low, low, high),
    };
    (estimate.low, estimate.high) = (low - found.error, high + found.error);
    Ok(Value::Estimate(Arc::new(estimate)))
}
