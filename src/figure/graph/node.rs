//! A graph's nodes: their shapes and sizes.

use crate::figure::canvas::{Anchor, BLACK, Canvas, Font, Pen, Point, Size, WHITE, corners};
use plotters::style::RGBColor;

pub const OUTLINE: Pen = Pen::solid(BLACK, 1.0);
const SHADED: RGBColor = RGBColor(0xf6, 0xcf, 0xb0);
const TINTED: RGBColor = RGBColor(0xe4, 0xf1, 0xfa);
const LINE_HEIGHT: f64 = 13.0;
/// The space beside a node's text, and that above and below it.
const SIDE_PADDING: f64 = 8.0;
const TOP_PADDING: f64 = 6.0;
/// Half the least width, so that nodes with short names come out alike.
const LEAST_HALF: f64 = 17.0;
/// An ellipse is so much larger than its text, to clear the corners.
const ELLIPSE_GROWTH: f64 = 1.15;
const JUNCTION_RADIUS: f64 = 3.0;
/// The space between the two outlines of a marked state.
const RING_GAP: f64 = 2.5;
/// The size of a gate's symbol under its box. The height includes its stem.
const GATE_HEIGHT: f64 = 26.0;
const GATE_HALF_WIDTH: f64 = 15.0;
const GATE_STEM: f64 = 4.0;
/// How far a hollow base curves up.
pub const GATE_HOLLOW: f64 = 4.0;
/// An arc is drawn as so many straight pieces.
const ARC_PIECES: u32 = 48;

#[derive(Default, PartialEq)]
pub enum Look {
    /// An ellipse.
    #[default]
    State,
    /// A shaded ellipse with two outlines.
    MarkedState,
    /// A dot with no text, where wires meet.
    Junction,
    WhiteBox,
    TintedBox,
    BlackBox,
    /// A white box over the symbol of the gate that has this name.
    Gate(String),
}

impl Look {
    /// From a row's `style`.
    pub fn named(style: &str) -> Self {
        match style {
            "" | "state" | "place" => Self::State,
            "failed" | "goal" => Self::MarkedState,
            "point" => Self::Junction,
            "event" | "block" | "timed" => Self::TintedBox,
            "instant" => Self::BlackBox,
            _ => match style.strip_prefix("gate ") {
                Some(name) => Self::Gate(name.to_owned()),
                None => Self::WhiteBox,
            },
        }
    }

    fn inside(&self) -> RGBColor {
        match self {
            Self::MarkedState => SHADED,
            Self::Junction | Self::BlackBox => BLACK,
            Self::TintedBox => TINTED,
            Self::State | Self::WhiteBox | Self::Gate(_) => WHITE,
        }
    }
}

#[derive(Default)]
pub struct Node {
    pub id: String,
    pub lines: Vec<String>,
    pub look: Look,
    pub layer: Option<usize>,
    pub centre: Point,
    /// Half the width and half the height, with a gate's symbol.
    pub half: Size,
}

impl Node {
    pub fn is_gate(&self) -> bool {
        matches!(self.look, Look::Gate(_))
    }

    fn is_state(&self) -> bool {
        matches!(self.look, Look::State | Look::MarkedState)
    }

    fn symbol_height(&self) -> f64 {
        if self.is_gate() { GATE_HEIGHT } else { 0.0 }
    }

    /// Sets the node's size from its text.
    pub fn measure(&mut self) {
        let half_text = Size {
            width: Font::BODY.widest(&self.lines) / 2.0,
            height: LINE_HEIGHT / 2.0 * self.lines.len() as f64,
        };
        self.half = match self.look {
            Look::Junction => Size {
                width: JUNCTION_RADIUS,
                height: JUNCTION_RADIUS,
            },
            Look::State | Look::MarkedState => Size {
                width: (ELLIPSE_GROWTH * half_text.width + SIDE_PADDING).max(LEAST_HALF),
                height: (ELLIPSE_GROWTH * half_text.height + TOP_PADDING).max(LEAST_HALF),
            },
            _ => Size {
                width: (half_text.width + SIDE_PADDING).max(LEAST_HALF),
                height: half_text.height + TOP_PADDING + self.symbol_height() / 2.0,
            },
        };
    }

    /// The top left and bottom right corners of the box that holds it.
    pub fn bounds(&self) -> [Point; 2] {
        let (x, y) = self.centre;
        let Size { width, height } = self.half;
        [(x - width, y - height), (x + width, y + height)]
    }

    /// Below 1 inside the node's outline, widened by `margin`. All but states count as boxes.
    pub fn reach(&self, (x, y): Point, margin: f64) -> f64 {
        let (centre_x, centre_y) = self.centre;
        let dx = (x - centre_x) / (self.half.width + margin);
        let dy = (y - centre_y) / (self.half.height + margin);
        if self.is_state() {
            (dx * dx + dy * dy).sqrt()
        } else {
            dx.abs().max(dy.abs())
        }
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let (x, _) = self.centre;
        let [(left, top), (right, foot)] = self.bounds();
        let bottom = foot - self.symbol_height();
        let Size { width, height } = self.half;
        let inside = self.look.inside();
        if self.is_state() || self.look == Look::Junction {
            canvas.shape(&arc(self.centre, width, height, 1.0), inside, OUTLINE);
        } else {
            canvas.shape(&corners((left, top), (right, bottom)), inside, OUTLINE);
        }
        if self.look == Look::MarkedState {
            let ring = arc(self.centre, width - RING_GAP, height - RING_GAP, 1.0);
            canvas.shape(&ring, inside, Pen::solid(BLACK, 0.6));
        }
        if self.look != Look::Junction {
            let colour = if inside == BLACK { WHITE } else { BLACK };
            let font = Font {
                colour,
                ..Font::BODY
            };
            let middle = (top + bottom) / 2.0;
            for (index, line) in self.lines.iter().enumerate() {
                let offset = LINE_HEIGHT * (index as f64 - (self.lines.len() - 1) as f64 / 2.0);
                canvas.text((x, middle + offset), line, font, Anchor::Middle);
            }
        }
        if let Look::Gate(name) = &self.look {
            draw_gate(canvas, name, (x, bottom));
        }
    }
}

/// Hangs a gate's symbol from a point. The symbols are those of IEC 61025: a flat base for AND, a
/// hollow one for OR. The name inside tells the rest apart.
fn draw_gate(canvas: &mut Canvas, name: &str, (x, top): Point) {
    let base = top + GATE_HEIGHT;
    canvas.line(&[(x, top), (x, base)], OUTLINE);
    let mut outline = arc((x, base), GATE_HALF_WIDTH, GATE_HEIGHT - GATE_STEM, 0.5);
    if !["and", "sand", "not"].contains(&name) {
        let hollow = arc((x, base), GATE_HALF_WIDTH, GATE_HOLLOW, 0.5);
        outline.extend(hollow.into_iter().rev());
    }
    canvas.shape(&outline, WHITE, OUTLINE);
    let font = Font {
        size: 7.5,
        ..Font::SMALL
    };
    canvas.text((x, base - 9.5), &name.to_uppercase(), font, Anchor::Middle);
}

/// So many `turns` of an ellipse, from its right end over the top.
fn arc((x, y): Point, half_width: f64, half_height: f64, turns: f64) -> Vec<Point> {
    let point = |step: u32| {
        let angle = std::f64::consts::TAU * turns * f64::from(step) / f64::from(ARC_PIECES);
        let (sin, cos) = libm::sincos(angle);
        (x + half_width * cos, y - half_height * sin)
    };
    (0..=ARC_PIECES).map(point).collect()
}
