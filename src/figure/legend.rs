//! Legends. They are always set outside the data.

use super::canvas::{Anchor, Canvas, Font, GREY, Pen, Point, corners};
use super::style::Marker;
use plotters::style::RGBColor;

const SAMPLE: f64 = 28.0;
const LINE_HEIGHT: f64 = 17.0;

#[derive(Clone, Default, PartialEq)]
pub struct Entry {
    pub name: String,
    pub pen: Option<Pen>,
    pub marker: Option<Marker>,
    pub fill: Option<RGBColor>,
}

#[derive(Clone, Default)]
pub struct Legend(Vec<Entry>);

impl Entry {
    fn width(&self) -> f64 {
        SAMPLE + 6.0 + Font::BODY.width(&self.name)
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
            (left + SAMPLE + 6.0, middle),
            &self.name,
            Font::BODY,
            Anchor::Start,
        );
    }
}

impl Legend {
    pub fn add(&mut self, entry: Entry) {
        if !entry.name.is_empty() && !self.0.contains(&entry) {
            self.0.push(entry);
        }
    }

    /// Two entries with different names and the same look.
    pub fn twins(&self) -> Option<[&str; 2]> {
        let mut pairs = self
            .0
            .iter()
            .enumerate()
            .flat_map(|(index, a)| self.0[..index].iter().map(move |b| (b, a)));
        let twins = pairs.find(|(a, b)| (a.pen, a.marker, a.fill) == (b.pen, b.marker, b.fill));
        twins.map(|(a, b)| [&*a.name, &*b.name])
    }

    pub fn is_within(&self, other: &Legend) -> bool {
        self.0.iter().all(|entry| other.0.contains(entry))
    }

    /// Draws one entry under another, and returns the room taken.
    pub fn draw_column(&self, canvas: &mut Canvas, (left, top): Point) -> (f64, f64) {
        self.0
            .iter()
            .enumerate()
            .for_each(|(row, entry)| entry.draw(canvas, (left, top + row as f64 * LINE_HEIGHT)));
        (
            self.0
                .iter()
                .map(|entry| entry.width() + 4.0)
                .fold(0.0, f64::max),
            self.0.len() as f64 * LINE_HEIGHT,
        )
    }

    /// Draws the entries in as few even rows as fit `width`, and returns the height taken.
    pub fn draw_rows(&self, canvas: &mut Canvas, (left, top): Point, width: f64) -> f64 {
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns)
                .map(|column| {
                    self.0
                        .iter()
                        .skip(column)
                        .step_by(columns)
                        .map(|entry| entry.width() + 14.0)
                        .fold(0.0, f64::max)
                })
                .collect()
        };
        let count = self.0.len();
        let fitting = (1..=count)
            .map(|rows| widths(count.div_ceil(rows)))
            .find(|widths| widths.len() == 1 || widths.iter().sum::<f64>() <= width);
        let Some(widths) = fitting else { return 0.0 };
        let start = left + ((width - widths.iter().sum::<f64>() + 14.0) / 2.0).max(0.0);
        for (index, entry) in self.0.iter().enumerate() {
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
