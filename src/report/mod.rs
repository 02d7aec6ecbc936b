//! A static site that shows what a project reproduces. It needs no network, and no script.

use crate::check::{self, CSV_ROWS, Checker, Fresh, Outcome};
use crate::error::{Error, Result};
use crate::figure::raster;
use crate::project::{self, Entry, Runner, Selection, ending, shown};
use crate::table::{Source, Table, latex, text};
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::path::Path;

/// How many of a table's rows a page shows, and how many go into its Markdown and LaTeX.
const SHOWN_ROWS: usize = 12;
const PASTED_ROWS: usize = 500;
/// The significant digits of the numbers that a page shows.
const SHOWN_DIGITS: usize = 6;

/// A path as part of a URL.
fn link(path: &Path) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    shown(path).bytes().map(encode).collect()
}

struct Site<'a> {
    checker: Checker<'a>,
    folder: &'a Path,
}

impl Site<'_> {
    /// Writes one of an experiment's files, and returns the link to it.
    fn attach(&self, entry: &Entry, ending: &str, content: impl AsRef<[u8]>) -> Result<String> {
        let path = entry.file("files", ending);
        project::write(&self.folder.join(&path), content).map(|()| link(&path))
    }

    fn outputs(&self, entry: &Entry, fresh: &Fresh) -> Result<Json> {
        let mut reader = fresh.rows()?;
        let rows = reader.rows();
        let mut table = Table {
            columns: reader.columns().to_vec(),
            cells: reader.next_rows()?,
        };
        let keys = fresh.loaded.experiment.stored().grid.width();
        let stored = entry.file("files", ".parquet");
        let mut downloads = vec![
            ("Parquet", link(&stored)),
            (
                "manifest",
                self.attach(entry, ".yaml", &fresh.manifest_text)?,
            ),
        ];
        std::fs::copy(&*fresh.table, self.folder.join(&stored))
            .map_err(|problem| Error::writing(&stored, problem))?;
        if rows <= CSV_ROWS {
            table.cells.extend(reader.next_rows()?);
            downloads.push(("CSV", self.attach(entry, ".csv", text::csv(&table))?));
        }
        if rows <= PASTED_ROWS {
            let markdown = text::markdown(&table, keys);
            downloads.push(("Markdown", self.attach(entry, ".md", markdown)?));
            let (tabular, _warning) = latex::tabular(&table, keys);
            downloads.push(("LaTeX", self.attach(entry, ".tex", tabular)?));
        }
        let mut figures = Vec::new();
        for (figure, svg) in fresh.loaded.figures.iter().zip(&fresh.made.figures) {
            let png = self.attach(entry, &ending(figure, "png"), raster::png(svg)?)?;
            let svg = self.attach(entry, &ending(figure, "svg"), svg)?;
            figures.push(json!({"png": png, "svg": svg}));
        }
        table.cells.truncate(SHOWN_ROWS * table.columns.len());
        let head = text::lines(&table, keys, SHOWN_DIGITS).split_off(1);
        let manifest = &fresh.loaded.experiment.manifest;
        let source = manifest.root.get("source").map(|source| {
            let items: Vec<_> = source.items().iter().map(ToString::to_string).collect();
            items.join(", ")
        });
        Ok(json!({
            "title": manifest.title,
            "source": source,
            "manifest": fresh.manifest_text,
            "figures": figures,
            "downloads": downloads,
            "columns": table.names(),
            "head": head,
            "rows": rows,
        }))
    }

    /// A check's outcome, with its pictures of differences copied into the site.
    fn outcome(&self, mut outcome: Outcome) -> Result<Json> {
        for failure in &mut outcome.failures {
            if failure.kind == check::Kind::Error {
                let engine = &self.checker.runner.project.engine;
                engine.warn_about("not computed", std::slice::from_ref(&failure.message));
            }
            if let Some((path, png)) = failure.picture.take() {
                project::write(&self.folder.join(&path), png)?;
                failure.image = Some(link(&path));
            }
        }
        outcome
            .warnings
            .extend(check::formats::outdated(std::slice::from_ref(&outcome)));
        Ok(json!({"next": outcome.next_command(), "check": outcome}))
    }

    fn study(&self, folder: &Path, selection: &Selection) -> Result<Option<Json>> {
        let project = self.checker.runner.project;
        let mut experiments = Vec::new();
        for entry in selection
            .entries
            .iter()
            .filter(|entry| entry.folder() == folder)
        {
            let (outcome, fresh) = check::check(&self.checker, entry);
            let mut experiment = self.outcome(outcome)?;
            experiment["outputs"] =
                json!(fresh.map(|fresh| self.outputs(entry, &fresh)).transpose()?);
            experiments.push(experiment);
        }
        let is_whole = selection.folders.iter().any(|selected| selected == folder);
        if let Some(outcome) = check::check_folder(project, folder, &selection.entries)
            && is_whole
        {
            experiments.push(self.outcome(outcome)?);
        }
        if experiments.is_empty() {
            return Ok(None);
        }
        let name = shown(folder.strip_prefix(project::EXPERIMENTS).unwrap_or(folder));
        let about = project.study(folder).ok().flatten();
        let title = match &about {
            Some(study) => study.title.clone(),
            None if name.is_empty() => "Experiments".to_owned(),
            None => name,
        };
        Ok(Some(
            json!({"title": title, "about": about, "experiments": experiments}),
        ))
    }
}

/// Checks the selection and writes the site into `folder`. Returns the number of failed checks.
pub fn write(runner: &Runner, selection: &Selection, folder: &Path) -> Result<usize> {
    let site = Site {
        checker: Checker::new(runner, &selection.entries),
        folder,
    };
    let folders: BTreeSet<_> = selection
        .entries
        .iter()
        .map(Entry::folder)
        .chain(selection.folders.iter().cloned())
        .collect();
    let studies: Vec<_> = folders
        .iter()
        .filter_map(|folder| site.study(folder, selection).transpose())
        .collect::<Result<_>>()?;
    let experiments = studies
        .iter()
        .filter_map(|study| study["experiments"].as_array())
        .flatten();
    let failed = experiments
        .filter(|experiment| experiment["check"]["failures"] != json!([]))
        .count();

    let mut templates = minijinja::Environment::new();
    templates.set_keep_trailing_newline(true);
    templates.add_filter("markdown", |text: &str| {
        text::markdown_escaped(&text.replace(char::is_control, " "))
    });
    let context =
        json!({"studies": studies, "failed": failed, "version": env!("CARGO_PKG_VERSION")});
    for (name, template) in [
        ("index.html", include_str!("index.html")),
        ("errata.md", include_str!("errata.md")),
    ] {
        let page = templates
            .render_named_str(name, template, &context)
            .map_err(|problem| unfinished!("cannot make {name}: {problem}"))?;
        project::write(&folder.join(name), page)?;
    }
    Ok(failed)
}
