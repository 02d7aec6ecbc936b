//! Colours, dashes and markers. Each series differs from the others in shape too, so grey print
//! loses nothing.

use super::canvas::{Canvas, Pen};
use super::plane::Point;
use super::shades::WHITE;
use crate::math::numerics::graph::position_or_append;
use plotters::style::RGBColor;
use std::collections::HashMap;

/// Okabe and Ito's palette for colour-blind readers, without its yellow.
pub const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0x1a, 0x1a, 0x1a),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];
const INSTANT_COLOURS: [RGBColor; 5] = [COLOURS[3], COLOURS[0], COLOURS[2], COLOURS[4], COLOURS[5]];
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

impl Family {
    fn palette(self) -> &'static [RGBColor] {
        match self {
            Self::Line => &COLOURS,
            Self::Bar | Self::State => &FILLS,
            Self::Instant => &INSTANT_COLOURS,
        }
    }
}

/// The names of colours, each with the dashes and marker that go with it.
pub const NAMED_COLOURS: [(&str, usize, RGBColor); 9] = [
    ("blue", 0, COLOURS[0]),
    ("red", 1, COLOURS[1]),
    ("green", 2, COLOURS[2]),
    ("black", 3, COLOURS[3]),
    ("purple", 4, COLOURS[4]),
    ("orange", 5, COLOURS[5]),
    ("sky", 6, COLOURS[6]),
    ("grey", 7, FILLS[6]),
    ("gray", 7, FILLS[6]),
];
/// Series that are given one colour have dashes and markers so far apart.
const REPEAT_STRIDE: usize = 4;

/// An entry of `colours`.
pub struct Chosen {
    pub name: String,
    pub look: usize,
    pub colour: RGBColor,
}

#[derive(Clone, Copy)]
pub struct Look {
    /// The number of its dashes and its marker.
    pub index: usize,
    pub colour: RGBColor,
}

#[derive(PartialEq)]
struct Named {
    name: String,
    /// Its entry of `colours`.
    chosen: Option<usize>,
}

/// Numbers the names in a figure as they appear, so that a name looks the same in every panel. The
/// looks are final once every name has been met.
pub struct Styles<'a> {
    chosen: &'a [Chosen],
    names: HashMap<Family, Vec<Named>>,
}

impl<'a> Styles<'a> {
    pub fn new(chosen: &'a [Chosen]) -> Self {
        Self {
            chosen,
            names: HashMap::new(),
        }
    }

    /// `colours` may know the series by its name, or by one of its `aliases`. A series that it does
    /// not know takes the first look that is free.
    pub fn look(&mut self, family: Family, name: &str, aliases: &[String]) -> Look {
        let mut spellings = std::iter::once(name).chain(aliases.iter().map(String::as_str));
        let chosen = spellings.find_map(|name| self.chosen.iter().position(|own| own.name == name));
        if name.is_empty() && chosen.is_none() {
            return Look {
                index: 0,
                colour: family.palette()[0],
            };
        }
        let names = self.names.entry(family).or_default();
        let name = name.to_owned();
        let position = position_or_append(names, Named { name, chosen });
        let earlier = names[..position]
            .iter()
            .filter(|other| other.chosen == chosen)
            .count();
        let is_area = matches!(family, Family::Bar | Family::State);
        if let Some(own) = chosen.map(|entry| &self.chosen[entry]) {
            let colour = if is_area {
                paler(own.colour, earlier)
            } else {
                own.colour
            };
            return Look {
                index: own.look + REPEAT_STRIDE * earlier,
                colour,
            };
        }
        let is_free = |index: &usize| {
            !names
                .iter()
                .filter_map(|other| other.chosen)
                .any(|entry| self.chosen[entry].look == *index)
        };
        let index = (0..).filter(is_free).nth(earlier).unwrap_or(0);
        let palette = family.palette();
        Look {
            index,
            colour: palette[index % palette.len()],
        }
    }

    pub fn is_used(&self, entry: usize) -> bool {
        self.names
            .values()
            .flatten()
            .any(|named| named.chosen == Some(entry))
    }
}

/// Halfway to white, so many times.
fn paler(RGBColor(red, green, blue): RGBColor, times: usize) -> RGBColor {
    let [red, green, blue] = [red, green, blue].map(|part| 255 - ((255 - part) >> times.min(3)));
    RGBColor(red, green, blue)
}

/// Dashes start again when they run out, as colours and shapes do.
pub fn pen(colour: RGBColor, dashes: usize) -> Pen {
    Pen {
        colour,
        width: 1.6,
        dashes: DASHES[dashes % DASHES.len()],
    }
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
