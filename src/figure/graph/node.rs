//! A graph's nodes: their shapes and sizes.

use super::gate::{self, Foot};
use crate::figure::canvas::{Anchor, Canvas};
use crate::figure::legend::Entry;
use crate::figure::plane::{Bounds, Point, Size, corners};
use crate::figure::shades::{BLACK, WHITE};
use crate::figure::spec::Direction;
use crate::figure::symbol::{OUTLINE, Symbol, TINTED, arc};
use crate::figure::text::{Block, Font};

/// The space beside a node's text, and that above and below it.
const SIDE_PADDING: f64 = 6.0;
const TOP_PADDING: f64 = 4.0;
/// Half the least width, so that nodes with short names come out alike.
const LEAST_HALF: f64 = 15.0;
/// An ellipse is so much larger than its text, to clear the corners.
const ELLIPSE_GROWTH: f64 = 1.12;
const JUNCTION_RADIUS: f64 = 2.5;
/// That of a net's place, and half the length of its activities' bars.
const PLACE_RADIUS: f64 = 12.0;
const TOKEN: char = '●';
const TOKEN_RADIUS: f64 = 1.8;
/// Several tokens stand in a ring of this radius.
const TOKEN_RING: f64 = 5.0;

#[derive(Default, PartialEq)]
pub enum Look {
    #[default]
    State,
    Failed,
    Goal,
    /// The parts of a net. Their names stand beside them.
    Place,
    Timed,
    Instant,
    /// A dot with no text, where wires meet.
    Junction,
    /// The head of a column of an event tree.
    Heading,
    WhiteBox,
    TintedBox,
    /// A basic event as a circle around its name.
    Event,
    /// A box over a symbol of a fault tree.
    Over(Foot),
}

impl Look {
    /// From a row's `style`.
    fn named(style: &str) -> Self {
        match style {
            "" | "state" => Self::State,
            "failed" => Self::Failed,
            "goal" => Self::Goal,
            "place" => Self::Place,
            "timed" => Self::Timed,
            "instant" => Self::Instant,
            "point" => Self::Junction,
            "heading" => Self::Heading,
            "block" => Self::TintedBox,
            "event" => Self::Event,
            _ => style.strip_prefix("gate ").map_or(Self::WhiteBox, |name| {
                Self::Over(Foot::Gate(name.to_owned()))
            }),
        }
    }

