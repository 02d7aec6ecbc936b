//! Figures as pixels, with the embedded fonts and no other.

use super::canvas::{Anchor, Canvas};
use super::plane::Size;
use super::text::{Font, Typeface, font_files};
use crate::error::Result;
use resvg::tiny_skia::{Pixmap, PixmapPaint, PremultipliedColorU8, Transform};
use resvg::usvg;
use std::sync::{Arc, LazyLock};

/// Pixels for each unit of the SVG, unless that would make more than `MAX_PIXELS`.
const DENSITY: f32 = 2.0;
/// The same for a figure with a size on paper, which makes 300 to the inch.
const PRINT_DENSITY: f32 = 300.0 / 96.0;
const MAX_PIXELS: f32 = 24e6;
/// Nor may a side have more pixels than this.
const MAX_SIDE: f32 = 30_000.0;
/// Where a PNG's header has its width and its height, each in four bytes.
const PNG_WIDTH_AT: usize = 16;
const PNG_HEIGHT_AT: usize = 20;
/// The colour of a pixel that differs.
const RED: [u8; 3] = [220, 0, 0];

static FONTS: LazyLock<usvg::FontdbResolver> = LazyLock::new(|| {
    let mut fonts = usvg::fontdb::Database::new();
    for font in font_files() {
        fonts.load_font_source(usvg::fontdb::Source::Binary(Arc::new(font)));
    }
    usvg::FontdbResolver::new(|| fonts)
});

fn blank(width: u32, height: u32) -> Result<Pixmap> {
    let mut picture = Pixmap::new(width.max(1), height.max(1))
        .ok_or_else(|| invalid!("the picture is too large"))?;
    picture.fill(resvg::tiny_skia::Color::WHITE);
    Ok(picture)
}

/// The shapes and glyphs of an SVG.
pub(super) fn tree(svg: &str) -> Result<usvg::Tree> {
    // The SVG may be anyone's, and must not make us read other files.
    let no_images = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let options = usvg::Options {
        font_family: "DejaVu Sans".to_owned(),
        ..Default::default()
    };
    usvg::Tree::from_str(
        svg,
        &options,
        &usvg::Resolvers {
            font: &*FONTS,
            image_href: no_images,
        },
    )
    .map_err(|problem| invalid!("not a picture: {problem}"))
}

fn render(svg: &str) -> Result<Pixmap> {
    let tree = tree(svg)?;
    let is_for_print = svg
        .lines()
        .next()
        .is_some_and(|root| root.contains("mm\" viewBox"));
    let (width, height) = (tree.size().width(), tree.size().height());
    let density = if is_for_print { PRINT_DENSITY } else { DENSITY }
        .min((MAX_PIXELS / (width * height)).sqrt())
        .min(MAX_SIDE / width.max(height));
    let mut picture = blank((width * density) as u32, (height * density) as u32)?;
    resvg::render(
        &tree,
        Transform::from_scale(density, density),
        &mut picture.as_mut(),
    );
    Ok(picture)
}

fn encode(picture: &Pixmap) -> Result<Vec<u8>> {
    picture
        .encode_png()
        .map_err(|problem| unfinished!("cannot encode a PNG: {problem}"))
}

pub fn png(svg: &str) -> Result<Vec<u8>> {
    encode(&render(svg)?)
}

/// The `(x, y)` of each pixel of an area, row by row.
fn positions(width: u32, height: u32) -> impl Iterator<Item = (u32, u32)> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

/// A figure as pixels.
///
/// Two pictures are compared pixel by pixel, with their top left corners together. Nothing is
/// aligned or blurred first. So a count of differing pixels tells whether they differ, but hardly
/// how much: a drawing that has moved by one pixel differs along every edge.
pub struct Picture {
    pixels: Pixmap,
}

impl Picture {
    pub fn of_svg(svg: &str) -> Result<Self> {
        render(svg).map(|pixels| Self { pixels })
    }

