//! `sum`, `product` and `integral` of an expression, as a name runs through a range.

use super::landmarks::landmarks;
use crate::error::{Error, Result};
use crate::expr::arithmetic::{binary, interval};
use crate::expr::{Value, carry};
use crate::math::estimate::Estimate;
use crate::math::numerics::Sum;
use crate::math::numerics::bounds::meant_as_whole;
use crate::math::numerics::integral::{Care, Height, Integral, integral};
use crate::math::term::Binary;
use crate::model::batch::gathered;
use crate::number::{brief, exact};
use crate::program::code::{Accumulation, Reached};
use crate::program::{Code, Scope};
use std::sync::Arc;

const MAX_TERMS: f64 = 1e7;
const MAX_STEPS: u64 = 50_000_000;
const MAX_TERMS_OF_A_SERIES: f64 = 1e6;
/// A series ends after so many terms in a row that fall and are too small to matter.
const QUIET_TERMS: u32 = 16;
/// Terms that need no model are cheap, so at least this many are looked at, for a second peak.
const CHEAP_TERMS: f64 = 2000.0;
/// Terms are asked for in stretches of this length, so that a model can take them together.
const STRETCH: u64 = 1024;
/// An integral whose error is above the first share gets a warning, and above the second an error.
const WARNED_ERROR: f64 = 1e-9;
const REFUSED_ERROR: f64 = 1e-4;

struct Accumulator<'a> {
    scope: &'a Scope<'a>,
    slot: usize,
    body: &'a Code,
    reached: &'a Reached,
    /// Whether it is within another sum or integral.
    is_nested: bool,
}

pub fn accumulate(
    scope: &Scope,
    accumulation: Accumulation,
    slot: usize,
    [body, low, high]: &[Code; 3],
    reached: &Reached,
) -> Result<Value> {
    let ends = [scope.evaluate(low)?, scope.evaluate(high)?];
    if ends.iter().any(|end| matches!(end, Value::Missing)) {
        return Ok(Value::Missing);
    }
    let steps = &scope.notes.steps;
    let is_nested = steps.get().is_some();
    steps.set(steps.get().or(Some(0)));
    let accumulator = Accumulator {
        scope,
        slot,
        body,
        reached,
        is_nested,
    };
    let total = carry::build(&ends, scope.notes, |ends| {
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
    });
    steps.set(steps.get().filter(|_| is_nested));
    total
}

/// What tells how far rounding may have moved a sum.
#[derive(Default)]
struct Sizes {
    sum: f64,
    has_fraction: bool,
}

impl Sizes {
    fn take(&mut self, term: &Value) {
        if let Value::Number(x) = term {
            self.sum += x.abs();
            self.has_fraction |= x.fract() != 0.0;
        }
    }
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

    fn landmarks(&self) -> Vec<f64> {
        landmarks(self.scope, self.slot, self.body)
    }

    fn at(&self, x: f64) -> Result<Value> {
        let steps = &self.scope.notes.steps;
        steps.set(steps.get().map(|steps| steps + 1));
        if steps.get() > Some(MAX_STEPS) {
            return Err(invalid!(
                "sums and integrals within each other are limited to {MAX_STEPS} terms in all"
            )
            .hint("an integral takes about 500; work one out by hand, or give it finite ends"));
        }
        let value = self.scope.with([(self.slot, Value::Number(x))], self.body);
        value.map_err(|error| error.during(format!("{} = {}", self.name(), exact(x))))
    }

    fn not_whole(&self, end: f64) -> Error {
        let (name, end) = (self.name(), exact(end));
        invalid!("`{name}` runs over whole numbers of up to 15 digits, and cannot end at {end}")
            .hint("only the upper end may be `inf`; for a fraction, use `floor` or `ceil`")
    }

    fn terms(&self, mut total: Total, low: f64, high: f64) -> Result<Value> {
        let whole = |x: f64| {
            meant_as_whole(x)
                .filter(|x| crate::number::is_whole(*x))
                .ok_or_else(|| self.not_whole(x))
        };
        let low = whole(low)?;
        if high == f64::INFINITY {
            return self.series(total, low);
        }
        let count = (whole(high)? - low + 1.0).max(0.0);
        if count > MAX_TERMS {
            return Err(invalid!("a sum or product is limited to {MAX_TERMS} terms"));
        }
        let mut sizes = Sizes::default();
        for first in (0..count as u64).step_by(STRETCH as usize) {
            let indices = first..(first + STRETCH).min(count as u64);
            for term in gathered(indices, |index| self.at(low + index as f64))? {
                total.take(&term)?;
                sizes.take(&term);
            }
        }
        Ok(self.judged(&total, &sizes))
    }

