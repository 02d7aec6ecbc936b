//! Draws a figure at its size.
//!
//! Text keeps its size, so the room that labels take is known only once they are set. The panels are
//! therefore drawn several times, with the area for the data corrected each time by what the whole
//! was off.

mod arrange;
mod sharing;

use crate::error::{At, Result};
use crate::figure::canvas::{Canvas, Spot};
use crate::figure::facet::Facet;
use crate::figure::plane::Size;
use crate::figure::room::{Drawing, Room};
use crate::figure::scale::Reaches;
use crate::figure::spec::{Figure, Kind};
use crate::figure::style::Styles;
use crate::figure::text::Font;
use crate::figure::{Drawn, bar, document, graph, heatmap, line, table, timeline, warnings};
use arrange::GAP;
use std::collections::BTreeSet;

/// The space around a figure on a screen, and around one that a document will place.
const SCREEN_MARGIN: f64 = 10.0;
const PAPER_MARGIN: f64 = 1.5;
/// The area for the data of a figure with no size: in a panel that stands alone, and in one of
/// several.
const LARGE: Size = Size {
    width: 440.0,
    height: 290.0,
};
const SMALL: Size = Size {
    width: 320.0,
    height: 220.0,
};
const LEAST: Size = Size {
    width: 70.0,
    height: 45.0,
};
/// A timeline is so much wider than other panels, since all its detail lies along one axis.
const TIMELINE_STRETCH: f64 = 1.4;
/// Unless `per_row` says otherwise, no panel with axes gets less of a given width than this.
const NARROWEST_PANEL: f64 = 190.0;
/// With a width alone, the data's height is this share of the panel's width, within these bounds.
const ASPECT: f64 = 0.56;
const HEIGHTS: (f64, f64) = (140.0, 230.0);
/// What a panel without axes may take, as factors on an equal share of the width.
const UNEQUAL_SHARES: [f64; 4] = [1.8, 1.5, 1.25, 1.0];
const MOST_TRIES: usize = 10;
/// A figure that is at most so much smaller than its size is centred as it is.
const CLOSE: f64 = 1.0;

struct Page<'a> {
    figure: &'a Figure,
    facets: &'a [Facet<'a>],
    font: Font,
    styles: Styles<'a>,
    /// The figure's sides within its margins, where it has them.
    width: Option<f64>,
    height: Option<f64>,
    /// The most that one panel may take of it; infinite if there is none.
    panel_width: f64,
    /// For each panel.
    shared: Vec<Reaches>,
}

impl Page<'_> {
    fn panels(&mut self, area: Size, per_row: usize) -> Result<Vec<Drawing>> {
        let mut drawings = Vec::new();
        for (index, facet) in self.facets.iter().enumerate() {
            let neighbours = sharing::Neighbours::of(index, per_row, self.facets, &self.shared);
            let room = Room {
                font: self.font,
                area,
                width: self.panel_width,
                has_height: self.height.is_some(),
                shared: self.shared[index],
                repeats_x: neighbours.has_x_axis,
                repeats_y: neighbours.has_y_axis,
                repeats_colours: neighbours.has_colour_bar,
            };
            drawings.push(self.panel(facet, room).at(&facet.panel.place)?);
        }
        Ok(drawings)
    }

    fn panel(&mut self, facet: &Facet, mut room: Room) -> Result<Drawing> {
        match facet.panel.kind {
            Kind::Line | Kind::Probability | Kind::Histogram | Kind::Cumulative => {
                line::draw(facet, &room, &mut self.styles)
            }
            Kind::Bar | Kind::Tornado => bar::draw(facet, &room, &mut self.styles),
            Kind::Heatmap => heatmap::draw(facet, &room),
            Kind::Table => Ok(table::Sheet::within(facet, room.font, room.width)?.draw(room.font)),
            Kind::Timeline => {
                room.area.width *= if self.width.is_some() {
                    1.0
                } else {
                    TIMELINE_STRETCH
                };
                timeline::draw(facet, &room, &mut self.styles)
            }
            Kind::Graph => graph::draw(facet, &room),
        }
    }

    fn equal_share(&self, per_row: usize) -> f64 {
        self.width
            .map_or(f64::INFINITY, |width| (width + GAP) / per_row as f64 - GAP)
    }

    fn first_area(&self, per_row: usize) -> Size {
        match self.equal_share(per_row) {
            width if width.is_finite() => Size {
                width: (0.8 * width).max(LEAST.width),
                height: (ASPECT * width).clamp(HEIGHTS.0, HEIGHTS.1),
            },
            _ if self.facets.len() == 1 => LARGE,
            _ => SMALL,
        }
    }

    /// By how much `size` falls short of the figure's, on the sides that are given.
    fn slack(&self, size: Size) -> [f64; 2] {
        let short = |side: Option<f64>, own: f64| side.map_or(0.0, |side| side - own);
        [
            short(self.width, size.width),
            short(self.height, size.height),
        ]
    }

    /// The figure as near to its size as it comes, and within that if it can be.
    fn fit(&mut self, per_row: usize) -> Result<Drawing> {
        let rows = self.facets.len().div_ceil(per_row);
        let mut area = self.first_area(per_row);
        let mut best: Option<(f64, Drawing)> = None;
        for _ in 0..MOST_TRIES {
            let panels = self.panels(area, per_row)?;
            let whole = arrange::Arranger {
                figure: self.figure,
                facets: self.facets,
                font: self.font,
                width: self.width,
                per_row,
            }
            .arrange(panels);
            let [across, down] = self.slack(whole.size);
            let next = Size {
                width: (area.width + correction(across, self.width) / per_row as f64)
                    .max(LEAST.width),
                height: (area.height + correction(down, self.height) / rows as f64)
                    .max(LEAST.height),
            };
            let is_final =
                whole.frame.is_none() || (next.width, next.height) == (area.width, area.height);
            // Any figure that fits is better than one that does not.
            let flaw = |slack: f64| if slack < 0.0 { 1e6 - slack } else { slack };
            let flaw = flaw(across) + flaw(down);
            if best.as_ref().is_none_or(|(least, _)| flaw < *least) {
                best = Some((flaw, whole));
            }
            if is_final {
                break;
            }
            area = next;
        }
        Ok(best.unwrap_or_default().1)
    }

    /// Without `per_row`, fewer panels stand side by side until they fit.
    fn fit_rows(&mut self) -> Result<Drawing> {
        let count = self.facets.len();
        // Three panels in rows of two would leave a hole.
        let usual = if count == 3 { 3 } else { 2 };
        let mut per_row = self.figure.per_row.unwrap_or(usual).min(count);
        let has_axes = self.facets.iter().any(|facet| has_axes(facet.panel.kind));
        loop {
            let may_narrow = per_row > 1 && self.figure.per_row.is_none();
            if !(may_narrow && has_axes && self.equal_share(per_row) < NARROWEST_PANEL) {
                // Graphs and tables differ in size, so one may take what another leaves.
                let factors = if has_axes || per_row == 1 {
                    &[1.0][..]
                } else {
                    &UNEQUAL_SHARES
                };
                for &factor in factors {
                    self.panel_width = factor * self.equal_share(per_row);
                    let whole = self.fit(per_row)?;
                    if self.slack(whole.size)[0] >= 0.0 || (factor == 1.0 && !may_narrow) {
                        return Ok(whole);
                    }
                }
            }
            per_row -= 1;
        }
    }
}

