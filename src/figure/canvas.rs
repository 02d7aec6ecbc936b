//! Shapes and text as SVG.
//!
//! plotters writes the elements. Its coordinates are whole numbers, so everything is drawn ten
//! times too large and scaled back by the `viewBox`. It knows no dashes or clipping, which come
//! from groups around its elements.

use plotters::backend::{DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{
    Color, FontDesc, FontFamily, FontStyle, FontTransform, RGBColor, ShapeStyle,
};
use std::fmt::Write;
use std::sync::LazyLock;

/// `(x, y)`, to the right of and below the top left corner.
pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

const ZOOM: f64 = 10.0;
/// Zoomed coordinates stay within this, so that sums of them fit an `i32`.
const FARTHEST: f64 = 1e8;
/// A longer text is cut off.
const MAX_CHARACTERS: usize = 200;
/// Level text is lowered by this share of its size, to look centred on its line.
const TEXT_DROP: f64 = 0.08;
const FAMILY: &str = "DejaVu Sans, Verdana, Arial, sans-serif";
/// plotters divides a font's size by this.
const PLOTTERS_FONT_FACTOR: f64 = 1.24;

pub const BLACK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub const FAINT: RGBColor = RGBColor(0xe6, 0xe6, 0xe6);
pub const WHITE: RGBColor = RGBColor(0xff, 0xff, 0xff);

/// The regular face, then the bold one.
static FACES: LazyLock<[Option<ttf_parser::Face>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|font| ttf_parser::Face::parse(font, 0).ok())
});

#[derive(Clone, Copy)]
pub struct Font {
    pub size: f64,
    pub bold: bool,
    pub colour: RGBColor,
}

impl Font {
    pub const SMALL: Self = Self {
        size: 10.0,
        bold: false,
        colour: BLACK,
    };
    pub const BODY: Self = Self {
        size: 11.0,
        ..Self::SMALL
    };
    pub const LABEL: Self = Self {
        size: 12.0,
        ..Self::SMALL
    };
    pub const TITLE: Self = Self {
        size: 13.0,
        bold: true,
        colour: BLACK,
    };

    /// The sum of the glyphs' advances, with no kerning. A missing glyph counts as one em.
    pub fn width(self, text: &str) -> f64 {
        let Some(face) = &FACES[usize::from(self.bold)] else {
            return 0.0;
        };
        let advance = |c| {
            face.glyph_index(c)
                .and_then(|glyph| face.glyph_hor_advance(glyph))
                .unwrap_or(face.units_per_em())
        };
        printable(text)
            .chars()
            .map(|c| f64::from(advance(c)))
            .sum::<f64>()
            * self.size
            / f64::from(face.units_per_em())
    }

    pub fn has_glyph(c: char) -> bool {
        FACES
            .iter()
            .flatten()
            .any(|face| face.glyph_index(c).is_some())
    }

    pub fn widest<S: AsRef<str>>(self, texts: impl IntoIterator<Item = S>) -> f64 {
        texts
            .into_iter()
            .map(|text| self.width(text.as_ref()))
            .fold(0.0, f64::max)
    }
}

/// XML cannot hold control characters, and a figure cannot hold a page of text.
pub fn printable(text: &str) -> String {
    text.chars()
        .take(MAX_CHARACTERS)
        .map(|c| {
            if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
                ' '
            } else {
                c
            }
        })
        .collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from below.
    Upright,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    pub colour: RGBColor,
    pub width: f64,
    pub dashes: &'static [u8],
}

impl Pen {
    pub const fn solid(colour: RGBColor, width: f64) -> Self {
        Self {
            colour,
            width,
            dashes: &[],
        }
    }
}

#[derive(Default)]
pub struct Canvas {
    elements: String,
}

fn zoomed((x, y): Point) -> (i32, i32) {
    (
        (x * ZOOM).round().clamp(-FARTHEST, FARTHEST) as i32,
        (y * ZOOM).round().clamp(-FARTHEST, FARTHEST) as i32,
    )
}

pub fn corners((left, top): Point, (right, bottom): Point) -> [Point; 4] {
    [(left, top), (right, top), (right, bottom), (left, bottom)]
}

