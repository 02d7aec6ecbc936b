//! The grid: every combination of its axes, found by number and never stored.

use super::rows::Rows;
use crate::error::Result;
use crate::math::numerics::close;
use crate::number::{decimal, exact, is_whole, round_to};
use std::sync::Arc;

/// The most points of one grid.
pub const MAX_POINTS: u64 = 10_000_000_000;

/// A scaled number stays below this, so that an `i128` still holds it times the number of points.
const MAX_SCALED: i128 = 1 << 88;
/// A step whose digits reach this was computed and not typed, so it is not taken as a decimal.
const MAX_TYPED_DIGITS: i128 = 10i128.pow(14);
/// The relative error by which binary steps may miss the end, and still count as reaching it.
const ROUNDING: f64 = 1e-14;
/// A float holds every whole number below 2⁵³. The scale is rounded already, so it is kept clear of
/// that.
const EXACT_DIGITS: i128 = 1 << 53;
const EXACT_SCALE: f64 = 9e15;
/// Logarithmic values are rounded to so many digits, which makes 0.01 of 0.010000000000000002.
const LOGARITHMIC_DIGITS: usize = 13;

#[derive(Clone, Debug)]
pub struct Range {
    length: u64,
    from: f64,
    to: f64,
    spacing: Spacing,
}

#[derive(Clone, Debug)]
enum Spacing {
    /// Value `i` is `(start + i·step) / divisor × 10^exponent`, in whole numbers so that steps are
    /// decimal.
    Decimal {
        start: i128,
        step: i128,
        divisor: i128,
        exponent: i32,
        scale: f64,
    },
    /// For ends too far apart in size to share a power of ten.
    Binary {
        step: f64,
    },
    Logarithmic,
}

/// The numbers as whole multiples of one power of ten, which is at most 1.
fn common_scale<const N: usize>(numbers: [f64; N]) -> Option<([i128; N], i32)> {
    let decimals = numbers.map(decimal);
    let exponent = decimals.iter().map(|&(_, exponent)| exponent).min()?.min(0);
    let mut scaled = [0; N];
    for (scaled, (digits, own)) in scaled.iter_mut().zip(decimals) {
        if digits != 0 {
            let factor = 10i128.checked_pow((own - exponent) as u32)?;
            *scaled = digits
                .checked_mul(factor)
                .filter(|x| x.abs() < MAX_SCALED)?;
        }
    }
    Some((scaled, exponent))
}

fn decimal_spacing(start: i128, step: i128, divisor: i128, exponent: i32) -> Spacing {
    let scale = 10i128
        .checked_pow(-exponent as u32)
        .and_then(|power| power.checked_mul(divisor));
    Spacing::Decimal {
        start,
        step,
        divisor,
        exponent,
        scale: scale.map_or(f64::INFINITY, |scale| scale as f64),
    }
}

impl Range {
    pub fn by_step(from: f64, to: f64, step: f64) -> Result<Self> {
        if step == 0.0 || !step.is_finite() {
            return Err(invalid!("the step of a range cannot be {}", exact(step)));
        }
        if from != to && (to > from) != (step > 0.0) {
            let (from, to, step) = (exact(from), exact(to), exact(step));
            return Err(invalid!("steps of {step} never lead from {from} to {to}")
                .hint("swap the ends, or the step's sign"));
        }
        let (steps, spacing) = match common_scale([from, to, step]) {
            // A step such as 1/3 is a hair off in decimal, and must still reach the end.
            Some(([start, end, stride], exponent)) if decimal(step).0.abs() < MAX_TYPED_DIGITS => (
                ((end - start) / stride) as f64,
                decimal_spacing(start, stride, 1, exponent),
            ),
            _ => (
                ((to - from) / step * (1.0 + ROUNDING)).floor(),
                Spacing::Binary { step },
            ),
        };
        Self::new(from, to, steps + 1.0, spacing)
    }

