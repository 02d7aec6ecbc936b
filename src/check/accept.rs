//! Makes an experiment's present outputs the expected ones.

use super::tables::{Comparer, Typed};
use super::{claim_failures, fresh, judge, orphans, table_ending};
use crate::error::{Error, Result};
use crate::input::MODEL_LIMIT;
use crate::project::{Entry, Loaded, Project, Ran, Runner, Staging, ending, hash_file, shown};
use crate::table::{Source, Table, parquet, text};
use std::path::Path;

pub struct Accepted {
    /// A line for each file that changed.
    pub changes: Vec<String>,
    pub warnings: Vec<String>,
}

/// If a claim fails, nothing is accepted.
pub fn accept(runner: &Runner, entry: &Entry) -> Result<Accepted> {
    let project = runner.project;
    for need in project.needs(entry)? {
        runner.run(&need, false)?;
    }
    let warnings = match runner.run(entry, false)? {
        Ran::UpToDate(warnings) => warnings,
        Ran::Computed(_, made) => made.warnings,
    };
    let _lock = runner.lock(entry)?;
    let loaded = runner.load(entry)?;
    let kept = runner.kept(entry, &loaded.experiment);
    let claims = judge(runner, &loaded, Some(&kept))?;
    kept.flush()?;
    let failures: Vec<_> = claim_failures(&claims).collect();
    if !failures.is_empty() {
        return Err(unfinished!(
            "{} is not accepted:\n  {}",
            entry.name(),
            failures.join("\n  ")
        )
        .hint("mend the model or the claim, or give the claim another `verdict`"));
    }

    let mut staging = Staging::default();
    let mut changes = Vec::new();
    for figure in &loaded.figures {
        let path = entry.expected(&ending(figure, "svg"));
        let svg = project.read(&entry.file("figures", &ending(figure, "svg")), MODEL_LIMIT)?;
        if project
            .read(&path, MODEL_LIMIT)
            .map_or(true, |expected| expected.hash != svg.hash)
        {
            changes.push(change(project, &path));
            staging.add(&project.path(&path), &svg.bytes)?;
        }
    }

    let own_ending = table_ending(result(project, entry)?.rows());
    let figures_change = !changes.is_empty();
    if let Some(line) = accept_table(project, entry, &loaded, own_ending, figures_change)? {
        changes.insert(0, line);
    }
    staging.commit()?;

    let other_form = entry.expected(if own_ending == ".csv" {
        ".parquet"
    } else {
        ".csv"
    });
    if orphans::is_ours(project, &other_form)
        && std::fs::remove_file(project.path(&other_form)).is_ok()
    {
        changes.push(format!("removed {}", shown(&other_form)));
    }
    Ok(Accepted { changes, warnings })
}

/// The line that tells of an expected output that is about to be written.
fn change(project: &Project, path: &Path) -> String {
    let verb = if project.path(path).exists() {
        "changed"
    } else {
        "added"
    };
    format!("{verb} {}", shown(path))
}

fn result(project: &Project, entry: &Entry) -> Result<parquet::Reader> {
    parquet::Reader::open(&project.path(entry.result()), &shown(&entry.result()))
}

/// Writes the expected table, in the form that `own_ending` names, and says how it changed if it
/// did.
fn accept_table(
    project: &Project,
    entry: &Entry,
    loaded: &Loaded,
    own_ending: &str,
    figures_change: bool,
) -> Result<Option<String>> {
    let present = || result(project, entry);
    let path = entry.expected(own_ending);
    let comparer = Comparer {
        experiment: loaded.experiment.stored(),
        old_name: "expected",
        may_lack_intervals: false,
    };
    let comparison = fresh::open_table(project, &path).and_then(|expected| {
        let mut expected = Typed::new(expected, present()?.columns());
        comparer.compare(&mut expected, &mut present()?, None)
    });
    let agrees = comparison
        .as_ref()
        .is_ok_and(|comparison| comparison.lines.is_empty());
    // A table that agrees is left as it is, unless a figure changes: the figures must stay those of
    // their table.
    if agrees && !figures_change {
        return Ok(None);
    }
    let mut staging = Staging::default();
    let staged = staging.reserve(&project.path(&path))?;
    let written = match own_ending {
        ".csv" => std::fs::write(&staged, text::csv(&Table::read(&mut present()?)?)),
        _ => std::fs::copy(project.path(entry.result()), &staged).map(drop),
    };
    written.map_err(|problem| Error::writing(&path, problem))?;
    if hash_file(&staged) == hash_file(&project.path(&path)) {
        return Ok(None);
    }
    let mut lines = vec![change(project, &path)];
    if let Ok(comparison) = comparison {
        lines.extend(comparison.lines);
    }
    staging.commit()?;
    Ok(Some(lines.join("\n  ")))
}
