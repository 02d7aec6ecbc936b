//! Lanes over time: a stretch in a state is a bar, and an instant is a stroke with a marker.

use super::Drawing;
use super::canvas::{Canvas, GREY, Pen, Size, corners};
use super::facet::Facet;
use super::frame::{Axis, Frame};
use super::legend::{Entry, Legend};
use super::scale::{Ends, Scale};
use super::style::{self, Family, Marker, Shape, Styles};
use crate::error::Result;
use crate::math::numerics::graph::position_or_append;

/// From one lane to the next.
const PITCH: f64 = 32.0;
const HALF_THICKNESS: f64 = 8.0;
/// The briefest stretch is still drawn this wide, so that it can be seen.
const LEAST_WIDTH: f64 = 0.8;
const MOST_TICKS: usize = 10;
/// Instants take these in turn. The first points down at its stroke.
const INSTANT_SHAPES: [Shape; 5] = [
    Shape::TriangleDown,
    Shape::Circle,
    Shape::Diamond,
    Shape::Square,
    Shape::TriangleUp,
];
/// Their places in the palette: black, blue, green, purple and orange.
const INSTANT_COLOURS: [usize; 5] = [3, 0, 2, 4, 5];

struct Span {
    lane: usize,
    start: f64,
    end: f64,
    state: String,
}

impl Span {
    fn is_instant(&self) -> bool {
        self.start == self.end
    }
}

/// The names of the lanes, and what happens in them. A row with no end is an instant, and one with
/// no start only names its lane.
fn read(facet: &Facet) -> Result<(Vec<String>, Vec<Span>)> {
    let lane_column = facet.column("lane")?;
    let start_column = facet.column("start")?;
    let end_column = facet.column("end")?;
    let state_column = facet.column("state")?;
    let lane_names = facet.numerals(&[lane_column]);
    let state_names = facet.numerals(&[state_column]);
    let mut lanes = Vec::new();
    let mut spans = Vec::new();
    for row in facet.rows() {
        let lane = position_or_append(&mut lanes, lane_names.text(&row[lane_column]));
        if let Some(start) = facet.number(row, start_column)? {
            spans.push(Span {
                lane,
                start,
                end: facet.number(row, end_column)?.unwrap_or(start),
                state: state_names.text(&row[state_column]),
            });
        }
    }
    Ok((lanes, spans))
}

fn instant_marker(index: usize) -> Marker {
    Marker {
        shape: INSTANT_SHAPES[index % INSTANT_SHAPES.len()] as usize,
        colour: style::pen(INSTANT_COLOURS[index % INSTANT_COLOURS.len()], 0).colour,
        hollow: index % 2 == 1,
    }
}

pub fn draw(facet: &Facet, width: f64, styles: &mut Styles) -> Result<Drawing> {
    let (lanes, mut spans) = read(facet)?;
    // Instants go on top of the bars.
    spans.sort_by_key(Span::is_instant);
    let axis = &facet.panel.x_axis;
    let times = spans.iter().flat_map(|span| [span.start, span.end]);
    let scale = Scale::fit(times, axis, MOST_TICKS, Ends::Tight);
    let area = Size {
        width,
        height: PITCH * lanes.len() as f64,
    };
    let label = axis.label.as_deref().unwrap_or("time");
    let mut canvas = Canvas::default();
    let (frame, Size { width, height }) = Frame::draw(
        &mut canvas,
        area,
        &Axis::of_scale(&scale, label),
        &Axis::of_bands(lanes),
    );

    let mut legend = Legend::default();
    spans.retain(|span| scale.share(span.start) <= 1.0 && scale.share(span.end) >= 0.0);
    for span in spans {
        let [left, right] =
            [span.start, span.end].map(|time| frame.x(scale.share(time).clamp(0.0, 1.0)));
        // A little below the middle of the lane, to leave room for markers.
        let middle = frame.top + PITCH * (span.lane as f64 + 0.5) + 2.0;
        let (top, bottom) = (middle - HALF_THICKNESS, middle + HALF_THICKNESS);
        if span.is_instant() {
            let marker = instant_marker(styles.index(Family::Instant, &span.state));
            canvas.line(
                &[(left, top - 3.0), (left, bottom)],
                Pen::solid(marker.colour, 1.2),
            );
            marker.draw(&mut canvas, (left, top - 4.0));
            legend.add(Entry {
                name: span.state,
                marker: Some(marker),
                ..Entry::default()
            });
        } else {
            let fill = style::fill(styles.index(Family::State, &span.state));
            let bar = corners((left, top), (right.max(left + LEAST_WIDTH), bottom));
            canvas.shape(&bar, fill, Pen::solid(GREY, 0.4));
            legend.add(Entry {
                name: span.state,
                fill: Some(fill),
                ..Entry::default()
            });
        }
    }
    Ok(Drawing {
        canvas,
        width,
        height,
        legend,
    })
}
