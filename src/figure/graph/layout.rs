//! Places the nodes of a graph in layers, after Sugiyama, Tagawa and Toda (1981).
//!
//! Nodes are given a layer each, and then a position along it that is near their neighbours'. This
//! is a heuristic, which need not find the fewest crossings. An edge that skips layers has
//! no room kept for it in between, and must bend around what is there.

use crate::figure::plane::{Point, distance};
use crate::figure::scale::extent;
use std::collections::VecDeque;

/// The sweeps need not settle, so their number is fixed.
const SWEEPS: usize = 10;
/// The most nodes among which swaps are tried.
const MOST_UNTANGLED: usize = 40;
/// An edge that comes this near to a node's centre runs through it.
const NODE_RADIUS: f64 = 18.0;
/// So much more length is as bad as a crossing.
const LENGTH_OF_A_CROSSING: f64 = 150.0;

/// The ends of an edge, as the numbers of two nodes.
#[derive(Clone, Copy, PartialEq)]
pub struct Link {
    pub from: usize,
    pub to: usize,
}

/// Each node's distance from the first node that reaches it.
pub fn breadth_first_layers(count: usize, links: &[Link]) -> Vec<usize> {
    const UNREACHED: usize = usize::MAX;
    let mut layers = vec![UNREACHED; count];
    for root in 0..count {
        if layers[root] != UNREACHED {
            continue;
        }
        layers[root] = 0;
        let mut queue = VecDeque::from([root]);
        while let Some(from) = queue.pop_front() {
            for link in links.iter().filter(|link| link.from == from) {
                if layers[link.to] == UNREACHED {
                    layers[link.to] = layers[from] + 1;
                    queue.push_back(link.to);
                }
            }
        }
    }
    layers
}

/// Where a node would stand if it had its layer to itself.
struct Wish {
    node: usize,
    position: f64,
}

