//! Horizontal bars, for comparing named things.

use super::Drawing;
use super::axis::{Frame, Scale};
use super::canvas::{BLACK, Canvas, GREY, Pen, corners};
use super::legend::{Entry, Legend};
use super::selection::Facet;
use super::style::{self, Styles};
use crate::error::Result;

const THICKNESS: f64 = 12.0;
const SPACING: f64 = 8.0;

struct Bar {
    category: usize,
    series: usize,
    length: f64,
    interval: Option<[f64; 2]>,
}

pub fn draw(facet: &Facet, width: f64, styles: &mut Styles) -> Result<Drawing> {
    let panel = facet.panel;
    let (mut categories, mut fills, mut bars, mut legend) = (
        Vec::<String>::new(),
        Vec::new(),
        Vec::<Bar>::new(),
        Legend::default(),
    );
    for (rows, column) in facet
        .series
        .iter()
        .flat_map(|rows| panel.y.iter().map(move |column| (rows, column)))
    {
        let series = facet.describe(panel.label.as_deref(), &panel.series, &rows[0])?;
        let parts = [
            series.as_str(),
            if panel.y.len() > 1 {
                panel.name(column)
            } else {
                ""
            },
        ];
        let name = parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(", ");
        for row in rows {
            let label = facet.describe(None, &panel.x, row)?;
            let category = categories
                .iter()
                .position(|known| *known == label)
                .unwrap_or(categories.len());
            categories.extend((category == categories.len()).then_some(label));
            if bars
                .iter()
                .any(|bar| bar.category == category && bar.series == fills.len())
            {
                let hint =
                    "name the other axes under `series` or `panel`, or pick one value with `at`";
                return Err(
                    invalid!("several rows give the bar `{}`", categories[category]).hint(hint),
                );
            }
            let interval = facet
                .interval(column)
                .and_then(|[low, high]| Some([row[low].number().ok()?, row[high].number().ok()?]));
            bars.extend(facet.number(row, facet.column(column)?)?.map(|length| Bar {
                category,
                series: fills.len(),
                length,
                interval,
            }));
        }
        fills.push(style::fill(if name.is_empty() {
            0
        } else {
            styles.index("bar", &name)
        }));
        legend.add(Entry {
            name,
            fill: fills.last().copied(),
            ..Entry::default()
        });
    }

    // Bars grow from the first reference line, such as a ratio of 1, or else from zero.
    let base = panel.lines.first().map_or(0.0, |line| line.position);
    let ends = bars.iter().flat_map(|bar| {
        [bar.length]
            .into_iter()
            .chain(bar.interval.into_iter().flatten())
    });
    let scale = Scale::fit(
        ends.chain(panel.lines.iter().map(|line| line.position))
            .chain([base]),
        &panel.axes[1],
        7,
        true,
    );
    let pitch = THICKNESS * fills.len() as f64 + SPACING;
    let count = categories.len() as f64;
    let marks = categories
        .into_iter()
        .enumerate()
        .map(|(index, name)| (1.0 - (index as f64 + 0.5) / count, name))
        .collect();
    let label = panel.axes[1]
        .label
        .as_deref()
        .unwrap_or(if panel.y.len() == 1 {
            panel.name(&panel.y[0])
        } else {
            "value"
        });
    let mut canvas = Canvas::default();
    let (frame, (width, height)) = Frame::draw(
        &mut canvas,
        (width, pitch * count),
        [&scale.marks(), &marks],
        [label, ""],
        [true, false],
    );
    let x = |length: f64| {
        frame
            .at((scale.share(length).clamp(0.0, 1.0).max(0.0), 0.0))
            .0
    };
    for bar in &bars {
        let top =
            frame.top + pitch * bar.category as f64 + SPACING / 2.0 + THICKNESS * bar.series as f64;
        canvas.shape(
            &corners((x(base), top), (x(bar.length), top + THICKNESS)),
            fills[bar.series],
            Pen::solid(GREY, 0.5),
        );
        if let Some(ends) = bar.interval {
            canvas.line(
                &ends.map(|end| (x(end), top + THICKNESS / 2.0)),
                Pen::solid(BLACK, 1.2),
            );
        }
    }
    for (index, line) in panel.lines.iter().enumerate() {
        legend.add(frame.reference(&mut canvas, line, true, scale.share(line.position), index));
    }
    Ok(Drawing {
        canvas,
        width,
        height,
        legend,
    })
}
