//! A project's folder: where its manifests are, and where their outputs go.

mod clashes;
mod entry;
mod loaded;
mod needs;
mod run;
mod selection;
mod staging;
mod stamp;

pub use entry::{Entry, ending};
pub use loaded::Loaded;
pub use run::{Made, Ran, Runner, Share};
pub use selection::Selection;
pub use staging::{Staging, write};
pub use stamp::{command, hash_file, is_as_written};

use crate::error::Result;
use crate::input::yaml::Node;
use crate::input::{Input, SOURCE_LIMIT};
use crate::manifest::{Manifest, Study};
use crate::model::work::Engine;
use crate::program::Folder;
use needs::{Shelf, Tables};
use std::path::{Path, PathBuf};

pub const EXPERIMENTS: &str = "experiments";
pub const EXPECTED: &str = "expected";
/// The ignored folder for what is not a result.
pub const STATE: &str = ".dependlab";

pub struct Project {
    pub root: PathBuf,
    pub engine: Engine,
}

pub fn shown(path: &Path) -> String {
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

fn is_yaml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        extension.eq_ignore_ascii_case("yaml") || extension.eq_ignore_ascii_case("yml")
    })
}

fn is_study(path: &Path) -> bool {
    is_yaml(path)
        && path
            .file_stem()
            .is_some_and(|stem| stem.eq_ignore_ascii_case("study"))
}

impl Project {
    /// The nearest folder, from the working directory up, that holds `experiments/`.
    pub fn find(engine: &Engine) -> Result<Self> {
        Self::around(Path::new("."), engine)
    }

    /// The same from `path` up.
    pub fn around(path: &Path, engine: &Engine) -> Result<Self> {
        let here = std::path::absolute(path)
            .and_then(std::fs::canonicalize)
            .map_err(|problem| invalid!("no working directory: {problem}"))?;
        let root = here
            .ancestors()
            .find(|folder| folder.join(EXPERIMENTS).is_dir())
            .ok_or_else(|| {
                invalid!("there is no `{EXPERIMENTS}` folder here or above")
                    .hint("start a project with `dependlab init DIR`")
            })?;
        Ok(Self {
            root: root.to_owned(),
            engine: engine.clone(),
        })
    }

    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.root.join(relative)
    }

    pub fn read(&self, relative: &Path, limit: u64) -> Result<Input> {
        Input::read(&self.path(relative), &shown(relative), limit)
    }

    /// What a folder holds, in order, without hidden files and editors' leavings.
    pub fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let names = std::fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name());
        let mut paths: Vec<_> = names
            .filter(|name| !name.to_string_lossy().starts_with(['.', '#', '~']))
            .map(|name| folder.join(name))
            .collect();
        paths.sort();
        paths
    }

    fn study_file(&self, folder: &Path) -> Option<Result<Input>> {
        let path = self.list(folder).into_iter().find(|path| is_study(path))?;
        Some(self.read(&path, SOURCE_LIMIT))
    }

    pub fn study(&self, folder: &Path) -> Result<Option<Study>> {
        self.study_file(folder)
            .map(|input| Study::parse(&input?))
            .transpose()
    }

    /// Those of the entry's study. Any other fault of its file is left to `check`.
    fn figure_defaults(&self, entry: &Entry) -> Result<Option<Node>> {
        match self.study_file(&entry.folder()) {
            Some(Ok(input)) => Study::figure_defaults(&input),
            _ => Ok(None),
        }
    }

    pub fn manifest(&self, entry: &Entry) -> Result<(Manifest, Input)> {
        let input = self.read(&entry.manifest, SOURCE_LIMIT)?;
        Ok((Manifest::parse(&input, &self.engine.models)?, input))
    }

    fn folder(&self, entry: &Entry) -> Folder {
        Folder {
            path: self.path(entry.folder()),
            shown: entry.folder(),
        }
    }

    /// The entry with none of the tables that it needs, which is enough to know its names and
    /// files.
    pub fn load(&self, entry: &Entry) -> Result<Loaded> {
        self.load_with(entry, &|_| Ok(None))
    }

    pub fn load_with(&self, entry: &Entry, tables: Tables) -> Result<Loaded> {
        self.needs(entry)?;
        let (manifest, source) = self.manifest(entry)?;
        let shelf = Shelf {
            project: self,
            tables,
        };
        let defaults = self.figure_defaults(entry)?;
        let loaded = Loaded::new(
            manifest,
            source,
            defaults.as_ref(),
            &self.folder(entry),
            &shelf,
            &self.engine,
        )?;
        clashes::check(self, entry, &loaded.figures)?;
        Ok(loaded)
    }
}