fn has_axes(kind: Kind) -> bool {
    !matches!(kind, Kind::Table | Kind::Graph)
}

/// What to add to a side of the data, which aims a little short so as to fit.
fn correction(slack: f64, side: Option<f64>) -> f64 {
    if side.is_none() || (0.0..=CLOSE).contains(&slack) {
        0.0
    } else {
        slack - CLOSE / 2.0
    }
}

pub fn compose(figure: &Figure, facets: &[Facet]) -> Result<Drawn> {
    let setup = &figure.setup;
    let margin = if setup.unit.is_some() {
        PAPER_MARGIN
    } else {
        SCREEN_MARGIN
    };
    let mut page = Page {
        figure,
        facets,
        font: Font::of(setup.typeface),
        styles: Styles::new(&setup.colours),
        width: setup.width.map(|width| width - 2.0 * margin),
        height: setup.height.map(|height| height - 2.0 * margin),
        panel_width: f64::INFINITY,
        shared: vec![Reaches::default(); facets.len()],
    };
    let mut warnings = BTreeSet::new();
    // A first drawing learns the names of all series, and what each panel asks of its scales.
    if facets.iter().any(|facet| has_axes(facet.panel.kind)) {
        let first = page.panels(SMALL, 1)?;
        page.shared = sharing::reaches(setup.shared, facets, &first);
        warnings.extend(sharing::conflict(facets, &page.shared));
    }
    let whole = page.fit_rows()?;
    for facet in facets {
        warnings.extend(warnings::of_panel(facet)?);
    }
    warnings.extend(whole.warnings.iter().cloned());
    warnings.extend(warnings::of_colours(figure, &page.styles));

    let needed = Size {
        width: (whole.size.width + 2.0 * margin).ceil(),
        height: (whole.size.height + 2.0 * margin).ceil(),
    };
    let [across, down] = page.slack(whole.size);
    let size = Size {
        width: setup
            .width
            .filter(|_| across >= 0.0)
            .unwrap_or(needed.width),
        height: setup
            .height
            .filter(|_| down >= 0.0)
            .unwrap_or(needed.height),
    };
    if let Some(unit) = setup.unit {
        let sides = [("width", across, size.width), ("height", down, size.height)];
        let exceeded = sides.into_iter().filter(|(_, slack, _)| *slack < 0.0);
        warnings.extend(exceeded.map(|(side, _, length)| warnings::too_large(side, length * unit)));
    }
    let mut canvas = Canvas::default();
    canvas.place(
        &whole.canvas,
        (
            (size.width - whole.size.width) / 2.0,
            (size.height - whole.size.height) / 2.0,
        ),
    );
    warnings.extend(warnings::of_figure(facets, &canvas, size));

    let mut sheets = Vec::new();
    for facet in facets
        .iter()
        .filter(|facet| facet.panel.kind == Kind::Table)
    {
        sheets.push(table::Sheet::within(facet, page.font, page.panel_width)?);
    }
    warnings.extend(warnings::of_files(figure, &sheets));
    let share = |spot: &Spot| Spot {
        at: (spot.at.0 / size.width, spot.at.1 / size.height),
        ..spot.clone()
    };
    Ok(Drawn {
        svg: canvas.svg(size, setup.unit, &document::marks(figure)),
        spots: canvas.spots.iter().map(share).collect(),
        sheets,
        warnings: warnings
            .iter()
            .map(|warning| format!("{}: {warning}", figure.place))
            .collect(),
    })
}
