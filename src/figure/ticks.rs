//! Chooses the round numbers that are printed along an axis.

use super::numerals::typeset;
use crate::number::{exact, round_to};

/// Rounding must not cost a tick its place at the very end of an axis, nor a step its roundness.
pub const SLACK: f64 = 1e-9;
/// Bounds the work, whatever the ends are.
const MAX_TICKS: usize = 50;
/// A multiple of the step is rounded to so many digits, so that 3 × 0.1 is 0.3.
const TICK_DIGITS: usize = 14;
/// A linear axis has no powers of ten in its labels if its larger end is of such a size.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-3..1e6;
/// Nor has a log axis whose ends lie between these powers: about 0.0004 and 25 000.
const LEAST_PLAIN_POWER: f64 = -3.4;
const GREATEST_PLAIN_POWER: f64 = 4.4;
/// A log axis of at most so many decades has ticks at 2 and 5 too, if there is room.
const FEW_DECADES: f64 = 2.7;

/// More nines than these cannot be counted at a glance, and are written as 1 − 10⁻ⁿ.
const MOST_PLAIN_NINES: f64 = 6.0;

pub struct Tick {
    pub value: f64,
    pub text: String,
}

/// Ticks at the multiples of a step: the least of 1, 2 or 5 times a power of ten that is at least
/// `least_step` and cuts the range into at most `most` parts.
///
/// Ends that agree in their first 14 digits give ticks that read alike.
pub fn linear(low: f64, high: f64, most: usize, least_step: f64) -> Vec<Tick> {
    let rough = ((high - low) / most as f64).max(least_step);
    let power = libm::floor(libm::log10(rough));
    let factor = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|factor| factor * libm::exp10(power) >= rough * (1.0 - SLACK));
    let (step, power) = match factor {
        Some(factor) => (factor * libm::exp10(power), power),
        None => (libm::exp10(power + 1.0), power + 1.0),
    };
    let plain = PLAIN_SIZES.contains(&low.abs().max(high.abs()));
    let decimals = (-power).max(0.0) as usize;
    let tick = |index: i64| {
        let value = round_to(index as f64 * step, TICK_DIGITS);
        let text = if value == 0.0 {
            "0".to_owned()
        } else if plain {
            typeset(&format!("{value:.decimals$}"))
        } else {
            scientific(value)
        };
        Tick { value, text }
    };
    let first = (low / step - SLACK).ceil() as i64;
    let last = (high / step + SLACK).floor() as i64;
    (first..=last).take(MAX_TICKS).map(tick).collect()
}

/// A bare power of ten keeps its factor, so that 1×10⁶ looks like the 2×10⁶ beside it.
fn scientific(value: f64) -> String {
    let text = format!("{value:e}");
    if text.starts_with("1e") {
        format!("1×{}", typeset(&text))
    } else {
        typeset(&text)
    }
}

/// Ticks at powers of ten, between ends that are given as their logarithms. With more than `most`
/// decades, only every second, third or further power has one.
///
/// A range well short of a decade may hold no tick at all, and is better served by [`linear`].
pub fn logarithmic(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let stride = ((high - low) / most as f64).ceil().max(1.0) as i32;
    let factors: &[u8] = if high - low <= FEW_DECADES.min(most as f64 / 2.0).max(1.5) {
        &[1, 2, 5]
    } else {
        &[1]
    };
    let plain = low > LEAST_PLAIN_POWER && high < GREATEST_PLAIN_POWER;
    let mut ticks = Vec::new();
    for power in (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0) {
        for factor in factors {
            // Parsing gives the float nearest to the decimal, which a product need not be.
            let written = format!("{factor}e{power}");
            let value: f64 = written.parse().unwrap_or(1.0);
            if (low - SLACK..=high + SLACK).contains(&libm::log10(value)) {
                let text = if plain {
                    value.to_string()
                } else {
                    typeset(&written)
                };
                ticks.push(Tick { value, text });
            }
        }
    }
    ticks
}

/// Ticks at 0.9, 0.99 and so on, between ends that are given in nines.
pub fn nines(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let is_plain = high < MOST_PLAIN_NINES + 1.0;
    let of_rest = |Tick { value: rest, .. }| {
        let value = 1.0 - rest;
        let text = if is_plain || rest >= 1.0 {
            typeset(&exact(round_to(value, TICK_DIGITS)))
        } else {
            format!("1−{}", typeset(&format!("{rest:e}")))
        };
        Tick { value, text }
    };
    logarithmic(-high, -low, most)
        .into_iter()
        .rev()
        .map(of_rest)
        .collect()
}
