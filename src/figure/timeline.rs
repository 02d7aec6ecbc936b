//! Lanes over time: a stretch in a state is a bar, and an instant is a stroke with a marker.

use super::canvas::{Canvas, Pen, Spot};
use super::facet::Facet;
use super::frame::{Axis, Frame};
use super::legend::{Entry, Legend};
use super::numerals::reading;
use super::plane::{Size, corners};
use super::room::{Drawing, Room};
use super::scale::{Ends, Reach, Reaches, Scale};
use super::shades::GREY;
use super::style::{Family, Look, Marker, Shape, Styles};
use crate::error::Result;
use crate::math::numerics::graph::position_or_append;

/// From one lane to the next.
const PITCH: f64 = 20.0;
/// What that grows by if there are instants, whose markers stand above the bars.
const MARKER_ROOM: f64 = 10.0;
const HALF_THICKNESS: f64 = 7.0;
/// The briefest stretch is still drawn this wide, so that it can be seen.
const LEAST_WIDTH: f64 = 0.8;
/// About how much of the axis a tick needs for its text.
const TICK_WIDTH: f64 = 42.0;
/// Instants take these in turn. The first points down at its stroke.
const INSTANT_SHAPES: [Shape; 5] = [
    Shape::TriangleDown,
    Shape::Circle,
    Shape::Diamond,
    Shape::Square,
    Shape::TriangleUp,
];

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

fn instant_marker(Look { index, colour }: Look) -> Marker {
    Marker {
        shape: INSTANT_SHAPES[index % INSTANT_SHAPES.len()] as usize,
        colour,
        hollow: index % 2 == 1,
    }
}

pub fn draw(facet: &Facet, room: &Room, styles: &mut Styles) -> Result<Drawing> {
    let (lanes, mut spans) = read(facet)?;
    // Instants go on top of the bars.
    spans.sort_by_key(Span::is_instant);
    let axis = &facet.panel.x_axis;
    let times = spans.iter().flat_map(|span| [span.start, span.end]);
    let reach = Reach::of(times, axis, Ends::Tight);
    let scale = Scale::over(
        room.shared.x.unwrap_or(reach),
        (room.area.width / TICK_WIDTH) as usize + 1,
    );
    let (side, tallest_name) = Axis::of_bands(&lanes, room.font, room.width);
    let marker_room = if spans.iter().any(Span::is_instant) {
        MARKER_ROOM
    } else {
        0.0
    };
    let given = if room.has_height {
        room.area.height / lanes.len() as f64
    } else {
        0.0
    };
    let pitch = (PITCH + marker_room).max(tallest_name).max(given);
    let area = Size {
        height: pitch * lanes.len() as f64,
        ..room.area
    };
    let label = axis.label.as_deref().unwrap_or("time");
    let mut canvas = Canvas::default();
    let (frame, size) = Frame::draw(
        &mut canvas,
        area,
        &Axis::of_scale(&scale, label),
        &side,
        room.font,
    );

    let mut legend = Legend::default();
    spans.retain(|span| scale.share(span.start) <= 1.0 && scale.share(span.end) >= 0.0);
    for span in spans {
        let [left, right] =
            [span.start, span.end].map(|time| frame.x(scale.share(time).clamp(0.0, 1.0)));
        let middle = frame.top + pitch * (span.lane as f64 + 0.5) + marker_room / 4.0;
        let name = format!("{}, {}", lanes[span.lane], span.state);
        let values = match span.is_instant() {
            true => reading(&name, span.start, None),
            false => reading(&name, span.end - span.start, Some([span.start, span.end])),
        };
        canvas.spots.push(Spot {
            at: (left.midpoint(right), middle),
            values,
        });
        let (top, bottom) = (middle - HALF_THICKNESS, middle + HALF_THICKNESS);
        if span.is_instant() {
            let marker = instant_marker(styles.look(Family::Instant, &span.state, &[]));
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
            let fill = styles.look(Family::State, &span.state, &[]).colour;
            let bar = corners((left, top), (right.max(left + LEAST_WIDTH), bottom));
            canvas.shape(&bar, fill, Pen::solid(GREY, 0.4));
            legend.add(Entry {
                name: span.state,
                fill: Some(fill),
                ..Entry::default()
            });
        }
    }
    let lanes = (0..lanes.len()).map(|lane| frame.top + pitch * (lane as f64 + 0.5));
    Ok(Drawing {
        canvas,
        size,
        frame: Some(frame),
        legend,
        reaches: Reaches {
            x: Some(reach),
            ..Reaches::default()
        },
        traces: lanes
            .map(|y| vec![(frame.x(0.0), y), (frame.x(1.0), y)])
            .collect(),
        warnings: Vec::new(),
    })
}
