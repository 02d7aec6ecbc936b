//! Curves, with markers, interval bands and reference lines.

use super::Drawing;
use super::axis::{Frame, Scale};
use super::canvas::{BLACK, Canvas, Pen, Point};
use super::legend::{Entry, Legend};
use super::paper::{PAPERS, Paper};
use super::selection::{Facet, Row};
use super::spec::{AxisSpec, Kind, Stroke};
use super::style::{self, Marker, Styles};
use crate::error::Result;

/// Markers on a line with more points than this are spread out.
const MOST_MARKERS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
struct Sample {
    x: f64,
    /// NaN for an empty cell, which breaks the line.
    y: f64,
    interval: Option<(f64, f64)>,
}

struct Curve {
    samples: Vec<Sample>,
    stroke: Stroke,
    pen: Pen,
    marker: Marker,
}

fn samples(facet: &Facet, rows: &[Row], column: &str, stroke: Stroke) -> Result<Vec<Sample>> {
    let (x, y, ends) = (
        facet.column(&facet.panel.x[0])?,
        facet.column(column)?,
        facet.interval(column),
    );
    let mut samples = Vec::new();
    for row in rows {
        let interval =
            ends.and_then(|[low, high]| Some((row[low].number().ok()?, row[high].number().ok()?)));
        if let Some(x) = facet.number(row, x)? {
            samples.push(Sample {
                x,
                y: facet.number(row, y)?.unwrap_or(f64::NAN),
                interval: interval.filter(|ends| ends.0 < ends.1),
            });
        }
    }
    samples.sort_by(|a, b| a.x.total_cmp(&b.x));
    samples.dedup();
    let clashes = samples
        .windows(2)
        .filter(|pair| pair[0].x == pair[1].x && (pair[0].y - pair[1].y).abs() > 0.0);
    if stroke != Stroke::Markers && 3 * clashes.count() >= samples.len().max(1) {
        let error = invalid!(
            "one line has several values of `{column}` at the same `{}`",
            facet.panel.x[0]
        );
        return Err(error
            .hint("name the other axes under `series` or `panel`, or pick one value with `at`"));
    }
    Ok(samples)
}

/// With both series and several columns, colour tells the series, and every curve has its own dashes.
fn curves(facet: &Facet, styles: &mut Styles, legend: &mut Legend) -> Result<Vec<Curve>> {
    let (panel, mut curves) = (facet.panel, Vec::new());
    let (has_series, several) = (!panel.series.is_empty(), panel.y.len() > 1);
    for rows in &facet.series {
        let series = facet.describe(panel.label.as_deref(), &panel.series, &rows[0])?;
        for (position, column) in panel.y.iter().enumerate() {
            let name = match (has_series, several) {
                (true, true) => format!("{series}, {}", panel.name(column)),
                (false, true) => panel.name(column).to_owned(),
                (false, false) if !panel.points.is_empty() && series.is_empty() => {
                    panel.name(column).to_owned()
                }
                _ => series.clone(),
            };
            let colour = if name.is_empty() {
                0
            } else {
                styles.index("line", if has_series { &series } else { &name })
            };
            let (stroke, pen) = (
                panel.stroke(column),
                style::pen(
                    colour,
                    if has_series {
                        colour * panel.y.len() + position
                    } else {
                        colour
                    },
                ),
            );
            let pen = if stroke == Stroke::Both {
                Pen { width: 1.2, ..pen }
            } else {
                pen
            };
            let marker = Marker {
                shape: colour,
                colour: pen.colour,
                hollow: has_series && position % 2 == 1,
            };
            let marked = matches!(stroke, Stroke::Markers | Stroke::Both);
            let samples = samples(facet, rows, column, stroke)?;
            if samples.iter().any(|sample| sample.y.is_finite()) {
                legend.add(Entry {
                    name,
                    pen: (stroke != Stroke::Markers).then_some(pen),
                    marker: marked.then_some(marker),
                    fill: None,
                });
            }
            curves.push(Curve {
                samples,
                stroke,
                pen,
                marker,
            });
        }
        let pen = curves[curves.len() - panel.y.len()].pen;
        for (shape, column) in panel.points.iter().enumerate() {
            let marker = Marker {
                shape,
                colour: pen.colour,
                hollow: true,
            };
            curves.push(Curve {
                samples: samples(facet, rows, column, Stroke::Markers)?,
                stroke: Stroke::Markers,
                pen,
                marker,
            });
        }
    }
    for (shape, column) in panel.points.iter().enumerate() {
        let colour = if has_series {
            BLACK
        } else {
            curves[0].pen.colour
        };
        legend.add(Entry {
            name: panel.name(column).to_owned(),
            marker: Some(Marker {
                shape,
                colour,
                hollow: true,
            }),
            ..Entry::default()
        });
    }
    Ok(curves)
}

