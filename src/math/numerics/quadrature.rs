//! Areas under curves of known shape: a survival function, whose area is the mean of a lifetime, and
//! one with no jumps.

use crate::error::Result;

/// The error allowed in each panel, as a share of the area before it.
const TOLERANCE: f64 = 1e-12;
/// The rest of the curve is dropped once time × height is below this share of the area.
const NEGLIGIBLE_TAIL: f64 = 1e-3 * TOLERANCE;
/// The times that are looked at, which are nearly all that a float holds.
const MIN_TIME: f64 = 1e-300;
const MAX_TIME: f64 = 1e300;
/// A panel that is nested more deeply is taken as it is.
const MAX_DEPTH: u32 = 20;

/// How far the two rules may differ on a smooth curve. The finer is then far better.
const SMOOTH_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Falling,
    Any,
}

#[derive(Clone, Copy)]
struct Point {
    time: f64,
    height: f64,
}

impl Point {
    fn on(curve: &impl Fn(f64) -> Result<f64>, time: f64) -> Result<Self> {
        Ok(Self {
            time,
            height: curve(time)?,
        })
    }
}

/// ∫₀^∞ of a `survival` function that never rises; infinite if it does not fall fast enough.
///
/// The time axis is cut at powers of two, so no scale has to be known beforehand. The sum ends
/// where time × height is negligible, so a still lower tail is missed even if it is long enough to
/// matter.
pub fn mean_lifetime(survival: &impl Fn(f64) -> Result<f64>) -> Result<f64> {
    mean_lifetime_until(survival, f64::INFINITY)
}

/// The same area, up to `end`.
pub fn mean_lifetime_until(survival: &impl Fn(f64) -> Result<f64>, end: f64) -> Result<f64> {
    let mut left = Point::on(survival, end_of_flat_start(survival, end)?)?;
    let mut area = left.time * left.height;
    while left.time < end && left.time * left.height > NEGLIGIBLE_TAIL * area {
        if left.time > MAX_TIME {
            return Ok(f64::INFINITY);
        }
        let right = Point::on(survival, end.min(2.0 * left.time))?;
        area += lobatto(survival, Shape::Falling, [left, right], TOLERANCE * area, 0)?;
        left = right;
    }
    Ok(area)
}

/// The area under a curve that is never negative, and has no jump between these ends.
pub fn smooth_area(curve: &impl Fn(f64) -> Result<f64>, from: f64, to: f64) -> Result<f64> {
    let ends = [Point::on(curve, from)?, Point::on(curve, to)?];
    let rough = lobatto(curve, Shape::Any, ends, f64::INFINITY, 0)?;
    // The times are rounded, which shows in a short stretch that comes late.
    let noise = f64::EPSILON * to / (to - from);
    lobatto(
        curve,
        Shape::Any,
        ends,
        (SMOOTH_TOLERANCE + 10.0 * noise) * rough,
        0,
    )
}

/// A time up to which the curve is flat, or which is too short to matter.
fn end_of_flat_start(survival: &impl Fn(f64) -> Result<f64>, end: f64) -> Result<f64> {
    let start = survival(0.0)?;
    let mut time = end.min(1.0);
    let mut least_area = 0.0f64;
    loop {
        let height = survival(time)?;
        least_area = least_area.max(time * height);
        if time * (start - height) <= TOLERANCE * least_area || time < MIN_TIME {
            return Ok(time);
        }
        time /= 2.0;
    }
}

/// Adaptive Gauss–Lobatto with its Kronrod extension (Gander and Gautschi, 2000). The rule samples
/// the ends of a panel, so it cannot step over a jump.
///
/// The coarse rule has four points, at ±1 and ±1/√5. The fine one adds 0 and ±√(2/3). Where the two
/// disagree, the six panels between the points are taken in turn.
fn lobatto(
    f: &impl Fn(f64) -> Result<f64>,
    shape: Shape,
    [left, right]: [Point; 2],
    tolerance: f64,
    depth: u32,
) -> Result<f64> {
    let middle = 0.5 * (left.time + right.time);
    let half = 0.5 * (right.time - left.time);
    // If the curve never rises, a panel with nearly equal ends is as good as flat.
    if shape == Shape::Falling && half * (left.height - right.height).abs() <= tolerance {
        return Ok(half * (left.height + right.height));
    }
    let outer = (2.0f64 / 3.0).sqrt();
    let inner = 0.2f64.sqrt();
    let mut points = [left; 7];
    points[6] = right;
    for (point, offset) in points[1..]
        .iter_mut()
        .zip([-outer, -inner, 0.0, inner, outer])
    {
        *point = Point::on(f, middle + offset * half)?;
    }
    let y = points.map(|point| point.height);
    let coarse = half / 6.0 * (y[0] + y[6] + 5.0 * (y[2] + y[4]));
    let fine = half / 1470.0
        * (77.0 * (y[0] + y[6]) + 432.0 * (y[1] + y[5]) + 625.0 * (y[2] + y[4]) + 672.0 * y[3]);
    if (fine - coarse).abs() <= tolerance || depth > MAX_DEPTH {
        return Ok(fine);
    }
    points
        .windows(2)
        .map(|ends| lobatto(f, shape, [ends[0], ends[1]], tolerance, depth + 1))
        .sum()
}
