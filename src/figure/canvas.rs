//! Shapes and text as SVG.
//!
//! plotters writes the elements. Its coordinates are whole numbers, so everything is drawn ten
//! times too large and scaled back by the `viewBox`. It knows no dashes or clipping, which come
//! from groups around its elements.

use super::plane::{Bounds, Point, Size};
use super::text::{Block, Cut, Font, Line, SIZE};
use crate::number::round_to;
use plotters::backend::{DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontDesc, FontFamily, FontStyle, RGBColor, ShapeStyle};
use std::fmt::Write;

const ZOOM: f64 = 10.0;
/// Zoomed coordinates stay within this, so that sums of them fit an `i32`.
const FARTHEST: f64 = 1e8;
/// A line of text has its baseline this share of its size below its middle.
const BASELINE: f64 = 0.33;
/// plotters places text by the middle of its small letters, which lies so far above the baseline.
const HALF_X_HEIGHT: f64 = 0.27;
/// The width of a fraction's bar.
const FORMULA_STROKE: f64 = 0.7;
/// plotters divides a font's size by this.
const PLOTTERS_FONT_FACTOR: f64 = 1.24;

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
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

/// A line of text as it was placed.
#[derive(Clone)]
pub struct Word {
    pub bounds: Bounds,
    pub label: String,
}

/// A point of the data, with its values in words.
#[derive(Clone)]
pub struct Spot {
    pub at: Point,
    pub values: String,
}

#[derive(Default)]
pub struct Canvas {
    elements: String,
    pub words: Vec<Word>,
    pub spots: Vec<Spot>,
}

fn zoomed((x, y): Point) -> (i32, i32) {
    (
        (x * ZOOM).round().clamp(-FARTHEST, FARTHEST) as i32,
        (y * ZOOM).round().clamp(-FARTHEST, FARTHEST) as i32,
    )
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

    /// A label whose middle line passes through the point.
    pub fn text(&mut self, (x, y): Point, label: &str, font: Font, anchor: Anchor) {
        self.line_of_text((x, y + BASELINE * SIZE), &Line::of(label, font), anchor);
    }

    /// Lines whose middle lies at the point.
    pub fn block(&mut self, (x, y): Point, block: &Block, anchor: Anchor) {
        let mut top = y - block.height / 2.0;
        for line in &block.lines {
            let leading = line.pitch() - line.above - line.below;
            self.line_of_text((x, top + 0.7 * leading + line.above), line, anchor);
            top += line.pitch();
        }
    }

    /// Centred lines that are read from below.
    pub fn upright(&mut self, (x, y): Point, block: &Block, anchor: Anchor) {
        let mut level = Self::default();
        level.block((0.0, 0.0), block, anchor);
        let (zoomed_x, zoomed_y) = zoomed((x, y));
        _ = writeln!(
            self.elements,
            "<g transform=\"translate({zoomed_x} {zoomed_y}) rotate(-90)\">\n{}</g>",
            level.elements
        );
        for Word { bounds, label } in level.words {
            let Bounds([(left, top), (right, bottom)]) = bounds;
            let bounds = Bounds([(x + top, y - right), (x + bottom, y - left)]);
            self.words.push(Word { bounds, label });
        }
    }

    /// From a point of its baseline.
    fn line_of_text(&mut self, (x, y): Point, line: &Line, anchor: Anchor) {
        let left = match anchor {
            Anchor::Start => x,
            Anchor::Middle => x - line.width / 2.0,
            Anchor::End => x - line.width,
        };
        let moved = |(dx, dy): Point| (left + dx, y + dy);
        match &line.runs[..] {
            [] => return,
            // A viewer with another font still gets the anchor right.
            [run]
                if line.strokes.is_empty()
                    && run.start == (0.0, 0.0)
                    && run.width() == line.width =>
            {
                self.run((x, y), &run.text, run.font, anchor)
            }
            runs => {
                for run in runs {
                    let (start, text) = run.trimmed();
                    self.run(moved(start), text, run.font, Anchor::Start);
                }
            }
        }
        for stroke in &line.strokes {
            let points: Vec<_> = stroke.iter().copied().map(moved).collect();
            self.line(
                &points,
                Pen::solid(line.runs[0].font.colour, FORMULA_STROKE),
            );
        }
        self.words.push(Word {
            bounds: Bounds([moved((0.0, -line.above)), moved((line.width, line.below))]),
            label: line.label.clone(),
        });
    }

    fn run(&mut self, (x, y): Point, text: &str, font: Font, anchor: Anchor) {
        let cut = match font.cut {
            Cut::Regular => FontStyle::Normal,
            Cut::Bold => FontStyle::Bold,
            Cut::Italic => FontStyle::Italic,
        };
        let size = (font.size * ZOOM).round() * PLOTTERS_FONT_FACTOR;
        let description = FontDesc::new(FontFamily::Name(font.typeface.family()), size, cut);
        let side = match anchor {
            Anchor::Start => HPos::Left,
            Anchor::Middle => HPos::Center,
            Anchor::End => HPos::Right,
        };
        let style = description
            .color(&font.colour)
            .pos(Pos::new(side, VPos::Center));
        let middle = zoomed((x, y - HALF_X_HEIGHT * font.size));
        if !text.is_empty() {
            self.element(|backend| backend.draw_text(text, &style, middle).is_ok());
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
        let moved = |(x, y): Point| (x + offset.0, y + offset.1);
        self.words.extend(other.words.iter().map(|word| Word {
            bounds: Bounds(word.bounds.0.map(moved)),
            ..word.clone()
        }));
        self.spots.extend(other.spots.iter().map(|spot| Spot {
            at: moved(spot.at),
            ..spot.clone()
        }));
    }

    /// Adds the shapes that another canvas has between two corners.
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

    /// A unit is so many `millimetres` on paper, or else a pixel. `attributes` go into the root
    /// element, each with a space before it.
    pub fn svg(&self, size: Size, millimetres: Option<f64>, attributes: &str) -> String {
        let [width, height] = [size.width, size.height].map(|side| match millimetres {
            Some(unit) => format!("{}mm", round_to(side * unit, 7)),
            None => side.to_string(),
        });
        let [across, down] = [size.width, size.height].map(|side| round_to(side * ZOOM, 7));
        let background = "<rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>";
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {across} {down}\" stroke-linejoin=\"round\"{attributes}>\n\
             {background}\n{}</svg>\n",
            self.elements
        )
    }
}
