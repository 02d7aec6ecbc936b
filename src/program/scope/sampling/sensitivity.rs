//! Which inputs an expression's uncertainty comes from.

use super::inputs::{Position, Second};
use super::sampler::{Piece, Prober, Sampler};
use super::{Staged, nothing_uncertain};
use crate::error::Result;
use crate::expr::Value;
use crate::expr::arithmetic::combine;
use crate::math::draws::{SCRAMBLES, of_means};
use crate::model::batch::gathered;
use crate::program::Scope;
use std::sync::Arc;

/// A swing moves each input to these shares of its law.
const SWUNG_TO: [f64; 2] = [0.05, 0.95];
const DRAWS_ALONE: u32 = 1024;

/// With f at a first point A, at a second B, and at A with one input taken from B, and with that
/// last less f(A) called d: the sums of f(B) d, of d, and of d² less a simulation's noise in it.
/// The first entry is for the expression itself, with the sums of the means of f and of f² at A and
/// B.
type Sums = Vec<[f64; 3]>;

fn noise(value: &Value, prober: &Prober) -> f64 {
    let estimate = value.estimate().filter(|_| prober.notes.simulated.get());
    estimate.map_or(0.0, |estimate| estimate.variance())
}

/// `centre` is taken off every value, so that the squares lose no digits.
fn sums(prober: &mut Prober, piece: &Piece, inputs: usize, centre: f64) -> Result<Sums> {
    let mut sums = vec![[0.0; 3]; 1 + inputs];
    let mut values = Vec::new();
    let seconds = || {
        [Second::None, Second::All]
            .into_iter()
            .chain((0..inputs).map(Second::One))
    };
    gathered(piece.indices.clone(), |index| {
        values.clear();
        gathered(seconds(), |second| {
            prober
                .value(piece.at(index, second))
                .map(|value| values.push(value))
        })?;
        let (first, second) = (values[0].number()? - centre, values[1].number()? - centre);
        let noises = noise(&values[0], prober) + noise(&values[1], prober);
        sums[0][0] += first.midpoint(second);
        sums[0][1] += 0.5 * (first * first + second * second - noises);
        for (sums, mixed) in sums[1..].iter_mut().zip(&values[2..]) {
            let change = combine(mixed, &values[0], |mixed, first| mixed - first)?;
            let step = change.number()?;
            sums[0] += second * step;
            sums[1] += step;
            sums[2] += step * step - noise(&change, prober);
        }
        Ok(())
    })?;
    Ok(sums)
}

/// Sobol's indices, by the estimators of Saltelli and others (2010) and of Jansen (1999).
pub fn indices(scope: &Scope, sampler: &mut Sampler) -> Result<Value> {
    let usual = sampler.survey()?;
    let sampler = &*sampler;
    let inputs = &sampler.inputs.list;
    if inputs.is_empty() {
        return Err(usual
            .err()
            .unwrap_or_else(|| invalid!("{}", nothing_uncertain())));
    }
    let centre = usual
        .and_then(|usual| usual.number())
        .ok()
        .filter(|x| x.is_finite())
        .unwrap_or(0.0);
    let mut totals: [Sums; SCRAMBLES] = std::array::from_fn(|_| vec![[0.0; 3]; 1 + inputs.len()]);
    scope.in_stages(sampler, |indices| {
        let count = f64::from(indices.end);
        let compute =
            |prober: &mut Prober, piece: &Piece| sums(prober, piece, inputs.len(), centre);
        for (piece, sums) in sampler.pieces("indices", indices, compute)? {
            let pairs = totals[piece.scramble]
                .as_flattened_mut()
                .iter_mut()
                .zip(sums.as_flattened());
            pairs.for_each(|(total, sum)| *total += sum);
        }
        if let Some(stand_in) = scope.stand_in() {
            return Ok(stand_in);
        }
        let mut error: f64 = 0.0;
        let mut rows = Vec::new();
        for (position, input) in inputs.iter().enumerate() {
            let means = totals.each_ref().map(|sums| {
                let ([mean, square, _], [product, step, change]) = (sums[0], sums[1 + position]);
                [mean, square, product, step, change].map(|sum| sum / count)
            });
            let variance = of_means(means, |[mean, square, ..]| square - mean * mean);
            let first_order = of_means(means, |[mean, square, product, step, _]| {
                (product - mean * step) / (square - mean * mean)
            });
            let total = of_means(means, |[mean, square, .., change]| {
                0.5 * change / (square - mean * mean)
            });
            let mut row = vec![Value::text(&input.name)];
            for index in [first_order, total] {
                // An expression that does not vary has no shares of its variance.
                row.push(if variance.mean.is_nan() || variance.mean <= 0.0 {
                    Value::Missing
                } else if variance.low <= 0.0 {
                    error = f64::INFINITY;
                    Value::bounded(index.mean, f64::NEG_INFINITY, f64::INFINITY)
                } else if scope.work.bounds_errors {
                    index.mean.into()
                } else {
                    error = error.max(index.width() / 2.0);
                    Value::Estimate(Arc::new(index))
                });
            }
            rows.push(row);
        }
        Ok(Staged {
            value: Value::records(rows),
            error,
        })
    })
}

/// The expression at an input's two points. An input of several parts has no order of its own, so
/// it takes that of the expression.
fn swung(prober: &mut Prober, input: usize, parts: u32) -> Result<Vec<Value>> {
    if parts == 1 {
        let moved = |share| prober.value(Position::Moved { input, share });
        return gathered(SWUNG_TO.into_iter(), moved);
    }
    let drawn = |index| prober.value(Position::Alone { input, index })?.number();
    let mut values = gathered(0..DRAWS_ALONE, drawn)?;
    values.sort_unstable_by(f64::total_cmp);
    let ranked = |share: f64| values[(share * f64::from(DRAWS_ALONE)) as usize].into();
    Ok(SWUNG_TO.map(ranked).to_vec())
}

/// The expression with one input at a time moved down and up, the widest swing first.
pub fn swings(sampler: &mut Sampler) -> Result<Value> {
    let nominal = sampler.survey()??;
    let inputs = &sampler.inputs.list;
    if inputs.is_empty() {
        return Err(invalid!("{}", nothing_uncertain()));
    }
    let mut prober = sampler.prober();
    let mut rows = gathered(0..inputs.len(), |input| {
        let [lowered, raised] = &swung(&mut prober, input, inputs[input].parts)?[..] else {
            unreachable!("there are two shares");
        };
        let ends = [lowered.number()?, nominal.number()?, raised.number()?];
        let swing =
            ends.into_iter().fold(ends[0], f64::max) - ends.into_iter().fold(ends[0], f64::min);
        Ok((
            swing,
            vec![
                Value::text(&inputs[input].name),
                lowered.clone(),
                nominal.clone(),
                raised.clone(),
            ],
        ))
    })?;
    sampler.warn(prober.notes.take_warnings());
    rows.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    Ok(Value::records(
        rows.into_iter().map(|(_, row)| row).collect(),
    ))
}