impl Canvas {
    /// Keeps the elements that `draw` makes, without the document that plotters puts around them.
    fn element(&mut self, draw: impl FnOnce(&mut SVGBackend) -> bool) {
        let mut document = String::new();
        if draw(&mut SVGBackend::with_string(&mut document, (1, 1))) {
            let elements = document
                .split_once('\n')
                .map_or("", |(_, rest)| rest)
                .trim_end()
                .trim_end_matches("</svg>");
            self.elements += &elements.replace('\n', "").replace(" opacity=\"1\"", "");
            self.elements.push('\n');
        }
    }

    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let style = ShapeStyle {
            color: pen.colour.to_rgba(),
            filled: false,
            stroke_width: (pen.width * ZOOM) as u32,
        };
        let mut points: Vec<_> = points.iter().copied().map(zoomed).collect();
        points.dedup();
        if !pen.dashes.is_empty() {
            let dashes: Vec<_> = pen
                .dashes
                .iter()
                .map(|dash| (f64::from(*dash) * ZOOM).to_string())
                .collect();
            _ = write!(
                self.elements,
                "<g stroke-dasharray=\"{}\">",
                dashes.join(" ")
            );
        }
        self.element(|backend| backend.draw_path(points, &style).is_ok());
        if !pen.dashes.is_empty() {
            self.elements += "</g>";
        }
    }

    pub fn fill(&mut self, points: &[Point], colour: RGBColor, opacity: f64) {
        self.element(|backend| {
            backend
                .fill_polygon(points.iter().copied().map(zoomed), &colour.mix(opacity))
                .is_ok()
        });
    }

    /// A filled shape with an outline.
    pub fn shape(&mut self, points: &[Point], inside: RGBColor, pen: Pen) {
        self.fill(points, inside, 1.0);
        // Going over the first side again gives the first corner a join like the others.
        self.line(&[points, &points[..2.min(points.len())]].concat(), pen);
    }

    /// Two discs: one in the colour of the pen, and a smaller one over it.
    pub fn circle(&mut self, centre: Point, radius: f64, inside: RGBColor, pen: Pen) {
        for (radius, colour) in [
            (radius + pen.width / 2.0, pen.colour),
            (radius - pen.width / 2.0, inside),
        ] {
            self.element(|backend| {
                backend
                    .draw_circle(zoomed(centre), (radius * ZOOM) as u32, &colour, true)
                    .is_ok()
            });
        }
    }

    /// Text whose middle line passes through the point.
    pub fn text(&mut self, (x, y): Point, text: &str, font: Font, anchor: Anchor) {
        let weight = if font.bold {
            FontStyle::Bold
        } else {
            FontStyle::Normal
        };
        let description = FontDesc::new(
            FontFamily::Name(FAMILY),
            font.size * ZOOM * PLOTTERS_FONT_FACTOR,
            weight,
        );
        let (side, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
        };
        let style = description
            .transform(turn)
            .color(&font.colour)
            .pos(Pos::new(side, VPos::Center));
        let lowered = if anchor == Anchor::Upright {
            (x, y)
        } else {
            (x, y + TEXT_DROP * font.size)
        };
        if !text.is_empty() {
            self.element(|backend| {
                backend
                    .draw_text(&printable(text), &style, zoomed(lowered))
                    .is_ok()
            });
        }
    }

    /// Adds another canvas, moved by `offset`.
    pub fn place(&mut self, other: &Canvas, offset: Point) {
        let (x, y) = zoomed(offset);
        _ = writeln!(
            self.elements,
            "<g transform=\"translate({x} {y})\">\n{}</g>",
            other.elements
        );
    }

    /// Adds what another canvas has between two corners.
    pub fn place_clipped(&mut self, other: &Canvas, (left, top): Point, (right, bottom): Point) {
        let (x, y) = zoomed((left, top));
        let (width, height) = zoomed((right - left, bottom - top));
        let window = format!(
            "x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{x} {y} {width} {height}\""
        );
        _ = writeln!(self.elements, "<svg {window}>\n{}</svg>", other.elements);
    }

    /// Adds another canvas with no smoothing at the edges of its shapes, so that neighbouring cells
    /// show no seam.
    pub fn place_crisp(&mut self, other: &Canvas) {
        _ = writeln!(
            self.elements,
            "<g shape-rendering=\"crispEdges\">\n{}</g>",
            other.elements
        );
    }

    /// `attributes` go into the root element, each with a space before it.
    pub fn into_svg(self, width: f64, height: f64, attributes: &str) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        let size = format!(
            "width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {} {}\"",
            width * ZOOM,
            height * ZOOM
        );
        let background = "<rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>";
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} \
             stroke-linejoin=\"round\"{attributes}>\n{background}\n{}</svg>\n",
            self.elements
        )
    }
}
