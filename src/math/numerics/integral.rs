//! The integral of any function, over a range that may be infinite.
//!
//! Rates and times have no usual size, so the range is walked in the logarithm of the distance from
//! each finite end. That finds a curve at any scale, and tames a pole at an end, which is never
//! evaluated. Panels are then halved until Clenshaw and Curtis's rule (1960) is exact enough on
//! each. That rule samples a panel's edges, so it cannot step over a jump. The range is first cut at
//! the landmarks that the caller knows. A narrow peak far from all of these can still be missed.

use crate::error::{Error, Result};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The degree of the polynomial that stands for the function on a panel.
const DEGREE: usize = 24;
const NODES: usize = DEGREE + 1;
/// So many of its highest Chebyshev coefficients measure its error.
const LAST_COEFFICIENTS: usize = 4;
/// The first panels' width, in the logarithm.
const STRIDE: f64 = 4.0;
/// The error that is sought, as a share of the integral of the absolute value.
const TOLERANCE: f64 = 1e-12;
/// An error that has stopped falling is taken for the function's own rounding, if it is below this.
const NOISE: f64 = 1e-9;
const STALLED_ROUNDS: u32 = 3;
/// Where the heights are uncertain, the rule may add this share to their uncertainty.
const SHARE_OF_DOUBT: f64 = 0.02;
/// A walk goes on for so many panels after the function has faded, in case it comes back.
const LOOKOUT: u32 = 2;
/// How far a walk goes, in the logarithm, while it has seen nothing but zeros.
const BLIND_REACH: f64 = 48.0;
/// The distances from an end that are looked at, which are nearly all that a float holds.
const NEAREST: f64 = 1e-300;
const FURTHEST: f64 = 1e300;
/// Cuts lie at least this share of their size apart.
const CLOSEST: f64 = 1e-12;
/// A function is finite at an end if it goes as a power of the distance that is this near to 0.
const FLAT: f64 = 1e-3;
const MAX_EVALUATIONS: usize = 400_000;
const MAX_CHEAP_EVALUATIONS: usize = 4_000_000;
/// A function that may jump is first cut into panels of at most this share of a walk's reach, or of
/// their distance if that is greater. One that is cheap and smooth gets the second share.
const FINE: f64 = 1.0 / 256.0;
const MEDIUM: f64 = 1.0 / 2.0;
const MAX_BLIND_EVALUATIONS: usize = 10_000;

/// The function's value, and how far off that may be.
#[derive(Clone, Copy)]
pub struct Height {
    pub value: f64,
    pub doubt: f64,
}

/// Gives the function's height at each of some points.
pub type Function<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<Height>>;

/// What is known of the function beforehand.
#[derive(Clone, Copy)]
pub struct Care {
    pub may_jump: bool,
    pub is_cheap: bool,
}

pub struct Integral {
    /// What each height counts for, in the order in which they were given.
    pub weights: Vec<f64>,
    pub value: f64,
    /// The integral of the absolute value.
    pub size: f64,
    pub error: f64,
}

struct Rule {
    /// From 1 to −1.
    nodes: [f64; NODES],
    weights: [f64; NODES],
    last_coefficients: [[f64; NODES]; LAST_COEFFICIENTS],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let cosine = |k: usize, node: usize| libm::cos(PI * (k * node) as f64 / DEGREE as f64);
    let halved_at_ends = |i: usize| if i.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
    let coefficient = |k: usize, node: usize| {
        2.0 / DEGREE as f64 * halved_at_ends(k) * halved_at_ends(node) * cosine(k, node)
    };
    // The integral of the k-th Chebyshev polynomial is 2 / (1 − k²) for an even k, and else 0.
    let weight = |node: usize| {
        let share = |k: usize| coefficient(k, node) * 2.0 / (1.0 - (k * k) as f64);
        (0..=DEGREE).step_by(2).map(share).sum()
    };
    Rule {
        nodes: std::array::from_fn(|node| cosine(1, node)),
        weights: std::array::from_fn(weight),
        last_coefficients: std::array::from_fn(|back| {
            std::array::from_fn(|node| coefficient(DEGREE - back, node))
        }),
    }
});

/// A stretch of the points `origin + reach · exp(u)`, with `u` between two edges.
#[derive(Clone, Copy)]
struct Span {
    origin: f64,
    reach: f64,
    edges: [f64; 2],
}

impl Span {
    fn half_width(self) -> f64 {
        0.5 * (self.edges[1] - self.edges[0])
    }

    fn middle(self) -> f64 {
        self.edges[0] + self.half_width()
    }

    /// How far each node lies from the origin, from the second edge to the first.
    fn offsets(self) -> [f64; NODES] {
        RULE.nodes
            .map(|node| self.reach * libm::exp(self.middle() + self.half_width() * node))
    }

    fn halves(self) -> [Self; 2] {
        let [first, second] = self.edges;
        [[first, self.middle()], [self.middle(), second]].map(|edges| Self { edges, ..self })
    }
}

