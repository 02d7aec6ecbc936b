//! How a figure is set: its files, its size on paper, its font, its legend and its colours. A
//! study's `figure_defaults` gives what the figure leaves open.

use crate::error::{Error, Result};
use crate::figure::style::{Chosen, NAMED_COLOURS};
use crate::figure::text::{SIZE, Typeface};
use crate::input::yaml::Node;
use crate::number;
use plotters::style::RGBColor;
use std::ops::RangeInclusive;

pub const SETUP_KEYS: [&str; 8] = [
    "formats",
    "width",
    "height",
    "font_size",
    "font",
    "legend",
    "colours",
    "shared_axes",
];

const POINT: f64 = 25.4 / 72.0;
/// In millimetres, as all lengths here are.
const UNITS: [(&str, f64); 4] = [("mm", 1.0), ("cm", 10.0), ("in", 25.4), ("pt", POINT)];
const SIDES: RangeInclusive<f64> = 15.0..=2000.0;
const FONT_SIZES: RangeInclusive<f64> = 4.0 * POINT..=72.0 * POINT;
const USUAL_FONT_SIZE: f64 = 8.0 * POINT;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Svg,
    Png,
    Pdf,
    Tex,
    Markdown,
    Csv,
}

impl Format {
    /// In the order of the variants.
    pub const NAMED: [(&str, Self); 6] = [
        ("svg", Self::Svg),
        ("png", Self::Png),
        ("pdf", Self::Pdf),
        ("tex", Self::Tex),
        ("md", Self::Markdown),
        ("csv", Self::Csv),
    ];

