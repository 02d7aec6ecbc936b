//! Outputs that no manifest makes any more. Only files that are known to be ours count, since
//! `accept` removes them.

use super::fresh::open_table;
use crate::figure::Document;
use crate::input::MODEL_LIMIT;
use crate::project::{EXPECTED, EXPERIMENTS, Entry, Loaded, Project, ending, is_as_written, shown};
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

/// The stored result that the CSV at `path`, in an `expected/` folder, would have been made from.
fn result_behind(project: &Project, path: &Path) -> Option<parquet::Reader> {
    let study = path.parent()?.parent()?.strip_prefix(EXPERIMENTS).ok()?;
    let stored = Path::new("results").join(study).join(path.file_name()?);
    result(project, &stored.with_extension("parquet"))
}

/// Whether the file at `path` is an output of ours. All but Parquet and SVG files are known by
/// their fellows.
pub fn is_ours(project: &Project, path: &Path) -> bool {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("parquet") => result(project, path).is_some(),
        Some("svg") => {
            let document = project
                .read(path, MODEL_LIMIT)
                .and_then(|svg| Document::read(&svg.text()?));
            document.is_ok_and(|document| document.is_ours)
        }
        Some("png" | "pdf" | "tex" | "md" | "csv") if path.starts_with("figures") => {
            is_ours(project, &path.with_extension("svg"))
        }
        Some("csv") if project.path(path).is_file() => {
            result_behind(project, path).is_some_and(|stored| {
                open_table(project, path).is_ok_and(|table| table.names() == stored.names())
            })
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

/// Every file that an experiment writes or reads.
fn files_of(entry: &Entry, loaded: &Loaded) -> Vec<PathBuf> {
    let mut files = vec![
        entry.result(),
        entry.expected(".csv"),
        entry.expected(".parquet"),
    ];
    for figure in &loaded.figures {
        files.push(entry.expected(&ending(figure, "svg")));
        files.extend(
            figure
                .setup
                .formats
                .iter()
                .map(|&format| entry.figure(figure, format)),
        );
    }
    for input in loaded.experiment.program.files.values() {
        files.push(PathBuf::from(&*input.place.file));
    }
    files
}

impl Orphans {
    pub fn of(project: &Project, folder: &Path, entries: &[Entry]) -> Self {
        let mut expected = project.list(&folder.join(EXPECTED));
        let study = folder.strip_prefix(EXPERIMENTS).unwrap_or(folder);
        let mut stored = Vec::new();
        for area in ["results", "figures"] {
            stored_files(project, area, study, &mut stored);
        }

        let real = |path: &Path| project.path(path).canonicalize().ok();
        let mut in_use = HashSet::new();
        for entry in entries.iter().filter(|entry| entry.folder() == folder) {
            let Ok(loaded) = project.load(entry) else {
                // A broken manifest keeps whatever might be its own.
                let is_its_own = |file: &PathBuf| {
                    shown(Path::new(file.file_name().unwrap_or_default())).starts_with(&entry.stem)
                };
                expected.retain(|file| !is_its_own(file));
                stored.retain(|file| !is_its_own(file));
                continue;
            };
            let files = files_of(entry, &loaded);
            in_use.extend(files.iter().filter_map(|file| real(file)));
        }
        let is_unused = |file: &PathBuf| real(file).is_some_and(|file| !in_use.contains(&file));
        expected.retain(is_unused);
        stored.retain(is_unused);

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
