//! The questions that an expression's own values at the samples answer.

use super::inputs::{Position, Second};
use super::sampler::{Prober, Sampler};
use super::{Staged, nothing_uncertain};
use crate::error::Result;
use crate::expr::Value;
use crate::math::draws::{Draw, Draws, Part};
use crate::math::estimate::{Estimate, unseen_share};
use crate::math::parallel::lock;
use crate::math::term::Span;
use crate::model::batch::gathered;
use crate::number::{exact, is_whole};
use crate::program::Scope;
use crate::program::uncertainty::Question;
use std::sync::Arc;

const MAX_BINS: f64 = 1000.0;
/// Where samples all agree, each input is also tried with this share of its law beyond it.
const FAR_TAIL: f64 = 1e-9;
/// A cumulative distribution has a row at each of so many equal steps of its share.
const STEPS: u32 = 200;

/// The values so far, which further questions about the same expression share.
#[derive(Default)]
struct Sampled {
    draws: Draws,
    is_condition: bool,
    is_missing: bool,
    warnings: Vec<String>,
}

/// `None` for a missing value. The flag says whether it is true or false.
fn draw(prober: &mut Prober, position: Position) -> Result<Option<(Draw, bool)>> {
    let open_orders = prober.notes.open_orders.get();
    prober.notes.simulated.set(false);
    let value = prober.value(position)?;
    if prober.notes.met_missing.take() {
        prober
            .notes
            .warn("some samples compare a missing value, which counts as false".to_owned());
    }
    let plain = |value: f64| Draw {
        value,
        low: value,
        high: value,
        noise: None,
        bias: 0.0,
    };
    Ok(Some(match &value {
        Value::Missing => return Ok(None),
        // A simulation has left a comparison open, so it counts by its means, and may be either.
        Value::Flag(_) if prober.notes.open_orders.get() != open_orders => {
            prober.notes.by_means.set(true);
            let by_means = prober.value(position);
            prober.notes.by_means.set(false);
            (
                Draw {
                    low: 0.0,
                    high: 1.0,
                    ..plain(by_means?.number()?)
                },
                true,
            )
        }
        Value::Flag(flag) => (plain(f64::from(*flag)), true),
        _ if let Some(estimate) = value.estimate() => {
            let is_simulated = prober.notes.simulated.get();
            let draw = Draw {
                value: estimate.mean,
                low: estimate.low,
                high: estimate.high,
                noise: is_simulated.then(|| estimate.variance()),
                bias: if is_simulated { estimate.bias() } else { 0.0 },
            };
            (draw, false)
        }
        _ => (plain(value.number()?), false),
    }))
}

/// The values at each scramble's first `end` samples, of which `earlier` has some.
fn extended(earlier: &Sampled, sampler: &Sampler, end: u32) -> Result<Sampled> {
    let done = earlier.draws.scrambles[0].len() as u32;
    let pieces = sampler.pieces("values", done..end, |prober, piece| {
        gathered(piece.indices.clone(), |index| {
            draw(prober, piece.at(index, Second::None))
        })
    })?;
    let mut sampled = Sampled {
        is_condition: done == 0 || earlier.is_condition,
        ..Sampled::default()
    };
    sampled.draws.scrambles.clone_from(&earlier.draws.scrambles);
    for (piece, draws) in pieces {
        for draw in draws {
            let Some((draw, is_condition)) = draw else {
                sampled.is_missing = true;
                continue;
            };
            sampled.is_condition &= is_condition;
            sampled.draws.scrambles[piece.scramble].push(draw);
        }
    }
    sampled.warnings.clone_from(&lock(&sampler.warnings));
    Ok(sampled)
}

