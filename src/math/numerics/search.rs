//! Roots and maxima of a function of one variable.

use crate::error::Result;

/// `argmax` cuts its range into this many parts and tries their ends, before it refines the best.
pub const SCAN: usize = 128;
/// A positive range whose ends differ by more than this factor is cut on a logarithmic scale.
const WIDE_RANGE: f64 = 100.0;
/// The golden sections that `argmax` takes. They narrow the bracket by a factor of about 10¹⁰.
const SECTIONS: usize = 48;
/// (3 − √5) / 2, the smaller part of a golden section.
const GOLDEN_SHARE: f64 = 0.381_966_011_250_105;
const MAX_WHOLE_NUMBERS: f64 = 1e6;
/// Enough for halving alone to cross the whole range of floats.
const MAX_ROOT_STEPS: usize = 2200;

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

/// A zero of `f` between the ends; `None` if the sign does not change.
///
/// This is Chandrupatla's method (1997): inverse quadratic interpolation where the last three
/// points allow it, and halving elsewhere. It ends when the bracket is a few roundings wide. If `f`
/// jumps across zero, the result is the place of the jump.
pub fn root(mut f: impl FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<Option<f64>> {
    // The zero always lies between these two.
    let mut newest = Point {
        x: high,
        y: f(high)?,
    };
    let mut opposite = Point { x: low, y: f(low)? };
    if opposite.y == 0.0 {
        return Ok(Some(low));
    }
    if newest.y == 0.0 {
        return Ok(Some(high));
    }
    if (newest.y > 0.0) == (opposite.y > 0.0) {
        return Ok(None);
    }
    let mut share = 0.5;
    for _ in 0..MAX_ROOT_STEPS {
        let x = newest.x + share * (opposite.x - newest.x);
        let y = f(x)?;
        let dropped = if (y > 0.0) == (newest.y > 0.0) {
            newest
        } else {
            std::mem::replace(&mut opposite, newest)
        };
        newest = Point { x, y };
        let best = if newest.y.abs() < opposite.y.abs() {
            newest
        } else {
            opposite
        };
        // The least share of the bracket by which a step moves at all.
        let margin =
            (f64::EPSILON * best.x.abs() + f64::MIN_POSITIVE) / (opposite.x - newest.x).abs();
        if best.y == 0.0 || margin > 0.5 {
            return Ok(Some(best.x));
        }
        share = match interpolated_share(newest, opposite, dropped) {
            Some(share) => share.clamp(margin, 1.0 - margin),
            None => 0.5,
        };
    }
    Ok(Some(newest.x))
}

/// Where the parabola x(y) through three points has y = 0, as a share of the way from `a` to `b`.
///
/// Let ξ and φ be how far `a` lies from `b` towards `c`, in x and in y. The parabola is trusted
/// only if 1 − √(1 − ξ) < φ < √ξ, which is when it does not turn between the points.
fn interpolated_share(a: Point, b: Point, c: Point) -> Option<f64> {
    let xi = (a.x - b.x) / (c.x - b.x);
    let phi = (a.y - b.y) / (c.y - b.y);
    let is_monotone = phi * phi < xi && (1.0 - phi) * (1.0 - phi) < 1.0 - xi;
    let share = a.y / (b.y - a.y) * c.y / (b.y - c.y)
        + (c.x - a.x) / (b.x - a.x) * a.y / (c.y - a.y) * b.y / (c.y - b.y);
    (is_monotone && share.is_finite()).then_some(share)
}

/// The first of the highest among `candidates`, with its position among them.
fn highest(
    f: &mut impl FnMut(f64) -> Result<f64>,
    candidates: impl Iterator<Item = f64>,
) -> Result<(usize, Point)> {
    let mut best: Option<(usize, Point)> = None;
    for (index, x) in candidates.enumerate() {
        let y = f(x)?;
        let is_matched = best.is_some_and(|(_, peak)| peak.y >= y);
        if !is_matched {
            best = Some((index, Point { x, y }));
        }
    }
    best.ok_or_else(|| invalid!("there is no whole number between the ends of the search"))
}

/// Point `i` of the scan of [`argmax`].
pub fn scanned(low: f64, high: f64, i: usize) -> f64 {
    let logarithmic = low > 0.0 && high / low > WIDE_RANGE;
    match i as f64 / SCAN as f64 {
        1.0.. => high,
        share if logarithmic => low * libm::pow(high / low, share),
        share => low + (high - low) * share,
    }
}

/// Where `f` is highest: a scan of the whole range, then golden sections around the best point
/// found.
///
/// A peak narrower than a part of the scan may be missed. A smooth one is flat at its top, so its
/// place is found to only about half the digits of a float.
pub fn argmax(mut f: impl FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<f64> {
    let position = |i: usize| scanned(low, high, i);
    let (index, peak) = highest(&mut f, (0..=SCAN).map(position))?;
    let neighbours = [position(index.saturating_sub(1)), position(index + 1)];
    let (best, _) = refine_peak(f, neighbours, (peak.x, peak.y), SECTIONS)?;
    Ok(best)
}

/// Closes in on a maximum by golden sections, from a point between the `ends` and its height.
/// Returns both anew.
pub fn refine_peak(
    mut f: impl FnMut(f64) -> Result<f64>,
    ends: [f64; 2],
    peak: (f64, f64),
    sections: usize,
) -> Result<(f64, f64)> {
    let [mut left, mut right] = ends;
    let (mut best, mut height) = peak;
    for _ in 0..sections {
        let far = if right - best > best - left {
            right
        } else {
            left
        };
        let x = best + GOLDEN_SHARE * (far - best);
        let y = f(x)?;
        // A better point takes over and the old one becomes an end; a worse one becomes an end
        // itself.
        let end = if y > height {
            std::mem::replace(&mut best, x)
        } else {
            x
        };
        if end < best {
            left = end;
        } else {
            right = end;
        }
        height = height.max(y);
    }
    Ok((best, height))
}

/// The whole number at which `f` is highest, by trying them all.
pub fn best_whole(mut f: impl FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<f64> {
    if high - low > MAX_WHOLE_NUMBERS {
        return Err(invalid!(
            "a search over whole numbers is limited to {MAX_WHOLE_NUMBERS} of them"
        ));
    }
    let candidates = (low.ceil() as i64..=high.floor() as i64).map(|i| i as f64);
    let (_, peak) = highest(&mut f, candidates)?;
    Ok(peak.x)
}
