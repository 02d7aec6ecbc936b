//! A project's folder: where its manifests are, and where their outputs go.

mod loaded;
mod run;
mod staging;
mod stamp;

pub use loaded::Loaded;
pub use run::{Made, Ran, Runner};
pub use staging::{Staging, write};
pub use stamp::{hash_file, is_as_written};

use crate::error::{Error, Place, Result};
use crate::figure::Figure;
use crate::input::{Input, SOURCE_LIMIT};
use crate::manifest::{Manifest, Study};
use crate::model::work::Engine;
use crate::program::Folder;
use std::path::{Path, PathBuf};

pub const EXPERIMENTS: &str = "experiments";
pub const EXPECTED: &str = "expected";
/// The ignored folder for what is not a result.
pub const STATE: &str = ".dependlab";

pub struct Project {
    pub root: PathBuf,
    pub engine: Engine,
}

/// A manifest in a project. All paths are relative to the project's root.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// The manifest's folder under `experiments/`; empty if it is directly there.
    pub study: PathBuf,
    order: Vec<(String, u64)>,
    pub stem: String,
    pub manifest: PathBuf,
}

pub fn shown(path: &Path) -> String {
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

impl Entry {
    fn new(manifest: PathBuf) -> Self {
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
        // figure-2 comes before figure-10.
        let order = stem
            .split('-')
            .map(|part| {
                part.parse()
                    .map_or((part.to_owned(), 0), |number| (String::new(), number))
            })
            .collect();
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

    pub fn expected(&self, ending: &str) -> PathBuf {
        self.folder()
            .join(EXPECTED)
            .join(format!("{}{ending}", self.stem))
    }
}

/// How the name of a figure's file ends.
pub fn ending(figure: &Figure, extension: &str) -> String {
    figure
        .id
        .as_ref()
        .map_or(format!(".{extension}"), |id| format!("-{id}.{extension}"))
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

/// The manifests that a command was pointed at, and the folders that it was given whole.
pub struct Selection {
    pub entries: Vec<Entry>,
    pub folders: Vec<PathBuf>,
}

impl Project {
    /// The nearest folder, from the working directory up, that holds `experiments/`.
    pub fn find(engine: &Engine) -> Result<Self> {
        let here = std::env::current_dir()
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

    fn gather(&self, folder: &Path, selection: &mut Selection) {
        // A link back up the tree would otherwise be followed for ever.
        let real = |folder: &Path| self.path(folder).canonicalize().ok();
        if folder
            .ancestors()
            .skip(1)
            .any(|above| real(above) == real(folder))
        {
            return;
        }
        selection.folders.push(folder.to_owned());
        for path in self.list(folder) {
            if self.path(&path).is_dir() && !path.ends_with(EXPECTED) {
                self.gather(&path, selection);
            } else if is_yaml(&path) && !is_study(&path) {
                selection.entries.push(Entry::new(path));
            }
        }
    }

    /// The manifests under `paths`, which may also be names such as `brandao-2012/figure-3`; all, if there are none.
    pub fn select(&self, paths: &[PathBuf]) -> Result<Selection> {
        let mut all = Selection {
            entries: Vec::new(),
            folders: Vec::new(),
        };
        self.gather(Path::new(EXPERIMENTS), &mut all);
        all.entries.sort();
        let mut wanted = Vec::new();
        for path in paths {
            let bases = [
                path.clone(),
                self.path(path),
                self.path(EXPERIMENTS).join(path),
            ];
            let spellings = bases.iter().flat_map(|base| {
                ["", ".yaml", ".yml"]
                    .map(|ending| PathBuf::from(format!("{}{ending}", base.display())))
            });
            let selects = |real: &PathBuf| {
                let real = if is_study(real) { real.parent()? } else { real };
                let known = all
                    .folders
                    .iter()
                    .chain(all.entries.iter().map(|entry| &entry.manifest));
                let found = known.into_iter().find(|known| {
                    self.path(known)
                        .canonicalize()
                        .is_ok_and(|known| known == real)
                });
                found
                    .cloned()
                    .or((real == self.root).then(|| EXPERIMENTS.into()))
            };
            let found = spellings
                .filter_map(|path| path.canonicalize().ok())
                .find_map(|real| selects(&real));
            wanted.push(found.ok_or_else(|| {
                let known = all
                    .entries
                    .iter()
                    .flat_map(|entry| [entry.name(), shown(&entry.manifest), shown(&entry.study)]);
                let error = Error::unknown(
                    "experiment",
                    &shown(path),
                    known.collect::<std::collections::BTreeSet<_>>(),
                );
                error.reworded(format!(
                    "{} is not a manifest or a folder under {EXPERIMENTS}/",
                    shown(path)
                ))
            })?);
        }
        let is_wanted =
            |path: &Path| paths.is_empty() || wanted.iter().any(|wanted| path.starts_with(wanted));
        all.entries.retain(|entry| is_wanted(&entry.manifest));
        all.folders.retain(|folder| is_wanted(folder));
        Ok(all)
    }

    pub fn study(&self, folder: &Path) -> Result<Option<Study>> {
        self.list(folder)
            .iter()
            .find(|path| is_study(path))
            .map(|path| Study::parse(&self.read(path, SOURCE_LIMIT)?))
            .transpose()
    }

    pub fn manifest(&self, entry: &Entry) -> Result<(Manifest, Input)> {
        let input = self.read(&entry.manifest, SOURCE_LIMIT)?;
        Ok((Manifest::parse(&input, &self.engine.models)?, input))
    }

    pub fn load(&self, entry: &Entry) -> Result<Loaded> {
        let (manifest, source) = self.manifest(entry)?;
        let folder = Folder {
            path: self.path(entry.folder()),
            shown: entry.folder(),
        };
        let loaded = Loaded::new(manifest, source, folder, &self.engine)?;
        self.check_names(entry, &loaded.figures)?;
        Ok(loaded)
    }

    /// Refuses an experiment whose files would have the names of another's, on any file system.
    fn check_names(&self, entry: &Entry, figures: &[Figure]) -> Result<()> {
        let stem = |entry: &Entry, id: Option<&str>| {
            id.map_or(entry.stem.clone(), |id| format!("{}-{id}", entry.stem))
                .to_lowercase()
        };
        let whole_file = Place::file(&shown(&entry.manifest));
        let figures = figures
            .iter()
            .map(|figure| (stem(entry, figure.id.as_deref()), &figure.place));
        let own: Vec<_> = figures.chain([(stem(entry, None), &whole_file)]).collect();
        let siblings = self
            .list(&entry.folder())
            .into_iter()
            .filter(|path| is_yaml(path) && *path != entry.manifest);
        for other in siblings.map(Entry::new) {
            // The names of its files all begin with its own.
            if !own
                .iter()
                .any(|(own, _)| own.starts_with(&stem(&other, None)))
            {
                continue;
            }
            let manifest = self.manifest(&other).ok();
            let figures = manifest
                .iter()
                .flat_map(|(manifest, _)| manifest.items("figures"));
            let ids = figures.filter_map(|figure| figure.get("id")?.text().ok());
            let theirs: Vec<_> = ids
                .map(Some)
                .chain([None])
                .map(|id| stem(&other, id))
                .collect();
            // A figure named as another manifest is refused in the manifest that has it.
            let clashes = |(own, place): &&(String, &Place)| {
                theirs.contains(own) && (place.line > 0 || *own == stem(&other, None))
            };
            if let Some((_, place)) = own.iter().find(clashes) {
                let error = invalid!(
                    "this would write the same files as {}",
                    shown(&other.manifest)
                );
                return Err(error
                    .hint("rename one of them, or change a figure's `id`")
                    .at(place));
            }
        }
        Ok(())
    }
}