/// Each node's position along its layer, given the room that it needs there.
///
/// Sweeps run back and forth. In each, a layer is sorted by the mean position of its neighbours in
/// the layers already swept, and its nodes come as close to those means as their room allows. A
/// tree's layers are not sorted: its branches would cross, and the order of a gate's inputs can matter.
pub fn positions(layers: &[usize], room: &[f64], links: &[Link], is_tree: bool) -> Vec<f64> {
    let depth = layers.iter().max().map_or(0, |deepest| deepest + 1);
    let mut neighbours: Vec<Vec<usize>> = vec![Vec::new(); layers.len()];
    for &Link { from, to } in links {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut positions = vec![0.0f64; layers.len()];
    for sweep in 0..SWEEPS {
        let forward = sweep.is_multiple_of(2);
        for step in 0..depth {
            let layer = if forward { step } else { depth - 1 - step };
            let is_swept = |node: usize| {
                if forward {
                    layers[node] < layer
                } else {
                    layers[node] > layer
                }
            };
            let wish = |node: usize| {
                let swept = neighbours[node].iter().filter(|&&other| is_swept(other));
                let centre = mean(swept.map(|&other| positions[other]));
                Wish {
                    node,
                    position: centre.unwrap_or(positions[node]),
                }
            };
            let mut wishes: Vec<Wish> = (0..layers.len())
                .filter(|&node| layers[node] == layer)
                .map(wish)
                .collect();
            // Nodes with the same wish keep their order.
            if !is_tree {
                wishes.sort_by(|a, b| {
                    a.position
                        .total_cmp(&b.position)
                        .then(positions[a.node].total_cmp(&positions[b.node]))
                });
            }
            spread(&wishes, room, &mut positions);
        }
    }
    positions
}

/// Moves each junction at which several links end to the middle of where they come from.
pub fn centre_joins(
    positions: &mut [f64],
    layers: &[usize],
    links: &[Link],
    is_junction: impl Fn(usize) -> bool,
) {
    let mut junctions: Vec<_> = (0..layers.len())
        .filter(|&node| is_junction(node))
        .collect();
    junctions.sort_by_key(|&node| layers[node]);
    for node in junctions {
        let sources = links
            .iter()
            .filter(|link| link.to == node)
            .map(|link| positions[link.from]);
        if let Some((low, high)) = extent(sources).filter(|(low, high)| low < high) {
            positions[node] = low.midpoint(high);
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values {
        sum += value;
        count += 1.0;
    }
    if count > 0.0 { Some(sum / count) } else { None }
}

/// A run of nodes that touch, and so move as one.
struct Pool {
    sum_of_shifts: f64,
    nodes: usize,
}

impl Pool {
    fn shift(&self) -> f64 {
        self.sum_of_shifts / self.nodes as f64
    }
}

/// The positions nearest to the wishes, by least squares, that keep the nodes apart and in order.
///
/// Packed tightly from 0, each node would have an offset, and its wish is a shift from there. Nodes
/// stay apart as long as the shifts never fall from one to the next. So this is isotonic
/// regression: where they would fall, the neighbours are pooled and take their mean shift.
fn spread(wishes: &[Wish], room: &[f64], positions: &mut [f64]) {
    let mut offsets: Vec<f64> = Vec::new();
    let mut pools: Vec<Pool> = Vec::new();
    let mut taken = 0.0;
    for wish in wishes {
        let half = room[wish.node] / 2.0;
        offsets.push(taken + half);
        let mut pool = Pool {
            sum_of_shifts: wish.position - taken - half,
            nodes: 1,
        };
        taken += room[wish.node];
        while let Some(last) = pools.pop_if(|last| last.shift() > pool.shift()) {
            pool.sum_of_shifts += last.sum_of_shifts;
            pool.nodes += last.nodes;
        }
        pools.push(pool);
    }
    let shifts = pools
        .iter()
        .flat_map(|pool| std::iter::repeat_n(pool.shift(), pool.nodes));
    for ((wish, offset), shift) in wishes.iter().zip(offsets).zip(shifts) {
        positions[wish.node] = offset + shift;
    }
}

/// Which side of the line from `a` to `b` the point lies on.
fn side((ax, ay): Point, (bx, by): Point, (x, y): Point) -> f64 {
    (bx - ax) * (y - ay) - (by - ay) * (x - ax)
}

/// How untidy straight edges would be: their crossings, the nodes that they run through, and their
/// lengths.
fn untidiness(centres: &[Point], links: &[Link]) -> f64 {
    let mut cost = 0.0;
    for (index, link) in links
        .iter()
        .enumerate()
        .filter(|(_, link)| link.from != link.to)
    {
        let (a, b) = (centres[link.from], centres[link.to]);
        let crosses = |other: &&Link| {
            let (c, d) = (centres[other.from], centres[other.to]);
            side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
        };
        let length = distance(a, b);
        let is_between = |point: &&Point| {
            let (near, far) = (distance(a, **point), distance(b, **point));
            near.min(far) > 0.0
                && near.max(far) < length
                && side(a, b, **point).abs() < NODE_RADIUS * length
        };
        let (crossings, hits) = (
            links[..index].iter().filter(crosses).count(),
            centres.iter().filter(is_between).count(),
        );
        cost += crossings as f64 + 1.5 * hits as f64 + length / LENGTH_OF_A_CROSSING;
    }
    cost
}

/// Lets two nodes of a small graph change places, if `may_swap` them, as long as that helps.
pub fn untangle(centres: &mut [Point], links: &[Link], may_swap: impl Fn(usize, usize) -> bool) {
    if centres.len().max(links.len() / 2) > MOST_UNTANGLED {
        return;
    }
    let mut least = untidiness(centres, links);
    for _ in 0..SWEEPS {
        let before = least;
        for (a, b) in (0..centres.len())
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|&(a, b)| may_swap(a, b))
        {
            centres.swap(a, b);
            match untidiness(centres, links) {
                cost if cost < least - 1e-9 => least = cost,
                _ => centres.swap(a, b),
            }
        }
        if least == before {
            return;
        }
    }
}
