//! Horizontal bars, for comparing named things.

use super::Drawing;
use super::canvas::{BLACK, Canvas, GREY, Pen, Size, corners};
use super::facet::{Facet, Interval, Row};
use super::frame::{Axis, Frame};
use super::legend::{Entry, Legend};
use super::scale::{Ends, Scale};
use super::spec::Kind;
use super::style::{self, Family, Styles};
use crate::error::Result;
use crate::math::numerics::graph::position_or_append;
use plotters::style::RGBColor;

const THICKNESS: f64 = 12.0;
/// The space between the bars of one category and those of the next.
const SPACING: f64 = 8.0;
const MOST_TICKS: usize = 7;

struct Bar {
    category: usize,
    series: usize,
    length: f64,
    interval: Option<Interval>,
}

/// Each column of each of the facet's series is a series of bars, with a fill of its own.
#[derive(Default)]
struct Chart {
    categories: Vec<String>,
    fills: Vec<RGBColor>,
    bars: Vec<Bar>,
    legend: Legend,
}

impl Chart {
    fn add_series(
        &mut self,
        facet: &Facet,
        rows: &[Row],
        column: &str,
        styles: &mut Styles,
    ) -> Result<()> {
        let name = legend_name(facet, rows, column)?;
        let series = self.fills.len();
        let interval = facet.interval(column);
        for row in rows {
            let label = facet.describe(None, &facet.panel.x, row)?;
            let category = position_or_append(&mut self.categories, label);
            if self
                .bars
                .iter()
                .any(|bar| bar.category == category && bar.series == series)
            {
                let label = &self.categories[category];
                let hint =
                    "name the other axes under `series` or `panel`, or pick one value with `at`";
                return Err(invalid!("several rows give the bar `{label}`").hint(hint));
            }
            if let Some(length) = facet.number(row, facet.column(column)?)? {
                self.bars.push(Bar {
                    category,
                    series,
                    length,
                    interval: interval.and_then(|columns| columns.read(row)),
                });
            }
        }
        let look = if name.is_empty() {
            0
        } else {
            styles.index(Family::Bar, &name)
        };
        let fill = style::fill(look);
        self.fills.push(fill);
        self.legend.add(Entry {
            name,
            fill: Some(fill),
            ..Entry::default()
        });
        Ok(())
    }
}

/// The name of the series, and that of the column if there are several.
fn legend_name(facet: &Facet, rows: &[Row], column: &str) -> Result<String> {
    let series = facet.series_name(rows)?;
    let mut parts = vec![series.as_str()];
    if facet.panel.y.len() > 1 {
        parts.push(facet.panel.name(column));
    }
    parts.retain(|part| !part.is_empty());
    Ok(parts.join(", "))
}

pub fn draw(facet: &Facet, width: f64, styles: &mut Styles) -> Result<Drawing> {
    let panel = facet.panel;
    let mut chart = Chart::default();
    for rows in &facet.series {
        for column in &panel.y {
            chart.add_series(facet, rows, column, styles)?;
        }
    }
    let Chart {
        categories,
        fills,
        bars,
        mut legend,
    } = chart;

    // Bars grow from the first reference line, such as a ratio of 1, or else from zero.
    let is_tornado = panel.kind == Kind::Tornado;
    let base = match is_tornado {
        true => facet.number(&facet.series[0][0], facet.column("nominal")?)?,
        false => panel.lines.first().map(|line| line.position),
    };
    let base = base.unwrap_or(0.0);
    // A tornado's two bars share a row, unless they lie on one side and would hide each other.
    let is_above = |bar: &Bar| bar.length > base;
    let overlap = |bar: &Bar| {
        bars.iter().any(|other| {
            other.category == bar.category
                && other.series != bar.series
                && is_above(other) == is_above(bar)
                && other.length != base
                && bar.length != base
        })
    };
    let is_one_row = is_tornado && !bars.iter().any(overlap);
    let mut values = Vec::new();
    for bar in &bars {
        values.push(bar.length);
        values.extend(bar.interval.into_iter().flat_map(Interval::ends));
    }
    values.extend(panel.lines.iter().map(|line| line.position));
    values.push(base);
    let scale = Scale::fit(values.into_iter(), &panel.y_axis, MOST_TICKS, Ends::Padded);

    let pitch = THICKNESS * if is_one_row { 1.0 } else { fills.len() as f64 } + SPACING;
    let area = Size {
        width,
        height: pitch * categories.len() as f64,
    };
    let label = panel.y_axis.label.as_deref().unwrap_or(panel.y_name());
    let mut canvas = Canvas::default();
    let (frame, Size { width, height }) = Frame::draw(
        &mut canvas,
        area,
        &Axis::of_scale(&scale, label),
        &Axis::of_bands(categories),
    );
    // `max` turns the NaN of a negative length on a log scale into the left edge.
    let x = |length: f64| frame.x(scale.share(length).clamp(0.0, 1.0).max(0.0));
    for bar in &bars {
        let row = if is_one_row { 0 } else { bar.series };
        let top = frame.top + pitch * bar.category as f64 + SPACING / 2.0 + THICKNESS * row as f64;
        canvas.shape(
            &corners((x(base), top), (x(bar.length), top + THICKNESS)),
            fills[bar.series],
            Pen::solid(GREY, 0.5),
        );
        if let Some(interval) = bar.interval {
            canvas.line(
                &interval.ends().map(|end| (x(end), top + THICKNESS / 2.0)),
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
