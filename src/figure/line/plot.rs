//! Draws curves inside a frame.

use super::curve::{Curve, Sample};
use crate::figure::canvas::{Canvas, Pen, Spot};
use crate::figure::facet::Interval;
use crate::figure::frame::Frame;
use crate::figure::numerals::reading;
use crate::figure::plane::Point;
use crate::figure::scale::Scale;
use crate::figure::spec::{Kind, Stroke};

/// Markers on a line with more points than this are spread out.
const MOST_MARKERS: usize = 41;
/// Points are drawn at most so many frames away, which keeps their coordinates small. A line to a
/// point that lies further off leaves the frame at a slightly wrong angle.
const FAR: f64 = 50.0;
/// A reader can point at so many points of a curve.
const MOST_SPOTS: usize = 500;
const BAND_OPACITY: f64 = 0.2;

pub struct Plot {
    pub frame: Frame,
    pub across: Scale,
    pub up: Scale,
}

impl Plot {
    /// Returns the lines that it has drawn.
    pub fn draw(&self, canvas: &mut Canvas, curves: &[Curve]) -> Vec<Vec<Point>> {
        // Lines and bands are clipped to the frame, but a marker on its edge is drawn whole.
        let mut clipped = Canvas::default();
        let mut markers = Canvas::default();
        for curve in curves {
            self.intervals(&mut clipped, curve);
        }
        for curve in curves {
            self.curve(&mut clipped, &mut markers, curve);
        }
        let (left, top) = self.frame.at((0.0, 1.0));
        let (right, bottom) = self.frame.at((1.0, 0.0));
        // A line along the top or the bottom keeps its full width.
        canvas.place_clipped(&clipped, (left, top - 1.0), (right, bottom + 1.0));
        canvas.place(&markers, (0.0, 0.0));
        curves.iter().flat_map(|curve| self.traces(curve)).collect()
    }

    /// Where a curve and the ends of its intervals run.
    fn traces(&self, curve: &Curve) -> Vec<Vec<Point>> {
        let ends = |sample: &Sample| {
            sample
                .interval
                .map_or([sample.y; 2], Interval::ends)
                .map(|y| self.at(sample.x, y))
        };
        let mut traces = Vec::new();
        for stretch in self.stretches(curve) {
            traces.extend(stretch.iter().map(|sample| ends(sample).to_vec()));
            let points: Vec<_> = stretch
                .iter()
                .map(|sample| self.at(sample.x, sample.y))
                .collect();
            match curve.stroke {
                Stroke::Markers => {}
                Stroke::Steps => traces.push(steps(&points)),
                Stroke::Line | Stroke::Both => traces.push(points),
            }
        }
        traces
    }

    pub fn spots(&self, curves: &[Curve], x_label: &str) -> Vec<Spot> {
        let mut spots = Vec::new();
        for curve in curves {
            let is_shown =
                |sample: &&Sample| self.across.shows(sample.x) && self.up.shows(sample.y);
            let shown: Vec<_> = curve.samples.iter().filter(is_shown).collect();
            let spot = |sample: &&Sample| Spot {
                at: self.at(sample.x, sample.y),
                values: [
                    reading(x_label, sample.x, None),
                    reading(&curve.name, sample.y, sample.interval.map(Interval::ends)),
                ]
                .join("\n"),
            };
            spots.extend(
                shown
                    .iter()
                    .step_by(shown.len().div_ceil(MOST_SPOTS).max(1))
                    .map(spot),
            );
        }
        spots
    }

    /// A `y` with no place, such as an interval's negative end on a log scale, goes far below.
    fn at(&self, x: f64, y: f64) -> Point {
        let across = self.across.share(x).clamp(-FAR, FAR);
        let up = self.up.share(y);
        let up = if up.is_nan() {
            -FAR
        } else {
            up.clamp(-FAR, FAR)
        };
        self.frame.at((across, up))
    }

    /// The unbroken stretches of a curve.
    fn stretches<'a>(&self, curve: &'a Curve) -> Vec<&'a [Sample]> {
        let has_no_place = |sample: &Sample| {
            !(self.across.share(sample.x).is_finite() && self.up.share(sample.y).is_finite())
        };
        curve
            .samples
            .split(has_no_place)
            .filter(|stretch| !stretch.is_empty())
            .collect()
    }

    /// A band along a line, and error bars on markers or on a lone point.
    fn intervals(&self, canvas: &mut Canvas, curve: &Curve) {
        let interval = |sample: &Sample| {
            sample.interval.unwrap_or(Interval {
                low: sample.y,
                high: sample.y,
            })
        };
        let low = |sample: &Sample| self.at(sample.x, interval(sample).low);
        let high = |sample: &Sample| self.at(sample.x, interval(sample).high);
        for stretch in self.stretches(curve) {
            if stretch.iter().all(|sample| sample.interval.is_none()) {
                continue;
            }
            if curve.stroke == Stroke::Markers || stretch.len() == 1 {
                let pen = Pen::solid(curve.pen.colour, 1.0);
                for sample in stretch {
                    canvas.line(&[low(sample), high(sample)], pen);
                }
            } else {
                let edge = |points: Vec<Point>| match curve.stroke {
                    Stroke::Steps => steps(&points),
                    _ => points,
                };
                let mut outline = edge(stretch.iter().map(low).collect());
                outline.extend(edge(stretch.iter().map(high).collect()).into_iter().rev());
                canvas.fill(&outline, curve.pen.colour, BAND_OPACITY);
            }
        }
    }

    fn curve(&self, lines: &mut Canvas, markers: &mut Canvas, curve: &Curve) {
        for stretch in self.stretches(curve) {
            let points: Vec<_> = stretch
                .iter()
                .map(|sample| self.at(sample.x, sample.y))
                .collect();
            // A lone point would not show without a marker.
            if curve.stroke.has_markers() || stretch.len() == 1 {
                let stride = match curve.stroke {
                    Stroke::Both => stretch.len().div_ceil(MOST_MARKERS),
                    _ => 1,
                };
                for (sample, point) in stretch.iter().zip(&points).step_by(stride) {
                    if self.across.shows(sample.x) && self.up.shows(sample.y) {
                        curve.marker.draw(markers, *point);
                    }
                }
            }
            match curve.stroke {
                Stroke::Line | Stroke::Both => lines.line(&points, curve.pen),
                Stroke::Steps if matches!(curve.kind, Kind::Histogram | Kind::Cumulative) => {
                    let mut outline = vec![self.at(stretch[0].x, 0.0)];
                    outline.extend(steps(&points));
                    if curve.kind == Kind::Histogram {
                        lines.fill(&outline, curve.pen.colour, BAND_OPACITY);
                    }
                    lines.line(&outline, curve.pen);
                }
                Stroke::Steps => lines.line(&steps(&points), curve.pen),
                Stroke::Markers => {}
            }
        }
    }
}

/// A staircase that holds each height until the next point.
fn steps(points: &[Point]) -> Vec<Point> {
    let mut stairs = Vec::new();
    for pair in points.windows(2) {
        let (x, y) = pair[0];
        let (next_x, _) = pair[1];
        stairs.extend([(x, y), (next_x, y)]);
    }
    stairs.extend(points.last().copied());
    stairs
}
