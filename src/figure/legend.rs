//! Legends. They are always set outside the data.

use super::canvas::{Anchor, Canvas, Font, GREY, Pen, Point, Size, corners};
use super::style::Marker;
use plotters::style::RGBColor;

/// The length of the piece of line that stands before a name.
const SAMPLE: f64 = 28.0;
/// The space between that and the name.
const NAME_GAP: f64 = 6.0;
const COLUMN_GAP: f64 = 14.0;
const LINE_HEIGHT: f64 = 17.0;

#[derive(Clone, Default, PartialEq)]
pub struct Entry {
    pub name: String,
    pub pen: Option<Pen>,
    pub marker: Option<Marker>,
    pub fill: Option<RGBColor>,
}

#[derive(Clone, Default)]
pub struct Legend {
    entries: Vec<Entry>,
}

impl Entry {
    fn looks_like(&self, other: &Self) -> bool {
        self.pen == other.pen && self.marker == other.marker && self.fill == other.fill
    }

    fn width(&self) -> f64 {
        SAMPLE + NAME_GAP + Font::BODY.width(&self.name)
    }

    fn draw(&self, canvas: &mut Canvas, (left, top): Point) {
        let middle = top + LINE_HEIGHT / 2.0;
        if let Some(fill) = self.fill {
            canvas.shape(
                &corners((left + 10.0, middle - 5.0), (left + SAMPLE, middle + 5.0)),
                fill,
                Pen::solid(GREY, 0.5),
            );
        }
        if let Some(pen) = self.pen {
            canvas.line(&[(left, middle), (left + SAMPLE, middle)], pen);
        }
        if let Some(marker) = self.marker {
            marker.draw(canvas, (left + SAMPLE / 2.0, middle));
        }
        canvas.text(
            (left + SAMPLE + NAME_GAP, middle),
            &self.name,
            Font::BODY,
            Anchor::Start,
        );
    }
}

impl Legend {
    /// Passes over an entry that has no name, or is there already.
    pub fn add(&mut self, entry: Entry) {
        if !entry.name.is_empty() && !self.entries.contains(&entry) {
            self.entries.push(entry);
        }
    }

    /// Two entries with different names and the same look.
    pub fn twins(&self) -> Option<[&str; 2]> {
        for (index, entry) in self.entries.iter().enumerate() {
            let earlier = &self.entries[..index];
            if let Some(twin) = earlier.iter().find(|other| other.looks_like(entry)) {
                return Some([twin.name.as_str(), entry.name.as_str()]);
            }
        }
        None
    }

    pub fn is_within(&self, other: &Legend) -> bool {
        self.entries
            .iter()
            .all(|entry| other.entries.contains(entry))
    }

    /// Draws one entry under another, and returns the room taken.
    pub fn draw_column(&self, canvas: &mut Canvas, (left, top): Point) -> Size {
        for (row, entry) in self.entries.iter().enumerate() {
            entry.draw(canvas, (left, top + row as f64 * LINE_HEIGHT));
        }
        let widths = self.entries.iter().map(|entry| entry.width() + 4.0);
        Size {
            width: widths.fold(0.0, f64::max),
            height: self.entries.len() as f64 * LINE_HEIGHT,
        }
    }

    /// Draws the entries in as few even rows as fit `width`, and returns the height taken.
    pub fn draw_rows(&self, canvas: &mut Canvas, (left, top): Point, width: f64) -> f64 {
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns)
                .map(|column| {
                    self.entries
                        .iter()
                        .skip(column)
                        .step_by(columns)
                        .map(|entry| entry.width() + COLUMN_GAP)
                        .fold(0.0, f64::max)
                })
                .collect()
        };
        let count = self.entries.len();
        let fitting = (1..=count)
            .map(|rows| widths(count.div_ceil(rows)))
            .find(|widths| widths.len() == 1 || widths.iter().sum::<f64>() <= width);
        let Some(widths) = fitting else { return 0.0 };
        let start = left + ((width - widths.iter().sum::<f64>() + COLUMN_GAP) / 2.0).max(0.0);
        for (index, entry) in self.entries.iter().enumerate() {
            let (row, column) = (index / widths.len(), index % widths.len());
            entry.draw(
                canvas,
                (
                    start + widths[..column].iter().sum::<f64>(),
                    top + row as f64 * LINE_HEIGHT,
                ),
            );
        }
        count.div_ceil(widths.len()) as f64 * LINE_HEIGHT + 6.0
    }
}
