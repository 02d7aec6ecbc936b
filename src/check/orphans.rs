//! Outputs that no manifest makes any more. Only files that are known to be ours count, since `accept` removes them.

use super::fresh::open_table;
use crate::figure::Document;
use crate::input::MODEL_LIMIT;
use crate::project::{EXPECTED, EXPERIMENTS, Entry, Project, ending, is_as_written, shown};
use crate::table::{Source, parquet};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Orphans {
    /// In the folder's `expected/`.
    pub expected: Vec<PathBuf>,
    /// Under `results/` and `figures/`, just as a run wrote them.
    pub stored: Vec<PathBuf>,
    /// Likewise ours by their content, but perhaps copied or edited by the user.
    pub derived: Vec<PathBuf>,
    /// Tables in `expected/` that no manifest makes or reads, and that may be the user's own.
    pub unknown: Vec<PathBuf>,
}

fn result(project: &Project, path: &Path) -> Option<parquet::Reader> {
    parquet::Reader::open(&project.path(path), &shown(path))
        .ok()
        .filter(parquet::Reader::is_ours)
}

/// Whether the file at `path` is an output of ours. A PNG or a CSV bears no mark, and is known by its fellows.
pub fn is_ours(project: &Project, path: &Path) -> bool {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("parquet") => result(project, path).is_some(),
        Some("svg") => {
            let document = project
                .read(path, MODEL_LIMIT)
                .and_then(|svg| Document::read(&svg.text()?));
            document.is_ok_and(|document| document.is_ours)
        }
        Some("png") => path.starts_with("figures") && is_ours(project, &path.with_extension("svg")),
        Some("csv") if project.path(path).is_file() => {
            let study = path
                .ancestors()
                .nth(2)
                .and_then(|folder| folder.strip_prefix(EXPERIMENTS).ok());
            let stored = study
                .zip(path.file_name())
                .map(|(study, name)| Path::new("results").join(study).join(name));
            let stored =
                stored.and_then(|stored| result(project, &stored.with_extension("parquet")));
            let has_its_columns = |stored: parquet::Reader| {
                open_table(project, path).is_ok_and(|table| table.names() == stored.names())
            };
            stored.is_some_and(has_its_columns)
        }
        _ => false,
    }
}

/// The files under `area/study`, with those in its folders that `experiments/` no longer has.
fn stored_files(project: &Project, area: &str, study: &Path, into: &mut Vec<PathBuf>) {
    for path in project.list(&Path::new(area).join(study)) {
        let Ok(file) = project.path(&path).symlink_metadata() else {
            continue;
        };
        let inner = study.join(path.file_name().unwrap_or_default());
        if file.is_file() {
            into.push(path);
        } else if file.is_dir() && !project.path(EXPERIMENTS).join(&inner).is_dir() {
            stored_files(project, area, &inner, into);
        }
    }
}

impl Orphans {
    pub fn of(project: &Project, folder: &Path, entries: &[Entry]) -> Self {
        let (mut expected, mut stored) = (project.list(&folder.join(EXPECTED)), Vec::new());
        for area in ["results", "figures"] {
            stored_files(
                project,
                area,
                folder.strip_prefix(EXPERIMENTS).unwrap_or(folder),
                &mut stored,
            );
        }
        let real = |path: &Path| project.path(path).canonicalize().ok();
        let mut in_use = HashSet::new();
        for entry in entries.iter().filter(|entry| entry.folder() == folder) {
            let Ok(loaded) = project.load(entry) else {
                // A broken manifest keeps whatever might be its own.
                let is_its_own = |file: &PathBuf| {
                    shown(Path::new(file.file_name().unwrap_or_default())).starts_with(&entry.stem)
                };
                [&mut expected, &mut stored]
                    .into_iter()
                    .for_each(|files| files.retain(|file| !is_its_own(file)));
                continue;
            };
            let mut files = vec![
                entry.result(),
                entry.expected(".csv"),
                entry.expected(".parquet"),
            ];
            for figure in &loaded.figures {
                files.push(entry.expected(&ending(figure, "svg")));
                files.extend(
                    ["svg", "png"]
                        .map(|extension| entry.file("figures", &ending(figure, extension))),
                );
            }
            files.extend(
                loaded
                    .experiment
                    .program
                    .files
                    .values()
                    .map(|input| PathBuf::from(&*input.place.file)),
            );
            in_use.extend(files.iter().filter_map(|file| real(file)));
        }
        [&mut expected, &mut stored].into_iter().for_each(|files| {
            files.retain(|file| real(file).is_some_and(|file| !in_use.contains(&file)))
        });
        stored.retain(|file| is_ours(project, file));
        let (stored, derived) = stored
            .into_iter()
            .partition(|file| is_as_written(project, file));
        let (mut expected, mut others): (Vec<_>, Vec<_>) = expected
            .into_iter()
            .partition(|file| is_ours(project, file));
        others.retain(|file| file.extension().is_some_and(|extension| extension == "csv"));
        let (beside_figures, unknown): (Vec<_>, _) = others
            .into_iter()
            .partition(|file| expected.contains(&file.with_extension("svg")));
        expected.extend(beside_figures);
        Self {
            expected,
            stored,
            derived,
            unknown,
        }
    }

    pub fn unknown_warnings(&self) -> impl Iterator<Item = String> {
        let files = self.derived.iter().chain(&self.unknown);
        files.map(|file| {
            format!(
                "no manifest makes {}; it is kept, since it may be your own",
                shown(file)
            )
        })
    }
}
