//! The mean of a lifetime, as the area under its survival function.

use crate::error::Result;

const TOLERANCE: f64 = 1e-12;

/// ∫₀^∞ of a `survival` function that never rises; infinite if it does not fall fast enough.
///
/// The time axis is cut at powers of two, so no scale has to be known beforehand.
pub fn mean_lifetime(survival: &impl Fn(f64) -> Result<f64>) -> Result<f64> {
    mean_lifetime_until(survival, f64::INFINITY)
}

/// The same area, up to `end`.
pub fn mean_lifetime_until(survival: &impl Fn(f64) -> Result<f64>, end: f64) -> Result<f64> {
    // Find a time up to which the curve is flat, or which is too short to matter.
    let (start, mut time, mut least_area) = (survival(0.0)?, end.min(1.0), 0.0f64);
    loop {
        let height = survival(time)?;
        least_area = least_area.max(time * height);
        if time * (start - height) <= TOLERANCE * least_area || time < 1e-300 {
            break;
        }
        time /= 2.0;
    }
    let mut left = (time, survival(time)?);
    let mut area = time * left.1;
    while left.0 < end && left.0 * left.1 > 1e-3 * TOLERANCE * area {
        if left.0 > 1e300 {
            return Ok(f64::INFINITY);
        }
        let time = end.min(2.0 * left.0);
        let right = (time, survival(time)?);
        area += lobatto(survival, left, right, TOLERANCE * area, 0)?;
        left = right;
    }
    Ok(area)
}

/// Adaptive Gauss–Lobatto with its Kronrod extension (Gander and Gautschi, 2000). The rule samples the ends of a
/// panel, so it cannot step over a jump.
fn lobatto(
    f: &impl Fn(f64) -> Result<f64>,
    left: (f64, f64),
    right: (f64, f64),
    tolerance: f64,
    depth: u32,
) -> Result<f64> {
    let (middle, half) = (0.5 * (left.0 + right.0), 0.5 * (right.0 - left.0));
    // The curve never rises, so a panel with nearly equal ends is as good as flat.
    if half * (left.1 - right.1).abs() <= tolerance {
        return Ok(half * (left.1 + right.1));
    }
    let (outer, inner) = ((2.0f64 / 3.0).sqrt(), 0.2f64.sqrt());
    let mut points = [left; 7];
    points[6] = right;
    for (point, offset) in points[1..]
        .iter_mut()
        .zip([-outer, -inner, 0.0, inner, outer])
    {
        *point = (middle + offset * half, f(middle + offset * half)?);
    }
    let y = points.map(|point| point.1);
    let coarse = half / 6.0 * (y[0] + y[6] + 5.0 * (y[2] + y[4]));
    let fine = half / 1470.0
        * (77.0 * (y[0] + y[6]) + 432.0 * (y[1] + y[5]) + 625.0 * (y[2] + y[4]) + 672.0 * y[3]);
    if (fine - coarse).abs() <= tolerance || depth > 20 {
        return Ok(fine);
    }
    points
        .windows(2)
        .map(|ends| lobatto(f, ends[0], ends[1], tolerance, depth + 1))
        .sum()
}