    pub fn by_count(from: f64, to: f64, points: f64, logarithmic: bool) -> Result<Self> {
        if !is_whole(points) || points < 1.0 || (points == 1.0 && from != to) {
            return Err(invalid!(
                "a range needs a whole number of points, at least 2, not {}",
                exact(points)
            ));
        }
        if logarithmic && (from <= 0.0 || to <= 0.0) {
            return Err(invalid!("the ends of a logarithmic range must be above 0"));
        }
        let gaps = (points.min(2.0 * MAX_POINTS as f64) as i128 - 1).max(1);
        let spacing = match common_scale([from, to]) {
            _ if logarithmic => Spacing::Logarithmic,
            // A few more digits often make the step a whole number.
            Some(([start, end], exponent))
                if let Some(more) =
                    (0..10).find(|&more| (end - start) * 10i128.pow(more) % gaps == 0) =>
            {
                let scale = 10i128.pow(more);
                decimal_spacing(
                    start * scale,
                    (end - start) * scale / gaps,
                    1,
                    exponent - more as i32,
                )
            }
            Some(([start, end], exponent)) => {
                decimal_spacing(start * gaps, end - start, gaps, exponent)
            }
            None => Spacing::Binary {
                step: to / gaps as f64 - from / gaps as f64,
            },
        };
        Self::new(from, to, points, spacing)
    }

    fn new(from: f64, to: f64, length: f64, spacing: Spacing) -> Result<Self> {
        if length.is_nan() || length > MAX_POINTS as f64 {
            return Err(invalid!(
                "the range has {} values, past the limit of {MAX_POINTS} points",
                exact(length)
            ));
        }
        Ok(Self {
            length: length as u64,
            from,
            to,
            spacing,
        })
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn is_whole(&self) -> bool {
        match self.spacing {
            Spacing::Decimal {
                step,
                divisor,
                exponent: 0,
                ..
            } => step % divisor == 0 && is_whole(self.to),
            _ => false,
        }
    }

    #[inline]
    pub fn at(&self, index: u64) -> f64 {
        if let Spacing::Decimal {
            start, step, scale, ..
        } = self.spacing
            && let digits = start + i128::from(index) * step
            && digits.abs() < EXACT_DIGITS
            && scale < EXACT_SCALE
        {
            // Both are exact, so the quotient is rounded once, as reading the decimal would round it.
            return digits as i64 as f64 / scale;
        }
        self.slowly_at(index)
    }

    fn slowly_at(&self, index: u64) -> f64 {
        match self.spacing {
            Spacing::Decimal {
                start,
                step,
                divisor,
                exponent,
                ..
            } => {
                let digits = start + i128::from(index) * step;
                if digits % divisor == 0 {
                    format!("{}e{exponent}", digits / divisor)
                        .parse()
                        .unwrap_or(self.from)
                } else {
                    format!("{digits}e{exponent}").parse().unwrap_or(self.from) / divisor as f64
                }
            }
            _ if index == 0 => self.from,
            Spacing::Binary { step } => {
                let x = self.from + index as f64 * step;
                if close(x, self.to, ROUNDING) {
                    self.to
                } else {
                    x
                }
            }
            Spacing::Logarithmic if index + 1 == self.length => self.to,
            Spacing::Logarithmic => {
                let (from, to) = (libm::log10(self.from), libm::log10(self.to));
                round_to(
                    libm::exp10(from + (to - from) * index as f64 / (self.length - 1) as f64),
                    LOGARITHMIC_DIGITS,
                )
            }
        }
    }
}

/// The table whose rows are an axis's points.
pub struct AxisRows {
    pub rows: Rows,
    /// The slot for each of a row's first cells.
    pub slots: Vec<usize>,
    /// A table that was read has each row's line as its last cell, and this goes before it in a
    /// message. A summary's groups have none.
    pub label: Option<String>,
}

#[derive(Clone)]
pub struct Axis {
    pub name: String,
    /// The slots that move together along it.
    pub slots: Vec<usize>,
    /// Whether it sets the model's `time`, and nothing else.
    pub is_time: bool,
    pub length: u64,
    pub rows: Option<Arc<AxisRows>>,
}

/// The first axis varies slowest.
#[derive(Clone, Default)]
pub struct Grid {
    pub axes: Vec<Axis>,
}

impl Grid {
    pub fn push(&mut self, axis: Axis) -> Result<()> {
        self.axes.push(axis);
        self.check_size()
    }

