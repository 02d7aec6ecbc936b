//! Turns a facet's rows into curves, each with a look and a name in the legend.

use crate::error::Result;
use crate::figure::canvas::Pen;
use crate::figure::facet::{Facet, Interval, Row};
use crate::figure::legend::{Entry, Legend};
use crate::figure::shades::BLACK;
use crate::figure::spec::{Kind, Panel, Stroke};
use crate::figure::style::{self, Family, Look, Marker, Styles};
use plotters::style::RGBColor;

/// One entry of the legend stands for the bands of every series.
const BAND_KEY: RGBColor = RGBColor(220, 226, 232);

/// A line with markers on it is thinner, so that their shapes show.
const MARKED_WIDTH: f64 = 1.2;
/// A line may jump at one `x`. If it does so once in so many samples, it is several lines mixed.
const SAMPLES_PER_JUMP: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub struct Sample {
    pub x: f64,
    /// NaN for an empty cell, which breaks the line.
    pub y: f64,
    pub interval: Option<Interval>,
}

pub struct Curve {
    /// Its series and its column, for a reader who points at it.
    pub name: String,
    /// In the order of `x`.
    pub samples: Vec<Sample>,
    pub stroke: Stroke,
    pub pen: Pen,
    pub marker: Marker,
    pub kind: Kind,
}

fn samples(facet: &Facet, rows: &[Row], column: &str, stroke: Stroke) -> Result<Vec<Sample>> {
    let x_column = facet.column(&facet.panel.x[0])?;
    let y_column = facet.column(column)?;
    let interval_columns = facet
        .interval(column)
        .filter(|_| facet.panel.kind != Kind::Histogram);
    let mut samples = Vec::new();
    for row in rows {
        if let Some(x) = facet.number(row, x_column)? {
            let interval = interval_columns.and_then(|columns| columns.read(row));
            samples.push(Sample {
                x,
                y: facet.number(row, y_column)?.unwrap_or(f64::NAN),
                interval: interval.filter(|interval| interval.low < interval.high),
            });
        }
    }
    samples.sort_by(|a, b| a.x.total_cmp(&b.x));
    samples.dedup();
    // Unlike `!=`, a difference does not count an empty cell as a jump.
    let jumps = samples
        .windows(2)
        .filter(|pair| pair[0].x == pair[1].x && (pair[0].y - pair[1].y).abs() > 0.0);
    if stroke.has_line() && SAMPLES_PER_JUMP * jumps.count() >= samples.len().max(1) {
        let error = invalid!(
            "one line has several values of `{column}` at the same `{}`",
            facet.panel.x[0]
        );
        return Err(error.hint(if facet.panel.is_layer {
            "give the layer `style: markers`, or its `series`"
        } else {
            "name the other axes under `series` or `panel`, or pick one value with `at`"
        }));
    }
    Ok(samples)
}

/// As much of the series' and the column's names as tells a curve from the others.
fn legend_name(panel: &Panel, series: &str, column: &str) -> String {
    let has_series = !panel.series.is_empty();
    // A layer's series may have the names of its host's.
    let several_columns = panel.y.len() > 1 || (panel.is_layer && panel.label.is_none());
    let has_company = !(panel.points.is_empty() && panel.layers.is_empty());
    match (has_series, several_columns) {
        (true, true) => format!("{series}, {}", panel.name(column)),
        (false, true) => panel.name(column).to_owned(),
        (false, false) if has_company && series.is_empty() => panel.name(column).to_owned(),
        _ => series.to_owned(),
    }
}

fn full_name(panel: &Panel, series: &str, column: &str) -> String {
    match series {
        "" => panel.name(column).to_owned(),
        _ => format!("{series}, {}", panel.name(column)),
    }
}

/// The marker of the column at `position` under `points`.
fn point_marker(position: usize, colour: RGBColor) -> Marker {
    Marker {
        shape: position,
        colour,
        hollow: true,
    }
}

/// With both series and several columns, colour tells the series, and every curve has its own
/// dashes. The columns under `points` take the colour of their series' first curve.
pub fn curves(facet: &Facet, styles: &mut Styles, legend: &mut Legend) -> Result<Vec<Curve>> {
    let panel = facet.panel;
    let has_series = !panel.series.is_empty();
    let mut curves: Vec<Curve> = Vec::new();
    for rows in &facet.series {
        let series = facet.series_name(rows)?;
        let first_of_series = curves.len();
        for (position, column) in panel.y.iter().enumerate() {
            let name = legend_name(panel, &series, column);
            let Look {
                index: look,
                colour,
            } = styles.look(
                Family::Line,
                if has_series { &series } else { &name },
                &facet.aliases(rows, column)?,
            );
            let dashes = if has_series {
                look * panel.y.len() + position
            } else {
                look
            };
            // It shares the colour of the host's series of that name, and so needs other dashes.
            let dashes = dashes + usize::from(panel.is_layer && has_series);
            let stroke = panel.stroke(column);
            let mut pen = style::pen(colour, dashes);
            if stroke == Stroke::Both {
                pen.width = MARKED_WIDTH;
            }
            let marker = Marker {
                shape: look,
                colour: pen.colour,
                hollow: has_series && position % 2 == 1,
            };
            let samples = samples(facet, rows, column, stroke)?;
            if samples.iter().any(|sample| sample.y.is_finite()) {
                legend.add(Entry {
                    name,
                    pen: stroke.has_line().then_some(pen),
                    marker: stroke.has_markers().then_some(marker),
                    ..Entry::default()
                });
            }
            curves.push(Curve {
                name: full_name(panel, &series, column),
                samples,
                stroke,
                pen,
                marker,
                kind: panel.kind,
            });
        }
        let pen = curves[first_of_series].pen;
        for (position, column) in panel.points.iter().enumerate() {
            curves.push(Curve {
                name: full_name(panel, &series, column),
                samples: samples(facet, rows, column, Stroke::Markers)?,
                stroke: Stroke::Markers,
                pen,
                marker: point_marker(position, pen.colour),
                kind: panel.kind,
            });
        }
    }
    if let [low, high] = &panel.band[..] {
        legend.add(Entry {
            name: format!("{} to {}", panel.name(low), panel.name(high)),
            fill: Some(BAND_KEY),
            ..Entry::default()
        });
    }
    for (position, column) in panel.points.iter().enumerate() {
        // One entry stands for the points of every series.
        let colour = if has_series {
            BLACK
        } else {
            curves[0].pen.colour
        };
        legend.add(Entry {
            name: panel.name(column).to_owned(),
            marker: Some(point_marker(position, colour)),
            ..Entry::default()
        });
    }
    Ok(curves)
}
