//! Sets a figure's panels in rows under its title. Legends stand outside the data: beside a single
//! panel of curves, and otherwise below.

use super::canvas::{Anchor, Canvas, Font, Size};
use super::facet::Facet;
use super::legend::Legend;
use super::spec::{Figure, Kind};
use super::style::Styles;
use super::{Drawing, Drawn, bar, document, graph, heatmap, line, timeline, typeset, warnings};
use crate::error::{At, Result};
use std::collections::BTreeSet;

/// The space around the whole figure, and that between its panels.
const MARGIN: f64 = 10.0;
const GAP: f64 = 18.0;
/// The area for the data, in a panel that stands alone and in one of several.
const LARGE: Size = Size {
    width: 440.0,
    height: 290.0,
};
const SMALL: Size = Size {
    width: 320.0,
    height: 220.0,
};
/// A timeline is so much wider than other panels, since all its detail lies along one axis.
const TIMELINE_STRETCH: f64 = 1.4;
/// A legend beside a panel starts about level with the top of the frame.
const LEGEND_TOP: f64 = 8.0;

pub fn compose(figure: &Figure, facets: &[Facet], version: u32) -> Result<Drawn> {
    let alone = facets.len() == 1;
    let area = if alone { LARGE } else { SMALL };
    let mut styles = Styles::default();
    let mut drawings = Vec::new();
    for facet in facets {
        drawings.push(panel(facet, area, &mut styles)?);
    }
    let mut warnings = BTreeSet::<String>::new();
    for (facet, drawing) in facets.iter().zip(&drawings) {
        warnings.extend(warnings::of_panel(facet, drawing)?);
    }

    let shared_legend = share_legends(&mut drawings);
    entitle_panels(&mut drawings, facets);
    // Three panels in rows of two would leave a hole.
    let usual_per_row = if facets.len() == 3 { 3 } else { 2 };
    let per_row = figure.per_row.unwrap_or(usual_per_row).min(facets.len());
    let mut whole = in_rows(&drawings, per_row);
    if alone
        && matches!(
            facets[0].panel.kind,
            Kind::Line | Kind::Probability | Kind::Histogram | Kind::Cumulative
        )
    {
        let corner = (whole.width + 4.0, LEGEND_TOP);
        let taken = shared_legend.draw_column(&mut whole.canvas, corner);
        whole.width += taken.width;
        whole.height = whole.height.max(taken.height + LEGEND_TOP);
    } else {
        let corner = (0.0, whole.height + 6.0);
        whole.height += shared_legend.draw_rows(&mut whole.canvas, corner, whole.width);
    }
    if let Some(title) = &figure.title {
        entitle(&mut whole, title, Font::TITLE);
    }

    let mut page = Canvas::default();
    page.place(&whole.canvas, (MARGIN, MARGIN));
    let svg = page.into_svg(
        whole.width + 2.0 * MARGIN,
        whole.height + 2.0 * MARGIN,
        &document::marks(figure, version),
    );
    warnings.extend(warnings::of_figure(facets, &svg));
    Ok(Drawn {
        svg,
        warnings: warnings
            .iter()
            .map(|warning| format!("{}: {warning}", figure.place))
            .collect(),
    })
}

fn panel(facet: &Facet, area: Size, styles: &mut Styles) -> Result<Drawing> {
    match facet.panel.kind {
        Kind::Line | Kind::Probability | Kind::Histogram | Kind::Cumulative => {
            line::draw(facet, area, styles)
        }
        Kind::Bar | Kind::Tornado => bar::draw(facet, area.width, styles),
        Kind::Heatmap => heatmap::draw(facet, area),
        Kind::Table => typeset::draw(facet),
        Kind::Timeline => timeline::draw(facet, TIMELINE_STRETCH * area.width, styles),
        Kind::Graph => graph::draw(facet),
    }
    .at(&facet.panel.place)
}

/// The legend of the whole figure: the first panel's, if that has every entry of the others. If
/// not, each panel gets its own below it, and the figure's is empty.
fn share_legends(drawings: &mut [Drawing]) -> Legend {
    let first = &drawings[0].legend;
    if drawings
        .iter()
        .all(|drawing| drawing.legend.is_within(first))
    {
        return first.clone();
    }
    for drawing in drawings {
        let corner = (0.0, drawing.height + 4.0);
        drawing.height += drawing
            .legend
            .draw_rows(&mut drawing.canvas, corner, drawing.width);
    }
    Legend::default()
}

/// Several panels are lettered too, as far as the alphabet goes.
fn entitle_panels(drawings: &mut [Drawing], facets: &[Facet]) {
    if let [facet] = facets {
        if !facet.title.is_empty() {
            entitle(&mut drawings[0], &facet.title, Font::LABEL);
        }
        return;
    }
    let mut letters = 'a'..='z';
    for (drawing, facet) in drawings.iter_mut().zip(facets) {
        let title = match letters.next() {
            Some(letter) => format!("({letter}) {}", facet.title),
            None => facet.title.clone(),
        };
        entitle(drawing, &title, Font::LABEL);
    }
}

/// Makes room for a centred title above.
fn entitle(drawing: &mut Drawing, title: &str, font: Font) {
    let width = drawing.width.max(font.width(title));
    let room = 1.7 * font.size;
    let mut canvas = Canvas::default();
    canvas.text((width / 2.0, 0.6 * font.size), title, font, Anchor::Middle);
    canvas.place(&drawing.canvas, ((width - drawing.width) / 2.0, room));
    drawing.canvas = canvas;
    drawing.width = width;
    drawing.height += room;
}

/// Each panel is centred in its column, which is as wide as its widest panel.
fn in_rows(drawings: &[Drawing], per_row: usize) -> Drawing {
    let column_width = |column: usize| {
        drawings
            .iter()
            .skip(column)
            .step_by(per_row)
            .map(|drawing| drawing.width)
            .fold(0.0, f64::max)
    };
    let mut whole = Drawing {
        canvas: Canvas::default(),
        width: 0.0,
        // Every row adds a gap above itself, which the first must not have.
        height: -GAP,
        legend: Legend::default(),
    };
    for row in drawings.chunks(per_row) {
        let top = whole.height + GAP;
        let mut left = 0.0;
        for (column, drawing) in row.iter().enumerate() {
            let width = column_width(column);
            let indent = (width - drawing.width) / 2.0;
            whole.canvas.place(&drawing.canvas, (left + indent, top));
            left += width + GAP;
        }
        whole.width = whole.width.max(left - GAP);
        whole.height += GAP + row.iter().map(|drawing| drawing.height).fold(0.0, f64::max);
    }
    whole
}
