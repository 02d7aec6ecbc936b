//! A value over two axes, as colour.
//!
//! Each distinct value along an axis gets a cell of the same size, so uneven steps look even.

use super::canvas::{Anchor, Canvas, Pen, Spot};
use super::facet::{Facet, same};
use super::frame::{Axis, Frame};
use super::legend::{Entry, Legend};
use super::numerals::{Numerals, reading};
use super::plane::corners;
use super::room::{Drawing, Room};
use super::scale::{Ends, Mark, Reach, Reaches, Scale};
use super::shades::{BLACK, GREY, WHITE};
use super::spec::{AxisSpec, USUAL_DIGITS};
use super::style::heat;
use super::text::{self, Font};
use crate::error::Result;
use crate::expr::Value;
use plotters::style::RGBColor;

/// For values above and below anything that the colour scale can show.
const ABOVE: RGBColor = RGBColor(0xfb, 0xf0, 0xd9);
const BELOW: RGBColor = RGBColor(0xc8, 0xc8, 0xc8);
/// The stretch of the colour scale that is too dark for black text.
const DARK: std::ops::Range<f64> = -0.1..0.55;
/// Numbers along an axis are thinned to fewer than this, but names cannot be.
const MAX_LEVELS: usize = 400;
const MOST_MARKS: usize = 16;
/// The least digits of a number along an axis.
const MARK_DIGITS: usize = 3;
/// A lower cell has no room for its number.
const LEAST_TEXT_HEIGHT: f64 = 12.0;
/// The colour bar is a stack of so many strips of one colour.
const BAR_STRIPS: u32 = 64;
/// About how much of it a tick needs for its text.
const TICK_HEIGHT: f64 = 26.0;
/// A reader can point at so many cells.
const MOST_SPOTS: usize = 10_000;

/// The distinct values of a column: numbers in rising order, text as it comes.
fn levels<'a>(facet: &'a Facet, column: usize) -> Vec<&'a Value> {
    let mut levels: Vec<&Value> = Vec::new();
    for cell in facet.rows().map(|row| &row[column]) {
        if !levels.iter().rev().any(|level| same(level, cell)) {
            levels.push(cell);
        }
    }
    let rank = |level: &Value| level.number().unwrap_or(0.0);
    levels.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    levels
}

fn axis<'a>(levels: &[&Value], label: &'a str) -> Axis<'a> {
    let numerals = Numerals::for_keys(levels.iter().copied(), MARK_DIGITS);
    let mark = |index: usize| Mark {
        share: (index as f64 + 0.5) / levels.len() as f64,
        text: numerals.text(levels[index]),
    };
    let has_names = levels.iter().any(|level| level.as_str().is_some());
    let stride = if has_names {
        1
    } else {
        levels.len().div_ceil(MOST_MARKS)
    };
    Axis {
        marks: (0..levels.len()).step_by(stride).map(mark).collect(),
        label,
        grid: false,
        has_names,
    }
}

struct Map<'a> {
    across: Vec<&'a Value>,
    up: Vec<&'a Value>,
    /// Row by row, from the bottom left.
    cells: Vec<Option<f64>>,
}

fn read<'a>(facet: &'a Facet) -> Result<Map<'a>> {
    let panel = facet.panel;
    let x = facet.column(&panel.x[0])?;
    let y = facet.column(&panel.y[0])?;
    let value = facet.column(&panel.value[0])?;
    let (across, up) = (levels(facet, x), levels(facet, y));
    if across.len().max(up.len()) > MAX_LEVELS {
        return Err(invalid!(
            "a heat map is limited to {MAX_LEVELS} names along an axis"
        ));
    }
    let mut cells: Vec<Option<f64>> = vec![None; across.len() * up.len()];
    for row in facet.rows() {
        let position = |levels: &[&Value], column: usize| {
            levels
                .iter()
                .position(|level| same(level, &row[column]))
                .unwrap_or(0)
        };
        let index = position(&up, y) * across.len() + position(&across, x);
        let number = facet.number(row, value)?;
        if cells[index].is_some() && cells[index] != number {
            return Err(invalid!("several rows fall in one cell of the heat map")
                .hint("name the other axes under `panel`, or pick one value with `at`"));
        }
        cells[index] = number;
    }
    Ok(Map { across, up, cells })
}

fn colour_at(share: f64) -> RGBColor {
    if share.is_finite() {
        heat(share)
    } else if share > 0.0 {
        ABOVE
    } else {
        BELOW
    }
}

/// The key to the colours. It stands beside the frame, and is as tall.
struct ColourBar {
    frame: Frame,
    left: f64,
    right: f64,
}

