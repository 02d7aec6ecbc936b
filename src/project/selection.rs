//! Which manifests a command's paths mean.

use super::{EXPECTED, EXPERIMENTS, Entry, Project, is_study, is_yaml, shown};
use crate::error::{Error, Result};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The manifests that a command was pointed at, and the folders that it was given whole.
pub struct Selection {
    pub entries: Vec<Entry>,
    pub folders: Vec<PathBuf>,
}

impl Project {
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

    /// The manifests under `paths`, which may also be names such as `brandao-2012/figure-3`; all,
    /// if there are none.
    pub fn select(&self, paths: &[PathBuf]) -> Result<Selection> {
        let mut all = Selection {
            entries: Vec::new(),
            folders: Vec::new(),
        };
        self.gather(Path::new(EXPERIMENTS), &mut all);
        all.entries.sort();
        let mut wanted = Vec::new();
        for path in paths {
            wanted.push(
                self.meant_by(path, &all)
                    .ok_or_else(|| unknown(path, &all))?,
            );
        }
        let is_wanted =
            |path: &Path| paths.is_empty() || wanted.iter().any(|wanted| path.starts_with(wanted));
        all.entries.retain(|entry| is_wanted(&entry.manifest));
        all.folders.retain(|folder| is_wanted(folder));
        Ok(all)
    }

    /// The manifest or folder that the user means by `typed`, which may start from the working
    /// directory, the project or `experiments/`, and may lack its ending.
    fn meant_by(&self, typed: &Path, all: &Selection) -> Option<PathBuf> {
        let bases = [
            typed.to_owned(),
            self.path(typed),
            self.path(EXPERIMENTS).join(typed),
        ];
        for base in bases {
            for ending in ["", ".yaml", ".yml"] {
                let spelling = PathBuf::from(format!("{}{ending}", base.display()));
                if let Ok(real) = spelling.canonicalize()
                    && let Some(found) = self.known_as(&real, all)
                {
                    return Some(found);
                }
            }
        }
        None
    }

    /// The manifest or folder whose canonical path is `real`. A study's file stands for its folder,
    /// and the project for all its experiments.
    fn known_as(&self, real: &Path, all: &Selection) -> Option<PathBuf> {
        let real = if is_study(real) { real.parent()? } else { real };
        let manifests = all.entries.iter().map(|entry| &entry.manifest);
        for known in all.folders.iter().chain(manifests) {
            if self
                .path(known)
                .canonicalize()
                .is_ok_and(|known| known == real)
            {
                return Some(known.clone());
            }
        }
        (real == self.root).then(|| EXPERIMENTS.into())
    }
}

fn unknown(typed: &Path, all: &Selection) -> Error {
    let typed = shown(typed);
    let known: BTreeSet<_> = all
        .entries
        .iter()
        .flat_map(|entry| [entry.name(), shown(&entry.manifest), shown(&entry.study)])
        .collect();
    let message = format!("{typed} is not a manifest or a folder under {EXPERIMENTS}/");
    Error::unknown("experiment", &typed, known).reworded(message)
}
