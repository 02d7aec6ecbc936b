//! The maximum of a smooth function of a few variables, by Newton's method.

const MAX_STEPS: usize = 300;
/// A step this small, relative to the point, is the last. It leaves an error of about its square.
const LAST_STEP: f64 = 1e-8;
/// A step may lose this share of the value, which is as much as the rounding of a long sum can.
const ROUNDING: f64 = 1e-11;
/// A pivot below this share of its diagonal entry shows a ridge, along which the function tells
/// nothing.
const LEAST_PIVOT: f64 = 1e-11;
/// Added to the size of a diagonal entry, so that damping raises one that is 0 too.
const DAMPING_FLOOR: f64 = 1e-9;
/// The powers of 4 that are tried as dampings.
const DAMPING_POWERS: std::ops::Range<i32> = -6..20;
/// A step halved this often is lost in its own rounding.
const MAX_HALVINGS: i32 = 60;

/// A function's value at a point, its gradient, and minus its second derivatives, row by row.
pub struct Survey {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub curvature: Vec<f64>,
}

impl Survey {
    /// By central differences, with the given step along each axis.
    ///
    /// For a step h, the slope is (f(x + h) − f(x − h)) / 2h, and the bend is 2f(x) − f(x + h) −
    /// f(x − h). A mixed derivative comes from the bend along two axes at once, less that along
    /// each. The formulas err in proportion to h², and rounding in the curvature grows as 1/h².
    pub fn by_differences(f: impl Fn(&[f64]) -> f64, point: &[f64], steps: &[f64]) -> Self {
        let size = point.len();
        let value = f(point);
        let moved = |axes: &[usize], sign: f64| {
            let mut there = point.to_vec();
            for &axis in axes {
                there[axis] += sign * steps[axis];
            }
            f(&there)
        };
        let sides: Vec<_> = (0..size)
            .map(|axis| [moved(&[axis], 1.0), moved(&[axis], -1.0)])
            .collect();
        let bend = |[ahead, behind]: [f64; 2]| 2.0 * value - ahead - behind;
        let mut curvature = vec![0.0; size * size];
        for i in 0..size {
            curvature[i * size + i] = bend(sides[i]) / (steps[i] * steps[i]);
            for j in 0..i {
                let together = bend([moved(&[i, j], 1.0), moved(&[i, j], -1.0)]);
                let mixed =
                    (together - bend(sides[i]) - bend(sides[j])) / (2.0 * steps[i] * steps[j]);
                curvature[i * size + j] = mixed;
                curvature[j * size + i] = mixed;
            }
        }
        let gradient = sides
            .iter()
            .zip(steps)
            .map(|([ahead, behind], step)| (ahead - behind) / (2.0 * step))
            .collect();
        Self {
            value,
            gradient,
            curvature,
        }
    }

    fn is_finite(&self) -> bool {
        self.value.is_finite()
            && self
                .gradient
                .iter()
                .chain(&self.curvature)
                .all(|x| x.is_finite())
    }
}

/// The lower triangle L of a positive definite matrix L Lᵀ.
pub struct Cholesky {
    rows: Vec<Vec<f64>>,
}

impl Cholesky {
    /// Of `matrix` with `damping` times its own diagonal added; `None` unless that is positive
    /// definite.
    fn new(matrix: &[f64], size: usize, damping: f64) -> Option<Self> {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
        for i in 0..size {
            let mut row = Vec::with_capacity(i + 1);
            for (j, earlier) in rows.iter().enumerate() {
                row.push((matrix[i * size + j] - super::dot(&row, earlier)) / earlier[j]);
            }
            let entry = matrix[i * size + i];
            let diagonal = entry + damping * (entry.abs() + DAMPING_FLOOR);
            let pivot = diagonal - super::dot(&row, &row);
            let is_definite = pivot > LEAST_PIVOT * diagonal.abs();
            if !is_definite {
                return None;
            }
            row.push(pivot.sqrt());
            rows.push(row);
        }
        Some(Self { rows })
    }

    /// Of `matrix` with the least damping that makes it positive definite; and that damping.
    fn least_damped(matrix: &[f64], size: usize) -> Option<(f64, Self)> {
        let dampings = DAMPING_POWERS.map(|power| libm::scalbn(1.0, 2 * power));
        std::iter::once(0.0)
            .chain(dampings)
            .find_map(|damping| Some((damping, Self::new(matrix, size, damping)?)))
    }

    /// Solves Lᵀ x = `unit`. For a vector of length 1, x is a step of one standard error.
    pub fn step_along(&self, unit: &[f64]) -> Vec<f64> {
        let mut x = unit.to_vec();
        for (i, row) in self.rows.iter().enumerate().rev() {
            x[i] /= row[i];
            (0..i).for_each(|j| x[j] -= row[j] * x[i]);
        }
        x
    }

    /// Solves L Lᵀ x = `right`.
    fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut half = Vec::with_capacity(right.len());
        for (i, row) in self.rows.iter().enumerate() {
            half.push((right[i] - super::dot(&half, row)) / row[i]);
        }
        self.step_along(&half)
    }
}

pub struct Maximum {
    pub point: Vec<f64>,
    pub value: f64,
    pub curvature: Cholesky,
}

/// `point` + `share` · `step`.
pub fn moved(point: &[f64], step: &[f64], share: f64) -> Vec<f64> {
    point
        .iter()
        .zip(step)
        .map(|(x, step)| x + share * step)
        .collect()
}

/// A strict local maximum; `None` if the function rises for ever, or along a ridge.
///
/// A step solves curvature · step = gradient. Steps are halved until they gain, and damped after
/// Levenberg and Marquardt where the function is not concave.
pub fn maximise(survey: impl Fn(&[f64]) -> Survey, start: &[f64]) -> Option<Maximum> {
    let mut point = start.to_vec();
    let mut here = survey(&point);
    if !here.is_finite() {
        return None;
    }
    for _ in 0..MAX_STEPS {
        let (damping, curvature) = Cholesky::least_damped(&here.curvature, point.len())?;
        let step = curvature.solve(&here.gradient);
        let is_last = step
            .iter()
            .zip(&point)
            .all(|(step, x)| step.abs() <= LAST_STEP * (1.0 + x.abs()));
        if is_last {
            if damping > 0.0 {
                // The function is level here, but not concave.
                return None;
            }
            return Some(Maximum {
                point: moved(&point, &step, 1.0),
                value: here.value,
                curvature,
            });
        }
        let tried =
            (0..MAX_HALVINGS).map(|halvings| moved(&point, &step, libm::scalbn(1.0, -halvings)));
        let gains = |there: &Survey| {
            there.is_finite() && there.value >= here.value - ROUNDING * (1.0 + here.value.abs())
        };
        (here, point) = tried
            .map(|point| (survey(&point), point))
            .find(|(there, _)| gains(there))?;
    }
    None
}