/// The paper of a probability figure: the one that it names, or else that of its laws.
fn paper(facet: &Facet) -> Result<Option<Paper>> {
    if facet.panel.kind != Kind::Probability || facet.panel.paper.is_some() {
        return Ok(facet.panel.paper);
    }
    let column = facet.column("paper")?;
    let own = PAPERS
        .iter()
        .find(|(name, _)| facet.rows().all(|row| row[column].as_str() == Some(name)));
    let error = || {
        invalid!("the laws in this panel are straight on different papers")
            .hint("choose one with `paper`, or use `panel`")
    };
    own.map(|(_, paper)| Some(*paper)).ok_or_else(error)
}

pub fn draw(facet: &Facet, size: Point, styles: &mut Styles) -> Result<Drawing> {
    let (panel, mut legend) = (facet.panel, Legend::default());
    let curves = curves(facet, styles, &mut legend)?;
    let all = || {
        curves
            .iter()
            .flat_map(|curve| &curve.samples)
            .filter(|sample| sample.y.is_finite())
    };
    let references = |vertical: bool| {
        panel
            .lines
            .iter()
            .filter(move |line| line.vertical == vertical)
            .map(|line| line.position)
    };
    let has_markers = curves
        .iter()
        .any(|curve| matches!(curve.stroke, Stroke::Markers | Stroke::Both));
    let paper = paper(facet)?;
    let logarithmic = paper.map_or(panel.axes[0].logarithmic, Paper::has_log_ages);
    if logarithmic && panel.axes[0].range.is_some_and(|(low, _)| low <= 0.0) {
        return Err(invalid!(
            "on this paper the ages have a log scale, so `x_range` must lie above 0"
        ));
    }
    let across = Scale::fit(
        all().map(|sample| sample.x).chain(references(true)),
        &AxisSpec {
            logarithmic,
            ..panel.axes[0].clone()
        },
        (size.0 / 50.0) as usize + 1,
        has_markers,
    );
    let across = if paper.is_some() {
        across.with_enough_ticks(7)
    } else {
        across
    };
    let visible = all().filter(|sample| (-1e-9..=1.0 + 1e-9).contains(&across.share(sample.x)));
    let heights = visible.flat_map(|sample| {
        [sample.y]
            .into_iter()
            .chain(sample.interval.into_iter().flat_map(<[f64; 2]>::from))
    });
    let most_ticks = (size.1 / 32.0) as usize + 1;
    let (up, single) = match paper {
        // The law's tails would crowd out the data, so these alone set the scale.
        Some(paper) => {
            let data = curves
                .iter()
                .filter(|curve| curve.stroke == Stroke::Markers)
                .flat_map(|curve| &curve.samples);
            let shares = data.map(|sample| sample.y).chain(references(false));
            (
                Scale::on_paper(paper, shares, &panel.axes[1], most_ticks),
                format!("percent failed ({} scale)", paper.name()),
            )
        }
        None => {
            let name = if panel.y.len() == 1 {
                panel.name(&panel.y[0])
            } else {
                "value"
            };
            (
                Scale::fit(
                    heights.chain(references(false)),
                    &panel.axes[1],
                    most_ticks,
                    true,
                ),
                name.to_owned(),
            )
        }
    };
    let labels = [
        panel.axes[0]
            .label
            .as_deref()
            .unwrap_or(panel.name(&panel.x[0])),
        panel.axes[1].label.as_deref().unwrap_or(&single),
    ];
    let (mut canvas, mut data, mut markers) =
        (Canvas::default(), Canvas::default(), Canvas::default());
    let (frame, (width, height)) = Frame::draw(
        &mut canvas,
        size,
        [&across.marks(), &up.marks()],
        labels,
        [true, true],
    );
    for (index, line) in panel.lines.iter().enumerate() {
        let share = if line.vertical { &across } else { &up }.share(line.position);
        legend.add(frame.reference(&mut canvas, line, line.vertical, share, index));
    }
    let plot = Plot { frame, across, up };
    curves
        .iter()
        .for_each(|curve| plot.intervals(&mut data, curve));
    curves
        .iter()
        .for_each(|curve| plot.curve(&mut data, &mut markers, curve));
    let ((left, top), (right, bottom)) = (frame.at((0.0, 1.0)), frame.at((1.0, 0.0)));
    canvas.place_clipped(&data, (left, top - 1.0), (right, bottom + 1.0));
    canvas.place(&markers, (0.0, 0.0));
    Ok(Drawing {
        canvas,
        width,
        height,
        legend,
    })
}

