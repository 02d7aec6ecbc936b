//! Whether a figure that was accepted or stored is still the fresh one.
//!
//! Texts are compared as text, and the rest pixel by pixel with no slack. A number that has moved
//! within its tolerance may still move a pixel or a digit, so a figure also passes if it is what
//! its own table gives.

use super::Fresh;
use crate::error::{Result, abridged};
use crate::figure::raster::Picture;
use crate::figure::{self, DRAWABLE, Document, VERSION};
use crate::number::counted;
use crate::table::Source;
use std::path::Path;

/// By how much a PNG's channels may differ, since processors round the smoothing of an edge
/// differently.
const PROCESSOR_SLACK: u8 = 2;
/// The same for a PNG that another version of the renderer made.
const RENDERER_SLACK: u8 = 40;

pub enum Likeness {
    Same,
    /// Only the version of the drawing code differs.
    Outdated,
    /// How it differs, and a PNG that shows it.
    Different(String, Vec<u8>),
}

/// How the texts of two figures differ; `None` if they do not.
fn text_difference(old: &Document, new: &Document) -> Option<String> {
    let position = (0..old.texts.len().max(new.texts.len()))
        .find(|&at| old.texts.get(at) != new.texts.get(at))?;
    let [was, is] = [old, new].map(|figure| {
        figure
            .texts
            .get(position)
            .map_or("nothing".to_owned(), |text| format!("“{}”", abridged(text)))
    });
    Some(format!("its text: {was} is now {is}"))
}

/// Whether two SVGs have the same texts and the same pixels.
fn is_same(old: &str, new: &str) -> Result<bool> {
    if old == new {
        return Ok(true);
    }
    if Document::read(old)?.texts != Document::read(new)?.texts {
        return Ok(false);
    }
    Ok(Picture::of_svg(old)?.differing_pixels(&Picture::of_svg(new)?, 0) == 0)
}

impl Fresh<'_> {
    /// The SVG of figure `index` as that version draws it from `table`, if it can.
    fn redrawn(&self, index: usize, version: u32, table: &mut dyn Source) -> Option<String> {
        let figure = &self.loaded.figures[index..=index];
        let drawn = figure::draw(figure, table, version).ok()?.pop()?;
        Some(drawn.svg)
    }

    /// Figure `index` as that version draws it: from the fresh table, and then from `own_table`.
    /// Each is drawn only when it is asked for.
    fn candidates(
        &self,
        index: usize,
        version: u32,
        own_table: Option<&Path>,
    ) -> impl Iterator<Item = String> {
        let from_fresh = std::iter::once_with(move || match version {
            VERSION => Some(self.made.figures[index].clone()),
            _ => self.redrawn(index, version, &mut self.rows().ok()?),
        });
        let from_own = own_table
            .into_iter()
            .map(move |path| self.redrawn(index, version, &mut self.open(path).ok()?));
        from_fresh.chain(from_own).flatten()
    }

    /// Compares `svg` with figure `index`. `own_table` is the table that was kept with it, if that
    /// agrees with the fresh one.
    pub fn compare_svg(
        &self,
        index: usize,
        svg: &str,
        own_table: Option<&Path>,
    ) -> Result<Likeness> {
        let fresh_svg = &self.made.figures[index];
        if svg == fresh_svg {
            return Ok(Likeness::Same);
        }
        let (old, fresh) = (Document::read(svg)?, Document::read(fresh_svg)?);
        if old.version > VERSION {
            return Err(invalid!(
                "it was drawn by a later version of dependlab; upgrade"
            ));
        }
        if DRAWABLE.contains(&old.version) {
            for candidate in self.candidates(index, old.version, own_table) {
                if is_same(svg, &candidate)? {
                    return Ok(if old.version == VERSION {
                        Likeness::Same
                    } else {
                        Likeness::Outdated
                    });
                }
            }
        } else if old.is_of(&self.loaded.figures[index], &fresh) {
            // That version cannot be drawn, so only what the figure is of can be compared.
            return Ok(Likeness::Outdated);
        }
        let (was, is) = (Picture::of_svg(svg)?, Picture::of_svg(fresh_svg)?);
        let how = text_difference(&old, &fresh)
            .unwrap_or_else(|| counted(was.differing_pixels(&is, 0), "pixel"));
        Ok(Likeness::Different(how, was.beside(&is)?))
    }

    /// Compares `png` with figure `index`. `svgs` are the files of that figure that have passed.
    pub fn compare_png(
        &self,
        index: usize,
        png: &[u8],
        svgs: &[String],
        own_table: Option<&Path>,
    ) -> Result<Likeness> {
        let was = Picture::of_png(png)?;
        let redrawn = DRAWABLE
            .rev()
            .flat_map(|version| self.candidates(index, version, own_table));
        for svg in svgs.iter().cloned().chain(redrawn) {
            let slack = if DRAWABLE.contains(&Document::read(&svg)?.version) {
                PROCESSOR_SLACK
            } else {
                RENDERER_SLACK
            };
            if was.differing_pixels(&Picture::of_svg(&svg)?, slack) == 0 {
                return Ok(Likeness::Same);
            }
        }
        let is = Picture::of_svg(&self.made.figures[index])?;
        Ok(Likeness::Different(
            counted(was.differing_pixels(&is, PROCESSOR_SLACK), "pixel"),
            was.beside(&is)?,
        ))
    }
}
