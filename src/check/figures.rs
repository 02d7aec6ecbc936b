//! Whether a figure that was accepted or stored is still the fresh one.
//!
//! Texts are compared as text, and the rest pixel by pixel with no slack. A number that has moved
//! within its tolerance may still move a pixel or a digit, so a figure also passes if it is what
//! its own table gives.

use super::Fresh;
use crate::error::{Result, abridged};
use crate::figure::raster::Picture;
use crate::figure::{self, Document, Drawn, Format, VERSION, pdf};
use crate::input::Input;
use crate::number::counted;
use std::cell::LazyCell;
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
    Different(String, Option<Vec<u8>>),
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
    /// Figure `index` from the table that was kept with one of its files.
    fn redrawn(&self, index: usize, own_table: Option<&Path>) -> Option<Drawn> {
        let mut table = self.open(own_table?).ok()?;
        figure::draw(&self.loaded.figures[index..=index], &mut table)
            .ok()?
            .pop()
    }

    /// Compares `svg` with figure `index`. `own_table` is the table that was kept with it, if that
    /// agrees with the fresh one.
    pub fn compare_svg(
        &self,
        index: usize,
        svg: &str,
        own_table: Option<&Path>,
    ) -> Result<Likeness> {
        let fresh_svg = &self.made.figures[index].svg;
        if svg == fresh_svg {
            return Ok(Likeness::Same);
        }
        let (old, fresh) = (Document::read(svg)?, Document::read(fresh_svg)?);
        if old.version > VERSION {
            return Err(invalid!(
                "it was drawn by a later version of dependlab; upgrade"
            ));
        }
        if old.version < VERSION {
            // That version cannot be drawn, so only what the figure is of can be compared.
            if old.is_of(&self.loaded.figures[index], &fresh) {
                return Ok(Likeness::Outdated);
            }
        } else if is_same(svg, fresh_svg)?
            || self
                .redrawn(index, own_table)
                .map_or(Ok(false), |own| is_same(svg, &own.svg))?
        {
            return Ok(Likeness::Same);
        }
        let (was, is) = (Picture::of_svg(svg)?, Picture::of_svg(fresh_svg)?);
        let how = text_difference(&old, &fresh)
            .unwrap_or_else(|| counted(was.differing_pixels(&is, 0), "pixel"));
        Ok(Likeness::Different(how, Some(was.beside(&is)?)))
    }

    /// Compares a file in any other `format`. `svgs` are the files of that figure that have passed.
    pub fn compare_file(
        &self,
        index: usize,
        format: Format,
        file: &Input,
        svgs: &[String],
        own_table: Option<&Path>,
    ) -> Result<Likeness> {
        let fresh = &self.made.figures[index];
        let own = LazyCell::new(|| self.redrawn(index, own_table));
        let from_own = || std::iter::once_with(|| own.as_ref()).flatten();
        let sources = || {
            svgs.iter()
                .chain([&fresh.svg])
                .chain(from_own().map(|own| &own.svg))
        };
        match format {
            Format::Svg | Format::Png => compare_png(&file.bytes, sources(), &fresh.svg),
            Format::Pdf => {
                for svg in sources() {
                    if pdf::pdf(svg)? == file.bytes {
                        return Ok(Likeness::Same);
                    } else if pdf::is_from_another_release(&file.bytes, svg) {
                        return Ok(Likeness::Outdated);
                    }
                }
                Ok(Likeness::Different("its content".to_owned(), None))
            }
            Format::Tex | Format::Markdown | Format::Csv => {
                let text = file.text()?;
                for drawn in [fresh].into_iter().chain(from_own()) {
                    if drawn.file(format)? == text.as_bytes() {
                        return Ok(Likeness::Same);
                    }
                }
                let is_earlier =
                    |svg: &String| Document::read(svg).is_ok_and(|old| old.version < VERSION);
                if svgs.first().is_some_and(is_earlier) {
                    return Ok(Likeness::Outdated);
                }
                let fresh = String::from_utf8_lossy(&fresh.file(format)?).into_owned();
                let same = text
                    .lines()
                    .zip(fresh.lines())
                    .take_while(|(was, is)| was == is)
                    .count();
                Ok(Likeness::Different(format!("line {}", same + 1), None))
            }
        }
    }
}

/// Whether a PNG shows one of `sources`.
fn compare_png<'a>(
    png: &[u8],
    sources: impl Iterator<Item = &'a String>,
    fresh: &str,
) -> Result<Likeness> {
    let was = Picture::of_png(png)?;
    for svg in sources {
        let slack = if Document::read(svg)?.version == VERSION {
            PROCESSOR_SLACK
        } else {
            RENDERER_SLACK
        };
        if was.differing_pixels(&Picture::of_svg(svg)?, slack) == 0 {
            return Ok(Likeness::Same);
        }
    }
    let is = Picture::of_svg(fresh)?;
    Ok(Likeness::Different(
        counted(was.differing_pixels(&is, PROCESSOR_SLACK), "pixel"),
        Some(was.beside(&is)?),
    ))
}