pub fn answer(
    scope: &Scope,
    sampler: &mut Sampler,
    question: Question,
    argument: f64,
) -> Result<Value> {
    let is_binned = matches!(question, Question::Histogram | Question::LogHistogram);
    if question == Question::Quantile && !(0.0 < argument && argument < 1.0) {
        return Err(invalid!(
            "a quantile needs a share between 0 and 1, not {}",
            exact(argument)
        ));
    } else if is_binned && !(is_whole(argument) && (1.0..=MAX_BINS).contains(&argument)) {
        return Err(invalid!(
            "`bins` must be a whole number from 1 to {MAX_BINS}"
        ));
    }
    let usual = sampler.survey()?;
    if sampler.inputs.list.is_empty() {
        usual?;
        sampler.warn(vec![nothing_uncertain()]);
    }
    let sampler = &*sampler;
    let mut sampled = Arc::new(Sampled::default());
    let mut doubt = None;
    let answer = scope.in_stages(sampler, |indices| {
        let key = crate::fingerprint::Fingerprint::of((sampler.identity, indices.end));
        sampled = match scope.notes.recall(key) {
            Some(known) => known,
            None => Arc::new(extended(&sampled, sampler, indices.end)?),
        };
        scope.notes.keep_large(key, sampled.clone());
        sampler.warn(sampled.warnings.clone());
        if let Some(stand_in) = scope.stand_in() {
            return Ok(stand_in);
        }
        if sampled.is_missing {
            let is_empty = sampled.draws.scrambles.iter().all(Vec::is_empty);
            doubt = (!is_empty).then_some(
                "some samples are missing, so what is sampled is too; give them a value with `if`",
            );
            return Ok(Staged {
                value: Value::Missing,
                error: 0.0,
            });
        }
        let draws = &sampled.draws;
        doubt = doubt_of(draws, question).filter(|_| !sampled.is_condition);
        let estimate = match question {
            Question::Chance if !sampled.is_condition => {
                return Err(invalid!("`chance` needs a condition")
                    .hint("write, say, chance(reliability < 0.99)"));
            }
            Question::Chance | Question::Expected if sampled.is_condition => draws.chance(),
            Question::Expected | Question::Deviation
                if draws.is_constant()
                    && let Some(span) = unseen(sampler, draws)? =>
            {
                of_unseen(draws, question, span)
            }
            Question::Deviation => draws.deviation(),
            Question::Quantile => draws.quantile(argument),
            Question::Histogram => return histogram(draws, argument, false),
            Question::LogHistogram => return histogram(draws, argument, true),
            Question::Cumulative => return Ok(cumulative(draws)),
            _ => draws.expected(),
        };
        if estimate.mean.is_nan() {
            return Err(
                invalid!("infinite values among the samples leave this undefined").undefined(),
            );
        }
        let error = estimate.relative_error();
        let value = if scope.work.bounds_errors {
            solvers_error(draws, question, argument, estimate.mean)
        } else {
            Value::Estimate(Arc::new(estimate))
        };
        Ok(Staged { value, error })
    })?;
    sampler.warn(doubt.into_iter().map(str::to_owned).collect());
    Ok(answer)
}

/// Why the answer or its interval may mislead.
fn doubt_of(draws: &Draws, question: Question) -> Option<&'static str> {
    match question {
        Question::Expected | Question::Deviation if draws.bias().is_some() => Some(
            "a curved function of a simulated measure is biased in each sample; give more `runs`",
        ),
        Question::Deviation if draws.is_heavy_tailed() => Some(
            "one sample carries over a tenth of a variance, so `deviation` may be too low; \
             `quantile` is safer",
        ),
        Question::Histogram | Question::LogHistogram | Question::Cumulative
            if draws.is_blurred() =>
        {
            Some("the noise of the simulations widens this distribution; give more `runs`")
        }
        _ => None,
    }
}

