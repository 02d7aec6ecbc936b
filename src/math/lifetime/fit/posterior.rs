//! The laws that a log allows, as a distribution to draw from.
//!
//! It is the likelihood under the prior that is the same for every location and scale. For a
//! complete log, or one that ends at a failure, its quantiles are exact confidence limits (Lawless,
//! 1982), and with other censoring they stay close, however few the failures. One or two parameters
//! are tabulated, so a draw needs no chain and follows its uniform numbers smoothly.

use super::likelihood::Solution;
use crate::error::{Error, Result};
use crate::math::lifetime::Lifetime;
use crate::math::numerics::newton::moved;
use crate::math::numerics::special::normal_score;

/// With so many failures the likelihood is normal, as near as matters.
const MANY_FAILURES: f64 = 2000.0;
/// A table ends where the logarithm of the density has fallen by this much.
const DEPTH: f64 = 18.0;
/// Or where it rises again, if it has fallen by this much. Without a failure of known age, the
/// prior outgrows the likelihood far out.
const LEAST_DEPTH: f64 = 7.0;
/// The nodes to a standard deviation, for one parameter and for two. Further out they are sparser.
const FINE: f64 = 64.0;
const COARSE: f64 = 8.0;
const MAX_STEPS: usize = 2000;

/// A density whose logarithm is straight between nodes.
struct Table {
    nodes: Vec<f64>,
    /// The logarithms, less the greatest.
    heights: Vec<f64>,
    /// The mass up to each node.
    masses: Vec<f64>,
    peak: f64,
    ln_mass: f64,
}

fn too_weak() -> Error {
    invalid!("the log says too little to bound this law's parameters")
        .hint("fit exponential, or give a Weibull law its shape, as in shape=2")
}

impl Table {
    /// From `start`, which is near the peak, in steps of about `step`.
    fn new(
        mut ln_density: impl FnMut(f64) -> Result<f64>,
        start: f64,
        step: f64,
        growth: f64,
    ) -> Result<Self> {
        let mut points = vec![(start, ln_density(start)?)];
        let mut top = points[0];
        for sign in [1.0, -1.0] {
            let (mut x, mut last, mut step) = (start, points[0].1, step);
            for count in 0.. {
                x += sign * step;
                step *= growth;
                let height = ln_density(x)?;
                let is_past_trough = height > last && last < top.1 - LEAST_DEPTH;
                if !height.is_finite() || is_past_trough {
                    break;
                } else if count == MAX_STEPS || x.abs() > 1e6 {
                    return Err(too_weak());
                }
                points.push((x, height));
                top = if height > top.1 { (x, height) } else { top };
                if height < top.1 - DEPTH {
                    break;
                }
                last = height;
            }
        }
        points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let (nodes, heights): (Vec<_>, Vec<_>) = points
            .iter()
            .map(|(x, height)| (*x, height - top.1))
            .unzip();
        let mut masses = vec![0.0];
        for at in 1..nodes.len() {
            let rise = heights[at] - heights[at - 1];
            let growth = if rise == 0.0 {
                1.0
            } else {
                -libm::expm1(-rise.abs()) / rise.abs()
            };
            let tallest = libm::exp(heights[at].max(heights[at - 1]));
            masses.push(masses[at - 1] + (nodes[at] - nodes[at - 1]) * tallest * growth);
        }
        let ln_mass = top.1 + libm::log(masses[masses.len() - 1]);
        Ok(Self {
            nodes,
            heights,
            masses,
            peak: top.0,
            ln_mass,
        })
    }

    /// The node before the point that has `share` of the mass below it, and how far on that lies.
    fn locate(&self, share: f64) -> (usize, f64) {
        let wanted = share * self.masses[self.masses.len() - 1];
        let after = self
            .masses
            .partition_point(|mass| *mass < wanted)
            .clamp(1, self.nodes.len() - 1);
        let part =
            (wanted - self.masses[after - 1]) / (self.masses[after] - self.masses[after - 1]);
        let rise = (self.heights[after] - self.heights[after - 1]).min(700.0);
        let along = if rise == 0.0 {
            part
        } else {
            libm::log1p(part * libm::expm1(rise)) / rise
        };
        (after - 1, along.clamp(0.0, 1.0))
    }

    fn quantile(&self, share: f64) -> f64 {
        let (node, along) = self.locate(share);
        self.nodes[node] + along * (self.nodes[node + 1] - self.nodes[node])
    }

