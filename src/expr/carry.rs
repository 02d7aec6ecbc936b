//! Carries the interval of a simulated value through whatever takes only plain numbers: a law, a
//! structure, a model.
//!
//! That is worked out at the value's mean, and again at and just inside each end of its interval,
//! one simulated value at a time. The ends then bound the result, and the runs behind the value are
//! scaled to them, so that it stays paired.

use super::value::{Moved, Varied};
use super::{Notes, Value};
use crate::error::{Cause, Result};
use crate::math::estimate::Estimate;
use std::sync::Arc;

/// How far in from an end of an interval the second probe lies, as a share of the way to the mean.
const INSET: f64 = 0.1;

/// One simulated value, set to an end of its interval while all others stay at their means.
#[derive(Clone)]
pub struct Shift {
    source: Arc<Estimate>,
    /// Its position among the source's [`probes`].
    end: usize,
}

/// The ends of an interval, and then a point just inside each, which shows whether a result turns
/// within it.
fn probes(source: &Estimate) -> [f64; 4] {
    let inside = |end: f64| {
        if end.is_finite() {
            end + INSET * (source.mean - end)
        } else {
            end
        }
    };
    [
        source.low,
        source.high,
        inside(source.low),
        inside(source.high),
    ]
}

/// Whether `value` has a simulated number in it.
#[inline]
pub fn varies(value: &Value) -> bool {
    match value {
        Value::Varied(_) => true,
        Value::List(items) => items.iter().any(varies),
        _ => value.estimate().is_some(),
    }
}

/// Adds the simulated numbers in `value` to `sources`, each once.
pub fn gather(value: &Value, sources: &mut Vec<Arc<Estimate>>) {
    let mut add = |source: &Arc<Estimate>| {
        if !sources.iter().any(|known| known.is_same(source)) {
            sources.push(source.clone());
        }
    };
    match value {
        Value::Varied(varied) => varied.moved.iter().for_each(|moved| add(&moved.source)),
        Value::List(items) => items.iter().for_each(|item| gather(item, sources)),
        _ => value.estimate().into_iter().for_each(add),
    }
}

/// `value` with plain numbers in place of simulated ones.
pub fn settle(value: &Value, shift: Option<&Shift>) -> Result<Value> {
    let end_of = |source: &Estimate| {
        shift
            .filter(|shift| shift.source.is_same(source))
            .map(|shift| shift.end)
    };
    Ok(match value {
        Value::Varied(varied) => {
            match varied
                .moved
                .iter()
                .find_map(|moved| Some(&moved.ends[end_of(&moved.source)?]))
            {
                Some(end) => end.clone().ok_or_else(|| {
                    invalid!("{value} is not defined at this end of its interval")
                })?,
                None => varied.central.clone(),
            }
        }
        Value::List(items) => Value::List(
            items
                .iter()
                .map(|item| settle(item, shift))
                .collect::<Result<_>>()?,
        ),
        _ => match value.estimate() {
            Some(estimate) => end_of(estimate)
                .map_or(estimate.mean, |end| probes(estimate)[end])
                .into(),
            None => value.clone(),
        },
    })
}

/// `make` of `parts`, which it is given as plain values.
pub fn build(
    parts: &[Value],
    notes: &Notes,
    make: impl Fn(&[Value]) -> Result<Value>,
) -> Result<Value> {
    if !parts.iter().any(varies) {
        return make(parts);
    }
    let at = |shift: Option<&Shift>| {
        make(
            &parts
                .iter()
                .map(|part| settle(part, shift))
                .collect::<Result<Vec<_>>>()?,
        )
    };
    let mut sources = Vec::new();
    for part in parts {
        gather(part, &mut sources);
    }
    through(at(None)?, sources, notes, |shift| at(Some(shift)))
}

