//! Keeps two experiments of one folder from writing the same files.

use super::{Entry, Project, is_yaml, shown};
use crate::error::{Place, Result};
use crate::figure::Figure;

/// The name of an output without its extension, and what in the manifest asks for it.
struct Output<'a> {
    stem: String,
    place: &'a Place,
}

/// The stem of the entry's own files, or of those of its figure `id`. Some file systems ignore
/// letter case.
fn stem(entry: &Entry, id: Option<&str>) -> String {
    match id {
        Some(id) => format!("{}-{id}", entry.stem).to_lowercase(),
        None => entry.stem.to_lowercase(),
    }
}

/// The stems of an entry's files, as far as its manifest can be read.
fn stems_of(project: &Project, entry: &Entry) -> Vec<String> {
    let mut stems = vec![stem(entry, None)];
    if let Ok((manifest, _)) = project.manifest(entry) {
        let figures = manifest.items("figures").iter();
        for id in figures.filter_map(|figure| figure.get("id")?.text().ok()) {
            stems.push(stem(entry, Some(id)));
        }
    }
    stems
}

/// Refuses an experiment whose files would have the names of another's, on any file system.
pub fn check(project: &Project, entry: &Entry, figures: &[Figure]) -> Result<()> {
    let whole_file = Place::file(&shown(&entry.manifest));
    let mut outputs = Vec::new();
    for figure in figures {
        outputs.push(Output {
            stem: stem(entry, figure.id.as_deref()),
            place: &figure.place,
        });
    }
    outputs.push(Output {
        stem: stem(entry, None),
        place: &whole_file,
    });

    for path in project.list(&entry.folder()) {
        if !is_yaml(&path) || path == entry.manifest {
            continue;
        }
        let other = Entry::new(path);
        let other_stem = stem(&other, None);
        // The names of its files all begin with its own.
        if !outputs.iter().any(|own| own.stem.starts_with(&other_stem)) {
            continue;
        }
        let theirs = stems_of(project, &other);
        for own in &outputs {
            // A figure named as another manifest is refused in the manifest that has it.
            let is_figure = own.place.line > 0;
            if theirs.contains(&own.stem) && (is_figure || own.stem == other_stem) {
                let other = shown(&other.manifest);
                return Err(invalid!("this would write the same files as {other}")
                    .hint("rename one of them, or change a figure's `id`")
                    .at(own.place));
            }
        }
    }
    Ok(())
}
