//! A figure as a vector PDF, from the same shapes and glyphs as its PNG. The file holds no date and
//! no random identifier, so its bytes are the same every time.

mod fonts;

use super::raster;
use crate::error::Result;
use crate::math::numerics::graph::position_or_append;
use fonts::Fonts;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use resvg::tiny_skia::{self, PathSegment, Transform};
use resvg::usvg::{self, Node, Paint};
use std::io::Write;

const POINTS_PER_PIXEL: f32 = 0.75;
/// The cells of a heat map get an outline of their own colour, or viewers would show seams. This is
/// its width, in the units of the SVG.
const SEAM: f32 = 3.0;
const PRODUCER: &str = concat!("dependlab ", env!("CARGO_PKG_VERSION"));

/// What a PDF says of the SVG that it was made from.
fn source(svg: &str) -> String {
    format!("svg-{}", &blake3::hash(svg.as_bytes()).to_hex()[..32])
}

/// Whether another release made `pdf` from this SVG.
pub fn is_from_another_release(pdf: &[u8], svg: &str) -> bool {
    let text = String::from_utf8_lossy(pdf);
    text.contains(&source(svg)) && !text.contains(&format!("({PRODUCER})"))
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    let written = encoder.write_all(bytes).and_then(|()| encoder.finish());
    written.expect("memory can be written to")
}

fn matrix(t: Transform) -> [f32; 6] {
    [t.sx, t.ky, t.kx, t.sy, t.tx, t.ty]
}

/// Red, green and blue from 0 to 1. Figures have no gradients.
fn rgb(paint: &Paint) -> [f32; 3] {
    match paint {
        Paint::Color(colour) => {
            [colour.red, colour.green, colour.blue].map(|part| f32::from(part) / 255.0)
        }
        _ => [0.0; 3],
    }
}

struct Painter<'a> {
    content: Content,
    fonts: Fonts<'a>,
    /// Each has a graphics state, named after its position.
    opacities: Vec<f32>,
}