impl ColourBar {
    fn paint(&self, canvas: &mut Canvas) {
        let share = |strip: u32| f64::from(strip) / f64::from(BAR_STRIPS);
        for strip in 0..BAR_STRIPS {
            let (from, to) = (share(strip), share(strip + 1));
            let area = corners(
                (self.left, self.frame.y(from)),
                (self.right, self.frame.y(to)),
            );
            canvas.fill(&area, heat((from + to) / 2.0), 1.0);
        }
    }

    /// Draws the ticks and the name, and returns how far to the right they reach.
    fn label(&self, canvas: &mut Canvas, scale: &Scale, name: &str, font: Font) -> f64 {
        let right = self.right;
        let marks = scale.marks();
        for mark in &marks {
            let y = self.frame.y(mark.share);
            canvas.line(&[(right, y), (right + 3.0, y)], Pen::solid(GREY, 0.9));
            canvas.text((right + 6.0, y), &mark.text, font, Anchor::Start);
        }
        let left = right + 9.0 + font.widest(marks.iter().map(|mark| &mark.text));
        let name = font.block(name, self.frame.height);
        canvas.upright(
            (left + name.height / 2.0, self.frame.y(0.5)),
            &name,
            Anchor::Middle,
        );
        left + name.height
    }
}

pub fn draw(facet: &Facet, room: &Room) -> Result<Drawing> {
    let Room { area, font, .. } = *room;
    let panel = facet.panel;
    let Map { across, up, cells } = read(facet)?;
    let values = || cells.iter().flatten().copied();
    let spec = AxisSpec {
        spacing: panel.colour_spacing,
        ..AxisSpec::default()
    };
    let reach = Reach::of(values(), &spec, Ends::Tight);
    let scale = Scale::over(
        room.shared.colours.unwrap_or(reach),
        (area.height / TICK_HEIGHT) as usize + 1,
    );
    let (x_label, name) = (panel.x_label(), panel.name(&panel.value[0]));
    let y_label = panel
        .y_axis
        .label
        .as_deref()
        .unwrap_or(panel.name(&panel.y[0]));
    let mut canvas = Canvas::default();
    let (frame, mut size) = Frame::draw(
        &mut canvas,
        area,
        &axis(&across, x_label),
        &axis(&up, y_label),
        font,
    );

    let (columns, rows) = (across.len() as f64, up.len() as f64);
    let numerals = Numerals::rounded(panel.chosen_digits(&panel.value[0]).unwrap_or(USUAL_DIGITS));
    let text = |number: f64| numerals.text(&number.into());
    // The cells show their numbers only if all of them fit.
    let annotated = area.height / rows >= LEAST_TEXT_HEIGHT
        && font.widest(values().map(text)) + 2.0 <= area.width / columns;
    let mut colours = Canvas::default();
    let mut numbers = Canvas::default();
    let mut legend = Legend::default();
    for (index, cell) in cells.iter().enumerate() {
        let Some(number) = *cell else { continue };
        let share = scale.share(number);
        let fill = colour_at(share);
        if !share.is_finite() {
            let name = if number < 0.0 {
                "below 0".to_owned()
            } else {
                text(number)
            };
            legend.add(Entry {
                name,
                fill: Some(fill),
                ..Entry::default()
            });
        }
        let column = (index % across.len()) as f64;
        let row = (index / across.len()) as f64;
        let at = |dx: f64, dy: f64| frame.at(((column + dx) / columns, (row + dy) / rows));
        colours.fill(&corners(at(0.0, 0.0), at(1.0, 1.0)), fill, 1.0);
        if annotated {
            let colour = if DARK.contains(&share) { WHITE } else { BLACK };
            numbers.text(
                at(0.5, 0.5),
                &text(number),
                font.coloured(colour),
                Anchor::Middle,
            );
        }
        if cells.len() <= MOST_SPOTS {
            let level = |label: &str, level: &Value| format!("{}: {level}", text::plain(label));
            let lines = [
                level(x_label, across[index % across.len()]),
                level(y_label, up[index / across.len()]),
                reading(name, number, None),
            ];
            canvas.spots.push(Spot {
                at: at(0.5, 0.5),
                values: lines.join("\n"),
            });
        }
    }

    if !room.repeats_colours {
        let bar = ColourBar {
            frame,
            left: size.width + 4.0,
            right: size.width + 15.0,
        };
        bar.paint(&mut colours);
        size.width = bar.label(&mut canvas, &scale, name, font);
    }
    canvas.place_crisp(&colours);
    canvas.place(&numbers, (0.0, 0.0));
    // Every corner has data.
    let traces = [[(0.0, 0.0), (1.0, 1.0)], [(0.0, 1.0), (1.0, 0.0)]]
        .map(|ends| ends.map(|end| frame.at(end)).to_vec());
    let reaches = Reaches {
        colours: Some(reach),
        ..Reaches::default()
    };
    Ok(Drawing {
        canvas,
        size,
        frame: Some(frame),
        legend,
        reaches,
        traces: traces.to_vec(),
        warnings: Vec::new(),
    })
}
