//! State graphs, trees, block diagrams and nets. A row with no `to` describes a node; any other row
//! is an edge.
//!
//! The nodes are placed first, then the edges are routed between them, and last the edges' labels
//! are placed. No step goes back on an earlier one.

mod edge;
mod label;
mod layout;
mod node;
mod route;

use super::Drawing;
use super::canvas::{Canvas, Font, Point};
use super::facet::Facet;
use super::legend::Legend;
use super::scale::extent;
use super::spec::Direction;
use crate::error::Result;
use edge::{Edge, Routing};
use layout::Link;
use node::{Look, Node};

const MAX_NODES: usize = 250;
/// The layout visits every layer up to the deepest, even the empty ones.
const MAX_LAYER: f64 = 1000.0;
const MARGIN: f64 = 4.0;

/// The number of the node with this `id`. A new one is a state that shows its id.
fn node_number(nodes: &mut Vec<Node>, id: String) -> usize {
    if let Some(number) = nodes.iter().position(|node| node.id == id) {
        return number;
    }
    nodes.push(Node {
        lines: vec![id.clone()],
        id,
        ..Node::default()
    });
    nodes.len() - 1
}

fn read(facet: &Facet) -> Result<(Vec<Node>, Vec<Edge>)> {
    let columns = ["from", "to", "label", "style"].map(|name| facet.column(name).unwrap_or(0));
    let numerals = facet.numerals(&columns);
    let mut nodes: Vec<Node> = Vec::new();
    let mut edges = Vec::new();
    for row in facet.rows() {
        let [from, to, label, style] = columns.map(|column| {
            row[column]
                .as_str()
                .map_or_else(|| numerals.text(&row[column]), str::to_owned)
        });
        let from = node_number(&mut nodes, from);
        if to.is_empty() {
            let layer = facet.number(row, facet.column("layer")?)?;
            let node = &mut nodes[from];
            node.lines = label.split('\n').map(str::to_owned).collect();
            node.look = Look::named(&style);
            node.layer = layer.map(|layer| layer.min(MAX_LAYER) as usize);
        } else {
            let to = node_number(&mut nodes, to);
            edges.push(Edge::new(Link { from, to }, label, &style));
        }
        if nodes.len() > MAX_NODES {
            return Err(invalid!("a graph is limited to {MAX_NODES} nodes"));
        }
    }
    Ok((nodes, edges))
}

/// Half a node's size in the direction that the graph grows.
fn half_depth(node: &Node, direction: Direction) -> f64 {
    match direction {
        Direction::Right => node.half.width,
        Direction::Down => node.half.height,
    }
}

/// Half a node's size along its layer.
fn half_breadth(node: &Node, direction: Direction) -> f64 {
    match direction {
        Direction::Right => node.half.height,
        Direction::Down => node.half.width,
    }
}

/// Gives each node its size and its centre. The table's layers count only if every node has one.
fn place(nodes: &mut [Node], edges: &[Edge], direction: Direction) {
    let links: Vec<_> = edges.iter().map(|edge| edge.link).collect();
    let given: Option<Vec<_>> = nodes.iter().map(|node| node.layer).collect();
    let layers = given.unwrap_or_else(|| layout::breadth_first_layers(nodes.len(), &links));
    nodes.iter_mut().for_each(Node::measure);

    // Curved edges need room to bend, and room from left to right for their labels.
    let right_angled = edges.iter().all(|edge| edge.routing != Routing::Curved);
    let widest_label = Font::SMALL.widest(edges.iter().map(|edge| &edge.label));
    let (between_layers, between_nodes) = match direction {
        _ if right_angled => (30.0, 12.0),
        Direction::Down => (52.0, 24.0 + widest_label),
        Direction::Right => (56.0 + widest_label, 40.0),
    };
    let room: Vec<f64> = nodes
        .iter()
        .map(|node| 2.0 * half_breadth(node, direction) + between_nodes)
        .collect();
    let positions = layout::positions(&layers, &room, &links);

    let mut start = 0.0;
    for layer in 0..=layers.iter().copied().max().unwrap_or(0) {
        let members = || (0..layers.len()).filter(|&node| layers[node] == layer);
        let halves = members().map(|node| half_depth(&nodes[node], direction));
        let Some(half_layer) = halves.reduce(f64::max) else {
            continue;
        };
        for node in members() {
            let along = positions[node];
            // A tree's boxes hang from one line; other nodes are centred on it.
            nodes[node].centre = match direction {
                Direction::Down if right_angled => (along, start + nodes[node].half.height),
                Direction::Down => (along, start + half_layer),
                Direction::Right => (start + half_layer, along),
            };
        }
        start += 2.0 * half_layer + between_layers;
    }
}

pub fn draw(facet: &Facet) -> Result<Drawing> {
    let (mut nodes, edges) = read(facet)?;
    let direction = match facet.panel.direction {
        Some(direction) => direction,
        None if nodes.iter().any(Node::is_gate) => Direction::Down,
        None => Direction::Right,
    };
    place(&mut nodes, &edges, direction);
    let courses = route::courses(&nodes, &edges);
    let labels = label::labels(&nodes, &edges, &courses);

    let mut canvas = Canvas::default();
    let mut legend = Legend::default();
    for (edge, course) in edges.iter().zip(&courses) {
        legend.add(edge.legend_entry());
        edge.draw(&mut canvas, course);
    }
    for node in &nodes {
        node.draw(&mut canvas);
    }
    let mut label_canvas = Canvas::default();
    for label in &labels {
        label.draw(&mut label_canvas);
    }
    canvas.place(&label_canvas, (0.0, 0.0));

    let mut points: Vec<Point> = nodes.iter().flat_map(Node::bounds).collect();
    points.extend(courses.iter().flatten());
    points.extend(labels.iter().flat_map(|label| label.patch()));
    let across = extent(points.iter().map(|&(x, _)| x));
    let down = extent(points.iter().map(|&(_, y)| y));
    let ((left, right), (top, bottom)) = across.zip(down).unwrap_or_default();
    let mut moved = Canvas::default();
    moved.place(&canvas, (MARGIN - left, MARGIN - top));
    Ok(Drawing {
        canvas: moved,
        width: right - left + 2.0 * MARGIN,
        height: bottom - top + 2.0 * MARGIN,
        legend,
    })
}