struct Plot {
    frame: Frame,
    across: Scale,
    up: Scale,
}

impl Plot {
    fn at(&self, x: f64, y: f64) -> Point {
        let height = self.up.share(y);
        self.frame.at((
            self.across.share(x).clamp(-50.0, 50.0),
            if height.is_nan() {
                -50.0
            } else {
                height.clamp(-50.0, 50.0)
            },
        ))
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

    fn intervals(&self, canvas: &mut Canvas, curve: &Curve) {
        for stretch in self
            .stretches(curve)
            .into_iter()
            .filter(|stretch| stretch.iter().any(|sample| sample.interval.is_some()))
        {
            let ends = |sample: &Sample| {
                <[f64; 2]>::from(sample.interval.unwrap_or((sample.y, sample.y)))
                    .map(|y| self.at(sample.x, y))
            };
            if curve.stroke == Stroke::Markers || stretch.len() == 1 {
                stretch.iter().for_each(|sample| {
                    canvas.line(&ends(sample), Pen::solid(curve.pen.colour, 1.0))
                });
            } else {
                let outline = stretch
                    .iter()
                    .map(|sample| ends(sample)[0])
                    .chain(stretch.iter().rev().map(|sample| ends(sample)[1]));
                canvas.fill(&outline.collect::<Vec<_>>(), curve.pen.colour, 0.2);
            }
        }
    }

    fn curve(&self, lines: &mut Canvas, markers: &mut Canvas, curve: &Curve) {
        for stretch in self.stretches(curve) {
            let mut points: Vec<_> = stretch
                .iter()
                .map(|sample| self.at(sample.x, sample.y))
                .collect();
            let spacing = match curve.stroke {
                Stroke::Both => Some(stretch.len().div_ceil(MOST_MARKERS)),
                _ => (curve.stroke == Stroke::Markers || stretch.len() == 1).then_some(1),
            };
            let inside = |sample: &Sample| {
                [self.across.share(sample.x), self.up.share(sample.y)]
                    .iter()
                    .all(|share| (-1e-9..=1.0 + 1e-9).contains(share))
            };
            for (sample, point) in spacing
                .into_iter()
                .flat_map(|spacing| stretch.iter().zip(&points).step_by(spacing))
            {
                if inside(sample) {
                    curve.marker.draw(markers, *point);
                }
            }
            if curve.stroke == Stroke::Steps {
                points = points
                    .windows(2)
                    .flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)])
                    .chain(points.last().copied())
                    .collect();
            }
            if curve.stroke != Stroke::Markers {
                lines.line(&points, curve.pen);
            }
        }
    }
}