struct Panel {
    span: Span,
    /// The number of its first height.
    first: usize,
    weights: [f64; NODES],
    area: f64,
    size: f64,
    error: f64,
    doubt: f64,
    /// The size of the function of `u` at the span's edges.
    at_edges: [f64; 2],
}

impl Panel {
    fn new(span: Span, first: usize, heights: &[Height]) -> Self {
        let half = span.half_width().abs();
        let slopes = span.offsets().map(f64::abs);
        let weights: [f64; NODES] = std::array::from_fn(|i| half * RULE.weights[i] * slopes[i]);
        let total = |part: fn(&Height) -> f64| -> f64 {
            let parts = heights.iter().map(part);
            parts.zip(weights).map(|(part, weight)| part * weight).sum()
        };
        let in_u: [f64; NODES] = std::array::from_fn(|i| heights[i].value * slopes[i]);
        let coefficients = RULE.last_coefficients.iter();
        let last: f64 = coefficients.map(|row| super::dot(row, &in_u).abs()).sum();
        Self {
            span,
            first,
            weights,
            area: total(|height| height.value),
            size: total(|height| height.value.abs()),
            error: half * last,
            doubt: total(|height| height.doubt),
            at_edges: [in_u[DEGREE].abs(), in_u[0].abs()],
        }
    }
}

struct Integrator<'a> {
    function: Function<'a>,
    care: Care,
    has_landmarks: bool,
    panels: Vec<Panel>,
    evaluations: usize,
    /// What may lie beyond the walks.
    remainder: f64,
    /// What is known to lie between the walks and their ends.
    sliver: f64,
}

fn diverges() -> Error {
    invalid!("the integral does not converge").undefined()
}

/// The integral between two `ends`, which must be in rising order.
pub fn integral(
    function: Function,
    ends: [f64; 2],
    landmarks: &[f64],
    care: Care,
) -> Result<Integral> {
    let mut integrator = Integrator {
        function,
        care,
        has_landmarks: !landmarks.is_empty(),
        panels: Vec::new(),
        evaluations: 0,
        remainder: 0.0,
        sliver: 0.0,
    };
    for piece in cuts(ends, landmarks).windows(2).rev() {
        integrator.cover(piece[0], piece[1])?;
    }
    integrator.comb()?;
    integrator.refine()?;
    let mut weights = vec![0.0; integrator.evaluations];
    for panel in &integrator.panels {
        weights[panel.first..][..NODES].copy_from_slice(&panel.weights);
    }
    Ok(Integral {
        weights,
        value: integrator.total(|panel| panel.area) + integrator.sliver,
        size: integrator.total(|panel| panel.size),
        error: integrator.total(|panel| panel.error) + integrator.remainder,
    })
}

/// The ends, with 0 and the landmarks between them. One that all but meets a neighbour is left out.
fn cuts([low, high]: [f64; 2], landmarks: &[f64]) -> Vec<f64> {
    let is_apart = |a: f64, b: f64| b - a > CLOSEST * a.abs().min(b.abs());
    let mut inner: Vec<_> = landmarks.iter().copied().chain([0.0]).collect();
    inner.retain(|&x| is_apart(low, x) && is_apart(x, high));
    inner.sort_by(f64::total_cmp);
    inner.dedup_by(|later, earlier| !is_apart(*earlier, *later));
    [vec![low], inner, vec![high]].concat()
}

