//! State graphs, trees, block diagrams and nets. A row with no `to` describes a node; any other row is an edge.

use super::axis::extent;
use super::canvas::{Anchor, BLACK, Canvas, Font, Pen, Point, WHITE, corners};
use super::legend::{Entry, Legend};
use super::selection::Facet;
use super::{Drawing, layout, style};
use crate::error::Result;
use plotters::style::RGBColor;

const MAX_NODES: usize = 250;
const OUTLINE: Pen = Pen::solid(BLACK, 1.0);
const SHADED: RGBColor = RGBColor(0xf6, 0xcf, 0xb0);
const TINTED: RGBColor = RGBColor(0xe4, 0xf1, 0xfa);
/// The height of a gate's symbol under its box.
const GATE: f64 = 26.0;
const SAMPLES: usize = 32;

#[derive(Default)]
struct Node {
    id: String,
    lines: Vec<String>,
    style: String,
    layer: Option<usize>,
    centre: Point,
    /// Half the width and half the height.
    half: Point,
}

struct Edge {
    ends: (usize, usize),
    label: String,
    style: String,
}

impl Node {
    fn gate(&self) -> Option<&str> {
        self.style.strip_prefix("gate ")
    }

    fn is_round(&self) -> bool {
        matches!(
            self.style.as_str(),
            "" | "state" | "failed" | "goal" | "place"
        )
    }

    fn measure(&mut self) {
        let text = (
            Font::BODY.widest(&self.lines) / 2.0,
            6.5 * self.lines.len() as f64,
        );
        self.half = match self.style.as_str() {
            "point" => (3.0, 3.0),
            _ if self.is_round() => (
                (1.15 * text.0 + 8.0).max(17.0),
                (1.15 * text.1 + 6.0).max(17.0),
            ),
            _ => (
                (text.0 + 8.0).max(17.0),
                text.1 + 6.0 + self.gate().map_or(0.0, |_| GATE / 2.0),
            ),
        };
    }

    /// Below 1 inside the node's outline, widened by `margin`.
    fn reach(&self, (x, y): Point, margin: f64) -> f64 {
        let (dx, dy) = (
            (x - self.centre.0) / (self.half.0 + margin),
            (y - self.centre.1) / (self.half.1 + margin),
        );
        if self.is_round() {
            (dx * dx + dy * dy).sqrt()
        } else {
            dx.abs().max(dy.abs())
        }
    }

    fn draw(&self, canvas: &mut Canvas) {
        let ((x, y), (width, height)) = (self.centre, self.half);
        let bottom = y + height - self.gate().map_or(0.0, |_| GATE);
        let inside = match self.style.as_str() {
            "failed" | "goal" => SHADED,
            "point" | "instant" => BLACK,
            "event" | "block" | "timed" => TINTED,
            _ => WHITE,
        };
        if self.is_round() || self.style == "point" {
            canvas.shape(&arc(self.centre, self.half, 1.0), inside, OUTLINE);
        } else {
            canvas.shape(
                &corners((x - width, y - height), (x + width, bottom)),
                inside,
                OUTLINE,
            );
        }
        if inside == SHADED {
            canvas.shape(
                &arc(self.centre, (width - 2.5, height - 2.5), 1.0),
                inside,
                Pen::solid(BLACK, 0.6),
            );
        }
        let font = Font {
            colour: if inside == BLACK { WHITE } else { BLACK },
            ..Font::BODY
        };
        for (index, line) in self
            .lines
            .iter()
            .enumerate()
            .filter(|_| self.style != "point")
        {
            let offset = 13.0 * (index as f64 - (self.lines.len() - 1) as f64 / 2.0);
            canvas.text(
                (x, (y - height + bottom) / 2.0 + offset),
                line,
                font,
                Anchor::Middle,
            );
        }
        if let Some(gate) = self.gate() {
            // The symbols of IEC 61025: a flat base for AND, a hollow one for OR. The name inside tells the rest apart.
            let base = bottom + GATE;
            canvas.line(&[(x, bottom), (x, base)], OUTLINE);
            let mut outline = arc((x, base), (15.0, GATE - 4.0), 0.5);
            if !["and", "sand", "not"].contains(&gate) {
                outline.extend(arc((x, base), (15.0, 4.0), 0.5).into_iter().rev());
            }
            canvas.shape(&outline, WHITE, OUTLINE);
            canvas.text(
                (x, base - 9.5),
                &gate.to_uppercase(),
                Font {
                    size: 7.5,
                    ..Font::SMALL
                },
                Anchor::Middle,
            );
        }
    }
}

