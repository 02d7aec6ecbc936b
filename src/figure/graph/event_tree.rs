//! An event tree: a row of headings, and under it a line for each path, which steps up or down at
//! each fork. A node's layer is its column, and each line of an end's label has a column.

use super::edge::Edge;
use super::node::{Look, Node};
use super::{MARGIN, NARROW_TEXT};
use crate::error::Result;
use crate::figure::canvas::{Anchor, Canvas, Pen};
use crate::figure::numerals::typeset;
use crate::figure::plane::{Size, corners};
use crate::figure::room::{Drawing, Room};
use crate::figure::shades::GREY;
use crate::figure::symbol::{OUTLINE, TINTED};
use crate::figure::text::Block;

/// Between a text and the edge of its column.
const PADDING: f64 = 4.0;
/// Between two rows' texts.
const ROW_GAP: f64 = 5.0;

/// A text, with its column and its row.
struct Cell {
    column: usize,
    row: f64,
    text: String,
    is_over_a_line: bool,
}

/// Each node's row: the ends follow each other, and a fork lies midway between its outer paths.
fn rows(nodes: &[Node], edges: &[Edge]) -> Result<Vec<f64>> {
    if edges.iter().any(|edge| edge.link.from >= edge.link.to) {
        return Err(invalid!(
            "in an event tree, each node must come after the one that leads to it"
        ));
    }
    let next = |node: usize| {
        edges
            .iter()
            .filter(move |edge| edge.link.from == node)
            .map(|edge| edge.link.to)
    };
    let mut rows = vec![0.0_f64; nodes.len()];
    let ends = (0..nodes.len())
        .filter(|&node| nodes[node].look != Look::Heading && next(node).next().is_none());
    for (row, node) in ends.enumerate() {
        rows[node] = row as f64;
    }
    for node in (0..nodes.len()).rev() {
        if let Some((first, last)) = next(node).next().zip(next(node).next_back()) {
            rows[node] = rows[first].midpoint(rows[last]);
        }
    }
    Ok(rows)
}

fn column(node: &Node) -> usize {
    node.layer.unwrap_or(0)
}

fn cells(nodes: &[Node], edges: &[Edge], rows: &[f64]) -> Vec<Cell> {
    let state = |edge: &Edge| Cell {
        column: column(&nodes[edge.link.from]),
        row: rows[edge.link.to],
        text: edge.label.clone(),
        is_over_a_line: true,
    };
    let mut cells: Vec<_> = edges.iter().map(state).collect();
    for (node, &row) in nodes
        .iter()
        .zip(rows)
        .filter(|(node, _)| node.look == Look::WhiteBox)
    {
        for (line, text) in node.label.lines().enumerate() {
            let text = if line > 0 && text.parse::<f64>().is_ok() {
                typeset(text)
            } else {
                text.to_owned()
            };
            cells.push(Cell {
                column: column(node) + line,
                row,
                text,
                is_over_a_line: false,
            });
        }
    }
    cells
}

/// The tree with its headings broken at `text_room`.
fn drawing(nodes: &[Node], edges: &[Edge], rows: &[f64], room: &Room, text_room: f64) -> Drawing {
    let font = room.font;
    let headings: Vec<(usize, Block)> = nodes
        .iter()
        .filter(|node| node.look == Look::Heading)
        .map(|node| (column(node), font.block(&node.label, text_room)))
        .collect();
    let cells: Vec<_> = cells(nodes, edges, rows)
        .into_iter()
        .map(|cell| (font.block(&cell.text, f64::INFINITY), cell))
        .collect();
    let texts = || {
        headings
            .iter()
            .map(|(column, text)| (*column, text))
            .chain(cells.iter().map(|(text, cell)| (cell.column, text)))
    };
    let count = 1 + texts()
        .map(|(column, _)| column)
        .chain(nodes.iter().map(column))
        .max()
        .unwrap_or(0);
    let mut sides = vec![MARGIN];
    for column in 0..count {
        let widest = texts()
            .filter(|(own, _)| *own == column)
            .map(|(_, text)| text.width)
            .fold(0.0, f64::max);
        sides.push(sides[column] + widest + 2.0 * PADDING);
    }
    let foot = MARGIN
        + headings
            .iter()
            .map(|(_, text)| text.height)
            .fold(0.0, f64::max)
        + 2.0 * PADDING;
    let pitch = cells
        .iter()
        .map(|(text, _)| text.height)
        .fold(0.0, f64::max)
        + ROW_GAP;
    let y = |row: f64| foot + pitch * (row + 1.0) + MARGIN;

    let mut canvas = Canvas::default();
    for (column, text) in &headings {
        let (left, right) = (sides[*column], sides[column + 1]);
        canvas.shape(
            &corners((left, MARGIN), (right, foot)),
            TINTED,
            Pen::solid(GREY, 0.5),
        );
        canvas.block((left + PADDING, MARGIN.midpoint(foot)), text, Anchor::Start);
    }
    let at = |node: usize| (sides[column(&nodes[node])], y(rows[node]));
    if let Some(first) = nodes.iter().position(|node| node.look != Look::Heading) {
        canvas.line(&[(MARGIN, at(first).1), at(first)], OUTLINE);
    }
    for edge in edges {
        let (from, to) = (at(edge.link.from), at(edge.link.to));
        canvas.line(&[from, (from.0, to.1), to], edge.pen);
    }
    for (text, cell) in &cells {
        let lift = if cell.is_over_a_line {
            text.height / 2.0 + 1.0
        } else {
            0.0
        };
        canvas.block(
            (sides[cell.column] + PADDING, y(cell.row) - lift),
            text,
            Anchor::Start,
        );
    }
    let last = rows.iter().copied().fold(0.0, f64::max);
    let size = Size {
        width: sides[count] + MARGIN,
        height: y(last + 0.5) + MARGIN,
    };
    Drawing {
        canvas,
        size,
        ..Drawing::default()
    }
}

pub fn draw(nodes: &[Node], edges: &[Edge], room: &Room) -> Result<Drawing> {
    let rows = rows(nodes, edges)?;
    let wide = drawing(nodes, edges, &rows, room, f64::INFINITY);
    Ok(if wide.size.width <= room.width {
        wide
    } else {
        drawing(nodes, edges, &rows, room, NARROW_TEXT)
    })
}
