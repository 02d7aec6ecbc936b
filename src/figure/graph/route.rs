//! The course of each edge, once the nodes are placed.
//!
//! Each curved edge tries leaving and arriving at several angles. It takes the course that keeps off
//! the nodes and the other edges, above all near their ends, and that bends least. The edges take
//! turns, so that each sees where the others have gone.

use super::edge::{Edge, Routing};
use super::gate;
use super::layout::Link;
use super::node::{Look, Node};
use crate::figure::plane::{Bounds, Point, distance, sampled};
use rustc_hash::{FxHashMap, FxHashSet};

/// A curve is drawn as so many straight pieces.
const PIECES: usize = 32;
/// How far above their inputs the branches of a gate fork.
const FORK_RISE: f64 = 11.0;
/// The way down to a gate's input is cut into so many steps, to look for nodes on it.
const DROP_STEPS: u32 = 20;
/// The piece that crosses an outline is cut into so many steps, to find the crossing.
const TRIM_STEPS: u32 = 16;
/// In degrees to the left of the straight line.
const ANGLES: [f64; 11] = [
    0.0, 13.0, -13.0, 26.0, -26.0, 41.0, -41.0, 58.0, -58.0, 78.0, -78.0,
];
/// The directions of a loop, in degrees from straight up, and how far its controls lie from its node.
const LOOP_DIRECTIONS: [f64; 8] = [0.0, 180.0, -90.0, 90.0, -45.0, 45.0, -135.0, 135.0];
const LOOP_REACHES: [f64; 2] = [34.0, 52.0];
const LOOP_OPENING: f64 = 33.0;
/// A graph with more edges tries only arcs that bend alike at both ends, and only once.
const MOST_WITH_CARE: usize = 150;
const TURNS: usize = 3;

/// The side of the squares in which room is counted, and the step along a course.
const CELL: f64 = 3.0;
/// How far a curve tries to keep from other nodes.
const NODE_CLEARANCE: f64 = 5.0;
/// So much of each end of a course must be its own.
const END_LENGTH: f64 = 9.0;
/// What a step costs on a node, beside another edge, and beside one at an end of either.
const ON_NODE: f64 = 40.0;
const BESIDE_EDGE: f64 = 1.0;
const AT_END: f64 = 5.0;
/// So many degrees of bend cost as much as a step beside an edge, and so does so much more length.
const BEND: f64 = 22.0;
const DETOUR: f64 = 14.0;
/// What it costs one of two opposite edges not to keep to its own left.
const WRONG_SIDE: f64 = 8.0;

pub type Course = Vec<Point>;
type Cell = (i32, i32);

fn cell((x, y): Point) -> Cell {
    ((x / CELL).floor() as i32, (y / CELL).floor() as i32)
}

/// The points of a course at even steps, each with whether it is near an end.
fn steps(course: &[Point]) -> impl Iterator<Item = (Point, bool)> {
    let (first, last) = (course[0], course[course.len() - 1]);
    let mut latest = None;
    let is_new = move |point: &Point| latest.replace(cell(*point)) != Some(cell(*point));
    let near_end = move |point| {
        (
            point,
            distance(point, first).min(distance(point, last)) < END_LENGTH,
        )
    };
    // The ends on the two sides of a thin bar do not crowd each other.
    let is_clear = move |point: &Point| distance(*point, first).min(distance(*point, last)) >= CELL;
    sampled(course, CELL)
        .filter(is_clear)
        .filter(is_new)
        .map(near_end)
}

/// What takes up the plane.
struct Ground<'a> {
    nodes: &'a [Node],
    on_nodes: FxHashMap<Cell, usize>,
    /// What a step costs for the edges beside it.
    beside_edges: FxHashMap<Cell, f64>,
}

impl<'a> Ground<'a> {
    fn new(nodes: &'a [Node]) -> Self {
        let mut on_nodes = FxHashMap::default();
        for (number, node) in nodes.iter().enumerate() {
            let Bounds([top_left, bottom_right]) = node.bounds().widened(NODE_CLEARANCE);
            let ((left, top), (right, bottom)) = (cell(top_left), cell(bottom_right));
            for (x, y) in (left..=right).flat_map(|x| (top..=bottom).map(move |y| (x, y))) {
                let middle = ((f64::from(x) + 0.5) * CELL, (f64::from(y) + 0.5) * CELL);
                if node.reach(middle, NODE_CLEARANCE) < 1.0 {
                    on_nodes.insert((x, y), number);
                }
            }
        }
        Self {
            nodes,
            on_nodes,
            beside_edges: FxHashMap::default(),
        }
    }