    fn is_usable(&self) -> bool {
        self.nodes.len() > 1 && self.ln_mass.is_finite()
    }

    /// Whether the density has fallen at both ends.
    fn is_closed(&self) -> bool {
        let has_fallen = |end: Option<&f64>| end.is_some_and(|height| *height < -LEAST_DEPTH);
        self.is_usable() && has_fallen(self.heights.first()) && has_fallen(self.heights.last())
    }
}

enum Shape {
    Line(Table),
    /// The first coordinate's, and at each of its nodes the second's.
    Plane(Table, Vec<Table>),
    Normal,
}

pub struct Posterior(Shape);

/// The standard deviation that the bend of `f` at `x` stands for.
fn width(f: impl Fn(f64) -> f64, x: f64) -> f64 {
    const STEP: f64 = 1e-3;
    let bend = (2.0 * f(x) - f(x + STEP) - f(x - STEP)) / (STEP * STEP);
    if bend.is_finite() {
        bend.max(0.25).sqrt().recip()
    } else {
        1.0
    }
}

impl Posterior {
    pub fn new(solution: &Solution, failures: f64) -> Result<Self> {
        let likelihood = &*solution.likelihood;
        let ln_density = |free: &[f64]| {
            let (point, ln_prior) = likelihood.unfree(free);
            likelihood.value(&point) + ln_prior
        };
        let shape = match likelihood.free(&solution.maximum.point)[..] {
            [start] => {
                let step = width(|x| ln_density(&[x]), start) / FINE;
                Shape::Line(Table::new(|x| Ok(ln_density(&[x])), start, step, 1.005)?)
            }
            [first, second] if failures < MANY_FAILURES => {
                Self::plane(&ln_density, [first, second])?
            }
            _ if failures >= MANY_FAILURES => Shape::Normal,
            _ => {
                return Err(
                    invalid!("a mixture needs {MANY_FAILURES} failures to be drawn")
                        .hint("fit a family of one or two parameters, such as weibull"),
                );
            }
        };
        match &shape {
            Shape::Line(table) | Shape::Plane(table, _) if !table.is_closed() => Err(too_weak()),
            _ => Ok(Self(shape)),
        }
    }

    fn plane(ln_density: &dyn Fn(&[f64]) -> f64, [first, second]: [f64; 2]) -> Result<Shape> {
        const GROWTH: f64 = 1.02;
        let mut slices: Vec<(f64, Table)> = Vec::new();
        let ln_mass = |x: f64| {
            let distance = |slice: &&(f64, Table)| (slice.0 - x).abs();
            let nearest = slices
                .iter()
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let start = nearest.map_or(second, |(_, slice)| slice.peak);
            let step = width(|y| ln_density(&[x, y]), start) / COARSE;
            let slice = Table::new(|y| Ok(ln_density(&[x, y])), start, step, GROWTH).ok();
            let Some(slice) = slice.filter(Table::is_usable) else {
                return Ok(f64::NEG_INFINITY);
            };
            let ln_mass = slice.ln_mass;
            slices.push((x, slice));
            Ok(ln_mass)
        };
        let step = width(|x| ln_density(&[x, second]), first) / COARSE;
        let outer = Table::new(ln_mass, first, step, GROWTH)?;
        slices.retain(|(x, _)| outer.nodes.contains(x));
        slices.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        Ok(Shape::Plane(
            outer,
            slices.into_iter().map(|(_, slice)| slice).collect(),
        ))
    }

    /// The law for a uniform number for each parameter.
    pub fn law(&self, solution: &Solution, shares: &[f64]) -> Lifetime {
        let likelihood = &solution.likelihood;
        let free = match &self.0 {
            Shape::Line(table) => vec![table.quantile(shares[0])],
            Shape::Plane(outer, slices) => {
                let (node, along) = outer.locate(shares[0]);
                let [before, after] = [node, node + 1].map(|node| slices[node].quantile(shares[1]));
                vec![outer.quantile(shares[0]), before + along * (after - before)]
            }
            Shape::Normal => {
                let scores: Vec<_> = shares.iter().copied().map(normal_score).collect();
                let step = solution.maximum.curvature.step_along(&scores);
                return likelihood.law(&moved(&solution.maximum.point, &step, 1.0));
            }
        };
        let (point, _) = likelihood.unfree(&free);
        likelihood.law(&point)
    }
}
