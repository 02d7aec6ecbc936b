//! Figures as pixels, with the embedded font and no other.

use super::canvas::{Anchor, Canvas, Font};
use crate::error::Result;
use resvg::tiny_skia::{Pixmap, PixmapPaint, PremultipliedColorU8, Transform};
use resvg::usvg;
use std::sync::{Arc, LazyLock};

/// Pixels for each unit of the SVG, unless that would make more than `MAX_PIXELS`.
const DENSITY: f32 = 2.0;
const MAX_PIXELS: f32 = 24e6;

static FONTS: LazyLock<usvg::FontdbResolver> = LazyLock::new(|| {
    let mut fonts = usvg::fontdb::Database::new();
    for font in [dejavu::sans::regular(), dejavu::sans::bold()] {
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

fn render(svg: &str) -> Result<Pixmap> {
    let no_images = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let options = usvg::Options {
        font_family: "DejaVu Sans".to_owned(),
        ..Default::default()
    };
    let tree = usvg::Tree::from_str(
        svg,
        &options,
        &usvg::Resolvers {
            font: &*FONTS,
            image_href: no_images,
        },
    )
    .map_err(|problem| invalid!("not a picture: {problem}"))?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let density = DENSITY
        .min((MAX_PIXELS / (width * height)).sqrt())
        .min(30_000.0 / width.max(height));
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

/// A figure as pixels.
pub struct Picture(Pixmap);

impl Picture {
    pub fn of_svg(svg: &str) -> Result<Self> {
        render(svg).map(Self)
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
        if side(16)
            .zip(side(20))
            .is_none_or(|(width, height)| width * height > 2.0 * MAX_PIXELS)
        {
            return Err(invalid!("not a picture of ours"));
        }
        Pixmap::decode_png(bytes)
            .map(Self)
            .map_err(|problem| invalid!("not a picture: {problem}"))
    }

    fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        let pixel = self.0.pixel(x, y).filter(|_| x < self.0.width())?;
        Some([pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()])
    }

    /// For each pixel of the area that holds both, in rows: whether a channel differs by more than `slack`.
    fn differences<'a>(
        &'a self,
        other: &'a Self,
        slack: u8,
    ) -> impl Iterator<Item = (u32, u32, bool)> + 'a {
        let (width, height) = self.extent(other);
        (0..height)
            .flat_map(move |y| (0..width).map(move |x| (x, y)))
            .map(move |(x, y)| {
                let both = self.pixel(x, y).zip(other.pixel(x, y));
                (
                    x,
                    y,
                    both.is_none_or(|(a, b)| a.iter().zip(b).any(|(a, b)| a.abs_diff(b) > slack)),
                )
            })
    }

    fn extent(&self, other: &Self) -> (u32, u32) {
        (
            self.0.width().max(other.0.width()),
            self.0.height().max(other.0.height()),
        )
    }

    pub fn differing_pixels(&self, other: &Self, slack: u8) -> usize {
        if self.0 == other.0 {
            0
        } else {
            self.differences(other, slack)
                .filter(|(.., differs)| *differs)
                .count()
        }
    }

    /// A PNG of this picture, the `actual` one, and their difference in red, side by side.
    pub fn beside(&self, actual: &Self) -> Result<Vec<u8>> {
        const GUTTER: u32 = 24;
        const HEADING: u32 = 48;
        let (width, height) = self.extent(actual);
        let mut marked = blank(width, height)?;
        for (pixel, (x, y, differs)) in marked
            .pixels_mut()
            .iter_mut()
            .zip(self.differences(actual, 0))
        {
            let faded = 204 + self.pixel(x, y).map_or(255, |[_, green, ..]| green) / 5;
            let [red, green, blue] = if differs { [220, 0, 0] } else { [faded; 3] };
            *pixel = PremultipliedColorU8::from_rgba(red, green, blue, 255).unwrap_or(*pixel);
        }
        let mut sheet = blank(3 * width + 2 * GUTTER, height + HEADING)?;
        let parts = [
            (&self.0, "expected"),
            (&actual.0, "actual"),
            (&marked, "difference"),
        ];
        for (index, (picture, name)) in parts.into_iter().enumerate() {
            let mut heading = Canvas::default();
            heading.text((10.0, 12.0), name, Font::TITLE, Anchor::Start);
            let left = index as i32 * (width + GUTTER) as i32;
            for (part, top) in [
                (&render(&heading.into_svg(100.0, 24.0, ""))?, 0),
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