/// So many `turns` of an ellipse, from its right end over the top.
fn arc((x, y): Point, (width, height): Point, turns: f64) -> Vec<Point> {
    let point = |step: i32| {
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * turns * f64::from(step) / 48.0);
        (x + width * cos, y - height * sin)
    };
    (0..=48).map(point).collect()
}

fn read(facet: &Facet) -> Result<(Vec<Node>, Vec<Edge>)> {
    let columns = ["from", "to", "label", "style"].map(|name| facet.column(name).unwrap_or(0));
    let (mut nodes, mut edges) = (Vec::<Node>::new(), Vec::new());
    let numerals = facet.numerals(&columns, 4);
    for row in facet.rows() {
        let [from, to, label, style] = columns.map(|column| {
            row[column]
                .as_str()
                .map_or_else(|| numerals.text(&row[column]), str::to_owned)
        });
        let mut find = |id: String| {
            nodes
                .iter()
                .position(|node| node.id == id)
                .unwrap_or_else(|| {
                    nodes.push(Node {
                        lines: vec![id.clone()],
                        id,
                        ..Node::default()
                    });
                    nodes.len() - 1
                })
        };
        let from = find(from);
        if to.is_empty() {
            let layer = facet
                .number(row, facet.column("layer")?)?
                .map(|layer| layer.min(1000.0) as usize);
            (nodes[from].lines, nodes[from].style, nodes[from].layer) =
                (label.split('\n').map(str::to_owned).collect(), style, layer);
        } else {
            edges.push(Edge {
                ends: (from, find(to)),
                label,
                style,
            });
        }
        if nodes.len() > MAX_NODES {
            return Err(invalid!("a graph is limited to {MAX_NODES} nodes"));
        }
    }
    Ok((nodes, edges))
}

fn place(nodes: &mut [Node], edges: &[Edge], downward: bool) {
    let pairs: Vec<_> = edges.iter().map(|edge| edge.ends).collect();
    let given: Option<Vec<_>> = nodes.iter().map(|node| node.layer).collect();
    let layers = given.unwrap_or_else(|| layout::breadth_first_layers(nodes.len(), &pairs));
    nodes.iter_mut().for_each(Node::measure);
    let turned = |(x, y): Point| if downward { (y, x) } else { (x, y) };
    let widest_label = Font::SMALL.widest(edges.iter().map(|edge| &edge.label));
    let plain = edges
        .iter()
        .all(|edge| matches!(edge.style.as_str(), "branch" | "wire"));
    let (between_layers, between_nodes) = match (plain, downward) {
        (true, _) => (30.0, 12.0),
        (false, true) => (52.0, 24.0 + widest_label),
        (false, false) => (56.0 + widest_label, 40.0),
    };
    let room: Vec<_> = nodes
        .iter()
        .map(|node| 2.0 * turned(node.half).1 + between_nodes)
        .collect();
    let positions = layout::positions(&layers, &room, &pairs);
    let mut start = 0.0;
    for layer in 0..=layers.iter().copied().max().unwrap_or(0) {
        let members = || (0..layers.len()).filter(|&node| layers[node] == layer);
        let Some(half) = members()
            .map(|node| turned(nodes[node].half).0)
            .reduce(f64::max)
        else {
            continue;
        };
        for node in members() {
            // A tree's boxes hang from one line; other nodes are centred on it.
            let depth = start
                + if plain && downward {
                    nodes[node].half.1
                } else {
                    half
                };
            nodes[node].centre = turned((depth, positions[node]));
        }
        start += 2.0 * half + between_layers;
    }
}

