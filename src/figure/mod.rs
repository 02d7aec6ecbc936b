//! Figures, drawn from a table: as SVG, and from that as PNG and PDF.
//!
//! `spec` reads what the manifest asks for. `selection` sorts the table's rows into a `facet` for
//! each panel to be drawn. The module named after the panel's kind draws it on a `canvas`, and
//! `page` puts the panels together.

mod bar;
mod canvas;
mod document;
mod facet;
mod frame;
mod graph;
mod heatmap;
mod legend;
mod line;
mod numerals;
mod page;
mod paper;
pub mod pdf;
mod plane;
pub mod raster;
mod room;
mod scale;
mod selection;
mod shades;
mod spec;
mod style;
mod symbol;
mod table;
mod text;
mod thinning;
mod ticks;
mod timeline;

mod warnings;

pub use document::Document;
pub use spec::{Figure, Format, KEYS, KINDS, LEGEND_PLACES, LINE_KEYS, Layers};
pub use text::plain;

use crate::error::{At, Result, abridged};
use crate::program::Scope;
use crate::table::Source;
use canvas::Spot;
use facet::Facet;

use selection::Selection;
use spec::Layer;

/// The version of the drawing code. Raise it with any change to how a figure looks, or to how it
/// becomes pixels.
pub const VERSION: u32 = 3;

pub struct Drawn {
    pub svg: String,
    /// At shares of its width and its height.
    pub spots: Vec<Spot>,
    sheets: Vec<table::Sheet>,
    pub warnings: Vec<String>,
}

impl Drawn {
    pub fn has_tables(&self) -> bool {
        !self.sheets.is_empty()
    }

    pub fn file(&self, format: Format) -> Result<Vec<u8>> {
        Ok(match format {
            Format::Svg => self.svg.clone().into_bytes(),
            Format::Png => raster::png(&self.svg)?,
            Format::Pdf => pdf::pdf(&self.svg)?,
            Format::Tex => table::latex(&self.sheets).0.into_bytes(),
            Format::Markdown => table::markdown(&self.sheets).into_bytes(),
            Format::Csv => table::csv(&self.sheets).into_bytes(),
        })
    }
}

/// Gives each of a panel's facets the layer's rows that belong there. Returns a warning of any that
/// belong nowhere.
fn add_layer<'a>(
    hosts: &mut [Facet<'a>],
    layer: &'a Layer,
    figure: &Figure,
) -> Result<Option<String>> {
    let (program, mut selections) =
        Selection::for_panels(&[&layer.panel], &layer.names, &figure.vocabulary)?;
    let mut selection = selections.remove(0);
    Scope::detached(&program, |scope| {
        layer.each_row(|row| selection.take(row, scope))
    })?;
    let mut facets = selection.facets()?;
    facet::name_facets(&mut facets)?;
    let mut strays = Vec::new();
    for facet in &facets {
        let mut is_drawn = false;
        for host in &mut *hosts {
            if host.hosts(facet)? {
                host.layers.push(facet.clone());
                is_drawn = true;
            }
        }
        if !is_drawn {
            let cell = |name: &String| Ok(facet.series[0][0][facet.column(name)?].to_string());
            let cells: Result<Vec<_>> = layer.panel.facets.iter().map(cell).collect();
            strays.push(cells?.join(", "));
        }
    }
    let columns = layer.panel.facets.join(", ");
    if strays.len() == facets.len() {
        return Err(invalid!(
            "no row of this layer has the {columns} of any panel"
        ));
    }
    Ok((!strays.is_empty()).then(|| {
        format!(
            "{}: there is no panel for the layer's rows with {columns} = {}; if that is meant, \
             say so with `where`",
            layer.panel.place,
            abridged(&strays.join("; "))
        )
    }))
}

/// The table is read once, in pieces.
pub fn draw(figures: &[Figure], table: &mut dyn Source) -> Result<Vec<Drawn>> {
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
    let mut drawn = Vec::new();
    for figure in figures {
        let mut facets = Vec::new();
        let mut warnings = Vec::new();
        for (panel, selection) in figure.panels.iter().zip(selections.by_ref()) {
            let mut own = selection.facets()?;
            for layer in &panel.layers {
                warnings.extend(add_layer(&mut own, layer, figure).at(&layer.panel.place)?);
            }
            facets.extend(own);
        }
        facet::name_facets(&mut facets).at(&figure.place)?;
        let mut composed = page::compose(figure, &facets)?;
        composed.warnings.append(&mut warnings);
        drawn.push(composed);
    }
    Ok(drawn)
}