    pub fn of_png(bytes: &[u8]) -> Result<Self> {
        // The header's width and height decide how much memory the decoder takes.
        let side = |at: usize| {
            bytes
                .get(at..at + 4)?
                .try_into()
                .ok()
                .map(|side| u32::from_be_bytes(side) as f32)
        };
        if side(PNG_WIDTH_AT)
            .zip(side(PNG_HEIGHT_AT))
            .is_none_or(|(width, height)| width * height > 2.0 * MAX_PIXELS)
        {
            return Err(invalid!("not a picture of ours"));
        }
        Pixmap::decode_png(bytes)
            .map(|pixels| Self { pixels })
            .map_err(|problem| invalid!("not a picture: {problem}"))
    }

    fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        // Past the end of a row, the pixmap would give a pixel of the next.
        if x >= self.pixels.width() {
            return None;
        }
        let pixel = self.pixels.pixel(x, y)?;
        Some([pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()])
    }

    /// Whether a channel differs by more than `slack`, or either picture lacks the pixel.
    fn differs_at(&self, other: &Self, x: u32, y: u32, slack: u8) -> bool {
        match (self.pixel(x, y), other.pixel(x, y)) {
            (Some(ours), Some(theirs)) => {
                ours.iter().zip(theirs).any(|(a, b)| a.abs_diff(b) > slack)
            }
            _ => true,
        }
    }

    /// The width and height of the area that holds both.
    fn extent(&self, other: &Self) -> (u32, u32) {
        (
            self.pixels.width().max(other.pixels.width()),
            self.pixels.height().max(other.pixels.height()),
        )
    }

    /// How many pixels differ by more than `slack`, out of 255, in some channel.
    pub fn differing_pixels(&self, other: &Self, slack: u8) -> usize {
        if self.pixels == other.pixels {
            return 0;
        }
        let (width, height) = self.extent(other);
        positions(width, height)
            .filter(|&(x, y)| self.differs_at(other, x, y, slack))
            .count()
    }

    /// This picture in pale grey, with every pixel that differs at all in red.
    fn with_differences_marked(&self, actual: &Self) -> Result<Pixmap> {
        let (width, height) = self.extent(actual);
        let mut marked = blank(width, height)?;
        for (pixel, (x, y)) in marked.pixels_mut().iter_mut().zip(positions(width, height)) {
            // Green stands in for lightness, and is squeezed into the lightest fifth.
            let faded = 204 + self.pixel(x, y).map_or(255, |[_, green, ..]| green) / 5;
            let [red, green, blue] = if self.differs_at(actual, x, y, 0) {
                RED
            } else {
                [faded; 3]
            };
            *pixel = PremultipliedColorU8::from_rgba(red, green, blue, 255).unwrap_or(*pixel);
        }
        Ok(marked)
    }

    /// A PNG of this picture, the `actual` one, and their difference in red, side by side.
    pub fn beside(&self, actual: &Self) -> Result<Vec<u8>> {
        const GUTTER: u32 = 24;
        const HEADING: u32 = 48;
        let (width, height) = self.extent(actual);
        let marked = self.with_differences_marked(actual)?;
        let mut sheet = blank(3 * width + 2 * GUTTER, height + HEADING)?;
        let parts = [
            (&self.pixels, "expected"),
            (&actual.pixels, "actual"),
            (&marked, "difference"),
        ];
        for (index, (picture, name)) in parts.into_iter().enumerate() {
            let mut heading = Canvas::default();
            heading.text(
                (10.0, 12.0),
                name,
                Font::of(Typeface::Sans).bold(),
                Anchor::Start,
            );
            let left = index as i32 * (width + GUTTER) as i32;
            for (part, top) in [
                (
                    &render(&heading.svg(
                        Size {
                            width: 100.0,
                            height: 24.0,
                        },
                        None,
                        "",
                    ))?,
                    0,
                ),
                (picture, HEADING as i32),
            ] {
                sheet.draw_pixmap(
                    left,
                    top,
                    part.as_ref(),
                    &PixmapPaint::default(),
                    Transform::identity(),
                    None,
                );
            }
        }
        encode(&sheet)
    }
}
