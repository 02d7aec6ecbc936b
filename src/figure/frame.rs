//! The frame around a plot: its axes, their labels, and grid and reference lines.

use super::canvas::{Anchor, Canvas, Pen};
use super::legend::Entry;
use super::plane::{Point, Size};
use super::scale::{Mark, Scale};
use super::shades::{BLACK, FAINT, GREY};
use super::spec::Reference;
use super::text::{Block, Font, SIZE};

const AXIS_PEN: Pen = Pen::solid(BLACK, 0.9);
const GRID_PEN: Pen = Pen::solid(FAINT, 0.7);
/// Reference lines take these in turn.
const REFERENCE_DASHES: [&[u8]; 3] = [&[3, 3], &[1, 2], &[9, 3]];
const TICK_LENGTH: f64 = 4.0;
/// From an axis to the texts of its marks.
const MARK_OFFSET: f64 = 6.5;
/// Room above the data, for the upper half of the topmost mark's text.
const HEADROOM: f64 = 7.0;
/// Room to the right of the data, for a marker on their edge.
const SIDE_ROOM: f64 = 4.0;
/// From the texts of the marks to the axis's label.
const LABEL_GAP: f64 = 3.0;
/// A label may be so much longer than its axis.
const OVERHANG: f64 = 8.0;
/// The least space between the texts of two marks that stand side by side.
const TEXT_GAP: f64 = 6.0;
/// The share of a panel's width that the names along its side may take before they are broken.
const NAMES_SHARE: f64 = 0.4;

/// What is printed along one side of the frame.
pub struct Axis<'a> {
    pub marks: Vec<Mark>,
    pub label: &'a str,
    /// Whether each mark has a faint line across the plot.
    pub grid: bool,
    /// Whether the marks are names. Unlike a number, a name cannot be guessed if it is left out.
    pub has_names: bool,
}

impl<'a> Axis<'a> {
    pub fn of_scale(scale: &Scale, label: &'a str) -> Self {
        Self {
            marks: scale.marks(),
            label,
            grid: true,
            has_names: false,
        }
    }

    /// A vertical axis of equal bands, each with its name in the middle, and the height of the
    /// tallest name. The first is at the top.
    pub fn of_bands(names: &[String], font: Font, panel_width: f64) -> (Self, f64) {
        let mark = |(index, name): (usize, &String)| Mark {
            share: 1.0 - (index as f64 + 0.5) / names.len() as f64,
            text: font.broken(name, NAMES_SHARE * panel_width).join("\n"),
        };
        let axis = Self {
            marks: names.iter().enumerate().map(mark).collect(),
            label: "",
            grid: false,
            has_names: true,
        };
        let tallest = axis
            .texts(font)
            .iter()
            .map(|text| text.height)
            .fold(0.0, f64::max);
        (axis, tallest)
    }

    /// With its ticks and grid alone.
    pub fn bare(mut self) -> Self {
        self.marks.iter_mut().for_each(|mark| mark.text.clear());
        Self { label: "", ..self }
    }

    fn texts(&self, font: Font) -> Vec<Block> {
        self.marks
            .iter()
            .map(|mark| font.block(&mark.text, f64::INFINITY))
            .collect()
    }

    /// Where texts that each need so much of the axis's length would touch, only every second or
    /// third is printed.
    fn stride(&self, needed: f64, length: f64) -> usize {
        let gaps = self
            .marks
            .windows(2)
            .map(|pair| (pair[1].share - pair[0].share).abs() * length);
        ((needed / gaps.fold(f64::INFINITY, f64::min)).ceil() as usize).max(1)
    }
}