    /// Lays a course down with the `sign` 1, and takes it up again with −1.
    fn lay(&mut self, course: &[Point], sign: f64) {
        let (mut near, mut near_ends) = (FxHashSet::default(), FxHashSet::default());
        for (point, is_end) in steps(course) {
            let ((x, y), reach) = (cell(point), if is_end { 2 } else { 1 });
            let around =
                (-reach..=reach).flat_map(|dx| (-reach..=reach).map(move |dy| (x + dx, y + dy)));
            if is_end {
                near_ends.extend(around)
            } else {
                near.extend(around)
            }
        }
        for cell in near.union(&near_ends) {
            let cost = if near_ends.contains(cell) {
                AT_END
            } else {
                BESIDE_EDGE
            };
            *self.beside_edges.entry(*cell).or_default() += sign * cost;
        }
    }

    /// `None` once it is past `limit`.
    fn cost(&self, course: &[Point], link: Link, mut cost: f64, limit: f64) -> Option<f64> {
        for (point, is_end) in steps(course) {
            let cell = cell(point);
            let node = self
                .on_nodes
                .get(&cell)
                .filter(|&&node| node != link.from && node != link.to);
            let edges = self.beside_edges.get(&cell).copied().unwrap_or(0.0);
            cost += node.map_or(0.0, |_| ON_NODE) + if is_end { edges * 2.0 } else { edges };
            if cost >= limit {
                return None;
            }
        }
        Some(cost)
    }

    /// Each course that an edge may take, with the cost of its shape. The plainest come first.
    fn choices(&self, link: Link, has_reverse: bool, is_careful: bool) -> Vec<(Course, f64)> {
        let (from, to) = (&self.nodes[link.from], &self.nodes[link.to]);
        let cut = |course: Course| trimmed(&trimmed(&course, from), to);
        let mut choices = Vec::new();
        if link.from == link.to {
            for (reach, direction) in LOOP_REACHES
                .into_iter()
                .flat_map(|reach| LOOP_DIRECTIONS.map(|direction| (reach, direction)))
            {
                choices.push((
                    cut(self_loop(from, direction, reach)),
                    choices.len() as f64 / 2.0,
                ));
            }
            return choices;
        }
        let pairs = ANGLES
            .into_iter()
            .flat_map(|leaving| ANGLES.map(|arriving| (leaving, arriving)));
        for (leaving, arriving) in
            pairs.filter(|(a, b)| a == b || (is_careful && (a - b).abs() < 60.0))
        {
            let course = bent(from.centre, to.centre, leaving, arriving);
            let length: f64 = course
                .windows(2)
                .map(|pair| distance(pair[0], pair[1]))
                .sum();
            let bend = leaving.abs() + arriving.abs() + (leaving - arriving).abs();
            let side = if has_reverse && leaving.min(arriving) <= 0.0 {
                WRONG_SIDE
            } else {
                0.0
            };
            choices.push((
                cut(course),
                bend / BEND + (length - distance(from.centre, to.centre)) / DETOUR + side,
            ));
        }
        choices
    }

    fn best(&self, link: Link, choices: &[(Course, f64)]) -> Course {
        let (mut best, mut least) = (&choices[0].0, f64::INFINITY);
        for (course, shape) in choices {
            if let Some(cost) = self.cost(course, link, *shape, least) {
                (best, least) = (course, cost);
            }
        }
        best.clone()
    }
}

/// A course for each edge, in their order.
pub fn courses(nodes: &[Node], edges: &[Edge]) -> Vec<Course> {
    let links: FxHashSet<_> = edges
        .iter()
        .map(|edge| (edge.link.from, edge.link.to))
        .collect();
    let mut courses: Vec<_> = edges
        .iter()
        .map(|edge| right_angled(nodes, edges, edge).unwrap_or_default())
        .collect();
    let mut curved: Vec<_> = (0..edges.len())
        .filter(|&edge| courses[edge].is_empty())
        .collect();
    if curved.is_empty() {
        return courses;
    }
    let mut ground = Ground::new(nodes);
    courses
        .iter()
        .filter(|course| !course.is_empty())
        .for_each(|course| ground.lay(course, 1.0));
    // Short edges have the fewest ways to go, and loops the most.
    let length = |&edge: &usize| match edges[edge].link {
        Link { from, to } if from == to => f64::INFINITY,
        Link { from, to } => distance(nodes[from].centre, nodes[to].centre),
    };
    curved.sort_by(|a, b| length(a).total_cmp(&length(b)));
    let is_careful = curved.len() <= MOST_WITH_CARE;
    let choices = |&edge: &usize| {
        let link = edges[edge].link;
        ground.choices(link, links.contains(&(link.to, link.from)), is_careful)
    };
    let choices: Vec<_> = curved.iter().map(choices).collect();
    for turn in 0..if is_careful { TURNS } else { 1 } {
        for (&edge, choices) in curved.iter().zip(&choices) {
            if turn > 0 {
                ground.lay(&courses[edge], -1.0);
            }
            courses[edge] = ground.best(edges[edge].link, choices);
            ground.lay(&courses[edge], 1.0);
        }
    }
    courses
}

