//! One manifest of a project, and the names of its files.

use super::{EXPECTED, EXPERIMENTS, shown};
use crate::figure::{Figure, Format};
use std::path::{Path, PathBuf};

/// What stands between the hyphens of a name. Numbers sort by value, so figure-2 comes before
/// figure-10.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct NamePart {
    /// Empty for a number.
    word: String,
    number: u64,
}

impl NamePart {
    fn new(text: &str) -> Self {
        match text.parse() {
            Ok(number) => Self {
                word: String::new(),
                number,
            },
            Err(_) => Self {
                word: text.to_owned(),
                number: 0,
            },
        }
    }
}

/// A manifest in a project. All paths are relative to the project's root.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// The manifest's folder under `experiments/`; empty if it is directly there.
    pub study: PathBuf,
    order: Vec<NamePart>,
    pub stem: String,
    pub manifest: PathBuf,
}

impl Entry {
    pub(super) fn new(manifest: PathBuf) -> Self {
        let stem = manifest
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let study = manifest
            .parent()
            .and_then(|folder| folder.strip_prefix(EXPERIMENTS).ok())
            .unwrap_or(Path::new(""))
            .to_owned();
        let order = stem.split('-').map(NamePart::new).collect();
        Self {
            study,
            order,
            stem,
            manifest,
        }
    }

    pub fn name(&self) -> String {
        shown(&self.study.join(&self.stem))
    }

    /// The entry's file in `area`, whose name ends in `ending`.
    pub fn file(&self, area: impl AsRef<Path>, ending: &str) -> PathBuf {
        area.as_ref()
            .join(&self.study)
            .join(format!("{}{ending}", self.stem))
    }

    pub fn folder(&self) -> PathBuf {
        self.manifest.parent().unwrap_or(Path::new("")).to_owned()
    }

    pub fn result(&self) -> PathBuf {
        self.file("results", ".parquet")
    }

    pub fn figure(&self, figure: &Figure, format: Format) -> PathBuf {
        self.file("figures", &ending(figure, format.extension()))
    }

    pub fn expected(&self, ending: &str) -> PathBuf {
        self.folder()
            .join(EXPECTED)
            .join(format!("{}{ending}", self.stem))
    }
}

/// How the name of a figure's file ends.
pub fn ending(figure: &Figure, extension: &str) -> String {
    match &figure.id {
        Some(id) => format!("-{id}.{extension}"),
        None => format!(".{extension}"),
    }
}
