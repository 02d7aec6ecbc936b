//! What a figure hides or blurs, which its reader could not tell from the picture.

use super::canvas::{Canvas, Word};
use super::facet::Facet;
use super::legend::Legend;
use super::plane::{Bounds, Size};
use super::spec::{Figure, Format, Kind, Spacing};
use super::style::Styles;
use super::table::{self, Sheet};
use super::text::{self, printable};
use crate::error::{Result, abridged};
use crate::expr::Value;
use std::collections::{BTreeSet, HashSet};

/// How many of the characters that the font lacks a warning names.
const MOST_NAMED: usize = 8;
/// The box of a text is a little larger than its ink.
const TOUCH: f64 = 0.6;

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

/// The values for which an axis has no place.
fn dropped(facet: &Facet) -> Result<Vec<String>> {
    let panel = facet.panel;
    let mut on_axes: Vec<(&String, Spacing)> = Vec::new();
    if panel.kind == Kind::Line {
        on_axes.extend(panel.x.iter().map(|name| (name, panel.x_axis.spacing)));
    }
    if matches!(panel.kind, Kind::Line | Kind::Bar) {
        on_axes.extend(
            panel
                .y
                .iter()
                .chain(&panel.points)
                .map(|name| (name, panel.y_axis.spacing)),
        );
    }
    let mut warnings = Vec::new();
    for (name, spacing) in on_axes {
        let (axis, which, lost) = match spacing {
            Spacing::Logarithmic => ("log axis", "0 or less", f64::NEG_INFINITY..=0.0),
            Spacing::Nines => ("axis in nines", "1 or more", 1.0..=f64::INFINITY),
            _ => continue,
        };
        let column = facet.column(name)?;
        if facet
            .rows()
            .any(|row| matches!(row[column], Value::Number(x) if lost.contains(&x)))
        {
            warnings.push(format!(
                "the {axis} leaves out the values of `{name}` that are {which}; if that is meant, \
                 say so with `where`"
            ));
        }
    }
    Ok(warnings)
}

pub fn of_panel(facet: &Facet) -> Result<Vec<String>> {
    let mut warnings = dropped(facet)?;
    for layer in &facet.layers {
        warnings.extend(dropped(layer)?);
    }
    let names = facet.series.iter().map(|rows| facet.series_name(rows));
    if let Some(name) = repeated(names.collect::<Result<Vec<_>>>()?) {
        warnings.push(format!(
            "several series are called “{}”; give `label` the columns that tell them apart",
            abridged(&name)
        ));
    }
    Ok(warnings)
}

pub fn of_legend(legend: &Legend) -> Option<String> {
    let [first, second] = legend.twins()?.map(abridged);
    Some(format!(
        "“{first}” and “{second}” are drawn alike; use `panel` for some of them"
    ))
}

/// A study's `colours` may well name series of its other figures.
pub fn of_colours(figure: &Figure, styles: &Styles) -> Option<String> {
    let own = figure
        .description
        .as_ref()?
        .get("colours")?
        .entries()
        .ok()?;
    let idle = (0..own.len()).find(|&entry| !styles.is_used(entry))?;
    Some(format!(
        "`colours` names “{}”, but no series is called that",
        abridged(&own[idle].key)
    ))
}

pub fn too_large(side: &str, millimetres: f64) -> String {
    format!(
        "at its font size the figure needs a {side} of {}mm, and is drawn so; give it more room, \
         a smaller `font_size`, or less to show",
        millimetres.ceil()
    )
}

pub fn of_files(figure: &Figure, sheets: &[Sheet]) -> Option<String> {
    figure
        .setup
        .formats
        .contains(&Format::Tex)
        .then(|| table::latex(sheets).1)?
}

/// Two texts that lie on each other.
fn overlapping(words: &[Word]) -> Option<[&Word; 2]> {
    let top = |word: &Word| word.bounds.0[0].1;
    let mut words: Vec<_> = words.iter().collect();
    words.sort_by(|a, b| top(a).total_cmp(&top(b)));
    words.iter().enumerate().find_map(|(index, &word)| {
        let ink = word.bounds.widened(-TOUCH);
        let mut beside = words[index + 1..]
            .iter()
            .take_while(|other| top(other) < word.bounds.0[1].1);
        beside
            .find(|other| ink.overlaps(other.bounds.widened(-TOUCH)))
            .map(|&other| [word, other])
    })
}

fn lacking_glyphs(words: &[Word]) -> Option<String> {
    let characters = words.iter().flat_map(|word| word.label.chars());
    let lacking: BTreeSet<char> = characters
        .filter(|&c| !c.is_ascii() && !text::has_glyph(c))
        .collect();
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
    (!lacking.is_empty()).then(|| {
        format!(
            "the font has no glyph for {}{more}, so a PNG or a PDF shows boxes; the SVG keeps the \
             text",
            named.join(", ")
        )
    })
}

pub fn of_figure(facets: &[Facet], canvas: &Canvas, size: Size) -> Vec<String> {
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
    let words = &canvas.words;
    warnings.extend(lacking_glyphs(words));
    if let Some(error) = words.iter().find_map(|word| text::check(&word.label).err()) {
        warnings.push(format!(
            "a cell's formula is shown as it is written: {}",
            error.message()
        ));
    }
    if let Some([first, second]) =
        overlapping(words).map(|pair| pair.map(|word| abridged(&word.label)))
    {
        warnings.push(format!(
            "“{first}” and “{second}” overlap; give the figure more room"
        ));
    }
    let page = Bounds([(0.0, 0.0), (size.width, size.height)]).widened(TOUCH);
    if let Some(word) = words
        .iter()
        .find(|word| !word.bounds.0.into_iter().all(|corner| page.holds(corner)))
    {
        warnings.push(format!(
            "“{}” is cut off; give the figure more room",
            abridged(&word.label)
        ));
    }
    warnings
}
