//! Figures, drawn from a table: as SVG, and from that as PNG.

mod axis;
mod bar;
mod canvas;
mod document;
mod graph;
mod heatmap;
mod layout;
mod legend;
mod line;
mod numerals;
mod paper;
pub mod raster;
mod selection;
mod spec;
mod style;
mod timeline;
mod typeset;
mod warnings;

pub use document::Document;
pub use spec::{Figure, KEYS, KINDS};

use crate::error::{At, Result};
use crate::program::Scope;
use crate::table::Source;
use canvas::{Anchor, Canvas, Font};
use legend::Legend;
use selection::{Facet, Selection};
use spec::Kind;

/// The version of the drawing code. Raise it with any change to how a figure looks, or to how it becomes pixels.
pub const VERSION: u32 = 2;
/// The versions that [`draw`] can still make exactly. Version 1 gave every number of a legend or table the same digits.
pub const DRAWABLE: std::ops::RangeInclusive<u32> = 1..=VERSION;

pub struct Drawn {
    pub svg: String,
    pub warnings: Vec<String>,
}

const MARGIN: f64 = 10.0;
const GAP: f64 = 18.0;

/// One panel, drawn with its top left corner at the origin.
struct Drawing {
    canvas: Canvas,
    width: f64,
    height: f64,
    legend: Legend,
}

/// Each figure, as that `version` of the drawing has it. The table is read once, in pieces.
pub fn draw(figures: &[Figure], table: &mut dyn Source, version: u32) -> Result<Vec<Drawn>> {
    if figures.is_empty() {
        return Ok(Vec::new());
    }
    let names = table.names();
    let panels: Vec<_> = figures.iter().flat_map(|figure| &figure.panels).collect();
    let (program, mut selections) = Selection::for_panels(&panels, &names, &figures[0].vocabulary)?;
    Scope::detached(&program, |scope| {
        table.each_row(&mut |row| {
            selections
                .iter_mut()
                .try_for_each(|selection| selection.take(row, scope))
        })
    })?;
    let mut selections = selections.into_iter();
    let figure = |figure: &Figure| {
        let facets = selections
            .by_ref()
            .take(figure.panels.len())
            .map(Selection::facets)
            .collect::<Result<Vec<_>>>()?;
        let mut facets: Vec<_> = facets.into_iter().flatten().collect();
        selection::name_facets(&mut facets, version).at(&figure.place)?;
        compose(figure, &facets, version)
    };
    figures.iter().map(figure).collect()
}

fn panel(facet: &Facet, alone: bool, styles: &mut style::Styles) -> Result<Drawing> {
    let size = if alone {
        (440.0, 290.0)
    } else {
        (320.0, 220.0)
    };
    match facet.panel.kind {
        Kind::Line | Kind::Probability => line::draw(facet, size, styles),
        Kind::Bar => bar::draw(facet, size.0, styles),
        Kind::Heatmap => heatmap::draw(facet, size),
        Kind::Table => typeset::draw(facet),
        Kind::Timeline => timeline::draw(facet, 1.4 * size.0, styles),
        Kind::Graph => graph::draw(facet),
    }
    .at(&facet.panel.place)
}

/// Sets the panels in rows under the title. Legends stand outside the data: beside a single panel, below several.
fn compose(figure: &Figure, facets: &[Facet], version: u32) -> Result<Drawn> {
    let (alone, mut styles) = (facets.len() == 1, style::Styles::default());
    let mut drawings = facets
        .iter()
        .map(|facet| panel(facet, alone, &mut styles))
        .collect::<Result<Vec<_>>>()?;
    let mut warnings = Vec::new();
    for (facet, drawing) in facets.iter().zip(&drawings) {
        warnings.extend(warnings::of_panel(facet, drawing)?);
    }
    let per_row = figure
        .per_row
        .unwrap_or(if facets.len() == 3 { 3 } else { 2 })
        .min(facets.len());
    let beside = alone && matches!(facets[0].panel.kind, Kind::Line | Kind::Probability);
    let common = drawings
        .iter()
        .all(|drawing| drawing.legend.is_within(&drawings[0].legend));
    let shared = if common {
        drawings[0].legend.clone()
    } else {
        Legend::default()
    };
    let letters = ('a'..='z')
        .map(|letter| format!("({letter}) "))
        .chain(std::iter::repeat(String::new()));
    for ((drawing, facet), letter) in drawings.iter_mut().zip(facets).zip(letters) {
        if !common {
            drawing.height += drawing.legend.draw_rows(
                &mut drawing.canvas,
                (0.0, drawing.height + 4.0),
                drawing.width,
            );
        }
        if !alone || !facet.title.is_empty() {
            drawing.entitle(
                &format!("{}{}", if alone { "" } else { &letter }, facet.title),
                Font::LABEL,
            );
        }
    }

    let mut whole = Drawing {
        canvas: Canvas::default(),
        width: 0.0,
        height: -GAP,
        legend: Legend::default(),
    };
    let width = |column| {
        drawings
            .iter()
            .skip(column)
            .step_by(per_row)
            .map(|drawing| drawing.width)
            .fold(0.0, f64::max)
    };
    for row in drawings.chunks(per_row) {
        let mut left = 0.0;
        for (column, drawing) in row.iter().enumerate() {
            whole.canvas.place(
                &drawing.canvas,
                (
                    left + (width(column) - drawing.width) / 2.0,
                    whole.height + GAP,
                ),
            );
            left += width(column) + GAP;
        }
        whole.width = whole.width.max(left - GAP);
        whole.height += GAP + row.iter().map(|drawing| drawing.height).fold(0.0, f64::max);
    }
    if beside {
        let (width, height) = shared.draw_column(&mut whole.canvas, (whole.width + 4.0, 8.0));
        (whole.width, whole.height) = (whole.width + width, whole.height.max(height + 8.0));
    } else {
        whole.height += shared.draw_rows(&mut whole.canvas, (0.0, whole.height + 6.0), whole.width);
    }
    if let Some(title) = &figure.title {
        whole.entitle(title, Font::TITLE);
    }
    let mut page = Canvas::default();
    page.place(&whole.canvas, (MARGIN, MARGIN));
    let svg = page.into_svg(
        whole.width + 2.0 * MARGIN,
        whole.height + 2.0 * MARGIN,
        &document::marks(figure, version),
    );
    warnings.extend(warnings::of_figure(facets, &svg));
    let warnings: std::collections::BTreeSet<_> = warnings.into_iter().collect();
    Ok(Drawn {
        svg,
        warnings: warnings
            .iter()
            .map(|warning| format!("{}: {warning}", figure.place))
            .collect(),
    })
}

impl Drawing {
    /// Makes room for a centred title above.
    fn entitle(&mut self, title: &str, font: Font) {
        let (width, room) = (self.width.max(font.width(title)), 1.7 * font.size);
        let mut canvas = Canvas::default();
        canvas.text((width / 2.0, 0.6 * font.size), title, font, Anchor::Middle);
        canvas.place(&self.canvas, ((width - self.width) / 2.0, room));
        (self.canvas, self.width, self.height) = (canvas, width, self.height + room);
    }
}
