//! A graph's edges: what their styles mean, and how they are stroked.

use super::layout::Link;
use crate::figure::canvas::{Canvas, Pen};
use crate::figure::legend::Entry;
use crate::figure::plane::{Point, distance};
use crate::figure::style;
use crate::figure::symbol::OUTLINE;

const ARROW_LENGTH: f64 = 7.0;
const ARROW_HALF_WIDTH: f64 = 2.7;
/// An arrowhead points away from the last point of the course that is at least this far from its
/// tip. The very last piece may be too short to have a direction.
const ARROW_BASELINE: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Routing {
    /// Down from a gate to its input, at right angles.
    Branch,
    /// At right angles to or from a junction, as in a block diagram.
    Wire,
    Curved,
}

pub struct Edge {
    pub link: Link,
    pub label: String,
    pub routing: Routing,
    pub pen: Pen,
    has_arrow: bool,
    legend_name: String,
}

impl Edge {
    /// A style of the form `dashed: rejuvenation` also names the edge in the legend.
    pub fn new(link: Link, label: String, style: &str) -> Self {
        let (look, legend_name) = style.split_once(": ").unwrap_or((style, ""));
        let routing = match look {
            "branch" => Routing::Branch,
            "wire" => Routing::Wire,
            _ => Routing::Curved,
        };
        let pen = match look {
            "dashed" => Pen {
                width: 1.1,
                dashes: &[4, 3],
                ..style::pen(style::COLOURS[0], 0)
            },
            "bold" => Pen {
                width: 1.8,
                ..style::pen(style::COLOURS[1], 0)
            },
            _ => OUTLINE,
        };
        Self {
            link,
            label,
            routing,
            pen,
            has_arrow: !["branch", "wire", "link"].contains(&look),
            legend_name: legend_name.to_owned(),
        }
    }

    pub fn legend_entry(&self) -> Entry {
        Entry {
            name: self.legend_name.clone(),
            pen: Some(self.pen),
            ..Entry::default()
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, course: &[Point]) {
        if !self.has_arrow {
            return canvas.line(course, self.pen);
        }
        // The line stops within the arrowhead, whose tip it would blunt.
        let [tip, left, right] = arrowhead(course);
        let shaft = course
            .iter()
            .rposition(|&point| distance(point, tip) > ARROW_LENGTH)
            .unwrap_or(0);
        let base = (left.0.midpoint(right.0), left.1.midpoint(right.1));
        canvas.line(&[&course[..=shaft], &[base]].concat(), self.pen);
        canvas.fill(&[tip, left, right], self.pen.colour, 1.0);
    }
}

fn arrowhead(course: &[Point]) -> [Point; 3] {
    let tip = course[course.len() - 1];
    let tail = course
        .iter()
        .rev()
        .copied()
        .find(|&point| distance(tip, point) >= ARROW_BASELINE)
        .unwrap_or(course[0]);
    let length = distance(tip, tail).max(0.1);
    let ((tip_x, tip_y), (tail_x, tail_y)) = (tip, tail);
    let (dx, dy) = ((tip_x - tail_x) / length, (tip_y - tail_y) / length);
    let (base_x, base_y) = (tip_x - ARROW_LENGTH * dx, tip_y - ARROW_LENGTH * dy);
    [
        tip,
        (
            base_x + ARROW_HALF_WIDTH * dy,
            base_y - ARROW_HALF_WIDTH * dx,
        ),
        (
            base_x - ARROW_HALF_WIDTH * dy,
            base_y + ARROW_HALF_WIDTH * dx,
        ),
    ]
}
