//! The frame around a plot: its axes, their labels, and grid and reference lines.

use super::canvas::{Anchor, BLACK, Canvas, FAINT, Font, GREY, Pen, Point, Size};
use super::legend::Entry;
use super::scale::{Mark, Scale};
use super::spec::Reference;

const AXIS_PEN: Pen = Pen::solid(BLACK, 0.9);
const GRID_PEN: Pen = Pen::solid(FAINT, 0.7);
/// Reference lines take these in turn.
const REFERENCE_DASHES: [&[u8]; 3] = [&[3, 3], &[1, 2], &[9, 3]];
const TICK_LENGTH: f64 = 4.0;
/// Room above the data, for the upper half of the topmost mark's text.
const HEADROOM: f64 = 7.0;
/// Room under the data, for the ticks and their texts.
const FOOTROOM: f64 = 21.0;
/// Room for an axis's label.
const LABEL_ROOM: f64 = 20.0;
/// The least space between the texts of two marks that stand side by side.
const TEXT_GAP: f64 = 6.0;
/// A long label shrinks to fit its axis, but to no less than this share of its size.
const LEAST_SHRINK: f64 = 0.6;

/// What is printed along one side of the frame.
pub struct Axis<'a> {
    pub marks: Vec<Mark>,
    pub label: &'a str,
    /// Whether each mark has a faint line across the plot.
    pub grid: bool,
}

impl<'a> Axis<'a> {
    pub fn of_scale(scale: &Scale, label: &'a str) -> Self {
        Self {
            marks: scale.marks(),
            label,
            grid: true,
        }
    }

    /// A vertical axis of equal bands, each with its name in the middle. The first is at the top.
    pub fn of_bands(names: Vec<String>) -> Self {
        let count = names.len() as f64;
        let mark = |(index, text): (usize, String)| Mark {
            share: 1.0 - (index as f64 + 0.5) / count,
            text,
        };
        Self {
            marks: names.into_iter().enumerate().map(mark).collect(),
            label: "",
            grid: false,
        }
    }

    fn label_room(&self) -> f64 {
        if self.label.is_empty() {
            0.0
        } else {
            LABEL_ROOM
        }
    }

    fn label_font(&self, room: f64) -> Font {
        let shrink = (room / Font::LABEL.width(self.label)).clamp(LEAST_SHRINK, 1.0);
        Font {
            size: Font::LABEL.size * shrink,
            ..Font::LABEL
        }
    }

    fn widest_mark(&self) -> f64 {
        Font::BODY.widest(self.marks.iter().map(|mark| &mark.text))
    }

    /// Where the texts along a horizontal axis would touch, only every second or third is printed.
    fn text_stride(&self, length: f64) -> usize {
        let needed = self.widest_mark() + TEXT_GAP;
        let least_gap = self
            .marks
            .windows(2)
            .map(|pair| (pair[1].share - pair[0].share) * length)
            .fold(f64::INFINITY, f64::min);
        ((needed / least_gap).ceil() as usize).max(1)
    }
}

/// The rectangle that holds the data, with room around it for ticks and labels.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// Draws the axes around an `area` for the data. Returns the size of the whole too.
    pub fn draw(canvas: &mut Canvas, area: Size, across: &Axis, up: &Axis) -> (Self, Size) {
        let frame = Self {
            left: up.label_room() + up.widest_mark() + 8.0,
            top: HEADROOM,
            width: area.width,
            height: area.height,
        };
        let right = frame.draw_marks_across(canvas, across);
        frame.draw_marks_up(canvas, up);
        let both_axes = [(0.0, 1.0), (0.0, 0.0), (1.0, 0.0)].map(|corner| frame.at(corner));
        canvas.line(&both_axes, AXIS_PEN);

        // A label may overhang its axis a little before it shrinks.
        let bottom = frame.top + frame.height + FOOTROOM;
        canvas.text(
            (frame.x(0.5), bottom + 11.0),
            across.label,
            across.label_font(area.width + 12.0),
            Anchor::Middle,
        );
        canvas.text(
            (6.0, frame.y(0.5)),
            up.label,
            up.label_font(area.height + 20.0),
            Anchor::Upright,
        );
        let whole = Size {
            width: right,
            height: bottom + across.label_room(),
        };
        (frame, whole)
    }

    /// Returns how far to the right the frame and the texts reach.
    fn draw_marks_across(self, canvas: &mut Canvas, axis: &Axis) -> f64 {
        let stride = axis.text_stride(self.width);
        let mut right = self.left + self.width + 6.0;
        for (index, mark) in axis.marks.iter().enumerate() {
            let (x, y) = self.at((mark.share, 0.0));
            if axis.grid {
                canvas.line(&[(x, self.top), (x, y)], GRID_PEN);
            }
            canvas.line(&[(x, y), (x, y + TICK_LENGTH)], AXIS_PEN);
            if index.is_multiple_of(stride) {
                canvas.text((x, y + 13.0), &mark.text, Font::BODY, Anchor::Middle);
                right = right.max(x + Font::BODY.width(&mark.text) / 2.0);
            }
        }
        right
    }

    fn draw_marks_up(self, canvas: &mut Canvas, axis: &Axis) {
        for mark in &axis.marks {
            let (x, y) = self.at((0.0, mark.share));
            if axis.grid {
                canvas.line(&[(x, y), (x + self.width, y)], GRID_PEN);
            }
            canvas.line(&[(x - TICK_LENGTH, y), (x, y)], AXIS_PEN);
            canvas.text((x - 7.0, y), &mark.text, Font::BODY, Anchor::End);
        }
    }

    /// The position at a share of the width.
    pub fn x(self, share: f64) -> f64 {
        self.left + share * self.width
    }

    /// The position at a share of the height, from below.
    pub fn y(self, share: f64) -> f64 {
        self.top + (1.0 - share) * self.height
    }

    /// The position of a point that is given as shares of the width and the height.
    pub fn at(self, (across, up): Point) -> Point {
        (self.x(across), self.y(up))
    }

    /// Draws the panel's reference line number `index` at `share` of its axis, unless that is off
    /// the plot. Returns its entry for the legend.
    pub fn reference(
        self,
        canvas: &mut Canvas,
        line: &Reference,
        vertical: bool,
        share: f64,
        index: usize,
    ) -> Entry {
        let pen = Pen {
            colour: GREY,
            width: 0.9,
            dashes: REFERENCE_DASHES[index % REFERENCE_DASHES.len()],
        };
        if (0.0..=1.0).contains(&share) {
            let ends = if vertical {
                [(share, 0.0), (share, 1.0)]
            } else {
                [(0.0, share), (1.0, share)]
            };
            canvas.line(&ends.map(|end| self.at(end)), pen);
        }
        Entry {
            name: line.label.clone().unwrap_or_default(),
            pen: Some(pen),
            ..Entry::default()
        }
    }
}
