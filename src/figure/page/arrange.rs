//! Puts drawn panels in rows, with their titles and their legend.

use crate::figure::canvas::{Anchor, Canvas, Pen};
use crate::figure::facet::Facet;
use crate::figure::frame::Frame;
use crate::figure::legend::Legend;
use crate::figure::plane::{Bounds, Point, Size, corners, sampled};
use crate::figure::room::Drawing;
use crate::figure::shades::{FAINT, WHITE};
use crate::figure::spec::{Corner, Figure, LegendPlace};
use crate::figure::text::Font;
use crate::figure::warnings;

/// The space between panels, and that between a panel and its title or legend.
pub const GAP: f64 = 12.0;
const TITLE_GAP: f64 = 2.0;
const LEGEND_GAP: f64 = 5.0;
const SIDE_GAP: f64 = 9.0;
/// The share of a figure's width that a legend beside it may take.
const SIDE_SHARE: f64 = 0.4;
/// A legend inside a frame keeps so far from its edges, and has so much white around its entries.
const INSET: f64 = 4.0;
const PADDING: f64 = 3.0;
/// A title is broken at this width in a figure that has none, unless its panel is wider.
const LONGEST_TITLE: f64 = 400.0;

pub struct Arranger<'a> {
    pub figure: &'a Figure,
    pub facets: &'a [Facet<'a>],
    pub font: Font,
    /// The figure's within its margins, if it has one.
    pub width: Option<f64>,
    pub per_row: usize,
}

impl Arranger<'_> {
    pub fn arrange(&self, mut panels: Vec<Drawing>) -> Drawing {
        let place = self.figure.setup.legend;
        let shared = Legend::merged(panels.iter().map(|panel| &panel.legend));
        for (index, panel) in panels.iter_mut().enumerate() {
            let twins = warnings::of_legend(&panel.legend);
            panel.warnings.extend(twins);
            if shared.is_none() && place != LegendPlace::Nowhere {
                let own = panel.legend.clone();
                let place = if matches!(place, LegendPlace::Inside(_)) {
                    place
                } else {
                    LegendPlace::Below
                };
                self.add_legend(panel, &own, place, panel.size.width);
            }
            self.entitle_panel(panel, index);
        }
        let mut whole = in_rows(&panels, self.per_row, GAP);
        if whole.frame.is_none() && self.per_row > 1 && place != LegendPlace::Right {
            let spare = self
                .width
                .map_or(f64::INFINITY, |width| width - whole.size.width - 0.1);
            whole = in_rows(
                &panels,
                self.per_row,
                GAP + (spare / (self.per_row - 1) as f64).clamp(0.0, 2.0 * GAP),
            );
        }
        let room = self.width.unwrap_or(whole.size.width.max(LONGEST_TITLE));
        self.add_legend(&mut whole, &shared.unwrap_or_default(), place, room);
        if let Some(title) = &self.figure.title {
            let room = self.width.unwrap_or(whole.size.width.max(LONGEST_TITLE));
            entitle(&mut whole, title, self.font.bold(), room, None);
        }
        whole
    }

    /// Several panels are lettered too, as far as the alphabet goes.
    fn entitle_panel(&self, panel: &mut Drawing, index: usize) {
        let own = &self.facets[index].title;
        let title = match ('a'..='z').nth(index).filter(|_| self.facets.len() > 1) {
            Some(letter) => format!("({letter}) {own}"),
            None => own.clone(),
        };
        let room = match (panel.frame, self.width) {
            (Some(_), _) => panel.size.width,
            (None, Some(width)) => panel
                .size
                .width
                .max((width + GAP) / self.per_row as f64 - GAP),
            (None, None) => panel.size.width.max(LONGEST_TITLE),
        };
        let middle = panel.frame.map(|frame| frame.x(0.5));
        entitle(panel, &title, self.font, room, middle);
    }

    /// Where a legend goes that has no place of its own: beside one panel of curves on a screen, in
    /// a free corner of it on paper, and else below.
    fn best_place(&self, drawing: &Drawing, legend: &Legend) -> LegendPlace {
        let ([facet], Some(frame)) = (self.facets, drawing.frame) else {
            return LegendPlace::Below;
        };
        if !facet.panel.kind.has_curves() {
            return LegendPlace::Below;
        }
        if self.width.is_none() {
            return LegendPlace::Right;
        }
        let (_, size) = legend.column(self.font, f64::INFINITY);
        let is_free = |&corner: &Corner| is_free(drawing, frame, inside(frame, corner, size));
        let free = [
            Corner::TopRight,
            Corner::TopLeft,
            Corner::BottomRight,
            Corner::BottomLeft,
        ]
        .into_iter()
        .find(is_free);
        free.map_or(LegendPlace::Below, LegendPlace::Inside)
    }

    fn add_legend(&self, drawing: &mut Drawing, legend: &Legend, place: LegendPlace, room: f64) {
        if legend.is_empty() {
            return;
        }
        match (place, drawing.frame) {
            (LegendPlace::Nowhere, _) => {}
            (LegendPlace::Best, _) => {
                self.add_legend(drawing, legend, self.best_place(drawing, legend), room)
            }
            (LegendPlace::Inside(corner), Some(frame)) => {
                let (canvas, size) =
                    legend.column(self.font, frame.width - 2.0 * (INSET + PADDING));
                let bounds = inside(frame, corner, size);
                if !is_free(drawing, frame, bounds) {
                    drawing.warnings.push(
                        "the legend covers data, or leaves the frame; give it another place"
                            .to_owned(),
                    );
                }
                let Bounds([(left, top), end]) = bounds;
                drawing
                    .canvas
                    .shape(&corners((left, top), end), WHITE, Pen::solid(FAINT, 0.7));
                drawing
                    .canvas
                    .place(&canvas, (left + PADDING, top + PADDING));
            }
            (LegendPlace::Right, frame) => {
                let (canvas, size) = legend.column(
                    self.font,
                    self.width.map_or(f64::INFINITY, |width| SIDE_SHARE * width),
                );
                let top = frame.map_or(0.0, |frame| frame.top);
                drawing
                    .canvas
                    .place(&canvas, (drawing.size.width + SIDE_GAP, top));
                drawing.size.width += SIDE_GAP + size.width;
                drawing.size.height = drawing.size.height.max(top + size.height);
            }
            (LegendPlace::Above | LegendPlace::Below | LegendPlace::Inside(_), _) => {
                let (canvas, size) = legend.rows(self.font, room);
                let strip = Drawing {
                    canvas,
                    size,
                    ..Drawing::default()
                };
                if place == LegendPlace::Above {
                    *drawing = stacked(&strip, drawing, TITLE_GAP);
                } else {
                    *drawing = stacked(drawing, &strip, LEGEND_GAP);
                }
            }
        }
    }
}

