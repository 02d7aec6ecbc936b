//! `--plot FILE`: one figure, with no manifest.

use crate::error::{Place, Result};
use crate::experiment::data::{NoLibrary, Opener};
use crate::figure::{self, Figure, Format, Layers};
use crate::input::yaml;
use crate::model::work::Engine;
use crate::program::grid::Grid;
use crate::program::{Folder, Program};
use crate::project;
use crate::table::{Source, Table};
use std::path::Path;

pub struct Picture<'a> {
    path: &'a Path,
    format: Format,
    engine: &'a Engine,
}

impl<'a> Picture<'a> {
    /// The picture that `--plot` names, if it was given. A bad name is refused before any work.
    pub fn asked_for(path: Option<&'a Path>, engine: &'a Engine) -> Result<Option<Self>> {
        let Some(path) = path else {
            return Ok(None);
        };
        let extension = path.extension().unwrap_or_default();
        let format = match extension.to_string_lossy().to_lowercase().as_str() {
            "svg" => Format::Svg,
            "png" => Format::Png,
            "pdf" => Format::Pdf,
            _ => {
                return Err(invalid!(
                    "the name after --plot must end in .svg, .png or .pdf"
                ));
            }
        };
        Ok(Some(Self {
            path,
            format,
            engine,
        }))
    }

    /// Draws `table` as a manifest's entry `described` would.
    pub fn draw(
        &self,
        described: &serde_json::Value,
        mut table: Table,
        grid: &Grid,
        program: &Program,
    ) -> Result<()> {
        let node = yaml::parse(&format!("{described:#}"), &Place::default())?;
        let folder = Folder::default();
        let mut layers = Layers::new(Opener {
            folder: &folder,
            library: &NoLibrary,
            manifest: "",
        });
        let figures = Figure::read_all(&[node], None, &table.names(), grid, program, &mut layers)?;
        // With no mark of a manifest's figure, the file is never taken for one whose manifest is
        // gone.
        let figures: Vec<_> = figures
            .into_iter()
            .map(|figure| Figure {
                description: None,
                ..figure
            })
            .collect();
        let drawn = figure::draw(&figures, &mut table)?.remove(0);
        self.engine.warn_about("--plot", &drawn.warnings);
        project::write(self.path, drawn.file(self.format)?)
    }
}
