//! Colours, dashes and markers. Each series differs from the others in shape too, so grey print
//! loses nothing.

use super::canvas::{Canvas, Pen, Point, WHITE};
use crate::math::numerics::graph::position_or_append;
use plotters::style::RGBColor;
use std::collections::HashMap;

/// Okabe and Ito's palette for colour-blind readers, without its yellow.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0x1a, 0x1a, 0x1a),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];
const DASHES: [&[u8]; 8] = [
    &[],
    &[7, 3],
    &[2, 2],
    &[8, 2, 2, 2],
    &[4, 4],
    &[13, 3],
    &[7, 2, 2, 2, 2, 2],
    &[2, 5],
];
/// For areas: the same hues, ordered so that neighbours differ in lightness.
const FILLS: [RGBColor; 7] = [
    RGBColor(0xb5, 0xdd, 0xf5),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x1f, 0x3a, 0x5f),
    RGBColor(0xf0, 0xe4, 0x42),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x99, 0x99, 0x99),
];
/// Evenly spaced stops of viridis (van der Walt and Smith), whose lightness rises steadily.
const VIRIDIS: [[f64; 3]; 9] = [
    [68., 1., 84.],
    [71., 45., 123.],
    [59., 82., 139.],
    [44., 114., 142.],
    [33., 145., 140.],
    [40., 174., 128.],
    [94., 201., 98.],
    [173., 220., 48.],
    [253., 231., 37.],
];

/// Names of different families take their looks independently.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Family {
    Line,
    Bar,
    /// A stretch of a timeline.
    State,
    Instant,
}

/// Numbers the names in a figure as they appear, so that a name looks the same in every panel.
#[derive(Default)]
pub struct Styles {
    names: HashMap<Family, Vec<String>>,
}

impl Styles {
    pub fn index(&mut self, family: Family, name: &str) -> usize {
        position_or_append(self.names.entry(family).or_default(), name.to_owned())
    }
}

/// Colours and dashes start again when they run out, as fills and shapes do.
pub fn pen(colour: usize, dashes: usize) -> Pen {
    Pen {
        colour: COLOURS[colour % COLOURS.len()],
        width: 1.6,
        dashes: DASHES[dashes % DASHES.len()],
    }
}

pub fn fill(index: usize) -> RGBColor {
    FILLS[index % FILLS.len()]
}

/// The colour at `share` of the way from low to high; outside 0 to 1, that of the nearer end.
///
/// Red, green and blue each run straight from one stop to the next. That is close to viridis, but
/// not the same as its full table.
pub fn heat(share: f64) -> RGBColor {
    let position = share.clamp(0.0, 1.0) * (VIRIDIS.len() - 1) as f64;
    let stop = (position as usize).min(VIRIDIS.len() - 2);
    let (below, above) = (VIRIDIS[stop], VIRIDIS[stop + 1]);
    let past_stop = position - stop as f64;
    let channel = |c: usize| (below[c] + (above[c] - below[c]) * past_stop) as u8;
    RGBColor(channel(0), channel(1), channel(2))
}

#[derive(Clone, Copy)]
pub enum Shape {
    Circle,
    Square,
    TriangleUp,
    Diamond,
    TriangleDown,
    TriangleRight,
}

/// In the order of the variants, so that `shape as usize` is a shape's number.
const SHAPES: [Shape; 6] = [
    Shape::Circle,
    Shape::Square,
    Shape::TriangleUp,
    Shape::Diamond,
    Shape::TriangleDown,
    Shape::TriangleRight,
];

#[derive(Clone, Copy, PartialEq)]
pub struct Marker {
    /// The number of its [`Shape`]. Past the last, they start again.
    pub shape: usize,
    pub colour: RGBColor,
    pub hollow: bool,
}

impl Marker {
    pub fn draw(self, canvas: &mut Canvas, (x, y): Point) {
        let inside = if self.hollow { WHITE } else { self.colour };
        let pen = Pen::solid(self.colour, 1.1);
        let offsets: &[Point] = match SHAPES[self.shape % SHAPES.len()] {
            Shape::Circle => return canvas.circle((x, y), 2.7, inside, pen),
            Shape::Square => &[(-2.4, -2.4), (2.4, -2.4), (2.4, 2.4), (-2.4, 2.4)],
            Shape::TriangleUp => &[(0.0, -3.4), (3.1, 2.2), (-3.1, 2.2)],
            Shape::Diamond => &[(0.0, -3.4), (3.0, 0.0), (0.0, 3.4), (-3.0, 0.0)],
            Shape::TriangleDown => &[(0.0, 3.4), (3.1, -2.2), (-3.1, -2.2)],
            Shape::TriangleRight => &[(3.4, 0.0), (-2.2, 3.1), (-2.2, -3.1)],
        };
        let outline: Vec<_> = offsets.iter().map(|(dx, dy)| (x + dx, y + dy)).collect();
        canvas.shape(&outline, inside, pen);
    }
}