/// The edge's course from outline to outline. It bends as little as it can while it avoids the other nodes, and
/// the `twins` that already join the same two.
fn route(nodes: &[Node], edge: &Edge, twins: &[&Vec<Point>], has_reverse: bool) -> Vec<Point> {
    let (from, to) = (&nodes[edge.ends.0], &nodes[edge.ends.1]);
    let (a, b) = (from.centre, to.centre);
    let course: Vec<Point> = match edge.style.as_str() {
        "branch" => {
            let (top, level) = (a.1 + from.half.1 - 4.0, a.1 + from.half.1 + 14.0);
            let sole = nodes.iter().all(|other| {
                (1..20).all(|i| {
                    other.reach(
                        (b.0, level + (b.1 - to.half.1 - level) * f64::from(i) / 20.0),
                        0.0,
                    ) > 1.0
                })
            });
            return if sole {
                vec![
                    (a.0, top),
                    (a.0, level),
                    (b.0, level),
                    (b.0, b.1 - to.half.1),
                ]
            } else {
                vec![(a.0, top), (a.0, level), (b.0, b.1 - to.half.1)]
            };
        }
        "wire" if from.style == "point" && b.0 > a.0 => return vec![a, (a.0, b.1), b],
        "wire" if to.style == "point" && b.0 > a.0 => return vec![a, (b.0, a.1), b],
        _ if edge.ends.0 == edge.ends.1 => {
            let (side, size) = (
                if twins.len().is_multiple_of(2) {
                    -1.0
                } else {
                    1.0
                },
                11.0 + 7.0 * (twins.len() / 2) as f64,
            );
            let point = |step: usize| {
                let (sin, cos) = libm::sincos(std::f64::consts::TAU * step as f64 / SAMPLES as f64);
                (
                    a.0 - size * sin,
                    a.1 + side * (from.half.1 + 0.45 * size - size * cos),
                )
            };
            (0..=SAMPLES).map(point).collect()
        }
        _ => {
            let length = libm::hypot(b.0 - a.0, b.1 - a.1).max(1.0);
            let curve = |bend: f64| -> Vec<Point> {
                let control = (
                    (a.0 + b.0) / 2.0 + bend * (b.1 - a.1) / length,
                    (a.1 + b.1) / 2.0 - bend * (b.0 - a.0) / length,
                );
                let mix = |t: f64, a: f64, control: f64, b: f64| {
                    (1.0 - t) * (1.0 - t) * a + 2.0 * t * (1.0 - t) * control + t * t * b
                };
                (0..=SAMPLES)
                    .map(|step| step as f64 / SAMPLES as f64)
                    .map(|t| (mix(t, a.0, control.0, b.0), mix(t, a.1, control.1, b.1)))
                    .collect()
            };
            let others = || {
                nodes
                    .iter()
                    .filter(|node| node.id != from.id && node.id != to.id)
            };
            let collisions = |bend: &f64| {
                let course = curve(*bend);
                let (x, y) = course[SAMPLES / 2];
                let crowds = |twin: &&Vec<Point>| {
                    twin.iter()
                        .any(|point| libm::hypot(point.0 - x, point.1 - y) < 20.0)
                };
                let on_nodes = course
                    .iter()
                    .filter(|point| others().any(|node| node.reach(**point, 9.0) < 1.0));
                on_nodes.count() + SAMPLES * usize::from(twins.iter().any(crowds))
            };
            let least = 26.0 * f64::from(has_reverse);
            let bends = (0..10)
                .map(|step| least + 24.0 * f64::from(step))
                .flat_map(|bend| [bend, if least > 0.0 { bend } else { -bend }]);
            curve(bends.min_by_key(collisions).unwrap_or(0.0))
        }
    };
    trimmed(&trimmed(&course, from), to)
}

/// The course reversed, without its start inside `node`.
fn trimmed(course: &[Point], node: &Node) -> Vec<Point> {
    let first = course
        .iter()
        .position(|point| node.reach(*point, 0.0) > 1.0)
        .unwrap_or(1)
        .max(1);
    let (inner, outer) = (course[first - 1], course[first]);
    let between = |share: f64| {
        (
            inner.0 + share * (outer.0 - inner.0),
            inner.1 + share * (outer.1 - inner.1),
        )
    };
    let edge = (0..=16)
        .map(|step| between(f64::from(step) / 16.0))
        .find(|point| node.reach(*point, 0.0) >= 1.0);
    course[first..].iter().rev().copied().chain(edge).collect()
}

fn arrowhead(canvas: &mut Canvas, course: &[Point], colour: RGBColor) {
    let tip = course[course.len() - 1];
    let distance = |point: &Point| libm::hypot(tip.0 - point.0, tip.1 - point.1);
    let tail = course
        .iter()
        .rev()
        .find(|point| distance(point) >= 5.0)
        .unwrap_or(&course[0]);
    let (dx, dy) = (
        (tip.0 - tail.0) / distance(tail).max(0.1),
        (tip.1 - tail.1) / distance(tail).max(0.1),
    );
    canvas.fill(
        &[
            tip,
            (tip.0 - 8.0 * dx + 3.2 * dy, tip.1 - 8.0 * dy - 3.2 * dx),
            (tip.0 - 8.0 * dx - 3.2 * dy, tip.1 - 8.0 * dy + 3.2 * dx),
        ],
        colour,
        1.0,
    );
}