fn widest(texts: &[Block]) -> f64 {
    texts.iter().map(|text| text.width).fold(0.0, f64::max)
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
    pub fn draw(
        canvas: &mut Canvas,
        area: Size,
        across: &Axis,
        up: &Axis,
        font: Font,
    ) -> (Self, Size) {
        let side_label = font.block(up.label, area.height + OVERHANG);
        let side_room = if up.label.is_empty() {
            0.0
        } else {
            side_label.height + LABEL_GAP
        };
        let (side_texts, foot_texts) = (up.texts(font), across.texts(font));
        let first_overhang = across.marks.first().map_or(0.0, |mark| {
            foot_texts[0].width / 2.0 - mark.share * area.width
        });
        let frame = Self {
            left: (side_room + widest(&side_texts) + MARK_OFFSET).max(first_overhang),
            top: HEADROOM.max((side_label.width - area.height) / 2.0),
            width: area.width,
            height: area.height,
        };
        let Size {
            width: right,
            height: foot,
        } = frame.draw_marks_across(canvas, across, &foot_texts);
        frame.draw_marks_up(canvas, up, &side_texts);
        let both_axes = [(0.0, 1.0), (0.0, 0.0), (1.0, 0.0)].map(|corner| frame.at(corner));
        canvas.line(&both_axes, AXIS_PEN);
        if !up.label.is_empty() {
            canvas.upright(
                (side_label.height / 2.0, frame.y(0.5)),
                &side_label,
                Anchor::Middle,
            );
        }

        // A long label moves to the left, under the texts of the side.
        let label = font.block(across.label, right);
        let middle = frame
            .x(0.5)
            .min(right - label.width / 2.0)
            .max(label.width / 2.0);
        canvas.block(
            (middle, foot + LABEL_GAP / 2.0 + label.height / 2.0),
            &label,
            Anchor::Middle,
        );
        let whole = Size {
            width: right.max(label.width),
            height: foot + LABEL_GAP / 2.0 + label.height,
        };
        (frame, whole)
    }

    /// Returns how far to the right and down the frame and the texts reach.
    fn draw_marks_across(self, canvas: &mut Canvas, axis: &Axis, texts: &[Block]) -> Size {
        let level_stride = axis.stride(widest(texts) + TEXT_GAP, self.width);
        let is_upright = axis.has_names && level_stride > 1;
        let stride = if is_upright {
            axis.stride(SIZE, self.width)
        } else {
            level_stride
        };
        let top = self.y(0.0) + TICK_LENGTH + 1.0;
        let mut reach = Size {
            width: self.x(1.0) + SIDE_ROOM,
            height: top,
        };
        for (index, (mark, text)) in axis.marks.iter().zip(texts).enumerate() {
            let (x, y) = self.at((mark.share, 0.0));
            if axis.grid {
                canvas.line(&[(x, self.top), (x, y)], GRID_PEN);
            }
            canvas.line(&[(x, y), (x, y + TICK_LENGTH)], AXIS_PEN);
            if !index.is_multiple_of(stride) {
                continue;
            }
            let (width, height) = if is_upright {
                canvas.upright((x, top + 1.0), text, Anchor::End);
                (text.height, text.width + 1.0)
            } else {
                canvas.block((x, top + text.height / 2.0), text, Anchor::Middle);
                (text.width, text.height)
            };
            reach.width = reach.width.max(x + width / 2.0);
            reach.height = reach.height.max(top + height);
        }
        reach
    }

    fn draw_marks_up(self, canvas: &mut Canvas, axis: &Axis, texts: &[Block]) {
        let stride = axis.stride(SIZE, self.height);
        for (index, (mark, text)) in axis.marks.iter().zip(texts).enumerate() {
            let (x, y) = self.at((0.0, mark.share));
            if axis.grid {
                canvas.line(&[(x, y), (x + self.width, y)], GRID_PEN);
            }
            canvas.line(&[(x - TICK_LENGTH, y), (x, y)], AXIS_PEN);
            if index.is_multiple_of(stride) {
                canvas.block((x - MARK_OFFSET, y), text, Anchor::End);
            }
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

    /// The ends of a line across the data at `share` of an axis, unless that is off the plot.
    pub fn across(self, vertical: bool, share: f64) -> Option<[Point; 2]> {
        let ends = if vertical {
            [(share, 0.0), (share, 1.0)]
        } else {
            [(0.0, share), (1.0, share)]
        };
        (0.0..=1.0)
            .contains(&share)
            .then(|| ends.map(|end| self.at(end)))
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
        if let Some(ends) = self.across(vertical, share) {
            canvas.line(&ends, pen);
        }
        Entry {
            name: line.label.clone().unwrap_or_default(),
            pen: Some(pen),
            ..Entry::default()
        }
    }
}
