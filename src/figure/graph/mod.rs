//! State graphs, trees, block diagrams and nets. A row with no `to` describes a node; any other row
//! is an edge.
//!
//! The nodes are placed first, then the edges are routed between them, and last the texts beside
//! them are placed. If the graph is then too wide, or a text has no room, all is tried again with
//! other gaps.

mod edge;
mod event_tree;
mod gate;
mod label;
mod layout;
mod node;
mod route;

use crate::error::{Result, abridged};
use crate::figure::canvas::{Anchor, Canvas};
use crate::figure::facet::Facet;
use crate::figure::legend::Legend;
use crate::figure::plane::{Point, Size};
use crate::figure::room::{Drawing, Room};
use crate::figure::scale::extent;
use crate::figure::spec::Direction;
use crate::figure::text::{self, Block, Font};
use edge::{Edge, Routing};
use gate::Foot;
use label::{Owner, Placer};
use layout::Link;
use node::{Look, Node};

const MAX_NODES: usize = 250;
/// The layout visits every layer up to the deepest, even the empty ones.
const MAX_LAYER: f64 = 1000.0;
const MARGIN: f64 = 2.0;
/// Two layers move so much further apart for each of many edges between them.
const ROOM_FOR_AN_EDGE: f64 = 4.0;
/// A graph with more edges is laid out only once.
const MOST_EDGES_RETRIED: usize = 150;
/// Where a graph must be narrow, texts are broken at this width.
const NARROW_TEXT: f64 = 56.0;

/// Factors on the usual gaps between layers and within them, and whether texts are broken.
#[derive(Clone, Copy)]
struct Gaps {
    between: f64,
    within: f64,
    is_narrow: bool,
}

const fn gaps(between: f64, within: f64, is_narrow: bool) -> Gaps {
    Gaps {
        between,
        within,
        is_narrow,
    }
}

/// In the order in which they are tried.
const GAPS: [Gaps; 13] = [
    gaps(1.0, 1.0, false),
    gaps(1.0, 1.5, false),
    gaps(1.8, 1.3, false),
    gaps(1.0, 1.0, true),
    gaps(1.0, 1.6, true),
    gaps(1.4, 2.2, true),
    gaps(0.75, 1.0, false),
    gaps(0.75, 1.6, true),
    gaps(0.5, 1.0, true),
    gaps(0.5, 2.2, true),
    gaps(1.0, 0.5, true),
    gaps(1.6, 0.7, false),
    gaps(2.0, 3.0, true),
];

/// The number of the node with this `id`, which is added if it is new.
fn node_number(nodes: &mut Vec<Node>, id: String) -> usize {
    nodes
        .iter()
        .position(|node| node.id == id)
        .unwrap_or_else(|| {
            nodes.push(Node::new(id));
            nodes.len() - 1
        })
}

struct Graph {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    font: Font,
}

impl Graph {
    fn read(facet: &Facet, font: Font) -> Result<Self> {
        let columns = ["from", "to", "label", "style"].map(|name| facet.column(name).unwrap_or(0));
        let numerals = facet.numerals(&columns);
        let mut nodes: Vec<Node> = Vec::new();
        let mut edges = Vec::new();
        for row in facet.rows() {
            let [from, to, label, style] = columns.map(|column| {
                row[column]
                    .as_str()
                    .map_or_else(|| numerals.text(&row[column]), text::of_cell)
            });
            let lines = label.split('\n').map(|line| facet.panel.name(line));
            let label = lines.collect::<Vec<_>>().join("\n");
            let from = node_number(&mut nodes, from);
            if to.is_empty() {
                let layer = facet.number(row, facet.column("layer")?)?;
                nodes[from].describe(&label, &style);
                nodes[from].layer = layer.map(|layer| layer.min(MAX_LAYER) as usize);
            } else {
                let to = node_number(&mut nodes, to);
                edges.push(Edge::new(Link { from, to }, label, &style));
            }
            if nodes.len() > MAX_NODES {
                return Err(invalid!("a graph is limited to {MAX_NODES} nodes"));
            }
        }
        // Basic events look alike: all have their names within their circles, or all in boxes above.
        if nodes
            .iter()
            .any(|node| node.look == Look::Event && !node.has_short_name(font))
        {
            let events = nodes.iter_mut().filter(|node| node.look == Look::Event);
            events.for_each(|node| node.look = Look::Over(Foot::Basic));
        }
        Ok(Self { nodes, edges, font })
    }