pub fn draw(facet: &Facet) -> Result<Drawing> {
    let (mut nodes, edges) = read(facet)?;
    let downward = facet
        .panel
        .downward
        .unwrap_or(nodes.iter().any(|node| node.gate().is_some()));
    place(&mut nodes, &edges, downward);
    let (mut canvas, mut labels, mut legend) =
        (Canvas::default(), Canvas::default(), Legend::default());
    let mut bounds: Vec<Point> = nodes
        .iter()
        .flat_map(|node| {
            [-1.0, 1.0].map(|side| {
                (
                    node.centre.0 + side * node.half.0,
                    node.centre.1 + side * node.half.1,
                )
            })
        })
        .collect();
    let mut courses = Vec::new();
    for edge in &edges {
        let twins: Vec<_> = edges
            .iter()
            .zip(&courses)
            .filter(|(other, _)| other.ends == edge.ends)
            .map(|(_, course)| course)
            .collect();
        courses.push(route(
            &nodes,
            edge,
            &twins,
            edges
                .iter()
                .any(|other| other.ends == (edge.ends.1, edge.ends.0)),
        ));
    }
    let mut taken: Vec<(Point, f64)> = Vec::new();
    for (index, (edge, course)) in edges.iter().zip(&courses).enumerate() {
        // A style of the form `dashed: rejuvenation` also names the edge in the legend.
        let (look, name) = edge.style.split_once(": ").unwrap_or((&edge.style, ""));
        let pen = match look {
            "dashed" => Pen {
                width: 1.1,
                dashes: &[4, 3],
                ..style::pen(0, 0)
            },
            "bold" => Pen {
                width: 1.8,
                ..style::pen(1, 0)
            },
            _ => OUTLINE,
        };
        legend.add(Entry {
            name: name.to_owned(),
            pen: Some(pen),
            ..Entry::default()
        });
        canvas.line(course, pen);
        if !["branch", "wire", "link"].contains(&look) {
            arrowhead(&mut canvas, course, pen.colour);
        }
        bounds.extend(course);
        if !edge.label.is_empty() {
            let half = Font::SMALL.width(&edge.label) / 2.0 + 2.0;
            let crowding = |at: &Point| {
                let covers = |point: &Point, room: Point| {
                    (point.0 - at.0).abs() < half + room.0 && (point.1 - at.1).abs() < 7.0 + room.1
                };
                let others = courses
                    .iter()
                    .enumerate()
                    .filter(|(other, _)| *other != index)
                    .flat_map(|(_, course)| course);
                others.filter(|point| covers(point, (0.0, 0.0))).count()
                    + 9 * taken
                        .iter()
                        .filter(|(other, width)| covers(other, (*width, 7.0)))
                        .count()
                    + 9 * nodes
                        .iter()
                        .filter(|node| covers(&node.centre, node.half))
                        .count()
            };
            let spots = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2]
                .map(|share| course[((course.len() - 1) as f64 * share).round() as usize]);
            let mut at = spots.into_iter().min_by_key(crowding).unwrap_or(spots[0]);
            if edge.ends.0 == edge.ends.1 {
                at = (
                    spots[0].0,
                    spots[0].1 + 8.0 * (spots[0].1 - nodes[edge.ends.0].centre.1).signum(),
                );
            }
            let area = corners((at.0 - half, at.1 - 6.0), (at.0 + half, at.1 + 6.0));
            labels.fill(&area, WHITE, 1.0);
            labels.text(
                at,
                &edge.label,
                Font {
                    colour: pen.colour,
                    ..Font::SMALL
                },
                Anchor::Middle,
            );
            bounds.extend(area);
            taken.push((at, half));
        }
    }
    nodes.iter().for_each(|node| node.draw(&mut canvas));
    canvas.place(&labels, (0.0, 0.0));
    let ((left, right), (top, bottom)) = extent(bounds.iter().map(|point| point.0))
        .zip(extent(bounds.iter().map(|point| point.1)))
        .unwrap_or_default();
    let mut moved = Canvas::default();
    moved.place(&canvas, (4.0 - left, 4.0 - top));
    Ok(Drawing {
        canvas: moved,
        width: right - left + 8.0,
        height: bottom - top + 8.0,
        legend,
    })
}