/// For samples that all agree: the values that far tails of the inputs give, if any differs.
fn unseen(sampler: &Sampler, draws: &Draws) -> Result<Option<Span>> {
    let seen = draws.scrambles[0][0];
    if seen.noise.is_some() {
        return Ok(None);
    }
    let mut prober = sampler.prober();
    let inputs = 0..sampler.inputs.list.len();
    let tails = inputs.flat_map(|input| [FAR_TAIL, 1.0 - FAR_TAIL].map(|share| (input, share)));
    let values = gathered(tails, |(input, share)| {
        match prober
            .value(Position::Moved { input, share })
            .and_then(|value| value.number())
        {
            Err(error) if error.is_pending() => Err(error),
            value => Ok(value.unwrap_or(seen.value)),
        }
    })?;
    let low = values.iter().copied().fold(seen.value, f64::min);
    let high = values.iter().copied().fold(seen.value, f64::max);
    Ok((low < high).then_some(Span { low, high }))
}

/// The answer from samples that all agree, when one that was not drawn could give anything in
/// `span`.
fn of_unseen(draws: &Draws, question: Question, span: Span) -> Estimate {
    let count = draws.count();
    if question == Question::Expected {
        let seen = draws.expected();
        let open = seen.clone().allowing_for_unseen(span, count as u64);
        Estimate::bounded(seen.mean, open.low.min(seen.low), open.high.max(seen.high))
    } else {
        let most = unseen_share(count as f64).sqrt() * (span.high - span.low);
        draws.deviation().widened(0.0, most)
    }
}

/// The answer with the interval that the solvers' stated errors alone leave it.
fn solvers_error(draws: &Draws, question: Question, share: f64, answer: f64) -> Value {
    let [below, above] = match question {
        Question::Quantile => {
            let [value, low, high] = Part::ALL.map(|part| draws.ranked(share, part));
            [value - low, high - value]
        }
        _ => draws.common_error(|_| true),
    };
    Value::bounded(answer, answer - below, answer + above)
}

/// Rows of an outcome and a share. Their error is the widest half of an interval.
fn shares(rows: impl Iterator<Item = (f64, Estimate)>) -> Staged {
    let mut error: f64 = 0.0;
    let rows = rows.map(|(outcome, share)| {
        error = error.max(share.width() / 2.0);
        vec![outcome.into(), Value::Estimate(Arc::new(share))]
    });
    let value = Value::records(rows.collect());
    Staged { value, error }
}

/// A row for the lower edge of each bin, and one for the upper edge of the last.
fn histogram(draws: &Draws, bins: f64, is_logarithmic: bool) -> Result<Staged> {
    let [least, greatest] = [0.0, 1.0].map(|share| draws.ranked(share, Part::Value));
    if !(least.is_finite() && greatest.is_finite()) || (is_logarithmic && least <= 0.0) {
        let (least, greatest) = (exact(least), exact(greatest));
        return Err(
            invalid!("bins on this scale cannot reach from {least} to {greatest}").undefined(),
        );
    }
    let bins = if least < greatest { bins } else { 1.0 };
    let edge = |bin: u32| match f64::from(bin) / bins {
        1.0.. => greatest,
        share if is_logarithmic => least * libm::pow(greatest / least, share),
        share => least + (greatest - least) * share,
    };
    let row = |bin: u32| {
        let (low, high) = (edge(bin), edge(bin + 1));
        let holds = |x: f64| low <= x && (x < high || (x == high && high == greatest));
        (low, draws.share_between(low, high, holds))
    };
    let end = (greatest, Estimate::bounded(0.0, 0.0, 0.0));
    Ok(shares((0..bins as u32).map(row).chain([end])))
}

fn cumulative(draws: &Draws) -> Staged {
    let steps =
        (0..=STEPS).map(|step| draws.ranked(f64::from(step) / f64::from(STEPS), Part::Value));
    let mut outcomes: Vec<_> = steps.collect();
    outcomes.dedup();
    let up_to = |outcome: f64| draws.share_between(f64::NEG_INFINITY, outcome, |x| x <= outcome);
    shares(
        outcomes
            .into_iter()
            .map(|outcome| (outcome, up_to(outcome))),
    )
}