    /// Gives each node its centre. The table's layers count only if every node has one.
    fn place(&mut self, labels: &[Block], direction: Direction, gaps: Gaps) {
        let Self { nodes, edges, .. } = self;
        let links: Vec<_> = edges.iter().map(|edge| edge.link).collect();
        let given: Option<Vec<_>> = nodes.iter().map(|node| node.layer).collect();
        let layers = given.unwrap_or_else(|| layout::breadth_first_layers(nodes.len(), &links));
        // A size as its depth, which lies the way that the graph grows, and its breadth.
        let turned = |width: f64, height: f64| match direction {
            Direction::Right => (width, height),
            Direction::Down => (height, width),
        };
        let extents = |node: &Node| {
            let (depth, breadth) = turned(2.0 * node.half.width, 2.0 * node.half.height);
            let (deep, broad) = node
                .caption()
                .map_or((0.0, 0.0), |text| turned(text.width, text.height));
            (depth.max(0.6 * deep), breadth + broad)
        };
        // Curved edges need room to bend, and room for their labels.
        let is_right_angled = edges.iter().all(|edge| edge.routing != Routing::Curved);
        let label_extents = || labels.iter().map(|text| turned(text.width, text.height));
        let broadest_label = label_extents()
            .map(|(_, breadth)| breadth)
            .fold(0.0, f64::max);
        let (between, within) = if is_right_angled {
            (22.0, 10.0)
        } else {
            (
                if direction == Direction::Down {
                    34.0
                } else {
                    42.0
                },
                24.0 + broadest_label.max((2.0 * broadest_label).min(30.0)),
            )
        };
        let room: Vec<f64> = nodes
            .iter()
            .map(|node| extents(node).1 + gaps.within * within)
            .collect();
        let is_tree = nodes.iter().any(Node::is_gate);
        let mut positions = layout::positions(&layers, &room, &links, is_tree);
        layout::centre_joins(&mut positions, &layers, &links, |node| {
            nodes[node].look == Look::Junction
        });

        let mut centres = vec![(0.0, 0.0); nodes.len()];
        let mut start = 0.0;
        for layer in 0..=layers.iter().copied().max().unwrap_or(0) {
            let members = || (0..layers.len()).filter(|&node| layers[node] == layer);
            let Some(depth) = members()
                .map(|node| extents(&nodes[node]).0)
                .reduce(f64::max)
            else {
                continue;
            };
            for node in members() {
                // A tree's boxes hang from one line; other nodes are centred on it.
                let hangs = is_right_angled && direction == Direction::Down;
                centres[node] = turned(
                    start
                        + if hangs {
                            nodes[node].half.height
                        } else {
                            depth / 2.0
                        },
                    positions[node],
                );
            }
            let leads_on = |link: &Link| {
                layers[link.from].min(layers[link.to]) == layer
                    && layers[link.from].abs_diff(layers[link.to]) == 1
            };
            let depths = links
                .iter()
                .zip(label_extents())
                .filter(|(link, _)| leads_on(link));
            let crowd = if is_right_angled {
                0
            } else {
                depths.clone().count().clamp(4, 14) - 4
            };
            start += depth
                + gaps.between * (between + ROOM_FOR_AN_EDGE * crowd as f64)
                + depths.map(|(_, (depth, _))| depth).fold(0.0, f64::max);
        }
        if !is_right_angled {
            layout::untangle(&mut centres, &links, |a, b| {
                layers[a] == layers[b] && (room[a] - room[b]).abs() < within / 3.0
            });
        }
        nodes
            .iter_mut()
            .zip(centres)
            .for_each(|(node, centre)| node.centre = centre);
    }

