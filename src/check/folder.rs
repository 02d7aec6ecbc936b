//! What is checked of a folder as a whole: that its study is covered, and that no output is orphaned.

use super::{Failure, Kind, Orphans, Outcome};
use crate::error::{Error, Result};
use crate::input::yaml::Node;
use crate::project::{Entry, Project, shown};
use std::path::{Path, PathBuf};

fn coverage(project: &Project, folder: &Path, entries: &[Entry]) -> Result<Vec<String>> {
    let Some(study) = project.study(folder)? else {
        return Ok(Vec::new());
    };
    let manifests = entries
        .iter()
        .filter(|entry| entry.folder() == folder)
        .map(|entry| project.manifest(entry));
    let manifests: Vec<_> = manifests.collect();
    let sources: Vec<&Node> = manifests
        .iter()
        .flatten()
        .filter_map(|(manifest, _)| manifest.root.get("source"))
        .flat_map(Node::items)
        .collect();
    let is = |source: &Node, item: &str| crate::input::same_word(&source.to_string(), item);
    let mut problems = Vec::new();
    for source in sources
        .iter()
        .filter(|source| !study.items.iter().any(|item| is(source, &item.name)))
    {
        problems.push(
            Error::unknown(
                "item of the study",
                &source.to_string(),
                study.items.iter().map(|item| &item.name),
            )
            .at(&source.place)
            .to_string(),
        );
    }
    // An unreadable manifest is reported by itself, and may well be the one that an item lacks.
    let all_read = manifests.iter().all(Result::is_ok);
    for item in study.items.iter().filter(|item| {
        all_read && item.has_data && !sources.iter().any(|source| is(source, &item.name))
    }) {
        problems.push(format!(
            "{}: {} has no manifest; give one `source: {1}`, or mark the item `data: false`",
            item.place, item.name
        ));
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
    let is_noteworthy = !failures.is_empty() || !warnings.is_empty();
    is_noteworthy.then(|| Outcome {
        name: shown(folder),
        path: shown(folder),
        failures,
        warnings,
        ..Outcome::default()
    })
}