    fn symbol(&self) -> Option<Symbol> {
        match self {
            Self::State | Self::Place => Some(Symbol::Round),
            Self::Failed | Self::Goal => Some(Symbol::Marked),
            Self::Timed => Some(Symbol::Timed),
            Self::Instant => Some(Symbol::Instant),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Node {
    pub id: String,
    pub label: String,
    pub look: Look,
    pub layer: Option<usize>,
    /// What a place holds: so many dots, or a number.
    tokens: String,
    text: Block,
    pub centre: Point,
    /// Half the width and half the height, with a symbol under its box.
    pub half: Size,
}

impl Node {
    /// A state that shows its id.
    pub fn new(id: String) -> Self {
        Self {
            label: id.clone(),
            id,
            ..Self::default()
        }
    }

    pub fn describe(&mut self, label: &str, style: &str) {
        self.look = Look::named(style);
        self.label = label.to_owned();
        if let (Look::Place, Some((name, tokens))) = (&self.look, label.rsplit_once('\n')) {
            (self.label, self.tokens) = (name.to_owned(), tokens.to_owned());
        }
        if let (Look::WhiteBox, Some(name)) = (&self.look, label.strip_prefix("△ ")) {
            (self.look, self.label) = (Look::Over(Foot::Transfer), name.to_owned());
        }
    }

    pub fn is_gate(&self) -> bool {
        matches!(self.look, Look::Over(Foot::Gate(_)))
    }

    fn is_round(&self) -> bool {
        matches!(
            self.look,
            Look::State | Look::Failed | Look::Goal | Look::Place | Look::Event | Look::Junction
        )
    }

    /// The text that stands beside it.
    pub fn caption(&self) -> Option<&Block> {
        let is_beside = matches!(self.look, Look::Place | Look::Timed | Look::Instant);
        (is_beside && !self.text.lines.is_empty()).then_some(&self.text)
    }

    pub fn legend_entry(&self) -> Entry {
        let name = match self.look {
            Look::Failed => "failed",
            Look::Place => "place",
            Look::Timed => "timed activity",
            Look::Instant => "instantaneous activity",
            _ => "",
        };
        Entry {
            name: name.to_owned(),
            symbol: self.look.symbol(),
            ..Entry::default()
        }
    }

    fn foot_height(&self) -> f64 {
        match &self.look {
            Look::Over(foot) => foot.height(),
            _ => 0.0,
        }
    }

    /// Sets the node's size from its text, which is broken at `room`.
    pub fn measure(&mut self, font: Font, room: f64, direction: Direction) {
        self.text = font.block(&self.label, room);
        let (width, height) = (self.text.width / 2.0, self.text.height / 2.0);
        let bar = |thickness| match direction {
            Direction::Right => (thickness, PLACE_RADIUS),
            Direction::Down => (PLACE_RADIUS, thickness),
        };
        let (width, height) = match self.look {
            Look::Junction => (JUNCTION_RADIUS, JUNCTION_RADIUS),
            Look::Place => (
                PLACE_RADIUS.max(font.width(self.tokens.trim_matches(TOKEN)) / 2.0 + 3.0),
                PLACE_RADIUS,
            ),
            Look::Timed => bar(4.0),
            Look::Instant => bar(1.2),
            Look::Event => (LEAST_HALF, LEAST_HALF),
            Look::State | Look::Failed | Look::Goal => (
                (ELLIPSE_GROWTH * width + SIDE_PADDING).max(LEAST_HALF),
                (ELLIPSE_GROWTH * height + TOP_PADDING).max(LEAST_HALF),
            ),
            _ => (
                (width + SIDE_PADDING).max(LEAST_HALF),
                height + TOP_PADDING + self.foot_height() / 2.0,
            ),
        };
        self.half = Size { width, height };
    }

    /// Whether its name would fit within the circle of a basic event.
    pub fn has_short_name(&self, font: Font) -> bool {
        !self.label.contains('\n') && font.width(&self.label) <= 2.0 * LEAST_HALF - 4.0
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(
            self.centre,
            Size {
                width: 2.0 * self.half.width,
                height: 2.0 * self.half.height,
            },
        )
    }

    /// Below 1 inside the node's outline, widened by `margin`.
    #[inline]
    pub fn reach(&self, (x, y): Point, margin: f64) -> f64 {
        let (centre_x, centre_y) = self.centre;
        let dx = (x - centre_x) / (self.half.width + margin);
        let dy = (y - centre_y) / (self.half.height + margin);
        if self.is_round() {
            (dx * dx + dy * dy).sqrt()
        } else {
            dx.abs().max(dy.abs())
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, font: Font) {
        let (x, _) = self.centre;
        let Bounds([(left, top), (right, foot)]) = self.bounds();
        let bottom = foot - self.foot_height();
        let inside = match self.look {
            Look::Junction => BLACK,
            Look::TintedBox | Look::Event => TINTED,
            _ => WHITE,
        };
        match self.look.symbol() {
            Some(symbol) => symbol.draw(canvas, self.centre, self.half),
            None if self.is_round() => canvas.shape(
                &arc(self.centre, self.half.width, self.half.height, 1.0),
                inside,
                OUTLINE,
            ),
            None => canvas.shape(&corners((left, top), (right, bottom)), inside, OUTLINE),
        }
        match &self.look {
            Look::Junction | Look::Timed | Look::Instant => return,
            Look::Place => return self.draw_tokens(canvas, font),
            Look::Over(foot) => gate::draw(canvas, foot, (x, bottom), font),
            _ => {}
        }
        canvas.block((x, top.midpoint(bottom)), &self.text, Anchor::Middle);
    }

    fn draw_tokens(&self, canvas: &mut Canvas, font: Font) {
        if !self.tokens.starts_with(TOKEN) {
            return canvas.text(self.centre, &self.tokens, font, Anchor::Middle);
        }
        let ((x, y), count) = (self.centre, self.tokens.chars().count());
        let ring = if count > 1 { TOKEN_RING } else { 0.0 };
        for token in 0..count {
            let (sin, cos) = libm::sincos(std::f64::consts::TAU * token as f64 / count as f64);
            canvas.circle(
                (x + ring * sin, y - ring * cos),
                TOKEN_RADIUS,
                BLACK,
                OUTLINE,
            );
        }
    }
}