    /// The drawing, and how many of its texts have no room.
    fn draw(&mut self, direction: Direction, gaps: Gaps) -> (Drawing, usize) {
        let (font, text_room) = (
            self.font,
            if gaps.is_narrow {
                NARROW_TEXT
            } else {
                f64::INFINITY
            },
        );
        self.nodes
            .iter_mut()
            .for_each(|node| node.measure(font, text_room, direction));
        let labels = label::texts(&self.edges, font, text_room);
        self.place(&labels, direction, gaps);
        let Self { nodes, edges, .. } = &*self;
        let courses = route::courses(nodes, edges);

        let mut canvas = Canvas::default();
        let mut legend = Legend::default();
        let mut placer = Placer::new(nodes, &courses);
        for (edge, course) in edges.iter().zip(&courses) {
            legend.add(edge.legend_entry());
            edge.draw(&mut canvas, course);
        }
        for (number, node) in nodes.iter().enumerate() {
            legend.add(node.legend_entry());
            node.draw(&mut canvas, font);
            node.caption()
                .inspect(|text| placer.add_caption(number, text));
        }
        for (number, text) in labels
            .iter()
            .enumerate()
            .filter(|(_, text)| !text.lines.is_empty())
        {
            placer.add_label(number, text);
        }
        let mut crowded = Vec::new();
        for (owner, label) in &placer.labels {
            let (text, name) = match *owner {
                Owner::Node(number) => (nodes[number].caption(), &nodes[number].label),
                Owner::Edge(number) => (Some(&labels[number]), &edges[number].label),
            };
            text.inspect(|text| canvas.block(label.centre, text, Anchor::Middle));
            crowded.extend(label.is_crowded.then_some(name));
        }

        let mut points: Vec<Point> = nodes.iter().flat_map(|node| node.bounds().0).collect();
        points.extend(courses.iter().flatten());
        points.extend(canvas.words.iter().flat_map(|word| word.bounds.0));
        let across = extent(points.iter().map(|&(x, _)| x));
        let down = extent(points.iter().map(|&(_, y)| y));
        let ((left, right), (top, bottom)) = across.zip(down).unwrap_or_default();
        let size = Size {
            width: right - left + 2.0 * MARGIN,
            height: bottom - top + 2.0 * MARGIN,
        };
        let mut drawing = Drawing {
            size,
            legend,
            ..Drawing::default()
        };
        drawing.canvas.place(&canvas, (MARGIN - left, MARGIN - top));
        if let Some(name) = crowded.first() {
            drawing.warnings.push(format!(
                "the label “{}” has no room clear of the arcs; draw less, or shorten it",
                abridged(name)
            ));
        }
        (drawing, crowded.len())
    }
}

pub fn draw(facet: &Facet, room: &Room) -> Result<Drawing> {
    let mut graph = Graph::read(facet, room.font)?;
    if graph.nodes.iter().any(|node| node.look == Look::Heading) {
        return event_tree::draw(&graph.nodes, &graph.edges, room);
    }
    let directions = match facet.panel.direction {
        Some(direction) => vec![direction],
        None if graph.nodes.iter().any(Node::is_gate) => vec![Direction::Down],
        None if graph.edges.iter().any(|edge| edge.routing == Routing::Wire) => {
            vec![Direction::Right]
        }
        None => vec![Direction::Right, Direction::Down],
    };
    let most = if graph.edges.len() > MOST_EDGES_RETRIED {
        1
    } else {
        usize::MAX
    };
    let tries = directions
        .into_iter()
        .flat_map(|direction| GAPS.map(|gaps| (direction, gaps)));
    let mut best: Option<((f64, usize), Drawing)> = None;
    for (direction, gaps) in tries.take(most) {
        let (drawing, crowded) = graph.draw(direction, gaps);
        let flaws = ((drawing.size.width - room.width).max(0.0), crowded);
        if flaws == (0.0, 0) {
            return Ok(drawing);
        }
        if best.as_ref().is_none_or(|(least, _)| flaws < *least) {
            best = Some((flaws, drawing));
        }
    }
    Ok(best.unwrap_or_default().1)
}
