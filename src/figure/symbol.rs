//! The symbols of nets and state graphs, in a diagram and in its key.

use super::canvas::{Canvas, Pen};
use super::plane::{Bounds, Point, Size, corners};
use super::shades::{BLACK, WHITE};
use plotters::style::RGBColor;

pub const OUTLINE: Pen = Pen::solid(BLACK, 1.0);
pub const TINTED: RGBColor = RGBColor(0xe4, 0xf1, 0xfa);
const SHADED: RGBColor = RGBColor(0xf6, 0xcf, 0xb0);
/// An arc is drawn as so many straight pieces.
const ARC_PIECES: u32 = 48;

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    /// An ellipse: a state, or a place.
    Round,
    /// A shaded one with two outlines.
    Marked,
    /// A hollow bar and a solid one, as generalised stochastic Petri nets have them.
    Timed,
    Instant,
}

impl Symbol {
    /// `half` is half of its width and of its height.
    pub fn draw(self, canvas: &mut Canvas, centre: Point, half: Size) {
        let Bounds([top_left, bottom_right]) = Bounds::around(
            centre,
            Size {
                width: 2.0 * half.width,
                height: 2.0 * half.height,
            },
        );
        let ellipse = |inset: f64| arc(centre, half.width - inset, half.height - inset, 1.0);
        match self {
            Self::Round => canvas.shape(&ellipse(0.0), WHITE, OUTLINE),
            Self::Marked => {
                canvas.shape(&ellipse(0.0), SHADED, OUTLINE);
                canvas.shape(
                    &ellipse((half.height / 3.0).min(2.5)),
                    SHADED,
                    Pen::solid(BLACK, 0.6),
                );
            }
            Self::Timed => canvas.shape(&corners(top_left, bottom_right), TINTED, OUTLINE),
            Self::Instant => canvas.shape(&corners(top_left, bottom_right), BLACK, OUTLINE),
        }
    }

    pub fn draw_key(self, canvas: &mut Canvas, centre: Point) {
        let width = match self {
            Self::Round | Self::Marked => 5.5,
            Self::Timed => 2.5,
            Self::Instant => 0.8,
        };
        self.draw(canvas, centre, Size { width, height: 5.5 });
    }
}

/// So many `turns` of an ellipse, from its right end over the top.
pub fn arc((x, y): Point, half_width: f64, half_height: f64, turns: f64) -> Vec<Point> {
    let point = |step: u32| {
        let angle = std::f64::consts::TAU * turns * f64::from(step) / f64::from(ARC_PIECES);
        let (sin, cos) = libm::sincos(angle);
        (x + half_width * cos, y - half_height * sin)
    };
    (0..=ARC_PIECES).map(point).collect()
}
