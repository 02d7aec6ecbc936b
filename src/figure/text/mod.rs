//! Text in a figure: its fonts, its mathematics, and how it is broken into lines.

mod export;
mod formula;
mod layout;
mod markup;

pub use export::{latex, markdown, plain};
pub use formula::takes_argument;
pub use layout::Line;
pub use markup::{Piece, check, in_formula, literal, of_cell, pieces};

use crate::figure::shades::BLACK;
use plotters::style::RGBColor;
use std::sync::LazyLock;

/// The size of all text but scripts and fractions, in the units of a canvas. On paper, a unit is
/// this share of `font_size`.
pub const SIZE: f64 = 11.0;
/// A longer text is cut off.
const MAX_CHARACTERS: usize = 400;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Typeface {
    #[default]
    Sans,
    Serif,
}

impl Typeface {
    /// As an SVG names it.
    pub fn family(self) -> &'static str {
        match self {
            Self::Sans => "DejaVu Sans, Verdana, Arial, sans-serif",
            Self::Serif => "DejaVu Serif, DejaVu Sans, Georgia, serif",
        }
    }
}

/// In the order of the fonts of each typeface.
#[derive(Clone, Copy, PartialEq)]
pub enum Cut {
    Regular,
    Bold,
    Italic,
}

const CUTS: usize = 3;

/// The embedded fonts: each cut of each typeface.
pub fn font_files() -> [&'static [u8]; 2 * CUTS] {
    use dejavu::{sans, serif};
    [
        sans::regular(),
        sans::bold(),
        sans::oblique(),
        serif::regular(),
        serif::bold(),
        serif::italic(),
    ]
}

static FACES: LazyLock<[ttf_parser::Face; 2 * CUTS]> = LazyLock::new(|| {
    font_files().map(|file| ttf_parser::Face::parse(file, 0).expect("the embedded fonts are sound"))
});

pub fn has_glyph(c: char) -> bool {
    FACES.iter().any(|face| face.glyph_index(c).is_some())
}

#[derive(Clone, Copy, PartialEq)]
pub struct Font {
    pub typeface: Typeface,
    pub cut: Cut,
    pub size: f64,
    pub colour: RGBColor,
}

/// Lines of text, one under another.
#[derive(Default)]
pub struct Block {
    pub lines: Vec<Line>,
    pub width: f64,
    pub height: f64,
}

impl Font {
    pub const fn of(typeface: Typeface) -> Self {
        Self {
            typeface,
            cut: Cut::Regular,
            size: SIZE,
            colour: BLACK,
        }
    }

    pub fn bold(self) -> Self {
        Self {
            cut: Cut::Bold,
            ..self
        }
    }

    pub fn coloured(self, colour: RGBColor) -> Self {
        Self { colour, ..self }
    }

    /// The sum of the glyphs' advances, with no kerning. A missing glyph counts as one em.
    fn advance(self, text: &str) -> f64 {
        let own = &FACES[CUTS * self.typeface as usize + self.cut as usize];
        let ems = |c: char| {
            let in_face = |face: &ttf_parser::Face| {
                let units = face.glyph_hor_advance(face.glyph_index(c)?)?;
                Some(f64::from(units) / f64::from(face.units_per_em()))
            };
            in_face(own)
                .or_else(|| FACES.iter().find_map(in_face))
                .unwrap_or(1.0)
        };
        self.size * text.chars().map(ems).sum::<f64>()
    }

    pub fn width(self, label: &str) -> f64 {
        Line::of(label, self).width
    }

    pub fn widest<S: AsRef<str>>(self, labels: impl IntoIterator<Item = S>) -> f64 {
        let widths = labels.into_iter().map(|label| self.width(label.as_ref()));
        widths.fold(0.0, f64::max)
    }

    /// As few lines as keep within `room`, and those as even as they can be. A word or a formula is
    /// never broken, so a line may still be wider.
    pub fn broken(self, label: &str, room: f64) -> Vec<String> {
        let label: String = label.trim_end().chars().take(MAX_CHARACTERS).collect();
        let mut lines = Vec::new();
        for paragraph in label.lines() {
            if self.width(paragraph) <= room {
                lines.push(paragraph.to_owned());
                continue;
            }
            let words = markup::words(paragraph);
            let widths: Vec<_> = words.iter().map(|word| self.width(word)).collect();
            let starts = even_starts(&widths, self.advance(" "), room);
            let ends = starts.iter().copied().skip(1).chain([words.len()]);
            lines.extend(
                starts
                    .iter()
                    .zip(ends)
                    .map(|(&start, end)| words[start..end].join(" ")),
            );
        }
        lines
    }

    pub fn block(self, label: &str, room: f64) -> Block {
        self.stacked(&self.broken(label, room))
    }

    pub fn stacked(self, labels: &[String]) -> Block {
        let lines: Vec<_> = labels.iter().map(|label| Line::of(label, self)).collect();
        Block {
            width: lines.iter().map(|line| line.width).fold(0.0, f64::max),
            height: lines.iter().map(Line::pitch).sum(),
            lines,
        }
    }
}

/// The first word of each line, when each takes all the words that fit.
fn starts(widths: &[f64], space: f64, room: f64) -> Vec<usize> {
    let mut starts = Vec::new();
    let mut taken = f64::INFINITY;
    for (word, width) in widths.iter().enumerate() {
        taken += space + width;
        if taken > room {
            starts.push(word);
            taken = *width;
        }
    }
    starts
}

/// The same, in the least room that needs no more lines.
fn even_starts(widths: &[f64], space: f64, room: f64) -> Vec<usize> {
    let fewest = starts(widths, space, room).len();
    let (mut too_little, mut enough) = (0.0_f64, room);
    while enough - too_little > 1.0 {
        let tried = too_little.midpoint(enough);
        if starts(widths, space, tried).len() > fewest {
            too_little = tried;
        } else {
            enough = tried;
        }
    }
    starts(widths, space, enough)
}

/// XML cannot hold control characters, and a figure cannot hold a page of text.
pub fn printable(text: &str) -> String {
    let is_barred = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let kept = text.chars().take(MAX_CHARACTERS);
    kept.map(|c| if is_barred(c) { ' ' } else { c }).collect()
}
