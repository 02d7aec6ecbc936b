//! `--plot FILE`: one figure, with no manifest.

use crate::error::{Place, Result};
use crate::figure::{self, Drawn, Figure};
use crate::model::work::Engine;
use crate::program::Program;
use crate::program::grid::Grid;
use crate::table::{Source, Table};
use std::path::Path;

pub struct Picture<'a> {
    path: &'a Path,
    is_png: bool,
    engine: &'a Engine,
}

impl<'a> Picture<'a> {
    pub fn at(path: &'a Path, engine: &'a Engine) -> Result<Self> {
        match path
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some(extension @ ("svg" | "png")) => Ok(Self {
                path,
                engine,
                is_png: extension == "png",
            }),
            _ => Err(invalid!("the name after --plot must end in .svg or .png")),
        }
    }

    /// Draws `table` as a manifest's entry `described` would.
    pub fn draw(
        &self,
        described: &serde_json::Value,
        mut table: Table,
        grid: &Grid,
        program: &Program,
    ) -> Result<()> {
        let node = crate::input::yaml::parse(&format!("{described:#}"), &Place::default())?;
        let figures = Figure::read_all(&[node], &table.names(), grid, program)?;
        // With no mark of a manifest's figure, the file is never taken for one whose manifest is gone.
        let figures: Vec<_> = figures
            .into_iter()
            .map(|figure| Figure {
                description: None,
                ..figure
            })
            .collect();
        let Drawn { svg, warnings } =
            figure::draw(&figures, &mut table, figure::VERSION)?.remove(0);
        self.engine.warn_about("--plot", &warnings);
        crate::project::write(
            self.path,
            if self.is_png {
                figure::raster::png(&svg)?
            } else {
                svg.into_bytes()
            },
        )
    }
}