    pub fn extension(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    pub fn is_for_tables(self) -> bool {
        matches!(self, Self::Tex | Self::Markdown | Self::Csv)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Corner {
    TopRight,
    TopLeft,
    BottomRight,
    BottomLeft,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum LegendPlace {
    #[default]
    Best,
    Right,
    Below,
    Above,
    Inside(Corner),
    Nowhere,
}

pub const LEGEND_PLACES: &[(&str, LegendPlace)] = &[
    ("best", LegendPlace::Best),
    ("right", LegendPlace::Right),
    ("below", LegendPlace::Below),
    ("above", LegendPlace::Above),
    ("top-right", LegendPlace::Inside(Corner::TopRight)),
    ("top-left", LegendPlace::Inside(Corner::TopLeft)),
    ("bottom-right", LegendPlace::Inside(Corner::BottomRight)),
    ("bottom-left", LegendPlace::Inside(Corner::BottomLeft)),
    ("none", LegendPlace::Nowhere),
];

/// Which scales the panels have in common.
#[derive(Clone, Copy)]
pub struct Shared {
    pub x: bool,
    pub y: bool,
    pub colours: bool,
}

pub struct Setup {
    /// With SVG and PNG.
    pub formats: Vec<Format>,
    /// In the units of a canvas.
    pub width: Option<f64>,
    pub height: Option<f64>,
    /// The millimetres of such a unit, if the figure has a size on paper.
    pub unit: Option<f64>,
    pub typeface: Typeface,
    pub legend: LegendPlace,
    /// The figure's own come first.
    pub colours: Vec<Chosen>,
    pub shared: Shared,
}

/// A number with its unit, or else in the unit `bare`.
fn length(node: &Node, bare: Option<f64>, range: RangeInclusive<f64>, rule: &str) -> Result<f64> {
    let text = node.text()?.trim().to_lowercase();
    let with_unit =
        |&(name, unit): &(&str, f64)| Some(number::parse(text.strip_suffix(name)?.trim())? * unit);
    let length = UNITS
        .iter()
        .find_map(with_unit)
        .or_else(|| Some(number::parse(&text)? * bare?));
    length
        .filter(|length| range.contains(length))
        .ok_or_else(|| {
            invalid!("{rule}")
                .hint("the units are mm, cm, in and pt")
                .at(&node.place)
        })
}

fn side(node: &Node) -> Result<f64> {
    length(
        node,
        None,
        SIDES,
        "a figure's side is a length from 15mm to 2000mm, such as 85mm or 3.3in",
    )
}

fn font_size(node: &Node) -> Result<f64> {
    length(
        node,
        Some(POINT),
        FONT_SIZES,
        "a font's size is a length from 4pt to 72pt, such as 8pt",
    )
}

fn colours(node: &Node) -> Result<Vec<Chosen>> {
    let mut all = Vec::new();
    for (position, entry) in node.entries()?.iter().enumerate() {
        let text = if entry.value.is_null() {
            ""
        } else {
            entry.value.text()?
        };
        let named = NAMED_COLOURS
            .iter()
            .find(|(name, ..)| name.eq_ignore_ascii_case(text));
        let digits = text
            .strip_prefix('#')
            .filter(|digits| digits.len() == 6 && digits.bytes().all(|c| c.is_ascii_hexdigit()));
        let (look, colour) = match (
            named,
            digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()),
        ) {
            (Some(&(_, look, colour)), _) => (look, colour),
            (_, Some(bits)) => (
                position,
                RGBColor((bits >> 16) as u8, (bits >> 8) as u8, bits as u8),
            ),
            _ => {
                let names: Vec<_> = NAMED_COLOURS.iter().map(|(name, ..)| *name).collect();
                let hint = format!(
                    "write \"#0072b2\" with its quotes, or choose from {}",
                    names.join(", ")
                );
                return Err(Error::unknown("colour", text, names)
                    .hint(hint)
                    .at(&entry.place));
            }
        };
        all.push(Chosen {
            name: entry.key.clone(),
            look,
            colour,
        });
    }
    Ok(all)
}

/// The colours of heat maps are shared unless nothing is.
fn shared(node: Option<&Node>) -> Result<Shared> {
    let of = |x, y, colours| Shared { x, y, colours };
    let (all, none) = (of(true, true, true), of(false, false, false));
    let named = [
        ("x", of(true, false, true)),
        ("y", of(false, true, true)),
        ("both", all),
        ("true", all),
        ("none", none),
        ("false", none),
    ];
    let mut shared = of(false, false, node.is_none());
    for item in node.map_or(&[][..], Node::items) {
        let more = item.choice("axes", &named)?;
        shared = of(
            shared.x || more.x,
            shared.y || more.y,
            shared.colours || more.colours,
        );
    }
    Ok(shared)
}

fn formats(own: Option<&Node>, usual: Option<&Node>, is_table: bool) -> Result<Vec<Format>> {
    let mut formats = vec![Format::Svg, Format::Png];
    for item in own.or(usual).map_or(&[][..], Node::items) {
        let format = item.choice("format", &Format::NAMED)?;
        if format.is_for_tables() && !is_table {
            if own.is_some() {
                return Err(
                    invalid!("only a table can be written as `{}`", format.extension())
                        .at(&item.place),
                );
            }
        } else if !formats.contains(&format) {
            formats.push(format);
        }
    }
    Ok(formats)
}

impl Setup {
    pub fn read(figure: &Node, defaults: Option<&Node>, is_table: bool) -> Result<Self> {
        defaults
            .map(|defaults| defaults.only(&SETUP_KEYS))
            .transpose()?;
        let usual = |key| defaults.and_then(|defaults| defaults.get(key));
        // `width: ~` takes a default back.
        let get = |key| {
            figure
                .written(key)
                .or(usual(key))
                .filter(|node| !node.is_null())
        };
        let (width, height) = (
            get("width").map(side).transpose()?,
            get("height").map(side).transpose()?,
        );
        let font_size = get("font_size").map(font_size).transpose()?;
        let unit = font_size
            .or(width.or(height).map(|_| USUAL_FONT_SIZE))
            .map(|size| size / SIZE);
        let in_units = |side: Option<f64>| Some(side? / unit?);
        let typefaces = [("sans", Typeface::Sans), ("serif", Typeface::Serif)];
        let mut chosen = Vec::new();
        for node in figure.get("colours").into_iter().chain(usual("colours")) {
            chosen.extend(colours(node)?);
        }
        Ok(Self {
            formats: formats(figure.get("formats"), usual("formats"), is_table)?,
            width: in_units(width),
            height: in_units(height),
            unit,
            typeface: get("font")
                .map(|node| node.choice("font", &typefaces))
                .transpose()?
                .unwrap_or_default(),
            legend: get("legend")
                .map(|node| node.choice("legend", LEGEND_PLACES))
                .transpose()?
                .unwrap_or_default(),
            colours: chosen,
            shared: shared(get("shared_axes"))?,
        })
    }
}