impl Painter<'_> {
    fn group(&mut self, group: &usvg::Group) -> Result<()> {
        self.content.save_state();
        if !group.transform().is_identity() {
            self.content.transform(matrix(group.transform()));
        }
        if let Some(clip) = group.clip_path() {
            for node in clip.root().children() {
                if let Node::Path(path) = node {
                    self.trace(path.data());
                }
            }
            self.content.clip_nonzero().end_path();
        }
        // Only single shapes are translucent, so none needs a group of its own.
        let opacity = group.opacity().get();
        if opacity < 1.0 {
            let position = position_or_append(&mut self.opacities, opacity);
            self.content
                .set_parameters(Name(format!("G{position}").as_bytes()));
        }
        for node in group.children() {
            match node {
                Node::Group(inner) => self.group(inner)?,
                Node::Path(path) => self.path(path),
                Node::Text(text) => self.text(text)?,
                Node::Image(_) => {}
            }
        }
        self.content.restore_state();
        Ok(())
    }

    fn trace(&mut self, path: &tiny_skia::Path) {
        let mut last = tiny_skia::Point::zero();
        for segment in path.segments() {
            match segment {
                PathSegment::MoveTo(to) => _ = self.content.move_to(to.x, to.y),
                PathSegment::LineTo(to) => _ = self.content.line_to(to.x, to.y),
                PathSegment::CubicTo(a, b, to) => {
                    _ = self.content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y)
                }
                PathSegment::QuadTo(via, to) => {
                    let third = |end: f32, via: f32| (end + 2.0 * via) / 3.0;
                    self.content.cubic_to(
                        third(last.x, via.x),
                        third(last.y, via.y),
                        third(to.x, via.x),
                        third(to.y, via.y),
                        to.x,
                        to.y,
                    );
                }
                PathSegment::Close => _ = self.content.close_path(),
            }
            if let PathSegment::MoveTo(to)
            | PathSegment::LineTo(to)
            | PathSegment::CubicTo(.., to)
            | PathSegment::QuadTo(_, to) = segment
            {
                last = to;
            }
        }
    }

    fn pen(&mut self, paint: &Paint, width: f32, dashes: &[f32]) {
        let [red, green, blue] = rgb(paint);
        self.content
            .set_stroke_rgb(red, green, blue)
            .set_line_width(width);
        self.content.set_dash_pattern(dashes.iter().copied(), 0.0);
    }

    fn brush(&mut self, paint: &Paint) {
        let [red, green, blue] = rgb(paint);
        self.content.set_fill_rgb(red, green, blue);
    }

    fn path(&mut self, path: &usvg::Path) {
        if let Some(fill) = path.fill() {
            self.brush(fill.paint());
            let is_crisp = path.rendering_mode() == usvg::ShapeRendering::CrispEdges;
            if is_crisp {
                self.pen(fill.paint(), SEAM, &[]);
            }
            self.trace(path.data());
            if is_crisp {
                self.content.fill_nonzero_and_stroke();
            } else {
                self.content.fill_nonzero();
            }
        }
        if let Some(stroke) = path.stroke() {
            self.pen(
                stroke.paint(),
                stroke.width().get(),
                stroke.dasharray().unwrap_or_default(),
            );
            self.trace(path.data());
            self.content.stroke();
        }
    }

    fn text(&mut self, text: &usvg::Text) -> Result<()> {
        for span in text.layouted() {
            let Some(fill) = span.fill.as_ref() else {
                continue;
            };
            self.brush(fill.paint());
            self.content.begin_text();
            let mut present = None;
            for glyph in &span.positioned_glyphs {
                let used = self.fonts.take(glyph)?;
                if present.replace(used.font) != Some(used.font) {
                    self.content
                        .set_font(Name(fonts::name(used.font).as_bytes()), glyph.font_size());
                }
                let scale = used.units_per_em / glyph.font_size();
                self.content
                    .set_text_matrix(matrix(glyph.outline_transform().pre_scale(scale, scale)));
                self.content.show(Str(&used.code.to_be_bytes()));
            }
            self.content.end_text();
        }
        Ok(())
    }
}

pub fn pdf(svg: &str) -> Result<Vec<u8>> {
    let tree = raster::tree(svg)?;
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|side| side * POINTS_PER_PIXEL);
    let mut painter = Painter {
        content: Content::new(),
        fonts: Fonts::new(&tree),
        opacities: Vec::new(),
    };
    // A page's second axis points up.
    painter
        .content
        .transform([POINTS_PER_PIXEL, 0.0, 0.0, -POINTS_PER_PIXEL, 0.0, height]);
    painter.content.set_line_join(LineJoinStyle::RoundJoin);
    painter.group(tree.root())?;

    let mut pdf = Pdf::new();
    // pdflatex warns of a later version than its own.
    pdf.set_version(1, 4);
    let mut next = Ref::new(1);
    let [catalog, pages, page, content, info] = [(); 5].map(|()| next.bump());
    let fonts = painter.fonts.embed(&mut pdf, &mut next)?;
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    pdf.document_info(info)
        .producer(TextStr(PRODUCER))
        .keywords(TextStr(&source(svg)));
    pdf.stream(content, &deflated(&painter.content.finish()))
        .filter(Filter::FlateDecode);

    let mut page = pdf.page(page);
    page.parent(pages)
        .media_box(Rect::new(0.0, 0.0, width, height))
        .contents(content);
    let mut resources = page.resources();
    let mut named = resources.fonts();
    for (position, font) in fonts.into_iter().enumerate() {
        named.pair(Name(fonts::name(position).as_bytes()), font);
    }
    drop(named);
    let mut states = resources.ext_g_states();
    for (position, &opacity) in painter.opacities.iter().enumerate() {
        let mut state = states
            .insert(Name(format!("G{position}").as_bytes()))
            .dict();
        state.pair(Name(b"ca"), opacity).pair(Name(b"CA"), opacity);
    }
    drop(states);
    drop(resources);
    drop(page);
    Ok(pdf.finish())
}
