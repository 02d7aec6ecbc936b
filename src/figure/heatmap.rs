//! A value over two axes, as colour.

use super::Drawing;
use super::axis::{Frame, Marks, Scale};
use super::canvas::{Anchor, BLACK, Canvas, Font, GREY, Pen, Point, WHITE, corners};
use super::legend::{Entry, Legend};
use super::numerals::Numerals;
use super::selection::{Facet, same};
use super::spec::AxisSpec;
use super::style::heat;
use crate::error::Result;
use crate::expr::Value;
use plotters::style::RGBColor;

/// For values above and below anything that the colour scale can show.
const ABOVE: RGBColor = RGBColor(0xfb, 0xf0, 0xd9);
const BELOW: RGBColor = RGBColor(0xc8, 0xc8, 0xc8);

/// The distinct values of a column: numbers in rising order, text as it comes.
fn levels<'a>(facet: &'a Facet, column: usize) -> Vec<&'a Value> {
    let mut levels: Vec<&Value> = Vec::new();
    for cell in facet.rows().map(|row| &row[column]) {
        if !levels.iter().rev().any(|level| same(level, cell)) {
            levels.push(cell);
        }
    }
    levels.sort_by(|a, b| {
        a.number()
            .unwrap_or(0.0)
            .total_cmp(&b.number().unwrap_or(0.0))
    });
    levels
}

fn marks(levels: &[&Value], version: u32) -> Marks {
    let numerals = Numerals::for_keys(levels.iter().copied(), 3, version);
    let mark = |(index, level): (usize, &&Value)| {
        (
            (index as f64 + 0.5) / levels.len() as f64,
            numerals.text(level),
        )
    };
    levels
        .iter()
        .enumerate()
        .step_by(levels.len().div_ceil(16))
        .map(mark)
        .collect()
}

pub fn draw(facet: &Facet, size: Point) -> Result<Drawing> {
    let panel = facet.panel;
    let [x, y, value] = [
        facet.column(&panel.x[0])?,
        facet.column(&panel.y[0])?,
        facet.column(&panel.value[0])?,
    ];
    let (across, up) = (levels(facet, x), levels(facet, y));
    if across.len().max(up.len()) > 400 {
        return Err(invalid!("a heat map is limited to 400 names along an axis"));
    }
    let mut cells = vec![None; across.len() * up.len()];
    for row in facet.rows() {
        let position = |levels: &[&Value], column: usize| {
            levels
                .iter()
                .position(|level| same(level, &row[column]))
                .unwrap_or(0)
        };
        let (cell, number) = (
            &mut cells[position(&up, y) * across.len() + position(&across, x)],
            facet.number(row, value)?,
        );
        if std::mem::replace(cell, number).is_some_and(|earlier| Some(earlier) != number) {
            return Err(invalid!("several rows fall in one cell of the heat map")
                .hint("name the other axes under `panel`, or pick one value with `at`"));
        }
    }
    let colours = AxisSpec {
        logarithmic: panel.log_colours,
        ..AxisSpec::default()
    };
    let scale = Scale::fit(cells.iter().flatten().copied(), &colours, 7, false);
    let label = |axis: usize, column| {
        panel.axes[axis]
            .label
            .as_deref()
            .unwrap_or(panel.name(column))
    };
    let (mut canvas, mut colour, mut numbers, mut legend) = (
        Canvas::default(),
        Canvas::default(),
        Canvas::default(),
        Legend::default(),
    );
    let labels = [label(0, &panel.x[0]), label(1, &panel.y[0])];
    let (frame, (width, height)) = Frame::draw(
        &mut canvas,
        size,
        [&marks(&across, facet.version), &marks(&up, facet.version)],
        labels,
        [false, false],
    );

    let (columns, rows) = (across.len() as f64, up.len() as f64);
    let numerals = Numerals::rounded(panel.digits(), facet.version);
    let text = |number: f64| numerals.text(&number.into());
    let font = Font {
        size: 9.0,
        ..Font::SMALL
    };
    let annotated = size.1 / rows >= 12.0
        && font.widest(cells.iter().flatten().map(|&number| text(number))) + 2.0
            <= size.0 / columns;
    for (index, number) in cells
        .iter()
        .enumerate()
        .filter_map(|(index, cell)| Some((index, (*cell)?)))
    {
        let (column, row, share) = (
            (index % across.len()) as f64,
            (index / across.len()) as f64,
            scale.share(number),
        );
        let fill = if share.is_finite() {
            heat(share)
        } else if share > 0.0 {
            ABOVE
        } else {
            BELOW
        };
        if !share.is_finite() {
            legend.add(Entry {
                name: if number < 0.0 {
                    "below 0".to_owned()
                } else {
                    text(number)
                },
                fill: Some(fill),
                ..Entry::default()
            });
        }
        let at = |dx: f64, dy: f64| frame.at(((column + dx) / columns, (row + dy) / rows));
        colour.fill(&corners(at(0.0, 0.0), at(1.0, 1.0)), fill, 1.0);
        if annotated {
            numbers.text(
                at(0.5, 0.5),
                &text(number),
                Font {
                    colour: if (-0.1..0.55).contains(&share) {
                        WHITE
                    } else {
                        BLACK
                    },
                    ..font
                },
                Anchor::Middle,
            );
        }
    }

    let (left, right) = (width + 6.0, width + 19.0);
    let level = |share: f64| frame.at((0.0, share)).1;
    for step in 0..64 {
        let (from, to) = (f64::from(step) / 64.0, f64::from(step + 1) / 64.0);
        colour.fill(
            &corners((left, level(from)), (right, level(to))),
            heat((from + to) / 2.0),
            1.0,
        );
    }
    canvas.place_crisp(&colour);
    canvas.place(&numbers, (0.0, 0.0));
    for (share, text) in scale.marks() {
        canvas.line(
            &[(right, level(share)), (right + 3.0, level(share))],
            Pen::solid(GREY, 0.9),
        );
        canvas.text(
            (right + 6.0, level(share)),
            &text,
            Font::BODY,
            Anchor::Start,
        );
    }
    let width = right + 28.0 + Font::BODY.widest(scale.ticks.iter().map(|tick| &tick.1));
    canvas.text(
        (width - 8.0, level(0.5)),
        panel.name(&panel.value[0]),
        Font::LABEL,
        Anchor::Upright,
    );
    Ok(Drawing {
        canvas,
        width,
        height,
        legend,
    })
}