    /// The total, with a warning if floats cannot hold it well.
    fn judged(&self, total: &Total, sizes: &Sizes) -> Value {
        let name = self.name();
        let lost = f64::EPSILON * sizes.sum;
        let is_exact = !sizes.has_fraction && crate::number::is_whole(sizes.sum);
        if sizes.sum.is_infinite() && !self.reached.asks_model {
            self.scope.notes.warn(format!(
                "a term over `{name}` is infinite; if a part of it overflows, use `lgamma` or a \
                 distribution such as `binomial_pmf`"
            ));
        } else if let Total::Sum(sum) = total
            && lost > WARNED_ERROR * sum.value().abs()
            && !is_exact
        {
            self.scope.notes.warn(format!(
                "the terms of a sum over `{name}` cancel, and rounding may have moved it by {}",
                brief(lost, 1)
            ));
        }
        total.value()
    }

    /// Goes on until as many more terms as there have been would not change the total.
    fn series(&self, mut total: Total, low: f64) -> Result<Value> {
        let mut quiet = 0;
        let mut last_change = f64::INFINITY;
        let mut sizes = Sizes::default();
        let usual = if self.reached.asks_model {
            0.0
        } else {
            CHEAP_TERMS
        };
        let last_landmark = self.landmarks().last().map_or(0.0, |last| last - low);
        if last_landmark >= MAX_TERMS_OF_A_SERIES {
            self.scope.notes.warn(format!(
                "a series over `{}` may have a peak or a jump at {}, which it does not reach",
                self.name(),
                brief(last_landmark + low, 3)
            ));
        }
        let fewest = match last_landmark {
            ..MAX_TERMS_OF_A_SERIES => last_landmark.max(usual),
            _ => usual,
        };
        for count in (0..MAX_TERMS_OF_A_SERIES as u32).map(f64::from) {
            let term = match self.at(low + count) {
                Ok(Value::Missing) => return Ok(Value::Missing),
                // So far out, a formula may overflow where its true value is nothing.
                Err(error) if quiet > 0 && error.is_undefined() => {
                    return Ok(self.judged(&total, &sizes));
                }
                Ok(Value::Number(x)) if quiet > 0 && x.is_infinite() => {
                    return Ok(self.judged(&total, &sizes));
                }
                term => term?,
            };
            total.take(&term)?;
            sizes.take(&term);
            let change = total.change_by(term.number()?)?;
            let is_quiet = change <= last_change && change * (count + 1.0) < f64::EPSILON;
            quiet = if is_quiet { quiet + 1 } else { 0 };
            if quiet >= QUIET_TERMS && count >= fewest {
                return Ok(self.judged(&total, &sizes));
            }
            // Terms that are 0 by turns say nothing of the others.
            last_change = if change > 0.0 { change } else { last_change };
        }
        let name = self.name();
        if sizes.sum == 0.0 && total.value().number()? == 0.0 {
            self.scope.notes.warn(format!(
                "the first {MAX_TERMS_OF_A_SERIES} terms of a sum over `{name}` are 0, and no more \
                 were tried"
            ));
            return Ok(total.value());
        }
        Err(
            invalid!("the series has not settled after {MAX_TERMS_OF_A_SERIES} terms")
                .hint(format!("give `{name}` a finite end"))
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
        let care = Care {
            may_jump: self.reached.may_jump,
            is_cheap: !self.reached.asks_model && !self.is_nested,
        };
        let found = integral(&mut heights, [low, high], &self.landmarks(), care);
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
        // An inner integral is often 0, far out in the outer one.
        if found.size == 0.0 && !self.is_nested {
            self.scope.notes.warn(format!(
                "an integral over `{name}` is 0 at every point that was tried; if it has a narrow \
                 peak, put an end there"
            ));
        } else if found.error > REFUSED_ERROR * found.size {
            let error = invalid!("{}", rough());
            return Err(error
                .hint("split it at a pole or a jump, end it sooner, or use a distribution's `_cdf`")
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