/// `central` with the error that it has from `sources`. `at` works it out again under a shift.
pub fn through(
    central: Value,
    sources: Vec<Arc<Estimate>>,
    notes: &Notes,
    at: impl Fn(&Shift) -> Result<Value>,
) -> Result<Value> {
    notes.carried.set(true);
    let mut moved = Vec::new();
    for source in sources {
        let shift = |end: usize| Shift {
            source: source.clone(),
            end,
        };
        let at_end = |end: usize| match at(&shift(end)) {
            // The interval reaches past what the parameter may be.
            Err(error) if error.cause() == Cause::Input => Ok(None),
            value => value.map(Some),
        };
        moved.push(Moved {
            ends: [at_end(0)?, at_end(1)?, at_end(2)?, at_end(3)?],
            source,
        });
    }
    if matches!(
        central,
        Value::Law(_) | Value::Map(_) | Value::Formula(_) | Value::List(_)
    ) {
        return Ok(Value::Varied(Arc::new(Varied { central, moved })));
    }
    let widened = match &central {
        Value::Records(rows) => widen_records(rows, &moved),
        _ => widen(&central, &moved),
    };
    Ok(widened.unwrap_or_else(|| {
        let warning = "a result that is not a number changes within the interval of a simulated \
                       value that it comes from, and is given for the mean alone; add runs";
        notes.warn(warning.to_owned());
        central
    }))
}

/// A single value with its interval; `None` if it is no number, and is not the same at every end.
fn widen(central: &Value, moved: &[Moved]) -> Option<Value> {
    if !matches!(central, Value::Number(_) | Value::Estimate(_)) {
        let is_same = |end: &Option<Value>| {
            end.as_ref()
                .is_some_and(|end| end.to_string() == central.to_string())
        };
        return moved
            .iter()
            .flat_map(|moved| &moved.ends[..2])
            .all(is_same)
            .then(|| central.clone());
    }
    let mean = central.number().ok()?;
    let own = match central {
        Value::Estimate(own) if own.propagates() => Some(Estimate::clone(own)),
        Value::Estimate(own) => Some(Estimate::bounded(own.mean, own.low, own.high)),
        _ => None,
    };
    let effects = own
        .into_iter()
        .chain(moved.iter().filter_map(|moved| effect(mean, moved)));
    let total = effects.reduce(|total, effect| match mean.is_finite() {
        true => Estimate::paired(&total, &effect, |total, effect| total + (effect - mean)),
        false => Estimate::bounded(mean, total.low.min(effect.low), total.high.max(effect.high)),
    });
    Some(total.map_or(Value::Number(mean), |total| {
        Value::Estimate(Arc::new(total))
    }))
}

/// The result as an estimate, if one source were its only error; `None` if that source does not
/// move it.
fn effect(mean: f64, Moved { source, ends }: &Moved) -> Option<Estimate> {
    let [Some(first), Some(last), inside @ ..] =
        ends.each_ref().map(|end| end.as_ref()?.number().ok())
    else {
        return Some(Estimate::unbounded(mean));
    };
    let widen = |(low, high): (f64, f64), &x: &f64| (low.min(x), high.max(x));
    let ends = (first.min(last), first.max(last));
    let (low, high) = inside.iter().flatten().fold(ends, widen);
    if (low, high) == ends && (low..=high).contains(&mean) {
        return (low < high).then(|| Estimate::following(source, first < last, mean, low, high));
    }
    // The result turns somewhere within the interval, so it may pass the mean on the other side
    // too.
    let reach = (mean - low).abs().max((high - mean).abs());
    Some(if reach.is_finite() {
        Estimate::bounded(mean, mean - reach, mean + reach)
    } else {
        Estimate::unbounded(mean)
    })
}

/// Records with an interval for each number; `None` unless the ends have the same records.
fn widen_records(rows: &[Vec<Value>], moved: &[Moved]) -> Option<Value> {
    let widen_cell = |row: usize, field: usize| {
        let cell = |end: &Option<Value>| match end {
            Some(Value::Records(others)) if others.len() == rows.len() => {
                Some(others[row][field].clone())
            }
            _ => None,
        };
        let of_cell = |moved: &Moved| {
            let ends = moved.ends.each_ref().map(cell);
            ends[..2].iter().all(Option::is_some).then(|| Moved {
                source: moved.source.clone(),
                ends,
            })
        };
        widen(
            &rows[row][field],
            &moved.iter().map(of_cell).collect::<Option<Vec<_>>>()?,
        )
    };
    let widen_row = |row: usize| {
        (0..rows[row].len())
            .map(|field| widen_cell(row, field))
            .collect()
    };
    (0..rows.len())
        .map(widen_row)
        .collect::<Option<_>>()
        .map(Value::records)
}
