//! Roots and maxima of a function of one variable.

use crate::error::Result;

/// `argmax` cuts its range into this many parts and tries their ends, before it refines the best.
pub const SCAN: usize = 128;
const MAX_WHOLE_NUMBERS: f64 = 1e6;

/// A zero of `f` between the ends, to full precision, by Chandrupatla's method; `None` if the sign does not change.
pub fn root(mut f: impl FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<Option<f64>> {
    let (mut a, mut b) = ((high, f(high)?), (low, f(low)?));
    if a.1 == 0.0 || b.1 == 0.0 {
        return Ok(Some(if b.1 == 0.0 { low } else { high }));
    }
    if (a.1 > 0.0) == (b.1 > 0.0) {
        return Ok(None);
    }
    let mut share = 0.5;
    for _ in 0..2200 {
        let x = a.0 + share * (b.0 - a.0);
        let new = (x, f(x)?);
        let c = if (new.1 > 0.0) == (a.1 > 0.0) {
            a
        } else {
            std::mem::replace(&mut b, a)
        };
        a = new;
        let best = if a.1.abs() < b.1.abs() { a } else { b };
        let margin = (f64::EPSILON * best.0.abs() + f64::MIN_POSITIVE) / (b.0 - a.0).abs();
        if best.1 == 0.0 || margin > 0.5 {
            return Ok(Some(best.0));
        }
        let (xi, phi) = ((a.0 - b.0) / (c.0 - b.0), (a.1 - b.1) / (c.1 - b.1));
        let parabola = a.1 / (b.1 - a.1) * c.1 / (b.1 - c.1)
            + (c.0 - a.0) / (b.0 - a.0) * a.1 / (c.1 - a.1) * b.1 / (c.1 - b.1);
        let smooth = phi * phi < xi && (1.0 - phi) * (1.0 - phi) < 1.0 - xi && parabola.is_finite();
        share = if smooth {
            parabola.clamp(margin, 1.0 - margin)
        } else {
            0.5
        };
    }
    Ok(Some(a.0))
}

/// The first of the highest among `candidates`, with its position and value.
fn highest(
    f: &mut impl FnMut(f64) -> Result<f64>,
    candidates: impl Iterator<Item = f64>,
) -> Result<(usize, f64, f64)> {
    let mut best = None::<(usize, f64, f64)>;
    for (index, x) in candidates.enumerate() {
        let y = f(x)?;
        best = best.filter(|best| best.2 >= y).or(Some((index, x, y)));
    }
    best.ok_or_else(|| invalid!("there is no whole number between the ends of the search"))
}

/// Where `f` is highest: a scan of the whole range, then golden sections around the best point found.
pub fn argmax(mut f: impl FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<f64> {
    let logarithmic = low > 0.0 && high / low > 100.0;
    let position = |i: usize| match i as f64 / SCAN as f64 {
        1.0.. => high,
        share if logarithmic => low * libm::pow(high / low, share),
        share => low + (high - low) * share,
    };
    let (index, best, height) = highest(&mut f, (0..=SCAN).map(position))?;
    Ok(refine_peak(
        f,
        [position(index.saturating_sub(1)), position(index + 1)],
        (best, height),
        48,
    )?
    .0)
}

/// Closes in on a maximum by golden sections, from a point between the `ends` and its height. Returns both anew.
pub fn refine_peak(
    mut f: impl FnMut(f64) -> Result<f64>,
    ends: [f64; 2],
    peak: (f64, f64),
    sections: usize,
) -> Result<(f64, f64)> {
    let ([mut left, mut right], (mut best, mut height)) = (ends, peak);
    for _ in 0..sections {
        let far = if right - best > best - left {
            right
        } else {
            left
        };
        let x = best + 0.381_966_011_250_105 * (far - best);
        let y = f(x)?;
        // A better point takes over and the old one becomes an end; a worse one becomes an end itself.
        let end = if y > height {
            std::mem::replace(&mut best, x)
        } else {
            x
        };
        *(if end < best { &mut left } else { &mut right }) = end;
        height = height.max(y);
    }
    Ok((best, height))
}

/// The whole number at which `f` is highest.
pub fn best_whole(mut f: impl FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<f64> {
    if high - low > MAX_WHOLE_NUMBERS {
        return Err(invalid!(
            "a search over whole numbers is limited to {MAX_WHOLE_NUMBERS} of them"
        ));
    }
    Ok(highest(
        &mut f,
        (low.ceil() as i64..=high.floor() as i64).map(|i| i as f64),
    )?
    .1)
}