impl Integrator<'_> {
    fn total(&self, part: fn(&Panel) -> f64) -> f64 {
        self.panels.iter().map(part).sum()
    }

    fn add(&mut self, spans: &[Span]) -> Result<()> {
        let points = spans
            .iter()
            .flat_map(|span| span.offsets().map(|offset| span.origin + offset));
        let heights = (self.function)(&points.collect::<Vec<_>>())?;
        let first = self.evaluations;
        self.evaluations += heights.len();
        let panels = spans.iter().zip(heights.chunks(NODES)).enumerate();
        for (index, (&span, heights)) in panels {
            let panel = Panel::new(span, first + index * NODES, heights);
            if !panel.size.is_finite() {
                return Err(diverges());
            }
            self.panels.push(panel);
        }
        Ok(())
    }

    /// Lays the first panels over a range with at least one finite end.
    fn cover(&mut self, low: f64, high: f64) -> Result<()> {
        if low.is_finite() && high.is_finite() {
            let half = 0.5 * (high - low);
            self.walk(low, half, -STRIDE)?;
            return self.walk(high, -half, -STRIDE);
        }
        let (origin, sign) = if low.is_finite() {
            (low, 1.0)
        } else {
            (high, -1.0)
        };
        let reach = sign * origin.abs().max(1.0);
        self.walk(origin, reach, -STRIDE)?;
        self.walk(origin, reach, STRIDE)
    }

    /// Adds panels from `origin + reach` on, towards the origin or away from it, until the function
    /// has faded or the floats end.
    fn walk(&mut self, origin: f64, reach: f64, stride: f64) -> Result<()> {
        let ln_reach = libm::log(reach.abs());
        let (last, blind) = if stride < 0.0 {
            let nearest = NEAREST.max(4.0 * f64::EPSILON * origin.abs());
            (
                ln_reach - libm::log(nearest),
                BLIND_REACH + ln_reach.max(0.0),
            )
        } else {
            (libm::log(FURTHEST) - ln_reach, BLIND_REACH)
        };
        let last = last.max(STRIDE);
        // Towards a cut other than 0 the floats soon end, and a peak there may be of any width.
        let goes_all_the_way = stride < 0.0 && origin != 0.0 && self.has_landmarks;
        let mut faded = 0;
        let mut done = 0.0;
        while done < last {
            let next = last.min(done + STRIDE);
            let span = Span {
                origin,
                reach,
                edges: [done, next].map(|u| u * stride.signum()),
            };
            match self.add(&[span]) {
                // So far out, a formula may overflow where its true value is nothing.
                Err(error) if faded > 0 && error.is_undefined() => return Ok(()),
                added => added?,
            }
            done = next;
            let size = self.total(|panel| panel.size);
            let [_, edge] = self.panels[self.panels.len() - 1].at_edges;
            let has_faded = edge <= 0.1 * TOLERANCE * size;
            faded = if has_faded { faded + 1 } else { 0 };
            if faded > LOOKOUT && !goes_all_the_way && (size > 0.0 || done > blind) {
                return Ok(());
            }
        }
        if faded == 0 {
            // Beyond the floats, the function is taken to fall on as it did over the last panel.
            let panel = &self.panels[self.panels.len() - 1];
            let [before, edge] = panel.at_edges;
            let fall = libm::log(before / edge) / (2.0 * panel.span.half_width().abs());
            if fall < 1e-3 {
                return Err(diverges());
            }
            // Where the function is merely finite, that is all but exact.
            if stride < 0.0 && (fall - 1.0).abs() < FLAT {
                let last = self.panels.len() - 1;
                self.sliver += edge.copysign(self.panels[last].area);
                self.remainder += edge * (fall - 1.0).abs();
            } else {
                self.remainder += edge / fall;
            }
        }
        Ok(())
    }

    /// Cuts the wide panels, in which a short pulse or a peak could lie between two nodes.
    fn comb(&mut self) -> Result<()> {
        let share = match self.care {
            Care { may_jump: true, .. } => FINE,
            Care { is_cheap: true, .. } => MEDIUM,
            _ => return Ok(()),
        };
        let parts = |span: Span| {
            let outer = span.edges[0].max(span.edges[1]).min(0.0);
            (2.0 * span.half_width().abs() * libm::exp(outer) / share).ceil()
        };
        let mut spans = Vec::new();
        for Panel { span, .. } in self.panels.extract_if(.., |panel| parts(panel.span) > 1.0) {
            let count = parts(span);
            let edge =
                |part: u32| span.edges[0] + 2.0 * span.half_width() * f64::from(part) / count;
            spans.extend((0..count as u32).map(|part| Span {
                edges: [edge(part), edge(part + 1)],
                ..span
            }));
        }
        self.add(&spans)
    }

    /// Halves the worst panels, all of a round at once.
    fn refine(&mut self) -> Result<()> {
        let mut least_error = f64::INFINITY;
        let mut stalled = 0;
        loop {
            let size = self.total(|panel| panel.size);
            let error = self.total(|panel| panel.error);
            let allowed = TOLERANCE * size + SHARE_OF_DOUBT * self.total(|panel| panel.doubt);
            if error < 0.7 * least_error || size == 0.0 {
                least_error = if size == 0.0 { f64::INFINITY } else { error };
                stalled = 0;
            } else {
                stalled += 1;
            }
            let is_blind = allowed == 0.0 && self.evaluations < MAX_BLIND_EVALUATIONS;
            let is_noise = stalled >= STALLED_ROUNDS && error <= NOISE * size;
            if (error <= allowed && !is_blind) || is_noise {
                return Ok(());
            }
            let fair_share = allowed / self.panels.len() as f64;
            let is_bad = |panel: &Panel| {
                let span = panel.span;
                let can_be_halved = span.half_width().abs() > 1e-15 * span.middle().abs().max(1.0);
                can_be_halved && (is_blind || panel.error > fair_share)
            };
            let bad = self.panels.iter().filter(|panel| is_bad(panel));
            let halves: Vec<_> = bad.flat_map(|panel| panel.span.halves()).collect();
            let most = if self.care.is_cheap {
                MAX_CHEAP_EVALUATIONS
            } else {
                MAX_EVALUATIONS
            };
            if halves.is_empty() || self.evaluations + halves.len() * NODES > most {
                return Ok(());
            }
            self.panels.retain(|panel| !is_bad(panel));
            self.add(&halves)?;
        }
    }
}
