//! Legends: their entries, in a column or in rows.

use super::canvas::{Anchor, Canvas, Pen};
use super::plane::{Point, Size, corners};
use super::shades::GREY;
use super::style::Marker;
use super::symbol::Symbol;
use super::text::{Block, Font};
use plotters::style::RGBColor;

/// The length of the piece of line that stands before a name, and the width of anything else there.
const LINE_SAMPLE: f64 = 24.0;
const SHORT_SAMPLE: f64 = 14.0;
/// The space between that and the name.
const NAME_GAP: f64 = 5.0;
const COLUMN_GAP: f64 = 12.0;
/// The space between rows, and that where names have several lines.
const ROW_GAP: f64 = 1.0;
const WIDE_ROW_GAP: f64 = 5.0;

#[derive(Clone, Default, PartialEq)]
pub struct Entry {
    pub name: String,
    pub pen: Option<Pen>,
    pub marker: Option<Marker>,
    pub fill: Option<RGBColor>,
    pub symbol: Option<Symbol>,
}

#[derive(Clone, Default)]
pub struct Legend {
    entries: Vec<Entry>,
}

impl Entry {
    fn looks_like(&self, other: &Self) -> bool {
        (self.pen, self.marker, self.fill, self.symbol)
            == (other.pen, other.marker, other.fill, other.symbol)
    }

    /// Whether the two differ only in that one has markers on its line.
    fn is_same_line(&self, other: &Self) -> bool {
        let line = |entry: &Self| entry.pen.map(|pen| (pen.colour, pen.dashes));
        self.name == other.name && line(self).is_some() && line(self) == line(other)
    }

    fn draw_sample(&self, canvas: &mut Canvas, (left, middle): Point, width: f64) {
        let centre = (left + width / 2.0, middle);
        if let Some(fill) = self.fill {
            let patch = corners(
                (centre.0 - 6.5, middle - 4.5),
                (centre.0 + 6.5, middle + 4.5),
            );
            canvas.shape(&patch, fill, Pen::solid(GREY, 0.5));
        }
        if let Some(pen) = self.pen {
            canvas.line(&[(left, middle), (left + width, middle)], pen);
        }
        if let Some(marker) = self.marker {
            marker.draw(canvas, centre);
        }
        if let Some(symbol) = self.symbol {
            symbol.draw_key(canvas, centre);
        }
    }
}

impl Legend {
    /// Passes over an entry that has no name, or is there already.
    pub fn add(&mut self, entry: Entry) {
        if !entry.name.is_empty() && !self.entries.contains(&entry) {
            self.entries.push(entry);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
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

    /// One for all of `legends`; `None` if a look would mean one thing here and another there.
    pub fn merged<'a>(legends: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let mut all = Self::default();
        for legend in legends {
            let earlier = all.clone();
            for entry in legend
                .entries
                .iter()
                .filter(|entry| !earlier.entries.contains(entry))
            {
                if let Some(known) = all
                    .entries
                    .iter_mut()
                    .find(|known| known.is_same_line(entry))
                {
                    known.marker = known.marker.or(entry.marker);
                    continue;
                }
                if earlier.entries.iter().any(|other| other.looks_like(entry)) {
                    return None;
                }
                all.add(entry.clone());
            }
        }
        Some(all)
    }

    fn sample_width(&self) -> f64 {
        let has_lines = self.entries.iter().any(|entry| entry.pen.is_some());
        if has_lines { LINE_SAMPLE } else { SHORT_SAMPLE }
    }

    fn names(&self, font: Font, room: f64) -> Vec<Block> {
        let room = room - self.sample_width() - NAME_GAP;
        self.entries
            .iter()
            .map(|entry| font.block(&entry.name, room))
            .collect()
    }

    /// The width of each column, with the gap after it, if the names run down so many rows.
    fn column_widths(&self, names: &[Block], rows: usize) -> Vec<f64> {
        let around = self.sample_width() + NAME_GAP + COLUMN_GAP;
        let widest = |names: &[Block]| names.iter().map(|name| name.width).fold(0.0, f64::max);
        names
            .chunks(rows)
            .map(|names| around + widest(names))
            .collect()
    }

    /// One entry under another, with names broken to keep within `room`.
    pub fn column(&self, font: Font, room: f64) -> (Canvas, Size) {
        self.draw(&self.names(font, room), self.entries.len())
    }

    /// In as few rows as fit `room`.
    pub fn rows(&self, font: Font, room: f64) -> (Canvas, Size) {
        let names = self.names(font, room);
        let fits = |rows: &usize| {
            self.column_widths(&names, *rows).iter().sum::<f64>() - COLUMN_GAP <= room
        };
        self.draw(&names, (1..names.len()).find(fits).unwrap_or(names.len()))
    }

    fn draw(&self, names: &[Block], rows: usize) -> (Canvas, Size) {
        let mut canvas = Canvas::default();
        if names.is_empty() {
            return (canvas, Size::default());
        }
        let (sample, widths) = (self.sample_width(), self.column_widths(names, rows));
        let is_broken = names.iter().any(|name| name.lines.len() > 1);
        let gap = if is_broken { WIDE_ROW_GAP } else { ROW_GAP };
        let mut top = 0.0;
        for row in 0..rows {
            let members = || (row..names.len()).step_by(rows);
            let height = members()
                .map(|index| names[index].height)
                .fold(0.0, f64::max)
                + gap;
            let (mut left, middle) = (0.0, top + height / 2.0);
            for (index, width) in members().zip(&widths) {
                self.entries[index].draw_sample(&mut canvas, (left, middle), sample);
                canvas.block(
                    (left + sample + NAME_GAP, middle),
                    &names[index],
                    Anchor::Start,
                );
                left += width;
            }
            top += height;
        }
        (
            canvas,
            Size {
                width: widths.iter().sum::<f64>() - COLUMN_GAP,
                height: top,
            },
        )
    }
}
