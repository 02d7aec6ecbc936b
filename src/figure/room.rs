//! What a page gives a panel to draw with, and what it gets back.

use super::canvas::Canvas;
use super::frame::Frame;
use super::legend::Legend;
use super::plane::{Point, Size};
use super::scale::Reaches;
use super::text::Font;

#[derive(Clone, Copy)]
pub struct Room {
    pub font: Font,
    /// That for the data, in a panel with axes.
    pub area: Size,
    /// The most that the whole panel may take; infinite if the figure has no width.
    pub width: f64,
    /// Whether the figure has a height, which bars and lanes then fill.
    pub has_height: bool,
    /// The scales that it has in common with other panels.
    pub shared: Reaches,
    /// Whether the panel to its left shows its vertical axis already.
    pub repeats_y: bool,
    /// Whether the panel below it shows its horizontal axis.
    pub repeats_x: bool,
    /// Whether the panel to its right shows its colour bar.
    pub repeats_colours: bool,
}

/// One panel, or several, with the top left corner at the origin.
#[derive(Default)]
pub struct Drawing {
    pub canvas: Canvas,
    pub size: Size,
    /// Where the data are, in a panel with axes.
    pub frame: Option<Frame>,
    pub legend: Legend,
    /// What its own data ask of its scales.
    pub reaches: Reaches,
    /// The lines that a legend must not cover.
    pub traces: Vec<Vec<Point>>,
    pub warnings: Vec<String>,
}

impl Drawing {
    /// Adds another, moved by `offset`. The size stays as it is.
    pub fn place(&mut self, other: &Self, (dx, dy): Point) {
        self.canvas.place(&other.canvas, (dx, dy));
        let moved = |trace: &Vec<Point>| trace.iter().map(|(x, y)| (x + dx, y + dy)).collect();
        self.traces.extend(other.traces.iter().map(moved));
        self.warnings.extend_from_slice(&other.warnings);
        self.frame = self.frame.or(other.frame.map(|frame| Frame {
            left: frame.left + dx,
            top: frame.top + dy,
            ..frame
        }));
    }
}
