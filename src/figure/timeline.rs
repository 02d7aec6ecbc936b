//! Lanes over time: a stretch in a state is a bar, and an instant is a stroke with a marker.

use super::Drawing;
use super::axis::{Frame, Scale};
use super::canvas::{Canvas, GREY, Pen, corners};
use super::legend::{Entry, Legend};
use super::selection::Facet;
use super::style::{self, Marker, Styles};
use crate::error::Result;

const PITCH: f64 = 32.0;
const HALF: f64 = 8.0;

pub fn draw(facet: &Facet, width: f64, styles: &mut Styles) -> Result<Drawing> {
    let [lane, start, end, state] = [
        facet.column("lane")?,
        facet.column("start")?,
        facet.column("end")?,
        facet.column("state")?,
    ];
    let (mut lanes, mut spans) = (Vec::<String>::new(), Vec::new());
    let (lane_names, state_names) = (facet.numerals(&[lane], 4), facet.numerals(&[state], 4));
    for row in facet.rows() {
        let name = lane_names.text(&row[lane]);
        let position = lanes
            .iter()
            .position(|known| *known == name)
            .unwrap_or(lanes.len());
        lanes.extend((position == lanes.len()).then_some(name));
        if let Some(from) = facet.number(row, start)? {
            spans.push((
                position,
                from,
                facet.number(row, end)?.unwrap_or(from),
                state_names.text(&row[state]),
            ));
        }
    }
    // Instants go on top of the bars.
    spans.sort_by_key(|span| span.1 == span.2);
    let axis = &facet.panel.axes[0];
    let scale = Scale::fit(
        spans.iter().flat_map(|span| [span.1, span.2]),
        axis,
        10,
        false,
    );
    let count = lanes.len() as f64;
    let marks = lanes
        .into_iter()
        .enumerate()
        .map(|(index, name)| (1.0 - (index as f64 + 0.5) / count, name))
        .collect();
    let (mut canvas, mut legend) = (Canvas::default(), Legend::default());
    let labels = [axis.label.as_deref().unwrap_or("time"), ""];
    let (frame, (width, height)) = Frame::draw(
        &mut canvas,
        (width, PITCH * count),
        [&scale.marks(), &marks],
        labels,
        [true, false],
    );
    for (lane, from, to, name) in spans
        .into_iter()
        .filter(|span| scale.share(span.1) <= 1.0 && scale.share(span.2) >= 0.0)
    {
        let [left, right] =
            [from, to].map(|time| frame.at((scale.share(time).clamp(0.0, 1.0), 0.0)).0);
        let middle = frame.top + PITCH * (lane as f64 + 0.5) + 2.0;
        if from == to {
            let index = styles.index("instant", &name);
            let marker = Marker {
                shape: [4, 0, 3, 1, 2][index % 5],
                colour: style::pen([3, 0, 2, 4, 5][index % 5], 0).colour,
                hollow: index % 2 == 1,
            };
            canvas.line(
                &[(left, middle - HALF - 3.0), (left, middle + HALF)],
                Pen::solid(marker.colour, 1.2),
            );
            marker.draw(&mut canvas, (left, middle - HALF - 4.0));
            legend.add(Entry {
                name,
                marker: Some(marker),
                ..Entry::default()
            });
        } else {
            let fill = style::fill(styles.index("state", &name));
            canvas.shape(
                &corners(
                    (left, middle - HALF),
                    (right.max(left + 0.8), middle + HALF),
                ),
                fill,
                Pen::solid(GREY, 0.4),
            );
            legend.add(Entry {
                name,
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