    /// Gives an axis the rows that are its points. Until then it has none.
    pub fn fill(&mut self, axis: usize, rows: Arc<AxisRows>) -> Result<()> {
        self.axes[axis].length = rows.rows.count;
        self.axes[axis].rows = Some(rows);
        self.check_size()
    }

    fn check_size(&self) -> Result<()> {
        let size: f64 = self
            .axes
            .iter()
            .map(|axis| axis.length.max(1) as f64)
            .product();
        if size > MAX_POINTS as f64 {
            return Err(invalid!(
                "the grid has at least {} points, past the limit of {MAX_POINTS}",
                exact(size)
            ));
        }
        Ok(())
    }

    pub fn len(&self) -> u64 {
        self.axes.iter().map(|axis| axis.length).product()
    }

    /// How many columns of the table it fills.
    pub fn width(&self) -> usize {
        self.axes.iter().map(|axis| axis.slots.len()).sum()
    }

    /// How many points it takes to move one step along `axis`.
    pub fn stride(&self, axis: usize) -> u64 {
        let inner = &self.axes[axis + 1..];
        inner.iter().map(|axis| axis.length).product()
    }

    /// The axis that sets `slot`.
    pub fn axis_of(&self, slot: usize) -> Option<usize> {
        self.axes.iter().position(|axis| axis.slots.contains(&slot))
    }

    /// Writes the position of point `index` on each axis.
    #[inline]
    pub fn locate(&self, mut index: u64, coordinates: &mut [u64]) {
        for (axis, coordinate) in self.axes.iter().zip(coordinates).rev() {
            (index, *coordinate) = (index / axis.length, index % axis.length);
        }
    }

    /// The number of the family of points that differ from `index` only in `time`, and how many
    /// families there are.
    pub fn family(&self, index: u64) -> (u64, u64) {
        let Some(time) = self.axes.iter().position(|axis| axis.is_time) else {
            return (index, self.len());
        };
        let inner = self.stride(time);
        let times = self.axes[time].length;
        (
            index / (inner * times) * inner + index % inner,
            self.len() / times,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::seeded(200))]
        #[test]
        fn steps_give_the_numbers_that_a_user_types(
            start in -5000i64..5000,
            step in 1i64..500,
            count in 1u64..200,
            power in -25i32..5,
        ) {
            let typed = |digits: i64| format!("{digits}e{power}").parse::<f64>().unwrap();
            let (from, to) = (typed(start), typed(start + step * count as i64));
            let by_step = Range::by_step(from, to, typed(step));
            let by_count = Range::by_count(from, to, count as f64 + 1.0, false);
            for range in [by_step, by_count] {
                let range = range.unwrap();
                assert_eq!(range.len(), count + 1);
                (0..=count).for_each(|i| assert_eq!(range.at(i), typed(start + step * i as i64)));
            }
        }
    }

    #[test]
    fn logarithmic_and_fractional_ranges_reach_their_ends() {
        let range = Range::by_count(1e-3, 10.0, 5.0, true).unwrap();
        assert_eq!(
            (0..5).map(|i| range.at(i)).collect::<Vec<_>>(),
            [0.001, 0.01, 0.1, 1.0, 10.0]
        );
        let sixths = Range::by_step(0.0, 1.0, 1.0 / 6.0).unwrap();
        assert_eq!((sixths.len(), sixths.at(6)), (7, 1.0));
    }
}