/// The course of a branch, or of a wire that runs to the right. That turns above or below the
/// junction where it parts from others, or else where it meets them.
fn right_angled(nodes: &[Node], edges: &[Edge], edge: &Edge) -> Option<Course> {
    let (from, to) = (&nodes[edge.link.from], &nodes[edge.link.to]);
    let ((from_x, from_y), (to_x, to_y)) = (from.centre, to.centre);
    let half = |node: &Node| {
        if node.look == Look::Junction {
            0.0
        } else {
            node.half.width
        }
    };
    let forks = || {
        edges
            .iter()
            .filter(|other| other.link.from == edge.link.from)
            .count()
            > 1
    };
    match edge.routing {
        Routing::Branch => Some(branch(nodes, from, to)),
        Routing::Wire if to_x > from_x => {
            let is_fork = from.look == Look::Junction && (to.look != Look::Junction || forks());
            let corner = if is_fork {
                (from_x, to_y)
            } else {
                (to_x, from_y)
            };
            (is_fork || to.look == Look::Junction).then(|| {
                vec![
                    (from_x + half(from), from_y),
                    corner,
                    (to_x - half(to), to_y),
                ]
            })
        }
        _ => None,
    }
}

/// Down from the gate, sideways, and down again to the input. If a node is in the way of that last
/// drop, the branch slants from the fork straight to the input.
fn branch(nodes: &[Node], gate: &Node, input: &Node) -> Course {
    let (gate_x, gate_y) = gate.centre;
    let (input_x, input_y) = input.centre;
    let foot = gate_y + gate.half.height;
    // It starts a little way up the symbol, so as to meet a hollow base too.
    let start = (gate_x, foot - gate::HOLLOW);

    let end = input_y - input.half.height;
    let level = foot.max(end - FORK_RISE);
    let drop_is_clear = (1..DROP_STEPS).all(|step| {
        let y = level + (end - level) * f64::from(step) / f64::from(DROP_STEPS);
        nodes.iter().all(|node| node.reach((input_x, y), 0.0) > 1.0)
    });
    if drop_is_clear {
        vec![start, (gate_x, level), (input_x, level), (input_x, end)]
    } else {
        vec![start, (gate_x, level), (input_x, end)]
    }
}

/// A cubic Bézier curve.
fn cubic(points: [Point; 4]) -> Course {
    let point = |step: usize| {
        let (t, s) = (
            step as f64 / PIECES as f64,
            1.0 - step as f64 / PIECES as f64,
        );
        let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        let weighted = points.iter().zip(weights);
        weighted.fold((0.0, 0.0), |(x, y), ((own_x, own_y), weight)| {
            (x + weight * own_x, y + weight * own_y)
        })
    };
    (0..=PIECES).map(point).collect()
}

/// It leaves and arrives so many degrees to the left of the straight line.
fn bent((ax, ay): Point, (bx, by): Point, leaving: f64, arriving: f64) -> Course {
    // With these arms, equal angles give nearly an arc of a circle.
    let arm = |degrees: f64| {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        let length = 2.0 / (3.0 * (1.0 + cos));
        (length * cos, length * sin)
    };
    let (dx, dy) = (bx - ax, by - ay);
    let ((along, left), (back, left_at_end)) = (arm(leaving), arm(arriving));
    cubic([
        (ax, ay),
        (ax + along * dx + left * dy, ay + along * dy - left * dx),
        (
            bx - back * dx + left_at_end * dy,
            by - back * dy - left_at_end * dx,
        ),
        (bx, by),
    ])
}

fn self_loop(node: &Node, direction: f64, reach: f64) -> Course {
    let (x, y) = node.centre;
    let control = |degrees: f64| {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        (
            x + sin * (1.4 * node.half.width + reach),
            y - cos * (1.4 * node.half.height + reach),
        )
    };
    cubic([
        node.centre,
        control(direction - LOOP_OPENING),
        control(direction + LOOP_OPENING),
        node.centre,
    ])
}

/// The course reversed, without its start inside `node`.
fn trimmed(course: &[Point], node: &Node) -> Course {
    let first_outside = course
        .iter()
        .position(|point| node.reach(*point, 0.0) > 1.0)
        .unwrap_or(1)
        .max(1);
    let (inner_x, inner_y) = course[first_outside - 1];
    let (outer_x, outer_y) = course[first_outside];
    let between = |step: u32| {
        let share = f64::from(step) / f64::from(TRIM_STEPS);
        (
            inner_x + share * (outer_x - inner_x),
            inner_y + share * (outer_y - inner_y),
        )
    };
    let crossing = (0..=TRIM_STEPS)
        .map(between)
        .find(|point| node.reach(*point, 0.0) >= 1.0);
    course[first_outside..]
        .iter()
        .rev()
        .copied()
        .chain(crossing)
        .collect()
}
