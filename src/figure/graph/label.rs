//! The texts beside nodes and edges. Each takes the least crowded of some spots, given the texts
//! before it. None has a patch of its own, so none can hide an arc.

use super::edge::Edge;
use super::node::Node;
use super::route::Course;
use crate::figure::plane::{Bounds, Point, Size, distance, sampled};
use crate::figure::text::{Block, Font};
use rustc_hash::FxHashMap;

/// The spots along an edge, as shares of its length. Of equally good ones the first is taken.
const SHARES: [f64; 9] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82];
/// The spots around a node, as directions.
const AROUND: [Point; 8] = [
    (0.0, -1.0),
    (0.0, 1.0),
    (1.0, 0.0),
    (-1.0, 0.0),
    (1.0, -1.0),
    (-1.0, -1.0),
    (1.0, 1.0),
    (-1.0, 1.0),
];
/// How far a text stands from what it names: if it can, and if it must.
const GAPS: [f64; 2] = [1.5, 4.0];
/// A text this near to another edge could be taken for that one's.
const AMBIGUOUS: f64 = 6.0;
/// What a spot costs that lies on something.
const COVERS: f64 = 1000.0;
/// The step along a course, and the side of the squares in which its points are looked up.
const STEP: f64 = 2.0;
const CELL: f64 = 32.0;

pub struct Label {
    pub centre: Point,
    pub bounds: Bounds,
    /// Whether it lies on an arc, a node or another text.
    pub is_crowded: bool,
}

/// What a text names.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Node(usize),
    Edge(usize),
}

pub struct Placer<'a> {
    nodes: &'a [Node],
    courses: Vec<Vec<Point>>,
    /// The points of the courses, each with its edge.
    points: FxHashMap<(i32, i32), Vec<(Point, usize)>>,
    pub labels: Vec<(Owner, Label)>,
}

fn cell((x, y): Point) -> (i32, i32) {
    ((x / CELL).floor() as i32, (y / CELL).floor() as i32)
}

/// That of the letters, without the space between lines.
fn ink(text: &Block) -> Size {
    Size {
        width: text.width,
        height: text.height - 2.0,
    }
}

impl<'a> Placer<'a> {
    pub fn new(nodes: &'a [Node], courses: &[Course]) -> Self {
        let courses: Vec<Vec<_>> = courses
            .iter()
            .map(|course| sampled(course, STEP).collect())
            .collect();
        let mut points = FxHashMap::<_, Vec<_>>::default();
        for (edge, course) in courses.iter().enumerate() {
            course
                .iter()
                .for_each(|&point| points.entry(cell(point)).or_default().push((point, edge)));
        }
        Self {
            nodes,
            courses,
            points,
            labels: Vec::new(),
        }
    }

    fn cost(&self, bounds: Bounds, owner: Owner) -> f64 {
        let near = bounds.widened(AMBIGUOUS);
        let ((left, top), (right, bottom)) = (cell(near.0[0]), cell(near.0[1]));
        let cells = (left..=right).flat_map(|x| (top..=bottom).map(move |y| (x, y)));
        let mut cost = 0.0;
        for &(point, edge) in cells.filter_map(|cell| self.points.get(&cell)).flatten() {
            if bounds.widened(0.7).holds(point) {
                cost += COVERS;
            } else if matches!(owner, Owner::Edge(own) if own != edge) && near.holds(point) {
                cost += 1.0;
            }
        }
        let Bounds([(left, top), (right, bottom)]) = bounds;
        let covers = |node: &&Node| {
            node.reach(
                (
                    node.centre.0.clamp(left, right),
                    node.centre.1.clamp(top, bottom),
                ),
                1.0,
            ) < 1.0
        };
        let on_labels = self
            .labels
            .iter()
            .filter(|(_, label)| label.bounds.widened(2.0).overlaps(bounds));
        cost + 5.0 * COVERS * (self.nodes.iter().filter(covers).count() + on_labels.count()) as f64
    }

    fn take(&mut self, owner: Owner, size: Size, spots: impl Iterator<Item = Point>) {
        let judged = spots.enumerate().map(|(rank, centre)| {
            (
                self.cost(Bounds::around(centre, size), owner) + rank as f64 / 4.0,
                centre,
            )
        });
        if let Some((cost, centre)) = judged.min_by(|(a, _), (b, _)| a.total_cmp(b)) {
            self.labels.push((
                owner,
                Label {
                    centre,
                    bounds: Bounds::around(centre, size),
                    is_crowded: cost >= COVERS,
                },
            ));
        }
    }

    pub fn add_caption(&mut self, number: usize, text: &Block) {
        let (
            Node {
                centre: (x, y),
                half,
                ..
            },
            size,
        ) = (&self.nodes[number], ink(text));
        let spot = |(dx, dy): Point| {
            let out = if dx != 0.0 && dy != 0.0 { 0.75 } else { 1.0 };
            (
                x + dx * (out * half.width + GAPS[1] + size.width / 2.0),
                y + dy * (out * half.height + GAPS[1] + size.height / 2.0),
            )
        };
        self.take(Owner::Node(number), size, AROUND.map(spot).into_iter());
    }

    pub fn add_label(&mut self, number: usize, text: &Block) {
        let (course, size) = (&self.courses[number], ink(text));
        let (first, last) = (course[0], course[course.len() - 1]);
        let chord = (first.0.midpoint(last.0), first.1.midpoint(last.1));
        let mut spots = Vec::new();
        for (gap, share) in GAPS
            .into_iter()
            .flat_map(|gap| SHARES.map(|share| (gap, share)))
        {
            let index = ((course.len() - 1) as f64 * share).round() as usize;
            let (before, (x, y), after) = (
                course[index.saturating_sub(1)],
                course[index],
                course[(index + 1).min(course.len() - 1)],
            );
            let length = distance(before, after).max(1e-9);
            let (left_x, left_y) = ((after.1 - before.1) / length, (before.0 - after.0) / length);
            // The box touches the line that runs `gap` beside the edge.
            let out = gap + 0.7 + (left_x.abs() * size.width + left_y.abs() * size.height) / 2.0;
            let mut sides = [out, -out].map(|out| (x + out * left_x, y + out * left_y));
            // The outside of a bend comes first.
            if distance(sides[1], chord) > distance(sides[0], chord) + 0.5 {
                sides.reverse();
            }
            spots.extend(sides);
        }
        self.take(Owner::Edge(number), size, spots.into_iter());
    }
}

/// Each edge's label, broken at `room`.
pub fn texts(edges: &[Edge], font: Font, room: f64) -> Vec<Block> {
    edges
        .iter()
        .map(|edge| font.coloured(edge.pen.colour).block(&edge.label, room))
        .collect()
}
