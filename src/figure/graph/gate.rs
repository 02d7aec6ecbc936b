//! The symbols of fault trees, after IEC 61025. Each hangs from the foot of a box.

use crate::figure::canvas::{Anchor, Canvas};
use crate::figure::plane::Point;
use crate::figure::shades::WHITE;
use crate::figure::symbol::{OUTLINE, TINTED, arc};
use crate::figure::text::Font;

const STEM: f64 = 4.0;
/// The size of a gate without its stem.
const HEIGHT: f64 = 23.0;
const HALF_WIDTH: f64 = 13.0;
/// How far a hollow base curves up.
pub const HOLLOW: f64 = 4.0;
/// That of a basic event's circle, and half the side of a transfer's triangle.
const RADIUS: f64 = 8.0;

#[derive(PartialEq)]
pub enum Foot {
    Gate(String),
    Basic,
    /// A gate that is drawn in full elsewhere.
    Transfer,
}

impl Foot {
    pub fn height(&self) -> f64 {
        STEM + if matches!(self, Self::Gate(_)) {
            HEIGHT
        } else {
            2.0 * RADIUS
        }
    }
}

pub fn draw(canvas: &mut Canvas, foot: &Foot, (x, top): Point, font: Font) {
    let (apex, base) = (top + STEM, top + foot.height());
    canvas.line(&[(x, top), (x, apex + 1.0)], OUTLINE);
    match foot {
        Foot::Basic => canvas.shape(
            &arc((x, apex + RADIUS), RADIUS, RADIUS, 1.0),
            TINTED,
            OUTLINE,
        ),
        Foot::Transfer => canvas.shape(
            &[(x, apex), (x + RADIUS, base), (x - RADIUS, base)],
            WHITE,
            OUTLINE,
        ),
        Foot::Gate(name) => gate(canvas, name, (x, base), font),
    }
}

/// AND is round above a flat base, and OR is pointed above a hollow one. A vote has its numbers
/// within and a dynamic gate its name. Any other has its name beside it.
fn gate(canvas: &mut Canvas, name: &str, (x, base): Point, font: Font) {
    let is_vote = name.contains('/');
    let is_within = is_vote || ["pand", "por", "spare", "seq", "mutex"].contains(&name);
    let half_width = if is_within {
        HALF_WIDTH.max(font.width(name) / 2.0 + 6.0)
    } else {
        HALF_WIDTH
    };
    let outline = if matches!(name, "or" | "xor" | "por" | "mutex") || is_vote {
        let side = |share: f64| {
            (
                half_width * (1.0 - share * share * share),
                base - HEIGHT * share,
            )
        };
        let shares = (0..=16).map(|step| f64::from(step) / 16.0);
        let right = shares.clone().map(side).map(|(dx, y)| (x + dx, y));
        let left = shares.rev().map(side).map(|(dx, y)| (x - dx, y));
        right
            .chain(left)
            .chain(arc((x, base), half_width, HOLLOW, 0.5).into_iter().rev())
            .collect()
    } else {
        let dome = arc((x, base - HEIGHT + HALF_WIDTH), half_width, HALF_WIDTH, 0.5);
        [dome, vec![(x - half_width, base), (x + half_width, base)]].concat()
    };
    canvas.shape(&outline, WHITE, OUTLINE);
    match name {
        "and" | "or" => {}
        _ if is_within => canvas.text((x, base - HOLLOW - 6.0), name, font, Anchor::Middle),
        _ => canvas.text(
            (x + half_width + 3.0, base - HEIGHT / 2.0),
            &name.to_uppercase(),
            font,
            Anchor::Start,
        ),
    }
}
