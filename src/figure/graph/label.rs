//! The labels of edges. Each takes the least crowded of a few spots along its edge, given the
//! labels before it. If all are crowded, it covers what is there.

use super::edge::Edge;
use super::node::Node;
use super::route::Course;
use crate::figure::canvas::{Anchor, Canvas, Font, Point, Size, WHITE, corners};
use plotters::style::RGBColor;

/// The spots, as shares of the course's points. Of equally good ones the first is taken.
const SPOTS: [f64; 6] = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2];
/// Covering a node or a label counts as much as covering so many points of other edges.
const OVERLAP_COST: usize = 9;
/// Half the height of the white patch behind a label, and of the room that it asks for.
const HALF_PATCH: f64 = 6.0;
const HALF_ROOM: f64 = 7.0;
/// A loop is too small to be written on, so its label stands this far beyond it.
const LOOP_OFFSET: f64 = 8.0;

pub struct Label<'a> {
    text: &'a str,
    colour: RGBColor,
    centre: Point,
    /// Half the width and half the height of its room.
    half: Size,
}

impl Label<'_> {
    pub fn patch(&self) -> [Point; 4] {
        let (x, y) = self.centre;
        corners(
            (x - self.half.width, y - HALF_PATCH),
            (x + self.half.width, y + HALF_PATCH),
        )
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        canvas.fill(&self.patch(), WHITE, 1.0);
        let font = Font {
            colour: self.colour,
            ..Font::SMALL
        };
        canvas.text(self.centre, self.text, font, Anchor::Middle);
    }
}

/// Whether two boxes overlap, each given by its centre and half its size.
fn overlap((ax, ay): Point, a: Size, (bx, by): Point, b: Size) -> bool {
    (bx - ax).abs() < a.width + b.width && (by - ay).abs() < a.height + b.height
}

pub fn labels<'a>(nodes: &[Node], edges: &'a [Edge], courses: &[Course]) -> Vec<Label<'a>> {
    let mut labels: Vec<Label<'a>> = Vec::new();
    for (index, (edge, course)) in edges.iter().zip(courses).enumerate() {
        if edge.label.is_empty() {
            continue;
        }
        let half = Size {
            width: Font::SMALL.width(&edge.label) / 2.0 + 2.0,
            height: HALF_ROOM,
        };
        let crowding = |spot: &Point| {
            let covers = |centre: Point, other: Size| overlap(*spot, half, centre, other);
            let other_courses = courses[..index].iter().chain(&courses[index + 1..]);
            let on_edges = other_courses
                .flatten()
                .filter(|&&point| covers(point, Size::default()));
            let on_labels = labels
                .iter()
                .filter(|label| covers(label.centre, label.half));
            let on_nodes = nodes.iter().filter(|node| covers(node.centre, node.half));
            on_edges.count() + OVERLAP_COST * (on_labels.count() + on_nodes.count())
        };
        let spots = SPOTS.map(|share| course[((course.len() - 1) as f64 * share).round() as usize]);
        let middle = spots[0];
        let centre = if edge.is_loop() {
            let (x, y) = middle;
            let (_, node_y) = nodes[edge.link.from].centre;
            (x, y + LOOP_OFFSET * (y - node_y).signum())
        } else {
            spots.into_iter().min_by_key(crowding).unwrap_or(middle)
        };
        labels.push(Label {
            text: &edge.label,
            colour: edge.pen.colour,
            centre,
            half,
        });
    }
    labels
}