/// The box of a legend of this size.
fn inside(frame: Frame, corner: Corner, size: Size) -> Bounds {
    let (width, height) = (size.width + 2.0 * PADDING, size.height + 2.0 * PADDING);
    let left = match corner {
        Corner::TopLeft | Corner::BottomLeft => frame.x(0.0) + INSET,
        Corner::TopRight | Corner::BottomRight => frame.x(1.0) - width,
    };
    let top = match corner {
        Corner::TopLeft | Corner::TopRight => frame.y(1.0),
        Corner::BottomLeft | Corner::BottomRight => frame.y(0.0) - INSET - height,
    };
    Bounds([(left, top), (left + width, top + height)])
}

fn is_free(drawing: &Drawing, frame: Frame, legend: Bounds) -> bool {
    let data = Bounds([frame.at((0.0, 1.0)), frame.at((1.0, 0.0))]).widened(0.01);
    let kept_clear = legend.widened(PADDING);
    let comes_near = |ends: &&[Point]| {
        let ((ax, ay), (bx, by)) = (ends[0], ends[1]);
        kept_clear.overlaps(Bounds([(ax.min(bx), ay.min(by)), (ax.max(bx), ay.max(by))]))
    };
    let stretches = drawing.traces.iter().flat_map(|trace| trace.windows(2));
    let mut points = stretches
        .filter(comes_near)
        .flat_map(|ends| sampled(ends, PADDING));
    legend.0.into_iter().all(|corner| data.holds(corner))
        && !points.any(|point| kept_clear.holds(point))
}

/// One above the other, both centred.
fn stacked(upper: &Drawing, lower: &Drawing, gap: f64) -> Drawing {
    let width = upper.size.width.max(lower.size.width);
    let size = Size {
        width,
        height: upper.size.height + gap + lower.size.height,
    };
    let mut both = Drawing {
        size,
        ..Drawing::default()
    };
    both.place(upper, ((width - upper.size.width) / 2.0, 0.0));
    both.place(
        lower,
        ((width - lower.size.width) / 2.0, upper.size.height + gap),
    );
    both
}

/// Puts a title above, as near to `middle` as it fits.
fn entitle(drawing: &mut Drawing, title: &str, font: Font, room: f64, middle: Option<f64>) {
    let block = font.block(title, room);
    if block.lines.is_empty() {
        return;
    }
    let size = Size {
        width: drawing.size.width.max(block.width),
        height: block.height,
    };
    let half = block.width / 2.0;
    let middle = middle
        .unwrap_or(size.width / 2.0)
        .min(size.width - half)
        .max(half);
    let mut canvas = Canvas::default();
    canvas.block((middle, size.height / 2.0), &block, Anchor::Middle);
    *drawing = stacked(
        &Drawing {
            canvas,
            size,
            ..Drawing::default()
        },
        drawing,
        TITLE_GAP,
    );
}

/// Along one direction: how far a panel reaches before the point by which it is aligned, and after.
#[derive(Clone, Copy, Default)]
struct Sides {
    before: f64,
    after: f64,
}

impl Sides {
    /// Frames are aligned with each other, and other panels are centred.
    fn across(panel: &Drawing) -> Self {
        let before = panel
            .frame
            .map_or(panel.size.width / 2.0, |frame| frame.x(0.5));
        Self {
            before,
            after: panel.size.width - before,
        }
    }

    fn down(panel: &Drawing) -> Self {
        let before = panel.frame.map_or(0.0, |frame| frame.top);
        Self {
            before,
            after: panel.size.height - before,
        }
    }

    fn most(all: impl Iterator<Item = Self>) -> Self {
        all.fold(Self::default(), |most, own| Self {
            before: most.before.max(own.before),
            after: most.after.max(own.after),
        })
    }
}

fn in_rows(panels: &[Drawing], per_row: usize, column_gap: f64) -> Drawing {
    let column = |index: usize| {
        Sides::most(
            panels
                .iter()
                .skip(index)
                .step_by(per_row)
                .map(Sides::across),
        )
    };
    let mut whole = Drawing::default();
    let mut top = 0.0;
    for row in panels.chunks(per_row) {
        let height = Sides::most(row.iter().map(Sides::down));
        let mut left = 0.0;
        for (index, panel) in row.iter().enumerate() {
            let width = column(index);
            whole.place(
                panel,
                (
                    left + width.before - Sides::across(panel).before,
                    top + height.before - Sides::down(panel).before,
                ),
            );
            left += width.before + width.after + column_gap;
        }
        top += height.before + height.after + GAP;
        whole.size = Size {
            width: whole.size.width.max(left - column_gap),
            height: top - GAP,
        };
    }
    whole
}
