//! What is checked of a folder as a whole: that its study is covered, and that no output is
//! orphaned.

use super::{Failure, Kind, Orphans, Outcome};
use crate::error::{Error, Result};
use crate::input::yaml::Node;
use crate::project::{Entry, Project, shown};
use std::path::{Path, PathBuf};

/// The sources in the folder's manifests that name no item of its study, and then the items with
/// data that no source names.
fn coverage(project: &Project, folder: &Path, entries: &[Entry]) -> Result<Vec<String>> {
    let Some(study) = project.study(folder)? else {
        return Ok(Vec::new());
    };
    let manifests: Vec<_> = entries
        .iter()
        .filter(|entry| entry.folder() == folder)
        .map(|entry| project.manifest(entry))
        .collect();
    let sources: Vec<&Node> = manifests
        .iter()
        .flatten()
        .filter_map(|(manifest, _)| manifest.root.get("source"))
        .flat_map(Node::items)
        .collect();
    let names = |source: &Node, item: &str| crate::input::same_word(&source.to_string(), item);
    let mut problems = Vec::new();
    for &source in &sources {
        if !study.items.iter().any(|item| names(source, &item.name)) {
            let known = study.items.iter().map(|item| &item.name);
            let error = Error::unknown("item of the study", &source.to_string(), known);
            problems.push(error.at(&source.place).to_string());
        }
    }
    // An unreadable manifest is reported by itself, and may well be the one that an item lacks.
    if manifests.iter().any(Result::is_err) {
        return Ok(problems);
    }
    for item in &study.items {
        if item.has_data && !sources.iter().any(|&source| names(source, &item.name)) {
            problems.push(format!(
                "{}: {} has no manifest; give one `source: {1}`, or mark the item `data: false`",
                item.place, item.name
            ));
        }
    }
    Ok(problems)
}

/// The folder's failures and warnings, if it has any.
pub fn check_folder(project: &Project, folder: &Path, entries: &[Entry]) -> Option<Outcome> {
    let orphans = Orphans::of(project, folder, entries);
    let orphaned = |file: &PathBuf| format!("{} is orphaned: no manifest makes it", shown(file));
    let mut failures: Vec<_> = orphans
        .expected
        .iter()
        .map(|file| Failure::new(Kind::Orphan, orphaned(file)))
        .collect();
    match coverage(project, folder, entries) {
        Ok(problems) => failures.extend(
            problems
                .into_iter()
                .map(|problem| Failure::new(Kind::Study, problem)),
        ),
        Err(error) => failures.push(error.into()),
    }
    let stored = orphans
        .stored
        .iter()
        .map(|file| orphaned(file) + ", and `dependlab accept` will remove it");
    let warnings: Vec<_> = stored.chain(orphans.unknown_warnings()).collect();
    if failures.is_empty() && warnings.is_empty() {
        return None;
    }
    Some(Outcome {
        name: shown(folder),
        path: shown(folder),
        failures,
        warnings,
        ..Outcome::default()
    })
}
