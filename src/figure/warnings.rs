//! What a figure hides or blurs, which its reader could not tell from the picture.

use super::Drawing;
use super::canvas::{Font, printable};
use super::facet::Facet;
use super::spec::Kind;
use crate::error::{Result, abridged};
use crate::expr::Value;
use std::collections::{BTreeSet, HashSet};

/// How many of the characters that the font lacks a warning names.
const MOST_NAMED: usize = 8;

/// The first name that, as printed, is like an earlier one.
fn repeated(names: impl IntoIterator<Item = String>) -> Option<String> {
    let mut seen = HashSet::new();
    for name in names {
        let name = printable(&name);
        if !seen.insert(name.clone()) {
            return Some(name);
        }
    }
    None
}

/// The columns with values for which a logarithmic axis has no place.
fn dropped<'a>(facet: &'a Facet) -> Result<Vec<&'a str>> {
    let panel = facet.panel;
    let mut on_log_axes: Vec<&String> = Vec::new();
    if panel.kind == Kind::Line && panel.x_axis.logarithmic {
        on_log_axes.extend(&panel.x);
    }
    if matches!(panel.kind, Kind::Line | Kind::Bar) && panel.y_axis.logarithmic {
        on_log_axes.extend(panel.y.iter().chain(&panel.points));
    }
    let mut names = Vec::new();
    for name in on_log_axes {
        let column = facet.column(name)?;
        if facet
            .rows()
            .any(|row| matches!(row[column], Value::Number(..=0.0)))
        {
            names.push(name.as_str());
        }
    }
    Ok(names)
}

pub fn of_panel(facet: &Facet, drawing: &Drawing) -> Result<Vec<String>> {
    let left_out = |name| {
        format!(
            "the log axis leaves out the values of `{name}` that are 0 or less; if that is \
             meant, say so with `where`"
        )
    };
    let mut warnings: Vec<_> = dropped(facet)?.into_iter().map(left_out).collect();
    for layer in &facet.layers {
        warnings.extend(dropped(layer)?.into_iter().map(left_out));
    }
    let names = facet.series.iter().map(|rows| facet.series_name(rows));
    if let Some(name) = repeated(names.collect::<Result<Vec<_>>>()?) {
        warnings.push(format!(
            "several series are called “{}”; give `label` the columns that tell them apart",
            abridged(&name)
        ));
    }
    if let Some([first, second]) = drawing.legend.twins() {
        warnings.push(format!(
            "“{}” and “{}” are drawn alike; use `panel` for some of them",
            abridged(first),
            abridged(second)
        ));
    }
    Ok(warnings)
}

pub fn of_figure(facets: &[Facet], svg: &str) -> Vec<String> {
    let panels = facets.chunk_by(|a, b| std::ptr::eq(a.panel, b.panel));
    let twins =
        panels.filter_map(|facets| repeated(facets.iter().map(|facet| facet.title.clone())));
    let mut warnings: Vec<_> = twins
        .map(|title| {
            format!(
                "several panels are called “{}”; give `title` the columns that tell them apart",
                abridged(&title)
            )
        })
        .collect();
    let lacking: BTreeSet<char> = svg
        .chars()
        .filter(|&c| !c.is_ascii() && !Font::has_glyph(c))
        .collect();
    if !lacking.is_empty() {
        let named: Vec<_> = lacking
            .iter()
            .take(MOST_NAMED)
            .map(|&c| format!("{c} (U+{:04X})", u32::from(c)))
            .collect();
        let more = if lacking.len() > named.len() {
            " and more"
        } else {
            ""
        };
        warnings.push(format!(
            "the font has no glyph for {}{more}, so the PNG shows boxes; the SVG keeps the text",
            named.join(", ")
        ));
    }
    warnings
}
