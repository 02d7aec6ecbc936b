//! An experiment's downloads, and what its page shows of them.

use crate::check::{CSV_ROWS, Fresh};
use crate::error::{Error, Result};
use crate::figure::{Drawn, Figure, Format};
use crate::number::round_to;
use crate::project::{self, ending, shown};
use crate::table::{Source, Table, latex, text};
use serde_json::{Value as Json, json};
use std::path::Path;

/// How many of a table's rows a page shows, and how many go into its Markdown and LaTeX.
const SHOWN_ROWS: usize = 2000;
const PASTED_ROWS: usize = 500;
/// The significant digits of the numbers that a page shows, and of a point's place in a figure.
const SHOWN_DIGITS: usize = 6;
const PLACE_DIGITS: usize = 4;

const FORMATS: [(&str, Format); 6] = [
    ("PDF", Format::Pdf),
    ("SVG", Format::Svg),
    ("PNG", Format::Png),
    ("LaTeX", Format::Tex),
    ("Markdown", Format::Markdown),
    ("CSV", Format::Csv),
];

/// A path as part of a URL.
pub fn link(path: &Path) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    shown(path).bytes().map(encode).collect()
}

pub struct Files<'a> {
    pub fresh: &'a Fresh<'a>,
    /// The site's.
    pub folder: &'a Path,
}

/// What the index knows of an experiment too, and what only its own page needs.
pub struct Outputs {
    pub summary: Json,
    pub details: Json,
}

impl Files<'_> {
    /// Writes a file, and returns the link to it.
    fn attach(&self, ending: &str, content: impl AsRef<[u8]>) -> Result<String> {
        let path = self.fresh.entry.file("files", ending);
        project::write(&self.folder.join(&path), content).map(|()| link(&path))
    }

    fn figure(&self, figure: &Figure, drawn: &Drawn) -> Result<Json> {
        let mut downloads = Vec::new();
        for (name, format) in FORMATS
            .into_iter()
            .filter(|(_, format)| drawn.has_tables() || !format.is_for_tables())
        {
            // The whole table has these formats too.
            let extension = match format.is_for_tables() {
                true => format!("figure.{}", format.extension()),
                false => format.extension().to_owned(),
            };
            downloads.push((
                name,
                self.attach(&ending(figure, &extension), drawn.file(format)?)?,
            ));
        }
        let svg = link(&self.fresh.entry.file("files", &ending(figure, "svg")));
        let millimetres = figure
            .setup
            .width
            .zip(figure.setup.unit)
            .map(|(width, unit)| (width * unit).round());
        Ok(json!({"svg": svg, "downloads": downloads, "millimetres": millimetres}))
    }

    /// The downloads of the whole table, and its first rows.
    fn table(&self, keys: usize) -> Result<(Vec<(&str, String)>, Table)> {
        let mut reader = self.fresh.rows()?;
        let rows = reader.rows();
        let mut table = Table {
            columns: reader.columns().to_vec(),
            cells: reader.next_rows()?,
        };
        let stored = self.fresh.entry.file("files", ".parquet");
        std::fs::copy(&*self.fresh.table, self.folder.join(&stored))
            .map_err(|problem| Error::writing(&stored, problem))?;
        let mut downloads = vec![("Parquet", link(&stored))];
        if rows <= CSV_ROWS {
            table.cells.extend(reader.next_rows()?);
            downloads.push(("CSV", self.attach(".csv", text::csv(&table))?));
        }
        if rows <= PASTED_ROWS {
            downloads.push((
                "Markdown",
                self.attach(".md", text::markdown(&table, keys))?,
            ));
            let (tabular, _warning) = latex::tabular(&table, keys);
            downloads.push(("LaTeX", self.attach(".tex", tabular)?));
        }
        table.cells.truncate(SHOWN_ROWS * table.columns.len());
        Ok((downloads, table))
    }

    pub fn write(&self) -> Result<Outputs> {
        let Fresh {
            loaded,
            made,
            manifest_text,
            ..
        } = self.fresh;
        let manifest_file = self.attach(".yaml", manifest_text)?;
        let keys = loaded.experiment.stored().grid.width();
        let (downloads, table) = self.table(keys)?;
        let figures = loaded
            .figures
            .iter()
            .zip(&made.figures)
            .map(|(figure, drawn)| self.figure(figure, drawn));
        let spots = made.figures.iter().map(|drawn| {
            let spots = drawn.spots.iter().map(|spot| {
                json!([
                    round_to(spot.at.0, PLACE_DIGITS),
                    round_to(spot.at.1, PLACE_DIGITS),
                    spot.values
                ])
            });
            Json::from_iter(spots).to_string()
        });
        let manifest = &loaded.experiment.manifest;
        let source = manifest.root.get("source").map(|source| {
            let items: Vec<_> = source.items().iter().map(ToString::to_string).collect();
            items.join(", ")
        });
        let columns = table
            .columns
            .iter()
            .map(|column| json!([column.name, column.is_numeric()]));
        Ok(Outputs {
            summary: json!({
                "title": manifest.title.as_deref().map(crate::figure::plain),
                "source": source,
                "model": manifest.model.declaration().name,
                "manifest": manifest_file,
                "figures": figures.collect::<Result<Vec<_>>>()?,
                "downloads": downloads,
                "columns": Json::from_iter(columns),
                "rows": self.fresh.rows()?.rows(),
            }),
            details: json!({
                "manifest": manifest_text,
                "head": text::lines(&table, keys, SHOWN_DIGITS).split_off(1),
                "spots": Json::from_iter(spots),
            }),
        })
    }
}
