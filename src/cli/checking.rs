//! `check`, `accept` and `report`, which hold a project's outputs against the expected ones. One
//! broken experiment never stops the others.

use super::arguments::CheckFormat;
use super::{Status, print, say};
use crate::check::{self, Kind, Orphans, Outcome, Outputs, formats};
use crate::error::{Error, Result};
use crate::model::work::Engine;
use crate::number::counted;
use crate::project::{Project, Runner, shown};
use crate::report;
use std::path::PathBuf;

/// Tells how a check went, as soon as that is known. Only text is printed bit by bit.
fn announce(outcome: &mut Outcome, format: CheckFormat, status: &mut Status) -> Result<()> {
    for failure in &mut outcome.failures {
        // Only the report shows the pictures, and they are large.
        failure.picture = None;
        status.note(failure.cause);
        if failure.kind == Kind::Error {
            say(&format!("error: {}", failure.message));
        }
    }
    if format == CheckFormat::Text {
        print(formats::text(outcome))?;
    }
    Ok(())
}

pub fn check(
    engine: &Engine,
    paths: &[PathBuf],
    format: CheckFormat,
    outputs: Outputs,
    status: &mut Status,
) -> Result<()> {
    let project = Project::find(engine)?;
    let selection = project.select(paths)?;
    let mut outcomes = Vec::new();
    let mut entries = project.in_order(&selection.entries);
    entries.retain(|entry| selection.entries.contains(entry));
    check::each(&project, &entries, outputs, |mut outcome| {
        engine.warn_about(&outcome.name, &outcome.warnings);
        announce(&mut outcome, format, status)?;
        outcomes.push(outcome);
        Ok(())
    })?;
    for folder in &selection.folders {
        let Some(mut outcome) = check::check_folder(&project, folder, &selection.entries) else {
            continue;
        };
        engine.warn_about(&outcome.name, &outcome.warnings);
        // A folder is no test that could pass. It counts only when it fails.
        if !outcome.failures.is_empty() {
            announce(&mut outcome, format, status)?;
            outcomes.push(outcome);
        }
    }
    engine.warn_about("check", formats::outdated(&outcomes).as_slice());
    print(match format {
        CheckFormat::Text => formats::summary(&outcomes),
        CheckFormat::Json => formats::json(&outcomes),
        CheckFormat::Junit => formats::junit(&outcomes),
    })
}

pub fn accept(engine: &Engine, paths: &[PathBuf], status: &mut Status) -> Result<()> {
    let project = Project::find(engine)?;
    let runner = Runner::new(&project);
    let selection = project.select(paths)?;
    let mut changes = 0;
    let mut all_accepted = true;
    for entry in &selection.entries {
        match check::accept(&runner, entry) {
            Ok(accepted) => {
                engine.warn_about(&entry.name(), &accepted.warnings);
                changes += accepted.changes.len();
                for line in accepted.changes {
                    print(line + "\n")?;
                }
            }
            Err(error) => {
                status.report(&error);
                all_accepted = false;
            }
        }
    }
    // The orphans may be all that is left of an experiment that was renamed and then failed.
    if all_accepted {
        for folder in &selection.folders {
            let orphans = Orphans::of(&project, folder, &selection.entries);
            let warnings: Vec<_> = orphans.unknown_warnings().collect();
            engine.warn_about(&shown(folder), &warnings);
            changes += orphans.expected.len();
            remove(&project, &orphans, status)?;
        }
    }
    print(format!("{} changed\n", counted(changes, "expected output")))
}

/// Removes those of the orphans that cannot be the user's own.
fn remove(project: &Project, orphans: &Orphans, status: &mut Status) -> Result<()> {
    for file in orphans.expected.iter().chain(&orphans.stored) {
        match std::fs::remove_file(project.path(file)) {
            Ok(()) => print(format!(
                "removed {}, which no manifest makes\n",
                shown(file)
            ))?,
            Err(problem) => status.report(&Error::writing(file, problem)),
        }
    }
    Ok(())
}

pub fn report(engine: &Engine, paths: &[PathBuf], output: Option<PathBuf>) -> Result<()> {
    let project = Project::find(engine)?;
    let folder = output.clone().unwrap_or_else(|| project.path("report"));
    let failed = report::write(&Runner::new(&project), &project.select(paths)?, &folder)?;
    let failures = if failed > 0 {
        format!("; it shows {}", counted(failed, "failed check"))
    } else {
        String::new()
    };
    let index = output.unwrap_or_else(|| "report".into()).join("index.html");
    print(format!("wrote {}{failures}\n", shown(&index)))
}
