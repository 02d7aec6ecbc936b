//! Horizontal bars, for comparing named things.

use super::canvas::{Canvas, Pen, Spot};
use super::facet::{Facet, Interval, Row};
use super::frame::{Axis, Frame};
use super::legend::{Entry, Legend};
use super::numerals::reading;
use super::plane::{Size, corners};
use super::room::{Drawing, Room};
use super::scale::{Ends, Reach, Reaches, Scale};
use super::shades::{BLACK, GREY};
use super::spec::{Kind, Spacing};
use super::style::{Family, Styles};
use crate::error::Result;
use crate::math::numerics::graph::position_or_append;
use plotters::style::RGBColor;

const THICKNESS: f64 = 12.0;
/// The space between the bars of one category and those of the next.
const SPACING: f64 = 8.0;
/// The thinnest and the thickest bar in a figure of a given height.
const THICKNESSES: (f64, f64) = (4.0, 30.0);
/// About how much of the axis a tick needs for its text.
const TICK_WIDTH: f64 = 42.0;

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
    names: Vec<String>,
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
            let mut label = facet.describe(None, &facet.panel.x, row)?;
            if facet.panel.kind == Kind::Tornado {
                label = facet.panel.name(&label).to_owned();
            }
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
        let fill = styles
            .look(Family::Bar, &name, &facet.aliases(rows, column)?)
            .colour;
        self.names.push(if name.is_empty() {
            facet.panel.y_label().to_owned()
        } else {
            name.clone()
        });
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

pub fn draw(facet: &Facet, room: &Room, styles: &mut Styles) -> Result<Drawing> {
    let panel = facet.panel;
    let mut chart = Chart::default();
    for rows in &facet.series {
        for column in &panel.y {
            chart.add_series(facet, rows, column, styles)?;
        }
    }
    let Chart {
        categories,
        names,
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
    let reach = Reach::of(values.into_iter(), &panel.y_axis, Ends::Padded);
    let scale = Scale::over(
        room.shared.y.unwrap_or(reach),
        (room.area.width / TICK_WIDTH) as usize + 1,
    );

    let (side, tallest_name) = Axis::of_bands(&categories, room.font, room.width);
    let rows = if is_one_row { 1.0 } else { fills.len() as f64 };
    let given = room.area.height / categories.len() as f64;
    let thickness = match room.has_height {
        true => ((given - SPACING) / rows).clamp(THICKNESSES.0, THICKNESSES.1),
        false => THICKNESS,
    };
    let least_pitch = (thickness * rows + SPACING).max(tallest_name + 1.0);
    let pitch = if room.has_height {
        given.max(least_pitch)
    } else {
        least_pitch
    };
    let area = Size {
        height: pitch * categories.len() as f64,
        ..room.area
    };
    let mut canvas = Canvas::default();
    let (frame, size) = Frame::draw(
        &mut canvas,
        area,
        &Axis::of_scale(&scale, panel.y_label()),
        &side,
        room.font,
    );
    // `max` turns the NaN of a negative length on a log scale into the left edge.
    let x = |length: f64| frame.x(scale.share(length).clamp(0.0, 1.0).max(0.0));
    let mut traces = Vec::new();
    let has_place = |bar: &&Bar| panel.y_axis.spacing != Spacing::Nines || bar.length < 1.0;
    for bar in bars.iter().filter(has_place) {
        let row = if is_one_row { 0.0 } else { bar.series as f64 };
        let middle =
            frame.top + pitch * (bar.category as f64 + 0.5) + thickness * (row + 0.5 - rows / 2.0);
        let outline = corners(
            (x(base), middle - thickness / 2.0),
            (x(bar.length), middle + thickness / 2.0),
        );
        canvas.shape(&outline, fills[bar.series], Pen::solid(GREY, 0.5));
        traces.push(outline.to_vec());
        let ends = bar.interval.map(Interval::ends);
        if let Some(ends) = ends {
            canvas.line(&ends.map(|end| (x(end), middle)), Pen::solid(BLACK, 1.2));
        }
        let name = format!("{}, {}", categories[bar.category], names[bar.series]);
        canvas.spots.push(Spot {
            at: (x(bar.length), middle),
            values: reading(&name, bar.length, ends),
        });
    }
    for (index, line) in panel.lines.iter().enumerate() {
        legend.add(frame.reference(&mut canvas, line, true, scale.share(line.position), index));
    }
    let reaches = Reaches {
        y: Some(reach),
        ..Reaches::default()
    };
    Ok(Drawing {
        canvas,
        size,
        frame: Some(frame),
        legend,
        reaches,
        traces,
        warnings: Vec::new(),
    })
}
