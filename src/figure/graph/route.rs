//! The course of each edge, once the nodes are placed.
//!
//! Edges are routed one at a time, and none is moved again. They avoid nodes, and their twins: the
//! earlier edges with the same start and end. They take no notice of other edges, and in a dense
//! graph even the best course that is tried may cross a node.

use super::edge::{Edge, Routing, distance};
use super::layout::Link;
use super::node::{GATE_HOLLOW, Look, Node};
use crate::figure::canvas::Point;
use std::f64::consts::TAU;

/// A curve is drawn as so many straight pieces.
const PIECES: usize = 32;
/// How far under a gate its branches fork.
const FORK_DROP: f64 = 14.0;
/// The way down to a gate's input is cut into so many steps, to look for nodes on it.
const DROP_STEPS: u32 = 20;
/// The radius of a node's first loop on each side, and what each further one adds.
const LOOP_RADIUS: f64 = 11.0;
const LOOP_GROWTH: f64 = 7.0;
/// A loop's centre lies this share of its radius outside the node.
const LOOP_LIFT: f64 = 0.45;
/// So many bends are tried, each a step wider than the last.
const BENDS: u32 = 10;
const BEND_STEP: f64 = 24.0;
/// The least bend of two edges that run opposite ways, which parts them.
const TWO_WAY_BEND: f64 = 26.0;
/// How far a curve tries to keep from other nodes, and its middle from a twin.
const NODE_CLEARANCE: f64 = 9.0;
const TWIN_CLEARANCE: f64 = 20.0;
/// The piece that crosses an outline is cut into so many steps, to find the crossing.
const TRIM_STEPS: u32 = 16;

pub type Course = Vec<Point>;

/// A course for each edge, in their order.
pub fn courses(nodes: &[Node], edges: &[Edge]) -> Vec<Course> {
    let mut courses: Vec<Course> = Vec::new();
    for edge in edges {
        let twins: Vec<&Course> = edges
            .iter()
            .zip(&courses)
            .filter(|(other, _)| other.link == edge.link)
            .map(|(_, course)| course)
            .collect();
        let reverse = Link {
            from: edge.link.to,
            to: edge.link.from,
        };
        let has_reverse = edges.iter().any(|other| other.link == reverse);
        let course = route(nodes, edge, &twins, has_reverse);
        courses.push(course);
    }
    courses
}

fn route(nodes: &[Node], edge: &Edge, twins: &[&Course], has_reverse: bool) -> Course {
    let (from, to) = (&nodes[edge.link.from], &nodes[edge.link.to]);
    if edge.routing == Routing::Branch {
        return branch(nodes, from, to);
    }
    if edge.routing == Routing::Wire
        && let Some(corner) = wire_corner(from, to)
    {
        // The nodes are drawn over its ends.
        return vec![from.centre, corner, to.centre];
    }
    let course = if edge.is_loop() {
        self_loop(from, twins.len())
    } else {
        least_bent(nodes, from, to, twins, has_reverse)
    };
    trimmed(&trimmed(&course, from), to)
}

/// Down from the gate, sideways, and down again to the input. If a node is in the way of that last
/// drop, the branch slants from the fork straight to the input.
fn branch(nodes: &[Node], gate: &Node, input: &Node) -> Course {
    let (gate_x, gate_y) = gate.centre;
    let (input_x, input_y) = input.centre;
    let foot = gate_y + gate.half.height;
    // It starts a little way up the symbol, so as to meet a hollow base too.
    let start = (gate_x, foot - GATE_HOLLOW);
    let level = foot + FORK_DROP;
    let end = input_y - input.half.height;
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

/// A wire that runs to the right turns above or below its junction. Any other has no corner.
fn wire_corner(from: &Node, to: &Node) -> Option<Point> {
    let (from_x, from_y) = from.centre;
    let (to_x, to_y) = to.centre;
    let rightward = to_x > from_x;
    if rightward && from.look == Look::Junction {
        Some((from_x, to_y))
    } else if rightward && to.look == Look::Junction {
        Some((to_x, from_y))
    } else {
        None
    }
}

/// A circle that starts inside the node. Loops go above and below it in turn, and grow.
fn self_loop(node: &Node, earlier_loops: usize) -> Course {
    let (x, y) = node.centre;
    let side = if earlier_loops.is_multiple_of(2) {
        -1.0
    } else {
        1.0
    };
    let radius = LOOP_RADIUS + LOOP_GROWTH * (earlier_loops / 2) as f64;
    let point = |step: usize| {
        let (sin, cos) = libm::sincos(TAU * step as f64 / PIECES as f64);
        let outward = node.half.height + LOOP_LIFT * radius - radius * cos;
        (x - radius * sin, y + side * outward)
    };
    (0..=PIECES).map(point).collect()
}

/// A quadratic Bézier curve whose control point lies `bend` to the left of the straight line's
/// middle. The curve itself strays half as far.
fn bent((ax, ay): Point, (bx, by): Point, bend: f64) -> Course {
    let length = libm::hypot(bx - ax, by - ay).max(1.0);
    let control_x = (ax + bx) / 2.0 + bend * (by - ay) / length;
    let control_y = (ay + by) / 2.0 - bend * (bx - ax) / length;
    let point = |step: usize| {
        let t = step as f64 / PIECES as f64;
        let mix = |a: f64, control: f64, b: f64| {
            (1.0 - t) * (1.0 - t) * a + 2.0 * t * (1.0 - t) * control + t * t * b
        };
        (mix(ax, control_x, bx), mix(ay, control_y, by))
    };
    (0..=PIECES).map(point).collect()
}

/// Of the curves with the fewest points on other nodes, the one that bends least. Crowding a twin
/// counts as much as lying on nodes all the way.
fn least_bent(
    nodes: &[Node],
    from: &Node,
    to: &Node,
    twins: &[&Course],
    has_reverse: bool,
) -> Course {
    let others: Vec<&Node> = nodes
        .iter()
        .filter(|node| node.id != from.id && node.id != to.id)
        .collect();
    let is_on_node = |point: Point| {
        others
            .iter()
            .any(|node| node.reach(point, NODE_CLEARANCE) < 1.0)
    };
    let collisions = |bend: &f64| {
        let course = bent(from.centre, to.centre, *bend);
        let middle = course[PIECES / 2];
        let crowds_twin = twins.iter().any(|twin| {
            twin.iter()
                .any(|&point| distance(point, middle) < TWIN_CLEARANCE)
        });
        let on_nodes = course.iter().filter(|&&point| is_on_node(point)).count();
        if crowds_twin {
            on_nodes + PIECES
        } else {
            on_nodes
        }
    };
    let least = if has_reverse { TWO_WAY_BEND } else { 0.0 };
    let mut bends: Vec<f64> = Vec::new();
    for step in 0..BENDS {
        let bend = least + BEND_STEP * f64::from(step);
        bends.push(bend);
        // Edges that run opposite ways each keep to their own left.
        if !has_reverse {
            bends.push(-bend);
        }
    }
    let best = bends.into_iter().min_by_key(collisions).unwrap_or(0.0);
    bent(from.centre, to.centre, best)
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
