//! Embeds the glyphs that a PDF uses, with the characters that they stand for, so that its text can
//! be searched and copied.

use super::deflated;
use crate::error::{Error, Result};
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Name, Pdf, Rect, Ref, Str};
use resvg::usvg::layout::PositionedGlyph;
use resvg::usvg::{FontKey, Tree};
use std::collections::BTreeMap;
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId, name_id};

/// A glyph's code is its number in the subset.
const IDENTITY: SystemInfo = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};
/// The format demands the width of a stem, and no viewer reads it for an embedded font.
const STEM: f32 = 80.0;

struct Subset<'a> {
    key: FontKey,
    file: &'a [u8],
    face: Face<'a>,
    glyphs: GlyphRemapper,
    characters: BTreeMap<u16, String>,
}

/// In the order of their first use.
pub struct Fonts<'a> {
    tree: &'a Tree,
    subsets: Vec<Subset<'a>>,
}

pub struct Used {
    pub font: usize,
    pub code: u16,
    pub units_per_em: f32,
}

/// What a page calls the font at this position.
pub fn name(position: usize) -> String {
    format!("F{position}")
}

fn failed(problem: impl std::fmt::Display) -> Error {
    unfinished!("cannot embed a font: {problem}")
}

impl<'a> Fonts<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            subsets: Vec::new(),
        }
    }

    pub fn take(&mut self, glyph: &PositionedGlyph) -> Result<Used> {
        let known = self
            .subsets
            .iter()
            .position(|subset| subset.key == glyph.font);
        let font = known.unwrap_or(self.subsets.len());
        if known.is_none() {
            let data = self
                .tree
                .font(glyph.font)
                .ok_or_else(|| failed("it is missing"))?;
            let file = (*data.data).as_ref();
            self.subsets.push(Subset {
                key: glyph.font,
                file,
                face: Face::parse(file, 0).map_err(failed)?,
                glyphs: GlyphRemapper::new(),
                characters: BTreeMap::new(),
            });
        }
        let subset = &mut self.subsets[font];
        let code = subset.glyphs.remap(glyph.id.0 as u16);
        if code != 0 && !glyph.text.is_empty() {
            subset
                .characters
                .entry(code)
                .or_insert_with(|| glyph.text.clone());
        }
        Ok(Used {
            font,
            code,
            units_per_em: subset.face.units_per_em().into(),
        })
    }

    /// Returns each font's object.
    pub fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Vec<Ref>> {
        self.subsets
            .iter()
            .map(|subset| subset.embed(pdf, next))
            .collect()
    }
}

impl Subset<'_> {
    /// Six capitals tell one subset of a font from another, when figures meet in a document.
    fn full_name(&self, program: &[u8]) -> String {
        let hash = blake3::hash(program);
        let tag: String = hash.as_bytes()[..6]
            .iter()
            .map(|byte| char::from(b'A' + byte % 26))
            .collect();
        let names = self.face.names().into_iter();
        let own = names
            .filter(|name| name.name_id == name_id::POST_SCRIPT_NAME)
            .find_map(|name| name.to_string());
        format!("{tag}+{}", own.unwrap_or_default())
    }

    fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Ref> {
        let [font, glyphs, descriptor, characters, file] = [(); 5].map(|()| next.bump());
        let face = &self.face;
        let program = subsetter::subset(self.file, 0, &self.glyphs).map_err(failed)?;
        let full_name = self.full_name(&program);
        let full_name = Name(full_name.as_bytes());
        let thousandths = |units: i32| 1000.0 * units as f32 / f32::from(face.units_per_em());
        let advance =
            |glyph| thousandths(face.glyph_hor_advance(GlyphId(glyph)).unwrap_or(0).into());

        pdf.type0_font(font)
            .base_font(full_name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(characters);
        pdf.cid_font(glyphs)
            .subtype(CidFontType::Type2)
            .base_font(full_name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, self.glyphs.remapped_gids().map(advance));
        let all = face.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] = [
            all.x_min,
            all.y_min,
            all.x_max,
            all.y_max,
            face.ascender(),
            face.descender(),
        ]
        .map(|units| thousandths(units.into()));
        pdf.font_descriptor(descriptor)
            .name(full_name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(face.italic_angle())
            .ascent(ascent)
            .descent(descent)
            .cap_height(ascent)
            .stem_v(STEM)
            .font_file2(file);
        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        for (&code, text) in &self.characters {
            map.pair_with_multiple(code, text.chars());
        }
        pdf.cmap(characters, &deflated(&map.finish()))
            .filter(Filter::FlateDecode);
        pdf.stream(file, &deflated(&program))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), program.len() as i32);
        Ok(font)
    }
}
